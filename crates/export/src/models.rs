//! A graph and a program's properties as the back ends take them.

use vgoal_explorer::{StateSpace, Stopped};
use vgoal_graph::{DecisionProcess, Graph, Probabilities, Quotient, Turns};
use vgoal_semantics::Property;
use vgoal_syntax::formula::{Formula, Logic, Query};

/// Why a model cannot be put in an outside checker's language.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Untranslatable(String);

/// The quotient of `graph`, if one is wanted. Either way it fails unless the memory budget of
/// `space` allows for the exact probabilities, which writing needs.
pub fn prepare_to_write<'g>(
    space: &StateSpace,
    graph: &'g Graph,
    minimize: bool,
) -> Result<Option<Quotient<'g>>, Stopped> {
    if minimize {
        let quotient = |spare_bytes| graph.quotient_on_budget(spare_bytes, space.budget());
        return space.within_budget(quotient).map(Some);
    }
    let exact_bytes = graph.probabilities().map_or(0, Probabilities::pending_exact_bytes);
    space.within_budget(|spare_bytes| (exact_bytes <= spare_bytes).then_some(()))?;
    Ok(None)
}

/// The transition system, with those of the properties that have a CTL form.
pub fn smv<'g>(
    graph: &'g Graph,
    properties: &[&Property],
) -> Result<vgoal_smv_backend::Model<'g>, Untranslatable> {
    smv_with_turns(graph, None, properties)
}

/// The same, and with the graph's turns also those in LTL.
pub fn smv_with_turns<'g>(
    graph: &'g Graph,
    turns: Option<&'g Turns>,
    properties: &[&Property],
) -> Result<vgoal_smv_backend::Model<'g>, Untranslatable> {
    let linear = properties.iter().filter(|_| turns.is_some());
    let linear = linear.filter_map(|property| Some((&*property.name, property.form().linear()?)));
    let mut formulas = Vec::new();
    for (name, query) in queries(properties, Logic::Ctl) {
        let Query::Holds(formula) = query else {
            return Err(Untranslatable(format!("`{name}` asks NuSMV for more than a verdict")));
        };
        formulas.push((name, formula));
    }
    let model =
        vgoal_smv_backend::Model::with_turns(graph, turns, formulas.into_iter().chain(linear));
    model.map_err(|error| Untranslatable(error.to_string()))
}

/// The Markov chain, with those of the properties that have a PCTL form.
pub fn prism<'g>(
    graph: &'g Graph,
    properties: &[&Property],
) -> Result<vgoal_prism_backend::Model<'g>, Untranslatable> {
    let model = vgoal_prism_backend::Model::new(graph, pctl_queries(properties));
    model.map_err(|error| Untranslatable(error.to_string()))
}

/// The same for the decision process of a state space, which is never merged. It also fails unless
/// the memory budget allows for the exact probabilities.
pub fn prism_process<'g>(
    space: &StateSpace,
    process: &'g DecisionProcess,
    properties: &[&Property],
) -> Result<vgoal_prism_backend::Model<'g>, Untranslatable> {
    let fits = space
        .within_budget(|spare_bytes| (process.pending_exact_bytes() <= spare_bytes).then_some(()));
    fits.map_err(|stopped| Untranslatable(stopped.to_string()))?;
    let model = vgoal_prism_backend::Model::of_process(process, pctl_queries(properties));
    model.map_err(|error| Untranslatable(error.to_string()))
}

fn pctl_queries<'p>(properties: &[&'p Property]) -> impl Iterator<Item = (&'p str, &'p Query)> {
    queries(properties, Logic::Pctl).filter(|(_, query)| !is_beyond_pctl(query))
}

/// Ours may have `A` and `E`, a quantile or response times, but the files that Storm reads too cannot.
pub(crate) fn is_beyond_pctl(query: &Query) -> bool {
    matches!(query, Query::Quantile(_) | Query::Response(_))
        || query
            .subformulas()
            .iter()
            .any(|part| matches!(part, Formula::Exists(_) | Formula::All(_)))
}

fn queries<'p>(
    properties: &[&'p Property],
    logic: Logic,
) -> impl Iterator<Item = (&'p str, &'p Query)> {
    properties.iter().filter_map(move |property| {
        let form = property.form_in(logic)?;
        Some((property.name.as_str(), &form.query))
    })
}
