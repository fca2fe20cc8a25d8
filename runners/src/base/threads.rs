//! The threads that work on scripts. Each has a stack that the deepest input cannot overflow.

use crate::base::{Error, Result};

/// Terms are walked without recursion, but binders and sorts nest a few hundred deep.
pub const STACK_BYTES: usize = 256 << 20;

/// Threads with room for the deepest terms.
pub(crate) fn thread_pool(jobs: usize) -> Result<rayon::ThreadPool> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(jobs).stack_size(STACK_BYTES).build();
    pool.map_err(|error| Error::Refused(format!("cannot start {jobs} jobs: {error}")))
}
