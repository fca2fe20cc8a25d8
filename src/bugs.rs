//! `caext bugs`: list, show, annotate, accept, merge and export the bugs of a ledger.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Result, bail};
use caext_runners::base::{At, write_whole};
use caext_runners::findings::summary_of;
use caext_runners::history::{Bug, Export, Ledger, Moment, Project, Record};

use crate::common;

/// List the bugs of a ledger, or show, annotate, accept, merge or export one
#[derive(clap::Args)]
#[command(after_help = "Example:\n  caext bugs ledger")]
pub struct Args {
    /// The folder that was given to `--ledger`
    ledger: PathBuf,
    #[command(subcommand)]
    action: Option<Action>,
}

#[derive(clap::Subcommand)]
enum Action {
    /// List every bug with its state; this is the default
    #[command(after_help = "Example:\n  caext bugs ledger list")]
    List,
    /// Print a bug's history, its formula and its witnesses
    #[command(after_help = "Example:\n  caext bugs ledger show z3-wrong-sat-75cb650f")]
    Show { id: String },
    /// Set a bug's note, or the address of its report in a tracker
    #[command(
        after_help = "Example:\n  caext bugs ledger note z3-wrong-sat-75cb650f 'Reported' --url https://example.org/1"
    )]
    Note {
        id: String,
        /// The note, which replaces the one before; an empty one removes it
        #[arg(required_unless_present = "url")]
        text: Option<String>,
        /// The bug's page in a tracker
        #[arg(long)]
        url: Option<String>,
    },
    /// Make a regression known, so that it no longer fails the gate
    ///
    /// Given a solver's name, accept that its latest build answers far less than the one before.
    #[command(after_help = "Example:\n  caext bugs ledger accept z3-wrong-sat-75cb650f")]
    Accept {
        #[arg(value_name = "ID", required = true)]
        ids: Vec<String>,
    },
    /// Make two bugs one, under the first id
    #[command(
        after_help = "Example:\n  caext bugs ledger merge z3-wrong-sat-75cb650f z3-wrong-unsat-67824d42"
    )]
    Merge {
        id: String,
        #[arg(value_name = "OTHER_ID")]
        other: String,
    },
    /// Write a bug as a regression test of a solver's project
    #[command(after_help = "Example:\n  caext bugs ledger export z3-wrong-sat-75cb650f --for z3 --out tests")]
    Export {
        id: String,
        /// The project whose conventions the test follows
        #[arg(long = "for", value_enum, value_name = "PROJECT")]
        project: ProjectName,
        /// The folder to write to
        #[arg(long, value_name = "DIR")]
        out: PathBuf,
    },
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum ProjectName {
    Z3,
    Cvc5,
    Bitwuzla,
}

pub fn run(args: Args) -> Result<ExitCode> {
    let ledger = Ledger::open(&args.ledger)?;
    match args.action.unwrap_or(Action::List) {
        Action::List => {
            let record = ledger.read();
            record.damage.iter().for_each(|warning| common::say(warning));
            common::print(&caext_reports::bug_list(&record.bugs))?;
        }
        Action::Show { id } => common::print(&describe(&ledger, &find(&ledger.read(), &id)?)?)?,
        Action::Note { id, text, url } => {
            let lock = ledger.lock()?;
            let mut bug = find(&ledger.read(), &id)?;
            bug.note = text.unwrap_or(bug.note);
            bug.url = url.unwrap_or(bug.url);
            ledger.save(&lock, &bug)?;
        }
        Action::Merge { id, other } => merge(&ledger, &id, &other)?,
        Action::Accept { ids } => ids.iter().try_for_each(|id| accept(&ledger, id))?,
        Action::Export { id, project, out } => export(&ledger.read(), &id, project, &out)?,
    }
    Ok(ExitCode::SUCCESS)
}

/// The bug with this id. Failing that, the only one that has it as another name, or whose id it starts or ends.
fn find(record: &Record, id: &str) -> Result<Bug> {
    if let Some(bug) = record.bugs.iter().find(|bug| bug.id == id) {
        return Ok(bug.clone());
    }
    if let Some(damage) = record.damaged_bugs.get(id) {
        bail!("{damage}");
    }
    let fits =
        |bug: &&Bug| bug.has_id(id) || (!id.is_empty() && (bug.id.starts_with(id) || bug.id.ends_with(id)));
    match record.bugs.iter().filter(fits).collect::<Vec<_>>()[..] {
        [bug] => Ok(bug.clone()),
        [] => bail!("the ledger has no bug `{id}`"),
        ref several => {
            let ids: Vec<&str> = several.iter().map(|bug| bug.id.as_str()).collect();
            bail!("`{id}` may be any of {}", ids.join(", "))
        }
    }
}

fn describe(ledger: &Ledger, bug: &Bug) -> Result<String> {
    let when = |moment: &Moment| match moment.version.as_str() {
        "" | "unknown" => moment.date.clone(),
        version => format!("{} in {version}", moment.date),
    };
    let mut text = format!("{}: {} {}\n\n", bug.id, bug.family, summary_of(bug.kind, &bug.family));
    writeln!(text, "State:     {}\nShape:     {}\nEvidence:  {}", bug.state(), bug.shape, bug.grounds)?;
    for (line, lifetime) in &bug.lifetimes {
        write!(
            text,
            "Solver:    {line}, first seen {}, last seen {}",
            when(&lifetime.first),
            when(&lifetime.last)
        )?;
        writeln!(
            text,
            "{}{}",
            lifetime.fixed.as_ref().map_or(String::new(), |fixed| format!(", fixed {}", when(fixed))),
            lifetime.remarks()
        )?;
    }
    let aliases = Vec::from_iter(bug.aliases.iter().cloned()).join(", ");
    for (name, value) in [("Also:", &aliases), ("Note:", &bug.note), ("Tracker:", &bug.url)] {
        if !value.is_empty() {
            writeln!(text, "{name:<10} {value}")?;
        }
    }
    if let Some(example) = bug.example() {
        text.extend((!example.command.is_empty()).then(|| format!("Command:   {}\n", example.command)));
        text.extend(
            example.expected.map(|answer| format!("Expected:  {answer}, at query {}\n", example.query)),
        );
        writeln!(text, "\n{}\n\nWitnesses:", example.script.trim_end())?;
    }
    for witness in &bug.witnesses {
        let file = ledger.home(&bug.id).join(format!("{}.smt2", witness.key));
        let origin = if witness.is_reduced { "reduced from" } else { "from" };
        writeln!(text, "  {} ({origin} {})", file.display(), witness.benchmark)?;
    }
    Ok(text.replace(|c: char| c.is_control() && c != '\n', " "))
}

fn accept(ledger: &Ledger, id: &str) -> Result<()> {
    let lock = ledger.lock()?;
    let mut record = ledger.read();
    if let Some(builds) = record.solvers.get_mut(id) {
        if !builds.accept_shortfalls() {
            bail!("the latest build of {id} answers as much as it should; to accept a bug, give its id");
        }
        ledger.save_builds(&lock, id, builds)?;
        return common::print(&format!("Later runs of {id} are measured by what its latest build answers\n"));
    }
    let mut bug = find(&record, id)?;
    if !bug.accept() {
        return common::print(&format!("{} is no open regression, but {}\n", bug.id, bug.state()));
    }
    ledger.save(&lock, &bug)?;
    common::print(&format!("{} is now known\n", bug.id))
}

fn merge(ledger: &Ledger, id: &str, other: &str) -> Result<()> {
    let lock = ledger.lock()?;
    let record = ledger.read();
    let mut bug = find(&record, id)?;
    let other = find(&record, other)?;
    if bug.id == other.id {
        bail!("both ids name the bug {}", bug.id);
    }
    if bug.family != other.family {
        bail!("{} is a bug of {}, and {} one of {}", bug.id, bug.family, other.id, other.family);
    }
    let other_id = other.id.clone();
    bug.absorb(other);
    ledger.save(&lock, &bug)?;
    ledger.remove(&lock, &other_id)?;
    common::print(&format!("Merged {other_id} into {}\n", bug.id))
}

fn export(record: &Record, id: &str, project: ProjectName, out: &Path) -> Result<()> {
    let project = match project {
        ProjectName::Z3 => Project::Z3,
        ProjectName::Cvc5 => Project::Cvc5,
        ProjectName::Bitwuzla => Project::Bitwuzla,
    };
    let bug = find(record, id)?;
    let finder = common::finder()?;
    let test = Export::new(&bug, record, project, &finder)?;
    let files = test.files();
    for file in &files {
        let path = out.join(&file.name);
        if std::fs::read(&path).is_ok_and(|old| old != file.text.as_bytes()) {
            bail!(
                "{} is there already, and differs; move it away, or choose another `--out`",
                path.display()
            );
        }
    }
    match test.try_on_faulty_build(&finder)? {
        Some(warning) => common::say(&format!("Warning: {warning}")),
        None => common::say("The test fails on the faulty build, as it should."),
    }
    std::fs::create_dir_all(out).at(out)?;
    for file in files {
        let path = out.join(&file.name);
        write_whole(&path, &file.text)?;
        common::print(&format!("Wrote {}\n", path.display()))?;
    }
    Ok(())
}
