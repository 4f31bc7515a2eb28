//! The compiled rules, for running them on atoms whose truth is not known. These items are public
//! for the sake of `vgoal-circuit`, and are no part of the stable interface.

use std::cmp::Ordering;

use num_traits::ToPrimitive;
use vgoal_syntax::ast::Mood;

use crate::compiled::Address;
use crate::index::{Symbol, TimingId};
pub use crate::rules::event::{Edit, Event, Verb};
pub use crate::rules::instances::{Instance, Listener, Premise};
use crate::rules::matcher::Matcher;
pub use crate::rules::plan::Given;
use crate::rules::plan::Plan;
pub use crate::weights::Likelihood;
use crate::{Agent, Atom, LimitError, Message, Program};

/// One rule.
#[derive(Clone, Copy)]
pub struct Rule<'p>(&'p Plan);

impl Event {
    /// The rule.
    pub fn rule(&self) -> Rule<'_> {
        Rule(&self.plan)
    }

    /// Where carrying one list out can undo another: the rule, given the [seeds](Self::seeds) of a list.
    pub fn recheck(&self) -> Option<Rule<'_>> {
        self.recheck.as_ref().map(Rule)
    }
}

/// The rules, by the step of the cycle that runs them.
pub struct Rules<'p> {
    /// The facts that are not [rigid](Symbolic::is_rigid).
    pub facts: &'p [Atom],
    /// The knowledge, stratum by stratum, and whether each reads its own conclusions.
    pub layers: Vec<(Vec<Rule<'p>>, bool)>,
    /// The constraints.
    pub constraints: Vec<Rule<'p>>,
    /// The action rules that come first.
    pub guarded_actions: Vec<Rule<'p>>,
    /// The others.
    pub other_actions: Vec<Rule<'p>>,
    /// The message rules. Their outputs are an [address](Symbolic::receivers) and an atom.
    pub messages: Vec<(Mood, Rule<'p>)>,
    /// The events, in order.
    pub events: &'p [Event],
}

fn rules(plans: &[Plan]) -> Vec<Rule<'_>> {
    plans.iter().map(Rule).collect()
}

/// A program's rules and names.
pub struct Symbolic<'p> {
    program: &'p Program,
    matcher: Matcher<'p>,
}

impl<'p> Symbolic<'p> {
    /// For one program.
    pub fn new(program: &'p Program) -> Self {
        Self {
            program,
            matcher: Matcher::new(&program.compiled.vocabulary, &program.compiled.rules),
        }
    }

    /// The rules.
    pub fn rules(&self) -> Result<Rules<'p>, LimitError> {
        let book = &self.program.compiled.book;
        Ok(Rules {
            facts: book.knowledge.facts()?,
            layers: book
                .knowledge
                .layers()
                .map(|(plans, is_recursive)| (rules(plans), is_recursive))
                .collect(),
            constraints: rules(&book.constraints),
            guarded_actions: rules(&book.guarded_actions),
            other_actions: rules(&book.other_actions),
            messages: book.messages.iter().map(|(mood, plan)| (*mood, Rule(plan))).collect(),
            events: &book.events,
        })
    }

    /// The effects of an action, each with how many of its first outputs it removes.
    pub fn effects(&self, action: Atom) -> Vec<(Rule<'p>, usize)> {
        let compiled = &self.program.compiled;
        let id = compiled.action_id(action);
        compiled.book.actions[id]
            .effects
            .iter()
            .map(|effect| (Rule(&effect.plan), effect.removed))
            .collect()
    }

    /// Lets the matcher do the work of one cycle again.
    pub fn refuel(&mut self) {
        self.matcher.refuel();
    }

    /// Lists the instances of a rule over a sorted set of atoms that may hold. `given` is an
    /// effect's action, or the seeds of a list to recheck.
    pub fn instances(
        &mut self,
        rule: Rule<'_>,
        atoms: &[Atom],
        trigger: Option<Message>,
        given: &[Given],
        listener: &mut dyn Listener,
    ) -> Result<(), LimitError> {
        let names = &self.program.compiled.agent_names;
        let trigger =
            trigger.map(|message| Given { sender: names[message.sender], atom: message.atom });
        let seeds: Vec<Given> = trigger.into_iter().chain(given.iter().copied()).collect();
        self.matcher.instances(rule.0, atoms, &seeds, listener)
    }

    /// Whether the atom holds by the knowledge alone. It is then in no agent's own set.
    pub fn is_rigid(&self, atom: Atom) -> bool {
        self.program.compiled.book.knowledge.is_rigid(atom)
    }

    /// Whether the agent believes this in common with others.
    pub fn shares(&self, agent: &Agent, atom: Atom) -> bool {
        self.program.shares(agent, atom)
    }

    /// The atom with `a-goal-` in front.
    pub fn wanted(atom: Atom) -> Atom {
        atom.wanted()
    }

    /// Whether it has that.
    pub fn is_wanted(atom: Atom) -> bool {
        atom.is_wanted()
    }

    /// The one belief of whoever has crashed the system.
    pub fn system_crash(&self) -> Atom {
        self.program.compiled.system_crash
    }

    /// What an agent believes at the start.
    pub fn initial_beliefs(agent: &Agent) -> &[Atom] {
        &agent.beliefs
    }

    /// A message from the agent with this id.
    pub fn message(sender: usize, mood: Mood, atom: Atom) -> Message {
        Message { sender, mood, atom }
    }

    /// The byte order of printed atoms.
    pub fn text_order(&self, a: Atom, b: Atom) -> Ordering {
        self.program.compiled.vocabulary.text_order(a, b)
    }

    /// The text order of two ground lists of an event's conclusions.
    pub fn list_order(&self, event: &Event, a: &[Atom], b: &[Atom]) -> Ordering {
        event.order(&self.program.compiled.vocabulary, a, b)
    }

    /// The positions of those who get what an agent sends to an address. Addresses sort in text order.
    pub fn receivers(&self, sender: &Agent, address: Atom) -> Vec<usize> {
        let ids = self.program.compiled.receivers(sender, Symbol(address.0 as u32));
        ids.filter_map(|id| self.program.position_of(id)).collect()
    }

    /// For each argument that names an agent who takes part: its index, and that agent's position.
    pub fn named_agents(&self, atom: Atom) -> Vec<(usize, usize)> {
        let compiled = &self.program.compiled;
        let agent = |(index, symbol)| match compiled.addresses.get(&symbol)? {
            Address::Agent(id) => Some((index, self.program.position_of(*id)?)),
            _ => None,
        };
        compiled.vocabulary.arguments(atom).enumerate().filter_map(agent).collect()
    }

    /// The atom with one argument blanked out. It is good only for comparing.
    pub fn without_argument(&self, atom: Atom, index: usize) -> Atom {
        let vocabulary = &self.program.compiled.vocabulary;
        let mut arguments: Vec<Symbol> = vocabulary.arguments(atom).collect();
        arguments[index] = Symbol::default();
        vocabulary.atom(vocabulary.predicate_of(atom), arguments.into_iter())
    }

    /// The atom with those arguments blanked out that name no agent.
    pub fn with_agents_only(&self, atom: Atom) -> Atom {
        self.blanked(atom, false)
    }

    /// The atom with those blanked out that do.
    pub fn without_agents(&self, atom: Atom) -> Atom {
        self.blanked(atom, true)
    }

    fn blanked(&self, atom: Atom, blanks_agents: bool) -> Atom {
        let compiled = &self.program.compiled;
        let blank = |symbol| {
            let is_agent = matches!(compiled.addresses.get(&symbol), Some(Address::Agent(_)));
            if is_agent == blanks_agents { Symbol::default() } else { symbol }
        };
        let arguments = Vec::from_iter(compiled.vocabulary.arguments(atom).map(blank));
        compiled.vocabulary.atom(compiled.vocabulary.predicate_of(atom), arguments.into_iter())
    }

    /// The atom with all arguments blanked out.
    pub fn without_arguments(&self, atom: Atom) -> Atom {
        let vocabulary = &self.program.compiled.vocabulary;
        let blanks = std::iter::repeat_n(Symbol::default(), vocabulary.arguments(atom).count());
        vocabulary.atom(vocabulary.predicate_of(atom), blanks)
    }

    /// The step from nowhere into an initial state.
    pub fn first_step(&self) -> crate::Step<'p> {
        self.program.start()
    }

    /// How many different moves a step offers the agent at a position.
    pub fn move_count(step: &crate::Step<'_>, position: usize) -> usize {
        step.moves(position).len()
    }

    /// Roughly an action's weight, and 0 only if it is 0. There is none if it is not valid.
    pub fn weight(&self, action: Atom) -> Option<f64> {
        let rounded = |weight: vgoal_syntax::Rational| match num_traits::Zero::is_zero(&weight) {
            true => 0.0,
            false => weight.to_f64().unwrap_or(1.0).max(f64::MIN_POSITIVE),
        };
        Some(self.program.weight(action).ok()?.map_or(1.0, rounded))
    }

    /// Whether each of its rewards has a value of 0 or more.
    pub fn has_valid_rewards(&self, action: Atom) -> bool {
        self.program.check_rewards(action).is_ok()
    }

    /// Whether its weight is `?`.
    pub fn is_free(&self, action: Atom) -> bool {
        self.program.is_free(action)
    }

    fn likelihood(&self, entry: Option<TimingId>) -> Likelihood {
        self.program.weights.likelihood(entry)
    }

    /// Whether the agent waits.
    pub fn waiting(&self, agent: &Agent) -> Likelihood {
        self.likelihood(self.program.compiled.timing.wait[agent.id])
    }

    /// Whether a message between them is late.
    pub fn delay(&self, sender: &Agent, receiver: &Agent) -> Likelihood {
        self.likelihood(self.program.compiled.timing.delay_between(sender.id, receiver.id))
    }

    /// Whether it is lost.
    pub fn loss(&self, sender: &Agent, receiver: &Agent) -> Likelihood {
        self.likelihood(self.program.compiled.timing.loss_between(sender.id, receiver.id))
    }
}
