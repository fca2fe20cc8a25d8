//! How many of a campaign's random formulas the reference decides in a second, on one core and in
//! process: from the text, through a new solver, to an answer whose model has been checked.

use std::time::Instant;

use caext_generators::random::{self, Features};
use caext_generators::{Dice, entropy};
use caext_reference::{Options, Solver};
use caext_smtlib::Script;

/// The allocator of the `caext` command.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const COUNT: u64 = 10_000;

fn main() {
    let quantifier_free = Features::SMALL - Features::QUANTIFIERS - Features::INCREMENTAL;
    for (name, profile) in [
        ("small sorts, no quantifiers", quantifier_free),
        ("every feature", Features::all() - Features::INCREMENTAL),
    ] {
        let text = |number| {
            let bytes = entropy(0, number);
            let mut dice = Dice::new(&bytes);
            let features = profile.draw(&mut dice);
            random::script(&mut dice, features).to_string()
        };
        let texts: Vec<String> = (0..COUNT).map(text).collect();
        let is_decided = |text: &&String| {
            let (mut script, mut options) =
                (Script::parse(text).expect("a generated script"), Options::default());
            options.effort = Some(100);
            let roots = script.roots();
            Solver::solve(&mut script.terms, &roots, options).expect("no internal error").status().is_some()
        };
        let start = Instant::now();
        let decided = texts.iter().filter(is_decided).count();
        println!(
            "{name}: {decided} of {COUNT} decided, {:.0} a second",
            decided as f64 / start.elapsed().as_secs_f64()
        );
    }
}
