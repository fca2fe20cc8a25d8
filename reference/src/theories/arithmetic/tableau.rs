//! Sparse equations, each of which gives one *basic* variable as a sum of variables that are not basic.

use std::collections::{BTreeMap, BTreeSet};

use super::bounds::Variable;
use crate::base::number::Rational;

pub(super) type Row = BTreeMap<Variable, Rational>;

#[derive(Default)]
pub(super) struct Tableau {
    /// The row of each variable, if it is basic.
    rows: Vec<Option<Row>>,
    /// For each variable, the basic variables in whose rows it stands.
    columns: Vec<BTreeSet<Variable>>,
}

impl Tableau {
    pub fn add_variable(&mut self) {
        self.rows.push(None);
        self.columns.push(BTreeSet::new());
    }

    pub fn row(&self, variable: Variable) -> Option<&Row> {
        self.rows[variable].as_ref()
    }

    /// The basic variables that depend on `variable`, each with its factor.
    pub fn column(&self, variable: Variable) -> impl ExactSizeIterator<Item = (Variable, &Rational)> {
        self.columns[variable]
            .iter()
            .map(move |&basic| (basic, &self.rows[basic].as_ref().expect("a row")[&variable]))
    }

    /// Makes `basic`, which stands in no row, the given sum of any variables.
    pub fn define(&mut self, basic: Variable, sum: &[(Variable, Rational)]) {
        self.rows[basic] = Some(Row::new());
        for (variable, factor) in sum {
            let row = self.row(*variable).cloned().unwrap_or_else(|| Row::from([(*variable, Rational::ONE)]));
            self.add_to(basic, factor, &row);
        }
    }

    pub fn remove(&mut self, basic: Variable) -> Row {
        let row = self.rows[basic].take().unwrap_or_default();
        for &variable in row.keys() {
            self.columns[variable].remove(&basic);
        }
        row
    }

    /// Solves the row of `leaving` for `entering`, which becomes basic in its place.
    pub fn pivot(&mut self, leaving: Variable, entering: Variable) {
        let mut solved = self.remove(leaving);
        let divisor = -solved.remove(&entering).expect("the variable stands in the row");
        solved.insert(leaving, Rational::NEG_ONE);
        solved.values_mut().for_each(|factor| *factor /= &divisor);
        for basic in std::mem::take(&mut self.columns[entering]) {
            if let Some(factor) = self.rows[basic].as_mut().and_then(|row| row.remove(&entering)) {
                self.add_to(basic, &factor, &solved);
            }
        }
        for &variable in solved.keys() {
            self.columns[variable].insert(entering);
        }
        self.rows[entering] = Some(solved);
    }

    fn add_to(&mut self, basic: Variable, factor: &Rational, addend: &Row) {
        let Some(row) = &mut self.rows[basic] else { return };
        for (&variable, own) in addend {
            let entry = row.entry(variable).or_insert_with(|| {
                self.columns[variable].insert(basic);
                Rational::ZERO
            });
            *entry += own * factor;
            if entry.is_zero() {
                row.remove(&variable);
                self.columns[variable].remove(&basic);
            }
        }
    }
}
