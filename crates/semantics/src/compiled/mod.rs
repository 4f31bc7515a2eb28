//! The part that all variations of a program share.

mod agent;

use std::sync::Arc;

use vgoal_syntax::ast::{Name, Spec};

pub use self::agent::{Agent, GoalBase};
use crate::hashing::{Map, Set};
use crate::index::Symbol;
use crate::lowered::{self, Model, Param, Reward, Rule, Severity, Timing, Weight};
use crate::rules::book::RuleBook;
use crate::rules::strata::Stratum;
use crate::vocabulary::{Signature, Vocabulary};
use crate::whole::Whole;
use crate::{Atom, Scenario};

/// Who gets a message that is addressed to a constant.
#[derive(Clone, Copy)]
pub(crate) enum Address {
    Agent(usize),
    All,
    AllOther,
}

pub(crate) struct Compiled {
    pub(crate) vocabulary: Vocabulary,
    pub(crate) rules: Vec<Rule>,
    pub(crate) book: RuleBook,
    /// The names of all declared agents, present or not.
    pub(crate) agent_names: Vec<Symbol>,
    pub(crate) addresses: Map<Symbol, Address>,
    /// For each predicate, whether it is shared.
    pub(crate) is_shared: Vec<bool>,
    pub(crate) has_shared_atoms: bool,
    /// The shared predicates, as they were declared.
    pub(crate) shared_predicates: Vec<Name>,
    pub(crate) faults: Vec<(Severity, Atom)>,
    pub(crate) system_crash: Atom,
    pub(crate) weights: Vec<Weight>,
    /// Whether some weight is `?`.
    pub(crate) has_free_choices: bool,
    pub(crate) rewards: Vec<Reward>,
    pub(crate) timing: Timing,
    /// For each predicate, what blame calls a message of it that is late, and one that is lost.
    pub(crate) mishaps: Vec<[String; 2]>,
    pub(crate) domains: Vec<Vec<Symbol>>,
    pub(crate) is_endless: bool,
    pub(crate) properties: Vec<lowered::Property>,
    /// The atoms of properties that can never hold, as they are written.
    pub(crate) impossible_atoms: Set<String>,
    pub(crate) consts: Vec<(Name, Whole)>,
    /// The params and the agents before a scenario varies them, and all goal bases by their text.
    pub(crate) params: Vec<Param>,
    pub(crate) agents: Vec<Agent>,
    pub(crate) bases: Map<Arc<str>, GoalBase>,
    /// What to compile again for other consts or overrides.
    pub(crate) spec: Arc<Spec>,
}

impl Compiled {
    /// The action of which this is a ground instance.
    #[inline]
    pub(crate) fn action_id(&self, ground: crate::Atom) -> crate::index::ActionId {
        self.book.action_of[self.vocabulary.predicate_of(ground)]
    }

    pub(crate) fn new(
        model: Model,
        strata: &[Stratum],
        impossible_atoms: Set<String>,
        spec: Arc<Spec>,
    ) -> Self {
        let vocabulary = &model.vocabulary;
        let shared: Set<_> = model.shared_predicates.iter().map(|name| &name.text).collect();
        let is_shared: Vec<_> = vocabulary
            .predicates()
            .iter()
            .map(|predicate| shared.contains(&predicate.name))
            .collect();
        let mishaps = |predicate: &Signature| {
            ["late", "lost"].map(|word| format!("{word} message {}", predicate.name))
        };
        let symbols =
            |domain: &Vec<lowered::Constant>| domain.iter().map(|value| value.symbol).collect();
        let base = |base: &lowered::GoalBase| GoalBase {
            text: base.text.as_str().into(),
            atoms: model.ground_set(&base.atoms).into(),
        };
        let bases: Vec<GoalBase> = model.bases.iter().map(base).collect();
        Self {
            agents: agents(&model, &bases),
            bases: bases.into_iter().map(|base| (base.text.clone(), base)).collect(),
            book: RuleBook::compile(&model, strata),
            agent_names: model.agents.iter().map(|agent| agent.name).collect(),
            addresses: addresses(&model),
            has_shared_atoms: is_shared.contains(&true),
            is_shared,
            faults: model
                .faults
                .iter()
                .map(|(severity, atom)| (*severity, model.ground(atom)))
                .collect(),
            system_crash: Atom(vocabulary.head(vocabulary.system_crash())),
            domains: model.domains.iter().map(symbols).collect(),
            is_endless: model.is_endless,
            mishaps: vocabulary
                .predicates()
                .iter()
                .filter(|_| !model.timing.entries.is_empty())
                .map(mishaps)
                .collect(),
            timing: model.timing,
            properties: model.properties,
            impossible_atoms,
            consts: model.consts,
            spec,
            params: model.declared_params,
            shared_predicates: model.shared_predicates,
            has_free_choices: model
                .weights
                .iter()
                .any(|weight| matches!(weight.value, lowered::Arithmetic::Free)),
            weights: model.weights,
            rewards: model.rewards,
            rules: model.rules,
            vocabulary: model.vocabulary,
        }
    }

    /// Scenarios with equal keys have the same compiled rules.
    pub(crate) fn key<'s>(&self, scenario: &'s Scenario) -> impl PartialEq + use<'s> {
        let consts = self.consts.iter().map(|(name, _)| scenario.values.get(&name.text));
        (Arc::as_ptr(&scenario.overrides), consts.collect::<Vec<_>>())
    }

    /// The ids of those who get what an agent sends to a name.
    #[inline]
    pub(crate) fn receivers(
        &self,
        sender: &Agent,
        address: Symbol,
    ) -> impl Iterator<Item = usize> + use<> {
        let everyone = 0..self.agent_names.len();
        let (ids, except) = match self.addresses.get(&address) {
            None => (0..0, None),
            Some(&Address::Agent(id)) => (id..id + 1, None),
            Some(Address::All) => (everyone, None),
            Some(Address::AllOther) => (everyone, Some(sender.id)),
        };
        ids.filter(move |&id| Some(id) != except)
    }
}

fn addresses(model: &Model) -> Map<Symbol, Address> {
    let agents =
        model.agents.iter().enumerate().map(|(id, agent)| (agent.name, Address::Agent(id)));
    let groups = [("all", Address::All), ("allother", Address::AllOther)].into_iter();
    let groups = groups.filter_map(|(name, address)| Some((model.vocabulary.find(name)?, address)));
    agents.chain(groups).collect()
}

/// The agents that take part.
fn agents(model: &Model, bases: &[GoalBase]) -> Vec<Agent> {
    let agent = |(id, agent): (usize, &lowered::Agent)| {
        let shared = if agent.kind.is_sharing() { &model.shared_beliefs[..] } else { &[] };
        let safety = agent.safety.iter().flat_map(|part| &model.safety[part.clone()]);
        Agent {
            id,
            name: model.vocabulary.name(agent.name).to_owned(),
            kind: agent.kind,
            beliefs: model.ground_set(agent.beliefs.iter().chain(shared)),
            safety: model.ground_set(safety),
            goals: agent.goals.iter().map(|&base| bases[base.0 as usize].clone()).collect(),
            chooses: false,
        }
    };
    model.agents.iter().enumerate().filter(|(_, agent)| !agent.is_left_out).map(agent).collect()
}
