//! How long the solvers take: cactus and scatter plots.

use std::collections::BTreeSet;

use caext_runners::folder::RunInfo;
use plotters::prelude::*;

use super::canvas::{Chart, Drawn, FONT, Plot, colour, label, plot};
use crate::summary::{Score, Set, Summary};

/// Times below this many seconds are drawn at it.
const LEAST: f64 = 0.001;
const MOST_SETS: usize = 12;
const MOST_POINTS: usize = 300;

fn names(info: &RunInfo) -> Vec<String> {
    info.setup.solvers.iter().map(|solver| label(&solver.name, 20)).collect()
}

fn limit(info: &RunInfo) -> f64 {
    info.setup.limits.timeout_s.max(LEAST * 10.0)
}

fn seconds(time: &f64) -> String {
    format!("{}", (time / LEAST).round() / 1000.0)
}

/// A cactus plot for each of the first sets.
pub(crate) fn cacti(summary: &Summary, info: &RunInfo) -> Vec<Plot> {
    let entry =
        |(name, score): (&String, &Score)| format!("{name} ({})", score.times.iter().flatten().count());
    let of_set = |(set, number): (&Set, u32)| {
        let legend: Vec<String> = names(info).iter().zip(&set.scores).map(entry).collect();
        plot(format!("cactus-{number}.svg"), &set.name, &legend, |chart| cactus(chart, set, limit(info)))
    };
    summary.sets.iter().take(MOST_SETS).zip(1..).filter_map(of_set).collect()
}

/// A scatter plot for each solver against the reference.
pub(crate) fn scatters(summary: &Summary, info: &RunInfo) -> Vec<Plot> {
    let names = names(info);
    let of_solver = |solver: usize| {
        let title = format!("{} against {}", names[solver], names[0]);
        plot(format!("scatter-{solver}.svg"), &title, &[], |chart| {
            scatter(chart, summary, solver, &names, limit(info))
        })
    };
    (1..names.len()).filter(|_| !summary.sets.is_empty()).filter_map(of_solver).collect()
}

fn cactus(chart: &mut Chart, set: &Set, limit: f64) -> Drawn {
    let mut chart = chart
        .build_cartesian_2d(0.0..(set.benchmarks as f64).max(5.0) * 1.02, (LEAST..limit * 1.2).log_scale())?;
    let mut mesh = chart.configure_mesh();
    mesh.x_desc("benchmarks solved, none wrongly")
        .y_desc("seconds for each")
        .y_label_formatter(&seconds)
        .x_labels(6)
        .x_label_formatter(&|count| format!("{count:.0}"));
    mesh.max_light_lines(0).bold_line_style(BLACK.mix(0.1)).label_style(FONT).draw()?;
    for (curve, score) in set.scores.iter().enumerate() {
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
        chart.draw_series(points.first().map(|&last| Circle::new(last, 3, colour(curve).filled())))?;
        chart.draw_series(LineSeries::new(points, colour(curve).stroke_width(2)))?;
    }
    Ok(())
}

fn scatter(chart: &mut Chart, summary: &Summary, solver: usize, names: &[String], limit: f64) -> Drawn {
    // Unsolved benchmarks lie past the limit. Points that would fall on each other are drawn once.
    let beyond = limit * 1.6;
    let step = |time: Option<f32>| {
        (time.map_or(beyond, |time| f64::from(time).clamp(LEAST, limit)).ln() * 16.0).round() as i32
    };
    let pairs = summary.sets.iter().flat_map(|set| set.scores[0].times.iter().zip(&set.scores[solver].times));
    let points: BTreeSet<(i32, i32)> = pairs.map(|(&x, &y)| (step(x), step(y))).collect();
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
    let style = colour(solver).mix(0.55).filled();
    let time = |step: i32| (f64::from(step) / 16.0).exp();
    chart.draw_series(points.into_iter().map(|(x, y)| Circle::new((time(x), time(y)), 3, style)))?;
    Ok(())
}
