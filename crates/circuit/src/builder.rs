//! What all parts of the grounding share: the gates, the inputs, and the instances of rules.

use std::rc::Rc;

use fasthash::FxHashMap;
use vgoal_aig::{Circuit, InputKind, Lit};
use vgoal_semantics::symbolic::{Given, Likelihood, Rule, Rules, Symbolic};
use vgoal_semantics::{Atom, Message, Program};

use crate::GroundError;
use crate::bits::{Letter, Link, Set};
use crate::instances::Collector;
use crate::pace::Pace;
use crate::turns::TurnLits;

/// Where only possibilities count, it stands for every value that is no constant.
pub(crate) const UNKNOWN: Lit = Lit::of_node(1);
/// A circuit of this size takes about a gigabyte with its solvers.
pub(crate) const MAX_GATES: usize = 6_000_000;

/// A hiccup that an input decides.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Mishap {
    Wait(usize),
    /// Of the message at this place.
    Late(Link, usize),
    Lost(Link, Letter),
}

pub(crate) struct Gates {
    pub(crate) circuit: Circuit,
    /// Without this no gate is made, and each would be [`UNKNOWN`].
    is_real: bool,
    /// The gates that were asked for.
    work: usize,
}

impl Gates {
    pub(crate) fn and(&mut self, a: Lit, b: Lit) -> Lit {
        match (a.min(b), a.max(b)) {
            (Lit::FALSE, _) => Lit::FALSE,
            (Lit::TRUE, other) => other,
            _ if self.is_real => self.circuit.aig.and(a, b),
            _ => {
                self.work += 1;
                UNKNOWN
            }
        }
    }

    pub(crate) fn or(&mut self, a: Lit, b: Lit) -> Lit {
        let either = !self.and(!a, !b);
        if self.is_real || either <= Lit::TRUE { either } else { UNKNOWN }
    }

    pub(crate) fn mux(&mut self, condition: Lit, then: Lit, otherwise: Lit) -> Lit {
        match condition {
            _ if self.is_real => self.circuit.aig.mux(condition, then, otherwise),
            Lit::TRUE => then,
            Lit::FALSE => otherwise,
            _ if then == otherwise => then,
            _ => UNKNOWN,
        }
    }

    pub(crate) fn all(&mut self, operands: impl IntoIterator<Item = Lit>) -> Lit {
        match self.is_real {
            true => self.circuit.aig.all(&Vec::from_iter(operands)),
            false => operands.into_iter().fold(Lit::TRUE, |all, operand| self.and(all, operand)),
        }
    }

    pub(crate) fn any(&mut self, operands: impl IntoIterator<Item = Lit>) -> Lit {
        !self.all(operands.into_iter().map(|operand| !operand))
    }

    /// Lets an atom be in a set under one more condition.
    pub(crate) fn add(&mut self, set: &mut Set, atom: Atom, condition: Lit) {
        let either = self.or(set.get(atom), condition);
        set.set(atom, either);
    }

    /// Keeps it out under a condition.
    pub(crate) fn remove(&mut self, set: &mut Set, atom: Atom, condition: Lit) {
        let stays = self.and(set.get(atom), !condition);
        set.set(atom, stays);
    }

    fn input(&mut self, name: impl FnOnce() -> String, kind: InputKind, owner: usize) -> Lit {
        if self.is_real { self.circuit.add_input(name(), kind, owner) } else { UNKNOWN }
    }
}

/// What a rule concludes, and when.
pub(crate) type Matches = Vec<(Vec<Atom>, Lit)>;

pub(crate) struct Builder<'p> {
    pub(crate) program: &'p Program,
    pub(crate) symbolic: Symbolic<'p>,
    pub(crate) rules: Rc<Rules<'p>>,
    pub(crate) gates: Gates,
    /// The index of the input for each hiccup.
    pub(crate) mishaps: FxHashMap<Mishap, usize>,
    /// By position, what each agent does in the real step.
    pub(crate) turns: Vec<TurnLits>,
    /// The conditions under which the rules have no defined result.
    pub(crate) errors: Vec<Lit>,
    pub(crate) pace: Pace<'p>,
}

impl<'p> Builder<'p> {
    pub(crate) fn new(
        program: &'p Program,
        is_stopped: &'p dyn Fn() -> bool,
    ) -> Result<Self, GroundError> {
        let symbolic = Symbolic::new(program);
        Ok(Self {
            program,
            rules: Rc::new(symbolic.rules()?),
            symbolic,
            gates: Gates { circuit: Circuit::default(), is_real: true, work: 0 },
            mishaps: FxHashMap::default(),
            turns: program.agents().iter().map(|_| TurnLits::default()).collect(),
            errors: Vec::new(),
            pace: Pace::new(is_stopped),
        })
    }

    /// One that only finds out which bits are constant.
    pub(crate) fn for_possibilities(
        program: &'p Program,
        is_stopped: &'p dyn Fn() -> bool,
    ) -> Result<Self, GroundError> {
        let mut builder = Self::new(program, is_stopped)?;
        builder.gates.is_real = false;
        Ok(builder)
    }

    pub(crate) fn is_real(&self) -> bool {
        self.gates.is_real
    }

    pub(crate) fn check_limits(&self) -> Result<(), GroundError> {
        if self.gates.circuit.aig.nodes().len() > MAX_GATES || self.gates.work > 10 * MAX_GATES {
            Err(GroundError::TooLarge)
        } else {
            self.pace.check()
        }
    }

    /// The matches of a rule that is run under the condition `guard`. Equal conclusions come once.
    pub(crate) fn matches(
        &mut self,
        rule: Rule<'_>,
        facts: &Set,
        guard: Lit,
        (trigger, given): (Option<Message>, &[Given]),
    ) -> Result<Matches, GroundError> {
        let Self { symbolic, gates, errors, pace, .. } = self;
        if guard == Lit::FALSE {
            return Ok(Matches::new());
        }
        let (found, paced) = (Matches::new(), Ok(()));
        let mut collector = Collector { gates, errors, pace, facts, guard, found, paced };
        symbolic.instances(rule, &facts.atoms, trigger, given, &mut collector)?;
        let Collector { mut found, paced, .. } = collector;
        paced?;
        self.check_limits()?;
        found.sort_by(|(a, _), (b, _)| a.cmp(b));
        let mut merged = Matches::new();
        for equal in found.chunk_by_mut(|(a, _), (b, _)| a == b) {
            let some = self.gates.any(equal.iter().map(|(_, holds)| *holds));
            merged.push((std::mem::take(&mut equal[0].0), self.gates.and(guard, some)));
        }
        Ok(merged)
    }

    /// All that some rules conclude from the same facts.
    pub(crate) fn conclude(
        &mut self,
        rules: &[Rule<'_>],
        facts: &Set,
        guard: Lit,
    ) -> Result<Set, GroundError> {
        let mut concluded = Set::default();
        for &rule in rules {
            for (atoms, holds) in self.matches(rule, facts, guard, (None, &[]))? {
                atoms.into_iter().for_each(|atom| self.gates.add(&mut concluded, atom, holds));
            }
        }
        Ok(concluded)
    }

    /// Whether a hiccup strikes.
    pub(crate) fn strikes(&mut self, likelihood: Likelihood, mishap: Mishap) -> Lit {
        if likelihood != Likelihood::Sometimes {
            return Lit::constant(likelihood == Likelihood::Always);
        }
        if let Some(&input) = self.mishaps.get(&mishap) {
            return self.gates.circuit.inputs[input].lit;
        }
        let program = self.program;
        let name = |position: usize| program.agents()[position].name();
        let text = || match mishap {
            Mishap::Wait(agent) => format!("{}.waits", name(agent)),
            Mishap::Late(link, place) => {
                format!("{}->{}[{place}].late", name(link.from), name(link.to))
            }
            Mishap::Lost(link, (mood, atom)) => {
                format!("{}->{}{mood}{}.lost", name(link.from), name(link.to), program.text(atom))
            }
        };
        let lit = match mishap {
            Mishap::Wait(agent) => self.gates.input(text, InputKind::Pause, agent),
            Mishap::Late(link, _) | Mishap::Lost(link, _) => {
                self.gates.input(text, InputKind::Disturbance, link.from)
            }
        };
        if self.gates.is_real {
            self.mishaps.insert(mishap, self.gates.circuit.inputs.len() - 1);
        }
        lit
    }

    /// Picks exactly one of the options that are open, if any is. With all inputs 0 it is the first.
    pub(crate) fn pick(&mut self, position: usize, open: &[Lit]) -> Vec<Lit> {
        let mut any_later = vec![Lit::FALSE; open.len()];
        for index in (1..open.len()).rev() {
            any_later[index - 1] = self.gates.or(any_later[index], open[index]);
        }
        let mut is_taken = Lit::FALSE;
        let mut picks = Vec::new();
        for (&is_open, any_later) in open.iter().zip(any_later) {
            let number = self.gates.circuit.inputs.len();
            let name =
                || format!("{}.passes_over#{number}", self.program.agents()[position].name());
            let passes = if is_open == Lit::FALSE || any_later == Lit::FALSE {
                Lit::FALSE
            } else {
                self.gates.input(name, InputKind::Choice, position)
            };
            let passed_over = self.gates.and(passes, any_later);
            let is_wanted = self.gates.and(is_open, !passed_over);
            picks.push(self.gates.and(is_wanted, !is_taken));
            is_taken = self.gates.or(is_taken, is_wanted);
        }
        picks
    }
}
