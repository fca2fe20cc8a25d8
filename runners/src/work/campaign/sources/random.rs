//! Random scripts, with features that steering prefers.

use crate::base::Result;
use crate::work::campaign::recipe::{Generator, Recipe};
use crate::work::campaign::source::{Formula, Outcome, Request, Source};
use crate::work::campaign::steering::{Steering, candidates};

/// One script in this many is spelled in an unusual way.
const SPELLING_ODDS: usize = 16;

#[derive(Default)]
pub(super) struct Random(Steering);

impl Source for Random {
    fn formula(&self, request: &mut Request) -> Result<Option<Formula>> {
        let mut choices = Vec::new();
        let mut names = Vec::new();
        for _ in 0..candidates(request.campaign.must_repeat()) {
            let profile = request.draw_profile();
            let is_spelled = request.dice.one_in(SPELLING_ODDS);
            let features = profile.draw(&mut request.dice) | request.campaign.focus.features;
            choices.push((if is_spelled { Generator::Spelled } else { Generator::Random }, features));
            names.push(if is_spelled { vec!["spelled".into()] } else { features.names() });
        }
        let chosen = self.0.choose(&mut request.dice, &names);
        let (generator, features) = choices.swap_remove(chosen);
        let recipe = Recipe::new(generator, features, request.work.plan.seed, request.number, &request.dice);
        Ok(Some(Formula { feature_names: names.swap_remove(chosen), ..Formula::following(recipe, "") }))
    }

    fn learn(&self, formula: &Formula, outcome: &Outcome) {
        self.0.note(&formula.feature_names, outcome.gain);
    }
}
