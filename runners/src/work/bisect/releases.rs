//! Where among a solver's releases its behaviour on a script changes.

use std::collections::BTreeMap;

use crate::base::{Error, Result, refuse};
use crate::judge::{Checker, Standing};
use crate::process::Limits;
use crate::script::TestCase;
use crate::solvers::{Finder, Spec, adapters, install};

/// Releases that are at most this far apart and behave alike are taken to have alike ones between them.
const STRIDE: usize = 4;

/// What one release does with the script.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Behaviour {
    /// The answer to each query, in words.
    pub answers: String,
    pub is_faulty: bool,
    /// Whether every answer is known to be right.
    pub is_correct: bool,
}

pub struct Bisection<'a> {
    pub finder: &'a Finder<'a>,
    pub case: &'a TestCase,
    pub limits: Limits,
    /// Options for every release.
    pub options: &'a [String],
    /// Whether to try every release.
    pub all: bool,
    /// Told of each release as it is tried; `None` if it cannot be installed.
    pub report: &'a dyn Fn(&str, Option<&Behaviour>),
}

impl Bisection<'_> {
    /// The releases of `name` between `from` and `to` that were tried, oldest first. Where two
    /// neighbours in the list differ, no release between them can be installed.
    pub fn run(&self, name: &str, from: Option<&str>, to: Option<&str>) -> Result<Vec<(String, Behaviour)>> {
        let Some(adapter) = adapters::named(name).filter(|adapter| adapter.name == name) else {
            let released = adapters::all().filter(|adapter| adapter.package.is_some());
            refuse!(
                "`{name}` is not one of {}",
                Vec::from_iter(released.map(|adapter| &adapter.name[..])).join(", ")
            )
        };
        let mut releases = install::releases(adapter)?;
        let position = |version: &str| {
            let meant = install::meant_by(&install::canonical(version), releases.clone());
            match releases.iter().position(|release| Some(release) == meant.as_ref()) {
                Some(position) => Ok(position),
                None => refuse!("{name} has no release {version}; it has {}", releases.join(", ")),
            }
        };
        let first = from.map_or(Ok(0), position)?;
        let last = to.map_or(Ok(releases.len() - 1), position)?;
        releases = releases[first.min(last)..=first.max(last)].to_vec();
        let mut known = BTreeMap::<String, Behaviour>::new();
        let mut checker = Checker::new(self.finder, self.case, self.limits)?;
        while let Some(next) = self.next(&releases, &known) {
            let behaviour = self.try_release(&mut checker, name, &releases[next])?;
            (self.report)(&releases[next], behaviour.as_ref());
            match behaviour {
                Some(behaviour) => drop(known.insert(releases[next].clone(), behaviour)),
                None => drop(releases.remove(next)),
            }
        }
        Ok(releases.into_iter().filter_map(|release| known.remove_entry(&release)).collect())
    }

    /// An end that has not been tried, or the middle of a gap that may hide a change.
    fn next(&self, releases: &[String], known: &BTreeMap<String, Behaviour>) -> Option<usize> {
        let tried: Vec<usize> = (0..releases.len()).filter(|&n| known.contains_key(&releases[n])).collect();
        let is_open = |gap: &&[usize]| {
            let differs = known[&releases[gap[0]]] != known[&releases[gap[1]]];
            gap[1] - gap[0] > if self.all || differs { 1 } else { STRIDE }
        };
        let end = [releases.len().checked_sub(1)?, 0].into_iter().find(|end| !tried.contains(end));
        end.or_else(|| tried.windows(2).rfind(is_open).map(|gap| gap[0].midpoint(gap[1])))
    }

    fn try_release(&self, checker: &mut Checker, name: &str, version: &str) -> Result<Option<Behaviour>> {
        let spec = Spec { options: self.options.to_vec(), ..Spec::from(&*format!("{name}@{version}")) };
        let solver = match self.finder.find(&spec) {
            Err(Error::Refused(_)) => return Ok(None),
            other => other?,
        };
        let report = checker.check(solver)?;
        let standing = report.standing(None);
        Ok(Some(Behaviour {
            answers: report.answers(),
            is_faulty: standing == Standing::Wrong,
            is_correct: standing == Standing::Right,
        }))
    }
}
