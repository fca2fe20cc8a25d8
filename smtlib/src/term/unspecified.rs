//! What the standard leaves open, such as division by zero. It is unspecified but functional, so each such
//! operator has a function symbol that gives its value there, and that a model may define.

use rustc_hash::FxHashSet;

use super::{Op, Sort, StringOp, Symbol, Term, Terms};

impl Terms {
    /// The name of the function for an operator that is not specified everywhere.
    fn unspecified_name(&self, op: Op) -> Option<&str> {
        match op {
            Op::Div => Some("/0"),
            Op::IntDiv => Some("div0"),
            Op::Mod => Some("mod0"),
            Op::Sequence(StringOp::Nth) => Some("seq.nth_u"),
            Op::FpMin | Op::FpMax | Op::FpToUbv(_) | Op::FpToSbv(_) | Op::FpToReal => Some(op.name()),
            Op::Field(constructor, field)
                if self.constructors(self.constructed_sort(constructor)).len() > 1 =>
            {
                Some(&self.variant(constructor).fields[field as usize].0)
            }
            _ => None,
        }
    }

    /// The last argument tells apart the sorts at which one operator is used, or for a sequence the first.
    fn unspecified_key(&self, op: Op, args: &[Term]) -> Option<(Op, Sort)> {
        let telling = if let Op::Sequence(_) = op { args.first() } else { args.last() };
        Some((op, self.sort(*telling?)))
    }

    /// Declares the function for a new term, if it needs one that is not there yet.
    pub(super) fn note_unspecified(&mut self, op: Op, args: &[Term], result: Sort) {
        let Some(name) = self.unspecified_name(op) else { return };
        let Some(key) = self.unspecified_key(op, args).filter(|key| !self.unspecified.contains_key(key))
        else {
            return;
        };
        let name = name.to_owned();
        let parameters: Vec<Sort> = args.iter().map(|&arg| self.sort(arg)).collect();
        let symbol = self.declare_function(&name, &parameters, result);
        self.unspecified.insert(key, symbol);
        self.unspecified_ops.insert(symbol, op);
    }

    /// The function that gives the value of `term`, from all its arguments, where its operator has none. For
    /// `fp.min` and `fp.max` of two zeros, the result is the zero that is negative just if that value is.
    #[doc(hidden)]
    pub fn unspecified(&self, term: Term) -> Option<Symbol> {
        self.unspecified_name(self.op(term))?;
        self.unspecified.get(&self.unspecified_key(self.op(term), self.args(term))?).copied()
    }

    /// The operator whose unspecified values `symbol` gives.
    #[doc(hidden)]
    pub fn unspecified_op(&self, symbol: Symbol) -> Option<Op> {
        self.unspecified_ops.get(&symbol).copied()
    }

    /// Those functions for the terms under `roots`.
    #[doc(hidden)]
    pub fn unspecified_in(&self, roots: &[Term]) -> Vec<Symbol> {
        if self.unspecified.is_empty() {
            return Vec::new();
        }
        let mut seen = FxHashSet::default();
        let symbols = self.subterms(roots).into_iter().filter_map(|term| self.unspecified(term));
        symbols.filter(|&symbol| seen.insert(symbol)).collect()
    }

    /// All that a model of `roots` has to interpret: the declared symbols, and those functions.
    #[doc(hidden)]
    pub fn open_symbols_in(&self, roots: &[Term]) -> Vec<Symbol> {
        let roots = &self.with_recursive_bodies(roots);
        let mut symbols = self.symbols_in(roots);
        let unspecified: Vec<Symbol> = self
            .unspecified_in(roots)
            .into_iter()
            .filter(|symbol| symbols.binary_search(symbol).is_err())
            .collect();
        symbols.extend(unspecified);
        symbols
    }
}
