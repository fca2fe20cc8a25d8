//! Bit-blasting: a word of literals for each term of a sort that has bits.
//!
//! This is the paper's abstraction. Reads, applications, quantifiers and whatever is said of terms
//! without bits become free inputs, and lemmas give them their meaning. So do long `distinct`s, and
//! costly operators until their circuits are needed.

mod codes;
mod floats;
mod skeleton;

use std::rc::Rc;

use caext_smtlib::{Op, Sort, SortKind, Term, Terms, Universe, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::{Context, Fault, Step};
use crate::circuit::{Circuit, Lit, Word};
use crate::simplify::{self, lower};
use codes::Codes;
use floats::Detail;
use skeleton::Skeleton;

#[derive(Default)]
pub(crate) struct Blaster {
    pub circuit: Circuit,
    codes: Codes,
    /// Terms without bits have the empty word.
    words: FxHashMap<Term, Rc<[Lit]>>,
    /// Terms that stand for another term.
    definitions: FxHashMap<Term, Term>,
    /// For a conversion to a bit-vector, the application that gives its value where that is unspecified.
    fallbacks: FxHashMap<Term, Term>,
    /// The equalities between terms without bits, whichever side comes first.
    equalities: FxHashMap<(Term, Term), Lit>,
    quantifiers: FxHashMap<Skeleton, Lit>,
    /// The costly operators that have no circuit yet.
    put_off: FxHashSet<Term>,
    pub integers: Integers,
}

/// What integers are to a blaster. Where they are only compared for equality, the SAT solver is the better judge.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Integers {
    /// Words, which only tell them apart.
    #[default]
    Tags,
    /// They were tags until arithmetic was met. The search has to start again, with numbers.
    Outgrown,
    /// Terms without bits.
    Numbers,
}

impl Blaster {
    /// A blaster for which the declared sorts in `sizes` have exactly those sizes.
    pub fn new(sizes: Universe, integers: Integers) -> Self {
        Self { codes: Codes::new(sizes), integers, ..Self::default() }
    }

    /// Whether the values of a sort are words, which the SAT solver chooses.
    pub fn has_bits(&self, terms: &Terms, sort: Sort) -> bool {
        match terms.kind(sort) {
            SortKind::Bool | SortKind::BitVec(_) | SortKind::Float(..) | SortKind::RoundingMode => true,
            SortKind::Declared(_) | SortKind::String | SortKind::Sequence(_) | SortKind::Regex => true,
            SortKind::Datatype(_) => terms.constructors(sort).iter().all(|&own| terms.fields(own).is_empty()),
            SortKind::Int => self.integers != Integers::Numbers,
            _ => false,
        }
    }

    pub fn is_put_off(&self, term: Term) -> bool {
        self.put_off.contains(&term)
    }

    /// Builds the circuit that was put off for `term`, and returns the literal that ties its word to it.
    pub fn make_exact(&mut self, cx: &Context, term: Term) -> Step<Lit> {
        let exact = self.operator(cx, term)?;
        self.put_off.remove(&term);
        Ok(self.circuit.equal(&self.words[&term], &exact))
    }

    pub fn knows(&self, term: Term) -> bool {
        self.words.contains_key(&term)
    }

    /// The word of a term that has been blasted.
    pub fn word(&self, term: Term) -> Rc<[Lit]> {
        self.words[&term].clone()
    }

    pub fn lit(&self, formula: Term) -> Lit {
        self.words[&formula][0]
    }

    /// The current truth value of a formula that has been blasted.
    pub fn truth(&self, formula: Term) -> bool {
        self.circuit.value(self.lit(formula))
    }

    pub fn definition(&self, term: Term) -> Option<Term> {
        self.definitions.get(&term).copied()
    }

    pub fn fallback(&self, term: Term) -> Option<Term> {
        self.fallbacks.get(&term).copied()
    }

    pub fn blast_formula(&mut self, cx: &mut Context, formula: Term) -> Step<Lit> {
        self.blast(cx, formula).map(|()| self.lit(formula))
    }

    pub fn blast(&mut self, cx: &mut Context, root: Term) -> Step<()> {
        self.circuit.deadline = cx.deadline;
        let order = caext_smtlib::post_order([root], |term, needs| {
            if self.words.contains_key(&term) {
                return false;
            }
            let (op, args) = (cx.terms.op(term), caext_smtlib::Args::from(cx.terms.args(term)));
            if let Some(definition) = lower::lower(&mut cx.terms, op, &args) {
                self.definitions.insert(term, definition);
                needs.push(definition);
            } else if matches!(op, Op::FpToUbv(_) | Op::FpToSbv(_))
                && let Some(fallback) = simplify::floats::choice(&mut cx.terms, op, &args)
            {
                self.fallbacks.insert(term, fallback);
                needs.push(fallback);
            } else if !op.is_binder() {
                needs.extend(args);
            }
            true
        });
        let mut checked = self.circuit.size();
        for (step, term) in order.into_iter().enumerate() {
            let word = match self.definition(term) {
                Some(definition) => self.word(definition),
                None => self.encode(cx, term)?.into(),
            };
            let is_wide = word.len() > 4096;
            self.words.insert(term, word);
            if step % 1024 == 1023 || is_wide || self.circuit.size() > checked + 4096 {
                self.circuit.check()?;
                checked = self.circuit.size();
            }
        }
        Ok(())
    }

    fn encode(&mut self, cx: &Context, term: Term) -> Step<Word> {
        let terms = &cx.terms;
        let (sort, args) = (terms.sort(term), terms.args(term));
        if self.integers != Integers::Numbers && is_integer_arithmetic(terms, term) {
            self.integers = Integers::Outgrown;
            return Err(crate::base::Unknown::Incomplete);
        }
        if !self.has_bits(terms, sort) {
            return Ok(Word::new());
        }
        if let Some(value) = terms.value(term) {
            return Ok(self.codes.literal(terms, sort, value));
        }
        let lacks_bits = args.iter().any(|&arg| !self.has_bits(terms, terms.sort(arg)));
        match terms.op(term) {
            Op::Eq if args[0] == args[1] => Ok(vec![Lit::TRUE]),
            Op::Eq if lacks_bits => {
                let (first, second) = (args[0].min(args[1]), args[0].max(args[1]));
                let sides = (first, if Fault::AbstractionMergesEqualities.is_on() { first } else { second });
                Ok(vec![*self.equalities.entry(sides).or_insert_with(|| self.circuit.inputs(1, 0)[0])])
            }
            Op::Construct(member) => {
                Ok(self.codes.literal(terms, sort, &Value::datatype(terms.position(member), Vec::new())))
            }
            Op::Test(member) if !lacks_bits => {
                let code =
                    Circuit::constant(self.words[&args[0]].len() as u32, &terms.position(member).into());
                Ok(vec![self.circuit.equal(&self.words[&args[0]], &code)])
            }
            Op::Forall | Op::Exists if cx.rewrites() => Ok(vec![
                *self
                    .quantifiers
                    .entry(Skeleton::of(terms, term))
                    .or_insert_with(|| self.circuit.inputs(1, 0)[0]),
            ]),
            Op::Apply(_) | Op::Select | Op::Forall | Op::Exists | Op::Distinct => {
                Ok(self.codes.unknown(&mut self.circuit, terms, sort, args.is_empty()))
            }
            Op::String(_) | Op::Sequence(_) => Ok(self.codes.unknown(&mut self.circuit, terms, sort, false)),
            _ if lacks_bits => Ok(self.codes.unknown(&mut self.circuit, terms, sort, false)),
            op if !cx.options.plain && is_costly(op, args.iter().map(|arg| &*self.words[arg])) => {
                self.put_off.insert(term);
                Ok(self.circuit.inputs(terms.width(term), 0))
            }
            _ if !cx.options.plain && self.is_costly_float(terms, term) => {
                self.put_off.insert(term);
                self.float_operator(terms, term, Detail::Sketch)
            }
            _ => self.operator(cx, term),
        }
    }

    /// The exact circuit of an operator whose arguments have been blasted.
    fn operator(&mut self, cx: &Context, term: Term) -> Step<Word> {
        let (op, args, circuit) = (cx.terms.op(term), cx.terms.args(term), &mut self.circuit);
        let words: smallvec::SmallVec<[&[Lit]; 3]> = args.iter().map(|arg| &*self.words[arg]).collect();
        let (a, b) = (words[0], words[words.len() - 1]);
        let sign = a[a.len() - 1];
        let reversed = |word: &[Lit]| word.iter().rev().copied().collect::<Word>();
        Ok(match op {
            Op::Not | Op::BvNot => a.iter().map(|&lit| !lit).collect(),
            Op::And => vec![circuit.all(words.iter().map(|word| word[0]))],
            Op::Or => vec![circuit.any(words.iter().map(|word| word[0]))],
            Op::Eq => vec![circuit.equal(a, b)],
            Op::Ite => circuit.choose(a[0], words[1], b),
            Op::Concat => [b, a].concat(),
            Op::Extract(high, low) => a[low as usize..=high as usize].to_vec(),
            Op::SignExtend(extra) => [a, &vec![sign; extra as usize]].concat(),
            Op::Repeat(count) => a.repeat(count as usize),
            Op::BvAnd => circuit.zip(a, b, Circuit::and),
            Op::BvOr => circuit.zip(a, b, Circuit::or),
            Op::BvXor => circuit.zip(a, b, Circuit::xor),
            Op::BvNeg => circuit.subtract(&vec![Lit::FALSE; a.len()], a).0,
            Op::BvAdd => circuit.add(a, b.iter().copied(), Lit::FALSE).0,
            Op::BvSub => circuit.subtract(a, b).0,
            Op::BvMul => circuit.multiply(a, b)?,
            Op::BvUdiv => circuit.divide(a, b)?.0,
            Op::BvUrem => circuit.divide(a, b)?.1,
            Op::BvShl => reversed(&circuit.shift_right(&reversed(a), b, Lit::FALSE)?),
            Op::BvLshr => circuit.shift_right(a, b, Lit::FALSE)?,
            Op::BvAshr => {
                circuit.shift_right(a, b, if Fault::BlastShift.is_on() { Lit::FALSE } else { sign })?
            }
            Op::BvUlt => vec![circuit.less(a, b)],
            Op::BvSlt => vec![circuit.signed_less(a, b)],
            Op::BvUmulo => vec![circuit.product_overflows(a, b)?],
            Op::BvSmulo => vec![circuit.signed_product_overflows(a, b)?],
            _ => {
                drop(words);
                self.float_operator(&cx.terms, term, Detail::Exact)?
            }
        })
    }
}

fn is_integer_arithmetic(terms: &Terms, term: Term) -> bool {
    match terms.op(term) {
        Op::Add | Op::Sub | Op::Neg | Op::Mul | Op::Le => terms.sort(terms.args(term)[0]) == Sort::INT,
        op => matches!(op, Op::IntDiv | Op::Mod | Op::ToReal | Op::ToInt | Op::UbvToInt | Op::IntToBv(_)),
    }
}

/// Whether the circuit for `op` on these words is large enough to put off.
fn is_costly<'a>(op: Op, mut words: impl Iterator<Item = &'a [Lit]>) -> bool {
    const NARROWEST: usize = 16;
    let open = |word: &[Lit]| word.iter().filter(|lit| lit.as_bool().is_none()).count();
    let rows = |word: &[Lit]| {
        open(word) + word.windows(2).filter(|pair| pair[0].as_bool() != pair[1].as_bool()).count()
    };
    match op {
        Op::BvMul => words.all(|word| word.len() >= NARROWEST && rows(word) > NARROWEST / 2),
        Op::BvUdiv | Op::BvUrem => words.next().is_some_and(|dividend| open(dividend) >= NARROWEST),
        _ => false,
    }
}
