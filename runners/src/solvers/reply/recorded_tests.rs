//! Recorded sessions, and the replies that they amount to.

use serde_json::json;

use crate::recording::Session;
use crate::script::TestCase;
use crate::solvers::{Reply, recorded};

/// `turns` are what the tool and the solver say in turn.
fn replies(program: &str, turns: &[&str]) -> Vec<Reply> {
    let mut lines = vec![json!({"format": 1, "caext": "", "started": "", "command": [program]})];
    for (number, text) in turns.iter().enumerate() {
        lines.push(json!({"us": number * 1000, (["in", "out"][number % 2]): text}));
    }
    lines.push(json!({"us": 0, "end": {"code": 0, "cpu_us": 0, "memory_bytes": 0}}));
    let (script, session) =
        Session::parse(&String::from_iter(lines.iter().map(|line| format!("{line}\n")))).unwrap();
    recorded::replies(&TestCase::new(script).unwrap().recorded_in(Some(session.into())))
}

#[test]
fn recorded_answers_count_only_where_no_command_may_have_been_dropped() {
    let table: &[(&str, &[&str], &str)] = &[
        ("s", &["(assert a)(check-sat)(assert b)(check-sat)", "sat\n(error \"b\")\nsat\n"], "sat error"),
        (
            "s",
            &["(check-sat)(get-model)(assert b)(check-sat)", "unsat\n(error \"no model\")\nsat\n"],
            "unsat sat",
        ),
        (
            "s",
            &[
                "(check-sat)(get-model)(assert b)(check-sat)",
                "unsat\n(error \"no model\")\n(error \"b\")\nsat\n",
            ],
            "unsat error",
        ),
        // The error may be about the assertion, or about `get-info`, unless `success` or the time tells.
        ("s", &["(assert a)(get-info :x)(check-sat)", "(error \"x\")\nsat\n"], "error"),
        ("s", &["(assert a)(get-info :x)(check-sat)", "success\n(error \"x\")\nsat\n"], "sat"),
        ("s", &["(set-option :x 1)", "unsupported\n", "(assert a)(check-sat)", "sat\n"], "sat"),
        ("s", &["(set-option :x 1)(assert a)(check-sat)", "unsupported\nsat\n"], "unsupported"),
        ("cvc5", &["(set-option :x 1)(assert a)(check-sat)", "unsupported\nsat\n"], "sat"),
        ("z3", &["(declare-codatatypes () ())(check-sat)", "unsupported\nsat\n"], "unsupported"),
        (
            "s",
            &["(set-option :m.x_y 1)(assert a)(check-sat)", "(error \"unknown parameter 'x_y'\")\nsat\n"],
            "sat",
        ),
        ("s", &["(set-option :x 1)(assert x)(check-sat)", "(error \"unknown constant x\")\nsat\n"], "error"),
        // A query that fails has no answer, so the next answer is not its own.
        ("s", &["(check-sat-assuming (a))(check-sat)", "(error \"a\")\nunsat\n"], "error error"),
        // One of the two commands that print has said nothing, so the error may be the assertion's.
        ("s", &["(get-model)(assert a)(get-info :x)(check-sat)", "(error \"a\")\nsat\n"], "error"),
        (
            "z3",
            &["(check-sat)(assert a)(check-sat)", "sat\n(error \"check annotation that says unsat\")\nsat\n"],
            "sat sat",
        ),
        (
            "s",
            &["(echo \"sat\")(check-sat)(echo \"(a\nunsat\")(check-sat)", "sat\nunsat\n(a\nunsat\nsat\n"],
            "unsat sat",
        ),
        ("s", &["(echo \"sat\")(echo \"\")(check-sat)", "\"sat\"\n\"\"\nunsat\n"], "unsat"),
        ("s", &["(echo \"sat\")(check-sat)(check-sat)", "sat\nunsat\n"], "error error"),
        (
            "s",
            &["(get-info :name)(get-option :x)(check-sat)", "Welcome\n(:name \"sat\")\ntrue\nunsat\n"],
            "unsat",
        ),
        ("s", &["(check-sat)(query r)(check-sat)", "sat\nunsat\n"], "sat error"),
        ("s", &["(simplify sat)(check-sat)", "sat\n"], "error"),
        ("s", &["(check-sat)", "sat\nsat\n", "(check-sat)"], "error error"),
        ("s", &["(check-sat)(check-sat)(check-sat)(assert", "sat\ntimeout\n"], "sat timeout timeout"),
    ];
    for (program, turns, expected) in table {
        let answers = Vec::from_iter(replies(program, turns).iter().map(|reply| reply.answer.to_string()));
        assert_eq!(answers.join(" "), *expected, "{turns:?}");
    }
}

#[test]
fn recorded_models_and_values_belong_to_the_query_that_is_in_force() {
    let start = "(declare-const x Int)(declare-const a (Array Int Int))(define-fun d () Int x)(check-sat)";
    for (requests, responses, model) in [
        (
            "(get-model)(get-model)",
            "((define-fun x () Int 1))\n((define-fun x () Int 2))",
            "((define-fun x () Int 1))",
        ),
        ("(get-model)", "(= x 1)\n(= y 2)", "(= x 1) (= y 2)"),
        ("", "((define-fun x () Int 1))", "((define-fun x () Int 1))"),
        ("(pop)(get-model)", "((define-fun x () Int 1))", ""),
        (
            "(get-value (x d (div x 0)))(get-value ((select a 1)))",
            "((x 1) (d 1) ((div x 0) 3))\n(((select a 1) 4))",
            "((x 1) ((select a 1) 4) )",
        ),
        ("(get-value (x))(push)(get-value (a))", "((x x))\n((a 2))", ""),
        ("(get-assignment)", "((n true))", ""),
    ] {
        let reply = replies("s", &[&format!("{start}{requests}"), &format!("sat\n{responses}\n")]).remove(0);
        assert_eq!(reply.model.unwrap_or_default().trim().replace('\n', " "), model, "{requests}");
    }
}

#[test]
fn a_recorded_query_takes_the_time_from_its_command_to_its_answer() {
    let replies =
        replies("s", &["(check-sat)", "sat\n", "(push)", "success\n", "(check-", "", "sat)", "sat\n"]);
    assert_eq!(Vec::from_iter(replies.iter().map(|reply| reply.wall.as_millis())), [1, 1]);
}
