//! Scripts in which every subterm matters, and whose answers are known by construction.
//!
//! A random formula stays satisfiable when a solver computes one of its subterms wrongly. Here the constants
//! are tied to chosen values, and the script asks whether many small terms have the values that the evaluator
//! gives them. A wrong rewrite is then a wrong answer, and finding it takes no search, at any width.

// What a script may use.
mod operators;
mod signatures;
mod sorts;
mod values;

// The terms that it asks about.
mod binders;
mod goal;
mod idioms;
mod patterns;
mod shapes;

// Their values, and the questions.
mod claims;
mod pins;
mod session;
mod twins;

#[cfg(test)]
mod tests;

use caext_smtlib::{Script, Sort, SortKind, Terms};

use super::{Features, Maker, logics, under_a_logic};
use crate::{Benchmark, Dice, logic};
use goal::Goal;
pub use operators::{Focus, UnknownOperator, operators};
use operators::{Operands, Operator};
use patterns::Sweep;
use session::Session;

/// A script that uses no more than `features`, which may be a solver's whole profile, and that uses every
/// operator of the focus which they allow.
pub fn benchmark(dice: &mut Dice, features: Features, focus: &Focus) -> Benchmark {
    let allowed = operators::allowed(features);
    let focused = focus.among(&allowed, dice);
    // The first operator decides the theory, so each theory's share follows its number of operators.
    let wanted = if focused.is_empty() { vec![dice.pick(&allowed)] } else { focused.clone() };
    let takes_nonlinear = features.contains(Features::NONLINEAR);
    let features = narrowed(dice, features, &wanted);

    let mut maker = Maker::new(dice, Terms::new(), features);
    let theories = maker.draw_theories(&wanted, &allowed);
    maker.draw_pinned_sorts(theories, &wanted);
    let mut operators = operators::allowed(features);
    operators.retain(|operator| theories.contains(operator.theories));
    let goals = goals(&mut maker, &operators, &wanted, &focused);

    maker.dice.next_block();
    let Session { commands, statuses, .. } = Session::about(&mut maker, &goals);
    let script = Script::new(maker.terms, commands);
    // A division by a numeral is outside the linear logics, and yet linear solvers take it.
    let is_nonlinear = logics::of(&script).is_some_and(|name| name.ends_with("NIA") || name.ends_with("NRA"));
    let script = if is_nonlinear && !takes_nonlinear {
        logic::under("ALL", script)
    } else {
        under_a_logic(dice, script, features)
    };
    Benchmark {
        name: "pinned".into(),
        script,
        description: "Terms over constants that are tied to values, against the values that they then have."
            .into(),
        category: "random",
        statuses,
        by_construction: true,
    }
}

/// Most scripts do without the features that send a solver down its slower ways.
fn narrowed(dice: &mut Dice, features: Features, wanted: &[Operator]) -> Features {
    let optional = [
        (Features::CONSTANTS, 2),
        (Features::NONLINEAR, 4),
        (Features::QUANTIFIERS, 8),
        (Features::LAMBDAS, 24),
    ];
    let dropped: Features =
        optional.into_iter().filter(|&(_, odds)| !dice.one_in(odds)).map(|own| own.0).collect();
    let needed: Features = wanted.iter().map(|operator| operator.needs).collect();
    features - (dropped - needed)
}

/// Goals for the `wanted` operators, which get the first of the budget, and then for any.
fn goals(maker: &mut Maker, operators: &[Operator], wanted: &[Operator], focused: &[Operator]) -> Vec<Goal> {
    let most = most_goals(maker);
    let count = most / 2 + maker.dice.below(most / 2);
    let binders =
        Vec::from_iter(operators.iter().copied().filter(|own| matches!(own.operands, Operands::Binder)));
    let has_shapes = maker.dice.one_in(3);
    let has_grids = focused.is_empty() && binders.is_empty() && !has_shapes && !maker.dice.one_in(4);
    let signatures = maker.signatures(operators);
    let mut sweep = Sweep::new(maker, signatures);
    sweep.maker.dice.next_block();
    let mut goals = Vec::new();
    for &operator in wanted {
        goals.extend(goals_for(&mut sweep, operator));
    }
    while goals.len() < count {
        sweep.start_anew();
        let new = match sweep.maker.dice.below(6) {
            3.. if !focused.is_empty() => goals_for_one_of(&mut sweep, focused),
            2.. if !binders.is_empty() => goals_for_one_of(&mut sweep, &binders),
            1.. if has_shapes => sweep.shape(),
            3 => goals_for_one_of(&mut sweep, wanted),
            5 if has_grids => sweep.grid().into_iter().map(Goal::from).collect(),
            4.. => vec![sweep.basic_pattern().into()],
            _ => goals_for_one_of(&mut sweep, operators),
        };
        let terms = &sweep.maker.terms;
        let is_condition = |goal: &&Goal| goal.term == goal.meaning && terms.sort(goal.term) == Sort::BOOL;
        sweep.conditions.extend(new.iter().filter(is_condition).map(|goal| goal.term));
        goals.extend(new);
    }
    goals
}

fn goals_for_one_of(sweep: &mut Sweep, operators: &[Operator]) -> Vec<Goal> {
    let operator = sweep.maker.dice.pick(operators);
    goals_for(sweep, operator)
}

/// At least one goal, which uses the operator if the script's sorts allow that.
fn goals_for(sweep: &mut Sweep, operator: Operator) -> Vec<Goal> {
    match operator.operands {
        Operands::Binder => sweep.binders(operator.name),
        _ => vec![sweep.pattern(operator.name).unwrap_or_else(|| sweep.compound(Sort::BOOL, 2)).into()],
    }
}

/// Fewer where each takes a solver longer.
fn most_goals(maker: &Maker) -> usize {
    let for_sort = |&sort: &Sort| match maker.terms.kind(sort) {
        SortKind::Bool | SortKind::BitVec(..=5) => 120,
        SortKind::BitVec(..=16) => 60,
        SortKind::BitVec(..=65) => 32,
        SortKind::Float(_, ..=24) => 20,
        SortKind::BitVec(_) | SortKind::Float(..) => 12,
        _ => 48,
    };
    let most = maker.scalars.iter().map(for_sort).min().unwrap_or(0);
    if maker.has(Features::QUANTIFIERS) { most.min(16) } else { most }
}
