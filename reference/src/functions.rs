//! Uninterpreted functions: `CongF`, x1 = y1 and ... and xn = yn implies f(x1..xn) = f(y1..yn).

use caext_smtlib::{Args, Op};
use rustc_hash::FxHashMap;

use crate::Rule;
use crate::candidate::{Candidate, Key};
use crate::context::Lemma;
use crate::faults::Fault;

pub(crate) fn check(candidate: &mut Candidate) {
    let mut first_at = FxHashMap::default();
    for application in candidate.with_op(|op| matches!(op, Op::Apply(_))) {
        let terms = &candidate.cx.terms;
        let (op, args) = (terms.op(application), Args::from(terms.args(application)));
        let lacks_values =
            args.iter().chain([&application]).any(|&term| candidate.unsettled.contains(&terms.sort(term)));
        if args.is_empty() || lacks_values || Fault::NoCongF.is_on() {
            continue;
        }
        let point: Vec<Key> = args.iter().map(|&arg| candidate.key(arg)).collect();
        let first = *first_at.entry((op, point)).or_insert(application);
        if first != application && candidate.key(first) != candidate.key(application) {
            let others = Args::from(candidate.cx.terms.args(first));
            let mut literals: Vec<_> =
                args.iter().zip(others).filter_map(|(&x, y)| candidate.different(x, y)).collect();
            literals.push(candidate.equal(first, application));
            candidate.lemmas.push(Lemma::new(Rule::CongF, literals));
        }
    }
}
