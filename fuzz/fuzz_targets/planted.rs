//! Scripts that are made to fit a model, against the reference.
#![no_main]

use caext_fuzz::{Input, PLAIN, mutate};

libfuzzer_sys::fuzz_target!(|input: Input<PLAIN>| input.check(caext_oracles::planted));
libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, most: usize, seed: u32| {
    mutate(PLAIN, data, size, most, seed)
});
