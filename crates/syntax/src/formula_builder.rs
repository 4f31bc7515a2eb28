//! Builds formulas for the grammar. It bounds their depth, because everything else recurses on
//! them, and it notices where NuSMV's precedence is likely to surprise.

use num_traits::One;

use crate::ast::{Computation, Name, Variable};
use crate::formula::{Bound, Compound, Formula, Label, Path};
use crate::limits::NESTING;
use crate::{Diagnostic, Rational, Span, Warning};

pub(crate) struct Built<T = Formula<Label>> {
    pub(crate) tree: T,
    depth: usize,
    /// A temporal operator without brackets at the right end, as in `a & AG b`.
    trailing_temporal: Option<Span>,
    starts_temporal: bool,
}

pub(crate) type Building<T = Formula<Label>> = Result<Built<T>, Box<Diagnostic>>;

impl<T> Built<T> {
    pub(crate) fn leaf(tree: T) -> Self {
        Self { tree, depth: 0, trailing_temporal: None, starts_temporal: false }
    }

    pub(crate) fn bracketed(self) -> Self {
        Self { trailing_temporal: None, starts_temporal: false, ..self }
    }

    /// One more level around this.
    pub(crate) fn wrap<U>(self, span: Span, node: impl FnOnce(T) -> U) -> Building<U> {
        if self.depth >= NESTING {
            let message = format!("this nests deeper than the limit of {NESTING}");
            return Err(Box::new(Diagnostic::error(span, message, "write it in a flatter form")));
        }
        let Self { tree, depth, trailing_temporal, starts_temporal } = self;
        Ok(Built { tree: node(tree), depth: depth + 1, trailing_temporal, starts_temporal })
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
        };
        both.wrap(span, |(left, right)| node(left, right))
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Connective {
    And,
    Or,
    Implies,
    Iff,
}

pub(crate) fn connect(
    mut left: Built,
    connective: Connective,
    right: Built,
    span: Span,
    warnings: &mut Vec<Diagnostic>,
) -> Building {
    // `AG a & AG b` reads as it is meant.
    let parallel = right.starts_temporal && connective != Connective::Implies;
    if let Some(operator) = left.trailing_temporal.filter(|_| !parallel) {
        let warning = Diagnostic::warning(
            Warning::TemporalPrecedence,
            operator,
            "this operator covers only the operand right after it",
            "`AG a & b` means `(AG a) & b`; write that, or `AG (a & b)`",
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
    left.pair(right, span, |a, b| match connective {
        Connective::And => Formula::And(vec![a, b]),
        Connective::Or => Formula::Or(vec![a, b]),
        Connective::Implies => Formula::Implies(Box::new(a), Box::new(b)),
        Connective::Iff => Formula::Iff(Box::new(a), Box::new(b)),
    })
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
    Ok(Built { trailing_temporal: Some(span), starts_temporal: true, ..built })
}

pub(crate) fn probability(bound: Bound, span: Span, path: Built<Path<Label>>) -> Building {
    if *bound.threshold.value() > Rational::one() {
        let help = "write a number from 0 to 1, such as 0.95 for 95%";
        return Err(Box::new(Diagnostic::error(span, "a probability cannot exceed 1", help)));
    }
    path.wrap(span, |path| Formula::Probability(bound, Box::new(path)))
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
