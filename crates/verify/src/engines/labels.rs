//! Spares an outside checker the labels and the rewards that it is not asked about.

use vgoal_graph::Graph;
use vgoal_semantics::Property;

/// Fewer labels also make a smaller quotient.
pub(super) fn with_labels_of(mut graph: Graph, properties: &[&Property]) -> Graph {
    let queries = || properties.iter().map(|property| &property.form().query);
    graph.retain_labels(|label| queries().any(|query| query.atoms().any(|atom| atom == label)));
    let measures: Vec<_> = queries().flat_map(|query| query.measures()).collect();
    graph.retain_rewards(|name| measures.iter().any(|measure| measure.reward() == Some(name)));
    graph
}
