//! The evaluator on floats: against the processor, and on cases worked out from the standard.

use caext_smtlib::{
    BitVec, Evaluator, Model, Op, RoundingMode, Script, SortKind, Term, Terms, Validity, Value,
};

/// Seeded bit patterns, often with runs of equal bits, so that ties and the edges of the range come up.
struct Patterns(u64);

impl Patterns {
    fn random(&mut self) -> u64 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        self.0 ^ self.0 >> 32
    }

    fn field(&mut self, width: u32) -> u64 {
        let ones = (1 << width) - 1;
        let shift = self.random() % u64::from(width + 1);
        ones & match self.random() % 6 {
            0 => ones << shift,
            1 => ones >> shift,
            2 => self.random() << shift,
            3 => ones / 2 + shift,
            _ => self.random(),
        }
    }

    fn float(&mut self, e: u32, s: u32) -> u64 {
        (self.field(1) << e | self.field(e)) << (s - 1) | self.field(s - 1)
    }
}

fn float(terms: &mut Terms, e: u32, s: u32, bits: u64) -> Term {
    let sort = terms.try_sort(SortKind::Float(e, s)).unwrap();
    terms.literal(sort, &Value::float(e, BitVec::new(e + s, bits)))
}

fn mode(terms: &mut Terms, mode: RoundingMode) -> Term {
    let sort = terms.try_sort(SortKind::RoundingMode).unwrap();
    terms.literal(sort, &Value::RoundingMode(mode))
}

fn expect(terms: &mut Terms, op: Op, args: &[Term], expected: Term) {
    let term = terms.make(op, args);
    let value = Evaluator::new(terms, &Model::default()).value(term);
    assert_eq!(value.as_ref(), terms.value(expected), "{}", terms.term_text(term));
}

macro_rules! agrees_with_processor {
    ($name:ident, $float:ty, $e:literal, $s:literal) => {
        #[test]
        fn $name() {
            let (terms, mut patterns) = (&mut Terms::new(), Patterns(1));
            let [even, away, up, down, zero] = RoundingMode::ALL.map(|each| mode(terms, each));
            let literal = |terms: &mut Terms, x: $float| float(terms, $e, $s, x.to_bits().into());
            for _ in 0..10_000 {
                let [x, y, z] = [(); 3].map(|()| <$float>::from_bits(patterns.float($e, $s) as _));
                let integer = patterns.field(63) << 1 ^ patterns.field(2);
                let double = f64::from_bits(patterns.float(11, 53));
                let [a, b, c, minus_product] = [x, y, z, -(x * y)].map(|x| literal(terms, x));
                let (word, wide) = (terms.bv(64, integer), float(terms, 11, 53, double.to_bits()));
                let cases: [(Op, &[Term], $float); _] = [
                    (Op::FpAdd, &[even, a, b], x + y),
                    (Op::FpSub, &[even, a, b], x - y),
                    (Op::FpMul, &[even, a, b], x * y),
                    (Op::FpDiv, &[even, a, b], x / y),
                    (Op::FpFma, &[even, a, b, c], x.mul_add(y, z)),
                    (Op::FpFma, &[even, a, b, minus_product], x.mul_add(y, -(x * y))),
                    (Op::FpSqrt, &[even, a], x.sqrt()),
                    (Op::FpRoundToIntegral, &[even, a], x.round_ties_even()),
                    (Op::FpRoundToIntegral, &[away, a], x.round()),
                    (Op::FpRoundToIntegral, &[up, a], x.ceil()),
                    (Op::FpRoundToIntegral, &[down, a], x.floor()),
                    (Op::FpRoundToIntegral, &[zero, a], x.trunc()),
                    (Op::UbvToFloat($e, $s), &[even, word], integer as $float),
                    (Op::SbvToFloat($e, $s), &[even, word], integer as i64 as $float),
                    (Op::FloatToFloat($e, $s), &[even, wide], double as $float),
                ];
                for (op, args, expected) in cases {
                    let expected = literal(terms, expected);
                    expect(terms, op, args, expected);
                }
                if x.abs() < 9e18 {
                    let expected = terms.bv(64, x as i64 as u64);
                    expect(terms, Op::FpToSbv(64), &[zero, a], expected);
                }
                if x.is_finite() && x != 0.0 {
                    let real = terms.make(Op::FpToReal, &[a]);
                    expect(terms, Op::RealToFloat($e, $s), &[up, real], a);
                }
            }
        }
    };
}

agrees_with_processor!(single_precision_agrees_with_the_processor, f32, 8, 24);
agrees_with_processor!(double_precision_agrees_with_the_processor, f64, 11, 53);

/// `one`, `huge` and `tiny` have an exponent of 60 bits; `huge` is an even power of two.
fn validity(formula: &str, model: &str) -> Validity {
    let mut script = Script::parse(&format!(
        "(define-fun h ((x Real)) Float16 ((_ to_fp 5 11) RNE x))
         (define-fun w ((x Real)) (_ FloatingPoint 60 4) ((_ to_fp 60 4) RNE x))
         (define-fun one () (_ FloatingPoint 60 4) (w 1.0))
         (define-fun huge () (_ FloatingPoint 60 4) (fp #b0 #xffffffffffffffd #b000))
         (define-fun tiny () (_ FloatingPoint 60 4) (fp #b0 #x000000000000000 #b001))
         (assert {formula}) (check-sat)"
    ))
    .unwrap();
    let query = script.queries().next().unwrap();
    let model = Model::read(model, &mut script, &query).unwrap();
    Evaluator::new(&script.terms, &model).check(&query.assertions)
}

#[test]
fn cases_from_the_standard_hold() {
    for formula in [
        "(= (fp.rem (h 5.0) (h 2.0)) (h 1.0))",
        "(= (fp.rem (h 7.0) (h 2.0)) (h (- 1.0)))",
        "(= (fp.rem (h (- 4.0)) (h 2.0)) (_ -zero 5 11))",
        "(= (fp.sub RTN (h 1.0) (h 1.0)) (_ -zero 5 11))",
        "(= ((_ to_fp 5 11) RTN 0.0) (_ +zero 5 11))",
        "(= ((_ to_fp 5 11) RTZ 70000.0) (h 65504.0))",
        "(= (h 65520.0) (_ +oo 5 11))",
        "(= ((_ to_fp 5 11) RNA 2049.0) (h 2050.0))",
        "(= ((_ fp.to_ubv 4) RTZ (h (- 0.5))) #x0)",
        "(= ((_ fp.to_sbv 4) RNE (h (- 8.5))) #x8)",
        "(= (fp.min (_ NaN 5 11) (h 1.0)) (fp.max (h 1.0) (_ NaN 5 11)) (h 1.0))",
        "(= (fp.add RNE huge tiny) huge)",
        "(= (fp.sub RTZ one tiny) (w 0.9375))",
        "(= (fp.mul RTP tiny tiny) (fp.div RTP tiny huge) tiny)",
        "(= (fp.rem huge (w 3.0)) (fp.roundToIntegral RTP tiny) one)",
        "(= (fp.mul RNE (fp.sqrt RNE huge) (fp.sqrt RNE huge)) huge)",
    ] {
        assert_eq!(validity(formula, "()"), Validity::Valid, "{formula}");
    }
}

#[test]
fn what_is_unspecified_or_too_large_is_undecided() {
    for formula in [
        "(fp.isNegative (fp.min (_ +zero 5 11) (_ -zero 5 11)))",
        "(= ((_ fp.to_ubv 4) RTP (h 15.5)) #x0)",
        "(= ((_ fp.to_sbv 4) RNE (h 7.5)) #x0)",
        "(= ((_ fp.to_sbv 4) RNE huge) #x0)",
        "(= (fp.to_real (_ +oo 5 11)) 0.0)",
        "(= (fp.to_real huge) 0.0)",
    ] {
        assert_eq!(validity(formula, "()"), Validity::Undecided, "{formula}");
    }
}
