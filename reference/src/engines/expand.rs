//! The `expand` engine: each array is written out as the list of its elements, and no array is left.

use std::collections::BTreeMap;
use std::rc::Rc;

use caext_smtlib::{
    ArrayValue, Domain, Interpretation, Model, Op, Sort, Symbol, Term, Terms, Universe, Value,
};
use rustc_hash::FxHashMap;

use crate::base::{Context, Deadline, Step, Unknown};
use crate::theories::Subsolver;

/// The most elements that one array may have, with nested arrays written out too.
const MOST_CELLS: u64 = 4096;
/// The most cells of all terms together.
const MOST_IN_ALL: usize = 4_000_000;
/// The largest size that is tried for a declared sort in an index.
const LARGEST_UNIVERSE: u32 = 16;

/// Why arrays cannot be written out.
#[derive(Clone, Debug, thiserror::Error)]
pub enum ExpandError {
    #[error("an array of sort {0} has more than {MOST_CELLS} elements to write out")]
    LargeSort(String),
    #[error("the index sort {0} has no fixed size, so arrays over it cannot be written out")]
    OpenSort(String),
    #[error("writing out the arrays takes more than {MOST_IN_ALL} terms")]
    LargeFormula,
    #[error(
        "arrays that a lambda gives, or that datatypes, sequences or recursive functions hold, cannot be written out"
    )]
    Held,
    #[error("the time ran out")]
    Timeout,
}

/// Replaces each term by the list of its scalar cells; a scalar is its own one cell.
#[derive(Default)]
pub struct Expander {
    sizes: Universe,
    deadline: Deadline,
    cells: FxHashMap<Term, Rc<[Term]>>,
    symbols: FxHashMap<Symbol, Rc<[Symbol]>>,
    total: usize,
    /// A lower limit than the usual one on the cells of all terms.
    budget: Option<usize>,
}

pub(crate) fn decide(cx: &mut Context, formulas: &[Term], solve: Subsolver) -> Step<Option<Model>> {
    let terms = &cx.terms;
    let mut sorts = terms.sorts_within(
        terms.sorts_in(formulas).into_iter().filter_map(|sort| Some(terms.array_parts(sort)?.0)),
    );
    sorts.retain(|&sort| terms.sort_name(sort).is_some());
    super::for_each_universe(cx, formulas, &sorts, LARGEST_UNIVERSE, |cx, sizes| {
        let budget = cx.options.effort.map(|effort| effort as usize * 50);
        let mut expander =
            Expander { sizes: sizes.clone(), deadline: cx.deadline, budget, ..Expander::default() };
        let whole = cx.terms.and(formulas);
        let expanded = expander
            .expand(&mut cx.terms, whole)
            .map_err(|_| cx.deadline.check().err().unwrap_or(Unknown::Incomplete))?[0];
        Ok(solve(cx, sizes.clone(), expanded)?.map(|model| expander.assemble_model(&cx.terms, model)))
    })
}

impl Expander {
    /// The cells of a term.
    pub fn expand(&mut self, terms: &mut Terms, root: Term) -> Result<Rc<[Term]>, ExpandError> {
        for term in terms.reachable(&[root], |term| !self.cells.contains_key(&term)) {
            self.deadline.check().map_err(|_| ExpandError::Timeout)?;
            let cells = self.step(terms, term)?;
            self.total +=
                terms.args(term).iter().map(|arg| self.cells[arg].len()).sum::<usize>() + cells.len();
            self.cells.insert(term, cells.into());
            if self.total > MOST_IN_ALL || self.budget.is_some_and(|budget| self.total > budget) {
                return Err(ExpandError::LargeFormula);
            }
        }
        Ok(self.cells[&root].clone())
    }

    /// How many cells a term of `sort` has, and their sort.
    fn shape(&self, terms: &Terms, sort: Sort) -> Result<(usize, Sort), ExpandError> {
        let (mut count, mut inner) = (1u64, sort);
        while let Some((index, element)) = terms.array_parts(inner) {
            let is_open = |part: &Sort| terms.sort_name(*part).is_some() && !self.sizes.contains_key(part);
            if terms.sorts_within([index]).iter().any(is_open) {
                return Err(ExpandError::OpenSort(terms.sort_text(index)));
            }
            (count, inner) = (count.saturating_mul(Domain::new(terms, index, &self.sizes).size()), element);
        }
        if count > MOST_CELLS {
            Err(ExpandError::LargeSort(terms.sort_text(sort)))
        } else {
            Ok((count as usize, inner))
        }
    }

    fn step(&mut self, terms: &mut Terms, term: Term) -> Result<Vec<Term>, ExpandError> {
        let (op, (count, cell_sort)) = (terms.op(term), self.shape(terms, terms.sort(term))?);
        let args: Vec<Rc<[Term]>> = terms.args(term).iter().map(|arg| self.cells[arg].clone()).collect();
        let touches_arrays = terms.is_array(term) || terms.args(term).iter().any(|&arg| terms.is_array(arg));
        let is_recursive =
            terms.symbol(term).is_some_and(|symbol| terms.recursive_definition(symbol).is_some());
        if touches_arrays
            && (is_recursive || matches!(op, Op::Lambda | Op::Construct(_) | Op::Field(..) | Op::Sequence(_)))
        {
            return Err(ExpandError::Held);
        }
        let choose = |terms: &mut Terms, condition, a: &[Term], b: &[Term]| -> Vec<Term> {
            a.iter().zip(b).map(|(&a, &b)| if a == b { a } else { terms.ite(condition, a, b) }).collect()
        };
        Ok(match op {
            _ if !touches_arrays || op.is_binder() => vec![terms.with_args(term, &args.concat())],
            Op::Bound(symbol) => {
                (0..count).map(|n| terms.bound(&format!("{}.{n}", terms.name(symbol)), cell_sort)).collect()
            }
            Op::Apply(symbol) => {
                let args = args.concat();
                let sorts: Vec<Sort> = args.iter().map(|&arg| terms.sort(arg)).collect();
                let declare =
                    |n| terms.declare_function(&format!("{}.{n}", terms.name(symbol)), &sorts, cell_sort);
                let parts = self.symbols.entry(symbol).or_insert_with(|| (0..count).map(declare).collect());
                parts.iter().map(|&part| terms.make(Op::Apply(part), &args)).collect()
            }
            Op::ConstArray(_) => args[0].repeat(count / args[0].len()),
            Op::Ite => choose(terms, args[0][0], &args[1], &args[2]),
            Op::Select => {
                let (hits, mut rows) = (self.hits(terms, term)?, args[0].chunks(count));
                let first = rows.next().unwrap_or_default().to_vec();
                hits[1..]
                    .iter()
                    .zip(rows)
                    .fold(first, |otherwise, (&hit, row)| choose(terms, hit, row, &otherwise))
            }
            Op::Store => {
                let rows = self.hits(terms, term)?.into_iter().zip(args[0].chunks(args[2].len()));
                rows.flat_map(|(hit, row)| choose(terms, hit, &args[2], row)).collect()
            }
            Op::Eq => vec![all_equal(terms, &args[0], &args[1])],
            _ => {
                let pairs = (0..args.len()).flat_map(|later| (0..later).map(move |earlier| (earlier, later)));
                let equalities: Vec<Term> =
                    pairs.map(|(a, b)| all_equal(terms, &args[a], &args[b])).collect();
                let some_equal = terms.or(&equalities);
                vec![terms.not(some_equal)]
            }
        })
    }

    /// For each value of the index sort, the formula that the index of a read or store has it.
    fn hits(&mut self, terms: &mut Terms, access: Term) -> Result<Vec<Term>, ExpandError> {
        let index = terms.args(access)[1];
        let (sort, cells) = (terms.sort(index), self.cells[&index].clone());
        let cell_sort = self.shape(terms, sort)?.1;
        let domain = Domain::new(terms, sort, &self.sizes);
        let hit = |value: Value| {
            let literals: Vec<Term> =
                self.flatten(terms, sort, &value).iter().map(|cell| terms.literal(cell_sort, cell)).collect();
            all_equal(terms, &cells, &literals)
        };
        Ok(domain.values().map(hit).collect())
    }

    fn flatten(&self, terms: &Terms, sort: Sort, value: &Value) -> Vec<Value> {
        let (Some(array), Some((index, element))) = (value.as_array(), terms.array_parts(sort)) else {
            return vec![value.clone()];
        };
        Domain::new(terms, index, &self.sizes)
            .values()
            .flat_map(|at| self.flatten(terms, element, array.select(&at)))
            .collect()
    }

    /// The value of `sort` that has the next of these cells.
    fn assemble(&self, terms: &Terms, sort: Sort, cells: &mut dyn Iterator<Item = Value>) -> Option<Value> {
        let Some((index, element)) = terms.array_parts(sort) else { return cells.next() };
        let domain = Domain::new(terms, index, &self.sizes);
        let rows: Vec<(Value, Value)> = domain
            .values()
            .map(|at| Some((at, self.assemble(terms, element, cells)?)))
            .collect::<Option<_>>()?;
        Some(Value::Array(ArrayValue::constant(domain, rows[0].1.clone()).store_all(rows)))
    }

    /// Gives the original symbols the values that `model` gives their parts.
    fn assemble_model(&self, terms: &Terms, mut model: Model) -> Model {
        for (&symbol, parts) in &self.symbols {
            model.complete(terms, parts);
            let parts: Vec<Interpretation> = parts.iter().filter_map(|&part| model.unset(part)).collect();
            let result = |point: Option<&Vec<Value>>| {
                let mut cells = parts.iter().filter_map(|part| match part {
                    Interpretation::Table(rows, default) => {
                        point.and_then(|point| rows.get(point)).or(default.as_ref()).cloned()
                    }
                    Interpretation::Value(value) => Some(value.clone()),
                    _ => None,
                });
                self.assemble(terms, terms.result(symbol), &mut cells)
            };
            let row = |point: &Vec<Value>| {
                let mut cells = point.iter().cloned();
                let args =
                    terms.parameters(symbol).iter().map(|&sort| self.assemble(terms, sort, &mut cells));
                args.collect::<Option<Vec<Value>>>().zip(result(Some(point)))
            };
            let tables = parts
                .iter()
                .filter_map(|part| if let Interpretation::Table(rows, _) = part { Some(rows) } else { None });
            let rows: BTreeMap<_, _> = tables.flat_map(BTreeMap::keys).filter_map(row).collect();
            model.set(
                symbol,
                match result(None) {
                    Some(value) if terms.parameters(symbol).is_empty() => Interpretation::Value(value),
                    default => Interpretation::Table(rows, default),
                },
            );
        }
        model
    }
}

fn all_equal(terms: &mut Terms, left: &[Term], right: &[Term]) -> Term {
    let equalities: Vec<Term> = left.iter().zip(right).map(|(&a, &b)| terms.equal(a, b)).collect();
    terms.and(&equalities)
}
