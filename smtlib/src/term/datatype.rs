//! Datatypes. A *template* is a declaration, perhaps with parameters. Each sort is a template at some
//! arguments, with constructors of its own.

use rustc_hash::FxHashMap;

use super::{Sort, SortError, SortKind, Terms};
use crate::limits;

/// The most datatypes that one declaration or sort may bring with it. A declaration whose fields apply it
/// to ever larger arguments would bring infinitely many.
const MOST_INSTANCES: usize = 10_000;

/// A constructor of one datatype within one [`Terms`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Constructor(u32);

/// A declaration of a datatype.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Template(u32);

/// A constructor as it is declared.
#[derive(Clone, Debug)]
pub struct Variant {
    pub name: String,
    /// The selectors' names, and the sorts of the fields.
    pub fields: Vec<(String, Sort)>,
}

#[derive(Clone, Debug)]
struct Declaration {
    name: String,
    /// Declared sorts that stand for the parameters.
    parameters: Vec<Sort>,
    /// Empty until it is defined.
    variants: Vec<Variant>,
}

#[derive(Clone, Debug)]
struct Instance {
    sort: Sort,
    template: Template,
    arguments: Vec<Sort>,
    constructors: Vec<Constructor>,
}

#[derive(Clone, Debug)]
struct Member {
    sort: Sort,
    position: u32,
    fields: Vec<Sort>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Datatypes {
    declarations: Vec<Declaration>,
    instances: Vec<Instance>,
    numbers: FxHashMap<(Template, Vec<Sort>), u32>,
    members: Vec<Member>,
    /// How many constructors and fields those are.
    parts: usize,
    /// The instances that are about to get their constructors.
    unfinished: Vec<u32>,
    /// The instances of each template that is not defined yet.
    waiting: FxHashMap<Template, Vec<u32>>,
    /// For each sort that holds itself, the one that stands for its family.
    pub families: FxHashMap<Sort, Sort>,
    /// The templates for the indices of arrays that have several, by their number.
    pub tuples: FxHashMap<usize, Template>,
}

#[doc(hidden)]
impl Terms {
    /// A template without constructors as yet, so that their fields can mention it.
    pub fn declare_template(&mut self, name: &str, parameters: Vec<Sort>) -> Template {
        let declarations = &mut self.datatypes.declarations;
        declarations.push(Declaration { name: name.into(), parameters, variants: Vec::new() });
        Template(declarations.len() as u32 - 1)
    }

    /// Gives templates that may mention each other their constructors.
    pub fn define_templates(&mut self, definitions: Vec<(Template, Vec<Variant>)>) -> Result<(), SortError> {
        let templates: Vec<Template> = definitions.iter().map(|definition| definition.0).collect();
        for (template, variants) in definitions {
            if variants.is_empty() {
                return Err(SortError::ill("a datatype needs a constructor"));
            }
            self.datatypes.declarations[template.0 as usize].variants = variants;
        }
        let Datatypes { waiting, unfinished, .. } = &mut self.datatypes;
        unfinished.extend(templates.iter().filter_map(|template| waiting.remove(template)).flatten());
        unfinished.sort_unstable();
        let mut generic = Vec::new();
        for template in templates {
            generic.push(self.datatype(template, self.template_parameters(template).to_vec())?);
        }
        self.check_recursion(&generic)
    }

    /// A datatype without parameters that does not mention itself.
    pub fn simple_datatype(&mut self, name: &str, variants: Vec<Variant>) -> Result<Sort, SortError> {
        let template = self.declare_template(name, Vec::new());
        self.define_templates(vec![(template, variants)])?;
        self.datatype(template, Vec::new())
    }

    /// The sort that is `template` at these arguments.
    pub fn datatype(&mut self, template: Template, arguments: Vec<Sort>) -> Result<Sort, SortError> {
        let sort = self.instance(template, arguments)?;
        self.finish_instances().map(|()| sort)
    }

    fn instance(&mut self, template: Template, arguments: Vec<Sort>) -> Result<Sort, SortError> {
        let key = (template, arguments);
        if let Some(&number) = self.datatypes.numbers.get(&key) {
            return Ok(self.datatypes.instances[number as usize].sort);
        }
        let number = self.datatypes.instances.len() as u32;
        let sort = self.sort_over(SortKind::Datatype(number), &key.1)?;
        self.datatypes.instances.push(Instance {
            sort,
            template,
            arguments: key.1.clone(),
            constructors: Vec::new(),
        });
        self.datatypes.numbers.insert(key, number);
        self.datatypes.unfinished.push(number);
        Ok(sort)
    }

    /// Makes the constructors of every instance whose template is defined.
    fn finish_instances(&mut self) -> Result<(), SortError> {
        let Some(&oldest) = self.datatypes.unfinished.iter().min() else { return Ok(()) };
        let first = self.datatypes.instances.len();
        while let Some(number) = self.datatypes.unfinished.pop() {
            let count = self.datatypes.instances.len() - first;
            SortError::within("datatypes from one declaration", count, MOST_INSTANCES)
                .and_then(|()| self.make_constructors(number))
                .inspect_err(|_| self.abandon_instances(oldest))?;
        }
        let new = self.datatypes.instances[oldest as usize..].iter().map(|instance| instance.sort).collect();
        self.find_families(new);
        Ok(())
    }

    /// Sees to it that no instance from this number on is found again, since some are half made.
    fn abandon_instances(&mut self, oldest: u32) {
        let Datatypes { instances, numbers, unfinished, .. } = &mut self.datatypes;
        unfinished.clear();
        for instance in &instances[oldest as usize..] {
            numbers.remove(&(instance.template, instance.arguments.clone()));
        }
    }

    fn make_constructors(&mut self, number: u32) -> Result<(), SortError> {
        let Instance { sort, template, arguments, .. } = self.datatypes.instances[number as usize].clone();
        let Declaration { parameters, variants, .. } = &self.datatypes.declarations[template.0 as usize];
        if variants.is_empty() {
            self.datatypes.waiting.entry(template).or_default().push(number);
            return Ok(());
        }
        let declared: Vec<Vec<Sort>> =
            variants.iter().map(|variant| variant.fields.iter().map(|field| field.1).collect()).collect();
        let mut images: FxHashMap<Sort, Sort> = parameters.iter().copied().zip(arguments).collect();
        for (mut fields, position) in declared.into_iter().zip(0..) {
            self.datatypes.parts += 1 + fields.len();
            SortError::within("constructors and fields", self.datatypes.parts, limits::DATATYPE_PARTS)?;
            for field in &mut fields {
                *field = self.substitute_sort(*field, &mut images)?;
            }
            let constructor = Constructor(self.datatypes.members.len() as u32);
            self.datatypes.members.push(Member { sort, position, fields });
            self.datatypes.instances[number as usize].constructors.push(constructor);
        }
        Ok(())
    }

    /// `sort` with the sorts `to` for the placeholders `from`.
    pub(crate) fn sort_instance(
        &mut self,
        sort: Sort,
        from: &[Sort],
        to: &[Sort],
    ) -> Result<Sort, SortError> {
        let image = self.substitute_sort(sort, &mut from.iter().copied().zip(to.iter().copied()).collect());
        self.finish_instances().and(image)
    }

    /// `images` starts with the arguments for the parameters, and gains the sorts that have been substituted.
    fn substitute_sort(&mut self, sort: Sort, images: &mut FxHashMap<Sort, Sort>) -> Result<Sort, SortError> {
        if images.is_empty() {
            return Ok(sort);
        }
        if let Some(&image) = images.get(&sort) {
            return Ok(image);
        }
        let arguments = self.sort_arguments(sort).into_iter().map(|part| self.substitute_sort(part, images));
        let arguments: Vec<Sort> = arguments.collect::<Result<_, _>>()?;
        let image = match (self.kind(sort), self.template_of(sort), self.sort_application(sort)) {
            (SortKind::Array(..), _, _) => self.try_sort(SortKind::Array(arguments[0], arguments[1]))?,
            (SortKind::Sequence(_), _, _) => self.try_sort(SortKind::Sequence(arguments[0]))?,
            (_, Some((template, _)), _) => self.instance(template, arguments)?,
            (_, _, Some((constructor, _))) => self.apply_sort(constructor, arguments)?,
            _ => sort,
        };
        images.insert(sort, image);
        Ok(image)
    }

    fn instance_of(&self, sort: Sort) -> Option<&Instance> {
        let SortKind::Datatype(number) = self.kind(sort) else { return None };
        self.datatypes.instances.get(number as usize)
    }

    pub fn is_datatype(&self, sort: Sort) -> bool {
        matches!(self.kind(sort), SortKind::Datatype(_))
    }

    /// The template of a datatype, and its arguments.
    pub fn template_of(&self, sort: Sort) -> Option<(Template, &[Sort])> {
        self.instance_of(sort).map(|instance| (instance.template, &instance.arguments[..]))
    }

    pub fn template_name(&self, template: Template) -> &str {
        &self.datatypes.declarations[template.0 as usize].name
    }

    pub fn template_parameters(&self, template: Template) -> &[Sort] {
        &self.datatypes.declarations[template.0 as usize].parameters
    }

    pub fn variants(&self, template: Template) -> &[Variant] {
        &self.datatypes.declarations[template.0 as usize].variants
    }

    /// The sorts that have been made of a template, other than with its own parameters.
    pub(crate) fn instances_of(&self, template: Template) -> impl Iterator<Item = Sort> {
        let own = self.datatypes.instances.iter().filter(move |instance| instance.template == template);
        let is_parameter = |sort: &Sort| {
            self.datatypes.declarations.iter().any(|declaration| declaration.parameters.contains(sort))
        };
        own.filter(move |instance| !instance.arguments.iter().any(is_parameter)).map(|instance| instance.sort)
    }

    /// The constructors of a datatype, in the order of its declaration; none for any other sort.
    pub fn constructors(&self, sort: Sort) -> &[Constructor] {
        self.instance_of(sort).map_or(&[], |instance| &instance.constructors)
    }

    pub fn constructed_sort(&self, constructor: Constructor) -> Sort {
        self.datatypes.members[constructor.0 as usize].sort
    }

    /// The position of a constructor within its datatype.
    pub fn position(&self, constructor: Constructor) -> u32 {
        self.datatypes.members[constructor.0 as usize].position
    }

    /// The sorts of a constructor's fields.
    pub fn fields(&self, constructor: Constructor) -> &[Sort] {
        &self.datatypes.members[constructor.0 as usize].fields
    }

    /// The declaration of a constructor, which has its name and those of its selectors.
    pub fn variant(&self, constructor: Constructor) -> &Variant {
        let member = &self.datatypes.members[constructor.0 as usize];
        let template = self.instance_of(member.sort).expect("a constructor's sort is a datatype").template;
        &self.variants(template)[member.position as usize]
    }
}
