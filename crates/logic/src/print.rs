//! Prints formulas as NuSMV and PRISM write them.

use std::fmt::{self, Display};

use crate::{Bound, Comparison, Formula, Path, Query};

impl Display for Bound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = match self.comparison {
            Comparison::Below => "<",
            Comparison::AtMost => "<=",
            Comparison::AtLeast => ">=",
            Comparison::Above => ">",
        };
        write!(f, "{sign}{}", self.threshold)
    }
}

/// An operand, in brackets unless no precedence can tear it apart.
struct Operand<'a, A>(&'a Formula<A>);

impl<A: Display> Display for Operand<'_, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Formula::Constant(_) | Formula::Atom(_) | Formula::Not(_) => self.0.fmt(f),
            other => write!(f, "({other})"),
        }
    }
}

fn write_quantified<A: Display>(
    f: &mut fmt::Formatter<'_>,
    quantifier: char,
    path: &Path<A>,
) -> fmt::Result {
    match path {
        Path::Until(..) => write!(f, "{quantifier} [{path}]"),
        Path::Next(_) | Path::Eventually(..) | Path::Always(..) => write!(f, "{quantifier}{path}"),
    }
}

impl<A: Display> Display for Formula<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut join = |all: &[Self], sign: &str, if_empty: bool| {
            let parts: Vec<_> = all.iter().map(|a| Operand(a).to_string()).collect();
            if all.is_empty() { if_empty.fmt(f) } else { f.write_str(&parts.join(sign)) }
        };
        match self {
            Self::And(all) => join(all, " & ", true),
            Self::Or(all) => join(all, " | ", false),
            Self::Constant(value) => value.fmt(f),
            Self::Atom(atom) => atom.fmt(f),
            Self::Not(a) => write!(f, "!{}", Operand(a)),
            Self::Implies(a, b) => write!(f, "{} -> {}", Operand(a), Operand(b)),
            Self::Iff(a, b) => write!(f, "{} <-> {}", Operand(a), Operand(b)),
            Self::Exists(path) => write_quantified(f, 'E', path),
            Self::All(path) => write_quantified(f, 'A', path),
            Self::Probability(bound, path) => write!(f, "P{bound} [{path}]"),
            Self::Steps(bound, goal) => write!(f, "R{bound} [F {}]", Operand(goal)),
        }
    }
}

impl<A: Display> Display for Path<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let within = |k: &Option<u64>| k.map(|k| format!("<={k}")).unwrap_or_default();
        match self {
            Self::Next(a) => write!(f, "X {}", Operand(a)),
            Self::Eventually(a, k) => write!(f, "F{} {}", within(k), Operand(a)),
            Self::Always(a, k) => write!(f, "G{} {}", within(k), Operand(a)),
            Self::Until(a, b, k) => write!(f, "{} U{} {}", Operand(a), within(k), Operand(b)),
        }
    }
}

impl<A: Display> Display for Query<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Holds(formula) => formula.fmt(f),
            Self::Probability(path) => write!(f, "P=? [{path}]"),
            Self::Steps(goal) => write!(f, "R=? [F {}]", Operand(goal)),
        }
    }
}
