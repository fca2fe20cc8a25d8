//! The evaluator's floating point against real solvers, on seeded ground terms in all five modes.

use caext_generators::{Dice, entropy};
use caext_smtlib::{BitVec, Evaluator, Model, Op, RoundingMode, Script, SortKind, Term, Terms, Value};

use crate::common::*;

const FORMATS: [(u32, u32); 3] = [(5, 11), (8, 24), (11, 53)];
const TERMS_IN_A_SCRIPT: u64 = 100;

/// Bits that often come in runs, so that ties and the edges of the range come up.
fn field(dice: &mut Dice, width: u32) -> u64 {
    let random = (0..4).fold(0, |bits, _| bits << 16 | dice.below(1 << 16) as u64);
    let (ones, shift) = ((1 << width) - 1, dice.below(width as usize + 1));
    ones & dice.pick(&[ones << shift, ones >> shift, random << shift, ones / 2 + shift as u64, random])
}

fn literal(terms: &mut Terms, kind: SortKind, value: &Value) -> Term {
    let sort = terms.try_sort(kind).unwrap();
    terms.literal(sort, value)
}

fn float(terms: &mut Terms, dice: &mut Dice, (e, s): (u32, u32)) -> Term {
    let bits = (field(dice, 1) << e | field(dice, e)) << (s - 1) | field(dice, s - 1);
    literal(terms, SortKind::Float(e, s), &Value::float(e, BitVec::new(e + s, bits)))
}

fn ground_term(terms: &mut Terms, dice: &mut Dice, op: Op, format: (u32, u32)) -> Term {
    let mode = literal(terms, SortKind::RoundingMode, &Value::RoundingMode(dice.pick(&RoundingMode::ALL)));
    let [x, y, z] = [(); 3].map(|()| float(terms, dice, format));
    let args = match op {
        Op::FpAdd | Op::FpSub | Op::FpMul | Op::FpDiv => vec![mode, x, y],
        Op::FpFma => vec![mode, x, y, z],
        Op::FpRem | Op::FpMin | Op::FpMax => vec![x, y],
        Op::FloatToFloat(..) => vec![mode, float(terms, dice, FORMATS[2])],
        Op::SbvToFloat(..) | Op::UbvToFloat(..) => vec![mode, terms.bv(60, field(dice, 60))],
        Op::RealToFloat(..) => {
            let real = caext_smtlib::BigRational::new(field(dice, 30).into(), (field(dice, 30) + 1).into());
            vec![mode, literal(terms, SortKind::Real, &Value::real(real))]
        }
        _ => vec![mode, x],
    };
    terms.make(op, &args)
}

/// The script that some term of `op` has another value than the evaluator gives it.
fn disagreement(op: Op, format: (u32, u32), seed: u64) -> Script {
    let (mut terms, mut claims) = (Terms::new(), Vec::new());
    for number in 0..TERMS_IN_A_SCRIPT {
        let term = ground_term(&mut terms, &mut Dice::new(&entropy(seed, number)), op, format);
        if let Some(value) = Evaluator::new(&terms, &Model::default()).value(term) {
            let value = terms.literal(terms.sort(term), &value);
            claims.push(terms.equal(term, value));
        }
    }
    // Only unspecified results have no value.
    assert!(
        claims.len() as u64 * 10 >= TERMS_IN_A_SCRIPT,
        "{op:?} in {format:?} has {} values",
        claims.len()
    );
    let all_hold = terms.and(&claims);
    let some_fails = terms.not(all_hold);
    Script::asking(terms, &[some_fails])
}

#[test]
#[ignore = "needs real solvers"]
fn solvers_give_ground_terms_the_values_of_the_evaluator() {
    use Op::*;
    let sandbox = Sandbox::new();
    let mut names = Vec::new();
    for (e, s) in FORMATS {
        let arithmetic = [FpAdd, FpSub, FpMul, FpDiv, FpFma, FpSqrt, FpRem, FpRoundToIntegral, FpMin, FpMax];
        let conversions = [
            FloatToFloat(e, s),
            RealToFloat(e, s),
            SbvToFloat(e, s),
            UbvToFloat(e, s),
            FpToUbv(12),
            FpToSbv(12),
        ];
        for op in arithmetic.into_iter().chain(conversions) {
            let name = format!("set/{:02}.smt2", names.len());
            sandbox.write(&name, disagreement(op, (e, s), names.len() as u64).to_string());
            names.push(format!("{op:?} in ({e}, {s})"));
        }
    }
    sandbox.run("run set --solver z3@5.5.0 --solver bitwuzla@0.10.0 --timeout 60 --reduce-time 0 --out r");
    let dissent = |solver| {
        let answers = sandbox.columns("r", solver, &["answer"]);
        assert_eq!(answers.len(), names.len());
        names.iter().zip(answers).filter(|(_, answer)| answer != "unsat").collect::<Vec<_>>()
    };
    assert_eq!(["caext", "bitwuzla@0.10.0", "z3@5.5.0"].map(dissent), [[], [], []]);
}
