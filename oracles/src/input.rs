//! From bytes to a random script. The same bytes always give the same script.

use caext_generators::random::Features;
use caext_generators::{Dice, random};
use caext_smtlib::Script;

/// The script that the bytes stand for, and the dice that are left for the check. Most scripts keep to
/// sorts that all engines can handle.
pub fn script_of(bytes: &[u8], required: Features) -> (Script, Dice<'_>) {
    let (own, rest) = split(bytes);
    let mut dice = Dice::new(&rest);
    let features = draw_features(&mut dice);
    (random::script(&mut dice, features | required), Dice::new(own))
}

/// The features that the bytes draw for their script.
pub fn features_of(bytes: &[u8]) -> Features {
    draw_features(&mut Dice::new(&split(bytes).1))
}

/// The bytes for the check, and those for the script.
fn split(bytes: &[u8]) -> (&[u8], Vec<u8>) {
    let (own, rest) = bytes.split_at(bytes.len().min(32));
    // A short input goes on with bytes that follow from it, or libFuzzer would see only the simplest scripts.
    let seed = bytes.iter().fold(0u64, |hash, &byte| hash.wrapping_mul(0x0100_0000_01b3) ^ u64::from(byte));
    (own, [rest, &caext_generators::entropy(seed, 0)].concat())
}

fn draw_features(dice: &mut Dice) -> Features {
    let allowed = if dice.one_in(4) { Features::all() } else { Features::SMALL };
    allowed.draw(dice) - Features::INCREMENTAL
}
