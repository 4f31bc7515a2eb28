//! The properties that every specification is checked for.

use vgoal_syntax::formula::{Formula, Linear, Logic, Path, Prefix, Query};
use vgoal_syntax::{Span, parse_query};

use super::{Builtin, Form, Property};

#[derive(Clone, Copy)]
pub(crate) struct DefaultProperty {
    pub(super) builtin: Builtin,
    pub(crate) name: &'static str,
    /// Its form in CTL or LTL.
    verdict: Option<(Logic, &'static str)>,
    pctl: Option<&'static str>,
    /// Under free choices a bound is about every way to choose, and `E` about some. So this may be
    /// needed to say what the CTL form says.
    pctl_under_choices: Option<&'static str>,
}

const fn verdict(builtin: Builtin, name: &'static str, ctl: &'static str) -> DefaultProperty {
    let verdict = Some((Logic::Ctl, ctl));
    DefaultProperty { builtin, name, verdict, pctl: None, pctl_under_choices: None }
}

const fn number(builtin: Builtin, name: &'static str, pctl: &'static str) -> DefaultProperty {
    DefaultProperty { builtin, name, verdict: None, pctl: Some(pctl), pctl_under_choices: None }
}

impl DefaultProperty {
    const fn or_pctl(self, pctl: &'static str) -> Self {
        Self { pctl: Some(pctl), ..self }
    }

    const fn or_under_choices(self, pctl: &'static str) -> Self {
        Self { pctl_under_choices: Some(pctl), ..self }
    }
}

const SAFETY: DefaultProperty =
    verdict(Builtin::Safety, "safety", "AG safe").or_pctl("P>=1 [G safe]");
const CRASH: DefaultProperty = number(Builtin::Crash, "p_crash", "P=? [F crash]");
const HALT: DefaultProperty = number(Builtin::Halt, "p_halt", "P=? [F halted]");

pub(crate) const BUILTINS: &[DefaultProperty] = &[
    SAFETY,
    verdict(Builtin::CanSucceed, "can_succeed", "E [!error U (!error & final)]")
        .or_pctl("P>0 [!error U (!error & final)]")
        .or_under_choices("Pmax>0 [!error U (!error & final)]"),
    verdict(Builtin::NoTrap, "no_trap", "AG EF final")
        .or_pctl("P>=1 [F final]")
        .or_under_choices("P>=1 [G Pmax>0 [F final]]"),
    verdict(Builtin::MayFinish, "may_finish", "EG (!error -> EF final)"),
    number(Builtin::Success, "p_success", "P=? [!error U (!error & final)]"),
    CRASH,
    HALT,
    number(Builtin::Final, "p_final", "P=? [F final]"),
    number(Builtin::Cycles, "cycles", "R=? [F final]"),
];

/// Stands for each goal in turn. It is no label: only an exploration finds the goals.
const ANY_GOAL: &str = "g";

const ENDLESS: &[DefaultProperty] = &[
    SAFETY,
    verdict(Builtin::NoTrap, "no_trap", "AG EF !g")
        .or_pctl("P>=1 [G P>0 [F !g]]")
        .or_under_choices("P>=1 [G Pmax>0 [F !g]]"),
    CRASH,
    HALT,
];

const NO_DEADLOCK: DefaultProperty =
    verdict(Builtin::NoDeadlock, "no_deadlock", "AG !deadlock").or_pctl("P>=1 [G !deadlock]");

const fn no_starvation(ltl: &'static str) -> DefaultProperty {
    DefaultProperty {
        verdict: Some((Logic::Ltl, ltl)),
        ..verdict(Builtin::NoStarvation, "no_starvation", "")
    }
}

/// A file's own property may have one of these names.
pub(super) const ON_REQUEST: &[DefaultProperty] = &[NO_DEADLOCK, no_starvation("F final")];
const ENDLESS_ON_REQUEST: &[DefaultProperty] = &[NO_DEADLOCK, no_starvation("G F !g")];

fn form(text: &str, logic: Logic) -> Form {
    let query = parse_query(text, logic).expect("the default properties parse");
    let is_of_goals = query.atoms().any(|label| label == ANY_GOAL);
    let legend = if is_of_goals { ", where g is any goal of any agent" } else { "" };
    Form { text: format!("{text}{legend}"), query }
}

impl Property {
    pub(crate) fn defaults(
        is_endless: bool,
        has_free_choices: bool,
        requested: &[Builtin],
    ) -> Vec<Self> {
        let (always, on_request) =
            if is_endless { (ENDLESS, ENDLESS_ON_REQUEST) } else { (BUILTINS, ON_REQUEST) };
        let requested = on_request.iter().filter(|default| requested.contains(&default.builtin));
        let all = always.iter().chain(requested);
        all.map(|default| Self::of_default(default, has_free_choices)).collect()
    }

    fn of_default(default: &DefaultProperty, has_free_choices: bool) -> Self {
        let verdict = default.verdict.map(|(logic, text)| form(text, logic));
        let pctl = default.pctl_under_choices.filter(|_| has_free_choices).or(default.pctl);
        let mut pctl = pctl.map(|text| form(text, Logic::Pctl));
        let logic = default.verdict.map_or(Logic::Pctl, |(logic, _)| logic);
        Self {
            name: default.name.to_owned(),
            builtin: Some(default.builtin),
            span: Span::default(),
            is_added: false,
            impossible_atoms: Vec::new(),
            empty_quantifiers: Vec::new(),
            is_selected: true,
            form: verdict.or_else(|| pctl.take()).expect("every default property has a form"),
            logic,
            pctl_twin: pctl,
            agents: Vec::new(),
            params: Vec::new(),
            rewards: Vec::new(),
            premises: Vec::new(),
            has_assumption: false,
            requirement: String::new(),
            instances: Vec::new(),
        }
    }

    /// Makes this LTL property one of the runs in which these labels of steps hold finitely often.
    pub(super) fn ask_if_finitely_often(&mut self, labels: Vec<String>) {
        let Query::Holds(formula) = &mut self.form.query else { unreachable!("it is a verdict") };
        let some = Linear::Step(Formula::Or(labels.into_iter().map(Formula::Atom).collect()));
        let stops = Prefix::Eventually.of(Prefix::Always.of(Formula::Not(Box::new(some.into()))));
        *formula = Formula::Implies(Box::new(stops), Box::new(formula.clone()));
        self.form.text += ", on the runs that take finitely many goal bases";
    }

    /// Makes this the `no_trap` or `no_starvation` of an endless system whose goals have these labels.
    pub(crate) fn ask_of_each_goal(&mut self, labels: &[String]) {
        if let Some(formula) = self.form.linear() {
            let of_goal = |goal: &String| {
                formula.map(&mut |label| if label == ANY_GOAL { goal } else { label }.clone())
            };
            self.form.query = Query::Holds(Formula::And(labels.iter().map(of_goal).collect()));
            return;
        }
        for form in [&mut self.form].into_iter().chain(&mut self.pctl_twin) {
            let Query::Holds(Formula::All(path) | Formula::Probability(_, path)) = &mut form.query
            else {
                unreachable!("it is about all states")
            };
            let Path::Always(can_end, None) = &mut **path else { unreachable!("and for ever") };
            let instances = labels.iter().map(|label| can_end.map(&mut |_| label.clone()));
            *can_end = match labels {
                [] => Formula::Constant(true),
                _ => Formula::And(instances.collect()),
            };
        }
    }
}
