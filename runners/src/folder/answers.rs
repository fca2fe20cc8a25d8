//! How many queries a solver answered, and what is known of its answers.

use serde::{Deserialize, Serialize};

use crate::base::{Answer, Evidence, Verdict};

/// Counts of one solver's queries.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Answers {
    pub queries: u64,
    /// Those with `sat` or `unsat`.
    pub answered: u64,
    pub crashes: u64,
    /// The answers without evidence either way.
    pub unjudged: u64,
    /// The answers that are judged by the file's `:status` alone.
    pub by_status: u64,
}

impl Answers {
    pub fn count(&mut self, answer: Answer, verdict: Verdict, evidence: Option<Evidence>) {
        let is_judged = matches!(verdict, Verdict::Correct | Verdict::Wrong);
        self.add(Self {
            queries: 1,
            answered: answer.status().is_some().into(),
            crashes: (answer == Answer::Crash).into(),
            unjudged: verdict.lacks_evidence().into(),
            by_status: (is_judged && evidence == Some(Evidence::Status)).into(),
        });
    }

    pub fn add(&mut self, other: Self) {
        self.queries += other.queries;
        self.answered += other.answered;
        self.crashes += other.crashes;
        self.unjudged += other.unjudged;
        self.by_status += other.by_status;
    }

    pub fn sum(all: impl IntoIterator<Item = Self>) -> Self {
        let mut sum = Self::default();
        all.into_iter().for_each(|answers| sum.add(answers));
        sum
    }

    /// The answers with evidence of caext's own.
    pub fn judged(self) -> u64 {
        self.answered.saturating_sub(self.unjudged + self.by_status)
    }
}

/// The counts of every solver on one set. A campaign is one set.
pub struct SetAnswers {
    pub name: String,
    pub by_solver: Vec<Answers>,
    /// How many of its files no solver was asked about.
    pub not_run: u64,
}
