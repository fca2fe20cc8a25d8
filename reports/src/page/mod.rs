//! The web page: one file that needs no network. It says whether anything got worse, then what, and then how
//! to see it again. The template escapes all text, and the scripts only ever set text.

mod commands;
mod findings;
mod grid;
mod outcome;

use caext_runners::base::{At, Error, Result, now};
use minijinja::{Environment, Value, context};

use crate::Report;
use crate::plots::{self, Plot};
use grid::Grid;

/// The most bugs that the page describes.
const MOST_BUGS: usize = 300;
/// Each uses only those before it.
const SCRIPTS: [&str; 5] = [
    include_str!("common.js"),
    include_str!("data.js"),
    include_str!("details.js"),
    include_str!("table.js"),
    include_str!("scatter.js"),
];

fn figures(plots: impl IntoIterator<Item = Plot>) -> Vec<Value> {
    let figure = |plot: Plot| context! { title => plot.title, svg => Value::from_safe_string(plot.svg) };
    plots.into_iter().map(figure).collect()
}

impl Report<'_> {
    pub(crate) fn html(&self) -> Result<String> {
        let info = &self.folder.info;
        let bugs = &self.history.bugs;
        let described = bugs.iter().take(MOST_BUGS).map(|bug| self.describe(bug));
        let grid = Grid::of(self)?;
        // Without `<`, the data cannot end the element that holds it.
        let data = serde_json::to_string(&grid).at(&self.folder.path)?.replace('<', "\\u003c");
        let scripts = if grid.is_empty() { &SCRIPTS[..1] } else { &SCRIPTS[..] };
        let page = context! {
                          info,
                          command => shell_words::join(&info.command),
                          headline => if self.is_running { "running".into() } else { self.headline() },
                          outcome => self.outcome(),
                          written => self.is_running.then(now),
        times => self.folder.info.setup.limits.times(),
                          silence => self.silence(),
                          has_record => self.history.has_record,
                          warnings => self.warnings(),
                          findings => described.collect::<Result<Vec<_>>>()?,
                          more_findings => bugs.len().saturating_sub(MOST_BUGS),
                          slowdowns => self.slowdowns(),
                          unjudged => self.judged().unjudged,
                          doubts => self.doubts(),
                          totals => self.table(),
                          features => self.features(),
               tried => self.tried(),
                          comparisons => [self.models(), self.contradictions(), self.speed_ups()],
                          cacti => figures(plots::cacti(&self.summary, info)),
                          growth => figures(info.campaign.iter().flat_map(plots::campaign)),
                          nights => figures(plots::ledger(&self.history.ledger)),
                          lives => self.lives(),
                          data => (!grid.is_empty()).then(|| Value::from_safe_string(data)),
                          left_out => grid.left_out,
                          style => Value::from_safe_string(include_str!("report.css").into()),
                          script => Value::from_safe_string(scripts.join("\n")),
                      };
        render(page).map_err(|error| Error::Refused(format!("cannot write the report: {error}")))
    }
}

fn render(page: Value) -> std::result::Result<String, minijinja::Error> {
    let mut templates = Environment::new();
    templates.set_trim_blocks(true);
    templates.add_template("parts.html", include_str!("parts.html"))?;
    templates.render_named_str("report.html", include_str!("report.html"), page)
}
