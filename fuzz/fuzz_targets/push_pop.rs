//! Incremental solving against solving anew.
#![no_main]

caext_fuzz::guided_target!(caext_fuzz::INCREMENTAL, caext_oracles::incremental);
