//! The vocabulary of results, as it is spelled in run folders.

use std::fmt;

use caext_smtlib::Status;
use serde::{Deserialize, Serialize};

/// An enum whose variants are printed and stored as the given words.
macro_rules! spelled_enum {
    ($(#[$doc:meta])* $name:ident { $($(#[$variant_doc:meta])* $variant:ident $word:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
        pub enum $name {
            $($(#[$variant_doc])* #[serde(rename = $word)] $variant,)*
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(match self {
                    $(Self::$variant => $word,)*
                })
            }
        }
    };
}

spelled_enum! {
    /// What came of asking a solver.
    Answer {
        Sat "sat",
        Unsat "unsat",
        Unknown "unknown",
        Timeout "timeout",
        Memout "memout",
        /// The solver said that the input is outside what it supports.
        Unsupported "unsupported",
        Error "error",
        Crash "crash",
    }
}

spelled_enum! {
    Verdict {
        Correct "correct",
        Wrong "wrong",
        /// Another solver says the opposite, and nothing shows who is right.
        Disputed "disputed",
        /// Nothing confirms or contradicts the answer.
        Unjudged "unjudged",
        Unsolved "unsolved",
    }
}

spelled_enum! {
    /// What the evaluator makes of a solver's model.
    ModelCheck {
        Valid "valid",
        /// The evaluator cannot tell, but a certificate shows that it is valid.
        Certified "certified",
        Invalid "invalid",
        Undecided "undecided",
        None "none",
    }
}

spelled_enum! {
    /// Why an answer is taken to be the right one, strongest first.
    Evidence {
        Model "model",
        Enumeration "enumeration",
        Certificate "certificate",
        CertifiedModel "certified-model",
        Construction "construction",
        Reference "reference",
        Encoding "encoding",
        Status "status",
    }
}

spelled_enum! {
    /// What kind of fault a finding is.
    Kind {
        WrongSat "wrong-sat",
        WrongUnsat "wrong-unsat",
        InvalidModel "invalid-model",
        Crash "crash",
        Disagreement "disagreement",
        WrongValue "wrong-value",
        WrongCore "wrong-core",
        WrongInterpolant "wrong-interpolant",
    }
}

spelled_enum! {
    /// What it takes to show a fault. Solvers' teams rank a bug the higher, the less it needs.
    Needs {
        NoOption "no option",
        OrdinaryOption "ordinary option",
        ExpertOption "expert option",
    }
}

spelled_enum! {
    /// What a bug is beside the record, the worst first.
    State {
        /// The earlier solver gets it right, or it was fixed and is back.
        Regression "regression",
        New "new",
        Known "known",
        /// Tonight's solver gets every stored witness right.
        Fixed "fixed",
        /// It is on record, and this run neither shows it nor rules it out.
        Unseen "not seen",
    }
}

impl Kind {
    /// Whether it is about something that a solver says only when it is asked.
    pub fn needs_probe(self) -> bool {
        matches!(self, Self::WrongValue | Self::WrongCore | Self::WrongInterpolant)
    }

    /// The lower, the worse. A wrong `unsat` proves what is false, and nobody sees it.
    pub fn severity(self) -> usize {
        match self {
            Self::WrongUnsat => 0,
            Self::WrongSat => 1,
            Self::Disagreement => 2,
            Self::InvalidModel => 3,
            Self::WrongCore | Self::WrongValue | Self::WrongInterpolant => 4,
            Self::Crash => 5,
        }
    }
}

/// Whether a solver may go by this name, which becomes part of files' names and of lists.
pub fn is_name(name: &str) -> bool {
    let is_plain = name.chars().all(|c| c.is_alphanumeric() || "-_.+@".contains(c));
    is_plain && !name.is_empty() && !name.starts_with('.')
}

/// A number with its noun, as in `2 findings`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

impl Answer {
    pub fn status(self) -> Option<Status> {
        match self {
            Self::Sat => Some(Status::Sat),
            Self::Unsat => Some(Status::Unsat),
            _ => None,
        }
    }
}

impl Verdict {
    /// Whether there is an answer, and nothing shows that it is right or wrong.
    pub fn lacks_evidence(self) -> bool {
        matches!(self, Self::Disputed | Self::Unjudged)
    }
}

impl From<Status> for Answer {
    fn from(status: Status) -> Self {
        if status == Status::Sat { Self::Sat } else { Self::Unsat }
    }
}

impl Evidence {
    /// The evidence in a sentence.
    pub fn explanation(self) -> &'static str {
        match self {
            Self::Model => {
                "A model makes every assertion true, by an evaluator that shares no code with any solver."
            }
            Self::Enumeration => "Every assignment was tried, and none satisfies the assertions.",
            Self::Certificate => "A certificate of unsatisfiability was checked against the formula.",
            Self::CertifiedModel => "A checked certificate shows that no assertion is false under a model.",
            Self::Construction => "The formula was built to have this answer.",
            Self::Reference => "The reference solver refutes the formula.",
            Self::Encoding => "This is the answer on an equivalent encoding of the formula.",
            Self::Status => "The file's own `:status` says so; nothing stronger is known.",
        }
    }
}
