//! Decides which parameters of functions stay in the weights as params, and with which values.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use num_traits::Signed;
use vgoal_syntax::Number;
use vgoal_syntax::ast::{Definition, Name};

use crate::given::{decimal_value, evaluate, exact_value};
use crate::number::{Parameter, Term};
use crate::reader::{Found, Reader};

/// One `param` has one value. A name that stands for several is replaced by each of them, and so is
/// one that some weight could not follow.
pub(crate) fn read<'s>(
    weights: impl Iterator<Item = Found<'s>>,
    reader: &mut Reader<'s>,
) -> Vec<Option<Rc<Term>>> {
    let weights = Vec::from_iter(weights);
    let mut terms = Vec::from_iter(weights.iter().map(|&weight| reader.number(weight)));
    close_what_cannot_stay_open(&mut terms);
    let clashing = clashing_names(&terms);
    for (term, weight) in terms.iter().zip(weights) {
        let parameters = term.as_ref().map(|term| term.open_parameters()).unwrap_or_default();
        parameters.iter().for_each(|parameter| reader.warn_if_half_open(parameter));
        if let Some(name) =
            parameters.iter().map(|it| &it.name).find(|name| clashing.contains(*name))
        {
            let message =
                format!("`{name}` stands for several numbers that only running would tell");
            let help =
                "write the numbers out, or pass each under a name of its own to one function";
            reader.error(weight.value.range, &message, help);
        }
    }
    terms
}

/// A `param` for each parameter in the terms. It is open unless the script gives it a value.
pub(crate) fn params(
    terms: &[Option<Rc<Term>>],
    reader: &mut Reader<'_>,
) -> Vec<Definition<Option<Number>>> {
    let mut declared = HashSet::new();
    let parameters = terms.iter().flatten().flat_map(|term| term.open_parameters());
    let param = |parameter: &Parameter| {
        let value = decimal_value(parameter);
        reader.warn_if_unsure(parameter, value.as_ref());
        Definition::new(Name::new(&parameter.name, reader.span(parameter.range)), value)
    };
    parameters.filter(|parameter| declared.insert(parameter.name.clone())).map(param).collect()
}

/// Those whose rounding would decide whether an action happens, as 1/3 for `p` in `1 - 3 * p`.
fn harmed_by_rounding(term: &Term) -> Vec<&Parameter> {
    let rounded = |parameter: &Parameter| Some(decimal_value(parameter)?.value().clone());
    let mut inexact = term.open_parameters();
    inexact.retain(|parameter| rounded(parameter) != exact_value(parameter));
    let signs = [evaluate(term, &rounded), evaluate(term, &exact_value)];
    let [as_rounded, as_meant] = signs.map(|value| value.map(|value| value.signum()));
    if as_meant.is_some() && as_rounded == as_meant { Vec::new() } else { inexact }
}

/// An argument that takes a parameter's place may bring more such names with it.
fn close_what_cannot_stay_open(terms: &mut [Option<Rc<Term>>]) {
    /// After so many rounds all are closed, which bounds the work.
    const MOST_ROUNDS: usize = 4;
    let mut closed = HashSet::new();
    for round in 1.. {
        let before = closed.len();
        closed.extend(clashing_names(terms));
        let fixed = terms.iter().flatten().flat_map(|term| term.fixed_parameters());
        let harmed = terms.iter().flatten().flat_map(|term| harmed_by_rounding(term));
        closed.extend(fixed.chain(harmed).map(|parameter| parameter.name.clone()));
        if closed.len() == before {
            return;
        }
        for term in terms.iter_mut().flatten() {
            *term =
                term.close(&|parameter| round > MOST_ROUNDS || closed.contains(&parameter.name));
        }
    }
}

fn clashing_names(terms: &[Option<Rc<Term>>]) -> HashSet<Rc<str>> {
    let mut identities = HashMap::new();
    let mut clashing = HashSet::new();
    for parameter in terms.iter().flatten().flat_map(|term| term.open_parameters()) {
        let identity = parameter.identity();
        if *identities.entry(&parameter.name).or_insert_with(|| identity.clone()) != identity {
            clashing.insert(parameter.name.clone());
        }
    }
    clashing
}
