//! Spells sorts, and the declarations of sorts and symbols.

use caext_smtlib::{Sort, SortKind, Symbol};

use super::{Entity, Kind, Speller, Spellings};

impl Speller<'_, '_> {
    pub(super) fn declare(&mut self, symbol: Symbol) {
        if self.names.contains_key(&Entity::Symbol(symbol)) {
            return;
        }
        let terms = self.terms;
        for sort in terms.signature(symbol) {
            self.declare_sort(sort);
            if !self.names.contains_key(&Entity::Alias(sort)) && self.dice.one_in(6) {
                self.define_alias(sort);
            }
        }
        let name = self.introduce(Entity::Symbol(symbol), Kind::Function);
        if terms.parameters(symbol).is_empty() && !self.dice.one_in(2) {
            self.draft.write("(declare-const").name(name);
        } else {
            self.draft.write("(declare-fun").name(name).write("(");
            terms.parameters(symbol).iter().for_each(|&sort| self.sort(sort));
            self.draft.write(")");
        }
        self.sort(terms.result(symbol));
        self.draft.write(")");
    }

    /// Declares what `sort` needs.
    pub(super) fn declare_sort(&mut self, sort: Sort) {
        match self.terms.kind(sort) {
            _ if self.names.contains_key(&Entity::Sort(sort)) => {}
            SortKind::Array(index, element) => {
                self.declare_sort(index);
                self.declare_sort(element);
            }
            SortKind::Declared(_) => {
                let arity = usize::from(self.chooses(Spellings::SORT_PARAMETERS, 3));
                let name = self.introduce(Entity::Sort(sort), Kind::Sort);
                self.sort_arguments.insert(Entity::Sort(sort), vec![Sort::BOOL; arity]);
                self.draft.write("(declare-sort").name(name).write(&format!("{arity})"));
            }
            SortKind::Datatype(_) => self.declare_datatypes(sort),
            _ => {}
        }
    }

    /// An alias for an array sort may take the element and the index as parameters, in that order.
    fn define_alias(&mut self, sort: Sort) {
        let name = self.introduce(Entity::Unused, Kind::Sort);
        self.draft.write("(define-sort").name(name).write("(");
        let mark = self.trail.len();
        let arguments = match self.terms.array_parts(sort) {
            Some((index, element)) if self.chooses(Spellings::SORT_PARAMETERS, 2) => {
                let [first, second] = [(); 2].map(|()| self.introduce(Entity::Unused, Kind::SortParameter));
                self.draft.name(first).name(second).write(") (Array").name(second).name(first).write(")");
                vec![element, index]
            }
            _ => {
                self.draft.write(")");
                self.sort(sort);
                Vec::new()
            }
        };
        self.unbind(mark);
        self.draft.write(")");
        self.sort_arguments.insert(Entity::Alias(sort), arguments);
        self.bind(Entity::Alias(sort), name);
    }

    /// Declares a datatype with those that it is recursive with. One that is alone may take the sort of a field
    /// as a parameter.
    fn declare_datatypes(&mut self, sort: Sort) {
        let terms = self.terms;
        let (family, parts) = (terms.family(sort), terms.parts_outside_family(sort));
        parts.iter().for_each(|&part| self.declare_sort(part));
        let has_parameter = family.len() == 1 && self.chooses(Spellings::SORT_PARAMETERS, 3);
        let argument = if has_parameter { self.dice.try_pick(&parts) } else { None };
        for &member in &family {
            self.introduce(Entity::Sort(member), Kind::Sort);
            self.sort_arguments.insert(Entity::Sort(member), Vec::from_iter(argument));
            for &constructor in terms.constructors(member) {
                self.introduce(Entity::Constructor(constructor), Kind::Constructor);
                for field in 0..terms.fields(constructor).len() as u32 {
                    self.introduce(Entity::Selector(constructor, field), Kind::Function);
                }
            }
        }
        if family.len() == 1 && self.dice.one_in(2) {
            self.draft.write("(declare-datatype").name(self.names[&Entity::Sort(sort)]);
            self.datatype(sort, argument);
            self.draft.write(")");
            return;
        }
        self.draft.write("(declare-datatypes (");
        let arity = if argument.is_some() { "1)" } else { "0)" };
        for &member in &family {
            self.draft.write("(").name(self.names[&Entity::Sort(member)]).write(arity);
        }
        self.draft.write(") (");
        family.into_iter().for_each(|member| self.datatype(member, argument));
        self.draft.write("))");
    }

    /// The constructors of a datatype, with a parameter in place of the sort `argument`.
    fn datatype(&mut self, sort: Sort, argument: Option<Sort>) {
        let (terms, mark) = (self.terms, self.trail.len());
        if let Some(argument) = argument {
            let parameter = self.introduce(Entity::Parameter(argument), Kind::SortParameter);
            self.draft.write("(par (").name(parameter).write(")");
        }
        self.draft.write("(");
        for &constructor in terms.constructors(sort) {
            self.draft.write("(").name(self.names[&Entity::Constructor(constructor)]);
            for (&part, field) in terms.fields(constructor).iter().zip(0..) {
                self.draft.write("(").name(self.names[&Entity::Selector(constructor, field)]);
                self.sort(part);
                self.draft.write(")");
            }
            self.draft.write(")");
        }
        self.draft.write(if argument.is_some() { "))" } else { ")" });
        self.unbind(mark);
    }

    pub(super) fn has_parameters(&self, sort: Sort) -> bool {
        self.sort_arguments.get(&Entity::Sort(sort)).is_some_and(|arguments| !arguments.is_empty())
    }

    pub(super) fn sort(&mut self, sort: Sort) {
        if self.names.contains_key(&Entity::Parameter(sort)) {
            return self.write_name(Entity::Parameter(sort));
        }
        if self.names.contains_key(&Entity::Alias(sort)) && !self.dice.one_in(4) {
            return self.named_sort(Entity::Alias(sort));
        }
        match self.terms.kind(sort) {
            // Its argument is never a datatype's parameter, which our reader would not follow.
            SortKind::Declared(_) if self.has_parameters(sort) => {
                self.draft.write("(").name(self.names[&Entity::Sort(sort)]).write("Bool)");
            }
            SortKind::Declared(_) | SortKind::Datatype(_) => self.named_sort(Entity::Sort(sort)),
            SortKind::Array(index, element) => {
                self.draft.write("(").operator("Array");
                self.sort(index);
                self.sort(element);
                self.draft.write(")");
            }
            SortKind::Float(e @ 5, s @ 11)
            | SortKind::Float(e @ 8, s @ 24)
            | SortKind::Float(e @ 11, s @ 53)
                if self.dice.one_in(2) =>
            {
                self.draft.operator(&format!("Float{}", e + s))
            }
            _ => self.draft.operator(&self.terms.sort_text(sort)),
        }
    }

    fn named_sort(&mut self, entity: Entity) {
        let arguments = self.sort_arguments[&entity].clone();
        if arguments.is_empty() {
            return self.write_name(entity);
        }
        self.draft.write("(").name(self.names[&entity]);
        arguments.into_iter().for_each(|argument| self.sort(argument));
        self.draft.write(")");
    }
}
