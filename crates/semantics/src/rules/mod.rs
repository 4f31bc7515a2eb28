//! Rules in their compiled form, and the matching of one against a set of atoms.

pub(crate) mod book;
pub(crate) mod event;
pub(crate) mod facts;
pub(crate) mod instances;
pub(crate) mod knowledge;
pub(crate) mod matcher;
mod ordering;
pub(crate) mod plan;
pub(crate) mod planner;
pub(crate) mod strata;
mod tallies;
