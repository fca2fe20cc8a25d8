//! A script as tokens, whose names are chosen last, when it is known where each is used.
//!
//! Two names are spelled alike only if their scopes are apart, if just one is a sort, or if the inner one is local
//! and the outer one is not used within it. So no name captures another.

use std::ops::Range;

use caext_smtlib::{is_built_in, quote_symbol};
use rustc_hash::FxHashMap;

use super::Spellings;
use crate::Dice;

/// Simple symbols that no theory has, but that solvers, our printer or our probes use for something.
const LOOKALIKES: &str = "t_1 t_2 map map_1 core_1 core_2 x!0 x!1 k!0 k!1 U!val!0 element opaque foreign \
    select0 Array0 quantifier0 s0 model sat error success ?x $x a!1 <=> x X";

const ODD_NAMES: [&str; 16] = [
    "a b", "a  b", " ", "", "(", ")", "(P Bool)", ";", "\"", "1", "0.5", "#b0", ":named", "'", "\u{e9}",
    "a\nb",
];

/// The standard's reserved words, and those that Z3 keeps for itself.
const RESERVED_WORDS: &str = "! _ as let forall exists match par is div0 default assert NUMERAL -1";

const GAPS: [&str; 6] = ["\n", "\t", "  ", ";\n", " ; ) | \" (assert false)\n", "\r\n"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Name(usize);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Function,
    Constructor,
    Variable,
    /// A variable that a pattern binds, where a constructor's name would mean the constructor.
    PatternVariable,
    Sort,
    SortParameter,
}

impl Kind {
    fn is_sort(self) -> bool {
        matches!(self, Self::Sort | Self::SortParameter)
    }

    fn can_hide(self, outer: Self, spellings: Spellings) -> bool {
        match (self, outer) {
            (Self::Variable, _) | (Self::PatternVariable, Self::Variable | Self::PatternVariable) => true,
            (Self::PatternVariable, Self::Function) | (Self::SortParameter, _) => {
                spellings.contains(Spellings::HIDDEN_GLOBALS)
            }
            _ => false,
        }
    }
}

/// How a name is to be spelled, if that captures nothing.
#[derive(Clone, Copy)]
enum Wish {
    Plain,
    Hostile(&'static str),
    /// Like an earlier name. The search for one that fits starts this many names back.
    Again(usize),
}

struct Binding {
    kind: Kind,
    wish: Wish,
    /// In tokens.
    scope: Range<usize>,
    uses: Vec<usize>,
    /// Whether it must do without bars.
    is_bare: bool,
}

impl Binding {
    fn can_be_called(&self, name: &str, spellings: Spellings) -> bool {
        // Z3 has functions of its own, such as `const`, that a pattern would hide.
        let hides_function = self.kind == Kind::PatternVariable && is_built_in(name);
        (!self.is_bare || quote_symbol(name) == name)
            && (!hides_function || spellings.contains(Spellings::HIDDEN_GLOBALS))
    }

    /// Whether this can be spelled like `earlier`, whose scope starts no later.
    fn can_share_with(&self, earlier: &Self, spellings: Spellings) -> bool {
        let first_use = earlier.uses.partition_point(|&at| at < self.scope.start);
        let hides_a_use = earlier.uses.get(first_use).is_some_and(|at| self.scope.contains(at));
        let is_nested = earlier.scope.start < self.scope.start;
        if earlier.scope.end <= self.scope.start {
            true
        } else if self.kind.is_sort() != earlier.kind.is_sort() {
            spellings.contains(Spellings::NAMESAKES)
        } else {
            is_nested && self.kind.can_hide(earlier.kind, spellings) && !hides_a_use
        }
    }
}

enum Token {
    Open,
    Close,
    Text(String),
    /// A name from a theory.
    Operator(String),
    Name(Name),
}

pub(super) struct Draft {
    tokens: Vec<Token>,
    bindings: Vec<Binding>,
    hostile_names: Vec<&'static str>,
    spellings: Spellings,
}

impl Draft {
    pub fn new(spellings: Spellings, is_const_free: bool) -> Self {
        let mut hostile_names = Vec::from_iter(LOOKALIKES.split(' '));
        if is_const_free {
            hostile_names.push("const");
        }
        if spellings.contains(Spellings::ODD_NAMES) {
            hostile_names.extend(ODD_NAMES);
        }
        if spellings.contains(Spellings::RESERVED_WORDS) {
            hostile_names.extend(RESERVED_WORDS.split(' '));
        }
        Self { tokens: Vec::new(), bindings: Vec::new(), hostile_names, spellings }
    }

    /// Appends parentheses and words, which are parted by spaces.
    pub fn write(&mut self, text: &str) -> &mut Self {
        for word in text.replace('(', " ( ").replace(')', " ) ").split_whitespace() {
            self.tokens.push(match word {
                "(" => Token::Open,
                ")" => Token::Close,
                _ => Token::Text(word.into()),
            });
        }
        self
    }

    pub fn verbatim(&mut self, text: &str) {
        self.tokens.push(Token::Text(text.into()));
    }

    /// Appends an identifier or a value from a theory.
    pub fn operator(&mut self, text: &str) {
        if text.starts_with('(') {
            self.write(text);
        } else {
            self.tokens.push(Token::Operator(text.into()));
        }
    }

    pub fn name(&mut self, name: Name) -> &mut Self {
        self.keep_visible(name);
        self.tokens.push(Token::Name(name));
        self
    }

    /// Keeps other names from hiding `name` here.
    pub fn keep_visible(&mut self, name: Name) {
        self.bindings[name.0].uses.push(self.tokens.len());
    }

    pub fn name_in_pattern(&mut self, name: Name) {
        self.bindings[name.0].is_bare = !self.spellings.contains(Spellings::QUOTED_PATTERNS);
        self.name(name);
    }

    pub fn new_name(&mut self, dice: &mut Dice, kind: Kind) -> Name {
        let wish = match dice.below(4) {
            0 => Wish::Plain,
            1 => Wish::Hostile(dice.pick(&self.hostile_names)),
            _ => Wish::Again(dice.below(12)),
        };
        self.bindings.push(Binding {
            kind,
            wish,
            scope: usize::MAX..usize::MAX,
            uses: Vec::new(),
            is_bare: false,
        });
        Name(self.bindings.len() - 1)
    }

    /// Starts the scope of `name` here, unless it has started.
    pub fn open_scope(&mut self, name: Name) {
        let start = &mut self.bindings[name.0].scope.start;
        *start = self.tokens.len().min(*start);
    }

    pub fn close_scope(&mut self, name: Name) {
        self.bindings[name.0].scope.end = self.tokens.len();
    }

    /// The spelling of each name, without bars.
    fn choose_names(&self) -> Vec<String> {
        const MOST_TRIES: usize = 8;
        let mut order = Vec::from_iter(0..self.bindings.len());
        order.sort_by_key(|&number| self.bindings[number].scope.start);
        let mut names = vec![String::new(); order.len()];
        let mut holders: FxHashMap<String, Vec<&Binding>> = FxHashMap::default();
        for (position, &number) in order.iter().enumerate() {
            let binding = &self.bindings[number];
            let wishes = match binding.wish {
                Wish::Plain => Vec::new(),
                Wish::Hostile(name) => vec![name],
                Wish::Again(back) => {
                    let earlier = order[..position].iter().rev().cycle().skip(back).take(MOST_TRIES);
                    earlier.map(|&other| names[other].as_str()).collect()
                }
            };
            let fits = |wish: &&str| {
                let mut others = holders.get(*wish).into_iter().flatten();
                binding.can_be_called(wish, self.spellings)
                    && others.all(|other| binding.can_share_with(other, self.spellings))
            };
            let name = wishes.into_iter().find(fits).map_or_else(|| format!("v{number}"), str::to_owned);
            holders.entry(name.clone()).or_default().push(binding);
            names[number] = name;
        }
        names
    }

    /// The text, with each command on a new line.
    pub fn finish(self, dice: &mut Dice) -> String {
        let names = self.choose_names();
        let is_untidy = dice.one_in(2);
        let mut text = String::new();
        let mut depth = 0;
        for token in &self.tokens {
            if is_untidy && dice.one_in(16) {
                text += dice.pick(&GAPS);
            } else if depth > 0 && !text.ends_with('(') && !matches!(token, Token::Close) {
                text.push(' ');
            }
            match token {
                Token::Open => {
                    depth += 1;
                    text.push('(');
                }
                Token::Close => {
                    depth -= 1;
                    text.push(')');
                }
                Token::Operator(word)
                    if self.spellings.contains(Spellings::QUOTED_OPERATORS) && dice.one_in(16) =>
                {
                    text += &format!("|{word}|")
                }
                Token::Name(name) if !self.bindings[name.0].is_bare && dice.one_in(8) => {
                    text += &format!("|{}|", names[name.0])
                }
                Token::Name(name) => text += &quote_symbol(&names[name.0]),
                Token::Text(word) | Token::Operator(word) => text += word,
            }
            if depth == 0 {
                text.push('\n');
            }
        }
        text
    }
}
