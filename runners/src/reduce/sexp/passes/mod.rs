//! The ways to make a script smaller, in the order in which they are tried. A pass only proposes edits.

mod commands;
mod declarations;
mod inline;
mod layout;
mod literals;
mod terms;

use super::edit::Edit;
use super::outline::{Id, Outline};
use super::sorts::Sorts;

#[derive(Clone, Copy)]
pub enum Pass {
    /// Edits that can be made together. All are tried at once, then halves, and so on.
    Together(fn(&Outline, &Sorts) -> Vec<Edit>),
    /// Alternatives for one node, the boldest first. Nodes are visited from the top down.
    AtNode(fn(&Outline, &Sorts, Id) -> Vec<Edit>),
    /// Drops the items of each long list in chunks.
    LongLists,
}

use Pass::{AtNode, LongLists, Together};
pub use terms::droppable_items;

/// Lists with more items to drop than this lose them in chunks.
pub const SHORT_LIST: usize = 5;

pub const COMMANDS: &[Pass] = &[Together(commands::any)];

/// The passes that remove most for each test.
pub const COARSE: &[Pass] = &[
    Together(layout::spacing),
    Together(commands::scopes),
    Together(commands::assertions),
    Together(declarations::unused),
    Together(commands::directives),
    Together(terms::bound_values),
    Together(declarations::unused),
    LongLists,
    AtNode(terms::simplify),
    Together(declarations::unused),
    AtNode(inline::without_growth),
    AtNode(declarations::substitute),
];

/// The passes that are worth their tests once the coarse ones are stuck.
pub const FINE: &[Pass] = &[
    AtNode(inline::equation),
    AtNode(declarations::drop_parameter),
    AtNode(terms::repeated),
    AtNode(literals::shrink),
    AtNode(terms::to_fresh_constant),
    AtNode(terms::plainer_operator),
    AtNode(declarations::plainer_sort),
    AtNode(commands::push_and_pop),
    Together(commands::any),
    Together(declarations::as_constants),
    Together(declarations::short_names),
    Together(layout::comments),
    AtNode(terms::regardless_of_sorts),
];

/// Makes the script longer, in the hope that the copies then shrink each in its own way.
pub const UNFOLD: Pass = AtNode(inline::with_growth);
