//! Printing a script and reading it again.
#![no_main]

use caext_fuzz::{INCREMENTAL, Input, mutate};

libfuzzer_sys::fuzz_target!(|input: Input<INCREMENTAL>| input.check(caext_oracles::round_trip));
libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, most: usize, seed: u32| {
    mutate(INCREMENTAL, data, size, most, seed)
});
