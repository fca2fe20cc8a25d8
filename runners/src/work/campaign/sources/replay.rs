//! The scripts of the corpus, each once, the best first.
//!
//! A stored `:status` is never evidence, since anyone may have edited it. A script keeps its answers only if
//! its recipe gives the very same text today.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use caext_generators::needs;
use caext_generators::random::Features;
use caext_smtlib::{Script, sexp};

use crate::base::Result;
use crate::script::TestCase;
use crate::work::campaign::corpus::{Corpus, Entry};
use crate::work::campaign::focus::Focus;
use crate::work::campaign::source::{Formula, Request, Source, Stored, profiles};
use crate::work::jobs::Work;

const NAME: &str = "corpus";

pub(super) struct Replay<'a> {
    corpus: &'a Corpus,
    next: AtomicU64,
}

impl<'a> Replay<'a> {
    pub fn new(corpus: &'a Corpus) -> Self {
        Self { corpus, next: AtomicU64::new(0) }
    }

    /// There is none if the script is gone, damaged, or not for this campaign.
    fn load(&self, name: &str, work: &Work, focus: &Focus) -> Option<Formula> {
        let path = self.corpus.path_of(name).display().to_string();
        let read = || {
            let entry = self.corpus.read(name).map_err(|error| format!("{path}: {error}"))?;
            let Some(entry) = entry else { return Ok(None) };
            // The note is the file's first line.
            let as_in_file = "\n".repeat(usize::from(entry.note.is_some())) + &entry.text;
            let locate = |error: caext_smtlib::Error| error.located(&path, &as_in_file);
            TestCase::new(as_in_file.clone()).map_err(locate)?;
            Ok(Some((Script::parse_tolerantly(&as_in_file).map_err(locate)?, entry)))
        };
        let (script, entry) = read().unwrap_or_else(|damage: String| {
            work.observer.announce(&format!("Passing over a damaged script of the corpus: {damage}"));
            None
        })?;
        let enough = entry.note.as_ref().map(|note| note.needs).filter(|enough| !enough.is_empty());
        // Few adapters name strings, and whoever adds a file by hand wants it tried.
        let needs = needs(&script) & enough.unwrap_or(Features::all() - Features::TEXT);

        let is_wanted =
            profiles(work).iter().any(|profile| profile.contains(needs)) && focus.is_met_by(&script);
        is_wanted.then(|| formula(entry, needs))
    }
}

fn formula(Entry { name, note, text }: Entry, needs: Features) -> Formula {
    let recipe = note.as_ref().and_then(|note| note.recipe.clone());
    let made_again = recipe.map(|recipe| Formula::following(recipe, NAME)).filter(|made| made.text == text);
    let options = note.as_ref().map(|note| note.options.clone());
    let stored = Stored {
        name: name.clone(),
        time: Duration::from_millis(note.as_ref().map_or(0, |note| note.milliseconds.into())),
        is_probed: note.as_ref().is_some_and(|note| note.probed),
        owner: note.and_then(|note| note.owner),
    };
    let formula = made_again.unwrap_or_else(|| Formula::new(without_infos(&text), NAME));
    Formula { parent: Some(name), needs, options, stored: Some(stored), ..formula }
}

fn without_infos(text: &str) -> String {
    let trees = sexp::read_all(text).unwrap_or_default();
    let commands = trees.iter().map(|tree| tree.root(text)).filter(|own| own.head() != Some("set-info"));
    commands.flat_map(|command| [command.text(), "\n"]).collect()
}

impl Source for Replay<'_> {
    fn formula(&self, request: &mut Request) -> Result<Option<Formula>> {
        let Request { work, campaign, number, .. } = *request;
        let name = |position: u64| self.corpus.names.get(usize::try_from(position).ok()?);
        if campaign.must_repeat() {
            let name = if number.is_multiple_of(2) { name(number / 2) } else { None };
            return Ok(name.and_then(|name| self.load(name, work, &campaign.focus)));
        }
        let mut names =
            std::iter::from_fn(|| name(work.plan.number(self.next.fetch_add(1, Ordering::Relaxed))));
        Ok(names.find_map(|name| self.load(name, work, &campaign.focus)))
    }
}
