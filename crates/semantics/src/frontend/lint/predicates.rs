//! Predicates that are asked for and that nothing supplies, or that are used in two ways.

use vgoal_syntax::{Diagnostic, Span, Warning};

use super::Lint;
use super::produced::Produced;
use crate::frontend::suggest::{Mend, arguments};
use crate::hashing::{Map, Set};
use crate::lowered::{Pattern, Purpose, Revision, Rule};

impl<'m> Lint<'m> {
    pub(super) fn unsupplied_literals(&mut self, produced: &Produced<'_>) {
        let mut reported = Set::default();
        for rule in &self.model.rules {
            for literal in rule.read_literals().filter(|literal| !produced.supplies(rule, literal))
            {
                let name = self.model.name_of(&literal.atom);
                if !literal.wanted && produced.constraints.contains(&literal.atom.predicate) {
                    let message =
                        format!("`{name}` is a constraint, which `{}` cannot see", rule.section());
                    let help = "only actions and messages see constraints; conclude it in \
                                `knowledge`, or repeat its conditions here";
                    self.warn(Warning::InvisibleConstraint, literal.span, message, help);
                } else if reported.insert((literal.atom.predicate, literal.wanted)) {
                    let (problem, mend) = match literal.wanted {
                        true => (
                            "is asked for as a goal, but never is one",
                            "put it in a goal base, or adopt it in an event",
                        ),
                        false => (
                            "is read, but nothing produces it",
                            "make it a belief, or conclude it in some rule",
                        ),
                    };
                    let help = produced.names.suggest(name, literal.atom.name_span, mend);
                    self.warn(
                        Warning::NeverProduced,
                        literal.atom.span,
                        format!("`{name}` {problem}"),
                        help,
                    );
                }
            }
        }
    }

    pub(super) fn idle_removals(&mut self, produced: &Produced<'_>) {
        for rule in &self.model.rules {
            let is_event = !rule.revisions().is_empty();
            let removals = [
                (Purpose::Forget, &produced.beliefs, if is_event { "deleted" } else { "removed" }),
                (Purpose::Drop, &produced.goals, "dropped"),
            ];
            for (purpose, held, verb) in removals {
                for atom in rule.concluded_to(&[purpose]) {
                    if !held.contains(&atom.predicate) {
                        let name = self.model.name_of(atom);
                        let message = format!("`{name}` is {verb}, but nothing produces it");
                        self.warn(
                            Warning::NeverProduced,
                            atom.span,
                            message,
                            removal_mend(name, atom.name_span, is_event, produced),
                        );
                    }
                }
            }
        }
    }

    pub(super) fn unreachable_goals(&mut self, produced: &Produced<'_>) {
        let rules = &self.model.rules;
        let mut accounted_for = produced.beliefs.clone();
        let dropped = rules.iter().flat_map(|rule| rule.concluded_to(&[Purpose::Drop]));
        accounted_for.extend(dropped.map(|atom| atom.predicate));
        // A goal that rules react to may be meant to end by `drop all`.
        let mut revisions = rules.iter().flat_map(Rule::revisions);
        if revisions.any(|revision| matches!(revision, Revision::DropAll | Revision::DropAllGoals))
        {
            let read = rules.iter().flat_map(Rule::read_literals).filter(|literal| literal.wanted);
            accounted_for.extend(read.map(|literal| literal.atom.predicate));
        }
        for atom in self.model.goal_atoms().filter(|atom| accounted_for.insert(atom.predicate)) {
            let name = self.model.name_of(atom);
            let message = format!("`{name}` is a goal, but nothing produces or drops it");
            let mend = "conclude it in an effect, an event or the knowledge";
            self.warn(
                Warning::NeverProduced,
                atom.span,
                message,
                produced.names.suggest(name, atom.name_span, mend),
            );
        }
    }

    /// Beliefs, actions and messages never meet, so each kind may use a name in its own way.
    pub(super) fn mixed_arities(&mut self) {
        let model = self.model;
        let sends = model.rules.iter().flat_map(Rule::sent);
        let messages = sends.chain(model.rules.iter().filter_map(Rule::trigger));
        self.mixed_arities_among(model.belief_atoms());
        self.mixed_arities_among(model.actions());
        self.mixed_arities_among(messages.map(|message| &message.atom));
    }

    fn mixed_arities_among(&mut self, atoms: impl Iterator<Item = &'m Pattern>) {
        let mut seen = Set::default();
        let mut first_by_name: Map<&str, &Pattern> = Map::default();
        for atom in atoms.filter(|atom| seen.insert(atom.predicate)) {
            let name = self.model.name_of(atom);
            let first = *first_by_name.entry(name).or_insert(atom);
            if first.predicate != atom.predicate {
                let [here, there] = [atom, first].map(|atom| arguments(atom.arguments.len()));
                let message = format!("`{name}` has {here} here, but {there} elsewhere");
                let help =
                    "these are unrelated predicates; make the arguments agree, or rename one";
                let warning = Diagnostic::warning(Warning::MixedArity, atom.span, message, help);
                self.diagnostics.push(warning.with_related(first.span, there));
            }
        }
    }
}

fn removal_mend(name: &str, span: Span, is_event: bool, produced: &Produced<'_>) -> Mend {
    match vgoal_syntax::nearest(name, ["all", "allgoals"]).filter(|_| is_event) {
        Some(keyword) if keyword.eq_ignore_ascii_case(name) => {
            let help =
                format!("the keyword `{keyword}` is capitalised here; write it in lower case");
            Mend::edit(help, span, keyword)
        }
        Some(keyword) => Mend::edit(format!("did you mean `{keyword}`?"), span, keyword),
        None => produced.names.suggest(name, span, "produce it somewhere, or leave this out"),
    }
}
