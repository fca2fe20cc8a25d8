//! The plots, as SVG. The page shows them too, but for the scatter plots, which it draws itself.

mod canvas;
mod growth;
mod times;

pub(crate) use canvas::Plot;
pub(crate) use growth::{campaign, ledger};
pub(crate) use times::{cacti, scatters};
