//! The web page: one file that needs no network. The template escapes all text.

use caext_runners::{Error, Result};
use minijinja::{Environment, Value, context};
use serde_json::json;

use crate::plots::Plot;
use crate::{Novelty, Report};

/// The longest formula that the page shows, and the most findings that it shows with theirs.
const MOST_SHOWN: (usize, usize) = (6000, 300);

impl Report<'_> {
    pub(crate) fn html(&self, plots: &[Plot]) -> Result<String> {
        let (present, absent): (Vec<_>, Vec<_>) =
            self.comparison.findings.iter().partition(|listed| listed.novelty <= Novelty::Known);
        let describe = |listed: &&crate::comparison::Listed| {
            let read = |name: &str| {
                let text = std::fs::read_to_string(self.folder.home(&listed.finding.id).join(name))
                    .unwrap_or_default();
                let evidence = text
                    .rsplit_once("\n## Evidence\n")
                    .filter(|_| name == "report.md")
                    .map(|parts| prose(parts.1));
                let text = evidence.unwrap_or(text);
                if text.len() > MOST_SHOWN.0 {
                    format!("{}\n...", &text[..text.floor_char_boundary(MOST_SHOWN.0)])
                } else {
                    text
                }
            };
            let (finding, state) = (&listed.finding, listed.novelty.name());
            context! { finding, state, summary => finding.summary(), occurrences => listed.occurrences, mended => listed.mended, formula => read("reduced.smt2"), evidence => read("report.md") }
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

/// The evidence of a `report.md`, without its code fences and its closing line.
fn prose(markdown: &str) -> String {
    let body = markdown.trim().rsplit_once("\n\n").map_or(markdown, |parts| parts.0);
    body.lines().filter(|line| !line.starts_with("```")).collect::<Vec<_>>().join("\n").replace('`', "")
}
