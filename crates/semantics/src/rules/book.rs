//! All the compiled rules of a specification, by the step of the cycle that runs them.

use vgoal_syntax::Span;
use vgoal_syntax::ast::Mood;

use super::event::Event;
use super::knowledge::Knowledge;
use super::plan::Plan;
use super::planner::Planner;
use super::strata::Stratum;
use crate::hashing::{Map, Set};
use crate::index::{self, ActionId, RuleId, indexed};
use crate::lowered::{Model, Purpose, Rule, RuleKind};

pub(crate) struct EffectPlan {
    /// Its outputs are the atoms to remove, then those to add.
    pub(crate) plan: Plan,
    pub(crate) removed: usize,
}

/// What belongs to one name that action rules conclude.
pub(crate) struct Action {
    pub(crate) name: String,
    /// Where it is first concluded.
    pub(crate) span: Span,
    pub(crate) effects: Vec<EffectPlan>,
    /// Whether `probabilities` has an entry for it.
    pub(crate) has_weight: bool,
    /// The indexes of those entries that have a selector.
    pub(crate) entries: Vec<usize>,
    /// Whether some reward has an entry for it, and whether one of those has a selector.
    pub(crate) earns: bool,
    pub(crate) earns_by_argument: bool,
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
    /// By predicate. It means something only for those that are actions.
    pub(crate) action_of: Vec<ActionId>,
}

impl RuleBook {
    pub(crate) fn compile(model: &Model, strata: &[Stratum]) -> Self {
        let mut planner = Planner::new(model);
        let knowledge = Knowledge::compile(&mut planner, strata);
        let mut book = Self { knowledge, ..Self::default() };
        let action_ids = book.list_actions(model);
        let guards: Set<&str> = model.constraints().map(|atom| model.name_of(atom)).collect();
        for (id, rule) in indexed(&model.rules) {
            let mut plan = || planner.plan(id, &[], &rule.concluded());
            match &rule.kind {
                RuleKind::Knowledge(_) => {}
                RuleKind::Constraint(_) => book.constraints.push(plan()),
                RuleKind::Action(_) if is_guarded(model, rule, &guards) => {
                    book.guarded_actions.push(plan())
                }
                RuleKind::Action(atoms) => {
                    if atoms
                        .iter()
                        .any(|atom| book.actions[book.action_of[atom.predicate]].has_weight)
                    {
                        book.weighted_other_actions.push(book.other_actions.len());
                    }
                    book.other_actions.push(plan());
                }
                RuleKind::Message(message) => book.messages.push((message.mood, plan())),
                RuleKind::Event { .. } => book.events.push(Event::compile(&mut planner, id)),
                RuleKind::Effect(lowered) => {
                    if let Some(&action) = action_ids.get(lowered.label.text.as_str()) {
                        book.actions[action].effects.push(effect(&mut planner, id));
                    }
                }
            }
        }
        book
    }

    fn list_actions<'m>(&mut self, model: &'m Model) -> Map<&'m str, ActionId> {
        let weighted: Set<&str> = model.weights.iter().map(|weight| &*weight.action.text).collect();
        let mut ids = Map::default();
        self.action_of = vec![ActionId::default(); model.vocabulary.predicates().len()];
        for atom in model.actions() {
            let name = model.name_of(atom);
            self.action_of[atom.predicate] = *ids.entry(name).or_insert_with(|| {
                let has_weight = weighted.contains(name);
                let action = Action {
                    name: name.to_owned(),
                    span: atom.name_span,
                    effects: Vec::new(),
                    has_weight,
                    entries: Vec::new(),
                    earns: false,
                    earns_by_argument: false,
                };
                index::push(&mut self.actions, action)
            });
        }
        for (index, weight) in model.weights.iter().enumerate() {
            if let (Some(_), Some(&id)) = (&weight.selector, ids.get(&*weight.action.text)) {
                self.actions[id].entries.push(index);
            }
        }
        for entry in model.rewards.iter().flat_map(|reward| &reward.entries) {
            if let Some(&id) = ids.get(&*entry.action.text) {
                self.actions[id].earns = true;
                self.actions[id].earns_by_argument |= entry.selector.is_some();
            }
        }
        ids
    }
}

fn is_guarded(model: &Model, rule: &Rule, guards: &Set<&str>) -> bool {
    rule.read_literals()
        .any(|literal| !literal.wanted && guards.contains(model.name_of(&literal.atom)))
}

fn effect(planner: &mut Planner<'_>, id: RuleId) -> EffectPlan {
    let rule = &planner.model.rules[id];
    let mut outputs = rule.concluded_to(&[Purpose::Forget]);
    let removed = outputs.len();
    outputs.extend(rule.concluded_to(&[Purpose::Believe]));
    EffectPlan { plan: planner.plan(id, &[], &outputs), removed }
}
