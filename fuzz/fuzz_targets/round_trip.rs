//! Printing a script and reading it again.
#![no_main]

caext_fuzz::guided_target!(caext_fuzz::INCREMENTAL, caext_oracles::round_trip);
