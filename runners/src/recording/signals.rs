//! Makes the recorder and its solver one process to the tool: a signal for the one reaches the other, and both end alike.

use std::io;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, ExitStatus};
use std::sync::atomic::{AtomicI32, Ordering};

use libc::c_int;

use super::format::Ending;

const PASSED_ON: [c_int; 9] = [
    libc::SIGHUP,
    libc::SIGINT,
    libc::SIGQUIT,
    libc::SIGABRT,
    libc::SIGUSR1,
    libc::SIGUSR2,
    libc::SIGALRM,
    libc::SIGTERM,
    libc::SIGXCPU,
];

static SOLVER: AtomicI32 = AtomicI32::new(0);

extern "C" fn pass_on(signal: c_int, info: *mut libc::siginfo_t, _: *mut libc::c_void) {
    // SAFETY: the kernel gives a valid `info`, and the solver is not reaped while this handler is installed.
    unsafe {
        // A terminal signals the whole group, so the solver has these already.
        let is_from_terminal =
            (*info).si_code == libc::SI_KERNEL && [libc::SIGINT, libc::SIGQUIT].contains(&signal);
        if !is_from_terminal {
            libc::kill(SOLVER.load(Ordering::Relaxed), signal);
        }
    }
}

extern "C" fn do_nothing(_: c_int) {}

/// Gives a signal this action, unless the tool has it ignored. The solver inherits that, but no handler.
fn handle(signal: c_int, handler: libc::sighandler_t, flags: c_int) {
    // SAFETY: `sigaction` is plain data, and the handlers here call only what a handler may.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        if libc::sigaction(signal, std::ptr::null(), &mut action) == 0 && action.sa_sigaction != libc::SIG_IGN
        {
            action.sa_sigaction = handler;
            action.sa_flags = flags | libc::SA_RESTART;
            libc::sigaction(signal, &action, std::ptr::null_mut());
        }
    }
}

/// From now on, a write past the limit on a file's size fails, and does not end the process.
pub(super) fn survive_size_limit() {
    handle(libc::SIGXFSZ, do_nothing as *const () as libc::sighandler_t, 0);
}

/// Starts the solver. The kernel kills it when the calling thread ends, as on `kill -9`.
pub(super) fn spawn(mut command: Command) -> io::Result<Child> {
    let recorder = std::process::id() as libc::pid_t;
    // SAFETY: the closure only makes system calls. With `SIGCHLD` ignored, no exit code could be had.
    unsafe {
        libc::signal(libc::SIGCHLD, libc::SIG_DFL);
        command.pre_exec(move || {
            libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
            if libc::getppid() != recorder {
                libc::_exit(1);
            }
            Ok(())
        });
    }
    let child = command.spawn()?;
    SOLVER.store(child.id() as libc::pid_t, Ordering::Relaxed);
    for signal in PASSED_ON {
        handle(signal, pass_on as *const () as libc::sighandler_t, libc::SA_SIGINFO);
    }
    Ok(child)
}

/// Waits for the solver's end. From then on, signals are the recorder's own again.
pub(super) fn wait(mut child: Child) -> io::Result<ExitStatus> {
    // SAFETY: `siginfo_t` is plain data, and `waitid` only fills it in.
    unsafe {
        let mut info: libc::siginfo_t = std::mem::zeroed();
        while libc::waitid(libc::P_PID, child.id(), &mut info, libc::WEXITED | libc::WNOWAIT) != 0
            && io::Error::last_os_error().kind() == io::ErrorKind::Interrupted
        {}
    }
    for signal in PASSED_ON {
        handle(signal, libc::SIG_DFL, 0);
    }
    child.wait()
}

pub(super) fn ending(status: ExitStatus) -> Ending {
    // SAFETY: `rusage` is plain data, and the call only fills it in.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_CHILDREN, &mut usage);
        usage
    };
    let micros = |time: libc::timeval| time.tv_sec as u64 * 1_000_000 + time.tv_usec as u64;
    Ending {
        code: status.code(),
        signal: status.signal(),
        cpu_us: micros(usage.ru_utime) + micros(usage.ru_stime),
        memory_bytes: usage.ru_maxrss as u64 * 1024,
    }
}

/// Ends this process as the solver has ended. It leaves no core dump, which could replace the solver's.
pub(super) fn end_alike(status: ExitStatus) -> ! {
    // SAFETY: these calls only change the state of this process, which they then end.
    unsafe {
        if let Some(signal) = status.signal() {
            libc::prctl(libc::PR_SET_DUMPABLE, 0);
            libc::signal(signal, libc::SIG_DFL);
            libc::raise(signal);
        }
        libc::_exit(status.code().unwrap_or(128 + status.signal().unwrap_or(0)))
    }
}
