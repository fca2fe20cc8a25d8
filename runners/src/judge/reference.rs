//! What the harness needs of the reference beside its answers. Solving and certifying can take any amount of
//! time and memory, so they are done in children, under the limits.

use std::process::Command;

use crate::base::{At, Result};
use crate::process::{End, Limits, Process};
use crate::solvers::Solver;

/// A certificate that has passed the checker and has been refuted, or else why there is none. `query` counts
/// from 0, and so does `core`, which has the only assertions to refute.
pub(crate) fn certificate(
    reference: &Solver,
    script: &str,
    query: usize,
    core: Option<&[usize]>,
    limits: Limits,
) -> Result<std::result::Result<String, String>> {
    /// Solving, trimming and checking each get the time of a solver.
    const STEPS: f64 = 3.0;
    let limits = Limits::new(limits.of_reference().timeout_s, limits.memory_bytes);
    let mut command = Command::new(reference.location());
    command.args(["certify", "-", "--query", &(query + 1).to_string()]);
    command.args(["--timeout", &limits.timeout_s.to_string()]);
    if let Some(core) = core {
        command.args(["--core", &numbered(core)]);
    }
    let limits = Limits { timeout_s: limits.timeout_s * STEPS, ..limits };
    let output = Process::spawn(&mut command)
        .and_then(|mut process| process.exchange(script.as_bytes(), None, limits))
        .at(&reference.name)?;
    Ok(match output.end {
        End::Exited(0) => Ok(output.stdout),
        End::Timeout => Err("it takes more than the time allowed".into()),
        End::Memout => Err("it takes more than the memory allowed".into()),
        _ => {
            let said = output.stderr.lines().next().unwrap_or("the reference has failed");
            Err(said.split_once("no certificate: ").map_or(said, |(_, reason)| reason).into())
        }
    })
}

/// The positions of some assertions, as `caext certify --core` takes them.
pub(super) fn numbered(core: &[usize]) -> String {
    Vec::from_iter(core.iter().map(|position| (position + 1).to_string())).join(",")
}
