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
    let mut closed = clashing_names(&terms);
    closed.extend(terms.iter().flatten().flat_map(|term| term.names(false)));
    if closed.is_empty() {
        return terms;
    }
    for term in terms.iter_mut().flatten() {
        *term = term.close(&|parameter| closed.contains(&parameter.name));
    }
    let clashing = clashing_names(&terms);
    for (term, weight) in terms.iter().zip(weights) {
        let parameters = term.iter().flat_map(|term| term.open_parameters());
        if let Some(name) = parameters.map(|it| &it.name).find(|name| clashing.contains(*name)) {
            let message =
                format!("`{name}` stands for several numbers that only running would tell");
            let help =
                "write the numbers out, or pass each under a name of its own to one function";
            reader.error(weight.value.range, &message, help);
        }
    }
    terms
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
