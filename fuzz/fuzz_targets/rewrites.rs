//! Rewriting and bit-blasting against the evaluator.
#![no_main]

use caext_fuzz::{Input, OVERFLOW, mutate};

libfuzzer_sys::fuzz_target!(|input: Input<OVERFLOW>| input.check(caext_oracles::rewrites));
libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, most: usize, seed: u32| {
    mutate(OVERFLOW, data, size, most, seed)
});
