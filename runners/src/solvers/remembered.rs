//! What was learnt by trying a build, kept in the cache so that later runs need not try it again.

use std::path::PathBuf;
use std::time::Duration;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::build_files::BuildFiles;
use super::{Solver, install};
use crate::base::{Result, digest, write_whole};

const LONGEST_KEPT: Duration = Duration::from_secs(30 * 24 * 3600);

/// What `learn` gives for this build, now or in an earlier run. It gives `None` if it could not tell, and is
/// then asked again next time.
pub(super) fn remembered<T: Serialize + DeserializeOwned>(
    solver: &Solver,
    topic: &str,
    learn: impl FnOnce() -> Result<Option<T>>,
) -> Result<Option<T>> {
    let path = file_for(solver, topic);
    if let Some(known) =
        path.as_ref().and_then(|path| serde_json::from_slice(&std::fs::read(path).ok()?).ok())
    {
        return Ok(Some(known));
    }
    let learnt = learn()?;
    // A cache that cannot be written only costs time.
    if let (Some(path), Some(folder), Some(learnt)) =
        (&path, path.as_ref().and_then(|path| path.parent()), &learnt)
    {
        let _ = std::fs::create_dir_all(folder);
        let _ = write_whole(path, serde_json::to_string(learnt).unwrap_or_default());
        for entry in std::fs::read_dir(folder).into_iter().flatten().flatten() {
            let age = entry.metadata().ok().and_then(|data| data.modified().ok()?.elapsed().ok());
            if age.is_some_and(|age| age > LONGEST_KEPT) {
                let _ = std::fs::remove_file(entry.path());
            }
        }
    }
    Ok(learnt)
}

fn file_for(solver: &Solver, topic: &str) -> Option<PathBuf> {
    let parts = (
        env!("CARGO_PKG_VERSION"),
        topic,
        solver.adapter.to_string(),
        &solver.words,
        &solver.version,
        &solver.spec.env,
        BuildFiles::of(solver).stamps(),
    );
    let name = &digest(format!("{parts:?}").as_bytes())[..24];
    Some(install::cache().ok()?.join("tried").join(format!("{name}.json")))
}
