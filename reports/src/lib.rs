//! The reports of `caext`, all made from a run folder alone. Only the page also looks at a baseline's times.
//!
//! This crate serves the `caext` command; it is not a stable interface.
#![doc(hidden)]

mod bug_list;
mod doubt;
mod escape;
mod judged;
mod junit;
mod lives;
mod page;
mod plots;
mod run_tables;
mod summary;
mod table;
mod text;
mod warnings;
mod wording;

use caext_runners::base::{At, Result, write_whole};
use caext_runners::folder::{Folder, SetAnswers};
use caext_runners::history::gate::{self, Decision, RunFacts};
use caext_runners::history::{FailOn, History};

pub use bug_list::bug_list;
use summary::Summary;
pub use text::campaign_line;

/// What a run folder says, on its own and beside the record.
pub struct Report<'a> {
    folder: &'a Folder,
    summary: Summary,
    history: &'a History,
    baseline: Option<&'a Folder>,
    is_running: bool,
    answers: Vec<SetAnswers>,
    /// What the gate says. A run that was put to none is told of as if it had `--fail-on new`.
    pub decision: Decision,
}

/// Writes the page of a run that is still going on.
pub fn write_page_so_far(folder: &Folder) -> Result<()> {
    let history = History::so_far(folder)?;
    Report { is_running: true, ..Report::new(folder, &history, None, false)? }.write_page()
}

fn fail_on(history: &History) -> &[FailOn] {
    if history.fail_on.is_empty() { &[FailOn::New] } else { &history.fail_on }
}

impl<'a> Report<'a> {
    pub fn new(
        folder: &'a Folder,
        history: &'a History,
        baseline: Option<&'a Folder>,
        needs_all_shards: bool,
    ) -> Result<Self> {
        let answers = folder.answers()?;
        let run = RunFacts::of(&folder.info, &answers, needs_all_shards);
        let decision = gate::decide(history, &run, fail_on(history));
        Ok(Self {
            folder,
            summary: Summary::of(folder)?,
            history,
            baseline,
            is_running: false,
            answers,
            decision,
        })
    }

    /// Writes every report into the run folder.
    pub fn write(&self) -> Result<()> {
        let Folder { path: home, info } = self.folder;
        let table = self.table();
        let mut plots = plots::cacti(&self.summary, info);
        plots.extend(plots::scatters(&self.summary, info));
        plots.extend(info.campaign.iter().flat_map(plots::campaign));
        plots.extend(plots::ledger(&self.history.ledger));
        std::fs::create_dir_all(home.join("plots")).at(home)?;
        plots.iter().try_for_each(|plot| write_whole(&home.join("plots").join(&plot.file), &plot.svg))?;
        let files = [
            ("table.csv", table.csv()),
            ("table.md", table.markdown()),
            ("table.tex", table.latex()),
            ("summary.md", self.markdown()),
        ];
        files.iter().try_for_each(|(name, text)| write_whole(&home.join(name), text))?;
        for (file, lost) in self.history.slowdowns.iter().filter_map(|slow| Some((slow.file()?, slow))) {
            let path = home.join(file);
            std::fs::create_dir_all(path.with_file_name("")).at(&path)?;
            write_whole(&path, &lost.formula)?;
        }
        write_whole(&home.join("junit.xml"), self.junit()?)?;
        self.write_page()
    }

    fn write_page(&self) -> Result<()> {
        write_whole(&self.folder.path.join("report.html"), self.html()?)
    }
}
