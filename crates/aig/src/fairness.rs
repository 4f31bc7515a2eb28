//! What a fair run of a circuit owes.

use crate::Lit;

/// Some ways in which a step can offer something. Whatever is offered in endlessly many steps of a
/// fair run is also taken in endlessly many.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fairness {
    /// The ways. Two of them offer the same thing, in the same step or in two, if the same
    /// [marks](Offer::marks) are 1.
    pub offers: Vec<Offer>,
}

/// One way to offer something.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Offer {
    /// The step offers it.
    pub is_open: Lit,
    /// The step takes it. Then it is open too.
    pub is_taken: Lit,
    /// What tells the offered things apart. A mark is known by its number.
    pub marks: Vec<(usize, Lit)>,
}

impl Offer {
    /// One without marks.
    pub fn new(is_open: Lit, is_taken: Lit) -> Self {
        Self { is_open, is_taken, marks: Vec::new() }
    }
}

impl FromIterator<Offer> for Fairness {
    fn from_iter<I: IntoIterator<Item = Offer>>(offers: I) -> Self {
        Self { offers: offers.into_iter().collect() }
    }
}
