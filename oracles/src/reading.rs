//! Reading never panics, and printing loses nothing.

use caext_generators::mutate;
use caext_generators::random::Features;
use caext_reference::Engine;
use caext_reference::internal::Session;
use caext_runners::script::{Dialect, TestCase};
use caext_smtlib::{Command, Script, Tolerance, sexp, source};

use crate::input::script_of;
use crate::outcome::{Checked, agree, ensure, failure};
use crate::solving::{options, solve};

/// Any bytes are read or refused without a panic, and what is read can be printed and read again.
pub fn reader(bytes: &[u8]) -> Checked {
    const MOST_BITS: u32 = 64;
    let Ok(text) = source::decode(bytes) else { return Ok(()) };
    if let Ok(case) = TestCase::new(text.clone()) {
        case.render(&Dialect::standard(true), |_| true);
    }
    let script = match Script::parse(&text).or_else(|_| Script::parse_tolerantly(&text)) {
        Ok(script) => script,
        Err(error) => {
            return ensure(error.position(&text).0 <= text.lines().count() + 1, || {
                "the error is outside the text".into()
            });
        }
    };
    Script::parse(&script.to_string())
        .map_err(|error| failure(format!("cannot read what was printed: {error}")))?;
    // Wide sorts would only make the fuzzer wait.
    let is_narrow = |sort| match script.terms.kind(sort) {
        caext_smtlib::SortKind::BitVec(width) => width <= MOST_BITS,
        caext_smtlib::SortKind::Float(e, s) => e + s <= MOST_BITS,
        _ => true,
    };
    let has_few_levels = script.commands.iter().all(|command| !matches!(command, Command::Push(100..)));
    if has_few_levels && script.terms.sorts_in(&script.roots()).into_iter().all(is_narrow) {
        let mut session = Session::new(options(Engine::Caext), Tolerance::AnyExtension);
        for tree in sexp::read_all(&text).unwrap_or_default().iter().take(script.commands.len()) {
            let error = session
                .run(tree.root(&text))
                .err()
                .filter(|error| error.message.starts_with("internal error"));
            error.map_or(Ok(()), |error| Err(failure(error)))?;
        }
    }
    Ok(())
}

/// A printed script reads back as one that prints alike and has the same answers. Returns whether there was
/// a query, and each had an answer in both scripts.
pub fn round_trip(bytes: &[u8]) -> Checked<bool> {
    let (script, mut dice) = script_of(bytes, Features::INCREMENTAL);
    let script = if dice.one_in(2) { mutate(&mut dice, &script, Features::SMALL) } else { script };
    let read = Script::parse(&script.to_string()).map_err(failure)?;
    let again = Script::parse(&read.to_string()).map_err(failure)?;
    let count = |script: &Script| {
        script
            .commands
            .iter()
            .filter(|command| !matches!(command, Command::Declare(_) | Command::Define))
            .count()
    };
    ensure(count(&again) == count(&script), || "commands were lost".into())?;
    let mut decided = Vec::new();
    for (written, copy) in script.queries().zip(again.queries()) {
        let first = solve(&script.terms, &written.assertions, options(Engine::Caext))?;
        let second = solve(&again.terms, &copy.assertions, options(Engine::Caext))?;
        agree(&[("written", first), ("read", second)])?;
        decided.push(first.is_some() && second.is_some());
    }
    Ok(!decided.is_empty() && !decided.contains(&false))
}
