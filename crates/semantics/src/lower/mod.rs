//! Lowers the syntax tree to a [`Model`], and finds every error on the way.
//!
//! Nothing else reads the tree. Its enums may grow, so a form that is not known here is an error.

mod agents;
mod declarations;
mod properties;
mod roles;
mod rules;
mod scope;
mod weights;

use vgoal_syntax::ast::{self, Name, Spec};
use vgoal_syntax::{Diagnostic, Span};

use self::scope::Scope;
use crate::Overrides;
use crate::hashing::Map;
use crate::index::{Predicate, Symbol};
use crate::lowered::{Argument, Model, Pattern, Term};
use crate::vocabulary::{SYSTEM_CRASH, Signature, Vocabulary};

const RESERVED: &[&str] = &["all", "allother", "allgoals", SYSTEM_CRASH];

struct Lowering<'s> {
    spec: &'s Spec,
    overrides: &'s Overrides,
    diagnostics: &'s mut Vec<Diagnostic>,
    model: Model,
    symbols: Map<String, Symbol>,
    predicates: Map<(&'s str, usize), Predicate>,
    /// The predicates by number.
    signatures: Vec<(&'s str, usize)>,
    agents: Scope<'s>,
    domains: Scope<'s>,
    goals: Scope<'s>,
    params: Scope<'s>,
    /// The names in text that has an error, and is therefore not in the model.
    lost_names: Vec<String>,
}

/// After an error the model lacks the parts concerned, and is good only for finding further errors.
pub(crate) fn lower(
    spec: &Spec,
    overrides: &Overrides,
    diagnostics: &mut Vec<Diagnostic>,
) -> Model {
    fn names<T>(definitions: &[ast::Definition<T>]) -> impl Iterator<Item = &str> {
        definitions.iter().map(|definition| definition.name.text.as_str())
    }
    let agents = spec.agents.iter().map(|agent| agent.name.text.as_str());
    let mut lowering = Lowering {
        spec,
        overrides,
        diagnostics,
        model: Model::default(),
        symbols: Map::default(),
        predicates: Map::default(),
        signatures: Vec::new(),
        agents: Scope::new("agent", agents, &spec.unparsed_names),
        domains: Scope::new("domain", names(&spec.domains), &spec.unparsed_names),
        goals: Scope::new("goal", names(&spec.goals), &spec.unparsed_names),
        params: Scope::new("param", names(&spec.params), &spec.unparsed_names),
        lost_names: spec.unparsed_names.clone(),
    };
    lowering.predicate(SYSTEM_CRASH, 0);
    lowering.declarations();
    lowering.agents();
    lowering.weights();
    lowering.rules();
    lowering.properties();
    lowering.finish()
}

impl<'s> Lowering<'s> {
    fn finish(self) -> Model {
        let Self { mut model, symbols, predicates, .. } = self;
        let predicates = predicates
            .into_iter()
            .map(|((name, arity), number)| (Signature { name: name.to_owned(), arity }, number));
        let (vocabulary, renumbering) = Vocabulary::new(symbols, predicates.collect());
        model.renumber(&renumbering);
        Model { vocabulary, ..model }
    }

    fn error(&mut self, span: Span, message: impl Into<String>, help: impl Into<String>) {
        self.diagnostics.push(Diagnostic::error(span, message, help));
    }

    fn unsupported(&mut self, span: Span) {
        let message = "this form is from a later version of the language";
        self.error(span, message, "use the same version of all vgoal crates");
    }

    fn refuse_reserved(&mut self, name: &Name, what: &str) {
        if RESERVED.contains(&name.text.as_str()) {
            let message = format!("`{name}` is reserved and cannot name {what}");
            self.error(name.span, message, "choose another name");
        }
    }

    fn symbol(&mut self, name: &str) -> Symbol {
        if let Some(&symbol) = self.symbols.get(name) {
            return symbol;
        }
        let symbol = self.symbols.len().into();
        self.symbols.insert(name.to_owned(), symbol);
        symbol
    }

    fn predicate(&mut self, name: &'s str, arity: usize) -> Predicate {
        *self
            .predicates
            .entry((name, arity))
            .or_insert_with(|| crate::index::push(&mut self.signatures, (name, arity)))
    }

    fn argument(&mut self, name: &Name, variables: &[ast::Variable]) -> Argument {
        let term = match variables.iter().position(|variable| variable.name.text == name.text) {
            Some(index) => Term::Variable(index.into()),
            None => Term::Constant(self.symbol(&name.text)),
        };
        Argument { term, span: name.span }
    }

    /// The atom's arguments, under a name that need not be its own.
    fn pattern_named(
        &mut self,
        name: &'s Name,
        atom: &ast::Atom,
        variables: &[ast::Variable],
    ) -> Pattern {
        Pattern {
            predicate: self.predicate(&name.text, atom.terms.len()),
            arguments: atom.terms.iter().map(|term| self.argument(term, variables)).collect(),
            name_span: atom.name.span,
            span: atom.span,
        }
    }

    fn pattern(&mut self, atom: &'s ast::Atom, variables: &[ast::Variable]) -> Pattern {
        self.refuse_reserved(&atom.name, "a predicate");
        self.pattern_named(&atom.name, atom, variables)
    }

    fn ground_atoms(&mut self, atoms: &'s [ast::Atom]) -> Vec<Pattern> {
        atoms.iter().map(|atom| self.pattern(atom, &[])).collect()
    }
}
