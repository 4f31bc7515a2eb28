//! When a result is trivial, and when it says less than its name. Only this file decides that.

use std::collections::BTreeSet;

use num_traits::One;
use vgoal_checker::Value;
use vgoal_semantics::{Builtin, Program, Property};
use vgoal_syntax::ast::{Fault, Hiccup};
use vgoal_syntax::formula::{Formula, Path, Query};

/// Why a result could not have been otherwise.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Triviality {
    /// No agent has safety atoms.
    NoSafetyAtoms,
    /// Nobody has a goal, so the system ends at once.
    NoGoals,
    /// Nobody ever has a goal in an endless system, which may stand still all the same. This has
    /// the name of a property of the form `AG EF a`, which could see that, if the file has one.
    NoGoalsToBlock(Option<String>),
    /// No fault of this kind is declared, or none of any kind.
    NoFaults(Option<Fault>),
    /// The rules cannot make these atoms hold.
    ImpossibleAtoms(Vec<String>),
    /// These quantifiers range over nothing.
    EmptyQuantifiers(Vec<String>),
    /// The formula is true of every system.
    Tautology,
    /// Nobody ever does these actions.
    NeverDone(Vec<String>),
    /// No fair run meets this premise of the outermost implication.
    UnmetAssumption(String),
}

/// Why a result says less than its name.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Caveat {
    /// No faults are declared, so every end is a success.
    NoFaults,
    /// This hiccup always strikes somewhere, but a deadlock is judged by a step without any.
    CertainHiccup(Hiccup),
    /// These quantifiers range over nothing, though that does not make it hold.
    EmptyQuantifiers(Vec<String>),
    /// This premise of an implication never holds.
    UnmetPremise(String),
    /// It holds under open timing, and fails in lockstep.
    FailsInLockstep,
    /// It fails in a sub-scenario, and holds in the whole system.
    HoldsInWholeSystem,
    /// Nobody ever does these actions, though that does not make it hold.
    NeverDone(Vec<String>),
    /// It holds under open timing, and whether it does in lockstep is not known.
    UndecidedInLockstep,
}

/// What a reader must know beside the value of a result.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Remarks {
    /// Why it could not have been otherwise, if so.
    pub triviality: Option<Triviality>,
    /// Why it says less than its name.
    pub caveats: Vec<Caveat>,
}

/// What a method has found to be true of all reachable states. By default that is nothing.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Seen {
    /// Whether nobody ever has a goal.
    pub has_no_goals: bool,
    /// The [premises](Property::premises) that never hold, by the property's name and their index.
    pub unmet_premises: BTreeSet<(String, usize)>,
    /// The [labels of steps](Program::step_labels) that never hold.
    pub never_done: BTreeSet<String>,
}

impl Remarks {
    /// Those of a property that has this value.
    pub fn of(program: &Program, property: &Property, value: Value, seen: &Seen) -> Self {
        let triviality = match value {
            Value::Verdict(true) => why_it_holds(program, property, seen),
            Value::Verdict(false) => {
                debug_assert!(!holds_anyway(program, property), "`{}` is trivial", property.name);
                None
            }
            _ => why_it_is_zero(program, property),
        };
        let mut caveats = Vec::new();
        if triviality.is_none() {
            caveats.extend(caveat_of_definition(program, property));
        }
        let never_done = never_done(property, seen);
        if triviality.is_none() && !never_done.is_empty() {
            caveats.push(Caveat::NeverDone(never_done));
        }
        // An assumption that is never met makes the result trivial instead.
        let inner = property.premises().iter().enumerate().skip(property.has_assumption().into());
        for (_, premise) in inner.filter(|&(index, _)| is_unmet(property, index, seen)) {
            caveats.push(Caveat::UnmetPremise(premise.text.clone()));
        }
        Self { triviality, caveats }
    }
}

fn is_unmet(property: &Property, premise: usize, seen: &Seen) -> bool {
    property.premises()[premise].query == Query::Holds(Formula::Constant(false))
        || seen.unmet_premises.contains(&(property.name.clone(), premise))
}

/// The actions in one of the user's properties that nobody ever does.
fn never_done(property: &Property, seen: &Seen) -> Vec<String> {
    let atoms = property.form().query.atoms().filter(|_| property.builtin.is_none());
    let unused: BTreeSet<&String> = atoms.filter(|&atom| seen.never_done.contains(atom)).collect();
    unused.into_iter().cloned().collect()
}

/// A label that has the same value in every state, and why.
struct Constant {
    label: &'static str,
    value: bool,
    reason: Triviality,
}

fn has_any_faults(program: &Program) -> bool {
    [Fault::Error, Fault::Halt, Fault::Crash].into_iter().any(|kind| program.has_faults(kind))
}

fn constants(program: &Program, has_no_goals: bool) -> Vec<Constant> {
    let has_safety_atoms = program.agents().iter().any(|agent| !agent.safety_atoms().is_empty());
    let lacks = |kind| !program.has_faults(kind);
    let table = [
        (!has_safety_atoms, "safe", true, Triviality::NoSafetyAtoms),
        (has_no_goals, "deadlock", false, Triviality::NoGoals),
        (lacks(Fault::Crash), "crash", false, Triviality::NoFaults(Some(Fault::Crash))),
        (lacks(Fault::Halt), "halted", false, Triviality::NoFaults(Some(Fault::Halt))),
        (!has_any_faults(program), "error", false, Triviality::NoFaults(None)),
    ];
    let that_apply = table.into_iter().filter(|&(applies, ..)| applies);
    that_apply.map(|(_, label, value, reason)| Constant { label, value, reason }).collect()
}

fn holds_given(property: &Property, constants: &[Constant]) -> bool {
    let value = |label: &str| Some(constants.iter().find(|known| known.label == label)?.value);
    property.holds_given(&value)
}

/// Whether it holds whatever the rules do, so that no engine need look at it.
pub(crate) fn holds_anyway(program: &Program, property: &Property) -> bool {
    // That of an endless system is not written out before its goals are known.
    let has_no_goals = !program.can_have_goals();
    if property.asks_of_each_goal() {
        has_no_goals
    } else {
        holds_given(property, &constants(program, has_no_goals))
    }
}

fn why_it_holds(program: &Program, property: &Property, seen: &Seen) -> Option<Triviality> {
    let has_no_goals = seen.has_no_goals || !program.can_have_goals();
    if property.asks_of_each_goal()
        || matches!(property.builtin, Some(Builtin::CanSucceed | Builtin::MayFinish))
    {
        return has_no_goals.then(|| no_goals(program));
    }
    let is_constant = holds_given(property, &[]);
    if is_constant && !property.empty_quantifiers.is_empty() {
        return Some(Triviality::EmptyQuantifiers(property.empty_quantifiers.clone()));
    }
    if !property.impossible_atoms.is_empty() {
        return Some(Triviality::ImpossibleAtoms(property.impossible_atoms.clone()));
    }
    if is_constant {
        return Some(Triviality::Tautology);
    }
    if property.holds_given(&|label| seen.never_done.contains(label).then_some(false)) {
        return Some(Triviality::NeverDone(never_done(property, seen)));
    }
    if property.has_assumption() && is_unmet(property, 0, seen) {
        return Some(Triviality::UnmetAssumption(property.premises()[0].text.clone()));
    }
    // The shortest list that is enough ends in a constant that is needed.
    let constants = constants(program, has_no_goals);
    let enough = (1..=constants.len()).find(|&count| holds_given(property, &constants[..count]))?;
    match &constants[enough - 1].reason {
        Triviality::NoGoals => Some(no_goals(program)),
        reason => Some(reason.clone()),
    }
}

fn no_goals(program: &Program) -> Triviality {
    let is_possibility = |part: &&Formula| matches!(part, Formula::Exists(path) if matches!(**path, Path::Eventually(_, None)));
    let sees_a_standstill = |property: &&Property| match &property.form().query.subformulas()[..] {
        [Formula::All(_), parts @ ..] => parts.iter().any(is_possibility),
        _ => false,
    };
    if !program.is_endless() {
        return Triviality::NoGoals;
    }
    let example = program.own_properties().find(sees_a_standstill);
    Triviality::NoGoalsToBlock(example.map(|property| property.name.clone()))
}

fn why_it_is_zero(program: &Program, property: &Property) -> Option<Triviality> {
    let kind = match property.builtin? {
        Builtin::Crash => Fault::Crash,
        Builtin::Halt => Fault::Halt,
        _ => return None,
    };
    (!program.has_faults(kind)).then_some(Triviality::NoFaults(Some(kind)))
}

fn caveat_of_definition(program: &Program, property: &Property) -> Option<Caveat> {
    if !property.empty_quantifiers.is_empty() {
        return Some(Caveat::EmptyQuantifiers(property.empty_quantifiers.clone()));
    }
    match property.builtin {
        Some(Builtin::CanSucceed | Builtin::MayFinish | Builtin::Success) => {
            (!has_any_faults(program)).then_some(Caveat::NoFaults)
        }
        _ if property.form().query.atoms().any(|label| label == "deadlock") => {
            let mut timing = program.timing().into_iter();
            let certain = timing.find(|entry| entry.probability.as_ref().is_some_and(One::is_one));
            certain.map(|entry| Caveat::CertainHiccup(entry.hiccup))
        }
        _ => None,
    }
}
