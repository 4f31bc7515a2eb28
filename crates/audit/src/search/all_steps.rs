//! Every step of a program. Only with these can a log be found to be unexplained.

use std::ops::Range;
use std::rc::Rc;

use fasthash::FxHashMap;
use vgoal_explorer::{Stepper, StopReason};
use vgoal_semantics::{Runner, Turn};

use super::{Next, Promise, StateId, Steps, Turns};
use crate::actions::{ActionId, Actions, Sighting, has_turns};

/// Beyond so many, the successors that are remembered are forgotten.
const MOST_REMEMBERED: usize = 1 << 26;

/// The turns of one agent in one state. The default is that of a state in which nobody has turns.
#[derive(Default)]
struct Menu {
    /// Each with what it shows, and the index of its move. The fewest hiccups come first.
    turns: Vec<(Option<ActionId>, usize, Turn)>,
    shown: Vec<ActionId>,
    /// What each move can show, by its index.
    by_move: Vec<Vec<Option<ActionId>>>,
    can_show_nothing: bool,
}

pub(super) struct AllSteps<'s, 'a> {
    stepper: Stepper<'s>,
    actions: &'s mut Actions<'a>,
    runner: Runner<'a>,
    menus: FxHashMap<(usize, [u32; 3]), Rc<Menu>>,
    /// Numbers each row of lines, by the number of the row without its last line. No line is 0.
    rows: FxHashMap<(u32, Sighting), u32>,
    /// By a state and a row, where its successors are in `targets`.
    known: FxHashMap<(StateId, u32), Range<u32>>,
    targets: Vec<StateId>,
}

/// What the agent at a position must show in a step with just these lines.
fn wanted(lines: &[Sighting], position: usize) -> Option<ActionId> {
    lines.iter().find(|&&(other, _)| other == position).map(|&(_, action)| action)
}

impl<'s, 'a> AllSteps<'s, 'a> {
    pub(super) fn new(stepper: Stepper<'s>, actions: &'s mut Actions<'a>) -> Self {
        Self {
            stepper,
            runner: Runner::new(actions.program),
            actions,
            menus: FxHashMap::default(),
            rows: FxHashMap::default(),
            known: FxHashMap::default(),
            targets: Vec::new(),
        }
    }

    fn has_turns(&self, state: StateId) -> bool {
        has_turns(self.stepper.status(state))
    }

    fn menu(&mut self, state: StateId, position: usize) -> Result<&Rc<Menu>, StopReason> {
        let key = (position, self.stepper.local_key(state, position));
        if !self.menus.contains_key(&key) {
            self.actions.options.budget.check()?;
            let local = self.stepper.local(state, position);
            let mut menu = Menu::default();
            for fair in self.runner.fair_turns(position, &local).map_err(StopReason::Step)? {
                let shown = self.actions.shown_of(&fair.turn);
                menu.by_move.resize_with(fair.move_index + 1, Vec::new);
                menu.by_move[fair.move_index].push(shown);
                menu.shown.extend(shown.filter(|shown| !menu.shown.contains(shown)));
                menu.can_show_nothing |= shown.is_none();
                menu.turns.push((shown, fair.move_index, fair.turn));
            }
            self.menus.insert(key, Rc::new(menu));
        }
        Ok(&self.menus[&key])
    }

    fn all_menus(&mut self, state: StateId) -> Result<Vec<Rc<Menu>>, StopReason> {
        let positions = 0..self.actions.program.agents().len();
        positions.map(|position| self.menu(state, position).cloned()).collect()
    }

    /// The targets of the steps that show just these lines, which have the number `row`.
    fn showing(
        &mut self,
        state: StateId,
        lines: &[Sighting],
        row: u32,
    ) -> Result<&[StateId], StopReason> {
        if self.targets.len() > MOST_REMEMBERED {
            self.known.clear();
            self.targets.clear();
        }
        let Range { start, end } = match self.known.get(&(state, row)) {
            Some(range) => range.clone(),
            None => {
                let start = self.targets.len() as u32;
                let menus = self.all_menus(state)?;
                let wanted =
                    Vec::from_iter((0..menus.len()).map(|position| wanted(lines, position)));
                if menus.iter().zip(&wanted).all(|(menu, it)| it.is_some() || menu.can_show_nothing)
                {
                    let allows =
                        |at: usize, index: usize| menus[at].by_move[index].contains(&wanted[at]);
                    self.stepper.successors(state, allows, &mut self.targets)?;
                }
                self.known.entry((state, row)).or_insert(start..self.targets.len() as u32).clone()
            }
        };
        Ok(&self.targets[start as usize..end as usize])
    }
}

impl<'a> Steps<'a> for AllSteps<'_, 'a> {
    fn actions(&self) -> &Actions<'a> {
        self.actions
    }

    fn shown(&mut self, state: StateId, position: usize) -> Result<&[ActionId], StopReason> {
        if self.has_turns(state) { Ok(&self.menu(state, position)?.shown) } else { Ok(&[]) }
    }

    /// The likely steps are those that show something.
    fn successors(
        &mut self,
        state: StateId,
        next: Next<'_>,
        promise: Promise,
        out: &mut Vec<(StateId, usize)>,
    ) -> Result<(), StopReason> {
        if promise == Promise::Unlikely {
            if self.has_turns(state) {
                out.extend(self.showing(state, &[], 0)?.iter().map(|&target| (target, 0)));
            }
            return Ok(());
        }
        let mut row = 0;
        for (count, &last) in (1..).zip(next.lines) {
            let new = self.rows.len() as u32 + 1;
            row = *self.rows.entry((row, last)).or_insert(new);
            let targets = self.showing(state, &next.lines[..count], row)?;
            out.extend(targets.iter().map(|&target| (target, count)));
        }
        Ok(())
    }

    /// It settles one agent's turn after another, each as the first that leaves a way to the target.
    fn turns(
        &mut self,
        state: StateId,
        lines: &[Sighting],
        target: Option<StateId>,
    ) -> Result<Turns, StopReason> {
        let menus = self.all_menus(state)?;
        let (mut moves, mut turns, mut targets) = (Vec::new(), Vec::new(), Vec::new());
        for (position, menu) in menus.iter().enumerate() {
            let action = wanted(lines, position);
            let must_act = target.is_none() && action.is_none() && !menu.can_show_nothing;
            let mut fitting =
                menu.turns.iter().filter(|(shown, ..)| must_act || *shown == action).peekable();
            while let Some((_, index, turn)) = fitting.next() {
                moves.truncate(position);
                moves.push(*index);
                if let Some(target) = target.filter(|_| fitting.peek().is_some()) {
                    let allows = |at: usize, index: usize| match moves.get(at) {
                        Some(&settled) => index == settled,
                        None => menus[at].by_move[index].contains(&wanted(lines, at)),
                    };
                    targets.clear();
                    self.stepper.successors(state, allows, &mut targets)?;
                    if !targets.contains(&target) {
                        continue;
                    }
                }
                turns.extend((!turn.waits).then(|| (position, turn.clone())));
                break;
            }
        }
        Ok(turns)
    }

    fn width(&self) -> usize {
        self.actions.program.agents().len()
    }
}
