//! The adapter files that users bring, and the solvers that they are for.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use caext_runners::base::At;
use caext_runners::solvers::{ADAPTER_FORMAT, Adapter, AdapterFile, Spec};

use crate::common::Input;
use crate::toml_file::Places;

#[derive(clap::Args)]
pub struct AdapterArgs {
    /// A TOML file that describes a solver, as `caext solvers learn` writes it. It is for the solvers of its
    /// name, or else for the only solver
    #[arg(long = "adapter", value_name = "FILE")]
    files: Vec<PathBuf>,
}

pub fn read(path: &Path) -> Result<AdapterFile> {
    let input = Input::read(path)?;
    let text = input.text.clone();
    Places::of(input).read::<Adapter>(ADAPTER_FORMAT, |_| None)?;
    Ok(AdapterFile { path: std::path::absolute(path).at(path)?, text })
}

impl AdapterArgs {
    /// The solvers, each with its adapter. If none is named, each adapter brings its own.
    pub fn attach(&self, mut specs: Vec<Spec>) -> Result<Vec<Spec>> {
        let brings_solvers = specs.is_empty();
        for path in &self.files {
            let file = read(path)?;
            let adapter = file.read()?;
            if brings_solvers {
                specs.push(Spec::from(&adapter.name[..]));
            }
            let is_only = specs.len() == 1 && self.files.len() == 1;
            let mut named =
                specs.iter_mut().filter(|spec| is_only || adapter.is_named_by(spec.family())).peekable();
            if named.peek().is_none() {
                bail!(
                    "{} is for the solver `{1}`, and none has that name; name one like `{1}=PATH`",
                    path.display(),
                    adapter.name
                );
            }
            for spec in named {
                spec.adapter = Some(file.clone());
            }
        }
        Ok(specs)
    }

    /// The same for solvers as `--solver` names them.
    pub fn specs(&self, texts: &[String]) -> Result<Vec<Spec>> {
        self.attach(texts.iter().map(|text| Spec::from(&text[..])).collect())
    }
}
