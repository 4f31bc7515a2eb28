//! A compiled specification, and the variations of it that need no new compilation.

use std::collections::BTreeMap;
use std::sync::Arc;

use num_traits::{One, Zero};
use vgoal_syntax::ast::{Definition, Expression, Fault, Name, Rule};
use vgoal_syntax::formula::Logic;
use vgoal_syntax::{Diagnostic, Rational};

use crate::hashing::{Map, Set};
use crate::properties::SYSTEM_LABELS;
use crate::rules::book::RuleBook;
use crate::vocabulary::{Symbol, Vocabulary};
use crate::weights::{self, Params};
use crate::{Atom, Builtin, Label, Property};

/// Who gets a message that is addressed to a constant.
#[derive(Clone, Copy)]
pub(crate) enum Address {
    Nobody,
    Agent(usize),
    All,
    AllOther,
}

/// The part that all variations of a program share.
pub(crate) struct Core {
    pub(crate) vocabulary: Vocabulary,
    pub(crate) rules: Vec<Rule>,
    pub(crate) book: RuleBook,
    /// The names of all declared agents, present or not.
    pub(crate) agent_symbols: Vec<Symbol>,
    pub(crate) addresses: Vec<Address>,
    /// For each predicate, whether it is shared.
    pub(crate) shared: Vec<bool>,
    /// The shared predicates, as they were declared.
    pub(crate) shared_names: Vec<Name>,
    pub(crate) faults: Vec<(Fault, Atom)>,
    pub(crate) system_crash: Atom,
    pub(crate) weights: Vec<Definition<Expression>>,
    pub(crate) properties: Vec<Property>,
    /// The labels that ask for an atom in the view of a named agent.
    pub(crate) view_labels: BTreeMap<String, (String, Atom)>,
}

/// Ground atoms that are all wanted.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GoalBase {
    pub(crate) text: Arc<str>,
    pub(crate) atoms: Arc<[Atom]>,
}

impl GoalBase {
    /// Its name, or else its atoms in square brackets, as `--goals` takes it.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Its atoms, as a sorted set.
    pub fn atoms(&self) -> &[Atom] {
        &self.atoms
    }
}

/// An agent or a service of a [`Program`].
#[derive(Clone, Debug)]
pub struct Agent {
    pub(crate) id: usize,
    pub(crate) name: String,
    pub(crate) is_service: bool,
    pub(crate) beliefs: Vec<Atom>,
    pub(crate) safety: Vec<Atom>,
    pub(crate) goals: Vec<GoalBase>,
    /// Whether `goals` is a menu to choose from for ever, rather than a list.
    pub(crate) chooses: bool,
}

impl Agent {
    /// Its place among all declared agents. It stays the same when others are left out.
    pub fn id(&self) -> usize {
        self.id
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether it is a service.
    pub fn is_service(&self) -> bool {
        self.is_service
    }

    /// The atoms that it must always hold.
    pub fn safety_atoms(&self) -> &[Atom] {
        &self.safety
    }

    /// Its goal list.
    pub fn goals(&self) -> &[GoalBase] {
        &self.goals
    }

    /// The distinct bases of its goal list, in order.
    pub fn menu(&self) -> Vec<GoalBase> {
        let mut seen = Set::default();
        self.goals.iter().filter(|base| seen.insert(&base.atoms)).cloned().collect()
    }

    /// What it may do on turning to its queue, when `queued` bases are in it: the index in
    /// [`Self::goals`] of the base that it takes, if any, and how many are then queued.
    /// At the start the whole list is queued. A menu stays whole until the agent stops for good.
    pub fn next_goals(
        &self,
        queued: usize,
    ) -> impl Iterator<Item = (Option<usize>, usize)> + use<> {
        let (taken, left) = match queued {
            0 => (0..0, 0),
            _ if self.chooses => (0..queued, queued),
            _ => (self.goals.len() - queued..self.goals.len() - queued + 1, queued - 1),
        };
        // Stopping comes first, so that a search finds the shortest lists.
        let stop = (queued == 0 || self.chooses).then_some((None, 0));
        stop.into_iter().chain(taken.map(move |base| (Some(base), left)))
    }
}

/// A checked and compiled specification. Clones and variations share the rules.
#[derive(Clone)]
pub struct Program {
    pub(crate) core: Arc<Core>,
    pub(crate) agents: Vec<Agent>,
    pub(crate) params: Params,
    /// For each action its weight, unless that uses an open param.
    pub(crate) weights: Vec<Option<Rational>>,
}

impl Program {
    /// The agents and services that take part, in the order of their declaration.
    pub fn agents(&self) -> &[Agent] {
        &self.agents
    }

    pub(crate) fn rules(&self) -> &[Rule] {
        &self.core.rules
    }

    /// The fault atoms of one kind.
    pub fn fault_atoms(&self, kind: Fault) -> impl Iterator<Item = Atom> {
        self.core.faults.iter().filter(move |fault| fault.0 == kind).map(|fault| fault.1)
    }

    /// Whether the `agent`s believe this atom in common.
    #[inline]
    pub(crate) fn is_shared(&self, atom: Atom) -> bool {
        self.core.shared[self.core.vocabulary.predicate_of(atom)]
    }

    /// Whether they believe anything in common.
    pub fn has_shared_predicates(&self) -> bool {
        self.core.shared.contains(&true)
    }

    /// An atom as it is written.
    pub fn text(&self, atom: Atom) -> String {
        self.core.vocabulary.text(atom)
    }

    /// Atoms as they are written, in byte order.
    pub fn texts(&self, atoms: &[Atom]) -> Vec<String> {
        let mut texts: Vec<_> = atoms.iter().map(|&atom| self.text(atom)).collect();
        texts.sort_unstable();
        texts
    }

    pub(crate) fn agent_name(&self, id: usize) -> &str {
        &self.core.vocabulary.symbols()[self.core.agent_symbols[id] as usize]
    }

    pub(crate) fn position_of(&self, name: &str) -> Option<usize> {
        self.agents.iter().position(|agent| agent.name == name)
    }

    /// The default properties, then the user's own, less those that are [`Self::skipped`].
    /// Under [`Self::with_any_goals`] the only default ones are `safety` and `no_trap`.
    pub fn properties(&self) -> impl Iterator<Item = &Property> {
        self.core.properties.iter().filter(|property| match property.builtin {
            Some(builtin) => {
                !self.has_any_goals() || matches!(builtin, Builtin::Safety | Builtin::NoTrap)
            }
            None => self.reason_to_skip(property).is_none(),
        })
    }

    /// The user's properties that do not apply to this variation, each with the reason.
    pub fn skipped(&self) -> impl Iterator<Item = (&Property, String)> {
        self.own_properties()
            .filter_map(|property| Some((property, self.reason_to_skip(property)?)))
    }

    /// All the user's properties, skipped or not.
    pub fn own_properties(&self) -> impl Iterator<Item = &Property> {
        self.core.properties.iter().filter(|property| property.builtin.is_none())
    }

    fn reason_to_skip(&self, property: &Property) -> Option<String> {
        match property.agents.iter().find(|name| self.position_of(name).is_none()) {
            Some(absent) => Some(format!("it mentions {absent}, who is left out")),
            None => (self.has_any_goals() && property.form_in(Logic::Ctl).is_none())
                .then(|| "the choice of a goal list has no probability".to_owned()),
        }
    }

    /// The five labels of the system, and those that the properties use.
    pub fn labels(&self) -> impl Iterator<Item = (&str, Label)> {
        let views = self.core.view_labels.iter().filter_map(|(name, (agent, atom))| {
            Some((name.as_str(), Label::View(self.position_of(agent)?, *atom)))
        });
        SYSTEM_LABELS.iter().map(|&(name, test)| (name, Label::System(test))).chain(views)
    }

    /// The params, each with its value unless it is open.
    pub fn params(&self) -> impl Iterator<Item = (&str, Option<&Rational>)> {
        self.params.iter().map(|(name, value)| (name.as_str(), value.as_ref()))
    }

    /// Whether the system is a Markov chain: every weight has a value, and goals are not chosen.
    pub fn has_probabilities(&self) -> bool {
        !self.has_any_goals() && self.weights.iter().all(Option::is_some)
    }

    /// Whether this stands for every goal list at once.
    pub fn has_any_goals(&self) -> bool {
        self.agents.iter().any(|agent| agent.chooses)
    }

    /// Whether every cycle has the same outcomes in both: they are variations of one program in
    /// which the same weights are 0.
    pub fn has_same_cycles(&self, other: &Program) -> bool {
        Arc::ptr_eq(&self.core, &other.core)
            && (0..self.weights.len())
                .all(|action| self.never_happens(action) == other.never_happens(action))
    }

    /// Whether both have the same states and transitions: they have the same cycles, agents and
    /// goal lists.
    pub fn has_same_graph(&self, other: &Program) -> bool {
        let alike =
            |(a, b): (&Agent, &Agent)| a.id == b.id && a.goals == b.goals && a.chooses == b.chooses;
        self.has_same_cycles(other)
            && self.agents.len() == other.agents.len()
            && self.agents.iter().zip(&other.agents).all(alike)
    }

    /// Whether some weight mentions the param.
    pub fn uses_param(&self, name: &str) -> bool {
        let mut used = self.core.weights.iter().flat_map(|weight| weight.value.params());
        used.any(|param| param.text == name)
    }

    pub(crate) fn never_happens(&self, action: usize) -> bool {
        self.weights[action].as_ref().is_some_and(Zero::is_zero)
    }

    /// The variation with other values for some params. Unknown names are passed over.
    /// It fails if a weight becomes negative or divides by zero.
    pub fn with_params(&self, values: &[(&str, Rational)]) -> Result<Program, Box<Diagnostic>> {
        let mut varied = self.clone();
        for (name, old) in &mut varied.params {
            if let Some((_, new)) = values.iter().rfind(|value| value.0 == name) {
                *old = Some(new.clone());
            }
        }
        let mut declared = Map::default();
        for weight in &self.core.weights {
            declared.insert(&weight.name.text, weights::evaluate(weight, &varied.params)?);
        }
        let weight = |name| declared.remove(name).unwrap_or_else(|| Some(Rational::one()));
        varied.weights =
            self.core.book.actions.iter().map(|action| &action.name.text).map(weight).collect();
        Ok(varied)
    }

    /// The variation in which `goals` gives each agent its goal list, or leaves it out with `None`.
    /// The bases must be this program's, and a service's list stays empty.
    #[must_use]
    pub fn with_goals(&self, mut goals: impl FnMut(&Agent) -> Option<Vec<GoalBase>>) -> Program {
        let agents = self.agents.iter().filter_map(|agent| {
            let goals =
                goals(agent).map(|list| if agent.is_service { Vec::new() } else { list })?;
            Some(Agent { goals, chooses: false, ..agent.clone() })
        });
        Program { agents: agents.collect(), ..self.clone() }
    }

    /// The variation that stands for every goal list, of any length, over each agent's menu.
    #[must_use]
    pub fn with_any_goals(&self) -> Program {
        let mut varied = self.with_goals(|agent| Some(agent.menu()));
        varied.agents.iter_mut().for_each(|agent| agent.chooses = true);
        varied
    }
}
