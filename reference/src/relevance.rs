//! The terms that make a candidate satisfy the formula. Only these need to obey the theories: if
//! they do, the formula is true in the model, whatever the other terms come to.

use caext_smtlib::{Op, Term, Terms, post_order};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::blast::Blaster;

/// Terms that lemmas brought in, and when they matter.
#[derive(Default)]
pub(crate) struct Companions {
    /// What matters along with a term that has this truth value; any other term counts as true.
    of: FxHashMap<(Term, bool), Vec<Term>>,
    added: FxHashSet<(Term, bool, Term)>,
    /// Array equalities that matter when they have this truth value and both their sides matter.
    links: Vec<(Term, bool)>,
    linked: FxHashSet<(Term, bool)>,
    /// How often the abstraction of each arithmetic term has been refined by values.
    pub refinements: FxHashMap<Term, u32>,
}

impl Companions {
    pub fn of(&self, term: Term, truth: bool) -> &[Term] {
        self.of.get(&(term, truth)).map_or(&[], Vec::as_slice)
    }

    pub fn add(&mut self, term: Term, truth: bool, companion: Term) {
        if self.added.insert((term, truth, companion)) {
            self.of.entry((term, truth)).or_default().push(companion);
        }
    }

    pub fn link(&mut self, equality: Term, truth: bool) {
        if self.linked.insert((equality, truth)) {
            self.links.push((equality, truth));
        }
    }

    /// The relevant terms, arguments first.
    pub fn relevant(&self, terms: &Terms, blaster: &mut Blaster, roots: &[Term]) -> Vec<Term> {
        let (mut order, mut seen, mut roots) = (Vec::new(), FxHashSet::default(), roots.to_vec());
        while !roots.is_empty() {
            order.extend(post_order(roots, |term, needs| {
                let is_new = seen.insert(term);
                if is_new {
                    reasons(terms, blaster, term, needs);
                    if matches!(
                        terms.op(term),
                        Op::Eq | Op::Distinct | Op::Forall | Op::Exists | Op::ConstArray(_)
                    ) {
                        needs.extend(self.of(term, terms.is_array(term) || blaster.truth(term)));
                    }
                }
                is_new
            }));
            let joins = |equality: Term| {
                !seen.contains(&equality) && terms.args(equality).iter().all(|side| seen.contains(side))
            };
            let mut holds =
                |equality: Term, truth: bool| blaster.knows(equality) && blaster.truth(equality) == truth;
            let due =
                self.links.iter().filter(|&&(equality, truth)| joins(equality) && holds(equality, truth));
            roots = due.map(|link| link.0).collect();
        }
        order
    }
}

/// Pushes the terms that give `term` its current value.
pub(crate) fn reasons(terms: &Terms, blaster: &mut Blaster, term: Term, out: &mut Vec<Term>) {
    let (op, args) = (terms.op(term), terms.args(term));
    match op {
        Op::And | Op::Or => match args.iter().find(|&&arg| blaster.truth(arg) == (op == Op::Or)) {
            Some(&decisive) => out.push(decisive),
            None => out.extend(args),
        },
        Op::Ite => out.extend([args[0], if blaster.truth(args[0]) { args[1] } else { args[2] }]),
        Op::Forall | Op::Exists => {}
        Op::Apply(_) | Op::Select | Op::Store | Op::Eq | Op::Not => out.extend(args),
        _ => match blaster.definition(term) {
            Some(definition) => out.push(definition),
            None => out.extend(args),
        },
    }
}
