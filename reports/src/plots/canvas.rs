//! What all plots share. A legend has a strip of its own below the axes, where it covers nothing.

use std::error::Error;

use plotters::coord::Shift;
use plotters::prelude::*;

use crate::escape::printable;

const WIDTH: u32 = 480;
const HEIGHT: u32 = 340;
const LEGEND_ROW: u32 = 22;
pub(super) const FONT: (&str, u32) = ("sans-serif", 17);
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

pub(crate) struct Plot {
    pub file: String,
    pub title: String,
    pub svg: String,
}

pub(super) type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub(super) type Chart<'a, 'b> = ChartBuilder<'a, 'a, SVGBackend<'b>>;
pub(super) type Drawn = Result<(), Box<dyn Error>>;

/// The colour of the n-th curve, and of its entry in the legend.
pub(super) fn colour(curve: usize) -> RGBColor {
    COLOURS[curve % COLOURS.len()]
}

/// A plot with a title and a legend, whose axes and curves `draw` adds.
pub(super) fn plot(
    file: String,
    title: &str,
    legend: &[String],
    draw: impl FnOnce(&mut Chart) -> Drawn,
) -> Option<Plot> {
    let mut svg = String::new();
    let legend_height = legend.len().div_ceil(2) as u32 * LEGEND_ROW;
    {
        let whole = SVGBackend::with_string(&mut svg, (WIDTH, HEIGHT + legend_height)).into_drawing_area();
        whole.fill(&WHITE).ok()?;
        let (above, below) = whole.split_vertically(HEIGHT);
        let mut chart = ChartBuilder::on(&above);
        chart.caption(label(title, 50), ("sans-serif", 19));
        draw(chart.margin(12).margin_right(40).x_label_area_size(44).y_label_area_size(68)).ok()?;
        draw_legend(&below, legend).ok()?;
    }
    Some(Plot { file, title: title.into(), svg })
}

/// The text on one line, cut to at most `most` characters.
pub(super) fn label(text: &str, most: usize) -> String {
    let text = printable(text);
    if text.chars().count() <= most { text } else { text.chars().take(most - 1).chain(['…']).collect() }
}

fn draw_legend(area: &Area, entries: &[String]) -> Drawn {
    for (curve, entry) in entries.iter().enumerate() {
        let x = 24 + (curve % 2) as i32 * (WIDTH as i32 / 2 - 12);
        let y = (curve / 2) as i32 * LEGEND_ROW as i32;
        area.draw(&PathElement::new([(x, y + 6), (x + 18, y + 6)], colour(curve).stroke_width(3)))?;
        area.draw(&Text::new(entry.as_str(), (x + 24, y), FONT))?;
    }
    Ok(())
}
