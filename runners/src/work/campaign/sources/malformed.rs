//! Random scripts with one slip in them, which a solver may refuse but must survive.

use caext_generators::malform;

use crate::base::Result;
use crate::work::campaign::focus::MALFORMED;
use crate::work::campaign::recipe::{Generator, Recipe};
use crate::work::campaign::source::{Formula, Request, Source};

pub(super) struct Malformed;

impl Source for Malformed {
    fn formula(&self, request: &mut Request) -> Result<Option<Formula>> {
        let features = request.draw_profile().draw(&mut request.dice) | request.campaign.focus.features;
        let generator = if request.dice.one_in(2) { Generator::Spelled } else { Generator::Random };
        let recipe = Recipe::new(generator, features, request.work.plan.seed, request.number, &request.dice);
        let text = malform(&mut request.dice, &recipe.text());
        Ok(Some(Formula { needs: features, is_malformed: true, ..Formula::new(text, MALFORMED) }))
    }
}
