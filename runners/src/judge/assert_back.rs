//! The paper's second check of a model: it is asserted back into the formula, and every solver is
//! asked whether that is still satisfiable.

use std::collections::BTreeMap;
use std::rc::Rc;
use std::time::Duration;

use caext_smtlib::{Copier, Evaluator, Model, Op, Script, Sort, Term, Terms, Value, sexp};

use crate::base::{Answer, ModelCheck, Result};
use crate::judge::{Checked, Judgement, Panel, SolverId};
use crate::process::Limits;
use crate::script::TestCase;
use crate::solvers::{Reply, Start};

/// Checking a model should be easy, so it gets no more time than this.
const MOST_TIME: Duration = Duration::from_secs(10);
/// A solver that keeps running out of time would hold up a long script for hours.
const MOST_TIMEOUTS: usize = 2;

/// A solver's answer on a script with a model asserted back.
#[derive(Clone)]
pub(crate) struct Opinion {
    pub answer: Answer,
    pub has_crashed: bool,
    pub case: Rc<TestCase>,
}

/// Asserts back the models of a script's queries, which it must be given in order.
pub(crate) struct AssertBack<'a> {
    case: &'a TestCase,
    in_force: CommandsInForce<'a>,
    /// How often each solver has run out of time.
    timeouts: Vec<usize>,
    limits: Limits,
}

impl<'a> AssertBack<'a> {
    pub fn new(case: &'a TestCase, panel: &Panel, limits: Limits) -> Self {
        Self {
            case,
            in_force: CommandsInForce::new(case),
            timeouts: vec![0; panel.runners.len()],
            limits: limits.within(MOST_TIME),
        }
    }

    /// For each solver's model of the next query, every solver's opinion; none where there is no model.
    pub fn opinions(
        &mut self,
        panel: &mut Panel,
        query: usize,
        judgement: &Judgement,
    ) -> Result<Vec<Vec<Opinion>>> {
        self.in_force.advance();
        // Solvers often give the same model.
        let mut known = BTreeMap::<(SolverId, String), Opinion>::new();
        let mut by_author = Vec::new();
        for (reply, checked) in judgement.replies.iter().zip(&judgement.models) {
            let mut cases = BTreeMap::new();
            let mut opinions = Vec::new();
            for solver in panel.ids() {
                let whole_arrays = panel.runners[solver].solver.has_constant_arrays();
                let make = || self.with_model(query, reply, checked, whole_arrays).map(Rc::new);
                let Some(case) = cases.entry(whole_arrays).or_insert_with(make).clone() else { break };
                let key = (solver, case.text.clone());
                let opinion = match known.get(&key) {
                    Some(opinion) => opinion.clone(),
                    None => self.ask(panel, solver, case)?,
                };
                known.insert(key, opinion.clone());
                opinions.push(opinion);
            }
            by_author.push(opinions);
        }
        Ok(by_author)
    }

    fn ask(&mut self, panel: &mut Panel, solver: SolverId, case: Rc<TestCase>) -> Result<Opinion> {
        if self.timeouts[solver] >= MOST_TIMEOUTS {
            return Ok(Opinion { answer: Answer::Timeout, has_crashed: false, case });
        }

        let reply = panel.runners[solver].ask(&case, self.limits, Start::Reused)?.swap_remove(0);
        self.timeouts[solver] += usize::from(reply.answer == Answer::Timeout);
        Ok(Opinion { answer: reply.answer, has_crashed: reply.crash.is_some(), case })
    }

    /// The query with a model asserted back. For a valid model, that model satisfies it.
    fn with_model(
        &self,
        query: usize,
        reply: &Reply,
        checked: &Checked,
        whole_arrays: bool,
    ) -> Option<TestCase> {
        let is_enough = |script: &Script| script.is_understood() || checked.check == ModelCheck::Valid;
        let text = match (&checked.model, self.case.parsed().filter(|parsed| is_enough(&parsed.script))) {
            (Some(model), Some(parsed)) => {
                by_values(&parsed.with_models().terms, &parsed.query(query)?.assertions, model, whole_arrays)
            }
            _ => self.in_force.script_with(&by_spelling(reply.model.as_deref()?)?),
        };
        TestCase::new(text).ok()
    }
}

/// The assertions, with each constant and each application equal to its value. Elements of declared
/// sorts become different constants. The value of an array takes a constant array to write, so without
/// `whole_arrays` each read is given its value instead.
pub fn by_values(source: &Terms, assertions: &[Term], model: &Model, whole_arrays: bool) -> String {
    let is_fixed = |&term: &Term| match source.op(term) {
        Op::Apply(_) => whole_arrays || !source.is_array(term),
        Op::Select => !whole_arrays && !source.is_array(term),
        _ => false,
    };
    let fixed: Vec<Term> = source.subterms(assertions).into_iter().filter(is_fixed).collect();
    let mut copier = Copier::new(source);
    let assertions = copier.copy(assertions);
    let copies = copier.copy(&fixed);
    let mut terms = copier.terms;

    let mut evaluator = Evaluator::new(source, model);
    let mut equalities = Vec::new();
    for (term, copy) in fixed.into_iter().zip(copies) {
        if let Some(value) = evaluator.value(term) {
            let literal = terms.literal(terms.sort(copy), &value);
            equalities.push(terms.equal(copy, literal));
        }
    }
    let mut elements = BTreeMap::<Sort, Vec<Term>>::new();
    let mut formulas = terms.rebuild(&equalities, &mut Default::default(), |terms, term, args| {
        let Some(Value::Element(_)) = terms.value(term) else { return terms.with_args(term, args) };
        let constant = terms.declare("element", terms.sort(term));
        elements.entry(terms.sort(term)).or_default().push(constant);
        constant
    });
    formulas.extend(elements.values().filter(|all| all.len() > 1).map(|all| terms.make(Op::Distinct, all)));
    Script::asking(terms, &[assertions, formulas].concat()).to_string()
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

/// The commands of a script that are in force at each query in turn, without those that were popped.
struct CommandsInForce<'a> {
    rest: std::vec::IntoIter<&'a str>,
    /// What no `pop` takes back: the logic, options, and declarations if they are global.
    lasting: Vec<&'a str>,
    stack: Vec<&'a str>,
    /// For each `push`, the height of the stack and the number of levels.
    levels: Vec<(usize, usize)>,
    is_global: bool,
    check: &'a str,
}

impl<'a> CommandsInForce<'a> {
    fn new(case: &'a TestCase) -> Self {
        let rest = case.commands().into_iter();
        Self { rest, lasting: Vec::new(), stack: Vec::new(), levels: Vec::new(), is_global: false, check: "" }
    }

    /// Goes on to the next query.
    fn advance(&mut self) {
        while let Some(command) = self.rest.next() {
            let mut words = command
                .split(|c: char| c.is_whitespace() || "()|".contains(c))
                .filter(|word| !word.is_empty());
            let head = words.next().unwrap_or("");
            let count = words.next().and_then(|count| count.parse().ok()).unwrap_or(1);
            match head {
                _ if head.starts_with("check-sat") => return self.check = command,
                "push" => self.levels.push((self.stack.len(), count)),
                "pop" => self.pop(count),
                "reset" | "reset-assertions" => {
                    self.lasting.retain(|kept| head != "reset" || kept.starts_with("(set-option"));
                    self.stack.clear();
                    self.levels.clear();
                }
                "set-option" | "set-logic" => {
                    self.is_global |= command.contains(":global-declarations");
                    self.lasting.push(command);
                }
                _ if self.is_global && head.starts_with("de") => self.lasting.push(command),
                _ => self.stack.push(command),
            }
        }
    }

    fn pop(&mut self, mut count: usize) {
        while count > 0
            && let Some((height, levels)) = self.levels.pop()
        {
            self.stack.truncate(if levels > 0 { height } else { self.stack.len() });
            self.levels.extend((levels > count).then(|| (height, levels - count)));
            count = count.saturating_sub(levels);
        }
    }

    /// The current query as a script of its own, with `extra` just before it.
    fn script_with(&self, extra: &str) -> String {
        [&self.lasting[..], &self.stack, &[extra, self.check]].concat().join("\n")
    }
}
