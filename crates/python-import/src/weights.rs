//! Decides which parameters of functions stay open in the weights.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use crate::number::Term;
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

/// An argument that takes a parameter's place may bring more such names with it.
fn close_what_cannot_stay_open(terms: &mut [Option<Rc<Term>>]) {
    /// After so many rounds all are closed, which bounds the work.
    const MOST_ROUNDS: usize = 4;
    let mut closed = HashSet::new();
    for round in 1.. {
        let before = closed.len();
        closed.extend(clashing_names(terms));
        let fixed = terms.iter().flatten().flat_map(|term| term.fixed_parameters());
        closed.extend(fixed.map(|parameter| parameter.name.clone()));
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
