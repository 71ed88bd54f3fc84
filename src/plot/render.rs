//! Draws panels with plotters.

use plotters::coord::Shift;
use plotters::coord::cartesian::Cartesian2d;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use unicode_width::UnicodeWidthStr;

use super::Figure;
use super::axis::{self, Axis};
use super::panel::{Horizontal, Ink, Layer, Mark, Panel, Point};
use crate::inference::summary::text;
use crate::{Error, Result, Timeline};

/// plotters rounds to whole units, which makes curves jagged. So a pixel is this many units.
const FINE: u32 = 5;
/// A line of more points than this keeps only the extremes of each short stretch.
const MAX_POINTS: usize = 4000;

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Chart<'a, 'b> = ChartContext<'b, SVGBackend<'a>, Cartesian2d<Axis, Axis>>;
type Drawn = std::result::Result<(), DrawingAreaErrorKind<std::io::Error>>;

pub(super) fn svg(figure: &Figure, panels: &[Panel], [width, height]: [u32; 2]) -> Result<String> {
    let mut document = String::new();
    let root =
        SVGBackend::with_string(&mut document, (FINE * width, FINE * height)).into_drawing_area();
    draw(root, figure, panels)
        .map_err(|error| Error::numerical(format!("drawing failed: {error}")))?;
    let size = |scale: u32| format!(r#"width="{}" height="{}""#, scale * width, scale * height);
    Ok(document.replacen(&size(FINE), &size(1), 1))
}

fn font(pixels: u32) -> TextStyle<'static> {
    ("sans-serif", FINE * pixels).into_font().color(&RGBColor(40, 40, 40))
}

fn colour(ink: Ink) -> RGBColor {
    match ink {
        Ink::Main => RGBColor(0, 98, 163),
        Ink::Contrast => RGBColor(213, 94, 0),
        Ink::Faint => RGBColor(140, 140, 140),
    }
}

/// The text, cut to about `room` units in a font of this size.
fn fit(label: &str, room: u32, pixels: u32) -> String {
    let (mut label, columns) =
        (text(label), (2.3 * f64::from(room) / f64::from(FINE * pixels)) as usize);
    if label.width() > columns {
        label = label.chars().take(columns).collect();
        while label.width() >= columns && label.pop().is_some() {}
        label.push('…');
    }
    label
}

fn draw(root: Area<'_>, figure: &Figure, panels: &[Panel]) -> Drawn {
    root.fill(&WHITE)?;
    let (top, body) = root.split_vertically(36 * FINE);
    let title = fit(&figure.title, top.dim_in_pixel().0 - 24 * FINE, 22);
    top.draw_text(&title, &font(22), (12 * FINE as i32, 12 * FINE as i32))?;
    let rows = panels.len().div_ceil(figure.columns);
    let vertical = |panel: &Panel| {
        let range = axis::span(panel.extremes().map(|point| height(panel, point)), 0.05);
        let ticks = (body.dim_in_pixel().1 as usize / rows / (45 * FINE as usize)).max(6);
        if panel.logarithmic {
            Axis::logarithmic(range, ticks)
        } else {
            Axis::linear(range, ticks, 0.0)
        }
    };
    let verticals: Vec<Axis> = panels.iter().map(vertical).collect();
    // One margin for all, so that stacked time axes line up.
    let margin = 30 + 7 * verticals.iter().map(Axis::longest_label).max().unwrap_or(0) as u32;
    for (i, (area, vertical)) in
        body.split_evenly((rows, figure.columns)).iter().zip(verticals).enumerate()
    {
        let frame = Frame { vertical, margin, bottom_row: i / figure.columns == rows - 1 };
        draw_panel(area, &panels[i], frame, figure.timeline.as_ref())?;
    }
    root.present()
}

struct Frame {
    vertical: Axis,
    /// The pixels to the left of the vertical axis.
    margin: u32,
    bottom_row: bool,
}

/// The vertical coordinate of a point.
fn height(panel: &Panel, point: Point) -> f64 {
    if panel.logarithmic { point.y.log10() } else { point.y }
}

fn draw_panel(area: &Area<'_>, panel: &Panel, frame: Frame, timeline: Option<&Timeline>) -> Drawn {
    let (width, height) = area.dim_in_pixel();
    let ticks = (width / (85 * FINE)).max(4) as usize;
    let ends = panel.nobs().map(|nobs| nobs as f64 - 1.0);
    let range = axis::span(panel.extremes().map(|point| point.x).chain(ends), 0.015);
    let (horizontal, x_label) = match (&panel.horizontal, timeline) {
        (Horizontal::Time { nobs }, Some(timeline)) => {
            (Axis::dated(range, ticks, timeline, timeline.dates().len() - nobs), "date")
        }
        (Horizontal::Time { .. }, None) => (Axis::linear(range, ticks, 1.0), "observation"),
        (Horizontal::Count(label), _) => (Axis::linear(range, ticks, 1.0), *label),
        (Horizontal::Real(label), _) => (Axis::linear(range, ticks, 0.0), *label),
    };
    // A frame that plotters would turn inside out is left empty.
    if width < (frame.margin + 40) * FINE || height < 80 * FINE {
        return area.draw_text("too small", &font(12), (0, 0));
    }
    draw_heading(area, panel, frame.margin)?;
    let mut chart = ChartBuilder::on(area)
        .margin_top(22 * FINE)
        .margin_left(8 * FINE)
        .margin_right(22 * FINE)
        .margin_bottom(if frame.bottom_row { 6 * FINE } else { 0 })
        .x_label_area_size(if frame.bottom_row { 36 * FINE } else { 22 * FINE })
        .y_label_area_size(frame.margin * FINE)
        .build_cartesian_2d(horizontal, frame.vertical)?;
    chart
        .configure_mesh()
        .bold_line_style(RGBColor(232, 232, 232).stroke_width(FINE))
        .axis_style(colour(Ink::Faint).stroke_width(FINE))
        .set_all_tick_mark_size(3 * FINE)
        .label_style(font(14))
        .axis_desc_style(font(15))
        .x_desc(if frame.bottom_row { x_label } else { "" })
        .y_desc(fit(&panel.y_label, height - 30 * FINE, 15))
        .draw()?;
    panel.layers.iter().try_for_each(|layer| draw_layer(&mut chart, panel, layer))
}

/// The panel's title at the left and its legend at the right, above the data and never over them.
fn draw_heading(area: &Area<'_>, panel: &Panel, margin: u32) -> Drawn {
    let (fine, middle) = (FINE as i32, 12 * FINE as i32);
    let mut right = area.dim_in_pixel().0 as i32 - 22 * fine;
    let anchored = |pixels| font(pixels).pos(Pos::new(HPos::Left, VPos::Center));
    for layer in panel.layers.iter().rev().filter(|layer| !layer.name.is_empty()) {
        let name = fit(&layer.name, 200 * FINE, 14);
        right -= 7 * fine * name.width() as i32;
        area.draw_text(&name, &anchored(14), (right, middle))?;
        let (half, opacity) =
            if matches!(layer.mark, Mark::Band(..)) { (4 * fine, 0.25) } else { (fine, 1.0) };
        let corners = [(right - 20 * fine, middle - half), (right - 5 * fine, middle + half)];
        area.draw(&Rectangle::new(corners, colour(layer.ink).mix(opacity).filled()))?;
        right -= 30 * fine;
    }
    let left = ((margin + 8) * FINE) as i32;
    area.draw_text(
        &fit(&panel.title, (right - left).max(0) as u32, 16),
        &anchored(16),
        (left, middle),
    )
}

fn draw_layer(chart: &mut Chart<'_, '_>, panel: &Panel, layer: &Layer) -> Drawn {
    let ink = colour(layer.ink);
    let place = |points: &[Point]| {
        points.iter().map(|&point| (point.x, height(panel, point))).collect::<Vec<_>>()
    };
    let area = chart.plotting_area();
    let path = |points: Vec<(f64, f64)>, width: u32| {
        area.draw(&PathElement::new(points, ink.stroke_width(width)))
    };
    let dot = |point| area.draw(&Circle::new(point, 5 * FINE / 2, ink.filled()));
    match &layer.mark {
        Mark::Line(points) => {
            let (stretch, width) = (
                points.len().div_ceil(MAX_POINTS / 2),
                if points.len() > 800 { FINE } else { 3 * FINE / 2 },
            );
            place(points).split(|point| !point.1.is_finite()).try_for_each(|run| match run {
                [] => Ok(()),
                &[alone] => dot(alone),
                run => path(thin(run, stretch), width),
            })
        }
        Mark::Dots(points) => {
            place(points).into_iter().filter(|point| point.1.is_finite()).try_for_each(dot)
        }
        Mark::Stems(points) => {
            let width = if points.len() > 100 { FINE } else { 3 * FINE };
            thin(&place(points), points.len().div_ceil(MAX_POINTS / 2))
                .into_iter()
                .try_for_each(|(x, y)| path(vec![(x, 0.0), (x, y)], width))
        }
        Mark::Band(lower, upper) => {
            let stretch = lower.len().div_ceil(MAX_POINTS / 2);
            // An end that is off the scale runs to the edge of the panel.
            let side = |points: &[Point]| {
                let mut side = place(points);
                side.iter_mut().for_each(|point| point.1 = point.1.max(chart.y_range().start));
                thin(&side, stretch)
            };
            let outline: Vec<_> =
                side(lower).into_iter().chain(side(upper).into_iter().rev()).collect();
            area.draw(&Polygon::new(outline, ink.mix(0.2).filled()))
        }
        Mark::Rule(y) => path(vec![(chart.x_range().start, *y), (chart.x_range().end, *y)], FINE),
    }
}

/// Keeps the lowest and the highest point of each `stretch`, which look the same as all of them.
fn thin(points: &[(f64, f64)], stretch: usize) -> Vec<(f64, f64)> {
    if stretch <= 2 {
        return points.to_vec();
    }
    let extremes = |chunk: &[(f64, f64)]| {
        let low =
            chunk.iter().fold(chunk[0], |low, &point| if point.1 < low.1 { point } else { low });
        let high =
            chunk.iter().fold(chunk[0], |high, &point| if point.1 > high.1 { point } else { high });
        if low.0 <= high.0 { [low, high] } else { [high, low] }
    };
    points.chunks(stretch).flat_map(extremes).collect()
}
