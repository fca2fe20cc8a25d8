//! Scripts with one slip in them. A solver may refuse them or take them as it likes, but must not crash.
//!
//! The parentheses stay balanced, so a solver reads each command to its end and the queries can be counted.

use caext_smtlib::sexp::{self, Sexp};

use crate::Dice;

/// What a part of a command may be replaced with: things that belong elsewhere, and numbers past the limits
/// of machine words.
const STRAYS: &[&str] = &[
    "()",
    "0",
    "1",
    "4294967296",
    "18446744073709551616",
    "1.5",
    "#b0",
    "#xff",
    "\"\"",
    "||",
    ":named",
    "_",
    "!",
    "as",
    "let",
    "true",
    "RNE",
    "Bool",
    "Array",
    "(_ BitVec 0)",
    "(_ FloatingPoint 1 1)",
    "(_ bv2 1)",
    "(_ extract 0 1)",
    "(_ repeat 0)",
    "(as const Bool)",
    "(let () true)",
    "(! true)",
    "unknown_name",
];

/// The text with one part of one command dropped, repeated, moved or replaced. It may still be well-formed.
pub fn malform(dice: &mut Dice, text: &str) -> String {
    let trees = sexp::read_all(text).unwrap_or_default();
    let commands =
        Vec::from_iter(trees.iter().map(|tree| tree.root(text)).filter(|own| own.items().len() > 1));
    let Some(command) = dice.try_pick(&commands) else { return text.into() };
    // Assertions have most of the parts, and declarations most of the kinds of parts.
    let all = Vec::from_iter(commands.iter().flat_map(|&command| parts_of(command)));
    let part = if dice.one_in(3) { dice.pick(&parts_of(command)) } else { dice.pick(&all) };
    let own = part.text();
    let slip = match dice.below(8) {
        0 => String::new(),
        1 => format!("{own} {own}"),
        2 => format!("({own})"),
        3 if part.is_list() => Vec::from_iter(part.items().into_iter().map(Sexp::text)).join(" "),
        3 | 4 if let Ok(number) = own.parse::<u32>() => {
            dice.pick(&[0, number.saturating_sub(1), number.saturating_add(1)]).to_string()
        }
        3..6 => dice.pick(&all).text().into(),
        _ => dice.pick(STRAYS).into(),
    };
    [&text[..part.span().start], &slip, &text[part.span().end..]].join(" ")
}

/// All but the command itself and its name.
fn parts_of(command: Sexp) -> Vec<Sexp> {
    command.descendants().skip(2).collect()
}

#[cfg(test)]
mod tests {
    use caext_smtlib::Script;

    use super::*;
    use crate::entropy;
    use crate::random::{self, Features};

    #[test]
    fn most_scripts_become_ill_formed_and_all_keep_their_commands() {
        let mut ill_formed = 0;
        for number in 0..300 {
            let bytes = entropy(0, number);
            let mut dice = Dice::new(&bytes);
            let features = Features::all().draw(&mut dice);
            let text = random::script(&mut dice, features).to_string();
            let malformed = malform(&mut dice, &text);
            let count = |text| sexp::read_all(text).unwrap().len();
            assert_eq!(count(&malformed), count(&text), "{malformed}");
            ill_formed += usize::from(Script::parse(&malformed).is_err());
        }
        assert!(ill_formed > 200, "{ill_formed}");
    }
}
