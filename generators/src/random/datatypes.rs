//! Random datatypes and their terms. A selector is applied whatever constructor its argument has.

use caext_smtlib::{Op, Sort, Term, Variant};

use super::Maker;

pub(super) fn variant(name: &str, fields: &[(&str, Sort)]) -> Variant {
    Variant { name: name.into(), fields: fields.iter().map(|&(name, sort)| (name.into(), sort)).collect() }
}

impl Maker<'_, '_> {
    /// An enumeration, an option, a record or a union, most often with few enough values to be covered.
    pub(super) fn draw_datatype(&mut self) -> Sort {
        let [first, second] = [(); 2].map(|()| self.field_sort());
        let (name, variants) = match self.dice.below(5) {
            0 | 1 => {
                ("Color", (0..=self.dice.below(6)).map(|n| variant(&format!("color{n}"), &[])).collect())
            }
            2 => ("Option", vec![variant("none", &[]), variant("some", &[("content", first)])]),
            3 => ("Record", vec![variant("record", &[("former", first), ("latter", second)])]),
            _ => ("Union", vec![variant("this", &[("one", first)]), variant("that", &[("other", second)])]),
        };
        self.terms.simple_datatype(name, variants).expect("a datatype with constructors")
    }

    /// A list, or less often the natural numbers or a tree.
    pub(super) fn draw_recursive_datatype(&mut self) -> Sort {
        const VALID: &str = "a datatype with a finite value";
        let (template, item) = (self.terms.declare_template("Chain", Vec::new()), self.field_sort());
        let own = self.terms.datatype(template, Vec::new()).expect(VALID);
        let fields = match self.dice.below(5) {
            0..3 => vec![("item", item), ("rest", own)],
            3 => vec![("rest", own)],
            _ => vec![("side", own), ("rest", own)],
        };
        let variants = vec![variant("end", &[]), variant("link", &fields)];
        self.terms.define_templates(vec![(template, variants)]).expect(VALID);
        own
    }

    fn field_sort(&mut self) -> Sort {
        match self.dice.below(8) {
            0..3 => Sort::BOOL,
            7 => {
                // Its values are few, and equal only by extensionality.
                let bit = self.terms.bv_sort(1);
                self.add_array(bit, bit)
            }
            _ => self.dice.pick(&self.scalars),
        }
    }

    /// A value of a datatype. Those of a recursive one are at most `depth` links deep.
    pub(super) fn datatype_value(&mut self, sort: Sort, depth: usize) -> Option<Term> {
        let constructors = self.terms.constructors(sort);
        let constructor = if depth == 0 { constructors[0] } else { self.dice.pick(constructors) };
        let mut fields = Vec::new();
        for field in self.terms.fields(constructor).to_vec() {
            fields.push(if self.terms.is_datatype(field) {
                self.datatype_value(field, depth.checked_sub(1)?)?
            } else {
                self.value(field)?
            });
        }
        Some(self.terms.make(Op::Construct(constructor), &fields))
    }

    pub(super) fn construction(&mut self, sort: Sort, depth: usize) -> Term {
        // The last constructor has fields if any has.
        let constructors = self.terms.constructors(sort);
        let any = self.dice.pick(constructors);
        let constructor = if self.dice.one_in(2) { constructors[constructors.len() - 1] } else { any };
        let fields = self.terms.fields(constructor).to_vec();
        self.apply(Op::Construct(constructor), &fields, depth)
    }

    /// A selector that gives `sort`, if a datatype of the script has one.
    pub(super) fn selection(&mut self, sort: Sort, depth: usize) -> Option<Term> {
        let mut selectors = Vec::new();
        for &whole in &self.scalars {
            for &constructor in self.terms.constructors(whole) {
                let fields = self.terms.fields(constructor).iter().zip(0..);
                let fitting = fields.filter(|&(&field, _)| field == sort);
                selectors.extend(fitting.map(|(_, position)| (Op::Field(constructor, position), whole)));
            }
        }
        let (selector, whole) = self.dice.try_pick(&selectors)?;
        Some(self.apply(selector, &[whole], depth))
    }

    pub(super) fn test(&mut self, sort: Sort, depth: usize) -> Term {
        let constructor = self.dice.pick(self.terms.constructors(sort));
        self.apply(Op::Test(constructor), &[sort], depth)
    }

    /// Equations among a few unknowns and terms built from them, which clash or form cycles.
    pub(super) fn equations(&mut self, sort: Sort) -> Vec<Term> {
        let unknowns: Vec<Term> = (0..2 + self.dice.below(3)).map(|_| self.fresh(sort)).collect();
        let mut formulas = Vec::new();
        for _ in 0..2 + self.dice.below(5) {
            let options: Vec<Term> =
                (0..=usize::from(self.dice.one_in(3))).map(|_| self.equation(sort, &unknowns)).collect();
            formulas.push(self.terms.or(&options));
        }
        formulas
    }

    fn equation(&mut self, sort: Sort, unknowns: &[Term]) -> Term {
        let unknown = self.dice.pick(unknowns);
        let (relation, other) = match self.dice.below(6) {
            0..3 => (Op::Eq, self.construction(sort, 0)),
            3 => (Op::Distinct, self.term(sort, 1)),
            4 => (Op::Eq, self.term(sort, 2)),
            _ => return self.test(sort, 1),
        };
        self.terms.make(relation, &[unknown, other])
    }
}
