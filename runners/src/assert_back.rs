//! The paper's second check of a model: it is asserted back into the formula, and every solver is
//! asked whether that is still satisfiable.

use std::collections::BTreeMap;
use std::time::Duration;

use caext_smtlib::{Evaluator, Model, Op, Script, Sort, Term, Value, sexp};

use crate::{Answer, Case, Judgement, Panel, Result, Start};

/// Checking a model should be easy, so it gets no more time than this.
const MOST_TIME: Duration = Duration::from_secs(10);

/// For each query and each solver's model, every solver's answer; none where there is no model.
pub(crate) fn opinions(
    panel: &mut Panel,
    case: &Case,
    judgements: &[Judgement],
) -> Result<Vec<Vec<Vec<Answer>>>> {
    let limits = panel.limits.within(MOST_TIME);
    let (mut all, mut timeouts) = (Vec::new(), vec![0; panel.runners.len()]);
    for (query, judgement) in judgements.iter().enumerate() {
        let (mut by_author, mut known) = (Vec::new(), BTreeMap::new());
        for (reply, checked) in judgement.replies.iter().zip(&judgement.models) {
            let fixed = |whole_arrays| {
                let text = match (&checked.read, case.parsed().and_then(|parsed| parsed.query(query))) {
                    (Some((script, model)), Some((_, query))) => {
                        by_values(script, &query.assertions, model, whole_arrays)
                    }
                    _ => case.only_query(query, &by_spelling(reply.model.as_deref()?)?),
                };
                Case::new(text).ok()
            };
            let (mut answers, mut scripts) = (Vec::new(), BTreeMap::new());
            for (solver, runner) in panel.runners.iter_mut().enumerate() {
                let whole_arrays = runner.solver.has_constant_arrays();
                let Some(fixed) = scripts.entry(whole_arrays).or_insert_with(|| fixed(whole_arrays)) else {
                    break;
                };
                let answer = match known.get(&(solver, fixed.text.clone())) {
                    Some(&answer) => answer,
                    // A solver that keeps running out of time would hold up a long script for hours.
                    None if timeouts[solver] >= 2 => Answer::Timeout,
                    None => runner.ask(fixed, limits, Start::Reused)?[0].answer,
                };
                timeouts[solver] += usize::from(answer == Answer::Timeout);
                known.insert((solver, fixed.text.clone()), answer);
                answers.push(answer);
            }
            by_author.push(answers);
        }
        all.push(by_author);
    }
    Ok(all)
}

/// The assertions, with each constant and each application equal to its value. Elements of declared
/// sorts become different constants. The value of an array takes a constant array to write, so without
/// `whole_arrays` each read is given its value instead.
pub fn by_values(script: &Script, assertions: &[Term], model: &Model, whole_arrays: bool) -> String {
    let (source, mut terms) = (&script.terms, script.terms.clone());
    let (mut evaluator, mut equalities) = (Evaluator::new(source, model), Vec::new());
    let is_fixed = |&term: &Term| match source.op(term) {
        Op::Apply(_) => whole_arrays || !source.is_array(term),
        Op::Select => !whole_arrays && !source.is_array(term),
        _ => false,
    };
    for term in source.subterms(assertions).into_iter().filter(is_fixed) {
        let literal = evaluator.value(term).map(|value| terms.literal(source.sort(term), &value));
        equalities.extend(literal.map(|literal| terms.equal(term, literal)));
    }
    let mut elements = BTreeMap::<Sort, Vec<Term>>::new();
    let mut formulas = terms.rebuild(&equalities, &mut Default::default(), |terms, term, args| {
        let Some(Value::Element(_)) = terms.value(term) else { return terms.with_args(term, args) };
        let constant = terms.declare("element", terms.sort(term));
        elements.entry(terms.sort(term)).or_default().push(constant);
        constant
    });
    formulas.extend(elements.values().filter(|all| all.len() > 1).map(|all| terms.make(Op::Distinct, all)));
    Script::asking(terms, &[assertions, &formulas].concat()).to_string()
}

/// For a script of other theories, the model's constants as it spells them.
fn by_spelling(model: &str) -> Option<String> {
    let trees = sexp::read_all(model).ok()?;
    let definitions = trees
        .iter()
        .flat_map(|tree| tree.root(model).descendants())
        .filter(|entry| entry.head() == Some("define-fun"));
    let equality = |entry: sexp::Sexp| match entry.items()[..] {
        [_, name, parameters, _, value]
            if parameters.items().is_empty() && !entry.text().contains(['!', '@']) =>
        {
            Some(format!("(assert (= {} {}))\n", name.text(), value.text()))
        }
        _ => None,
    };
    Some(definitions.filter_map(equality).collect::<String>()).filter(|equalities| !equalities.is_empty())
}
