//! The one traversal of term graphs, and the operations built on it. Nothing here recurses.

use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Args, Op, Sort, Symbol, Term, Terms};

/// The nodes of an acyclic graph that can be reached from `roots`, each once, children first.
///
/// `expand` is called once for each node. It pushes the node's children and returns `true`, or
/// returns `false` to leave the node out.
pub fn post_order<N: Copy + Eq + Hash>(
    roots: impl IntoIterator<Item = N>,
    mut expand: impl FnMut(N, &mut Vec<N>) -> bool,
) -> Vec<N> {
    // Most graphs are small, and growing from nothing would be most of the work.
    const ROOM: usize = 28;
    let (mut order, mut children, mut stack) = (Vec::new(), Vec::new(), Vec::with_capacity(ROOM));
    let mut seen = FxHashSet::with_capacity_and_hasher(ROOM, Default::default());
    for root in roots {
        stack.push((root, false));
        while let Some((node, expanded)) = stack.pop() {
            if expanded {
                order.push(node);
            } else if seen.insert(node) && expand(node, &mut children) {
                stack.push((node, true));
                stack.extend(children.drain(..).rev().map(|child| (child, false)));
            }
        }
    }
    order
}

impl Terms {
    /// The terms under `roots` that can be reached through terms that are `wanted`, children first.
    #[doc(hidden)]
    pub fn reachable(&self, roots: &[Term], mut wanted: impl FnMut(Term) -> bool) -> Vec<Term> {
        post_order(roots.iter().copied(), |term, children| {
            let wanted = wanted(term);
            if wanted {
                children.extend(self.args(term));
            }
            wanted
        })
    }

    /// All terms under `roots`, children first.
    pub fn subterms(&self, roots: &[Term]) -> Vec<Term> {
        self.reachable(roots, |_| true)
    }

    /// The declared constants and functions under `roots`, in the order of their declarations.
    pub fn symbols_in(&self, roots: &[Term]) -> Vec<Symbol> {
        let applied = |term| if let Op::Apply(symbol) = self.op(term) { Some(symbol) } else { None };
        let mut symbols: Vec<Symbol> = self.subterms(roots).into_iter().filter_map(applied).collect();
        symbols.sort_unstable();
        symbols.dedup();
        symbols
    }

    /// The sorts under `roots`, parts first.
    #[doc(hidden)]
    pub fn sorts_in(&self, roots: &[Term]) -> Vec<Sort> {
        self.sorts_within(self.subterms(roots).into_iter().map(|term| self.sort(term)))
    }

    /// Rebuilds `roots` bottom-up. `step` gets each term with its rebuilt arguments. Terms that are
    /// in `done` already are not entered.
    #[doc(hidden)]
    pub fn rebuild(
        &mut self,
        roots: &[Term],
        done: &mut FxHashMap<Term, Term>,
        mut step: impl FnMut(&mut Self, Term, &[Term]) -> Term,
    ) -> Vec<Term> {
        for term in self.reachable(roots, |term| !done.contains_key(&term)) {
            let args: Args = self.args(term).iter().map(|arg| done[arg]).collect();
            let rebuilt = step(self, term, &args);
            done.insert(term, rebuilt);
        }
        roots.iter().map(|root| done[root]).collect()
    }

    /// `body` with `values` for its free bound `variables`. Binders that the values enter get new
    /// variables.
    pub fn instantiate(&mut self, body: Term, variables: &[Term], values: &[Term]) -> Term {
        let mut done: FxHashMap<Term, Term> = variables.iter().copied().zip(values.iter().copied()).collect();
        let open = self.reachable(&[body], |term| !self.free(term).is_empty() && !done.contains_key(&term));
        let inner: Vec<Term> =
            open.iter().filter_map(|&term| self.binder(term)).flat_map(|b| b.0).copied().collect();
        for variable in inner {
            let renamed = self.symbol(variable).map_or(variable, |symbol| self.copy_of(symbol));
            done.insert(variable, renamed);
        }
        for term in open {
            if !done.contains_key(&term) {
                let args: Args = self.args(term).iter().map(|arg| *done.get(arg).unwrap_or(arg)).collect();
                let rebuilt = self.with_args(term, &args);
                done.insert(term, rebuilt);
            }
        }
        done.get(&body).copied().unwrap_or(body)
    }

    /// A new bound variable with the name and sort of another.
    pub(crate) fn copy_of(&mut self, variable: Symbol) -> Term {
        let name = self.name(variable).to_owned();
        self.bound(&name, self.result(variable))
    }
}
