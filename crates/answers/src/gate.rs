//! How each property stands after a command, for those who must know that nothing was left out.

use std::collections::HashMap;

use vgoal_semantics::{Program, Property};

use crate::{Findings, PropertyResult, Unanswered};

/// What all results of one property come to.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Standing<'r> {
    /// This result is false.
    Fails(&'r PropertyResult),
    /// This one has a verdict or a number, or random runs have watched it, and it is not trivial.
    Checked(&'r PropertyResult),
    /// It could not have been otherwise.
    Trivial(&'r PropertyResult),
    /// It has no answer, or the command has not even looked at it.
    Unchecked(Option<&'r PropertyResult>),
}

impl<'r> Standing<'r> {
    fn of(result: &'r PropertyResult) -> Self {
        if result.is_failure() {
            Self::Fails(result)
        } else if result.disagreement
            || result.answers.is_empty() && result.unanswered != Some(Unanswered::NotRefuted)
        {
            Self::Unchecked(Some(result))
        } else if result.remarks.triviality.is_some() {
            Self::Trivial(result)
        } else {
            Self::Checked(result)
        }
    }

    /// Among the results of one property, the least counts.
    fn rank(self) -> u8 {
        match self {
            Self::Fails(_) => 0,
            Self::Checked(_) => 1,
            Self::Trivial(_) => 2,
            Self::Unchecked(Some(_)) => 3,
            Self::Unchecked(None) => 4,
        }
    }
}

/// The properties that have a result, and those of the file that `only` does not rule out.
pub fn standings<'r>(
    program: &'r Program,
    findings: &'r impl Findings,
    only: &[String],
) -> Vec<(&'r Property, Standing<'r>)> {
    let is_selected = |property: &&Property| only.is_empty() || only.contains(&property.name);
    let found = findings.results().map(|result| (&result.property, Standing::of(result)));
    let own =
        program.own_properties().filter(is_selected).map(|own| (own, Standing::Unchecked(None)));
    let mut all: Vec<(&Property, Standing<'_>)> = Vec::new();
    let mut places = HashMap::new();
    for (property, standing) in found.chain(own) {
        let place = *places.entry(&property.name).or_insert(all.len());
        match all.get_mut(place) {
            Some((_, known)) => *known = std::cmp::min_by_key(*known, standing, |own| own.rank()),
            None => all.push((property, standing)),
        }
    }
    all
}
