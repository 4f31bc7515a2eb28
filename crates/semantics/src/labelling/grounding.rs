//! Turns a formula about one state into gates, or into its value in a given state.

use std::ops::Range;
use std::rc::Rc;

use vgoal_syntax::formula::Formula;

use super::normal_form::{Every, Node, Part, Reader};
use super::{Input, Labelling, Lit, Probe, StepProbe};
use crate::compiled::{Address, Compiled};
use crate::hashing::{Map, Set};
use crate::index::{Slot, Symbol};
use crate::lowered::{Binder, Expression, Proposition, PropositionKind, Quantified};
use crate::value::Value;
use crate::whole::Undefined;

/// A gate takes memory, so it counts as this many comparisons.
pub(super) const GATE_COST: usize = 8;

/// A quantifier, by its address, and the values of the variables that a part of it depends on.
type Key = (usize, Vec<Symbol>);

/// The value of each input in one state.
type Inputs<'p> = Box<dyn Fn(&Input) -> bool + 'p>;

pub(crate) struct Grounder<'p> {
    pub(crate) compiled: &'p Compiled,
    /// By id, whether each agent takes part.
    is_present: Vec<bool>,
    pub(crate) labelling: Labelling,
    /// By slot.
    pub(crate) values: Vec<Symbol>,
    /// With this, every lit is a constant.
    pub(crate) state: Option<Inputs<'p>>,
    /// The work that is left. At 0, all results are void.
    pub(crate) budget: usize,
    /// Whether some number was too large to compute.
    pub(crate) has_overflowed: bool,
    /// Whether the atoms that can never hold count as false.
    drops_impossible_atoms: bool,
    /// The parts, by address, whose work has been estimated.
    estimated: Set<usize>,
    /// The stretches of a domain in which a guard is false.
    unguarded: Map<Key, Rc<[Range<usize>]>>,
    /// The lit for each value, as the leaves of a binary tree of conjunctions.
    trees: Map<Key, Rc<[Lit]>>,
}

impl<'p> Grounder<'p> {
    pub(crate) fn new(compiled: &'p Compiled, positions: &[Option<usize>]) -> Self {
        Self::among(compiled, positions.iter().map(Option::is_some).collect())
    }

    fn among(compiled: &'p Compiled, is_present: Vec<bool>) -> Self {
        Self {
            compiled,
            is_present,
            labelling: Labelling::default(),
            values: Vec::new(),
            state: None,
            budget: usize::MAX,
            has_overflowed: false,
            drops_impossible_atoms: false,
            estimated: Set::default(),
            unguarded: Map::default(),
            trees: Map::default(),
        }
    }

    /// A fresh one, for which the atoms that can never hold are false.
    pub(crate) fn without_impossible_atoms(&self) -> Self {
        Self { drops_impossible_atoms: true, ..Self::among(self.compiled, self.is_present.clone()) }
    }

    /// Whether its domain is empty, or each value names an agent that is left out.
    pub(crate) fn has_no_value(&mut self, variable: &Binder) -> bool {
        let is_own =
            |term: &&Expression| term.variables().iter().all(|&slot| slot == variable.slot);
        self.domain(variable).iter().all(|&value| {
            self.assign(variable.slot, value);
            variable.agents.iter().filter(is_own).any(|term| self.is_left_out(term))
        })
    }

    pub(crate) fn spend(&mut self, work: usize) -> bool {
        self.budget = self.budget.saturating_sub(work);
        self.budget > 0
    }

    pub(crate) fn domain(&self, variable: &Binder) -> &'p [Symbol] {
        &self.compiled.domains[variable.domain]
    }

    pub(crate) fn assign(&mut self, slot: Slot, value: Symbol) {
        self.values.resize(self.values.len().max(slot.0 as usize + 1), value);
        self.values[slot] = value;
    }

    pub(super) fn reader(&self) -> Reader {
        Reader { any_left_out: self.is_present.contains(&false) }
    }

    pub(crate) fn formula(&mut self, formula: &Formula<Proposition>) -> Lit {
        self.with(self.reader().formula(formula), Self::lit)
    }

    pub(crate) fn proposition(&mut self, proposition: &Proposition) -> Lit {
        match proposition.binders().is_empty() {
            false => self.with(self.reader().proposition(proposition), Self::lit),
            true => self.leaf(proposition),
        }
    }

    /// Gives each variable the first value with which a `forall` fails, or an `exists` holds, in
    /// the given state. Tells whether there are such values.
    pub(crate) fn find_instance(&mut self, quantified: &Quantified) -> bool {
        quantified.variables.iter().enumerate().all(|(index, variable)| {
            self.with(self.reader().within(quantified, index), |this, node| {
                this.domain(variable).iter().any(|&value| {
                    this.assign(variable.slot, value);
                    this.lit(node) == Lit::FALSE
                })
            })
        })
    }

    /// The keys of what is remembered mean something only while the node lives.
    pub(super) fn with<'f, T>(
        &mut self,
        node: Node<'f>,
        work: impl FnOnce(&mut Self, &Node<'f>) -> T,
    ) -> T {
        let result = work(self, &node.narrowed());
        self.estimated.clear();
        self.unguarded.clear();
        self.trees.clear();
        result
    }

    pub(super) fn defined<T>(&mut self, result: Result<T, Undefined>) -> Option<T> {
        self.has_overflowed |= matches!(result, Err(Undefined::TooLarge));
        result.ok()
    }

    fn symbol(&mut self, term: &Expression) -> Option<Symbol> {
        let vocabulary = &self.compiled.vocabulary;
        let value = term.evaluate(&vocabulary.fleets, &|slot| self.value(slot));
        self.defined(value)
            .map(|value| vocabulary.symbol(&value))
            .filter(|&symbol| symbol != vocabulary.absent())
    }

    pub(super) fn value(&self, slot: Slot) -> Value {
        self.compiled.vocabulary.value(self.values[slot])
    }

    pub(crate) fn agent(&mut self, term: &Expression) -> Option<usize> {
        match self.compiled.addresses.get(&self.symbol(term)?)? {
            Address::Agent(id) => Some(*id),
            Address::All | Address::AllOther => None,
        }
    }

    pub(crate) fn is_left_out(&mut self, term: &Expression) -> bool {
        self.agent(term).is_some_and(|id| !self.is_present[id])
    }

    /// What an atom asks. There is nothing to ask if one of its terms has no value.
    pub(crate) fn input(&mut self, proposition: &Proposition) -> Option<Input> {
        match &proposition.kind {
            PropositionKind::System(label) => Some(Input::System(*label)),
            PropositionKind::Deadlock => Some(Input::Deadlock),
            PropositionKind::View { .. }
                if self.drops_impossible_atoms
                    && self.compiled.impossible_atoms.contains(&*proposition.text) =>
            {
                None
            }
            PropositionKind::View { agent, wanted, predicate, arguments } => {
                let id = self.agent(agent).filter(|&id| self.is_present[id])?;
                let symbols: Vec<Symbol> =
                    arguments.iter().map(|term| self.symbol(term)).collect::<Option<_>>()?;
                let atom = self.compiled.vocabulary.atom(*predicate, symbols.into_iter());
                Some(Input::Agent(id, Probe::Sees(if *wanted { atom.wanted() } else { atom })))
            }
            PropositionKind::Does { .. }
            | PropositionKind::Comparison(_)
            | PropositionKind::Counting(_)
            | PropositionKind::Quantified(_)
            | PropositionKind::Bounded(_) => None,
        }
    }

    /// The name of the label of steps for `does-`. There is none if one of its terms has no value.
    pub(crate) fn step_label(&mut self, proposition: &Proposition) -> Option<String> {
        let PropositionKind::Does { agent, actions, arguments } = &proposition.kind else {
            return None;
        };
        let id = self.agent(agent).filter(|&id| self.is_present[id])?;
        let symbols: Vec<Symbol> =
            arguments.iter().map(|term| self.symbol(term)).collect::<Option<_>>()?;
        let vocabulary = &self.compiled.vocabulary;
        let (text, probe) = if symbols.is_empty() {
            (vocabulary.predicate_name(actions[0]).to_owned(), StepProbe::DoesAny(actions.clone()))
        } else {
            let action = vocabulary.atom(actions[0], symbols.into_iter());
            (vocabulary.text(action), StepProbe::Does(action))
        };
        let name = format!("{}.does-{text}", vocabulary.name(self.compiled.agent_names[id]));
        self.labelling.steps.insert(name.clone(), (id, probe));
        Some(name)
    }

    fn leaf(&mut self, proposition: &Proposition) -> Lit {
        if let PropositionKind::Comparison(comparison) = &proposition.kind {
            let holds = comparison.evaluate(
                &self.compiled.vocabulary.fleets,
                &|slot| self.value(slot),
                &[],
            );
            return Lit::constant(self.defined(holds) == Some(true));
        }
        self.spend(GATE_COST);
        match (self.input(proposition), &self.state) {
            (None, _) => Lit::FALSE,
            (Some(input), Some(holds)) => Lit::constant(holds(&input)),
            (Some(input), None) => self.labelling.input(input),
        }
    }

    fn and(&mut self, inputs: Vec<Lit>) -> Lit {
        let lit = self.labelling.and(&inputs);
        self.pay_for(lit, 1)
    }

    /// A constant needs none of the gates.
    fn pay_for(&mut self, lit: Lit, gates: usize) -> Lit {
        self.spend(gates * if lit > Lit::TRUE { GATE_COST } else { 1 });
        lit
    }

    pub(super) fn lit(&mut self, node: &Node<'_>) -> Lit {
        if !self.spend(1) {
            return Lit::FALSE;
        }
        match node {
            Node::Leaf(proposition) => self.leaf(proposition),
            Node::Counting(counting, counted) => self.counting(counting, counted),
            Node::LeftOut(term) => Lit::constant(self.is_left_out(term)),
            Node::Not(operand) => !self.lit(operand),
            Node::Or(all) => {
                let negated = all.iter().map(|operand| !self.lit(operand)).collect();
                !self.and(negated)
            }
            Node::Iff(both) => {
                let [a, b] = [&both[0], &both[1]].map(|side| self.lit(side));
                let lit = self.labelling.iff(a, b);
                self.pay_for(lit, 3)
            }
            Node::Every(every) => self.every(every),
            Node::Forall(..) => unreachable!("the node has been narrowed"),
        }
    }

    /// `a != b` leaves two stretches of values, and each takes a few gates of one shared tree.
    fn every(&mut self, every: &Rc<Every<'_>>) -> Lit {
        let stretches = self.unguarded(every);
        if stretches.is_empty() {
            return Lit::TRUE;
        }
        let tree = self.tree(every);
        if self.budget == 0 {
            return Lit::FALSE;
        }
        let mut inputs = Vec::new();
        for stretch in stretches.iter() {
            let leaves = tree.len() / 2;
            let (mut start, mut end) = (leaves + stretch.start, leaves + stretch.end);
            while start < end {
                inputs.extend((start % 2 == 1).then(|| tree[start]));
                inputs.extend((end % 2 == 1).then(|| tree[end - 1]));
                (start, end) = (start.div_ceil(2), end / 2);
            }
        }
        self.spend(inputs.len() / 2);
        self.and(inputs)
    }

    fn key(&self, every: &Rc<Every<'_>>, part: &Part<'_>) -> Key {
        (Rc::as_ptr(every).addr(), part.outer.iter().map(|&slot| self.values[slot]).collect())
    }

    /// A lower bound on the instances within a node that has not been met before, if it is
    /// evaluated for all values of the `free` variables, which come with the sizes of their domains.
    fn least_work(&self, node: &Node<'_>, free: &[(Slot, usize)]) -> usize {
        let most = |nodes: &[Node<'_>]| nodes.iter().map(|node| self.least_work(node, free)).max();
        match node {
            Node::Leaf(_) | Node::Counting(..) | Node::LeftOut(_) | Node::Forall(..) => 0,
            Node::Not(operand) => self.least_work(operand, free),
            Node::Or(all) => most(all).unwrap_or(0),
            Node::Iff(both) => most(&both[..]).unwrap_or(0),
            Node::Every(every) => {
                let size = self.domain(every.variable).len();
                let instances = |part: &Part<'_>| {
                    let size_of = |slot| Some(free.iter().rfind(|(other, _)| other == slot)?.1);
                    part.outer.iter().filter_map(size_of).fold(size, usize::saturating_mul)
                };
                // A guard that always holds would spare the rest.
                if size == 0 || !matches!(&every.guard.node, Node::Or(all) if all.is_empty()) {
                    return instances(&every.guard);
                }
                let free = [free, &[(every.variable.slot, size)]].concat();
                instances(&every.rest).max(self.least_work(&every.rest.node, &free))
            }
        }
    }

    fn each_value(&mut self, variable: &Binder, part: &Part<'_>) -> Vec<Lit> {
        let free = [(variable.slot, self.domain(variable).len())];
        let is_new = self.estimated.insert(std::ptr::from_ref(part).addr());
        if is_new && free[0].1 > 0 && self.least_work(&part.node, &free) > self.budget {
            self.budget = 0;
        }
        if self.budget == 0 {
            return Vec::new();
        }
        // Quantifiers have changed places, so the slot may be in use further out.
        let outer = self.values.get(variable.slot.0 as usize).copied();
        let domain = self.domain(variable);
        let instance = |&value: &Symbol| {
            self.assign(variable.slot, value);
            self.lit(&part.node)
        };
        let lits = domain.iter().map(instance).collect();
        outer.into_iter().for_each(|value| self.assign(variable.slot, value));
        lits
    }

    fn unguarded(&mut self, every: &Rc<Every<'_>>) -> Rc<[Range<usize>]> {
        let key = self.key(every, &every.guard);
        if let Some(known) = self.unguarded.get(&key) {
            return known.clone();
        }
        let mut stretches = Vec::new();
        let mut start = 0;
        for equal in self.each_value(every.variable, &every.guard).chunk_by(|a, b| a == b) {
            stretches.extend((equal[0] == Lit::FALSE).then_some(start..start + equal.len()));
            start += equal.len();
        }
        self.unguarded.entry(key).or_insert(stretches.into()).clone()
    }

    fn tree(&mut self, every: &Rc<Every<'_>>) -> Rc<[Lit]> {
        let key = self.key(every, &every.rest);
        if let Some(known) = self.trees.get(&key) {
            return known.clone();
        }
        let mut tree = self.each_value(every.variable, &every.rest).repeat(2);
        for parent in (1..tree.len() / 2).rev() {
            tree[parent] = self.and(tree[2 * parent..][..2].to_vec());
        }
        self.trees.entry(key).or_insert(tree.into()).clone()
    }
}
