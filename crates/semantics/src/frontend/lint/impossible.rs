//! Safety, fault and property atoms that can never hold.

use vgoal_syntax::Warning;

use super::Lint;
use super::flow::Flow;
use super::produced::{Produced, believed};
use crate::hashing::{Map, Set};
use crate::index::Predicate;
use crate::lowered::{Model, Pattern, Rule};

struct Possible<'a> {
    model: &'a Model,
    produced: &'a Produced<'a>,
    flow: &'a Flow,
    /// The atoms that are believed at the start, or concluded by a rule that may fire.
    sources: Map<Predicate, Vec<&'a Pattern>>,
}

impl<'a> Possible<'a> {
    fn new(model: &'a Model, produced: &'a Produced<'a>, flow: &'a Flow) -> Self {
        let can_fire = |rule: &&Rule| {
            rule.literals().all(|literal| {
                literal.negated
                    || produced.supplies(rule, literal)
                    || model.is_vacuous(rule, &literal.atom)
            })
        };
        let concluded = model.rules.iter().filter(can_fire).flat_map(believed);
        let mut sources: Map<_, Vec<_>> = Map::default();
        for atom in model.initial_beliefs().chain(&model.facts).chain(concluded) {
            sources.entry(atom.predicate).or_default().push(atom);
        }
        Self { model, produced, flow, sources }
    }

    fn can_hold(&self, atom: &Pattern, wanted: bool) -> bool {
        let fits = |source: &&Pattern| {
            source.terms().zip(atom.terms()).all(|(given, asked)| given.may_equal(asked))
        };
        let has_source = match wanted {
            true => self.produced.goals.contains(&atom.predicate),
            false if atom.predicate == self.model.vocabulary.system_crash() => true,
            false => self.sources.get(&atom.predicate).is_some_and(|all| all.iter().any(fits)),
        };
        has_source
            && (0..atom.arguments.len())
                .all(|position| self.flow.reaches(self.model, atom, position))
    }
}

impl Lint<'_> {
    /// Gives the labels of those that properties ask for.
    pub(super) fn impossible_atoms(&mut self, produced: &Produced<'_>, flow: &Flow) -> Set<String> {
        let model = self.model;
        let possible = Possible::new(model, produced, flow);
        let safety = model.safety.iter().map(|atom| ("the safety atom `", atom));
        let faults = model.faults.iter().map(|(_, atom)| ("the fault atom `", atom));
        for (opening, atom) in safety.chain(faults) {
            if !possible.can_hold(atom, false) {
                self.impossible_atom(
                    &format!("{opening}{}", model.text(atom, &[])),
                    atom,
                    produced,
                );
            }
        }
        let (mut labels, mut other_labels) = (Set::default(), Set::default());
        for view in &model.views {
            let can_hold = possible.can_hold(&view.atom, view.wanted);
            if !can_hold {
                let opening = if view.wanted { "`a-goal-" } else { "`" };
                self.impossible_atom(&format!("{opening}{}", view.atom_text), &view.atom, produced);
            }
            // An atom without a value has its warning already.
            let set = if can_hold && !view.is_void { &mut other_labels } else { &mut labels };
            set.insert(view.text.to_string());
        }
        // One text may have a constant in one formula, and a variable in another.
        &labels - &other_labels
    }

    fn impossible_atom(&mut self, subject: &str, atom: &Pattern, produced: &Produced<'_>) {
        let mend = match produced.constraints.contains(&atom.predicate) {
            true => "a constraint is not a belief; conclude it in `knowledge`",
            false => "check its arguments, and that some rule that can fire concludes it",
        };
        let name = self.model.name_of(atom);
        let help = if produced.names.contains(name) {
            mend.into()
        } else {
            produced.names.suggest(name, atom.name_span, mend)
        };
        let message = format!("{subject}` can never hold");
        self.warn(Warning::ImpossibleAtom, atom.span, message, help);
    }
}
