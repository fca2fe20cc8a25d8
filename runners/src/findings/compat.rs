//! The ids that earlier releases gave to faults. Users have stored them, so each finding lists its own.

use caext_smtlib::{Op, Script, Sort};

use super::identity::id_of;
use crate::base::Answer;
use crate::findings::{Finding, shape};
use crate::judge::{Fault, Judgement, Panel, Party};
use crate::script::TestCase;

/// The first release of 0.1.0 spells a crash's site more coarsely, files a disagreement under the first solver
/// that says `sat`, and leaves a script of other theories in those theories. Arithmetic and datatypes were
/// among those. The second has the program's name in the site of a failed assertion. `scripts` are the original and the reduced one.
pub(super) fn former_ids(
    finding: &Finding,
    line: &str,
    fault: &Fault,
    panel: &Panel,
    judgement: &Judgement,
    scripts: [&TestCase; 2],
) -> Vec<String> {
    let first_sat = judgement.ids().find(|&solver| judgement.replies[solver].answer == Answer::Sat);
    let line = match (fault.party, first_sat) {
        (Party::Nobody, Some(solver)) => &panel.solver(solver).line,
        _ => line,
    };
    let shapes: Vec<String> = match &fault.crash {
        Some(crash) => {
            crash.former_sites.iter().map(|site| shape::of_crash(site, &finding.options)).collect()
        }
        None => {
            [finding.shape.clone()].into_iter().chain(scripts.into_iter().filter_map(as_foreign)).collect()
        }
    };
    let mut ids = Vec::new();
    for id in shapes.iter().map(|shape| id_of(line, fault.kind, shape)) {
        if id != finding.id && !ids.contains(&id) {
            ids.push(id);
        }
    }
    ids
}

/// The shape by a release that reads arithmetic, rounding, datatypes, lambdas and strings as opaque, if the
/// script is one of other theories to that release.
fn as_foreign(case: &TestCase) -> Option<String> {
    let names = shape::foreign(case);
    let is_foreign = names.iter().any(|name| name == "Real")
        || case.text.contains("(declare-datatype")
        || Script::parse_as_0_1_1(&case.commands().join("\n")).ok().is_none_or(|script| {
            let is_later = |op| shape::is_arithmetic(op) || is_float_arithmetic(op) || op == Op::Lambda;
            let terms = &script.terms;
            !script.is_understood()
                || terms.sorts_in(&script.roots()).contains(&Sort::REAL)
                || terms.subterms(&script.roots()).into_iter().any(|term| is_later(terms.op(term)))
        });
    is_foreign.then(|| names.join(", "))
}

fn is_float_arithmetic(op: Op) -> bool {
    use Op::*;
    matches!(op, FpAdd | FpSub | FpMul | FpDiv | FpFma | FpSqrt | FpRem | FpRoundToIntegral | FpMin | FpMax)
        || matches!(op, FloatToFloat(..) | RealToFloat(..) | SbvToFloat(..) | UbvToFloat(..))
        || matches!(op, FpToUbv(_) | FpToSbv(_) | FpToReal)
}
