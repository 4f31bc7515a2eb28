//! The properties to check: the default ones and the user's, over named labels.

use vgoal_syntax::ast::{self, Definition};
use vgoal_syntax::formula::{Logic, Query};
use vgoal_syntax::{Sources, Span, parse_formula};

use crate::hashing::Set;
use crate::{Atom, Status, triviality};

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

/// Each with its name, its CTL form and its PCTL form.
pub(crate) const BUILTINS: &[(Builtin, &str, &str, &str)] = &[
    (Builtin::Safety, "safety", "AG safe", "P>=1 [G safe]"),
    (
        Builtin::CanSucceed,
        "can_succeed",
        "E [!error U (!error & final)]",
        "P>0 [!error U (!error & final)]",
    ),
    (Builtin::NoTrap, "no_trap", "AG EF final", "P>=1 [F final]"),
    (Builtin::MayFinish, "may_finish", "EG (!error -> EF final)", ""),
    (Builtin::Success, "p_success", "", "P=? [!error U (!error & final)]"),
    (Builtin::Crash, "p_crash", "", "P=? [F crash]"),
    (Builtin::Halt, "p_halt", "", "P=? [F halted]"),
    (Builtin::Final, "p_final", "", "P=? [F final]"),
    (Builtin::Cycles, "cycles", "", "R=? [F final]"),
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
    pub(crate) agents: Vec<String>,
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
    pub(crate) fn declared(
        definition: &Definition<ast::Property>,
        is_added: bool,
        impossible: &Set<String>,
    ) -> Self {
        let Definition { name, value: property, .. } = definition;
        let agents =
            property.query.atoms().filter_map(|label| Some(label.agent.as_ref()?.text.clone()));
        let form = form(property);
        Self {
            name: name.text.clone(),
            is_added,
            impossible_atoms: triviality::decisive_atoms(&form.query, impossible),
            builtin: None,
            span: property.span,
            form,
            logic: property.logic,
            pctl_twin: None,
            agents: agents.collect(),
        }
    }

    pub(crate) fn defaults() -> impl Iterator<Item = Self> {
        BUILTINS.iter().map(|&(builtin, name, ctl, pctl)| {
            let written =
                [(Logic::Ctl, ctl), (Logic::Pctl, pctl)].into_iter().filter(|f| !f.1.is_empty());
            let mut forms = written.filter_map(|(logic, text)| {
                parse_formula(Sources::default().add(name, text), logic, &mut Vec::new())
            });
            let first = forms.next().expect("every default property has a form");
            Self {
                name: name.to_owned(),
                is_added: false,
                impossible_atoms: Vec::new(),
                builtin: Some(builtin),
                span: Span::default(),
                form: form(&first),
                logic: first.logic,
                pctl_twin: forms.next().as_ref().map(form),
                agents: Vec::new(),
            }
        })
    }
}

fn form(property: &ast::Property) -> Form {
    Form { text: property.text.clone(), query: property.query.map(&mut ToString::to_string) }
}
