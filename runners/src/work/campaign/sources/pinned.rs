//! Pinned scripts, which use the operators of `--focus` if there are any.

use caext_generators::pinned::Focus;

use crate::base::{Result, refuse};
use crate::work::campaign::recipe::{Generator, Recipe};
use crate::work::campaign::source::{Formula, Request, Source, profiles};
use crate::work::jobs::Work;

pub(super) struct Pinned;

impl Pinned {
    /// A solver that cannot be asked about an operator of the focus would pass without a test of it.
    pub fn new(work: &Work) -> Result<Self> {
        let focus = Focus::on(&work.plan.focus).unwrap_or_default();
        for (solver, profile) in work.solvers.tested().zip(profiles(work)) {
            if let Some(name) = focus.beyond(solver.features).first() {
                refuse!(
                    "`--focus {name}` needs features that {} refuses, or that its adapter lacks",
                    solver.name
                );
            } else if let Some(name) = focus.beyond(profile).first() {
                refuse!("`--focus {name}` needs features that `--without` leaves out");
            }
        }
        Ok(Self)
    }
}

impl Source for Pinned {
    fn formula(&self, request: &mut Request) -> Result<Option<Formula>> {
        let plan = request.work.plan;
        let profile = request.draw_profile();
        let generator = Generator::Pinned(plan.focus.clone());
        let recipe = Recipe::new(generator, profile, plan.seed, request.number, &request.dice);
        Ok(Some(Formula::following(recipe, "pinned")))
    }
}
