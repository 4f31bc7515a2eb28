//! Decides properties of systems that are too large to explore.

mod attempt;
mod enumeration;
mod export;
mod invariants;
mod known;
mod lockstep;
mod probes;
mod replay;
mod results;
mod schedule;
mod smaller;
mod solver;
mod stories;
mod task;
mod temporal;
mod vacuity;
mod whole;

use std::time::Instant;

use vgoal_answers::{
    Engine, Evidence, Method, Obstacle, Plan, Question, Unanswered, Value, answerable,
};
use vgoal_budget::Exhausted;
use vgoal_semantics::{Form, Program, Property};
use vgoal_syntax::formula::{Measure, Query};

use self::known::Known;
use self::lockstep::try_in_lockstep;
pub use self::results::{Basis, CircuitFile, Proof, ProofOptions, ProofProgress, SmallerFleet};
use self::smaller::SmallerFleets;
use self::task::Task;
use crate::error::VerifyError;
use crate::results::in_words;

/// The invariants, and those other properties that are wanted.
struct Provable<'a>(&'a (dyn Fn(&Property) -> bool + Sync));

impl Method for Provable<'_> {
    fn accept<'p>(
        &self,
        program: &Program,
        property: &'p Property,
    ) -> Result<&'p Form, Unanswered> {
        let form = property.form();
        let is_of_paths =
            form.query.measures().all(|measure| matches!(measure, Measure::Probability(_)));
        if matches!(form.query, Query::Response(_)) {
            Err(Unanswered::NeedsRuns)
        } else if property.can_be_proved() {
            Ok(form)
        } else if !matches!(form.query, Query::Holds(_))
            || !form.query.is_qualitative()
            || !is_of_paths
        {
            Err(Unanswered::NeedsNumbers)
        } else if self.0(property) {
            answerable(program, property, form)
        } else {
            Err(Unanswered::NoInvariant)
        }
    }
}

fn properties<'p>(questions: &[Question<'p>]) -> Vec<&'p Property> {
    questions.iter().map(|question| question.property).collect()
}

/// Why the work on an invariant, or on another property, ended early.
fn cause(known: &Known, is_invariant: bool, exhausted: Option<Exhausted>) -> String {
    let limit = known.limit.as_ref().map(|(limit, _)| limit.to_string());
    let obstacle = if is_invariant { &known.obstacle } else { &known.temporal_obstacle };
    let ran_out = match exhausted {
        Some(Exhausted::Time(_)) => "time ran out",
        Some(Exhausted::Memory(_)) => "memory ran out",
        Some(_) => "the work was cancelled",
        None => "no method applies",
    };
    limit.as_deref().or(obstacle.as_deref()).unwrap_or(ran_out).into()
}

fn why_undecided(known: &Known, property: &Property, exhausted: Option<Exhausted>) -> String {
    let mut reason = cause(known, property.can_be_proved(), exhausted);
    match known.cycles {
        _ if !property.can_be_proved() => {}
        Some(1) => reason += "; no run breaks it within 1 cycle",
        Some(cycles) => reason += &format!("; no run breaks it within {cycles} cycles"),
        None => reason += "; no depth is known to be free of faults",
    }
    if let Some(SmallerFleet { constant, size, holds }) = known.smaller.get(&property.name) {
        let verdict = if *holds { "holds" } else { "fails" };
        reason += &format!("; the largest fleet decided is {constant}={size}, where it {verdict}");
    }
    reason
}

/// Decides `safety`, `no_deadlock` and the program's own [invariants](Property::can_be_proved),
/// and on [request](ProofOptions::all) CTL, LTL, and PCTL with the bounds 0 and 1.
pub fn prove(program: &Program, options: &ProofOptions<'_>) -> Result<Proof, VerifyError> {
    let started = Instant::now();
    let program = program.requesting(["no_deadlock"]).requesting(&options.only);
    let mut plan = Plan::new(&program, &options.only)?;
    let is_wanted = |property: &Property| {
        options.all || property.is_added || options.only.contains(&property.name)
    };
    let (mut questions, others): (Vec<_>, _) = plan
        .assign(&Provable(&is_wanted))
        .into_iter()
        // A certificate must cover what is trivial too.
        .partition(|question| options.wants_certificate && question.property.can_be_proved());
    questions.extend(plan.settle_trivial(others));

    let task = Task::new(&program, properties(&questions), options);
    let smaller_fleets = SmallerFleets::new(options.timeout);
    schedule::decide(&task, Some(&smaller_fleets))?;
    smaller_fleets.finish(&task)?;
    let is_certified = task.known().is_certified(&task.properties);
    let mut known = task.into_known();
    let exhausted = known.exhausted.or_else(|| options.budget.check().err());

    let mut obstacles = Vec::new();
    let mut open = Vec::new();
    for question in questions {
        let name = &question.property.name;
        if let Some(evidence) = known.broken.remove(name) {
            obstacles.extend(
                known.holding.remove(name).map(|_| Obstacle::MethodsDisagree(name.clone())),
            );
            plan.answer(&question, Engine::Builtin, Value::Verdict(false), evidence);
        } else if known.holding.contains_key(name) {
            plan.answer(&question, Engine::Builtin, Value::Verdict(true), Evidence::default());
        } else {
            open.push(question);
        }
    }
    let open = plan.settle_trivial(open);
    known.smaller.retain(|name, _| open.iter().any(|question| question.property.name == *name));
    for question in open {
        let (name, reason) =
            (question.property.name.clone(), why_undecided(&known, question.property, exhausted));
        obstacles.push(Obstacle::Undecided { name, reason: reason.clone() });
        plan.give_up(&question, Unanswered::Undecided(reason));
    }
    let mut results = plan.finish(&known.seen);
    // Nobody misses a default property that was not wanted, or that is a number.
    results.retain(|result| {
        let is_left_out =
            matches!(result.unanswered, Some(Unanswered::NoInvariant | Unanswered::NeedsNumbers));
        result.property.builtin.is_none() || result.is_requested || !is_left_out
    });
    let time_left = options.timeout.saturating_sub(started.elapsed());
    try_in_lockstep(&program, &mut results, options, time_left, known.explored_states())?;

    let holding = results.iter().filter(|result| result.value() == Some(Value::Verdict(true)));
    let invariants = Vec::from_iter(
        holding.map(|result| &result.property).filter(|property| property.can_be_proved()),
    );
    let certificate = known.certificate.take().filter(|_| is_certified).map(|(_, file)| file);
    if options.wants_certificate && !invariants.is_empty() && certificate.is_none() {
        obstacles.push(Obstacle::NoCertificate(cause(&known, true, exhausted)));
    }
    let remarks = results.iter().map(|result| (&result.property, &result.remarks));
    Ok(Proof {
        warnings: vgoal_answers::warnings(remarks),
        basis: invariants.iter().find_map(|property| known.holding.get(&property.name)).copied(),
        results,
        problems: in_words(&obstacles),
        exhausted: exhausted.filter(|_| !obstacles.is_empty()),
        obstacles,
        bases: known.holding,
        smaller_fleets: known.smaller,
        certificate,
        limit: known.limit,
        time: started.elapsed(),
        program: program.clone(),
    })
}

/// The program as a circuit, with an output for each selected invariant that is 1 where it breaks.
/// It spends up to the options' timeout on making sure that the circuit has enough bits.
pub fn circuit(program: &Program, options: &ProofOptions<'_>) -> Result<CircuitFile, VerifyError> {
    let program = &program.requesting(["no_deadlock"]);
    let properties = properties(&Plan::new(program, &options.only)?.assign(&Provable(&|_| false)));
    export::circuit(program, &properties, options)
}
