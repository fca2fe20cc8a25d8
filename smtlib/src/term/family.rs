//! A *family* is a set of sorts that all hold each other. Families are found once, when datatypes are made,
//! so that a question about one takes time in its own size only. Beside datatypes, a family may have arrays and
//! sequences of them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Constructor, Sort, SortError, Terms, post_order};

#[doc(hidden)]
impl Terms {
    /// Finds the families among new datatypes, which no older one holds. This is Kosaraju's algorithm.
    pub(super) fn find_families(&mut self, new: Vec<Sort>) {
        let is_new: FxHashSet<Sort> = new.iter().copied().collect();
        let (order, holders) =
            self.holders_within(new, |part| is_new.contains(&part) || !self.is_datatype(part));
        let mut placed = FxHashSet::default();
        for &leader in order.iter().rev() {
            let family = holders_of(leader, &holders, |whole| placed.insert(whole));
            placed.insert(leader);
            self.datatypes.families.extend(family.into_iter().map(|member| (member, leader)));
        }
    }

    /// The sorts that are reached from `roots` through `wanted` ones, parts first, and those that hold each.
    fn holders_within(&self, roots: Vec<Sort>, wanted: impl Fn(Sort) -> bool) -> (Vec<Sort>, Holders) {
        let order = post_order(roots, |sort, parts| {
            parts.extend(self.sort_parts(sort).into_iter().filter(|&part| wanted(part)));
            true
        });
        let mut holders = Holders::default();
        for &whole in &order {
            self.sort_parts(whole).into_iter().for_each(|part| holders.entry(part).or_default().push(whole));
        }
        (order, holders)
    }

    /// The sorts that `sort` holds and that hold it in turn. It is one of them only if it is recursive.
    pub fn recursive_family(&self, sort: Sort) -> Vec<Sort> {
        if !self.datatypes.families.contains_key(&sort) {
            return Vec::new();
        }
        let (_, holders) = self.holders_within(vec![sort], |part| self.are_one_family(sort, part));
        holders_of(sort, &holders, |_| true)
    }

    /// Whether two sorts hold each other.
    pub fn are_one_family(&self, a: Sort, b: Sort) -> bool {
        let families = &self.datatypes.families;
        families.get(&a).is_some_and(|leader| families.get(&b) == Some(leader))
    }

    /// The datatypes that hold `sort` and are held by it, and `sort` itself.
    pub fn family(&self, sort: Sort) -> Vec<Sort> {
        let mut family = self.recursive_family(sort);
        family.retain(|&member| self.is_datatype(member));
        if family.is_empty() { vec![sort] } else { family }
    }

    /// The sorts of the fields in a datatype's family, other than its members.
    pub fn parts_outside_family(&self, sort: Sort) -> Vec<Sort> {
        let family = self.recursive_family(sort);
        let parts = if family.is_empty() { vec![sort] } else { family }
            .into_iter()
            .flat_map(|member| self.sort_parts(member));
        parts.filter(|&part| !self.are_one_family(sort, part)).collect()
    }

    /// Every datatype must have a finite value. None can hold itself as an index, since it would have
    /// more values than it has.
    pub(super) fn check_recursion(&self, sorts: &[Sort]) -> Result<(), SortError> {
        let mut checked = FxHashSet::default();
        for &sort in sorts {
            if !self.datatypes.families.get(&sort).is_some_and(|leader| checked.insert(leader)) {
                continue;
            }
            let family = self.recursive_family(sort);
            let mut indices = family.iter().filter_map(|&member| Some(self.array_parts(member)?.0));
            if indices.any(|index| self.are_one_family(sort, index)) {
                return Err(SortError::past_limit(
                    "a datatype that holds itself as the index of an array".into(),
                ));
            }
            let family = self.family(sort);
            if self.first_constructors(&family).len() < family.len() {
                return Err(SortError::ill(format!(
                    "the datatype {} has no finite value",
                    self.sort_text(sort)
                )));
            }
        }
        Ok(())
    }

    /// The datatype of which every value of `sort` is, or holds, a value. A sequence may be empty.
    fn datatype_needed(&self, sort: Sort) -> Option<Sort> {
        let elements = std::iter::successors(Some(sort), |&outer| Some(self.array_parts(outer)?.1));
        elements.last().filter(|&inner| self.is_datatype(inner))
    }

    /// Whether `sort` is an array or a sequence through which a datatype holds itself.
    pub fn is_within_recursion(&self, sort: Sort) -> bool {
        !self.is_datatype(sort) && self.datatypes.families.contains_key(&sort)
    }

    /// For each datatype of a recursive family, the first constructor by which a shallowest value starts.
    pub(super) fn first_constructors(&self, family: &[Sort]) -> FxHashMap<Sort, Constructor> {
        let mut users = FxHashMap::<Sort, Vec<Constructor>>::default();
        // How many fields of each constructor have no value yet.
        let mut lacking = FxHashMap::default();
        let mut ready = Vec::new();
        for &constructor in family.iter().flat_map(|&member| self.constructors(member)) {
            let needed = self.fields(constructor).iter().filter_map(|&field| self.datatype_needed(field));
            for field in needed.filter(|&field| self.are_one_family(family[0], field)) {
                users.entry(field).or_default().push(constructor);
                *lacking.entry(constructor).or_insert(0) += 1;
            }
            if !lacking.contains_key(&constructor) {
                ready.push(constructor);
            }
        }
        let mut firsts = FxHashMap::default();
        while !ready.is_empty() {
            ready.sort_unstable();
            for constructor in std::mem::take(&mut ready) {
                let sort = self.constructed_sort(constructor);
                firsts.entry(sort).or_insert(constructor);
                for user in users.remove(&sort).unwrap_or_default() {
                    if *lacking.entry(user).and_modify(|count| *count -= 1).or_default() == 0 {
                        ready.push(user);
                    }
                }
            }
        }
        firsts
    }
}

/// For each sort, those that have it as a part.
type Holders = FxHashMap<Sort, Vec<Sort>>;

/// The sorts that hold `sort` through `wanted` ones.
fn holders_of(sort: Sort, holders: &Holders, mut wanted: impl FnMut(Sort) -> bool) -> Vec<Sort> {
    let direct = |part| holders.get(&part).into_iter().flatten().copied();
    post_order(direct(sort), |part, wholes| {
        let wanted = wanted(part);
        if wanted {
            wholes.extend(direct(part));
        }
        wanted
    })
}
