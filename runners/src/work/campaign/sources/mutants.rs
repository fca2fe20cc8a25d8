//! Mutants of the formulas that the campaign has kept.
//!
//! A change to a term of a pinned script most often makes it false at a glance, and it then tests nothing. So
//! such a script is mutated through its recipe, and by its terms only if it has none.

use caext_generators::{mutate, transform};
use caext_smtlib::{Command, Script};

use crate::base::Result;
use crate::work::campaign::pool::Pool;
use crate::work::campaign::source::{Formula, Request, Source, profiles};

const NAME: &str = "mutants";
/// Many bytes change nothing in a script, so this many changes are tried.
const TRIES: usize = 3;

pub(super) struct Mutants<'a>(pub &'a Pool);

impl Source for Mutants<'_> {
    fn formula(&self, request: &mut Request) -> Result<Option<Formula>> {
        let Some(parent) = self.0.parent(&mut request.dice) else { return Ok(None) };
        let Some(note) = &parent.note else { return Ok(None) };
        let mut fitting = profiles(request.work);
        fitting.retain(|profile| profile.contains(note.needs));
        let options = Some(note.options.clone());
        let dice = &mut request.dice;
        let Some(profile) = dice.try_pick(&fitting) else { return Ok(None) };

        if let Some(recipe) = note.recipe.as_ref().filter(|own| own.is_constructed() || dice.one_in(2)) {
            // The recipe may have been made for a solver with other features.
            let mut recipe = recipe.clone();
            recipe.features &= profile;
            let (text, used) = recipe.follow();
            let mutants = (0..TRIES).filter_map(|_| recipe.mutated(dice, used));
            let mutant = mutants.map(|mutant| Formula::following(mutant, NAME)).find(|own| own.text != text);
            return Ok(mutant.map(|mutant| Formula { options, ..mutant }));
        }
        let Some(script) = Script::parse(&parent.text).ok().filter(Script::is_understood) else {
            return Ok(None);
        };
        let features = profile.draw(dice);
        let mut mutant = if dice.one_in(4) {
            transform::equivalent(dice, &script, features)
        } else {
            mutate(dice, &script, features)
        };
        mutant.commands.retain(|command| !matches!(command, Command::SetInfo(..)));
        Ok(Some(Formula { needs: note.needs | features, options, ..Formula::new(mutant.to_string(), NAME) }))
    }
}
