//! The set of values of a sort: how many there are, and a fixed order in which to list them.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use num_bigint::BigUint;
use num_rational::BigRational;
use rustc_hash::FxHashMap;

use super::{ArrayValue, BitVec, RoundingMode, Sort, SortKind, StringOp, Terms, Value};

/// The size of each declared sort. A sort that is left out has one element, the least possible.
pub type Universe = BTreeMap<Sort, u32>;

/// The size of a sort with that many values or more.
const MANY: u64 = u64::MAX;

/// The values of one sort.
#[derive(Clone, Debug)]
pub struct Domain {
    kind: SortKind,
    size: u64,
    parts: Parts,
}

#[derive(Clone, Debug)]
enum Parts {
    None,
    Array(Arc<Arrays>),
    /// The elements of sequences.
    Sequence(Arc<Domain>),
    /// Datatypes that hold each other, and the position of this one.
    Datatype(Arc<Vec<Datatype>>, usize),
}

#[derive(Debug)]
struct Arrays {
    indices: Domain,
    elements: Domain,
    first: OnceLock<ArrayValue>,
}

/// All but a few parts of any listed value are the first of their sorts, so those are made once and shared.
#[derive(Debug)]
struct Datatype {
    alternatives: Vec<Alternative>,
    first: OnceLock<Value>,
}

/// The values that start with one constructor. The alternatives of a datatype are in the order in which
/// their values are listed: the small ones, and then the one with the shallowest value.
#[derive(Debug)]
struct Alternative {
    position: u32,
    size: u64,
    fields: Vec<Field>,
}

#[derive(Debug)]
enum Field {
    Other(Domain),
    /// A datatype of the same family, which is infinite.
    Member(usize),
    /// An array of the same family, by its indices and elements.
    Array(Domain, Box<Field>),
    Sequence(Box<Field>),
}

impl Field {
    fn size(&self) -> u64 {
        if let Self::Other(domain) = self { domain.size } else { MANY }
    }

    fn nth(&self, family: &[Datatype], n: u64) -> Value {
        match self {
            Self::Other(domain) => domain.nth(n),
            Self::Member(other) => nth_of_datatype(family, *other, n),
            Self::Array(indices, element) => {
                Value::Array(ArrayValue::constant(indices.clone(), element.nth(family, n)))
            }
            Self::Sequence(element) => {
                Value::sequence(Vec::from_iter(n.checked_sub(1).map(|n| element.nth(family, n))))
            }
        }
    }
}

/// Makes domains, and those of arrays and datatypes only once.
pub(crate) struct Domains<'a> {
    terms: &'a Terms,
    universe: &'a Universe,
    made: FxHashMap<Sort, Domain>,
}

impl<'a> Domains<'a> {
    pub fn new(terms: &'a Terms, universe: &'a Universe) -> Self {
        Self { terms, universe, made: FxHashMap::default() }
    }

    pub fn of(&mut self, sort: Sort) -> Domain {
        if let Some(domain) = self.made.get(&sort) {
            return domain.clone();
        }
        let kind = self.terms.kind(sort);
        let size = match kind {
            SortKind::Bool => 2,
            SortKind::RoundingMode => 5,
            SortKind::BitVec(width) => 2u64.saturating_pow(width),
            SortKind::Float(e, s) if e + s < 64 => (1 << (e + s)) - (1 << s) + 3,
            SortKind::Float(..) | SortKind::Int | SortKind::Real | SortKind::String | SortKind::Regex => MANY,
            SortKind::Sequence(element) => {
                return Domain { kind, size: MANY, parts: Parts::Sequence(Arc::new(self.of(element))) };
            }
            SortKind::Declared(_) => self.universe.get(&sort).map_or(1, |&size| size.max(1).into()),
            SortKind::Array(index, element) => {
                let (indices, elements) = (self.of(index), self.of(element));
                let size = elements.size.saturating_pow(indices.size.min(64) as u32);
                let parts = Parts::Array(Arc::new(Arrays { indices, elements, first: OnceLock::new() }));
                return self.made.entry(sort).or_insert(Domain { kind, size, parts }).clone();
            }
            SortKind::Datatype(_) => {
                self.add_family(sort);
                return self.made[&sort].clone();
            }
        };
        Domain { kind, size, parts: Parts::None }
    }

    /// `positions` has the datatypes of the field's family.
    fn field(&mut self, sort: Sort, positions: &FxHashMap<Sort, usize>, owner: Sort) -> Field {
        match self.terms.kind(sort) {
            _ if !self.terms.are_one_family(owner, sort) => Field::Other(self.of(sort)),
            SortKind::Array(index, element) => {
                Field::Array(self.of(index), Box::new(self.field(element, positions, owner)))
            }
            SortKind::Sequence(element) => Field::Sequence(Box::new(self.field(element, positions, owner))),
            _ => Field::Member(positions[&sort]),
        }
    }

    fn add_family(&mut self, sort: Sort) {
        let terms = self.terms;
        let mut recursive = terms.recursive_family(sort);
        recursive.retain(|&member| terms.is_datatype(member));
        let firsts = terms.first_constructors(&recursive);
        let members = if recursive.is_empty() { vec![sort] } else { recursive.clone() };
        let positions: FxHashMap<Sort, usize> = recursive.into_iter().zip(0..).collect();
        let mut family = Vec::new();
        for member in &members {
            let mut alternatives = Vec::new();
            for &constructor in terms.constructors(*member) {
                let field = |&field: &Sort| self.field(field, &positions, sort);
                let fields: Vec<Field> = terms.fields(constructor).iter().map(field).collect();
                let size = fields.iter().fold(1, |size: u64, field| size.saturating_mul(field.size()));
                alternatives.push(Alternative { position: terms.position(constructor), size, fields });
            }
            let first = firsts.get(member).map(|&constructor| terms.position(constructor));
            alternatives.sort_by_key(|alternative| (alternative.size, Some(alternative.position) != first));
            family.push(Datatype { alternatives, first: OnceLock::new() });
        }
        let family = Arc::new(family);
        for (position, member) in members.into_iter().enumerate() {
            let size = family[position]
                .alternatives
                .iter()
                .fold(0, |size: u64, alternative| size.saturating_add(alternative.size));
            let parts = Parts::Datatype(family.clone(), position);
            self.made.insert(member, Domain { kind: terms.kind(member), size, parts });
        }
    }
}

impl Domain {
    pub fn new(terms: &Terms, sort: Sort, universe: &Universe) -> Self {
        Domains::new(terms, universe).of(sort)
    }

    /// The number of values, or `u64::MAX` if there are that many or more.
    pub fn size(&self) -> u64 {
        self.size
    }

    /// The values, each once.
    pub fn values(&self) -> impl Iterator<Item = Value> {
        (0..self.size).map(|n| self.nth(n))
    }

    /// The value at position `n`, counting round and round.
    pub fn nth(&self, n: u64) -> Value {
        let mut n = n % self.size;
        match (self.kind, &self.parts) {
            (_, Parts::Array(parts)) => {
                let Arrays { indices, elements, first } = &**parts;
                let mut array =
                    first.get_or_init(|| ArrayValue::constant(indices.clone(), elements.nth(0))).clone();
                let mut position = 0;
                while n > 0 {
                    array = array.store(indices.nth(position), elements.nth(n));
                    (n, position) = (n / elements.size, position + 1);
                }
                Value::Array(array)
            }
            (_, Parts::Datatype(family, member)) => nth_of_datatype(family, *member, n),
            (_, Parts::Sequence(elements)) => {
                Value::sequence(digits(n, elements.size).map(|digit| elements.nth(digit)).collect())
            }
            (SortKind::String, _) => nth_string(n),
            (SortKind::Regex, _) => Value::regex(StringOp::ToRegex, vec![nth_string(n)]),
            (SortKind::Bool, _) => Value::Bool(n == 1),
            (SortKind::Int, _) => Value::Int(n.into()),
            (SortKind::Real, _) => Value::real(BigRational::from_integer(n.into())),
            (SortKind::RoundingMode, _) => Value::RoundingMode(RoundingMode::ALL[n as usize]),
            (SortKind::BitVec(width), _) => Value::BitVec(BitVec::new(width, n)),
            // Signs alternate, and magnitudes rise from zero through infinity to the one NaN.
            (SortKind::Float(e, s), _) => Value::float(
                e,
                BitVec::new(e + s, BigUint::from(n % 2) << (e + s - 1) | BigUint::from(n / 2)),
            ),
            _ => Value::Element(n as u32),
        }
    }
}

/// The n-th list of numbers below `base`, with the short lists first.
fn digits(mut n: u64, base: u64) -> impl Iterator<Item = u64> {
    std::iter::from_fn(move || {
        let digit = n.checked_sub(1)? % base;
        n = (n - 1) / base;
        Some(digit)
    })
}

/// Words of small letters are enough to go on for ever.
fn nth_string(n: u64) -> Value {
    Value::string(digits(n, 26).map(|letter| u32::from(b'a') + letter as u32))
}

fn nth_of_datatype(family: &[Datatype], member: usize, n: u64) -> Value {
    if n > 0 {
        return construct_nth(family, member, n);
    }
    family[member].first.get_or_init(|| construct_nth(family, member, 0)).clone()
}

/// The small alternatives are listed one after the other, and the endless ones take turns. A recursive
/// field gets a smaller number, or 0 and a shallower datatype, so this ends.
fn construct_nth(family: &[Datatype], member: usize, mut n: u64) -> Value {
    let mut alternatives = &family[member].alternatives[..];
    while let [first, rest @ ..] = alternatives
        && n >= first.size
        && !rest.is_empty()
    {
        n -= first.size;
        alternatives = rest;
    }
    let turns = if alternatives[0].size == MANY { alternatives.len() as u64 } else { 1 };
    let alternative = &alternatives[(n % turns) as usize];
    n /= turns;
    // The first field that is not recursive and has room takes all that is left, which keeps values shallow.
    let mut order: Vec<usize> = (0..alternative.fields.len()).collect();
    order.sort_by_key(|&at| !matches!(alternative.fields[at], Field::Other(_)));
    let mut fields = vec![Value::Bool(false); order.len()];
    for at in order {
        let field = &alternative.fields[at];
        fields[at] = field.nth(family, n);
        n /= field.size();
    }
    Value::datatype(alternative.position, fields)
}
