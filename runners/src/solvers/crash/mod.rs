//! Recognises crash reports, and tells crashes apart by their site.
//!
//! A site is the place that the report names, with the condition that failed there. It outlasts line
//! numbers, folders and addresses, since crashes are grouped by it from night to night.

mod place;

/// Reports whose own line says where the solver broke, in lower case, beside [`place::SIGNS`].
const LOCATED_SIGNS: [&str; 4] =
    [": runtime error: ", "bug detected", "report this bug to yices", "assertion failure"];

/// How Yices and libstdc++ say where a crash happened. Plain errors use such words too, so these
/// prove no crash.
const PLACE_MARKS: [&str; 2] = ["FATAL ERROR: ", ": Assertion '"];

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
    /// The site as format 1 spelled it. The ids that users have stored were made from this.
    pub former_site: String,
}

impl Crash {
    /// The crash that `text` reports. `otherwise` is its site if the text names none.
    pub(crate) fn reported_in(text: &str, otherwise: &str) -> Self {
        Self { site: site(text, otherwise), former_site: former_site(text, otherwise) }
    }
}

/// What solvers, sanitizers and runtimes print, in lower case, when they find themselves broken.
pub(crate) fn signs() -> impl Iterator<Item = &'static str> {
    place::SIGNS.into_iter().chain(LOCATED_SIGNS).chain(ABORT_SIGNS)
}

/// Whether this line says that the solver has crashed.
pub(crate) fn is_report(line: &str) -> bool {
    let lower = line.to_lowercase();
    let Some(sign) = signs().filter_map(|sign| lower.find(sign)).min() else { return false };
    let is_warning = lower[..sign].contains("warning:");
    !is_warning && !mentions(line, &LEAKS)
}

/// Whether the text holds one of these phrases, which are in lower case.
pub(crate) fn mentions(text: &str, phrases: &[&str]) -> bool {
    let lower = text.to_lowercase();
    phrases.iter().any(|phrase| lower.contains(phrase))
}

pub(crate) fn former_site(text: &str, otherwise: &str) -> String {
    place::named_in(text).unwrap_or_else(|| otherwise.into())
}

fn site(text: &str, otherwise: &str) -> String {
    let lines: Vec<&str> = text.lines().filter(|line| !mentions(line, &LEAKS)).collect();
    let has_mark = |line: &str| PLACE_MARKS.iter().any(|mark| line.contains(mark));
    let located =
        || lines.iter().find(|line| has_mark(line) || (mentions(line, &LOCATED_SIGNS) && is_report(line)));
    let named =
        place::named_in(&lines.join("\n")).or_else(|| located().map(|line| place::lasting_words(line)));
    let Some(place) = named else {
        let has_aborted = lines.iter().any(|line| mentions(line, &ABORT_SIGNS));
        return if has_aborted { "SIGABRT" } else { otherwise }.into();
    };
    match failed_condition(&lines) {
        Some(condition) if !place.contains(&condition) => format!("{place} {condition}"),
        _ => place,
    }
}

/// The source text of the first assertion that failed.
fn failed_condition(lines: &[&str]) -> Option<String> {
    let condition = (0..lines.len()).find_map(|first| condition_at(&lines[first..]))?;
    let words: Vec<&str> = condition.split_whitespace().collect();
    Some(words.join(" ").chars().take(place::MOST_CHARACTERS).collect())
}

/// The condition of the report that `lines` start with, if they start with one.
fn condition_at<'a>(lines: &[&'a str]) -> Option<&'a str> {
    let first = lines.first()?.trim();
    if first.ends_with("ASSERTION VIOLATION") {
        // Z3 gives the file, the line and then the condition.
        return lines.get(3).copied().filter(|_| lines[2].starts_with("Line:"));
    }
    if first == "Check failure" {
        // cvc5 leaves a line empty, and may add terms of the input after the condition's line.
        return lines[1..].iter().take(2).copied().find(|line| !line.trim().is_empty());
    }
    if first.contains("panicked at") {
        return lines.get(1).copied().filter(|line| line.starts_with("assertion"));
    }
    // The assertions of glibc and libstdc++ quote the condition.
    if let Some((_, rest)) = first.split_once("Assertion `").or_else(|| first.split_once("Assertion '")) {
        return Some(rest.rsplit_once("' failed")?.0);
    }
    // Those of macOS and musl follow it with the place.
    let (_, rest) = first.split_once("Assertion failed: ")?;
    let end =
        [", function ", ", file "].iter().find_map(|start| rest.find(start)).or_else(|| rest.rfind(" ("));
    Some(&rest[..end?])
}

#[cfg(test)]
mod tests {
    use super::Crash;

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
            let site = |line, operator| {
                Crash::reported_in(&report.replace('@', line).replace('?', operator), "").site
            };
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
                "y: a.c f: Assertion `ok' failed.",
                "y: a.c f: Assertion `ok' failed.",
            ),
            ("/w/a.c:3:1: runtime error: shift by 70", "a.c runtime error: shift by", "error"),
            ("free(): invalid pointer", "SIGABRT", "error"),
            ("nothing to go by", "error", "error"),
        ] {
            let expected = Crash { site: site.into(), former_site: former.into() };
            assert_eq!(Crash::reported_in(said, "error"), expected);
        }
    }
}
