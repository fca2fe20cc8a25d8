//! The formulas of another source that meet the campaign's focus.

use caext_generators::{Dice, entropy};
use caext_smtlib::Script;

use crate::base::{Result, refuse};
use crate::work::campaign::source::{Formula, Request, Source};

const MOST_TRIES: u64 = 1500;
/// Each try draws as the formula of a number that no campaign reaches.
const STRIDE: u64 = 1 << 48;

pub(super) struct Focused<S>(pub S);

impl<S: Source> Source for Focused<S> {
    fn formula(&self, request: &mut Request) -> Result<Option<Formula>> {
        let Request { work, campaign, number, .. } = *request;
        for number in (0..MOST_TRIES).map(|earlier| number + earlier * STRIDE) {
            let bytes = entropy(work.plan.seed, number);
            let mut request =
                Request { work, campaign, panel: request.panel, number, dice: Dice::new(&bytes) };
            let formula = self.0.formula(&mut request)?;
            let script = formula.as_ref().and_then(|formula| Script::parse(&formula.text).ok());
            if script.is_some_and(|script| campaign.focus.is_met_by(&script)) {
                return Ok(formula);
            }
        }
        refuse!(
            "hardly any script has all of `--focus {}`; give them in separate campaigns",
            work.plan.focus.join(",")
        )
    }
}
