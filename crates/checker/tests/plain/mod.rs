//! CTL by naive fixed points and PCTL by Gauss-Jordan elimination on fractions.

use num_traits::{One, Zero};
use vgoal_graph::{Graph, Rational};
use vgoal_logic::{Formula, Path};

pub(crate) struct Plain<'g>(pub(crate) &'g Graph);

fn indicator(holds: bool) -> Rational {
    Rational::from_integer(u8::from(holds).into())
}

impl Plain<'_> {
    fn each<T>(&self, value: impl FnMut(usize) -> T) -> Vec<T> {
        (0..self.0.state_count()).map(value).collect()
    }

    fn steps(&self, state: usize) -> impl Iterator<Item = (usize, &Rational)> {
        let successors = self.0.successors(state as u32).iter().map(|&next| next as usize);
        successors.zip(self.0.probabilities().unwrap().exactly(state as u32))
    }

    pub(crate) fn holds(&self, formula: &Formula) -> Vec<bool> {
        let operands: Vec<_> =
            formula.operands().into_iter().map(|operand| self.holds(operand)).collect();
        match formula {
            Formula::Constant(value) => self.each(|_| *value),
            Formula::Atom(name) => self.each(|s| self.0.label(name).unwrap().contains(s as u32)),
            Formula::Not(_) => self.each(|s| !operands[0][s]),
            Formula::And(_) => self.each(|s| operands.iter().all(|operand| operand[s])),
            Formula::Or(_) => self.each(|s| operands.iter().any(|operand| operand[s])),
            Formula::Implies(..) => self.each(|s| !operands[0][s] || operands[1][s]),
            Formula::Iff(..) => self.each(|s| operands[0][s] == operands[1][s]),
            Formula::Exists(path) | Formula::All(path) => {
                let all = matches!(formula, Formula::All(_));
                let next = |set: &[bool], s| self.steps(s).any(|(next, _)| set[next] != all) != all;
                let (a, b) = (&operands[0], &operands[operands.len() - 1]);
                (0..=a.len()).fold(b.clone(), |set, _| match **path {
                    Path::Next(_) => self.each(|s| next(a, s)),
                    Path::Eventually(..) => self.each(|s| b[s] || next(&set, s)),
                    Path::Always(..) => self.each(|s| a[s] && next(&set, s)),
                    _ => self.each(|s| b[s] || a[s] && next(&set, s)),
                })
            }
            Formula::Probability(bound, path) => self
                .probabilities(path)
                .iter()
                .map(|p| bound.comparison.accepts(p.cmp(bound.threshold.value())))
                .collect(),
            Formula::Steps(bound, goal) => {
                let side = |steps: &Option<Rational>| {
                    steps
                        .as_ref()
                        .map_or(std::cmp::Ordering::Greater, |n| n.cmp(bound.threshold.value()))
                };
                self.expected_steps(goal)
                    .iter()
                    .map(|steps| bound.comparison.accepts(side(steps)))
                    .collect()
            }
            other => panic!("unknown formula {other}"),
        }
    }

    pub(crate) fn probabilities(&self, path: &Path) -> Vec<Rational> {
        let mean = |values: &[Rational], s| {
            self.steps(s).map(|(next, p)| p * &values[next]).sum::<Rational>()
        };
        match path {
            Path::Next(a) => {
                let values: Vec<_> = self.holds(a).into_iter().map(indicator).collect();
                self.each(|s| mean(&values, s))
            }
            Path::Eventually(b, k) => {
                self.probabilities(&Path::Until(Formula::Constant(true), b.clone(), *k))
            }
            Path::Always(a, k) => {
                let broken =
                    self.probabilities(&Path::Eventually(Formula::Not(a.clone().into()), *k));
                broken.into_iter().map(|p| Rational::one() - p).collect()
            }
            Path::Until(a, b, Some(k)) => {
                let (a, b) = (self.holds(a), self.holds(b));
                let start = self.each(|s| indicator(b[s]));
                (0..*k).fold(start, |values, _| {
                    self.each(|s| if a[s] && !b[s] { mean(&values, s) } else { indicator(b[s]) })
                })
            }
            Path::Until(_, b, None) => {
                let (possible, b) =
                    (self.holds(&Formula::Exists(path.clone().into())), self.holds(b));
                self.solve(&self.each(|s| possible[s] && !b[s]), &b)
            }
            other => panic!("unknown path {other}"),
        }
    }

    /// `None` stands for infinity.
    pub(crate) fn expected_steps(&self, goal: &Formula) -> Vec<Option<Rational>> {
        let (reach, goal) =
            (self.probabilities(&Path::Eventually(goal.clone(), None)), self.holds(goal));
        let counting = self.each(|s| reach[s].is_one() && !goal[s]);
        self.solve(&counting, &counting)
            .into_iter()
            .zip(reach)
            .map(|(steps, p)| p.is_one().then_some(steps))
            .collect()
    }

    /// `x = ones + P x` on the `unknown` states, and `x = ones` elsewhere.
    fn solve(&self, unknown: &[bool], ones: &[bool]) -> Vec<Rational> {
        let size = unknown.len();
        let mut rows = self.each(|s| {
            let mut row = self.each(|column| indicator(column == s));
            self.steps(s).filter(|_| unknown[s]).for_each(|(next, p)| row[next] -= p);
            row.push(indicator(ones[s]));
            row
        });
        for pivot in 0..size {
            let unit: Vec<_> =
                rows[pivot].iter().map(|entry| entry / &rows[pivot][pivot]).collect();
            for row in rows.iter_mut().filter(|row| !row[pivot].is_zero()) {
                let factor = row[pivot].clone();
                row.iter_mut()
                    .zip(&unit)
                    .filter(|(_, u)| !u.is_zero())
                    .for_each(|(entry, u)| *entry -= &factor * u);
            }
            rows[pivot] = unit;
        }
        rows.into_iter().map(|row| row[size].clone()).collect()
    }
}
