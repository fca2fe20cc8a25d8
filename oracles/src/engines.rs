//! All ways of solving one script agree.

use caext_generators::random::Features;
use caext_generators::{Dice, encode, transform};
use caext_reference::{Engine, Options};
use caext_runners::judge::certify;
use caext_runners::judge::certify::Uncertified;
use caext_runners::script::without_arrays;
use caext_smtlib::{Script, Status};

use crate::input::script_of;
use crate::outcome::{Checked, agree, failure};
use crate::solving::{BRIEF, options, plain_options, solve};

/// A way to test the main engine's answer.
#[derive(Clone, Copy)]
enum Opinion {
    Expand,
    Enumerate,
    Plain,
    Equivalent,
    Certificate,
}

/// How long a solver may take. Most of the time goes to the few scripts that it cannot decide.
#[derive(Clone, Copy)]
enum Patience {
    Full,
    Short,
}

impl Patience {
    fn divisor(self) -> u32 {
        match self {
            Self::Full => 1,
            Self::Short => 5,
        }
    }

    fn ask(self, script: &Script, mut options: Options) -> Checked<Option<Status>> {
        options.effort = options.effort.map(|effort| effort / self.divisor());
        solve(&script.terms, &script.roots(), options)
    }
}

const OPINIONS: [Opinion; 5] =
    [Opinion::Expand, Opinion::Enumerate, Opinion::Plain, Opinion::Equivalent, Opinion::Certificate];

/// The three engines agree, and so do the plain calculus and an equivalent script. Each `sat` has been
/// checked by the evaluator, and each `unsat` is certified if that is quick. Returns the answers of the three engines.
pub fn engines(bytes: &[u8]) -> Checked<[Option<Status>; 3]> {
    let (script, mut dice) = script_of(bytes, Features::empty());
    let first = Patience::Full.ask(&script, options(Engine::Caext))?;
    let mut answers = vec![("caext", first)];
    for opinion in OPINIONS {
        answers.push((opinion.name(), opinion.on(&script, first, Patience::Full, &mut dice)?));
    }
    agree(&answers).map(|()| [0, 1, 2].map(|engine| answers[engine].1))
}

/// One of the comparisons of [`engines`], chosen by the bytes. A guided fuzzer gains more from five inputs than from
/// five comparisons, and still tries the others on a script that it keeps.
///
/// Only `unsat` is always compared. A `sat` comes with a model that the evaluator has accepted, so a comparison can
/// show a fault only in the other engine.
pub fn two_engines(bytes: &[u8]) -> Checked {
    let (script, mut dice) = script_of(bytes, Features::empty());
    let first = Patience::Short.ask(&script, options(Engine::Caext))?;
    let (opinion, is_sampled) = (dice.pick(&OPINIONS), dice.one_in(8));
    if first != Some(Status::Unsat) && !is_sampled {
        return Ok(());
    }
    agree(&[("caext", first), (opinion.name(), opinion.on(&script, first, Patience::Short, &mut dice)?)])
}

impl Opinion {
    fn name(self) -> &'static str {
        match self {
            Self::Expand => "expand",
            Self::Enumerate => "enumerate",
            Self::Plain => "plain",
            Self::Equivalent => "equivalent",
            Self::Certificate => "certificate",
        }
    }

    fn on(
        self,
        script: &Script,
        first: Option<Status>,
        patience: Patience,
        dice: &mut Dice,
    ) -> Checked<Option<Status>> {
        match self {
            Self::Expand => patience.ask(script, options(Engine::Expand)),
            Self::Enumerate => patience.ask(script, options(Engine::Enumerate)),
            Self::Plain => patience.ask(script, plain_options()),
            Self::Equivalent => ask_equivalent(script, patience, dice),
            Self::Certificate if first != Some(Status::Unsat) => Ok(None),
            Self::Certificate => match certify::checked(script, 0, BRIEF / patience.divisor()) {
                Ok(_) => Ok(first),
                Err(Uncertified::Unknown) => Ok(None),
                Err(reason) => Err(failure(format!("`unsat` has no certificate: {reason}"))),
            },
        }
    }
}

fn ask_equivalent(script: &Script, patience: Patience, dice: &mut Dice) -> Checked<Option<Status>> {
    match dice.below(3) {
        0 => patience.ask(&transform::equivalent(dice, script, Features::all()), options(Engine::Caext)),
        1 => {
            let mut options = options(Engine::Caext);
            options.no_roc_recognition = true;
            patience.ask(&encode::quantified(script), options)
        }
        _ => without_arrays::expanded(script)
            .ok()
            .filter(|script| script.terms.count() < 1500)
            .map_or(Ok(None), |script| patience.ask(&script, plain_options())),
    }
}
