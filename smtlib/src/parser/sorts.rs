//! Reads sorts, and their declarations and definitions.

use super::{Parser, SortDefinition, Tolerance, distinct_names, foreign_names, located, numeral, symbol};
use crate::sexp::Sexp;
use crate::{Command, Error, Sort, SortError, SortKind, Terms, limits};

pub(super) fn named_sort(name: &str) -> Option<SortKind> {
    Some(match name {
        "Bool" => SortKind::Bool,
        "Int" => SortKind::Int,
        "Real" => SortKind::Real,
        "RoundingMode" => SortKind::RoundingMode,
        "Float16" => SortKind::Float(5, 11),
        "Float32" => SortKind::Float(8, 24),
        "Float64" => SortKind::Float(11, 53),
        "Float128" => SortKind::Float(15, 113),
        _ => return None,
    })
}

/// The sorts of strings and sequences, and Z3's further spellings of arrays.
fn further_sort(terms: &mut Terms, name: &str, args: &[Sort]) -> Option<Result<Sort, SortError>> {
    let kind = match (name, args) {
        ("String", []) => Ok(SortKind::String),
        ("RegLan", []) => Ok(SortKind::Regex),
        ("RegEx", &[word]) if terms.kind(word) == SortKind::String => Ok(SortKind::Regex),
        ("Seq", &[element]) => Ok(SortKind::Sequence(element)),
        ("Set", &[element]) => Ok(SortKind::Array(element, Sort::BOOL)),
        ("Array", [indices @ .., element]) if indices.len() > 1 => {
            terms.index_sort(indices).map(|index| SortKind::Array(index, *element))
        }
        _ => return None,
    };
    Some(kind.and_then(|kind| terms.try_sort(kind)))
}

/// A placeholder for each parameter of a sort.
pub(super) fn placeholders<'a>(
    terms: &mut Terms,
    parameters: &[Sexp<'a>],
) -> Result<Vec<(&'a str, Sort)>, Error> {
    Ok(distinct_names(parameters)?.into_iter().map(|name| (name, terms.declare_sort(name))).collect())
}

impl Parser {
    /// Reads a sort.
    pub fn sort(&mut self, terms: &mut Terms, sexp: Sexp) -> Result<Sort, Error> {
        self.sort_under(terms, sexp, &[], 0)
    }

    pub(super) fn sort_under(
        &mut self,
        terms: &mut Terms,
        sexp: Sexp,
        locals: &[(&str, Sort)],
        depth: u32,
    ) -> Result<Sort, Error> {
        located(sexp, SortError::within("nested sorts", depth, limits::SORT_DEPTH))?;
        let items = sexp.items();
        if sexp.head() == Some("_") {
            let kind = match (items.get(1).and_then(|name| name.symbol()), items.get(2..)) {
                (Some("BitVec"), Some([width])) => SortKind::BitVec(numeral(*width)?),
                (Some("FloatingPoint"), Some([e, s])) => SortKind::Float(numeral(*e)?, numeral(*s)?),
                (Some(name), _)
                    if !matches!(name, "BitVec" | "FloatingPoint") && self.tolerates_sort(name) =>
                {
                    return Ok(self.foreign.sort(terms));
                }
                (Some("FiniteField"), _) => return Err(Error::unsupported(sexp.span(), "finite fields")),
                _ => return Err(sexp.error("expected `(_ BitVec n)` or `(_ FloatingPoint e s)`")),
            };
            return located(sexp, terms.try_sort(kind));
        }
        let name = symbol(items.first().copied().unwrap_or(sexp))?;
        let args = items.iter().skip(1).map(|&arg| self.sort_under(terms, arg, locals, depth + 1));
        let args: Vec<Sort> = args.collect::<Result<_, _>>()?;
        if let Some(&(_, sort)) = locals.iter().find(|local| local.0 == name && args.is_empty()) {
            return Ok(sort);
        }
        let is_over_foreign = !args.iter().all(|&arg| self.can_be_held(terms, arg));
        match (self.scope.sort(name).cloned(), &args[..]) {
            (Some(SortDefinition::Foreign), _) => Ok(self.foreign.sort(terms)),
            (Some(_), _) if is_over_foreign => {
                self.foreign.hides_instances = true;
                Ok(self.foreign.sort(terms))
            }
            (Some(SortDefinition::Alias(parameters, body)), _) if parameters.len() == args.len() => {
                located(sexp, terms.sort_instance(body, &parameters, &args))
            }
            (Some(SortDefinition::Datatype(template)), _)
                if terms.template_parameters(template).len() == args.len() =>
            {
                located(sexp, terms.datatype(template, args))
            }
            (Some(SortDefinition::Constructor(constructor, arity)), _) if arity == args.len() => {
                located(sexp, terms.apply_sort(constructor, args))
            }
            (Some(_), _) => {
                Err(sexp.error(format!("the sort `{name}` does not take {} argument(s)", args.len())))
            }
            (None, &[index, element]) if name == "Array" && !is_over_foreign => {
                located(sexp, terms.try_sort(SortKind::Array(index, element)))
            }
            (None, _)
                if !is_over_foreign
                    && !self.reads_as_0_1_1
                    && let Some(sort) = further_sort(terms, name, &args) =>
            {
                located(sexp, sort)
            }
            (None, _) => match (named_sort(name), name) {
                (Some(kind), _) if args.is_empty() => located(sexp, terms.try_sort(kind)),
                (_, "Array") if args.len() < 2 => Err(sexp.error("expected `(Array index element)`")),
                _ if self.tolerates_sort(name) => Ok(self.foreign.sort(terms)),
                _ if foreign_names::is_sort(name) => {
                    Err(Error::unsupported(sexp.span(), format!("the sort `{}`", sexp.excerpt())))
                }
                _ => Err(sexp.error(format!("unknown sort `{}`", sexp.excerpt()))),
            },
        }
    }

    /// Whether a sort that holds `sort` is understood. If it is not and nothing is tolerated, the store refuses it.
    pub(super) fn can_be_held(&self, terms: &Terms, sort: Sort) -> bool {
        !self.foreign.is_sort(sort)
            && (terms.kind(sort) != SortKind::Regex || self.tolerance == Tolerance::Nothing)
    }

    pub(super) fn new_sort_name<'a>(&self, name: Sexp<'a>) -> Result<&'a str, Error> {
        let text = symbol(name)?;
        if self.scope.sort(text).is_some() || text == "Bool" {
            return Err(name.error(format!("the sort `{text}` is already declared")));
        }
        Ok(text)
    }

    pub(super) fn declare_sort(
        &mut self,
        terms: &mut Terms,
        name: Sexp,
        arity: u32,
    ) -> Result<Command, Error> {
        let name = self.new_sort_name(name)?;
        let sort = terms.declare_sort(name);
        match arity {
            0 => self.bind_sort(name, sort),
            _ => self.scope.add_sort(name, SortDefinition::Constructor(sort, arity as usize)),
        }
        Ok(Command::Define)
    }

    pub(super) fn define_sort(
        &mut self,
        terms: &mut Terms,
        name: Sexp,
        parameters: &[Sexp],
        body: Sexp,
    ) -> Result<Command, Error> {
        let name = self.new_sort_name(name)?;
        let locals = placeholders(terms, parameters)?;
        let sort = self.sort_under(terms, body, &locals, 0)?;
        if locals.is_empty() && !self.foreign.is_sort(sort) {
            self.names.note_alias(name, sort);
        }
        self.scope.add_sort(name, SortDefinition::Alias(locals.iter().map(|local| local.1).collect(), sort));
        Ok(Command::Define)
    }
}
