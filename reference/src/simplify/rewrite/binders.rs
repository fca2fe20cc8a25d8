//! Rules that give quantifiers fewer variables and smaller bodies, and that do away with lambdas.

use caext_smtlib::{Op, Term};

use super::{Rewrite, Rewriter, parts};
use crate::simplify::lower::Build;

pub(super) const QUANTIFIER: &[Rewrite] = &[
    ("exists-as-forall", |r, op, args| {
        let (&body, variables) = args.split_last().filter(|_| op == Op::Exists)?;
        let negated = r.not(body);
        let all = r.forall(variables, negated);
        Some(r.not(all))
    }),
    ("forall-unused", |r, _, args| {
        let (&body, variables) = args.split_last()?;
        let used: Vec<Term> =
            variables.iter().copied().filter(|&variable| r.mentions(body, &[variable])).collect();
        (used.len() < variables.len()).then(|| r.forall(&used, body))
    }),
    ("forall-forall", |r, _, args| {
        let (&body, variables) = args.split_last().filter(|&(&body, _)| r.cx.terms.op(body) == Op::Forall)?;
        let (inner, body) = r.cx.terms.binder(body)?;
        Some(r.forall(&[variables, inner].concat(), body))
    }),
    ("forall-and", |r, _, args| {
        let (&body, variables) = args.split_last()?;
        let conjuncts = Some(parts(&r.cx.terms, &[body], true)).filter(|conjuncts| conjuncts.len() > 1)?;
        let formulas = r.formulas(conjuncts, true);
        let each: Vec<Term> = formulas.into_iter().map(|conjunct| r.forall(variables, conjunct)).collect();
        Some(r.make(Op::And, &each))
    }),
    ("forall-solved", |r, _, args| {
        let (&body, variables) = args.split_last()?;
        let solves = |[variable, value]: [Term; 2]| {
            variables.contains(&variable) && !r.mentions(value, &[variable]) && !r.cx.terms.has_binder(value)
        };
        let [variable, value] =
            parts(&r.cx.terms, &[body], false).into_iter().find_map(|(premise, truth)| {
                let [a, b] =
                    r.under(Op::Eq, premise).filter(|_| truth).unwrap_or([premise, Term::from_bool(truth)]);
                [[a, b], [b, a]].into_iter().find(|&pair| solves(pair))
            })?;
        let instance = r.terms().instantiate(body, &[variable], &[value]);
        let instance = r.simplify(instance).ok()?;
        Some(r.forall(variables, instance))
    }),
    ("forall-record", |r, _, args| {
        const MOST_VARIABLES: usize = 32;
        let (&body, variables) = args.split_last().filter(|_| args.len() <= MOST_VARIABLES)?;
        let terms = &mut r.cx.terms;
        let (variable, constructor) =
            variables.iter().find_map(|&variable| match terms.constructors(terms.sort(variable)) {
                &[only] => Some((variable, only)),
                _ => None,
            })?;
        let fields: Vec<Term> =
            terms.fields(constructor).to_vec().into_iter().map(|sort| terms.bound("field", sort)).collect();
        let record = terms.make(Op::Construct(constructor), &fields);
        let instance = terms.instantiate(body, &[variable], &[record]);
        let instance = r.simplify(instance).ok()?;
        let others = variables.iter().copied().filter(|&other| other != variable);
        Some(r.forall(&others.chain(fields).collect::<Vec<_>>(), instance))
    }),
    ("forall-or", |r, _, args| {
        let (&body, variables) = args.split_last()?;
        let (inside, outside): (Vec<_>, Vec<_>) =
            parts(&r.cx.terms, &[body], false).into_iter().partition(|part| r.mentions(part.0, variables));
        (!outside.is_empty()).then(|| {
            let [inside, mut outside] = [inside, outside].map(|group| r.formulas(group, false));
            let body = if let [only] = inside[..] { only } else { r.make(Op::Or, &inside) };
            outside.push(r.forall(variables, body));
            r.make(Op::Or, &outside)
        })
    }),
];

pub(super) const LAMBDA: &[Rewrite] = &[("lambda-of-read", |r, _, args| {
    let [array, index] = r.under(Op::Select, args[1])?;
    (index == args[0] && !r.mentions(array, &[index])).then_some(array)
})];

pub(super) const SELECT: &[Rewrite] = &[("read-lambda", |r, _, args| {
    let [variable, body] = r.under(Op::Lambda, args[0])?;
    let element = r.terms().instantiate(body, &[variable], &[args[1]]);
    r.simplify(element).ok()
})];

/// An equality with a constant is kept, since it may define that constant.
pub(super) const EQ: &[Rewrite] = &[("eq-lambda", |r, op, args| {
    let terms = &r.cx.terms;
    let (index_sort, _) = terms.array_parts(terms.sort(args[0]))?;
    let is_over_lambda = |&array: &Term| {
        let below = |&store: &Term| {
            (terms.op(store) == Op::Store && terms.has_binder(store)).then(|| terms.args(store)[0])
        };
        std::iter::successors(Some(array), below).any(|term| terms.op(term) == Op::Lambda)
    };
    if !args.iter().any(is_over_lambda) || args.iter().any(|&side| terms.is_constant(side)) {
        return None;
    }
    let index = r.terms().bound("i", index_sort);
    let reads = [args[0], args[1]].map(|side| r.make(Op::Select, &[side, index]));
    let agree = r.make(op, &reads);
    Some(r.forall(&[index], agree))
})];

impl Rewriter<'_> {
    fn forall(&mut self, variables: &[Term], body: Term) -> Term {
        if variables.is_empty() { body } else { self.make(Op::Forall, &[variables, &[body]].concat()) }
    }

    fn mentions(&self, term: Term, variables: &[Term]) -> bool {
        variables.iter().any(|variable| self.cx.terms.free(term).binary_search(variable).is_ok())
    }

    /// Each part as a formula that is `truth` when the part has its own truth value.
    fn formulas(&mut self, parts: Vec<(Term, bool)>, truth: bool) -> Vec<Term> {
        parts.into_iter().map(|(part, own)| if own == truth { part } else { self.not(part) }).collect()
    }
}
