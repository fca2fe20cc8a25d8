//! The sites of crashes as earlier releases spelled them. Users have stored ids that were made from these.

use super::place;

/// The reports that name a place, as both releases of 0.1.0 knew them.
const SIGNS: [&str; 10] = [
    "assertion violation",
    "assertion `",
    "assertion failed",
    "unexpected code was reached",
    "fatal failure",
    "panicked at",
    "sanitizer:",
    "internal error",
    "terminate called",
    "suffered a segfault",
];

/// The site by the first release of 0.1.0, which leaves out the condition that failed.
pub(crate) fn first_site(text: &str, otherwise: &str) -> String {
    place::named_in(text, &SIGNS).unwrap_or_else(|| otherwise.into())
}
