//! Spells a script in one of its many legal ways, to test the solvers' parsers and our own reader.
//!
//! The text poses the same queries over new names. Symbols are declared in the order of their `Declare`
//! commands, and otherwise before their first use. Once the dice run out, the rest is spelled plainly.

mod draft;
mod literals;
mod sorts;
mod terms;

use caext_smtlib::{Command, Constructor, Op, Printer, Script, Sort, Symbol, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Dice;
use draft::{Draft, Kind, Name};

bitflags::bitflags! {
    /// The spellings that a solver may not read, though SMT-LIB 2.6 allows them. All others are always used.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct Spellings: u32 {
        /// Levels that are pushed and popped for nothing, which make the script incremental.
        const LEVELS = 1;
        /// Aliases, declared sorts and datatypes with parameters. Bitwuzla has none.
        const SORT_PARAMETERS = 1 << 1;
        /// `(as name sort)` where the sort is known anyway, which Bitwuzla refuses.
        const ASCRIPTIONS = 1 << 2;
        /// Attributes that mean nothing.
        const ATTRIBUTES = 1 << 3;
        /// Bars around the names of theories, as in `(|and| p q)`.
        const QUOTED_OPERATORS = 1 << 4;
        /// Names that are no plain symbols, as in `|a b|`.
        const ODD_NAMES = 1 << 5;
        /// Reserved words as names, as in `|let|`. Z3 takes them for the words.
        const RESERVED_WORDS = 1 << 6;
        /// A sort parameter that hides a sort, or a pattern's variable that hides a function. Z3 takes the outer one.
        const HIDDEN_GLOBALS = 1 << 7;
        /// Bars in the pattern of a `match`, which cvc5 refuses.
        const QUOTED_PATTERNS = 1 << 8;
        /// A `let` with several variables. Yices 2.6.5 keeps some of them in scope after it.
        const PARALLEL_LETS = 1 << 9;
        /// A sort named like a function, which Bitwuzla may refuse, or a parameter named like its function, which
        /// Yices does.
        const NAMESAKES = 1 << 10;
    }
}

impl Spellings {
    /// Those that Z3, cvc5, Bitwuzla and Yices all read.
    pub const PORTABLE: Self =
        Self::LEVELS.union(Self::ATTRIBUTES).union(Self::QUOTED_OPERATORS).union(Self::ODD_NAMES);

    /// Those that both Z3 and cvc5 read.
    pub const Z3_AND_CVC5: Self = Self::all()
        .difference(Self::RESERVED_WORDS)
        .difference(Self::HIDDEN_GLOBALS)
        .difference(Self::QUOTED_PATTERNS);
}

/// The text of `script`. It is SMT-LIB 2.6 if the script's operators are. As with the plain printer, opaque and
/// recursive functions become declared ones.
pub fn spelled(dice: &mut Dice, script: &Script, spellings: Spellings) -> String {
    let mut speller = Speller::new(dice, script, spellings);
    for command in &script.commands {
        speller.command(command);
    }
    speller.draft.finish(speller.dice)
}

/// Something that can have a name.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Entity {
    Sort(Sort),
    Alias(Sort),
    /// The sort that a parameter stands for, within a declaration.
    Parameter(Sort),
    Symbol(Symbol),
    Constructor(Constructor),
    Selector(Constructor, u32),
    Term(Term),
    /// The function that a term is a call of.
    Definition(Term),
    /// A field of a term, within a case of a `match`.
    Field(Constructor, u32, Term),
    /// Something that nothing refers to.
    Unused,
}

struct Speller<'a, 'b> {
    dice: &'a mut Dice<'b>,
    terms: &'a Terms,
    spellings: Spellings,
    draft: Draft,
    names: FxHashMap<Entity, Name>,
    /// What is in scope, in order, with its name and the one that it had before.
    trail: Vec<(Entity, Name, Option<Name>)>,
    levels: Vec<usize>,
    /// The arguments of each term that is a call, and of each sort or alias that has parameters.
    arguments: FxHashMap<Term, Vec<Term>>,
    sort_arguments: FxHashMap<Entity, Vec<Sort>>,
    /// The terms of earlier commands.
    seen: FxHashSet<Term>,
    /// The terms that must stay values: coefficients, divisors and the defaults of constant arrays.
    rigid: FxHashSet<Term>,
    has_global_declarations: bool,
    has_real_numerals: bool,
}

impl<'a, 'b> Speller<'a, 'b> {
    fn new(dice: &'a mut Dice<'b>, script: &'a Script, spellings: Spellings) -> Self {
        let (terms, roots) = (&script.terms, script.roots());
        let has_constant_arrays =
            terms.subterms(&roots).into_iter().any(|term| matches!(terms.op(term), Op::ConstArray(_)));
        let logics = || {
            script.commands.iter().filter_map(|command| match command {
                Command::SetLogic(logic) => Some(logic),
                _ => None,
            })
        };
        // A script that holds the word `const` is sent to solvers under the logic `ALL`.
        let is_const_free = !has_constant_arrays && logics().all(|logic| logic == "ALL");
        let is_real = |logic: &String| logic.ends_with("LRA") || logic.ends_with("NRA");
        Self {
            dice,
            terms,
            spellings,
            draft: Draft::new(spellings, is_const_free),
            names: FxHashMap::default(),
            trail: Vec::new(),
            levels: Vec::new(),
            arguments: FxHashMap::default(),
            sort_arguments: FxHashMap::default(),
            seen: FxHashSet::default(),
            rigid: terms::rigid(terms, &roots),
            has_global_declarations: false,
            has_real_numerals: !has_constant_arrays && logics().count() == 1 && logics().all(is_real),
        }
    }

    /// Whether a spelling is allowed, and is chosen this time.
    fn chooses(&mut self, spelling: Spellings, odds: usize) -> bool {
        self.spellings.contains(spelling) && self.dice.one_in(odds)
    }

    fn command(&mut self, command: &Command) {
        match command {
            Command::Define => {}
            Command::Declare(symbol) => self.declare(*symbol),
            Command::Assert(formula, label) => {
                if self.chooses(Spellings::LEVELS, 8) {
                    self.deny_in_passing(*formula);
                }
                self.assert(*formula, label.is_some());
            }
            Command::CheckSat(assumptions) if !assumptions.is_empty() => self.assume(assumptions),
            Command::GetValue(asked) => {
                // A definition would end the model's life.
                asked.iter().for_each(|&term| self.declare_all(term));
                self.draft.write("(get-value (");
                asked.iter().for_each(|&term| self.expression(term));
                self.draft.write("))");
            }
            other => {
                self.draft.verbatim(Printer::script(self.terms, std::slice::from_ref(other)).trim_end());
                self.follow_scope(other);
            }
        }
    }

    fn follow_scope(&mut self, command: &Command) {
        match command {
            Command::SetOption(key, _) if key == ":global-declarations" => {
                self.has_global_declarations = true
            }
            Command::Push(count) => self.levels.extend(std::iter::repeat_n(self.trail.len(), *count)),
            Command::Pop(count) => {
                let kept = self.levels.split_off(self.levels.len().saturating_sub(*count)).first().copied();
                self.end_level(kept.unwrap_or(self.trail.len()), !self.has_global_declarations);
            }
            Command::Reset | Command::ResetAssertions => {
                self.levels.clear();
                // Z3 keeps its declarations through `reset-assertions`.
                self.end_level(0, *command == Command::Reset);
            }
            _ => {}
        }
    }

    /// Asserts the opposite of `formula` on a level of its own, whose names may then be used again.
    fn deny_in_passing(&mut self, formula: Term) {
        self.command(&Command::Push(1));
        self.prepare(formula);
        let switch = self.introduce(Entity::Unused, Kind::Function);
        self.draft
            .write("(declare-const")
            .name(switch)
            .write("Bool) (assert (and")
            .name(switch)
            .write("(not");
        self.expression(formula);
        self.draft.write(")))");
        self.command(&Command::Pop(1));
    }

    fn assert(&mut self, formula: Term, has_label: bool) {
        self.prepare(formula);
        if !has_label && !self.dice.one_in(6) {
            self.draft.write("(assert");
            self.expression(formula);
            self.draft.write(")");
            return;
        }
        let label = self.introduce(Entity::Unused, Kind::Function);
        self.draft.write("(assert (!");
        self.expression(formula);
        self.draft.write(":named").name(label).write("))");
        if self.dice.one_in(2) {
            self.bind(Entity::Term(formula), label);
        }
    }

    /// The standard takes only constants and their negations for assumptions.
    fn assume(&mut self, assumptions: &[Term]) {
        let mut literals = Vec::new();
        for &assumption in assumptions {
            let is_negated = self.terms.op(assumption) == Op::Not;
            let atom = if is_negated { self.terms.args(assumption)[0] } else { assumption };
            self.prepare(atom);
            let name = self.name_of(atom).unwrap_or_else(|| self.define(atom, &[]));
            literals.push((is_negated, name));
        }
        self.draft.write("(check-sat-assuming (");
        for (is_negated, name) in literals {
            if is_negated {
                self.draft.write("(not").name(name).write(")");
            } else {
                self.draft.name(name);
            }
        }
        self.draft.write("))");
    }

    /// Gives `entity` a new name, which is in scope from here on.
    fn introduce(&mut self, entity: Entity, kind: Kind) -> Name {
        let name = self.draft.new_name(self.dice, kind);
        self.bind(entity, name);
        name
    }

    fn bind(&mut self, entity: Entity, name: Name) {
        self.draft.open_scope(name);
        self.trail.push((entity, name, self.names.insert(entity, name)));
    }

    /// Ends the scope of all but the first `kept` names.
    fn unbind(&mut self, kept: usize) {
        self.end_level(kept, true);
    }

    /// As [`Speller::unbind`]. Names that are not `freed` are no longer used, but a solver may still know them.
    fn end_level(&mut self, kept: usize, freed: bool) {
        for (entity, name, earlier) in self.trail.split_off(kept).into_iter().rev() {
            if freed {
                self.draft.close_scope(name);
            }
            match earlier {
                Some(earlier) => self.names.insert(entity, earlier),
                None => self.names.remove(&entity),
            };
        }
    }

    fn write_name(&mut self, entity: Entity) {
        self.draft.name(self.names[&entity]);
    }
}
