//! Writes a benchmark set to disk, with a manifest that holds the digest of each of its files.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use caext_generators::Benchmark;
use serde::{Deserialize, Serialize};

use crate::base::{At, FORMAT, Result, digest, read_versioned, refuse, write_whole};

pub const MANIFEST: &str = "manifest.json";

/// The edition of the generators. A later one writes other sets for the same arguments, so it is recorded.
pub const EDITION: u32 = 2;

fn first_edition() -> u32 {
    1
}

#[derive(Serialize, Deserialize)]
pub struct Manifest {
    pub format: u32,
    pub caext: String,
    #[serde(default = "first_edition")]
    pub edition: u32,
    /// The arguments of `caext gen`, without `--out`.
    pub arguments: Vec<String>,
    /// The SHA-256 digest of each file.
    pub files: BTreeMap<String, String>,
}

impl Manifest {
    /// Reads a manifest, or the one in a folder.
    pub fn read(path: &Path) -> Result<Self> {
        read_versioned(&if path.is_dir() { path.join(MANIFEST) } else { path.into() })
    }
}

pub struct SetWriter {
    out: PathBuf,
    manifest: Manifest,
}

impl SetWriter {
    pub fn new(out: &Path, arguments: Vec<String>, edition: u32) -> Result<Self> {
        if std::fs::read_dir(out).is_ok_and(|mut entries| entries.next().is_some()) {
            refuse!("{} is not empty; choose another `--out`", out.display());
        }
        Ok(Self {
            out: out.into(),
            manifest: Manifest {
                format: FORMAT,
                caext: env!("CARGO_PKG_VERSION").into(),
                edition,
                arguments,
                files: BTreeMap::new(),
            },
        })
    }

    /// Writes a benchmark into the folder `set`, or at the top if that is empty.
    pub fn add(&mut self, set: &str, benchmark: &Benchmark) -> Result<()> {
        let name = self.unused_name(set, &benchmark.name);
        let path = self.out.join(&name);
        let text = benchmark.text();
        std::fs::create_dir_all(self.out.join(set)).and_then(|()| std::fs::write(&path, &text)).at(&path)?;
        self.manifest.files.insert(name.to_string_lossy().into(), digest(text.as_bytes()));
        Ok(())
    }

    fn unused_name(&self, set: &str, stem: &str) -> PathBuf {
        let mut name = Path::new(set).join(format!("{stem}.smt2"));
        let mut copy = 1;
        while self.manifest.files.contains_key(&*name.to_string_lossy()) {
            copy += 1;
            name = Path::new(set).join(format!("{stem}-{copy}.smt2"));
        }
        name
    }

    pub fn finish(self) -> Result<Manifest> {
        let path = self.out.join(MANIFEST);
        std::fs::create_dir_all(&self.out).at(&self.out)?;
        write_whole(&path, serde_json::to_string_pretty(&self.manifest).at(&path)? + "\n")
            .map(|()| self.manifest)
    }
}
