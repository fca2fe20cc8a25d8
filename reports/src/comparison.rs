//! A run beside an earlier one: which findings are new, known and fixed, and what got slower.
//!
//! Solvers are matched by name without version. Findings are matched first by the queries that show
//! them, since a new release may reduce the same fault to another shape, and then by id.

use std::collections::{BTreeMap, HashMap};
use std::hash::{BuildHasher, RandomState};

use caext_runners::folder::{Folder, Row};
use caext_runners::{Answer, Finding, Result, Verdict};

/// A query is slower if it takes this many times as long, and this many seconds more.
const SLOWER: (f64, f64) = (2.0, 0.5);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Novelty {
    New,
    /// The baseline has it, or the configuration lists it.
    Known,
    /// Every query that showed it in the baseline is now answered rightly.
    Fixed,
    /// The baseline has it, and this run neither shows it nor rules it out.
    Unseen,
}

impl Novelty {
    pub fn name(self) -> &'static str {
        match self {
            Self::New => "new",
            Self::Known => "known",
            Self::Fixed => "fixed",
            Self::Unseen => "not seen",
        }
    }
}

pub struct Listed {
    pub finding: Finding,
    pub novelty: Novelty,
    /// How many queries show it, in the run that it is from.
    pub occurrences: u64,
    /// How many of the queries that showed it in the baseline are now answered rightly.
    pub mended: u64,
}

pub(crate) struct Slowdown {
    pub solver: String,
    pub benchmark: String,
    pub before: f64,
    /// The time now, or what the solver gives in place of an answer.
    pub after: std::result::Result<f64, Answer>,
}

pub struct Comparison {
    /// New findings first.
    pub findings: Vec<Listed>,
    pub(crate) slowdowns: Vec<Slowdown>,
    pub(crate) has_baseline: bool,
}

struct Before {
    time: Option<f32>,
    is_clean: bool,
    findings: Box<str>,
}

/// What the rows say about one finding.
#[derive(Clone, Copy, Default)]
struct Tally {
    /// Its queries in this run; of those, the ones that showed the same kind of fault before, and no fault.
    now: u64,
    persisting: u64,
    regressed: u64,
    /// Its queries in the baseline; of those, the ones that are now right, and that still show this kind of fault.
    before: u64,
    mended: u64,
    remaining: u64,
}

/// An id without its hash: the solver and the kind.
fn family(id: &str) -> &str {
    id.rsplit_once('-').map_or(id, |parts| parts.0)
}

fn is_clean(row: &Row) -> bool {
    row.findings.is_empty() && matches!(row.verdict, Verdict::Correct | Verdict::Unjudged)
}

impl Comparison {
    pub(crate) fn new(folder: &Folder, baseline: Option<&Folder>) -> Result<Self> {
        let hasher = RandomState::new();
        let key = |folder: &Folder, row: &Row| {
            let line = folder
                .info
                .setup
                .solvers
                .iter()
                .find(|solver| solver.name == row.solver)
                .map(|solver| &solver.line);
            // A campaign's formulas are the same only under the same seed.
            hasher.hash_one((
                line,
                &row.set,
                &row.benchmark,
                row.query,
                folder.info.campaign.as_ref().map(|_| folder.info.setup.seed),
            ))
        };
        let (mut earlier, mut tallies, mut slowdowns) =
            (HashMap::new(), BTreeMap::<String, Tally>::new(), Vec::new());
        for old in baseline.iter() {
            old.entries(|entry| {
                for row in entry.rows {
                    row.findings
                        .split_whitespace()
                        .for_each(|id| tallies.entry(id.into()).or_default().before += 1);
                    let time = row
                        .answer
                        .status()
                        .filter(|_| row.verdict != Verdict::Wrong)
                        .map(|_| row.wall_s as f32);
                    earlier.insert(
                        key(old, &row),
                        Before { time, is_clean: is_clean(&row), findings: row.findings.into() },
                    );
                }
                Ok(())
            })?;
        }
        folder.entries(|entry| {
            for row in &entry.rows {
                let before = earlier.get(&key(folder, row));
                let old_ids = || before.iter().flat_map(|before| before.findings.split_whitespace());
                for id in row.findings.split_whitespace() {
                    let tally = tallies.entry(id.into()).or_default();
                    tally.now += 1;
                    tally.persisting += u64::from(old_ids().any(|old| family(old) == family(id)));
                    tally.regressed += u64::from(before.is_some_and(|before| before.is_clean));
                }
                for old in old_ids() {
                    let tally = tallies.entry(old.into()).or_default();
                    tally.mended += u64::from(is_clean(row));
                    tally.remaining +=
                        u64::from(row.findings.split_whitespace().any(|id| family(id) == family(old)));
                }
                slowdowns.extend(before.and_then(|before| slowdown(row, before.time?.into())));
            }
            Ok(())
        })?;
        slowdowns.sort_by(|a: &Slowdown, b| {
            (b.after.unwrap_or(f64::MAX) - b.before).total_cmp(&(a.after.unwrap_or(f64::MAX) - a.before))
        });
        let findings = classify(
            folder.findings()?,
            baseline.map_or(Ok(Vec::new()), Folder::findings)?,
            &tallies,
            &folder.info.known,
        );
        Ok(Self { findings, slowdowns, has_baseline: baseline.is_some() })
    }

    pub fn count(&self, novelty: Novelty) -> usize {
        self.findings.iter().filter(|listed| listed.novelty == novelty).count()
    }
}

fn slowdown(row: &Row, before: f64) -> Option<Slowdown> {
    let is_worse = match row.answer {
        Answer::Sat | Answer::Unsat | Answer::Timeout => {
            row.wall_s > before * SLOWER.0 && row.wall_s > before + SLOWER.1
        }
        // A crash is a finding.
        answer => answer != Answer::Crash,
    };
    is_worse.then(|| Slowdown {
        solver: row.solver.clone(),
        benchmark: format!(
            "{}/{}{}",
            row.set,
            row.benchmark,
            if row.query > 1 { format!(", query {}", row.query) } else { String::new() }
        ),
        before,
        after: row.answer.status().map(|_| row.wall_s).ok_or(row.answer),
    })
}

fn classify(
    current: Vec<Finding>,
    mut old: Vec<Finding>,
    tallies: &BTreeMap<String, Tally>,
    known: &[String],
) -> Vec<Listed> {
    let tally = |finding: &Finding| tallies.get(&finding.id).copied().unwrap_or_default();
    let mut listed = Vec::new();
    for finding in current {
        let (counts, was_there) = (tally(&finding), old.iter().any(|earlier| earlier.id == finding.id));
        old.retain(|earlier| earlier.id != finding.id);
        let is_known =
            known.contains(&finding.id) || (counts.regressed == 0 && (was_there || counts.persisting > 0));
        listed.push(Listed {
            finding,
            novelty: if is_known { Novelty::Known } else { Novelty::New },
            occurrences: counts.now,
            mended: counts.mended,
        });
    }
    // One whose queries are still faulty lives on under another id.
    for finding in old.into_iter().filter(|finding| tally(finding).remaining == 0) {
        let counts = tally(&finding);
        let novelty = if counts.before > 0 && counts.mended == counts.before {
            Novelty::Fixed
        } else {
            Novelty::Unseen
        };
        listed.push(Listed { finding, novelty, occurrences: counts.before, mended: counts.mended });
    }
    listed.sort_by_key(|entry| entry.novelty);
    listed
}
