//! A verification as JSON.

use std::io::{self, Write};

use serde_json::{Value as Json, json};
use vgoal_verify::{
    Answer, Basis, Counterexample, ExtremeCase, FaultAnalysis, Proof, PropertyResult, Value,
    Verification,
};

use super::parts::{self, breach, joined, not_checked, timing};
use super::stream::Part;
use crate::stream::to_string;
use crate::{View, coverage, wording};

fn basis(basis: Basis) -> Json {
    match basis {
        Basis::States(states) => json!({"kind": "enumeration", "states": states}),
        Basis::Invariant { latches, gates, .. } => {
            json!({"kind": "invariant", "latches": latches, "gates": gates})
        }
        Basis::Diagram { nodes, .. } => json!({"kind": "diagram", "nodes": nodes}),
        Basis::Runs => json!({"kind": "runs"}),
        _ => json!({"kind": wording::UNKNOWN}),
    }
}

impl View<'_> {
    /// The results as one JSON object.
    pub fn verification_json(&self, verification: &Verification) -> String {
        to_string(|out| self.write_verification_json(verification, out))
    }

    /// Writes [`Self::verification_json`].
    pub fn write_verification_json(
        &self,
        verification: &Verification,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let mut parts = self.results(verification);
        parts.push(Part::Fields(timing(&verification.program.timing(), &[])));
        parts.extend([self.warnings(), self.about("verify")].map(Part::Fields));
        if self.coverage {
            let rules = coverage::of_verification(verification);
            let rules: Json = rules.iter().map(|rule| self.rule_json(rule)).collect();
            parts.push(Part::Fields(json!({"coverage": rules})));
        }
        if !verification.faults.is_empty() {
            let faults = verification.faults.iter().map(|analysis| self.fault_json(analysis));
            parts.push(Part::List("faults", Box::new(faults)));
        }
        if !verification.extremes.is_empty() {
            let cases = verification.extremes.iter().map(|case| self.extreme_json(case));
            parts.push(Part::List("extremes", Box::new(cases)));
        }
        self.write_document(parts, out)
    }

    /// The verdicts of a proof as one JSON object.
    pub fn proof_json(&self, proof: &Proof) -> String {
        to_string(|out| self.write_proof_json(proof, out))
    }

    /// Writes [`Self::proof_json`].
    pub fn write_proof_json(&self, proof: &Proof, out: &mut dyn Write) -> io::Result<()> {
        let bases = proof.bases.iter().map(|(name, &own)| (name.clone(), basis(own)));
        let smaller = proof.smaller_fleets.iter().map(|(name, fleet)| {
            (
                name.clone(),
                json!({"const": fleet.constant, "size": fleet.size, "value": fleet.holds}),
            )
        });
        let fields = json!({
            "not_checked": not_checked(&wording::reasons(&proof.results)),
            "problems": proof.problems,
            "basis": proof.basis.map(basis),
            "bases": Json::from_iter(bases),
            "smaller_fleets": Json::from_iter(smaller),
            "seconds": {"check": proof.time.as_secs_f64()},
        });
        let mut parts = vec![self.answers(&proof.results)];
        parts.extend(
            [fields, timing(&proof.program.timing(), &[]), self.warnings(), self.about("prove")]
                .map(Part::Fields),
        );
        self.write_document(parts, out)
    }

    fn answers<'a>(&'a self, results: &'a [PropertyResult]) -> Part<'a> {
        let answers = results.iter().flat_map(move |result| {
            result.answers.iter().map(move |answer| self.answer(result, answer))
        });
        Part::List("results", Box::new(answers))
    }

    fn rule_json(&self, rule: &coverage::Rule<'_>) -> Json {
        joined([
            self.place_json(Some(rule.span)),
            json!({"rule": rule.text(self), "fired": rule.fired}),
        ])
    }

    fn extreme_json<'a>(&self, case: &'a ExtremeCase) -> Vec<Part<'a>> {
        let title = Part::Fields(json!({"names": case.names, "extreme": case.extreme.to_string()}));
        match &case.run {
            Ok((run, probability)) => vec![
                title,
                Part::Object("run", self.trace(run)),
                Part::Fields(json!({"run_probability": probability})),
            ],
            Err(reason) => vec![title, Part::Fields(json!({"problem": reason}))],
        }
    }

    fn fault_json<'a>(&self, analysis: &'a FaultAnalysis) -> Vec<Part<'a>> {
        let cause = |(action, part): &(String, f64)| json!({"action": action, "probability": part});
        let causes: Json = analysis.causes.iter().map(cause).collect();
        vec![
            Part::Fields(json!({"fault": analysis.fault.to_string(), "causes": causes})),
            Part::Object("run", self.trace(&analysis.run)),
            Part::Fields(json!({"run_probability": analysis.run_probability})),
        ]
    }

    pub(super) fn results<'a>(&'a self, verification: &'a Verification) -> Vec<Part<'a>> {
        let counts = verification.counts;
        let mut model = json!({
            "states": counts.states,
            "transitions": counts.transitions,
            "final_states": counts.final_states,
        });
        if let Some(mental_states) = verification.mental_states {
            model["mental_states"] = json!(mental_states);
        }
        let rest = json!({
            "not_checked": not_checked(&wording::reasons(&verification.results)),
            "problems": verification.problems,
            "seconds": {
                "explore": verification.explore_time.as_secs_f64(),
                "check": verification.check_time.as_secs_f64(),
            },
        });
        vec![
            Part::Fields(json!({"model": model, "complete": verification.complete})),
            self.answers(&verification.results),
            Part::Fields(rest),
        ]
    }

    fn answer<'a>(&self, result: &PropertyResult, answer: &'a Answer) -> Vec<Part<'a>> {
        let name = &result.property.name;
        let entry = parts::answer(name, &answer.formula, answer.engine, answer.value);
        let mut entry = parts::remarked(entry, &result.property, &result.remarks);
        if let Some(found) = &result.shortfall {
            let value = parts::value(Value::Number(found.value));
            entry["found"] = json!({"bound": found.formula, "value": value});
        }
        if let Some(broken) = &answer.breach {
            entry["breach"] = breach(broken);
        }
        let mut parts = vec![Part::Fields(entry)];
        if let Some(counterexample) = &answer.counterexample {
            let field = if counterexample.is_example { "example" } else { "trace" };
            parts.push(Part::Object(field, self.counterexample_json(result, counterexample)));
        }
        parts
    }

    fn counterexample_json<'a>(
        &self,
        result: &PropertyResult,
        counterexample: &'a Counterexample,
    ) -> Vec<Part<'a>> {
        let mut parts = self.trace_split(&counterexample.trace, counterexample.point_of_no_return);
        if !counterexample.bystanders.is_empty() {
            parts.push(Part::Fields(json!({"bystanders": counterexample.bystanders})));
        }
        if let Some(fair_loop) = &counterexample.fair_loop {
            let lasting = fair_loop
                .lasting
                .iter()
                .map(|(part, holds)| json!({"formula": part, "holds": holds}));
            let starved =
                fair_loop.starved.iter().map(|(agent, goal)| json!({"agent": agent, "goal": goal}));
            let actions = fair_loop
                .actions
                .iter()
                .map(|(agent, all)| json!({"agent": agent, "actions": all}));
            parts.push(Part::Fields(json!({"fair_loop": {
                "lasting": Json::from_iter(lasting),
                "starved": Json::from_iter(starved),
                "repeated": Json::from_iter(actions),
            }})));
        }
        parts.push(Part::Fields(json!({"why": wording::why(result, counterexample)})));
        parts
    }
}
