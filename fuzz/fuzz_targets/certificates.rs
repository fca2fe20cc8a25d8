//! The certificate checker, on damaged certificates.
#![no_main]

use caext_fuzz::{Input, PLAIN};

libfuzzer_sys::fuzz_target!(|input: Input<PLAIN>| input.check(caext_oracles::certificates));
