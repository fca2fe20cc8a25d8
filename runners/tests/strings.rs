//! The reference and the evaluator share no code for strings and sequences, so each checks the other.

use std::time::Duration;

use caext_generators::random::Features;
use caext_generators::{Dice, entropy, strings};
use caext_reference::{Options, Solver};
use caext_runners::judge::certify;
use caext_smtlib::{Script, Status};

fn status(script: &Script, is_plain: bool) -> Option<Status> {
    let mut options = Options::default();
    (options.plain, options.effort) = (is_plain, Some(200));
    Solver::solve(&mut script.terms.clone(), &script.roots(), options).unwrap().status()
}

#[test]
fn the_reference_folds_ground_terms_to_the_values_of_the_evaluator() {
    for (op, seed) in strings::operators().into_iter().zip(0..) {
        let script = strings::disagreement(op, seed, 60);
        assert_eq!(
            [false, true].map(|is_plain| status(&script, is_plain)),
            [Some(Status::Unsat); 2],
            "{script}"
        );
        let few = strings::disagreement(op, seed, 6);
        certify::checked(&few, 0, Duration::from_secs(60)).unwrap_or_else(|error| panic!("{few}: {error}"));
    }
}

#[test]
fn the_reference_never_refutes_a_planted_model() {
    for number in 0..300 {
        let script = strings::benchmark(&mut Dice::new(&entropy(3, number)), Features::all()).script;
        assert_ne!(status(&script, number % 2 == 0), Some(Status::Unsat), "{script}");
    }
}
