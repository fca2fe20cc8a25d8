//! The names of the rules, and how often each was applied.

use std::collections::BTreeMap;
use std::fmt;

macro_rules! rules {
    ($($(#[$doc:meta])* $rule:ident,)*) => {
        /// A rule of the paper's calculus, or a further kind of lemma.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Rule {
            $($(#[$doc])* $rule,)*
        }

        impl Rule {
            pub const ALL: &[Self] = &[$(Self::$rule,)*];

            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$rule => stringify!($rule),)*
                }
            }
        }
    };
}

rules! {
    /// The SAT solver gives a candidate interpretation.
    Interp,
    /// The abstraction and the lemmas have no interpretation.
    Conf,
    /// A read starts at its array.
    InitR,
    /// A store is read at its own index.
    InitW,
    /// A read passes down through a store at another index.
    RowD,
    /// A read passes up through a store at another index.
    RowU,
    /// Two reads at one index meet, and must agree.
    CongR,
    /// A read crosses an equality to its left side.
    EqL,
    /// A read crosses an equality to its right side.
    EqR,
    /// Arrays that differ do so at some index.
    DisEq,
    /// A read meets a constant array, and must be its default.
    Roc,
    /// A default starts at its constant array.
    InitC,
    /// A default passes down through a store.
    CowD,
    /// A default passes up through a store.
    CowU,
    /// A default crosses an equality to its left side.
    CEqL,
    /// A default crosses an equality to its right side.
    CEqR,
    /// Two defaults meet, and agree unless the stores between them cover the index sort.
    CongC,
    /// Too few stores are left for a cover once repeated and idle ones are set aside.
    CoverCount,
    /// Some set of indices has too few stores that can fall in it.
    CoverHall,
    /// A store that alone covers its index holds the default from the far side.
    CoverElement,
    /// Joining m different defaults takes m - 1 stores for each index.
    CoverTree,
    /// A function has equal results for equal arguments.
    CongF,
    /// Part of a long `distinct`.
    Distinct,
    /// A law of a multiplication or division that has no circuit yet.
    ArithLaw,
    /// The result of such an operation for one pair of operands.
    ArithValue,
    /// The whole circuit of such an operation.
    ArithCircuit,
    /// A witness for an existential quantifier.
    Skolem,
    /// An instance of a universal quantifier.
    Inst,
    /// The read-over-constant axiom says that an array is constant.
    RocAxiom,
    /// A candidate is changed by guessing, not by a lemma.
    Guess,
}

/// Counters for the rules and rewrites, over the life of a solver.
#[derive(Clone, Debug)]
pub struct Stats {
    rules: [u64; Rule::ALL.len()],
    rewrites: BTreeMap<&'static str, u64>,
}

impl Default for Stats {
    fn default() -> Self {
        Self { rules: [0; Rule::ALL.len()], rewrites: BTreeMap::new() }
    }
}

impl Stats {
    pub(crate) fn count(&mut self, rule: Rule) {
        self.rules[rule as usize] += 1;
    }

    pub(crate) fn count_rewrite(&mut self, name: &'static str) {
        *self.rewrites.entry(name).or_default() += 1;
    }

    /// Every rule with its count, then the rewrites that were used.
    pub fn iter(&self) -> impl Iterator<Item = (&'static str, u64)> {
        let rules = Rule::ALL.iter().map(|&rule| (rule.name(), self.rules[rule as usize]));
        rules.chain(self.rewrites.iter().map(|(&name, &count)| (name, count)))
    }
}

/// The counters as an SMT-LIB attribute list.
impl fmt::Display for Stats {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pairs: Vec<String> = self.iter().map(|(name, count)| format!(":{name} {count}")).collect();
        write!(f, "({})", pairs.join("\n "))
    }
}
