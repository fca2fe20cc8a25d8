//! Variants, mutants and fusions of the user's seed files, in the ways that steering prefers.

use caext_generators::{Dice, mutate, swap_operators};

use crate::base::Result;
use crate::judge::{Effort, Policy};
use crate::work::campaign::seed::{Judge, Seed};
use crate::work::campaign::source::{Formula, Outcome, Request, Source};
use crate::work::campaign::steering::{Steering, candidates};

/// How many other seeds a seed is offered for fusion.
const PARTNERS: usize = 4;
const WAYS: [Way; 5] = [Way::Variant, Way::Mutant, Way::Mutant, Way::Swap, Way::Fusion];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Way {
    Variant,
    Mutant,
    Swap,
    Fusion,
}

impl Way {
    fn name(self) -> &'static str {
        match self {
            Self::Variant => "seed-variants",
            Self::Mutant => "seed-mutants",
            Self::Swap => "seed-swaps",
            Self::Fusion => "seed-fusions",
        }
    }
}

pub(super) struct Seeds {
    seeds: Vec<Seed>,
    steering: Steering,
}

impl Seeds {
    pub fn new(seeds: Vec<Seed>) -> Self {
        Self { seeds, steering: Steering::default() }
    }

    fn draw(&self, dice: &mut Dice) -> &Seed {
        &self.seeds[dice.below(self.seeds.len())]
    }

    /// `seed` fused with another. Many pairs share no sort, so its last partner is a copy of itself.
    fn fusion(&self, seed: &Seed, dice: &mut Dice, judge: Judge) -> Result<Option<Formula>> {
        let others = [(); PARTNERS].map(|()| self.draw(dice));
        for other in others.into_iter().chain([seed]) {
            if let Some(text) = seed.fused_with(other, dice, judge)? {
                let parent = Some(format!("{} and {}", seed.name, other.name));
                return Ok(Some(Formula { parent, ..Formula::new(text, Way::Fusion.name()) }));
            }
        }
        Ok(None)
    }
}

impl Source for Seeds {
    fn formula(&self, request: &mut Request) -> Result<Option<Formula>> {
        let features = request.draw_profile().draw(&mut request.dice);
        let Request { work, campaign, panel, dice, .. } = request;
        let ways = Vec::from_iter((0..candidates(campaign.must_repeat())).map(|_| dice.pick(&WAYS)));
        let names = Vec::from_iter(ways.iter().map(|way| vec![way.name().into()]));
        let way = ways[self.steering.choose(dice, &names)];

        let policy = Policy::new(Effort::Screen, campaign.limits(work.plan.limits));
        let judge: Judge = &mut |case| panel.judge(case, &[], &policy);
        let seed = self.draw(dice);
        if way == Way::Fusion
            && let Some(fusion) = self.fusion(seed, dice, judge)?
        {
            return Ok(Some(fusion));
        }
        let (text, way) = match way {
            Way::Variant => (seed.variant(dice, judge, features)?, way),
            Way::Swap => (swap_operators(dice, &seed.script, features).to_string(), way),
            Way::Mutant | Way::Fusion => (mutate(dice, &seed.script, features).to_string(), Way::Mutant),
        };
        Ok(Some(Formula { parent: Some(seed.name.clone()), ..Formula::new(text, way.name()) }))
    }

    fn learn(&self, formula: &Formula, outcome: &Outcome) {
        self.steering.note(&formula.feature_names, outcome.gain);
    }
}
