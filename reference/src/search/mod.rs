//! Lemmas on demand: the SAT solver proposes a candidate, and the theories accept or refute it.

mod examine;
mod gap_switch;
mod guess;

use caext_smtlib::{Model, Term, Universe};
use rustc_hash::FxHashSet;

use crate::base::{Context, Lemma, Rule, Step, Unknown, rules};
use crate::blast::{Blaster, Integers};
use crate::candidate::{Candidate, Companions};
use crate::circuit::{Cnf, Lit, Outcome};
use crate::theories::{Objections, Theory};
use examine::{Ruling, examine};
use gap_switch::GapSwitch;
use guess::Patience;

rules! {
    /// The SAT solver gives a candidate interpretation.
    Interp,
    /// The abstraction and the lemmas have no interpretation.
    Conf,
    /// A candidate is changed by guessing, not by a lemma.
    Guess,
    /// An operator whose circuit was put off gets it.
    ArithCircuit,
}

pub(crate) enum Found {
    Model(Model),
    /// The positions of the assumptions that the refutation needs.
    Refutation(Vec<usize>),
}

/// The state that outlives a check: the circuit, the theories, the lemmas, and what the SAT solver has
/// learnt. Lemmas are valid, so they stay true whatever is asserted or retracted.
pub(crate) struct Search {
    pub blaster: Blaster,
    theories: Vec<Box<dyn Theory>>,
    cnf: Cnf,
    companions: Companions,
    gaps: GapSwitch,
    learnt: FxHashSet<Vec<Term>>,
}

impl Search {
    pub fn new(sizes: Universe, integers: Integers, theories: Vec<Box<dyn Theory>>) -> Self {
        Self {
            blaster: Blaster::new(sizes, integers),
            theories,
            cnf: Cnf::default(),
            companions: Companions::default(),
            gaps: GapSwitch::default(),
            learnt: FxHashSet::default(),
        }
    }

    pub fn survives_pop(&self) -> bool {
        self.theories.iter().all(|theory| theory.survives_pop())
    }

    /// A new literal to assert formulas under.
    pub fn guard(&mut self) -> Lit {
        self.blaster.circuit.inputs(1, 0)[0]
    }

    /// Retracts for good what was asserted under `guard`.
    pub fn retire(&mut self, guard: Lit) {
        self.cnf.add(vec![!guard]);
    }

    pub fn assert(&mut self, cx: &mut Context, guard: Lit, formula: Term) -> Step<()> {
        let lit = self.blaster.blast_formula(cx, formula)?;
        self.cnf.require(&self.blaster.circuit, guard, lit);
        Ok(())
    }

    /// Decides `roots`: the formulas that are asserted or assumed.
    pub fn solve(&mut self, cx: &mut Context, roots: &[Term], assumptions: &[Lit]) -> Step<Found> {
        self.blaster.circuit.deadline = cx.deadline;
        self.gaps.start_check();
        let mut patience = Patience::default();
        loop {
            cx.spend_round()?;
            let conflicts = cx.options.effort.map(|effort| effort.saturating_mul(20));
            match self.gaps.solve(&mut self.cnf, &mut self.blaster.circuit, assumptions, conflicts)? {
                Outcome::Sat => cx.stats.count(Rule::Interp),
                Outcome::Open => return Err(Unknown::Incomplete),
                Outcome::Unsat => {
                    cx.stats.count(Rule::Conf);
                    cx.note(|_| "Conf: the abstraction and the lemmas have no interpretation".into());
                    let needed = (0..assumptions.len()).filter(|&n| self.cnf.failed(assumptions[n]));
                    return Ok(Found::Refutation(needed.collect()));
                }
            }
            let companions = self.companions.count();
            let has_learnt = match self.examine_with_guesses(cx, roots, assumptions, &mut patience)? {
                Ruling::Model(model) => return Ok(Found::Model(model)),
                Ruling::Objections(objections) => self.learn(cx, objections)?,
            };
            // Without anything new the same candidate would come back for ever.
            if !has_learnt && self.companions.count() == companions {
                return Err(Unknown::Incomplete);
            }
        }
    }

    /// Examines the SAT solver's candidate, and then those that the theories wish for, until one is a
    /// model or there is something to learn.
    fn examine_with_guesses(
        &mut self,
        cx: &mut Context,
        roots: &[Term],
        assumptions: &[Lit],
        patience: &mut Patience,
    ) -> Step<Ruling> {
        let mut guesses = if cx.options.plain { 0..0 } else { patience.guesses() };
        loop {
            let candidate = Candidate::new(&cx.terms, &self.blaster, &self.companions, roots, guesses.next());
            let mut objections = match examine(cx, &mut self.theories, candidate)? {
                Ruling::Objections(objections) => objections,
                model => return Ok(model),
            };
            objections.companions.drain(..).for_each(|companion| self.companions.add(companion));
            let wishes = &objections.wishes;
            if wishes.is_empty() || wishes.len() < objections.count() {
                return Ok(Ruling::Objections(objections));
            }
            patience.note_guess();
            cx.stats.count(Rule::Guess);
            cx.note(|_| format!("Guess: new values for up to {} terms", wishes.len()));
            if !guess::grant(cx, &mut self.blaster, &mut self.cnf, assumptions, wishes)? {
                guesses = 0..0;
            }
        }
    }

    /// Returns whether the SAT solver got anything new.
    fn learn(&mut self, cx: &mut Context, objections: Objections) -> Step<bool> {
        let mut has_learnt = !objections.circuits.is_empty();
        for term in objections.circuits {
            cx.stats.count(Rule::ArithCircuit);
            cx.note(|terms| format!("  ArithCircuit for {}", terms.term_text(term)));
            let is_exact = self.blaster.make_exact(cx, term)?;
            self.cnf.add(vec![is_exact]);
        }
        for lemma in objections.lemmas {
            if self.learnt.insert(lemma.literals.clone()) {
                has_learnt = true;
                self.add_lemma(cx, lemma)?;
            }
        }
        Ok(has_learnt)
    }

    fn add_lemma(&mut self, cx: &mut Context, lemma: Lemma) -> Step<()> {
        cx.deadline.check()?;
        cx.stats.count(lemma.rule);
        cx.note(|terms| {
            let literals: Vec<String> =
                lemma.literals.iter().map(|&literal| terms.term_text(literal)).collect();
            format!("  {} lemma: (or {})", lemma.rule.name(), literals.join(" "))
        });
        let lits = lemma.literals.iter().map(|&literal| self.blaster.blast_formula(cx, literal));
        let mut clause = lits.collect::<Step<Vec<Lit>>>()?;
        if lemma.is_optional {
            clause.push(self.gaps.escape(&mut self.blaster.circuit));
        }
        self.cnf.add(clause);
        if let Some(log) = &mut cx.lemmas {
            log.push(lemma);
        }
        Ok(())
    }
}
