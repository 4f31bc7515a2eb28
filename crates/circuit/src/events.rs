//! The events of one cycle, as successive assignments.

use std::collections::BTreeMap;

use vgoal_aig::Lit;
use vgoal_semantics::symbolic::{Edit, Event, Symbolic, Verb};
use vgoal_semantics::{Atom, Message};

use crate::GroundError;
use crate::bits::{Local, Places, Set};
use crate::builder::Builder;
use crate::turns::Sending;

pub(crate) struct Revised {
    pub(crate) beliefs: Set,
    /// Unless the agent gives up.
    pub(crate) goals: Set,
    pub(crate) gives_up: Lit,
}

#[derive(Default)]
struct Revisions {
    work: Set,
    aims: Set,
    inserted: Set,
    deleted: Set,
    adopted: Set,
    dropped: Set,
    drops_all: Lit,
    deletes_all: Lit,
    gives_up: Lit,
    /// Whether the events have not yet been ended.
    goes_on: Lit,
}

impl Builder<'_> {
    pub(crate) fn run_events(
        &mut self,
        position: usize,
        local: &Local,
        (aims, work): (Set, Set),
        taken: &BTreeMap<usize, Places>,
        is_active: Lit,
        sent: &mut Vec<Sending>,
    ) -> Result<Revised, GroundError> {
        let agents = self.program.agents();
        let mut state = Revisions { work, aims, goes_on: is_active, ..Revisions::default() };
        for event in self.rules.events {
            let Some(mood) = event.trigger else {
                self.run_event(position, event, None, Lit::TRUE, &mut state, sent)?;
                continue;
            };
            for (&from, places) in taken {
                for place in places {
                    // A place holds one message, so the first replies to all exclude each other,
                    // and so do the second. A link then takes each batch in one go.
                    let (first, mut replies) = (sent.len(), Vec::new());
                    for &((_, atom), is_there) in
                        place.iter().filter(|(letter, _)| letter.0 == mood)
                    {
                        let (message, mut own) =
                            (Symbolic::message(agents[from].id(), mood, atom), Vec::new());
                        self.run_event(
                            position,
                            event,
                            Some(message),
                            is_there,
                            &mut state,
                            &mut own,
                        )?;
                        replies.extend(
                            own.into_iter()
                                .map(|reply| Sending { batch: first + reply.batch, ..reply }),
                        );
                    }
                    replies.sort_by_key(|reply| reply.batch);
                    sent.extend(replies);
                }
            }
        }
        let mut beliefs = local.beliefs.clone();
        for (&atom, stays) in beliefs.atoms.iter().zip(&mut beliefs.conditions) {
            let is_wiped = if self.symbolic.shares(&agents[position], atom) {
                Lit::FALSE
            } else {
                state.deletes_all
            };
            *stays = self.gates.all([*stays, !state.deleted.get(atom), !is_wiped]);
        }
        state.inserted.iter().for_each(|(atom, holds)| self.gates.add(&mut beliefs, atom, holds));
        let mut goals = local.goals.clone();
        for (&atom, stays) in goals.atoms.iter().zip(&mut goals.conditions) {
            *stays = self.gates.all([*stays, !state.dropped.get(atom), !state.drops_all]);
        }
        state.adopted.iter().for_each(|(atom, holds)| self.gates.add(&mut goals, atom, holds));
        Ok(Revised { beliefs, goals, gives_up: state.gives_up })
    }

    fn run_event(
        &mut self,
        position: usize,
        event: &Event,
        trigger: Option<Message>,
        is_there: Lit,
        state: &mut Revisions,
        sent: &mut Vec<Sending>,
    ) -> Result<(), GroundError> {
        let runs = self.gates.and(is_there, state.goes_on);
        let mut lists = self.matches(event.rule(), &state.work, runs, (trigger, &[]))?;
        lists.sort_by(|(a, _), (b, _)| self.symbolic.list_order(event, a, b));
        let ends_events = matches!(event.verbs[..], [.., Verb::DeleteAll | Verb::DropAllGoals]);
        for (index, (list, mut holds)) in lists.into_iter().enumerate() {
            if let Some(recheck) = event.recheck().filter(|_| index > 0) {
                let seeds = Vec::from_iter(event.seeds(&list));
                let again = self.matches(recheck, &state.work, holds, (trigger, &seeds))?;
                holds = again.first().map_or(Lit::FALSE, |(_, still)| *still);
            }
            if ends_events && index > 0 {
                holds = self.gates.and(holds, state.goes_on);
            }
            for (verb, outputs) in event.parts(&list) {
                match verb {
                    Verb::Send(mood) => {
                        self.send(position, mood, vec![(outputs.to_vec(), holds)], sent)
                    }
                    Verb::Revise(Edit::Adopt)
                        if !self.program.agents()[position].can_have_goals() => {}
                    Verb::Revise(edit) => {
                        if event.takes_back() {
                            self.take_back(edit, outputs[0], holds, state);
                        }
                        self.carry_out(edit, outputs[0], holds, state);
                    }
                    Verb::DropAll => self.drop_all(holds, state),
                    Verb::DeleteAll | Verb::DropAllGoals => {
                        state.deletes_all = self.gates.or(state.deletes_all, holds);
                        state.goes_on = self.gates.and(state.goes_on, !holds);
                        if verb == Verb::DropAllGoals {
                            state.gives_up = self.gates.or(state.gives_up, holds);
                        }
                    }
                }
            }
        }
        Ok(())
    }

    fn drop_all(&mut self, holds: Lit, state: &mut Revisions) {
        state.drops_all = self.gates.or(state.drops_all, holds);
        let seen = state.work.atoms.iter().zip(&mut state.work.conditions);
        let wanted = seen.filter(|(atom, _)| Symbolic::is_wanted(**atom)).map(|(_, stays)| stays);
        for stays in state.aims.conditions.iter_mut().chain(wanted) {
            *stays = self.gates.and(*stays, !holds);
        }
    }

    fn take_back(&mut self, edit: Edit, atom: Atom, holds: Lit, state: &mut Revisions) {
        match edit {
            Edit::Delete => self.gates.remove(&mut state.inserted, atom, holds),
            Edit::Drop => self.gates.remove(&mut state.adopted, atom, holds),
            Edit::Insert | Edit::Adopt => {}
        }
    }

    fn carry_out(&mut self, edit: Edit, atom: Atom, holds: Lit, state: &mut Revisions) {
        let gates = &mut self.gates;
        match edit {
            Edit::Insert => {
                let is_new = gates.and(holds, !state.work.get(atom));
                gates.add(&mut state.inserted, atom, is_new);
                gates.add(&mut state.work, atom, holds);
            }
            Edit::Delete => {
                gates.add(&mut state.deleted, atom, holds);
                gates.remove(&mut state.work, atom, holds);
            }
            Edit::Adopt => {
                let is_new = gates.all([holds, !state.work.get(atom), !state.aims.get(atom)]);
                gates.add(&mut state.adopted, atom, is_new);
                gates.add(&mut state.aims, atom, is_new);
                gates.add(&mut state.work, Symbolic::wanted(atom), is_new);
            }
            Edit::Drop => {
                gates.add(&mut state.dropped, atom, holds);
                gates.remove(&mut state.aims, atom, holds);
            }
        }
    }
}
