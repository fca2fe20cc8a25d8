//! Which faults a campaign has time to reduce. A reduction costs as much as a hundred formulas, and a solver
//! that is often wrong mostly repeats itself, so the less a fault looks like those on file, the more of the
//! time it may take. All jobs share one budget.

use std::collections::BTreeSet;
use std::time::Duration;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::judge::Fault;

/// Faults that cannot be told apart without looking at their formulas.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct FaultClass {
    pub fault: Fault,
    /// Whether the earlier solver gets the formula right.
    pub is_regression: bool,
}

/// A fault before it is reduced.
pub(super) struct Unreduced {
    pub class: FaultClass,
    /// Whether it is a crash that the earlier solver has too.
    pub is_old_crash: bool,
    /// The shapes that it may reduce to.
    pub shapes: BTreeSet<String>,
}

/// What has come of the faults of one class.
#[derive(Default)]
struct Record {
    /// The shapes of their findings.
    filed: FxHashSet<String>,
    /// For each shape, how many faults were taken up that might have reduced to it.
    tried: FxHashMap<String, u32>,
    /// The shapes of the faults that are being reduced.
    under_way: FxHashSet<BTreeSet<String>>,
}

#[derive(Default)]
pub(super) struct Budget {
    records: FxHashMap<FaultClass, Record>,
    spent: Duration,
}

impl Record {
    /// The share of all time that reductions may have taken, for this fault still to be taken up.
    fn share_for(&self, shapes: &BTreeSet<String>) -> f64 {
        let unfiled = shapes.iter().filter(|&shape| !self.filed.contains(shape));
        let fewest_tries = unfiled.map(|shape| self.tried.get(shape).copied().unwrap_or(0)).min();
        let may_repeat = shapes.iter().any(|shape| self.filed.contains(shape));
        match fewest_tries {
            Some(0..8) if !may_repeat => 0.4,
            Some(0..3) => 0.25,
            Some(_) => 0.12,
            None => 0.04,
        }
    }
}

impl Budget {
    /// Whether to confirm and reduce a fault, after all jobs together have worked for `worked`. The first of
    /// its class is always taken up.
    pub fn admits(&mut self, unreduced: &Unreduced, worked: Duration) -> bool {
        if let Some(record) = self.records.get(&unreduced.class)
            && (record.under_way.contains(&unreduced.shapes)
                || self.spent > worked.mul_f64(record.share_for(&unreduced.shapes)))
        {
            return false;
        }
        let record = self.records.entry(unreduced.class.clone()).or_default();
        record.under_way.insert(unreduced.shapes.clone());
        for shape in &unreduced.shapes {
            *record.tried.entry(shape.clone()).or_default() += 1;
        }
        true
    }

    /// Notes the time that a fault took, and the shape of its finding if it was confirmed.
    pub fn charge(&mut self, unreduced: Unreduced, time: Duration, shape: Option<&str>) {
        self.spent += time;
        let record = self.records.entry(unreduced.class).or_default();
        record.under_way.remove(&unreduced.shapes);
        record.filed.extend(shape.map(String::from));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Kind;
    use crate::judge::{Party, SolverId};

    fn unreduced(kind: Kind, shapes: &[&str]) -> Unreduced {
        let fault = Fault { party: Party::Solver(SolverId::TESTED), kind, crash: None };
        let shapes = shapes.iter().map(|&shape| shape.into()).collect();
        Unreduced { class: FaultClass { fault, is_regression: false }, is_old_crash: false, shapes }
    }

    #[test]
    fn the_less_familiar_a_fault_is_the_sooner_it_is_taken_up() {
        let first_second = |kind, shapes: &[&str]| {
            let mut budget = Budget::default();
            budget.charge(unreduced(Kind::WrongSat, &[]), Duration::from_secs(10), Some("lambdas"));
            (0..1000).find(|&second| budget.admits(&unreduced(kind, shapes), Duration::from_secs(second)))
        };
        let seconds = [
            first_second(Kind::WrongUnsat, &["lambdas"]),
            first_second(Kind::WrongSat, &["datatypes"]),
            first_second(Kind::WrongSat, &["datatypes", "lambdas"]),
            first_second(Kind::WrongSat, &["lambdas"]),
        ];
        assert!(seconds[0] == Some(0) && seconds.is_sorted_by(|a, b| a < b), "{seconds:?}");
    }
}
