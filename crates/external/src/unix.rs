//! The few system calls that the standard library lacks.
#![allow(unsafe_code)]

use std::os::unix::process::CommandExt;
use std::process::Command;

use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};
use signal_hook::iterator::Signals;

/// Gives the child a process group of its own, so that all it starts can be ended with it. On
/// Linux it also dies when we are killed outright.
pub(crate) fn tie_to_us(command: &mut Command) {
    command.process_group(0);
    #[cfg(target_os = "linux")]
    // SAFETY: `prctl` takes no pointer here, and may be called between fork and exec.
    unsafe {
        command.pre_exec(|| {
            libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
            Ok(())
        });
    }
}

pub(crate) fn kill_group(leader: u32) {
    // SAFETY: it takes no pointer, and a group that has ended is an error that does no harm.
    unsafe { libc::killpg(leader as libc::pid_t, libc::SIGKILL) };
}

/// `nohup` and shells that run us in the background ask for this, and it must stay so.
fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: zeros are a valid `sigaction`, and without a new action the call only fills it in.
    unsafe {
        let mut current: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut current);
        current.sa_sigaction == libc::SIG_IGN
    }
}

/// Runs `clean_up` on the first signal that would end the process, and then lets it do so.
pub(crate) fn on_fatal_signal(clean_up: fn()) -> std::io::Result<()> {
    let mut signals =
        Signals::new([SIGINT, SIGTERM, SIGHUP, SIGQUIT].into_iter().filter(|&s| !is_ignored(s)))?;
    let watch = move || {
        if let Some(signal) = signals.forever().next() {
            clean_up();
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(watch).map(drop)
}
