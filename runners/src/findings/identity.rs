//! What a finding is, and its id. Users store ids, so one that changes lives on among `former_ids`.

use serde::{Deserialize, Serialize};

use crate::base::{Answer, Evidence, Kind, Needs, digest};
use crate::findings::Witness;

/// The party that is blamed when a file's own status is wrong.
pub const STATUS: &str = ":status";
/// What stands for the solver of a disagreement, which blames no one.
pub const NOBODY: &str = ":nobody";

/// The contents of `finding.json`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Finding {
    pub format: u32,
    /// The same in every run for one solver, kind and shape, whatever the solver's version.
    pub id: String,
    pub solver: String,
    /// For a disagreement between two builds of one solver, that solver.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub changed_in: Option<String>,
    pub version: String,
    pub kind: Kind,
    /// The traits of the reduced formula or the site of a crash; failing those, the options that it needs.
    pub shape: String,
    /// Where the original came from.
    pub benchmark: String,
    /// The query of `reduced.smt2` that shows the fault, from 1.
    pub query: usize,
    pub answer: Answer,
    pub expected: Option<Answer>,
    pub evidence: Option<Evidence>,
    pub command: String,
    /// The varied options without which the fault does not show.
    pub options: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub needs: Option<Needs>,
    pub reduced_bytes: usize,
    /// Whether a model or a core is wrong by the solver's own word, and not by the evaluator.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_admitted: bool,
    /// The ids that earlier releases give this fault, where they differ.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub former_ids: Vec<String>,
    /// Whether the run that is under way has seen the earlier solver do better. The gate decides what it is.
    #[serde(skip)]
    pub is_set_apart: bool,
}

/// `line` is the name that follows a solver from release to release.
pub(super) fn id_of(line: &str, kind: Kind, shape: &str) -> String {
    let key = [line, &kind.to_string(), shape].join("\n");
    format!("{line}-{kind}-{}", &digest(key.as_bytes())[..8])
}

/// What went wrong, to follow the name of the solver.
pub fn summary_of(kind: Kind, solver: &str) -> &'static str {
    match kind {
        Kind::WrongSat => "says sat on an unsatisfiable formula",
        Kind::WrongUnsat => "says unsat on a satisfiable formula",
        Kind::InvalidModel => "gives a model that does not satisfy the formula",
        Kind::WrongValue => "gives a value that contradicts its own model",
        Kind::WrongCore => "gives a wrong unsat core",
        Kind::WrongInterpolant => "gives a wrong interpolant",
        Kind::Crash => "crashes",
        Kind::Disagreement if solver == NOBODY => "is blamed, but one solver says sat and another unsat",
        Kind::Disagreement => "contradicts its earlier build, and nothing shows which is right",
    }
}

impl Finding {
    /// What shows that it is a fault. `evidence` is only that for the right answer.
    pub fn grounds(&self) -> String {
        match (self.kind, self.evidence) {
            (Kind::Crash, _) => "crash".into(),
            _ if self.is_admitted => "own check".into(),
            (kind, _) if kind == Kind::InvalidModel || kind.needs_probe() => "evaluator".into(),
            (_, evidence) => evidence.map_or("none".into(), |evidence| evidence.to_string()),
        }
    }

    /// What went wrong, in a few words.
    pub fn summary(&self) -> &'static str {
        summary_of(self.kind, self.subject())
    }

    /// The name of the solver that it is about, if it is about one.
    pub fn subject(&self) -> &str {
        self.changed_in.as_ref().unwrap_or(&self.solver)
    }

    /// Gives a regression an id of its own, so that it is not folded into an old bug of its shape.
    pub(super) fn set_apart(&mut self, line: &str, earlier_build: &str) {
        let id = id_of(line, self.kind, &format!("{}\nright in {earlier_build}", self.shape));
        self.former_ids.push(std::mem::replace(&mut self.id, id));
        self.is_set_apart = true;
    }

    /// Its reduced script as a witness, as yet without a key.
    pub(crate) fn witness(&self, script: String) -> Witness {
        Witness {
            key: String::new(),
            kind: self.kind,
            query: self.query,
            expected: self.expected,
            evidence: self.evidence,
            options: self.options.clone(),
            needs: self.needs,
            is_reduced: true,
            benchmark: self.benchmark.clone(),
            command: self.command.clone(),
            seconds: 0.0,
            script,
        }
    }
}
