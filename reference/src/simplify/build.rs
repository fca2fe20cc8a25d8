//! A way to make terms, so that one definition serves the rewriter, the folder and the plain store.

use caext_smtlib::{BigUint, Op, Term, Terms};

/// Makes terms. The rewriter simplifies as it does so; [`Terms`] does not.
pub(crate) trait Build {
    fn terms(&mut self) -> &mut Terms;

    fn make(&mut self, op: Op, args: &[Term]) -> Term;

    fn not(&mut self, term: Term) -> Term {
        self.make(Op::Not, &[term])
    }

    fn negated(&mut self, op: Op, args: &[Term]) -> Term {
        let term = self.make(op, args);
        self.make(
            if op == Op::BvAnd || op == Op::BvOr || op == Op::BvXor { Op::BvNot } else { Op::Not },
            &[term],
        )
    }

    /// A literal as wide as `like`.
    fn number(&mut self, like: Term, number: impl Into<BigUint>) -> Term {
        let width = self.terms().width(like);
        self.terms().bv(width, number)
    }

    fn is_negative(&mut self, word: Term) -> Term {
        let (top, one) = (self.terms().width(word) - 1, self.terms().bv(1, 1u8));
        let sign = self.make(Op::Extract(top, top), &[word]);
        self.make(Op::Eq, &[sign, one])
    }

    fn negate_if(&mut self, condition: Term, word: Term) -> Term {
        let negated = self.make(Op::BvNeg, &[word]);
        self.make(Op::Ite, &[condition, negated, word])
    }
}

impl Build for Terms {
    fn terms(&mut self) -> &mut Terms {
        self
    }

    fn make(&mut self, op: Op, args: &[Term]) -> Term {
        Terms::make(self, op, args)
    }
}
