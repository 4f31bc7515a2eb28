//! What shows a long run to be alive: a line on the terminal, or with `-v` a log.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use tracing::Level;
use tracing_subscriber::fmt::time::Uptime;
use vgoal_report::counted;
use vgoal_verify::ProofProgress;

/// With `-v`, lets the crates tell what they are doing, in lines that take the place of the spinner.
pub(crate) fn log(verbosity: u8) {
    let level = match verbosity {
        0 => return,
        1 => Level::INFO,
        _ => Level::DEBUG,
    };
    let format = tracing_subscriber::fmt().with_max_level(level).with_writer(std::io::stderr);
    format.with_timer(Uptime::default()).with_level(false).with_target(false).init();
}

/// It draws only on a terminal, only after a moment, and leaves nothing behind.
pub(crate) struct Spinner {
    bar: ProgressBar,
    started: Instant,
}

impl Spinner {
    pub(crate) fn new() -> Self {
        let style = ProgressStyle::with_template("{spinner} {elapsed} {wide_msg}")
            .expect("the template is valid");
        let bar = match tracing::enabled!(Level::INFO) {
            true => ProgressBar::hidden(),
            false => ProgressBar::new_spinner(),
        };
        Self { bar: bar.with_style(style), started: Instant::now() }
    }

    pub(crate) fn show(&self, message: impl FnOnce() -> String) {
        if self.started.elapsed() < Duration::from_millis(300) || self.bar.is_hidden() {
            return;
        }
        if self.bar.message().is_empty() {
            // Keeps it turning while the graph is checked.
            self.bar.enable_steady_tick(Duration::from_millis(120));
        }
        self.bar.set_message(message());
    }

    pub(crate) fn show_proof(&self, now: ProofProgress) {
        self.show(|| {
            let open = counted(now.open, "open invariant");
            let ((done, views), cycles) = (now.views, counted(now.cycles.unwrap_or(0), "cycle"));
            let invariants = match counted(now.gates, "gate") {
                _ if now.gates == 0 => format!("{open}, making the circuit"),
                gates => {
                    format!("{open}, {gates}, {done} of {views} views, no fault within {cycles}")
                }
            };
            let others = match (counted(now.others, "open question"), now.nodes) {
                (open, None) => format!("{open}, finding the reachable states"),
                (open, Some(nodes)) => {
                    format!("{open}, on a diagram of {}", counted(nodes, "node"))
                }
            };
            match (now.open, now.others) {
                _ if now.is_in_lockstep => "trying in lockstep too".into(),
                (_, 0) => invariants,
                (0, _) => others,
                _ => format!("{invariants}; {others}"),
            }
        });
    }

    pub(crate) fn show_states(&self, states: usize, transitions: usize) {
        self.show(|| {
            format!("{}, {}", counted(states, "state"), counted(transitions, "transition"))
        });
    }
}

impl Drop for Spinner {
    fn drop(&mut self) {
        if !self.bar.message().is_empty() {
            self.bar.finish_and_clear();
        }
    }
}
