//! Who is wrong. Nothing is decided by a vote: every verdict rests on the strongest evidence there is,
//! and with none, a conflict blames no one.

pub mod assert_back;
mod certified_model;
pub mod certify;
mod evidence;
pub(crate) mod follow_up;
mod judgement;
mod model_check;
mod panel;
mod probing;
mod retest;
pub mod standing;

pub use judgement::{Blame, Judgement, Party, Truth, first_blames};
pub(crate) use model_check::check_model;
pub use model_check::{Checked, why_undecided};
pub(crate) use panel::Earlier;
pub use panel::Panel;
pub(crate) use retest::{Conduct, Retest};
