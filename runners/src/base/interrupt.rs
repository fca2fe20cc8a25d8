//! Ctrl-C and its kin. They set a flag, so that solvers are ended and results are written.

use std::io;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::Instant;

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

/// `timeout` signals its child and then the whole group, so signals this close together are one request.
const ECHO_MS: u64 = 200;

static REQUESTED: AtomicBool = AtomicBool::new(false);
/// Until when, in milliseconds since [`listen`], a signal only repeats the one before.
static ECHOES_UNTIL: AtomicU64 = AtomicU64::new(0);

fn on_signal(start: Instant) {
    let now = start.elapsed().as_millis() as u64;
    let is_first = |until| (now >= until).then_some(now + ECHO_MS);
    if ECHOES_UNTIL.fetch_update(Ordering::Relaxed, Ordering::Relaxed, is_first).is_ok()
        && REQUESTED.swap(true, Ordering::Relaxed)
    {
        signal_hook::low_level::exit(2);
    }
}

/// From now on, the first signal asks for a stop, and a second one ends the process.
pub fn listen() -> io::Result<()> {
    let start = Instant::now();
    for signal in [SIGINT, SIGTERM, SIGHUP] {
        // Under `nohup`, a hang-up must stay ignored.
        // SAFETY: `sigaction` is plain data, and with no new action the call only reads.
        let is_ignored = unsafe {
            let mut current: libc::sigaction = std::mem::zeroed();
            libc::sigaction(signal, std::ptr::null(), &mut current) == 0
                && current.sa_sigaction == libc::SIG_IGN
        };
        if !(is_ignored && signal == SIGHUP) {
            // SAFETY: the handler only reads the clock, changes atomics and calls `_exit`.
            unsafe { signal_hook::low_level::register(signal, move || on_signal(start)) }?;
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
