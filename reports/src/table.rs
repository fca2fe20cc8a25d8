//! The tables of a report, and the formats that a table is written in.

use caext_runners::folder::inert;
use caext_runners::history::{Bug, Moment};
use comfy_table::{CellAlignment, presets};
use serde::Serialize;

use crate::summary::{Score, Set};
use crate::{Report, escape};

/// The most rows in a table that lists single benchmarks.
const MOST_LISTED: usize = 200;

#[derive(Default, Serialize)]
pub(crate) struct Table {
    pub title: &'static str,
    pub note: String,
    header: Vec<String>,
    /// How many columns at the left hold text. The others hold numbers.
    labels: usize,
    /// Whether a run of rows with one first cell shows it only once.
    is_grouped: bool,
    pub rows: Vec<Vec<String>>,
}

fn table(
    title: &'static str,
    note: impl Into<String>,
    header: &[&str],
    labels: usize,
    rows: impl IntoIterator<Item = Vec<String>>,
) -> Table {
    Table {
        title,
        note: note.into(),
        header: header.iter().map(|&name| name.into()).collect(),
        labels,
        is_grouped: false,
        rows: rows.into_iter().collect(),
    }
}

fn percent(part: u64, whole: u64) -> String {
    if whole == 0 { "-".into() } else { format!("{:.0}%", part as f64 * 100.0 / whole as f64) }
}

impl Report<'_> {
    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.folder.info.setup.solvers.iter().map(|solver| solver.name.as_str())
    }

    /// The paper's table, or for a campaign its totals.
    pub(crate) fn table(&self) -> Table {
        if let Some(tally) = &self.folder.info.campaign {
            let rows = self.names().zip(&tally.solvers).map(|(name, own)| {
                vec![
                    name.into(),
                    own.given.to_string(),
                    percent(own.accepted, own.given),
                    own.solved.to_string(),
                    own.timeouts.to_string(),
                    own.faulty.to_string(),
                ]
            });
            let remarks = [
                (
                    tally.passed_over > 0,
                    format!(" {} faults were passed over for lack of time.", tally.passed_over),
                ),
                (
                    tally.unconfirmed > 0,
                    format!(" {} suspected faults did not show again in a fresh process.", tally.unconfirmed),
                ),
                (
                    tally.solvers.iter().any(|own| own.given < tally.formulas),
                    " A solver gets only the random formulas that keep to what it accepts.".into(),
                ),
            ];
            let remarks: String =
                remarks.into_iter().filter(|remark| remark.0).map(|remark| remark.1).collect();
            let note = format!("{}.{remarks}", crate::text::totals(tally));
            return table(
                "Campaign",
                note,
                &["Solver", "Formulas", "Accepted", "Solved", "Timeouts", "Faults"],
                1,
                rows,
            );
        }
        let row = |set: &Set, name: &str, score: &Score| {
            let marked = |count: u64, wrong: u64| format!("{}{count}", if wrong > 0 { "*" } else { "" });
            let (wrong, queries) = (
                score.wrong_sat + score.wrong_unsat,
                if set.queries == set.benchmarks {
                    String::new()
                } else {
                    format!(", with {} queries", set.queries)
                },
            );
            let answers = [
                marked(score.sat + score.unsat, wrong),
                marked(score.sat, score.wrong_sat),
                marked(score.unsat, score.wrong_unsat),
            ];
            let others = [score.unsolved, score.unsupported, score.wrong_sat, score.wrong_unsat]
                .map(|count| count.to_string());
            [
                &[format!("{} ({}{queries})", set.name, set.benchmarks), name.into()][..],
                &answers,
                &others,
                &[format!("{:.1}", score.penalised)],
            ]
            .concat()
        };
        let rows =
            self.summary.sets.iter().flat_map(|set| {
                self.names().zip(&set.scores).map(move |(name, score)| row(set, name, score))
            });
        let header = [
            "Set",
            "Solver",
            "Solved",
            "Sat",
            "Unsat",
            "Unsolved",
            "Unsupported",
            "Wrong sat",
            "Wrong unsat",
            "Time (s)",
        ];
        let limit = self.folder.info.setup.limits.timeout_s;
        let note = format!(
            "Counts are of queries; * includes wrong answers. Unsolved includes unsupported. A benchmark that is not wholly solved counts as {limit} s."
        );
        Table { is_grouped: true, ..table("Results", note, &header, 2, rows) }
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
        let note = "The evaluator's verdicts; then, under each solver, how many models it rejected of those that it answered on when they were asserted back.";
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
            ]
        });
        table("Findings", "", &["State", "Finding", "Shape", "Evidence", "Queries", "Bytes"], 4, rows)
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

    pub(crate) fn slowdowns(&self) -> Table {
        let all: Vec<_> =
            self.history.slowdowns.iter().filter(|slow| slow.is_confirmed != Some(false)).collect();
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
            ]
        });
        let note = format!(
            "{} queries have lost their answer, or take over twice as long as in the baseline and over half a second more.{}",
            all.len(),
            cut(all.len())
        );
        table("Slowdowns", note, &["Solver", "Benchmark", "Before (s)", "Now (s)", "Measured again"], 2, rows)
    }

    pub(crate) fn speed_ups(&self) -> Table {
        let row = |set: &Set, name: &str, score: &Score| {
            let both: Vec<(f32, f32)> =
                set.scores[0].times.iter().zip(&score.times).filter_map(|(a, b)| a.zip(*b)).collect();
            let (own, other) = both
                .iter()
                .fold((0.0, 0.0), |sums, pair| (sums.0 + f64::from(pair.0), sums.1 + f64::from(pair.1)));
            (own > 0.0).then(|| {
                vec![
                    set.name.clone(),
                    name.into(),
                    both.len().to_string(),
                    format!("{other:.2}"),
                    format!("{own:.2}"),
                    format!("{:.1}x", other / own),
                ]
            })
        };
        let rows = self.summary.sets.iter().flat_map(|set| {
            self.names().zip(&set.scores).skip(1).filter_map(move |(name, score)| row(set, name, score))
        });
        let note = "On the benchmarks that a solver and the reference both solve rightly. Times include start-up, which for a pinned cvc5 or Bitwuzla is Python's.";
        Table {
            is_grouped: true,
            ..table(
                "Speed-ups",
                note,
                &["Set", "Solver", "Both solve", "Solver (s)", "caext (s)", "Speed-up of caext"],
                2,
                rows,
            )
        }
    }
}

/// The bugs of a ledger as a table for the terminal, the worst first.
pub fn bug_list(bugs: &[Bug]) -> String {
    if bugs.is_empty() {
        return "The ledger has no bugs.\n".into();
    }
    let mut bugs: Vec<&Bug> = bugs.iter().collect();
    bugs.sort_by_key(|bug| bug.state());
    let when = |moment: Option<&Moment>| {
        moment.map_or(String::new(), |moment| format!("{} {}", moment.date, moment.version))
    };
    let row = |bug: &&Bug| {
        let sightings = || bug.sightings.values();
        vec![
            bug.state().to_string(),
            bug.id.clone(),
            bug.shape.chars().take(40).collect(),
            when(sightings().map(|sighting| &sighting.first).min_by_key(|moment| &moment.date)),
            when(sightings().map(|sighting| &sighting.last).max_by_key(|moment| &moment.date)),
            format!("{} {}", bug.note.chars().take(40).collect::<String>(), bug.url),
        ]
    };
    table("Bugs", "", &["State", "Bug", "Shape", "First seen", "Last seen", "Note"], 6, bugs.iter().map(row))
        .terminal()
}

fn cut(count: usize) -> String {
    if count > MOST_LISTED { format!(" The first {MOST_LISTED} are listed.") } else { String::new() }
}

impl Table {
    /// The header, and then the rows, with each cell through `escape`.
    fn cells(&self, escape: fn(&str) -> String) -> Vec<Vec<String>> {
        let mut lines: Vec<Vec<String>> = [&self.header]
            .into_iter()
            .chain(&self.rows)
            .map(|row| row.iter().map(|cell| escape(cell)).collect())
            .collect();
        for number in
            (1..self.rows.len()).filter(|&n| self.is_grouped && self.rows[n][0] == self.rows[n - 1][0])
        {
            lines[number + 1][0].clear();
        }
        lines
    }

    pub fn terminal(&self) -> String {
        let (mut table, mut lines) = (comfy_table::Table::new(), self.cells(escape::printable).into_iter());
        table.load_preset(presets::NOTHING).set_header(lines.next().unwrap_or_default()).add_rows(lines);
        table.set_style(comfy_table::TableComponent::HeaderLines, '-');
        table
            .column_iter_mut()
            .skip(self.labels)
            .for_each(|column| column.set_cell_alignment(CellAlignment::Right));
        format!("{}\n{}\n {}", self.title, table.trim_fmt(), self.note).trim_end().to_owned() + "\n"
    }

    pub fn markdown(&self) -> String {
        let mut lines = self.cells(escape::markdown);
        lines.insert(
            1,
            (0..self.header.len())
                .map(|column| if column < self.labels { "---" } else { "--:" }.into())
                .collect(),
        );
        let rows: String = lines.iter().map(|cells| format!("| {} |\n", cells.join(" | "))).collect();
        if self.note.is_empty() { rows } else { format!("{rows}\n{}\n", escape::markdown(&self.note)) }
    }

    /// Numbers are left unmarked, and every row names its set, so that programs can read them.
    pub fn csv(&self) -> String {
        let mut writer = csv::Writer::from_writer(Vec::new());
        for row in [&self.header].into_iter().chain(&self.rows) {
            let cell = |(column, text): (usize, &String)| {
                if column < self.labels { inert(text) } else { text.trim_start_matches(['*', '-']).into() }
            };
            // Writing to memory cannot fail.
            let _ = writer.write_record(row.iter().enumerate().map(cell));
        }
        String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
    }

    pub fn latex(&self) -> String {
        let columns = "l".repeat(self.labels) + &"r".repeat(self.header.len() - self.labels);
        let mut text = format!(
            "% Needs \\usepackage{{booktabs}}.\n% {}\n\\begin{{tabular}}{{{columns}}}\n\\toprule\n",
            self.note
        );
        for (number, mut cells) in self.cells(escape::latex).into_iter().enumerate() {
            cells[self.labels..]
                .iter_mut()
                .for_each(|cell| *cell = cell.replace("{*}", "\\textsuperscript{*}"));
            text += if number == 1 || (number > 1 && self.is_grouped && !cells[0].is_empty()) {
                "\\midrule\n"
            } else {
                ""
            };
            text += &format!("{} \\\\\n", cells.join(" & "));
        }
        text + "\\bottomrule\n\\end{tabular}\n"
    }
}
