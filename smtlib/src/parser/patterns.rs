//! Reads the cases of a `match`, which becomes a chain of `ite` over testers.

use super::datatypes::fields_of;
use super::{Parser, distinct_names, symbol};
use crate::sexp::Sexp;
use crate::{Constructor, Error, Op, Term, Terms};

pub(super) struct Case<'a> {
    pub constructor: Option<Constructor>,
    pub bindings: Vec<(&'a str, Term)>,
}

impl Parser {
    /// What one case of a `match` on `subject` tests, and the names that it binds.
    pub(super) fn pattern<'a>(
        &mut self,
        terms: &mut Terms,
        subject: Term,
        pattern: Sexp<'a>,
    ) -> Result<Case<'a>, Error> {
        let items = pattern.items();
        let name = symbol(items.first().copied().unwrap_or(pattern))?;
        let mut constructors = terms.constructors(terms.sort(subject)).iter().copied();
        let Some(constructor) = constructors.find(|&constructor| terms.variant(constructor).name == name)
        else {
            if pattern.is_list() {
                return Err(pattern.error(format!(
                    "`{name}` is no constructor of {}",
                    terms.sort_text(terms.sort(subject))
                )));
            }
            return Ok(Case { constructor: None, bindings: vec![(name, subject)] });
        };
        let fields = fields_of(terms, constructor, subject);
        if fields.len() != items.len().saturating_sub(1) {
            return Err(pattern.error(format!("`{name}` has {} field(s)", fields.len())));
        }
        // SMT-LIB 2.7 has `_` for a field that gets no name.
        let named = items.iter().skip(1).zip(fields).filter(|(variable, _)| variable.word() != Some("_"));
        let (variables, fields): (Vec<Sexp>, Vec<Term>) = named.unzip();
        let bindings = distinct_names(&variables)?.into_iter().zip(fields).collect();
        Ok(Case { constructor: Some(constructor), bindings })
    }

    /// A `match` as a chain of `ite`. A case without a constructor takes all that is left.
    pub(super) fn choose_case(
        &mut self,
        terms: &mut Terms,
        whole: Sexp,
        subject: Term,
        constructors: &[Option<Constructor>],
        bodies: &[Term],
    ) -> Result<Term, Error> {
        let is_covered =
            |own: &Constructor| constructors.iter().any(|case| case.is_none_or(|case| case == *own));
        if let Some(&missing) = terms.constructors(terms.sort(subject)).iter().find(|own| !is_covered(own)) {
            return Err(
                whole.error(format!("this `match` has no case for `{}`", terms.variant(missing).name))
            );
        }
        let last = constructors.iter().position(Option::is_none).unwrap_or(constructors.len() - 1);
        let mut chosen = bodies[last];
        for (constructor, &body) in
            constructors[..last].iter().flatten().zip(&bodies[..last]).collect::<Vec<_>>().into_iter().rev()
        {
            let test = terms.make(Op::Test(*constructor), &[subject]);
            chosen = self.operator(terms, whole, "ite", Op::Ite, &[test, body, chosen])?;
        }
        Ok(chosen)
    }
}
