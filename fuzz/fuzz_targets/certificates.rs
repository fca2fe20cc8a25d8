//! The certificate checker, on damaged certificates.
#![no_main]

caext_fuzz::guided_target!(caext_fuzz::PLAIN, caext_oracles::certificates);
