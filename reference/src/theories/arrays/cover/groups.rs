//! Indices that move together, such as `base + 0` to `base + 7`, or two that an assertion ties.
//!
//! Indices and conditions that share inputs of the circuit form a group, and simulation lists the sets of
//! values that the group can take. A condition that would make a group too wide is left out, and an index
//! that would is listed apart. Both only add possibilities, so if no choice of sets covers the sort, then
//! the stores cannot cover it while the conditions hold. That is the rule `CoverGroups`.

use std::collections::BTreeMap;
use std::rc::Rc;

use caext_smtlib::{BitVec, Op, Term, Value, post_order};
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::packing::{self, Kind, Packing};
use crate::base::Fault;
use crate::candidate::relevance;
use crate::circuit::{Lit, MOST_INPUTS};
use crate::theories::Round;

/// The widest index sort for which sets are listed.
const MOST_BITS: u32 = 12;
/// Pays for listing the sets, and once more for searching among them.
const BUDGET: usize = 600_000_000;
/// The most memory for the sets of one group, in bytes.
const MOST_BYTES: usize = 1 << 26;

pub(super) enum Placement {
    Values(Vec<(Term, Value)>),
    /// There is no cover while these formulas have these truth values.
    Impossible(Vec<(Term, bool)>),
}

/// Leaves the first try to matching, which is cheaper, and tries less often while trying proves nothing.
#[derive(Default)]
pub(crate) struct Pace {
    calls: u32,
    pause: u32,
}

impl Pace {
    pub(super) fn place(&mut self, round: &Round, indices: &[Term]) -> Option<Placement> {
        self.calls += 1;
        if self.calls <= self.pause.max(1) {
            return None;
        }
        let placement = place(round, indices);
        if !matches!(placement, Some(Placement::Impossible(_))) {
            (self.calls, self.pause) = (0, self.pause.saturating_mul(2) + 1);
        }
        placement
    }
}

#[derive(Default)]
struct Group {
    inputs: Vec<usize>,
    indices: Vec<Term>,
    conditions: Vec<(Term, bool)>,
}

/// The sets that a group can take, in order, each with values of the group's indices that give it.
struct Table {
    sets: Vec<FixedBitSet>,
    samples: Vec<Vec<u32>>,
}

fn place(round: &Round, indices: &[Term]) -> Option<Placement> {
    let width = round.cx.terms.width(*indices.first()?);
    let size = (1..=MOST_BITS).contains(&width).then(|| 1usize << width)?;
    let spare = indices.len().checked_sub(size)?;
    let mut budget = BUDGET;
    let groups = gather(round, indices, &mut budget);
    if groups.iter().all(|group| group.indices.len() == 1) {
        return None;
    }
    let anywhere = Rc::new(Table::of((0..size as u32).map(|code| (set_of(&[code], size), vec![code]))));
    let mut members = Vec::<(&[Term], Rc<Table>)>::new();
    for group in &groups {
        match group.table(round, size, spare, &mut budget) {
            Some(table) => members.push((&group.indices, Rc::new(table))),
            None => members.extend(group.indices.chunks(1).map(|index| (index, Rc::clone(&anywhere)))),
        }
    }
    let mut alike = Vec::<Vec<&(&[Term], Rc<Table>)>>::new();
    for member in &members {
        let is_alike = |table: &Rc<Table>| Rc::ptr_eq(table, &member.1) || table.sets == member.1.sets;
        match alike.iter_mut().find(|kind| is_alike(&kind[0].1)) {
            Some(kind) => kind.push(member),
            None => alike.push(vec![member]),
        }
    }
    let kinds: Vec<Kind> =
        alike.iter().map(|kind| Kind { sets: &kind[0].1.sets, groups: kind.len() }).collect();
    match packing::pack(&kinds, size, BUDGET, round.cx.deadline) {
        Packing::OutOfBudget => None,
        Packing::Impossible => {
            let conditions = groups.iter().flat_map(|group| &group.conditions).copied();
            Some(Placement::Impossible(conditions.skip(Fault::GroupsMissCondition.is_on().into()).collect()))
        }
        Packing::Cover(choices) => {
            let mut waiting: Vec<_> = alike.iter().map(|kind| kind.iter()).collect();
            let mut values = Vec::new();
            for choice in choices {
                let (indices, table) = waiting[choice.kind].next()?;
                let sample = table.samples[choice.set].iter();
                values.extend(
                    indices.iter().copied().zip(sample.map(|&code| Value::BitVec(BitVec::new(width, code)))),
                );
            }
            Some(Placement::Values(values))
        }
    }
}

fn set_of(codes: &[u32], size: usize) -> FixedBitSet {
    let mut set = FixedBitSet::with_capacity(size);
    codes.iter().for_each(|&code| set.insert(code as usize));
    set
}

impl Table {
    fn of(rows: impl IntoIterator<Item = (FixedBitSet, Vec<u32>)>) -> Self {
        let (sets, samples) = rows.into_iter().unzip();
        Self { sets, samples }
    }
}

impl Group {
    /// The sets that repeat at most `spare` values. Without a table, each index counts as free.
    fn table(&self, round: &Round, size: usize, spare: usize, budget: &mut usize) -> Option<Table> {
        let blaster = round.candidate.blaster;
        let words: Vec<Rc<[Lit]>> = self.indices.iter().map(|&index| blaster.word(index)).collect();
        if self.conditions.is_empty() && words.len() == 1 && blaster.circuit.is_plain(&words[0]) {
            return None;
        }
        let words: Vec<&[Lit]> = words.iter().map(|word| &word[..]).collect();
        let conditions: Vec<Lit> =
            self.conditions.iter().map(|&(formula, truth)| blaster.lit(formula).is(truth)).collect();
        let row_bytes = size / 8 + 4 * words.len() + 64;
        let (mut rows, most_rows) = (BTreeMap::new(), MOST_BYTES / row_bytes);
        blaster.circuit.tabulate(&words, &conditions, budget, row_bytes / 4, |codes| {
            let set = set_of(codes, size);
            if set.count_ones(..) + spare >= codes.len() && rows.len() < most_rows {
                rows.entry(set).or_insert_with(|| codes.to_vec());
            }
        })?;
        // All tables are held at once, so the budget bounds their memory too.
        *budget = budget.saturating_sub(rows.len() * row_bytes);
        (rows.len() < most_rows).then(|| Table::of(rows))
    }
}

/// Groups under construction, which share no input.
#[derive(Default)]
struct Groups {
    all: Vec<Group>,
    owners: FxHashMap<usize, usize>,
}

impl Groups {
    /// Joins the groups that have any of these inputs, unless the result would have too many.
    fn join(&mut self, inputs: &[usize]) -> Option<&mut Group> {
        let mut met: Vec<usize> = inputs.iter().filter_map(|input| self.owners.get(input)).copied().collect();
        let mut joined: Vec<usize> =
            inputs.iter().copied().filter(|input| !self.owners.contains_key(input)).collect();
        met.sort_unstable();
        met.dedup();
        joined.extend(met.iter().flat_map(|&group| &self.all[group].inputs));
        if joined.len() > MOST_INPUTS {
            return None;
        }
        let first = met.first().copied().unwrap_or_else(|| {
            self.all.push(Group::default());
            self.all.len() - 1
        });
        for &other in met.iter().skip(1) {
            let other = std::mem::take(&mut self.all[other]);
            self.all[first].indices.extend(other.indices);
            self.all[first].conditions.extend(other.conditions);
        }
        self.owners.extend(joined.iter().map(|&input| (input, first)));
        self.all[first].inputs = joined;
        Some(&mut self.all[first])
    }
}

/// The groups of `indices`, with the conditions that the candidate relies on.
fn gather(round: &Round, indices: &[Term], budget: &mut usize) -> Vec<Group> {
    let (terms, blaster) = (&round.cx.terms, round.candidate.blaster);
    let (mut groups, mut literals, mut apart) = (Groups::default(), Group::default(), Vec::new());
    for &index in indices {
        let inputs = blaster.circuit.inputs_under(&blaster.word(index), budget);
        if inputs.as_ref().is_some_and(Vec::is_empty) {
            literals.indices.push(index);
        } else if let Some(group) = inputs.and_then(|inputs| groups.join(&inputs)) {
            group.indices.push(index);
        } else {
            apart.push(Group { indices: vec![index], ..Group::default() });
        }
    }
    // A formula that is too wide, or says several things, is replaced by the reasons for its truth value.
    let mut conditions = Vec::new();
    post_order(round.candidate.roots.iter().copied(), |formula, reasons| {
        let (op, truth) = (terms.op(formula), blaster.truth(formula));
        let is_compound = matches!((op, truth), (Op::Not, _) | (Op::And, true) | (Op::Or, false));
        let inputs = (!is_compound).then(|| blaster.circuit.inputs_under(&[blaster.lit(formula)], budget));
        match inputs.flatten() {
            Some(inputs) => conditions.push((inputs, formula, truth)),
            None if matches!(op, Op::Not | Op::And | Op::Or | Op::Ite) => {
                relevance::reasons(terms, blaster, formula, reasons);
            }
            None => {}
        }
        true
    });
    conditions.sort_by_key(|(inputs, ..)| inputs.len());
    for (inputs, formula, truth) in conditions {
        groups.join(&inputs).into_iter().for_each(|group| group.conditions.push((formula, truth)));
    }
    groups.all.into_iter().chain([literals]).chain(apart).filter(|group| !group.indices.is_empty()).collect()
}
