//! The theories and sorts of one pinned script.

use caext_smtlib::{Sort, SortKind};

use super::operators::{Operator, Theories};
use crate::random::datatypes::variant;
use crate::random::{Features, Maker};

const NARROW: &[u32] = &[2, 1, 3, 3, 4, 4];
const MIDDLE: &[u32] = &[8, 5, 6, 7, 8, 9, 12, 16];
/// Around the sizes of machine words.
const WIDE: &[u32] = &[32, 31, 33, 33, 33, 34, 40, 63, 64, 64, 65, 127, 128, 129, 256];
/// The widest word of a script without [`Features::WIDE`].
const WIDEST_NARROW: u32 = 7;

const FORMATS: [(Features, &[(u32, u32)]); 3] = [
    (Features::FLOATS, &[(5, 11), (5, 11), (5, 11), (8, 24), (8, 24), (11, 53), (15, 113)]),
    (Features::SMALL_FLOATS, &[(2, 2)]),
    (Features::ODD_FLOATS, &[(3, 5), (2, 3), (3, 3), (4, 4), (2, 9), (6, 3), (8, 8), (11, 4), (15, 5)]),
];

/// Remainders and reals of floats take time and space that are exponential in the exponent's width.
pub(super) const WIDEST_UNFOLDED_EXPONENT: u32 = 11;
pub(super) const UNFOLD_EXPONENTS: [&str; 2] = ["fp.rem", "fp.to_real"];

impl Maker<'_, '_> {
    /// The theories of the `wanted` operators, and now and then another that is `allowed`.
    pub(super) fn draw_theories(&mut self, wanted: &[Operator], allowed: &[Operator]) -> Theories {
        let of = |operators: &[Operator]| Theories::from_iter(operators.iter().map(|own| own.theories));
        let (mut theories, possible) = (of(wanted), of(allowed));
        let scalars = Theories::WORDS | Theories::FLOATS | Theories::INTEGERS | Theories::REALS;
        if !theories.intersects(scalars) {
            let any = self.dice.pick(&Vec::from_iter(scalars & possible));
            theories |= if self.dice.one_in(2) { any } else { Theories::WORDS };
        }
        for theory in possible - theories {
            let odds = match theory {
                // The conversions between them are many.
                Theories::WORDS if theories.contains(Theories::FLOATS) => 4,
                _ if scalars.contains(theory) => 24,
                _ => 8,
            };
            if self.dice.one_in(odds) {
                theories |= theory;
            }
        }
        theories
    }

    /// Draws the sorts and functions. A sort that is listed several times is used more often.
    pub(super) fn draw_pinned_sorts(&mut self, theories: Theories, wanted: &[Operator]) {
        if theories.contains(Theories::WORDS) {
            self.draw_widths();
        }
        if theories.contains(Theories::FLOATS) {
            self.draw_formats(wanted.iter().any(|operator| UNFOLD_EXPONENTS.contains(&operator.name)));
        }
        for (theory, sort) in [(Theories::INTEGERS, Sort::INT), (Theories::REALS, Sort::REAL)] {
            if theories.contains(theory) {
                self.scalars.extend([sort; 3]);
            }
        }
        if theories.contains(Theories::DATATYPES) {
            let datatype = self.draw_writable_datatype();
            self.scalars.extend([datatype; 3]);
        }
        let mut parts = self.scalars.clone();
        parts.extend(self.has(Features::BOOL_ARRAYS).then_some(Sort::BOOL));
        self.scalars.push(Sort::BOOL);
        if theories.contains(Theories::ARRAYS) {
            let index = self.dice.pick(&parts);
            let mut element = if self.dice.one_in(2) { self.dice.pick(&parts) } else { index };
            // Not every value of a datatype would do for a default then.
            if self.terms.is_datatype(element) && !self.has(Features::SYMBOLIC_DEFAULTS) {
                element = parts[0];
            }
            let array = self.add_array(index, element);
            // Where a sort may have only one constant array, its default is then a value.
            self.constant_array(array, |maker, element| Some(maker.edge_literal(element)));
        }
        if theories.contains(Theories::FUNCTIONS) {
            let arrays = if self.has(Features::ARRAY_FUNCTIONS) { &self.arrays[..] } else { &[] };
            let sorts = [&parts[..], arrays].concat();
            for name in ["f", "g"] {
                let parameters = Vec::from_iter((0..=self.dice.below(3)).map(|_| self.dice.pick(&sorts)));
                self.functions.push(self.terms.declare_function(name, &parameters, self.dice.pick(&parts)));
            }
        }
    }

    /// One width, two that add up to it, a single bit, and at times the next width.
    fn draw_widths(&mut self) {
        // Only a narrow variable can range over all its values.
        let widths = match self.has(Features::QUANTIFIERS) && !self.dice.one_in(2) {
            true => NARROW,
            false => self.dice.pick(&[NARROW, NARROW, NARROW, MIDDLE, WIDE, WIDE, WIDE]),
        };
        let mut width = self.dice.pick(widths);
        if widths == WIDE && self.dice.one_in(8) {
            width = 17 + self.dice.below(120) as u32;
        }
        if !self.has(Features::WIDE) && width > WIDEST_NARROW {
            width = 1 + width % WIDEST_NARROW;
        }
        // Single bits are concatenated to pairs.
        let whole = width.max(2);
        let any = 1 + self.dice.below(whole as usize - 1) as u32;
        let low = self.dice.pick(&[whole / 2, 1, any, any]);
        for width in [width, width, width, whole, low, whole - low, 1] {
            self.scalars.push(self.terms.bv_sort(width));
        }
        if width < WIDEST_NARROW && self.dice.one_in(2) {
            self.scalars.push(self.terms.bv_sort(width + 1));
        }
    }

    /// One format, and at times a second to convert to.
    fn draw_formats(&mut self, unfolds_exponents: bool) {
        let allowed = FORMATS.iter().filter(|(feature, _)| self.has(*feature));
        let mut formats: Vec<(u32, u32)> = allowed.flat_map(|(_, formats)| *formats).copied().collect();
        formats.retain(|&(e, _)| !unfolds_exponents || e <= WIDEST_UNFOLDED_EXPONENT);
        for share in [4, usize::from(self.dice.one_in(2))] {
            let (e, s) = self.dice.pick(&formats);
            let sort = self.terms.try_sort(SortKind::Float(e, s)).expect("a format within the limits");
            self.scalars.extend(vec![sort; share]);
        }
    }

    /// A datatype with a selector and without arrays, so that its values can be written under any features.
    fn draw_writable_datatype(&mut self) -> Sort {
        const TRIES: usize = 4;
        for _ in 0..TRIES {
            let is_recursive = !self.has(Features::DATATYPES)
                || (self.has(Features::RECURSIVE_DATATYPES) && self.dice.one_in(2));
            let sort = if is_recursive { self.draw_recursive_datatype() } else { self.draw_datatype() };
            let has_array = !std::mem::take(&mut self.arrays).is_empty();
            if !has_array && !self.terms.sort_parts(sort).is_empty() {
                return sort;
            }
        }
        let variants = vec![variant("none", &[]), variant("some", &[("content", Sort::BOOL)])];
        self.terms.simple_datatype("Option", variants).expect("a datatype with constructors")
    }
}
