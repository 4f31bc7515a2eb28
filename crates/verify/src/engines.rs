//! Asks each engine what it can answer, and compares the answers.

use num_traits::{One, Zero};
use rayon::prelude::*;
use vgoal_checker::Value;
use vgoal_explorer::StateSpace;
use vgoal_semantics::{Form, Program, Property};
use vgoal_syntax::formula::{Formula, Logic, Query};

use crate::builtin::OwnChecker;
use crate::{Answer, Engine, Options, PropertyResult, Verification, VerifyError};

/// Whether the answer is the same for all probabilities above 0.
fn is_qualitative(query: &Query) -> bool {
    matches!(query, Query::Holds(_))
        && query.subformulas().iter().all(|formula| match formula {
            Formula::Probability(bound, _) => {
                bound.threshold.value().is_zero() || bound.threshold.value().is_one()
            }
            Formula::Steps(bound, _) => bound.threshold.value().is_zero(),
            _ => true,
        })
}

/// The form that an engine is asked, or why it cannot be asked.
pub(crate) fn question<'p>(
    engine: Engine,
    program: &Program,
    property: &'p Property,
) -> Result<&'p Form, String> {
    let form = match engine {
        Engine::Builtin => property.form(),
        Engine::Nusmv => property.form_in(Logic::Ctl).ok_or("NuSMV answers only CTL")?,
        Engine::Storm if program.has_any_goals() => {
            return Err("the choice of a goal list has no probability".into());
        }
        Engine::Storm => property.form_in(Logic::Pctl).ok_or("Storm answers only PCTL")?,
    };
    if program.has_probabilities() || is_qualitative(&form.query) {
        return Ok(form);
    }
    Err(missing_values(program))
}

pub(crate) fn missing_values(program: &Program) -> String {
    let open: Vec<_> =
        program.params().filter(|param| param.1.is_none()).map(|param| param.0).collect();
    format!("numbers need `--param` to give a value to {}", open.join(", "))
}

impl Verification {
    /// Fills in the answers of all engines. The first results are those of `properties`.
    pub(crate) fn ask_engines(
        &mut self,
        space: &StateSpace,
        own: &OwnChecker<'_>,
        properties: &[&Property],
        options: &Options<'_>,
    ) -> Result<(), VerifyError> {
        let program = space.program();
        let ask = |&engine: &Engine| {
            let asked: Vec<_> = properties
                .iter()
                .copied()
                .filter(|p| question(engine, program, p).is_ok())
                .collect();
            let answers = match engine {
                _ if asked.is_empty() => Vec::new(),
                Engine::Builtin => return Ok(own.check_all(&asked)),
                Engine::Nusmv => options.outside.ask_nusmv(space, &asked)?,
                Engine::Storm => options.outside.ask_storm(space, &asked, options.precision)?,
            };
            Ok(answers.into_iter().map(Ok).collect())
        };
        let replies: Vec<Result<Vec<_>, VerifyError>> =
            options.engines.par_iter().with_max_len(1).map(ask).collect();
        for (&engine, replies) in options.engines.iter().zip(replies) {
            let mut replies = replies?.into_iter();
            for (result, property) in self.results.iter_mut().zip(properties) {
                let reply = question(engine, program, property)
                    .map(|form| (form, replies.next().expect("one for each question")));
                match reply {
                    Ok((form, Ok((value, run)))) => {
                        let counterexample =
                            run.map(|run| own.counterexample(property, run)).transpose()?;
                        result.answers.push(Answer {
                            engine,
                            formula: form.text.clone(),
                            value,
                            counterexample,
                        });
                    }
                    Ok((_, Err(error))) => {
                        self.problems.push(format!(
                            "the built-in checker has no answer to `{}`: {error}",
                            property.name
                        ));
                        result.not_checked = Some(error.to_string());
                    }
                    Err(reason) => _ = result.not_checked.get_or_insert(reason),
                }
            }
        }
        for result in self.results.iter_mut().filter(|result| !result.answers.is_empty()) {
            result.not_checked = None;
            self.problems.extend(compare(result, options.precision));
        }
        Ok(())
    }
}

/// Marks and describes a disagreement.
fn compare(result: &mut PropertyResult, precision: f64) -> Option<String> {
    let agree = |a: Value, b: Value| match (a, b) {
        // Each may be off by the precision, in opposite directions.
        (Value::Number(a), Value::Number(b)) => {
            a == b
                || (a - b).abs() <= 2.0 * precision.max(f64::EPSILON) * a.min(b) / (1.0 - precision)
        }
        _ => a == b,
    };
    result.disagreement =
        result.answers.iter().any(|a| result.answers.iter().any(|b| !agree(a.value, b.value)));
    let claims = result.answers.iter().map(|answer| match answer.value {
        Value::Number(number) => format!("{} says {number}", answer.engine.name()),
        verdict => format!("{} says {}", answer.engine.name(), verdict == Value::Verdict(true)),
    });
    let claims: Vec<_> = claims.collect();
    result.disagreement.then(|| {
        format!("THE ENGINES DISAGREE on `{}`: {}", result.property.name, claims.join(", "))
    })
}
