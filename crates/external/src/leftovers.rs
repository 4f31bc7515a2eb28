//! A list of all running children and temporary folders, so that a signal can remove them.

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

pub(crate) struct Leftovers {
    pub(crate) folders: Vec<PathBuf>,
    pub(crate) children: Vec<u32>,
}

static LEFTOVERS: Mutex<Leftovers> =
    Mutex::new(Leftovers { folders: Vec::new(), children: Vec::new() });

/// Hold this while making or removing anything that it lists.
pub(crate) fn leftovers() -> MutexGuard<'static, Leftovers> {
    LEFTOVERS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Ends all outside tools and removes every [`Scratch`](crate::Scratch) folder. It is for a program
/// that is about to end: from then on, whoever would make another of these waits for ever.
pub fn clean_up_before_exit() {
    let all = leftovers();
    #[cfg(unix)]
    all.children.iter().for_each(|&child| crate::unix::kill_group(child));
    for folder in &all.folders {
        // A dying child, or one of our threads, may still add a file.
        for _ in 0..50 {
            if std::fs::remove_dir_all(folder).is_ok() || !folder.exists() {
                break;
            }
            std::thread::sleep(std::time::Duration::from_millis(10));
        }
    }
    // Other threads must now wait for the end, not start anything or report a failure.
    std::mem::forget(all);
}

/// Makes Ctrl-C, an abort, and signals such as `SIGTERM` and `SIGXCPU` [clean up](clean_up_before_exit)
/// before they end the process. A write beyond the limit on a file's size becomes an error. It takes
/// these signals over, so it is for a program to call, not a library. It does nothing outside Unix.
pub fn clean_up_on_signals() -> std::io::Result<()> {
    #[cfg(unix)]
    crate::unix::on_fatal_signal(clean_up_before_exit, || {
        ON_INTERRUPT.get().is_some_and(|handler| handler())
    })?;
    Ok(())
}

static ON_INTERRUPT: OnceLock<Box<dyn Fn() -> bool + Send + Sync>> = OnceLock::new();

/// After [`clean_up_on_signals`], Ctrl-C and `SIGTERM` end the process only if this returns false.
/// Only the first handler counts.
#[doc(hidden)]
pub fn on_interrupt(handler: impl Fn() -> bool + Send + Sync + 'static) {
    _ = ON_INTERRUPT.set(Box::new(handler));
}
