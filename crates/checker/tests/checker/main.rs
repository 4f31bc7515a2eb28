//! Tests of the checker, through its public interface.

mod against_plain;
mod asking;
mod hard_numbers;
mod limits;
mod plain;
mod quantiles;
mod slow_mixing;
