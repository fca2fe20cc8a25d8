//! Recognises crash reports, and tells crashes apart by their site.
//!
//! A site is the place that the report names, with the condition that failed there. It outlasts line
//! numbers, folders and addresses, since crashes are grouped by it from night to night.

pub(super) mod compat;
mod exceptions;
mod place;

use super::adapters::{Messages, mentions};

/// What the C and C++ runtimes print before they abort. One corrupted heap gives now this message and
/// now that, so they make no site.
const ABORT_SIGNS: [&str; 11] = [
    "double free",
    "free(): ",
    "malloc(): ",
    "realloc(): ",
    "malloc_consolidate(): ",
    "munmap_chunk(): ",
    "corrupted size vs",
    "corrupted double-linked list",
    "stack smashing detected",
    "buffer overflow detected",
    "pure virtual method called",
];

/// A sanitizer's report of a leak, which is no crash.
const LEAKS: [&str; 2] = ["leaksanitizer", "byte(s) leaked"];

/// A crash, by the place where it happened.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Crash {
    pub site: String,
    /// The sites that earlier releases give it. The ids that users have stored were made from these.
    pub former_sites: [String; 2],
}

impl Crash {
    /// The crash that `text` reports. `otherwise` is its site if the text names none.
    pub(crate) fn reported_in(text: &str, otherwise: &str, messages: &Messages) -> Self {
        let lines: Vec<&str> = text.lines().filter(|line| !mentions(line, LEAKS)).collect();
        let without_program = Vec::from_iter(lines.iter().map(|line| without_program(line)));
        Self {
            site: exceptions::site(&lines).unwrap_or_else(|| site(&without_program, otherwise, messages)),
            former_sites: [compat::first_site(text, otherwise), site(&lines, otherwise, messages)],
        }
    }
}

/// What runtimes print when a program is broken, beside what the adapters know.
pub(crate) fn signs() -> impl Iterator<Item = &'static str> {
    ABORT_SIGNS.into_iter().chain(exceptions::SIGNS)
}

/// Whether this line says that the solver has crashed.
pub(crate) fn is_report(line: &str, messages: &Messages) -> bool {
    let lower = line.to_lowercase();
    let known = messages.crashes.iter().chain(&messages.crash_lines).map(|sign| sign.to_lowercase());
    let parts = known.chain(signs().map(String::from)).filter_map(|sign| lower.split_once(&sign));
    let Some((before, after)) = parts.min_by_key(|(before, _)| before.len()) else { return false };
    // Statistics may count failures, as in `internal errors: 0`.
    let counts_none =
        after.trim_start_matches(['s', ':', '=', ' ']).trim_end() == "0" && !lower.contains("assert");
    !before.contains("warning:") && !counts_none && !mentions(line, LEAKS)
}

/// glibc starts a failed assertion with the program's file name, which is no part of the place.
fn without_program(line: &str) -> &str {
    let Some((before, _)) = line.split_once(": Assertion `") else { return line };
    let is_place =
        |part: &str| part.rsplit_once(':').is_some_and(|(_, number)| number.parse::<u32>().is_ok());
    let mut start = 0;
    for part in before.split(": ") {
        if is_place(part) {
            return &line[start..];
        }
        start += part.len() + ": ".len();
    }
    line
}

fn site(lines: &[&str], otherwise: &str, messages: &Messages) -> String {
    let text = lines.join("\n");
    let has_mark = |line: &str| messages.places.iter().any(|mark| line.contains(mark));
    let is_located =
        |line: &&&str| has_mark(line) || (mentions(line, &messages.crash_lines) && is_report(line, messages));
    let located = || lines.iter().find(is_located).map(|line| place::lasting_words(line));
    let Some(place) = place::named_in(&text, &messages.crashes).or_else(located) else {
        return if mentions(&text, ABORT_SIGNS) { "SIGABRT" } else { otherwise }.into();
    };
    match failed_condition(&text, messages) {
        Some(condition) if !place.contains(&condition) => format!("{place} {condition}"),
        _ => place,
    }
}

/// The source text of the first assertion that failed.
fn failed_condition(text: &str, messages: &Messages) -> Option<String> {
    let (_, condition) =
        messages.conditions.iter().filter_map(|pattern| pattern.groups(text).next()).min()?;
    let words: Vec<&str> = condition.split_whitespace().collect();
    Some(words.join(" ").chars().take(place::MOST_CHARACTERS).collect())
}

#[cfg(test)]
mod tests {
    use super::Crash;

    fn crash(said: &str) -> Crash {
        Crash::reported_in(said, "error", &crate::solvers::adapters::unknown().messages)
    }

    /// Reports with `@` for the line number, and `?` for an operator in the condition.
    const ASSERTIONS: [&str; 7] = [
        "ASSERTION VIOLATION\nFile: /w@/theory_bv.cpp\nLine: @\nFailed to verify: n ? 0\n\nZ3 5.@",
        "Fatal failure within void a::B::f() at /w@/b.cpp:@\nCheck failure\n\n n ? 0\nfor term x@",
        "bitwuzla: /w@/node.cpp:@: void bzla::Node::f(int): Assertion `n ? 0' failed.",
        "/w@/stl_vector.h:@: T& std::vector<T>::at(size_t): Assertion 'n ? 0' failed.",
        "Assertion failed: (n ? 0), function f, file /w@/node.cpp, line @.",
        "thread 'main' (@) panicked at /w@/path.rs:@:5:\nassertion failed: n ? 0",
        "y: a.c:@: f: Assertion `n ? 0' failed.\nSUMMARY: AddressSanitizer: ABRT (libc.so+0x@) in raise",
    ];

    #[test]
    fn a_site_follows_the_condition_and_not_the_line() {
        for report in ASSERTIONS {
            let site = |line, operator| crash(&report.replace('@', line).replace('?', operator)).site;
            assert_eq!(site("12", "=="), site("345", "=="));
            assert_ne!(site("12", "=="), site("12", "!="));
        }
    }

    #[test]
    fn the_former_site_is_kept() {
        for (said, site, former) in [
            (
                "ASSERTION VIOLATION\nFile: ../a.cpp\nLine: 1\nv != null\n",
                "ASSERTION VIOLATION File: a.cpp Line: v != null",
                "ASSERTION VIOLATION File: a.cpp Line:",
            ),
            (
                "y: /w/a.c:3: f: Assertion `ok' failed.",
                "a.c f: Assertion `ok' failed.",
                "y: a.c f: Assertion `ok' failed.",
            ),
            ("/w/a.c:3:1: runtime error: shift by 70", "a.c runtime error: shift by", "error"),
            ("free(): invalid pointer", "SIGABRT", "error"),
            ("nothing to go by", "error", "error"),
        ] {
            let crash = crash(said);
            assert_eq!((&crash.site[..], &crash.former_sites[0][..]), (site, former));
        }
        assert_eq!(
            crash("y: a.c:3: f: Assertion `ok' failed.").former_sites[1],
            "y: a.c f: Assertion `ok' failed."
        );
    }

    #[test]
    fn an_uncaught_exception_is_known_by_its_name_and_function() {
        for (said, site) in [
            (
                "Exception in thread \"main\" java.lang.IllegalStateException: x7\n\tat java.base/List.get(List.java:1)\n\tat a.B.c(B.java:9)",
                "uncaught java.lang.IllegalStateException in a.B.c",
            ),
            (
                "Traceback (most recent call last):\n  File \"/a/s.py\", line 3, in main\n    f()\n  File \"/a/s.py\", line 9, in blast\n    g()\nKeyError: 'x7'",
                "uncaught KeyError in blast",
            ),
            (
                "Fatal error: exception Failure(\"x7\")\nRaised at Stdlib.failwith in file \"s.ml\", line 2\nCalled from Cc.merge in file \"cc.ml\", line 5",
                "uncaught Failure in Cc.merge",
            ),
        ] {
            assert_eq!(crash(said).site, site);
        }
    }
}
