//! Whatever a solver prints as a model can be judged, and a valid one is never refuted.

use caext_reference::Engine;
use caext_runners::judge::assert_back;
use caext_smtlib::{Model, Script, Status, Validity};

use crate::outcome::{Checked, agree, failure};
use crate::solving::{options, solve};

/// The bytes are a script, then a line `;model`, then what a solver printed. Reading and judging the
/// model never panics, and the reference never refutes a script that has a valid one.
pub fn models(bytes: &[u8]) -> Checked {
    let text = String::from_utf8_lossy(bytes);
    let Some((Ok(mut script), printed)) =
        text.split_once("\n;model\n").map(|(script, model)| (Script::parse(script), model))
    else {
        return Ok(());
    };
    let Some(query) = script.queries().last() else { return Ok(()) };
    let Ok(model) = Model::read(printed, &mut script, &query) else { return Ok(()) };
    let deadline = std::time::Instant::now() + std::time::Duration::from_secs(1);
    let (validity, model) = model.check_and_complete(&script.terms, &query.assertions, Some(deadline));
    if validity == Validity::Valid {
        let fixed = Script::parse(&assert_back::by_values(&script.terms, &query.assertions, &model, true))
            .map_err(failure)?;
        let mut options = options(Engine::Caext);
        options.timeout = Some(std::time::Duration::from_secs(1));
        agree(&[
            ("the model", Some(Status::Sat)),
            ("the reference", solve(&fixed.terms, &fixed.roots(), options)?),
        ])?;
    }
    Ok(())
}
