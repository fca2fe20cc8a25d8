//! Reads sorts, and their declarations and definitions.

use super::{Parser, SortDefinition, foreign_names, located, numeral, symbol};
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

/// The name that a declared sort has, if this is one. An instance is named by its spelling.
pub(crate) fn sort_name(sort: Sexp) -> String {
    let spelled = || sort.text().replace('|', "").split_whitespace().collect::<Vec<_>>().join(" ");
    sort.symbol().map_or_else(spelled, str::to_owned)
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
        // A model has no declaration of a sort with parameters, and knows each instance by its spelling.
        if sexp.is_list()
            && let Some(SortDefinition::Alias(_, sort)) = self.scope.sort(&sort_name(sexp))
        {
            return Ok(*sort);
        }
        let name = symbol(items.first().copied().unwrap_or(sexp))?;
        let args = items.iter().skip(1).map(|&arg| self.sort_under(terms, arg, locals, depth + 1));
        let args: Vec<Sort> = args.collect::<Result<_, _>>()?;
        if let Some(&(_, sort)) = locals.iter().find(|local| local.0 == name && args.is_empty()) {
            return Ok(sort);
        }
        let is_over_foreign = args.iter().any(|&arg| self.foreign.is_sort(arg));
        match (self.scope.sort(name).cloned(), &args[..]) {
            (Some(SortDefinition::Foreign), _) => Ok(self.foreign.sort(terms)),
            (Some(_), _) if is_over_foreign => Ok(self.foreign.sort(terms)),
            (Some(SortDefinition::Alias(parameters, body)), _) if parameters.len() == args.len() => {
                located(sexp, self.substitute(terms, body, &parameters, &args))
            }
            (Some(SortDefinition::Datatype(template)), _)
                if terms.template_parameters(template).len() == args.len() =>
            {
                located(sexp, terms.datatype(template, args))
            }
            (Some(SortDefinition::Constructor(arity)), _) if arity == args.len() => {
                located(sexp, self.instance(terms, name, args))
            }
            (Some(_), _) => {
                Err(sexp.error(format!("the sort `{name}` does not take {} argument(s)", args.len())))
            }
            (None, &[index, element]) if name == "Array" && !is_over_foreign => {
                located(sexp, terms.try_sort(SortKind::Array(index, element)))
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

    /// A declared sort applied to arguments, which is a declared sort of its own.
    fn instance(&mut self, terms: &mut Terms, name: &str, args: Vec<Sort>) -> Result<Sort, SortError> {
        let parts: Vec<String> = args.iter().map(|&arg| terms.sort_text(arg).replace('|', "")).collect();
        let text = format!("({name} {})", parts.join(" "));
        SortError::within("characters in a sort", text.len(), limits::SORT_SIZE as usize)?;
        Ok(*self.scope.instances.entry((name.to_owned(), args)).or_insert_with(|| terms.declare_sort(&text)))
    }

    fn substitute(
        &mut self,
        terms: &mut Terms,
        sort: Sort,
        from: &[Sort],
        to: &[Sort],
    ) -> Result<Sort, SortError> {
        if from.is_empty() {
            return Ok(sort);
        }
        if let Some(position) = from.iter().position(|&parameter| parameter == sort) {
            return Ok(to[position]);
        }
        if let Some((index, element)) = terms.array_parts(sort) {
            let (index, element) =
                (self.substitute(terms, index, from, to)?, self.substitute(terms, element, from, to)?);
            return terms.try_sort(SortKind::Array(index, element));
        }
        if let Some((template, arguments)) = terms.template_of(sort) {
            let arguments = arguments.to_vec();
            let arguments = arguments.into_iter().map(|argument| self.substitute(terms, argument, from, to));
            let arguments = arguments.collect::<Result<_, _>>()?;
            return terms.datatype(template, arguments);
        }
        let made_from = self.scope.instances.iter().find(|(_, instance)| **instance == sort);
        let Some((name, args)) = made_from.map(|(key, _)| key.clone()) else { return Ok(sort) };
        let args =
            args.into_iter().map(|arg| self.substitute(terms, arg, from, to)).collect::<Result<_, _>>()?;
        self.instance(terms, &name, args)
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
        match arity {
            0 => self.bind_sort(name, terms.declare_sort(name)),
            _ => self.scope.add_sort(name, SortDefinition::Constructor(arity as usize)),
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
        let placeholder = |&parameter| symbol(parameter).map(|name| (name, terms.declare_sort(name)));
        let locals: Vec<(&str, Sort)> = parameters.iter().map(placeholder).collect::<Result<_, _>>()?;
        let sort = self.sort_under(terms, body, &locals, 0)?;
        if locals.is_empty() && !self.foreign.is_sort(sort) {
            self.names.sorts.push((name.to_owned(), sort));
        }
        self.scope.add_sort(name, SortDefinition::Alias(locals.iter().map(|local| local.1).collect(), sort));
        Ok(Command::Define)
    }
}
