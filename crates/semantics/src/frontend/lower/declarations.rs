//! Params, facts, shared beliefs and faults.

use vgoal_syntax::ast::{Atom, Fault, Quantified};

use super::Lowering;
use super::ground::IfUndefined;
use super::scope::require_distinct;
use crate::frontend::suggest::Names;
use crate::lowered::{Param, Severity};

fn all_atoms<'s>(
    plain: &'s [Atom],
    quantified: &'s [Quantified],
) -> impl Iterator<Item = &'s Atom> {
    plain.iter().chain(quantified.iter().map(|item| &item.atom))
}

impl Lowering<'_> {
    pub(super) fn declarations(&mut self) {
        self.params();

        self.shared_beliefs();
        self.faults();
        self.model.facts =
            self.written_out(&self.spec.facts, &self.spec.quantified_facts, IfUndefined::Skip);
        self.model.is_endless = self.spec.endless;
        self.model.listed_constants.clone_from(&self.spec.listed_constants);
    }

    fn params(&mut self) {
        let params = &self.spec.params;
        require_distinct("param", params.iter().map(|param| &param.name), self.diagnostics);
        for param in params {
            let value = param.value.as_ref().map(|number| number.value().clone());
            self.model.params.push(Param { name: param.name.text.clone(), value });
        }
        for new in &self.overrides.params {
            if let Some(index) = self.numbers.resolve(&new.name, self.diagnostics)
                && let Some(param) = self.model.params.get_mut(index)
            {
                param.value = Some(new.value.value().clone());
            }
        }
        self.model.declared_params = self.model.params.clone();
        self.model.params = Param::with_values(&self.model.params, self.values);
    }

    fn shared_beliefs(&mut self) {
        let spec = self.spec;
        spec.shared_predicates.iter().for_each(|name| self.refuse_reserved(name, "a predicate"));
        let shared = Names::new(spec.shared_predicates.iter().map(|name| &*name.text));
        let sharing = spec.agents.iter().filter(|agent| !agent.is_service);
        for atom in sharing.flat_map(|agent| all_atoms(&agent.beliefs, &agent.quantified_beliefs)) {
            if shared.contains(&atom.name.text) {
                let message =
                    format!("`{}` is shared, so it cannot be one agent's own belief", atom.name);
                self.error(atom.span, message, "move it to the `beliefs` of the `shared` section");
            }
        }
        for atom in all_atoms(&spec.shared_beliefs, &spec.quantified_shared_beliefs) {
            let name = &atom.name.text;
            if !shared.contains(name) && !spec.unparsed_names.contains(name) {
                let help = shared.suggest(
                    name,
                    atom.name.span,
                    format!("add `predicates {name};` to this section"),
                );
                self.error(
                    atom.span,
                    format!("`{name}` is not listed as a shared predicate"),
                    help,
                );
            }
        }
        self.model.shared_predicates.clone_from(&spec.shared_predicates);
        self.model.shared_beliefs = self.written_out(
            &spec.shared_beliefs,
            &spec.quantified_shared_beliefs,
            IfUndefined::Refuse,
        );
    }

    fn faults(&mut self) {
        for (kind, atom) in &self.spec.faults {
            let severity = match kind {
                Fault::Error => Severity::Error,
                Fault::Halt => Severity::Halt,
                Fault::Crash => Severity::Crash,
                _ => return self.unsupported(atom.span),
            };
            let atoms = self.ground_atoms(std::slice::from_ref(atom));
            self.model.faults.extend(atoms.into_iter().map(|atom| (severity, atom)));
        }
    }
}
