//! Datatypes. A *template* is a declaration, perhaps with parameters. Each sort is a template at some
//! arguments, with constructors of its own.

use rustc_hash::FxHashMap;

use super::{Sort, SortError, SortKind, Terms};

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
    /// The instances whose templates were not defined when they were made.
    unfinished: Vec<u32>,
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
        let mut generic = Vec::new();
        for template in templates {
            generic.push(self.datatype(template, self.template_parameters(template).to_vec())?);
        }
        self.finish_instances()?;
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
        let first = self.datatypes.instances.len();
        let mut waiting = Vec::new();
        while let Some(number) = self.datatypes.unfinished.pop() {
            let Instance { sort, template, arguments, .. } =
                self.datatypes.instances[number as usize].clone();
            let Declaration { parameters, variants, .. } =
                self.datatypes.declarations[template.0 as usize].clone();
            if variants.is_empty() {
                waiting.push(number);
            }
            for (variant, position) in variants.iter().zip(0..) {
                let fields =
                    variant.fields.iter().map(|field| self.substitute_sort(field.1, &parameters, &arguments));
                let fields =
                    fields.collect::<Result<_, _>>().inspect_err(|_| self.datatypes.unfinished.clear())?;
                let constructor = Constructor(self.datatypes.members.len() as u32);
                self.datatypes.members.push(Member { sort, position, fields });
                self.datatypes.instances[number as usize].constructors.push(constructor);
            }
            let count = self.datatypes.instances.len() - first;
            SortError::within("datatypes from one declaration", count, MOST_INSTANCES)
                .inspect_err(|_| self.datatypes.unfinished.clear())?;
        }
        self.datatypes.unfinished = waiting;
        Ok(())
    }

    fn substitute_sort(&mut self, sort: Sort, from: &[Sort], to: &[Sort]) -> Result<Sort, SortError> {
        if from.is_empty() {
            return Ok(sort);
        }
        if let Some(position) = from.iter().position(|&parameter| parameter == sort) {
            return Ok(to[position]);
        }
        if let Some((index, element)) = self.array_parts(sort) {
            let kind = SortKind::Array(
                self.substitute_sort(index, from, to)?,
                self.substitute_sort(element, from, to)?,
            );
            return self.try_sort(kind);
        }
        let Some((template, arguments)) = self.template_of(sort) else { return Ok(sort) };
        let arguments = arguments.to_vec();
        let arguments = arguments.into_iter().map(|argument| self.substitute_sort(argument, from, to));
        let arguments = arguments.collect::<Result<_, _>>()?;
        self.instance(template, arguments)
    }

    /// Every datatype must have a finite value. One that holds itself within an array is not supported.
    fn check_recursion(&self, sorts: &[Sort]) -> Result<(), SortError> {
        for &sort in sorts {
            let family = self.recursive_family(sort);
            if family.iter().any(|&member| self.array_parts(member).is_some()) {
                return Err(SortError::past_limit("a datatype that holds itself within an array".into()));
            }
            if self.first_constructors(&family).len() < family.len() {
                return Err(SortError::ill(format!(
                    "the datatype {} has no finite value",
                    self.sort_text(sort)
                )));
            }
        }
        Ok(())
    }

    /// The sorts that `sort` holds and that hold it in turn. It is one of them only if it is recursive.
    pub fn recursive_family(&self, sort: Sort) -> Vec<Sort> {
        let within = self.sorts_within([sort]);
        let mut holders = FxHashMap::<Sort, Vec<Sort>>::default();
        for &whole in &within {
            self.sort_parts(whole).into_iter().for_each(|part| holders.entry(part).or_default().push(whole));
        }
        super::post_order(holders.get(&sort).cloned().unwrap_or_default(), |part, wholes| {
            wholes.extend(holders.get(&part).into_iter().flatten());
            true
        })
    }

    /// For each datatype of a recursive family, a constructor by which its smallest value starts.
    pub(super) fn first_constructors(&self, family: &[Sort]) -> FxHashMap<Sort, Constructor> {
        let mut firsts = FxHashMap::default();
        loop {
            let is_ready = |constructor: &&Constructor| {
                self.fields(**constructor)
                    .iter()
                    .all(|field| firsts.contains_key(field) || !family.contains(field))
            };
            let open = family.iter().filter(|&sort| !firsts.contains_key(sort));
            let found: Vec<_> = open
                .filter_map(|&sort| Some((sort, *self.constructors(sort).iter().find(is_ready)?)))
                .collect();
            if found.is_empty() {
                return firsts;
            }
            firsts.extend(found);
        }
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
