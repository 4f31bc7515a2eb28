//! Consts, each worked out after those that it uses.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use vgoal_syntax::ast::{Definition, Name};
use vgoal_syntax::{Diagnostic, Number};

use super::Lowering;
use super::scope::require_distinct;
use crate::hashing::Map;
use crate::whole::Whole;

impl<'s> Lowering<'s> {
    pub(super) fn consts(&mut self) {
        let consts = &self.spec.consts;
        require_distinct(
            "const",
            consts.iter().map(|definition| &definition.name),
            self.diagnostics,
        );
        let mut uses = DiGraph::<(), ()>::new();
        let nodes: Vec<NodeIndex> = consts.iter().map(|_| uses.add_node(())).collect();
        let by_name: Map<&str, NodeIndex> =
            consts.iter().map(|definition| &*definition.name.text).zip(nodes.clone()).collect();
        for (definition, node) in consts.iter().zip(nodes) {
            self.consts.insert(&definition.name.text, None);
            for &used in
                definition.value.operands().iter().filter_map(|name| by_name.get(&*name.text))
            {
                uses.add_edge(node, used, ());
            }
        }
        for mut component in kosaraju_scc(&uses) {
            component.sort_unstable();
            match component[..] {
                [only] if !uses.contains_edge(only, only) => self.define(&consts[only.index()]),
                _ => self.refuse_circle(&Vec::from_iter(
                    component.iter().map(|node| &consts[node.index()].name),
                )),
            }
        }
        self.model.consts.sort_by_key(|(name, _)| name.span);
        for param in &self.spec.params {
            self.refuse_const_name(&param.name, "a param");
        }
    }

    fn refuse_circle(&mut self, names: &[&Name]) {
        const MOST_SHOWN: usize = 8;
        let message = format!("the const `{}` is defined in a circle", names[0]);
        let mut error = Diagnostic::error(
            names[0].span,
            message,
            "give one of these a value that needs no other",
        );
        for name in names[1..].iter().take(MOST_SHOWN) {
            error = error.with_related(name.span, "through this");
        }
        if names.len() == 1 {
            error.help = "a const cannot use itself".into();
        }
        self.diagnostics.push(error);
    }

    fn define(&mut self, definition: &'s Definition<Name>) {
        let name = &definition.name;
        if name.text.bytes().all(|byte| byte.is_ascii_digit()) {
            self.consts.remove(&*name.text);
            return self.error(
                name.span,
                "a number cannot name a const",
                "begin the name with a letter",
            );
        }
        self.refuse_reserved(name, "a const");
        let written = self.overrides.params.iter().rfind(|new| new.name.text == name.text);
        let given = match self.values.get(&name.text) {
            Some(Some(value)) => Some((Number::exactly(value.clone()), name.span)),
            _ => written.map(|new| (new.value.clone(), new.name.span)),
        };
        let value = match given {
            None => self.whole_number(&definition.value),
            Some((new, _)) if new.value().is_integer() => Some(new.value().to_integer().into()),
            Some((new, span)) => {
                let message = format!("`{name}` is a const, and {new} is not a whole number");
                self.error(span, message, "give it a whole number");
                None
            }
        };
        self.model.consts.extend(value.clone().map(|value| (name.clone(), value)));
        self.consts.insert(&name.text, value);
    }

    /// The value of a term that must have no variable, and be a number.
    pub(super) fn whole_number(&mut self, term: &Name) -> Option<Whole> {
        let Some(value) = self.expression(term)?.ground_value(&self.fleets) else {
            let help =
                "range over all values that may be needed, and narrow them with a comparison";
            self.error(term.span, "the end of a range cannot use a variable", help);
            return None;
        };
        value
            .and_then(|value| value.number())
            .map_err(|cause| self.refuse_no_value(term, &cause))
            .ok()
    }

    pub(super) fn refuse_const_name(&mut self, name: &Name, what: &str) {
        if !self.consts.contains_key(&*name.text) {
            return;
        }
        let message = format!("`{name}` is a const, and cannot also name {what}");
        let mut error = Diagnostic::error(name.span, message, "rename one of them");
        if let Some(definition) =
            self.spec.consts.iter().find(|definition| definition.name.text == name.text)
        {
            error = error.with_related(definition.name.span, "declared here");
        }
        self.diagnostics.push(error);
    }
}
