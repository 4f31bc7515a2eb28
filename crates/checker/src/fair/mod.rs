//! LTL over fair runs: a search in the product of the graph and a formula's automaton.

mod lasso;
mod loops;
mod product;
mod steps;

use vgoal_graph::{Run, Turns};
use vgoal_logic::{Automaton, Condition, Formula};

use self::product::Product;
use crate::{CheckError, Checker};

/// A run against an LTL formula. If it ends in a loop, that is fair. If not, the formula is false
/// however the run goes on.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FairRun {
    /// The states.
    pub run: Run,
    /// For each step, that back into the loop included: the index of each actor's turn in its offer.
    pub turns: Vec<Vec<u32>>,
    /// The [instance](Formula::instances) of the formula that the run breaks.
    pub instance: Formula,
    /// What must have the same value all through the loop, for that to break it.
    pub lasting: Vec<(Condition, bool)>,
}

impl Checker<'_> {
    /// A fair run from an initial state on which an LTL formula is false, or none if the formula
    /// holds. It is finite if there is such a run, and then a shortest one.
    ///
    /// Every finite run must have a fair continuation, which is so if each mark that is possible in
    /// a state can also happen there.
    ///
    /// ```
    /// use vgoal_checker::Checker;
    /// use vgoal_graph::{Graph, StateSet, Turns};
    /// use vgoal_logic::{Formula, Prefix};
    ///
    /// let mut door = Graph::transition_system(vec![0], [(0, 0), (0, 1), (1, 1)])?;
    /// door.set_label("open", StateSet::of(2, &[1]));
    /// let opens = Prefix::Eventually.of(Formula::Atom("open".to_owned()));
    ///
    /// let found = Checker::new(&door).run_against(&opens, &Turns::unmarked(&door))?;
    /// assert_eq!(found.unwrap().run.states, [0]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn run_against(
        &self,
        formula: &Formula,
        turns: &Turns,
    ) -> Result<Option<FairRun>, CheckError> {
        let mut best: Option<FairRun> = None;
        for instance in formula.instances() {
            self.budget().check()?;
            let automaton = Automaton::against(&instance)?;
            let can_be_finite = (0..automaton.states()).any(|state| automaton.is_done(state));
            if best.is_some() && !can_be_finite {
                continue;
            }
            let mut product = Product::new(self, turns, &automaton)?;
            let found = match product.explore()? {
                Some(end) => Some(lasso::finite(&product, end)),
                None if best.is_some() => None,
                None => match loops::nearest_fair_component(&product)? {
                    Some(component) => Some(lasso::through(&product, &component)?),
                    None => None,
                },
            };
            let size = |run: &Run| (run.loop_start.is_some(), run.states.len());
            if let Some(found) = found.map(|steps| steps.into_run(&product, instance))
                && best.as_ref().is_none_or(|best| size(&found.run) < size(&best.run))
            {
                best = Some(found);
            }
        }
        Ok(best)
    }
}
