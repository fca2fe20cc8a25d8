//! The theories, behind one trait. A theory owns its state, reads the candidate, and answers with lemmas,
//! wishes, or its part of the model. No theory imports another.

pub(crate) mod arithmetic;
pub(crate) mod arrays;
pub(crate) mod datatypes;
pub(crate) mod distinct;
pub(crate) mod floats;
pub(crate) mod functions;
pub(crate) mod quantifiers;
pub(crate) mod recursion;
mod round;
pub(crate) mod strings;
pub(crate) mod wide_operators;

use caext_smtlib::{Model, Sort, Term, Terms, Universe};

pub(crate) use round::{Objections, Round, Scratch, Wish};

use crate::base::{Context, Rule, Step};
use crate::candidate::Valuation;

/// Decides one formula on its own, with the declared sorts of a universe at exactly their sizes. It gives a
/// model if there is one.
pub(crate) type Subsolver = fn(&mut Context, Universe, Term) -> Step<Option<Model>>;

/// The search shows each candidate to every theory, in three phases. A theory lives as long as the lemmas
/// that it has given, so it may remember those, and whatever else spares it work on the next candidate.
pub(crate) trait Theory {
    /// The rules whose uses are counted.
    fn rules(&self) -> &'static [Rule];

    /// Whether all its lemmas so far hold whatever is in scope. If not, a `pop` starts the search anew.
    fn survives_pop(&self) -> bool {
        true
    }

    /// Whether it is this theory that gives values to the terms of a sort without bits.
    fn owns(&self, _terms: &Terms, _sort: Sort) -> bool {
        false
    }

    /// First phase, for each sort that it owns, parts before wholes: the values of the relevant terms.
    /// There are none if it objects, or if a part of the sort has no values.
    fn settle(&mut self, _round: &mut Round, _sort: Sort) -> Step<Option<Box<dyn Valuation>>> {
        Ok(None)
    }

    /// Second phase: objects wherever the values that there are break its laws.
    fn check(&mut self, _round: &mut Round) -> Step<()> {
        Ok(())
    }

    /// Last phase, if no theory has objected: adds its part to the model, or objects after all. It sees the
    /// parts of the theories before it in the list. Returns whether it accepts the model.
    fn accept(&mut self, _round: &mut Round, _model: &mut Model) -> Step<bool> {
        Ok(true)
    }
}
