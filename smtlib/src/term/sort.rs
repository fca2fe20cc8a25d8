//! Sorts, interned so that equal sorts have equal ids.

use rustc_hash::FxHashMap;

use crate::{SortError, Terms, limits};

/// A sort within one [`Terms`]. An array sort's id is above the ids of its parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Sort(u32);

impl Sort {
    pub const BOOL: Self = Self(0);
    pub const INT: Self = Self(1);
    pub const ROUNDING_MODE: Self = Self(2);
    pub const REAL: Self = Self(3);
}

/// What a sort is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SortKind {
    Bool,
    Int,
    RoundingMode,
    BitVec(u32),
    /// Exponent bits, and significand bits with the hidden one.
    Float(u32, u32),
    /// Index sort and element sort.
    Array(Sort, Sort),
    /// The n-th sort made by [`Terms::declare_sort`].
    Declared(u32),
    Real,
    /// The n-th datatype.
    Datatype(u32),
    #[doc(hidden)]
    String,
    /// Sequences with elements of this sort.
    #[doc(hidden)]
    Sequence(Sort),
    /// `RegLan`. No other sort holds it.
    #[doc(hidden)]
    Regex,
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    kind: SortKind,
    depth: u32,
    size: u32,
}

#[derive(Clone, Debug)]
pub(crate) struct Sorts {
    entries: Vec<Entry>,
    ids: FxHashMap<SortKind, Sort>,
    names: Vec<String>,
    /// The declared sorts that apply a sort constructor, by the constructor and the arguments.
    applied: FxHashMap<(Sort, Vec<Sort>), Sort>,
    /// The inverse of `applied`.
    applications: FxHashMap<Sort, (Sort, Vec<Sort>)>,
}

impl Default for Sorts {
    fn default() -> Self {
        let mut sorts = Self {
            entries: Vec::new(),
            ids: FxHashMap::default(),
            names: Vec::new(),
            applied: FxHashMap::default(),
            applications: FxHashMap::default(),
        };
        for kind in [SortKind::Bool, SortKind::Int, SortKind::RoundingMode, SortKind::Real] {
            sorts.intern(Entry { kind, depth: 0, size: 1 });
        }
        sorts
    }
}

impl Sorts {
    fn intern(&mut self, entry: Entry) -> Sort {
        *self.ids.entry(entry.kind).or_insert_with(|| {
            self.entries.push(entry);
            Sort(self.entries.len() as u32 - 1)
        })
    }
}

impl Terms {
    /// The sort of this kind, if it is well-formed and within the limits.
    pub fn try_sort(&mut self, kind: SortKind) -> Result<Sort, SortError> {
        match kind {
            SortKind::BitVec(0) => return Err(SortError::ill("a bit-vector needs a width of at least 1")),
            SortKind::Float(0..2, _) | SortKind::Float(_, 0..2) => {
                return Err(SortError::ill("exponent and significand each need at least 2 bits"));
            }
            SortKind::BitVec(width) => SortError::within("bits in a sort", width, limits::WIDTH)?,
            SortKind::Float(e, s) => SortError::within("bits in a sort", e.saturating_add(s), limits::WIDTH)?,
            SortKind::Array(index, element) => return self.sort_over(kind, &[index, element]),
            SortKind::Sequence(element) => return self.sort_over(kind, &[element]),
            SortKind::Datatype(_) => {
                return self.sorts.ids.get(&kind).copied().ok_or(SortError::ill("no such datatype"));
            }
            SortKind::Declared(n) if n as usize >= self.sorts.names.len() => {
                return Err(SortError::ill("no such declared sort"));
            }
            _ => {}
        }
        Ok(self.sorts.intern(Entry { kind, depth: 0, size: 1 }))
    }

    /// A sort that is written with these arguments.
    pub(super) fn sort_over(&mut self, kind: SortKind, arguments: &[Sort]) -> Result<Sort, SortError> {
        if arguments.iter().any(|&argument| self.kind(argument) == SortKind::Regex) {
            return Err(SortError::past_limit("a sort that holds regular expressions".into()));
        }
        let entries = || arguments.iter().map(|argument| self.sorts.entries[argument.0 as usize]);
        let depth = entries().map(|entry| entry.depth + 1).max().unwrap_or(0);
        let size = entries().fold(1, |size: u32, entry| size.saturating_add(entry.size));
        SortError::within("nested array sorts", depth, limits::SORT_DEPTH)?;
        SortError::within("parts in a sort", size, limits::SORT_SIZE)?;
        Ok(self.sorts.intern(Entry { kind, depth, size }))
    }

    /// `(_ BitVec width)`. Panics where [`Terms::try_sort`] fails.
    pub fn bv_sort(&mut self, width: u32) -> Sort {
        self.try_sort(SortKind::BitVec(width)).expect("a width within the limits")
    }

    /// `(Array index element)`. Panics where [`Terms::try_sort`] fails.
    pub fn array_sort(&mut self, index: Sort, element: Sort) -> Sort {
        self.try_sort(SortKind::Array(index, element)).expect("a sort within the limits")
    }

    /// A new uninterpreted sort, different from all others whatever its name.
    pub fn declare_sort(&mut self, name: &str) -> Sort {
        self.sorts.names.push(name.to_owned());
        let kind = SortKind::Declared(self.sorts.names.len() as u32 - 1);
        self.sorts.intern(Entry { kind, depth: 0, size: 1 })
    }

    /// A sort constructor at some arguments, which is a declared sort of its own. The declared sort
    /// `constructor` only gives the constructor its name and its identity.
    pub(crate) fn apply_sort(&mut self, constructor: Sort, arguments: Vec<Sort>) -> Result<Sort, SortError> {
        let key = (constructor, arguments);
        if let Some(&sort) = self.sorts.applied.get(&key) {
            return Ok(sort);
        }
        let words =
            Vec::from_iter([&constructor].into_iter().chain(&key.1).map(|&part| self.sort_text(part)));
        let name = format!("({})", words.join(" ")).replace('|', "");
        SortError::within("characters in a sort", name.len(), limits::SORT_SIZE as usize)?;
        let sort = self.declare_sort(&name);
        self.sorts.applications.insert(sort, key.clone());
        self.sorts.applied.insert(key, sort);
        Ok(sort)
    }

    /// The constructor and the arguments of a sort that [`Terms::apply_sort`] has made.
    pub(crate) fn sort_application(&self, sort: Sort) -> Option<(Sort, &[Sort])> {
        self.sorts.applications.get(&sort).map(|(constructor, arguments)| (*constructor, &arguments[..]))
    }

    /// The sorts that `sort` is written with, as `(Array A B)` is with A and B.
    pub(crate) fn sort_arguments(&self, sort: Sort) -> Vec<Sort> {
        match (self.array_parts(sort), self.template_of(sort), self.sort_application(sort)) {
            (Some((index, element)), _, _) => vec![index, element],
            (_, Some((_, arguments)), _) | (_, _, Some((_, arguments))) => arguments.to_vec(),
            _ => Vec::from_iter(self.sequence_element(sort)),
        }
    }

    pub fn kind(&self, sort: Sort) -> SortKind {
        self.sorts.entries[sort.0 as usize].kind
    }

    /// How many sorts a sort names when it is written out in full.
    pub(crate) fn sort_size(&self, sort: Sort) -> u32 {
        self.sorts.entries[sort.0 as usize].size
    }

    /// The name of a declared sort.
    pub fn sort_name(&self, sort: Sort) -> Option<&str> {
        match self.kind(sort) {
            SortKind::Declared(n) => Some(&self.sorts.names[n as usize]),
            _ => None,
        }
    }

    /// The index and element sorts of an array sort.
    pub fn array_parts(&self, sort: Sort) -> Option<(Sort, Sort)> {
        match self.kind(sort) {
            SortKind::Array(index, element) => Some((index, element)),
            _ => None,
        }
    }

    /// Whether no declared sort is within `sort`, so that its values can be written and counted.
    #[doc(hidden)]
    pub fn is_built_in(&self, sort: Sort) -> bool {
        self.sorts_within([sort]).into_iter().all(|part| self.sort_name(part).is_none())
    }

    /// The given sorts and all sorts within them, each once, parts first.
    #[doc(hidden)]
    pub fn sorts_within(&self, sorts: impl IntoIterator<Item = Sort>) -> Vec<Sort> {
        super::post_order(sorts, |sort, parts| {
            parts.extend(self.sort_parts(sort));
            true
        })
    }

    /// The index and element sorts of an array sort, the element sort of a sequence, or the sorts of a
    /// datatype's fields.
    #[doc(hidden)]
    pub fn sort_parts(&self, sort: Sort) -> smallvec::SmallVec<[Sort; 4]> {
        match self.array_parts(sort) {
            Some((index, element)) => smallvec::smallvec![index, element],
            None if let Some(element) = self.sequence_element(sort) => smallvec::smallvec![element],
            None => self
                .constructors(sort)
                .iter()
                .flat_map(|&constructor| self.fields(constructor))
                .copied()
                .collect(),
        }
    }
}
