//! Formulas with strings or sequences in arrays, for the solvers whose adapters name those.

use caext_generators::random::Features;

use crate::base::Result;
use crate::work::campaign::recipe::{Generator, Recipe};
use crate::work::campaign::source::{Formula, Request, Source, profiles};
use crate::work::jobs::Work;

/// For each solver that has them, what these formulas may use.
pub(super) struct Strings(Vec<Features>);

impl Strings {
    /// There is none unless some solver has strings or sequences.
    pub fn new(work: &Work) -> Option<Self> {
        let able = profiles(work).into_iter().filter(|profile| profile.intersects(Features::TEXT));
        let able = Vec::from_iter(able.map(|profile| profile & (Features::TEXT | Features::CONSTANTS)));
        (!able.is_empty()).then_some(Self(able))
    }
}

impl Source for Strings {
    fn formula(&self, request: &mut Request) -> Result<Option<Formula>> {
        let features = request.dice.pick(&self.0);
        let recipe =
            Recipe::new(Generator::Strings, features, request.work.plan.seed, request.number, &request.dice);
        Ok(Some(Formula::following(recipe, "strings")))
    }
}
