//! A table, and the formats that it is written in. Each format escapes the cells that it writes.

use caext_runners::folder::inert;
use comfy_table::{CellAlignment, presets};
use serde::Serialize;

use crate::escape;

#[derive(Default, Serialize)]
pub(crate) struct Table {
    pub title: &'static str,
    pub note: String,
    header: Vec<String>,
    /// How many columns at the left hold text. The others hold numbers.
    labels: usize,
    /// Whether a run of rows with one first cell shows it only once.
    is_grouped: bool,
    /// Columns that the first release lacks. They go last in CSV, so that the others keep their positions.
    later: &'static [&'static str],
    pub rows: Vec<Vec<String>>,
}

pub(crate) fn table(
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
        later: &[],
        rows: rows.into_iter().collect(),
    }
}

impl Table {
    pub fn grouped(self) -> Self {
        Self { is_grouped: true, ..self }
    }

    pub fn with_later_columns(self, later: &'static [&'static str]) -> Self {
        Self { later, ..self }
    }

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
        let mut table = comfy_table::Table::new();
        let mut lines = self.cells(escape::printable).into_iter();
        table.load_preset(presets::NOTHING).set_header(lines.next().unwrap_or_default()).add_rows(lines);
        table.set_style(comfy_table::TableComponent::HeaderLines, '-');
        for column in table.column_iter_mut().skip(self.labels) {
            column.set_cell_alignment(CellAlignment::Right);
        }
        let note = self.note.replace(". ", ".\n ");
        format!("{}\n{}\n {note}", self.title, table.trim_fmt()).trim_end().to_owned() + "\n"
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
        let mut columns = Vec::from_iter(0..self.header.len());
        columns.sort_by_key(|&column| self.later.contains(&self.header[column].as_str()));
        for row in [&self.header].into_iter().chain(&self.rows) {
            let cell = |&column: &usize| {
                let text = &row[column];
                if column < self.labels { inert(text) } else { text.trim_start_matches(['*', '-']).into() }
            };
            // Writing to memory cannot fail.
            let _ = writer.write_record(columns.iter().map(cell));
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
            for cell in &mut cells[self.labels..] {
                *cell = cell.replace("{*}", "\\textsuperscript{*}");
            }
            let starts_group = number > 1 && self.is_grouped && !cells[0].is_empty();
            if number == 1 || starts_group {
                text += "\\midrule\n";
            }
            text += &format!("{} \\\\\n", cells.join(" & "));
        }
        text + "\\bottomrule\n\\end{tabular}\n"
    }
}
