//! A verification as JSON.

use serde_json::{Value as Json, json};
use vgoal_semantics::Program;
use vgoal_verify::{
    Answer, Basis, Counterexample, ExtremeCase, FaultAnalysis, Proof, PropertyResult, Verification,
};

use super::parts::{self, breach, document, joined, not_checked, timing};
use crate::{View, coverage, wording};

impl View<'_> {
    /// The results as one JSON object.
    pub fn verification_json(&self, verification: &Verification) -> String {
        let mut parts = vec![
            self.results(verification),
            timing(&verification.program.timing(), &[]),
            self.warnings(),
        ];
        if self.coverage {
            let rules = coverage::of_verification(verification);
            let rules: Json = rules.iter().map(|rule| self.rule_json(rule)).collect();
            parts.push(json!({"coverage": rules}));
        }
        if !verification.faults.is_empty() {
            let faults = verification.faults.iter().map(|analysis| self.fault_json(analysis));
            parts.push(json!({"faults": Json::from_iter(faults)}));
        }
        if !verification.extremes.is_empty() {
            let cases = verification.extremes.iter().map(|case| self.extreme_json(case));
            parts.push(json!({"extremes": Json::from_iter(cases)}));
        }
        document(parts)
    }

    /// The verdicts of a proof as one JSON object.
    pub fn proof_json(&self, proof: &Proof) -> String {
        let basis = match proof.basis {
            Some(Basis::States(states)) => json!({"kind": "enumeration", "states": states}),
            Some(Basis::Invariant { latches, gates, .. }) => {
                json!({"kind": "invariant", "latches": latches, "gates": gates})
            }
            _ => Json::Null,
        };
        let own = json!({
            "results": self.answers(&proof.program, &proof.results),
            "not_checked": not_checked(&wording::reasons(&proof.results)),
            "problems": proof.problems,
            "basis": basis,
            "seconds": {"check": proof.time.as_secs_f64()},
        });
        document([own, timing(&proof.program.timing(), &[]), self.warnings()])
    }

    fn answers(&self, program: &Program, results: &[PropertyResult]) -> Json {
        results
            .iter()
            .flat_map(|result| {
                result.answers.iter().map(|answer| self.answer(program, result, answer))
            })
            .collect()
    }

    fn rule_json(&self, rule: &coverage::Rule) -> Json {
        json!({"line": self.line(rule.span), "rule": self.excerpt(rule.span), "fired": rule.fired})
    }

    fn extreme_json(&self, case: &ExtremeCase) -> Json {
        let story = match &case.run {
            Ok((run, probability)) => {
                json!({"run": self.trace(run), "run_probability": probability})
            }
            Err(reason) => json!({"problem": reason}),
        };
        joined([json!({"names": case.names, "extreme": case.extreme.to_string()}), story])
    }

    fn fault_json(&self, analysis: &FaultAnalysis) -> Json {
        let cause = |(action, part): &(String, f64)| json!({"action": action, "probability": part});
        let causes: Json = analysis.causes.iter().map(cause).collect();
        json!({
            "fault": analysis.fault.to_string(),
            "causes": causes,
            "run": self.trace(&analysis.run),
            "run_probability": analysis.run_probability,
        })
    }

    pub(super) fn results(&self, verification: &Verification) -> Json {
        let counts = verification.counts;
        let mut model = json!({
            "states": counts.states,
            "transitions": counts.transitions,
            "final_states": counts.final_states,
        });
        if let Some(mental_states) = verification.mental_states {
            model["mental_states"] = json!(mental_states);
        }
        json!({
            "model": model,
            "complete": verification.complete,
            "results": self.answers(&verification.program, &verification.results),
            "not_checked": not_checked(&wording::reasons(&verification.results)),
            "problems": verification.problems,
            "seconds": {
                "explore": verification.explore_time.as_secs_f64(),
                "check": verification.check_time.as_secs_f64(),
            },
        })
    }

    fn answer(&self, program: &Program, result: &PropertyResult, answer: &Answer) -> Json {
        let name = &result.property.name;
        let mut entry = parts::answer(name, &answer.formula, answer.engine, answer.value);
        if let Some(reason) = wording::note(program, &result.property, &result.remarks) {
            entry["note"] = json!(reason);
        }
        if let Some(broken) = &answer.breach {
            entry["breach"] = breach(broken);
        }
        if let Some(counterexample) = &answer.counterexample {
            let field = if counterexample.is_example { "example" } else { "trace" };
            entry[field] = self.counterexample_json(result, counterexample);
        }
        entry
    }

    fn counterexample_json(
        &self,
        result: &PropertyResult,
        counterexample: &Counterexample,
    ) -> Json {
        let mut trace = self.trace(&counterexample.trace);
        if let Some(last) = counterexample.point_of_no_return
            && let Some(states) = trace["states"].as_array_mut()
        {
            let rest = states.split_off(last + 1);
            let loop_start = trace["loop_start"].take();
            let loop_step = trace["loop_step"].take();
            trace["continuation"] =
                json!({"states": rest, "loop_start": loop_start, "loop_step": loop_step});
        }
        if !counterexample.bystanders.is_empty() {
            trace["bystanders"] = json!(counterexample.bystanders);
        }
        trace["why"] = json!(wording::why(result, counterexample));
        trace
    }
}
