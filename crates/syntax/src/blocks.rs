//! The kinds of item in a file, and how the statements in each begin.

use crate::ast::Section;
use crate::formula::Logic;
use crate::lexer::{INCLUDE, Shape, Token};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Block {
    Top,
    Agent,
    Shared,
    Rules(Section),
    Probabilities,
    Rewards,
    Timing,
    Safety,
    Faults,
    Properties,
}

pub(crate) const BLOCKS: &[(&str, Block)] = &[
    ("agent", Block::Agent),
    ("service", Block::Agent),
    ("environment", Block::Agent),
    ("shared", Block::Shared),
    ("knowledge", Block::Rules(Section::Knowledge)),
    ("constraints", Block::Rules(Section::Constraints)),
    ("actions", Block::Rules(Section::Actions)),
    ("messages", Block::Rules(Section::Messages)),
    ("events", Block::Rules(Section::Events)),
    ("effects", Block::Rules(Section::Effects)),
    ("probabilities", Block::Probabilities),
    ("rewards", Block::Rewards),
    ("timing", Block::Timing),
    ("safety", Block::Safety),
    ("faults", Block::Faults),
    ("properties", Block::Properties),
];

/// How the statements of a block begin.
pub(crate) enum Opening {
    Directly(Shape),
    With(&'static [(&'static str, Shape)]),
}

pub(crate) const DEFINITIONS: &[(&str, Shape)] = &[
    ("param", Shape::Param),
    ("const", Shape::Const),
    ("domain", Shape::Domain),
    ("goal", Shape::Goal),
];

pub(crate) const ENDLESS: &str = "endless";

impl Block {
    pub(crate) fn opening(self) -> Opening {
        use Shape::{Atoms, Beliefs, Formula};
        match self {
            Self::Top => Opening::With(DEFINITIONS),
            Self::Agent => Opening::With(&[("beliefs", Beliefs), ("goals", Shape::GoalList)]),
            Self::Shared => Opening::With(&[("predicates", Shape::Names), ("beliefs", Beliefs)]),
            Self::Faults => Opening::With(&[("error", Atoms), ("halt", Atoms), ("crash", Atoms)]),
            Self::Properties => Opening::With(&[
                ("ctl", Formula(Logic::Ctl)),
                ("pctl", Formula(Logic::Pctl)),
                ("ltl", Formula(Logic::Ltl)),
            ]),
            Self::Rules(section) => Opening::Directly(Shape::Rule(section)),
            Self::Probabilities => Opening::Directly(Shape::Weight),
            Self::Rewards => Opening::Directly(Shape::Reward),
            Self::Timing => Opening::Directly(Shape::Timing),
            Self::Safety => Opening::Directly(Shape::Safety),
        }
    }
}

pub(crate) fn lookup<T: Copy>(
    table: &[(&'static str, T)],
    token: &Token<'_>,
) -> Option<(&'static str, T)> {
    table.iter().copied().find(|(word, _)| token.text.eq_ignore_ascii_case(word))
}

/// The words that an item may begin with.
pub(crate) fn item_words() -> impl Iterator<Item = &'static str> {
    let blocks = BLOCKS.iter().map(|(word, _)| *word);
    blocks.chain(DEFINITIONS.iter().map(|(word, _)| *word)).chain([ENDLESS, INCLUDE])
}
