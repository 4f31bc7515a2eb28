//! Finds the instance and the clause that make a property false on a run.

use std::collections::BTreeSet;

use vgoal_syntax::formula::{Formula, Path, Query};

use crate::labelling::Lit;
use crate::labelling::grounding::Grounder;
use crate::labelling::lookup::Lookup;
use crate::lowered::{
    self, Counting, Expression, Proposition, PropositionKind, Quantified, is_local,
};
use crate::properties::expansion::Expander;
use crate::{Program, Property, State};

/// The part of a false property that breaks.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Breach {
    /// The index in the run of the state in which it breaks.
    pub step: usize,
    /// The quantified variables, outermost first, each with its value; and then any counts.
    pub instance: Vec<(String, String)>,
    /// Where several clauses must hold, one that does not.
    pub clause: Option<String>,
    /// The [ids](crate::Agent::id) of the agents that the instance and the clause name.
    pub agents: BTreeSet<usize>,
}

/// For a formula over the program's labels, whether it holds in each state of a run.
type Values<'a> = &'a dyn Fn(&Formula) -> Option<Vec<bool>>;

struct Search<'a> {
    program: &'a Program,
    expander: Expander<'a>,
    state: &'a dyn Fn(usize) -> State,
    values: Values<'a>,
    labels: Lookup<'a>,
    breach: Breach,
    /// The agents that the clause names. A clause within it takes its place.
    in_clause: Vec<usize>,
}

impl Program {
    /// What breaks one of the user's properties on a run against it, unless that is the whole of it.
    /// `state` gives the state with an index in the run. `values` is asked only about the operand
    /// of an `AG` or `G`, and about temporal parts.
    pub fn breach(
        &self,
        property: &Property,
        state: &dyn Fn(usize) -> State,
        values: Values<'_>,
    ) -> Option<Breach> {
        let Query::Holds(formula) = &self.source_of(property)?.query else { return None };
        let grounder = Grounder::new(&self.compiled, &self.positions);
        let expander = Expander::new(grounder, &self.weights.params);
        let mut search = Search {
            program: self,
            expander,
            state,
            values,
            labels: Lookup::new(self.labelling()),
            breach: Breach::default(),
            in_clause: Vec::new(),
        };
        search.descend(formula, false);
        search.breach.agents.extend(search.in_clause);
        let says_something = !search.breach.instance.is_empty() || search.breach.clause.is_some();
        says_something.then_some(search.breach)
    }

    /// Like [`Self::breach`], for a run whose last state is the first to break an invariant.
    pub fn breach_of_invariant(&self, property: &Property, run: &[State]) -> Option<Breach> {
        let last = run.last()?;
        let breach = self.breach(property, &|_| last.clone(), &|_| Some(vec![false]))?;
        Some(Breach { step: run.len() - 1, ..breach })
    }

    fn source_of(&self, property: &Property) -> Option<&lowered::Property> {
        property.builtin.is_none().then_some(())?;
        let all = &self.compiled.properties;
        // They are in the order of the text, unless they were put together in another way.
        let place = (property.is_added, property.span);
        let likely = all.partition_point(|source| (source.is_added, source.span) < place);
        all[likely..].iter().chain(&all[..likely]).find(|source| source.name == property.name)
    }
}

impl Search<'_> {
    /// Lets the grounder see the state that the search has come to.
    fn look_at_state(&mut self) -> Option<()> {
        if self.expander.grounder.state.is_none() {
            let inputs = self.program.inputs((self.state)(self.breach.step)).ok()?;
            self.expander.grounder.state = Some(Box::new(inputs));
        }
        Some(())
    }

    fn along_run(&mut self, formula: &Formula<Proposition>) -> Option<Vec<bool>> {
        self.expander.grounder.state = None;
        let formula = self.expander.formula(formula);
        (self.values)(&self.labels.rename(&self.expander.grounder.labelling, &formula)?)
    }

    fn value(&mut self, formula: &Formula<Proposition>) -> Option<bool> {
        if !is_local(formula) {
            return Some(self.along_run(formula)?[self.breach.step]);
        }
        self.look_at_state()?;
        Some(self.expander.grounder.formula(formula) == Lit::TRUE)
    }

    /// The formula has this value in the state that the search has come to.
    fn descend(&mut self, formula: &Formula<Proposition>, holds: bool) -> Option<()> {
        match (formula, holds) {
            (Formula::Not(a), _) => self.descend(a, !holds),
            (Formula::And(all), false) | (Formula::Or(all), true) => {
                // A run shows a temporal part where it can.
                let (local, temporal): (Vec<_>, Vec<_>) =
                    all.iter().partition(|part| is_local(part));
                let part = temporal
                    .into_iter()
                    .chain(local)
                    .find(|part| self.value(part) == Some(holds))?;
                let negation = || Formula::Not(Box::new(part.clone())).to_string();
                self.breach.clause = Some(if holds { negation() } else { part.to_string() });
                self.in_clause = self.agents_in(part);
                self.descend(part, holds)
            }
            (Formula::Implies(_, consequence), false) => self.descend(consequence, false),
            (Formula::And(all), true) | (Formula::Or(all), false) => {
                let has_quantifier = |part: &&Formula<Proposition>| {
                    part.atoms().iter().any(|atom| atom.quantified().is_some())
                };
                self.descend(all.iter().find(has_quantifier)?, holds)
            }
            (Formula::All(path) | Formula::Probability(_, path), false) => match &**path {
                Path::Always(operand, _) => self.advance_to(operand, false),
                _ => None,
            },
            (Formula::Exists(path), true) => match &**path {
                Path::Eventually(operand, _) => self.advance_to(operand, true),
                _ => None,
            },
            (Formula::Atom(Proposition { kind: PropositionKind::Bounded(bounded), .. }), _) => {
                self.descend(&bounded.formula, holds)
            }
            (Formula::Atom(Proposition { kind: PropositionKind::Counting(counting), .. }), _) => {
                self.counts(counting)
            }
            (Formula::Atom(proposition), _) => {
                self.instance(proposition.quantified().filter(|inner| inner.is_forall != holds)?)
            }
            _ => None,
        }
    }

    /// The agents that a formula names other than through a variable.
    fn agents_in(&mut self, formula: &Formula<Proposition>) -> Vec<usize> {
        let terms = formula.atoms().into_iter().flat_map(Proposition::terms);
        let ground = terms.filter(|term| term.is_ground());
        ground.filter_map(|term| self.expander.grounder.agent(term)).collect()
    }

    fn advance_to(&mut self, formula: &Formula<Proposition>, holds: bool) -> Option<()> {
        let values = self.along_run(formula)?;
        self.breach.step += values[self.breach.step..].iter().position(|&value| value == holds)?;
        self.descend(formula, holds)
    }

    /// Tells the value of each count, and names the agents that it counts.
    fn counts(&mut self, counting: &Counting) -> Option<()> {
        self.look_at_state()?;
        for (text, count) in &counting.counts {
            let counted = self.expander.grounder.counted_values(count);
            self.breach.instance.push((text.clone(), counted.len().to_string()));
            for &symbol in counted.iter().flatten() {
                let term = Expression::Constant(self.program.compiled.vocabulary.value(symbol));
                self.breach.agents.extend(self.expander.grounder.agent(&term));
            }
        }
        Some(())
    }

    fn instance(&mut self, quantified: &Quantified) -> Option<()> {
        let holds = !quantified.is_forall;
        if is_local(&quantified.body) {
            self.look_at_state()?;
            self.expander.grounder.find_instance(quantified).then_some(())?;
        } else {
            let (values, step) = (self.values, self.breach.step);
            self.expander.grounder.state = None;
            let is_other = |this: &mut Expander<'_>| {
                let body = this.formula(&quantified.body);
                let body = self.labels.rename(&this.grounder.labelling, &body);
                body.and_then(|body| values(&body)).is_none_or(|all| all[step] != holds)
            };
            (!self.expander.each_instance(quantified, is_other)).then_some(())?;
        }
        for variable in &quantified.variables {
            self.breach.instance.push(self.expander.setting(variable));
            let agent = self.expander.grounder.agent(&Expression::Variable(variable.slot));
            self.breach.agents.extend(agent);
        }
        self.descend(&quantified.body, holds)
    }
}
