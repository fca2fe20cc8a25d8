//! A generated script as a file, with SMT-LIB's usual headers.

use caext_smtlib::sexp::{self, Sexp};
use caext_smtlib::{Command, Script, Status};

const SEAL: &str = "Status by construction, for the commands with checksum ";

pub struct Benchmark {
    /// The file's name, without an extension.
    pub name: String,
    pub script: Script,
    pub description: String,
    /// `crafted`, `random` or `industrial`.
    pub category: &'static str,
    /// The answer to each query, where it is known.
    pub statuses: Vec<Option<Status>>,
    pub by_construction: bool,
}

impl Benchmark {
    /// A one-query benchmark whose answer follows from how it was made.
    pub(crate) fn constructed(name: String, script: Script, description: String, is_sat: bool) -> Self {
        let statuses = vec![Some(if is_sat { Status::Sat } else { Status::Unsat })];
        Self { name, script, description, category: "crafted", statuses, by_construction: true }
    }

    pub fn text(&self) -> String {
        let (mut commands, mut statuses) = (Vec::new(), self.statuses.iter());
        for command in self
            .script
            .commands
            .iter()
            .filter(|command| !matches!(command, Command::SetInfo(..) | Command::Exit))
        {
            if let Command::CheckSat(_) = command {
                let status = statuses.next().copied().flatten().map_or("unknown", Status::name);
                commands.push(Command::SetInfo(":status".into(), status.into()));
            }
            commands.push(command.clone());
        }
        commands.push(Command::Exit);
        let body = caext_smtlib::Printer::script(&self.script.terms, &commands);
        let seal =
            if self.by_construction { format!("{SEAL}{:016x}\n", checksum(&body)) } else { String::new() };
        let (logic, rest) = body.split_at(if body.starts_with("(set-logic") {
            body.find('\n').map_or(0, |end| end + 1)
        } else {
            0
        });
        let (description, category) = (self.description.replace(['|', '\\'], "/"), self.category);
        // A benchmark made from someone's file is under that file's licence, which is not known here.
        let licence = if category == "industrial" {
            ""
        } else {
            "(set-info :license \"https://creativecommons.org/licenses/by/4.0/\")\n"
        };
        format!(
            "(set-info :smt-lib-version 2.6)\n{logic}(set-info :source |\nGenerator: caext\n{description}\n{seal}|)\n\
             {licence}(set-info :category \"{category}\")\n{rest}"
        )
    }
}

/// Whether a script is a benchmark with a status by construction, and has not been edited since.
pub fn is_by_construction(text: &str) -> bool {
    text.split_once(SEAL).is_some_and(|(_, rest)| rest.starts_with(&format!("{:016x}\n", checksum(text))))
}

/// FNV-1a over the commands, leaving out layout and every `set-info` but the statuses.
fn checksum(text: &str) -> u64 {
    let trees = sexp::read_all(text).unwrap_or_default();
    let counts = |command: &Sexp| {
        command.head() != Some("set-info")
            || command.descendants().nth(2).is_some_and(|key| key.text() == ":status")
    };
    let parts = trees.iter().map(|tree| tree.root(text)).filter(counts).flat_map(Sexp::descendants);
    let bytes = parts.flat_map(|part| if part.is_list() { "(" } else { part.text() }.bytes().chain([b' ']));
    bytes.fold(0xcbf2_9ce4_8422_2325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3))
}
