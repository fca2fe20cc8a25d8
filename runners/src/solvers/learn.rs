//! Writes down as an adapter what trying a solver has shown.

use std::sync::Arc;

use super::adapters::{self, Adapter, Input, Interface, Models};
use super::{Runner, Solver, Start};
use crate::base::{Answer, Result, refuse};
use crate::process::Limits;
use crate::script::TestCase;

const LIMITS: Limits = Limits::new(10.0, 8 << 30);

/// The adapter of this very build. One that has an adapter already starts from that.
pub fn learn(mut solver: Solver, announce: &dyn Fn(&str)) -> Result<Adapter> {
    if solver.adapter.is_unknown() {
        solver = with_interface(solver)?;
    }
    solver.try_features(announce)?;
    let mut runner = Runner::new(solver);
    let reply = runner.ask(&TestCase::tiny(), LIMITS, Start::Fresh)?.swap_remove(0);
    if reply.answer != Answer::Sat {
        refuse!(
            "{} gives `{}` on a trivial script, so nothing can be learnt: {}",
            runner.solver.name,
            reply.answer,
            reply.detail
        );
    }
    runner.find_incremental_flag(LIMITS)?;
    let solver = runner.solver;

    let written = solver.spec.adapter.as_ref().map(|file| file.read()).transpose()?;
    let mut adapter = written
        .or_else(|| adapters::as_written(&solver.adapter.name))
        .unwrap_or_else(Adapter::of_unknown_solver);
    adapter.name = solver.spec.family().into();
    adapter.has = solver.features;
    adapter.may_have = caext_generators::random::Features::empty();
    match &mut adapter.package {
        Some(package) if solver.is_driven => package.flags = solver.interface.flags,
        _ => {
            adapter.command =
                Interface { signal_exit: adapter.command.signal_exit.take(), ..solver.interface };
            if solver.spec.is_own_build() {
                let program =
                    std::path::absolute(&solver.words[0]).unwrap_or_else(|_| solver.words[0].clone().into());
                adapter.program = program.to_string_lossy().into();
                let arguments =
                    solver.words[1..].iter().map(|word| shell_words::quote(&anchored(word)).into_owned());
                adapter.command.flags.splice(..0, arguments);
            }
        }
    }
    if reply.model.is_none() {
        adapter.command.models = Models::Never;
    }
    Ok(adapter)
}

/// An argument that names a file, such as a wrapper, must name it from any folder.
fn anchored(word: &str) -> String {
    let path = std::path::absolute(word).ok().filter(|path| path.is_file());
    path.map_or(word.into(), |path| path.to_string_lossy().into())
}

/// Finds out how a program that nothing is known of takes its input, and tells its version.
fn with_interface(mut solver: Solver) -> Result<Solver> {
    if solver.words.pop_if(|word| word == "{}").is_some() {
        solver.interface.input = Input::File;
    } else if solver.words.iter().any(|word| word.contains("{}")) {
        refuse!(
            "an adapter gives the file as the last argument; put `{{}}` last, or wrap the command in a script"
        );
    } else if Runner::new(solver.clone()).ask(&TestCase::tiny(), LIMITS, Start::Fresh)?[0].answer
        != Answer::Sat
    {
        let mut with_file = solver.clone();
        with_file.interface.input = Input::File;
        if Runner::new(with_file.clone()).works()? {
            solver = with_file;
        }
    }
    let mut flags = Vec::from_iter(adapters::all().filter_map(|adapter| adapter.command.version.clone()));
    flags.sort();
    flags.dedup();
    for flag in flags {
        solver.interface.version = Some(flag);
        if solver.ask_version(&|_| ())? != "unknown" {
            break;
        }
        solver.interface.version = None;
    }
    // What is remembered of the build must not be taken for that of the bare command.
    let mut adapter = Adapter::clone(&solver.adapter);
    adapter.command = solver.interface.clone();
    solver.adapter = Arc::new(adapter);
    Ok(solver)
}
