//! Random terms over strings, sequences, regular expressions and the arrays that hold them.

use caext_smtlib::{Op, Operand, Sort, SortKind, StringOp, Term, Value};

use super::Planter;

impl Planter<'_, '_> {
    /// A term of `sort` with at most `depth` operators above its leaves and their reads.
    pub(super) fn term(&mut self, sort: Sort, depth: u32) -> Term {
        let compound = match (self.terms.array_parts(sort), self.dice.below(8)) {
            _ if depth == 0 => None,
            (Some((index, element)), ..6) => {
                let parts = [sort, index, element].map(|part| self.term(part, depth - 1));
                Some(self.terms.make(Op::Store, &parts))
            }
            (_, 7) if !self.leaves.is_empty() && self.terms.kind(sort) != SortKind::Regex => {
                let parts = [Sort::BOOL, sort, sort].map(|part| self.term(part, depth - 1));
                Some(self.terms.make(Op::Ite, &parts))
            }
            (_, 6) => self.read(sort, depth),
            _ => self.any_application(sort, depth),
        };
        compound.unwrap_or_else(|| self.leaf(sort))
    }

    fn leaf(&mut self, sort: Sort) -> Term {
        if self.terms.kind(sort) == SortKind::Regex {
            use StringOp::*;
            let op = self
                .dice
                .pick(&[ToRegex, ToRegex, ToRegex, ReRange, ReRange, ReAllChar, ReAllChar, ReAll, ReNone]);
            let string = self.sort(SortKind::String);
            return self.application(op, string, 1);
        }
        let own = Vec::from_iter(self.leaves.iter().copied().filter(|&leaf| self.terms.sort(leaf) == sort));
        let chosen = match self.dice.below(3) {
            _ if self.terms.array_parts(sort).is_some() => self.dice.try_pick(&own),
            0 => None,
            1 => self.dice.try_pick(&own),
            _ => self.read(sort, 0),
        };
        chosen.unwrap_or_else(|| self.literal(sort))
    }

    /// A cell of an array, if they hold this sort.
    fn read(&mut self, sort: Sort, depth: u32) -> Option<Term> {
        let array = self.terms.sort(*self.leaves.first()?);
        let (index, _) = self.terms.array_parts(array).filter(|parts| parts.1 == sort)?;
        let array = self.term(array, depth);
        let index = self.term(index, depth.saturating_sub(1));
        Some(self.terms.select(array, index))
    }

    fn any_application(&mut self, sort: Sort, depth: u32) -> Option<Term> {
        let mut choices = Vec::new();
        for word in self.words.clone() {
            let name = usize::from(self.terms.sequence_element(word).is_some());
            for op in self.operators.clone() {
                if !op.names()[name].is_empty() && self.sort_of(op.signature().1, word) == sort {
                    choices.push((op, word));
                }
            }
        }
        let (op, word) = self.dice.try_pick(&choices)?;
        Some(self.application(op, word, depth))
    }

    fn sort_of(&mut self, operand: Operand, word: Sort) -> Sort {
        match operand {
            Operand::Word => word,
            Operand::Element => self.terms.sequence_element(word).unwrap_or(word),
            Operand::Regex => self.sort(SortKind::Regex),
            Operand::Int => Sort::INT,
            Operand::Bool => Sort::BOOL,
        }
    }

    /// `op` on words of this sort, with indices of its own. `depth` must be at least 1.
    pub(super) fn application(&mut self, op: StringOp, word: Sort, depth: u32) -> Term {
        let op = match op {
            StringOp::RePower(_) => StringOp::RePower(self.dice.below(4) as u32),
            StringOp::ReLoop(..) => StringOp::ReLoop(self.dice.below(3) as u32, self.dice.below(5) as u32),
            other => other,
        };
        let (operands, result) = op.signature();
        let count = operands.len() + usize::from(op.is_variadic() && self.dice.one_in(3));
        let mut args = Vec::new();
        for &operand in operands.iter().cycle().take(count) {
            let sort = self.sort_of(operand, word);
            args.push(match (op, operand, result) {
                // Solvers want the strings of a regular expression as literals, and a range's as characters.
                (StringOp::ReRange, ..) => self.letter(word),
                (StringOp::Power, Operand::Int, _) => {
                    self.terms.literal(sort, &Value::Int(self.dice.pick(&[2, 0, 1, 5, -1]).into()))
                }
                (_, Operand::Word, Operand::Regex) => self.literal(word),
                _ => self.term(sort, depth - 1),
            });
        }
        let is_sequence = self.terms.sequence_element(word).is_some();
        self.terms.make(if is_sequence { Op::Sequence(op) } else { Op::String(op) }, &args)
    }
}
