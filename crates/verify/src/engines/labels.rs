//! Spares an outside checker the labels that it is not asked about.

use vgoal_graph::Graph;
use vgoal_semantics::Property;

/// Fewer labels also make a smaller quotient.
pub(super) fn with_labels_of(mut graph: Graph, properties: &[&Property]) -> Graph {
    let queries = || properties.iter().map(|property| &property.form().query);
    graph.retain_labels(|label| queries().any(|query| query.atoms().any(|atom| atom == label)));
    graph
}
