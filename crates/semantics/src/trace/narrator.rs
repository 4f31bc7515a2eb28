//! Tells one agent's part in a step that was taken, with the rule behind each change.

use num_traits::ToPrimitive;
use vgoal_syntax::Span;

use super::{Action, AgentFrame, Change, ChangeKind, Mail};
use crate::index::RuleId;
use crate::lowered::RuleKind;
use crate::rules::event::{Edit, Verb};
use crate::rules::facts::difference;
use crate::running::cycle::{AppliedEffect, Firing};
use crate::running::step::Move;
use crate::running::step::plain::Values;
use crate::running::step::plain::ways::Way;
use crate::{Atom, Cycle, Message, Mind, Outcome, Program};

pub(super) fn mail(
    program: &Program,
    receiver: usize,
    message: &Message,
    rule: Option<Span>,
) -> Mail {
    Mail {
        from: program.agent_name(message.sender).to_owned(),
        to: program.agent_name(receiver).to_owned(),
        mood: message.mood,
        atom: program.text(message.atom),
        rule,
        is_lost: false,
    }
}

#[derive(Clone, Copy)]
pub(super) struct Narrator<'a> {
    pub(super) program: &'a Program,
    /// The way that each agent's turn went.
    pub(super) ways: &'a [Way<'a>],
    pub(super) has_turns: bool,
    pub(super) position: usize,
}

impl Narrator<'_> {
    pub(super) fn tell(&self, before: &Mind, after: &Mind, frame: &mut AgentFrame) {
        self.tell_beliefs(before, after, frame);
        self.tell_goals(before, after, frame);
        let id = self.program.agents[self.position].id;
        frame.unread =
            self.made().kept.iter().map(|message| mail(self.program, id, message, None)).collect();
        frame.turn = self.has_turns.then(|| self.ways[self.position].turn(self.program));
        frame.is_slow = frame.turn.as_ref().is_some_and(|turn| turn.waits);
        if let Some(cycle) = self.cycle() {
            frame.action = self.action(cycle);
            frame.sent = self.sent(cycle);
            self.tell_firings(cycle, frame);
        }
    }

    fn made(&self) -> &Move<Values> {
        self.ways[self.position].made
    }

    fn cycle(&self) -> Option<&Cycle> {
        Some(self.ways[self.position].cycle?.0)
    }

    fn outcome(&self) -> Option<&Outcome> {
        let (cycle, outcome) = self.ways[self.position].cycle?;
        Some(&cycle.outcomes[outcome])
    }

    fn cause(&self) -> Option<AppliedEffect> {
        self.ways[self.position].cause
    }

    fn span(&self, rule: RuleId) -> Span {
        self.program.compiled.rules[rule].span
    }

    fn rule_that(&self, test: impl Fn(&Firing) -> bool) -> Option<Span> {
        let firing = self.cycle()?.firings.iter().find(|firing| test(firing))?;
        Some(self.span(firing.rule))
    }

    /// The event that did one of `verbs` to the atom, or to all atoms.
    fn event(&self, verbs: &[Verb], atom: Atom) -> Option<Span> {
        self.rule_that(|firing| {
            let has_verb = firing.verb.is_some_and(|verb| verbs.contains(&verb));
            has_verb && firing.atom.is_none_or(|other| other == atom)
        })
    }

    /// Whether the agent's own move leaves it with the belief.
    fn keeps(&self, atom: Atom) -> bool {
        self.made().mind.beliefs.binary_search(&atom).is_ok()
    }

    /// The rule by which this agent, or for a shared belief some agent, came to hold it or not.
    fn belief_rule(&self, atom: Atom, held: bool) -> Option<Span> {
        let sharing = (0..self.ways.len()).filter(|&other| self.program.agents[other].is_sharing());
        let mut suspects = [self.position]
            .into_iter()
            .chain(sharing)
            .map(|position| Narrator { position, ..*self });
        let author = suspects.find(|narrator| narrator.keeps(atom) == held)?;
        let verbs: &[Verb] = match held {
            true => &[Verb::Revise(Edit::Insert)],
            false => &[Verb::Revise(Edit::Delete), Verb::DeleteAll, Verb::DropAllGoals],
        };
        author.event(verbs, atom).or_else(|| Some(author.span(author.cause()?.effect)))
    }

    /// The atoms of `set` that are not in `other`, in text order.
    fn only_in(&self, set: &[Atom], other: &[Atom]) -> Vec<Atom> {
        let mut atoms = difference(set, other);
        atoms.sort_unstable_by(|a, b| self.program.compiled.vocabulary.text_order(*a, *b));
        atoms
    }

    fn tell_beliefs(&self, before: &Mind, after: &Mind, frame: &mut AgentFrame) {
        for (kind, from, to) in
            [(ChangeKind::Gained, after, before), (ChangeKind::Lost, before, after)]
        {
            let held = kind == ChangeKind::Gained;
            for atom in self.only_in(&from.beliefs, &to.beliefs) {
                let by_other = self.keeps(atom) != held;
                let rule = self.belief_rule(atom, held);
                frame.changes.push(Change { kind, atom: self.program.text(atom), by_other, rule });
            }
        }
    }

    fn tell_goals(&self, before: &Mind, after: &Mind, frame: &mut AgentFrame) {
        let mut note = |kind, atom, rule| {
            frame.changes.push(Change {
                kind,
                atom: self.program.text(atom),
                by_other: false,
                rule,
            });
        };
        // A new base may repeat a goal of the old one, which has then ended and begun again.
        let kept = self.outcome().map_or(after, |outcome| &outcome.mind);
        let may_achieve = self.cycle().is_some_and(|cycle| !cycle.clears_queue);
        for atom in self.only_in(&before.goals, &kept.goals) {
            match self.event(&[Verb::Revise(Edit::Drop), Verb::DropAll, Verb::DropAllGoals], atom) {
                None if may_achieve => note(
                    ChangeKind::Achieved,
                    atom,
                    self.cause().map(|cause| self.span(cause.effect)),
                ),
                rule => note(ChangeKind::Dropped, atom, rule),
            }
        }
        let old_goals = if self.made().base.is_some() { &[] } else { &before.goals[..] };
        for atom in self.only_in(&after.goals, old_goals) {
            note(ChangeKind::Adopted, atom, self.event(&[Verb::Revise(Edit::Adopt)], atom));
        }
    }

    fn action(&self, cycle: &Cycle) -> Option<Action> {
        let program = self.program;
        let action = self.cause()?.action;
        let (_, outcome) = self.ways[self.position].cycle?;
        let probabilities = cycle.odds.probabilities(program).filter(|all| all.len() > 1);
        let enables = |firing: &Firing| {
            let is_action_rule =
                matches!(program.compiled.rules[firing.rule].kind, RuleKind::Action(_));
            is_action_rule && firing.atom == Some(action)
        };
        Some(Action {
            text: program.text(action),
            probability: probabilities.and_then(|all| all[outcome].to_f64()),
            rule: self.rule_that(enables),
            is_chosen: (cycle.has_chosen || cycle.odds.choice.is_some()) && program.is_free(action),
        })
    }

    fn sent(&self, cycle: &Cycle) -> Vec<Mail> {
        let delivered = cycle.sent.iter().filter(|(to, _)| self.program.position_of(*to).is_some());
        let tell = |(to, message): &(usize, Message)| {
            let rule = self.event(&[Verb::Send(message.mood)], message.atom);
            let mut parcels = self.made().outbox.iter();
            let arrives =
                parcels.any(|(receiver, parcel)| receiver == to && parcel.contains(message));
            Mail { is_lost: !arrives, ..mail(self.program, *to, message, rule) }
        };
        delivered.map(tell).collect()
    }

    /// Among several conclusions, an atom alone would not say what was done with it.
    fn with_verb(&self, firing: &Firing) -> Option<String> {
        let verb = match firing.verb? {
            Verb::Send(mood) => format!("send{mood}"),
            Verb::Revise(Edit::Insert) => "insert".into(),
            Verb::Revise(Edit::Delete) => "delete".into(),
            Verb::Revise(Edit::Adopt) => "adopt".into(),
            Verb::Revise(Edit::Drop) => "drop".into(),
            Verb::DeleteAll | Verb::DropAll | Verb::DropAllGoals => return None,
        };
        Some(format!("{verb} {}", self.program.text(firing.atom?)))
    }

    fn tell_firings(&self, cycle: &Cycle, frame: &mut AgentFrame) {
        for firings in cycle.firings.chunk_by(|a, b| a.rule == b.rule) {
            let rule = &self.program.compiled.rules[firings[0].rule];
            let atoms: Vec<_> = firings.iter().filter_map(|firing| firing.atom).collect();
            let mut texts = match rule.revisions() {
                [_, _, ..] => firings.iter().filter_map(|firing| self.with_verb(firing)).collect(),
                _ => self.program.texts(&atoms),
            };
            texts.dedup();
            frame.fired.push((rule.span, texts));
            frame.knowledge_fired += usize::from(matches!(rule.kind, RuleKind::Knowledge(_)));
        }
        if let Some(AppliedEffect { action, effect }) = self.cause() {
            frame.fired.push((self.span(effect), vec![self.program.text(action)]));
        }
    }
}
