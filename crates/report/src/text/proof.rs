//! The verdicts of a proof, and the counterexamples under them.

use vgoal_verify::{Proof, PropertyResult};

use super::{BOLD, NOTICE, hanging, printable, table};
use crate::figures::duration;
use crate::{View, wording};

impl View<'_> {
    /// The verdicts as a table that says what each means, then a story for each that is false.
    pub fn proof_text(&self, proof: &Proof) -> String {
        let program = &proof.program;
        let row = |result: &PropertyResult| {
            let verdict = wording::verdict(result);
            let cell = match result.value() {
                Some(value) => self.cell(result, value, verdict),
                None => self.paint(NOTICE, &verdict),
            };
            vec![result.property.name.clone(), cell, wording::meaning_of_verdict(program, result)]
        };
        let name = self.paint(BOLD, &printable(self.file_name()));
        let mut text = format!(
            "{name}: {} (checked in {})\n",
            wording::subject_of_proof(proof),
            duration(proof.time)
        );
        text += &self.timing_text(&program.timing(), &[]);
        text.extend(wording::scope_of_proof(proof).iter().map(|sentence| hanging("", sentence)));
        text += "\n";
        text += &table(&Vec::from_iter(proof.results.iter().map(row)));
        for result in &proof.results {
            if let Some(counterexample) = result.counterexample() {
                text += "\n";
                text += &self.counterexample_text(result, counterexample);
            }
        }
        text
    }
}
