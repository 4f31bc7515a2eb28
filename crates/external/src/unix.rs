//! The few system calls that the standard library lacks.
#![allow(unsafe_code)]

use std::os::unix::process::CommandExt;
use std::process::Command;

use signal_hook::consts::{
    SIGABRT, SIGALRM, SIGHUP, SIGINT, SIGPROF, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGVTALRM,
    SIGXCPU, SIGXFSZ,
};
use signal_hook::iterator::Signals;
use signal_hook::low_level::{emulate_default_handler, register};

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

fn handler(signal: libc::c_int) -> libc::sighandler_t {
    // SAFETY: zeros are a valid `sigaction`, and without a new action the call only fills it in.
    unsafe {
        let mut current: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut current);
        current.sa_sigaction
    }
}

/// Runs `clean_up` on the first signal that would end the process, and then lets it do so. For
/// Ctrl-C and `SIGTERM` it first asks whether the program `takes_interrupt` itself.
pub(crate) fn on_fatal_signal(
    clean_up: fn(),
    takes_interrupt: fn() -> bool,
) -> std::io::Result<()> {
    // What `nohup` or a shell has us ignore must stay so, and a profiler keeps its signals.
    let mut fatal = vec![SIGINT, SIGTERM, SIGHUP, SIGQUIT];
    fatal.retain(|&signal| handler(signal) != libc::SIG_IGN);
    let rarer = [SIGABRT, SIGALRM, SIGPROF, SIGUSR1, SIGUSR2, SIGVTALRM, SIGXCPU];
    fatal.extend(rarer.into_iter().filter(|&signal| handler(signal) == libc::SIG_DFL));
    let mut signals = Signals::new(&fatal)?;
    let watch = move || {
        let is_fatal = |signal: &i32| !([SIGINT, SIGTERM].contains(signal) && takes_interrupt());
        if let Some(signal) = signals.forever().find(is_fatal) {
            clean_up();
            let _ = emulate_default_handler(signal);
        }
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(watch)?;
    // SAFETY: one handler does nothing, and the other only sleeps, which a handler may do.
    unsafe {
        // The write then fails with an error, and its file is removed like any other.
        register(SIGXFSZ, || {})?;
        if fatal.contains(&SIGABRT) {
            // `abort` ends the process as soon as its handlers return.
            register(SIGABRT, || _ = libc::sleep(2))?;
        }
    }
    Ok(())
}
