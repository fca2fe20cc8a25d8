//! Benchmark sets on disk, each with a manifest, and the sets that take the reference to make.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use caext_generators::crafted::{self, Crafted};
use caext_generators::random::{self, Features};
use caext_generators::{Benchmark, Dice, encode, entropy};
use caext_reference::internal::solve_with_subqueries;
use caext_reference::{Options, Solver};
use caext_smtlib::{Script, Status, Terms};
use serde::{Deserialize, Serialize};

use crate::error::refuse;
use crate::finding::digest;
use crate::folder::{FORMAT, read_versioned, write_whole};
use crate::inputs::{Content, Input};
use crate::solvers::adapters;
use crate::{At, Result};

pub const MANIFEST: &str = "manifest.json";
/// The reference's effort on each query. Unlike a time limit, it gives the same set on every machine.
const EFFORT: u32 = 300;

#[derive(Serialize, Deserialize)]
pub struct Manifest {
    pub format: u32,
    pub caext: String,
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
    pub fn new(out: &Path, arguments: Vec<String>) -> Result<Self> {
        if std::fs::read_dir(out).is_ok_and(|mut entries| entries.next().is_some()) {
            refuse!("{} is not empty; choose another `--out`", out.display());
        }
        Ok(Self {
            out: out.into(),
            manifest: Manifest {
                format: FORMAT,
                caext: env!("CARGO_PKG_VERSION").into(),
                arguments,
                files: BTreeMap::new(),
            },
        })
    }

    /// Writes a benchmark into the folder `set`, or at the top if that is empty.
    pub fn add(&mut self, set: &str, benchmark: &Benchmark) -> Result<()> {
        let names = (1..).map(|copy| {
            Path::new(set).join(format!(
                "{}{}.smt2",
                benchmark.name,
                if copy > 1 { format!("-{copy}") } else { String::new() }
            ))
        });
        let name = { names }
            .find(|name| !self.manifest.files.contains_key(&*name.to_string_lossy()))
            .unwrap_or_default();
        let (path, text) = (self.out.join(&name), benchmark.text());
        std::fs::create_dir_all(self.out.join(set)).and_then(|()| std::fs::write(&path, &text)).at(&path)?;
        self.manifest.files.insert(name.to_string_lossy().into(), digest(text.as_bytes()));
        Ok(())
    }

    pub fn finish(self) -> Result<Manifest> {
        let path = self.out.join(MANIFEST);
        std::fs::create_dir_all(&self.out).at(&self.out)?;
        write_whole(&path, serde_json::to_string_pretty(&self.manifest).at(&path)? + "\n")
            .map(|()| self.manifest)
    }
}

/// A crafted formula in both encodings, each with the name of its set.
pub fn encodings(crafted: &Crafted) -> [(&'static str, Benchmark); 2] {
    let [native, other] = [(); 2].map(|()| crafted.benchmark());
    [
        ("crafted-native", native),
        ("crafted-quantified", Benchmark { script: encode::quantified(&other.script), ..other }),
    ]
}

/// Sets that a run makes for itself, in memory.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum BuiltIn {
    /// Small crafted formulas in both encodings, and some random ones.
    Quick,
    /// The whole crafted set in both encodings.
    Crafted,
}

impl BuiltIn {
    pub(crate) fn inputs(self) -> Vec<Input> {
        let (mut crafted, mut randoms) = (crafted::default_set(), 0);
        if let Self::Quick = self {
            (crafted, randoms) = (crafted.into_iter().take(90).step_by(4).collect(), 20);
        }
        let randoms = (0..randoms)
            .map(|number| ("random", random(0, number, Features::SMALL - Features::DECLARED_SORTS)));
        let input = |(set, benchmark): (&str, Benchmark)| Input {
            set: set.into(),
            name: format!("{}.smt2", benchmark.name),
            content: Content::Text(benchmark.text()),
        };
        crafted.iter().flat_map(encodings).chain(randoms).map(input).collect()
    }
}

fn options() -> Options {
    let mut options = Options::default();
    options.effort = Some(EFFORT);
    options
}

fn status(terms: &mut Terms, assertions: &[caext_smtlib::Term]) -> Option<Status> {
    Solver::solve(terms, assertions, options()).ok()?.status()
}

/// The features that a solver accepts; `small` keeps to sorts that all three engines can handle.
pub fn profile(name: &str) -> Result<Features> {
    match (name, adapters::named(name)) {
        ("all", _) => Ok(Features::all()),
        ("small", _) => Ok(Features::SMALL),
        (_, Some(adapter)) => Ok(adapter.profile()),
        _ => refuse!("unknown profile `{name}`: use all, small, z3, cvc5, bitwuzla, yices or mathsat"),
    }
}

/// A random script, with the reference's answers as its statuses.
pub fn random(seed: u64, number: u64, profile: Features) -> Benchmark {
    let bytes = entropy(seed, number);
    let mut dice = Dice::new(&bytes);
    let features = profile.draw(&mut dice);
    let script = random::script(&mut dice, features);
    let statuses =
        script.queries().map(|query| status(&mut script.terms.clone(), &query.assertions)).collect();
    let description =
        format!("Random script {number} of seed {seed}. Each status is the answer of the reference solver.");
    Benchmark {
        name: format!("random-{seed}-{number:06}"),
        script,
        description,
        category: "random",
        statuses,
        by_construction: false,
    }
}

/// The quantifier-free formulas that the reference solves in search of counterexamples to `script`:
/// the last `most` satisfiable ones, and as many unsatisfiable ones.
pub fn subqueries(name: &str, script: &Script, most: usize) -> Vec<Benchmark> {
    const SEARCH_EFFORT: u32 = 60;
    let (mut terms, mut options, mut found) = (script.terms.clone(), options(), Vec::new());
    (options.no_roc_recognition, options.effort) = (true, Some(SEARCH_EFFORT));
    for query in script.queries() {
        found.extend(
            solve_with_subqueries(&mut terms, &query.assertions, options.clone())
                .map_or(Vec::new(), |outcome| outcome.1),
        );
    }
    // The size that a subquery assumes of a declared sort cannot be written without a quantifier.
    found.retain(|&formula| {
        !terms.has_binder(formula)
            && terms.sorts_in(&[formula]).into_iter().all(|sort| terms.sort_name(sort).is_none())
    });
    found.dedup();
    let mut benchmarks = Vec::<Benchmark>::new();
    for formula in found.into_iter().rev() {
        let Some(status) = status(&mut terms, &[formula]) else { continue };
        let earlier = benchmarks.iter().filter(|benchmark| benchmark.statuses == [Some(status)]).count();
        benchmarks.extend((earlier < most).then(|| Benchmark {
            name: format!("{name}-{status}-{}", earlier + 1),
            script: Script::asking(terms.clone(), &[formula]),
            description: format!("A subquery of model-based instantiation on {name}. The status is the answer of the reference solver."),
            category: "industrial",
            statuses: vec![Some(status)],
            by_construction: false,
        }));
    }
    benchmarks
}
