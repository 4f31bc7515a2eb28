//! CTL and LTL as NuSMV reads them. It has no `W` or `R`, and its own words for step bounds.

use std::collections::BTreeMap;

use vgoal_logic::{Binary, Formula, Infix, Linear, Path, Temporal, Window};

use crate::ModelError;

type Identifiers<'a> = BTreeMap<&'a str, String>;

const LONGEST: usize = 1 << 20;
const MOST_STEPS: u64 = i32::MAX as u64;

/// The same formula over identifiers. It then prints as NuSMV reads it.
pub(crate) fn translate(
    formula: &Formula,
    identifiers: &Identifiers<'_>,
) -> Result<Formula, ModelError> {
    let inner = |formula| translate(formula, identifiers);
    let all = |formulas: &[Formula]| {
        formulas.iter().map(|a| translate(a, identifiers)).collect::<Result<_, _>>()
    };
    let constant = |value: bool| Formula::Atom(value.to_string().to_uppercase());
    Ok(match formula {
        Formula::Constant(value) => constant(*value),
        Formula::And(operands) if operands.is_empty() => constant(true),
        Formula::Or(operands) if operands.is_empty() => constant(false),
        Formula::Atom(name) => Formula::Atom(
            identifiers.get(&**name).ok_or_else(|| ModelError::UnknownLabel(name.clone()))?.clone(),
        ),
        Formula::Not(a) => Formula::Not(inner(a)?.into()),
        Formula::And(operands) => Formula::And(all(operands)?),
        Formula::Or(operands) => Formula::Or(all(operands)?),
        Formula::Implies(a, b) => Formula::Implies(inner(a)?.into(), inner(b)?.into()),
        Formula::Iff(a, b) => Formula::Iff(inner(a)?.into(), inner(b)?.into()),
        Formula::Exists(path) => quantified(false, path, identifiers)?,
        Formula::All(path) => quantified(true, path, identifiers)?,
        Formula::Linear(linear) => Formula::Atom(of_runs(linear, identifiers)?),
        _ => return Err(ModelError::NotCtl),
    })
}

fn of_runs(linear: &Linear, identifiers: &Identifiers<'_>) -> Result<String, ModelError> {
    let inner = |formula| translate(formula, identifiers).map(|inner| format!("({inner})"));
    let text = match linear {
        Linear::Step(a) => format!("(X {})", inner(a)?),
        Linear::Unary(prefix, a) => format!("({} {})", prefix.letter(), inner(a)?),
        Linear::Binary(a, Infix::Release, b) => format!("({} V {})", inner(a)?, inner(b)?),
        Linear::Binary(a, Infix::WeakUntil, b) => {
            format!("({1} V ({0} | {1}))", inner(a)?, inner(b)?)
        }
        Linear::Binary(a, infix, b) => format!("({} {} {})", inner(a)?, infix.letter(), inner(b)?),
        _ => return Err(ModelError::NotCtl),
    };
    if text.len() > LONGEST { Err(ModelError::TooLong) } else { Ok(text) }
}

fn quantified(
    on_all: bool,
    path: &Path,
    identifiers: &Identifiers<'_>,
) -> Result<Formula, ModelError> {
    let inner = |formula| translate(formula, identifiers);
    let plain = match path {
        Path::Next(a) => Path::Next(inner(a)?),
        Path::Eventually(a, None) => Path::Eventually(inner(a)?, None),
        Path::Always(a, None) => Path::Always(inner(a)?, None),
        Path::Until(a, b, None) => Path::Until(inner(a)?, inner(b)?, None),
        _ => {
            let Binary { left, operator, right, window } = &path.to_binary();
            let (a, b) = (translate(left, identifiers)?, translate(right, identifiers)?);
            let (hold, goal) = operator.until_operands(
                format!("({a})"),
                format!("({b})"),
                |a| format!("!{a}"),
                |a, b| format!("({a} & {b})"),
            );
            let text = match operator {
                Temporal::Until => until(on_all, &hold, &goal, *window)?,
                _ => format!("!{}", until(!on_all, &hold, &goal, *window)?),
            };
            return Ok(Formula::Atom(format!("({text})")));
        }
    };
    Ok(if on_all { Formula::All(plain.into()) } else { Formula::Exists(plain.into()) })
}

fn until(
    on_all: bool,
    hold: &str,
    goal: &str,
    Window { first, last }: Window,
) -> Result<String, ModelError> {
    if hold.len() + goal.len() > LONGEST || last.unwrap_or(first) > MOST_STEPS {
        return Err(ModelError::TooLong);
    }
    let quantifier = if on_all { 'A' } else { 'E' };
    Ok(match last {
        Some(last) => format!("{quantifier} [{hold} BU {first}..{last} {goal}]"),
        None if first == 0 => format!("{quantifier} [{hold} U {goal}]"),
        None => format!("{quantifier} [{hold} BU {first}..{first} {quantifier} [{hold} U {goal}]]"),
    })
}

/// Whether NuSMV's trace against the formula means something. Where the fault is that some path is
/// missing, it prints just the initial state, and under a step bound it need not print a run at all.
/// A run against LTL would need its turns.
pub(crate) fn has_run(formula: &Formula) -> bool {
    !matches!(formula, Formula::Exists(_)) && !formula.is_linear() && !has_step_bound(formula)
}

fn has_step_bound(formula: &Formula) -> bool {
    let is_bounded =
        |path: &Path| !matches!(path, Path::Next(_)) && path.window() != Window::default();
    matches!(formula, Formula::Exists(path) | Formula::All(path) if is_bounded(path))
        || formula.operands().into_iter().any(has_step_bound)
}
