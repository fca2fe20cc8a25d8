//! Fuses two formulas of known status into one of known status, as yinyang does.
//!
//! A constant `x` of the first and a constant `y` of the second are tied by a new one, `z = f(x, y)`, from which
//! either can be recovered. Some uses of `x` and `y` then become those recoveries, so that a solver cannot take
//! the two apart. Any values of `x` and `y` extend to `z`, so a model is kept. Where the result has to be
//! unsatisfiable, the tie is asserted.

use caext_smtlib::{Copier, Op, Script, Sort, SortKind, Status, Term, Terms};
use rustc_hash::FxHashMap;

use crate::{Dice, logic};

const MOST_TIES: usize = 3;

/// A script with one query, and its answer.
#[derive(Clone, Copy)]
pub struct Parent<'a> {
    pub script: &'a Script,
    pub status: Status,
}

/// The fused script and its answer. There is none if no constants fit each other, or a parent has opaque or
/// recursive functions.
pub fn fuse(dice: &mut Dice, parents: [Parent; 2]) -> Option<(Script, Status)> {
    let mut terms = Terms::new();
    let [first, second] = parents.map(|parent| copy_into(&mut terms, parent.script));
    let formulas = [first?, second?];
    let ties = Ties::draw(dice, &mut terms, formulas)?;
    let [first, second] = formulas.map(|formula| ties.entangle(dice, &mut terms, formula));

    // Two models may disagree on unspecified values, such as that of a division by zero.
    let may_clash = formulas.iter().all(|&formula| !terms.unspecified_in(&[formula]).is_empty());
    let (is_conjunction, status) = match parents.map(|parent| parent.status) {
        [Status::Sat, Status::Sat] => (!may_clash, Status::Sat),
        [Status::Unsat, Status::Unsat] => (false, Status::Unsat),
        _ if dice.one_in(2) => (true, Status::Unsat),
        _ => (false, Status::Sat),
    };
    let mut assertions = if is_conjunction { vec![first, second] } else { vec![terms.or(&[first, second])] };
    if status == Status::Unsat || dice.one_in(2) {
        assertions.extend(ties.definitions);
    }
    Some((logic::drawn(dice, Script::asking(terms, &assertions)), status))
}

/// The query of `script` as one formula, over symbols and declared sorts of its own.
fn copy_into(terms: &mut Terms, script: &Script) -> Option<Term> {
    let (source, assertions) = (&script.terms, script.queries().next()?.assertions);
    let is_special = |symbol| source.is_opaque(symbol) || source.recursive_definition(symbol).is_some();
    if source.symbols_in(&assertions).into_iter().any(is_special) {
        return None;
    }
    let mut copier = Copier::new(source);
    copier.terms = std::mem::take(terms);
    let copies = copier.copy(&assertions);
    *terms = copier.terms;
    Some(terms.and(&copies))
}

#[derive(Default)]
struct Ties {
    /// For each tied constant, a term that equals it if the definitions hold.
    recoveries: FxHashMap<Term, Term>,
    definitions: Vec<Term>,
}

impl Ties {
    fn draw(dice: &mut Dice, terms: &mut Terms, formulas: [Term; 2]) -> Option<Self> {
        let [mut xs, mut ys] = formulas.map(|formula| {
            Vec::from_iter(terms.subterms(&[formula]).into_iter().filter(|&term| terms.is_constant(term)))
        });
        let mut ties = Self::default();
        let wanted = 1 + dice.below(MOST_TIES);
        let mut count = 0;
        while count < wanted && !xs.is_empty() {
            let x = xs.swap_remove(dice.below(xs.len()));
            let fitting = Vec::from_iter(ys.iter().copied().filter(|&y| fits(terms, x, y)));
            let Some(y) = dice.try_pick(&fitting) else { continue };
            ys.retain(|&other| other != y);
            ties.add(dice, terms, x, y);
            count += 1;
        }
        (count > 0).then_some(ties)
    }

    fn add(&mut self, dice: &mut Dice, terms: &mut Terms, x: Term, y: Term) {
        if terms.sort(x) != terms.sort(y) {
            return if holds(terms, x, y) { self.by_store(terms, x, y) } else { self.by_store(terms, y, x) };
        }
        let (join, split) = match terms.kind(terms.sort(x)) {
            SortKind::Bool => (Op::Xor, Op::Xor),
            SortKind::BitVec(_) => dice.pick(&[(Op::BvXor, Op::BvXor), (Op::BvAdd, Op::BvSub)]),
            _ => (Op::Add, Op::Sub),
        };
        let joined = terms.make(join, &[x, y]);
        let z = self.define(terms, "fused", joined);
        self.recoveries.extend([(x, terms.make(split, &[z, y])), (y, terms.make(split, &[z, x]))]);
    }

    /// Writes `element` somewhere into `array`, and keeps what stood there.
    fn by_store(&mut self, terms: &mut Terms, array: Term, element: Term) {
        let Some((index, _)) = terms.array_parts(terms.sort(array)) else { return };
        let place = terms.declare("place", index);
        let (stored, read) = (terms.store(array, place, element), terms.select(array, place));
        let (z, former) = (self.define(terms, "fused", stored), self.define(terms, "former", read));
        self.recoveries.extend([(array, terms.store(z, place, former)), (element, terms.select(z, place))]);
    }

    fn define(&mut self, terms: &mut Terms, name: &str, body: Term) -> Term {
        let constant = terms.declare(name, terms.sort(body));
        self.definitions.push(terms.equal(constant, body));
        constant
    }

    /// Replaces about half the uses of each tied constant.
    fn entangle(&self, dice: &mut Dice, terms: &mut Terms, formula: Term) -> Term {
        let step = |terms: &mut Terms, term, args: &[Term]| {
            let recover = |arg: &Term| *self.recoveries.get(arg).filter(|_| dice.one_in(2)).unwrap_or(arg);
            terms.with_args(term, &Vec::from_iter(args.iter().map(recover)))
        };
        terms.rebuild(&[formula], &mut FxHashMap::default(), step)[0]
    }
}

fn fits(terms: &Terms, x: Term, y: Term) -> bool {
    let sort = terms.sort(x);
    let has_inverse = [Sort::BOOL, Sort::INT, Sort::REAL].contains(&sort)
        || matches!(terms.kind(sort), SortKind::BitVec(_));
    (has_inverse && sort == terms.sort(y)) || holds(terms, x, y) || holds(terms, y, x)
}

/// Whether `element` can be stored in `array`.
fn holds(terms: &Terms, array: Term, element: Term) -> bool {
    terms.array_parts(terms.sort(array)).is_some_and(|parts| parts.1 == terms.sort(element))
}
