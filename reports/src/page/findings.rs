//! What the page says of each bug: its formula, its evidence, its history, and how to see it.

use caext_runners::base::{At, Result, write_whole};
use caext_runners::findings::{Finding, Witness};
use caext_runners::history::{BugLifetimes, BugState};
use minijinja::{Value, context};

use super::commands::Command;
use crate::Report;
use crate::lives::{Span, date};
use crate::wording::queries;

/// The most bytes that are shown of a formula, or of a part of the evidence.
const MOST_SHOWN: usize = 6000;

impl Report<'_> {
    pub(super) fn describe(&self, bug: &BugState) -> Result<Value> {
        let script = bug.example.as_ref().map_or("", |example| &example.script);
        let read = |id: &String, name: &str| {
            std::fs::read_to_string(self.folder.home(id).join(name)).unwrap_or_default()
        };
        // A finding's evidence is about its own formula, which need not be this bug's.
        let own = bug.findings.iter().find(|id| read(id, "reduced.smt2") == script);
        let file = match (own, &bug.example) {
            (Some(id), _) => Some(format!("findings/{id}/reduced.smt2")),
            (None, Some(example)) => Some(self.write_witness(example)?),
            (None, None) => None,
        };
        let files = ["report.md", "reduced.smt2", "original.smt2", "output.txt", "certificate.smt2"];
        let files_of = |id: &String| {
            let names = files.iter().filter(|name| self.folder.home(id).join(name).exists());
            context! { id, names => Vec::from_iter(names) }
        };
        let life = self.history.ledger.iter().find(|life| life.id == bug.id);
        let occurrences = self.summary.occurrences_of(bug);
        Ok(context! {
            bug,
            summary => bug.summary(),
            occurrences => (occurrences > 0).then(|| queries(occurrences)),
            formula => shortened(script),
            evidence => own.map(|id| evidence(&read(id, "report.md"))).unwrap_or_default(),
            file,
            command => self.command_for(bug, own),
            folders => Vec::from_iter(bug.findings.iter().map(files_of)),
            lifetimes => life.map(|life| &life.lifetimes),
            is_linked => bug.url.starts_with("https://") || bug.url.starts_with("http://"),
        })
    }

    /// Gives a file to a formula that only the record has, so that a command can name it.
    fn write_witness(&self, witness: &Witness) -> Result<String> {
        let key: String = witness.key.chars().filter(char::is_ascii_alphanumeric).take(64).collect();
        let file = format!("witnesses/{key}.smt2");
        let path = self.folder.path.join(&file);
        std::fs::create_dir_all(path.with_file_name("")).at(&path)?;
        write_whole(&path, &witness.script).map(|()| file)
    }

    fn command_for(&self, bug: &BugState, finding: Option<&String>) -> Command {
        let info = &self.folder.info;
        let solver = info.setup.solvers.iter().find(|solver| bug.solvers.contains(&solver.name));
        match solver.zip(bug.example.as_ref()) {
            Some((solver, _)) if solver.spec.is_recorded() => {
                finding.and_then(|id| self.recorded_command(id)).unwrap_or_else(|| Command::run(info))
            }
            Some((solver, example)) => Command::check(info, solver, &example.options),
            None => Command::run(info),
        }
    }

    fn recorded_command(&self, id: &str) -> Option<Command> {
        let json = std::fs::read(self.folder.home(id).join("finding.json")).ok()?;
        Command::recorded(&serde_json::from_slice::<Finding>(&json).ok()?.command)
    }

    /// A row for each bug of the ledger, with its days as percentages of the ledger's whole time.
    pub(super) fn lives(&self) -> Vec<Value> {
        let dated = self.history.ledger.iter().filter_map(|life| Some((life, Span::of(life)?)));
        let (lives, spans): (Vec<&BugLifetimes>, Vec<Span>) = dated.unzip();
        let Some(days) = Span::days_of_all(&spans) else { return Vec::new() };
        let place = |day: u64| (day - days.start()) as f64 * 100.0 / (days.end() - days.start() + 1) as f64;
        let mut rows = Vec::from_iter(lives.into_iter().zip(&spans));
        rows.sort_by_key(|(life, span)| (span.is_fixed, std::cmp::Reverse(span.first), &life.id));
        let row = |(life, span): (&BugLifetimes, &Span)| {
            context! {
                id => life.id,
                state => life.lifetimes.values().map(|lifetime| lifetime.state).min(),
                first => date(span.first),
                last => date(span.last),
                fixed => span.fixed.map(date),
                start => place(span.first),
                end => place(span.last + 1),
                mark => span.fixed.map(place),
            }
        };
        rows.into_iter().map(row).collect()
    }
}

fn shortened(text: &str) -> String {
    let shown = &text[..text.floor_char_boundary(MOST_SHOWN)];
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
