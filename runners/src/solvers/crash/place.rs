//! The place that a crash report names, without what differs between runs, machines and releases:
//! addresses, folders and line numbers.
//!
//! Users have stored ids that were made from [`named_in`], so what it returns must never change.

use crate::solvers::adapters::mentions;

pub(super) const MOST_CHARACTERS: usize = 200;
/// A line this short names no place, so the next ones do.
const SHORT_LINE: usize = 30;

/// The place in the first report that starts with one of the `signs`.
pub(super) fn named_in(text: &str, signs: &[impl AsRef<str>]) -> Option<String> {
    let lines: Vec<&str> = text.lines().collect();
    let has_sign = |line: &&str| mentions(line, signs);
    let summary = lines.iter().position(|line| line.starts_with("SUMMARY:"));
    let first = summary.or_else(|| lines.iter().position(has_sign))?;
    let count = if lines[first].len() < SHORT_LINE || lines[first].starts_with("terminate") { 3 } else { 1 };
    Some(lasting_words(&lines[first..lines.len().min(first + count)].join(" ")))
}

pub(super) fn lasting_words(report: &str) -> String {
    let place = without_parameters(report);
    // An SMT-LIB error goes on to quote the input, and may name the input file.
    let words = place
        .split(|c: char| c.is_whitespace() || c.is_control())
        .take_while(|word| !word.starts_with("false:"))
        .filter(|word| !["0x", ".smt2", "<stdin>", "=="].iter().any(|part| word.contains(part)));
    words.filter_map(lasting).collect::<Vec<_>>().join(" ").chars().take(MOST_CHARACTERS).collect()
}

/// Drops the parameter lists of C++ functions.
fn without_parameters(text: &str) -> String {
    let mut kept = String::new();
    let mut depth = 0;
    for c in text.chars() {
        match c {
            '(' if depth > 0 || kept.rsplit(' ').next().is_some_and(|name| name.contains("::")) => depth += 1,
            ')' if depth > 0 => depth -= 1,
            _ if depth == 0 => kept.push(c),
            _ => {}
        }
    }
    kept
}

/// A word without its folders, outer namespaces and line number; none if it is only a number.
fn lasting(word: &str) -> Option<&str> {
    let word = word.rsplit('/').next()?;
    let word = word.rmatch_indices("::").nth(1).map_or(word, |(at, _)| &word[at + 2..]);
    let word = match word.split_once(':') {
        Some((file, line)) if line.starts_with(|c: char| c.is_ascii_digit()) => file,
        _ => word,
    };
    word.contains(char::is_alphabetic).then_some(word)
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_site_outlasts_folders_lines_and_addresses() {
        for (said, site) in [
            (
                "Fatal failure within void a::b::Model::check(a::Node (*)(int), bool) at /b/src/model.cpp:29\nmore",
                "Fatal failure within void Model::check at model.cpp",
            ),
            (
                "ASSERTION VIOLATION\nFile: ../src/smt/theory.cpp\nLine: 12\n",
                "ASSERTION VIOLATION File: theory.cpp Line:",
            ),
            ("thread 'main' (77) panicked at src/cover/path.rs:10:5:", "thread 'main' panicked at path.rs"),
            (
                "==7==ERROR: AddressSanitizer: SEGV on 0x10\nSUMMARY: AddressSanitizer: SEGV /w/heap.c:8:1 in sift",
                "SUMMARY: AddressSanitizer: SEGV heap.c in sift",
            ),
        ] {
            assert_eq!(
                super::named_in(said, &crate::solvers::adapters::unknown().messages.crashes).unwrap(),
                site
            );
        }
    }
}
