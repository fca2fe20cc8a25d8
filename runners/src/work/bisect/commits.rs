//! The commit that brought a fault, or that fixed it.
//!
//! The search follows one fault. It keeps a commit that is known to have the change, and a list of commits
//! whose histories do not hold it; the candidates are the ancestors of the first that are in none of those.

use std::collections::BTreeMap;
use std::path::Path;
use std::time::Duration;

use super::build::Builder;
use super::git::{Commit, Repository};
use crate::base::{Error, Kind, Result, refuse};
use crate::judge::{Checker, FaultAt, Report, Standing};
use crate::process::Limits;
use crate::script::TestCase;
use crate::solvers::{AdapterFile, Finder, Spec};

pub struct CommitBisection<'a> {
    pub finder: &'a Finder<'a>,
    pub case: &'a TestCase,
    pub limits: Limits,
    /// The solver's name, as in `NAME=PATH`.
    pub name: &'a str,
    /// Options for every revision.
    pub options: &'a [String],
    pub adapter: Option<AdapterFile>,
    pub checkout: &'a Path,
    /// A shell command.
    pub build: &'a str,
    pub build_time: Duration,
    pub program: &'a Path,
    /// The kind of fault to follow, if the user has chosen one.
    pub kind: Option<Kind>,
    /// Told of each step.
    pub report: &'a dyn Fn(&str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    Broken,
    Fixed,
}

pub struct Found {
    pub fault: FaultAt,
    pub change: Change,
    /// The commit that made the change, or all that may have, oldest first.
    pub candidates: Vec<Commit>,
}

impl CommitBisection<'_> {
    pub fn run(&self, good: &str, bad: &str) -> Result<Found> {
        if self.name.is_empty() || !self.name.chars().all(|c| c.is_alphanumeric() || "-_.+".contains(c)) {
            refuse!("with `--git`, `--solver` takes a plain name, not `{}`", self.name);
        }
        let repository = Repository::open(self.checkout)?;
        let builder = Builder::new(&repository, self.build, self.build_time, self.program)?;
        let good = repository.commit(good)?;
        let bad = repository.commit(bad)?;
        if good == bad {
            refuse!("`--good` and `--bad` are the same commit, {good}");
        }
        let Some(base) = repository.merge_base(&good, &bad)? else {
            refuse!("{good} and {bad} have no history in common; if the checkout is shallow, fetch the rest")
        };
        if self.build.contains(&*repository.folder.to_string_lossy()) {
            (self.report)(
                "Warning: `--build` names the checkout, but must build the folder that it runs in.",
            );
        }

        let checker = Checker::new(self.finder, self.case, self.limits)?;
        let mut tester = Tester { settings: self, builder, checker };
        let fault = tester.fault_between(&good, &bad)?;
        let standings =
            BTreeMap::from([(good.hash.clone(), Standing::Right), (bad.hash.clone(), Standing::Wrong)]);
        let mut search = Search { repository: &repository, tester, fault, standings };

        // The common ancestor is like one end, so the change lies on the way to the other.
        let (change, changed) = match search.standing(&base)? {
            Standing::Right => (Change::Broken, bad),
            Standing::Wrong => (Change::Fixed, good),
            Standing::CannotTell(_) => refuse!(
                "`--good` and `--bad` are on different branches, and their common ancestor {base} cannot be \
                 judged; choose ends of which one descends from the other"
            ),
        };
        Ok(Found { fault, change, candidates: search.narrow(&base, changed)? })
    }
}

/// Builds revisions, and runs them on the script.
struct Tester<'a> {
    settings: &'a CommitBisection<'a>,
    builder: Builder<'a>,
    checker: Checker<'a>,
}

impl Tester<'_> {
    fn test(&mut self, commit: &Commit) -> Result<Report> {
        let settings = self.settings;
        (settings.report)(&format!("Building {commit}"));
        let program = self.builder.build(commit)?;
        let text = format!("{}={}", settings.name, shell_words::quote(&program.to_string_lossy()));
        let spec = Spec {
            text,
            options: settings.options.to_vec(),
            adapter: settings.adapter.clone(),
            ..Spec::default()
        };
        let report = self.checker.check(settings.finder.find(&spec)?)?;
        for line in report.lines() {
            (settings.report)(&format!("  {line}"));
        }
        Ok(report)
    }

    fn test_end(&mut self, flag: &str, commit: &Commit) -> Result<Report> {
        match self.test(commit) {
            Err(Error::Interrupted) => Err(Error::Interrupted),
            Err(error) => refuse!("cannot test `{flag}`, {commit}: {error}"),
            Ok(report) => Ok(report),
        }
    }

    /// The first fault that the bad end shows, and that the good end is clear of.
    fn fault_between(&mut self, good: &Commit, bad: &Commit) -> Result<FaultAt> {
        // The good end goes first, since its model may be the only evidence against the bad one.
        let at_good = self.test_end("--good", good)?;
        let at_bad = self.test_end("--bad", bad)?;
        let kind = self.settings.kind;
        let mut faults = at_bad.faults();
        faults.retain(|fault| kind.is_none_or(|kind| kind == fault.kind));
        if let Some(&fault) = faults.iter().find(|&&fault| at_good.standing_on(fault) == Standing::Right) {
            return Ok(fault);
        }
        match faults.first() {
            Some(&fault) if at_good.standing_on(fault) == Standing::Wrong => {
                refuse!("`--good` is not good: {good} also shows {fault}")
            }
            Some(fault) => refuse!("`--good` is not known to be good: {good} does not rule out {fault}"),
            None if at_good.standing(kind) == Standing::Wrong => refuse!(
                "`--good` is not good and `--bad` is not bad: only {good} shows a fault. Swap them; `--good` \
                 may be the newer one"
            ),
            None => {
                let wanted = kind.map_or("fault".to_owned(), |kind| kind.to_string());
                refuse!("`--bad` is not bad: {bad} shows no {wanted}")
            }
        }
    }
}

struct Search<'a> {
    repository: &'a Repository,
    tester: Tester<'a>,
    fault: FaultAt,
    /// The commits that have been tested, by hash.
    standings: BTreeMap<String, Standing>,
}

impl Search<'_> {
    /// The commits after `start`, and up to `changed`, that may be the first to differ from `start`.
    fn narrow(&mut self, start: &Commit, mut changed: Commit) -> Result<Vec<Commit>> {
        let after = self.standing(&changed)?;
        let mut excluded = vec![start.hash.clone()];
        let mut skips_in_a_row = 0;
        loop {
            let mut open = self.repository.range(&changed, &excluded, "--bisect-all")?;
            open.retain(|hash| !self.standings.contains_key(hash));
            let Some(hash) = open.get(position(open.len(), skips_in_a_row)) else { break };
            let commit = self.repository.commit(hash)?;
            let standing = self.standing(&commit)?;
            if let Standing::CannotTell(_) = standing {
                skips_in_a_row += 1;
                continue;
            }
            skips_in_a_row = 0;
            if standing == after && !self.inherits(&commit, start, &after)? {
                changed = commit;
            } else {
                excluded.push(commit.hash);
            }
        }
        let hashes = self.repository.range(&changed, &excluded, "--topo-order")?;
        hashes.iter().rev().map(|hash| self.repository.commit(hash)).collect()
    }

    /// Whether the commit is on a branch that had this standing already when it forked, before `start`.
    /// A branch that is older than a bug is clear of it, but holds no fix.
    fn inherits(&mut self, commit: &Commit, start: &Commit, standing: &Standing) -> Result<bool> {
        match self.repository.merge_base(commit, start)? {
            Some(fork) => Ok(self.standing(&fork)? == *standing),
            None => Ok(false),
        }
    }

    fn standing(&mut self, commit: &Commit) -> Result<Standing> {
        if let Some(standing) = self.standings.get(&commit.hash) {
            return Ok(standing.clone());
        }
        let say = self.tester.settings.report;
        let standing = match self.tester.test(commit) {
            Ok(report) => report.standing_on(self.fault),
            Err(Error::Interrupted) => return Err(Error::Interrupted),
            Err(error) => {
                say(&format!("  {error}"));
                Standing::CannotTell(error.to_string())
            }
        };
        say(match standing {
            Standing::Right => "  good",
            Standing::Wrong => "  bad",
            Standing::CannotTell(_) => "  skipped",
        });
        self.standings.insert(commit.hash.clone(), standing.clone());
        Ok(standing)
    }
}

/// Which of `count` commits to test, when those that halve the range best come first. The neighbours of a
/// commit that does not build seldom do, so after a skip the golden ratio spreads the tries over the list.
fn position(count: usize, skips_in_a_row: u32) -> usize {
    const GOLDEN: f64 = 0.618_033_988_75;
    ((f64::from(skips_in_a_row) * GOLDEN).fract() * count as f64) as usize
}
