//! What a script has named, in any of its scopes. A model may use these names, and text that is added to the
//! script must keep clear of them. A name that has had two meanings has none here.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Sort, Term};

#[derive(Clone, Debug, Default)]
pub(crate) struct Names {
    /// What each alias without parameters stands for.
    pub aliases: FxHashMap<String, Option<Sort>>,
    /// What each defined name stands for, unless it has parameters or is foreign.
    definitions: FxHashMap<String, Option<Term>>,
    /// The functions that have been declared rather than defined.
    declared: FxHashSet<String>,
    /// Constructors and selectors.
    members: FxHashSet<String>,
    /// Whether anything was read as opaque.
    pub has_foreign: bool,
}

impl Names {
    pub(super) fn note_alias(&mut self, name: &str, sort: Sort) {
        let meaning = self.aliases.entry(name.to_owned()).or_insert(Some(sort));
        meaning.take_if(|earlier| *earlier != sort);
    }

    pub(super) fn note_definition(&mut self, name: &str, body: Option<Term>) {
        self.definitions.entry(name.to_owned()).and_modify(|earlier| *earlier = None).or_insert(body);
    }

    pub(super) fn note_declaration(&mut self, name: &str) {
        self.declared.insert(name.to_owned());
    }

    pub(super) fn note_member(&mut self, name: &str) {
        self.members.insert(name.to_owned());
    }

    pub fn has_defined(&self, name: &str) -> bool {
        self.definitions.contains_key(name)
    }

    /// Whether a function or a constant has had this name.
    pub fn has_given(&self, name: &str) -> bool {
        self.declared.contains(name) || self.has_defined(name)
    }

    /// Whether anything but a sort has had this name.
    pub fn has_used(&self, name: &str) -> bool {
        self.has_given(name) || self.members.contains(name)
    }

    /// The term that `name` stands for wherever it is in scope.
    pub fn definition(&self, name: &str) -> Option<Term> {
        if self.declared.contains(name) || self.members.contains(name) {
            return None;
        }
        *self.definitions.get(name)?
    }
}
