//! Lowers the syntax tree to a [`Model`], and finds every error on the way.
//!
//! Nothing else reads the tree. Its enums may grow, so a form that is not known here is an error.

mod agents;
mod consts;
mod counts;
mod declarations;
mod domains;
mod ground;
mod hoist;
mod properties;
mod roles;
mod rules;
mod scope;
mod terms;
mod timing;
mod weights;

use std::collections::BTreeMap;

use hashbrown::HashTable;
use vgoal_syntax::ast::{self, Name, Spec};
use vgoal_syntax::{Diagnostic, Rational, Span};

use self::scope::Scope;
use crate::frontend::suggest::Mend;
use crate::hashing::{Map, hash};
use crate::index::DomainId;
use crate::index::{Predicate, Symbol};
use crate::limits::{MAX_DIGITS, MAX_WRITTEN_OUT};
use crate::lowered::{Expression, Model, Pattern, Rule, Variable};
use crate::value::Fleet;
use crate::vocabulary::{Computing, SYSTEM_CRASH, Signature, Vocabulary};
use crate::whole::Whole;
use crate::{Overrides, Scenario};

const RESERVED: &[&str] = &["all", "allother", "allgoals", SYSTEM_CRASH];

struct Lowering<'s> {
    spec: &'s Spec,
    overrides: &'s Overrides,
    /// The values of params and consts that count before those of the overrides.
    values: &'s BTreeMap<String, Option<Rational>>,
    diagnostics: &'s mut Vec<Diagnostic>,
    model: Model,
    /// The names by number, and their numbers by hash.
    names: Vec<String>,
    symbols: HashTable<Symbol>,
    predicates: Map<(&'s str, usize), Predicate>,
    /// The predicates by number.
    signatures: Vec<(&'s str, usize)>,
    /// Fleets are written out here.
    agents: Scope<'s>,
    fleet_names: Scope<'s>,
    fleets: Vec<Fleet>,
    /// `None` for one that has an error.
    consts: Map<&'s str, Option<Whole>>,
    /// Within a fleet's member, the name and the value of its index.
    index: Option<(&'s str, Whole)>,
    /// The variables of the rule, entry or formula at hand.
    variables: Vec<Variable>,
    /// The counts of the rule or the comparison at hand, by their places.
    counts: Vec<(Span, Expression)>,
    domains: Scope<'s>,
    /// The ranges that have been written out, by their ends.
    ranges: Map<(i64, i64), DomainId>,
    /// What is left of [`MAX_WRITTEN_OUT`], until that has run out.
    room: Option<usize>,
    computes: bool,
    overlong_numeral: Option<Span>,
    goals: Scope<'s>,
    /// The params, and after them the consts.
    numbers: Scope<'s>,
    /// The names in text that has an error, and is therefore not in the model.
    lost_names: Vec<String>,
}

/// After an error the model lacks the parts concerned, and is good only for finding further errors.
pub(crate) fn lower(spec: &Spec, scenario: &Scenario, diagnostics: &mut Vec<Diagnostic>) -> Model {
    fn names<T>(definitions: &[ast::Definition<T>]) -> impl Iterator<Item = &str> {
        definitions.iter().map(|definition| definition.name.text.as_str())
    }
    let fleets = spec.agents.iter().filter(|agent| agent.index.is_some());
    let fleets = fleets.map(|fleet| fleet.name.text.as_str());
    let domains = names(&spec.domains).chain(names(&spec.ranges)).chain(fleets.clone());

    let mut lowering = Lowering {
        spec,
        overrides: &scenario.overrides,
        values: &scenario.values,
        diagnostics,
        model: Model::default(),
        symbols: HashTable::with_capacity(spec.facts.len()),
        predicates: Map::default(),
        signatures: Vec::new(),
        names: Vec::new(),
        agents: Scope::new("agent", [], &[]),
        fleet_names: Scope::new("fleet", fleets.clone(), &spec.unparsed_names),
        fleets: fleets.map(|name| Fleet { name: name.to_owned(), ..Fleet::default() }).collect(),
        consts: Map::default(),
        index: None,
        variables: Vec::new(),
        counts: Vec::new(),
        domains: Scope::new("domain", domains, &spec.unparsed_names),
        ranges: Map::default(),
        room: Some(MAX_WRITTEN_OUT),
        computes: false,
        overlong_numeral: None,
        goals: Scope::new("goal", names(&spec.goals), &spec.unparsed_names),
        numbers: Scope::new(
            if spec.consts.is_empty() { "param" } else { "param or const" },
            names(&spec.params).chain(names(&spec.consts)),
            &spec.unparsed_names,
        ),
        lost_names: spec.unparsed_names.clone(),
    };
    for path in &spec.unread_includes {
        let help = "load the specification with `vgoal-load`, which follows `include`";
        lowering.error(path.span, "this file has not been read", help);
    }
    lowering.predicate(SYSTEM_CRASH, 0);
    lowering.consts();
    let members = lowering.domains_and_members();
    lowering.declarations();
    lowering.agents(&members);
    lowering.weights();
    lowering.rewards();
    lowering.timing(&members);
    lowering.rules();
    lowering.properties();
    lowering.finish()
}

impl<'s> Lowering<'s> {
    fn finish(mut self) -> Model {
        if let Some(span) = self.overlong_numeral.filter(|_| self.computes) {
            let message = format!("this number has more than the limit of {MAX_DIGITS} digits");
            self.error(span, message, "shorten it, or put a letter in front to make it a name");
        }
        let Self { mut model, names, predicates, fleets, computes, .. } = self;
        let computing = match computes {
            false => Computing::Nothing,
            true if model.rules.iter().any(Rule::concludes_new_numbers) => Computing::NewNumbers,
            true => Computing::Values,
        };
        let symbols = names.into_iter().zip((0..).map(Symbol));
        let predicates = predicates
            .into_iter()
            .map(|((name, arity), number)| (Signature { name: name.to_owned(), arity }, number));
        let (vocabulary, renumbering) =
            Vocabulary::new(symbols, predicates.collect(), fleets, computing);
        model.renumber(&renumbering);
        Model { vocabulary, ..model }
    }

    fn error(&mut self, span: Span, message: impl Into<String>, mend: impl Into<Mend>) {
        self.diagnostics.push(mend.into().of(None, span, message.into()));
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
        let Self { names, symbols, .. } = self;
        let is_it = |&symbol: &Symbol| names[symbol] == name;
        let rehash = |&symbol: &Symbol| hash(&names[symbol]);
        let entry = symbols.entry(hash(name), is_it, rehash);
        *entry.or_insert_with(|| crate::index::push(names, name.to_owned())).get()
    }

    fn predicate(&mut self, name: &'s str, arity: usize) -> Predicate {
        *self
            .predicates
            .entry((name, arity))
            .or_insert_with(|| crate::index::push(&mut self.signatures, (name, arity)))
    }

    /// Counts what a short text stands for, and tells whether that is within the limit.
    fn write_out(&mut self, count: usize, span: Span) -> bool {
        let Some(room) = self.room else { return false };
        self.room = room.checked_sub(count);
        if self.room.is_none() {
            let message = format!(
                "written out, the specification has more than the limit of {MAX_WRITTEN_OUT} values and atoms"
            );
            self.error(
                span,
                message,
                "use smaller ranges, or a rule with a comparison in place of a table",
            );
        }
        self.room.is_some()
    }

    /// The atom's arguments, under a name that need not be its own.
    fn pattern_named(&mut self, name: &'s Name, atom: &ast::Atom) -> Pattern {
        let arguments = atom.terms.iter().map(|term| self.argument(term)).collect();
        self.pattern_with(name, atom, arguments)
    }

    fn pattern_with(
        &mut self,
        name: &'s Name,
        atom: &ast::Atom,
        arguments: Vec<crate::lowered::Argument>,
    ) -> Pattern {
        Pattern {
            predicate: self.predicate(&name.text, atom.terms.len()),
            arguments,
            name_span: atom.name.span,
            span: atom.span,
        }
    }

    fn pattern(&mut self, atom: &'s ast::Atom) -> Pattern {
        self.refuse_reserved(&atom.name, "a predicate");
        self.pattern_named(&atom.name, atom)
    }
}
