//! The shared libraries of a user's own build, which a copy of that build must bring along.

use std::collections::BTreeMap;
use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use crate::process::tool;

/// The libraries that a program loads from outside the system's folders.
pub(super) fn own(program: &Path, env: &BTreeMap<String, String>) -> Vec<PathBuf> {
    if File::open(program).and_then(|file| bytes_at(&file, 0)).ok() != Some(*b"\x7fELF") {
        return Vec::new();
    }
    let listing = tool::run(Command::new("ldd").arg(program).envs(env), Duration::from_secs(20));
    let listing = listing.map(|finished| finished.stdout).unwrap_or_default();
    let paths = listing.lines().filter_map(|line| Some(line.split_once(" => ")?.1.rsplit_once(" (")?.0));
    paths
        .filter(|path| !path.starts_with("/lib") && !path.starts_with("/usr/lib"))
        .map(PathBuf::from)
        .collect()
}

/// Turns the `DT_RPATH` of a copied program or library into a `DT_RUNPATH`. Only the second comes after
/// `LD_LIBRARY_PATH`, by which the copy finds the libraries that were kept with it.
pub(super) fn prefer_library_path(path: &Path) -> io::Result<()> {
    const DT_RUNPATH: u64 = 29;
    let Ok(Some(place)) = place_of_rpath(&File::open(path)?) else { return Ok(()) };
    let permissions = path.metadata()?.permissions();
    std::fs::set_permissions(path, std::os::unix::fs::PermissionsExt::from_mode(0o700))?;
    File::options().write(true).open(path)?.write_all_at(&DT_RUNPATH.to_le_bytes(), place)?;
    std::fs::set_permissions(path, permissions)
}

/// Where the tag `DT_RPATH` stands in a 64-bit little-endian ELF file.
fn place_of_rpath(file: &File) -> io::Result<Option<u64>> {
    const PT_DYNAMIC: u32 = 2;
    const DT_RPATH: u64 = 15;
    const HEADER_BYTES: u64 = 56;
    const ENTRY_BYTES: usize = 16;
    if bytes_at(file, 0)? != *b"\x7fELF\x02\x01" {
        return Ok(None);
    }
    let word = |place| bytes_at(file, place).map(u64::from_le_bytes);
    let first_header = word(32)?;
    for number in 0..u16::from_le_bytes(bytes_at(file, 56)?) {
        let header = first_header.saturating_add(u64::from(number) * HEADER_BYTES);
        if u32::from_le_bytes(bytes_at(file, header)?) != PT_DYNAMIC {
            continue;
        }
        let start = word(header + 8)?;
        for place in (start..start.saturating_add(word(header + 32)?)).step_by(ENTRY_BYTES) {
            if word(place)? == DT_RPATH {
                return Ok(Some(place));
            }
        }
    }
    Ok(None)
}

fn bytes_at<const N: usize>(file: &File, place: u64) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    file.read_exact_at(&mut bytes, place).map(|()| bytes)
}
