//! The three engines and the plain calculus against each other.
#![no_main]

use caext_fuzz::{Input, PLAIN};

libfuzzer_sys::fuzz_target!(|input: Input<PLAIN>| input.check(caext_oracles::engines));
