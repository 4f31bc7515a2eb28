//! Properties: their names, and the labels that they use.

use vgoal_syntax::ast::{self, Definition};
use vgoal_syntax::formula::Label;

use super::Lowering;
use super::scope::{Scope, require_distinct};
use crate::hashing::Set;
use crate::lowered::{Property, View};
use crate::properties::{BUILTINS, SYSTEM_LABELS};
use crate::suggest::{Names, arguments};
use crate::vocabulary::SYSTEM_CRASH;

/// What a formula can ask of an agent.
struct Viewable<'s> {
    signatures: Set<(&'s str, usize)>,
    predicates: Scope<'s>,
    actions: Names<'s>,
    system_labels: Names<'s>,
}

impl<'s> Lowering<'s> {
    pub(super) fn properties(&mut self) {
        let (declared, added) = (&self.spec.properties, &self.overrides.properties);
        if declared.is_empty() && added.is_empty() {
            return;
        }
        let names = declared.iter().chain(added).map(|property| &property.name);
        require_distinct("property", names, self.diagnostics);
        let lost_names = std::mem::take(&mut self.lost_names);
        let beliefs = self.model.belief_atoms().map(|atom| self.signatures[atom.predicate]);
        let signatures: Set<_> = beliefs.chain([(SYSTEM_CRASH, 0)]).collect();
        let viewable = Viewable {
            predicates: Scope::new(
                "predicate",
                signatures.iter().map(|&(name, _)| name),
                &lost_names,
            ),
            signatures,
            actions: Names::new(self.model.actions().map(|atom| self.signatures[atom.predicate].0)),
            system_labels: Names::new(SYSTEM_LABELS.iter().map(|&(name, _)| name)),
        };
        declared.iter().for_each(|property| self.property(property, false, &viewable));
        added.iter().for_each(|property| self.property(property, true, &viewable));
    }

    fn property(
        &mut self,
        definition: &'s Definition<ast::Property>,
        is_added: bool,
        viewable: &Viewable<'_>,
    ) {
        let Definition { name, value: property, .. } = definition;
        if BUILTINS.iter().any(|builtin| builtin.name == name.text) {
            let message = format!("`{name}` is the name of a built-in property");
            self.error(name.span, message, "choose another name");
        }
        let labels = property.query.atoms();
        let agents = labels.filter_map(|label| self.label(label, is_added, viewable)).collect();
        self.model.properties.push(Property {
            name: name.text.clone(),
            span: property.span,
            logic: property.logic,
            text: property.text.clone(),
            query: property.query.map(&mut ToString::to_string),
            agents,
            is_added,
        });
    }

    /// Gives the id of the agent that the label is about.
    fn label(
        &mut self,
        label: &'s Label,
        is_added: bool,
        viewable: &Viewable<'_>,
    ) -> Option<usize> {
        let Some(owner) = &label.agent else {
            self.check_system_label(label, viewable);
            return None;
        };
        let agent = self.agents.resolve(owner, self.diagnostics);
        self.check_viewable(&label.atom, viewable);
        let agent = agent?;
        if is_added && self.model.agents[agent].is_left_out {
            let help = "keep that agent in, or take it out of this formula";
            self.error(owner.span, format!("`{owner}` is left out"), help);
        }
        let atom = self.pattern_named(&label.atom.name, &label.atom, &[]);
        self.model.views.push(View { label: label.to_string(), agent, wanted: label.wanted, atom });
        Some(agent)
    }

    fn check_system_label(&mut self, label: &Label, viewable: &Viewable<'_>) {
        let name = &label.atom.name.text;
        if viewable.system_labels.contains(name) {
            return;
        }
        let owner = self.spec.agents.first().map_or("Agent", |agent| &agent.name.text);
        let all = "the labels are safe, final, error, halted, crash and `Agent.atom`";
        let help = match viewable.predicates.get(name) {
            Some(_) => format!("say whose belief it is, as in `{owner}.{name}`"),
            None => viewable.system_labels.suggest(name, all),
        };
        self.error(label.span, format!("unknown label `{name}`"), help);
    }

    fn check_viewable(&mut self, atom: &ast::Atom, viewable: &Viewable<'_>) {
        let (name, arity) = (atom.name.text.as_str(), atom.terms.len());
        if viewable.predicates.get(name).is_none() && viewable.actions.contains(name) {
            let help = "a formula sees beliefs and goals; ask for a belief that its effect adds";
            return self.error(atom.span, format!("`{name}` is an action, not a belief"), help);
        }
        let is_known = viewable.predicates.resolve(&atom.name, self.diagnostics).is_some();
        if is_known && !viewable.signatures.contains(&(name, arity)) {
            let namesakes = viewable.signatures.iter().filter(|&&(other, _)| other == name);
            let usual = namesakes.map(|&(_, arity)| arity).min().unwrap_or(0);
            let message = format!("unknown predicate `{name}` with {}", arguments(arity));
            self.error(atom.span, message, format!("`{name}` takes {}", arguments(usual)));
        }
    }
}
