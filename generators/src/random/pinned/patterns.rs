//! The sweep of small patterns, such as rewriters match.
//!
//! A pattern has few different leaves and repeats its operators. An operand is often its sibling with one
//! change, so a pattern that a rule matches comes about as often as each of its near misses.

use std::collections::BTreeMap;
use std::rc::Rc;

use caext_smtlib::{Op, Sort, SortKind, Term};

use super::signatures::{Signature, cost};
use crate::Dice;
use crate::random::{Features, Maker};

use Op::*;

/// What the costly operators of one script may cost together.
const BUDGET: u64 = 12_000;
/// An operator that costs no more than this is not counted.
const NEGLIGIBLE: u64 = 150;
/// Solvers express the other operators by these, so most rules look for them below the top. A rule relates
/// operators of one kind, so most scripts keep to one kind, and meet its combinations far more often.
const THEMES: [&str; 5] = [
    "and or = ite bvand bvor bvxor bvadd bvmul bvudiv bvshl bvult bvslt concat extract",
    "and or = ite bvult bvslt < <=",
    "= ite bvand bvor bvxor bvshl bvlshr concat extract",
    "= bvult bvadd bvmul bvshl",
    "= bvadd bvmul concat extract zero_extend sign_extend",
];
/// They are part of every theme.
const BEYOND_WORDS: &str = "fp.neg fp.abs + * select store apply";

/// How many relatives the first operand of a grid has, and how many patterns are made of them.
const FAMILY: usize = 5;
const GRID: usize = 16;

/// A `fitting` signature. Each operator is as likely as any other, however many it has.
fn pick_by_name<'s>(
    dice: &mut Dice,
    all: &'s [Signature],
    fitting: impl Fn(&Signature) -> bool,
) -> Option<&'s Signature> {
    let fitting = Vec::from_iter(all.iter().filter(|signature| fitting(signature)));
    let by_name = Vec::from_iter(fitting.chunk_by(|a, b| a.name == b.name));
    let named = dice.try_pick(&by_name)?;
    Some(dice.pick(named))
}

/// Makes the terms of one script. It knows nothing of the values that their constants will get.
pub(super) struct Sweep<'m, 'a, 'b> {
    pub maker: &'m mut Maker<'a, 'b>,
    signatures: Rc<[Signature]>,
    /// The basic operators of the script's theme.
    basic: Rc<[&'static str]>,
    /// The few constants of each sort that the next patterns share.
    constants: BTreeMap<(Sort, usize), Term>,
    /// The applications and literals of the current pattern.
    parts: Vec<Term>,
    /// The operators of the current pattern.
    used: Vec<&'static str>,
    /// Formulas that may be asserted, and so are worth finding within others.
    pub conditions: Vec<Term>,
    /// How much more often than usual a leaf of the current pattern is a literal.
    extra_literals: usize,
    budget: u64,
}

impl<'m, 'a, 'b> Sweep<'m, 'a, 'b> {
    pub fn new(maker: &'m mut Maker<'a, 'b>, signatures: Vec<Signature>) -> Self {
        let theme = maker.dice.pick(&THEMES);
        let basic = theme.split(' ').chain(BEYOND_WORDS.split(' ')).collect();
        Self {
            maker,
            basic,
            signatures: signatures.into(),
            constants: BTreeMap::new(),
            parts: Vec::new(),
            used: Vec::new(),
            conditions: Vec::new(),
            extra_literals: 0,
            budget: BUDGET,
        }
    }

    /// Forgets the last pattern, and at times its constants.
    pub fn start_anew(&mut self) {
        self.parts.clear();
        self.used.clear();
        self.extra_literals = self.maker.dice.pick(&[0, 0, 6]);
        if self.maker.dice.one_in(4) {
            self.constants.clear();
        }
    }

    /// A pattern under the operator of this name, if the script's sorts allow one. It is no array.
    pub fn pattern(&mut self, name: &str) -> Option<Term> {
        let depth = self.maker.dice.pick(&[1, 2, 2, 2, 2, 3, 3]);
        let term = self.application(depth, |signature| signature.name == name)?;
        Some(self.observed(term))
    }

    /// The term itself, or for an array, a read or a comparison of it.
    fn observed(&mut self, term: Term) -> Term {
        let sort = self.maker.terms.sort(term);
        match self.maker.terms.array_parts(sort) {
            None => term,
            Some((index, _)) if self.maker.dice.one_in(2) => {
                let index = self.leaf(index);
                self.apply(Select, &[term, index])
            }
            Some(_) => {
                let other = self.operand(sort, 1, Some(term));
                self.apply(Eq, &[term, other])
            }
        }
    }

    /// Many patterns over one small family of related operands. Each costs a solver only one more application.
    pub fn grid(&mut self) -> Vec<Term> {
        let signatures = self.signatures.clone();
        let basic = self.basic.clone();
        let is_common = |signature: &Signature| basic.contains(&signature.name);
        let is_any = self.maker.dice.one_in(4);
        let Some(first) = self.application(1, |own| is_any || is_common(own)) else { return Vec::new() };
        let sort = self.maker.terms.sort(first);
        let mut family = vec![first];
        for _ in 0..FAMILY {
            let sibling = self.maker.dice.pick(&[first, first, family[family.len() - 1]]);
            let member = match self.maker.dice.below(6) {
                0 => self.compound(sort, 1),
                1 => self.alike(first),
                2 => self.negated(sibling),
                _ => self.relative(sibling),
            };
            family.push(member);
        }
        family.extend(self.maker.terms.args(first));

        let own_name = self.maker.terms.op(first).name();
        let mut patterns = Vec::new();
        for _ in 0..GRID {
            let way = self.maker.dice.below(8);
            let is_fitting = |own: &Signature| {
                own.parameters.contains(&sort)
                    && (way == 0 || (way < 6 && is_common(own)) || own.name == own_name)
            };
            let Some(Signature { op, parameters, .. }) =
                pick_by_name(self.maker.dice, &signatures, is_fitting)
            else {
                continue;
            };
            let mut args = Vec::new();
            for &sort in parameters {
                let members =
                    Vec::from_iter(family.iter().copied().filter(|&own| self.maker.terms.sort(own) == sort));
                let member = self.maker.dice.try_pick(&members).filter(|_| !self.maker.dice.one_in(8));
                args.push(member.unwrap_or_else(|| self.leaf(sort)));
            }
            let pattern = self.apply(*op, &args);
            patterns.push(self.observed(pattern));
        }
        patterns
    }

    /// A pattern under one of the operators that most rules are about.
    pub fn basic_pattern(&mut self) -> Term {
        let present = |name: &&str| self.signatures.iter().any(|signature| signature.name == *name);
        let names = Vec::from_iter(self.basic.iter().copied().filter(present));
        let name = self.maker.dice.pick(&names);
        self.pattern(name).expect("an operator that has a signature")
    }

    /// A term of this sort, which is no leaf if the script has an operator for it.
    pub fn compound(&mut self, sort: Sort, depth: usize) -> Term {
        let basic = self.basic.clone();
        let used = self.used.clone();
        let preferred = match self.maker.dice.below(5) {
            0 | 1 => &basic[..],
            2 | 3 => &used,
            _ => &[],
        };
        self.application(depth, |signature| signature.result == sort && preferred.contains(&signature.name))
            .or_else(|| self.application(depth, |signature| signature.result == sort))
            .unwrap_or_else(|| self.leaf(sort))
    }

    /// One of the operators that have a `fitting` signature, applied.
    fn application(&mut self, depth: usize, fitting: impl Fn(&Signature) -> bool) -> Option<Term> {
        let signatures = self.signatures.clone();
        let Signature { name, op, parameters, .. } = pick_by_name(self.maker.dice, &signatures, fitting)?;
        self.used.push(name);
        let mut args: Vec<Term> = Vec::new();
        for &sort in parameters {
            let sibling = args.last().copied().filter(|&last| self.maker.terms.sort(last) == sort);
            args.push(self.operand(sort, depth - 1, sibling));
        }
        self.swap_at_times(&mut args);
        let mut term = self.apply(*op, &args);
        if self.maker.terms.value(term).is_some() {
            // That was only the way to write a literal, as `(- 1)` is.
            args[0] = self.constant(parameters[0]);
            term = self.apply(*op, &args);
        }
        self.parts.push(term);
        Some(term)
    }

    pub fn swap_at_times(&mut self, args: &mut [Term]) {
        if let [.., a, b] = args
            && self.maker.terms.sort(*a) == self.maker.terms.sort(*b)
            && self.maker.dice.one_in(2)
        {
            std::mem::swap(a, b);
        }
    }

    pub fn operand(&mut self, sort: Sort, depth: usize, sibling: Option<Term>) -> Term {
        let is_compound = |term| !self.maker.terms.args(term).is_empty();
        let term = match (sibling.filter(|&term| is_compound(term)), self.maker.dice.below(8)) {
            (Some(sibling), 5..) => self.relative(sibling),
            (Some(sibling), 4) => self.alike(sibling),
            (Some(_), 3) | (None, 2..) if depth > 0 => self.compound(sort, depth),
            _ => self.leaf(sort),
        };
        if self.maker.dice.one_in(6) { self.negated(term) } else { term }
    }

    /// The operator of `term`, on other leaves.
    fn alike(&mut self, term: Term) -> Term {
        let (name, sort) = (self.maker.terms.op(term).name(), self.maker.terms.sort(term));
        self.application(1, |signature| signature.result == sort && signature.name == name).unwrap_or(term)
    }

    /// One of the operands of `term`, or `term` with one of them changed.
    fn relative(&mut self, term: Term) -> Term {
        let (op, mut args) = (self.maker.terms.op(term), self.maker.terms.args(term).to_vec());
        if args.is_empty() || op.is_binder() {
            return term;
        }
        let position = self.maker.dice.below(args.len());
        let (old, sort) = (args[position], self.maker.terms.sort(args[position]));
        args[position] = match self.maker.dice.below(6) {
            0 | 1 if sort == self.maker.terms.sort(term) => return old,
            2 => self.negated(old),
            _ if matches!(op, Not | BvNot | BvNeg) => self.relative(old),
            _ => self.leaf(sort),
        };
        self.swap_at_times(&mut args);
        self.apply(op, &args)
    }

    pub fn negated(&mut self, term: Term) -> Term {
        let op = match self.maker.terms.kind(self.maker.terms.sort(term)) {
            SortKind::Bool => Not,
            SortKind::BitVec(_) => self.maker.dice.pick(&[BvNot, BvNot, BvNeg]),
            SortKind::Float(..) => FpNeg,
            SortKind::Int | SortKind::Real => Neg,
            _ => return term,
        };
        self.maker.terms.make(op, &[term])
    }

    /// A constant, a special value, or a term that is there already.
    pub fn leaf(&mut self, sort: Sort) -> Term {
        let of_sort = |terms: &[Term]| -> Vec<Term> {
            terms.iter().copied().filter(|&term| self.maker.terms.sort(term) == sort).collect()
        };
        let (parts, conditions) = (of_sort(&self.parts), of_sort(&self.conditions));
        let is_array = self.maker.terms.array_parts(sort).is_some();
        let found = match self.maker.dice.below(12 + self.extra_literals) {
            _ if sort == Sort::ROUNDING_MODE && !self.maker.has(Features::ROUNDING_MODES) => {
                Some(self.literal(sort))
            }
            7 | 8 => self.maker.dice.try_pick(&parts),
            9 if sort == Sort::BOOL => self.maker.dice.try_pick(&conditions),
            10 | 12.. if sort == Sort::BOOL => None,
            9.. if !is_array => Some(self.literal(sort)),
            _ => None,
        };
        found.unwrap_or_else(|| self.constant(sort))
    }

    pub fn constant(&mut self, sort: Sort) -> Term {
        let place = self.maker.dice.pick(&[0, 0, 0, 1, 1, 2]);
        *self.constants.entry((sort, place)).or_insert_with(|| self.maker.fresh(sort))
    }

    pub fn literal(&mut self, sort: Sort) -> Term {
        let literal = self.maker.edge_literal(sort);
        self.parts.push(literal);
        literal
    }

    /// `op` on `args`, or on values in place of those that the features or the budget do not allow.
    pub fn apply(&mut self, op: Op, args: &[Term]) -> Term {
        let terms = &self.maker.terms;
        let sorts: Vec<Sort> = args.iter().map(|&arg| terms.sort(arg)).collect();
        let is_value = |arg: &Term| terms.value(*arg).is_some();
        let cost =
            sorts.last().filter(|_| !args.iter().all(is_value)).map_or(0, |&last| cost(terms, op, last));
        let is_linear = !self.maker.has(Features::NONLINEAR);
        let mut args = args.to_vec();
        match op {
            ConstArray(sort) => {
                return self.maker.constant_array(sort, |_, _| Some(args[0])).expect("constant arrays");
            }
            Mul if is_linear && !args.iter().any(is_value) => args[0] = self.literal(sorts[0]),
            Div | IntDiv | Mod if is_linear => args[1] = self.maker.factor(sorts[1]),
            _ if cost <= NEGLIGIBLE => {}
            _ if cost <= self.budget => self.budget -= cost,
            // The solver folds these, which is quick at any width.
            _ => args = sorts.iter().map(|&sort| self.maker.edge_literal(sort)).collect(),
        }
        self.maker.terms.make(op, &args)
    }
}
