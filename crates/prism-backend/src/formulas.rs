//! PCTL in the part of the syntax that PRISM and Storm both accept.
//!
//! Storm has no `->`, `<->`, `G<=k`, `W` or `R`, takes `!true` for a label, and knows only the
//! labels that some state carries.

use std::collections::{BTreeMap, BTreeSet};

use num_traits::One;
use vgoal_graph::{Graph, Rational};
use vgoal_logic::{
    Binary, Bound, Comparison, Extreme, Formula, Measure, Number, Path, Query, Temporal, Window,
};

use crate::ModelError;
use crate::numbers::{self, decimal};
use crate::paths::{PathText, StateText};
use crate::rounding::needs_subtraction;

/// Each `<->` doubles its operands, and so do most ways around a comparison with 1.
const LONGEST: usize = 1 << 20;

pub(crate) struct Translated {
    pub(crate) text: String,
    /// Whether the text asks for one less the number that is wanted.
    pub(crate) is_complement: bool,
    /// Why PRISM could not read the text, or would misread it.
    pub(crate) beyond_prism: Option<&'static str>,
    pub(crate) needs_spare_state: bool,
    /// What whoever gives the text to a tool must know, lest the answer be wrong.
    pub(crate) caveats: BTreeSet<&'static str>,
}

pub(crate) const LATE_WINDOW: &str = "Storm 2.0 can overlook a lower step bound in this format, and then answers wrongly; give it the DRN format";

pub(crate) const FREE_LOOP: &str = "PRISM's default engine can find a least reward too low where a loop earns nothing; run `prism -explicit`";

/// The label of a state that nothing leads to, which a DRN file may have for Storm's sake.
pub(crate) const SPARE: &str = "vgoal";

/// What the tool that reads a formula computes with.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Arithmetic {
    /// 1 - 1e-18 is 1 there, so nothing may be subtracted from 1 or compared with it.
    Floats,
    /// Formulas can stay as they are, which is shorter.
    Exact,
}

/// A model as one tool knows it.
pub(crate) struct Dialect<'a> {
    pub(crate) graph: &'a Graph,
    pub(crate) has_choices: bool,
    /// For each label its identifier, or `None` if the tool does not know it.
    pub(crate) labels: BTreeMap<&'a str, Option<String>>,
    pub(crate) rewards: &'a BTreeMap<&'a str, String>,
    /// `S` or `LRA`.
    pub(crate) long_run: &'static str,
    pub(crate) may_have_spare_state: bool,
}

pub(crate) struct Translator<'a> {
    dialect: &'a Dialect<'a>,
    arithmetic: Arithmetic,
    beyond_prism: Option<&'static str>,
    needs_spare_state: bool,
    caveats: BTreeSet<&'static str>,
}

/// The operands of the until that a path is, or that it is the negation of.
struct UntilText {
    hold: StateText,
    goal: StateText,
    window: Window,
    is_negated: bool,
}

impl<'a> Translator<'a> {
    pub(crate) fn new(dialect: &'a Dialect<'a>, arithmetic: Arithmetic) -> Self {
        let beyond_prism = (arithmetic == Arithmetic::Exact)
            .then_some("it is nested too deeply for a form that rounding cannot falsify");
        Self {
            dialect,
            arithmetic,
            beyond_prism,
            needs_spare_state: false,
            caveats: BTreeSet::new(),
        }
    }

    /// Under choices, a query for a number must name its extreme.
    pub(crate) fn query(mut self, query: &Query) -> Result<Translated, ModelError> {
        let has_choices = self.dialect.has_choices;
        let (text, is_complement) = match (query, query.as_measure()) {
            (Query::Holds(formula), _) => (self.formula(formula)?.to_string(), false),
            (_, Some((extreme, Measure::Probability(path))))
                if needs_subtraction(&path, has_choices) =>
            {
                let UntilText { hold, goal, window, .. } = self.until(&path)?;
                let extreme = self.suffix(extreme.map(Extreme::opposite));
                (format!("P{extreme}=? [{}]", self.measured_until(&hold, &goal, window)), true)
            }
            (_, Some((extreme, measure))) => {
                let (operator, inner) = self.measure(&measure, extreme)?;
                (format!("{operator}{}=? [{inner}]", self.suffix(extreme)), false)
            }
            (_, None) => return Err(ModelError::NotPctl),
        };
        let Self { beyond_prism, needs_spare_state, caveats, .. } = self;
        Ok(Translated { text, is_complement, beyond_prism, needs_spare_state, caveats })
    }

    fn suffix(&self, extreme: Option<Extreme>) -> String {
        extreme
            .filter(|_| self.dialect.has_choices)
            .map(|extreme| extreme.to_string())
            .unwrap_or_default()
    }

    /// The operator, and what stands in its brackets.
    fn measure(
        &mut self,
        measure: &Measure,
        extreme: Option<Extreme>,
    ) -> Result<(String, String), ModelError> {
        let Dialect { rewards, long_run, .. } = self.dialect;
        let reward = match measure.reward() {
            Some(name) => format!(
                "R{{\"{}\"}}",
                rewards.get(name).ok_or_else(|| ModelError::UnknownReward(name.into()))?
            ),
            None if rewards.is_empty() => "R".to_owned(),
            None => "R{\"cycles\"}".to_owned(),
        };
        Ok(match measure {
            Measure::Probability(path) => {
                let path = self.path(path)?;
                ("P".to_owned(), self.measured(path))
            }
            Measure::Share(a) => ((*long_run).to_owned(), self.formula(a)?.operand()),
            Measure::RewardUntil(name, goal) => {
                // Without a name it counts cycles, which every loop earns.
                if self.dialect.has_choices && name.is_some() && extreme == Some(Extreme::Min) {
                    self.caveats.insert(FREE_LOOP);
                }
                (reward, format!("F {}", self.formula(goal)?.operand()))
            }
            Measure::RewardWithin(_, steps) => {
                self.check_steps(Some(*steps));
                (reward, format!("C<={steps}"))
            }
            Measure::RewardRate(_) => (reward, (*long_run).to_owned()),
            _ => return Err(ModelError::NotPctl),
        })
    }

    fn formula(&mut self, formula: &Formula) -> Result<StateText, ModelError> {
        let text = match formula {
            Formula::Constant(value) => StateText::constant(*value),
            Formula::Atom(name) => match self.dialect.labels.get(name.as_str()) {
                Some(Some(identifier)) => StateText::label(identifier),
                Some(None) => StateText::constant(false),
                None => return Err(ModelError::UnknownLabel(name.clone())),
            },
            Formula::Not(a) => self.formula(a)?.negated(),
            Formula::And(all) => self.join(all, " & ", true)?,
            Formula::Or(all) => self.join(all, " | ", false)?,
            Formula::Implies(a, b) => {
                let unless = self.formula(a)?.negated().operand();
                StateText::compound(format!("{unless} | {}", self.formula(b)?.operand()))
            }
            Formula::Iff(a, b) => {
                let (a, b) = (self.formula(a)?.operand(), self.formula(b)?.operand());
                StateText::compound(format!("({a} & {b}) | !({a} | {b})"))
            }
            other => {
                let (bound, extreme, measure) = other.as_comparison().ok_or(ModelError::NotPctl)?;
                let extreme = extreme.unwrap_or(bound.decisive_extreme());
                match measure {
                    Measure::Probability(path)
                        if self.dialect.has_choices || matches!(path, Path::Binary(_)) =>
                    {
                        self.probability_of_until(bound, extreme, &path)?
                    }
                    Measure::Probability(path) => self.probability(bound, &path)?,
                    measure => {
                        let (operator, inner) = self.measure(&measure, Some(extreme))?;
                        self.compared(&operator, bound, extreme, &inner)
                    }
                }
            }
        };
        if text.length() > LONGEST { Err(ModelError::TooLong) } else { Ok(text) }
    }

    fn join(
        &mut self,
        all: &[Formula],
        sign: &str,
        if_empty: bool,
    ) -> Result<StateText, ModelError> {
        if all.is_empty() {
            return Ok(StateText::constant(if_empty));
        }
        let parts = all.iter().map(|a| Ok(self.formula(a)?.operand()));
        Ok(StateText::compound(parts.collect::<Result<Vec<_>, _>>()?.join(sign)))
    }

    fn path(&mut self, path: &Path) -> Result<PathText, ModelError> {
        Ok(match path {
            Path::Next(a) => PathText::Next(self.formula(a)?),
            Path::Eventually(a, k) => PathText::Eventually(self.formula(a)?, *k),
            Path::Always(a, k) => PathText::Always(self.formula(a)?, *k),
            Path::Until(a, b, k) => PathText::Until(self.formula(a)?, self.formula(b)?, *k),
            _ => {
                let UntilText { hold, goal, window, .. } = self.until(path)?;
                self.until_text(&hold, &goal, window)
            }
        })
    }

    fn until(&mut self, path: &Path) -> Result<UntilText, ModelError> {
        let Binary { left, operator, right, window } = path.to_binary();
        let (left, right) = (self.formula(&left)?, self.formula(&right)?);
        let (hold, goal) =
            operator.until_operands(left, right, StateText::negated, |a, b| a.and(&b));
        Ok(UntilText { hold, goal, window, is_negated: operator != Temporal::Until })
    }

    /// If no state with `hold` leads to the goal, Storm 2.0 ignores a lower step bound, and gives 1
    /// where the goal holds at once. The spare state is always such a state, but a PRISM program
    /// cannot have one: only what can be reached is built.
    fn until_text(&mut self, hold: &StateText, goal: &StateText, window: Window) -> PathText {
        if window.first == 0 || hold.is_true() {
            return PathText::until(hold, goal, window);
        }
        if !self.dialect.may_have_spare_state {
            self.caveats.insert(LATE_WINDOW);
            return PathText::until(hold, goal, window);
        }
        self.needs_spare_state = true;
        let or_spare = |state_text: &StateText| {
            StateText::compound(format!("{} | \"{SPARE}\"", state_text.operand()))
        };
        PathText::until(&or_spare(hold), &or_spare(goal), window)
    }

    fn measured_until(&mut self, hold: &StateText, goal: &StateText, window: Window) -> String {
        let path = self.until_text(hold, goal, window);
        self.measured(path)
    }

    /// A bound of the tools is about every way to choose. One about some way is the negation of another.
    fn compared(
        &mut self,
        operator: &str,
        bound: &Bound,
        extreme: Extreme,
        inner: &str,
    ) -> StateText {
        let threshold = bound.threshold.value();
        if !numbers::fits_a_float(threshold) {
            self.beyond_prism = Some("its bound is outside the range of PRISM's numbers");
        } else if operator == "P" && numbers::rounds_to_one(threshold) {
            self.beyond_prism = Some("PRISM would round its bound to 1");
        }
        let is_negated = self.dialect.has_choices && extreme != bound.decisive_extreme();
        let sign = match (bound.comparison, is_negated) {
            (Comparison::Below, false) | (Comparison::AtLeast, true) => "<",
            (Comparison::AtMost, false) | (Comparison::Above, true) => "<=",
            (Comparison::AtLeast, false) | (Comparison::Below, true) => ">=",
            (Comparison::Above, false) | (Comparison::AtMost, true) => ">",
        };
        let text = StateText::compound(format!("{operator}{sign}{} [{inner}]", decimal(threshold)));
        if is_negated { text.negated() } else { text }
    }

    /// A bound on a negated until is one on the until, from the other side.
    fn probability_of_until(
        &mut self,
        bound: &Bound,
        extreme: Extreme,
        path: &Path,
    ) -> Result<StateText, ModelError> {
        let UntilText { hold, goal, mut window, is_negated } = self.until(path)?;
        let (bound, extreme) = if is_negated {
            (mirrored(bound), extreme.opposite())
        } else {
            (bound.clone(), extreme)
        };
        let threshold = bound.threshold.value();
        let is_best_case = self.dialect.has_choices && extreme == Extreme::Max;
        if !bound.is_zero_or_one() || self.arithmetic == Arithmetic::Exact && window.last.is_some()
        {
            let path = self.measured_until(&hold, &goal, window);
            return Ok(self.compared("P", &bound, extreme, &path));
        }
        let longest = self.dialect.graph.state_count() as u64;
        window.last = window.length().map(|length| window.first + length.min(longest));
        self.check_steps(Some(window.last.unwrap_or(window.first)));
        let bound_of = |comparison, threshold: u8| Bound {
            comparison,
            threshold: Number::exactly(Rational::from_integer(threshold.into())),
        };
        let compares_with_one = is_best_case || self.arithmetic == Arithmetic::Exact;
        let mut in_stages = |bound: Bound| {
            let rest = PathText::until(&hold, &goal, Window { first: 0, last: window.length() });
            let rest = self.compared("P", &bound, extreme, &rest.to_string());
            if window.first == 0 {
                return rest;
            }
            let way =
                self.measured_until(&hold, &rest, Window { last: Some(window.first), ..window });
            self.compared("P", &bound, extreme, &way)
        };
        Ok(match (bound.comparison, threshold.is_one()) {
            (Comparison::Below, false) | (Comparison::Above, true) => StateText::constant(false),
            (Comparison::AtLeast, false) | (Comparison::AtMost, true) => StateText::constant(true),
            (Comparison::Above, false) => in_stages(bound_of(Comparison::Above, 0)),
            (Comparison::AtMost, false) => in_stages(bound_of(Comparison::Above, 0)).negated(),
            (comparison, true) => {
                let certain = match compares_with_one {
                    true => in_stages(bound_of(Comparison::AtLeast, 1)),
                    false => {
                        PathText::until(&hold, &goal, window).is_certain(self.dialect.has_choices)
                    }
                };
                if is_best_case && window != Window::default() {
                    self.beyond_prism = Some("rounding could make a probability 1 that is not");
                }
                if comparison == Comparison::AtLeast { certain } else { certain.negated() }
            }
        })
    }

    fn probability(&mut self, bound: &Bound, path: &Path) -> Result<StateText, ModelError> {
        let text = self.path(path)?;
        let threshold = bound.threshold.value();
        if !bound.is_zero_or_one() || self.arithmetic == Arithmetic::Exact {
            let path = self.measured(text);
            return Ok(self.compared("P", bound, Extreme::Max, &path));
        }
        let text = text.for_runs_through(self.dialect.graph.state_count());
        self.check_steps(text.steps());
        let ends_for_good = matches!(path, Path::Eventually(goal, None) if self.is_absorbing(goal));
        let certain = || if ends_for_good { text.stays_possible() } else { text.is_certain(false) };
        Ok(match (bound.comparison, threshold.is_one()) {
            (Comparison::Below, false) | (Comparison::Above, true) => StateText::constant(false),
            (Comparison::AtLeast, false) | (Comparison::AtMost, true) => StateText::constant(true),
            (Comparison::AtMost, false) => text.is_impossible(),
            (Comparison::Above, false) => text.is_possible(),
            (Comparison::AtLeast, true) => certain(),
            (Comparison::Below, true) => certain().negated(),
        })
    }

    /// Whether the formula is a label that no run loses again.
    fn is_absorbing(&self, formula: &Formula) -> bool {
        let Formula::Atom(name) = formula else { return false };
        let graph = self.dialect.graph;
        graph.label(name).is_some_and(|states| {
            let mut successors = states.iter().flat_map(|state| graph.successors(state));
            successors.all(|&next| states.contains(next))
        })
    }

    /// A path whose probability the tool is to compute.
    fn measured(&mut self, path: PathText) -> String {
        self.check_steps(path.steps());
        match path {
            PathText::Always(a, None) if self.arithmetic == Arithmetic::Exact => {
                format!("G {}", a.operand())
            }
            _ => path.to_string(),
        }
    }

    fn check_steps(&mut self, steps: Option<u64>) {
        if steps.is_some_and(|steps| i32::try_from(steps).is_err()) {
            self.beyond_prism = Some("PRISM cannot read a step bound above 2147483647");
        }
    }
}

/// The bound on a probability that says the same as this one on 1 less that.
fn mirrored(bound: &Bound) -> Bound {
    let comparison = match bound.comparison {
        Comparison::Below => Comparison::Above,
        Comparison::AtMost => Comparison::AtLeast,
        Comparison::AtLeast => Comparison::AtMost,
        Comparison::Above => Comparison::Below,
    };
    Bound { comparison, threshold: Number::exactly(Rational::one() - bound.threshold.value()) }
}
