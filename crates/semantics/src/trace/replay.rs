//! Builds a trace by running the rules again along a sequence of states.

use num_traits::ToPrimitive;
use vgoal_syntax::Span;
use vgoal_syntax::ast::Section;

use super::{Action, AgentFrame, Change, ChangeKind, Frame, Mail, Trace, TraceError};
use crate::rules::book::Verb;
use crate::run::cycle::Firing;
use crate::run::step::Choice;
use crate::{Atom, Cycle, LimitError, Message, Mind, Program, Runner, State, Step};

impl Trace {
    /// Tells the run through `states`, which begin with an initial state. With `loop_start`, the
    /// last state leads back to the one with that index.
    pub fn replay(
        program: &Program,
        states: &[State],
        loop_start: Option<usize>,
    ) -> Result<Trace, TraceError> {
        let mut runner = Runner::new(program);
        let mut frames = Vec::new();
        let mut lists = vec![Vec::new(); program.agents.len()];
        let again = loop_start
            .map(|index| states.get(index).ok_or(TraceError::NotARun(index)))
            .transpose()?;
        for (index, state) in states.iter().chain(again).enumerate() {
            let before = index.checked_sub(1).map(|index| &states[index]);
            let step = match before {
                Some(before) => runner.step_with_journal(before)?,
                None => program.start(),
            };
            let picks = step.picks_for(state)?.ok_or(TraceError::NotARun(index))?;
            for (position, agent) in program.agents.iter().enumerate() {
                let taken = step.choices[position][picks[position]].base;
                lists[position].extend(taken.map(|base| agent.goals[base].text().to_owned()));
            }
            frames.push(tell_step(&mut runner, &step, &picks, before, state)?);
        }
        let loop_back = loop_start.and_then(|index| Some((index, frames.pop()?)));
        let choosing = program
            .agents
            .iter()
            .zip(lists)
            .filter(|(agent, _)| agent.chooses && !agent.is_service);
        let goal_lists = choosing.map(|(agent, list)| (agent.name.clone(), list)).collect();
        Ok(Trace { frames, loop_back, goal_lists })
    }
}

impl Frame {
    /// Tells one step, from `before` to its successor `after`.
    pub fn of_step(program: &Program, before: &State, after: &State) -> Result<Frame, TraceError> {
        let mut runner = Runner::new(program);
        let step = runner.step_with_journal(before)?;
        let picks = step.picks_for(after)?.ok_or(TraceError::NotARun(1))?;
        Ok(tell_step(&mut runner, &step, &picks, Some(before), after)?)
    }
}

fn tell_step(
    runner: &mut Runner<'_>,
    step: &Step<'_>,
    picks: &[usize],
    before: Option<&State>,
    after: &State,
) -> Result<Frame, LimitError> {
    let mut frame = describe(runner, after)?;
    for (position, old) in before.iter().flat_map(|state| state.agents.iter().enumerate()) {
        let turn = Turn { program: runner.program, step, picks, position };
        turn.tell(&old.mind, &after.agents[position].mind, &mut frame.agents[position]);
    }
    Ok(frame)
}

fn mail(program: &Program, receiver: usize, message: &Message, rule: Option<Span>) -> Mail {
    let (from, to) =
        (program.agent_name(message.sender).to_owned(), program.agent_name(receiver).to_owned());
    Mail { from, to, mood: message.mood, atom: program.text(message.atom), rule }
}

fn describe(runner: &mut Runner<'_>, state: &State) -> Result<Frame, LimitError> {
    let program = runner.program;
    let status = runner.status(state)?;
    let mut agents = Vec::new();
    for (agent, own) in program.agents.iter().zip(&state.agents) {
        let is_unsafe = !runner.agent_status(agent, &own.mind)?.is_safe() && !status.is_safe();
        let faults = runner.believed_faults().filter(|_| !status.is_crash());
        agents.push(AgentFrame {
            name: agent.name.clone(),
            beliefs: program.texts(&own.mind.beliefs),
            goals: program.texts(&own.mind.goals),
            queued: (!agent.chooses).then_some(own.queued),
            inbox: own.inbox.iter().map(|message| mail(program, agent.id, message, None)).collect(),
            lacks: program.texts(&runner.lacking(agent).filter(|_| is_unsafe).collect::<Vec<_>>()),
            faults: faults.map(|(kind, atom)| (kind, program.text(atom))).collect(),
            ..AgentFrame::default()
        });
    }
    Ok(Frame { status, agents })
}

/// One agent's part in a step that was taken.
#[derive(Clone, Copy)]
struct Turn<'a> {
    program: &'a Program,
    step: &'a Step<'a>,
    picks: &'a [usize],
    position: usize,
}

impl Turn<'_> {
    fn choice(&self) -> &Choice {
        &self.step.choices[self.position][self.picks[self.position]]
    }

    fn span(&self, rule: usize) -> Span {
        self.program.rules()[rule].span
    }

    fn rule_that(&self, test: impl Fn(&Firing) -> bool) -> Option<Span> {
        let journal = &self.step.cycles.get(self.position)?.journal;
        journal.iter().find(|firing| test(firing)).map(|firing| self.span(firing.rule))
    }

    /// The event that did one of `verbs` to the atom, or to all atoms.
    fn event(&self, verbs: &[Verb], atom: Atom) -> Option<Span> {
        self.rule_that(|firing| {
            firing.verb.is_some_and(|v| verbs.contains(&v)) && firing.atom.is_none_or(|a| a == atom)
        })
    }

    fn cause(&self) -> Option<(Atom, usize)> {
        self.step.cycles.get(self.position)?.outcomes[self.choice().outcome].cause
    }

    /// The rule by which this agent, or for a shared belief some agent, came to hold it or not.
    fn belief_rule(&self, atom: Atom, held: bool) -> Option<Span> {
        let changed_by =
            |turn: &Turn<'_>| turn.choice().after.mind.beliefs.binary_search(&atom).is_ok() == held;
        let others =
            (0..self.picks.len()).filter(|&position| !self.program.agents[position].is_service);
        let turn = [self.position]
            .into_iter()
            .chain(others)
            .map(|position| Turn { position, ..*self })
            .find(changed_by)?;
        let verbs: &[Verb] = if held {
            &[Verb::Insert]
        } else {
            &[Verb::Delete, Verb::DeleteAll, Verb::DropAllGoals]
        };
        turn.event(verbs, atom).or_else(|| Some(turn.span(turn.cause()?.1)))
    }

    fn tell(&self, before: &Mind, after: &Mind, frame: &mut AgentFrame) {
        let program = self.program;
        let mut note = |kind, atom, rule| {
            let own = self.choice().after.mind.beliefs.binary_search(&atom).is_ok();
            let by_other = kind == if own { ChangeKind::Lost } else { ChangeKind::Gained };
            frame.changes.push(Change { kind, atom: program.text(atom), by_other, rule });
        };
        let only_in = |a: &[Atom], b: &[Atom]| {
            let mut atoms: Vec<Atom> =
                a.iter().copied().filter(|atom| b.binary_search(atom).is_err()).collect();
            atoms.sort_unstable_by(|a, b| program.core.vocabulary.text_order(*a, *b));
            atoms
        };
        for atom in only_in(&after.beliefs, &before.beliefs) {
            note(ChangeKind::Gained, atom, self.belief_rule(atom, true));
        }
        for atom in only_in(&before.beliefs, &after.beliefs) {
            note(ChangeKind::Lost, atom, self.belief_rule(atom, false));
        }
        let cycle = self.step.cycles.get(self.position);
        // A new base may repeat a goal of the old one, which has then ended and begun again.
        let kept =
            cycle.map_or(&after.goals, |cycle| &cycle.outcomes[self.choice().outcome].mind.goals);
        for atom in only_in(&before.goals, kept) {
            match self.event(&[Verb::Drop, Verb::DropAll, Verb::DropAllGoals], atom) {
                None if cycle.is_some_and(|cycle| !cycle.clears_queue) => {
                    note(ChangeKind::Achieved, atom, self.cause().map(|cause| self.span(cause.1)));
                }
                rule => note(ChangeKind::Dropped, atom, rule),
            }
        }
        for atom in
            only_in(&after.goals, if self.choice().base.is_some() { &[] } else { &before.goals })
        {
            note(ChangeKind::Adopted, atom, self.event(&[Verb::Adopt], atom));
        }
        if let Some(cycle) = cycle {
            self.tell_cycle(cycle, frame);
        }
    }

    fn tell_cycle(&self, cycle: &Cycle, frame: &mut AgentFrame) {
        let program = self.program;
        frame.action = self.cause().map(|(atom, _)| {
            let odds = cycle.odds.probabilities(program).filter(|all| all.len() > 1);
            Action {
                text: program.text(atom),
                probability: odds.and_then(|all| all[self.choice().outcome].to_f64()),
                rule: self.rule_that(|f| {
                    f.atom == Some(atom) && program.rules()[f.rule].section == Section::Actions
                }),
            }
        });
        let delivered =
            cycle.sent.iter().filter(|mail| program.agents.iter().any(|agent| agent.id == mail.0));
        let sent = delivered.map(|(to, message)| {
            mail(program, *to, message, self.event(&[Verb::Send(message.mood)], message.atom))
        });
        frame.sent = sent.collect();
        for firings in cycle.journal.chunk_by(|a, b| a.rule == b.rule) {
            let atoms: Vec<_> = firings.iter().filter_map(|firing| firing.atom).collect();
            let mut texts = program.texts(&atoms);
            texts.dedup();
            frame.fired.push((self.span(firings[0].rule), texts));
            let section = program.rules()[firings[0].rule].section;
            frame.knowledge_fired += usize::from(section == Section::Knowledge);
        }
        frame
            .fired
            .extend(self.cause().map(|(atom, rule)| (self.span(rule), vec![program.text(atom)])));
    }
}
