//! What one job of a campaign has to itself: its time limits, and the maps that its solvers write their edges to.

use std::sync::Arc;

use super::pace::{Pace, Patience};
use crate::base::Result;
use crate::judge::{Panel, SolverId};
use crate::process::EdgeMap;

pub(super) struct Job {
    pub pace: Pace,
    maps: Vec<(SolverId, Arc<EdgeMap>)>,
}

impl Job {
    /// `map_sizes` has an entry for each instrumented solver.
    pub fn new(panel: &mut Panel, patience: Patience, map_sizes: &[(SolverId, usize)]) -> Result<Self> {
        let watch =
            |&(solver, size): &(SolverId, usize)| Ok((solver, panel.runners[solver].watch_edges(size)?));
        Ok(Self { pace: Pace::new(patience), maps: map_sizes.iter().map(watch).collect::<Result<_>>()? })
    }

    /// The edges that each instrumented solver has taken since the last call.
    pub fn take_edges(&self) -> Vec<(SolverId, Vec<u32>)> {
        self.maps.iter().map(|(solver, map)| (*solver, map.take())).collect()
    }
}
