//! Builds formulas for the grammar. It bounds their depth, because everything else recurses on
//! them, and it notices where NuSMV's precedence is likely to surprise.

use crate::ast::{Computation, Count, Counted, Expression, Name, Variable};
use crate::formula::{
    Binary, Bound, Bounds, Comparison, Compound, Extreme, Formula, Label, Linear, Measure, Path,
    Query, Steps, Temporal, Window,
};
use crate::lexer::{Token, lex, on_one_line};
use crate::limits::NESTING;
use crate::{Diagnostic, Number, Rational, Span, Warning};

/// Nobody would read a longer suggestion.
const LONGEST: usize = 200;

pub(crate) struct Built<T = Formula<Label>> {
    pub(crate) tree: T,
    depth: usize,
    /// A temporal operator without brackets at the right end, as in `a & AG b`.
    trailing_temporal: Option<Span>,
    starts_temporal: bool,
    /// In LTL, the outermost operator if it is binary and temporal, and has no brackets around it.
    pub(crate) bare_infix: Option<Span>,
}

pub(crate) type Building<T = Formula<Label>> = Result<Built<T>, Box<Diagnostic>>;

impl<T> Built<T> {
    pub(crate) fn leaf(tree: T) -> Self {
        Self { tree, depth: 0, trailing_temporal: None, starts_temporal: false, bare_infix: None }
    }

    pub(crate) fn bracketed(self) -> Self {
        Self { trailing_temporal: None, starts_temporal: false, bare_infix: None, ..self }
    }

    /// Notes that it is a unary temporal operator with its operand.
    pub(crate) fn under_temporal(self, operator: Span) -> Self {
        Self { trailing_temporal: Some(operator), starts_temporal: true, ..self }
    }

    /// One more level around this.
    pub(crate) fn wrap<U>(self, span: Span, node: impl FnOnce(T) -> U) -> Building<U> {
        if self.depth >= NESTING {
            let message = format!("this nests deeper than the limit of {NESTING}");
            return Err(Box::new(Diagnostic::error(span, message, "write it in a flatter form")));
        }
        let Self { tree, depth, trailing_temporal, starts_temporal, .. } = self;
        let (tree, depth) = (node(tree), depth + 1);
        Ok(Built { tree, depth, trailing_temporal, starts_temporal, bare_infix: None })
    }

    /// One more level around this and `right`.
    pub(crate) fn pair<U>(
        self,
        right: Self,
        span: Span,
        node: impl FnOnce(T, T) -> U,
    ) -> Building<U> {
        let both = Built {
            tree: (self.tree, right.tree),
            depth: self.depth.max(right.depth),
            trailing_temporal: right.trailing_temporal,
            starts_temporal: self.starts_temporal,
            bare_infix: None,
        };
        both.wrap(span, |(left, right)| node(left, right))
    }

    /// Adds `right` to the list that this is, or else makes a list of the two. A list is one level.
    pub(crate) fn append(
        mut self,
        right: Self,
        span: Span,
        as_list: fn(&mut T) -> Option<&mut Vec<T>>,
        list: impl FnOnce(Vec<T>) -> T,
    ) -> Building<T> {
        let Some(items) = as_list(&mut self.tree) else {
            return self.pair(right, span, |left, right| list(vec![left, right]));
        };
        let right = right.wrap(span, |tree| tree)?;
        items.push(right.tree);
        self.depth = self.depth.max(right.depth);
        Ok(self)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Connective {
    And,
    Or,
    Implies,
    Iff,
    Xor,
}

impl Connective {
    fn join(self, a: Formula<Label>, b: Formula<Label>) -> Formula<Label> {
        match self {
            Self::And => Formula::And(vec![a, b]),
            Self::Or => Formula::Or(vec![a, b]),
            Self::Implies => Formula::Implies(Box::new(a), Box::new(b)),
            Self::Iff => Formula::Iff(Box::new(a), Box::new(b)),
            Self::Xor => Formula::Not(Box::new(Self::Iff.join(a, b))),
        }
    }
}

pub(crate) fn connect(
    mut left: Built,
    connective: Connective,
    right: Built,
    span: Span,
    warnings: &mut Vec<Diagnostic>,
) -> Building {
    refuse_mix(&left, span, &right, &|a, b| connective.join(a, b))?;
    // `AG a & AG b` reads as it is meant.
    let parallel = right.starts_temporal && connective != Connective::Implies;
    if let Some(operator) = left.trailing_temporal.filter(|_| !parallel) {
        let help = match left.tree.is_linear() {
            true => "`G a -> b` means `(G a) -> b`; write that, or `G (a -> b)`",
            false => "`AG a & b` means `(AG a) & b`; write that, or `AG (a & b)`",
        };
        let warning = Diagnostic::warning(
            Warning::TemporalPrecedence,
            operator,
            "this operator covers only the operand right after it",
            help,
        );
        warnings.push(warning.with_related(span, "it ends before this"));
    }
    if let (Formula::And(all), Connective::And) | (Formula::Or(all), Connective::Or) =
        (&mut left.tree, connective)
    {
        let right = right.wrap(span, |tree| tree)?;
        all.push(right.tree);
        left.depth = left.depth.max(right.depth);
        left.trailing_temporal = right.trailing_temporal;
        return Ok(left);
    }
    left.pair(right, span, |a, b| connective.join(a, b))
}

/// Refuses to `join` two operands if one is a binary temporal operator without brackets.
pub(crate) fn refuse_mix(
    left: &Built,
    span: Span,
    right: &Built,
    join: &dyn Fn(Formula<Label>, Formula<Label>) -> Formula<Label>,
) -> Result<(), Box<Diagnostic>> {
    let whole = |built: &Built| built.tree.clone();
    let bare = |built: &Built| match (built.bare_infix?, built.tree.as_linear()?) {
        (span, Linear::Binary(a, infix, b)) => Some((span, a.clone(), *infix, b.clone())),
        _ => None,
    };
    let (place, other) = if let Some((place, a, infix, b)) = bare(left) {
        (place, Linear::Binary(a, infix, join(b, whole(right))))
    } else if let Some((place, a, infix, b)) = bare(right) {
        (place, Linear::Binary(join(whole(left), a), infix, b))
    } else {
        return Ok(());
    };
    let mut help = format!("write `{}` or `{other}`", join(whole(left), whole(right)));
    if help.len() > LONGEST {
        help = "add brackets: `a & b U c` may mean `a & (b U c)` or `(a & b) U c`".to_owned();
    }
    let error = Diagnostic::error(place, "without brackets, this can be read in two ways", help);
    Err(Box::new(error.with_related(span, "either this or that operator comes first")))
}

/// `operator` is one of `EX`, `AX`, `EF`, `AF`, `EG` and `AG`.
pub(crate) fn temporal(operator: &str, span: Span, operand: Built) -> Building {
    let built = operand.wrap(span, |a| {
        let path = Box::new(match &operator[1..] {
            "X" => Path::Next(a),
            "F" => Path::Eventually(a, None),
            _ => Path::Always(a, None),
        });
        if operator.starts_with('A') { Formula::All(path) } else { Formula::Exists(path) }
    })?;
    Ok(built.under_temporal(span))
}

/// A path or a measure, and the bound on steps that it has yet to get.
pub(crate) struct Open<T> {
    inner: T,
    steps: Option<(Steps, Span)>,
}

pub(crate) type OpenPath = Built<Open<Path<Label>>>;

impl<T> Open<T> {
    pub(crate) fn new(inner: T, steps: Option<(Steps, Span)>) -> Self {
        Self { inner, steps }
    }
}

pub(crate) fn binary(
    left: Built,
    (operator, span): (Temporal, Span),
    steps: Option<(Steps, Span)>,
    right: Built,
) -> Building<Open<Path<Label>>> {
    left.pair(right, span, |left, right| {
        let path = match operator {
            Temporal::Until => Path::Until(left, right, None),
            _ => Path::Binary(Binary { left, operator, right, window: Window::default() }),
        };
        Open::new(path, steps)
    })
}

/// `P`, `S` or `R` with all that follows it, but for its `=?` or its bound.
pub(crate) struct Measured<'a> {
    measure: Built<Open<Measure<Label>>>,
    extreme: Option<Extreme>,
    ends: [Token<'a>; 2],
}

impl<'a> Measured<'a> {
    /// `word` is the one that may end in `min` or `max`.
    pub(crate) fn new(
        measure: Built<Open<Measure<Label>>>,
        word: &str,
        ends: [Token<'a>; 2],
    ) -> Self {
        let extreme =
            [Extreme::Min, Extreme::Max].into_iter().find(|end| word.ends_with(&end.to_string()));
        Self { measure: measure.bracketed(), extreme, ends }
    }

    pub(crate) fn of_path(path: OpenPath, ends: [Token<'a>; 2]) -> Result<Self, Box<Diagnostic>> {
        let measure = |path: Open<_>| Open::new(Measure::Probability(path.inner), path.steps);
        Ok(Self::new(path.wrap(ends[0].span, measure)?, ends[0].text, ends))
    }

    /// The query, and its bounds if they use names.
    pub(crate) fn asked(self) -> Result<(Query<Label>, Option<Bounds>), Box<Diagnostic>> {
        let Open { inner, steps } = self.measure.tree;
        let query = Query::of_measure(self.extreme, inner);
        let bounds = Bounds { threshold: None, steps };
        Ok(match bounds.constant() {
            Some(known) => (known.put_in_query(&query)?, None),
            None => (query, Some(bounds)),
        })
    }

    pub(crate) fn compared(
        self,
        (comparison, threshold, end): (Comparison, Expression, usize),
    ) -> Building {
        let Built { tree: Open { inner, steps }, depth, .. } = self.measure;
        let bound = Bound { comparison, threshold: Number::exactly(Rational::default()) };
        let threshold = Some((threshold, Span::new(self.ends[0].span.start, end)));
        let formula = Formula::comparing(bound, self.extreme, inner);
        Ok(Built {
            depth,
            ..Built::leaf(bounded(formula, Bounds { threshold, steps }, self.ends)?)
        })
    }
}

/// `ends` are the `A` or `E`, and the closing bracket.
pub(crate) fn over_paths(path: OpenPath, ends: [Token<'_>; 2]) -> Building {
    let quantifier = if ends[0].text == "A" { Formula::All } else { Formula::Exists };
    let Built { tree: Open { inner, steps }, depth, .. } = path.wrap(ends[0].span, |path| path)?;
    let formula = bounded(quantifier(Box::new(inner)), Bounds { threshold: None, steps }, ends)?;
    Ok(Built { depth, ..Built::leaf(formula) })
}

fn bounded(
    formula: Formula<Label>,
    bounds: Bounds,
    [first, last]: [Token<'_>; 2],
) -> Result<Formula<Label>, Box<Diagnostic>> {
    if let Some(known) = bounds.constant() {
        return known.put_in(&formula);
    }
    let span = first.span.to(last.span);
    let text = &first.onward[..first.onward.len() - last.onward.len() + last.text.len()];
    let text = on_one_line(&Vec::from_iter(lex(text, |_| span)));
    Ok(Formula::Atom(Label::of_compound(Compound::Bounded(bounds.into(), formula, text), span)))
}

/// The `k` of `C<=k`.
pub(crate) fn first_steps(steps: (Steps, Span)) -> Result<(Steps, Span), Box<Diagnostic>> {
    if matches!(steps.0, Steps::Compared(Comparison::AtMost, _)) {
        return Ok(steps);
    }
    let help = "write `C<=k` for the reward of the first k steps";
    Err(Box::new(Diagnostic::error(steps.1, "`C` takes no other bound than `<=`", help)))
}

/// Each variable counts as a level, since it is later taken on its own.
pub(crate) fn quantified(variables: Vec<Variable>, span: Span, mut body: Built) -> Building {
    body.depth += variables.len() - 1;
    let label = |body| Label::of_compound(Compound::Quantified(variables, body), span);
    Ok(body.wrap(span, |body| Formula::Atom(label(body)))?.bracketed())
}

pub(crate) fn member(fleet: Name, index: Built<Name>, end: Span) -> Building<Name> {
    let span = fleet.span.to(end);
    index.wrap(span, |index| Name::computed_by(Computation::Member(fleet, index), span))
}

pub(crate) fn count(variables: Vec<Variable>, body: Built, span: Span) -> Building<Name> {
    let count = |body| Computation::Count(Count { variables, body: Counted::Formula(body) });
    body.wrap(span, |body| Name::computed_by(count(body), span))
}
