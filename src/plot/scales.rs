//! Pictures of a series by time scale, and of its memory.

use super::Figure;
use super::panel::{Horizontal, Ink, Mark, Panel, band, from, points};
use crate::inference::distribution::normal_critical;
use crate::long_memory::RollingMemory;
use crate::wavelet::{Multiresolution, ScaleEstimates};
use crate::{Interval, Result};

/// The wavelet variance by level, with 95% intervals. On its logarithmic scale long memory is a
/// straight line. A covariance or a correlation is drawn on a linear scale.
pub fn wavelet_variance(estimates: &ScaleEstimates) -> Figure {
    let quantity = estimates.quantity();
    Figure::new(format!("Wavelet {quantity}"), || {
        let levels = estimates.iter().map(|estimate| estimate.level() as f64);
        let intervals =
            estimates.iter().map(|estimate| estimate.interval(0.95)).collect::<Result<Vec<_>>>()?;
        let values = points(levels.clone(), &estimates.values());
        let panel =
            Panel::new(Horizontal::Count("level j, for changes over 2ʲ⁻¹ periods"), quantity)
                .with(band(levels, &intervals), Ink::Main, "95% interval")
                .with(Mark::Line(values.clone()), Ink::Main, "")
                .with(Mark::Dots(values), Ink::Main, "");
        Ok(vec![if quantity == "variance" { panel.logarithmic() } else { panel.with_rule(0.0) }])
    })
}

/// The details of a multiresolution analysis from the finest down, and then the smooth.
pub fn multiresolution(parts: &Multiresolution) -> Figure {
    let detail = |level: usize| {
        let title = format!("cycles of {} to {} periods", 1u64 << level, 2u64 << level);
        Ok(Panel::of_series(parts.detail(level)?, &format!("detail {level}"))?.titled(title))
    };
    let smooth = || Ok(Panel::of_series(parts.smooth(), "smooth")?.titled("longer cycles"));
    Figure::new("Multiresolution analysis", || {
        (1..=parts.levels()).map(detail).chain([smooth()]).collect()
    })
}

/// Rolling estimates of d with their 95% intervals, each at the last observation of its window, and
/// their moving average over one [cycle](RollingMemory::cycle) of the transform.
pub fn rolling_memory(rolling: &RollingMemory) -> Figure {
    Figure::new(format!("Memory parameter in windows of {}", rolling.window()), || {
        let (d, first, z) = (rolling.d(), rolling.window() - 1, normal_critical(0.95));
        let interval = |(&d, std_error): (&f64, &Option<f64>)| {
            Interval::around(d, z * std_error.unwrap_or(0.0))
        };
        let intervals: Vec<Interval> = d.iter().zip(rolling.std_errors()).map(interval).collect();
        let mut panel = Panel::new(Horizontal::Time { nobs: first + d.len() }, "d")
            .with(band(from(first), &intervals), Ink::Main, "95% interval")
            .with_rule(0.0)
            .with(Mark::Line(points(from(first), d)), Ink::Faint, "estimate");
        if rolling.cycle() < d.len() {
            let average = rolling.moving_average(rolling.cycle())?;
            panel = panel.with(
                Mark::Line(points(from(first + rolling.cycle() - 1), &average)),
                Ink::Contrast,
                "moving average",
            );
        }
        Ok(vec![panel])
    })
}
