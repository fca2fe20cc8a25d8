//! Counts that grow: a campaign's formulas, bugs and edges over its time, and a ledger's bugs over the nights.

use std::ops::Range;

use caext_runners::folder::{Point, Tally};
use caext_runners::history::BugLifetimes;
use plotters::prelude::*;

use super::canvas::{Chart, Drawn, FONT, Plot, colour, plot};
use crate::lives::{Span, date};

/// Pairs of a moment and the count by then.
type Curve = Vec<(f64, f64)>;

struct TimeAxis<'a> {
    name: &'a str,
    range: Range<f64>,
    most_labels: usize,
    label: &'a dyn Fn(&f64) -> String,
}

/// The formulas, the distinct bugs, and any edges, over the time of a campaign.
pub(crate) fn campaign(tally: &Tally) -> Vec<Plot> {
    let Some(end) = tally.timeline.last() else { return Vec::new() };
    let (name, unit) = match end.seconds {
        ..600.0 => ("seconds", 1.0),
        ..36_000.0 => ("minutes", 60.0),
        _ => ("hours", 3600.0),
    };
    let curve = |count: fn(&Point) -> u64| -> Curve {
        let points = tally.timeline.iter().map(|point| (point.seconds / unit, count(point) as f64));
        [(0.0, 0.0)].into_iter().chain(points).collect()
    };
    let axis = TimeAxis {
        name,
        range: 0.0..(end.seconds / unit).clamp(0.1, 1e9),
        most_labels: 7,
        label: &|time| format!("{}", (time * 100.0).round() / 100.0),
    };
    let mut plots = vec![
        ("formulas.svg", "Formulas tested", curve(|point| point.formulas)),
        ("bugs.svg", "Distinct findings", in_steps(&curve(|point| point.bugs))),
    ];
    if end.edges > 0 {
        plots.push(("edges.svg", "Edges reached", curve(|point| point.edges)));
    }
    let draw = |(file, title, curve): (&str, &str, Curve)| {
        plot(file.into(), title, &[], |chart| counts(chart, &axis, &[curve]))
    };
    plots.into_iter().filter_map(draw).collect()
}

/// How many of a ledger's bugs had been found by each date, and how many fixed. One date makes no plot.
pub(crate) fn ledger(lives: &[BugLifetimes]) -> Option<Plot> {
    let spans: Vec<Span> = lives.iter().filter_map(Span::of).collect();
    let days = Span::days_of_all(&spans).filter(|days| days.start() < days.end())?;
    // With a margin, the steps of the first and the last day do not lie on the frame.
    let margin = (days.end() - days.start()) as f64 * 0.05;
    let range = *days.start() as f64 - margin..*days.end() as f64 + margin;
    let so_far = |mut events: Vec<u64>| {
        events.sort_unstable();
        let mut curve = vec![(range.start, 0.0)];
        curve.extend(events.iter().zip(1..).map(|(&day, count)| (day as f64, f64::from(count))));
        curve.push((range.end, events.len() as f64));
        in_steps(&curve)
    };
    let found: Vec<u64> = spans.iter().map(|span| span.first).collect();
    let fixed: Vec<u64> = spans.iter().filter(|span| span.is_fixed).filter_map(|span| span.fixed).collect();
    let legend = [format!("found ({})", found.len()), format!("fixed, and not back ({})", fixed.len())];
    let axis = TimeAxis {
        name: "date",
        range: range.clone(),
        most_labels: 4,
        label: &|&day| if day.fract() == 0.0 { date(day as u64) } else { String::new() },
    };
    plot("ledger.svg".into(), "Bugs in the ledger", &legend, |chart| {
        counts(chart, &axis, &[so_far(found), so_far(fixed)])
    })
}

/// A count stays as it is until the moment of the next.
fn in_steps(curve: &Curve) -> Curve {
    curve.windows(2).flat_map(|pair| [pair[0], (pair[1].0, pair[0].1), pair[1]]).collect()
}

fn counts(chart: &mut Chart, axis: &TimeAxis, curves: &[Curve]) -> Drawn {
    let most = curves.iter().flatten().map(|&(_, count)| count).fold(5.0, f64::max);
    let mut chart = chart.build_cartesian_2d(axis.range.clone(), 0.0..most * 1.05)?;
    let mut mesh = chart.configure_mesh();
    mesh.x_desc(axis.name).x_labels(axis.most_labels).x_label_formatter(axis.label);
    mesh.y_labels(6).y_label_formatter(&|count| format!("{count:.0}"));
    mesh.max_light_lines(0).bold_line_style(BLACK.mix(0.1)).label_style(FONT).draw()?;
    for (number, curve) in curves.iter().enumerate() {
        chart.draw_series(LineSeries::new(curve.iter().copied(), colour(number).stroke_width(2)))?;
    }
    Ok(())
}
