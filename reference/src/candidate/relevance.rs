//! The terms that make a candidate satisfy the formula. Only these need to obey the theories: if
//! they do, the formula is true in the model, whatever the other terms come to.

use caext_smtlib::{Op, Sort, Term, Terms, post_order};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::Fault;
use crate::blast::Blaster;

/// Terms that lemmas brought in, and when they matter.
#[derive(Default)]
pub(crate) struct Companions {
    /// What matters along with a term that has this truth value; any other term counts as true.
    of: FxHashMap<(Term, bool), Vec<Term>>,
    added: FxHashSet<(Term, bool, Term)>,
    /// Equalities that matter when they have this truth value and both their sides matter.
    links: Vec<(Term, bool)>,
    linked: FxHashSet<(Term, bool)>,
}

/// A term that a theory brings in.
pub(crate) enum Companion {
    /// `companion` matters along with `term`, when that has this truth value or is no formula.
    Of { term: Term, truth: bool, companion: Term },
    /// An equality of terms without bits matters when it has this truth value and both its sides matter.
    Link { equality: Term, truth: bool },
}

impl Companions {
    pub fn add(&mut self, companion: Companion) {
        match companion {
            Companion::Of { term, truth, companion } => {
                if self.added.insert((term, truth, companion)) {
                    self.of.entry((term, truth)).or_default().push(companion);
                }
            }
            Companion::Link { equality, truth } => {
                if self.linked.insert((equality, truth)) {
                    self.links.push((equality, truth));
                }
            }
        }
    }

    pub fn count(&self) -> usize {
        self.added.len() + self.linked.len()
    }

    /// The relevant terms. Arguments come first, except within what lemmas have brought in.
    pub fn relevant(&self, terms: &Terms, blaster: &Blaster, roots: &[Term]) -> Vec<Term> {
        let mut order = Vec::new();
        let mut seen = FxHashSet::default();
        let mut roots = roots.to_vec();
        while !roots.is_empty() {
            order.extend(post_order(roots, |term, needs| {
                let is_new = seen.insert(term);
                if is_new {
                    reasons(terms, blaster, term, needs);
                    // What came with a wish that was never granted is in no clause, and has no value.
                    let companions = self.companions_of(terms, blaster, term);
                    needs.extend(companions.iter().filter(|&&companion| blaster.knows(companion)));
                }
                is_new
            }));
            let is_due = |&&(equality, truth): &&(Term, bool)| {
                !seen.contains(&equality)
                    && terms.args(equality).iter().all(|side| seen.contains(side))
                    && blaster.knows(equality)
                    && blaster.truth(equality) == truth
            };
            roots = self.links.iter().filter(is_due).map(|&(equality, _)| equality).collect();
        }
        order
    }

    fn companions_of(&self, terms: &Terms, blaster: &Blaster, term: Term) -> &[Term] {
        if self.of.is_empty() {
            return &[];
        }
        let truth = terms.sort(term) != Sort::BOOL || blaster.truth(term);
        self.of.get(&(term, truth)).map_or(&[], Vec::as_slice)
    }
}

/// Pushes the terms that give `term` its current value.
pub(crate) fn reasons(terms: &Terms, blaster: &Blaster, term: Term, out: &mut Vec<Term>) {
    let (op, args) = (terms.op(term), terms.args(term));
    match op {
        Op::And | Op::Or => match args.iter().find(|&&arg| blaster.truth(arg) == (op == Op::Or)) {
            Some(&decisive) => out.push(decisive),
            None => out.extend(args),
        },
        Op::Ite => {
            out.extend((!Fault::RelevanceMissesCondition.is_on()).then_some(args[0]));
            out.push(if blaster.truth(args[0]) { args[1] } else { args[2] });
        }
        Op::Forall | Op::Exists | Op::Lambda => {}
        Op::Apply(_) | Op::Select | Op::Store | Op::Eq | Op::Not => out.extend(args),
        _ => match blaster.definition(term) {
            Some(definition) => out.push(definition),
            None => out.extend(args.iter().copied().chain(blaster.fallback(term))),
        },
    }
}
