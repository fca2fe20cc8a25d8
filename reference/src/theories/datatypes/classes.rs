//! The terms of some datatypes, in the classes that a candidate's equalities and branches make.

use caext_smtlib::{Op, Sort, Term};
use rustc_hash::FxHashMap;

use crate::base::Context;
use crate::theories::Round;

/// A formula, and the truth value with which it makes two terms equal.
type Link = (Term, bool);

pub(super) struct Class {
    /// The first is an application of a constructor, if any is.
    pub members: Vec<Term>,
}

/// Each class is a tree, with its first member at the root.
#[derive(Default)]
pub(super) struct Classes {
    pub classes: Vec<Class>,
    places: FxHashMap<Term, Place>,
}

struct Place {
    class: usize,
    depth: usize,
    parent: Option<(Term, Link)>,
}

impl Classes {
    pub fn of(round: &Round, sorts: &[Sort]) -> Self {
        let terms = &round.cx.terms;
        let mut neighbours = FxHashMap::<Term, Vec<(Term, Link)>>::default();
        let mut members = Vec::new();
        for &term in &round.candidate.relevant {
            let is_member = sorts.contains(&terms.sort(term));
            members.extend(is_member.then_some(term));
            let (a, b, link) = match (terms.op(term), terms.args(term)) {
                (Op::Eq, &[a, b]) if sorts.contains(&terms.sort(a)) && round.truth(term) => {
                    (a, b, (term, true))
                }
                (Op::Ite, &[condition, then, otherwise]) if is_member => {
                    let truth = round.truth(condition);
                    (term, if truth { then } else { otherwise }, (condition, truth))
                }
                _ => continue,
            };
            neighbours.entry(a).or_default().push((b, link));
            neighbours.entry(b).or_default().push((a, link));
        }
        members.sort_by_key(|&term| (!matches!(terms.op(term), Op::Construct(_)), term));
        let mut classes = Self::default();
        for root in members {
            if !classes.places.contains_key(&root) {
                classes.grow(root, &neighbours);
            }
        }
        classes
    }

    /// Adds the class of `root`, breadth first, so that paths are short.
    fn grow(&mut self, root: Term, neighbours: &FxHashMap<Term, Vec<(Term, Link)>>) {
        let class = self.classes.len();
        self.places.insert(root, Place { class, depth: 0, parent: None });
        let mut members = vec![root];
        let mut next = 0;
        while let Some(&member) = members.get(next) {
            let depth = self.places[&member].depth + 1;
            for &(neighbour, link) in neighbours.get(&member).into_iter().flatten() {
                self.places.entry(neighbour).or_insert_with(|| {
                    members.push(neighbour);
                    Place { class, depth, parent: Some((member, link)) }
                });
            }
            next += 1;
        }
        self.classes.push(Class { members });
    }

    /// The number of a term's class, if it is of one of the sorts.
    pub fn number(&self, term: Term) -> Option<usize> {
        Some(self.places.get(&term)?.class)
    }

    /// The first member of a member's class.
    pub fn root(&self, term: Term) -> Term {
        self.classes[self.places[&term].class].members[0]
    }

    /// Literals, all false now, one of which holds unless two members of one class are equal.
    pub fn unless_equal(&self, cx: &mut Context, mut a: Term, mut b: Term) -> Vec<Term> {
        let mut literals = Vec::new();
        while a != b {
            let deeper = if self.places[&a].depth >= self.places[&b].depth { &mut a } else { &mut b };
            let (parent, (formula, truth)) = self.places[deeper].parent.expect("both are in one class");
            literals.push(cx.unless(formula, truth));
            *deeper = parent;
        }
        literals
    }
}
