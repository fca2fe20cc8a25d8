//! Random well-sorted scripts, aimed at the boundaries of the theory.
//!
//! Each script draws its own few features and sorts, so that no feature crowds out the others.

mod boundary;
mod datatypes;
mod floats;
mod lambdas;
mod logics;
mod numbers;
pub mod pinned;
mod programs;
mod quantifiers;
mod sorts;
mod terms;
mod words;

use std::collections::BTreeMap;

use caext_smtlib::{Command, Script, Sort, SortKind, Symbol, Term, Terms};

use crate::{Dice, logic};

bitflags::bitflags! {
    /// What a script may use. A solver's profile is the set of features that it accepts.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct Features: u32 {
        const CONSTANTS = 1;
        /// Defaults that are not values.
        const SYMBOLIC_DEFAULTS = 1 << 1;
        /// More than one constant array of a sort.
        const SEVERAL_DEFAULTS = 1 << 2;
        /// `Bool` as an index or element.
        const BOOL_ARRAYS = 1 << 3;
        const NESTED_ELEMENTS = 1 << 4;
        const ARRAY_INDICES = 1 << 5;
        const FUNCTIONS = 1 << 6;
        /// Functions that take or give arrays.
        const ARRAY_FUNCTIONS = 1 << 7;
        const DECLARED_SORTS = 1 << 8;
        const INTEGERS = 1 << 9;
        const ROUNDING_MODES = 1 << 10;
        /// The standard floating-point formats.
        const FLOATS = 1 << 11;
        const SMALL_FLOATS = 1 << 12;
        /// Bit-vectors of 8 bits and more.
        const WIDE = 1 << 13;
        const OVERFLOW_PREDICATES = 1 << 14;
        const QUANTIFIERS = 1 << 15;
        const INCREMENTAL = 1 << 16;
        /// Deep terms over one sort of words, numbers or floats, in place of the theory's boundary.
        const WORDS = 1 << 17;
        /// The operators on floats that round, convert, or are not specified everywhere.
        const FLOAT_ARITHMETIC = 1 << 18;
        /// Linear arithmetic on integers, with `div`, `mod` and `abs`.
        const ARITHMETIC = 1 << 19;
        /// Linear arithmetic on reals.
        const REALS = 1 << 20;
        /// Products of unknowns, and division by unknowns and by zero.
        const NONLINEAR = 1 << 21;
        /// From bit-vectors to integers and back.
        const CONVERSIONS = 1 << 22;
        /// Enumerations, options, records and unions.
        const DATATYPES = 1 << 23;
        /// Lists and trees.
        const RECURSIVE_DATATYPES = 1 << 24;
        /// Arrays that are given by a formula.
        const LAMBDAS = 1 << 25;
        /// Float formats that no standard names, with very narrow or very wide exponents.
        const ODD_FLOATS = 1 << 26;
        /// From floats to reals and back.
        const REAL_FLOATS = 1 << 27;
        /// A memory that loops fill, in place of the theory's boundary.
        const PROGRAMS = 1 << 28;
        /// Many more formulas between the pushes and pops of an incremental script.
        const LONG_SESSIONS = 1 << 29;
        /// Strings and regular expressions. Only the formulas of `strings` have them.
        const STRINGS = 1 << 30;
        /// Sequences, likewise.
        const SEQUENCES = 1 << 31;
    }
}

impl Features {
    /// The features of the generators' first edition. A choice that belongs to a later feature is only drawn
    /// when that feature is on, so that stored manifests of the first edition still give the same scripts.
    pub const FIRST_EDITION: Self = Self::from_bits_truncate(Self::FLOAT_ARITHMETIC.bits() - 1);

    /// Everything that computes with integers or reals.
    pub const NUMBERS: Self = Self::ARITHMETIC
        .union(Self::REALS)
        .union(Self::NONLINEAR)
        .union(Self::CONVERSIONS)
        .union(Self::REAL_FLOATS);

    /// The theories beyond arrays, bit-vectors and floats.
    pub const FURTHER_THEORIES: Self =
        Self::NUMBERS.union(Self::DATATYPES).union(Self::RECURSIVE_DATATYPES).union(Self::LAMBDAS);

    /// The theories that the reference does not solve. A solver has them only if its adapter names them.
    pub const TEXT: Self = Self::STRINGS.union(Self::SEQUENCES);

    /// Those with which every sort stays small enough for the `expand` and `enumerate` engines.
    pub const SMALL: Self = Self::all()
        .difference(Self::INTEGERS)
        .difference(Self::FLOATS)
        .difference(Self::ODD_FLOATS)
        .difference(Self::WIDE)
        .difference(Self::TEXT)
        .difference(Self::FURTHER_THEORIES);

    /// The name of each feature, as reports and flags spell it.
    pub fn names(self) -> Vec<String> {
        self.iter_names().map(|(name, _)| name.to_lowercase().replace('_', "-")).collect()
    }

    /// The features that `names` lists.
    pub fn named(names: &[String]) -> Self {
        Self::all().iter().filter(|feature| names.contains(&feature.names()[0])).collect()
    }

    /// The features of one script: the theory's own nearly always, and a few others.
    pub fn draw(self, dice: &mut Dice) -> Self {
        let usual = Self::CONSTANTS | Self::SYMBOLIC_DEFAULTS | Self::SEVERAL_DEFAULTS | Self::BOOL_ARRAYS;
        let is_drawn = |&feature: &Self| match feature {
            _ if usual.contains(feature) => !dice.one_in(12),
            // It is the smallest sort whose size is no power of two.
            Self::ROUNDING_MODES | Self::LONG_SESSIONS => dice.one_in(3),
            Self::ODD_FLOATS | Self::PROGRAMS => dice.one_in(8),
            _ => dice.one_in(5),
        };
        let drawn: Self = (self - Self::FLOAT_ARITHMETIC - Self::FURTHER_THEORIES - Self::TEXT)
            .iter()
            .filter(is_drawn)
            .collect();
        let has_floats = drawn.intersects(Self::FLOATS | Self::SMALL_FLOATS | Self::ODD_FLOATS);
        let computes = has_floats && self.contains(Self::FLOAT_ARITHMETIC) && !dice.one_in(3);
        let drawn = if computes { drawn | Self::FLOAT_ARITHMETIC } else { drawn };
        drawn | self.draw_further_theories(dice)
    }

    /// None for half of the scripts, and otherwise a few.
    fn draw_further_theories(self, dice: &mut Dice) -> Self {
        if !self.intersects(Self::FURTHER_THEORIES) || !dice.one_in(2) {
            return Self::empty();
        }
        let mut drawn: Self = (self & Self::FURTHER_THEORIES).iter().filter(|_| dice.one_in(3)).collect();
        if !drawn.contains(Self::ARITHMETIC) {
            drawn -= Self::CONVERSIONS;
        }
        if !drawn.intersects(Self::ARITHMETIC | Self::REALS) {
            drawn -= Self::NONLINEAR;
        }
        drawn
    }
}

/// Makes terms, and remembers them so that later ones share them.
pub struct Maker<'a, 'b> {
    dice: &'a mut Dice<'b>,
    terms: Terms,
    features: Features,
    scalars: Vec<Sort>,
    arrays: Vec<Sort>,
    /// Closed terms without binders, by sort.
    pool: BTreeMap<Sort, Vec<Term>>,
    /// The one constant array of each sort, where only one is allowed.
    only_constants: BTreeMap<Sort, Term>,
    functions: Vec<Symbol>,
    bound: Vec<Term>,
    /// The closed quantified formulas so far.
    quantified: Vec<Term>,
    names: usize,
    /// Whether nearly every leaf is a value.
    is_ground: bool,
}

/// A script that uses no more than `features`.
pub fn script(dice: &mut Dice, features: Features) -> Script {
    let mut maker = Maker::new(dice, Terms::new(), features);
    maker.dice.next_block();
    maker.draw_sorts();
    maker.dice.next_block();
    let formulas = if features.contains(Features::WORDS) { maker.words() } else { maker.around_boundary() };
    let script = if features.contains(Features::INCREMENTAL) {
        let commands = maker.dialogue(formulas);
        Script::new(maker.terms, commands)
    } else {
        Script::asking(maker.terms, &formulas)
    };
    under_a_logic(dice, script, features)
}

/// Most often a standard logic that holds the script, and otherwise `ALL`.
fn under_a_logic(dice: &mut Dice, script: Script, features: Features) -> Script {
    dice.next_block();
    let computes = features.intersects(Features::NUMBERS | Features::FLOAT_ARITHMETIC);
    match logics::of(&script).filter(|_| computes && !dice.one_in(3)) {
        Some(name) => logic::under(&name, script),
        None => logic::drawn(dice, script),
    }
}

impl<'a, 'b> Maker<'a, 'b> {
    fn new(dice: &'a mut Dice<'b>, terms: Terms, features: Features) -> Self {
        let (scalars, arrays, pool, only_constants, functions, bound, quantified) = Default::default();
        Self {
            dice,
            terms,
            features,
            scalars,
            arrays,
            pool,
            only_constants,
            functions,
            bound,
            quantified,
            names: 0,
            is_ground: false,
        }
    }

    /// A maker that draws on the sorts and terms of an existing formula.
    pub(crate) fn around(
        dice: &'a mut Dice<'b>,
        terms: Terms,
        subterms: &[Term],
        features: Features,
    ) -> Self {
        let mut maker = Self::new(dice, terms, features - Features::QUANTIFIERS - Features::LAMBDAS);
        subterms.iter().for_each(|&term| _ = maker.remember(term));
        let mut sorts = maker.terms.sorts_within(maker.pool.keys().copied().chain([Sort::BOOL]));
        // No array can hold a regular expression.
        sorts.retain(|&sort| maker.terms.kind(sort) != SortKind::Regex);
        (maker.arrays, maker.scalars) =
            sorts.into_iter().partition(|&sort| maker.terms.array_parts(sort).is_some());
        maker
    }

    pub(crate) fn into_terms(self) -> Terms {
        self.terms
    }

    fn has(&self, feature: Features) -> bool {
        self.features.contains(feature)
    }

    /// Most often the theory's boundary, with a few formulas of any kind.
    fn around_boundary(&mut self) -> Vec<Term> {
        let mut formulas = match self.features.intersects(Features::FURTHER_THEORIES) && self.dice.one_in(2) {
            true => self.within_one_theory(),
            false if self.has(Features::PROGRAMS) => self.program(),
            false if self.dice.one_in(3) => Vec::new(),
            false => self.boundary(),
        };
        let extra = if formulas.is_empty() { 2 + self.dice.below(4) } else { self.dice.below(3) };
        for _ in 0..extra {
            self.dice.next_block();
            let depth = 1 + self.dice.below(3);
            formulas.push(self.formula(depth));
        }
        formulas
    }

    /// Formulas that make the solver for numbers, datatypes or lambdas work.
    fn within_one_theory(&mut self) -> Vec<Term> {
        let mut sorts = self.scalars.clone();
        sorts.retain(|&sort| self.computes_with(sort) || self.terms.is_datatype(sort));
        if self.has(Features::LAMBDAS) {
            sorts.extend(&self.arrays);
        }
        match self.dice.try_pick(&sorts) {
            None => Vec::new(),
            Some(Sort::INT) if self.has(Features::QUANTIFIERS) && self.dice.one_in(2) => {
                self.array_properties()
            }
            Some(sort) if self.computes_with(sort) => self.inequalities(sort),
            Some(sort) if self.terms.is_datatype(sort) => self.equations(sort),
            Some(sort) => self.lambda_in_use(sort),
        }
    }

    /// The formulas, asserted among pushes, pops, checks and formulas that come and go.
    fn dialogue(&mut self, mut formulas: Vec<Term>) -> Vec<Command> {
        self.dice.next_block();
        if self.has(Features::LONG_SESSIONS) {
            // What a solver has learnt gets many chances to outlive its level.
            for _ in 0..4 + self.dice.below(8) {
                let formula = self.formula(2);
                formulas.push(formula);
            }
        }
        self.dice.shuffle(&mut formulas);
        let (mut commands, mut depth) = (vec![Command::SetLogic("ALL".into())], 0);
        for (position, &formula) in formulas.iter().enumerate() {
            if self.dice.one_in(3) {
                depth += 1;
                commands.push(Command::Push(1));
            }
            commands.push(Command::Assert(formula, None));
            match self.dice.below(7) {
                1 => commands.push(Command::CheckSat(Vec::new())),
                2 => {
                    let mut assumptions = Vec::new();
                    for _ in 0..=self.dice.below(2) {
                        let (switch, body) = (self.fresh(Sort::BOOL), self.formula(2));
                        commands.push(Command::Assert(self.terms.equal(switch, body), None));
                        assumptions.push(if self.dice.one_in(2) { self.terms.not(switch) } else { switch });
                    }
                    commands.push(Command::CheckSat(assumptions));
                }
                3 => {
                    let passing = if self.dice.one_in(2) { self.terms.not(formula) } else { self.formula(2) };
                    commands.extend([
                        Command::Push(1),
                        Command::Assert(passing, None),
                        Command::CheckSat(Vec::new()),
                        Command::Pop(1),
                    ]);
                }
                4 if depth > 0 => {
                    let count = 1 + self.dice.below(depth);
                    depth -= count;
                    let again = self.dice.pick(&formulas[..=position]);
                    commands.extend([
                        Command::CheckSat(Vec::new()),
                        Command::Pop(count),
                        Command::Assert(again, None),
                    ]);
                }
                _ => {}
            }
        }
        commands.push(Command::CheckSat(Vec::new()));
        commands
    }
}
