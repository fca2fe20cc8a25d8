//! Deliberate faults, which show that the fuzzer and the certificate checker catch bugs.
//!
//! They exist only under the `faults` feature, where `CAEXT_FAULT` names the one to switch on.

macro_rules! faults {
    ($($(#[$doc:meta])* $fault:ident,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Fault {
            $($(#[$doc])* $fault,)*
        }

        /// The names of the faults that this build can switch on.
        pub const FAULTS: &[&str] = if cfg!(feature = "faults") { &[$(stringify!($fault),)*] } else { &[] };
    };
}

faults! {
    /// `DisEq` is left out.
    NoDisEq,
    /// `CongC` is left out.
    NoCongC,
    /// Functions need not be functions.
    NoCongF,
    /// Only the first path between two defaults is checked.
    FirstPathOnly,
    /// `RoundingMode` has eight values.
    RoundingModeSize,
    /// Every NaN pattern counts as an index.
    FloatSize,
    /// A declared sort always has an unused element.
    DeclaredSortInfinite,
    /// Exactly as many stores as indices are too few.
    CoverOffByOne,
    /// A tree of m defaults needs m stores for each index.
    TreeBound,
    /// A Hall lemma leaves out one store.
    HallMissesStore,
    /// The refutation of groups of indices leaves out one condition.
    GroupsMissCondition,
    /// An `ite` of arrays is charged the fewest stores on its ways, and not the most.
    ChoiceTakesShortWay,
    /// Two reads of a table are a repeat even if they are at one place.
    ImageIgnoresPlaces,
    /// A reason leaves out a store's index.
    ReasonMissesIndex,
    /// A reason leaves out an equality or a branch.
    ReasonMissesCondition,
    /// All disequalities over a sort share one witness.
    SharedWitness,
    /// A read passes a store whose index only looks different.
    RewriteReadOverStore,
    /// `x < y` is taken for `not (y < x)`.
    RewriteOrder,
    /// The arithmetic right shift fills with zeros.
    BlastShift,
    /// A bound on an integer is rounded outward.
    ArithRounding,
    /// A conflict of the simplex keeps only two of its reasons.
    ArithShortConflict,
    /// A remainder is below its divisor, even a negative one.
    ArithNegativeDivisor,
    /// Two constructed terms are equal whatever their first fields are.
    ShapeMissesField,
    /// A cycle of constructors is explained by its last link alone.
    CycleMissesLink,
    /// A lambda holds everywhere what it holds at the first index.
    BetaAtFirstIndex,
    /// A tie between two floats goes away from zero, where it should go to the even one.
    RoundTiesAway,
    /// Rounding a float looks only at the first bit that it drops.
    RoundWithoutSticky,
    /// An existential quantifier must hold of the first value.
    SkolemFirstValue,
    /// An instance holds even if its quantifier does not.
    InstanceUnguarded,
    /// An equality that is denied defines a constant.
    SubstituteDenied,
    /// The condition of an `ite` is not relevant.
    RelevanceMissesCondition,
    /// The abstraction has one atom for all equalities with the same first side.
    AbstractionMergesEqualities,
    /// What was asserted on a level survives its `pop`.
    SurvivesPop,
}

impl Fault {
    #[cfg(feature = "faults")]
    pub(crate) fn is_on(self) -> bool {
        static CHOSEN: std::sync::LazyLock<Option<usize>> = std::sync::LazyLock::new(|| {
            let name = std::env::var("CAEXT_FAULT").ok()?;
            FAULTS.iter().position(|fault| *fault == name)
        });
        *CHOSEN == Some(self as usize)
    }

    #[cfg(not(feature = "faults"))]
    pub(crate) const fn is_on(self) -> bool {
        false
    }
}
