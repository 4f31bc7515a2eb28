//! Path formulas as text, and how to say of one that it is certain without comparing with 1.
//!
//! A float cannot tell 1 - 1e-18 from 1, but it can tell 1e-18 from 0. So "certainly" is written
//! as "no run does otherwise", and `G`, which the tools find by a subtraction, is written with `U`.
//! These forms are equivalent on finite chains. Under choices, the tools read `P>0` as about every
//! way to choose, and so `P<=0`.

use std::fmt::{self, Display};

use vgoal_logic::Window;

/// A translated state formula.
#[derive(Clone)]
pub(crate) struct StateText {
    text: String,
    needs_brackets: bool,
    is_negated: bool,
}

impl StateText {
    pub(crate) fn label(identifier: &str) -> Self {
        Self { text: format!("\"{identifier}\""), needs_brackets: false, is_negated: false }
    }

    pub(crate) fn compound(text: String) -> Self {
        Self { text, needs_brackets: true, is_negated: false }
    }

    pub(crate) fn constant(value: bool) -> Self {
        let sign = if value { '|' } else { '&' };
        Self::compound(format!(r#""init" {sign} !"init""#))
    }

    pub(crate) fn is_true(&self) -> bool {
        self.text == Self::constant(!self.is_negated).text
    }

    pub(crate) fn and(&self, other: &Self) -> Self {
        Self::compound(format!("{} & {}", self.operand(), other.operand()))
    }

    pub(crate) fn negated(&self) -> Self {
        Self { is_negated: !self.is_negated, ..self.clone() }
    }

    pub(crate) fn length(&self) -> usize {
        self.text.len()
    }

    /// The text, such that no precedence can tear it apart.
    pub(crate) fn operand(&self) -> String {
        if self.needs_brackets || self.is_negated { format!("({self})") } else { self.to_string() }
    }
}

impl Display for StateText {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.is_negated, self.needs_brackets) {
            (false, _) => f.write_str(&self.text),
            (true, false) => write!(f, "!{}", self.text),
            (true, true) => write!(f, "!({})", self.text),
        }
    }
}

/// A path formula whose operands are translated. The number is the `k` of `<=k`.
pub(crate) enum PathText {
    Next(StateText),
    Eventually(StateText, Option<u64>),
    Always(StateText, Option<u64>),
    Until(StateText, StateText, Option<u64>),
    /// An until whose window does not begin at once.
    Later(StateText, StateText, Window),
}

impl PathText {
    pub(crate) fn until(hold: &StateText, goal: &StateText, window: Window) -> Self {
        let (hold, goal) = (hold.clone(), goal.clone());
        match window.first {
            0 if hold.is_true() => Self::Eventually(goal, window.last),
            0 => Self::Until(hold, goal, window.last),
            _ => Self::Later(hold, goal, window),
        }
    }

    pub(crate) fn steps(&self) -> Option<u64> {
        match self {
            Self::Next(_) => None,
            Self::Later(_, _, window) => Some(window.last.unwrap_or(window.first)),
            Self::Eventually(_, k) | Self::Always(_, k) | Self::Until(_, _, k) => *k,
        }
    }

    /// Cuts the step bound down to the number of states. A longer run repeats a state, so it makes
    /// nothing else possible or certain, and its probability might underflow.
    pub(crate) fn for_runs_through(mut self, states: usize) -> Self {
        if let Self::Eventually(_, Some(k))
        | Self::Always(_, Some(k))
        | Self::Until(_, _, Some(k)) = &mut self
        {
            *k = (*k).min(states as u64);
        }
        self
    }

    pub(crate) fn is_possible(&self) -> StateText {
        StateText::compound(format!("P>0 [{self}]"))
    }

    pub(crate) fn is_impossible(&self) -> StateText {
        StateText::compound(format!("P<=0 [{self}]"))
    }

    /// No run gets to a state where this is impossible.
    pub(crate) fn stays_possible(&self) -> StateText {
        Self::Eventually(self.is_impossible(), None).is_impossible()
    }

    /// `P>=1`
    pub(crate) fn is_certain(&self, has_choices: bool) -> StateText {
        match self {
            Self::Next(a) => Self::Next(a.negated()).is_impossible(),
            Self::Always(a, k) => Self::Eventually(a.negated(), *k).is_impossible(),
            // Until the goal is reached, it must stay within reach.
            Self::Eventually(goal, None) | Self::Until(_, goal, None) => {
                let lost =
                    if has_choices { self.is_possible().negated() } else { self.is_impossible() };
                Self::Until(goal.negated(), lost, None).is_impossible()
            }
            Self::Eventually(goal, k) => Self::Always(goal.negated(), *k).is_impossible(),
            Self::Until(a, goal, k) => {
                let in_time = Self::Eventually(goal.clone(), *k).is_certain(has_choices);
                in_time.and(&Self::Until(a.clone(), goal.clone(), None).is_certain(has_choices))
            }
            Self::Later(hold, goal, window) => {
                let rest = Self::until(hold, goal, Window { first: 0, last: window.length() });
                let at_first = Window { first: window.first, last: Some(window.first) };
                let doubtful = rest.is_certain(has_choices).negated();
                let unbroken =
                    Self::Always(hold.clone(), Some(window.first - 1)).is_certain(has_choices);
                unbroken.and(
                    &Self::Later(StateText::constant(true), doubtful, at_first).is_impossible(),
                )
            }
        }
    }
}

impl Display for PathText {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let within = self.steps().map(|k| format!("<={k}")).unwrap_or_default();
        match self {
            Self::Next(a) => write!(f, "X {}", a.operand()),
            Self::Eventually(a, None) if !a.needs_brackets => write!(f, "F {a}"),
            Self::Eventually(a, _) | Self::Always(a, Some(0)) => {
                write!(f, "F{within} {}", a.operand())
            }
            Self::Always(a, Some(k)) => write!(f, "{0} U[{k},{k}] {0}", a.operand()),
            // Almost every run that keeps `a` gets to where it can no longer lose it.
            Self::Always(a, None) => {
                Self::Until(a.clone(), Self::Always(a.clone(), None).is_certain(false), None).fmt(f)
            }
            Self::Until(a, b, _) => write!(f, "{} U{within} {}", a.operand(), b.operand()),
            Self::Later(a, b, window) if a.is_true() => write!(f, "F{window} {}", b.operand()),
            Self::Later(a, b, window) => write!(f, "{} U{window} {}", a.operand(), b.operand()),
        }
    }
}
