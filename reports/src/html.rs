//! The web page: one file that needs no network. The template escapes all text.

use caext_runners::base::{Error, Result, State};
use caext_runners::history::Listed;
use minijinja::{Environment, Value, context};
use serde_json::json;

use crate::Report;
use crate::plots::Plot;

/// The longest formula that the page shows, and the most findings that it shows with theirs.
const MOST_SHOWN: (usize, usize) = (6000, 300);

impl Report<'_> {
    pub(crate) fn html(&self, plots: &[Plot]) -> Result<String> {
        let (present, absent): (Vec<_>, Vec<_>) =
            self.history.bugs.iter().partition(|bug| bug.state <= State::Known);
        let describe = |bug: &&Listed| {
            let example = bug.example.as_ref().map_or("", |example| &example.script);
            let read = |id: &String, name: &str| {
                std::fs::read_to_string(self.folder.home(id).join(name)).unwrap_or_default()
            };
            // A finding's evidence is about its own formula, which need not be this bug's.
            let own = bug.findings.iter().find(|id| read(id, "reduced.smt2") == example);
            context! {
                bug,
                summary => bug.kind.summary(),
                occurrences => self.summary.occurrences_of(bug),
                formula => shortened(example),
                evidence => own.map(|id| evidence(&read(id, "report.md"))).unwrap_or_default(),
            }
        };
        let rows = self.summary.rows.iter().flatten().map(|row| {
            let note = [&row.findings[..], &row.detail].join(" ");
            json!([
                row.set,
                row.benchmark,
                row.query,
                row.solver,
                row.answer,
                row.expected,
                row.evidence,
                row.verdict,
                row.model,
                row.wall_s,
                row.memory_mb,
                note.trim()
            ])
            .to_string()
        });
        // Without `<`, the data cannot end the element that holds it.
        let rows = format!("[{}]", rows.collect::<Vec<_>>().join(",")).replace('<', "\\u003c");
        let page = context! {
            info => self.folder.info,
            headline => self.headline(),
            silence => self.silence(),
            has_record => self.history.has_record,
            warnings => self.warnings(),
            findings => present.iter().take(MOST_SHOWN.1).map(describe).collect::<Vec<_>>(),
            more_findings => present.len().saturating_sub(MOST_SHOWN.1),
            gone => absent.iter().map(describe).collect::<Vec<_>>(),
            tables => [self.slowdowns(), self.table(), self.models(), self.contradictions(), self.speed_ups()],
            plots => plots.iter().map(|plot| Value::from_safe_string(plot.svg.clone())).collect::<Vec<_>>(),
            rows => Value::from_safe_string(rows),
            listed => self.summary.rows[0].len() + self.summary.rows[1].len(),
            total => self.summary.total_rows,
            style => Value::from_safe_string(include_str!("page/report.css").into()),
            script => Value::from_safe_string(include_str!("page/report.js").into()),
        };
        let rendered =
            Environment::new().render_named_str("report.html", include_str!("page/report.html"), page);
        rendered.map_err(|error| Error::Refused(format!("cannot write the report: {error}")))
    }
}

fn shortened(text: &str) -> String {
    let shown = &text[..text.floor_char_boundary(MOST_SHOWN.0)];
    format!("{}{}", shown.trim(), if shown.len() < text.len() { "\n..." } else { "" })
}

/// The evidence of a `report.md`, without its closing line: prose and code in turn, prose first.
fn evidence(report: &str) -> Vec<String> {
    let section = report.rsplit_once("\n## Evidence\n").map_or("", |parts| parts.1.trim());
    let mut parts = Vec::new();
    let mut part = String::new();
    let mut fence = None;
    for line in section.rsplit_once("\n\n").map_or("", |parts| parts.0).lines() {
        if fence.map_or(line.starts_with("```"), |fence| line == fence) {
            fence = fence.xor(Some(line.trim_end_matches(|c| c != '`')));
            parts.push(shortened(&std::mem::take(&mut part)));
        } else {
            part.extend(line.chars().filter(|&c| fence.is_some() || c != '`').chain(['\n']));
        }
    }
    parts.push(shortened(&part));
    parts
}
