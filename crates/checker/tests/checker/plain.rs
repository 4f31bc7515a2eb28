//! CTL by naive fixed points, and PCTL by Gauss-Jordan elimination on fractions. Under choices it
//! tries every policy that looks at the state alone, since one of those is the best.

use std::cmp::Ordering;

use num_traits::{One, Zero};
use vgoal_graph::{DecisionProcess, Rational};
use vgoal_logic::{Binary, Extreme, Formula, Measure, Path, Temporal, Window};

pub(crate) struct Plain<'g>(pub(crate) &'g DecisionProcess);

/// A number for each state. `None` stands for infinity.
pub(crate) type Values = Vec<Option<Rational>>;

/// For each state, the index of its choice.
type Policy = Vec<usize>;

/// `hold U goal` over a window, and whether the path is the negation of that.
pub(crate) struct Until {
    pub(crate) hold: Vec<bool>,
    pub(crate) goal: Vec<bool>,
    pub(crate) window: Window,
    pub(crate) is_negated: bool,
}

fn indicator(holds: bool) -> Rational {
    Rational::from_integer(u8::from(holds).into())
}

fn best<T>(
    extreme: Extreme,
    all: impl Iterator<Item = T>,
    order: impl Fn(&T, &T) -> Ordering,
) -> T {
    if extreme == Extreme::Max { all.max_by(order) } else { all.min_by(order) }.unwrap()
}

impl Plain<'_> {
    fn each<T>(&self, value: impl FnMut(usize) -> T) -> Vec<T> {
        (0..self.0.graph().state_count()).map(value).collect()
    }

    fn choices(&self, state: usize) -> std::ops::Range<usize> {
        0..self.0.choices(state as u32).len()
    }

    fn steps(&self, state: usize, choice: usize) -> impl Iterator<Item = (usize, &Rational)> {
        let steps = self.0.choices(state as u32).nth(choice).unwrap().exact_transitions();
        steps.map(|(next, probability)| (next as usize, probability))
    }

    fn mean(&self, values: &[Rational], state: usize, choice: usize) -> Rational {
        self.steps(state, choice).map(|(next, p)| p * &values[next]).sum()
    }

    pub(crate) fn holds(&self, formula: &Formula) -> Vec<bool> {
        if let Some((bound, extreme, measure)) = formula.as_comparison() {
            let meets = |value: &Option<Rational>| {
                let side = value
                    .as_ref()
                    .map_or(Ordering::Greater, |own| own.cmp(bound.threshold.value()));
                bound.comparison.accepts(side)
            };
            let ends = extreme.map_or(vec![Extreme::Min, Extreme::Max], |own| vec![own]);
            let ends: Vec<Values> =
                ends.into_iter().map(|end| self.values(&measure, end)).collect();
            return self.each(|s| ends.iter().all(|values| meets(&values[s])));
        }
        let operands: Vec<_> =
            formula.operands().into_iter().map(|operand| self.holds(operand)).collect();
        match formula {
            Formula::Constant(value) => self.each(|_| *value),
            Formula::Atom(name) => {
                self.each(|s| self.0.graph().label(name).unwrap().contains(s as u32))
            }
            Formula::Not(_) => self.each(|s| !operands[0][s]),
            Formula::And(_) => self.each(|s| operands.iter().all(|operand| operand[s])),
            Formula::Or(_) => self.each(|s| operands.iter().any(|operand| operand[s])),
            Formula::Implies(..) => self.each(|s| !operands[0][s] || operands[1][s]),
            Formula::Iff(..) => self.each(|s| operands[0][s] == operands[1][s]),
            Formula::Exists(path) | Formula::All(path) => {
                let Until { hold, goal, window, is_negated } = self.until(path);
                let all = matches!(formula, Formula::All(_)) != is_negated;
                let next = |set: &[bool], s| {
                    hold[s]
                        && self
                            .0
                            .graph()
                            .successors(s as u32)
                            .iter()
                            .any(|&next| set[next as usize] != all)
                            != all
                };
                let length = window.length().unwrap_or(goal.len() as u64);
                let set = (0..length)
                    .fold(goal.clone(), |set, _| self.each(|s| goal[s] || next(&set, s)));
                let set = (0..window.first).fold(set, |set, _| self.each(|s| next(&set, s)));
                self.each(|s| set[s] != is_negated)
            }
            other => panic!("unknown formula {other}"),
        }
    }

    pub(crate) fn until(&self, path: &Path) -> Until {
        let Binary { left, operator, right, window } = path.to_binary();
        let (a, b) = (self.holds(&left), self.holds(&right));
        let (hold, goal) = match operator {
            Temporal::Until => (a, b),
            Temporal::WeakUntil => (self.each(|s| !b[s]), self.each(|s| !a[s] && !b[s])),
            Temporal::Release => (self.each(|s| !a[s]), self.each(|s| !b[s])),
        };
        Until { hold, goal, window, is_negated: operator != Temporal::Until }
    }

    pub(crate) fn values(&self, measure: &Measure, extreme: Extreme) -> Values {
        let reward = |s: usize, choice: usize| match measure.reward() {
            Some(name) => self.0.graph().reward(name).unwrap().exactly(s as u32)[choice].clone(),
            None => Rational::one(),
        };
        let finite = match measure {
            Measure::Probability(path) => self.probabilities(&self.until(path), extreme),
            Measure::Share(a) => {
                let gains = Vec::from_iter(self.holds(a).into_iter().map(indicator));
                return self.over_policies(extreme, |policy| self.long_run(policy, &gains));
            }
            Measure::RewardRate(_) => {
                return self.over_policies(extreme, |policy| {
                    self.long_run(policy, &self.each(|s| reward(s, policy[s])))
                });
            }
            Measure::RewardWithin(_, steps) => {
                (0..*steps).fold(self.each(|_| Rational::zero()), |values, _| {
                    self.each(|s| {
                        best(
                            extreme,
                            self.choices(s).map(|c| reward(s, c) + self.mean(&values, s, c)),
                            Ord::cmp,
                        )
                    })
                })
            }
            Measure::RewardUntil(_, goal) => {
                let goal = self.holds(goal);
                return self.over_policies(extreme, |policy| {
                    let reach = self.reach(policy, &self.each(|_| true), &goal);
                    let counting = self.each(|s| reach[s].is_one() && !goal[s]);
                    let gains = self.each(|s| reward(s, policy[s]) * indicator(counting[s]));
                    let sums = self.solve(policy, &counting, gains);
                    self.each(|s| reach[s].is_one().then(|| sums[s].clone()))
                });
            }
            other => panic!("unknown measure {other:?}"),
        };
        finite.into_iter().map(Some).collect()
    }

    fn over_policies(&self, extreme: Extreme, values: impl Fn(&Policy) -> Values) -> Values {
        let mut policies = vec![Policy::new()];
        for choices in self.each(|s| self.choices(s)) {
            let longer = |policy: &Policy| {
                Vec::from_iter(choices.clone().map(|own| [&policy[..], &[own]].concat()))
            };
            policies = policies.iter().flat_map(longer).collect();
        }
        let all: Vec<Values> = policies.iter().map(values).collect();
        let order =
            |a: &Option<Rational>, b: &Option<Rational>| (a.is_none(), a).cmp(&(b.is_none(), b));
        self.each(|s| best(extreme, all.iter().map(|values| values[s].clone()), order))
    }

    fn probabilities(
        &self,
        Until { hold, goal, window, is_negated }: &Until,
        extreme: Extreme,
    ) -> Vec<Rational> {
        let extreme = if *is_negated { extreme.opposite() } else { extreme };
        let step = |values: &[Rational], s| {
            indicator(hold[s])
                * best(extreme, self.choices(s).map(|c| self.mean(values, s, c)), Ord::cmp)
        };
        let values = match window.length() {
            Some(length) => (0..length).fold(self.each(|s| indicator(goal[s])), |values, _| {
                self.each(|s| if goal[s] { Rational::one() } else { step(&values, s) })
            }),
            None => {
                let reach = |policy: &Policy| {
                    self.reach(policy, hold, goal).into_iter().map(Some).collect()
                };
                self.over_policies(extreme, reach).into_iter().flatten().collect()
            }
        };
        let values = (0..window.first).fold(values, |values, _| self.each(|s| step(&values, s)));
        values.into_iter().map(|p| if *is_negated { Rational::one() - p } else { p }).collect()
    }

    fn reach(&self, policy: &Policy, hold: &[bool], goal: &[bool]) -> Vec<Rational> {
        let possible = (0..goal.len()).fold(goal.to_vec(), |set, _| {
            self.each(|s| set[s] || hold[s] && self.steps(s, policy[s]).any(|(next, _)| set[next]))
        });
        self.solve(
            policy,
            &self.each(|s| possible[s] && !goal[s]),
            self.each(|s| indicator(goal[s])),
        )
    }

    /// In a chain, the long-run means `g` are those with `g = P g` and `g + h = gains + P h` for
    /// some `h`.
    fn long_run(&self, policy: &Policy, gains: &[Rational]) -> Values {
        let size = gains.len();
        let unit =
            |column: usize| Vec::from_iter((0..=2 * size).map(|other| indicator(other == column)));
        let mut rows = Vec::new();
        for (s, gain) in gains.iter().enumerate() {
            // The columns of `h` come first, so that those of `g` end up without them.
            let (mut level, mut bias) = (unit(size + s), unit(s));
            self.steps(s, policy[s]).for_each(|(next, p)| level[size + next] -= p);
            self.steps(s, policy[s]).for_each(|(next, p)| bias[next] -= p);
            bias[size + s] = Rational::one();
            bias[2 * size] = gain.clone();
            rows.extend([level, bias]);
        }
        solved(rows).into_iter().skip(size).map(Some).collect()
    }

    /// `x = constants + P x` on the `unknown` states, and `x = constants` elsewhere.
    fn solve(&self, policy: &Policy, unknown: &[bool], constants: Vec<Rational>) -> Vec<Rational> {
        solved(self.each(|s| {
            let mut row = self.each(|column| indicator(column == s));
            self.steps(s, policy[s]).filter(|_| unknown[s]).for_each(|(next, p)| row[next] -= p);
            row.push(constants[s].clone());
            row
        }))
    }
}

/// One solution of the equations, whose constants come last. A free unknown is 0.
fn solved(mut rows: Vec<Vec<Rational>>) -> Vec<Rational> {
    let size = rows.len();
    let mut pivots = Vec::new();
    for column in 0..size {
        let Some(found) = (pivots.len()..size).find(|&row| !rows[row][column].is_zero()) else {
            continue;
        };
        rows.swap(pivots.len(), found);
        let own = &rows[pivots.len()];
        let unit: Vec<_> = own.iter().map(|entry| entry / &own[column]).collect();
        for row in rows.iter_mut().filter(|row| !row[column].is_zero()) {
            let factor = row[column].clone();
            row.iter_mut()
                .zip(&unit)
                .filter(|(_, u)| !u.is_zero())
                .for_each(|(entry, u)| *entry -= &factor * u);
        }
        rows[pivots.len()] = unit;
        pivots.push(column);
    }
    let mut values = vec![Rational::zero(); size];
    pivots.iter().zip(rows).for_each(|(&column, row)| values[column] = row[size].clone());
    values
}
