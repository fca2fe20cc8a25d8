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
            assert!(!claims.is_empty(), "no operator takes {kind:?}");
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

/// Stores on `base`, one for each pair of an index and an element.
fn chain<'a>(base: &str, stores: impl IntoIterator<Item = (usize, &'a str)>) -> String {
    stores.into_iter().fold(base.into(), |below, (n, element)| format!("(store {below} i{n} {element})"))
}

fn indices(count: usize, sort: &str) -> String {
    (0..count).map(|n| format!("(declare-const i{n} {sort})")).collect()
}

fn within(effort: u32) -> Options {
    let mut options = Options::default();
    options.effort = Some(effort);
    options
}

#[test]
fn gaps_do_not_hide_a_count_behind_a_pigeonhole_problem() {
    // Sixteen index terms must all differ, so the first store of each side holds the other's default.
    let left = chain("((as const A) v)", (0..9).map(|n| (n, if n == 0 { "e" } else { "w" })));
    let right =
        chain("((as const A) w)", (9..16).chain([4]).map(|n| (n, if n == 9 { "e" } else { "(f i4)" })));
    let text = format!(
        "(define-sort E () (_ BitVec 3)) (define-sort A () (Array (_ BitVec 4) E)) {} (declare-fun f ((_ BitVec 4)) E)
         (declare-const v E) (declare-const w E) (declare-const e E) (assert (distinct v w)) (assert (= {left} {right}))",
        indices(16, "(_ BitVec 4)")
    );
    assert_eq!(answer(&text, within(1000)), Some(Unsat));
}

#[test]
fn arrays_as_indices_are_covered_by_guessing() {
    let sort = "(Array RoundingMode Bool)";
    for (stores, status) in [(31, Unsat), (32, Sat)] {
        let top = chain("((as const A) false)", (0..stores).map(|n| (n, "true")));
        let text = format!(
            "(define-sort A () (Array {sort} Bool)) {} (assert (= {top} ((as const A) true)))",
            indices(stores, sort)
        );
        assert_eq!(answer(&text, within(10)), Some(status));
    }
}

#[test]
fn elements_that_differ_make_an_index_sort_too_large_to_cover() {
    // The index sort has 4 values with one element, 16 with two, and 64 with three.
    let sort = "(Array U (_ BitVec 2))";
    for (stores, different, status) in
        [(3, "x", Unsat), (4, "x", Sat), (15, "x y", Unsat), (20, "x y z", Unsat)]
    {
        let top = chain("((as const A) false)", (0..stores).map(|n| (n, "true")));
        let apart = if different == "x" { String::new() } else { format!("(assert (distinct {different}))") };
        let text = format!(
            "(declare-sort U 0) (declare-const x U) (declare-const y U) (declare-const z U) {apart}
             (define-sort A () (Array {sort} Bool)) {} (assert (= {top} ((as const A) true)))",
            indices(stores, sort)
        );
        assert_eq!(answer(&text, within(1000)), Some(status), "{stores} {different}");
    }
}

#[test]
fn more_arrays_than_their_sort_has_values_cannot_differ() {
    for (count, status) in [(16, Sat), (17, Unsat)] {
        let names: String = (0..count).map(|n| format!(" i{n}")).collect();
        let text = format!("{} (assert (distinct{names}))", indices(count, "(Array (_ BitVec 2) Bool)"));
        assert_eq!(answer(&text, within(5000)), Some(status));
    }
}

#[test]
fn quantifiers_are_alike_only_up_to_renaming() {
    let formula = |outer: &str, inner: &str, arguments: &str| {
        format!("(forall (({outer} (_ BitVec 32))) (exists (({inner} (_ BitVec 32))) (r {arguments})))")
    };
    let text = |second: String| {
        let first = formula("x", "y", "x y");
        format!("(declare-fun r ((_ BitVec 32) (_ BitVec 32)) Bool) (assert {first}) (assert (not {second}))")
    };
    assert_eq!(answer(&text(formula("u", "v", "u v")), within(1)), Some(Unsat));
    // `r` may hold just where its second argument is 0.
    assert_ne!(answer(&text(formula("u", "v", "v u")), within(30)), Some(Unsat));
}

#[test]
fn one_row_may_fill_many_rows_of_a_table() {
    for (rows, status) in [(15, Unsat), (16, Sat)] {
        let top = chain("((as const T) ((as const Row) false))", (0..rows).map(|n| (n, "full")));
        let text = format!(
            "(define-sort Row () (Array (_ BitVec 1) Bool)) (define-sort T () (Array (_ BitVec 4) Row))
             (declare-const x (_ BitVec 1)) (declare-const y (_ BitVec 1)) {}
             (define-fun full () Row (store (store ((as const Row) false) x true) y true))
             (assert (= {top} ((as const T) ((as const Row) true))))",
            indices(rows, "(_ BitVec 4)")
        );
        assert_eq!(answer(&text, within(1000)), Some(status), "{rows}");
    }
}
