//! The time as records spell it. It is always in UTC, so that records of different machines sort alike.

use std::time::SystemTime;

/// The time in UTC, as in `2026-01-31T23:59:59Z`.
pub fn now() -> String {
    humantime::format_rfc3339_seconds(SystemTime::now()).to_string()
}
