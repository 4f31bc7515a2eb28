//! Words a syntax error. Where a common slip explains it, the message names that slip.

use crate::ast::Section;
use crate::context::{CONCLUSION_WORDS, RULE_WORDS, TEMPORAL_WORDS, opens_count};
use crate::formula::Logic;
use crate::lexer::{Kind, Shape, Token};
use crate::statement::Failure;
use crate::{Diagnostic, Span};

/// The message for a failure to parse `tokens`. `empty` is the place to blame if there are none.
pub(crate) fn explain(
    failure: Failure,
    shape: Shape,
    tokens: &[Token<'_>],
    empty: Span,
) -> Diagnostic {
    if let Some(error) = crate::question_forms::explain(&failure, shape, tokens) {
        return error;
    }
    match failure {
        Failure::Other(diagnostic) => *diagnostic,
        Failure::Unexpected { index, expected } => known_slip(shape, tokens, index)
            .unwrap_or_else(|| unexpected(shape, tokens, index, &expected, empty)),
    }
}

pub(crate) fn known_slip(shape: Shape, tokens: &[Token<'_>], index: usize) -> Option<Diagnostic> {
    let found = tokens.get(index);
    let before = index.checked_sub(1).map(|index| &tokens[index]);
    let slip = found.and_then(odd_character).or_else(|| decimal_comma(shape, before?, found?));
    let slip = slip
        .or_else(|| percentage(shape, tokens, index))
        .or_else(|| in_term(shape, before?, found?));
    slip.or_else(|| match shape {
        Shape::Rule(section) => second_conclusion(section, tokens, index)
            .or_else(|| misplaced_comparison(&tokens[..index], found?))
            .or_else(|| in_rule(&tokens[index.saturating_sub(1)..tokens.len().min(index + 1)]))
            .or_else(|| in_rule(&tokens[index.saturating_sub(2)..index]))
            .or_else(|| misplaced_in_rule(before?, found?)),
        Shape::Formula(logic) => in_count(tokens, index)
            .or_else(|| in_formula(logic, before, found?))
            .or_else(|| crate::near_formula::unanswered_form(logic, tokens, index)),
        _ if opens_count(&tokens[index.saturating_sub(1)..]) => Some(misplaced_count(before?.span)),
        _ => None,
    })
}

/// The error for a count that stands where no state is at hand.
pub fn misplaced_count(span: Span) -> Diagnostic {
    let help = "a count stands in a rule, or in a comparison in a formula";
    Diagnostic::error(span, "a count cannot stand here", help)
}

/// An operator over time between the braces of a count.
fn in_count(tokens: &[Token<'_>], index: usize) -> Option<Diagnostic> {
    let found = tokens.get(index)?;
    let opened = (0..index).filter(|&at| opens_count(&tokens[at..])).count();
    let braces = |kind| tokens[..index].iter().filter(|token| token.kind == kind).count();
    let is_inside = opened > 0 && braces(Kind::OpenCurly) > braces(Kind::CloseCurly);
    let is_temporal = TEMPORAL_WORDS.contains(&found.text)
        || ["does", "Pmin", "Pmax", "Rmin", "Rmax"].contains(&found.text)
        || found.text.len() == 1 && "AEPRSXFGUWYHO".contains(found.text);
    let help =
        "count what holds in a state, and put the operator outside, as in `AG count{...} < 3`";
    let message = format!("`{}` cannot stand in a count, which is about one state", found.text);
    (is_inside && is_temporal).then(|| Diagnostic::error(found.span, message, help))
}

pub(crate) fn capitalised(token: &Token<'_>) -> Diagnostic {
    let help = format!("keywords are in lower case: write `{}`", token.text.to_lowercase());
    Diagnostic::error(token.span, format!("the keyword `{}` is capitalised", token.text), help)
        .with_fix(token.span, token.text.to_lowercase())
}

pub(crate) fn missing_semicolon(after: Span) -> Diagnostic {
    Diagnostic::error(after, "missing `;`", "end this with `;`").with_fix(after, ";")
}

pub(crate) fn odd_character(token: &Token<'_>) -> Option<Diagnostic> {
    if !matches!(token.kind, Kind::Unknown | Kind::Comment) {
        return None;
    }
    let character = token.text.chars().next()?;
    let (message, help) = match plain_form(character) {
        Some("\"") => (
            format!("`{character}` is a curly quote"),
            "names need no quotes; a label in a formula may have straight ones, as in \"safe\"",
        ),
        Some(_) => (format!("`{character}` is a typographic dash"), "write a plain `-`"),
        None => (
            format!(
                "unexpected character `{}` (U+{:04X})",
                character.escape_debug(),
                u32::from(character)
            ),
            "a name holds only letters, digits and `_`",
        ),
    };
    let span = Span::new(token.span.start, token.span.start + character.len_utf8());
    let mut error = Diagnostic::error(span, message, help);
    error.fix = plain_form(character).map(|plain| (span, plain.to_owned()));
    Some(error)
}

/// What a word processor has made this character from.
fn plain_form(character: char) -> Option<&'static str> {
    match character {
        '“' | '”' | '„' | '‘' | '’' | '‚' => Some("\""),
        '–' | '—' | '−' | '‑' => Some("-"),
        _ => None,
    }
}

fn decimal_comma(shape: Shape, before: &Token<'_>, comma: &Token<'_>) -> Option<Diagnostic> {
    let is_digit = |c: char| c.is_ascii_digit();
    let numeric = shape.has_fractions() || shape == Shape::Formula(Logic::Pctl);
    let fraction = comma.onward.strip_prefix(',')?.split(|c| !is_digit(c)).next()?;
    (numeric && before.text.chars().all(is_digit) && !fraction.is_empty()).then(|| {
        let help = format!("write it with a point: `{}.{fraction}`", before.text);
        Diagnostic::error(comma.span, "this number has a decimal comma", help)
            .with_fix(comma.span, ".")
    })
}

fn percentage(shape: Shape, tokens: &[Token<'_>], index: usize) -> Option<Diagnostic> {
    let suspect = match shape {
        Shape::Param => tokens.get(index)?,
        Shape::Weight | Shape::Timing | Shape::Formula(Logic::Pctl) => tokens[..index].last()?,
        _ => return None,
    };
    let help = "write a probability as a number from 0 to 1";
    (suspect.kind == Kind::Percent)
        .then(|| Diagnostic::error(suspect.span, "`%` has no meaning here", help))
}

fn in_term(shape: Shape, before: &Token<'_>, found: &Token<'_>) -> Option<Diagnostic> {
    let is_digit = |c: char| c.is_ascii_digit();
    let is_fraction = before.text.chars().all(is_digit)
        && found.onward.strip_prefix('.').is_some_and(|rest| rest.starts_with(is_digit));
    let wrong_sign = |wrong, right: &str| {
        let error = Diagnostic::error(
            found.span,
            format!("`{wrong}` is not a sign"),
            format!("write `{right}`"),
        );
        Some(error.with_fix(before.span.to(found.span), right))
    };
    let (message, help) = match (before.kind, found.kind) {
        (Kind::Name, Kind::Dot) if is_fraction && !shape.has_fractions() => (
            "only a whole number can stand here",
            "count in smaller units; a fraction can be a `param`, for weights, rewards, timing and bounds",
        ),
        (Kind::Equals, Kind::Equals) => return wrong_sign("==", "="),
        (Kind::Compare(_), Kind::Compare(_)) if found.text == ">" => return wrong_sign("<>", "!="),
        _ => return None,
    };
    Some(Diagnostic::error(found.span, message, help))
}

/// `not x < y`, or `implies x = 1`.
fn misplaced_comparison(before: &[Token<'_>], sign: &Token<'_>) -> Option<Diagnostic> {
    if !sign.kind.is_relation() {
        return None;
    }
    let (message, help) = match before {
        _ if before.iter().any(|token| token.is_word("implies")) => (
            "a comparison cannot be concluded",
            "compare before `implies`; to keep a number, conclude an atom such as `count(n + 1)`",
        ),
        [.., not, _] | [.., not, Token { kind: Kind::Open, .. }, _] if not.is_word("not") => (
            "a comparison cannot have `not`",
            "turn its sign round, as from `=` to `!=` or from `<` to `>=`",
        ),
        _ => return None,
    };
    Some(Diagnostic::error(sign.span, message, help))
}

/// `insert a, send:(B) b`, or `insert a and b`.
fn second_conclusion(section: Section, tokens: &[Token<'_>], index: usize) -> Option<Diagnostic> {
    let (message, help) = match section {
        Section::Events => (
            "each conclusion of an event has a verb, and `and` joins them",
            "write it like `delete at(old) and insert at(new) and send:(Map) seen`",
        ),
        Section::Messages => {
            ("a message rule has one conclusion", "write one rule for each; they run in file order")
        }
        _ => return None,
    };
    let implies = tokens[..index].iter().position(|token| token.is_word("implies"))?;
    let conclusion = &tokens[implies + 1..tokens.len().min(index + 1)];
    let is_verb = |token: &Token<'_>| {
        token.is_word("send") || CONCLUSION_WORDS.iter().any(|(word, _)| token.is_word(word))
    };
    let mut depth = 0;
    let mut joint = None;
    for (at, token) in conclusion.iter().enumerate() {
        depth += i32::from(matches!(token.kind, Kind::Open | Kind::OpenCurly));
        depth -= i32::from(matches!(token.kind, Kind::Close | Kind::CloseCurly));
        if depth == 0 && (token.is_word("and") || token.kind == Kind::Comma) {
            joint = Some(at);
        }
    }
    let joint = joint.filter(|&joint| joint > 0 && conclusion.iter().any(is_verb))?;
    let is_sound = conclusion[joint].is_word("and")
        && is_verb(&conclusion[0])
        && conclusion.get(joint + 1).is_some_and(is_verb);
    (!is_sound).then(|| Diagnostic::error(conclusion[joint].span, message, help))
}

/// A capitalised keyword passes for a name, so the grammar fails at it or just after it.
fn in_rule(suspects: &[Token<'_>]) -> Option<Diagnostic> {
    let words = || RULE_WORDS.iter().chain(CONCLUSION_WORDS).map(|(word, _)| *word);
    let is_capitalised = |token: &&Token<'_>| {
        let mut words = words().chain(["send", "sent", "or"]);
        words.any(|word| token.text != word && token.text.eq_ignore_ascii_case(word))
    };
    suspects.iter().find(is_capitalised).map(capitalised)
}

fn misplaced_in_rule(before: &Token<'_>, found: &Token<'_>) -> Option<Diagnostic> {
    let error = |span, message: &str, help: &str| Some(Diagnostic::error(span, message, help));
    let after_verb = CONCLUSION_WORDS.iter().any(|(word, _)| before.is_word(word));
    let starts_wanted = before.onward.get(..6).is_some_and(|s| s.eq_ignore_ascii_case("a-goal"));
    if starts_wanted && !before.onward.starts_with("a-goal") {
        error(before.span, "the keyword `a-goal-` is capitalised", "write it in lower case")
    } else if found.kind == Kind::Wanted && after_verb {
        let help = "write `adopt x` to take up a goal and `drop x` to give it up";
        error(found.span, "`a-goal-` cannot stand in a conclusion", help)
    } else if after_verb && found.kind == Kind::Open {
        let message = format!("`{}` is reserved at the start of a conclusion", before.text);
        error(before.span, &message, "give the predicate another name")
    } else if found.is_word("sent") && before.is_word("and") {
        let help = "move it to the front; a rule has at most one";
        error(found.span, "a trigger must open its rule", help)
    } else if found.is_word("sent") && (before.is_word("or") || before.kind == Kind::Open) {
        let help = "a rule has at most one, at its front; write a rule for each trigger";
        error(found.span, "a trigger cannot be an alternative", help)
    } else if found.is_word("or") && !before.is_word("or") {
        let help = "`or` stands between conditions; for outcomes, give an action several effects";
        error(found.span, "`or` cannot stand here", help)
    } else if found.kind == Kind::Open && before.is_word("not") {
        let help =
            "write `not a and not b` for `not (a or b)`, and `not a or not b` for `not (a and b)`";
        error(found.span, "`not` takes no brackets", help)
    } else {
        None
    }
}

fn in_formula(logic: Logic, before: Option<&Token<'_>>, found: &Token<'_>) -> Option<Diagnostic> {
    let among = |token: &&Token<'_>, words: &[&str]| words.iter().any(|word| token.is_word(word));
    let mut suspects = before.into_iter().chain([found]);
    let lower_case = |token: &&Token<'_>| {
        !among(token, TEMPORAL_WORDS) && TEMPORAL_WORDS.contains(&&*token.text.to_uppercase())
    };
    let (token, message, help) = if let Some(token) = suspects.clone().find(lower_case) {
        (token, "is in lower case", format!("write `{}`", token.text.to_uppercase()))
    } else if let Some(token) =
        suspects.clone().find(|t| among(t, &["and", "or", "not", "implies"]))
    {
        (token, "is not a connective of formulas", "write `&`, `|`, `!` or `->`".into())
    } else if logic == Logic::Ltl {
        let token = suspects.find(|token| among(token, TEMPORAL_WORDS))?;
        (
            token,
            "is CTL, but this formula is LTL",
            "give it as `ctl`, or use `G`, `F` and `X`".into(),
        )
    } else if logic == Logic::Pctl {
        let token = suspects.find(|token| among(token, TEMPORAL_WORDS))?;
        (token, "is CTL, but this formula is PCTL", "give it as `ctl`, or use `P>=1 [...]`".into())
    } else {
        let token = Some(found)
            .filter(|token| among(token, &["P", "Pmin", "Pmax", "R", "Rmin", "Rmax", "S", "T"]))?;
        (token, "is PCTL, but this formula is CTL", "give it as `pctl`".into())
    };
    let right = match token.text {
        "and" => Some("&".to_owned()),
        "or" => Some("|".to_owned()),
        "not" => Some("!".to_owned()),
        "implies" => Some("->".to_owned()),
        word => lower_case(&token).then(|| word.to_uppercase()),
    };
    let mut error = Diagnostic::error(token.span, format!("`{}` {message}", token.text), help);
    error.fix = right.map(|right| (token.span, right));
    Some(error)
}

fn unexpected(
    shape: Shape,
    tokens: &[Token<'_>],
    index: usize,
    expected: &[String],
    empty: Span,
) -> Diagnostic {
    const MOST_LISTED: usize = 5;
    let (span, found) = match tokens.get(index) {
        Some(token) => (token.span, format!("`{}`", token.text.trim_end())),
        None => (tokens.last().map_or(empty, Token::end), "the end".into()),
    };
    let mut options: Vec<String> = worth_naming(shape, expected)
        .map(|terminal| match terminal {
            "name" | "owner" => "a name".into(),
            "number" => "a number".into(),
            "comparison" => "a comparison".into(),
            "quote" => "`\"`".into(),
            "release" => "`R`".into(),
            "extreme" => "`min`, `max`".into(),
            other => other.replace('"', "`"),
        })
        .collect();
    options.dedup();
    let message = match options.split_last() {
        Some((only, [])) => format!("expected {only}, found {found}"),
        Some((last, rest)) if rest.len() < MOST_LISTED => {
            format!("expected {} or {last}, found {found}", rest.join(", "))
        }
        _ if index == tokens.len() => "this ends too early".into(),
        _ => format!("unexpected {found}"),
    };
    let starts_literal =
        tokens.get(index).is_some_and(|t| matches!(t.kind, Kind::Name | Kind::Wanted));
    let lacks_and = starts_literal && options.iter().any(|option| option == "`and`");
    Diagnostic::error(
        span,
        message,
        if lacks_and { "an `and` or a `;` may be missing before this" } else { example(shape) },
    )
}

/// Any name could go on as an expression, and any atom have a quantifier. Saying so each time
/// would bury what is missing.
fn worth_naming(shape: Shape, expected: &[String]) -> impl Iterator<Item = &str> {
    let has = |terminal: &str| expected.iter().any(|other| other.trim_matches('"') == terminal);
    let mut dull = vec![
        "terms_start",
        "quantifier_end",
        "%",
        "xor",
        "or",
        "open_group",
        "count",
        "count_in_formula",
    ];
    if has("%") && !has("number") && !matches!(shape, Shape::Weight | Shape::Reward) {
        dull.extend(["+", "-", "*", "/"]);
        // After the bound of a `P`, nothing else could follow.
        dull.extend((expected.len() > 6).then_some("["));
        if has("(") {
            dull.extend(["=", "!=", "comparison"]);
        }
    } else if has("name") && !has("number") && !matches!(shape, Shape::Formula(_)) {
        dull.extend(["(", "-"]);
    }
    if !matches!(shape, Shape::Rule(_)) {
        dull.extend(["forall", "exists"]);
    }
    expected
        .iter()
        .map(String::as_str)
        .filter(move |terminal| !dull.contains(&terminal.trim_matches('"')))
}

pub(crate) fn example(shape: Shape) -> &'static str {
    match shape {
        Shape::Const => "a const looks like `const Cells = 3 * N;`",
        Shape::Index => "a fleet looks like `agent R[i in 1..N] { ... }`",
        Shape::Param => "a param looks like `param p = 0.1;`",
        Shape::Domain => {
            "a domain looks like `domain Robots = {A1, A2};` or `domain Places = 1..8;`"
        }
        Shape::Goal => "a goal looks like `goal g1 = [at(2), holding];`",
        Shape::Atoms | Shape::Beliefs => {
            "list atoms with commas, like `at(6), docked`; arguments do not nest"
        }
        Shape::Names => "list names without arguments, like `predicates on, busy;`",
        Shape::GoalList => "list named or inline goal bases, like `g1, [at(2)]`",
        Shape::Rule(Section::Messages) => {
            "a message rule looks like `forall p. Ask(p) implies send!(Desk) want(p);`"
        }
        Shape::Rule(Section::Events) => {
            "an event looks like `forall p. exists x. sent:(x) open(p) implies insert open(p);`"
        }
        Shape::Rule(Section::Effects) => {
            "an effect looks like `go: forall p, q. go(q) and at(p) implies at(q) and not at(p);`"
        }
        Shape::Rule(_) => "a rule looks like `forall p. at(p) and not busy implies ready(p);`",
        Shape::Weight => "a probability looks like `pickup = 1 - p;`",
        Shape::Reward => "a reward looks like `energy: forall s. go(s) = 1 + s / 2;`",
        Shape::Timing => "an entry of timing looks like `wait = 0.1;` or `Lift: lose = p;`",
        Shape::Safety => "a safety line looks like `A1, A2: charged, upright;`",
        Shape::Formula(Logic::Ctl) => "a CTL formula looks like `AG (A1.at(2) -> AF final)`",
        Shape::Formula(Logic::Pctl) => {
            "a PCTL formula looks like `P=? [F<=20 final]` or `P>=0.9 [!error U A1.at(2)]`"
        }
        Shape::Formula(_) => "an LTL formula looks like `G (A1.at(2) -> F A1.does-drop)`",
    }
}
