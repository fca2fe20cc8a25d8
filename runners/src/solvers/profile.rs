//! The profiles of `caext gen`, which keep random formulas to what one solver accepts.

use caext_generators::random::Features;

use crate::base::{Result, refuse};
use crate::solvers::adapters;

/// The features that a solver accepts; `small` keeps to sorts that all three engines can handle.
pub fn profile(name: &str) -> Result<Features> {
    match (name, adapters::named(name)) {
        ("all", _) => Ok(Features::all()),
        ("small", _) => Ok(Features::SMALL),
        (_, Some(adapter)) => Ok(adapter.has),
        _ => {
            let names = Vec::from_iter(adapters::all().map(|adapter| adapter.name.as_str()));
            refuse!("unknown profile `{name}`: use all, small, {}", names.join(", "))
        }
    }
}
