//! What the reference knows of strings and sequences, and of arrays as Z3's users write them. Each formula is
//! solved with and without rewriting.

use caext_reference::{Options, Solver};
use caext_smtlib::{Script, Status};

const DECLARATIONS: &str = "
    (declare-const s String) (declare-const t String) (declare-const i Int) (declare-const r RegLan)
    (declare-const price (Array String Int)) (declare-const q (Seq Int)) (declare-fun f (RegLan) Bool)
    (declare-sort U 0) (declare-const u (Seq U)) (declare-const v (Seq U)) (declare-const p Bool)
    (declare-const grid (Array Int Int Bool)) (declare-const x (Set Int)) (declare-const y (Set Int))
    (declare-datatype Node ((file) (folder (entries (Array Int Node))))) (declare-const m Node) (declare-const n Node)";

fn expect(status: Option<Status>, formulas: &[&str]) {
    for (formula, is_plain) in formulas.iter().flat_map(|formula| [(formula, false), (formula, true)]) {
        let mut script = Script::parse(&format!("{DECLARATIONS} (assert {formula})")).unwrap();
        let assertions = script.roots();
        let mut options = Options::default();
        (options.plain, options.effort) = (is_plain, Some(500));
        let answer = Solver::solve(&mut script.terms, &assertions, options).unwrap();
        assert_eq!(answer.status(), status, "{formula}, plain: {is_plain}");
    }
}

#[test]
fn literals_differ_and_operators_are_functions() {
    expect(
        Some(Status::Unsat),
        &[
            r#"(distinct (select (store price "tea" 3) "jam") (select price "jam"))"#,
            r#"(and (or (= s "a") (= s "bc")) (> (str.len s) 2))"#,
            r#"(and (= s "a") (= t (str.++ s s)) (str.in_re t (re.opt (str.to_re s))))"#,
            r#"(and (= i 1) (= (str.at "ab" i) "a"))"#,
            "(and (= s t) (str.is_digit s) (not (str.is_digit t)))",
            "(and (= q (seq.unit 1)) (= q (seq.++ (seq.unit 1) (seq.unit 2))))",
            "(and (= i 1) (= (seq.unit i) (seq.unit 2)))",
        ],
    );
    expect(
        Some(Status::Sat),
        &[
            r#"(and (distinct s t "" "a" "b") (distinct (select price s) (select price "a")))"#,
            r#"(and (= s "ab") (= i (str.len s)))"#,
            "(distinct u v (as seq.empty (Seq U)))",
        ],
    );
}

#[test]
fn no_answer_rests_on_what_the_search_takes_an_operator_for() {
    // Each is unsatisfiable, though not for any reason that the search knows.
    expect(
        None,
        &[
            "(< (str.len s) 0)",
            "(distinct re.all (re.* re.allchar))",
            "(xor (f re.all) (f (re.* re.allchar)))",
            "(or (< (str.len s) 0) (forall ((j Int)) (< (str.len (str.from_int (+ i j))) 0)))",
        ],
    );
}

#[test]
fn arrays_as_z3s_users_write_them() {
    expect(
        Some(Status::Unsat),
        &[
            "(not (select (store grid i 2 true) i 2))",
            "(and (subset x y) (select (setminus x y) i))",
            "(and ((_ at-most 1) p (select x 0) (select x i)) (select x 0) (= i 0))",
            "(and (= m (folder (store (entries n) 0 file))) (distinct (select (entries m) 0) file))",
        ],
    );
    expect(
        Some(Status::Sat),
        &[
            "(and (select grid 1 2) (not (select grid 2 1)))",
            "(and (select (union x y) i) (not (select x i)))",
            "(distinct m file)",
            "(and ((_ is folder) m) ((_ is folder) n) (= (select (entries m) 0) n) (= (select (entries n) 0) file))",
            "(and ((_ is folder) m) ((_ is folder) n) (distinct m n))",
        ],
    );
    // No value holds itself, but nothing here refutes that.
    expect(None, &["(and ((_ is folder) m) (= (select (entries m) 0) m))"]);
}
