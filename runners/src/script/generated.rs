//! The benchmarks that caext makes itself, with the reference's answers. They are the same on every machine.

use std::collections::BTreeSet;

use caext_generators::crafted::{Crafted, Reading};
use caext_generators::random::Features;
use caext_generators::{Benchmark, Dice, Scalar, crafted, encode, entropy, random};
use caext_reference::internal::solve_with_subqueries;
use caext_reference::{Options, Solver};
use caext_smtlib::{Op, Script, Status, Terms};
use serde::{Deserialize, Serialize};

use crate::base::{Error, Result};
use crate::script::inputs::{Content, Input};

/// The reference's effort on each query. Unlike a time limit, it gives the same set on every machine.
const EFFORT: u32 = 300;

/// A crafted formula in both encodings, each with the name of its set.
pub fn encodings(crafted: &Crafted) -> [(&'static str, Benchmark); 2] {
    let [native, other] = [(); 2].map(|()| crafted.benchmark());
    [
        ("crafted-native", native),
        ("crafted-quantified", Benchmark { script: encode::quantified(&other.script), ..other }),
    ]
}

/// Sets that a run makes for itself, in memory.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum BuiltIn {
    /// Small crafted formulas in both encodings, and some random ones.
    Quick,
    /// The whole crafted set in both encodings.
    Crafted,
    /// Crafted formulas in both encodings, over these index sorts and with these numbers of middle arrays.
    Sized { index: Vec<String>, middle: Vec<u16> },
}

impl BuiltIn {
    pub(crate) fn inputs(&self) -> Result<Vec<Input>> {
        let benchmarks = match self {
            Self::Quick => {
                let small = crafted::default_set().into_iter().take(90).step_by(4);
                let features = Features::SMALL - Features::DECLARED_SORTS;
                let randoms = (0..20).map(|number| ("random", random(0, number, features)));
                return Ok(small.flat_map(|one| encodings(&one)).chain(randoms).map(input).collect());
            }
            Self::Crafted => crafted::default_set(),
            Self::Sized { index, middle } => sized(index, middle).map_err(Error::Refused)?,
        };
        Ok(in_order_for_shards(&benchmarks))
    }
}

fn input((set, benchmark): (&str, Benchmark)) -> Input {
    Input {
        set: set.into(),
        name: format!("{}.smt2", benchmark.name),
        content: Content::Text(benchmark.text()),
    }
}

/// For each size and reading, the formula whose stores just cover the index sort, and the one that lacks a store.
fn sized(indices: &[String], middles: &[u16]) -> std::result::Result<Vec<Crafted>, String> {
    let element: Scalar = "bv8".parse()?;
    let mut formulas = Vec::new();
    for index in BTreeSet::from_iter(indices) {
        for &middle in BTreeSet::from_iter(middles) {
            for reading in [Reading::Chained, Reading::Linked] {
                for spare in [-1, 0] {
                    formulas.push(Crafted::near_boundary(
                        reading,
                        index.parse()?,
                        element,
                        middle.into(),
                        spare,
                    )?);
                }
            }
        }
    }
    Ok(formulas)
}

/// A shard takes every N-th benchmark. Those of like cost are put side by side, so that each gets its share.
fn in_order_for_shards(formulas: &[Crafted]) -> Vec<Input> {
    let with_rank = |(set, benchmark): (&'static str, Benchmark)| {
        let is_sat = benchmark.statuses == [Some(Status::Sat)];
        ((set, is_sat, benchmark.script.terms.count()), input((set, benchmark)))
    };
    let mut ranked: Vec<_> = formulas.iter().flat_map(encodings).map(with_rank).collect();
    ranked.sort_by_key(|(rank, _)| *rank);
    ranked.into_iter().map(|(_, input)| input).collect()
}

fn options() -> Options {
    let mut options = Options::default();
    options.effort = Some(EFFORT);
    options
}

fn status(terms: &mut Terms, assertions: &[caext_smtlib::Term]) -> Option<Status> {
    Solver::solve(terms, assertions, options()).ok()?.status()
}

/// A random script, with the reference's answers as its statuses.
pub fn random(seed: u64, number: u64, profile: Features) -> Benchmark {
    answered(drawn(&entropy(seed, number), profile), seed, number)
}

/// Like [`random()`], but a solver that takes only values as defaults accepts the text as it is.
pub fn portable_random(seed: u64, number: u64, profile: Features) -> Benchmark {
    const ATTEMPT_SHIFT: u32 = 48;
    let mut attempt = 0;
    loop {
        let script = drawn(&entropy(seed, number ^ attempt << ATTEMPT_SHIFT), profile);
        if profile.contains(Features::SYMBOLIC_DEFAULTS) || !has_compound_default(&script) {
            return answered(script, seed, number);
        }
        attempt += 1;
    }
}

fn drawn(bytes: &[u8], profile: Features) -> Script {
    let mut dice = Dice::new(bytes);
    let features = profile.draw(&mut dice);
    random::script(&mut dice, features)
}

/// Some solvers take neither `(- 1)` for a value, nor the name that the printer may give to an array.
fn has_compound_default(script: &Script) -> bool {
    let terms = &script.terms;
    let constants = terms.subterms(&script.roots()).into_iter();
    let constants = constants.filter(|&term| matches!(terms.op(term), Op::ConstArray(_)));
    let mut defaults = constants.map(|constant| terms.args(constant)[0]);
    defaults.any(|default| terms.is_array(default) || terms.term_text(default).starts_with("(-"))
}

fn answered(script: Script, seed: u64, number: u64) -> Benchmark {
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
    let mut terms = script.terms.clone();
    let mut options = options();
    let mut found = Vec::new();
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
