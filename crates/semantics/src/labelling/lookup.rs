//! Finds the labels of a small circuit in the program's, which is too large to copy for each use.

use vgoal_aig::{Lit, Node};
use vgoal_syntax::formula::Formula;

use super::Labelling;

pub(crate) struct Lookup<'l> {
    whole: &'l Labelling,
    /// For each node of the small circuit so far, its literal in the whole, if it has one.
    lits: Vec<Option<Lit>>,
}

impl<'l> Lookup<'l> {
    pub(crate) fn new(whole: &'l Labelling) -> Self {
        Self { whole, lits: Vec::new() }
    }

    /// The formula with the names that the whole has for the labels of `part`. From one call to
    /// the next, `part` may only grow.
    pub(crate) fn rename(&mut self, part: &Labelling, formula: &Formula) -> Option<Formula> {
        for (index, &node) in part.aig.nodes().iter().enumerate().skip(self.lits.len()) {
            let found = match node {
                Node::False => Some(Lit::FALSE),
                Node::Variable => self.whole.lits.get(&part.inputs[&Lit::of_node(index)]).copied(),
                Node::And(a, b) => {
                    self.lit(a).zip(self.lit(b)).and_then(|(a, b)| self.whole.aig.find_and(a, b))
                }
            };
            self.lits.push(found);
        }
        let mut is_known = true;
        let renamed = formula.map(&mut |name: &String| {
            let found = match part.outputs.get(name) {
                Some(&lit) => self.lit(lit).and_then(|lit| self.whole.names.get(&lit)),
                None => Some(name),
            };
            is_known &= found.is_some();
            found.cloned().unwrap_or_default()
        });
        is_known.then_some(renamed)
    }

    fn lit(&self, lit: Lit) -> Option<Lit> {
        self.lits[lit.node()].map(|found| found.negated_if(lit.is_negated()))
    }
}
