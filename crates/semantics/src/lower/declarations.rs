//! Params, domains, facts, shared beliefs and faults.

use vgoal_syntax::ast::{Fault, Name};

use super::Lowering;
use super::scope::require_distinct;
use crate::lowered::{Constant, Param, Severity};
use crate::suggest::Names;

impl Lowering<'_> {
    pub(super) fn declarations(&mut self) {
        self.params();
        self.domains();
        self.shared_beliefs();
        self.faults();
        self.model.facts = self.ground_atoms(&self.spec.facts);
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
            if let Some(index) = self.params.resolve(&new.name, self.diagnostics) {
                self.model.params[index].value = Some(new.value.value().clone());
            }
        }
    }

    fn domains(&mut self) {
        let domains = &self.spec.domains;
        require_distinct("domain", domains.iter().map(|domain| &domain.name), self.diagnostics);
        for domain in domains {
            if domain.value.is_empty() {
                let message = format!("the domain `{}` is empty", domain.name);
                self.error(domain.name.span, message, "list at least one constant");
            }
            let constant =
                |name: &Name| Constant { symbol: self.symbol(&name.text), span: name.span };
            let values = domain.value.iter().map(constant).collect();
            self.model.domains.push(values);
        }
    }

    fn shared_beliefs(&mut self) {
        let spec = self.spec;
        spec.shared_predicates.iter().for_each(|name| self.refuse_reserved(name, "a predicate"));
        let shared = Names::new(spec.shared_predicates.iter().map(|name| &*name.text));
        let sharing = spec.agents.iter().filter(|agent| !agent.is_service);
        for atom in sharing.flat_map(|agent| &agent.beliefs) {
            if shared.contains(&atom.name.text) {
                let message =
                    format!("`{}` is shared, so it cannot be one agent's own belief", atom.name);
                self.error(atom.span, message, "move it to the `beliefs` of the `shared` section");
            }
        }
        for atom in &spec.shared_beliefs {
            let name = &atom.name.text;
            if !shared.contains(name) && !spec.unparsed_names.contains(name) {
                let help =
                    shared.suggest(name, &format!("add `predicates {name};` to this section"));
                self.error(
                    atom.span,
                    format!("`{name}` is not listed as a shared predicate"),
                    help,
                );
            }
        }
        self.model.shared_predicates.clone_from(&spec.shared_predicates);
        self.model.shared_beliefs = self.ground_atoms(&spec.shared_beliefs);
    }

    fn faults(&mut self) {
        for (kind, atom) in &self.spec.faults {
            let severity = match kind {
                Fault::Error => Severity::Error,
                Fault::Halt => Severity::Halt,
                Fault::Crash => Severity::Crash,
                _ => return self.unsupported(atom.span),
            };
            let atom = self.pattern(atom, &[]);
            self.model.faults.push((severity, atom));
        }
    }
}
