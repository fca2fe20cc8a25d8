//! What ledgers of 0.1.0 lack.

use super::bug::Lifetime;
use super::listing::History;
use super::record::Record;
use crate::base::State;
use crate::folder::RunInfo;

/// They do not say which build showed a bug, or on which witnesses. Each run replayed them all, so it was the
/// latest build, on all of them.
pub(super) fn complete(record: &mut Record) {
    for bug in &mut record.bugs {
        for (line, lifetime) in bug.lifetimes.iter_mut().filter(|(_, lifetime)| lifetime.is_from_0_1_0()) {
            lifetime.note_shown(None, bug.witnesses.iter().map(|witness| &witness.key));
            let latest = record.solvers.get(line).and_then(|tested| tested.latest_first().next());
            if let Some(build) =
                latest.filter(|build| !lifetime.is_fixed() && build.version == lifetime.last.version)
            {
                lifetime.note_shown(Some(build), []);
                if lifetime.state == State::Regression {
                    lifetime.note_regressed(build);
                } else if !bug.right_in.is_empty() {
                    // A regression became known by itself.
                    lifetime.accepted_in.push(build.id.clone());
                }
            }
        }
    }
}

/// Nor do they say when each build ran, so only the order of the builds shows that a run of 0.1.0 is an old one.
pub(super) fn has_later_build(record: &Record, info: &RunInfo) -> bool {
    info.started_ms == 0
        && info.setup.solvers.iter().any(|solver| {
            let mut builds =
                record.solvers.get(&solver.line).into_iter().flat_map(|tested| tested.latest_first());
            builds
                .position(|build| build.is_same_as(&info.build_of(solver)))
                .is_some_and(|position| position > 0)
        })
}

/// A run of 0.1.0 was entered into every ledger that it was compared with.
pub(super) fn was_recorded(history: &History, info: &RunInfo) -> bool {
    history.is_recorded || (info.started_ms == 0 && !history.ledger.is_empty())
}

impl Lifetime {
    fn is_from_0_1_0(&self) -> bool {
        self.witnesses.is_empty() && self.shown_by.is_empty()
    }
}
