//! The table of results, and the counterexamples under it.

use vgoal_answers::Remarks;
use vgoal_verify::{Counterexample, Engine, FaultAnalysis, PropertyResult, Value, Verification};

use super::{BAD, BOLD, GOOD, NOTICE, hanging, printable, table};
use crate::figures::{counted, duration, number};
use crate::{View, coverage, wording};

const MOST_CYCLES: usize = 200;

impl View<'_> {
    /// The results as a table that says what each means, then a story for each that is false.
    pub fn verification_text(&self, verification: &Verification) -> String {
        let mut text = format!(
            "{}: {} (explored in {}, checked in {})\n",
            self.paint(BOLD, &printable(self.file_name())),
            wording::size(verification),
            duration(verification.explore_time),
            duration(verification.check_time),
        );
        text += &self.timing_text(&verification.program.timing(), &[]);
        text.extend(wording::scope(verification).map(|scope| hanging("", &scope)));
        text += "\n";
        text += &self.result_table(verification);
        for result in &verification.results {
            // Where it just gets stuck, the story of `no_trap` tells the same.
            let is_told = |story: &&Counterexample| {
                story.is_example
                    && story.trace.loop_back.is_some()
                    && verification.result("no_trap").is_some()
            };
            if let Some(counterexample) = result.counterexample().filter(|story| !is_told(story)) {
                text += "\n";
                text += &self.counterexample_text(result, counterexample);
            }
        }
        for analysis in verification.faults.iter().filter(|_| self.explain) {
            text += &self.fault_text(analysis);
        }
        if self.explain {
            text += &self.extremes_text(&verification.extremes);
        }
        if self.coverage {
            text += &self.coverage_text(verification);
        }
        text
    }

    /// What the table shows for one property, such as `holds` or `0.25`, and the words beside that.
    pub fn result_in_words(
        verification: &Verification,
        result: &PropertyResult,
    ) -> (Option<String>, String) {
        let value =
            result.value().map(|value| wording::value(verification.precision, result, value));
        (value, wording::meaning(&verification.program, result))
    }

    fn result_table(&self, verification: &Verification) -> String {
        let mut rows = Vec::new();
        if verification.engines != [Engine::Builtin] {
            let names = verification.engines.iter().map(|engine| engine.name());
            rows.push([""].into_iter().chain(names).chain([""]).map(str::to_owned).collect());
        }
        for result in &verification.results {
            let mut row = vec![result.property.name.clone()];
            row.extend(verification.engines.iter().map(|&engine| {
                let answer = result.answers.iter().find(|answer| answer.engine == engine);
                answer.map_or("-".into(), |answer| {
                    let text = wording::value(verification.precision, result, answer.value);
                    self.cell(result, answer.value, text)
                })
            }));
            let meaning = wording::meaning(&verification.program, result);
            row.push(if result.disagreement { self.paint(BAD, &meaning) } else { meaning });
            rows.push(row);
        }
        table(&rows)
    }

    pub(super) fn cell(&self, result: &PropertyResult, value: Value, text: String) -> String {
        match value {
            Value::Verdict(false) => self.paint(BAD, &text),
            _ if result.remarks != Remarks::default() => self.paint(NOTICE, &text),
            Value::Verdict(true) => self.paint(GOOD, &text),
            _ => text,
        }
    }

    pub(crate) fn counterexample_text(
        &self,
        result: &PropertyResult,
        counterexample: &Counterexample,
    ) -> String {
        let trace = &counterexample.trace;
        let mut text = self.paint(BAD, &wording::headline(result, counterexample)) + ":\n";
        text += &self.story(
            trace,
            counterexample.point_of_no_return,
            &counterexample.bystanders,
            MOST_CYCLES,
        );
        text.extend(wording::bystanders(counterexample).map(|note| hanging("  ", &note)));
        if !trace.goal_lists.is_empty() {
            text += &format!("  To see it again: {}\n", wording::goal_flags(&trace.goal_lists));
        }
        text + &hanging(
            &format!("  {} ", self.paint(BOLD, "Why:")),
            &wording::why(result, counterexample),
        )
    }

    fn fault_text(&self, analysis: &FaultAnalysis) -> String {
        let rows: Vec<_> = analysis
            .causes
            .iter()
            .map(|(action, part)| vec![action.clone(), number(*part, 4)])
            .collect();
        let causes = match rows.is_empty() {
            true => format!("No action can be singled out for a {}.\n", analysis.fault),
            false => format!(
                "p_{} by the action that makes it unavoidable:\n{}",
                analysis.fault,
                table(&rows)
            ),
        };
        let run = View { explain: false, ..*self }.story(&analysis.run, None, &[], MOST_CYCLES);
        format!("\n{causes}{}:\n{run}", wording::most_probable_run(analysis))
    }

    fn coverage_text(&self, verification: &Verification) -> String {
        let rules = coverage::of_verification(verification);
        if !verification.complete {
            return "\nNo coverage: not all states were explored.\n".into();
        }
        let row = |rule: &coverage::Rule<'_>| {
            let verdict = if rule.fired { "fired".into() } else { self.paint(NOTICE, "NEVER") };
            vec![verdict, self.place(rule.span), rule.text(self)]
        };
        let fired = rules.iter().filter(|rule| rule.fired).count();
        let rows: Vec<_> = rules.iter().map(row).collect();
        format!("\nCoverage: {fired} of {} fired\n{}", counted(rules.len(), "rule"), table(&rows))
    }
}
