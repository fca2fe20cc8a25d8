//! Random arithmetic on integers and reals. It is linear unless the features allow more.

use caext_smtlib::{BigRational, Op, Sort, SortKind, Term, Value};

use super::{Features, Maker};

use Op::*;

const RELATIONS: &[Op] = &[Le, Lt, Ge, Gt, Eq, Distinct];
const FACTORS: &[i64] = &[1, -1, 2, -2, 3, -3, 4, 5, -6, 7];
/// The widest bit-vector that is converted. Solvers take minutes on wider ones.
const WIDEST_CONVERTED: u32 = 17;

impl Maker<'_, '_> {
    /// Whether `sort` is a sort of numbers whose operators the script may use.
    pub(super) fn computes_with(&self, sort: Sort) -> bool {
        (sort == Sort::INT && self.has(Features::ARITHMETIC))
            || (sort == Sort::REAL && self.has(Features::REALS))
    }

    /// A small value, and rarely one that no machine word holds after a product.
    pub(super) fn numeral(&mut self, sort: Sort) -> Term {
        let size = if self.dice.one_in(30) { 1 << 40 } else { self.dice.below(9) as i64 };
        let whole = if self.dice.one_in(3) { -size } else { size };
        self.scaled(sort, whole)
    }

    /// `whole` as an integer, or a fraction of it as a real.
    fn scaled(&mut self, sort: Sort, whole: i64) -> Term {
        let value = if sort == Sort::INT {
            Value::Int(whole.into())
        } else {
            Value::real(BigRational::new(whole.into(), self.dice.pick(&[1, 1, 1, 2, 3]).into()))
        };
        self.terms.literal(sort, &value)
    }

    /// A value that is not zero.
    pub(super) fn factor(&mut self, sort: Sort) -> Term {
        let whole = self.dice.pick(FACTORS);
        self.scaled(sort, whole)
    }

    fn multiple(&mut self, term: Term) -> Term {
        let factor = self.factor(self.terms.sort(term));
        self.terms.make(Mul, &[factor, term])
    }

    pub(super) fn number(&mut self, sort: Sort, depth: usize) -> Term {
        let other = if sort == Sort::INT { Sort::REAL } else { Sort::INT };
        match self.dice.below(12) {
            1 => self.apply_one_of(&[Neg, if sort == Sort::INT { Abs } else { Neg }], &[sort], depth),
            2 | 3 => {
                let term = self.term(sort, depth);
                self.multiple(term)
            }
            4 | 5 => self.division(sort, depth),
            6 if self.has(Features::NONLINEAR) => self.apply(Mul, &[sort; 2], depth / 2),
            7 if self.computes_with(other) => {
                self.apply(if sort == Sort::INT { ToInt } else { ToReal }, &[other], depth)
            }
            8 | 9 if sort == Sort::INT && self.has(Features::CONVERSIONS) => {
                let word = self.scalar(|kind| matches!(kind, SortKind::BitVec(..=WIDEST_CONVERTED)));
                let word = word.unwrap_or_else(|| self.terms.bv_sort(2));
                self.apply_one_of(&[UbvToInt, UbvToInt, SbvToInt], &[word], depth)
            }
            10 => {
                let summands = [self.term(sort, depth), self.numeral(sort)];
                self.terms.make(Add, &summands)
            }
            _ => self.apply_one_of(&[Add, Sub], &[sort; 2], depth),
        }
    }

    fn division(&mut self, sort: Sort, depth: usize) -> Term {
        let op = if sort == Sort::INT { self.dice.pick(&[IntDiv, Mod]) } else { Div };
        let dividend = self.term(sort, depth);
        let divisor = match self.dice.below(4) {
            2 if self.has(Features::NONLINEAR) => self.scaled(sort, 0),
            3 if self.has(Features::NONLINEAR) => self.leaf(sort),
            _ => self.factor(sort),
        };
        self.terms.make(op, &[dividend, divisor])
    }

    /// An integer cut down to a bit-vector.
    pub(super) fn integer_as_word(&mut self, width: u32, depth: usize) -> Option<Term> {
        (width <= WIDEST_CONVERTED).then(|| self.apply(IntToBv(width), &[Sort::INT], depth))
    }

    pub(super) fn comparison(&mut self, sort: Sort, depth: usize) -> Term {
        if sort == Sort::REAL && self.dice.one_in(6) {
            return self.apply(IsInt, &[sort], depth);
        }
        self.apply_one_of(RELATIONS, &[sort; 2], depth)
    }

    /// More linear constraints than unknowns, so that the answer takes pivoting and branching.
    pub(super) fn inequalities(&mut self, sort: Sort) -> Vec<Term> {
        let unknowns: Vec<Term> = (0..2 + self.dice.below(3))
            .map(|_| if self.dice.one_in(3) { self.term(sort, 1) } else { self.fresh(sort) })
            .collect();
        let mut formulas = Vec::new();
        for _ in 0..unknowns.len() + self.dice.below(5) {
            let options: Vec<Term> =
                (0..=usize::from(self.dice.one_in(4))).map(|_| self.constraint(sort, &unknowns)).collect();
            formulas.push(self.terms.or(&options));
        }
        formulas
    }

    fn constraint(&mut self, sort: Sort, unknowns: &[Term]) -> Term {
        let mut summands = unknowns.to_vec();
        self.dice.shuffle(&mut summands);
        summands.truncate(1 + self.dice.below(3));
        summands.iter_mut().for_each(|summand| *summand = self.multiple(*summand));
        let sum = if let [only] = summands[..] { only } else { self.terms.make(Add, &summands) };
        let limit = self.numeral(sort);
        self.terms.make(self.dice.pick(RELATIONS), &[sum, limit])
    }
}
