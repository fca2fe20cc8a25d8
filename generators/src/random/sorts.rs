//! The few sorts of one script, and their leaves: constants and values.

use caext_smtlib::{BigUint, BitVec, Domain, Sort, SortKind, Term, Universe, Value};

use super::boundary::MOST_INDICES;
use super::{Features, Maker};

/// The most values of an array sort that is an index.
const MOST_ARRAY_INDICES: u64 = 16;
/// The most constructors that a value has within each other, below its first.
const DEEPEST_VALUE: usize = 3;

impl Maker<'_, '_> {
    pub(super) fn draw_sorts(&mut self) {
        let narrow = SortKind::BitVec(self.dice.pick(&[1, 2, 2, 3]));
        let wide = SortKind::BitVec(self.dice.pick(&[8, 16, 17, 24, 32, 64]));
        let float = self.dice.pick(&[SortKind::Float(5, 11), SortKind::Float(8, 24)]);
        let kinds = [
            (Features::empty(), SortKind::Bool),
            (Features::empty(), narrow),
            (Features::empty(), SortKind::BitVec(self.dice.pick(&[1, 2, 3, 4]))),
            (Features::WIDE, wide),
            (Features::INTEGERS, SortKind::Int),
            (Features::ARITHMETIC, SortKind::Int),
            (Features::REALS, SortKind::Real),
            (Features::ROUNDING_MODES, SortKind::RoundingMode),
            (Features::FLOATS, float),
            (Features::SMALL_FLOATS, SortKind::Float(2, 2)),
        ];
        let features = self.features;
        self.scalars = kinds
            .iter()
            .filter(|kind| features.contains(kind.0))
            .filter_map(|kind| self.terms.try_sort(kind.1).ok())
            .collect();
        if self.has(Features::ODD_FLOATS) {
            let odd =
                SortKind::Float(self.dice.pick(&[2, 3, 4, 6, 11, 15, 20]), self.dice.pick(&[2, 3, 4, 5, 9]));
            self.scalars.extend(self.terms.try_sort(odd));
        }
        if self.has(Features::DECLARED_SORTS) {
            self.scalars.push(self.terms.declare_sort("U"));
        }
        if self.has(Features::DATATYPES) {
            let datatype = self.draw_datatype();
            self.scalars.push(datatype);
        }
        if self.has(Features::RECURSIVE_DATATYPES) {
            let datatype = self.draw_recursive_datatype();
            self.scalars.push(datatype);
        }
        // A sort that was asked for should be used, so it counts twice.
        self.scalars.extend_from_within(3..);
        let parts = self.scalars[usize::from(!self.has(Features::BOOL_ARRAYS))..].to_vec();
        for _ in 0..=usize::from(self.dice.one_in(4)) {
            // A sort that was asked for and can be covered is most often an index.
            let small: Vec<Sort> =
                self.scalars[3..].iter().copied().filter(|&sort| self.size(sort) <= MOST_INDICES).collect();
            let indices = if small.is_empty() || self.dice.one_in(2) { &parts } else { &small };
            let (index, element) = (self.dice.pick(indices), self.dice.pick(&parts));
            self.add_array(index, element);
        }
        if self.has(Features::ARRAY_INDICES) {
            let mut tiny = vec![self.terms.bv_sort(1)];
            tiny.extend(parts.iter().filter(|&&sort| self.size(sort) <= 2));
            let (index, element) = (self.dice.pick(&tiny), self.dice.pick(&parts));
            let element =
                if self.size(element).saturating_pow(2) <= MOST_ARRAY_INDICES { element } else { index };
            let (inner, outer_element) = (self.add_array(index, element), self.dice.pick(&parts));
            self.add_array(inner, outer_element);
        }
        if self.has(Features::NESTED_ELEMENTS) {
            let (index, element) = (self.dice.pick(&parts), self.dice.pick(&self.arrays));
            self.add_array(index, element);
        }
        if self.features.intersects(Features::FUNCTIONS | Features::ARRAY_FUNCTIONS) {
            let sorts =
                [&self.scalars[..], if self.has(Features::ARRAY_FUNCTIONS) { &self.arrays } else { &[] }]
                    .concat();
            for name in ["f", "g"] {
                let parameters: Vec<Sort> =
                    (0..=self.dice.below(2)).map(|_| self.dice.pick(&sorts)).collect();
                self.functions.push(self.terms.declare_function(name, &parameters, self.dice.pick(&sorts)));
            }
        }
    }

    pub(super) fn add_array(&mut self, index: Sort, element: Sort) -> Sort {
        let sort = self.terms.array_sort(index, element);
        self.arrays.push(sort);
        sort
    }

    /// The number of values, taking two for a declared sort.
    pub(super) fn size(&self, sort: Sort) -> u64 {
        let declared = self.terms.sorts_within([sort]).into_iter().map(|part| (part, 2));
        Domain::new(&self.terms, sort, &declared.collect::<Universe>()).size()
    }

    pub(super) fn remember(&mut self, term: Term) -> Term {
        if self.terms.free(term).is_empty() && !self.terms.has_binder(term) {
            self.pool.entry(self.terms.sort(term)).or_default().push(term);
        }
        term
    }

    pub(super) fn fresh(&mut self, sort: Sort) -> Term {
        let name = self.name(if self.terms.array_parts(sort).is_some() {
            "a"
        } else if sort == Sort::BOOL {
            "p"
        } else {
            "x"
        });
        let constant = self.terms.declare(&name, sort);
        self.remember(constant)
    }

    pub(super) fn name(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    /// A value, if the sort has any that can be written.
    pub(super) fn value(&mut self, sort: Sort) -> Option<Term> {
        let value = match self.terms.kind(sort) {
            SortKind::Declared(_) => return None,
            SortKind::Sequence(_) if !self.terms.is_built_in(sort) => return None,
            SortKind::Array(..) => return self.constant_array(sort, |maker, element| maker.value(element)),
            SortKind::Datatype(_) => return self.datatype_value(sort, DEEPEST_VALUE),
            _ if self.computes_with(sort) => return Some(self.numeral(sort)),
            SortKind::Int => Value::Int(self.dice.pick(&[0, 1, 2, -1, 1i64 << 40]).into()),
            SortKind::BitVec(width) => Value::BitVec(self.bits(width)),
            SortKind::Float(e, s) => Value::float(
                e,
                BitVec::new(e + s, self.bits(1 + e).number() << (s - 1) | self.bits(s - 1).number()),
            ),
            _ => Domain::new(&self.terms, sort, &Universe::new()).nth(self.dice.below(10) as u64),
        };
        Some(self.terms.literal(sort, &value))
    }

    /// A value that is written without operators, since some solvers take no `(- 1)` for a value.
    fn plain_value(&mut self, sort: Sort) -> Option<Term> {
        if self.computes_with(sort) {
            let value = Domain::new(&self.terms, sort, &Universe::new()).nth(self.dice.below(5) as u64);
            return Some(self.terms.literal(sort, &value));
        }
        self.value(sort).filter(|&value| !self.terms.is_datatype(sort) || self.terms.args(value).is_empty())
    }

    /// A bit pattern, most often one at an edge.
    pub(super) fn bits(&mut self, width: u32) -> BitVec {
        let power = BigUint::from(1u8) << self.dice.below(width as usize + 1);
        match self.dice.below(5) {
            0 => BitVec::new(width, self.dice.below(4)),
            1 => BitVec::new(width, power),
            2 => BitVec::new(width, power - 1u8),
            3 => BitVec::new(width, BitVec::ones(width).number() << self.dice.below(width as usize)),
            _ => BitVec::new(
                width,
                BigUint::new(
                    (0..width.div_ceil(32).min(8)).map(|_| self.dice.below(usize::MAX) as u32).collect(),
                ),
            ),
        }
    }

    /// A constant array, if the features allow one; with `default` for its default if they allow that.
    pub(super) fn constant_array(
        &mut self,
        sort: Sort,
        default: impl FnOnce(&mut Self, Sort) -> Option<Term>,
    ) -> Option<Term> {
        let (_, element) = self.terms.array_parts(sort).filter(|_| self.has(Features::CONSTANTS))?;
        if let Some(&only) = self.only_constants.get(&sort) {
            return Some(only);
        }
        let default = if self.has(Features::SYMBOLIC_DEFAULTS) {
            default(self, element)
        } else {
            self.plain_value(element)
        }?;
        let constant = self.terms.const_array(sort, default);
        if !self.has(Features::SEVERAL_DEFAULTS)
            && self.terms.free(constant).is_empty()
            && !self.terms.has_binder(constant)
        {
            self.only_constants.insert(sort, constant);
        }
        Some(constant)
    }

    /// A bound variable, an earlier term, a value or a new constant.
    pub(super) fn leaf(&mut self, sort: Sort) -> Term {
        let bound: Vec<Term> =
            self.bound.iter().copied().filter(|&variable| self.terms.sort(variable) == sort).collect();
        let known = self.pool.get(&sort).map_or(&[][..], Vec::as_slice);
        let found = match self.dice.below(10) {
            0..6 if !bound.is_empty() => self.dice.try_pick(&bound),
            0..9 if self.is_ground => self.value(sort),
            0..7 => self.dice.try_pick(known),
            7 | 8 => self.value(sort),
            _ => None,
        };
        found.unwrap_or_else(|| self.fresh(sort))
    }
}
