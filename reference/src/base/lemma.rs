//! Lemmas, and the rules that they come from. Each theory declares its own rules.

use caext_smtlib::Term;

/// A rule of the paper's calculus, or a further kind of lemma.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Rule(pub(crate) &'static str);

impl Rule {
    pub fn name(self) -> &'static str {
        self.0
    }
}

/// Declares rules as constants of [`Rule`], and lists them in a constant `RULES` of the calling module.
macro_rules! rules {
    ($($(#[$doc:meta])* $rule:ident,)*) => {
        // The names are the paper's.
        #[allow(non_upper_case_globals)]
        impl $crate::base::Rule {
            $($(#[$doc])* pub const $rule: Self = Self(stringify!($rule));)*
        }

        pub(crate) const RULES: &[$crate::base::Rule] = &[$($crate::base::Rule::$rule,)*];
    };
}
pub(crate) use rules;

/// A valid clause, with what it takes to see that it is valid.
#[derive(Clone, Debug)]
pub struct Lemma {
    pub rule: Rule,
    pub literals: Vec<Term>,
    /// A walk through arrays, each joined to the next by a store, an equality or a branch.
    pub path: Vec<Term>,
    /// What the rule is applied at: an index, a witness, a set of indices, or instances.
    pub at: Vec<Term>,
    /// Whether other lemmas refute whatever this one does, so that the search may set it aside.
    pub(crate) is_optional: bool,
}

impl Lemma {
    pub(crate) fn new(rule: Rule, literals: Vec<Term>) -> Self {
        Self { rule, literals, path: Vec::new(), at: Vec::new(), is_optional: false }
    }
}
