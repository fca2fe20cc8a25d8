//! Stored files. Each is replaced whole or not at all, and one of an unknown format is refused.

use std::io::Write;
use std::path::Path;

use serde::de::DeserializeOwned;

use crate::base::{At, Result, refuse};

/// The version of `run.json`, the journal and `finding.json`.
pub const FORMAT: u32 = 1;

/// Writes a file so that it is never seen, or left, half written.
pub fn write_whole(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    write_whole_with(path, |file| file.write_all(contents.as_ref()).at(path))
}

/// As [`write_whole`], and the contents reach the disk before they replace the old ones.
pub(crate) fn write_lastingly(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    replace(path, true, |file| file.write_all(contents.as_ref()).at(path))
}

pub fn write_whole_with(path: &Path, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    replace(path, false, write)
}

fn replace(path: &Path, syncs: bool, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    // A device or a pipe cannot be replaced, and a link must stay one.
    if path.symlink_metadata().is_ok_and(|data| !data.is_file()) {
        return write(&mut std::fs::File::create(path).at(path)?);
    }
    let folder = path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let permissions = std::os::unix::fs::PermissionsExt::from_mode(0o666);
    let file = tempfile::Builder::new().prefix(".writing").permissions(permissions).tempfile_in(folder);
    let mut buffer = std::io::BufWriter::new(file.map_err(|error| error.kind()).at(path)?);
    write(&mut buffer)?;
    let file = buffer.into_inner().map_err(|error| error.into_error()).at(path)?;
    if syncs {
        file.as_file().sync_data().at(path)?;
    }
    file.persist(path).map(drop).at(path)
}

/// Reads a JSON file that has a `format`, and refuses one from a later release.
pub(crate) fn read_versioned<T: DeserializeOwned>(path: &Path) -> Result<T> {
    let value: serde_json::Value =
        serde_json::from_str(&caext_smtlib::source::read(path).at(path)?).at(path)?;
    match value["format"].as_u64() {
        Some(format) if format == u64::from(FORMAT) => serde_json::from_value(value).at(path),
        Some(format) => refuse!(
            "{} has format {format}, and this caext reads format {FORMAT}; upgrade it",
            path.display()
        ),
        None => refuse!("{} has no `format`, so it is not from caext", path.display()),
    }
}
