//! Rewriting and bit-blasting against the evaluator.
#![no_main]

use caext_fuzz::{Input, OVERFLOW};

libfuzzer_sys::fuzz_target!(|input: Input<OVERFLOW>| input.check(caext_oracles::rewrites));
