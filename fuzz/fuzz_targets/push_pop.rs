//! Incremental solving against solving anew.
#![no_main]

use caext_fuzz::{INCREMENTAL, Input, mutate};

libfuzzer_sys::fuzz_target!(|input: Input<INCREMENTAL>| input.check(caext_oracles::incremental));
libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, most: usize, seed: u32| {
    mutate(INCREMENTAL, data, size, most, seed)
});
