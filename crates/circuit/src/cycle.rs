//! One agent's part of a step.

use std::collections::BTreeMap;

use vgoal_aig::Lit;
use vgoal_semantics::symbolic::{Likelihood, Rule};
use vgoal_syntax::ast::{Fault, Mood};

use crate::GroundError;
use crate::bits::{Link, Local, Places, Set};
use crate::builder::{Builder, Matches, Mishap};
use crate::turns::{Sending, TurnLits};

/// Which step is being built.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Mode {
    Real,
    /// The step that `deadlock` asks about: in lockstep, and right only if no action is enabled.
    Still,
}

pub(crate) struct TurnResult {
    /// Before the agent turns to its queue. The inbox has the messages that stay.
    pub(crate) after: Local,
    /// In order, with repeats.
    pub(crate) sent: Vec<Sending>,
    pub(crate) has_enabled_action: Lit,
}

impl Builder<'_> {
    /// `known` is the model of the agent's beliefs.
    pub(crate) fn turn(
        &mut self,
        position: usize,
        local: &Local,
        known: &Set,
        mode: Mode,
    ) -> Result<TurnResult, GroundError> {
        self.symbolic.refuel();
        let agent = &self.program.agents()[position];
        let waiting =
            if mode == Mode::Real { self.symbolic.waiting(agent) } else { Likelihood::Never };
        let runs = !self.strikes(waiting, Mishap::Wait(position));
        let is_halted = self.believes_any(known, self.program.fault_atoms(Fault::Halt));
        let is_active = self.gates.and(runs, !is_halted);
        let (taken, kept) = self.take_mail(position, &local.inbox, runs, mode);

        if mode == Mode::Real {
            let links = kept.iter().flat_map(|(&from, places)| {
                places.iter().flatten().map(move |&(letter, stays)| (from, letter, stays))
            });
            let (waits, kept) = (!runs, links.collect());
            self.turns[position] = TurnLits { waits, kept, ..TurnLits::default() };
        }

        let (aims, view) = self.view(known, &local.goals)?;
        let mut sent = Vec::new();
        let enabled = self.deliberate(position, local, &view, is_active, &mut sent)?;
        let has_enabled_action = self.gates.any(enabled.conditions.iter().copied());
        let revised =
            self.run_events(position, local, (aims, view), &taken, is_active, &mut sent)?;
        let beliefs = match mode {
            Mode::Real => self.run_effects(position, &enabled, revised.beliefs)?,
            Mode::Still => revised.beliefs,
        };

        let halts = self.gates.and(runs, is_halted);
        let gives_up = self.gates.or(halts, revised.gives_up);
        let goals = self.goals_left(revised.goals, &beliefs, is_active, gives_up)?;
        let mut queued: Vec<_> = local
            .queued
            .iter()
            .map(|&(count, lit)| (count, self.gates.and(lit, !gives_up)))
            .collect();
        queued.push((0, gives_up));
        Ok(TurnResult {
            after: Local { beliefs, goals, queued, inbox: kept },
            sent,
            has_enabled_action,
        })
    }

    /// The messages that the agent takes, and those that stay.
    fn take_mail(
        &mut self,
        to: usize,
        inbox: &BTreeMap<usize, Places>,
        runs: Lit,
        mode: Mode,
    ) -> (BTreeMap<usize, Places>, BTreeMap<usize, Places>) {
        let agents = self.program.agents();
        let [mut taken, mut kept] = [inbox.clone(), inbox.clone()];
        for ((&from, taken), kept) in taken.iter_mut().zip(kept.values_mut()) {
            let delay = if mode == Mode::Real {
                self.symbolic.delay(&agents[from], &agents[to])
            } else {
                Likelihood::Never
            };
            let mut is_taken = runs;
            for (place, (taken, kept)) in taken.iter_mut().zip(kept).enumerate() {
                let is_late = self.strikes(delay, Mishap::Late(Link { to, from }, place));
                is_taken = self.gates.and(is_taken, !is_late);
                taken.iter_mut().for_each(|(_, lit)| *lit = self.gates.and(*lit, is_taken));
                kept.iter_mut().for_each(|(_, lit)| *lit = self.gates.and(*lit, !is_taken));
            }
        }
        (taken, kept)
    }

    /// Constraints, and then actions or else messages. It gives the enabled actions.
    fn deliberate(
        &mut self,
        position: usize,
        local: &Local,
        view: &Set,
        is_active: Lit,
        sent: &mut Vec<Sending>,
    ) -> Result<Set, GroundError> {
        let agent = &self.program.agents()[position];
        let rules = self.rules.clone();
        let has_goals = self.gates.any(local.goals.conditions.iter().copied());
        let thinks =
            if agent.can_have_goals() { self.gates.and(is_active, has_goals) } else { is_active };
        let mut constrained = view.clone();
        for (atom, holds) in self.conclude(&rules.constraints, view, thinks)?.iter() {
            self.gates.add(&mut constrained, atom, holds);
        }
        let mut enabled = Set::default();
        let mut is_free = thinks;
        let tiers: &[&[Rule<'_>]] =
            if agent.is_service() { &[] } else { &[&rules.guarded_actions, &rules.other_actions] };
        for tier in tiers {
            let actions = self.conclude(tier, &constrained, is_free)?;
            actions.iter().for_each(|(action, holds)| self.gates.add(&mut enabled, action, holds));
            let any = self.gates.any(actions.conditions);
            is_free = self.gates.and(is_free, !any);
        }
        for &(mood, rule) in &rules.messages {
            let matches = self.matches(rule, &constrained, is_free, (None, &[]))?;
            self.send(position, mood, matches, sent);
        }
        Ok(enabled)
    }

    /// Each match has an address and an atom.
    pub(crate) fn send(
        &mut self,
        position: usize,
        mood: Mood,
        mut matches: Matches,
        sent: &mut Vec<Sending>,
    ) {
        matches.sort_by(|(a, _), (b, _)| {
            a[0].cmp(&b[0]).then_with(|| self.symbolic.text_order(a[1], b[1]))
        });
        for (outputs, holds) in matches {
            let receivers = self.symbolic.receivers(&self.program.agents()[position], outputs[0]);
            let batch = sent.len();
            sent.extend(
                receivers
                    .into_iter()
                    .map(|to| Sending { mail: (to, (mood, outputs[1]), holds), batch }),
            );
        }
    }

    fn goals_left(
        &mut self,
        mut goals: Set,
        beliefs: &Set,
        is_active: Lit,
        gives_up: Lit,
    ) -> Result<Set, GroundError> {
        let has_goals = self.gates.any(goals.conditions.iter().copied());
        if has_goals == Lit::FALSE {
            return Ok(goals);
        }
        let is_tested = self.gates.all([is_active, has_goals, !gives_up]);
        let model = self.model(beliefs, is_tested)?;
        for (&goal, stays) in goals.atoms.iter().zip(&mut goals.conditions) {
            let is_achieved = self.gates.and(is_active, self.believes(&model, goal));
            *stays = self.gates.all([*stays, !is_achieved, !gives_up]);
        }
        Ok(goals)
    }

    /// Where the agent has no goals, it takes up the next base, or one of its choice. It gives
    /// the index of each base, with when that is taken.
    pub(crate) fn turn_to_queue(
        &mut self,
        position: usize,
        local: &mut Local,
    ) -> Vec<(usize, Lit)> {
        let mut bases = Vec::new();
        let agent = &self.program.agents()[position];
        let has_goals = self.gates.any(local.goals.conditions.iter().copied());
        let mut queued: BTreeMap<usize, Lit> = BTreeMap::new();
        let mut arrive = |this: &mut Self, count, lit| {
            let known = queued.entry(count).or_default();
            *known = this.gates.or(*known, lit);
        };
        for (count, lit) in std::mem::take(&mut local.queued) {
            if count == 0 {
                arrive(self, 0, lit);
                continue;
            }
            let [stays, turns] = [has_goals, !has_goals].map(|case| self.gates.and(lit, case));
            arrive(self, count, stays);
            // Stopping for good comes last, so that an ordinary run goes on.
            let mut moves: Vec<_> = agent.next_goals(count).collect();
            moves.rotate_left(1);
            for (&(base, left), is_picked) in
                moves.iter().zip(self.pick(position, &vec![turns; moves.len()]))
            {
                arrive(self, left, is_picked);
                bases.extend(base.map(|base| (base, is_picked)));
                for &goal in base.iter().flat_map(|&base| agent.goals()[base].atoms()) {
                    self.gates.add(&mut local.goals, goal, is_picked);
                }
            }
        }
        local.queued = queued.into_iter().collect();
        bases
    }
}
