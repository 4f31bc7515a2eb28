//! Prints formulas as NuSMV and PRISM write them.

use std::fmt::{self, Display};

use crate::{
    Binary, Bound, Comparison, Extreme, Formula, Linear, Measure, OPEN_STEPS, Path, Query,
    Temporal, Window,
};

impl Display for Window {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.first, self.last) {
            (0, None) => Ok(()),
            (0, Some(last)) => write!(f, "<={last}"),
            (first, None) => write!(f, ">={first}"),
            (first, Some(last)) => write!(f, "[{first},{last}]"),
        }
    }
}

impl Display for Extreme {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Min => "min",
            Self::Max => "max",
        })
    }
}

/// `ask` is `=?` or a bound.
fn write_measure<A: Display>(
    f: &mut fmt::Formatter<'_>,
    extreme: Option<Extreme>,
    ask: &dyn Display,
    measure: &Measure<A>,
) -> fmt::Result {
    let (letter, inner) = match measure {
        Measure::Probability(path) => ('P', path.to_string()),
        Measure::Share(a) => ('S', a.to_string()),
        Measure::RewardUntil(_, goal) => ('R', format!("F {}", Operand(goal))),
        Measure::RewardWithin(_, steps) => ('R', format!("C<={steps}")),
        Measure::RewardRate(_) => ('R', "S".to_owned()),
    };
    let name = measure.reward().map(|name| format!("{{\"{name}\"}}")).unwrap_or_default();
    let extreme = extreme.map(|extreme| extreme.to_string()).unwrap_or_default();
    write!(f, "{letter}{name}{extreme}{ask} [{inner}]")
}

impl Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Below => "<",
            Self::AtMost => "<=",
            Self::AtLeast => ">=",
            Self::Above => ">",
        })
    }
}

impl Display for Bound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.comparison, self.threshold)
    }
}

/// An operand, in brackets unless no precedence can tear it apart.
struct Operand<'a, A>(&'a Formula<A>);

impl<A: Display> Display for Operand<'_, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Formula::Constant(_) | Formula::Atom(_) | Formula::Not(_) => self.0.fmt(f),
            Formula::Linear(linear) if !matches!(**linear, Linear::Binary(..)) => self.0.fmt(f),
            other => write!(f, "({other})"),
        }
    }
}

/// An operand that something follows. `G a -> b` needs no brackets, but is easily misread.
struct Left<'a, A>(&'a Formula<A>);

impl<A: Display> Display for Left<'_, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut inner = self.0;
        while let Formula::Not(negated) = inner {
            inner = negated;
        }
        match inner.as_linear() {
            Some(Linear::Unary(..)) => write!(f, "({})", self.0),
            _ => Operand(self.0).fmt(f),
        }
    }
}

fn write_quantified<A: Display>(
    f: &mut fmt::Formatter<'_>,
    quantifier: char,
    path: &Path<A>,
) -> fmt::Result {
    match path {
        Path::Next(_) | Path::Eventually(_, None) | Path::Always(_, None) => {
            write!(f, "{quantifier}{path}")
        }
        Path::Eventually(..) | Path::Always(..) | Path::Until(..) | Path::Binary(_) => {
            write!(f, "{quantifier} [{path}]")
        }
    }
}

impl<A: Display> Display for Formula<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut join = |all: &[Self], sign: &str, if_empty: bool| {
            let parts: Vec<_> = all.iter().map(|a| Left(a).to_string()).collect();
            if all.is_empty() { if_empty.fmt(f) } else { f.write_str(&parts.join(sign)) }
        };
        match self {
            Self::And(all) => join(all, " & ", true),
            Self::Or(all) => join(all, " | ", false),
            Self::Constant(value) => value.fmt(f),
            Self::Atom(atom) => atom.fmt(f),
            Self::Not(a) => write!(f, "!{}", Operand(a)),
            Self::Implies(a, b) => write!(f, "{} -> {}", Left(a), Operand(b)),
            Self::Iff(a, b) => write!(f, "{} <-> {}", Left(a), Operand(b)),
            Self::Exists(path) => write_quantified(f, 'E', path),
            Self::All(path) => write_quantified(f, 'A', path),
            Self::Probability(bound, path) => write!(f, "P{bound} [{path}]"),
            Self::Steps(bound, goal) => write!(f, "R{bound} [F {}]", Operand(goal)),
            Self::Compare(bound, extreme, measure) => write_measure(f, *extreme, bound, measure),
            Self::Linear(linear) => linear.fmt(f),
        }
    }
}

impl<A: Display> Display for Linear<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unary(prefix, a) => write!(f, "{} {}", prefix.letter(), Operand(a)),
            Self::Binary(a, infix, b) => write!(f, "{} {} {}", Left(a), infix.letter(), Operand(b)),
            Self::Step(a) => Operand(a).fmt(f),
        }
    }
}

impl<A: Display> Display for Path<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let window = self.window();
        match self {
            Self::Next(a) => write!(f, "X {}", Operand(a)),
            Self::Eventually(a, _) => write!(f, "F{window} {}", Operand(a)),
            Self::Always(a, _) => write!(f, "G{window} {}", Operand(a)),
            Self::Until(a, b, _) => write!(f, "{} U{window} {}", Operand(a), Operand(b)),
            Self::Binary(Binary { left, operator, right, .. }) => {
                match (operator, left) {
                    (Temporal::Until, Formula::Constant(true)) => f.write_str("F"),
                    (Temporal::Release, Formula::Constant(false)) => f.write_str("G"),
                    (Temporal::Until, _) => write!(f, "{} U", Operand(left)),
                    (Temporal::WeakUntil, _) => write!(f, "{} W", Operand(left)),
                    (Temporal::Release, _) => write!(f, "{} R", Operand(left)),
                }?;
                write!(f, "{window} {}", Operand(right))
            }
        }
    }
}

impl<A: Display> Display for Query<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Holds(formula) => formula.fmt(f),
            Self::Probability(path) => write!(f, "P=? [{path}]"),
            Self::Steps(goal) => write!(f, "R=? [F {}]", Operand(goal)),
            Self::Measure(extreme, measure) => write_measure(f, *extreme, &"=?", measure),
            Self::Quantile(formula) => {
                let text = formula.to_string().replace(&format!("<={OPEN_STEPS}"), "<=k");
                write!(f, "quantile(k, {})", text.replace(&format!("<={}", OPEN_STEPS - 1), "<k"))
            }
            Self::Response(Formula::Implies(from, to)) => write!(f, "response({from}, {to})"),
            Self::Response(pairs) => write!(f, "response({pairs})"),
        }
    }
}
