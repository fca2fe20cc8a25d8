//! The certificate checker accepts no proof of a satisfiable script.

use caext_generators::random::Features;
use caext_generators::{Dice, mutate};
use caext_reference::Engine;
use caext_runners::judge::certify;
use caext_smtlib::{Command, Op, Script, Status, Term, sexp};

use crate::input::script_of;
use crate::outcome::{Checked, ensure};
use crate::solving::{BRIEF, options, solve};

/// A certificate for an unsatisfiable script is not accepted for a satisfiable one near it, however it
/// is damaged to fit. Returns whether there was such a pair to try.
pub fn certificates(bytes: &[u8]) -> Checked<bool> {
    let (script, mut dice) = script_of(bytes, Features::empty());
    let status = |script: &Script| solve(&script.terms, &script.roots(), options(Engine::Caext));
    let Ok(Some(certificate)) = status(&script).map(|status| {
        status
            .filter(|&status| status == Status::Unsat)
            .and_then(|_| certify::checked(&script, 0, BRIEF).ok())
    }) else {
        return Ok(false);
    };

    let text = certify::file(&[certificate]);
    let names = script.terms.subterms(&script.roots());
    let constants: Vec<Term> = names.into_iter().filter(|&term| script.terms.is_constant(term)).collect();
    let mut other = if dice.one_in(2) { mutate(&mut dice, &script, Features::SMALL) } else { script.clone() };
    if let Some(position) = dice.try_pick(
        &(0..other.commands.len())
            .filter(|&n| matches!(other.commands[n], Command::Assert(..)))
            .collect::<Vec<_>>(),
    ) {
        other.commands.remove(position);
    }
    if status(&other)? != Some(Status::Sat) {
        return Ok(false);
    }
    let name = |term: &Term| {
        if let Op::Apply(symbol) = script.terms.op(*term) { script.terms.name(symbol) } else { "" }
    };
    let words: Vec<&str> = constants
        .iter()
        .map(name)
        .chain(["true", "false", "CongC", "Roc", "CongR", "CoverCount", "CoverElement", "DisEq"])
        .collect();
    let pattern = caext_generators::entropy(dice.below(1 << 16) as u64, 0);
    let mut dice = Dice::new(&pattern);
    for _ in 0..12 {
        let damaged = without_rejected(
            &other,
            (0..=dice.below(3)).fold(text.clone(), |text, _| damage(&mut dice, &text, &words)),
        );
        for mut claim in caext_certificate::check(&other, &damaged).unwrap_or_default() {
            ensure(certify::residue_status(&mut claim, BRIEF) != Some(Status::Unsat), || {
                format!("accepted for the satisfiable\n{other}\nthe certificate\n{damaged}")
            })?;
        }
    }
    Ok(true)
}

/// The certificate without the commands that the checker rejects, so that all that it accepts is tested.
fn without_rejected(script: &Script, mut text: String) -> String {
    while let Err(error) = caext_certificate::check(script, &text) {
        let spans = sexp::read_all(&text).unwrap_or_default().into_iter().map(|tree| tree.root(&text).span());
        let Some(command) = { spans }.find(|span| span.contains(&error.span.start)) else { break };
        text.replace_range(command, "");
    }
    text
}

/// Drops a part such as a condition, changes a word such as an index, or asserts a part on its own.
fn damage(dice: &mut Dice, text: &str, words: &[&str]) -> String {
    let trees = sexp::read_all(text).unwrap_or_default();
    let commands = trees
        .iter()
        .map(|tree| tree.root(text))
        .filter(|command| matches!(command.head(), Some("assert" | "define-fun")));
    let parts: Vec<_> = commands.flat_map(|command| command.descendants().skip(2)).collect();
    let (Some(part), Some(other)) = (dice.try_pick(&parts), dice.try_pick(&parts)) else {
        return text.into();
    };
    let replacement = match dice.below(5) {
        0 | 1 => "",
        2 => dice.pick(words),
        3 => other.text(),
        _ => {
            return text.replacen(
                "(check-sat)",
                &format!(
                    "(assert (! (not {}) :rule {} :path ({})))\n(check-sat)",
                    part.text(),
                    dice.pick(words),
                    other.text()
                ),
                1,
            );
        }
    };
    [&text[..part.span().start], replacement, &text[part.span().end..]].concat()
}
