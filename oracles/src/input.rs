//! From bytes to a random script. The same bytes always give the same script.

use caext_generators::random::Features;
use caext_generators::{BLOCK, Dice, entropy, random};
use caext_smtlib::Script;

/// The length of a new input. Few scripts use more.
const INPUT_BYTES: usize = 1024;
/// The first bytes of an input are for the choices of the check, and the rest for the script.
const FOR_THE_CHECK: usize = 32;

/// The script that the bytes stand for, and the dice that are left for the check. Most scripts keep to
/// sorts that all engines can handle. Where the bytes end, the script takes its simplest form.
pub fn script_of(bytes: &[u8], required: Features) -> (Script, Dice<'_>) {
    let (own, rest) = bytes.split_at(bytes.len().min(FOR_THE_CHECK));
    let mut dice = Dice::in_blocks(rest);
    let features = draw_features(&mut dice);
    (random::script(&mut dice, features | required), Dice::new(own))
}

/// The features that the bytes draw for their script.
pub fn features_of(bytes: &[u8]) -> Features {
    draw_features(&mut Dice::new(&bytes[bytes.len().min(FOR_THE_CHECK)..]))
}

/// Changes an input for a guided fuzzer, in a way that `seed` chooses.
///
/// A byte stays in its place, because each part of a script draws from its own blocks. A change to bytes that
/// the script does not use would only repeat a check, so another is tried.
pub fn mutated(bytes: &[u8], required: Features, seed: u64) -> Vec<u8> {
    let script = |bytes: &[u8]| script_of(bytes, required).0;
    let (noise, choices) = (entropy(seed, 0), entropy(seed, 1));
    let mut dice = Dice::new(&choices);
    if bytes.len() < FOR_THE_CHECK + BLOCK || dice.one_in(5) {
        return noise[..INPUT_BYTES].to_vec();
    }
    let (before, mut reach) = (script(bytes), bytes.len().min(INPUT_BYTES) - FOR_THE_CHECK);
    loop {
        let start = FOR_THE_CHECK + dice.below(reach);
        let end = INPUT_BYTES.min(start + dice.pick(&[1, 1, 1, 1, 2, 4, 16, BLOCK, INPUT_BYTES]));
        let mut changed = bytes.to_vec();
        changed.resize(changed.len().max(end), 0);
        changed[start..end].copy_from_slice(&noise[start..end]);
        if dice.one_in(4) {
            changed[..FOR_THE_CHECK].copy_from_slice(&noise[..FOR_THE_CHECK]);
        }
        // The bytes that are used come first.
        reach = reach * 7 / 8;
        if reach < BLOCK || !are_alike(&script(&changed), &before) {
            return changed;
        }
    }
}

/// Whether two scripts were built in the same way, which is quicker to tell than whether they print alike.
fn are_alike(left: &Script, right: &Script) -> bool {
    let (ours, theirs) = (&left.terms, &right.terms);
    left.commands == right.commands
        && ours.count() == theirs.count()
        && ours.subterms(&left.roots()).into_iter().all(|term| {
            (ours.op(term), ours.args(term), ours.value(term))
                == (theirs.op(term), theirs.args(term), theirs.value(term))
                && ours.kind(ours.sort(term)) == theirs.kind(theirs.sort(term))
        })
}

fn draw_features(dice: &mut Dice) -> Features {
    let allowed = if dice.one_in(4) { Features::all() } else { Features::SMALL };
    allowed.draw(dice) - Features::INCREMENTAL
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lines(bytes: &[u8]) -> Vec<String> {
        // Constants are numbered in order, so one more of them renames all that follow.
        let text =
            script_of(bytes, Features::empty()).0.to_string().replace(|c: char| c.is_ascii_digit(), "");
        text.lines().filter(|line| line.starts_with("(assert")).map(String::from).collect()
    }

    #[test]
    fn a_mutation_changes_a_script_and_keeps_more_of_it_than_chance() {
        let (mut changed, mut kept, mut by_chance) = (0, 0, 0);
        for number in 0..300 {
            let bytes = &entropy(1, number)[..INPUT_BYTES];
            let mutant = mutated(bytes, Features::empty(), number);
            let [before, after] =
                [bytes, &mutant].map(|bytes| script_of(bytes, Features::empty()).0.to_string());
            let shared =
                |other: &[u8]| lines(bytes).iter().filter(|line| lines(other).contains(line)).count();
            changed += usize::from(before != after);
            kept += shared(&mutant);
            by_chance += shared(&entropy(2, number));
        }
        assert!(changed > 200 && kept > 4 * by_chance, "{changed} changed, {kept} against {by_chance}");
    }

    #[test]
    fn more_bytes_give_larger_scripts() {
        let size = |length: usize| -> usize {
            (0..100)
                .map(|number| script_of(&entropy(3, number)[..length], Features::empty()).0.terms.count())
                .sum()
        };
        assert!(size(0) < size(128) && size(128) < size(INPUT_BYTES));
    }
}
