//! The reader gives the values that Python would, or says that it cannot.

mod against_cpython;
mod given_values;
mod known_scripts;
mod limits;
mod outcome;
mod random_scripts;
