//! Runs a program at random, with the step function that verification rests on. It builds no
//! state space, so it works for systems of any size, and it proves nothing.
//!
//! [`simulate`] gives one seeded [`Simulation`]. [`estimate`] makes many runs and gives
//! [`Estimates`] of the numbers, each with its confidence interval. Both check the invariants.
//! [`simulate_within`] and [`estimate_within`] also keep to a budget of time and memory.
//!
//! ```
//! use vgoal_semantics::Program;
//!
//! let program = Program::from_text(
//!     "agent Bot { goals [over]; }
//!      actions { a-goal-over implies jump and fall; }
//!      effects { jump: jump implies over; fall: fall implies broken; }
//!      probabilities { jump = 0.9; fall = 0.1; }  faults { crash broken; }",
//! )?;
//! let estimates = vgoal_simulate::estimate(&program, 7, 2_000, 100, &|_| {})?;
//!
//! let crash = estimates.numbers.iter().find(|number| number.name == "p_crash").unwrap();
//! assert!(crash.low < 0.1 && 0.1 < crash.high && crash.high - crash.low < 0.03);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod estimate;
mod intervals;
mod linear;
mod long_run;
mod memo;
mod method;
mod monitor;
mod response;
mod runs;
mod spread;
mod story;
mod successor;
mod summary;
mod sweep;
mod tallies;
mod totals;
mod traps;
mod turns;
mod waits;
mod walk;

pub use estimate::{Estimate, Estimates, InvariantRuns, OwnEstimate};
pub use intervals::CONFIDENCE;
pub use long_run::LongRun;
pub use response::{Length, ResponseTimes, WaitTimes};
pub use runs::{estimate, estimate_part, estimate_within, pool, seed_of_run};
pub use spread::Approximate;
pub use story::{MOST_CYCLES_SHOWN, Simulation, run_to_limit, simulate, simulate_within};
pub use sweep::EstimatedSweep;
pub use totals::Totals;
pub use walk::{Ending, SimulationError};
