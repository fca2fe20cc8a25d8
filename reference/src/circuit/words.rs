//! Arithmetic on words of literals, least significant bit first.

use caext_smtlib::BigUint;

use super::{Circuit, Lit};
use crate::base::Step;

pub(crate) type Word = Vec<Lit>;

impl Circuit {
    pub fn constant(width: u32, number: &BigUint) -> Word {
        (0..width).map(|bit| Lit::from_bool(number.bit(bit.into()))).collect()
    }

    pub fn zip(&mut self, a: &[Lit], b: &[Lit], gate: fn(&mut Self, Lit, Lit) -> Lit) -> Word {
        a.iter().zip(b).map(|(&a, &b)| gate(self, a, b)).collect()
    }

    pub fn choose(&mut self, condition: Lit, then: &[Lit], otherwise: &[Lit]) -> Word {
        then.iter().zip(otherwise).map(|(&t, &e)| self.ite(condition, t, e)).collect()
    }

    /// `a + b + carry`, and the carry out.
    pub fn add(&mut self, a: &[Lit], b: impl IntoIterator<Item = Lit>, mut carry: Lit) -> (Word, Lit) {
        let mut sum = Word::with_capacity(a.len());
        for (&a, b) in a.iter().zip(b) {
            let half = self.xor(a, b);
            sum.push(self.xor(half, carry));
            carry = self.majority([a, b, carry]);
        }
        (sum, carry)
    }

    /// `a - b`, and whether `a >= b`.
    pub fn subtract(&mut self, a: &[Lit], b: &[Lit]) -> (Word, Lit) {
        self.add(a, b.iter().map(|&lit| !lit), Lit::TRUE)
    }

    pub fn less(&mut self, a: &[Lit], b: &[Lit]) -> Lit {
        a.iter().zip(b).fold(Lit::FALSE, |less, (&a, &b)| self.majority([!a, b, less]))
    }

    pub fn signed_less(&mut self, a: &[Lit], b: &[Lit]) -> Lit {
        let top = a.len() - 1;
        let below = self.less(&a[..top], &b[..top]);
        self.majority([a[top], !b[top], below])
    }

    pub fn multiply(&mut self, a: &[Lit], b: &[Lit]) -> Step<Word> {
        let zeros = |word: &[Lit]| word.iter().filter(|&&lit| lit == Lit::FALSE).count();
        let is_constant = |word: &[Lit]| word.iter().all(|lit| lit.as_bool().is_some());
        let rank = |word| (is_constant(word), zeros(word), word);
        let (a, b) = if rank(a) > rank(b) { (b, a) } else { (a, b) };
        let mut product = vec![Lit::FALSE; a.len()];
        let mut shift = 0;
        while shift < b.len() {
            // A run of ones is one subtraction and one addition.
            let run = b[shift..].iter().take_while(|&&lit| lit == Lit::TRUE).count();
            if run > 2 {
                let lower = self.subtract(&product[shift..], a).0;
                product.splice(shift.., lower);
                shift += run;
                self.add_row(&mut product[shift..], a, Lit::TRUE)?;
            } else {
                self.add_row(&mut product[shift..], a, b[shift])?;
                shift += 1;
            }
        }
        Ok(product)
    }

    fn add_row(&mut self, sum: &mut [Lit], row: &[Lit], factor: Lit) -> Step<()> {
        if factor != Lit::FALSE {
            self.check()?;
            let row: Word = row[..sum.len()].iter().map(|&lit| self.and(lit, factor)).collect();
            let (total, _) = self.add(sum, row, Lit::FALSE);
            sum.copy_from_slice(&total);
        }
        Ok(())
    }

    /// Quotient and remainder by long division. Dividing by zero gives all ones and `a`.
    pub fn divide(&mut self, a: &[Lit], b: &[Lit]) -> Step<(Word, Word)> {
        let mut too_wide = vec![Lit::FALSE; b.len() + 1];
        for bit in (0..b.len()).rev() {
            too_wide[bit] = self.or(too_wide[bit + 1], b[bit]);
        }
        let (mut quotient, mut remainder) = (a.to_vec(), Word::new());
        for bit in (0..a.len()).rev() {
            self.check()?;
            remainder.insert(0, a[bit]);
            let (difference, fits) = self.subtract(&remainder, b);
            quotient[bit] = self.and(fits, !too_wide[remainder.len()]);
            remainder = self.choose(quotient[bit], &difference, &remainder);
        }
        Ok((quotient, remainder))
    }

    /// Shifts toward the low end, filling with `fill`.
    pub fn shift_right(&mut self, word: &[Lit], amount: &[Lit], fill: Lit) -> Step<Word> {
        let stages = word.len().next_power_of_two().ilog2() as usize;
        let mut word = word.to_vec();
        for (stage, &bit) in amount[..stages].iter().enumerate() {
            self.check()?;
            let moved: Word =
                (0..word.len()).map(|at| word.get(at + (1 << stage)).copied().unwrap_or(fill)).collect();
            word = self.choose(bit, &moved, &word);
        }
        let past = self.any(amount[stages..].iter().copied());
        Ok(word.into_iter().map(|lit| self.ite(past, fill, lit)).collect())
    }

    /// Whether the unsigned product needs more bits than the operands have.
    pub fn product_overflows(&mut self, a: &[Lit], b: &[Lit]) -> Step<Lit> {
        // Unless two bits alone overflow, the product fits in one more bit.
        let (mut high, mut causes) = (Lit::FALSE, Vec::new());
        for (&a, &b) in a[1..].iter().zip(b.iter().rev()) {
            high = self.or(high, b);
            causes.push(self.and(a, high));
        }
        let widen = |word: &[Lit]| [word, &[Lit::FALSE]].concat();
        causes.push(self.multiply(&widen(a), &widen(b))?[a.len()]);
        Ok(self.any(causes))
    }

    pub fn signed_product_overflows(&mut self, a: &[Lit], b: &[Lit]) -> Step<Lit> {
        let top = a.len() - 1;
        let widen = |word: &[Lit]| [word, &vec![word[top]; word.len()]].concat();
        let product = self.multiply(&widen(a), &widen(b))?;
        Ok(!self.equal(&product, &widen(&product[..=top])))
    }
}
