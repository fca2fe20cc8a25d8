//! A whole script with its arrays written out element by element.

use caext_generators::logic;
use caext_reference::internal::{ExpandError, Expander};
use caext_smtlib::{Command, Op, Script};

/// The script without arrays. Each query keeps its answer, and `get-value` asks for an array's cells.
pub fn expanded(script: &Script) -> Result<Script, ExpandError> {
    let mut terms = script.terms.clone();
    let mut expander = Expander::default();
    let mut commands = Vec::new();
    for mut command in script.commands.iter().cloned() {
        let cells = command
            .terms()
            .iter()
            .map(|&term| expander.expand(&mut terms, term))
            .collect::<Result<Vec<_>, _>>()?
            .concat();
        match &mut command {
            Command::GetValue(asked) => *asked = cells,
            &mut Command::Declare(symbol) => {
                let sorts = terms.parameters(symbol).iter().copied().chain([terms.result(symbol)]);
                if sorts.clone().any(|sort| terms.array_parts(sort).is_some()) {
                    // Its parts are declared where it was, so that they have the same scope.
                    let constant =
                        terms.parameters(symbol).is_empty().then(|| terms.make(Op::Apply(symbol), &[]));
                    let cells = constant
                        .and_then(|constant| expander.expand(&mut terms, constant).ok())
                        .unwrap_or_default();
                    commands
                        .extend(cells.iter().filter_map(|&cell| terms.symbol(cell)).map(Command::Declare));
                    continue;
                }
            }
            other => other.terms_mut().copy_from_slice(&cells),
        }
        commands.push(command);
    }
    Ok(logic::any(Script::new(terms, commands)))
}
