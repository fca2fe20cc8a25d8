//! Why an answer was not judged, as far as the rows of its query tell.

use caext_runners::base::{Answer, ModelCheck, Verdict};
use caext_runners::folder::Row;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Doubt {
    /// The solver ran with an option that changes what formulas mean.
    OtherQuestion,
    UndecidedModel,
    InvalidModel,
    NoModel,
    /// The model is valid if the recursive definitions have a solution.
    Recursion,
    /// It is an `unsat`, to which the reference gave this answer.
    Unconfirmed(Option<Answer>),
}

impl Doubt {
    /// The doubt about `row`, if there is one. `reference` is the reference's row of the same query.
    pub fn about(row: &Row, reference: Option<&Row>) -> Option<Self> {
        if !row.verdict.lacks_evidence() {
            return None;
        }
        let is_exempt = row.expected.is_some() || row.detail.contains("changes what formulas mean");
        Some(match (row.answer, row.model) {
            _ if is_exempt && row.verdict == Verdict::Unjudged => Self::OtherQuestion,
            (Answer::Unsat, _) => Self::Unconfirmed(reference.map(|reference| reference.answer)),
            (_, ModelCheck::Undecided) => Self::UndecidedModel,
            (_, ModelCheck::Invalid) => Self::InvalidModel,
            (_, ModelCheck::None) => Self::NoModel,
            (_, ModelCheck::Valid | ModelCheck::Certified) => Self::Recursion,
        })
    }

    pub fn sentence(self) -> String {
        match self {
            Self::OtherQuestion => "The solver ran with an option that changes what formulas mean.".into(),
            Self::UndecidedModel => "It said sat, and its model could not be checked.".into(),
            Self::InvalidModel => "It said sat with an invalid model, and no solver gave a valid one.".into(),
            Self::NoModel => "It said sat, and gave no model to check.".into(),
            Self::Recursion => {
                "It said sat, and its model holds only if the recursive definitions have a solution.".into()
            }
            Self::Unconfirmed(reference) => {
                let outcome = match reference {
                    Some(Answer::Timeout) => "ran out of time",
                    Some(Answer::Memout) => "ran out of memory",
                    Some(Answer::Unknown) => {
                        "said unknown: the formula needs a theory that it lacks or cannot always decide"
                    }
                    Some(Answer::Unsupported) => "does not support the formula",
                    Some(Answer::Error) => "gave an error",
                    _ => "did not confirm that",
                };
                format!("It said unsat, and the reference {outcome}.")
            }
        }
    }
}
