//! The solvers that are asked together. The first is always the reference.

use std::ops::{Index, IndexMut};

use crate::solvers::{Runner, Solver};

/// A solver of a panel. It indexes every list that has an entry for each solver.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SolverId(usize);

impl SolverId {
    pub const REFERENCE: Self = Self(0);
    /// The solver beside the reference in a [`Panel::pair`].
    pub const TESTED: Self = Self(1);

    /// The ids of a panel of this size, in order.
    pub fn all(count: usize) -> impl Iterator<Item = Self> + Clone {
        (0..count).map(Self)
    }

    /// The solvers under test in a panel of this size: all but the reference, unless that is the only one.
    pub fn tested(count: usize) -> impl Iterator<Item = Self> + Clone {
        Self::all(count).skip(usize::from(count > 1))
    }

    pub fn position(self) -> usize {
        self.0
    }
}

impl<T> Index<SolverId> for Vec<T> {
    type Output = T;

    fn index(&self, solver: SolverId) -> &T {
        &self[solver.0]
    }
}

impl<T> IndexMut<SolverId> for Vec<T> {
    fn index_mut(&mut self, solver: SolverId) -> &mut T {
        &mut self[solver.0]
    }
}

/// Solvers with their processes. How they are asked is up to the policy of each judgement.
pub struct Panel {
    pub runners: Vec<Runner>,
    /// This very program, which certifies and enumerates even if the user has named another as the reference.
    pub(crate) own: Solver,
    pub(super) enumerator: Runner,
    /// For each solver, the earlier one, if there is one that can be asked.
    pub(crate) earlier: Vec<Option<Earlier>>,
}

/// A solver as it was before, which is another build than tonight's.
pub(crate) struct Earlier {
    pub build: String,
    /// The reference and that build.
    pub panel: Panel,
}

impl Panel {
    /// `solvers` start with the reference.
    pub fn new(own: &Solver, solvers: Vec<Solver>) -> Self {
        let enumerating = ["--engine enumerate --effort 100".to_owned()];
        Self {
            own: own.clone(),
            enumerator: Runner::new(own.with_options(&enumerating)),
            earlier: solvers.iter().map(|_| None).collect(),
            runners: solvers.into_iter().map(Runner::new).collect(),
        }
    }

    pub fn pair(reference: &Solver, tested: Solver) -> Self {
        Self::new(reference, vec![reference.clone(), tested])
    }

    pub fn ids(&self) -> impl Iterator<Item = SolverId> + Clone + use<> {
        SolverId::all(self.runners.len())
    }

    pub fn solver(&self, solver: SolverId) -> &Solver {
        &self.runners[solver].solver
    }

    /// The panel of a solver's earlier build, which is given the options that the solver has now.
    pub(crate) fn earlier_panel(&mut self, solver: SolverId) -> Option<&mut Self> {
        let panel = &mut self.earlier[solver].as_mut()?.panel;
        panel.runners[SolverId::TESTED].set_options(self.runners[solver].options().to_vec());
        Some(panel)
    }
}
