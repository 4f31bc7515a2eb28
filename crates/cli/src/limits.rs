//! `--time-limit` and `--max-memory`, which bound the whole of any command.
//!
//! All long loops ask the budget, and end with what they have. A guard ends the process if some
//! work does not ask in time.

use std::thread;
use std::time::{Duration, Instant};

use clap::Args;
use vgoal_budget::{Budget, Exhausted, memory};

use crate::exit::ExitStatus;
use crate::output;
use crate::parsers::{count_up_to, seconds};

/// Beyond the time limit, the results may take this long to write, and a twentieth of that limit.
const TIME_TO_REPORT: Duration = Duration::from_millis(750);

#[derive(Args, Clone, Copy)]
#[command(next_help_heading = "Limits")]
pub(crate) struct LimitFlags {
    /// Stop after this long with what is known by then, and exit 3 [default: none]
    #[arg(long, global = true, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
    /// Give up beyond this much memory [default: what the machine and its limits allow]
    #[arg(long, global = true, value_name = "MIB", value_parser = count_up_to(1 << 30))]
    max_memory: Option<usize>,
}

/// The limits of this run of the program.
pub(crate) struct Limits {
    flags: LimitFlags,
    of_time: Budget,
}

impl Limits {
    /// Starts the clock and the guard.
    pub(crate) fn start(flags: LimitFlags) -> Self {
        let of_time = flags.time_limit.map(|allowed| Budget::default().within(allowed));
        let limits = Self { flags, of_time: of_time.unwrap_or_default() };
        let (time, bytes) = (flags.time_limit, limits.max_bytes());
        if time.is_some() || bytes.is_some() {
            // Without this thread, the budget still holds wherever it is asked.
            _ = thread::Builder::new().stack_size(256 << 10).spawn(move || guard(time, bytes));
        }
        limits
    }

    fn max_bytes(&self) -> Option<usize> {
        self.flags.max_memory.map(|mebibytes| mebibytes << 20)
    }

    pub(crate) fn has_max_memory(&self) -> bool {
        self.flags.max_memory.is_some()
    }

    /// Call it in the pool of threads that will do the work, since those take address space.
    pub(crate) fn budget(&self) -> Budget {
        self.of_time.within_memory(self.max_bytes().or_else(memory::limit))
    }

    /// Work that the time limit has cut short is no verdict, whatever it had found.
    pub(crate) fn status(&self, status: ExitStatus) -> ExitStatus {
        match self.flags.time_limit.filter(|_| self.of_time.has_cut_work_short()) {
            Some(allowed) if status < ExitStatus::BadInput => {
                output::error(&format!("{}: this is not all", Exhausted::Time(allowed)));
                ExitStatus::NoVerdict
            }
            _ => status,
        }
    }
}

fn guard(time: Option<Duration>, bytes: Option<usize>) {
    let started = Instant::now();
    loop {
        let mut pause = Duration::from_millis(50);
        if let Some(allowed) = time
            && started.elapsed().saturating_sub(allowed) > TIME_TO_REPORT + allowed / 20
        {
            give_up(Exhausted::Time(allowed), "--time-limit");
        }
        if let Some(limit) = bytes {
            // The rest of the promised tenth is for what comes between two looks.
            let Some(spare) = (limit + limit / 16).checked_sub(memory::in_use()) else {
                give_up(Exhausted::Memory(limit), "--max-memory");
            };
            pause = pause.min(memory::time_to_fill(spare));
        }
        thread::sleep(pause);
    }
}

fn give_up(exhausted: Exhausted, flag: &str) -> ! {
    vgoal_external::clean_up_before_exit();
    output::error(&format!("{exhausted}: no verdict\nWhat to try:\n- raise `{flag}`"));
    std::process::exit(ExitStatus::NoVerdict as i32)
}
