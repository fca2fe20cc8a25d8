//! Incremental solving against solving anew.
#![no_main]

use caext_fuzz::{INCREMENTAL, Input};

libfuzzer_sys::fuzz_target!(|input: Input<INCREMENTAL>| input.check(caext_oracles::incremental));
