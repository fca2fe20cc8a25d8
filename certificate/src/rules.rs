//! One check for each rule. Each supposes the lemma false, and looks for the rule's contradiction.

use caext_smtlib::{Domain, Evaluator, Model, Op, Symbol, Term, Universe, Value, post_order};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::abstraction::{Abstraction, ArraySort};
use crate::clause::Supposed;

/// The largest index sort over which a set of indices is counted.
const MOST_COUNTED: u64 = 1 << 20;

type Checked<T = ()> = Result<T, &'static str>;

fn require(holds: bool, otherwise: &'static str) -> Checked {
    if holds { Ok(()) } else { Err(otherwise) }
}

pub(crate) struct Lemma<'a> {
    pub world: &'a mut Abstraction,
    pub supposed: Supposed,
    pub path: Vec<Term>,
    pub at: Vec<Term>,
    /// The terms of the query and of all earlier lemmas.
    pub earlier: &'a FxHashSet<Term>,
}

/// A store that a path goes through.
struct Step {
    store: Term,
    index: Term,
    element: Term,
    /// Whether the path goes from the store's base to the store.
    upward: bool,
}

impl Lemma<'_> {
    pub fn check(&mut self, rule: &str) -> Checked {
        match (rule, self.at.len()) {
            ("CongR", 3) => self.walk(0),
            ("Roc", 3) => self.walk(1),
            ("CongC", 3) => self.walk(2),
            ("CongC" | "CoverCount", 0) => self.count(),
            ("CoverHall", 1) => self.hall(),
            ("CoverElement", 0) => self.element(),
            ("CoverTree", 2..) => self.tree(),
            ("DisEq", 1) => self.dis_eq(),
            ("Inst", 1..) => self.instance(false),
            ("Skolem", 1..) => self.instance(true),
            ("RocAxiom", 1) => self.roc_axiom(),
            ("Beta", 1) => self.beta(),
            ("Unfold", 1) => self.unfold(),
            _ => Err("no rule has this name and this many terms in `:at`"),
        }
    }

    fn array_sort(&self) -> Checked<ArraySort> {
        let sort = self.world.terms.sort(*self.path.first().ok_or("the path is empty")?);
        self.world.arrays.get(&sort).copied().ok_or("the path does not start at an array")
    }

    /// The arguments of `term`, if it applies `function`.
    fn under<const N: usize>(&self, function: Symbol, term: Term) -> Option<[Term; N]> {
        self.world
            .terms
            .args(term)
            .try_into()
            .ok()
            .filter(|_| self.world.terms.op(term) == Op::Apply(function))
    }

    /// The stores on the path. Every other step must join two arrays that are supposed equal.
    fn steps(&self) -> Checked<Vec<Step>> {
        let (terms, store) = (&self.world.terms, self.array_sort()?.store);
        let chooses = |choice: Term, branch: Term| match (terms.op(choice), terms.args(choice)) {
            (Op::Ite, &[condition, then, otherwise]) => {
                (branch == then && self.supposed.has(condition, true))
                    || (branch == otherwise && self.supposed.has(condition, false))
            }
            _ => false,
        };
        let over = |top: Term, base: Term, upward: bool| {
            let [below, index, element] = self.under(store, top)?;
            (below == base).then_some(Step { store: top, index, element, upward })
        };
        let unequal = self.path.windows(2).map(|pair| (pair[0], pair[1]));
        let unequal = unequal.filter(|&(a, b)| !self.supposed.same(a, b) && !chooses(a, b) && !chooses(b, a));
        let steps = unequal.map(|(a, b)| over(b, a, true).or_else(|| over(a, b, false)));
        steps
            .collect::<Option<_>>()
            .ok_or("two neighbours on the path are joined by no store, equality or branch")
    }

    /// `CongR`, `Roc`, and `CongC` at one index, with 0, 1 and 2 constant arrays at the ends. No store
    /// on the path is at the index, so the arrays at its ends hold the same element there.
    fn walk(&self, constants: usize) -> Checked {
        let (sort, index) = (self.array_sort()?, self.at[0]);
        let ends = [(self.path[self.path.len() - 1], self.at[2]), (self.path[0], self.at[1])];
        for (position, (array, element)) in ends.into_iter().enumerate() {
            let is_read = self
                .under(sort.select, element)
                .is_some_and(|[a, i]| a == array && self.supposed.same(i, index));
            let is_stored = self
                .under(sort.store, array)
                .is_some_and(|[_, i, e]| e == element && self.supposed.same(i, index));
            let is_default = self.under(sort.constant, array) == Some([element]);
            require(
                if position < constants { is_default } else { is_read || is_stored },
                "an end of the path does not hold its element",
            )?;
        }
        require(
            self.steps()?.iter().all(|step| self.supposed.differ(index, step.index)),
            "a store on the path may be at the index",
        )?;
        require(
            self.supposed.differ(self.at[1], self.at[2]),
            "the lemma does not conclude that the elements are equal",
        )
    }

    /// The stores between two different defaults that can hide the difference, each with the default
    /// on the side of its top. One that writes the default from the side of its base cannot: if only
    /// such stores are at an index, the first default is carried all the way to the second. So every
    /// index has one of the stores returned.
    fn useful(&self) -> Checked<Vec<(Step, Term)>> {
        let constant = self.array_sort()?.constant;
        let default = |end: usize| {
            self.under(constant, self.path[end]).ok_or("the path does not end at constant arrays")
        };
        let ([v], [w]) = (default(0)?, default(self.path.len() - 1)?);
        require(self.supposed.differ(v, w), "the lemma does not conclude that the defaults are equal")?;
        let sides = |step: Step| if step.upward { (step, v, w) } else { (step, w, v) };
        let steps = self.steps()?.into_iter().map(sides);
        Ok(steps
            .filter(|(step, near, _)| !self.supposed.same(step.element, *near))
            .map(|(step, _, far)| (step, far))
            .collect())
    }

    /// The indices of the useful stores, grouped by the equalities that are supposed.
    fn index_classes(&self) -> Checked<Vec<Vec<Term>>> {
        let mut neighbours = FxHashMap::<Term, Vec<Term>>::default();
        for (a, b) in self.supposed.equations().flat_map(|(a, b)| [(a, b), (b, a)]) {
            neighbours.entry(a).or_default().push(b);
        }
        let mut seen = FxHashSet::default();
        let class = |(step, _): (Step, Term)| {
            post_order([step.index], |term, next| {
                let is_new = seen.insert(term);
                next.extend(neighbours.get(&term).filter(|_| is_new).into_iter().flatten());
                is_new
            })
        };
        Ok(self.useful()?.into_iter().map(class).filter(|class| !class.is_empty()).collect())
    }

    /// `CongC` and `CoverCount`: the useful stores take fewer values than there are indices.
    fn count(&self) -> Checked {
        require(
            (self.index_classes()?.len() as u64) < self.array_sort()?.indices,
            "the stores may cover the index sort",
        )
    }

    /// `CoverHall`: fewer useful stores may be in the set than it has members.
    fn hall(&mut self) -> Checked {
        let (classes, sort) = (self.index_classes()?, self.array_sort()?);
        let terms = &mut self.world.terms;
        let (Op::Lambda, &[variable, member]) = (terms.op(self.at[0]), terms.args(self.at[0])) else {
            return Err("the set is not a lambda");
        };
        let index_sort = terms.parameters(sort.select)[1];
        let is_plain = terms.sort(variable) == index_sort
            && !terms.has_binder(member)
            && terms.symbols_in(&[member]).is_empty();
        require(
            is_plain && terms.is_built_in(index_sort) && sort.indices <= MOST_COUNTED,
            "the set cannot be counted",
        )?;
        let set = Evaluator::new(terms, &Model::default()).with_fuel(MOST_COUNTED << 7).value(self.at[0]);
        let set = set.as_ref().and_then(Value::as_array).ok_or("the set cannot be counted")?;
        let size = Domain::new(terms, index_sort, &Universe::new())
            .values()
            .filter(|index| *set.select(index) == Value::Bool(true))
            .count();
        let mut is_outside =
            |&index: &Term| self.supposed.has(terms.instantiate(member, &[variable], &[index]), false);
        require(
            classes.iter().filter(|class| !class.iter().any(&mut is_outside)).count() < size,
            "the stores may cover the set",
        )
    }

    /// `CoverElement`: a useful store that is alone at its index holds the default from the side of its
    /// top. With s useful stores to spare, at most 2s are not alone.
    fn element(&self) -> Checked {
        let useful = self.useful()?;
        let Some(spare) = (useful.len() as u64).checked_sub(self.array_sort()?.indices) else {
            return Ok(());
        };
        let others = useful.iter().filter(|(step, far)| self.supposed.differ(step.element, *far)).count();
        require(others as u64 > 2 * spare, "the stores that hold other elements may share their indices")
    }

    /// `CoverTree`: the path connects m pairwise different defaults, and taking out one store adds at
    /// most one component. So each index has m - 1 of its stores.
    fn tree(&self) -> Checked {
        let (sort, on_path) = (self.array_sort()?, self.path.iter().collect::<FxHashSet<_>>());
        let default =
            |array: &Term| self.under::<1>(sort.constant, *array).filter(|_| on_path.contains(array));
        let defaults: Vec<[Term; 1]> = self
            .at
            .iter()
            .map(default)
            .collect::<Option<_>>()
            .ok_or("`:at` must list constant arrays on the path")?;
        let differs_from_earlier =
            |n: usize| defaults[..n].iter().all(|[other]| self.supposed.differ(defaults[n][0], *other));
        require(
            (0..defaults.len()).all(differs_from_earlier),
            "the lemma does not allow for two equal defaults",
        )?;
        let stores: FxHashSet<Term> = self.steps()?.iter().map(|step| step.store).collect();
        require(
            (stores.len() as u64) < sort.indices.saturating_mul(defaults.len() as u64 - 1),
            "the stores may part all the defaults",
        )
    }

    /// Witnesses may be given any values: they are different constants that nothing has mentioned.
    fn are_fresh(&self, witnesses: &[Term], subjects: &[Term]) -> Checked {
        let terms = &self.world.terms;
        let mut taken: FxHashSet<Term> =
            terms.reachable(subjects, |term| !self.earlier.contains(&term)).into_iter().collect();
        let is_ours = |witness: Term| {
            terms
                .symbol(witness)
                .is_some_and(|symbol| self.world.symbol_names.get(terms.name(symbol)) == Some(&symbol))
        };
        let mut is_fresh = |&witness: &Term| {
            terms.is_constant(witness)
                && !is_ours(witness)
                && !self.earlier.contains(&witness)
                && taken.insert(witness)
        };
        require(witnesses.iter().all(&mut is_fresh), "a witness is not a new constant")
    }

    /// `DisEq`: two arrays are equal, or differ at a new index.
    fn dis_eq(&mut self) -> Checked {
        let (select, witness) = (Op::Apply(self.array_sort()?.select), self.at[0]);
        let &[a, b] = &self.path[..] else { return Err("the path must be the two arrays") };
        self.are_fresh(&[witness], &[a, b])?;
        let [left, right] = [a, b].map(|array| self.world.terms.try_make(select, &[array, witness]).ok());
        let agree = left.zip(right).is_some_and(|(left, right)| self.supposed.same(left, right));
        require(self.supposed.differ(a, b) && agree, "the lemma is not `a = b or a[k] != b[k]`")
    }

    /// `Inst`: what holds for all values holds for these. `Skolem`: what holds for some holds for new ones.
    fn instance(&mut self, is_skolem: bool) -> Checked {
        let (atom, values) = (self.at[0], &self.at[1..]);
        let body = self
            .world
            .instance(atom, values)
            .ok_or("`:at` must be a quantifier and terms for its variables")?;
        let is_forall =
            self.world.terms.symbol(atom).is_some_and(|symbol| self.world.quantifiers[&symbol].is_forall);
        if is_skolem {
            self.are_fresh(values, &[atom])?;
        }
        let truth = is_forall != is_skolem;
        require(
            self.supposed.has(atom, truth) && self.supposed.has(body, !truth),
            "the lemma does not relate the quantifier to its instance",
        )
    }

    /// `RocAxiom`: an array holds v everywhere just if it is the constant array of v.
    fn roc_axiom(&mut self) -> Checked {
        let atom = self.at[0];
        let [a, b] = self.world.equated(atom).ok_or("the quantifier is not the read-over-constant axiom")?;
        let contradicts = (self.supposed.has(atom, true) && self.supposed.differ(a, b))
            || (self.supposed.has(atom, false) && self.supposed.same(a, b));
        require(contradicts, "the lemma does not relate the axiom to its equality")
    }

    /// `Beta`: a lambda holds at an index what its body says.
    fn beta(&mut self) -> Checked {
        let body = self.world.reduced(self.at[0]).ok_or("`:at` must be a read of a lambda")?;
        require(self.supposed.differ(self.at[0], body), "the lemma does not equate the read with the body")
    }

    /// `Unfold`: a recursive definition asserts its equation for all arguments.
    fn unfold(&mut self) -> Checked {
        let body = self.world.unfolded(self.at[0]).ok_or("`:at` must be a call of a recursive function")?;
        require(self.supposed.differ(self.at[0], body), "the lemma does not equate the call with the body")
    }
}
