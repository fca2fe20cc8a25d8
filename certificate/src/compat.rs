//! What only the certificates of earlier releases need.

use caext_smtlib::Script;

use crate::reader::{Claim, check};

/// What a certificate of release 0.1.0 claims about the script with this text, if it is justified. That release
/// numbered the quantifiers of a definition once for each call.
pub fn check_as_0_1_0(original: &str, certificate: &str) -> Option<Vec<Claim>> {
    check(&Script::parse_as_0_1_0(original).ok()?, certificate).ok()
}
