//! Formulas whose answers are known, on every engine that decides them.

use caext_reference::smtlib::{
    BitVec, Domain, Evaluator, Model, Op, Script, SortKind, Status, Terms, Universe, Value,
};
use caext_reference::{Engine, Options, Solver};

use Status::{Sat, Unsat};

fn plain() -> Options {
    let mut options = Options::default();
    options.plain = true;
    options
}

fn answer(text: &str, options: Options) -> Option<Status> {
    let mut script = Script::parse(text).unwrap();
    let roots = script.roots();
    Solver::solve(&mut script.terms, &roots, options).unwrap().status()
}

/// The paper's running example over an index sort, with further assertions.
fn example(index: &str, extra: &str) -> String {
    let indices: String =
        ["i1", "i2", "j1", "j2"].map(|name| format!("(declare-const {name} {index})")).concat();
    let elements: String =
        ["v", "w", "u1", "u2", "u3", "u4"].map(|name| format!("(declare-const {name} Bool)")).concat();
    format!(
        "(define-sort A () (Array {index} Bool)) (declare-const a A) {indices} {elements}
         (assert (= (store ((as const A) v) i1 u1) (store a j1 u2)))
         (assert (= (store a i2 u3) (store ((as const A) w) j2 u4))) {extra}"
    )
}

#[test]
fn the_papers_first_example_has_an_infinite_index_sort() {
    for options in [Options::default(), plain()] {
        assert_eq!(answer(&example("Int", "(assert (= v w))"), options.clone()), Some(Sat));
        assert_eq!(answer(&example("Int", "(assert (distinct v w))"), options), Some(Unsat));
    }
}

#[test]
fn the_papers_second_example_has_four_indices() {
    for (extra, status) in [
        ("(assert (= v w))", Sat),
        ("(assert (distinct v w))", Sat),
        ("(assert (distinct v w)) (assert (= i1 j1))", Unsat),
        ("(assert (distinct v w)) (assert (distinct i1 j1)) (assert (= u1 u2))", Unsat),
    ] {
        for options in [
            Options::default(),
            plain(),
            Options::with_engine(Engine::Expand),
            Options::with_engine(Engine::Enumerate),
        ] {
            assert_eq!(
                answer(&example("(_ BitVec 2)", extra), options.clone()),
                Some(status),
                "{extra} {options:?}"
            );
        }
    }
}

#[test]
fn the_papers_third_example_derives_congc_and_roc() {
    let script = Script::parse(&example("(_ BitVec 2)", "(assert (distinct v w))")).unwrap();
    let (roots, mut options) = (script.roots(), plain());
    options.trace = true;
    let mut solver = Solver::new(script.terms, options);
    assert_eq!(solver.check(&roots).unwrap().status(), Some(Sat));
    let trace = solver.take_trace().join("\n");
    for step in ["Interp", "CongC path", "CowU", "CowD", "CongC lemma", "Roc lemma"] {
        assert!(trace.contains(step), "no {step} in\n{trace}");
    }
}

#[test]
fn sorts_have_their_sizes() {
    for (sort, size) in [
        ("Bool", 2),
        ("RoundingMode", 5),
        ("(_ BitVec 3)", 8),
        ("(_ FloatingPoint 2 2)", 15),
        ("(Array Bool Bool)", 4),
    ] {
        for (stores, status) in [(size - 1, Unsat), (size, Sat)] {
            let declarations: String = (0..stores).map(|n| format!("(declare-const i{n} {sort})")).collect();
            let chain = (0..stores)
                .fold("((as const A) false)".to_owned(), |below, n| format!("(store {below} i{n} true)"));
            let text = format!(
                "(define-sort A () (Array {sort} Bool)) {declarations} (assert (= {chain} ((as const A) true)))"
            );
            assert_eq!(
                [Options::default(), plain()].map(|options| answer(&text, options)),
                [Some(status); 2],
                "{text}"
            );
        }
    }
}

#[test]
fn an_array_value_keeps_its_own_index_sort() {
    let text = "(define-sort I () (Array (_ BitVec 1) (_ BitVec 1))) (define-sort A () (Array I (_ BitVec 1)))
        (declare-const i I) (declare-const m (Array Bool A)) (declare-const p Bool)
        (assert (or p (= (select m p) ((as const A) #b0)))) (assert (not p))
        (assert (= #b0 (select (select m false) ((as const I) #b0))))
        (assert (= (store (select m true) i #b1) (store (store ((as const A) #b0) i #b1) (store i #b0 (bvnot (select i #b0))) #b1)))";
    assert_eq!(answer(text, plain()), Some(Sat));
}

/// Every operator's circuit gives the evaluator's value, on all operands of these sorts.
#[test]
fn circuits_agree_with_the_evaluator_on_all_operands() {
    let named = |names: &str| names.split(' ').map(|name| Op::named(name).unwrap()).collect::<Vec<_>>();
    let binary = named(
        "concat bvcomp bvand bvor bvxor bvnand bvnor bvxnor bvadd bvsub bvmul bvudiv bvurem bvsdiv bvsrem bvsmod bvshl bvlshr bvashr \
         bvult bvule bvugt bvuge bvslt bvsle bvsgt bvsge bvuaddo bvsaddo bvusubo bvssubo bvumulo bvsmulo bvsdivo = distinct \
         fp.eq fp.lt fp.leq fp.gt fp.geq",
    );
    let mut unary = named(
        "bvnot bvneg bvnego fp.abs fp.neg fp.isNormal fp.isSubnormal fp.isZero fp.isInfinite fp.isNaN fp.isNegative fp.isPositive",
    );
    unary.extend([
        Op::Extract(2, 1),
        Op::SignExtend(2),
        Op::ZeroExtend(1),
        Op::Repeat(2),
        Op::RotateLeft(4),
        Op::RotateRight(1),
        Op::ToFloat(2, 3),
    ]);
    for kind in (1..=5).map(SortKind::BitVec).chain([SortKind::Float(2, 3)]) {
        let mut terms = Terms::new();
        let sort = terms.try_sort(kind).unwrap();
        let values: Vec<Value> = Domain::new(&terms, sort, &Universe::new()).values().collect();
        let (x, y, mut solver) =
            (terms.declare("x", sort), terms.declare("y", sort), Solver::new(terms, plain()));
        for pair in values.iter().flat_map(|a| values.iter().map(move |b| [a, b])) {
            let terms = solver.terms_mut();
            let [a, b] = pair.map(|value| terms.literal(sort, value));
            let mut claims = Vec::new();
            let shapes =
                binary.iter().flat_map(|&op| [(op, vec![x, y], vec![a, b]), (op, vec![x, b], vec![a, b])]);
            for (op, open, closed) in shapes.chain(unary.iter().map(|&op| (op, vec![x], vec![a]))) {
                let (Ok(open), Ok(closed)) = (terms.try_make(op, &open), terms.try_make(op, &closed)) else {
                    continue;
                };
                let value = Evaluator::new(terms, &Model::default()).value(closed).unwrap();
                let literal = terms.literal(terms.sort(open), &value);
                claims.push(terms.equal(open, literal));
            }
            let all = terms.and(&claims);
            let assumptions = [terms.equal(x, a), terms.equal(y, b), terms.not(all)];
            assert_eq!(solver.check(&assumptions).unwrap().status(), Some(Unsat), "{pair:?}");
        }
    }
}

#[test]
fn wide_arithmetic_is_refined_until_it_is_exact() {
    let declare = "(declare-const x (_ BitVec 24)) (declare-const y (_ BitVec 24))";
    let factors = "(assert (bvult #x000001 x)) (assert (bvult x #x001000)) (assert (bvult #x000001 y)) (assert (bvult y #x001000))";
    assert_eq!(
        answer(&format!("{declare} {factors} (assert (= (bvmul x y) (_ bv1022117 24)))"), Options::default()),
        Some(Sat)
    );
    assert_eq!(
        answer(&format!("{declare} {factors} (assert (= (bvmul x y) (_ bv65537 24)))"), Options::default()),
        Some(Unsat)
    );
    assert_eq!(
        answer(
            &format!("{declare} (assert (distinct y #x000000)) (assert (bvuge (bvurem x y) y))"),
            Options::default()
        ),
        Some(Unsat)
    );
}

#[test]
fn misuse_of_the_interface_is_an_error() {
    let mut solver = Solver::new(Terms::new(), Options::default());
    let sort = solver.terms_mut().bv_sort(4);
    let word = solver.terms_mut().literal(sort, &Value::BitVec(BitVec::new(4, 3u8)));
    assert!(solver.assert(word).is_err() && solver.check(&[word]).is_err() && solver.pop().is_err());
    assert_eq!(solver.check(&[]).unwrap().status(), Some(Sat));
}
