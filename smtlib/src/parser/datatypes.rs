//! Reads declarations of datatypes, their constructors, selectors and testers.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::sorts::placeholders;
use super::{Function, Parser, SortDefinition, Tolerance, distinct_names, list, located, numeral, symbol};
use crate::sexp::Sexp;
use crate::{
    Args, Command, Constructor, Error, ErrorKind, Op, Sort, SortKind, Template, Term, Terms, Variant,
    post_order,
};

/// One of the meanings that datatypes give a name. Several datatypes may use one name.
#[derive(Clone, Copy)]
pub(crate) struct Member {
    template: Template,
    /// The position of the constructor.
    position: usize,
    role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Constructor,
    Selector(u32),
    /// The older spelling `is-C`.
    Tester,
}

/// A datatype as it is written.
pub(super) struct Written<'a> {
    pub name: Sexp<'a>,
    parameters: Vec<Sexp<'a>>,
    pub constructors: Vec<Sexp<'a>>,
}

impl<'a> Written<'a> {
    /// `body` is a list of constructors, perhaps under `par`.
    fn new(name: Sexp<'a>, body: Sexp<'a>) -> Result<Self, Error> {
        let (parameters, constructors) = match (body.head(), &list(body)?[..]) {
            (Some("par"), &[_, parameters, constructors]) => (list(parameters)?.to_vec(), constructors),
            _ => (Vec::new(), body),
        };
        Ok(Self { name, parameters, constructors: list(constructors)?.to_vec() })
    }

    /// The datatypes of `declare-datatype` or `declare-datatypes`. Z3's older form of the latter lists sort
    /// parameters first, and starts each body with the sort's name.
    pub fn all(first: Sexp<'a>, second: Sexp<'a>) -> Result<Vec<Self>, Error> {
        if !first.is_list() {
            return Ok(vec![Self::new(first, second)?]);
        }
        let (sorts, bodies) = (list(first)?, list(second)?);
        if sorts.iter().all(|sort| !sort.is_list()) {
            let older = |body: &Sexp<'a>| match &list(*body)?[..] {
                [name, constructors @ ..] => {
                    Ok(Self { name: *name, parameters: sorts.to_vec(), constructors: constructors.to_vec() })
                }
                [] => Err(body.error("expected the name of a sort")),
            };
            return bodies.iter().map(older).collect();
        }
        if sorts.len() != bodies.len() {
            return Err(first.error("expected a list of constructors for each sort"));
        }
        let standard = |(sort, body): (&Sexp<'a>, &Sexp<'a>)| {
            let [name, arity] = list(*sort)?[..] else { return Err(sort.error("expected `(name arity)`")) };
            let written = Self::new(name, *body)?;
            if numeral(arity)? as usize != written.parameters.len() {
                return Err(
                    body.error(format!("expected `(par (...) ...)` with {} parameter(s)", arity.text()))
                );
            }
            Ok(written)
        };
        sorts.iter().zip(&bodies).map(standard).collect()
    }
}

impl Parser {
    pub(super) fn declare_datatypes(
        &mut self,
        terms: &mut Terms,
        first: Sexp,
        second: Sexp,
    ) -> Result<Command, Error> {
        let written = Written::all(first, second)?;
        let mut templates = Vec::new();
        for datatype in &written {
            let name = self.new_sort_name(datatype.name)?;
            let parameters =
                placeholders(terms, &datatype.parameters)?.into_iter().map(|pair| pair.1).collect();
            let template = terms.declare_template(name, parameters);
            self.scope.add_sort(name, SortDefinition::Datatype(template));
            templates.push(template);
        }
        let defined = self.define_templates(terms, second, &written, &templates);
        if defined.is_ok() {
            templates.into_iter().for_each(|template| self.bind_members(terms, template));
            return Ok(Command::Define);
        }
        // A datatype that holds something foreign is foreign. A faulty one must not be used half made.
        self.add_foreign_datatypes(&written, true)?;
        self.foreign.sort(terms);
        match defined {
            Err(error) if error.kind != ErrorKind::Unsupported || self.tolerance == Tolerance::Nothing => {
                Err(error)
            }
            _ => Ok(Command::Define),
        }
    }

    fn define_templates<'a>(
        &mut self,
        terms: &mut Terms,
        whole: Sexp,
        written: &[Written<'a>],
        templates: &[Template],
    ) -> Result<(), Error> {
        let names = written.iter().filter_map(|datatype| datatype.name.symbol());
        let by_name: FxHashMap<&str, Template> = names.zip(templates.iter().copied()).collect();
        let mut definitions = Vec::new();
        for (datatype, &template) in written.iter().zip(templates) {
            let placeholders = terms.template_parameters(template).to_vec();
            let mut locals = Vec::new();
            for (parameter, &sort) in datatype.parameters.iter().zip(&placeholders) {
                locals.push((symbol(*parameter)?, sort));
            }
            // In the older form, a datatype's bare name stands for it with the parameters of all.
            let mentioned = datatype.constructors.iter().flat_map(|constructor| constructor.descendants());
            let mentioned: BTreeSet<&str> = mentioned.filter_map(Sexp::symbol).collect();
            for (name, &other) in mentioned.into_iter().filter_map(|name| by_name.get_key_value(name)) {
                if !placeholders.is_empty() && terms.template_parameters(other).len() == placeholders.len() {
                    locals.push((name, located(datatype.name, terms.datatype(other, placeholders.clone()))?));
                }
            }
            let name_of = |written: &Sexp<'a>| written.items().first().copied().unwrap_or(*written);
            distinct_names(&Vec::from_iter(datatype.constructors.iter().map(name_of)))?;
            let variant = |constructor: &Sexp| self.variant(terms, *constructor, &locals);
            definitions
                .push((template, datatype.constructors.iter().map(variant).collect::<Result<_, _>>()?));
        }
        located(whole, terms.define_templates(definitions))?;
        for &template in templates.iter().filter(|_| self.reads_as_0_1_1) {
            let sort =
                located(whole, terms.datatype(template, terms.template_parameters(template).to_vec()))?;
            if terms.recursive_family(sort).into_iter().any(|member| terms.is_within_recursion(member)) {
                return Err(Error::unsupported(whole.span(), "a datatype that holds itself within an array"));
            }
        }
        Ok(())
    }

    fn variant(
        &mut self,
        terms: &mut Terms,
        constructor: Sexp,
        locals: &[(&str, Sort)],
    ) -> Result<Variant, Error> {
        let items = constructor.items();
        let name = symbol(items.first().copied().unwrap_or(constructor))?.to_owned();
        let mut fields = Vec::new();
        for field in items.iter().skip(1) {
            let [selector, sort] = field.items()[..] else {
                return Err(field.error("expected `(selector sort)`"));
            };
            let read = self.sort_under(terms, sort, locals, 0)?;
            if self.foreign.is_sort(read)
                || terms.kind(read) == SortKind::Regex
                || applies_constructor_to(terms, read, locals)
            {
                return Err(Error::unsupported(sort.span(), format!("a field of sort `{}`", sort.excerpt())));
            }
            fields.push((symbol(selector)?.to_owned(), read));
        }
        Ok(Variant { name, fields })
    }

    /// Gives an existing datatype's sort, constructors, selectors and testers their names in this parser.
    pub fn bind_template(&mut self, terms: &Terms, template: Template) {
        self.scope.add_sort(terms.template_name(template), SortDefinition::Datatype(template));
        self.bind_members(terms, template);
    }

    fn bind_members(&mut self, terms: &Terms, template: Template) {
        for (position, variant) in terms.variants(template).iter().enumerate() {
            let member = |role| Member { template, position, role };
            self.names.note_member(&variant.name);
            self.scope.add_member(&variant.name, member(Role::Constructor));
            self.scope.add_member(&format!("is-{}", variant.name), member(Role::Tester));
            for ((selector, _), field) in variant.fields.iter().zip(0..) {
                self.names.note_member(selector);
                self.scope.add_member(selector, member(Role::Selector(field)));
            }
        }
    }

    /// The meaning of `name` as a constructor, selector or tester that fits `args`, and `result` if that is
    /// given. There is none unless just one fits.
    pub(super) fn member(
        &mut self,
        terms: &mut Terms,
        name: &str,
        args: &[Term],
        result: Option<Sort>,
    ) -> Option<Term> {
        let mut fitting = Vec::new();
        for member in self.scope.members(name).to_vec() {
            let made = match member.role {
                Role::Constructor => self.construct(terms, member, args, result),
                Role::Selector(field) => {
                    of_argument(terms, member, args).map(|own| terms.make(Op::Field(own, field), args))
                }
                Role::Tester => of_argument(terms, member, args).map(|own| terms.make(Op::Test(own), args)),
            };
            let made = made.filter(|&term| result.is_none_or(|sort| terms.sort(term) == sort));
            fitting.extend(made.map(|term| (member.role, term)));
        }
        // The standard leaves the name `is-C` to the script.
        if fitting.len() > 1 {
            fitting.retain(|&(role, _)| role != Role::Tester);
        }
        if let [(_, only)] = fitting[..] { Some(only) } else { None }
    }

    fn construct(
        &mut self,
        terms: &mut Terms,
        member: Member,
        args: &[Term],
        result: Option<Sort>,
    ) -> Option<Term> {
        let sort = match result {
            Some(sort) => Some(sort)
                .filter(|&sort| terms.template_of(sort).is_some_and(|own| own.0 == member.template))?,
            None => self.infer_instance(terms, member, args)?,
        };
        let constructor = *terms.constructors(sort).get(member.position)?;
        let fields = terms.fields(constructor).to_vec();
        let mut args = Args::from(args);
        for (arg, field) in args.iter_mut().zip(fields) {
            *arg = self.convert(terms, *arg, field);
        }
        terms.try_make(Op::Construct(constructor), &args).ok()
    }

    /// The datatype that a constructor's arguments determine. Like Z3, this takes a constructor without
    /// arguments for the only instance that there is.
    fn infer_instance(&mut self, terms: &mut Terms, member: Member, args: &[Term]) -> Option<Sort> {
        let parameters = terms.template_parameters(member.template).to_vec();
        if !parameters.is_empty() && !args.iter().all(|&arg| self.can_be_held(terms, terms.sort(arg))) {
            self.foreign.hides_instances = true;
            return None;
        }
        let mut found = vec![None; parameters.len()];
        let fields = &terms.variants(member.template)[member.position].fields;
        // Numerals are read as integers in every logic, and promoted where they are used.
        let sort_of = |arg| match terms.sort(arg) {
            Sort::INT if self.scope.has_real_numerals => Sort::REAL,
            sort => sort,
        };
        let mut pairs: Vec<(Sort, Sort)> =
            fields.iter().zip(args).map(|(field, &arg)| (field.1, sort_of(arg))).collect();
        while let Some((pattern, sort)) = pairs.pop().filter(|_| !parameters.is_empty()) {
            if let Some(position) = parameters.iter().position(|&parameter| parameter == pattern) {
                // An integer gives way to a real.
                found[position] = found[position].filter(|&earlier| earlier != Sort::INT).or(Some(sort));
            } else if let (Some(wanted), Some(given)) = (terms.array_parts(pattern), terms.array_parts(sort))
            {
                pairs.extend([(wanted.0, given.0), (wanted.1, given.1)]);
            } else if let Some(elements) = terms.sequence_element(pattern).zip(terms.sequence_element(sort)) {
                pairs.push(elements);
            } else if let (Some(wanted), Some(given)) = (terms.template_of(pattern), terms.template_of(sort))
            {
                pairs.extend(wanted.1.iter().copied().zip(given.1.iter().copied()));
            }
        }
        match found.into_iter().collect::<Option<Vec<Sort>>>() {
            Some(arguments) => terms.datatype(member.template, arguments).ok(),
            None if self.foreign.hides_instances => None,
            None => {
                let instances: Vec<Sort> = terms.instances_of(member.template).take(2).collect();
                if let [only] = instances[..] { Some(only) } else { None }
            }
        }
    }

    /// `((_ is C) x)`, and `((_ update selector) x value)` under cvc5's name and Z3's.
    pub(super) fn indexed_member(
        &mut self,
        terms: &mut Terms,
        name: &str,
        index: Sexp,
        args: &[Term],
    ) -> Option<Term> {
        // Z3 prints a constructor with its signature, and cvc5 with its sort.
        let index = match index.head() {
            Some("as") => index.items().get(1)?.symbol()?,
            _ => index.items().first().copied().unwrap_or(index).symbol()?,
        };
        let subject = *args.first()?;
        for member in self.scope.members(index).to_vec() {
            let Some(constructor) = of_argument(terms, member, &[subject]) else { continue };
            match (name, member.role, args) {
                ("is", Role::Constructor, [_]) => return Some(terms.make(Op::Test(constructor), args)),
                ("update" | "update-field", Role::Selector(updated), &[_, value]) => {
                    let mut fields = fields_of(terms, constructor, subject);
                    fields[updated as usize] =
                        self.convert(terms, value, terms.fields(constructor)[updated as usize]);
                    let changed = terms.try_make(Op::Construct(constructor), &fields).ok()?;
                    let applies = terms.make(Op::Test(constructor), &[subject]);
                    return Some(terms.ite(applies, changed, subject));
                }
                _ => {}
            }
        }
        None
    }

    pub(crate) fn is_constructor(&self, name: &str) -> bool {
        self.scope.members(name).iter().any(|member| member.role == Role::Constructor)
    }

    /// Whether the name is a constructor, a selector or a tester, and nothing else.
    pub(crate) fn is_member(&self, name: &str) -> bool {
        !self.scope.members(name).is_empty() && !matches!(self.scope.function(name), Some(Function::Foreign))
    }
}

/// Whether `sort` applies a declared sort constructor to one of a datatype's `parameters`, which is not supported.
fn applies_constructor_to(terms: &Terms, sort: Sort, parameters: &[(&str, Sort)]) -> bool {
    let written_in = |sorts: Vec<Sort>| {
        post_order(sorts, |whole, parts| {
            parts.extend(terms.sort_arguments(whole));
            true
        })
    };
    let mut applications = written_in(vec![sort]);
    applications.retain(|&part| terms.sort_application(part).is_some());
    written_in(applications).iter().any(|part| parameters.iter().any(|parameter| parameter.1 == *part))
}

/// The member's constructor in the datatype of the only argument, if that is of the member's template.
fn of_argument(terms: &Terms, member: Member, args: &[Term]) -> Option<Constructor> {
    let &[subject] = args else { return None };
    let sort = terms.sort(subject);
    terms.template_of(sort).filter(|own| own.0 == member.template)?;
    terms.constructors(sort).get(member.position).copied()
}

pub(super) fn fields_of(terms: &mut Terms, constructor: Constructor, subject: Term) -> Vec<Term> {
    (0..terms.fields(constructor).len() as u32)
        .map(|field| terms.make(Op::Field(constructor, field), &[subject]))
        .collect()
}
