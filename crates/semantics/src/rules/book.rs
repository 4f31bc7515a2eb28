//! All the compiled rules of a specification, by the step of the cycle that runs them.

use vgoal_syntax::ast::{self, Conclusion, Mood, Section, Spec};

use super::knowledge::Knowledge;
use super::plan::Plan;
use super::planner::Planner;
use super::strata::Stratum;
use crate::hashing::{Map, Set};
use crate::vocabulary::Vocabulary;
use crate::walk::{self, concluded_literals};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Verb {
    Send(Mood),
    Insert,
    Delete,
    Adopt,
    Drop,
    DeleteAll,
    DropAll,
    DropAllGoals,
}

pub(crate) struct Event {
    pub(crate) trigger: Option<Mood>,
    pub(crate) verb: Verb,
    pub(crate) plan: Plan,
    /// The rule seeded with its conclusion, where carrying one conclusion out can undo another.
    pub(crate) recheck: Option<Plan>,
}

pub(crate) struct Effect {
    /// Its outputs are the atoms to remove, then those to add.
    pub(crate) plan: Plan,
    pub(crate) removed: usize,
}

/// What belongs to one name that action rules conclude.
pub(crate) struct Action {
    pub(crate) name: ast::Name,
    pub(crate) effects: Vec<Effect>,
    /// Whether `probabilities` has an entry for it.
    pub(crate) has_weight: bool,
}

#[derive(Default)]
pub(crate) struct RuleBook {
    pub(crate) knowledge: Knowledge,
    pub(crate) constraints: Vec<Plan>,
    pub(crate) guarded_actions: Vec<Plan>,
    pub(crate) other_actions: Vec<Plan>,
    /// The indexes of those that conclude an action with a weight.
    pub(crate) weighted_other_actions: Vec<usize>,
    pub(crate) messages: Vec<(Mood, Plan)>,
    pub(crate) events: Vec<Event>,
    pub(crate) actions: Vec<Action>,
    /// For each predicate that is an action, its index in `actions`.
    pub(crate) action_of: Vec<usize>,
}

impl RuleBook {
    pub(crate) fn compile(spec: &Spec, vocabulary: &Vocabulary, strata: &[Stratum<'_>]) -> Self {
        let mut planner = Planner::new(spec, vocabulary);
        let mut book =
            Self { knowledge: Knowledge::compile(&mut planner, strata), ..Self::default() };
        let mut action_numbers = Map::default();
        let weighted: Set<_> = spec.weights.iter().map(|weight| &weight.name.text).collect();
        book.action_of = vec![usize::MAX; vocabulary.predicates().len()];
        for atom in walk::concluded_in(spec, Section::Actions) {
            let number = action_numbers.entry(&atom.name.text).or_insert_with(|| {
                let has_weight = weighted.contains(&atom.name.text);
                book.actions.push(Action {
                    name: atom.name.clone(),
                    effects: Vec::new(),
                    has_weight,
                });
                book.actions.len() - 1
            });
            book.action_of[vocabulary.predicate(walk::signature(atom))] = *number;
        }
        let guards: Set<_> =
            walk::concluded_in(spec, Section::Constraints).map(|a| &a.name.text).collect();
        for (index, rule) in
            spec.rules.iter().enumerate().filter(|r| r.1.section != Section::Knowledge)
        {
            let (removed, added): (Vec<_>, Vec<_>) =
                concluded_literals(rule).iter().partition(|l| l.negated);
            let outputs: Vec<_> = match rule.section {
                Section::Effects => {
                    removed.iter().chain(&added).map(|literal| &literal.atom).collect()
                }
                _ => rule.conclusion.atoms().collect(),
            };
            let plan = planner.plan(index, None, &outputs);
            let guarded = rule.body.iter().any(|l| !l.wanted && guards.contains(&l.atom.name.text));
            match (rule.section, verb(&rule.conclusion)) {
                (Section::Constraints, _) => book.constraints.push(plan),
                (Section::Actions, _) if guarded => book.guarded_actions.push(plan),
                (Section::Actions, _) => {
                    if outputs.iter().any(|atom| weighted.contains(&atom.name.text)) {
                        book.weighted_other_actions.push(book.other_actions.len());
                    }
                    book.other_actions.push(plan);
                }
                (Section::Messages, Some(Verb::Send(mood))) => book.messages.push((mood, plan)),
                (Section::Events, Some(verb)) => {
                    let changes_work = matches!(verb, Verb::Insert | Verb::Delete | Verb::Adopt);
                    let read = |atom: &ast::Atom| {
                        rule.body.iter().any(|l| l.atom.name.text == atom.name.text)
                    };
                    let undoing = outputs.first().filter(|atom| changes_work && read(atom));
                    let recheck = undoing.map(|atom| planner.plan(index, Some(atom), &[]));
                    let trigger = rule.trigger.as_ref().map(|message| message.mood);
                    book.events.push(Event { trigger, verb, plan, recheck });
                }
                _ => {
                    if let Some(&action) =
                        rule.label.as_ref().and_then(|l| action_numbers.get(&l.text))
                    {
                        book.actions[action].effects.push(Effect { plan, removed: removed.len() });
                    }
                }
            }
        }
        book
    }
}

fn verb(conclusion: &Conclusion) -> Option<Verb> {
    Some(match conclusion {
        Conclusion::Send(message) => Verb::Send(message.mood),
        Conclusion::Insert(_) => Verb::Insert,
        Conclusion::Delete(_) => Verb::Delete,
        Conclusion::Adopt(_) => Verb::Adopt,
        Conclusion::Drop(_) => Verb::Drop,
        Conclusion::DeleteAll => Verb::DeleteAll,
        Conclusion::DropAll => Verb::DropAll,
        Conclusion::DropAllGoals => Verb::DropAllGoals,
        _ => return None,
    })
}
