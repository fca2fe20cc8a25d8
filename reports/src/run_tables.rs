//! What the tables of a report hold. How a table is written is left to [`Table`].

use caext_runners::folder::Tally;
use caext_runners::history::Slowdown;

use crate::Report;
use crate::summary::{Score, Set};
use crate::table::{Table, table};
use crate::wording::{queries, totals};

/// The most rows in a table that lists single benchmarks.
const MOST_LISTED: usize = 200;

fn percent(part: u64, whole: u64) -> String {
    if whole == 0 { "-".into() } else { format!("{:.0}%", part as f64 * 100.0 / whole as f64) }
}

impl Report<'_> {
    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.folder.info.setup.solvers.iter().map(|solver| solver.name.as_str())
    }

    /// The paper's table, or for a campaign its totals.
    pub(crate) fn table(&self) -> Table {
        match &self.folder.info.campaign {
            Some(tally) => self.campaign(tally),
            None => self.results(),
        }
    }

    fn campaign(&self, tally: &Tally) -> Table {
        let rows = self.names().zip(&tally.solvers).map(|(name, own)| {
            vec![
                name.into(),
                own.given.to_string(),
                percent(own.accepted, own.given),
                own.solved.to_string(),
                own.timeouts.to_string(),
                own.memouts.to_string(),
                own.faulty.to_string(),
            ]
        });
        let mut note = format!("{}.", totals(tally));
        if tally.passed_over > 0 {
            note += &format!(" {} faults were passed over for lack of time.", tally.passed_over);
        }
        if tally.unconfirmed > 0 {
            note +=
                &format!(" {} suspected faults did not show again in a fresh process.", tally.unconfirmed);
        }
        if tally.solvers.iter().any(|own| own.given < tally.formulas) {
            note += " A solver gets only the formulas that keep to what it accepts, and the reference none whose answers are known by construction.";
        }
        let header = ["Solver", "Formulas", "Accepted", "Solved", "Timeouts", "Memouts", "Faults"];
        table("Campaign", note, &header, 1, rows).with_later_columns(&["Memouts"])
    }

    pub(crate) fn features(&self) -> Table {
        let features = self.folder.info.campaign.iter().flat_map(|tally| &tally.features);
        let rows = features.map(|(name, own)| {
            vec![
                name.clone(),
                own.tried.to_string(),
                own.refused.to_string(),
                percent(own.refused, own.tried),
                own.faulty.to_string(),
                percent(own.faulty, own.tried),
            ]
        });
        let note = "How many formulas were made with each feature switched on, on how many of those some solver reported an error, and how many showed a fault. A formula has several features.";
        table("Features", note, &["Feature", "Tried", "Refused", "Share", "Faulty", "Share"], 1, rows)
    }

    pub(crate) fn tried(&self) -> Table {
        let tried = self.folder.info.campaign.as_ref().map(|tally| &tally.tried);
        let mut rows = Vec::new();
        if let Some(tried) = tried.filter(|tried| !tried.commands.is_empty()) {
            let unused = tried.unused_operators();
            rows.extend((!unused.is_empty()).then(|| vec!["Never used".into(), unused.join(", ")]));
            for (heading, counts) in tried.parts().into_iter().filter(|(_, counts)| !counts.is_empty()) {
                let mut counts = Vec::from_iter(counts);
                counts.sort_by_key(|&(_, count)| count);
                let counts =
                    Vec::from_iter(counts.iter().map(|(name, count)| format!("{name}\u{a0}({count})")));
                rows.push(vec![heading.into(), counts.join(", ")]);
            }
        }
        let note = "What the solvers under test were asked, the rarest first, each with the number of answered formulas that used it. The campaign says nothing about what it never used.";
        table("What was tried", note, &["Part", "Uses"], 2, rows)
    }

    pub(crate) fn doubts(&self) -> Table {
        let names = Vec::from_iter(self.names());
        let rows =
            self.summary.doubts.iter().map(|(&(doubt, solver), count)| {
                vec![doubt.sentence(), names[solver].into(), count.to_string()]
            });
        table("Not judged", "", &["Why", "Solver", "Answers"], 2, rows).grouped()
    }

    fn results(&self) -> Table {
        let mut rows = Vec::new();
        for set in &self.summary.sets {
            for (name, score) in self.names().zip(&set.scores) {
                rows.push(result_row(set, name, score));
            }
        }
        let header = [
            "Set",
            "Solver",
            "Solved",
            "Sat",
            "Unsat",
            "Unsolved",
            "Timeouts",
            "Memouts",
            "Unsupported",
            "Wrong sat",
            "Wrong unsat",
            "Time (s)",
        ];
        let limits = self.folder.info.setup.limits;
        let limit = limits.timeout_s;
        let unit = if limits.is_for_each_query() { "an" } else { "a benchmark with an" };
        let note = format!(
            "Counts are of queries, and * marks one that includes wrong answers. Unsolved includes timeouts, memouts, unsupported, unknown, errors and crashes. Time is the sum of wall-clock seconds, in which {unit} unsolved query counts as the limit of {limit} s."
        );
        table("Results", note, &header, 2, rows).grouped().with_later_columns(&["Timeouts", "Memouts"])
    }

    pub(crate) fn models(&self) -> Table {
        let rows = self.names().zip(&self.summary.models).filter(|(_, models)| models.total > 0).map(
            |(name, models)| {
                let counts = [
                    models.total,
                    models.valid,
                    models.invalid,
                    models.total - models.valid - models.invalid,
                ]
                .map(|count| count.to_string());
                let opinions = models.opinions.iter().map(|&(rejected, answered)| {
                    if answered == 0 { "-".into() } else { format!("{rejected}/{answered}") }
                });
                [name.into()].into_iter().chain(counts).chain(opinions).collect()
            },
        );
        let header: Vec<&str> =
            ["Models of", "Given", "Valid", "Invalid", "Undecided"].into_iter().chain(self.names()).collect();
        let note = "Valid, Invalid and Undecided are the evaluator's verdicts. Each model is also asserted back into its formula, and 1/9 under a solver means that it said unsat on 1 of the 9 that it answered.";
        table("Models", note, &header, 1, rows)
    }

    pub(crate) fn findings(&self) -> Table {
        let rows = self.history.bugs.iter().map(|bug| {
            let mut shape: String = bug.shape.chars().take(60).collect();
            if bug.solvers.len() > 1 {
                shape += &format!(" (in {})", bug.solvers.join(", "));
            }
            vec![
                bug.state.to_string(),
                bug.id.clone(),
                shape,
                bug.grounds.clone(),
                self.summary.occurrences_of(bug).to_string(),
                bug.example.as_ref().map_or(0, |example| example.script.len()).to_string(),
                bug.needs.map_or(String::new(), |needs| needs.to_string()),
            ]
        });
        table(
            "Findings",
            "",
            &["State", "Finding", "Shape", "Evidence", "Queries", "Bytes", "Needs"],
            4,
            rows,
        )
    }

    pub(crate) fn contradictions(&self) -> Table {
        let all = &self.summary.contradictions;
        let rows = all.iter().take(MOST_LISTED).map(|case| {
            let expected = case.expected.map_or("not known".into(), |answer| answer.to_string());
            vec![
                case.solver.clone(),
                case.benchmark.clone(),
                case.native.to_string(),
                case.quantified.to_string(),
                expected,
            ]
        });
        let note = format!(
            "On {} formulas a solver gives opposite answers to the native and the quantified encoding.{}",
            all.len(),
            cut(all.len())
        );
        table(
            "Solvers that contradict themselves",
            note,
            &["Solver", "Benchmark", "Native", "Quantified", "Right answer"],
            5,
            rows,
        )
    }

    /// The slowdowns that no second measurement has disproved.
    pub(crate) fn standing_slowdowns(&self) -> impl Iterator<Item = &Slowdown> {
        self.history.slowdowns.iter().filter(|slow| slow.is_confirmed != Some(false))
    }

    pub(crate) fn slowdowns(&self) -> Table {
        let all: Vec<_> = self.standing_slowdowns().collect();
        let rows = all.iter().take(MOST_LISTED).map(|slow| {
            let query = if slow.query > 1 { format!(", query {}", slow.query) } else { String::new() };
            vec![
                slow.solver.clone(),
                format!("{}/{}{query}", slow.set, slow.benchmark),
                format!("{:.2}", slow.before_s),
                if slow.answer.status().is_some() {
                    format!("{:.2}", slow.now_s)
                } else {
                    slow.answer.to_string()
                },
                if slow.is_confirmed.is_some() { "yes" } else { "no" }.into(),
                slow.file().unwrap_or_default(),
            ]
        });
        let note = format!(
            "{} lost the answer, or took over twice as long as in the baseline and over half a second more.{}",
            queries(all.len() as u64),
            cut(all.len())
        );
        let header =
            ["Solver", "Benchmark", "Before (s)", "Now (s)", "Measured again", "Script of a lost answer"];
        table("Slowdowns", note, &header, 2, rows)
    }

    pub(crate) fn speed_ups(&self) -> Table {
        let row = |set: &Set, name: &str, score: &Score| {
            let mut both = 0;
            let mut own = 0.0;
            let mut other = 0.0;
            for times in set.scores[0].times.iter().zip(&score.times) {
                if let (Some(own_time), Some(other_time)) = times {
                    both += 1;
                    own += f64::from(*own_time);
                    other += f64::from(*other_time);
                }
            }
            (own > 0.0).then(|| {
                vec![
                    set.name.clone(),
                    name.into(),
                    both.to_string(),
                    format!("{other:.2}"),
                    format!("{own:.2}"),
                    format!("{:.1}x", other / own),
                ]
            })
        };
        let rows = self.summary.sets.iter().flat_map(|set| {
            self.names().zip(&set.scores).skip(1).filter_map(move |(name, score)| row(set, name, score))
        });
        let note = "Each time is the sum of wall-clock seconds over the benchmarks that the solver and the reference both solve, none wrongly. It includes start-up, which for a pinned cvc5 or Bitwuzla is Python's.";
        let header = ["Set", "Solver", "Both solve", "Solver (s)", "caext (s)", "Speed-up of caext"];
        table("Speed-ups", note, &header, 2, rows).grouped()
    }
}

fn cut(count: usize) -> String {
    if count > MOST_LISTED { format!(" The first {MOST_LISTED} are listed.") } else { String::new() }
}

fn result_row(set: &Set, solver: &str, score: &Score) -> Vec<String> {
    let marked = |count: u64, wrong: u64| format!("{}{count}", if wrong > 0 { "*" } else { "" });
    let size = if set.queries == set.benchmarks {
        set.benchmarks.to_string()
    } else {
        format!("{}, with {} queries", set.benchmarks, set.queries)
    };
    vec![
        format!("{} ({size})", set.name),
        solver.into(),
        marked(score.sat + score.unsat, score.wrong_sat + score.wrong_unsat),
        marked(score.sat, score.wrong_sat),
        marked(score.unsat, score.wrong_unsat),
        score.unsolved.to_string(),
        score.timeouts.to_string(),
        score.memouts.to_string(),
        score.unsupported.to_string(),
        score.wrong_sat.to_string(),
        score.wrong_unsat.to_string(),
        format!("{:.1}", score.penalised),
    ]
}
