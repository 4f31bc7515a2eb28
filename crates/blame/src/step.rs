//! Divides among the actions the probability that one step settles the fault.

use std::collections::BTreeMap;

use vgoal_explorer::ActionTable;
use vgoal_graph::{Graph, StateId};

/// Rounding must not make an action that changes nothing look guilty.
const NOISE: f64 = 1e-9;

/// The cause where nobody had a choice, and only a hiccup could have prevented the fault.
const NO_HICCUP: &str = "no hiccup";

/// An action that is taken on the way to one successor.
#[derive(Clone)]
struct Suspect<'t> {
    action: &'t str,
    /// Of the action together with that successor.
    probability: f64,
    /// How much the action, by itself, raises the risk of the step.
    lift: f64,
}

/// The probabilities that an action is taken, and that it is taken and the fault is settled.
#[derive(Default)]
struct Marginal {
    taken: f64,
    settled: f64,
}

/// The actions' parts in the step from `state`. An action may come several times.
/// `settled` is the fault's probability in the states that are past avoiding it, and else 0.
pub(crate) fn share_out<'t>(
    graph: &Graph,
    tables: &[ActionTable<'t>],
    settled: &[f64],
    state: StateId,
) -> Vec<(&'t str, f64)> {
    let successors = graph.successors(state);
    let risks: Vec<f64> = successors.iter().map(|&next| settled[next as usize]).collect();
    let probabilities = graph.probabilities().map_or(&[][..], |chain| chain.of(state));
    let prior_risk: f64 = risks.iter().zip(probabilities).map(|(risk, p)| risk * p).sum();

    let mut parts = Vec::new();
    for (successor, suspects) in suspects(tables, state, &risks, prior_risk).iter().enumerate() {
        if suspects.is_empty() && risks[successor] > 0.0 {
            parts.push((NO_HICCUP, probabilities[successor] * risks[successor]));
        }
        // Where no action stands out, one with several results is to blame, or all together.
        let any_lift = suspects.iter().any(|suspect| suspect.lift > 0.0);
        let weight = |suspect: &Suspect<'_>| {
            if any_lift { suspect.probability * suspect.lift } else { suspect.probability }
        };
        let total_weight: f64 = suspects.iter().map(weight).sum();
        let scale = probabilities[successor] * risks[successor] / total_weight;
        for suspect in suspects.iter().filter(|suspect| weight(suspect) > 0.0) {
            parts.push((suspect.action, scale * weight(suspect)));
        }
    }
    parts
}

/// The suspects for each successor. One without a risk has none.
fn suspects<'t>(
    tables: &[ActionTable<'t>],
    state: StateId,
    risks: &[f64],
    prior_risk: f64,
) -> Vec<Vec<Suspect<'t>>> {
    let mut suspects = vec![Vec::new(); risks.len()];
    for entries in tables.iter().map(|table| table.of(state)) {
        let mut marginals: BTreeMap<&str, Marginal> = BTreeMap::new();
        for &(successor, action, probability) in entries {
            let marginal = marginals.entry(action).or_default();
            marginal.taken += probability;
            marginal.settled += probability * risks[successor];
        }
        for &(successor, action, probability) in entries {
            if risks[successor] > 0.0 {
                let marginal = &marginals[action];
                let risk = marginal.settled / marginal.taken;
                let lift = if risk > prior_risk * (1.0 + NOISE) { risk - prior_risk } else { 0.0 };
                suspects[successor].push(Suspect { action, probability, lift });
            }
        }
    }
    suspects
}
