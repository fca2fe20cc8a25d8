//! Z3's arrays with several indices. Such an array is held as one whose index is a tuple, which is a datatype
//! that no script can name. Where that datatype has not been declared, it is written as its fields.

use super::{Template, Variant};
use crate::{Constructor, Op, Sort, SortError, Term, Terms};

impl Terms {
    /// The index sort of an array that is written with these index sorts.
    pub(crate) fn index_sort(&mut self, sorts: &[Sort]) -> Result<Sort, SortError> {
        if let [only] = *sorts {
            return Ok(only);
        }
        let template = match self.datatypes.tuples.get(&sorts.len()) {
            Some(&template) => template,
            None => self.declare_tuple(sorts.len())?,
        };
        self.datatype(template, sorts.to_vec())
    }

    fn declare_tuple(&mut self, count: usize) -> Result<Template, SortError> {
        let parameters = Vec::from_iter((0..count).map(|_| self.declare_sort("Index")));
        let fields =
            parameters.iter().zip(1..).map(|(&sort, number)| (format!("index{number}"), sort)).collect();
        let template = self.declare_template("Indices", parameters);
        self.define_templates(vec![(template, vec![Variant { name: "indices".into(), fields }])])?;
        self.datatypes.tuples.insert(count, template);
        Ok(template)
    }

    /// The constructor of `sort`, if that is the tuple of an array's indices.
    pub(crate) fn index_tuple(&self, sort: Sort) -> Option<Constructor> {
        let (template, arguments) = self.template_of(sort)?;
        (self.datatypes.tuples.get(&arguments.len()) == Some(&template)).then(|| self.constructors(sort)[0])
    }

    /// The array that `body` gives over one or more variables.
    pub(crate) fn lambda_over(&mut self, variables: &[Term], body: Term) -> Result<Term, SortError> {
        if variables.len() < 2 {
            return self.try_make(Op::Lambda, &[variables, &[body]].concat());
        }
        let sort = self.index_sort(&Vec::from_iter(variables.iter().map(|&variable| self.sort(variable))))?;
        let (tuple, constructor) = (self.bound("i", sort), self.constructors(sort)[0]);
        let field = |position| self.make(Op::Field(constructor, position), &[tuple]);
        let fields = Vec::from_iter((0..variables.len() as u32).map(field));
        let body = self.instantiate(body, variables, &fields);
        self.try_make(Op::Lambda, &[tuple, body])
    }
}
