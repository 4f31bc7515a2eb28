//! The events of one cycle: they revise beliefs and goals, in file order.

use std::ops::ControlFlow;

use super::{Cycle, Runner};
use crate::index::RuleId;
use crate::rules::book::{Edit, Event, Verb};
use crate::rules::facts::revised;
use crate::rules::plan::Given;
use crate::running::observations::Oddity;
use crate::{Agent, Atom, LimitError, Message, Mind};

#[derive(Default)]
pub(super) struct Revisions {
    inserted: Vec<Atom>,
    deleted: Vec<Atom>,
    adopted: Vec<Atom>,
    dropped: Vec<Atom>,
    /// Deletions of what this cycle inserted.
    deleted_in_vain: Vec<(RuleId, Atom)>,
    /// Drops of what it adopted.
    dropped_in_vain: Vec<(RuleId, Atom)>,
    /// The conclusions of the rule at hand.
    listed: Vec<Atom>,
}

impl Revisions {
    fn clear(&mut self) {
        self.inserted.clear();
        self.deleted.clear();
        self.adopted.clear();
        self.dropped.clear();
        self.deleted_in_vain.clear();
        self.dropped_in_vain.clear();
    }
}

impl Runner<'_> {
    /// Gives the revised beliefs and goals.
    pub(super) fn run_events(
        &mut self,
        agent: &Agent,
        mind: &Mind,
        inbox: &[Message],
        cycle: &mut Cycle,
    ) -> Result<Mind, LimitError> {
        self.revisions.clear();
        let compiled = self.compiled;
        'events: for event in &compiled.book.events {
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
                let trigger =
                    Given { sender: compiled.agent_names[message.sender], atom: message.atom };
                if self.run_event(event, Some(trigger), agent, mind, cycle)?.is_break() {
                    break 'events;
                }
            }
        }
        self.note_vain_removals(cycle);
        let Revisions { inserted, deleted, adopted, dropped, .. } = &self.revisions;
        let goals =
            if cycle.clears_queue { Vec::new() } else { revised(&mind.goals, dropped, adopted) };
        Ok(Mind { beliefs: revised(&mind.beliefs, deleted, inserted), goals })
    }

    /// An atom that was added once more after its removal is meant to stay.
    fn note_vain_removals(&mut self, cycle: &Cycle) {
        let vocabulary = &self.compiled.vocabulary;
        for &(rule, atom) in &self.revisions.deleted_in_vain {
            if !self.work.contains(atom) {
                self.observations.note(vocabulary, Oddity::InsertThenDelete(rule), atom);
            }
        }
        for &(rule, atom) in &self.revisions.dropped_in_vain {
            if !self.aims.contains(atom) && !cycle.clears_queue {
                self.observations.note(vocabulary, Oddity::AdoptThenDrop(rule), atom);
            }
        }
    }

    #[inline]
    fn run_event(
        &mut self,
        event: &Event,
        trigger: Option<Given>,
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
            Verb::Send(mood) => self.send_conclusions(agent, mood, &event.plan, cycle)?,
            Verb::DropAll => {
                self.journal.did(rule, event.verb, None);
                self.aims.reset(&[]);
                self.work.remove_wanted();
                let Revisions { adopted, dropped, dropped_in_vain, .. } = &mut self.revisions;
                dropped.extend(&mind.goals);
                dropped_in_vain.extend(adopted.iter().map(|&atom| (rule, atom)));
            }
            Verb::DeleteAll | Verb::DropAllGoals => {
                self.journal.did(rule, event.verb, None);
                let unshared =
                    mind.beliefs.iter().filter(|&&atom| !self.program.shares(agent, atom));
                // Removing from the end of a sorted list moves least.
                self.revisions.deleted.extend(unshared.rev());
                cycle.clears_queue = event.verb == Verb::DropAllGoals;
                return Ok(ControlFlow::Break(()));
            }
            Verb::Revise(Edit::Adopt) if !agent.can_have_goals() => {}
            Verb::Revise(edit) => self.carry_out_each(event, edit, trigger)?,
        }
        Ok(ControlFlow::Continue(()))
    }

    fn carry_out_each(
        &mut self,
        event: &Event,
        edit: Edit,
        trigger: Option<Given>,
    ) -> Result<(), LimitError> {
        self.sort_conclusions();
        std::mem::swap(&mut self.revisions.listed, &mut self.matcher.out);
        for index in 0..self.revisions.listed.len() {
            let atom = self.revisions.listed[index];
            if let Some(recheck) = event.recheck.as_ref().filter(|_| index > 0) {
                // Without a trigger the plan has one seed, and reads only the first of these.
                let seeds = [trigger.unwrap_or(atom.into()), atom.into()];
                if !self.matcher.run(recheck, &self.work, &seeds)? {
                    continue;
                }
            }
            // Each change moves part of a sorted list.
            self.matcher.spend(self.work.atoms().len() / 64, &event.plan)?;
            if self.carry_out(event.plan.rule, edit, atom) {
                self.journal.did(event.plan.rule, event.verb, Some(atom));
            }
        }
        Ok(())
    }

    /// Tells whether anything was recorded.
    fn carry_out(&mut self, rule: RuleId, edit: Edit, atom: Atom) -> bool {
        let revisions = &mut self.revisions;
        match edit {
            Edit::Insert => {
                if !self.work.insert(atom) {
                    return false;
                }
                revisions.inserted.push(atom);
            }
            Edit::Adopt => {
                if self.work.contains(atom) || !self.aims.insert(atom) {
                    return false;
                }
                self.work.insert(atom.wanted());
                revisions.adopted.push(atom);
            }
            Edit::Delete => {
                revisions.deleted.push(atom);
                if self.work.remove(atom) && revisions.inserted.contains(&atom) {
                    revisions.deleted_in_vain.push((rule, atom));
                }
            }
            Edit::Drop => {
                revisions.dropped.push(atom);
                if self.aims.remove(atom) && revisions.adopted.contains(&atom) {
                    revisions.dropped_in_vain.push((rule, atom));
                }
            }
        }
        true
    }
}
