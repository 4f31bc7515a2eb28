//! What to say of a `quantile` or a `response` that does not parse. Advice for other formulas would
//! lead to one that is refused too, or that means something else.

use crate::Diagnostic;
use crate::lexer::{Kind, Shape, Token};
use crate::statement::Failure;

const FORMS: [(&str, &str, &str); 2] = [
    (
        "quantile",
        "the whole property must be `quantile(k, formula)`, in `pctl`, with a bound on each `F` in it",
        "write `quantile(k, P>=0.99 [F<=k final])`, or for every request \
         `quantile(k, P>=1 [G forall r in R. r.asked -> P>=0.99 [F<=k r.docked]])`; \
         to require a deadline, leave `quantile` out and put a number for `k`",
    ),
    (
        "response",
        "the whole property must be `response(a, b)`, in `pctl`, with `a` and `b` about one state",
        "write `forall r in R. response(r.asked, r.docked)`, with beliefs and without `F`; \
         to require a deadline, write `P>=1 [G (R1.asked -> P>=0.99 [F<=20 R1.docked])]`",
    ),
];

pub(crate) fn explain(failure: &Failure, shape: Shape, tokens: &[Token<'_>]) -> Option<Diagnostic> {
    let Shape::Formula(_) = shape else { return None };
    let opens = |index: usize, word| {
        let follows_owner = index > 0
            && tokens[index - 1].touches(&tokens[index])
            && matches!(tokens[index - 1].kind, Kind::Dot | Kind::Minus | Kind::Wanted);
        tokens[index].is_word(word) && tokens[index + 1].kind == Kind::Open && !follows_owner
    };
    let (start, (word, message, help)) = (0..tokens.len().saturating_sub(1))
        .find_map(|index| Some((index, FORMS.into_iter().find(|form| opens(index, form.0))?)))?;
    let place = match failure {
        Failure::Unexpected { index, .. } => tokens.get(*index).or(tokens.last())?.span,
        // A number in the place of `k` is refused as soon as it is read.
        Failure::Other(_) if word == "quantile" && tokens.get(start + 3)?.kind != Kind::Comma => {
            tokens[start + 2].span
        }
        Failure::Other(_) => return None,
    };
    Some(Diagnostic::error(place, message, help))
}
