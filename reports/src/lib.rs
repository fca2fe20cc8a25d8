//! The reports of `caext`, all made from a run folder alone.
//!
//! This crate serves the `caext` command; it is not a stable interface.
#![doc(hidden)]

mod bug_list;
mod escape;
mod html;
mod junit;
mod plots;
mod run_tables;
mod summary;
mod table;
mod text;
mod warnings;
mod wording;

use caext_runners::base::{At, Result, write_whole};
use caext_runners::folder::Folder;
use caext_runners::history::History;

pub use bug_list::bug_list;
use summary::Summary;
pub use text::campaign_line;

/// What a run folder says, on its own and beside the record.
pub struct Report<'a> {
    folder: &'a Folder,
    summary: Summary,
    history: &'a History,
}

impl<'a> Report<'a> {
    pub fn new(folder: &'a Folder, history: &'a History) -> Result<Self> {
        Ok(Self { folder, summary: Summary::of(folder)?, history })
    }

    /// Writes every report into the run folder.
    pub fn write(&self) -> Result<()> {
        let home = &self.folder.path;
        let table = self.table();
        let plots = plots::draw(&self.summary, &self.folder.info);
        std::fs::create_dir_all(home.join("plots")).at(home)?;
        plots.iter().try_for_each(|plot| write_whole(&home.join("plots").join(&plot.file), &plot.svg))?;
        let files = [
            ("table.csv", table.csv()),
            ("table.md", table.markdown()),
            ("table.tex", table.latex()),
            ("summary.md", self.markdown()),
        ];
        files.iter().try_for_each(|(name, text)| write_whole(&home.join(name), text))?;
        write_whole(&home.join("junit.xml"), self.junit()?)?;
        write_whole(&home.join("report.html"), self.html(&plots)?)
    }
}
