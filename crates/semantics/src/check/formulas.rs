//! Errors in properties: their names, and the labels that they use.

use vgoal_syntax::Diagnostic;
use vgoal_syntax::ast::{Section, Spec};

use super::{Declared, Names, error, once_each};
use crate::hashing::Set;
use crate::properties::{BUILTINS, SYSTEM_LABELS};
use crate::vocabulary::SYSTEM_CRASH;
use crate::walk::{self, Signature};

pub(super) fn check(spec: &Spec, diagnostics: &mut Vec<Diagnostic>) {
    let names = || spec.properties.iter().map(|property| &property.name);
    once_each("property", names(), diagnostics);
    for name in names().filter(|name| BUILTINS.iter().any(|builtin| builtin.1 == name.text)) {
        error(
            diagnostics,
            name.span,
            format!("`{name}` is the name of a built-in property"),
            "choose another name",
        );
    }
    if spec.properties.is_empty() {
        return;
    }
    let viewable: Set<Signature<'_>> =
        crate::lint::belief_atoms(spec).map(walk::signature).collect();
    let viewable = &viewable | &[(SYSTEM_CRASH, 0)].into_iter().collect();
    let predicates = Declared::new(spec, "predicate", viewable.iter().map(|signature| signature.0));
    let actions =
        Names::new(walk::concluded_in(spec, Section::Actions).map(|atom| &*atom.name.text));
    let agents = Declared::agents(spec);
    let system = Names::new(SYSTEM_LABELS.iter().map(|label| label.0));
    for label in spec.properties.iter().flat_map(|property| property.value.query.atoms()) {
        let (name, arity) = walk::signature(&label.atom);
        let Some(agent) = &label.agent else {
            if !system.contains(name) {
                let owner = spec.agents.first().map_or("Agent", |agent| &agent.name.text);
                let help = match predicates.names.contains(name) {
                    true => format!("say whose belief it is, as in `{owner}.{name}`"),
                    false => system.suggest(
                        name,
                        "the labels are safe, final, error, halted, crash and `Agent.atom`",
                    ),
                };
                error(diagnostics, label.span, format!("unknown label `{name}`"), help);
            }
            continue;
        };
        agents.require(agent, diagnostics);
        if !predicates.names.contains(name) && actions.contains(name) {
            let help = "a formula sees beliefs and goals; ask for a belief that its effect adds";
            error(
                diagnostics,
                label.atom.span,
                format!("`{name}` is an action, not a belief"),
                help,
            );
        } else if predicates.require(&label.atom.name, diagnostics)
            && !viewable.contains(&(name, arity))
        {
            let usual = viewable
                .iter()
                .filter(|other| other.0 == name)
                .map(|other| other.1)
                .min()
                .unwrap_or(0);
            let message =
                format!("unknown predicate `{name}` with {}", crate::lint::arguments(arity));
            error(
                diagnostics,
                label.atom.span,
                message,
                format!("`{name}` takes {}", crate::lint::arguments(usual)),
            );
        }
    }
}
