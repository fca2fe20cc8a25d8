//! Finds out whether AFL++ has instrumented a build, by giving it a map and looking for edges there.

use std::sync::Arc;
use std::time::Duration;

use super::{Runner, Solver, Start};
use crate::base::{At, Result};
use crate::process::{EdgeMap, Limits};
use crate::script::TestCase;

/// The map of a program that cannot tell the size of its own, such as one from `afl-gcc`.
const CLASSIC_SIZE: usize = 1 << 16;

impl Solver {
    /// The size of its map, if it writes edges.
    pub(crate) fn edge_map_size(&self, limits: Limits) -> Result<Option<usize>> {
        if !self.spec.is_own_build() || !self.is_tried {
            return Ok(None);
        }
        let limits = Limits { timeout_s: 5.0, ..limits };
        let mut runner = Runner::new(self.clone());
        // A system without shared memory can still run a campaign.
        let Ok(map) = runner.watch_edges(CLASSIC_SIZE) else { return Ok(None) };
        runner.ask(&TestCase::tiny(), limits, Start::Fresh)?;
        if map.take().is_empty() {
            return Ok(None);
        }
        // The program then prints the size and ends, before it reads its arguments.
        let mut telling = self.clone();
        telling.spec.env.insert("AFL_DUMP_MAP_SIZE".into(), "1".into());
        let run = telling.run_alone("", &[], limits.within(Duration::from_secs(2))).at(&self.name)?;
        let told = run.output.stdout.lines().filter_map(|line| line.trim().parse().ok());
        Ok(Some(told.fold(CLASSIC_SIZE, usize::max)))
    }
}

impl Runner {
    /// Has the solver's later processes write their edges to a new map.
    pub(crate) fn watch_edges(&mut self, size: usize) -> Result<Arc<EdgeMap>> {
        let map = Arc::new(EdgeMap::new(size).at("the shared memory for edges")?);
        self.set_edge_map(&map);
        Ok(map)
    }
}
