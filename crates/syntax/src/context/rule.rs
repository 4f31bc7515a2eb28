//! The words of a rule. `or` is an operator only between two conditions, and a bracket may hold
//! conditions or a term.

use super::formula::ends_of_groups;
use super::{CONCLUSION_WORDS, RULE_WORDS, keyword, opens_count};
use crate::ast::Mood;
use crate::lexer::{Keyword, Kind, Token};

/// What the tokens so far mean for the next.
#[derive(Default)]
pub(super) struct RuleWords {
    /// For each token the index after it, or after its partner. Most rules never need it.
    after: Vec<usize>,
    /// The index of the atom in the latest message.
    content: usize,
    /// Whether the conclusion began with a verb, so that more may follow.
    has_verbs: bool,
    open_counts: usize,
}

impl RuleWords {
    pub(super) fn kind_at(&mut self, tokens: &[Token<'_>], index: usize, previous: Kind) -> Kind {
        let token = &tokens[index];
        let starts_conclusion = previous == Kind::Keyword(Keyword::Implies)
            || previous == Kind::Keyword(Keyword::And) && self.has_verbs && self.open_counts == 0;
        match token.kind {
            Kind::OpenCurly => self.open_counts += 1,
            Kind::CloseCurly => self.open_counts = self.open_counts.saturating_sub(1),
            _ => {}
        }
        if let Some(message) = message_word(&tokens[index..]) {
            self.content = self.after(tokens, index + 2);
            self.has_verbs |= starts_conclusion;
            message
        } else if let Some(kind) = keyword(RULE_WORDS, token) {
            kind
        } else if let Some(verb) = keyword(CONCLUSION_WORDS, token).filter(|_| starts_conclusion) {
            self.has_verbs = true;
            verb
        } else if token.is_word("or") && ends_condition(previous) && index != self.content {
            Kind::Keyword(Keyword::Or)
        } else if opens_count(&tokens[index..]) {
            Kind::Keyword(Keyword::Count)
        } else if token.kind == Kind::Open && precedes_condition(previous) {
            let next = tokens.get(self.after(tokens, index)).map(|next| next.kind);
            let is_term = next.is_some_and(|kind| kind.is_arithmetic() || kind.is_relation());
            if is_term { Kind::Open } else { Kind::OpenGroup }
        } else {
            token.kind
        }
    }

    fn after(&mut self, tokens: &[Token<'_>], index: usize) -> usize {
        if self.after.is_empty() {
            self.after = ends_of_groups(tokens);
        }
        self.after[index]
    }
}

/// `sent` or `send`, if a mood and a bracket follow.
fn message_word(tokens: &[Token<'_>]) -> Option<Kind> {
    let [word, sign, Token { kind: Kind::Open, .. }, ..] = tokens else { return None };
    let mood = match sign.kind {
        Kind::Colon => Mood::Tell,
        Kind::Bang => Mood::Request,
        Kind::Question => Mood::Ask,
        _ => return None,
    };
    match word.text {
        "sent" => Some(Kind::Sent(mood)),
        "send" => Some(Kind::Send(mood)),
        _ => None,
    }
}

fn ends_condition(kind: Kind) -> bool {
    matches!(kind, Kind::Name | Kind::Close | Kind::CloseSquare | Kind::CloseCurly)
}

fn precedes_condition(kind: Kind) -> bool {
    matches!(
        kind,
        Kind::Start(_)
            | Kind::Colon
            | Kind::Dot
            | Kind::OpenGroup
            | Kind::Keyword(Keyword::And | Keyword::Or)
    )
}
