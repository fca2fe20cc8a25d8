//! Where a campaign's formulas come from. Without steering, the n-th depends only on the seed, n, the solvers
//! and the seed files.

use caext_generators::grammar::{self, Grammar};
use caext_generators::pinned::Focus;
use caext_generators::random::{self, Features};
use caext_generators::spelling::{Spellings, spelled};
use caext_generators::{Dice, entropy, mutate, pinned, swap_operators};
use caext_smtlib::Script;

use super::pace::Origin;
use super::seeds::{self, Judge, Seed};
use super::shared::Campaign;
use super::steering::PINNED;
use crate::base::{Error, Result, refuse};
use crate::judge::{Effort, Panel, Policy};
use crate::script::inputs::Input;
use crate::solvers::Solver;
use crate::work::jobs::Work;

/// How many recipes steering chooses among.
const CANDIDATES: usize = 4;
/// How many other seeds a seed is offered for fusion.
const PARTNERS: usize = 4;
/// In a campaign that must repeat, and so cannot go by time, one formula in this many is pinned.
const PINNED_ODDS: usize = 4;
/// One random script in this many is spelled in an unusual way.
const SPELLING_ODDS: usize = 16;

pub(super) enum Formulas {
    /// Random and pinned scripts, and what is made of these seeds.
    Drawn(Vec<Seed>),
    /// Pinned scripts that use these operators.
    Focused(Focus),
    Enumerated(Vec<Language>),
}

/// A grammar to enumerate.
pub(super) struct Language {
    name: String,
    grammar: Grammar,
    needs: Features,
}

pub(super) struct Formula {
    pub text: String,
    pub origin: Origin,
    /// The seed files or the grammar that it was made from.
    pub parent: Option<String>,
    /// The features that a solver must have to be asked.
    pub needs: Features,
    /// The names under which it is counted: its features, or how it was made.
    pub feature_names: Vec<String>,
}

#[derive(Clone, Copy)]
enum Way {
    Random,
    Spelled,
    Variant,
    Mutant,
    Swap,
    Fusion,
}

/// How to make a formula.
struct Recipe {
    way: Way,
    features: Features,
}

impl Recipe {
    fn draw(dice: &mut Dice, work: &Work, has_seeds: bool) -> Self {
        const FROM_SEEDS: [Way; 5] = [Way::Variant, Way::Mutant, Way::Mutant, Way::Swap, Way::Fusion];
        let profile = draw_profile(dice, work);
        let way = if has_seeds && dice.one_in(2) {
            dice.pick(&FROM_SEEDS)
        } else if dice.one_in(SPELLING_ODDS) {
            Way::Spelled
        } else {
            Way::Random
        };
        Self { way, features: profile.draw(dice) }
    }

    fn feature_names(&self) -> Vec<String> {
        let way = match self.way {
            Way::Random => return self.features.names(),
            Way::Spelled => "spelled",

            Way::Variant => "seed-variants",
            Way::Mutant => "seed-mutants",
            Way::Swap => "seed-swaps",
            Way::Fusion => "seed-fusions",
        };
        vec![way.into()]
    }
}

impl Formulas {
    pub fn new(work: &Work, inputs: &[Input]) -> Result<Self> {
        let seeds = seeds::read(inputs, work.observer)?;
        if !work.plan.focus.is_empty() {
            return focus_of(work).map(Self::Focused);
        } else if !work.plan.enumerates {
            return Ok(Self::Drawn(seeds));
        }
        let mut languages = Vec::new();
        for seed in seeds {
            let Some(grammar) = Grammar::of(&seed.script) else {
                refuse!("{} is no grammar: it asserts no formula outside quantifiers", seed.name)
            };
            languages.push(Language { name: seed.name, grammar, needs: Features::empty() });
        }
        if languages.is_empty() {
            let is_accepted = |needs| tested(work).iter().any(|solver| solver.features.contains(needs));
            let accepted = grammar::BUILT_IN.iter().filter(|entry| is_accepted(entry.needs));
            languages.extend(accepted.map(|entry| Language {
                name: entry.name.into(),
                grammar: entry.grammar(),
                needs: entry.needs,
            }));
        }
        Ok(Self::Enumerated(languages))
    }

    pub fn nth(&self, work: &Work, campaign: &Campaign, panel: &mut Panel, number: u64) -> Result<Formula> {
        let bytes = entropy(work.plan.seed, number);
        let mut dice = Dice::new(&bytes);
        let seeds = match self {
            Self::Drawn(seeds) => seeds,
            Self::Focused(focus) => return Ok(pinned_formula(&mut dice, work, focus)),
            Self::Enumerated(languages) => return Ok(enumerated(languages, number)),
        };
        let is_pinned = if campaign.must_repeat() {
            dice.one_in(PINNED_ODDS)
        } else {
            campaign.steering().is_pinned_due()
        };
        if is_pinned {
            return Ok(pinned_formula(&mut dice, work, &Focus::default()));
        }
        let count = if campaign.must_repeat() { 1 } else { CANDIDATES };
        let mut recipes =
            Vec::from_iter((0..count).map(|_| Recipe::draw(&mut dice, work, !seeds.is_empty())));
        let names = Vec::from_iter(recipes.iter().map(Recipe::feature_names));
        let chosen = campaign.steering().choose(&mut dice, &names);
        let policy = Policy::new(Effort::Screen, campaign.limits(work.plan.limits));
        follow(recipes.swap_remove(chosen), &mut dice, seeds, &mut |case| panel.judge(case, &[], &policy))
    }
}

/// The solvers other than the reference, unless that is the only one.
fn tested<'a>(work: &'a Work) -> &'a [Solver] {
    let solvers = &work.solvers.tonight;
    &solvers[usize::from(solvers.len() > 1)..]
}

/// The solvers take turns at having a formula made for their profile.
fn draw_profile(dice: &mut Dice, work: &Work) -> Features {
    let solvers = tested(work);
    solvers[dice.below(solvers.len())].features - Features::named(&work.plan.without)
}

/// The plan's focus. A solver that cannot be asked about an operator would pass without a test of it.
fn focus_of(work: &Work) -> Result<Focus> {
    let focus = Focus::on(&work.plan.focus).map_err(|error| Error::Refused(error.to_string()))?;
    for solver in tested(work) {
        if let Some(name) = focus.beyond(solver.features).first() {
            refuse!(
                "`--focus {name}` needs features that {} refuses, or that its adapter lacks",
                solver.name
            );
        } else if let Some(name) = focus.beyond(solver.features - Features::named(&work.plan.without)).first()
        {
            refuse!("`--focus {name}` needs features that `--without` leaves out");
        }
    }
    Ok(focus)
}

fn pinned_formula(dice: &mut Dice, work: &Work, focus: &Focus) -> Formula {
    let profile = draw_profile(dice, work);
    Formula {
        text: pinned::benchmark(dice, profile, focus).text(),
        origin: Origin::Pinned,
        parent: None,
        needs: profile,
        feature_names: vec![PINNED.into()],
    }
}

/// The script in spellings that solvers have in common.
fn respelled(dice: &mut Dice, script: &Script, features: Features) -> String {
    let mut spellings = Spellings::PORTABLE;
    spellings.set(Spellings::LEVELS, features.contains(Features::INCREMENTAL));
    spelled(dice, script, spellings)
}

/// The grammars take turns.
fn enumerated(languages: &[Language], number: u64) -> Formula {
    let turns = languages.len() as u64;
    let Language { name, grammar, needs } = &languages[(number % turns) as usize];
    Formula {
        text: grammar.nth(number / turns).to_string(),
        origin: Origin::Seed,
        parent: Some(name.clone()),
        needs: *needs,
        feature_names: vec![format!("grammar {name}")],
    }
}

fn follow(recipe: Recipe, dice: &mut Dice, seeds: &[Seed], judge: Judge) -> Result<Formula> {
    let Recipe { way, features } = recipe;
    let feature_names = recipe.feature_names();
    if let Way::Random | Way::Spelled = way {
        let script = random::script(dice, features);
        let text =
            if let Way::Spelled = way { respelled(dice, &script, features) } else { script.to_string() };
        return Ok(Formula { text, origin: Origin::Random, parent: None, needs: features, feature_names });
    }
    let seed = &seeds[dice.below(seeds.len())];
    let mut parent = seed.name.clone();
    let text = match way {
        Way::Variant => seed.variant(dice, judge, features)?,
        Way::Swap => swap_operators(dice, &seed.script, features).to_string(),
        Way::Fusion => {
            let Some((text, other)) = fusion(seed, dice, seeds, judge)? else {
                return follow(Recipe { way: Way::Mutant, features }, dice, seeds, judge);
            };
            parent += &format!(" and {}", other.name);
            text
        }
        Way::Mutant | Way::Random | Way::Spelled => mutate(dice, &seed.script, features).to_string(),
    };
    Ok(Formula { text, origin: Origin::Seed, parent: Some(parent), needs: Features::empty(), feature_names })
}

/// `seed` fused with another, and that other. Many pairs share no sort, so its last partner is a copy of itself.
fn fusion<'a>(
    seed: &'a Seed,
    dice: &mut Dice,
    seeds: &'a [Seed],
    judge: Judge,
) -> Result<Option<(String, &'a Seed)>> {
    let others = [(); PARTNERS].map(|()| &seeds[dice.below(seeds.len())]);
    for other in others.into_iter().chain([seed]) {
        if let Some(text) = seed.fused_with(other, dice, judge)? {
            return Ok(Some((text, other)));
        }
    }
    Ok(None)
}
