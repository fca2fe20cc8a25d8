//! The life of a ledger's bug as days on a calendar, over all solvers that showed it.

use std::ops::RangeInclusive;
use std::time::{Duration, SystemTime};

use caext_runners::history::{BugLifetimes, Moment};

const DAY: u64 = 24 * 3600;

/// Days are counted from 1970.
pub(crate) struct Span {
    pub first: u64,
    pub last: u64,
    /// When it was last found to be fixed in some solver. It may have come back since.
    pub fixed: Option<u64>,
    /// Whether it is now fixed in every solver.
    pub is_fixed: bool,
}

impl Span {
    /// There is none if the dates cannot be read.
    pub fn of(life: &BugLifetimes) -> Option<Self> {
        let lifetimes = || life.lifetimes.values();
        Some(Self {
            first: lifetimes().filter_map(|lifetime| day(&lifetime.first)).min()?,
            last: lifetimes().filter_map(|lifetime| day(&lifetime.last)).max()?,
            fixed: lifetimes().filter_map(|lifetime| day(lifetime.fixed.as_ref()?)).max(),
            is_fixed: lifetimes().all(|lifetime| lifetime.is_fixed()),
        })
    }

    /// From the earliest day that any of them names to the latest.
    pub fn days_of_all(spans: &[Self]) -> Option<RangeInclusive<u64>> {
        let days = || spans.iter().flat_map(|span| [span.first, span.last].into_iter().chain(span.fixed));
        Some(days().min()?..=days().max()?)
    }
}

fn day(moment: &Moment) -> Option<u64> {
    let midnight = humantime::parse_rfc3339(&format!("{}T00:00:00Z", moment.date)).ok()?;
    Some(midnight.duration_since(SystemTime::UNIX_EPOCH).ok()?.as_secs() / DAY)
}

pub(crate) fn date(day: u64) -> String {
    let midnight = humantime::format_rfc3339_seconds(SystemTime::UNIX_EPOCH + Duration::from_secs(day * DAY));
    midnight.to_string().chars().take_while(|&c| c != 'T').collect()
}
