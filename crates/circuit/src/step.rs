//! The step of the whole system.

use std::collections::BTreeMap;

use vgoal_aig::Lit;
use vgoal_syntax::ast::Fault;

use crate::bits::{Bit, Bits, Link, Local, Places, Set, Symbols};
use crate::builder::Builder;
use crate::cycle::{Mode, TurnResult};
use crate::{Bounds, GroundError};

/// The state after all agents' turns.
#[derive(Default)]
pub(crate) struct Stepped {
    pub(crate) bits: Bits,
    /// For each link, that a message found no place.
    pub(crate) overflows: Vec<(Link, Lit)>,
    pub(crate) has_enabled_action: Lit,
    /// The first place of each message that may be sent, even if others always come before it.
    pub(crate) letters: Vec<Bit>,
}

/// The next state, whichever kind of step is due.
pub(crate) struct Next {
    pub(crate) bits: Bits,
    /// The bits that were taken for constant, each with when it does not stay.
    pub(crate) lost_constants: Bits,
    pub(crate) letters: Vec<Bit>,
    pub(crate) overflows: Vec<(Link, Lit)>,
    /// Whether it is a step in which the agents take turns.
    pub(crate) has_turns: Lit,
}

impl Builder<'_> {
    /// `known` has the model of each agent's beliefs.
    pub(crate) fn all_turns(
        &mut self,
        now: &Symbols,
        known: &[Set],
        bounds: &Bounds,
        mode: Mode,
    ) -> Result<Stepped, GroundError> {
        let mut turns = Vec::new();
        for (position, (local, known)) in now.agents.iter().zip(known).enumerate() {
            let mut turn = self.turn(position, local, known, mode)?;
            // An agent that turns to its queue has lost its goals, so that is no standstill anyway.
            if mode == Mode::Real {
                self.turns[position].bases = self.turn_to_queue(position, &mut turn.after);
            }
            turns.push(turn);
            self.check_limits()?;
        }
        let has_enabled_action = self.gates.any(turns.iter().map(|turn| turn.has_enabled_action));
        let mut stepped = Stepped { has_enabled_action, ..Stepped::default() };
        let minds: Vec<&Local> = turns.iter().map(|turn| &turn.after).collect();
        self.enter_minds(&minds, &now.shared, &mut stepped.bits);
        self.enter_mail(&turns, bounds, mode, &mut stepped)?;
        self.check_limits()?;
        Ok(stepped)
    }

    fn enter_minds(&mut self, minds: &[&Local], shared_before: &Set, bits: &mut Bits) {
        let agents = self.program.agents();
        let mut shared: BTreeMap<_, Vec<Lit>> = BTreeMap::new();
        let mut busy = Vec::new();
        for (position, local) in minds.iter().enumerate() {
            for (atom, holds) in local.beliefs.iter() {
                match self.symbolic.shares(&agents[position], atom) {
                    true => shared.entry(atom).or_default().push(holds),
                    false => _ = bits.insert(Bit::Belief(position, atom), holds),
                }
            }
            bits.extend(local.goals.iter().map(|(atom, holds)| (Bit::Goal(position, atom), holds)));
            for &(count, holds) in &local.queued {
                let known = bits.entry(Bit::Queued(position, count)).or_default();
                *known = self.gates.or(*known, holds);
            }
            busy.push(self.gates.any(local.goals.conditions.iter().copied()));
        }
        // It stays if nobody has lost it, and comes if anybody has gained it.
        for (atom, mut after) in shared {
            let before = shared_before.get(atom);
            after.retain(|&value| value != before || before > Lit::TRUE && !self.is_real());
            let [stays, comes] = [self.gates.all(after.clone()), self.gates.any(after)];
            bits.insert(Bit::Shared(atom), self.gates.mux(before, stays, comes));
        }
        bits.insert(Bit::Idle, !self.gates.any(busy));
    }

    fn enter_mail(
        &mut self,
        turns: &[TurnResult],
        bounds: &Bounds,
        mode: Mode,
        stepped: &mut Stepped,
    ) -> Result<(), GroundError> {
        let mut links: BTreeMap<Link, Vec<_>> = BTreeMap::new();
        for (position, turn) in turns.iter().enumerate() {
            for &from in turn.after.inbox.keys() {
                self.pace.tick()?;
                links.entry(Link { to: position, from }).or_default();
            }
            for sending in &turn.sent {
                self.pace.tick()?;
                links.entry(Link { to: sending.mail.0, from: position }).or_default().push(sending);
            }
        }
        let is_read = if self.program.is_endless() { Lit::TRUE } else { !stepped.bits[&Bit::Idle] };
        let none = Places::new();
        for (link, sent) in links {
            self.pace.tick()?;
            let mails = || sent.iter().map(|sending| sending.mail);
            let possible = mails().filter(|&(.., is_sent)| is_sent != Lit::FALSE);
            stepped.letters.extend(possible.map(|(_, letter, _)| Bit::Mail(link, 0, letter)));
            let kept = turns[link.to].after.inbox.get(&link.from).unwrap_or(&none);
            let capacity = if self.is_real() { bounds.capacity } else { 1 };
            let mut queue = self.deliver(link, kept, &sent, bounds.places(link, capacity), mode);
            // A link never holds a message twice. That would be a pigeonhole problem for a solver.
            if bounds.is_roomy(link) {
                let new = mails().filter(|&(_, letter, _)| !bounds.has_letter(link, letter));
                let is_new = self.gates.any(new.map(|(.., is_sent)| is_sent));
                queue.overflows = self.gates.and(queue.overflows, is_new);
            }
            stepped.overflows.push((link, self.gates.and(queue.overflows, is_read)));
            for (place, letters) in queue.places.into_iter().enumerate() {
                for (letter, is_there) in letters {
                    self.pace.tick()?;
                    stepped
                        .bits
                        .insert(Bit::Mail(link, place, letter), self.gates.and(is_there, is_read));
                }
            }
        }
        Ok(())
    }

    /// The state in which agents that choose their goals have chosen their first.
    fn first_state(&mut self, now: &Symbols) -> Bits {
        let mut bits = Bits::new();
        if now.starting != Lit::FALSE {
            let mut minds = now.agents.clone();
            for (position, mind) in minds.iter_mut().enumerate() {
                self.turn_to_queue(position, mind);
            }
            self.enter_minds(&Vec::from_iter(&minds), &now.shared, &mut bits);
        }
        bits
    }

    /// `causes` tell of each agent whether it believes a crash atom.
    fn crash_state(&self, causes: &[Lit]) -> Bits {
        let mut bits = Bits::from([(Bit::Crashed, Lit::TRUE), (Bit::Idle, Lit::TRUE)]);
        for (position, &is_cause) in causes.iter().enumerate() {
            bits.insert(Bit::Belief(position, self.symbolic.system_crash()), is_cause);
        }
        bits
    }

    pub(crate) fn models(&mut self, now: &Symbols, guard: Lit) -> Result<Vec<Set>, GroundError> {
        let model = |local: &Local| {
            self.pace.tick()?;
            self.symbolic.refuel();
            self.model(&local.beliefs, guard)
        };
        now.agents.iter().map(model).collect()
    }

    /// In the crash state, the constant bits keep their value and mean nothing.
    pub(crate) fn next_state(
        &mut self,
        bits: &Bits,
        now: &Symbols,
        bounds: &Bounds,
    ) -> Result<Next, GroundError> {
        let known = self.models(now, !now.crashed)?;
        let causes: Vec<Lit> = known
            .iter()
            .map(|local| self.believes_any(local, self.program.fault_atoms(Fault::Crash)))
            .collect();
        let believes_crash = self.gates.any(causes.iter().copied());
        let crashes = self.gates.all([believes_crash, !now.crashed, !now.starting]);
        let is_at_rest = if self.program.is_endless() { now.crashed } else { now.idle };
        let runs = self.gates.all([!believes_crash, !is_at_rest, !now.starting]);

        let errors_before = self.errors.len();
        let mut stepped = self.all_turns(now, &known, bounds, Mode::Real)?;
        let conditions = self.errors[errors_before..]
            .iter_mut()
            .chain(stepped.overflows.iter_mut().map(|(_, lit)| lit));
        conditions.for_each(|condition| *condition = self.gates.and(*condition, runs));

        if self.is_real() {
            let is_idle = stepped.bits[&Bit::Idle];
            self.gates.circuit.signals = vec![believes_crash];
            self.gates.circuit.signals.extend((!self.program.is_endless()).then_some(is_idle));
        }

        let (first, crashed) = (self.first_state(now), self.crash_state(&causes));
        let mut next = Next {
            bits: Bits::new(),
            lost_constants: Bits::new(),
            letters: stepped.letters,
            overflows: stepped.overflows,
            has_turns: runs,
        };
        for &bit in [bits, &stepped.bits, &first, &crashed].into_iter().flat_map(Bits::keys) {
            self.pace.tick()?;
            if next.bits.contains_key(&bit) {
                continue;
            }
            let of = |bits: &Bits| bits.get(&bit).copied().unwrap_or_default();
            let otherwise = self.gates.mux(now.starting, of(&first), of(bits));
            let mut value = self.gates.mux(runs, of(&stepped.bits), otherwise);
            if bounds.bits.get(&bit) != Some(&true) {
                value = self.gates.mux(crashes, of(&crashed), value);
            } else if value != Lit::TRUE {
                next.lost_constants.insert(bit, !value);
            }
            next.bits.insert(bit, value);
        }
        Ok(next)
    }
}
