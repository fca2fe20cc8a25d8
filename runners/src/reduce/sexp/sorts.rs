//! Guesses at the sorts of terms, which spare the test most ill-sorted candidates. A sort is its text.
//! A wrong guess costs a test or misses a step; it cannot make a result wrong.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::outline::{Id, Outline, Role};

#[rustfmt::skip]
const RESULTS: [(&str, &[&str]); 5] = [
    ("Bool", &[
        "true", "false", "not", "and", "or", "xor", "=>", "=", "distinct", "<", "<=", ">", ">=", "forall",
        "exists", "is", "is_int", "divisible", "bvult", "bvule", "bvugt", "bvuge", "bvslt", "bvsle", "bvsgt",
        "bvsge", "str.<", "str.<=", "str.contains", "str.prefixof", "str.suffixof", "str.in_re", "str.in.re",
        "str.is_digit", "seq.contains", "seq.prefixof", "seq.suffixof", "fp.eq", "fp.lt", "fp.leq", "fp.gt",
        "fp.geq", "fp.isNaN", "fp.isZero", "fp.isInfinite", "fp.isNormal", "fp.isSubnormal", "fp.isNegative",
        "fp.isPositive", "set.member", "set.subset",
    ]),
    ("Int", &[
        "div", "mod", "to_int", "bv2nat", "ubv_to_int", "sbv_to_int", "str.len", "str.indexof", "str.to_int",
        "str.to.int", "str.to_code", "seq.len", "seq.indexof", "set.card",
    ]),
    ("Real", &["/", "to_real", "fp.to_real"]),
    ("String", &[
        "str.++", "str.at", "str.substr", "str.replace", "str.replace_all", "str.replace_re",
        "str.replace_re_all", "str.from_int", "int.to.str", "str.from_code",
    ]),
    ("RegLan", &["str.to_re", "str.to.re"]),
];

/// Operators whose result has the sort of their last argument.
#[rustfmt::skip]
const LIKE_LAST: [&str; 24] = [
    "let", "+", "-", "*", "abs", "bvnot", "bvneg", "bvand", "bvor", "bvxor", "bvadd", "bvsub", "bvmul",
    "bvudiv", "bvurem", "bvshl", "bvlshr", "bvashr", "fp.add", "fp.sub", "fp.mul", "fp.div", "fp.neg", "seq.++",
];

pub struct Sorts {
    guesses: Vec<Option<Arc<str>>>,
    /// The names of the declared constants, by sort.
    constants: FxHashMap<Arc<str>, Vec<Id>>,
}

impl Sorts {
    pub fn guess(outline: &Outline) -> Self {
        let mut sorts = Self { guesses: vec![None; outline.nodes.len()], constants: FxHashMap::default() };
        // In this order, arguments come before their operator, and a binding's value before its uses.
        let mut terms: Vec<Id> = outline.with_role(Role::Term).collect();
        terms.sort_by_key(|&id| outline[id].span.end);
        for name in outline.with_role(Role::Name) {
            sorts.guesses[name] = declared_sort(outline, name).map(|sort| outline.source(sort).into());
            if let Some(sort) = sorts.guesses[name].clone().filter(|_| is_constant(outline, name)) {
                sorts.constants.entry(sort).or_default().push(name);
            }
        }
        for term in terms {
            sorts.guesses[term] = sorts.of_term(outline, term);
            if let Some(binding) =
                outline[term].parent.filter(|&parent| outline[parent].role == Role::Binding)
            {
                sorts.guesses[binding + 1] = sorts.guesses[term].clone();
            }
        }
        sorts
    }

    pub fn of(&self, id: Id) -> Option<&str> {
        self.guesses[id].as_deref()
    }

    pub fn may_agree(&self, one: Id, other: Id) -> bool {
        match (self.of(one), self.of(other)) {
            (Some("Int" | "Real"), Some("Int" | "Real")) | (None, _) | (_, None) => true,
            (one, other) => one == other,
        }
    }

    /// The first few constants of the sort of `id` that are declared before it.
    pub fn constants_before(&self, id: Id) -> impl Iterator<Item = Id> {
        const MOST: usize = 3;
        let all = self.of(id).and_then(|sort| self.constants.get(sort));
        all.into_iter().flatten().copied().take(MOST).filter(move |&name| name < id)
    }

    fn of_term(&self, outline: &Outline, term: Id) -> Option<Arc<str>> {
        let operator = outline.item(term, 0).unwrap_or(term);
        if let Some(name) = outline[operator].binder {
            return self.guesses[name].clone();
        }
        let argument = |position: usize| self.guesses[outline.item(term, position)?].clone();
        let word = match outline.head(operator) {
            "_" => outline.source(outline.item(operator, 1)?),
            "as" => return Some(outline.source(outline.item(operator, 2)?).into()),
            _ => outline.source(operator),
        };
        match word {
            "!" | "store" => argument(1),
            "ite" => argument(2).or_else(|| argument(3)),
            "as" => Some(outline.source(outline.item(term, 2)?).into()),
            "select" => element_sort(&argument(1)?).map(Arc::from),
            "_" if outline.source(outline.item(term, 1)?).starts_with("bv") => {
                Some(bit_vector(outline.source(outline.item(term, 2)?)))
            }
            _ if LIKE_LAST.contains(&word) => argument(outline.arguments(term).len()),
            _ if word.starts_with("re.") => Some("RegLan".into()),
            _ => of_literal(word).or_else(|| {
                RESULTS
                    .iter()
                    .find(|(_, operators)| operators.contains(&word))
                    .map(|(sort, _)| Arc::from(*sort))
            }),
        }
    }
}

/// The simplest values of a sort. For an unknown one, those of the commonest sorts.
pub fn values(sort: Option<&str>) -> Vec<String> {
    let words: &[&str] = match sort {
        Some("Bool") => &["true", "false"],
        Some("Int") => &["0", "1"],
        Some("Real") => &["0", "1", "0.0", "1.0"],
        Some("String") => &["\"\"", "\"a\""],
        Some("RegLan") => &["re.all", "re.none", "re.allchar"],
        Some("RoundingMode") => &["RNE"],
        Some(sort) => return indexed_values(sort).unwrap_or_default(),
        None => &["0", "true", "false"],
    };
    words.iter().map(|word| word.to_string()).collect()
}

fn indexed_values(sort: &str) -> Option<Vec<String>> {
    if let Some(format) = sort.strip_prefix("(_ FloatingPoint ") {
        return Some(vec![format!("(_ +zero {format}"), format!("(_ NaN {format}")]);
    }
    if sort.starts_with("(Seq ") {
        return Some(vec![format!("(as seq.empty {sort})")]);
    }
    let width = width(sort)?;
    let literal = |value: u8| match width {
        1..=7 if width != 4 => format!("#b{value:0width$b}"),
        4..=28 if width % 4 == 0 => format!("#x{value:0digits$x}", digits = width / 4),
        _ => format!("(_ bv{value} {width})"),
    };
    Some(vec![literal(0), literal(1)])
}

pub fn width(sort: &str) -> Option<usize> {
    sort.strip_prefix("(_ BitVec ")?.strip_suffix(')')?.parse().ok()
}

pub fn bit_vector(width: impl std::fmt::Display) -> Arc<str> {
    format!("(_ BitVec {width})").into()
}

/// Whether a name is that of a declared constant.
pub fn is_constant(outline: &Outline, name: Id) -> bool {
    outline[name].parent.is_some_and(|command| match outline.head(command) {
        "declare-const" => true,
        "declare-fun" => outline.item(command, 2).is_some_and(|list| outline[list].items.is_empty()),
        _ => false,
    })
}

fn declared_sort(outline: &Outline, name: Id) -> Option<Id> {
    let items = &outline[outline[name].parent?].items;
    items.iter().copied().take(4).find(|&item| outline[item].role == Role::Sort)
}

fn of_literal(word: &str) -> Option<Arc<str>> {
    match word.as_bytes() {
        [b'"', ..] => Some("String".into()),
        [b'#', b'b', digits @ ..] => Some(bit_vector(digits.len())),
        [b'#', b'x', digits @ ..] => Some(bit_vector(digits.len() * 4)),
        [b'0'..=b'9', ..] => Some(if word.contains('.') { "Real" } else { "Int" }.into()),
        _ => None,
    }
}

fn element_sort(array: &str) -> Option<&str> {
    let both = array.strip_prefix("(Array ")?.strip_suffix(')')?;
    let mut depth = 0;
    for (at, byte) in both.bytes().enumerate() {
        match byte {
            b'(' => depth += 1,
            b')' => depth -= 1,
            b' ' if depth == 0 => return Some(&both[at + 1..]),
            _ => {}
        }
    }
    None
}
