//! How the work is going, on standard error: a live bar on a terminal, and otherwise a line now and then.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use caext_runners::findings::Finding;
use caext_runners::folder::RunInfo;
use caext_runners::work::Observer;
use indicatif::{ProgressBar, ProgressStyle};

use crate::common;

const BETWEEN_LINES: Duration = Duration::from_secs(10);

pub struct Progress {
    bar: ProgressBar,
    /// When the next line is due, and how long the wait for it was.
    due: Mutex<(Instant, Duration)>,
    has_folder: AtomicBool,
}

impl Progress {
    pub fn new() -> Self {
        Self {
            bar: ProgressBar::no_length().with_style(style("{wide_msg}")),
            due: Mutex::new((Instant::now() + BETWEEN_LINES, BETWEEN_LINES)),
            has_folder: AtomicBool::new(false),
        }
    }

    /// Whether the run has opened its folder. Until then, the folder may be another run's.
    pub fn has_folder(&self) -> bool {
        self.has_folder.load(Ordering::Relaxed)
    }

    pub fn finish(&self) {
        self.bar.finish_and_clear();
    }

    /// Lines come further and further apart, so that a night's log stays short.
    fn log(&self, line: impl FnOnce() -> String) {
        let mut due = self.due.lock().unwrap_or_else(PoisonError::into_inner);
        if self.bar.is_hidden() && Instant::now() >= due.0 {
            *due = (Instant::now() + due.1, due.1.mul_f32(1.1));
            common::say(&line());
        }
    }
}

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar())
}

impl Observer for Progress {
    fn announce(&self, message: &str) {
        self.bar.suspend(|| common::say(&message.replace(char::is_control, " ")));
    }

    fn opened(&self) {
        self.has_folder.store(true, Ordering::Relaxed);
    }

    fn found(&self, finding: &Finding) {
        let change = if finding.is_set_apart { ", unlike the earlier solver" } else { "" };
        self.announce(&format!("Found {}: {} {}{change}", finding.id, finding.subject(), finding.summary()));
    }

    fn benchmarks(&self, done: u64, total: u64, findings: usize) {
        if self.bar.length().is_none() {
            self.bar.set_length(total);
            self.bar.set_style(style("{wide_bar} {pos}/{len} benchmarks, {msg}, {elapsed}"));
        }
        self.bar.set_message(format!("findings: {findings}"));
        self.bar.set_position(done);
        self.log(|| format!("{done}/{total} benchmarks, findings: {findings}"));
    }

    fn campaign(&self, info: &RunInfo, findings: usize) {
        let line = caext_reports::campaign_line(info, findings);
        self.bar.set_message(line.clone());
        self.log(|| line);
    }
}
