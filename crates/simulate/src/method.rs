//! Which properties random runs can tell something about, and their results.

use vgoal_answers::{
    Engine, Evidence, Method, Plan, PropertyResult, Question, Seen, Unanswered, Value,
};
use vgoal_semantics::{Builtin, Form, Program, Property};
use vgoal_syntax::formula::{Formula, Query};

use crate::linear;

const OTHER_FORM: &str = "random runs show only invariants, LTL, response times, and `P=?`, `S=?` and `R=?` without nested temporal operators";

const STUCK_INSTEAD: &str = "random runs show where the system is stuck instead";

struct RandomRuns {
    /// If there are many, the most cycles of each.
    cycles: Option<usize>,
}

impl Method for RandomRuns {
    fn accept<'p>(
        &self,
        program: &Program,
        property: &'p Property,
    ) -> Result<&'p Form, Unanswered> {
        let form = property.form();
        if property.builtin == Some(Builtin::NoDeadlock) {
            return Err(Unanswered::Unsupported(STUCK_INSTEAD));
        } else if property.invariant().is_some() || property.builtin == Some(Builtin::NoTrap) {
            return Ok(form);
        }
        if let Some(formula) = form.linear() {
            return match property.builtin {
                Some(_) => Err(Unanswered::Unsupported(STUCK_INSTEAD)),
                None if linear::can_follow(formula) => Ok(form),
                None => Err(Unanswered::Unsupported("its automaton is too large")),
            };
        }
        let is_flat = form.query.operands().into_iter().all(Formula::is_local);
        let is_response = matches!(form.query, Query::Response(_));
        Err(Unanswered::Unsupported(match form.query.as_measure() {
            _ if is_response && self.cycles.is_none() => return Err(Unanswered::NeedsRuns),
            _ if self.cycles.is_none() => "one run shows only invariants and LTL",
            measure if program.has_free_choices() && (measure.is_some() || is_response) => {
                "even choices give no estimate of the best or the worst case"
            }
            Some((_, measure)) if measure.is_long_run() && self.cycles < Some(4) => {
                "runs of under four cycles show nothing of the long run"
            }
            None if is_response => return Ok(form),
            None if matches!(form.query, Query::Quantile(_)) => {
                "random runs give no exact quantile; `response(a, b)` estimates percentiles"
            }
            Some(_) if is_flat => return Ok(form),
            _ => OTHER_FORM,
        }))
    }
}

/// The plan for one run, or for many of so many cycles, and the questions that those are to watch.
pub(crate) fn plan(program: &Program, cycles: Option<usize>) -> (Plan<'_>, Vec<Question<'_>>) {
    let mut plan = Plan::of_all(program);
    let questions = plan.assign(&RandomRuns { cycles });
    (plan, questions)
}

/// The results of a simulation. Two are equal if they say the same of the same properties.
#[derive(Clone, Debug, Default)]
pub(crate) struct Results(pub(crate) Vec<PropertyResult>);

impl Results {
    /// `value` gives what the runs have shown of a property, by its name, if anything.
    pub(crate) fn new(
        mut plan: Plan<'_>,
        questions: &[Question<'_>],
        value: impl Fn(&str) -> Option<Value>,
    ) -> Self {
        for question in questions {
            match value(&question.property.name) {
                Some(value) => {
                    plan.answer(question, Engine::Builtin, value, Evidence::default());
                }
                None if matches!(question.form.query, Query::Response(_)) => {
                    plan.give_up(
                        question,
                        Unanswered::Undecided("no wait began in any run".into()),
                    );
                }
                None if question.form.query.as_measure().is_none() => {
                    plan.give_up(question, Unanswered::NotRefuted);
                }
                None => plan.give_up(question, Unanswered::Undecided("no run was finished".into())),
            }
        }
        Self(plan.finish(&Seen::default()))
    }

    pub(crate) fn not_checked(&self) -> Vec<(String, String)> {
        self.0.iter().filter_map(PropertyResult::omission).collect()
    }
}

impl PartialEq for Results {
    fn eq(&self, other: &Self) -> bool {
        let gist = |result: &PropertyResult| (result.property.name.clone(), result.value());
        self.0.iter().map(gist).eq(other.0.iter().map(gist))
    }
}
