//! Pinned scripts, which use the operators of `--focus` if there are any.

use caext_generators::random::Features;

use crate::base::Result;
use crate::work::campaign::recipe::{Generator, Recipe};
use crate::work::campaign::source::{Formula, Request, Source};

pub(super) struct Pinned;

impl Source for Pinned {
    fn formula(&self, request: &mut Request) -> Result<Option<Formula>> {
        let profile = request.draw_profile() - Features::TEXT;
        let generator = Generator::Pinned(request.campaign.focus.operators.clone());
        let recipe = Recipe::new(generator, profile, request.work.plan.seed, request.number, &request.dice);
        Ok(Some(Formula::following(recipe, "pinned")))
    }
}
