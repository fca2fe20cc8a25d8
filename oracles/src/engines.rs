//! All ways of solving one script agree.

use caext_generators::random::Features;
use caext_generators::{encode, transform};
use caext_reference::{Engine, Options};
use caext_runners::judge::certify;
use caext_runners::judge::certify::Uncertified;
use caext_runners::script::without_arrays;
use caext_smtlib::{Script, Status};

use crate::input::script_of;
use crate::outcome::{Checked, agree, failure};
use crate::solving::{BRIEF, options, plain_options, solve};

/// The three engines agree, and so do the plain calculus and an equivalent script. Each `sat` has been
/// checked by the evaluator, and each `unsat` is certified if that is quick. Returns the answers of the three engines.
pub fn engines(bytes: &[u8]) -> Checked<[Option<Status>; 3]> {
    let (script, mut dice) = script_of(bytes, Features::empty());
    let ask = |script: &Script, options: Options| solve(&script.terms, &script.roots(), options);
    let [caext, expand, enumerate] =
        [Engine::Caext, Engine::Expand, Engine::Enumerate].map(|engine| ask(&script, options(engine)));
    let three = [caext?, expand?, enumerate?];
    if three[0] == Some(Status::Unsat)
        && let Err(reason @ (Uncertified::Failed(_) | Uncertified::Satisfiable)) =
            certify::checked(&script, 0, BRIEF)
    {
        return Err(failure(format!("`unsat` has no certificate: {reason}")));
    }
    let plain = ask(&script, plain_options())?;
    let equivalent = match dice.below(3) {
        0 => ask(&transform::equivalent(&mut dice, &script, Features::all()), options(Engine::Caext))?,
        1 => {
            let mut options = options(Engine::Caext);
            options.no_roc_recognition = true;
            ask(&encode::quantified(&script), options)?
        }
        _ => without_arrays::expanded(&script)
            .ok()
            .filter(|script| script.terms.count() < 1500)
            .map_or(Ok(None), |script| ask(&script, plain_options()))?,
    };
    agree(&[
        ("caext", three[0]),
        ("expand", three[1]),
        ("enumerate", three[2]),
        ("plain", plain),
        ("equivalent", equivalent),
    ])
    .map(|()| three)
}
