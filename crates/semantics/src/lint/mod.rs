//! Warnings that need no exploration. They run only on a specification without errors.

mod actions;
mod flow;
mod messages;
mod names;
mod predicates;
mod variables;

use vgoal_syntax::ast::{Atom, Conclusion, Section, Spec};
use vgoal_syntax::{Diagnostic, Warning};

use self::flow::Flow;
use crate::hashing::{Map, Set};
use crate::walk;

/// Also gives the labels of properties that can never hold.
pub(crate) fn specification(spec: &Spec, diagnostics: &mut Vec<Diagnostic>) -> Set<String> {
    let constants = variables::Constants::of(spec);
    let asked =
        walk::watched_atoms(spec).chain(walk::property_atoms(spec).map(|label| &label.atom));
    let followed = asked.flat_map(|atom| &atom.terms).map(|term| &*term.text);
    let flow = Flow::of(spec, &followed.chain([names::WILDCARD]).collect());
    let impossible = predicates::check(spec, &flow, diagnostics);
    names::params_in_atoms(spec, diagnostics);
    names::wildcards(spec, &flow, diagnostics);
    variables::check(spec, &constants, diagnostics);
    actions::check(spec, diagnostics);
    messages::check(spec, diagnostics);
    // Beliefs, actions and messages never meet, so each kind may use a name in its own way.
    mixed_arities(belief_atoms(spec), diagnostics);
    mixed_arities(walk::concluded_in(spec, Section::Actions), diagnostics);
    mixed_arities(messages::all(spec).map(|message| &message.atom), diagnostics);
    impossible
}

/// Every atom that is neither an action nor a message.
pub(crate) fn belief_atoms(spec: &Spec) -> impl Iterator<Item = &Atom> {
    let in_rules = spec.rules.iter().flat_map(|rule| {
        let elsewhere =
            rule.section == Section::Actions || matches!(rule.conclusion, Conclusion::Send(_));
        let conditions = walk::conditions(rule).iter().map(|literal| &literal.atom);
        conditions.chain(rule.conclusion.atoms().filter(move |_| !elsewhere))
    });
    walk::initial_beliefs(spec)
        .chain(walk::goal_atoms(spec))
        .chain(&spec.facts)
        .chain(in_rules)
        .chain(walk::watched_atoms(spec))
}

pub(crate) fn arguments(count: usize) -> String {
    match count {
        0 => "no arguments".into(),
        1 => "1 argument".into(),
        _ => format!("{count} arguments"),
    }
}

fn mixed_arities<'s>(atoms: impl Iterator<Item = &'s Atom>, diagnostics: &mut Vec<Diagnostic>) {
    let mut seen: Map<&str, Vec<&Atom>> = Map::default();
    for atom in atoms {
        let forms = seen.entry(&atom.name.text).or_default();
        if forms.iter().all(|form| form.terms.len() != atom.terms.len()) {
            forms.push(atom);
            if let [first, _, ..] = forms[..] {
                let (here, there) = (arguments(atom.terms.len()), arguments(first.terms.len()));
                let message = format!("`{}` has {here} here, but {there} elsewhere", atom.name);
                let help =
                    "these are unrelated predicates; make the arguments agree, or rename one";
                let warning = Diagnostic::warning(Warning::MixedArity, atom.span, message, help);
                diagnostics.push(warning.with_related(first.span, there));
            }
        }
    }
}
