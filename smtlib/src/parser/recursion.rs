//! Reads recursive definitions. A function is an opaque symbol whose definition the evaluator unfolds.
//!
//! A definition asserts its equation, which has a solution if the recursion ends. Where that is not evident
//! from its spelling, the queries under it are left in doubt.

use rustc_hash::FxHashSet;

use super::{Doubt, Parser, Tolerance, list, symbol};
use crate::sexp::Sexp;
use crate::{Command, Error, Op, Sort, Symbol, Term, Terms, post_order};

/// The most branches that are looked at in one body.
const MOST_BRANCHES: usize = 10_000;

struct Definition {
    symbol: Symbol,
    parameters: Vec<Term>,
    body: Term,
}

impl Parser {
    /// Each signature is a name, the parameters and a sort.
    pub(super) fn define_recursive(
        &mut self,
        terms: &mut Terms,
        signatures: &[[Sexp; 3]],
        bodies: &[Sexp],
    ) -> Result<Command, Error> {
        if let ([[name, parameters, sort]], [body]) = (signatures, bodies)
            && body.descendants().all(|part| part.symbol() != name.symbol())
        {
            return self.define(terms, *name, &list(*parameters)?, *sort, *body);
        }
        let Some([first, ..]) = signatures.first() else { return Ok(Command::Define) };
        if signatures.len() != bodies.len() {
            return Err(first.error("expected a body for each function"));
        }
        // What is printed from terms would lose the definition.
        if self.tolerance == Tolerance::Nothing {
            return Err(Error::unsupported(first.span(), "recursive definitions"));
        }
        self.foreign.sort(terms);
        let mut declared = Vec::new();
        for &[name, parameters, sort] in signatures {
            let variables = self.variables(terms, &list(parameters)?)?;
            let sorts: Vec<Sort> = variables.iter().map(|variable| terms.sort(variable.1)).collect();
            let result = self.sort(terms, sort)?;
            let function = terms.declare_function(symbol(name)?, &sorts, result);
            let is_understood =
                self.understands(terms, function) && !self.overloads(terms, symbol(name)?, &sorts, result);
            if is_understood {
                let name = self.new_name(name)?;
                self.names.note_declaration(name);
                terms.mark_opaque(function);
                self.bind_symbol(terms, function);
            } else {
                self.add_foreign_function(symbol(name)?);
            }
            declared.push((Some(function).filter(|_| is_understood), variables, result));
        }
        let mut definitions = Vec::new();
        for ((function, variables, result), &written) in declared.into_iter().zip(bodies) {
            let body = self.term_under(terms, written, &variables)?;
            let body = self.expect_sort(terms, written, body, result)?;
            let Some(symbol) = function else { continue };
            let (parameters, body) =
                (variables.iter().map(|variable| variable.1).collect(), self.foreign.seal(terms, body));
            definitions.push(Definition { symbol, parameters, body });
        }
        if definitions.len() < signatures.len() {
            self.scope.add_doubt(Doubt::NotUnderstood);
        } else if !evidently_ends(terms, &definitions) {
            self.scope.add_doubt(Doubt::Recursion);
        }
        for Definition { symbol, parameters, body } in definitions {
            terms.define_recursive(symbol, parameters, body);
        }
        Ok(Command::Define)
    }
}

/// Whether there is a position whose argument gets smaller in every recursive call.
fn evidently_ends(terms: &Terms, definitions: &[Definition]) -> bool {
    let group: Vec<Symbol> = definitions.iter().map(|definition| definition.symbol).collect();
    let hides_calls = |definition: &Definition| {
        let symbols = terms.symbols_in(&[definition.body]);
        symbols.iter().any(|&symbol| {
            terms.is_opaque(symbol)
                && !group.contains(&symbol)
                && terms.recursive_definition(symbol).is_none()
        })
    };
    let positions = definitions.iter().map(|definition| definition.parameters.len()).min().unwrap_or(0);
    !definitions.iter().any(hides_calls)
        && (0..positions)
            .any(|position| definitions.iter().all(|definition| shrinks(terms, &group, definition, position)))
}

/// Follows each branch of a body, with the conditions that lead to it, down to the recursive calls.
fn shrinks(terms: &Terms, group: &[Symbol], definition: &Definition, position: usize) -> bool {
    let is_call = |term: Term| matches!(terms.op(term), Op::Apply(symbol) if group.contains(&symbol));
    let mut calling = FxHashSet::default();
    for term in terms.subterms(&[definition.body]) {
        if is_call(term) || terms.args(term).iter().any(|arg| calling.contains(arg)) {
            calling.insert(term);
        }
    }
    let parameter = definition.parameters[position];
    let mut branches = vec![(definition.body, Vec::<(Term, bool)>::new())];
    for _ in 0..MOST_BRANCHES {
        let Some((term, conditions)) = branches.pop() else { return true };
        let args = terms.args(term);
        if is_call(term) && !is_smaller(terms, args[position], parameter, &conditions) {
            return false;
        }
        for (at, &arg) in args.iter().enumerate().filter(|(_, arg)| calling.contains(arg)) {
            let guards = match terms.op(term) {
                Op::Ite if at > 0 => vec![(args[0], at == 1)],
                Op::And | Op::Implies => args[..at].iter().map(|&earlier| (earlier, true)).collect(),
                Op::Or => args[..at].iter().map(|&earlier| (earlier, false)).collect(),
                _ => Vec::new(),
            };
            branches.push((arg, [conditions.clone(), atoms(terms, guards)].concat()));
        }
    }
    false
}

/// The atoms, with their truth values, that follow from formulas having theirs.
fn atoms(terms: &Terms, formulas: Vec<(Term, bool)>) -> Vec<(Term, bool)> {
    post_order(formulas, |(formula, truth), parts| {
        match (terms.op(formula), truth) {
            (Op::Not, _) => parts.push((terms.args(formula)[0], !truth)),
            (Op::And, true) | (Op::Or, false) => {
                parts.extend(terms.args(formula).iter().map(|&arg| (arg, truth)))
            }
            _ => {}
        }
        true
    })
}

/// Whether `arg` is a proper part of `parameter`, or is less than it by a numeral while that is bounded below.
fn is_smaller(terms: &Terms, arg: Term, parameter: Term, conditions: &[(Term, bool)]) -> bool {
    match (terms.op(arg), terms.args(arg)) {
        (Op::Field(constructor, _), &[whole]) => {
            let is_excluded = |other| {
                conditions.iter().any(|&(atom, truth)| !truth && tests(terms, atom, whole) == Some(other))
            };
            let mut others =
                terms.constructors(terms.sort(whole)).iter().filter(|&&other| other != constructor);
            let is_right_constructor = conditions
                .iter()
                .any(|&(atom, truth)| truth && tests(terms, atom, whole) == Some(constructor))
                || others.all(|&other| is_excluded(other));
            is_right_constructor && (whole == parameter || is_smaller(terms, whole, parameter, conditions))
        }
        (Op::Sub, &[whole, step]) if whole == parameter && terms.sort(arg) == Sort::INT => {
            let is_positive = terms
                .value(step)
                .and_then(|step| step.as_number())
                .is_some_and(|step| *step.numer() > 0.into());
            is_positive && conditions.iter().any(|&(atom, truth)| bounds_below(terms, atom, truth, parameter))
        }
        _ => false,
    }
}

/// The constructor that `atom` says `subject` has, by a tester or by equality with a constant.
fn tests(terms: &Terms, atom: Term, subject: Term) -> Option<crate::Constructor> {
    let constant = |term: Term| {
        if let (Op::Construct(own), []) = (terms.op(term), terms.args(term)) { Some(own) } else { None }
    };
    match (terms.op(atom), terms.args(atom)) {
        (Op::Test(constructor), &[tested]) if tested == subject => Some(constructor),
        (Op::Eq, &[left, right]) if left == subject => constant(right),
        (Op::Eq, &[left, right]) if right == subject => constant(left),
        _ => None,
    }
}

fn bounds_below(terms: &Terms, atom: Term, truth: bool, variable: Term) -> bool {
    let (larger, smaller) = match (terms.op(atom), terms.args(atom), truth) {
        (Op::Gt | Op::Ge, &[a, b], true) | (Op::Lt | Op::Le, &[a, b], false) => (a, b),
        (Op::Lt | Op::Le, &[a, b], true) | (Op::Gt | Op::Ge, &[a, b], false) => (b, a),
        _ => return false,
    };
    larger == variable && terms.free(smaller).is_empty()
}
