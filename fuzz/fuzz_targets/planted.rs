//! Scripts that are made to fit a model, against the reference.
#![no_main]

use caext_fuzz::{Input, PLAIN};

libfuzzer_sys::fuzz_target!(|input: Input<PLAIN>| input.check(caext_oracles::planted));
