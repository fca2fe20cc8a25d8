//! A lemma, read as what would have to hold for it to be false. A rule shows that this cannot be.

use caext_smtlib::{Op, Term, Terms};
use rustc_hash::FxHashSet;

/// The negations of a clause's literals.
pub(crate) struct Supposed {
    formulas: FxHashSet<(Term, bool)>,
    /// The sides of the equalities among them, the lesser first.
    equalities: FxHashSet<(Term, Term, bool)>,
}

impl Supposed {
    pub fn denying(terms: &Terms, clause: Term) -> Self {
        let mut formulas = FxHashSet::default();
        for &literal in
            if terms.op(clause) == Op::Or { terms.args(clause) } else { std::slice::from_ref(&clause) }
        {
            formulas.insert((literal, false));
            if let (Op::Not, &[inner]) = (terms.op(literal), terms.args(literal)) {
                formulas.insert((inner, true));
            }
        }
        let sides = |&(formula, truth): &(Term, bool)| match (terms.op(formula), terms.args(formula)) {
            (Op::Eq, &[a, b]) => Some((a.min(b), a.max(b), truth)),
            _ => None,
        };
        Self { equalities: formulas.iter().filter_map(sides).collect(), formulas }
    }

    pub fn has(&self, formula: Term, truth: bool) -> bool {
        self.formulas.contains(&(formula, truth))
    }

    pub fn same(&self, a: Term, b: Term) -> bool {
        a == b || self.equalities.contains(&(a.min(b), a.max(b), true))
    }

    pub fn differ(&self, a: Term, b: Term) -> bool {
        self.equalities.contains(&(a.min(b), a.max(b), false))
    }

    /// The pairs that are supposed equal.
    pub fn equations(&self) -> impl Iterator<Item = (Term, Term)> {
        self.equalities.iter().filter(|equality| equality.2).map(|&(a, b, _)| (a, b))
    }
}
