//! Rules, and the atoms in them by the part that they play.

use vgoal_syntax::Span;
use vgoal_syntax::ast::{Mood, Name};

use super::{Comparison, Expression};
use crate::index::{DomainId, Predicate, Slot, Symbol};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Term {
    Constant(Symbol),
    Variable(Slot),
}

impl Term {
    pub(crate) fn may_equal(self, other: Term) -> bool {
        match (self, other) {
            (Self::Constant(a), Self::Constant(b)) => a == b,
            (Self::Variable(_), _) | (_, Self::Variable(_)) => true,
        }
    }

    pub(crate) fn constant(self) -> Option<Symbol> {
        match self {
            Self::Constant(symbol) => Some(symbol),
            Self::Variable(_) => None,
        }
    }

    pub(crate) fn variable(self) -> Option<Slot> {
        match self {
            Self::Constant(_) => None,
            Self::Variable(slot) => Some(slot),
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Argument {
    pub(crate) term: Term,
    pub(crate) span: Span,
}

/// An atom as it stands in the text. Only in a rule can it have variables.
#[derive(Clone)]
pub(crate) struct Pattern {
    pub(crate) predicate: Predicate,
    pub(crate) arguments: Vec<Argument>,
    pub(crate) name_span: Span,
    pub(crate) span: Span,
}

impl Pattern {
    pub(crate) fn terms(&self) -> impl Iterator<Item = Term> + Clone {
        self.arguments.iter().map(|argument| argument.term)
    }

    pub(crate) fn variables(&self) -> impl Iterator<Item = Slot> + Clone {
        self.terms().filter_map(Term::variable)
    }
}

pub(crate) struct Literal {
    pub(crate) negated: bool,
    pub(crate) wanted: bool,
    pub(crate) atom: Pattern,
    pub(crate) span: Span,
}

pub(crate) enum Condition {
    Literal(Literal),
    Comparison(Comparison),
}

/// What a variable stands for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    /// It occurs nowhere.
    Unused,
    /// The trigger or the effect's action gives it its value.
    Given,
    /// Each literal that mentions it must hold for every value.
    Universal,
    /// It ranges over its domain, or over whatever matches.
    Ranging,
    /// It has no domain and is in no positive literal: `not` means "there is no such value".
    Unbound,
}

/// An expression in an atom is a variable too. It is named by its text, and has a definition.
pub(crate) struct Variable {
    pub(crate) name: Name,
    pub(crate) role: Role,
    pub(crate) is_forall: bool,
    pub(crate) domain: Option<DomainId>,
    pub(crate) definition: Option<Expression>,
}

/// A message as it is sent or waited for.
pub(crate) struct Message {
    pub(crate) mood: Mood,
    /// The receiver in a send, the sender in a trigger.
    pub(crate) party: Argument,
    pub(crate) atom: Pattern,
    pub(crate) span: Span,
}

impl Message {
    pub(crate) fn arguments(&self) -> impl Iterator<Item = &Argument> {
        [&self.party].into_iter().chain(&self.atom.arguments)
    }
}

/// What an event does.
pub(crate) enum Revision {
    Send(Message),
    Insert(Pattern),
    Delete(Pattern),
    Adopt(Pattern),
    Drop(Pattern),
    DeleteAll,
    DropAll,
    DropAllGoals,
}

impl Revision {
    /// Its atom, and what it does with that.
    pub(crate) fn conclusion(&self) -> Option<(Purpose, &Pattern)> {
        match self {
            Self::Send(message) => Some((Purpose::Send, &message.atom)),
            Self::Insert(atom) => Some((Purpose::Believe, atom)),
            Self::Delete(atom) => Some((Purpose::Forget, atom)),
            Self::Adopt(atom) => Some((Purpose::Adopt, atom)),
            Self::Drop(atom) => Some((Purpose::Drop, atom)),
            Self::DeleteAll | Self::DropAll | Self::DropAllGoals => None,
        }
    }
}

pub(crate) struct Change {
    pub(crate) atom: Pattern,
    pub(crate) is_removal: bool,
}

pub(crate) struct Effect {
    pub(crate) label: Name,
    /// The first literal, under the name of the label.
    pub(crate) action: Pattern,
    /// The name that the first literal was written with.
    pub(crate) written_name: Name,
    pub(crate) changes: Vec<Change>,
}

pub(crate) enum RuleKind {
    Knowledge(Vec<Pattern>),
    Constraint(Vec<Pattern>),
    Action(Vec<Pattern>),
    Message(Message),
    Event { trigger: Option<Message>, revisions: Vec<Revision> },
    Effect(Effect),
}

pub(crate) struct Rule {
    pub(crate) kind: RuleKind,
    pub(crate) variables: Vec<Variable>,
    /// The body, without the trigger or an effect's action.
    pub(crate) conditions: Vec<Condition>,
    pub(crate) counts: Vec<Count>,
    /// Its text, if it is one alternative of a rule with `or`.
    pub(crate) alternative: Option<String>,
    pub(crate) span: Span,
}

/// A count in a rule.
pub(crate) struct Count {
    /// Its own variables.
    pub(crate) slots: Vec<Slot>,
    /// Each is a rule that concludes nothing. Its first variables are the written ones of the rule
    /// around it, and count as given.
    pub(crate) alternatives: Vec<Rule>,
}

/// What a conclusion does with an atom.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    Derive,
    Constrain,
    Enable,
    Send,
    Believe,
    Forget,
    Adopt,
    Drop,
}

impl Rule {
    pub(crate) fn section(&self) -> &'static str {
        match self.kind {
            RuleKind::Knowledge(_) => "knowledge",
            RuleKind::Constraint(_) => "constraints",
            RuleKind::Action(_) => "actions",
            RuleKind::Message(_) => "messages",
            RuleKind::Event { .. } => "events",
            RuleKind::Effect(_) => "effects",
        }
    }

    pub(crate) fn literals(&self) -> impl Iterator<Item = &Literal> + Clone {
        self.conditions.iter().filter_map(|condition| match condition {
            Condition::Literal(literal) => Some(literal),
            Condition::Comparison(_) => None,
        })
    }

    /// Whether it is an alternative of a count, and no rule of the file.
    pub(crate) fn is_in_count(&self) -> bool {
        matches!(&self.kind, RuleKind::Knowledge(atoms) if atoms.is_empty())
    }

    /// This, and the alternatives of all counts within it.
    pub(crate) fn with_counts(&self) -> Vec<&Rule> {
        let counted = self.counts.iter().flat_map(|count| &count.alternatives);
        [self].into_iter().chain(counted.flat_map(Rule::with_counts)).collect()
    }

    /// The literals within its counts.
    pub(crate) fn counted_literals(&self) -> impl Iterator<Item = &Literal> {
        let counted = self.counts.iter().flat_map(|count| &count.alternatives);
        counted.flat_map(Rule::with_counts).flat_map(Rule::literals)
    }

    /// All that it reads: its own literals, and those within its counts.
    pub(crate) fn read_literals(&self) -> impl Iterator<Item = &Literal> {
        self.literals().chain(self.counted_literals())
    }

    pub(crate) fn comparisons(&self) -> impl Iterator<Item = &Comparison> {
        self.conditions.iter().filter_map(|condition| match condition {
            Condition::Literal(_) => None,
            Condition::Comparison(comparison) => Some(comparison),
        })
    }

    /// The written variables that one stands for: itself, or those of its definition.
    pub(crate) fn written_variables(&self, slot: Slot) -> Vec<Slot> {
        self.variables[slot].definition.as_ref().map_or(vec![slot], Expression::variables)
    }

    /// Whether it can conclude a number that is written nowhere.
    pub(crate) fn concludes_new_numbers(&self) -> bool {
        let mut slots = self.concluded_arguments().filter_map(|argument| argument.term.variable());
        slots.any(|slot| {
            matches!(
                self.variables[slot].definition,
                Some(Expression::Binary(..) | Expression::Constant(_) | Expression::Count(..))
            )
        })
    }

    /// The atoms after `implies`, each with what is done with it.
    pub(crate) fn conclusions(&self) -> Vec<(Purpose, &Pattern)> {
        fn each(purpose: Purpose, atoms: &[Pattern]) -> Vec<(Purpose, &Pattern)> {
            atoms.iter().map(|atom| (purpose, atom)).collect()
        }
        match &self.kind {
            RuleKind::Knowledge(atoms) => each(Purpose::Derive, atoms),
            RuleKind::Constraint(atoms) => each(Purpose::Constrain, atoms),
            RuleKind::Action(atoms) => each(Purpose::Enable, atoms),
            RuleKind::Message(message) => vec![(Purpose::Send, &message.atom)],
            RuleKind::Event { revisions, .. } => {
                revisions.iter().filter_map(Revision::conclusion).collect()
            }
            RuleKind::Effect(effect) => {
                let purpose = |change: &Change| {
                    if change.is_removal { Purpose::Forget } else { Purpose::Believe }
                };
                effect.changes.iter().map(|change| (purpose(change), &change.atom)).collect()
            }
        }
    }

    pub(crate) fn concluded(&self) -> Vec<&Pattern> {
        self.conclusions().into_iter().map(|(_, atom)| atom).collect()
    }

    /// The atoms that are concluded for one of these purposes.
    pub(crate) fn concluded_to(&self, purposes: &[Purpose]) -> Vec<&Pattern> {
        let fitting =
            self.conclusions().into_iter().filter(|(purpose, _)| purposes.contains(purpose));
        fitting.map(|(_, atom)| atom).collect()
    }

    pub(crate) fn actions(&self) -> Vec<&Pattern> {
        self.concluded_to(&[Purpose::Enable])
    }

    pub(crate) fn constraints(&self) -> Vec<&Pattern> {
        self.concluded_to(&[Purpose::Constrain])
    }

    pub(crate) fn trigger(&self) -> Option<&Message> {
        if let RuleKind::Event { trigger, .. } = &self.kind { trigger.as_ref() } else { None }
    }

    /// There are some if it is an event.
    pub(crate) fn revisions(&self) -> &[Revision] {
        if let RuleKind::Event { revisions, .. } = &self.kind { revisions } else { &[] }
    }

    pub(crate) fn effect(&self) -> Option<&Effect> {
        if let RuleKind::Effect(effect) = &self.kind { Some(effect) } else { None }
    }

    pub(crate) fn sent(&self) -> impl Iterator<Item = &Message> {
        let own = if let RuleKind::Message(message) = &self.kind { Some(message) } else { None };
        own.into_iter().chain(self.revisions().iter().filter_map(|revision| match revision {
            Revision::Send(message) => Some(message),
            _ => None,
        }))
    }

    /// Whom one of its concluded atoms is sent to, if it is sent.
    pub(crate) fn receiver_of(&self, atom: &Pattern) -> Option<Term> {
        self.sent()
            .find(|message| std::ptr::eq(&message.atom, atom))
            .map(|message| message.party.term)
    }

    /// The atom of the trigger, or the effect's action.
    pub(crate) fn given(&self) -> Option<&Pattern> {
        let action = self.effect().map(|effect| &effect.action);
        self.trigger().map(|message| &message.atom).or(action)
    }

    /// The atoms before `implies`.
    pub(crate) fn premises(&self) -> impl Iterator<Item = &Pattern> {
        self.given().into_iter().chain(self.literals().map(|literal| &literal.atom))
    }

    /// The premises that can give a variable its value.
    pub(crate) fn positive_premises(&self) -> impl Iterator<Item = &Pattern> {
        let positive = self.literals().filter(|literal| !literal.negated);
        self.given().into_iter().chain(positive.map(|literal| &literal.atom))
    }

    /// Every term before `implies`.
    pub(crate) fn premise_arguments(&self) -> impl Iterator<Item = &Argument> {
        let sender = self.trigger().map(|message| &message.party);
        sender.into_iter().chain(self.premises().flat_map(|atom| &atom.arguments))
    }

    /// Every term after `implies`.
    pub(crate) fn concluded_arguments(&self) -> impl Iterator<Item = &Argument> {
        let receivers = self.sent().map(|message| &message.party);
        receivers.chain(self.concluded().into_iter().flat_map(|atom| &atom.arguments))
    }

    pub(crate) fn arguments(&self) -> impl Iterator<Item = &Argument> {
        self.premise_arguments().chain(self.concluded_arguments())
    }
}
