//! The main engine against the other engines, the plain calculus and the certificate checker.
#![no_main]

caext_fuzz::guided_target!(caext_fuzz::PLAIN, caext_oracles::two_engines);
