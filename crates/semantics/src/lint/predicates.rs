//! Atoms that are asked for and that nothing can supply.

use vgoal_syntax::ast::{Atom, Conclusion, Literal, Rule, Section, Spec};
use vgoal_syntax::{Diagnostic, Warning};

use super::flow::Flow;
use crate::check::Names;
use crate::hashing::{Map, Set};
use crate::roles::variable_index;
use crate::vocabulary::SYSTEM_CRASH;
use crate::walk::{self, Signature, signature};

type Predicates<'s> = Set<Signature<'s>>;

/// The atoms that a rule can make an agent believe.
fn believed(rule: &Rule) -> Vec<&Atom> {
    match (&rule.conclusion, rule.section) {
        (Conclusion::Insert(atom), _) => vec![atom],
        (Conclusion::Literals(all), Section::Knowledge | Section::Effects) => {
            all.iter().filter(|literal| !literal.negated).map(|literal| &literal.atom).collect()
        }
        _ => Vec::new(),
    }
}

struct Produced<'s> {
    beliefs: Predicates<'s>,
    goals: Predicates<'s>,
    constraints: Predicates<'s>,
    names: Names<'s>,
}

impl<'s> Produced<'s> {
    fn by(spec: &'s Spec) -> Self {
        let beliefs = walk::initial_beliefs(spec)
            .chain(&spec.facts)
            .chain(spec.rules.iter().flat_map(believed));
        let adopted =
            spec.rules.iter().filter(|rule| matches!(rule.conclusion, Conclusion::Adopt(_)));
        let goals = walk::goal_atoms(spec).chain(adopted.flat_map(|rule| rule.conclusion.atoms()));
        let goals = goals.chain(walk::concluded_in(spec, Section::Knowledge));
        let beliefs: Predicates<'s> = beliefs.map(signature).collect();
        let goals: Predicates<'s> = goals.map(signature).collect();
        let constraints: Predicates<'s> =
            walk::concluded_in(spec, Section::Constraints).map(signature).collect();
        let names = Names::new(beliefs.iter().chain(&goals).chain(&constraints).map(|p| p.0));
        Self { beliefs, goals, constraints, names }
    }

    fn supplies(&self, section: Section, literal: &Literal) -> bool {
        let predicate = signature(&literal.atom);
        match section {
            _ if literal.wanted => self.goals.contains(&predicate),
            _ if self.beliefs.contains(&predicate) => true,
            Section::Knowledge => self.goals.contains(&predicate),
            Section::Actions | Section::Messages => self.constraints.contains(&predicate),
            _ => false,
        }
    }
}

/// Also gives the labels of properties that can never hold.
pub(super) fn check<'s>(
    spec: &'s Spec,
    flow: &Flow<'s>,
    diagnostics: &mut Vec<Diagnostic>,
) -> Set<String> {
    let produced = Produced::by(spec);
    unsupplied_literals(spec, &produced, diagnostics);
    idle_removals(spec, &produced, diagnostics);
    unreachable_goals(spec, &produced, diagnostics);
    impossible_atoms(spec, &produced, flow, diagnostics)
}

fn unsupplied_literals(spec: &Spec, produced: &Produced<'_>, diagnostics: &mut Vec<Diagnostic>) {
    let mut reported = Set::default();
    for rule in &spec.rules {
        for literal in walk::conditions(rule).iter().filter(|l| !produced.supplies(rule.section, l))
        {
            let (name, predicate) = (&literal.atom.name, signature(&literal.atom));
            if !literal.wanted && produced.constraints.contains(&predicate) {
                let message = format!(
                    "`{name}` is a constraint, which `{}` cannot see",
                    rule.section.keyword()
                );
                let help = "only actions and messages see constraints; conclude it in `knowledge`, or repeat its conditions here";
                diagnostics.push(Diagnostic::warning(
                    Warning::InvisibleConstraint,
                    literal.span,
                    message,
                    help,
                ));
            } else if reported.insert((predicate, literal.wanted)) {
                let (message, mend) = match literal.wanted {
                    true => (
                        format!("`{name}` is asked for as a goal, but never is one"),
                        "put it in a goal base, or adopt it in an event",
                    ),
                    false => (
                        format!("`{name}` is read, but nothing produces it"),
                        "make it a belief, or conclude it in some rule",
                    ),
                };
                let help = produced.names.suggest(&name.text, mend);
                diagnostics.push(Diagnostic::warning(
                    Warning::NeverProduced,
                    literal.atom.span,
                    message,
                    help,
                ));
            }
        }
    }
}

fn idle_removals(spec: &Spec, produced: &Produced<'_>, diagnostics: &mut Vec<Diagnostic>) {
    for rule in &spec.rules {
        let (removed, held, verb) = match &rule.conclusion {
            Conclusion::Delete(atom) => (vec![atom], &produced.beliefs, "deleted"),
            Conclusion::Drop(atom) => (vec![atom], &produced.goals, "dropped"),
            _ => {
                let negated =
                    walk::concluded_literals(rule).iter().filter(|literal| literal.negated);
                (negated.map(|literal| &literal.atom).collect(), &produced.beliefs, "removed")
            }
        };
        for atom in removed.into_iter().filter(|atom| !held.contains(&signature(atom))) {
            let name = &atom.name.text;
            let help = match vgoal_syntax::nearest(name, ["all", "allgoals"])
                .filter(|_| rule.section == Section::Events)
            {
                Some(keyword) if keyword.eq_ignore_ascii_case(name) => {
                    format!("the keyword `{keyword}` is capitalised here; write it in lower case")
                }
                Some(keyword) => format!("did you mean `{keyword}`?"),
                None => produced.names.suggest(name, "produce it somewhere, or leave this out"),
            };
            let message = format!("`{name}` is {verb}, but nothing produces it");
            diagnostics.push(Diagnostic::warning(Warning::NeverProduced, atom.span, message, help));
        }
    }
}

fn unreachable_goals(spec: &Spec, produced: &Produced<'_>, diagnostics: &mut Vec<Diagnostic>) {
    let mut accounted_for: Predicates<'_> = produced.beliefs.clone();
    let dropping = spec.rules.iter().filter(|rule| matches!(rule.conclusion, Conclusion::Drop(_)));
    accounted_for.extend(dropping.flat_map(|rule| rule.conclusion.atoms()).map(signature));
    let read = spec.rules.iter().flat_map(|rule| &rule.body).filter(|literal| literal.wanted);
    // A goal that rules react to may be meant to end by `drop all`.
    if spec
        .rules
        .iter()
        .any(|rule| matches!(rule.conclusion, Conclusion::DropAll | Conclusion::DropAllGoals))
    {
        accounted_for.extend(read.map(|literal| signature(&literal.atom)));
    }
    for atom in walk::goal_atoms(spec).filter(|atom| accounted_for.insert(signature(atom))) {
        let message = format!("`{}` is a goal, but nothing produces or drops it", atom.name);
        let help = produced
            .names
            .suggest(&atom.name.text, "conclude it in an effect, an event or the knowledge");
        diagnostics.push(Diagnostic::warning(Warning::NeverProduced, atom.span, message, help));
    }
}

fn impossible_atoms<'s>(
    spec: &'s Spec,
    produced: &Produced<'s>,
    flow: &Flow<'s>,
    diagnostics: &mut Vec<Diagnostic>,
) -> Set<String> {
    let mut sources: Map<Signature<'_>, Vec<(Option<&Rule>, &Atom)>> = Map::default();
    let can_fire = |rule: &&Rule| {
        walk::conditions(rule).iter().all(|l| l.negated || produced.supplies(rule.section, l))
    };
    let concluded = spec
        .rules
        .iter()
        .filter(can_fire)
        .flat_map(|r| believed(r).into_iter().map(move |a| (Some(r), a)));
    for source in
        walk::initial_beliefs(spec).chain(&spec.facts).map(|atom| (None, atom)).chain(concluded)
    {
        sources.entry(signature(source.1)).or_default().push(source);
    }
    let is_supplied = |atom: &'s Atom| (0..atom.terms.len()).all(|index| flow.reaches(atom, index));
    let can_be_believed = |atom: &'s Atom| {
        let fits = |&(rule, source): &(Option<&Rule>, &Atom)| {
            let is_variable = |term| rule.is_some_and(|rule| variable_index(rule, term).is_some());
            source
                .terms
                .iter()
                .zip(&atom.terms)
                .all(|(given, asked)| given.text == asked.text || is_variable(given))
        };
        is_supplied(atom)
            && sources.get(&signature(atom)).is_some_and(|sources| sources.iter().any(fits))
    };
    let safety = spec
        .safety
        .iter()
        .flat_map(|line| &line.atoms)
        .map(|atom| ("the safety atom ", atom, false));
    let faults = spec.faults.iter().map(|(_, atom)| ("the fault atom ", atom, false));
    let asked = walk::property_atoms(spec).map(|label| ("", &label.atom, label.wanted));
    let is_possible = |atom: &'s Atom, wanted: bool| match wanted {
        true => produced.goals.contains(&signature(atom)) && is_supplied(atom),
        false => atom.name.text == SYSTEM_CRASH || can_be_believed(atom),
    };
    for (what, atom, wanted) in safety.chain(faults).chain(asked) {
        if !is_possible(atom, wanted) {
            let mend = match produced.constraints.contains(&signature(atom)) {
                true => "a constraint is not a belief; conclude it in `knowledge`",
                false => "check its arguments, and that some rule that can fire concludes it",
            };
            let known = produced.names.contains(&atom.name.text);
            let help =
                if known { mend.to_owned() } else { produced.names.suggest(&atom.name.text, mend) };
            let message =
                format!("{what}`{}{atom}` can never hold", if wanted { "a-goal-" } else { "" });
            diagnostics.push(Diagnostic::warning(
                Warning::ImpossibleAtom,
                atom.span,
                message,
                help,
            ));
        }
    }
    let labels = walk::property_atoms(spec).filter(|label| !is_possible(&label.atom, label.wanted));
    labels.map(ToString::to_string).collect()
}
