//! Reads a BTOR2 model as terms over its states and inputs. Every BTOR2 value is a bit-vector or an
//! array; a condition is one bit.

use caext_smtlib::{BigInt, BigUint, BitVec, Op, Sort, SortKind, Term, Terms};
use rustc_hash::FxHashMap;

/// What is wrong with a model, and on which line, counted from 1.
#[derive(Debug, thiserror::Error)]
#[error("{line}: {message}")]
pub struct Error {
    pub line: usize,
    pub message: String,
}

/// A transition system. States and inputs are declared constants.
#[derive(Default)]
pub struct Circuit {
    pub terms: Terms,
    /// Formulas that hold at the start.
    pub initial: Vec<Term>,
    /// States, with their values in the next step.
    pub next: Vec<(Term, Term)>,
    pub constraints: Vec<Term>,
    pub bad: Vec<Term>,
}

#[derive(Default)]
struct Reader {
    circuit: Circuit,
    sorts: FxHashMap<u64, Sort>,
    nodes: FxHashMap<u64, Term>,
}

type Words<'a> = std::str::SplitWhitespace<'a>;

pub fn read(text: &str) -> Result<Circuit, Error> {
    let mut reader = Reader::default();
    for (line, number) in text.lines().zip(1..) {
        let words = line.split(';').next().unwrap_or("").split_whitespace();
        if words.clone().next().is_some() {
            reader.line(words).map_err(|message| Error { line: number, message })?;
        }
    }
    if reader.circuit.bad.is_empty() {
        return Err(Error {
            line: text.lines().count().max(1),
            message: "the model has no `bad` property".into(),
        });
    }
    Ok(reader.circuit)
}

fn number<N: std::str::FromStr>(words: &mut Words) -> Result<N, String> {
    let word = words.next().ok_or("the line ends too soon")?;
    word.parse()
        .map_err(|_| format!("expected a number, found `{}`", word.chars().take(40).collect::<String>()))
}

impl Reader {
    fn make(&mut self, op: Op, args: &[Term]) -> Result<Term, String> {
        self.circuit.terms.try_make(op, args).map_err(|error| error.to_string())
    }

    fn sort(&self, words: &mut Words) -> Result<Sort, String> {
        number(words).and_then(|id| self.sorts.get(&id).copied().ok_or_else(|| format!("{id} is not a sort")))
    }

    /// A node, inverted if its id is negative.
    fn node(&mut self, words: &mut Words) -> Result<Term, String> {
        let id: i64 = number(words)?;
        let node =
            *self.nodes.get(&id.unsigned_abs()).ok_or_else(|| format!("{id} is not an earlier node"))?;
        if id < 0 { self.make(Op::BvNot, &[node]) } else { Ok(node) }
    }

    fn condition(&mut self, words: &mut Words) -> Result<Term, String> {
        let (bit, one) = (self.node(words)?, self.circuit.terms.bv(1, 1u8));
        self.make(Op::Eq, &[bit, one])
    }

    fn line(&mut self, mut words: Words) -> Result<(), String> {
        let (words, id): (_, u64) = (&mut words.clone(), number(&mut words)?);
        match words.nth(1).ok_or("the line ends too soon")? {
            "sort" => {
                let kind = match words.next() {
                    Some("bitvec") => SortKind::BitVec(number(words)?),
                    Some("array") => SortKind::Array(self.sort(words)?, self.sort(words)?),
                    _ => return Err("expected `bitvec` or `array`".into()),
                };
                self.sorts.insert(id, self.circuit.terms.try_sort(kind).map_err(|error| error.to_string())?);
            }
            keyword @ ("init" | "next") => {
                let (sort, state, mut value) = (self.sort(words)?, self.node(words)?, self.node(words)?);
                if keyword == "init" && self.circuit.terms.sort(value) != sort {
                    value = self.make(Op::ConstArray(sort), &[value])?;
                }
                let equality = self.make(Op::Eq, &[state, value])?;
                match keyword {
                    _ if !self.circuit.terms.is_constant(state) => {
                        return Err(format!("`{keyword}` needs a state"));
                    }
                    "init" => self.circuit.initial.push(equality),
                    _ => self.circuit.next.push((state, value)),
                }
            }
            "bad" => self.condition(words).map(|bad| self.circuit.bad.push(bad))?,
            "constraint" => {
                self.condition(words).map(|constraint| self.circuit.constraints.push(constraint))?
            }
            // Liveness has no part in a safety check.
            "output" | "fair" | "justice" => {}
            keyword => {
                let sort = self.sort(words)?;
                let term = self.expression(keyword, id, sort, words)?;
                if self.circuit.terms.sort(term) != sort {
                    return Err(format!("`{keyword}` does not give the sort that the line names"));
                }
                self.nodes.insert(id, term);
            }
        }
        Ok(())
    }

    fn expression(&mut self, keyword: &str, id: u64, sort: Sort, words: &mut Words) -> Result<Term, String> {
        let (op, args) = match keyword {
            "state" | "input" => return Ok(self.circuit.terms.declare(&format!("{keyword}{id}"), sort)),
            "zero" => return self.literal(sort, "0", 2),
            "one" => return self.literal(sort, "1", 2),
            "ones" => return self.literal(sort, "-1", 2),
            "const" => return self.literal(sort, words.next().unwrap_or(""), 2),
            "constd" => return self.literal(sort, words.next().unwrap_or(""), 10),
            "consth" => return self.literal(sort, words.next().unwrap_or(""), 16),
            "ite" => (Op::Ite, vec![self.condition(words)?, self.node(words)?, self.node(words)?]),
            "write" => (Op::Store, vec![self.node(words)?, self.node(words)?, self.node(words)?]),
            "implies" => (Op::Implies, vec![self.condition(words)?, self.condition(words)?]),
            "not" | "neg" | "inc" | "dec" | "redand" | "redor" | "redxor" | "slice" | "uext" | "sext" => {
                let word = self.node(words)?;
                self.unary(keyword, word, words)?
            }
            "rol" | "ror" => {
                let (word, amount) = (self.node(words)?, self.node(words)?);
                let width = self.literal(sort, &self.circuit.terms.width(word).to_string(), 10)?;
                let forward = self.make(Op::BvUrem, &[amount, width])?;
                let back = self.make(Op::BvSub, &[width, forward])?;
                let [left, right] = if keyword == "rol" { [forward, back] } else { [back, forward] };
                (Op::BvOr, vec![self.make(Op::BvShl, &[word, left])?, self.make(Op::BvLshr, &[word, right])?])
            }
            _ => (
                binary(keyword).ok_or_else(|| {
                    format!("unknown operator `{}`", keyword.chars().take(40).collect::<String>())
                })?,
                vec![self.node(words)?, self.node(words)?],
            ),
        };
        let (term, [zero, one]) = (self.make(op, &args)?, [0u8, 1].map(|bit| self.circuit.terms.bv(1, bit)));
        if self.circuit.terms.sort(term) == Sort::BOOL {
            self.make(Op::Ite, &[term, one, zero])
        } else {
            Ok(term)
        }
    }

    fn unary(&mut self, keyword: &str, word: Term, words: &mut Words) -> Result<(Op, Vec<Term>), String> {
        let sort = self.circuit.terms.sort(word);
        Ok(match keyword {
            "not" => (Op::BvNot, vec![word]),
            "neg" => (Op::BvNeg, vec![word]),
            "inc" => (Op::BvAdd, vec![word, self.literal(sort, "1", 2)?]),
            "dec" => (Op::BvSub, vec![word, self.literal(sort, "1", 2)?]),
            "redand" => (Op::Eq, vec![word, self.literal(sort, "-1", 2)?]),
            "redor" => (Op::Distinct, vec![word, self.literal(sort, "0", 2)?]),
            "slice" => (Op::Extract(number(words)?, number(words)?), vec![word]),
            "uext" => (Op::ZeroExtend(number(words)?), vec![word]),
            "sext" => (Op::SignExtend(number(words)?), vec![word]),
            _ => {
                let mut parity = self.make(Op::Extract(0, 0), &[word])?;
                for position in 1..self.circuit.terms.width(word) {
                    let bit = self.make(Op::Extract(position, position), &[word])?;
                    parity = self.make(Op::BvXor, &[parity, bit])?;
                }
                (Op::ZeroExtend(0), vec![parity])
            }
        })
    }

    fn literal(&mut self, sort: Sort, digits: &str, radix: u32) -> Result<Term, String> {
        let SortKind::BitVec(width) = self.circuit.terms.kind(sort) else {
            return Err("expected a bit-vector".into());
        };
        let is_short = digits.len() <= caext_smtlib::limits::WIDTH as usize;
        let number = BigInt::parse_bytes(digits.as_bytes(), radix)
            .filter(|number| is_short && number.bits() <= width.into());
        let number = number.ok_or_else(|| format!("expected a constant of {width} bits in base {radix}"))?;
        let wrapped = number & BigInt::from(BitVec::ones(width).number().clone());
        Ok(self.circuit.terms.bv(width, BigUint::try_from(wrapped).unwrap_or_default()))
    }
}

fn binary(keyword: &str) -> Option<Op> {
    match keyword {
        "eq" | "iff" => Some(Op::Eq),
        "neq" => Some(Op::Distinct),
        "read" => Some(Op::Select),
        "concat" => Some(Op::Concat),
        "sll" => Some(Op::BvShl),
        "srl" => Some(Op::BvLshr),
        "sra" => Some(Op::BvAshr),
        "ulte" | "ugte" | "slte" | "sgte" => Op::named(&format!("bv{}e", &keyword[..2])),
        _ => Op::named(&format!("bv{keyword}")),
    }
}
