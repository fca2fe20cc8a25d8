//! The benchmarks that caext makes itself, with the reference's answers. They are the same on every machine.

use caext_generators::crafted::Crafted;
use caext_generators::random::Features;
use caext_generators::{Benchmark, Dice, crafted, encode, entropy, random};
use caext_reference::internal::solve_with_subqueries;
use caext_reference::{Options, Solver};
use caext_smtlib::{Script, Status, Terms};
use serde::{Deserialize, Serialize};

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
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum BuiltIn {
    /// Small crafted formulas in both encodings, and some random ones.
    Quick,
    /// The whole crafted set in both encodings.
    Crafted,
}

impl BuiltIn {
    pub(crate) fn inputs(self) -> Vec<Input> {
        let mut crafted = crafted::default_set();
        let mut randoms = 0;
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
