//! Ctrl-C and its kin. They set a flag, so that solvers are ended and results are written.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

static REQUESTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// From now on, the first signal asks for a stop, and a second one ends the process.
pub fn listen() -> io::Result<()> {
    for signal in [SIGINT, SIGTERM, SIGHUP] {
        // Under `nohup`, a hang-up must stay ignored.
        // SAFETY: `sigaction` is plain data, and with no new action the call only reads.
        let is_ignored = unsafe {
            let mut current: libc::sigaction = std::mem::zeroed();
            libc::sigaction(signal, std::ptr::null(), &mut current) == 0
                && current.sa_sigaction == libc::SIG_IGN
        };
        if !(is_ignored && signal == SIGHUP) {
            signal_hook::flag::register_conditional_shutdown(signal, 2, REQUESTED.clone())?;
            signal_hook::flag::register(signal, REQUESTED.clone())?;
        }
    }
    Ok(())
}

pub fn is_requested() -> bool {
    REQUESTED.load(Ordering::Relaxed)
}

pub(crate) fn check() -> io::Result<()> {
    if is_requested() { Err(io::Error::new(io::ErrorKind::Interrupted, "interrupted")) } else { Ok(()) }
}

/// Forgets a request that has been obeyed, so that what closes the work can still run solvers.
pub fn clear() {
    REQUESTED.store(false, Ordering::Relaxed);
}
