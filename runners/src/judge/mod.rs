//! Who is wrong. Nothing is decided by a vote: every verdict rests on the strongest evidence there is,
//! and with none, a conflict blames no one.

pub mod assert_back;
pub mod certify;
pub(crate) mod follow_up;
mod panel;
mod retest;
pub mod standing;

pub use panel::{Blame, Checked, Judgement, Panel, Party, first_blames, why_undecided};
pub(crate) use panel::{Earlier, check_model};
pub(crate) use retest::{Conduct, Retest};
