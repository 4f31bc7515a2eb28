//! Variables that are computed with, and never stand for a number.

use vgoal_syntax::Warning;

use super::Lint;
use super::flow::Flow;
use crate::hashing::Set;
use crate::lowered::Expression;

impl Lint<'_> {
    pub(super) fn names_as_numbers(&mut self, flow: &Flow) {
        for rule in self.model.rules_and_counts() {
            let in_atoms = rule.variables.iter().filter_map(|variable| {
                Some((variable.name.span, variable.definition.as_ref()?.operands()))
            });
            let compared = rule
                .comparisons()
                .flat_map(|test| [0, 1].map(|side| (test.spans[side], test.operands(side))));
            let mut reported = Set::default();
            for (span, operands) in in_atoms.chain(compared) {
                for operand in operands {
                    if let &Expression::Variable(slot) = operand
                        && flow.brings_only_names(rule, slot)
                        && reported.insert(slot)
                    {
                        let name = &rule.variables[slot].name;
                        let message = format!(
                            "`{name}` never stands for a number, so this rule never matches"
                        );
                        let help = "only `=` and `!=` work on other names; for a fleet's member, keep its index in a belief";
                        self.warn(Warning::NoValue, span, message, help);
                    }
                }
            }
        }
    }
}
