//! The properties to check: the default ones and the user's, over named labels.

use vgoal_syntax::formula::{Logic, Query};
use vgoal_syntax::{Sources, Span, parse_formula};

use crate::hashing::Set;
use crate::{Atom, Status, lowered, triviality};

/// A property that every specification is checked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Builtin {
    /// No agent ever lacks one of its safety atoms.
    Safety,
    /// Some run ends without an error.
    CanSucceed,
    /// The system can always still end.
    NoTrap,
    /// On some run, it can end from every state without an error.
    MayFinish,
    /// The probability of ending without an error.
    Success,
    /// The probability of a crash.
    Crash,
    /// The probability that some agent halts.
    Halt,
    /// The probability of ending.
    Final,
    /// The expected number of cycles until the end.
    Cycles,
}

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

pub(crate) const BUILTINS: &[DefaultProperty] = &[
    verdict(Builtin::Safety, "safety", "AG safe", Some("P>=1 [G safe]")),
    verdict(
        Builtin::CanSucceed,
        "can_succeed",
        "E [!error U (!error & final)]",
        Some("P>0 [!error U (!error & final)]"),
    ),
    verdict(Builtin::NoTrap, "no_trap", "AG EF final", Some("P>=1 [F final]")),
    verdict(Builtin::MayFinish, "may_finish", "EG (!error -> EF final)", None),
    number(Builtin::Success, "p_success", "P=? [!error U (!error & final)]"),
    number(Builtin::Crash, "p_crash", "P=? [F crash]"),
    number(Builtin::Halt, "p_halt", "P=? [F halted]"),
    number(Builtin::Final, "p_final", "P=? [F final]"),
    number(Builtin::Cycles, "cycles", "R=? [F final]"),
];

type StatusTest = fn(Status) -> bool;

pub(crate) const SYSTEM_LABELS: &[(&str, StatusTest)] = &[
    ("crash", Status::is_crash),
    ("error", Status::is_error),
    ("final", Status::is_final),
    ("halted", Status::is_halted),
    ("safe", Status::is_safe),
];

/// What a label of a formula asks of a state.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Label {
    /// Something about the whole system, such as `final`.
    System(fn(Status) -> bool),
    /// That an atom is in the view of the agent with this index in
    /// [`Program::agents`](crate::Program::agents).
    View(usize, Atom),
}

/// A property in one logic.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Form {
    /// The formula as it was written.
    pub text: String,
    /// The formula over the names of [`Program::labels`](crate::Program::labels).
    pub query: Query,
}

/// A named question about the system, in CTL, PCTL or both.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Property {
    /// Its name.
    pub name: String,
    /// Which default property it is, if any.
    pub builtin: Option<Builtin>,
    /// Where the user wrote it.
    pub span: Span,
    /// Whether it came with the [`Overrides`](crate::Overrides), and so was asked for by name.
    pub is_added: bool,
    /// If it holds in every system in which some of its atoms never hold, and the rules cannot
    /// make them hold, then those atoms.
    pub impossible_atoms: Vec<String>,
    form: Form,
    logic: Logic,
    pctl_twin: Option<Form>,
    /// The ids of the agents that it mentions.
    pub(crate) agents: Vec<usize>,
}

impl Property {
    /// Its CTL form if it has one, and otherwise its PCTL form.
    pub fn form(&self) -> &Form {
        &self.form
    }

    /// Its form in one logic, if it has one.
    pub fn form_in(&self, logic: Logic) -> Option<&Form> {
        if logic == self.logic { Some(&self.form) } else { self.pctl_twin.as_ref() }
    }

    /// `impossible` are the labels that can never hold.
    pub(crate) fn declared(property: &lowered::Property, impossible: &Set<String>) -> Self {
        Self {
            name: property.name.clone(),
            builtin: None,
            span: property.span,
            is_added: property.is_added,
            impossible_atoms: triviality::decisive_atoms(&property.query, impossible),
            form: Form { text: property.text.clone(), query: property.query.clone() },
            logic: property.logic,
            pctl_twin: None,
            agents: property.agents.clone(),
        }
    }

    pub(crate) fn defaults() -> impl Iterator<Item = Self> {
        BUILTINS.iter().map(|default| {
            let ctl = default.ctl.map(|text| builtin_form(text, Logic::Ctl));
            let mut pctl = default.pctl.map(|text| builtin_form(text, Logic::Pctl));
            let logic = if ctl.is_some() { Logic::Ctl } else { Logic::Pctl };
            Self {
                name: default.name.to_owned(),
                builtin: Some(default.builtin),
                span: Span::default(),
                is_added: false,
                impossible_atoms: Vec::new(),
                form: ctl.or_else(|| pctl.take()).expect("every default property has a form"),
                logic,
                pctl_twin: pctl,
                agents: Vec::new(),
            }
        })
    }
}

fn builtin_form(text: &str, logic: Logic) -> Form {
    let parsed = parse_formula(Sources::default().add("", text), logic, &mut Vec::new());
    let query = parsed.expect("the default properties parse").query.map(&mut ToString::to_string);
    Form { text: text.to_owned(), query }
}
