//! Pictures of what a model infers about each period.

use super::Figure;
use super::panel::{Ink, Mark, Panel, band, from, points};
use crate::Interval;
use crate::calendar::{Component, Components};
use crate::garch::GarchFilter;
use crate::markov::MarkovFilter;
use crate::numeric::least_squares::column;

/// The residuals of a GARCH model, and below them their conditional standard deviation. It takes a
/// fit as well as a filter.
pub fn volatility(model: &GarchFilter) -> Figure {
    Figure::new("Conditional volatility", || {
        let volatility =
            Panel::of_series(&model.volatilities(), "standard deviation")?.with_rule(0.0);
        Ok(vec![Panel::of_series(model.residuals(), "residual")?, volatility])
    })
}

/// The series of a Markov-switching model, and below it the smoothed probability of each regime. It
/// takes a fit as well as a filter.
pub fn regimes(model: &MarkovFilter) -> Figure {
    Figure::new("Regime probabilities", || {
        let y: Vec<f64> = model
            .fitted()
            .iter()
            .zip(model.residuals())
            .map(|(fitted, error)| fitted + error)
            .collect();
        let regime = |regime: usize| {
            let probabilities = column(model.smoothed(), regime);
            let area: Vec<Interval> =
                probabilities.iter().map(|&upper| Interval { lower: 0.0, upper }).collect();
            let panel = Panel::over(probabilities, "probability")?
                .with(band(from(0), &area), Ink::Contrast, "")
                .with_rule(1.0);
            Ok(panel
                .with(Mark::Line(points(from(0), probabilities)), Ink::Contrast, "")
                .titled(format!("regime {regime}")))
        };
        [Panel::of_series(&y, "series")]
            .into_iter()
            .chain((0..model.smoothed().ncols()).map(regime))
            .collect()
    })
}

/// The trend, cycle, seasonal, calendar and irregular parts of a decomposition, and any moving
/// weekday coefficients, with 95% bands.
pub fn components(components: &Components) -> Figure {
    let panel = |part: &Component| {
        let panel = Panel::over(part.values(), part.name())?.with(
            band(from(0), &part.interval(0.95)?),
            Ink::Main,
            "",
        );
        Ok(panel.with(Mark::Line(points(from(0), part.values())), Ink::Main, ""))
    };
    let parts = [
        components.trend(),
        components.cycle(),
        components.seasonal(),
        components.calendar(),
        components.regression(),
    ];
    Figure::new("Components, with 95% bands", || {
        let smoothed = parts.into_iter().flatten().chain(components.moving()).map(panel);
        smoothed.chain([Panel::of_series(components.irregular(), "irregular")]).collect()
    })
}
