//! Moves a candidate toward a model without a lemma, where a lemma would be large or weak.
//!
//! A guess only ever yields another candidate, which is examined like any other, so no answer
//! depends on a guess being good.

use std::ops::Range;

use crate::base::{Context, Step};
use crate::blast::Blaster;
use crate::circuit::{Cnf, Lit, Outcome};
use crate::theories::Wish;

/// How many guesses may follow each other.
const IN_A_ROW: u32 = 5;
/// How many wishes are dropped one by one before all later ones go too.
const MOST_DROPPED: usize = 24;
const CONFLICTS: u32 = 2000;

/// Guesses less and less often while guessing does not end the search.
#[derive(Default)]
pub(crate) struct Patience {
    guessed: bool,
    pause: u32,
    waited: u32,
}

impl Patience {
    /// The numbers of the guesses allowed in the next round.
    pub fn guesses(&mut self) -> Range<u32> {
        if std::mem::take(&mut self.guessed) {
            (self.pause, self.waited) = (self.pause + self.pause / 2 + 1, 0);
        }
        self.waited += 1;
        if self.waited >= self.pause { 0..IN_A_ROW } else { 0..0 }
    }

    pub fn note_guess(&mut self) {
        self.guessed = true;
    }
}

/// Grants as many wishes as it easily can, earlier ones first. Returns whether it made a candidate.
pub(crate) fn grant(
    cx: &mut Context,
    blaster: &mut Blaster,
    cnf: &mut Cnf,
    given: &[Lit],
    wishes: &[Wish],
) -> Step<bool> {
    // Words that no clause mentions are simply overwritten; the others are assumed.
    let mut copies = Vec::new();
    let mut assumed = Vec::<Vec<Lit>>::new();
    for wish in wishes {
        let (Wish::Keep(term) | Wish::Value(term, _) | Wish::Same(term, _)) = *wish;
        if !blaster.knows(term) {
            blaster.blast(cx, term)?;
        }
        let word = blaster.word(term);
        let is_free = cnf.is_free(&blaster.circuit, &word);
        let wanted = match wish {
            _ if word.is_empty() => continue,
            Wish::Keep(_) if is_free => continue,
            Wish::Keep(_) => word.iter().map(|&lit| Lit::from_bool(blaster.circuit.value(lit))).collect(),
            // Only its literals have codes of their own.
            Wish::Value(..) if cx.terms.is_of_strings(cx.terms.sort(term)) => continue,
            Wish::Value(_, value) => blaster.literal(&cx.terms, cx.terms.sort(term), value).into(),
            Wish::Same(_, other) => blaster.word(*other),
        };
        if is_free {
            copies.push((word, wanted));
        } else if cnf.is_free(&blaster.circuit, &wanted) {
            copies.push((wanted, word));
        } else if let Wish::Same(..) = wish {
            assumed.push(vec![blaster.circuit.equal(&word, &wanted)]);
        } else {
            assumed
                .push(word.iter().zip(wanted.iter()).map(|(lit, &bit)| lit.is(bit == Lit::TRUE)).collect());
        }
    }
    assumed.retain(|group| !group.contains(&Lit::FALSE));
    let mut dropped = 0;
    while !assumed.is_empty() {
        let assumptions: Vec<Lit> = given.iter().chain(assumed.iter().flatten()).copied().collect();
        match cnf.solve(&mut blaster.circuit, &assumptions, Some(CONFLICTS))? {
            Outcome::Sat => break,
            Outcome::Open => return Ok(false),
            Outcome::Unsat => dropped += 1,
        }
        match assumed.iter().rposition(|group| group.iter().any(|&lit| cnf.failed(lit))) {
            Some(culprit) if dropped <= MOST_DROPPED => drop(assumed.remove(culprit)),
            Some(culprit) if dropped <= MOST_DROPPED + 2 => assumed.truncate(culprit),
            _ => return Ok(false),
        }
    }
    let bits = copies.iter().flat_map(|(to, from)| to.iter().zip(from.iter()));
    let inputs: Vec<Lit> = bits.map(|(to, &from)| to.is(blaster.circuit.value(from))).collect();
    blaster.circuit.assign(inputs);
    Ok(!copies.is_empty() || !assumed.is_empty())
}
