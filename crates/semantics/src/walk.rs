//! Lists the atoms of a specification by the part that they play.

use vgoal_syntax::ast::{Atom, Conclusion, GoalBase, Literal, Rule, Section, Spec};

/// A predicate: `holding` and `holding(w)` are different ones.
pub(crate) type Signature<'s> = (&'s str, usize);

pub(crate) fn signature(atom: &Atom) -> Signature<'_> {
    (&atom.name.text, atom.terms.len())
}

pub(crate) fn rules_of(spec: &Spec, section: Section) -> impl Iterator<Item = &Rule> {
    spec.rules.iter().filter(move |rule| rule.section == section)
}

pub(crate) fn concluded_in(spec: &Spec, section: Section) -> impl Iterator<Item = &Atom> {
    rules_of(spec, section).flat_map(|rule| rule.conclusion.atoms())
}

pub(crate) fn initial_beliefs(spec: &Spec) -> impl Iterator<Item = &Atom> {
    spec.agents.iter().flat_map(|agent| &agent.beliefs).chain(&spec.shared_beliefs)
}

pub(crate) fn goal_atoms(spec: &Spec) -> impl Iterator<Item = &Atom> {
    let inline = spec.agents.iter().flat_map(|agent| &agent.goals).flat_map(|base| match base {
        GoalBase::Inline(atoms, _) => &atoms[..],
        _ => &[],
    });
    spec.goals.iter().flat_map(|goal| &goal.value).chain(inline)
}

/// The safety atoms and the fault atoms.
pub(crate) fn watched_atoms(spec: &Spec) -> impl Iterator<Item = &Atom> {
    spec.safety.iter().flat_map(|line| &line.atoms).chain(spec.faults.iter().map(|fault| &fault.1))
}

/// The body without the literal that, in an effect, stands for the action.
pub(crate) fn conditions(rule: &Rule) -> &[Literal] {
    &rule.body[usize::from(rule.section == Section::Effects).min(rule.body.len())..]
}

/// The literals after `implies`, if that is what the rule has there.
pub(crate) fn concluded_literals(rule: &Rule) -> &[Literal] {
    match &rule.conclusion {
        Conclusion::Literals(literals) => literals,
        _ => &[],
    }
}

pub(crate) fn rule_atoms(rule: &Rule) -> impl Iterator<Item = &Atom> {
    let trigger = rule.trigger.iter().map(|message| &message.atom);
    trigger.chain(rule.body.iter().map(|literal| &literal.atom)).chain(rule.conclusion.atoms())
}

/// Every atom outside the properties.
pub(crate) fn all_atoms(spec: &Spec) -> impl Iterator<Item = &Atom> {
    let ground = initial_beliefs(spec).chain(goal_atoms(spec)).chain(watched_atoms(spec));
    ground.chain(&spec.facts).chain(spec.rules.iter().flat_map(rule_atoms))
}

/// The atoms that properties ask of some agent.
pub(crate) fn property_atoms(spec: &Spec) -> impl Iterator<Item = &vgoal_syntax::formula::Label> {
    let labels = spec.properties.iter().flat_map(|property| property.value.query.atoms());
    labels.filter(|label| label.agent.is_some())
}
