//! The events of one cycle: they revise beliefs and goals, in file order.

use std::ops::ControlFlow;

use vgoal_syntax::Warning;

use super::Runner;
use crate::rules::book::{Event, Verb};
use crate::rules::facts::revised;
use crate::vocabulary::Symbol;
use crate::{Agent, Atom, Cycle, LimitError, Message, Mind};

#[derive(Default)]
pub(super) struct Revisions {
    inserted: Vec<Atom>,
    deleted: Vec<Atom>,
    adopted: Vec<Atom>,
    dropped: Vec<Atom>,
    /// Deletions and drops of what this cycle added, with their rules.
    in_vain: Vec<(Warning, usize, Atom)>,
    /// The conclusions of the rule at hand.
    listed: Vec<Atom>,
}

impl Runner<'_> {
    /// Gives `beliefs'` and `goals'`.
    pub(super) fn run_events(
        &mut self,
        agent: &Agent,
        mind: &Mind,
        inbox: &[Message],
        cycle: &mut Cycle,
    ) -> Result<Mind, LimitError> {
        let Revisions { inserted, deleted, adopted, dropped, .. } = &mut self.revisions;
        [inserted, deleted, adopted, dropped].into_iter().for_each(Vec::clear);
        self.revisions.in_vain.clear();
        let core = self.core;
        'events: for event in &core.book.events {
            if event.plan.needs & !self.work.present != 0 {
                continue;
            }
            let Some(mood) = event.trigger else {
                match self.run_event(event, None, agent, mind, cycle)? {
                    ControlFlow::Break(()) => break,
                    ControlFlow::Continue(()) => continue,
                }
            };
            for message in inbox.iter().filter(|message| message.mood == mood) {
                let trigger = (core.agent_symbols[message.sender], message.atom);
                if self.run_event(event, Some(trigger), agent, mind, cycle)?.is_break() {
                    break 'events;
                }
            }
        }
        let Revisions { inserted, deleted, adopted, dropped, in_vain, .. } = &self.revisions;
        for &(kind, rule, atom) in in_vain {
            let meant_to_stay = match kind {
                Warning::InsertThenDelete => self.work.contains(atom),
                _ => self.aims.contains(atom) || cycle.clears_queue,
            };
            if !meant_to_stay {
                self.observations.note(&core.vocabulary, kind, rule, atom);
            }
        }
        let goals =
            if cycle.clears_queue { Vec::new() } else { revised(&mind.goals, dropped, adopted) };
        Ok(Mind { beliefs: revised(&mind.beliefs, deleted, inserted), goals })
    }

    #[inline]
    fn run_event(
        &mut self,
        event: &Event,
        trigger: Option<(Symbol, Atom)>,
        agent: &Agent,
        mind: &Mind,
        cycle: &mut Cycle,
    ) -> Result<ControlFlow<()>, LimitError> {
        let rule = event.plan.rule;
        self.matcher.out.clear();
        if !self.matcher.run(&event.plan, &self.work, trigger.as_slice())? {
            return Ok(ControlFlow::Continue(()));
        }
        match event.verb {
            Verb::Send(mood) => self.send_conclusions(agent, mood, rule, cycle)?,
            Verb::DropAll => {
                self.record(rule, event.verb, None);
                self.aims.reset(&[]);
                self.work.remove_wanted();
                let Revisions { adopted, dropped, in_vain, .. } = &mut self.revisions;
                dropped.extend(&mind.goals);
                in_vain.extend(adopted.iter().map(|&atom| (Warning::AdoptThenDrop, rule, atom)));
            }
            Verb::DeleteAll | Verb::DropAllGoals => {
                self.record(rule, event.verb, None);
                let own = |atom: &&Atom| agent.is_service || !self.program.is_shared(**atom);
                self.revisions.deleted.extend(mind.beliefs.iter().rev().filter(own));
                cycle.clears_queue = event.verb == Verb::DropAllGoals;
                return Ok(ControlFlow::Break(()));
            }
            Verb::Adopt if agent.is_service => {}
            Verb::Insert | Verb::Delete | Verb::Adopt | Verb::Drop => {
                self.carry_out_each(event, trigger)?
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    fn carry_out_each(
        &mut self,
        event: &Event,
        trigger: Option<(Symbol, Atom)>,
    ) -> Result<(), LimitError> {
        self.sort_conclusions();
        std::mem::swap(&mut self.revisions.listed, &mut self.matcher.out);
        for index in 0..self.revisions.listed.len() {
            let atom = self.revisions.listed[index];
            if let Some(recheck) = event.recheck.as_ref().filter(|_| index > 0) {
                let seeds = [trigger.unwrap_or((0, atom)), (0, atom)];
                if !self.matcher.run(recheck, &self.work, &seeds)? {
                    continue;
                }
            }
            // Each change moves part of a sorted list.
            self.matcher.spend(self.work.atoms().len() / 64, event.plan.rule)?;
            if self.carry_out(event, atom) {
                self.record(event.plan.rule, event.verb, Some(atom));
            }
        }
        Ok(())
    }

    /// Tells whether anything was recorded.
    fn carry_out(&mut self, event: &Event, atom: Atom) -> bool {
        let Revisions { inserted, deleted, adopted, dropped, in_vain, .. } = &mut self.revisions;
        match event.verb {
            Verb::Insert if self.work.insert(atom) => inserted.push(atom),
            Verb::Adopt if !self.work.contains(atom) && self.aims.insert(atom) => {
                self.work.insert(atom.wanted());
                adopted.push(atom);
            }
            Verb::Delete => {
                deleted.push(atom);
                if self.work.remove(atom) && inserted.contains(&atom) {
                    in_vain.push((Warning::InsertThenDelete, event.plan.rule, atom));
                }
            }
            Verb::Drop => {
                dropped.push(atom);
                if self.aims.remove(atom) && adopted.contains(&atom) {
                    in_vain.push((Warning::AdoptThenDrop, event.plan.rule, atom));
                }
            }
            _ => return false,
        }
        true
    }
}
