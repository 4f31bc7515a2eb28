//! Writes a state space as a file for an outside checker.

use std::io::{self, Write};

use vgoal_explorer::StateSpace;

use crate::outside::{prism_model, smv_model};

/// A file for an outside checker.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ExportFormat {
    /// The transition system and the CTL properties, for NuSMV.
    Smv,
    /// The Markov chain in PRISM's language.
    Prism,
    /// The Markov chain in Storm's DRN format.
    Drn,
    /// The PCTL properties that go with [`Self::Prism`].
    PrismProperties,
    /// The PCTL properties that go with [`Self::Drn`].
    DrnProperties,
}

/// Writes a state space, or its quotient, with all its labels. It fails for a format of the chain
/// if the program [has no probabilities](vgoal_semantics::Program::has_probabilities).
pub fn export(
    space: &StateSpace,
    format: ExportFormat,
    minimize: bool,
    out: &mut dyn Write,
) -> io::Result<()> {
    let properties: Vec<_> = space.program().properties().collect();
    let graph = space.graph().clone();
    let graph = if format == ExportFormat::Smv { graph.without_probabilities() } else { graph };
    let is_model = matches!(format, ExportFormat::Smv | ExportFormat::Prism | ExportFormat::Drn);
    let quotient = (minimize && is_model).then(|| graph.quotient());
    let graph = quotient.as_ref().map_or(&graph, |quotient| quotient.graph());
    let chain = || prism_model(graph, &properties).map_err(io::Error::other);
    match format {
        ExportFormat::Smv => smv_model(graph, &properties).map_err(io::Error::other)?.write(out),
        ExportFormat::Prism => chain()?.write_prism(out),
        ExportFormat::Drn => chain()?.write_drn(out),
        ExportFormat::PrismProperties => chain()?.write_prism_properties(out),
        ExportFormat::DrnProperties => chain()?.write_drn_properties(out),
    }
}
