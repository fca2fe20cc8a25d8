//! Rewrites a run's page now and then while the run goes on.

use std::path::Path;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use caext_runners::folder::Folder;
use caext_runners::work::Observer;

use crate::progress::Progress;

/// The wait doubles from the first to the longest.
const FIRST_WAIT: Duration = Duration::from_secs(2);
const LONGEST_WAIT: Duration = Duration::from_secs(60);
/// The wait is at least this many times as long as the writing took, so as not to disturb the solvers' times.
const LEAST_RATIO: u32 = 50;

/// Does `work`, and meanwhile keeps the page in `out` up to date.
pub fn during<T>(out: &Path, progress: &Progress, work: impl FnOnce() -> T) -> T {
    std::thread::scope(|scope| {
        let (_until_done, end) = mpsc::channel::<()>();
        // The run matters more than its page, and goes on without it if there is no thread to be had.
        let _ = std::thread::Builder::new().spawn_scoped(scope, move || rewrite(out, progress, &end));
        work()
    })
}

fn rewrite(out: &Path, progress: &Progress, end: &Receiver<()>) {
    let mut wait = FIRST_WAIT;
    let mut is_announced = false;
    while end.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
        if !progress.has_folder() {
            continue;
        }
        let start = Instant::now();
        // A finding may be replaced while it is read. The next attempt will do, and the last reports any error.
        let written = Folder::open(out).and_then(|folder| caext_reports::write_page_so_far(&folder));
        if written.is_ok() && !std::mem::replace(&mut is_announced, true) {
            progress.announce(&format!("The results so far are in {}", out.join("report.html").display()));
        }
        wait = (wait * 2).min(LONGEST_WAIT).max(start.elapsed() * LEAST_RATIO);
    }
}
