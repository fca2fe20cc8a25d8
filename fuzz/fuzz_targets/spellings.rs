//! Every spelling of a script means the same.
#![no_main]

caext_fuzz::guided_target!(caext_fuzz::INCREMENTAL, caext_oracles::spellings);
