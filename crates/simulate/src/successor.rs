//! The one successor in which each agent takes a given turn. The meaning is in
//! [`vgoal_semantics::step`]; here each of its operations becomes a look-up in the memo.

use std::ops::Range;
use std::sync::Arc;

use vgoal_semantics::step::{Alternatives, Origin, Parts, Successors, TurnResult};
use vgoal_semantics::{LimitError, Status};

use crate::memo::{KnownMind, Local, Mail, Memo, Shared};
use crate::turns::Turns;

pub(crate) struct Numbers;

impl Parts for Numbers {
    type Mind = KnownMind;
    type Parcel = Mail;
    type Inbox = Mail;
    type Outbox = Arc<[(usize, Mail)]>;
    type Shared = Shared;

    #[inline]
    fn is_idle(mind: &KnownMind) -> bool {
        mind.is_idle
    }
}

pub(crate) struct Successor<'s, 'p> {
    pub(crate) memo: &'s mut Memo<'p>,
    pub(crate) leaves: &'s [Turns],
    /// For each agent, the index of its leaf, and of its outcome there.
    pub(crate) drawn: &'s [usize],
    pub(crate) picks: &'s [usize],
    pub(crate) before: &'s [Local],
    pub(crate) after: &'s mut Vec<Local>,
}

impl Successor<'_, '_> {
    pub(crate) fn make(
        mut self,
        status: Status,
        scratch: &mut Alternatives<Numbers>,
    ) -> Result<(), LimitError> {
        let program = self.memo.program;
        scratch.list(program, status, &mut self)?;
        scratch.combine(program, &mut self)
    }
}

impl Origin<Numbers> for Successor<'_, '_> {
    type Error = LimitError;

    fn queued(&self, position: usize) -> usize {
        self.before[position].queued
    }

    #[inline]
    fn turns(
        &mut self,
        position: usize,
        mut add: impl FnMut(TurnResult<Numbers>),
    ) -> Result<(), LimitError> {
        let Turns { outcomes, kept, outbox, clears_queue, .. } = &self.leaves[self.drawn[position]];
        let (mind, outbox) = (outcomes[self.picks[position]].0, outbox.clone());
        add(TurnResult { mind, kept: *kept, outbox, clears_queue: *clears_queue });
        Ok(())
    }

    fn after_crash(&mut self, position: usize) -> Result<KnownMind, LimitError> {
        let has_caused_it = self.memo.status(self.before[position].mind)?.is_crashing();
        Ok(self.memo.number_mind(position, self.memo.program.mind_after_crash(has_caused_it)))
    }

    fn with_goals(
        &mut self,
        position: usize,
        mind: &KnownMind,
        base: usize,
    ) -> Result<KnownMind, LimitError> {
        let mind = self.memo.mind(*mind).with_goals(&self.memo.program.agents()[position], base);
        Ok(self.memo.number_mind(position, mind))
    }
}

impl Successors<Numbers> for Successor<'_, '_> {
    type Error = LimitError;

    fn stay(&mut self) {
        self.before.clone_into(self.after);
    }

    fn begin(&mut self) {
        self.after.clear();
        self.after.resize(self.before.len(), Local::default());
    }

    fn count(&self) -> usize {
        1
    }

    fn fork(&mut self, _: usize, _: usize) -> Result<(), LimitError> {
        unreachable!("each agent has one turn, and a fixed list of goals")
    }

    #[inline]
    fn enter(
        &mut self,
        _: Range<usize>,
        position: usize,
        mind: &KnownMind,
        queued: usize,
    ) -> Result<(), LimitError> {
        (self.after[position].mind, self.after[position].queued) = (*mind, queued);
        Ok(())
    }

    #[inline]
    fn keep(&mut self, _: usize, position: usize, kept: &Mail) -> Result<(), LimitError> {
        self.after[position].inbox = self.memo.join(*kept, self.after[position].inbox);
        Ok(())
    }

    #[inline]
    fn deliver(&mut self, _: usize, position: usize, parcel: &Mail) -> Result<(), LimitError> {
        self.after[position].inbox = self.memo.join(self.after[position].inbox, *parcel);
        Ok(())
    }

    fn is_idle(&self, _: usize) -> bool {
        self.after.iter().all(|local| local.mind.is_idle)
    }

    fn discard_mail(&mut self, _: usize) {
        self.after.iter_mut().for_each(|local| local.inbox = Mail::default());
    }

    fn shared_before(&self, position: usize) -> Shared {
        self.memo.shared(self.before[position].mind)
    }

    #[inline]
    fn shared(&self, _: usize, position: usize) -> Shared {
        self.memo.shared(self.after[position].mind)
    }

    fn merge_shared(&mut self, before: &Shared, merged: &Shared, outcome: &Shared) -> Shared {
        self.memo.merge_shared([*before, *merged, *outcome])
    }

    fn set_shared(&mut self, _: usize, shared: &Shared) -> Result<(), LimitError> {
        self.after
            .iter_mut()
            .for_each(|local| local.mind = self.memo.with_shared(local.mind, *shared));
        Ok(())
    }

    fn merge_equal(&mut self) {}
}
