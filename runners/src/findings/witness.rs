//! A witness is a script that shows a fault, with the options that the solver needs to show it. Bugs are
//! told apart by how solvers do on their witnesses.

use serde::{Deserialize, Serialize};

use crate::base::{Answer, Evidence, Kind, Needs, digest};
use crate::judge::Truth;
use crate::script::TestCase;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Witness {
    /// A digest of the script's commands, the kind, the query and the options.
    pub key: String,
    pub kind: Kind,
    /// The query that shows the fault, from 1.
    pub query: usize,
    /// The right answer. For a change that nobody can judge, it is the earlier build's.
    pub expected: Option<Answer>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub evidence: Option<Evidence>,
    pub options: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub needs: Option<Needs>,
    pub is_reduced: bool,
    /// Where the original came from.
    pub benchmark: String,
    /// The command that shows the fault, with the script in `reduced.smt2`.
    pub command: String,
    /// How long the solver took.
    pub seconds: f64,
    /// The ledger keeps it in a file of its own.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub script: String,
}

impl Witness {
    /// The witness with its `key` made from its other fields.
    pub(crate) fn with_key(self) -> Self {
        let commands =
            TestCase::new(self.script.clone()).map_or(self.script.clone(), |case| case.commands().join("\n"));
        let key = digest(format!("{commands}\n{}\n{}\n{:?}", self.kind, self.query, self.options).as_bytes())
            [..16]
            .into();
        Self { key, ..self }
    }

    /// An answer whose evidence is not recorded counts for no more than a file's `:status`.
    pub(crate) fn truth(&self) -> Option<Truth> {
        Some(Truth { status: self.expected?.status()?, evidence: self.evidence.unwrap_or(Evidence::Status) })
    }

    /// The smallest rank makes the best example.
    pub(crate) fn rank(&self) -> (bool, usize, usize, &str) {
        (!self.is_reduced, self.options.len(), self.script.len(), &self.key)
    }
}

/// The witnesses of one fault. Reduction may slip from one bug to another, so the original counts too.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Witnesses {
    pub format: u32,
    pub reduced: Witness,
    /// Left out if it is the same script, or a large one.
    pub original: Option<Witness>,
}

impl Witnesses {
    const LARGEST_ORIGINAL: usize = 64 << 10;

    pub(crate) fn new(reduced: Witness, original: Option<Witness>) -> Self {
        let reduced = reduced.with_key();
        let original = original.filter(|original| original.script.len() <= Self::LARGEST_ORIGINAL);
        let original = original.map(Witness::with_key).filter(|original| original.key != reduced.key);
        Self { format: crate::base::FORMAT, reduced, original }
    }

    pub fn iter(&self) -> impl Iterator<Item = &Witness> {
        [&self.reduced].into_iter().chain(&self.original)
    }

    /// The script that the fault was first seen on.
    pub fn source(&self) -> &Witness {
        self.original.as_ref().unwrap_or(&self.reduced)
    }
}
