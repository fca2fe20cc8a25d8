//! Where a campaign's formulas come from. The n-th depends only on the seed, n and the seed files.

use std::sync::OnceLock;

use caext_generators::random::{self, Features};
use caext_generators::{Benchmark, Dice, entropy, mutate, transform};
use caext_smtlib::{Model, Script, Status};

use crate::base::{Evidence, ModelCheck, Result, refuse};
use crate::judge::Panel;
use crate::script::TestCase;
use crate::script::inputs::Input;
use crate::solvers::Start;
use crate::work::jobs::Work;

/// Larger seeds make slow mutants, and findings that take too long to reduce.
const LARGEST_SEED: usize = 200_000;

/// The answer of a seed.
struct Known {
    status: Status,
    /// For `sat`, a valid model with the script that its terms belong to.
    model: Option<(Script, Model)>,
}

struct Seed {
    name: String,
    script: Script,
    /// For a script with one query, its answer if that can be established.
    known: OnceLock<Option<Known>>,
}

pub(super) struct Formulas {
    seeds: Vec<Seed>,
}

pub(super) struct Formula {
    pub text: String,
    /// The seed file that it was made from.
    pub parent: Option<String>,
    /// The features that a solver must have to be asked.
    pub needs: Features,
}

impl Formula {
    /// The names under which it is counted: its features, or that it comes from a seed file.
    pub fn feature_names(&self) -> Vec<String> {
        let drawn = self.needs.iter_names().map(|(name, _)| name.to_lowercase().replace('_', "-"));
        drawn.chain(self.parent.as_ref().map(|_| "seed-files".into())).collect()
    }
}

impl Formulas {
    pub fn new(work: &Work, inputs: &[Input]) -> Result<Self> {
        let read = |input: &Input| {
            let case = TestCase::new(input.read().ok().filter(|text| text.len() <= LARGEST_SEED)?).ok()?;
            let script = case.script().filter(|script| script.is_understood())?.clone();
            Some(Seed { name: input.name.clone(), script, known: OnceLock::new() })
        };
        let seeds: Vec<Seed> = inputs.iter().filter_map(read).collect();
        let reason = format!(
            "a seed must be within the reference's theories, have a check-sat, and be at most {LARGEST_SEED} bytes"
        );
        match inputs.len() - seeds.len() {
            0 => {}
            _ if seeds.is_empty() => refuse!("no seed file can be used: {reason}"),
            unused => work
                .observer
                .announce(&format!("Passing over {unused} of {} seed files: {reason}", inputs.len())),
        }
        Ok(Self { seeds })
    }

    /// The solvers take turns at having a formula made for their profile.
    pub fn nth(&self, work: &Work, panel: &mut Panel, number: u64) -> Result<Formula> {
        let bytes = entropy(work.plan.seed, number);
        let mut dice = Dice::new(&bytes);
        let others = &work.solvers[usize::from(work.solvers.len() > 1)..];
        let features = others[dice.below(others.len())].adapter.profile().draw(&mut dice);
        if self.seeds.is_empty() || dice.one_in(2) {
            return Ok(Formula {
                text: random::script(&mut dice, features).to_string(),
                parent: None,
                needs: features,
            });
        }
        let seed = &self.seeds[dice.below(self.seeds.len())];
        let text = match dice.below(4) {
            0 => seed.variant(&mut dice, panel, features)?,
            _ => mutate(&mut dice, &seed.script, features).to_string(),
        };
        Ok(Formula { text, parent: Some(seed.name.clone()), needs: Features::empty() })
    }
}

impl Seed {
    /// A script with the same answer, which it states. That is an oracle even if no solver can prove it again.
    fn variant(&self, dice: &mut Dice, panel: &mut Panel, features: Features) -> Result<String> {
        if self.known.get().is_none() {
            let _ = self.known.set(self.establish(panel)?);
        }
        let known = self.known.get().and_then(Option::as_ref);
        let script = match known.and_then(|known| known.model.as_ref()).filter(|_| dice.one_in(2)) {
            Some((script, model)) => transform::fixed_to_model(
                dice,
                &script.terms,
                &script.queries().flat_map(|query| query.assertions).collect::<Vec<_>>(),
                model,
                features,
            ),
            None => self.script.clone(),
        };
        let script = transform::equivalent(dice, &script, features);
        let status = known.map(|known| known.status);
        let name = String::new();
        let description = "A variant of a seed file, with the same answer.".into();
        Ok(Benchmark {
            name,
            script,
            description,
            category: "industrial",
            statuses: vec![status],
            by_construction: status == Some(Status::Sat),
        }
        .text())
    }

    fn establish(&self, panel: &mut Panel) -> Result<Option<Known>> {
        let Some(case) = TestCase::new(self.script.to_string()).ok().filter(|case| case.queries() == 1)
        else {
            return Ok(None);
        };
        let judgement = panel.examine(&case, Start::Reused)?.swap_remove(0);
        let valid = judgement.models.into_iter().find(|checked| checked.check == ModelCheck::Valid);
        let script = case.parsed().map(|parsed| parsed.with_models().clone());
        let model = script.zip(valid.and_then(|checked| checked.model));
        Ok(judgement
            .truth
            .filter(|truth| truth.evidence <= Evidence::Reference)
            .map(|truth| Known { status: truth.status, model }))
    }
}
