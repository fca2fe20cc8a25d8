//! What `--focus` asks of every formula: operators, features and commands.

use caext_generators::random::Features;
use caext_generators::{Census, needs, pinned};
use caext_smtlib::Script;

use crate::base::{Result, refuse};
use crate::script::Probe;
use crate::solvers::Solver;

/// The name under which malformed scripts are counted.
pub(super) const MALFORMED: &str = "malformed";
/// Commands that pinned scripts have.
const COMMANDS: [&str; 5] = ["push", "pop", "check-sat-assuming", "reset-assertions", "reset"];
/// Commands that a further run adds to any script.
const REQUESTS: [(&str, Probe); 4] = [
    ("get-value", Probe::Values),
    ("get-unsat-core", Probe::Core),
    ("get-unsat-assumptions", Probe::Assumptions),
    ("get-interpolant", Probe::Interpolants),
];
/// Features that say how a script is drawn, and do not show in it.
const STYLES: Features = Features::WORDS.union(Features::PROGRAMS).union(Features::LONG_SESSIONS);

#[derive(Clone, Debug)]
pub struct Focus {
    pub(super) operators: Vec<String>,
    pub(super) features: Features,
    commands: Vec<&'static str>,
    pub(super) probes: Vec<Probe>,
    pub(super) is_malformed: bool,
}

impl Focus {
    pub fn on(names: &[String]) -> Result<Self> {
        let operators = Vec::from_iter(pinned::operators().into_iter().map(|(name, _)| name));
        let features = Features::all().names();
        let commands = Vec::from_iter(COMMANDS.into_iter().chain(REQUESTS.map(|(name, _)| name)));
        let is_known = |name: &&String| {
            operators.iter().chain(&commands).any(|own| own == name)
                || features.contains(name)
                || *name == MALFORMED
        };
        if let Some(name) = names.iter().find(|name| !is_known(name)) {
            refuse!(
                "`--focus {name}` names nothing; the operators are {}; the features are {} {MALFORMED}; the commands are {}",
                operators.join(" "),
                features.join(" "),
                commands.join(" ")
            );
        }
        let has = |name: &str| names.iter().any(|own| own == name);
        let mut commands = Vec::from_iter(COMMANDS.into_iter().filter(|name| has(name)));
        commands.extend(has("get-unsat-assumptions").then_some("check-sat-assuming"));
        Ok(Self {
            operators: operators.into_iter().filter(|name| has(name)).map(String::from).collect(),
            features: Features::named(names),
            commands,
            probes: REQUESTS.into_iter().filter(|(name, _)| has(name)).map(|(_, probe)| probe).collect(),
            is_malformed: has(MALFORMED),
        })
    }

    /// Whether only pinned scripts are sure to meet it.
    pub(super) fn needs_pinned(&self) -> bool {
        !self.operators.is_empty() || !self.commands.is_empty()
    }

    /// Whether any script meets it.
    pub(super) fn takes_any(&self) -> bool {
        !self.needs_pinned() && self.features.is_empty() && !self.is_malformed
    }

    pub(super) fn is_met_by(&self, script: &Script) -> bool {
        let census = Census::of(script);
        self.operators.iter().all(|name| census.operators.contains(&name[..]))
            && self.commands.iter().all(|name| census.commands.contains(name))
            && needs(script).contains(self.features - STYLES)
    }

    /// A solver that cannot be asked about a part of the focus would pass without a test of it.
    pub(super) fn check(&self, solver: &Solver, without: Features) -> Result<()> {
        let operators = pinned::Focus::on(&self.operators).unwrap_or_default();
        let beyond = |features: Features| {
            let commands = self.commands.iter().filter(|_| !features.contains(Features::INCREMENTAL));
            let names = operators.beyond(features).into_iter().chain(commands.copied()).map(String::from);
            names.chain((self.features - features).names()).next()
        };
        let request =
            REQUESTS.into_iter().find(|(_, probe)| self.probes.contains(probe) && !solver.takes(*probe));
        if let Some(name) = beyond(solver.features).or(request.map(|(name, _)| name.into())) {
            refuse!(
                "`--focus {name}` needs features that {} refuses, or that its adapter lacks",
                solver.name
            );
        } else if let Some(name) = beyond(solver.features - without) {
            refuse!("`--focus {name}` needs features that `--without` leaves out");
        }
        Ok(())
    }
}
