//! Decides invariants of systems that are too large to explore.

mod enumeration;
mod export;
mod known;
mod results;
mod schedule;
mod solver;
mod symbolic;
mod vacuity;

use std::time::Instant;

use vgoal_answers::{Engine, Evidence, Method, Obstacle, Plan, Question, Unanswered, Value};
use vgoal_budget::Exhausted;
use vgoal_semantics::{Form, Program, Property};

use self::known::Known;
pub use self::results::{Basis, CircuitFile, Proof, ProofOptions, ProofProgress};
use crate::error::VerifyError;
use crate::results::in_words;

struct Invariants;

impl Method for Invariants {
    fn accept<'p>(&self, _: &Program, property: &'p Property) -> Result<&'p Form, Unanswered> {
        property.can_be_proved().then(|| property.form()).ok_or(Unanswered::NoInvariant)
    }
}

fn properties<'p>(questions: &[Question<'p>]) -> Vec<&'p Property> {
    questions.iter().map(|question| question.property).collect()
}

/// Why the work ended early.
fn cause(known: &Known, exhausted: Option<Exhausted>) -> String {
    let limit = known.limit.as_ref().map(|(limit, _)| limit.to_string());
    let ran_out = match exhausted {
        Some(Exhausted::Time(_)) => "time ran out",
        Some(Exhausted::Memory(_)) => "memory ran out",
        Some(_) => "the work was cancelled",
        None => "no method applies",
    };
    limit.as_deref().or(known.obstacle.as_deref()).unwrap_or(ran_out).into()
}

fn why_undecided(known: &Known, cause: &str) -> String {
    match known.cycles {
        Some(1) => format!("{cause}; no run breaks it within 1 cycle"),
        Some(cycles) => format!("{cause}; no run breaks it within {cycles} cycles"),
        None => format!("{cause}; no depth is known to be free of faults"),
    }
}

/// Decides `safety`, `no_deadlock` and the program's own [invariants](Property::can_be_proved).
pub fn prove(program: &Program, options: &ProofOptions<'_>) -> Result<Proof, VerifyError> {
    let started = Instant::now();
    let program = program.requesting(["no_deadlock"]).requesting(&options.only);
    let mut plan = Plan::new(&program, &options.only)?;
    let mut questions = plan.assign(&Invariants);
    // A certificate must cover what is trivial too.
    if !options.wants_certificate {
        questions = plan.settle_trivial(questions);
    }
    let mut known = schedule::decide(&program, &properties(&questions), options)?;
    let exhausted = known.exhausted.or_else(|| options.budget.check().err());
    let cause = cause(&known, exhausted);
    let reason = why_undecided(&known, &cause);

    let mut obstacles = Vec::new();
    let mut open = Vec::new();
    for question in questions {
        let name = &question.property.name;
        let is_proved = known.holding.contains(name);
        if let Some(evidence) = known.broken.remove(name) {
            obstacles.extend(is_proved.then(|| Obstacle::MethodsDisagree(name.clone())));
            plan.answer(&question, Engine::Builtin, Value::Verdict(false), evidence);
        } else if is_proved {
            plan.answer(&question, Engine::Builtin, Value::Verdict(true), Evidence::default());
        } else {
            open.push(question);
        }
    }
    for question in plan.settle_trivial(open) {
        let name = question.property.name.clone();
        obstacles.push(Obstacle::Undecided { name, reason: reason.clone() });
        plan.give_up(&question, Unanswered::Undecided(reason.clone()));
    }
    let mut results = plan.finish(&known.seen);
    // The other default properties are for `verify`, and nobody misses them here.
    results.retain(|result| {
        result.property.builtin.is_none()
            || result.is_requested
            || result.property.invariant().is_some()
    });
    let holds_any = results.iter().any(|result| result.value() == Some(Value::Verdict(true)));
    if options.wants_certificate && holds_any && known.certificate.is_none() {
        obstacles.push(Obstacle::NoCertificate(cause));
    }
    let remarks = results.iter().map(|result| (&result.property, &result.remarks));
    Ok(Proof {
        warnings: vgoal_answers::warnings(remarks),
        results,
        problems: in_words(&obstacles),
        exhausted: exhausted.filter(|_| !obstacles.is_empty()),
        obstacles,
        basis: known.basis.filter(|_| !known.holding.is_empty()),
        certificate: known.certificate,
        limit: known.limit,
        time: started.elapsed(),
        program: program.clone(),
    })
}

/// The program as a circuit, with an output for each selected invariant that is 1 where it breaks.
/// It spends up to the options' timeout on making sure that the circuit has enough bits.
pub fn circuit(program: &Program, options: &ProofOptions<'_>) -> Result<CircuitFile, VerifyError> {
    let program = &program.requesting(["no_deadlock"]);
    let properties = properties(&Plan::new(program, &options.only)?.assign(&Invariants));
    export::circuit(program, &properties, options)
}
