//! Pictures of how several series act on one another.

use std::f64::consts::{PI, TAU};

use super::Figure;
use super::figure::MAX_PANELS;
use super::panel::{Horizontal, Ink, Mark, Panel, band, from, points};
use super::series::CYCLES;
use crate::causality::{HosoyaMeasures, Measure};
use crate::numeric::check;
use crate::var::{Bands, Responses, VarianceDecomposition};
use crate::{Interval, Result};

/// Impulse responses in a grid, one row a response and one column a shock, with their 95% bands if
/// they have any. It takes up to 20 variables.
pub fn responses(responses: &Responses) -> Figure {
    let names = responses.names();
    let panel = |response: usize, shock: usize| {
        let path = responses.of(response)?.to(shock)?;
        let mut panel = Panel::new(Horizontal::Count("periods after the shock"), &names[response]);
        if !matches!(responses.bands(), Bands::None) {
            panel = panel.with(band(from(0), &path.interval(0.95)?), Ink::Main, "");
        }
        let line = Mark::Line(points(from(0), &path.values()));
        Ok(panel
            .with_rule(0.0)
            .with(line, Ink::Main, "")
            .titled(format!("shock to {}", names[shock])))
    };
    let kind = if responses.is_cumulative() { "Cumulative responses" } else { "Impulse responses" };
    let bands = if matches!(responses.bands(), Bands::None) { "" } else { ", with 95% bands" };
    grid(format!("{kind}{bands}"), names.len(), panel)
}

/// The share of each shock in the variance of each variable's forecast error, against the horizon.
/// The grid is that of [`responses`], and the shares in a row add up to 100%. It takes up to 20
/// variables.
///
/// ```
/// use lagwise::nalgebra::{self, DMatrix, dmatrix};
/// use lagwise::{plot, var::VarProcess};
///
/// let process = VarProcess::new(vec![dmatrix![0.5, 0.3; 0.0, 0.4]], DMatrix::identity(2, 2))?
///     .with_names(["sales", "orders"])?;
/// let svg = plot::variance_decomposition(&process.variance_decomposition(12)?).to_svg()?;
/// assert!(svg.contains("shock to orders"));
/// # Ok::<(), lagwise::Error>(())
/// ```
pub fn variance_decomposition(decomposition: &VarianceDecomposition) -> Figure {
    let names = decomposition.names();
    let panel = |variable: usize, shock: usize| {
        let percent: Vec<f64> =
            decomposition.shares().iter().map(|step| 100.0 * step[(variable, shock)]).collect();
        let area: Vec<Interval> =
            percent.iter().map(|&upper| Interval { lower: 0.0, upper }).collect();
        Ok(Panel::new(Horizontal::Count("periods ahead"), &names[variable])
            .with(band(from(1), &area), Ink::Main, "")
            .with_rule(100.0)
            .with(Mark::Line(points(from(1), &percent)), Ink::Main, "")
            .titled(format!("shock to {}", names[shock])))
    };
    grid("Shares of the forecast error variance, in percent", names.len(), panel)
}

/// A square of panels, each made from its row and its column.
fn grid(
    title: impl Into<String>,
    side: usize,
    panel: impl Fn(usize, usize) -> Result<Panel>,
) -> Figure {
    let mut figure = Figure::new(title, || {
        check::at_most("the number of panels", side * side, MAX_PANELS)?;
        (0..side * side).map(|i| panel(i / side, i % side)).collect()
    });
    figure.columns = side;
    figure
}

/// Hosoya's one-way measure in each direction against frequency, with its 95% band if the measures
/// have standard errors.
pub fn causality(measures: &HosoyaMeasures) -> Figure {
    const POINTS: usize = 200;
    Figure::new("Causality by frequency", || {
        // A model with unit roots has no measure at 0 itself.
        let frequencies: Vec<f64> =
            from(0).take(POINTS).map(|i| PI * (i + 0.5) / POINTS as f64).collect();
        let (curves, cycles) = (
            measures.by_frequency(&frequencies)?,
            frequencies.iter().map(|frequency| frequency / TAU),
        );
        let (cause, effect) = (measures.cause().join(", "), measures.effect().join(", "));
        let panel = |(measure, from, to): (Measure, &String, &String)| {
            let mut panel =
                Panel::new(CYCLES, "one-way measure").titled(format!("from {from} to {to}"));
            if curves.std_errors(measure).is_some() {
                panel = panel.with(
                    band(cycles.clone(), &curves.interval(measure, 0.95)?),
                    Ink::Main,
                    "95% interval",
                );
            }
            Ok(panel.with_rule(0.0).with(
                Mark::Line(points(cycles.clone(), curves.values(measure))),
                Ink::Main,
                "",
            ))
        };
        [(Measure::OneWay, &cause, &effect), (Measure::Reverse, &effect, &cause)]
            .into_iter()
            .map(panel)
            .collect()
    })
}
