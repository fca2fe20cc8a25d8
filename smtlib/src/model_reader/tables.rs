//! Yices's own format: `(= name value)` for a constant, and a table of rows for a function or an array.
//! A value can be the name of a table. Nothing in it has a sort, so the query's sorts guide the reading.

use rustc_hash::FxHashMap;

use super::{Entries, ModelReader, subject};
use crate::sexp::Sexp;
use crate::{
    BigInt, BigRational, BigUint, Error, Evaluator, Interpretation, Op, Sort, SortKind, Symbol, Term, Value,
};

/// A table's rows as arguments and result, and its result elsewhere.
#[derive(Default)]
struct Table<'a> {
    rows: Vec<(Vec<Sexp<'a>>, Sexp<'a>)>,
    default: Option<Sexp<'a>>,
}

/// The tables by name, and the arrays that have been made of them.
#[derive(Default)]
struct Tables<'a> {
    by_name: FxHashMap<&'a str, Sexp<'a>>,
    arrays: FxHashMap<(&'a str, Sort), Term>,
}

impl<'a> Table<'a> {
    fn read(entry: Sexp<'a>) -> Result<Self, Error> {
        let mut table = Self::default();
        for part in entry.items().into_iter().skip(2) {
            match (part.head(), &part.items()[..]) {
                (Some("type"), _) => {}
                (Some("default"), &[_, value]) => table.default = Some(value),
                (Some("="), &[_, point, value]) if point.items().len() > 1 => {
                    table.rows.push((point.items()[1..].to_vec(), value))
                }
                _ => return Err(part.error(format!("expected a row of a table, found `{}`", part.excerpt()))),
            }
        }
        Ok(table)
    }
}

/// A number such as `-1/2`.
fn fraction(text: &str) -> Option<BigRational> {
    (text.len() as u64 <= crate::limits::FRACTION_BITS[1]).then(|| text.parse().ok())?
}

fn has_decimal_places(word: &str) -> bool {
    word.split_once('.').is_some_and(|(_, places)| places != "0")
}

impl ModelReader<'_> {
    pub(super) fn read_tables(&mut self, entries: &Entries) -> Result<(), Error> {
        let mut tables = Tables::default();
        let mut values = Vec::new();
        for &entry in &entries.tables {
            let name = subject(entry).ok_or_else(|| entry.error("expected the name of a table"))?;
            if tables.by_name.insert(name, entry).is_some() {
                return Err(entry.error(format!("`{name}` has two different definitions")));
            }
            values.push((name, entry.items()[1]));
        }
        for &entry in &entries.equations {
            match (subject(entry), &entry.items()[..]) {
                (Some(name), &[_, _, value]) => values.push((name, value)),
                _ => {
                    return Err(
                        entry.error(format!("expected `(= name value)`, found `{}`", entry.excerpt()))
                    );
                }
            }
        }
        for (name, value) in values {
            let Some(&symbol) = self.symbols.get(name) else { continue };
            if self.model.get(symbol).is_some() || self.model.cells.contains_key(&symbol) {
                return Err(value.error(format!("`{name}` has two different definitions")));
            }
            if self.interpret_as(symbol, value, &mut tables).is_none() {
                self.model.cells.remove(&symbol);
                self.model.unreadable.insert(symbol);
            }
        }
        Ok(())
    }

    fn interpret_as<'a>(&mut self, symbol: Symbol, value: Sexp<'a>, tables: &mut Tables<'a>) -> Option<()> {
        let mut parameters = self.terms.parameters(symbol).to_vec();
        let mut result = self.terms.result(symbol);
        let table = match value.symbol().and_then(|name| tables.by_name.get(name)) {
            Some(&entry) => Some(Table::read(entry).ok()?),
            None => None,
        };
        match table {
            Some(table) if table.default.is_none() => {
                if parameters.is_empty() {
                    let (index, element) = self.terms.array_parts(result)?;
                    (parameters, result) = (vec![index], element);
                }
                self.list_rows(symbol, &table, &parameters, result, tables)
            }
            Some(table) if !parameters.is_empty() => {
                let variables: Vec<Term> =
                    parameters.iter().map(|&sort| self.terms.bound("x", sort)).collect();
                let mut body = self.value_of(table.default?, result, tables)?;
                for (point, value) in table.rows.iter().rev() {
                    let point = self.point_of(point, &parameters, tables)?;
                    let tests: Vec<Term> = variables
                        .iter()
                        .zip(point)
                        .map(|(&variable, at)| self.terms.equal(variable, at))
                        .collect();
                    let (condition, value) = (self.terms.and(&tests), self.value_of(*value, result, tables)?);
                    body = self.terms.make(Op::Ite, &[condition, value, body]);
                }
                self.model.set(symbol, Interpretation::Definition(variables, body));
                Some(())
            }
            _ if parameters.is_empty() => {
                let term = self.value_of(value, result, tables)?;
                self.model.set(symbol, Interpretation::Definition(Vec::new(), term));
                Some(())
            }
            _ => None,
        }
    }

    /// A table without a default lists only some cells.
    fn list_rows<'a>(
        &mut self,
        symbol: Symbol,
        table: &Table<'a>,
        parameters: &[Sort],
        result: Sort,
        tables: &mut Tables<'a>,
    ) -> Option<()> {
        for (point, value) in &table.rows {
            let (point, value) =
                (self.point_of(point, parameters, tables)?, self.value_of(*value, result, tables)?);
            if point.iter().chain([&value]).any(|&term| self.depends_on_a_size(term)) {
                return None;
            }
            let mut evaluator = Evaluator::new(self.terms, &self.model);
            let path = point.into_iter().map(|term| evaluator.value(term)).collect::<Option<_>>()?;
            let value = evaluator.value(value)?;
            self.model.cells.entry(symbol).or_default().insert(path, value);
        }
        Some(())
    }

    fn point_of<'a>(
        &mut self,
        point: &[Sexp<'a>],
        sorts: &[Sort],
        tables: &mut Tables<'a>,
    ) -> Option<Vec<Term>> {
        if point.len() != sorts.len() {
            return None;
        }
        point.iter().zip(sorts).map(|(&value, &sort)| self.value_of(value, sort, tables)).collect()
    }

    /// The term for a value of `sort`. It recurses only into the parts of an array sort.
    fn value_of<'a>(&mut self, value: Sexp<'a>, sort: Sort, tables: &mut Tables<'a>) -> Option<Term> {
        let text = value.text();
        let term = match self.terms.kind(sort) {
            SortKind::Array(index, element)
                if let Some(&entry) = tables.by_name.get(value.symbol().unwrap_or("")) =>
            {
                if let Some(&array) = tables.arrays.get(&(text, sort)) {
                    return Some(array);
                }
                let table = Table::read(entry).ok()?;
                let default = self.value_of(table.default?, element, tables)?;
                let mut array = self.terms.const_array(sort, default);
                for (point, held) in table.rows.iter().rev() {
                    let (at, held) =
                        (self.point_of(point, &[index], tables)?, self.value_of(*held, element, tables)?);
                    array = self.terms.store(array, at[0], held);
                }
                tables.arrays.insert((text, sort), array);
                array
            }
            SortKind::Declared(_) => {
                let name = value.symbol().or_else(|| subject(value))?;
                if self.symbols.contains_key(name) {
                    return None;
                }
                self.element(name, sort)
            }
            SortKind::BitVec(width) if let Some(digits) = text.strip_prefix("0b") => {
                let number =
                    BigUint::parse_bytes(digits.as_bytes(), 2).filter(|_| digits.len() == width as usize)?;
                self.terms.bv(width, number)
            }
            SortKind::Int
                if text.len() <= crate::limits::DIGITS
                    && let Ok(number) = text.parse::<BigInt>() =>
            {
                self.terms.literal(sort, &Value::Int(number))
            }
            SortKind::Real if let Some(number) = fraction(text) => {
                self.terms.literal(sort, &Value::real(number))
            }
            // Yices writes a rational as a fraction, so a decimal is the approximation of an algebraic number.
            SortKind::Real if value.descendants().filter_map(Sexp::word).any(has_decimal_places) => {
                return None;
            }
            _ => self.parser.term_of_sort(self.terms, value, sort).ok()?,
        };
        (self.terms.sort(term) == sort).then_some(term)
    }
}
