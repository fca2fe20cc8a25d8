//! Who is wrong. There is one judge, [`Panel::judge`], which every command asks under a [`Policy`].
//!
//! Nothing is decided by a vote: every verdict rests on the strongest evidence there is, and with none, a
//! conflict blames no one.

pub mod assert_back;
pub mod certify;
mod checker;
mod evidence;
pub(crate) mod follow_up;
mod hints;
mod interpolants;
mod judgement;
mod model_check;
mod panel;
mod policy;
mod probing;
mod procedure;
pub(crate) mod reference;
mod retest;
mod standing;

pub use checker::{Checker, FaultAt, Report};
pub use judgement::{Fault, Judgement, Party, Truth, first_faults};
pub(crate) use model_check::check_model;
pub use model_check::{Checked, contradiction, why_undecided};
pub(crate) use panel::Earlier;
pub use panel::{Panel, SolverId};
pub use policy::{Effort, OwnOptions, Policy, Turn};
pub(crate) use retest::Retest;
pub use standing::Standing;
