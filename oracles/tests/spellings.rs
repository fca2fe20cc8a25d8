//! The oracle of spellings on seeded bytes. `CAEXT_FULL_TESTS=1` gives the test its full length.

use caext_generators::random::Features;
use caext_generators::spelling::{Spellings, spelled};
use caext_generators::{Dice, entropy};
use caext_oracles as oracles;
use rayon::prelude::*;

#[test]
fn every_spelling_means_the_same() {
    let count = if std::env::var_os("CAEXT_FULL_TESTS").is_some() { 10_000 } else { 500 };
    let check = |number| {
        oracles::spellings(&entropy(11, number)).map_err(|failure| format!("input {number}: {failure}"))
    };
    let outcomes: Result<Vec<bool>, _> = (0..count).into_par_iter().map(check).collect();
    let decided = outcomes.unwrap_or_else(|failure| panic!("{failure}")).into_iter().filter(|&is| is).count();
    println!("{decided} of {count} decided");
    assert!(decided as u64 * 100 >= count * 95, "{decided} of {count} decided");
}

#[test]
fn spellings_use_each_form_that_is_allowed_and_no_other() {
    let texts = |spellings| {
        let text = |number| {
            let script = oracles::script_of(&entropy(12, number), Features::DATATYPES).0;
            spelled(&mut Dice::new(&entropy(13, number)), &script, spellings)
        };
        (0..300).map(text).collect::<String>()
    };
    let (fewest, all) = (texts(Spellings::empty()), texts(Spellings::all()));
    for form in ["(let ", "(define-fun ", "(define-sort ", "(match ", ":named", "(_ bv", ";\n", "x!0"] {
        assert!(fewest.contains(form), "{form}");
    }
    for form in ["(pop 1)", "(par ", "(as v", ":note", "|select|", "|a b|", "|let|"] {
        assert!(all.contains(form) && !fewest.contains(form), "{form}");
    }
}
