//! A process with its descendants: measuring them, and making sure that none is left behind.
//!
//! Each tree is a process group. Descendants that leave the group are still found, since orphans come
//! to this process. A watchdog outside it kills the groups if this process is itself killed.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::os::unix::process::CommandExt;
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use libc::pid_t;

use super::End;

/// Reads one line with the live groups at each change. When its input ends, it kills the latest ones,
/// and the descendants that have left them. It lists children before it stops their parent too, since the kernel
/// hangs up on a stopped group that has just been orphaned, and the children would then be lost from sight.
const WATCHDOG: &str = r#"
trap '' INT TERM HUP
end() {
    before=$(cat /proc/"$1"/task/*/children)
    kill -s STOP "$1"
    for child in $before $(cat /proc/"$1"/task/*/children); do end "$child"; done
    kill -s KILL "$1"
}
while read -r line; do live=$line; done
for group in $live; do end "$group"; kill -s KILL -- "-$group"; done
"#;

struct Registry {
    /// The groups of the live trees.
    groups: BTreeSet<pid_t>,
    watchdog: Option<(pid_t, ChildStdin)>,
}

fn registry() -> MutexGuard<'static, Registry> {
    static REGISTRY: LazyLock<Mutex<Registry>> = LazyLock::new(|| {
        #[cfg(target_os = "linux")]
        // SAFETY: this only sets a flag of the process.
        unsafe {
            libc::prctl(libc::PR_SET_CHILD_SUBREAPER, 1);
        }
        let mut shell = Command::new("/bin/sh");
        shell
            .args(["-c", WATCHDOG])
            .process_group(0)
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null());
        let watchdog =
            shell.spawn().ok().and_then(|mut child| Some((child.id() as pid_t, child.stdin.take()?)));
        Mutex::new(Registry { groups: BTreeSet::new(), watchdog })
    });
    REGISTRY.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Registry {
    fn tell_watchdog(&mut self) {
        let line: String = self.groups.iter().map(|group| format!("{group} ")).chain(["\n".into()]).collect();
        self.watchdog.iter_mut().for_each(|(_, pipe)| _ = pipe.write_all(line.as_bytes()));
    }

    /// Ends the orphans that belong to no live tree, and returns their processor time.
    fn end_strays(&self) -> Duration {
        let own = group_of(0);
        let mut cpu = Duration::ZERO;
        let is_stray = |&pid: &pid_t| {
            let group = group_of(pid);
            group != own
                && !self.groups.contains(&group)
                && !self.groups.contains(&pid)
                && self.watchdog.as_ref().is_none_or(|dog| dog.0 != pid)
        };
        // The children of a stray become strays when it ends.
        while let Some(stray) = orphans().into_iter().find(is_stray) {
            kill(stray);
            cpu += reap(stray).cpu;
        }
        cpu
    }
}

#[derive(Clone, Copy)]
pub(super) struct Usage {
    pub end: End,
    pub cpu: Duration,
    pub memory: u64,
}

pub(super) struct Tree {
    root: pid_t,
    usage: Option<Usage>,
}

impl Tree {
    pub fn spawn(command: &mut Command) -> io::Result<(Self, Child)> {
        let mut registry = registry();
        let child = command.process_group(0).spawn()?;
        let root = child.id() as pid_t;
        registry.groups.insert(root);
        registry.tell_watchdog();
        Ok((Self { root, usage: None }, child))
    }

    /// Whether the first process has exited. It is not reaped, so its number stays its own.
    pub fn has_exited(&self) -> bool {
        // SAFETY: `siginfo_t` is plain data, and `waitid` only fills it in.
        unsafe {
            let mut info: libc::siginfo_t = std::mem::zeroed();
            libc::waitid(
                libc::P_PID,
                self.root as libc::id_t,
                &mut info,
                libc::WEXITED | libc::WNOHANG | libc::WNOWAIT,
            ) != 0
                || info.si_pid() != 0
        }
    }

    /// The resident memory of all processes together. Address space that is merely reserved, as by
    /// sanitizers, does not count.
    pub fn resident_bytes(&self) -> u64 {
        let adopted = orphans().into_iter().filter(|&pid| group_of(pid) == self.root);
        let members = caext_smtlib::post_order(adopted.chain([self.root]), |pid, below| {
            below.extend(children(pid));
            true
        });
        let pages = |pid: pid_t| {
            std::fs::read_to_string(format!("/proc/{pid}/statm")).ok()?.split(' ').nth(1)?.parse::<u64>().ok()
        };
        // SAFETY: this only reads a constant of the system.
        members.into_iter().filter_map(pages).sum::<u64>()
            * unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as u64
    }

    pub fn end(&mut self) -> Usage {
        *self.usage.get_or_insert_with(|| {
            kill(-self.root);
            kill(self.root);
            let usage = reap(self.root);
            let mut registry = registry();
            registry.groups.remove(&self.root);
            registry.tell_watchdog();
            Usage { cpu: usage.cpu + registry.end_strays(), ..usage }
        })
    }
}

impl Drop for Tree {
    fn drop(&mut self) {
        self.end();
    }
}

/// Kills a child that has not been reaped, and all its descendants.
pub(super) fn kill_with_descendants(root: pid_t) {
    let members = caext_smtlib::post_order([root], |pid, below| {
        below.extend(children(pid));
        true
    });
    members.into_iter().for_each(kill);
}

fn kill(target: pid_t) {
    // SAFETY: the target is a descendant that has not been reaped, or its group.
    unsafe { libc::kill(target, libc::SIGKILL) };
}

fn group_of(pid: pid_t) -> pid_t {
    // SAFETY: this only reads.
    unsafe { libc::getpgid(pid) }
}

fn reap(pid: pid_t) -> Usage {
    // SAFETY: `rusage` is plain data, and both calls only fill in what they are given.
    let (status, usage, own) = unsafe {
        let (mut status, mut usage, mut own): (_, libc::rusage, libc::rusage) =
            (0, std::mem::zeroed(), std::mem::zeroed());
        while libc::wait4(pid, &mut status, 0, &mut usage) < 0
            && io::Error::last_os_error().kind() == io::ErrorKind::Interrupted
        {}
        libc::getrusage(libc::RUSAGE_SELF, &mut own);
        (status, usage, own)
    };
    let time = |time: libc::timeval| Duration::new(time.tv_sec as u64, time.tv_usec as u32 * 1000);
    Usage {
        end: if libc::WIFSIGNALED(status) {
            End::Signalled(libc::WTERMSIG(status))
        } else {
            End::Exited(libc::WEXITSTATUS(status))
        },
        cpu: time(usage.ru_utime) + time(usage.ru_stime),
        // A child's peak starts out as its parent's, so a smaller one says nothing.
        memory: if usage.ru_maxrss > own.ru_maxrss { usage.ru_maxrss as u64 * 1024 } else { 0 },
    }
}

fn listed_in(path: impl AsRef<std::path::Path>) -> Vec<pid_t> {
    std::fs::read_to_string(path)
        .unwrap_or_default()
        .split_whitespace()
        .filter_map(|pid| pid.parse().ok())
        .collect()
}

fn children(pid: pid_t) -> Vec<pid_t> {
    let threads = std::fs::read_dir(format!("/proc/{pid}/task")).into_iter().flatten().flatten();
    threads.flat_map(|thread| listed_in(thread.path().join("children"))).collect()
}

/// The children of the first thread, which is where orphans go.
fn orphans() -> Vec<pid_t> {
    listed_in(format!("/proc/self/task/{}/children", std::process::id()))
}
