//! Writes a state space as a file for an outside checker.

use std::collections::BTreeSet;
use std::io::{self, Write};

use vgoal_explorer::StateSpace;
use vgoal_graph::{DecisionProcess, Graph};
use vgoal_semantics::Property;
use vgoal_syntax::formula::{Logic, Query};

use crate::models;

/// A file for an outside checker.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ExportFormat {
    /// The transition system and the properties in CTL and LTL, for NuSMV.
    Smv,
    /// The Markov chain or decision process in PRISM's language.
    Prism,
    /// The same in Storm's DRN format.
    Drn,
    /// The PCTL properties that go with [`Self::Prism`].
    PrismProperties,
    /// The PCTL properties that go with [`Self::Drn`].
    DrnProperties,
}

impl ExportFormat {
    fn holds_the_graph(self) -> bool {
        match self {
            Self::Smv | Self::Prism | Self::Drn => true,
            Self::PrismProperties | Self::DrnProperties => false,
        }
    }
}

/// Writes a state space, or its quotient, with all its labels. A decision process is always written
/// whole, and so is a model for LTL. It fails for a format with probabilities if the program
/// [has no numbers](vgoal_semantics::Program::has_numbers). Beyond the
/// exploration's memory budget the error holds a [`Stopped`](vgoal_explorer::Stopped).
pub fn export(
    space: &StateSpace,
    format: ExportFormat,
    minimize: bool,
    out: &mut dyn Write,
) -> io::Result<()> {
    let properties: Vec<_> = space.program().properties().collect();
    let graph = space.graph().clone();
    let graph = if format == ExportFormat::Smv { graph.without_probabilities() } else { graph };
    let process = match format {
        ExportFormat::Smv => None,
        _ => space.process(space.program()).map_err(io::Error::other)?,
    };
    let has_ltl = properties.iter().any(|property| property.form().linear().is_some());
    let turns = (format == ExportFormat::Smv && has_ltl).then(|| space.turns());
    let turns = turns.transpose().map_err(io::Error::other)?;
    let quotient = if format.holds_the_graph() && process.is_none() && turns.is_none() {
        models::prepare_to_write(space, &graph, minimize).map_err(io::Error::other)?
    } else {
        None
    };
    let graph = quotient.as_ref().map_or(&graph, |quotient| quotient.graph());
    let chain = || model(space, graph, process.as_ref(), &properties).map_err(io::Error::other);
    match format {
        ExportFormat::Smv => models::smv_with_turns(graph, turns.as_ref(), &properties)
            .map_err(io::Error::other)?
            .write(out),
        ExportFormat::Prism => chain()?.write_prism(out),
        ExportFormat::Drn => chain()?.write_drn(out),
        ExportFormat::PrismProperties => chain()?.write_prism_properties(out),
        ExportFormat::DrnProperties => chain()?.write_drn_properties(out),
    }
}

fn model<'g>(
    space: &StateSpace,
    chain: &'g Graph,
    process: Option<&'g DecisionProcess>,
    properties: &[&Property],
) -> Result<vgoal_prism_backend::Model<'g>, models::Untranslatable> {
    match process {
        Some(process) => models::prism_process(space, process, properties),
        None => models::prism(chain, properties),
    }
}

/// The user's own properties that the format leaves out, each with the reason.
pub fn not_exported(space: &StateSpace, format: ExportFormat) -> Vec<(&Property, String)> {
    let program = space.program();
    let (logic, reason) = match format {
        ExportFormat::Smv => (Logic::Ctl, "this format holds only CTL and LTL"),
        ExportFormat::Prism
        | ExportFormat::Drn
        | ExportFormat::PrismProperties
        | ExportFormat::DrnProperties => (Logic::Pctl, "this format holds only PCTL"),
    };
    let is_foreign = |property: &Property| {
        let linear = property.form_in(Logic::Ltl).filter(|_| format == ExportFormat::Smv);
        property
            .form_in(logic)
            .or(linear)
            .is_none_or(|form| logic == Logic::Pctl && models::is_beyond_pctl(&form.query))
    };
    let unfit =
        program.properties().filter(|property| property.builtin.is_none() && is_foreign(property));
    let reason_for = |property: &Property| match property.form().query {
        Query::Quantile(_) | Query::Response(_) => {
            "this format holds no quantiles or response times"
        }
        _ => reason,
    };
    let mut all: Vec<_> =
        unfit.map(|property| (property, reason_for(property).to_owned())).collect();
    if matches!(format, ExportFormat::Prism | ExportFormat::PrismProperties) {
        let process = space.process(program).ok().flatten();
        for property in program.properties() {
            let Ok(model) = model(space, space.graph(), process.as_ref(), &[property]) else {
                continue;
            };
            all.extend(model.left_out_of_prism().map(|(_, reason)| (property, reason.to_owned())));
        }
    }
    if matches!(format, ExportFormat::Drn | ExportFormat::DrnProperties) {
        let refused =
            program.properties().filter(|property| !is_foreign(property)).filter_map(|property| {
                let reason = vgoal_prism_backend::beyond_storm(&property.form_in(logic)?.query)?;
                Some((property, reason.to_owned()))
            });
        all.extend(refused);
    }
    all.extend(program.skipped());
    all
}

/// The properties that the format holds but that a tool may answer wrongly, each with the remedy.
pub fn caveats(space: &StateSpace, format: ExportFormat) -> Vec<(&Property, String)> {
    if !matches!(format, ExportFormat::Prism | ExportFormat::PrismProperties) {
        return Vec::new();
    }
    let process = space.process(space.program()).ok().flatten();
    let mut all = Vec::new();
    for property in space.program().properties() {
        let Ok(model) = model(space, space.graph(), process.as_ref(), &[property]) else {
            continue;
        };
        // Both ends of a range can have the same one.
        let distinct: BTreeSet<_> = model.prism_caveats().map(|(_, caveat)| caveat).collect();
        all.extend(distinct.into_iter().map(|caveat| (property, caveat)));
    }
    all
}
