//! Every formula of some grammars, smallest first. The grammars take turns.

use caext_generators::grammar::{self, Grammar};
use caext_generators::random::Features;

use crate::base::{Result, refuse};
use crate::work::campaign::seed::Seed;
use crate::work::campaign::source::{Formula, Request, Source};
use crate::work::jobs::Work;

struct Language {
    name: String,
    grammar: Grammar,
    needs: Features,
}

pub(super) struct Grammars(Vec<Language>);

impl Grammars {
    /// The grammars of the seeds, or else the built-in ones that some solver accepts.
    pub fn new(work: &Work, seeds: Vec<Seed>) -> Result<Self> {
        let mut languages = Vec::new();
        for seed in seeds {
            let Some(grammar) = Grammar::of(&seed.script) else {
                refuse!("{} is no grammar: it asserts no formula outside quantifiers", seed.name)
            };
            languages.push(Language { name: seed.name, grammar, needs: Features::empty() });
        }
        if languages.is_empty() {
            let is_accepted = |needs| work.solvers.tested().any(|solver| solver.features.contains(needs));
            let accepted = grammar::BUILT_IN.iter().filter(|entry| is_accepted(entry.needs));
            languages.extend(accepted.map(|entry| Language {
                name: entry.name.into(),
                grammar: entry.grammar(),
                needs: entry.needs,
            }));
        }
        Ok(Self(languages))
    }
}

impl Source for Grammars {
    fn formula(&self, request: &mut Request) -> Result<Option<Formula>> {
        let turns = self.0.len() as u64;
        let Language { name, grammar, needs } = &self.0[(request.number % turns) as usize];
        let text = grammar.nth(request.number / turns).to_string();
        let formula = Formula::new(text, &format!("grammar {name}"));
        Ok(Some(Formula { parent: Some(name.clone()), needs: *needs, ..formula }))
    }
}
