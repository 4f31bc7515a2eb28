//! The properties that every specification is checked for.

use vgoal_syntax::formula::{Formula, Logic, Query};
use vgoal_syntax::{Span, parse_query};

use super::{Builtin, Form, Property};

pub(crate) struct DefaultProperty {
    builtin: Builtin,
    pub(crate) name: &'static str,
    ctl: Option<&'static str>,
    pctl: Option<&'static str>,
}

const fn verdict(
    builtin: Builtin,
    name: &'static str,
    ctl: &'static str,
    pctl: Option<&'static str>,
) -> DefaultProperty {
    DefaultProperty { builtin, name, ctl: Some(ctl), pctl }
}

const fn number(builtin: Builtin, name: &'static str, pctl: &'static str) -> DefaultProperty {
    DefaultProperty { builtin, name, ctl: None, pctl: Some(pctl) }
}

const SAFETY: DefaultProperty =
    verdict(Builtin::Safety, "safety", "AG safe", Some("P>=1 [G safe]"));
const CRASH: DefaultProperty = number(Builtin::Crash, "p_crash", "P=? [F crash]");
const HALT: DefaultProperty = number(Builtin::Halt, "p_halt", "P=? [F halted]");

pub(crate) const BUILTINS: &[DefaultProperty] = &[
    SAFETY,
    verdict(
        Builtin::CanSucceed,
        "can_succeed",
        "E [!error U (!error & final)]",
        Some("P>0 [!error U (!error & final)]"),
    ),
    verdict(Builtin::NoTrap, "no_trap", "AG EF final", Some("P>=1 [F final]")),
    verdict(Builtin::MayFinish, "may_finish", "EG (!error -> EF final)", None),
    number(Builtin::Success, "p_success", "P=? [!error U (!error & final)]"),
    CRASH,
    HALT,
    number(Builtin::Final, "p_final", "P=? [F final]"),
    number(Builtin::Cycles, "cycles", "R=? [F final]"),
];

/// Stands for each goal in turn. It is no label: only an exploration finds the goals.
const EACH_GOAL: &str = "each_goal";

const ENDLESS: &[DefaultProperty] = &[
    SAFETY,
    verdict(Builtin::NoTrap, "no_trap", "AG EF !each_goal", Some("P>=1 [G P>0 [F !each_goal]]")),
    CRASH,
    HALT,
];

/// A file's own property may have this name, so it is not among the others.
pub(crate) const NO_DEADLOCK: DefaultProperty =
    verdict(Builtin::NoDeadlock, "no_deadlock", "AG !deadlock", Some("P>=1 [G !deadlock]"));

fn form(text: &str, logic: Logic) -> Form {
    Form {
        text: match text.contains(EACH_GOAL) {
            true => text.replace(EACH_GOAL, "g") + ", where g is any goal of any agent",
            false => text.to_owned(),
        },
        query: parse_query(text, logic).expect("the default properties parse"),
    }
}

/// A PCTL form that says the same as the CTL form where there are choices. There a bound is about
/// every way to choose, and `E` about some.
fn under_choices(text: &str, has_free_choices: bool) -> String {
    match has_free_choices {
        true => text.replace("P>=1 [F final]", "P>=1 [G P>0 [F final]]").replace("P>0", "Pmax>0"),
        false => text.to_owned(),
    }
}

impl Property {
    pub(crate) fn defaults(is_endless: bool, has_free_choices: bool) -> impl Iterator<Item = Self> {
        let all = if is_endless { ENDLESS } else { BUILTINS };
        all.iter().map(move |default| Self::of_default(default, has_free_choices))
    }

    pub(crate) fn of_default(default: &DefaultProperty, has_free_choices: bool) -> Self {
        let ctl = default.ctl.map(|text| form(text, Logic::Ctl));
        let mut pctl =
            default.pctl.map(|text| form(&under_choices(text, has_free_choices), Logic::Pctl));
        let logic = if ctl.is_some() { Logic::Ctl } else { Logic::Pctl };
        Self {
            name: default.name.to_owned(),
            builtin: Some(default.builtin),
            span: Span::default(),
            is_added: false,
            impossible_atoms: Vec::new(),
            empty_quantifiers: Vec::new(),
            is_selected: true,
            form: ctl.or_else(|| pctl.take()).expect("every default property has a form"),
            logic,
            pctl_twin: pctl,
            agents: Vec::new(),
            params: Vec::new(),
            rewards: Vec::new(),
            premises: Vec::new(),
        }
    }

    /// Makes this the `no_trap` of an endless system whose goals have these labels.
    pub(crate) fn ask_of_each_goal(&mut self, labels: &[String], has_free_choices: bool) {
        let each = |outer: &str, inner: &str, logic| {
            let Query::Holds(inner) = form(inner, logic).query else {
                unreachable!("it is a verdict")
            };
            let instances = labels.iter().map(|label| inner.map(&mut |_| label.clone()));
            let all = if labels.is_empty() {
                Formula::Constant(true)
            } else {
                Formula::And(instances.collect())
            };
            form(outer, logic).query.substitute(&mut |_| all.clone())
        };
        self.form.query = each("AG all", "EF !goal", Logic::Ctl);
        if let Some(twin) = &mut self.pctl_twin {
            twin.query = each(
                "P>=1 [G all]",
                &under_choices("P>0 [F !goal]", has_free_choices),
                Logic::Pctl,
            );
        }
    }
}
