//! Scripts whose answers are known by construction, against the reference.
#![no_main]

libfuzzer_sys::fuzz_target!(
    init: caext_fuzz::restart_with_defaults(),
    |input: caext_fuzz::Input<{ caext_fuzz::PINNED }>| input.check(caext_oracles::pinned)
);
