//! The events of one cycle: they revise beliefs and goals, in file order.

use std::ops::ControlFlow;

use super::{Cycle, Runner};
use crate::index::RuleId;
use crate::rules::event::{Edit, Event, Verb};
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
        self.matcher.out.clear();
        if !self.matcher.run(&event.plan, &self.work, trigger.as_slice())? {
            return Ok(ControlFlow::Continue(()));
        }
        let width = event.plan.outputs.len();
        if width == 0 || self.matcher.out.len() == width {
            let list = std::mem::take(&mut self.matcher.out);
            let flow = self.carry_out_list(event, &list, agent, mind, cycle);
            self.matcher.out = list;
            return flow;
        }
        let listed = std::mem::take(&mut self.matcher.out);
        let mut lists = Vec::from_iter(listed.chunks(width));
        lists.sort_unstable_by(|a, b| event.order(&self.compiled.vocabulary, a, b));
        lists.dedup();
        let mut seeds = Vec::new();
        for (index, list) in lists.into_iter().enumerate() {
            if let Some(recheck) = event.recheck.as_ref().filter(|_| index > 0) {
                seeds.clear();
                seeds.extend(trigger.into_iter().chain(event.seeds(list)));
                if !self.matcher.run(recheck, &self.work, &seeds)? {
                    continue;
                }
            }
            if self.carry_out_list(event, list, agent, mind, cycle)?.is_break() {
                return Ok(ControlFlow::Break(()));
            }
        }
        self.matcher.out = listed;
        Ok(ControlFlow::Continue(()))
    }

    #[inline]
    fn carry_out_list(
        &mut self,
        event: &Event,
        list: &[Atom],
        agent: &Agent,
        mind: &Mind,
        cycle: &mut Cycle,
    ) -> Result<ControlFlow<()>, LimitError> {
        let rule = event.plan.rule;
        for (verb, outputs) in event.parts(list) {
            match verb {
                Verb::Send(mood) => {
                    self.send(agent, mood, [outputs[0], outputs[1]], &event.plan, cycle)?
                }
                Verb::Revise(Edit::Adopt) if !agent.can_have_goals() => {}
                Verb::Revise(edit) => {
                    // Each change moves part of a sorted list.
                    self.matcher.spend(self.work.atoms().len() / 64, &event.plan)?;
                    if event.takes_back() {
                        self.take_back(edit, outputs[0]);
                    }
                    if self.carry_out(rule, edit, outputs[0]) {
                        self.journal.did(rule, verb, Some(outputs[0]));
                    }
                }
                Verb::DropAll => {
                    self.journal.did(rule, verb, None);
                    self.aims.reset(&[]);
                    self.work.remove_wanted();
                    let Revisions { adopted, dropped, dropped_in_vain, .. } = &mut self.revisions;
                    dropped.extend(&mind.goals);
                    dropped_in_vain.extend(adopted.iter().map(|&atom| (rule, atom)));
                }
                Verb::DeleteAll | Verb::DropAllGoals => {
                    self.journal.did(rule, verb, None);
                    let unshared =
                        mind.beliefs.iter().filter(|&&atom| !self.program.shares(agent, atom));
                    // Removing from the end of a sorted list moves least.
                    self.revisions.deleted.extend(unshared.rev());
                    cycle.clears_queue = verb == Verb::DropAllGoals;
                    return Ok(ControlFlow::Break(()));
                }
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    fn take_back(&mut self, edit: Edit, atom: Atom) {
        let Revisions { inserted, adopted, deleted_in_vain, dropped_in_vain, .. } =
            &mut self.revisions;
        let (added, in_vain) = match edit {
            Edit::Delete => (inserted, deleted_in_vain),
            Edit::Drop => (adopted, dropped_in_vain),
            Edit::Insert | Edit::Adopt => return,
        };
        self.matcher.burn(added.len() / 8);
        added.retain(|&other| other != atom);
        in_vain.retain(|&(_, other)| other != atom);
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
