//! Datatypes. Enumerations are words, and need no theory; this one settles the others.
//!
//! Testers and selectors are defined by equalities with constructors. What is left is unification: within a
//! class of equal terms the constructors agree, and no term holds itself.

mod classes;
mod values;

use std::rc::Rc;

use caext_smtlib::{Args, Constructor, Op, Sort, Term, Terms, Value, post_order};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Round, Theory};
use crate::base::{Fault, Lemma, Rule, Step, rules};
use crate::candidate::{Keys, Valuation};
use classes::Classes;

rules! {
    /// What a tester or selector means, or that a term has some constructor.
    Shape,
    /// Equal terms have the same constructor, and equal fields.
    Unify,
    /// No term holds itself.
    Acyclic,
    /// Terms are equal that are joined by equalities, or made of equal fields.
    SameShape,
}

/// A term of a sort with no more values than this is always given a constructor.
const FEW_VALUES: u64 = 1 << 12;

#[derive(Default)]
pub(crate) struct Datatypes {
    /// The testers and selectors that have their definitions.
    defined: FxHashSet<Term>,
    /// The terms that are known to have some constructor.
    split: FxHashSet<Term>,
    /// Datatypes that hold each other are solved at once. These are the results for this candidate that
    /// have not been handed out.
    settled: FxHashMap<Sort, Option<Solution>>,
    /// For the first sort of each family, how many choices of values have been given up in this candidate.
    attempts: FxHashMap<Option<Sort>, u32>,
}

#[derive(Clone)]
struct Solution(Rc<(Classes, Vec<Value>)>);

impl Valuation for Solution {
    fn value(&self, term: Term, _: &Keys) -> Option<Value> {
        let (classes, values) = &*self.0;
        Some(values[classes.number(term)?].clone())
    }
}

impl Theory for Datatypes {
    fn rules(&self) -> &'static [Rule] {
        RULES
    }

    fn owns(&self, terms: &Terms, sort: Sort) -> bool {
        terms.is_datatype(sort)
    }

    fn settle(&mut self, round: &mut Round, sort: Sort) -> Step<Option<Box<dyn Valuation>>> {
        if !self.settled.contains_key(&sort) {
            let family = round.cx.terms.family(sort);
            let solution = self.solve(round, &family)?;
            self.settled.extend(family.into_iter().map(|member| (member, solution.clone())));
        }
        Ok(self.settled.remove(&sort).flatten().map(|solution| Box::new(solution) as _))
    }

    fn check(&mut self, _: &mut Round) -> Step<()> {
        self.settled.clear();
        self.attempts.clear();
        Ok(())
    }
}

impl Datatypes {
    fn solve(&mut self, round: &mut Round, family: &[Sort]) -> Step<Option<Solution>> {
        let before = round.objections.count();
        let classes = Classes::of(round, family);
        self.define(round, &classes);
        let terms = &round.cx.terms;
        let constructors = family.iter().flat_map(|&sort| terms.constructors(sort));
        if !constructors.flat_map(|&own| terms.fields(own)).all(|&field| round.candidate.has_values(field)) {
            return Ok(None);
        }
        for class in &classes.classes {
            class.members[1..].iter().for_each(|&member| unify(round, &classes, class.members[0], member));
        }
        let Some(order) = fields_first(round, &classes) else { return Ok(None) };
        if round.objections.count() > before {
            return Ok(None);
        }
        let attempts = self.attempts.entry(family.iter().min().copied()).or_default();
        let values = values::choose(round, &classes, &order, attempts)?;
        for equality in round.with_op(|op| op == Op::Eq) {
            let sides = [0, 1].map(|side| round.cx.terms.args(equality)[side]);
            if let [Some(a), Some(b)] = sides.map(|side| classes.number(side))
                && !round.truth(equality)
                && values[a] == values[b]
                && !sides.iter().any(|&side| values::awaits_arrays(round, classes.root(side)))
            {
                self.same_shape(round, &classes, equality, sides);
            }
        }
        Ok((round.objections.count() == before).then(|| Solution(Rc::new((classes, values)))))
    }

    /// `Shape`, for the testers and selectors on these classes, and for the open classes of small sorts.
    fn define(&mut self, round: &mut Round, classes: &Classes) {
        for term in round.with_op(|op| matches!(op, Op::Test(_) | Op::Field(..))) {
            let subject = round.cx.terms.args(term)[0];
            if classes.number(subject).is_none() || !self.defined.insert(term) {
                continue;
            }
            match round.cx.terms.op(term) {
                Op::Test(constructor) => define_tester(round, term, constructor, subject),
                Op::Field(constructor, _) => define_selector(round, term, constructor, subject),
                _ => {}
            }
        }
        let mut is_small = FxHashMap::default();
        for root in classes.classes.iter().map(|class| class.members[0]) {
            let sort = round.cx.terms.sort(root);
            if !is_constructed(round, root)
                && *is_small.entry(sort).or_insert_with(|| round.domain(sort).size() <= FEW_VALUES)
            {
                self.split(round, root);
            }
        }
    }

    /// `Shape`: a term has one of its sort's constructors.
    fn split(&mut self, round: &mut Round, term: Term) {
        if self.split.insert(term) {
            let some = has_other_constructor(&mut round.cx.terms, term, None);
            round.define(Rule::Shape, term, some);
        }
    }

    /// `SameShape`, for a false equality whose sides have one value.
    fn same_shape(&mut self, round: &mut Round, classes: &Classes, equality: Term, [a, b]: [Term; 2]) {
        let roots = [a, b].map(|side| classes.root(side));
        let mut literals = vec![equality];
        if roots[0] == roots[1] {
            literals.extend(classes.unless_equal(round.cx, a, b));
        } else if let Some(&open) = roots.iter().find(|&&root| !is_constructed(round, root)) {
            return self.split(round, open);
        } else {
            literals.extend(classes.unless_equal(round.cx, a, roots[0]));
            literals.extend(classes.unless_equal(round.cx, b, roots[1]));
            let [left, right] = roots.map(|root| Args::from(round.cx.terms.args(root)));
            let fields = left.into_iter().zip(right).skip(usize::from(Fault::ShapeMissesField.is_on()));
            literals.extend(fields.filter_map(|(x, y)| round.different(x, y)));
        }
        round.object(Lemma::new(Rule::SameShape, literals));
    }
}

fn is_constructed(round: &Round, term: Term) -> bool {
    matches!(round.cx.terms.op(term), Op::Construct(_))
}

/// That `term` has some constructor, other than `except`.
fn has_other_constructor(terms: &mut Terms, term: Term, except: Option<Constructor>) -> Term {
    let others =
        terms.constructors(terms.sort(term)).to_vec().into_iter().filter(|&other| Some(other) != except);
    let tests: Vec<Term> = others.map(|other| terms.make(Op::Test(other), &[term])).collect();
    terms.or(&tests)
}

/// If the tester holds, its subject is the constructor applied to the selectors; if not, another tester holds.
fn define_tester(round: &mut Round, tester: Term, constructor: Constructor, subject: Term) {
    let terms = &mut round.cx.terms;
    let positions = 0..terms.fields(constructor).len() as u32;
    let fields: Args =
        positions.map(|position| terms.make(Op::Field(constructor, position), &[subject])).collect();
    let rebuilt = terms.make(Op::Construct(constructor), &fields);
    let other = has_other_constructor(terms, subject, Some(constructor));
    for (truth, consequence) in [(true, round.cx.equal(subject, rebuilt)), (false, other)] {
        let literals = vec![round.cx.unless(tester, truth), consequence];
        round.bring_in(tester, truth, consequence);
        round.object(Lemma::new(Rule::Shape, literals));
    }
}

/// The subject of a selector has its constructor, or else the model chooses the result.
fn define_selector(round: &mut Round, selector: Term, constructor: Constructor, subject: Term) {
    let terms = &mut round.cx.terms;
    let mut cases = vec![terms.make(Op::Test(constructor), &[subject])];
    if let Some(function) = terms.unspecified(selector) {
        let chosen = terms.make(Op::Apply(function), &[subject]);
        let parts = [terms.not(cases[0]), terms.equal(selector, chosen)];
        cases.push(terms.and(&parts));
    }
    let either = terms.or(&cases);
    round.define(Rule::Shape, selector, either);
}

/// `Unify`, for the root of a class and another member.
fn unify(round: &mut Round, classes: &Classes, root: Term, member: Term) {
    if !is_constructed(round, member) {
        return;
    }
    if round.cx.terms.op(member) != round.cx.terms.op(root) {
        let literals = classes.unless_equal(round.cx, root, member);
        return round.object(Lemma::new(Rule::Unify, literals));
    }
    let [left, right] = [root, member].map(|term| Args::from(round.cx.terms.args(term)));
    for (x, y) in left.into_iter().zip(right) {
        if round.candidate.awaits(&round.cx.terms, round.cx.terms.sort(x)) {
            continue;
        }
        let agree = classes
            .number(x)
            .map_or_else(|| round.key(x) == round.key(y), |own| classes.number(y) == Some(own));
        if !agree {
            let mut literals = classes.unless_equal(round.cx, root, member);
            literals.push(round.equal(x, y));
            round.object(Lemma::new(Rule::Unify, literals));
        }
    }
}

/// The classes, each after those of its root's fields. If there is no such order, objects with `Acyclic`.
fn fields_first(round: &mut Round, classes: &Classes) -> Option<Vec<usize>> {
    let terms = &round.cx.terms;
    let fields = |number: usize| {
        let root = classes.classes[number].members[0];
        let args = if matches!(terms.op(root), Op::Construct(_)) { terms.args(root) } else { &[] };
        args.iter().filter_map(|&field| Some((field, classes.number(field)?)))
    };
    let order = post_order(0..classes.classes.len(), |number, needs| {
        needs.extend(fields(number).map(|(_, inner)| inner));
        true
    });
    // A class is sound if all its fields are. Every other class has a field that is not, so those lead in a circle.
    let mut is_sound = vec![false; order.len()];
    for &number in &order {
        is_sound[number] = fields(number).all(|(_, inner)| is_sound[inner]);
    }
    let Some(mut number) = is_sound.iter().position(|&is_sound| !is_sound) else { return Some(order) };
    let (mut trail, mut positions) = (Vec::new(), FxHashMap::default());
    while *positions.entry(number).or_insert(trail.len()) == trail.len() {
        let (field, inner) = fields(number).find(|&(_, inner)| !is_sound[inner])?;
        trail.push(field);
        number = inner;
    }
    let start = if Fault::CycleMissesLink.is_on() { trail.len() - 1 } else { positions[&number] };
    let literals = trail[start..]
        .iter()
        .flat_map(|&field| classes.unless_equal(round.cx, field, classes.root(field)))
        .collect();
    round.object(Lemma::new(Rule::Acyclic, literals));
    None
}
