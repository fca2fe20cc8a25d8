//! Rewriting and bit-blasting against the evaluator.
#![no_main]

caext_fuzz::guided_target!(caext_fuzz::OVERFLOW, caext_oracles::rewrites);
