//! End-to-end tests of the `caext` command. Those that need real solvers, Slurm or a browser are
//! ignored unless asked for; `.ci/run` asks for them.

mod adapters;
mod bisect;
mod campaigns;
mod commands;
mod common;
mod corpus;
mod durability;
mod gate;
mod hints;
mod judging;
mod ledger;
mod limits;
mod lost_answers;
mod misbehaviour;
mod misread;
mod nightly;
mod one_judge;
mod page;
mod probes;
mod query_limits;
mod real;
mod real_floats;
mod real_strings;
mod record;
mod reduce;
mod solve;
mod stand_ins;
mod strings;
mod tutorial;
