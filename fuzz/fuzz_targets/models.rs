//! Reading and judging other solvers' models.
#![no_main]

use caext_fuzz::{Input, TEXT};

libfuzzer_sys::fuzz_target!(|input: Input<TEXT>| input.check(caext_oracles::models));
