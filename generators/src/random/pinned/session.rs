//! The commands that put the claims to a solver, with the answer to each query.

use caext_smtlib::{Command, Sort, Status, Term};

use super::claims::Claim;
use super::goal::Goal;
use super::pins::{Pins, Tie};
use crate::random::{Features, Maker};

pub(super) struct Session<'m, 'a, 'b> {
    maker: &'m mut Maker<'a, 'b>,
    pub commands: Vec<Command>,
    pub statuses: Vec<Option<Status>>,
}

impl<'m, 'a, 'b> Session<'m, 'a, 'b> {
    pub fn about(maker: &'m mut Maker<'a, 'b>, goals: &[Goal]) -> Self {
        let mut session =
            Self { maker, commands: vec![Command::SetLogic("ALL".into())], statuses: Vec::new() };
        if session.maker.affords_twins() && session.maker.dice.one_in(2) {
            session.twins(goals);
        } else if session.maker.has(Features::INCREMENTAL) && session.maker.dice.one_in(3) {
            session.rounds(goals);
        } else {
            session.one_query(goals);
        }
        session
    }

    fn twins(&mut self, goals: &[Goal]) {
        let (claims, ties) = self.maker.twin_claims(goals);
        let doubt = self.doubt(&claims);
        for formula in ties.into_iter().chain([doubt]) {
            self.assert(formula);
        }
        self.check(Status::Unsat);
    }

    fn one_query(&mut self, goals: &[Goal]) {
        let mut claims = self.tie_down(&mut Pins::default(), goals);
        match self.maker.dice.below(6) {
            0..3 => {
                self.confirm(&claims);
                self.check(Status::Sat);
            }
            5 if !claims.is_empty() => {
                let claim = claims.swap_remove(self.maker.dice.below(claims.len()));
                self.assert(claim.lies[0]);
                self.confirm(&claims);
                self.check(Status::Unsat);
            }
            _ => {
                let doubted = self.confirm_some(&claims);
                let doubt = self.doubt(doubted);
                self.assert(doubt);
                self.check(Status::Unsat);
            }
        }
    }

    /// The same goals under new values in each round, so that whatever outlives its level is wrong in the next.
    fn rounds(&mut self, goals: &[Goal]) {
        let (lasting, passing) = goals.split_at(self.maker.dice.below(goals.len().div_ceil(3)));
        // Any other constant is declared again in each round.
        if !self.maker.dice.one_in(3) {
            let roots = Vec::from_iter(goals.iter().map(|goal| goal.term));
            self.commands.extend(self.maker.terms.symbols_in(&roots).into_iter().map(Command::Declare));
        }
        let mut outer = Pins::default();
        let claims = self.tie_down(&mut outer, lasting);
        self.confirm(&claims);
        for _ in 0..=self.maker.dice.below(3) {
            let levels = 1 + usize::from(self.maker.dice.one_in(6));
            self.commands.push(Command::Push(levels));
            self.round(outer.clone(), passing);
            self.commands.push(Command::Pop(levels));
        }
        if self.maker.dice.one_in(8) {
            // Solvers disagree on whether other declarations outlive the reset.
            self.commands.insert(0, Command::SetOption(":global-declarations".into(), "true".into()));
            self.commands.push(Command::ResetAssertions);
            self.round(Pins::default(), goals);
        } else if self.maker.dice.one_in(12) {
            self.commands.extend([Command::Reset, Command::SetLogic("ALL".into())]);
            self.round(Pins::default(), lasting);
        } else if self.maker.dice.one_in(3) {
            self.round(outer, passing);
        } else {
            self.check(Status::Sat);
        }
    }

    fn round(&mut self, mut pins: Pins, goals: &[Goal]) {
        self.maker.dice.next_block();
        let claims = self.tie_down(&mut pins, goals);
        let doubted = self.confirm_some(&claims);
        for _ in 0..self.maker.dice.below(3) {
            let falsehood = if doubted.is_empty() || self.maker.dice.one_in(2) {
                self.doubt(doubted)
            } else {
                doubted[self.maker.dice.below(doubted.len())].lies[0]
            };
            self.refute(falsehood);
        }
        self.confirm(doubted);
        self.check(Status::Sat);
    }

    /// Asserts the ties for the goals, and returns the claims about them.
    fn tie_down(&mut self, pins: &mut Pins, goals: &[Goal]) -> Vec<Claim> {
        pins.usual = self.maker.dice.pick(&[Tie::Equation, Tie::Bounds, Tie::Bounds, Tie::Cases, Tie::Cases]);
        let claims = pins.claims(self.maker, goals);
        for tie in std::mem::take(&mut pins.ties) {
            self.assert(tie);
        }
        claims
    }

    /// Asserts that the claims are true. At times the solver has to find the truth among the lies.
    fn confirm(&mut self, claims: &[Claim]) {
        let odds = self.maker.dice.pick(&[8, 2]);
        for claim in claims {
            let mut options = vec![claim.truth];
            let is_equation = self.maker.terms.op(claim.truth) == self.maker.terms.op(claim.lies[0]);
            if is_equation && self.maker.dice.one_in(odds) {
                options.extend(&claim.lies);
                self.maker.dice.shuffle(&mut options);
            }
            let formula = self.maker.terms.or(&options);
            self.assert(formula);
        }
    }

    /// Asserts the first few claims, and returns the others.
    fn confirm_some<'c>(&mut self, claims: &'c [Claim]) -> &'c [Claim] {
        let (confirmed, rest) = claims.split_at(self.maker.dice.below(claims.len().div_ceil(2)));
        self.confirm(confirmed);
        rest
    }

    /// The formula which says that one of the claims fails.
    fn doubt(&mut self, claims: &[Claim]) -> Term {
        let truths = Vec::from_iter(claims.iter().map(|claim| claim.truth));
        let all = self.maker.terms.and(&truths);
        self.maker.terms.not(all)
    }

    /// Asks about a formula that is false, and leaves the assertions satisfiable.
    fn refute(&mut self, falsehood: Term) {
        if self.maker.dice.one_in(3) {
            let switch = self.maker.fresh(Sort::BOOL);
            let definition = self.maker.terms.equal(switch, falsehood);
            self.assert(definition);
            self.commands.push(Command::CheckSat(vec![switch]));
            self.statuses.push(Some(Status::Unsat));
        } else {
            self.commands.push(Command::Push(1));
            self.assert(falsehood);
            self.check(Status::Unsat);
            self.commands.push(Command::Pop(1));
        }
    }

    fn assert(&mut self, formula: Term) {
        self.commands.push(Command::Assert(formula, None));
    }

    fn check(&mut self, status: Status) {
        self.commands.push(Command::CheckSat(Vec::new()));
        self.statuses.push(Some(status));
    }
}
