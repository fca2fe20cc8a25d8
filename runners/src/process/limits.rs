//! How much time and memory a solver gets: for a whole script, or for each query.

use std::time::Duration;

use serde::{Deserialize, Serialize};

/// The longest limit, which stands for none.
const FOREVER_S: f64 = 1e9;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Limits {
    /// The wall-clock time that one query may take. The queries of a script share it, unless there is
    /// `script_timeout_s`.
    pub timeout_s: f64,
    /// The time for a whole script, where each query has its own.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub script_timeout_s: Option<f64>,
    /// The reference's time for each query, in place of both.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reference_timeout_s: Option<f64>,
    pub memory_bytes: u64,
}

impl Limits {
    /// One time for a whole script, whoever solves it.
    pub const fn new(timeout_s: f64, memory_bytes: u64) -> Self {
        Self { timeout_s, script_timeout_s: None, reference_timeout_s: None, memory_bytes }
    }

    /// These limits, with this time for each query and none for the script.
    pub fn for_each_query(self, timeout_s: f64) -> Self {
        Self { timeout_s, script_timeout_s: Some(FOREVER_S), ..self }
    }

    pub(crate) fn of_reference(self) -> Self {
        let Some(timeout_s) = self.reference_timeout_s else { return self };
        Self { reference_timeout_s: None, ..self.for_each_query(timeout_s) }
    }

    pub fn is_for_each_query(self) -> bool {
        self.script_timeout_s.is_some()
    }

    pub fn time(self) -> Duration {
        Duration::from_secs_f64(self.timeout_s)
    }

    pub(crate) fn script_time(self) -> Duration {
        Duration::from_secs_f64(self.script_timeout_s.unwrap_or(0.0).max(self.timeout_s))
    }

    /// These limits, with no more time than `time`.
    pub fn within(self, time: Duration) -> Self {
        let cap = |seconds: f64| seconds.min(time.as_secs_f64());
        Self {
            timeout_s: cap(self.timeout_s),
            script_timeout_s: self.script_timeout_s.map(cap),
            reference_timeout_s: self.reference_timeout_s.map(cap),
            ..self
        }
    }

    /// Whether each time is one that a flag could have given.
    pub(crate) fn is_in_range(self) -> bool {
        let times = [Some(self.timeout_s), self.script_timeout_s, self.reference_timeout_s];
        times.iter().flatten().all(|seconds| (0.0..=FOREVER_S).contains(seconds))
    }

    /// The flags that set these times.
    pub fn time_flags(self) -> Vec<String> {
        let flags = match self.script_timeout_s {
            Some(whole) => [
                ("--timeout", (whole < FOREVER_S).then_some(whole)),
                ("--query-timeout", Some(self.timeout_s)),
            ],
            None => [("--timeout", Some(self.timeout_s)), ("--query-timeout", None)],
        };
        let flags = flags.into_iter().chain([("--reference-timeout", self.reference_timeout_s)]);
        flags.filter_map(|(flag, seconds)| Some([flag.to_owned(), seconds?.to_string()])).flatten().collect()
    }

    /// The times in words, as in `2 s` or `2 s for each query`.
    pub fn times(self) -> String {
        let mut words = format!("{} s", self.timeout_s);
        match self.script_timeout_s {
            Some(whole) if whole < FOREVER_S => words += &format!(" for each query, within {whole} s"),
            Some(_) => words += " for each query",
            None => {}
        }
        words.extend(
            self.reference_timeout_s.map(|seconds| format!(" (the reference {seconds} s for each query)")),
        );
        words
    }
}
