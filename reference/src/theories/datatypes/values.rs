//! Values for classes that obey the laws of constructors.

use caext_smtlib::{Op, Sort, Term, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::classes::Classes;
use crate::base::Step;
use crate::theories::Round;

/// How often open classes are given other values, when theirs happen to be those of constructed ones.
const ATTEMPTS: u32 = 5;

/// A value for each class. `order` lists the classes after those of their fields. A class without a
/// constructor is *open*, and gets a value of its own if one is easily found. It goes on from the latest
/// `attempt`, so that a family which is settled several times comes to rest.
pub(super) fn choose(
    round: &Round,
    classes: &Classes,
    order: &[usize],
    attempt: &mut u32,
) -> Step<Vec<Value>> {
    let terms = &round.cx.terms;
    let is_open = |number: usize| !matches!(terms.op(classes.classes[number].members[0]), Op::Construct(_));
    loop {
        let values = spaced(round, classes, order, 3u64.pow(*attempt))?;
        let keyed = |number: usize| (terms.sort(classes.classes[number].members[0]), &values[number]);
        let constructed: FxHashSet<(Sort, &Value)> =
            order.iter().copied().filter(|&n| !is_open(n)).map(keyed).collect();
        let collides = order.iter().any(|&number| is_open(number) && constructed.contains(&keyed(number)));
        if !collides || *attempt + 1 == ATTEMPTS {
            return Ok(values);
        }
        *attempt += 1;
    }
}

/// Whether a field of `root` has no value yet, because it holds the datatype in turn. Its class is open till then.
pub(super) fn awaits_arrays(round: &Round, root: Term) -> bool {
    let terms = &round.cx.terms;
    terms.args(root).iter().any(|&field| round.candidate.awaits(terms, terms.sort(field)))
}

/// Gives the open classes every `spacing`-th value of their sorts.
fn spaced(round: &Round, classes: &Classes, order: &[usize], spacing: u64) -> Step<Vec<Value>> {
    let terms = &round.cx.terms;
    let mut values = vec![Value::Bool(false); classes.classes.len()];
    let mut sources = FxHashMap::default();
    for (step, &number) in order.iter().enumerate() {
        round.cx.deadline.check_at(step)?;
        let root = classes.classes[number].members[0];
        values[number] = if let Op::Construct(constructor) = terms.op(root)
            && !awaits_arrays(round, root)
        {
            let field =
                |&arg: &Term| classes.number(arg).map_or_else(|| round.value(arg), |own| values[own].clone());
            Value::datatype(terms.position(constructor), terms.args(root).iter().map(field).collect())
        } else {
            let sort = terms.sort(root);
            let (domain, taken) = sources.entry(sort).or_insert_with(|| (round.domain(sort), 0));
            *taken += spacing;
            domain.nth(*taken - 1)
        };
    }
    Ok(values)
}
