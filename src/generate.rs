//! `caext gen`: benchmark sets.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Result, anyhow, bail};
use caext_generators::crafted::{self, Crafted, Reading};
use caext_generators::random::Features;
use caext_generators::{Benchmark, Dice, Scalar, btor2, cover, entropy, induction, logic};
use caext_runners::script::inputs::Input;
use caext_runners::script::manifest::{EDITION, Manifest, SetWriter};
use caext_runners::script::{generated, inputs};
use clap::Parser;

use crate::{common, harness};

/// Write a benchmark set, with a manifest from which it can be made again
#[derive(Parser)]
#[command(after_help = "Example:\n  caext gen crafted --out sets/crafted")]
pub struct Args {
    #[command(subcommand)]
    family: Family,
    /// A new or empty folder; required
    #[arg(long, value_name = "DIR", global = true)]
    out: Option<PathBuf>,
}

#[derive(clap::Subcommand)]
enum Family {
    /// The paper's store chains, natively and with quantifiers; by default 205 pairs
    #[command(after_help = "Example:\n  caext gen crafted --index bv12 --middle 1 --out sets/large")]
    Crafted(CraftedArgs),
    /// Formulas that turn on whether stores can cover the index sort
    #[command(after_help = "Example:\n  caext gen cover --family hall,star --width 4,8 --out sets/cover")]
    Cover {
        /// The families to write [default: all]
        #[arg(long, value_delimiter = ',', value_parser = cover::FAMILIES.map(|family| family.0))]
        family: Vec<String>,
        /// Bits of the index sort
        #[arg(long, value_delimiter = ',', default_value = "3,4,5,6,8", value_parser = clap::value_parser!(u32).range(2..=20))]
        width: Vec<u32>,
        /// Chooses the lengths of chains and the spelling of constraints
        #[arg(long, default_value = "0")]
        seed: u64,
    },
    /// Random scripts, with the reference's answers as status
    #[command(after_help = "Example:\n  caext gen random --count 1000 --profile cvc5 --out sets/random")]
    Random {
        /// How many scripts
        #[arg(long, default_value = "100")]
        count: u64,
        /// What they are drawn from
        #[arg(long, default_value = "0")]
        seed: u64,
        /// Keep to what a solver accepts: z3, cvc5, bitwuzla, yices, mathsat; or small, or all
        #[arg(long, default_value = "all")]
        profile: String,
    },
    /// k-induction on BTOR2 models: for each k a base case and a step, in one incremental script
    #[command(after_help = "Example:\n  caext gen kind circuit.btor2 --depth 10 --out sets/kind")]
    Kind {
        /// BTOR2 files, or folders of them
        #[arg(required = true)]
        models: Vec<PathBuf>,
        /// The greatest k
        #[arg(long, short = 'k', default_value = "10")]
        depth: usize,
    },
    /// The quantifier-free subqueries that the reference meets on quantified scripts
    #[command(after_help = "Example:\n  caext gen mbqi sets/crafted/crafted-quantified --out sets/mbqi")]
    Mbqi {
        /// SMT-LIB files, or folders of them
        #[arg(required = true)]
        paths: Vec<PathBuf>,
        /// The most satisfiable subqueries of one file, and the most unsatisfiable ones
        #[arg(long, default_value = "1")]
        most: usize,
    },
    /// The set that a manifest describes; fails if any file comes out differently
    #[command(after_help = "Example:\n  caext gen again sets/crafted/manifest.json --out sets/copy")]
    Again {
        /// A manifest.json, or the folder that holds it
        manifest: PathBuf,
    },
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum ReadingName {
    /// All chains are equal to each other
    Chained,
    /// Each middle array stands under two chains
    Linked,
}

#[derive(clap::Args)]
struct CraftedArgs {
    /// Index sorts: bool, rm, bvWIDTH, fpEXPONENT.SIGNIFICAND, enumSIZE, optionWIDTH, recordSIZE.SIZE, int, real or list
    #[arg(long, value_name = "SORT", value_delimiter = ',')]
    index: Vec<Scalar>,
    /// Element sorts
    #[arg(long, value_name = "SORT", value_delimiter = ',', default_value = "bv8", requires = "index")]
    element: Vec<Scalar>,
    /// How the chains are joined
    #[arg(long, value_enum, value_delimiter = ',', default_value = "chained,linked", requires = "index")]
    reading: Vec<ReadingName>,
    /// Numbers of middle arrays
    #[arg(long, value_name = "M", value_delimiter = ',', default_value = "1", requires = "index")]
    middle: Vec<u16>,
    /// Stores beyond one for each index; below 0 is unsatisfiable
    #[arg(
        long,
        value_name = "N",
        value_delimiter = ',',
        default_value = "-1,0",
        allow_hyphen_values = true,
        requires = "index"
    )]
    spare: Vec<isize>,
    /// Each chain's length: 2 + M of them if chained, 2 + 2M if linked
    #[arg(long, value_name = "N", value_delimiter = ',', requires = "index", conflicts_with_all = ["middle", "spare"])]
    lengths: Vec<usize>,
}

pub fn run(args: Args) -> Result<ExitCode> {
    let out = args.out.ok_or_else(|| anyhow!("name the folder to write with `--out`"))?;
    let Family::Again { manifest } = &args.family else {
        return write(args.family, &out, own_arguments(), EDITION).map(|_| ExitCode::SUCCESS);
    };
    let original = Manifest::read(manifest)?;
    let parsed = Args::try_parse_from(["gen".to_owned()].iter().chain(&original.arguments));
    let family = parsed
        .map_err(|error| anyhow!("{}: cannot read its `arguments`: {}", manifest.display(), error.kind()))?
        .family;
    if write(family, &out, original.arguments, original.edition)?.files != original.files {
        bail!(
            "the files differ from the manifest's; it was written by caext {}, and its input files may have changed",
            original.caext
        );
    }
    Ok(ExitCode::SUCCESS)
}

/// The words after `gen`, without `--out`.
fn own_arguments() -> Vec<String> {
    let mut words = std::env::args_os().skip(2).map(|word| word.to_string_lossy().into_owned());
    let mut kept = Vec::new();
    while let Some(word) = words.next() {
        match word.as_str() {
            "--out" => drop(words.next()),
            _ => kept.extend((!word.starts_with("--out=")).then_some(word)),
        }
    }
    kept
}

fn write(family: Family, out: &Path, arguments: Vec<String>, edition: u32) -> Result<Manifest> {
    let mut writer = SetWriter::new(out, arguments, edition)?;
    match family {
        Family::Crafted(args) => args
            .formulas()?
            .iter()
            .flat_map(generated::encodings)
            .try_for_each(|(set, benchmark)| writer.add(set, &benchmark))?,
        Family::Cover { family, width, seed } => {
            let chosen = cover::FAMILIES
                .iter()
                .take(if edition == 1 { cover::FIRST_EDITION } else { cover::FAMILIES.len() })
                .zip(0..)
                .filter(|(entry, _)| family.is_empty() || family.iter().any(|name| name == entry.0));
            for ((name, ..), number) in chosen {
                for (width, sat) in width.iter().flat_map(|&width| [(width, true), (width, false)]) {
                    let bytes = entropy(seed, number << 8 | u64::from(width) << 1 | u64::from(sat));
                    cover::benchmark(name, width, sat, &mut Dice::new(&bytes))
                        .iter()
                        .try_for_each(|benchmark| writer.add("", benchmark))?;
                }
            }
        }
        Family::Random { count, seed, profile } => {
            let known = if edition == 1 { Features::FIRST_EDITION } else { Features::all() };
            let profile = caext_runners::solvers::profile(&profile)? & known;
            let make = if edition == 1 { generated::random } else { generated::portable_random };
            (0..count).try_for_each(|number| writer.add("", &make(seed, number, profile)))?;
        }
        Family::Kind { models, depth } => {
            from_files(&mut writer, models, &["btor2", "btor"], |stem, file| {
                let circuit = btor2::read(&file.text).map_err(|error| anyhow!("{}:{error}", file.name))?;
                let script = induction::unroll(&circuit, depth)
                    .map_err(|reason| anyhow!("{}: {reason}", file.name))?;
                // The first edition states `QF_ABV` even above constant arrays.
                let script = if edition == 1 { script } else { logic::fitting(script) };
                let description = format!(
                    "k-induction on {stem}: for each k from 0 to {depth}, the base case and then the step."
                );
                Ok(vec![Benchmark {
                    name: format!("{stem}-k{depth}"),
                    script,
                    description,
                    category: "industrial",
                    statuses: Vec::new(),
                    by_construction: false,
                }])
            })?
        }
        Family::Mbqi { paths, most } => from_files(&mut writer, paths, inputs::SMT_LIB, |stem, file| {
            Ok(generated::subqueries(stem, &file.script()?, most))
        })?,
        Family::Again { .. } => bail!("a manifest cannot name another manifest"),
    }
    let manifest = writer.finish()?;
    common::print(&format!("Wrote {} benchmarks to {}\n", manifest.files.len(), out.display()))?;
    Ok(manifest)
}

/// Adds what `make` gives for each file. A file that fails is named and passed over, unless all fail.
fn from_files(
    writer: &mut SetWriter,
    paths: Vec<PathBuf>,
    extensions: &[&str],
    make: impl Fn(&str, &common::Input) -> Result<Vec<Benchmark>>,
) -> Result<()> {
    let files = inputs::collect(&harness::sources(paths), extensions)?;
    let mut failures = 0;
    let of_file = |file: &Input| {
        let text = file.read().map_err(|error| anyhow!("{}: {error}", file.name))?;
        make(&inputs::stem(&file.name), &common::Input { name: file.name.clone(), text, session: None })
    };
    for file in &files {
        match of_file(file) {
            Ok(benchmarks) => benchmarks.iter().try_for_each(|benchmark| writer.add("", benchmark))?,
            Err(error) if failures + 1 == files.len() => return Err(error),
            Err(error) => {
                common::say(&format!("Passing over {error}"));
                failures += 1;
            }
        }
    }
    Ok(())
}

impl CraftedArgs {
    fn formulas(&self) -> Result<Vec<Crafted>> {
        if self.index.is_empty() {
            return Ok(crafted::default_set());
        }
        let mut formulas = Vec::new();
        for (&index, &element) in
            self.index.iter().flat_map(|index| self.element.iter().map(move |element| (index, element)))
        {
            for reading in &self.reading {
                let reading =
                    if let ReadingName::Chained = reading { Reading::Chained } else { Reading::Linked };
                if !self.lengths.is_empty() {
                    formulas.push(Crafted::new(reading, index, element, self.lengths.clone()));
                    continue;
                }
                let shapes = self
                    .middle
                    .iter()
                    .flat_map(|&middle| self.spare.iter().map(move |&spare| (middle, spare)));
                formulas.extend(shapes.map(|(middle, spare)| {
                    Crafted::near_boundary(reading, index, element, middle.into(), spare)
                }));
            }
        }
        formulas.into_iter().collect::<Result<_, _>>().map_err(|reason| anyhow!(reason))
    }
}
