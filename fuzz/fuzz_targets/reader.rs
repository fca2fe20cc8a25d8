//! The reader and the command loop, on raw bytes.
#![no_main]

use caext_fuzz::{Input, TEXT};

libfuzzer_sys::fuzz_target!(|input: Input<TEXT>| input.check(caext_oracles::reader));
