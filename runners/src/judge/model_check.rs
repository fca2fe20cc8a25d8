//! Judges a solver's model with the evaluator. What cannot be read or evaluated is undecided, never invalid.

use std::time::{Duration, Instant};

use caext_smtlib::{Evaluator, Model, Symbol, Term, Terms, Validity};

use crate::base::ModelCheck;
use crate::process::Limits;
use crate::script::TestCase;

/// A solver's model, as far as it could be read and judged.
pub struct Checked {
    pub check: ModelCheck,
    /// Why it is not valid.
    pub reason: String,
    /// The model with its gaps filled. Its terms are in the case's script with models.
    pub(crate) model: Option<Model>,
    /// Whether it is valid only if the query's recursive definitions have a solution, which nobody has shown.
    assumes_solvability: bool,
    /// Whether it is valid only for some choices of unspecified values.
    pub(super) needs_unspecified: bool,
}

impl Checked {
    pub(super) fn unread(check: ModelCheck, reason: impl Into<String>) -> Self {
        Self {
            check,
            reason: reason.into(),
            model: None,
            assumes_solvability: false,
            needs_unspecified: false,
        }
    }

    /// Whether the model shows that its query is satisfiable.
    pub fn proves_sat(&self) -> bool {
        matches!(self.check, ModelCheck::Valid | ModelCheck::Certified) && !self.assumes_solvability
    }
}

/// A limit that is meant for solvers may be too short to read a model.
pub(super) fn evaluation_deadline(limits: Limits) -> Option<Instant> {
    Instant::now().checked_add(limits.time().max(Duration::from_millis(100)))
}

pub(crate) fn check_model(case: &TestCase, query: usize, model: Option<&str>, limits: Limits) -> Checked {
    let Some(text) = model else { return Checked::unread(ModelCheck::None, "") };
    let Some((parsed, query)) = case.parsed().and_then(|parsed| Some((parsed, parsed.query(query)?))) else {
        return Checked::unread(ModelCheck::Undecided, "the evaluator cannot read this script");
    };
    let mut script = parsed.with_models();
    let given = match Model::read(text, &mut script, &query) {
        Ok(model) => model,
        Err(error) => {
            return Checked::unread(ModelCheck::Undecided, format!("cannot read the model: {error}"));
        }
    };
    let deadline = evaluation_deadline(limits);
    let (validity, filled) = given.check_and_complete(&script.terms, &query.assertions, deadline);
    let (check, reason) = match validity {
        Validity::Valid => (ModelCheck::Valid, String::new()),
        Validity::Invalid(_) if let Some(reason) = contradiction(&script.terms, &given) => {
            (ModelCheck::Invalid, format!("its model {reason}"))
        }
        Validity::Invalid(position) => {
            (ModelCheck::Invalid, format!("its model makes assertion {} false", position + 1))
        }
        Validity::Undecided => {
            (ModelCheck::Undecided, why_undecided(&script.terms, &query.assertions, &given))
        }
    };
    let assumes_solvability = query.assertions.iter().any(|&formula| script.terms.is_solvability(formula));
    let needs_unspecified =
        check == ModelCheck::Valid && needs_unspecified(&script.terms, &query.assertions, &filled, deadline);
    Checked { check, reason, model: Some(filled), assumes_solvability, needs_unspecified }
}

fn needs_unspecified(terms: &Terms, assertions: &[Term], model: &Model, deadline: Option<Instant>) -> bool {
    let unspecified = terms.unspecified_in(&terms.with_recursive_bodies(assertions));
    if unspecified.is_empty() {
        return false;
    }
    let mut model = model.clone();
    unspecified.into_iter().for_each(|symbol| drop(model.unset(symbol)));
    Evaluator::new(terms, &model).until(deadline).check(assertions) != Validity::Valid
}

/// How a model contradicts itself, as a clause about it.
pub fn contradiction(terms: &Terms, model: &Model) -> Option<String> {
    let term: String = terms.term_text(model.contradicted()?).chars().take(200).collect();
    Some(format!("gives {term} two different values"))
}

/// The likeliest reason why the evaluator cannot tell whether a model, as it was given, is valid.
pub fn why_undecided(terms: &Terms, assertions: &[Term], model: &Model) -> String {
    const MOST_NAMED: usize = 10;
    let stated = Vec::from_iter(assertions.iter().copied().filter(|&formula| !terms.is_solvability(formula)));
    let symbols = terms.open_symbols_in(&stated);
    let is_recursive = |symbol| terms.recursive_definition(symbol).is_some();
    let names = |is_wanted: &dyn Fn(Symbol) -> bool| {
        let wanted = symbols.iter().filter(|&&symbol| is_wanted(symbol)).take(MOST_NAMED);
        let names = wanted.map(|&symbol| terms.name(symbol)).collect::<Vec<_>>().join(", ");
        if names.is_empty() { None } else { Some(names) }
    };
    if let Some(names) = names(&|symbol| model.cannot_read(symbol)) {
        format!("what the model says of {names} cannot be read")
    } else if symbols.iter().any(|&symbol| terms.is_opaque(symbol) && !is_recursive(symbol)) {
        "the formula depends on terms outside the evaluator's theories".into()
    } else if let Some(names) = names(&|symbol| model.get(symbol).is_none() && !is_recursive(symbol)) {
        format!("the model gives no value to {names}")
    } else if !model.free_arrays().is_empty() {
        "the model only names some arrays, and no contents were found that fit".into()
    } else if let Some(names) = names(&is_recursive) {
        format!(
            "the recursion of {names} goes past the evaluator's budget, or a quantifier ranges over too many values"
        )
    } else {
        "a value is too large or outside the evaluator's theories, a quantifier or `lambda` ranges over too many values, or the time ran out".into()
    }
}
