//! Cactus and scatter plots, as SVG.

use std::collections::BTreeSet;
use std::error::Error;

use caext_runners::folder::RunInfo;
use plotters::coord::Shift;
use plotters::prelude::*;
use serde::Serialize;

use crate::escape::printable;
use crate::summary::{Set, Summary};

const SIZE: (u32, u32) = (540, 380);
const FONT: (&str, u32) = ("sans-serif", 16);
/// Times below this many seconds are drawn at it.
const LEAST: f64 = 0.001;
const MOST_SETS: usize = 12;
const MOST_POINTS: usize = 300;
/// The palette of Okabe and Ito, which colour-blind readers can tell apart.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    BLACK,
];

#[derive(Serialize)]
pub(crate) struct Plot {
    pub file: String,
    pub svg: String,
}

type Drawn = Result<(), Box<dyn Error>>;

fn plot(file: String, draw: impl FnOnce(&DrawingArea<SVGBackend, Shift>) -> Drawn) -> Option<Plot> {
    let mut svg = String::new();
    let area = SVGBackend::with_string(&mut svg, SIZE).into_drawing_area();
    area.fill(&WHITE).ok().and_then(|()| draw(&area).ok())?;
    drop(area);
    Some(Plot { file, svg })
}

/// A cactus plot for each set, and a scatter plot for each solver against the reference.
pub(crate) fn draw(summary: &Summary, info: &RunInfo) -> Vec<Plot> {
    let names: Vec<String> = info.setup.solvers.iter().map(|solver| printable(&solver.name)).collect();
    let limit = info.setup.limits.timeout_s.max(LEAST * 10.0);
    let cacti = summary
        .sets
        .iter()
        .take(MOST_SETS)
        .zip(1..)
        .map(|(set, n)| plot(format!("cactus-{n}.svg"), |area| cactus(area, set, &names, limit)));
    let others = (1..names.len()).filter(|_| !summary.sets.is_empty());
    cacti
        .chain(
            others.map(|n| plot(format!("scatter-{n}.svg"), |area| scatter(area, summary, n, &names, limit))),
        )
        .flatten()
        .collect()
}

fn seconds(time: &f64) -> String {
    format!("{}", (time / LEAST).round() / 1000.0)
}

fn cactus(area: &DrawingArea<SVGBackend, Shift>, set: &Set, names: &[String], limit: f64) -> Drawn {
    let title: String = printable(&set.name).chars().take(50).collect();
    let mut chart = ChartBuilder::on(area);
    chart
        .caption(title, ("sans-serif", 19))
        .margin(12)
        .margin_right(20)
        .x_label_area_size(42)
        .y_label_area_size(62);
    let mut chart = chart
        .build_cartesian_2d(0.0..(set.benchmarks as f64).max(5.0) * 1.02, (LEAST..limit * 1.2).log_scale())?;
    let mut mesh = chart.configure_mesh();
    mesh.x_desc("benchmarks solved, none wrongly")
        .y_desc("seconds for each")
        .y_label_formatter(&seconds)
        .x_labels(6)
        .x_label_formatter(&|count| format!("{count:.0}"));
    mesh.max_light_lines(0).bold_line_style(BLACK.mix(0.1)).label_style(FONT).draw()?;
    for ((score, name), &colour) in set.scores.iter().zip(names).zip(COLOURS.iter().cycle()) {
        let mut times: Vec<f64> =
            score.times.iter().flatten().map(|&time| f64::from(time).clamp(LEAST, limit)).collect();
        times.sort_by(f64::total_cmp);
        let points: Vec<(f64, f64)> = times
            .iter()
            .enumerate()
            .map(|(n, &time)| (n as f64 + 1.0, time))
            .rev()
            .step_by(times.len() / MOST_POINTS + 1)
            .collect();
        chart.draw_series(points.first().map(|&last| Circle::new(last, 3, colour.filled())))?;
        let line = chart.draw_series(LineSeries::new(points, colour.stroke_width(2)))?;
        line.label(format!("{name} ({})", times.len()))
            .legend(move |(x, y)| PathElement::new([(x, y), (x + 18, y)], colour.stroke_width(3)));
    }
    chart
        .configure_series_labels()
        .position(SeriesLabelPosition::UpperLeft)
        .background_style(WHITE.mix(0.8))
        .label_font(FONT)
        .draw()?;
    Ok(())
}

fn scatter(
    area: &DrawingArea<SVGBackend, Shift>,
    summary: &Summary,
    solver: usize,
    names: &[String],
    limit: f64,
) -> Drawn {
    // Unsolved benchmarks lie past the limit. Points that would fall on each other are drawn once.
    let beyond = limit * 1.6;
    let step = |time: Option<f32>| {
        (time.map_or(beyond, |time| f64::from(time).clamp(LEAST, limit)).ln() * 16.0).round() as i32
    };
    let pairs = summary.sets.iter().flat_map(|set| set.scores[0].times.iter().zip(&set.scores[solver].times));
    let points: BTreeSet<(i32, i32)> = pairs.map(|(&x, &y)| (step(x), step(y))).collect();
    let mut chart = ChartBuilder::on(area);
    chart
        .caption(format!("{} against {}", names[solver], names[0]), ("sans-serif", 19))
        .margin(12)
        .margin_right(20)
        .x_label_area_size(42)
        .y_label_area_size(62);
    let mut chart = chart
        .build_cartesian_2d((LEAST * 0.8..limit * 2.2).log_scale(), (LEAST * 0.8..limit * 2.2).log_scale())?;
    let mut mesh = chart.configure_mesh();
    mesh.x_desc(format!("{} (s); past the red line, unsolved or wrong", names[0]))
        .y_desc(format!("{} (s)", names[solver]));
    mesh.x_label_formatter(&seconds)
        .y_label_formatter(&seconds)
        .max_light_lines(0)
        .bold_line_style(BLACK.mix(0.1))
        .label_style(FONT)
        .draw()?;
    chart.draw_series(LineSeries::new([(LEAST, LEAST), (limit, limit)], BLACK.mix(0.5)))?;
    chart.draw_series(LineSeries::new([(LEAST, limit), (limit, limit), (limit, LEAST)], RED.mix(0.6)))?;
    let colour = COLOURS[solver % COLOURS.len()].mix(0.55);
    let time = |step: i32| (f64::from(step) / 16.0).exp();
    chart
        .draw_series(points.into_iter().map(|(x, y)| Circle::new((time(x), time(y)), 3, colour.filled())))?;
    Ok(())
}
