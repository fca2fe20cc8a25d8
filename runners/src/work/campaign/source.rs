//! What a source of formulas is: it gives a formula, and is told what came of it.

use std::time::Duration;

use caext_generators::Dice;
use caext_generators::random::Features;

use super::recipe::Recipe;
use super::shared::Campaign;
use super::steering::Yield;
use crate::base::Result;
use crate::judge::{Panel, SolverId};
use crate::work::jobs::Work;

pub(super) trait Source: Sync {
    /// There is none if the source has run dry, or has nothing that the solvers accept. In a campaign that
    /// must repeat, the formula may depend on the request, and not on what the source has been told.
    fn formula(&self, request: &mut Request) -> Result<Option<Formula>>;

    fn learn(&self, _formula: &Formula, _outcome: &Outcome) {}
}

/// What a source has at hand when it makes a formula.
pub(super) struct Request<'a> {
    pub work: &'a Work<'a>,
    pub campaign: &'a Campaign,
    pub panel: &'a mut Panel,
    /// The formula's number among all shards.
    pub number: u64,
    /// They depend only on the campaign's seed and that number.
    pub dice: Dice<'a>,
}

#[derive(Clone)]
pub(super) struct Formula {
    pub text: String,
    /// The seed files, the grammar or the stored script that it was made from.
    pub parent: Option<String>,
    /// The features that a solver must have to be asked.
    pub needs: Features,
    /// The names under which it is counted: its features, or how it was made.
    pub feature_names: Vec<String>,
    /// Whether it has just been built to have the answers that it states.
    pub is_constructed: bool,
    /// Whether it has been damaged on purpose, so that only a crash is a fault.
    pub is_malformed: bool,
    /// The options that it is best tried with, in place of the campaign's choice.
    pub options: Option<Vec<String>>,
    /// How to make it again, if a generator made it from dice alone.
    pub recipe: Option<Recipe>,
    /// For a formula of the corpus, what is known of it.
    pub stored: Option<Stored>,
}

#[derive(Clone)]
pub(super) struct Stored {
    /// The name of its file.
    pub name: String,
    /// The solvers that it was kept for, if a campaign stored it for its edges.
    pub owner: Option<String>,
    /// How long it took then.
    pub time: Duration,
    pub is_probed: bool,
}

/// What came of a formula.
pub(super) struct Outcome {
    pub gain: Yield,
    /// How long the solvers took.
    pub time: Duration,
    /// Whether they were also asked for more than answers and models.
    pub is_probed: bool,
    /// The varied options of the first instrumented solver.
    pub options: Vec<String>,
    /// Whether the solvers under test that were asked have answered every query.
    pub is_answered: bool,
    /// The edges that each instrumented solver took, if it was asked.
    pub edges: Vec<(SolverId, Vec<u32>)>,
    /// The ids of the findings that it was the first to show.
    pub findings: Vec<String>,
}

impl Formula {
    /// A formula that any solver is asked about, and that is counted under `name`.
    pub fn new(text: String, name: &str) -> Self {
        Self {
            text,
            parent: None,
            needs: Features::empty(),
            feature_names: vec![name.into()],
            is_constructed: false,
            is_malformed: false,
            options: None,
            recipe: None,
            stored: None,
        }
    }

    /// The formula of a recipe, which is counted under `name`.
    pub fn following(recipe: Recipe, name: &str) -> Self {
        Self {
            needs: recipe.features,
            is_constructed: recipe.is_constructed(),
            recipe: Some(recipe.clone()),
            ..Self::new(recipe.text(), name)
        }
    }
}

/// For each solver under test, the features that its formulas may use.
pub(super) fn profiles(work: &Work) -> Vec<Features> {
    let without = Features::named(&work.plan.without);
    work.solvers.tested().map(|solver| solver.features - without).collect()
}

impl Request<'_> {
    /// The solvers take turns at having a formula made for their profile.
    pub fn draw_profile(&mut self) -> Features {
        self.dice.pick(&profiles(self.work))
    }
}
