//! Atoms outside the rules. Their terms are worked out here, and their quantifiers written out.

use vgoal_syntax::ast::{self, Name};

use super::Lowering;
use super::scope::require_distinct;
use crate::index::{DomainId, Symbol};
use crate::lowered::{Argument, Expression, Pattern, Role, Term};
use crate::product::each_assignment;
use crate::whole::Undefined;

/// What becomes of an atom in which a term has no value.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum IfUndefined {
    Refuse,
    /// As a rule would not match. It is worth a warning if nothing is left.
    Skip,
}

impl<'s> Lowering<'s> {
    pub(super) fn ground_term(&mut self, term: &Name) -> Option<Symbol> {
        if let Some(symbol) = self.plain_symbol(term) {
            return Some(symbol);
        }
        let value = self.expression(term)?.ground_value(&self.fleets)?;
        let value = value.map_err(|cause| self.refuse_no_value(term, &cause)).ok()?;
        Some(self.symbol_of(&value))
    }

    pub(super) fn ground_atoms(&mut self, atoms: &'s [ast::Atom]) -> Vec<Pattern> {
        self.written_out(atoms, &[], IfUndefined::Refuse)
    }

    pub(super) fn written_out(
        &mut self,
        plain: &'s [ast::Atom],
        quantified: &'s [ast::Quantified],
        policy: IfUndefined,
    ) -> Vec<Pattern> {
        let mut atoms = Vec::with_capacity(plain.len());
        for atom in plain {
            let plain = |term: &Name| {
                Some(Argument { term: Term::Constant(self.plain_symbol(term)?), span: term.span })
            };
            let mut arguments = Vec::with_capacity(atom.terms.len());
            arguments.extend(atom.terms.iter().map_while(plain));
            if arguments.len() == atom.terms.len() {
                atoms.push(self.pattern_with(&atom.name, atom, arguments));
            } else {
                atoms.extend(self.instances(atom, &[], policy).unwrap_or_default());
            }
            self.refuse_reserved(&atom.name, "a predicate");
        }
        for ast::Quantified { variables, atom, .. } in quantified {
            self.refuse_reserved(&atom.name, "a predicate");
            for variable in variables.iter().filter(|variable| !variable.is_forall) {
                let message = "a belief or a fact cannot have `exists`";
                self.error(
                    variable.name.span,
                    message,
                    "write `forall`, which gives an atom for each value",
                );
            }
            if let Some(domains) = self.bind(variables) {
                atoms.extend(self.instances(atom, &domains, policy).unwrap_or_default());
            }
            self.variables.clear();
        }
        atoms
    }

    /// Brings variables into scope that must all have a domain, and gives those.
    pub(super) fn bind(&mut self, variables: &[ast::Variable]) -> Option<Vec<DomainId>> {
        self.computes = true;
        require_distinct(
            "variable",
            variables.iter().map(|variable| &variable.name),
            self.diagnostics,
        );
        let mut domains = Vec::new();
        for variable in variables {
            let name = &variable.name;

            if !variable.has_domain() {
                let help = format!(
                    "write `{name} in D`, with a domain, a fleet or a range such as `1..N`"
                );
                self.error(name.span, format!("`{name}` needs a domain here"), help);
            }
            self.declare(variable, Role::Ranging);
            domains.push(self.variables.last().and_then(|declared| declared.domain));
        }
        domains.into_iter().collect()
    }

    fn instances(
        &mut self,
        atom: &'s ast::Atom,
        domains: &[DomainId],
        policy: IfUndefined,
    ) -> Option<Vec<Pattern>> {
        let terms: Vec<_> = atom.terms.iter().map(|term| self.expression(term)).collect();
        let terms: Vec<Expression> = terms.into_iter().collect::<Option<_>>()?;
        let sizes: Vec<usize> =
            domains.iter().map(|&domain| self.model.domains[domain].len()).collect();
        let count =
            sizes.iter().copied().fold(terms.len().div_ceil(3).max(1), usize::saturating_mul);
        if !domains.is_empty() && !self.write_out(count, atom.span) {
            return None;
        }
        let mut instances = Vec::new();
        let mut undefined = None;
        each_assignment(&sizes, |picks| {
            let symbols = domains
                .iter()
                .zip(picks)
                .map(|(&domain, &pick)| self.model.domains[domain][pick].symbol);
            match self.instance(atom, &terms, &Vec::from_iter(symbols)) {
                Ok(instance) => instances.push(instance),
                Err(failure @ (_, Undefined::TooLarge)) => undefined = Some(failure),
                Err(failure) => _ = undefined.get_or_insert(failure),
            }
            true
        });
        match undefined {
            Some((term, cause)) if policy == IfUndefined::Refuse => {
                self.refuse_no_value(term, &cause)
            }
            Some((term, cause)) if instances.is_empty() || matches!(cause, Undefined::TooLarge) => {
                self.warn_of_no_value(term, &cause)
            }
            Some(_) | None => {}
        }
        Some(instances)
    }

    fn instance(
        &mut self,
        atom: &'s ast::Atom,
        terms: &[Expression],
        symbols: &[Symbol],
    ) -> Result<Pattern, (&'s Name, Undefined)> {
        let mut arguments = Vec::with_capacity(terms.len());
        for (expression, written) in terms.iter().zip(&atom.terms) {
            let value =
                expression.evaluate(&self.fleets, &|slot| self.value_of(symbols[slot.0 as usize]));
            let symbol = self.symbol_of(&value.map_err(|cause| (written, cause))?);
            arguments.push(Argument { term: Term::Constant(symbol), span: written.span });
        }
        Ok(self.pattern_with(&atom.name, atom, arguments))
    }
}
