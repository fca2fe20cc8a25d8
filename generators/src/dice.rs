//! Choices drawn from bytes, which come from libFuzzer or from a seed.

use arbitrary::Unstructured;
use rand::{RngCore, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// The bytes in a block; see [`Dice::next_block`].
pub const BLOCK: usize = 64;

/// Enough bytes for one script, the same on every platform for one seed and number.
pub fn entropy(seed: u64, number: u64) -> Vec<u8> {
    let (mut stream, mut bytes) = (ChaCha8Rng::seed_from_u64(seed), vec![0; 4096]);
    stream.set_stream(number);
    stream.fill_bytes(&mut bytes);
    bytes
}

/// Never fails: once the bytes run out, every choice is the first, which generators make the simplest.
pub struct Dice<'a> {
    bytes: Unstructured<'a>,
    total: usize,
    block: usize,
}

impl<'a> Dice<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes: Unstructured::new(bytes), total: bytes.len(), block: 1 }
    }

    /// Dice for bytes that a fuzzer changes, which heed [`Dice::next_block`].
    pub fn in_blocks(bytes: &'a [u8]) -> Self {
        Self { block: BLOCK, ..Self::new(bytes) }
    }

    /// Skips to the start of a block. A generator does so before each part of a script, so that a part which
    /// takes a few bytes more or less leaves the later parts their bytes.
    pub fn next_block(&mut self) {
        let used = self.used();
        let skipped = (used.next_multiple_of(self.block) - used).min(self.bytes.len());
        _ = self.bytes.bytes(skipped);
    }

    /// How many bytes have been drawn.
    pub fn used(&self) -> usize {
        self.total - self.bytes.len()
    }

    /// A number below `bound`, or 0.
    pub fn below(&mut self, bound: usize) -> usize {
        let last = u32::try_from(bound.saturating_sub(1)).unwrap_or(u32::MAX);
        self.bytes.int_in_range(0..=last).unwrap_or(0) as usize
    }

    pub fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) + 1 == odds
    }

    /// One of `items`, which must not be empty.
    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    pub fn try_pick<T: Copy>(&mut self, items: &[T]) -> Option<T> {
        (!items.is_empty()).then(|| self.pick(items))
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        (1..items.len()).for_each(|last| items.swap(last, last - self.below(last + 1)));
    }
}
