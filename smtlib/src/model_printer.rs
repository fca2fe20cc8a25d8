//! Prints a model as the response to `get-model`. The script's names stay as they are, and parameters give way.

use std::collections::BTreeMap;
use std::fmt::Write;

use crate::printer::Naming;
use crate::{Domain, Interpretation, Model, Symbol, Terms, Value, quote_symbol};

impl Model {
    /// The response to `get-model` for these symbols. One that gives unspecified values is defined under Z3's
    /// name for it, unless a declared symbol has that name.
    pub fn text(&self, terms: &Terms, symbols: &[Symbol]) -> String {
        let mut text = String::from("(\n");
        for (&sort, &size) in &self.universe {
            let name = terms.sort_text(sort);
            // A comment cannot hold a name of several lines.
            if !self.open_sorts.contains(&sort) && !name.contains(char::is_control) {
                let _ = writeln!(text, "  ; cardinality of {name} is {size}");
            }
            for n in 0..size {
                let _ = writeln!(
                    text,
                    "  (declare-fun {} () {name})",
                    quote_symbol(&terms.element_name(sort, n))
                );
            }
        }
        for &symbol in symbols {
            let Some(interpretation) = self.get(symbol) else { continue };
            let has_its_name = |&other: &Symbol| {
                terms.name(other) == terms.name(symbol) && terms.unspecified_op(other).is_none()
            };
            if terms.unspecified_op(symbol).is_some() && symbols.iter().any(has_its_name) {
                continue;
            }
            let (names, body) = match interpretation {
                Interpretation::Value(value) => self.table_text(terms, symbol, &BTreeMap::new(), Some(value)),
                Interpretation::Table(rows, default) => {
                    self.table_text(terms, symbol, rows, default.as_ref())
                }
                Interpretation::Definition(variables, body) => terms.function_text(variables, *body),
            };
            let pairs = names.iter().zip(terms.parameters(symbol));
            let parameters =
                Vec::from_iter(pairs.map(|(name, &sort)| format!("({name} {})", terms.sort_text(sort))));
            let (name, result) = (quote_symbol(terms.name(symbol)), terms.sort_text(terms.result(symbol)));
            let _ = writeln!(text, "  (define-fun {name} ({}) {result} {body})", parameters.join(" "));
        }
        text + ")"
    }

    /// The names of a table's parameters, and its rows as a chain of `ite`.
    fn table_text(
        &self,
        terms: &Terms,
        symbol: Symbol,
        rows: &BTreeMap<Vec<Value>, Value>,
        default: Option<&Value>,
    ) -> (Vec<String>, String) {
        let (sorts, result) = (terms.parameters(symbol), terms.result(symbol));
        let mut naming = Naming::for_values(terms, terms.signature(symbol));
        let names = Vec::from_iter((0..sorts.len()).map(|n| naming.fresh(&format!("x!{n}"))));
        let rows = Vec::from_iter(rows.iter().filter(|row| Some(row.1) != default));
        let mut body = String::new();
        for (args, value) in &rows {
            let test = |n: usize| format!("(= {} {})", names[n], terms.value_text(sorts[n], &args[n]));
            let tests = Vec::from_iter((0..args.len()).map(test)).join(" ");
            let condition = if args.len() > 1 { format!("(and {tests})") } else { tests };
            let _ = write!(body, "(ite {condition} {} ", terms.value_text(result, value));
        }
        let last = default.cloned().unwrap_or_else(|| Domain::new(terms, result, &self.universe).nth(0));
        (names, body + &terms.value_text(result, &last) + &")".repeat(rows.len()))
    }
}
