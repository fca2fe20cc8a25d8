//! The harness of `caext`. Its modules are layers, and each imports only those before it:
//!
//! 1. [`base`]: errors, Ctrl-C, the vocabulary of results, whole files, digests, threads.
//! 2. [`process`]: one child process under limits.
//! 3. [`recording`]: sessions between a tool and its solver.
//! 4. [`script`]: a script as solvers see it; finding and generating the inputs.
//! 5. [`solvers`]: adapters, installing, asking, and reading replies and crashes.
//! 6. [`judge`]: evidence, verdicts and blame; models asserted back; certificates.
//! 7. [`reduce`]: edits that shrink a script, and the tests that they must keep.
//! 8. [`findings`]: a fault's identity, its witnesses, and its report for a tracker.
//! 9. [`folder`]: the run folder.
//! 10. [`history`]: the ledger, and the triage into regressions, new, known and fixed bugs.
//! 11. [`work`]: a run, a campaign, shards on Slurm, a bisection.
//!
//! This crate serves the `caext` command and its fuzz oracles; it is not a stable interface.
#![doc(hidden)]

pub mod base;
pub mod findings;
pub mod folder;
pub mod history;
pub mod judge;
pub mod process;
pub mod recording;
pub mod reduce;
pub mod script;
pub mod solvers;
pub mod work;
