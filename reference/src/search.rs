//! Lemmas on demand: the SAT solver proposes a candidate, and the theories accept or refute it.

use caext_smtlib::{Model, Term, Universe};
use rustc_hash::FxHashSet;

use crate::blast::Blaster;
use crate::candidate::{Candidate, Objection};
use crate::circuit::{Cnf, Lit, Outcome};
use crate::context::{Context, Lemma, Step};
use crate::gaps::Gaps;
use crate::guess::{self, Patience};
use crate::relevance::Companions;
use crate::{Rule, Unknown};

pub(crate) enum Found {
    Model(Model),
    /// The positions of the assumptions that the refutation needs.
    Refutation(Vec<usize>),
}

/// The state that outlives a check: the circuit, the lemmas, and what the SAT solver has learnt.
/// Lemmas are valid, so they stay true whatever is asserted or retracted.
#[derive(Default)]
pub(crate) struct Search {
    pub blaster: Blaster,
    cnf: Cnf,
    companions: Companions,
    gaps: Gaps,
    learnt: FxHashSet<Vec<Term>>,
}

impl Search {
    pub fn new(sizes: Universe) -> Self {
        Self { blaster: Blaster::new(sizes), ..Self::default() }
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
                    return Ok(Found::Refutation(
                        (0..assumptions.len()).filter(|&n| self.cnf.failed(assumptions[n])).collect(),
                    ));
                }
            }
            let mut guesses = if cx.options.plain { 0..0 } else { patience.guesses() };
            let lemmas = loop {
                let candidate =
                    Candidate::new(cx, &mut self.blaster, &mut self.companions, roots, guesses.next());
                match candidate.examine()? {
                    Ok(model) => return Ok(Found::Model(model)),
                    Err(Objection::Lemmas(lemmas)) => break lemmas,
                    Err(Objection::Wishes(wishes)) => {
                        patience.note_guess();
                        cx.stats.count(Rule::Guess);
                        cx.note(|_| format!("Guess: new values for up to {} terms", wishes.len()));
                        if !guess::grant(&cx.terms, &mut self.blaster, &mut self.cnf, assumptions, &wishes)? {
                            guesses = 0..0;
                        }
                    }
                }
            };
            self.learn(cx, lemmas)?;
        }
    }

    fn learn(&mut self, cx: &mut Context, lemmas: Vec<Lemma>) -> Step<()> {
        let known = self.learnt.len();
        for lemma in lemmas {
            if !self.learnt.insert(lemma.literals.clone()) {
                continue;
            }
            cx.deadline.check()?;
            cx.stats.count(lemma.rule);
            cx.note(|terms| {
                let literals: Vec<String> =
                    lemma.literals.iter().map(|&literal| terms.term_text(literal)).collect();
                format!("  {} lemma: (or {})", lemma.rule.name(), literals.join(" "))
            });
            let lits = lemma.literals.iter().map(|&literal| self.blaster.blast_formula(cx, literal));
            let mut clause = lits.collect::<Step<Vec<Lit>>>()?;
            if lemma.rule == Rule::ArithCircuit {
                let (term, exact) = (lemma.at[0], self.blaster.operator(cx, lemma.at[0])?);
                let word = self.blaster.word(term);
                clause = vec![self.blaster.circuit.equal(&word, &exact)];
                self.blaster.abstracted.remove(&term);
            }
            clause.extend(lemma.is_optional.then(|| self.gaps.escape(&mut self.blaster.circuit)));
            self.cnf.add(clause);
            if let Some(log) = &mut cx.lemmas {
                log.push(lemma);
            }
        }
        // Without a new lemma the same candidate would come back for ever.
        if self.learnt.len() == known { Err(Unknown::Incomplete) } else { Ok(()) }
    }
}
