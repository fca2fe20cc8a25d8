//! What programmers and compilers write for an operator that they lack, and solvers try to recognise.
//!
//! These are too deep for the sweep to meet by chance. They need not be right, since the evaluator gives their
//! values, so any leaf may be exchanged to make a near miss.

use caext_smtlib::{Op, Sort, Term};

use super::patterns::Sweep;

/// In prefix notation, over the words `a`, `b` and `c`, and the values 0 and 1.
const IDIOMS: &[&str] = &[
    // A remainder, a dividend, and a product that is checked by dividing.
    "bvsub a bvmul bvudiv a b b",
    "bvsub a bvmul bvsdiv a b b",
    "bvadd bvmul bvudiv a b b bvurem a b",
    "= bvudiv bvmul a b a b",
    // Exclusive or, a choice of bits, and a sum with its carries.
    "bvand bvor a b bvnot bvand a b",
    "bvor bvand a bvnot b bvand bvnot a b",
    "bvor bvand c a bvand bvnot c b",
    "bvadd bvxor a b bvshl bvand a b 1",
    // The lowest bit that is set, the others, and a mask of low bits.
    "bvand a bvneg a",
    "bvand a bvsub a 1",
    "bvand a bvsub bvshl 1 b 1",
    // A rotation, shifts that cancel, and a product by shifting.
    "bvor bvshl a b bvlshr a bvsub c b",
    "bvlshr bvshl a b b",
    "bvadd bvshl a b a",
    // A magnitude, a minimum, a carry, a sum that saturates, and truths as numbers.
    "ite bvslt a 0 bvneg a a",
    "ite bvult a b a b",
    "bvult bvadd a b a",
    "ite bvult bvadd a b a bvnot 0 bvadd a b",
    "bvadd c ite = a b 1 0",
    "bvmul c ite bvult a b 1 0",
];

impl Sweep<'_, '_, '_> {
    /// An idiom on words of this sort, or a near miss.
    pub fn idiom(&mut self, sort: Sort) -> Term {
        let words = [(); 3].map(|()| self.operand(sort, 0, None));
        let (width, mut stack) = (self.maker.terms.width(words[0]), Vec::new());
        for token in self.maker.dice.pick(IDIOMS).rsplit(' ') {
            let term = match (Op::named(token), token) {
                (Some(op), _) => {
                    let count = match op {
                        Op::BvNot | Op::BvNeg => 1,
                        Op::Ite => 3,
                        _ => 2,
                    };
                    let mut args = Vec::from_iter(stack.drain(stack.len() - count..).rev());
                    if self.maker.dice.one_in(3) {
                        self.swap_at_times(&mut args);
                    }
                    self.apply(op, &args)
                }
                _ if self.maker.dice.one_in(8) => self.leaf(sort),
                (_, "a") => words[0],
                (_, "b") => words[1],
                (_, "c") => words[2],
                (_, digit) => self.maker.terms.bv(width, u8::from(digit == "1")),
            };
            stack.push(term);
        }
        stack[0]
    }
}
