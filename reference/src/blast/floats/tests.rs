//! The circuits against the evaluator, on all operands of tiny formats.

use caext_smtlib::{
    BigRational, Domain, Evaluator, Interpretation, Model, Op, Sort, SortKind, Term, Terms, Universe, Value,
};

use super::{Detail, operator};
use crate::base::Context;
use crate::blast::Blaster;
use crate::circuit::{Circuit, Lit};
use crate::simplify::floats;

use SortKind::{BitVec, Float, RoundingMode};

/// An operator on new constants, blasted.
struct Bench {
    cx: Context,
    blaster: Blaster,
    term: Term,
    /// The arguments, and the value for where the operator is unspecified.
    inputs: Vec<Term>,
}

impl Bench {
    fn new(op: Op, kinds: &[SortKind]) -> Self {
        let mut cx = Context::default();
        let terms = &mut cx.terms;
        let sorts: Vec<Sort> = kinds.iter().map(|&kind| terms.try_sort(kind).unwrap()).collect();
        let mut inputs: Vec<Term> = sorts.into_iter().map(|sort| terms.declare("x", sort)).collect();
        let term = terms.make(op, &inputs);
        inputs.extend(floats::choice(terms, op, &inputs));
        Self { cx, blaster: Blaster::default(), term, inputs }
    }

    /// Checks that the circuits of `forms` give the value of the operator, for all values of the inputs.
    fn check(mut self, forms: &[Term]) {
        let terms = &self.cx.terms;
        let domains: Vec<Vec<Value>> = (self.inputs.iter())
            .map(|&input| Domain::new(terms, terms.sort(input), &Universe::new()).values().collect())
            .collect();
        for (&input, values) in self.inputs.iter().zip(&domains) {
            let width = self.blaster.literal(terms, terms.sort(input), &values[0]).len();
            let word = self.blaster.circuit.inputs(width as u32, 0);
            self.blaster.words.insert(input, word.into());
        }
        forms.iter().for_each(|&form| self.blaster.blast(&mut self.cx, form).unwrap());
        let terms = &self.cx.terms;
        for mut number in 0..domains.iter().map(Vec::len).product() {
            let mut model = Model::default();
            for (&input, values) in self.inputs.iter().zip(&domains) {
                let value = &values[number % values.len()];
                number /= values.len();
                let (word, code) = (self.blaster.word(input), Blaster::code_of(value));
                self.blaster.circuit.assign(word.iter().zip(0..).map(|(lit, at)| lit.is(code.bit(at))));
                let meaning = match terms.is_constant(input) {
                    true => Interpretation::Value(value.clone()),
                    false => Interpretation::Table([].into(), Some(value.clone())),
                };
                model.set(terms.symbol(input).unwrap(), meaning);
            }
            let expected = Blaster::code_of(&Evaluator::new(terms, &model).value(self.term).unwrap());
            for &form in forms {
                let found = self.blaster.circuit.number(&self.blaster.word(form));
                assert_eq!(found, expected, "{} under {model:?}", terms.term_text(form));
            }
        }
    }
}

fn agrees(op: Op, kinds: &[SortKind]) {
    let mut bench = Bench::new(op, kinds);
    let mut forms = vec![bench.term];
    if let (Op::FpToUbv(_) | Op::FpToSbv(_), &[mode, x, choice]) = (op, &bench.inputs[..]) {
        // With a wrong value in place of the choice, this shows where the formula takes it to be specified.
        let terms = &mut bench.cx.terms;
        let other = terms.make(Op::BvNot, &[choice]);
        let masked = floats::completed(terms, op, &[mode, x], bench.term, other).unwrap();
        let is_specified = terms.args(masked)[0];
        let is_free = terms.equal(bench.term, choice);
        let is_covered = terms.or(&[is_specified, is_free]);
        forms.push(terms.ite(is_covered, bench.term, other));
        forms.push(floats::completed(terms, op, &[mode, x], bench.term, choice).unwrap());
    }
    bench.check(&forms);
}

/// Wide exponents, wide significands, and both.
const FORMATS: [SortKind; 5] = [Float(2, 2), Float(2, 4), Float(4, 2), Float(3, 3), Float(3, 4)];

#[test]
fn arithmetic_agrees_on_all_operands() {
    for float in FORMATS {
        for op in [Op::FpAdd, Op::FpSub, Op::FpMul, Op::FpDiv] {
            agrees(op, &[RoundingMode, float, float]);
        }
        agrees(Op::FpRem, &[float, float]);
    }
    for float in FORMATS.into_iter().chain([Float(2, 7), Float(5, 6)]) {
        agrees(Op::FpSqrt, &[RoundingMode, float]);
        agrees(Op::FpRoundToIntegral, &[RoundingMode, float]);
    }
}

#[test]
fn operators_of_three_floats_agree_on_all_operands() {
    for float in [Float(2, 3), Float(3, 2)] {
        agrees(Op::FpFma, &[RoundingMode, float, float, float]);
        agrees(Op::FpMin, &[float, float]);
        agrees(Op::FpMax, &[float, float]);
    }
}

#[test]
fn conversions_agree_on_all_operands() {
    for float in FORMATS.into_iter().chain([Float(5, 3)]) {
        let Float(e, s) = float else { continue };
        for other in FORMATS.into_iter().chain([Float(5, 6)]) {
            agrees(Op::FloatToFloat(e, s), &[RoundingMode, other]);
        }
        for width in [1, 2, 3, 5] {
            agrees(Op::FpToUbv(width), &[RoundingMode, float]);
            agrees(Op::FpToSbv(width), &[RoundingMode, float]);
        }
        for width in [1, 2, 4, 9] {
            agrees(Op::UbvToFloat(e, s), &[RoundingMode, BitVec(width)]);
            agrees(Op::SbvToFloat(e, s), &[RoundingMode, BitVec(width)]);
        }
    }
}

#[test]
fn real_constants_agree_in_all_modes() {
    for (numerator, denominator) in (-40..=40).flat_map(|n| [1, 3, 16, 64, 1000].map(|d| (n, d))) {
        let mut cx = Context::default();
        let terms = &mut cx.terms;
        let [modes, reals] = [RoundingMode, SortKind::Real].map(|kind| terms.try_sort(kind).unwrap());
        let mode = terms.declare("mode", modes);
        let real = terms.literal(reals, &Value::real(BigRational::new(numerator.into(), denominator.into())));
        let term = terms.make(Op::RealToFloat(3, 3), &[mode, real]);
        Bench { cx, blaster: Blaster::default(), term, inputs: vec![mode] }.check(&[term]);
    }
}

/// Whether some values of the inputs of `circuit` make `goal` true. They are all in one word.
fn is_possible(circuit: &mut Circuit, goal: Lit) -> bool {
    let mut budget = usize::MAX;
    !circuit.image(&[goal], &[goal], &mut budget).unwrap().is_empty()
}

#[test]
fn a_sketch_can_give_the_exact_result() {
    let (mode, float) = (RoundingMode, Float(3, 2));
    let cases: [(Op, &[SortKind]); 5] = [
        (Op::FpMul, &[mode, float, float]),
        (Op::FpDiv, &[mode, float, float]),
        (Op::FpSqrt, &[mode, Float(3, 4)]),
        (Op::FpRem, &[Float(3, 3), Float(3, 3)]),
        (Op::FpFma, &[mode, Float(2, 2), Float(2, 2), Float(2, 2)]),
    ];
    for (op, kinds) in cases {
        let Bench { cx, mut blaster, term, inputs } = Bench::new(op, kinds);
        let terms: &Terms = &cx.terms;
        let mut lists = vec![Vec::new()];
        for sort in inputs.iter().map(|&input| terms.sort(input)) {
            let domain = Domain::new(terms, sort, &Universe::new());
            let words: Vec<_> = domain.values().map(|value| blaster.literal(terms, sort, &value)).collect();
            let extended = |list: &Vec<Vec<Lit>>| {
                words.iter().map(|word| [&list[..], std::slice::from_ref(word)].concat()).collect::<Vec<_>>()
            };
            lists = lists.iter().flat_map(extended).collect();
        }
        for list in lists {
            let (words, circuit) =
                (list.iter().map(Vec::as_slice).collect::<Vec<_>>(), &mut Circuit::default());
            let [exact, sketch] = [Detail::Exact, Detail::Sketch]
                .map(|detail| operator(circuit, terms, term, &words, detail).unwrap());
            let agree = circuit.equal(&exact, &sketch);
            assert!(is_possible(circuit, agree), "{op:?} on {words:?}");
        }
    }
}
