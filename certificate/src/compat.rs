//! What only the certificates of earlier releases need.

use caext_smtlib::Script;

use crate::reader::{Claim, check};

/// What a certificate of an earlier release claims about the script with this text, if it is justified. To release
/// 0.1.1 strings and more were opaque, and 0.1.0 also numbered the quantifiers of a definition once for each call.
pub fn check_as_earlier(original: &str, certificate: &str) -> Option<Vec<Claim>> {
    let readers = [Script::parse_as_0_1_1, Script::parse_as_0_1_0];
    readers.into_iter().find_map(|read| check(&read(original).ok()?, certificate).ok())
}
