//! Checks interpolants. For formulas `A` and `B` that contradict each other, an interpolant follows from `A`,
//! contradicts `B`, and has only symbols that both have.

use caext_smtlib::sexp::{self, Sexp};
use caext_smtlib::{Copier, Parser, Script, Sort, Symbol, Term, Terms};
use rustc_hash::FxHashSet;

use super::probing::{Check, Refutation};
use crate::base::{Kind, Result};
use crate::judge::Panel;
use crate::process::Limits;
use crate::script::TestCase;
use crate::script::probe::cuts;
use crate::solvers::ProbeFault;

impl Panel {
    /// `responses` has an interpolant for each of the [`cuts`] of `formulas`.
    pub(super) fn check_interpolants(
        &mut self,
        case: &TestCase,
        formulas: &[Term],
        responses: &str,
        limits: Limits,
    ) -> Result<Check> {
        let (Some(script), Ok(trees)) = (case.script(), sexp::read_all(responses)) else {
            return Ok(Check::Undecided);
        };
        let cuts = cuts(formulas.len());
        // Otherwise nothing tells which response belongs to which cut.
        if trees.len() != cuts.len() {
            return Ok(Check::Undecided);
        }
        let mut copier = Copier::new(&script.terms);
        let formulas = copier.copy(formulas);
        let mut terms = copier.terms;
        let mut outcome = Check::Passes;
        for (tree, cut) in trees.iter().zip(cuts) {
            let check = match read(&mut terms, &formulas, tree.root(responses)) {
                Some(interpolant) => {
                    self.check_one(&mut terms, formulas.split_at(cut), interpolant, limits)?
                }
                None => Check::Undecided,
            };
            match check {
                Check::Fails(_) => return Ok(check),
                Check::Undecided => outcome = check,
                Check::Passes => {}
            }
        }
        Ok(outcome)
    }

    fn check_one(
        &mut self,
        terms: &mut Terms,
        (first, rest): (&[Term], &[Term]),
        interpolant: Term,
        limits: Limits,
    ) -> Result<Check> {
        let text = terms.term_text(interpolant);
        let fails = |flaw: &str, exhibit: String| {
            let reason = format!("its interpolant for the first {} of the assertions {flaw}", first.len());
            Check::Fails(ProbeFault { kind: Kind::WrongInterpolant, reason, exhibit })
        };
        if let Some(symbol) = unshared_symbol(terms, interpolant, [first, rest]) {
            return Ok(fails(
                &format!("has `{}`, which the two sides do not share", terms.name(symbol)),
                text,
            ));
        }
        let mut outcome = Check::Passes;
        for (side, claim, flaw) in [
            (first, terms.not(interpolant), "does not follow from those, as this model shows"),
            (rest, interpolant, "does not contradict the others, as this model shows"),
        ] {
            let script = Script::asking(terms.clone(), &[side, &[claim]].concat());
            match self.refute(&script, limits)? {
                Refutation::Found => {}
                Refutation::Model(model) => return Ok(fails(flaw, format!("{text}\n{model}"))),
                Refutation::Unknown => outcome = Check::Undecided,
            }
        }
        Ok(outcome)
    }
}

/// A formula over the symbols of `formulas`. A solver that gives sequences of interpolants puts it in a list.
fn read(terms: &mut Terms, formulas: &[Term], response: Sexp) -> Option<Term> {
    let mut parser = Parser::default();
    let mut names = FxHashSet::default();
    for symbol in terms.symbols_in(formulas) {
        if !names.insert(terms.name(symbol)) {
            return None;
        }
        parser.bind_symbol(terms, symbol);
    }
    let written = if let [only] = response.items()[..] { only } else { response };
    parser.term(terms, written).ok().filter(|&term| terms.sort(term) == Sort::BOOL)
}

fn unshared_symbol(terms: &Terms, interpolant: Term, sides: [&[Term]; 2]) -> Option<Symbol> {
    let sides = sides.map(|side| FxHashSet::from_iter(terms.symbols_in(side)));
    terms
        .symbols_in(&[interpolant])
        .into_iter()
        .find(|symbol| sides.iter().any(|side| !side.contains(symbol)))
}
