//! Scripts that are made to fit a model, against the reference.
#![no_main]

caext_fuzz::guided_target!(caext_fuzz::PLAIN, caext_oracles::planted);
