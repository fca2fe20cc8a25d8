//! A campaign's seed files, and the formulas whose answers follow from theirs.

use std::sync::OnceLock;

use caext_generators::random::Features;
use caext_generators::{Benchmark, Dice, Parent, fuse, transform};
use caext_smtlib::{Model, Script, Status};

use crate::base::{ModelCheck, Result, refuse};
use crate::judge::Judgement;
use crate::script::TestCase;
use crate::script::inputs::Input;

use crate::work::Observer;

/// Larger seeds make slow mutants, and findings that take too long to reduce.
const LARGEST_SEED: usize = 200_000;

/// Judges a seed whose answer is needed.
pub(super) type Judge<'a> = &'a mut dyn FnMut(&TestCase) -> Result<Vec<Judgement>>;

/// The answer of a seed.
struct Known {
    status: Status,
    /// For `sat`, a valid model with the script that its terms belong to.
    model: Option<(Script, Model)>,
}

pub(super) struct Seed {
    pub name: String,
    pub script: Script,
    /// For a script with one query, its answer if that can be established.
    known: OnceLock<Option<Known>>,
}

/// The seeds that can be used. The others are announced.
pub(super) fn read(inputs: &[Input], observer: &dyn Observer) -> Result<Vec<Seed>> {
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
        unused => {
            observer.announce(&format!("Passing over {unused} of {} seed files: {reason}", inputs.len()))
        }
    }
    Ok(seeds)
}

/// The text of a script that states its answer. An `unsat` rests on the reference, and so counts for less.
fn stating(script: Script, status: Option<Status>, description: &str) -> String {
    let benchmark = Benchmark {
        name: String::new(),
        script,
        description: description.into(),
        category: "industrial",
        statuses: vec![status],
        by_construction: status == Some(Status::Sat),
    };
    benchmark.text()
}

impl Seed {
    /// A script with the same answer, which it states. That is an oracle even if no solver can prove it again.
    pub fn variant(&self, dice: &mut Dice, judge: Judge, features: Features) -> Result<String> {
        let known = self.known(judge)?;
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
        Ok(stating(
            script,
            known.map(|known| known.status),
            "A variant of a seed file, with the same answer.",
        ))
    }

    /// A script that entangles both seeds and states its answer, if their answers are known.
    pub fn fused_with(&self, other: &Self, dice: &mut Dice, judge: Judge) -> Result<Option<String>> {
        let Some(own) = self.known(judge)? else { return Ok(None) };
        let Some(others) = other.known(judge)? else { return Ok(None) };
        let parents = [
            Parent { script: &self.script, status: own.status },
            Parent { script: &other.script, status: others.status },
        ];
        Ok(fuse(dice, parents)
            .map(|(script, status)| stating(script, Some(status), "Two seed files, fused.")))
    }

    fn known(&self, judge: Judge) -> Result<Option<&Known>> {
        if self.known.get().is_none() {
            let _ = self.known.set(self.establish(judge)?);
        }
        Ok(self.known.get().and_then(Option::as_ref))
    }

    fn establish(&self, judge: Judge) -> Result<Option<Known>> {
        let Some(mut case) = TestCase::new(self.script.to_string()).ok().filter(|case| case.queries() == 1)
        else {
            return Ok(None);
        };
        case.probes.clear();
        let judgement = judge(&case)?.swap_remove(0);
        let valid = judgement.models.into_iter().find(|checked| checked.check == ModelCheck::Valid);
        let script = case.parsed().map(|parsed| parsed.with_models().clone());
        let model = script.zip(valid.and_then(|checked| checked.model));
        Ok(judgement.truth.filter(|truth| truth.is_firm()).map(|truth| Known { status: truth.status, model }))
    }
}
