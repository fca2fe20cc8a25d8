//! The index and element sorts of the constructed families, by the names that users give them.

use std::fmt;
use std::str::FromStr;

use caext_smtlib::{Domain, Sort, SortError, SortKind, Terms, Universe, Variant};

const MOST_CONSTRUCTORS: u32 = 10_000;
const NAMES: &str = "expected `bool`, `rm`, `bvWIDTH`, `fpEXPONENT.SIGNIFICAND`, `enumSIZE`, `optionWIDTH`, \
                     `recordSIZE.SIZE`, `int`, `real` or `list`";

/// A sort that is not an array.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scalar {
    /// `bool`, `rm`, `bv8`, `fp5.11`, `int` or `real`.
    Plain(SortKind),
    /// `enum3` has three constructors without fields.
    Enumeration(u32),
    /// `option2` holds nothing, or a bit-vector of two bits.
    Optional(u32),
    /// `record2.3` holds an `enum2` and an `enum3`.
    Record(u32, u32),
    /// `list` is a list of Booleans.
    List,
}

impl Scalar {
    pub(crate) fn sort(self, terms: &mut Terms) -> Sort {
        self.try_sort(terms).expect("a sort that was checked when it was named")
    }

    /// How many values it has, or `u64::MAX` if it has more.
    pub(crate) fn size(self) -> u64 {
        let mut terms = Terms::new();
        let sort = self.sort(&mut terms);
        Domain::new(&terms, sort, &Universe::new()).size()
    }

    pub(crate) fn is_infinite(self) -> bool {
        matches!(self, Self::Plain(SortKind::Int | SortKind::Real) | Self::List)
    }

    /// The names avoid `List`, `Option`, `nil` and the like, which some solvers keep for themselves.
    fn try_sort(self, terms: &mut Terms) -> Result<Sort, SortError> {
        let variant = |name: &str, fields: &[(&str, Sort)]| Variant {
            name: name.into(),
            fields: fields.iter().map(|&(field, sort)| (field.into(), sort)).collect(),
        };
        match self {
            Self::Plain(kind) => terms.try_sort(kind),
            Self::Enumeration(size) => {
                let variants = (0..size).map(|number| variant(&format!("case{number}"), &[])).collect();
                terms.simple_datatype("Cases", variants)
            }
            Self::Optional(width) => {
                let word = terms.try_sort(SortKind::BitVec(width))?;
                terms.simple_datatype(
                    "Maybe",
                    vec![variant("absent", &[]), variant("present", &[("content", word)])],
                )
            }
            Self::Record(rows, columns) => {
                let row = Self::Enumeration(rows).try_sort(terms)?;
                let column = Self::Enumeration(columns).try_sort(terms)?;
                terms.simple_datatype("Cell", vec![variant("cell", &[("row", row), ("column", column)])])
            }
            Self::List => {
                let template = terms.declare_template("Flags", Vec::new());
                let list = terms.datatype(template, Vec::new())?;
                let variants =
                    vec![variant("end", &[]), variant("more", &[("flag", Sort::BOOL), ("rest", list)])];
                terms.define_templates(vec![(template, variants)]).map(|()| list)
            }
        }
    }
}

impl FromStr for Scalar {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let (stem, digits) = name.split_at(name.find(|c: char| c.is_ascii_digit()).unwrap_or(name.len()));
        let numbers: Result<Vec<u32>, _> =
            digits.split('.').filter(|_| !digits.is_empty()).map(str::parse).collect();
        let scalar = match (stem, &numbers.or(Err(NAMES))?[..]) {
            ("bool", []) => Self::Plain(SortKind::Bool),
            ("rm", []) => Self::Plain(SortKind::RoundingMode),
            ("int", []) => Self::Plain(SortKind::Int),
            ("real", []) => Self::Plain(SortKind::Real),
            ("list", []) => Self::List,
            ("bv", &[width]) => Self::Plain(SortKind::BitVec(width)),
            ("fp", &[exponent, significand]) => Self::Plain(SortKind::Float(exponent, significand)),
            ("option", &[width]) => Self::Optional(width),
            ("enum" | "record", sizes) if sizes.iter().any(|&size| size > MOST_CONSTRUCTORS) => {
                return Err(format!("the limit is {MOST_CONSTRUCTORS} constructors"));
            }
            ("enum", &[size]) => Self::Enumeration(size),
            ("record", &[rows, columns]) => Self::Record(rows, columns),
            _ => return Err(NAMES.into()),
        };
        scalar.try_sort(&mut Terms::new()).map(|_| scalar).map_err(|error| error.to_string())
    }
}

impl fmt::Display for Scalar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Plain(SortKind::BitVec(width)) => write!(f, "bv{width}"),
            Self::Plain(SortKind::Float(exponent, significand)) => write!(f, "fp{exponent}.{significand}"),
            Self::Plain(SortKind::RoundingMode) => f.write_str("rm"),
            Self::Plain(SortKind::Int) => f.write_str("int"),
            Self::Plain(SortKind::Real) => f.write_str("real"),
            Self::Plain(_) => f.write_str("bool"),
            Self::Enumeration(size) => write!(f, "enum{size}"),
            Self::Optional(width) => write!(f, "option{width}"),
            Self::Record(rows, columns) => write!(f, "record{rows}.{columns}"),
            Self::List => f.write_str("list"),
        }
    }
}
