//! Values that the rest of the series cannot account for.
//!
//! A simple ARIMA model is fitted to changes that are clipped, so that outliers cannot bend it. Its
//! largest prediction error is then explained by whichever leaves the smallest errors around it:
//! a stray value, a run of them, or a shift in level. That is taken out, and the search goes on.

use std::ops::Range;

use lagwise::Result;
use lagwise::arima::{Arima, ArimaProcess};

use super::season;
use super::values::{mean, present, quantile, robust_spread, seasonal_changes};

/// A prediction error of this many standard deviations marks an outlier.
const THRESHOLD: f64 = 4.5;
/// The fall in the sum of squared standardized errors that each value of a run must bring.
const COST_OF_A_VALUE: f64 = 6.0;
/// Changes are clipped at this many standard deviations.
const CLIP: f64 = 3.0;
/// The errors this near to one show whether it fell in a rough period.
const NEIGHBOURS: usize = 15;
const MAX_OUTLIERS: usize = 10;
const MAX_RUN: usize = 24;
const MIN_CHANGES: usize = 12;

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    /// One value or several, after which the series is back on its path.
    Passing,
    /// A jump that lasts.
    Shift,
    /// The last values of the series, which may turn out to be either.
    Open,
}

#[derive(Clone)]
pub struct Outlier {
    pub periods: Range<usize>,
    pub shape: Shape,
    /// The largest prediction error, in standard deviations.
    pub score: f64,
    /// The size of a shift.
    jump: f64,
    /// Whether it is kept from the model. One that the sample can absorb is only named.
    pub is_treated: bool,
}

impl Outlier {
    /// Makes stray values gaps, and moves the history before a shift to the new level.
    fn remove_from(&self, y: &mut [f64]) {
        match self.shape {
            Shape::Passing | Shape::Open => y[self.periods.clone()].fill(f64::NAN),
            Shape::Shift => {
                y[..self.periods.start].iter_mut().for_each(|value| *value += self.jump)
            }
        }
    }

    /// Whether it would dominate a sample of `n`, to whose squared standardized errors it adds `excess`.
    /// The more of the data a remedy alters, the more it takes.
    fn dominates(&self, excess: f64, n: usize) -> bool {
        let (share, score) = match (self.shape, self.periods.len()) {
            (Shape::Shift, _) => (0.25, 8.0),
            (_, 1) => (0.05, THRESHOLD),
            _ => (0.1, 6.0),
        };
        excess > share * n as f64 && self.score.abs() > score
    }
}

/// The series without the outliers that are treated. It stops short of one that is open.
pub fn clean(y: &[f64], outliers: &[Outlier]) -> Vec<f64> {
    let mut clean = y.to_vec();
    outliers
        .iter()
        .filter(|outlier| outlier.is_treated)
        .for_each(|outlier| outlier.remove_from(&mut clean));
    clean.truncate(clean.iter().rposition(|value| !value.is_nan()).map_or(0, |last| last + 1));
    clean
}

/// The largest outliers, in time order. A series that is too short or too regular to judge has none.
pub fn find(y: &[f64], period: usize) -> Result<Vec<Outlier>> {
    let is_seasonal = y.len() >= 3 * period && season::repeats(y, period);
    let Some(pilot) = Pilot::fit(y, if is_seasonal { period } else { 1 })? else {
        return Ok(Vec::new());
    };
    let longest = (2 * period).clamp(8, MAX_RUN).min(y.len() / 6).max(1);
    let (mut rest, mut found) = (y.to_vec(), Vec::<Outlier>::new());
    for _ in 0..MAX_OUTLIERS.min(y.len() / 10) {
        let errors = pilot.errors(&rest)?;
        let Some(alarm) = Alarm::raised_by(&errors, pilot.period + 1) else { break };
        let Some(outlier) = pilot.explain(&rest, &alarm, longest) else { break };
        outlier.remove_from(&mut rest);
        found.push(outlier);
    }
    found.sort_by_key(|outlier| outlier.periods.start);
    Ok(found)
}

/// A prediction error that is too large.
struct Alarm {
    index: usize,
    /// The standard deviation of the errors, or of those nearby if that is larger.
    spread: f64,
    score: f64,
}

impl Alarm {
    /// The first within `echo` periods before the largest, since an outlier spoils later predictions too.
    fn raised_by(errors: &[f64], echo: usize) -> Option<Self> {
        let overall = robust_spread(errors);
        let alarm = |index: usize| {
            let nearby =
                &errors[index.saturating_sub(NEIGHBOURS)..errors.len().min(index + NEIGHBOURS + 1)];
            let spread = overall.max(robust_spread(nearby));
            Self { index, spread, score: errors[index] / spread }
        };
        let alarms: Vec<Self> = (0..errors.len())
            .filter(|&t| overall > 0.0 && errors[t].abs() > THRESHOLD * overall)
            .map(alarm)
            .filter(|alarm| alarm.score.abs() > THRESHOLD)
            .collect();
        let largest = alarms.iter().max_by(|a, b| a.score.abs().total_cmp(&b.score.abs()))?;
        let (index, size) = (largest.index, largest.score.abs());
        let first = alarms.into_iter().find(|alarm| alarm.index + echo >= index)?;
        Some(Self { score: size.copysign(first.score), ..first })
    }
}

/// ARIMA(1,1,1), with a seasonal difference and moving average if the period is above 1.
struct Pilot {
    process: ArimaProcess,
    period: usize,
}

impl Pilot {
    fn fit(y: &[f64], period: usize) -> Result<Option<Self>> {
        let steps = present(&seasonal_changes(y, period));
        let centre = quantile(&steps, 0.5);
        let centred: Vec<f64> = steps.iter().map(|step| step - centre).collect();
        let limit = CLIP * robust_spread(&centred);
        let rounding = 1e-10 * y.iter().fold(0.0, |largest, value| value.abs().max(largest));
        if steps.len() < MIN_CHANGES || limit <= rounding {
            return Ok(None);
        }
        let clipped: Vec<f64> = centred.iter().map(|step| step.clamp(-limit, limit)).collect();
        let mut model = Arima::new(1, 0, 1).constant(false);
        if period > 1 {
            model = model.seasonal(0, 0, 1, period);
        }
        let fit = model.fit(&clipped)?;
        // Away from the unit circle, the filter forgets an outlier and its own start.
        let damped = |terms: &[f64]| terms.iter().map(|c| c.clamp(-0.9, 0.9)).collect::<Vec<_>>();
        let process = ArimaProcess::new(&damped(fit.ar()), 1, &damped(fit.ma()))?;
        let process = match period {
            1 => process.with_mean(centre + mean(&clipped))?,
            _ => process.with_seasonal(&[], 1, &damped(fit.seasonal_ma()), period)?,
        };
        Ok(Some(Self { process, period }))
    }

    /// The prediction errors, on one scale, with NaN for each period that has none.
    fn errors(&self, y: &[f64]) -> Result<Vec<f64>> {
        let errors = self.process.filter(y)?.standardized_residuals();
        Ok([vec![f64::NAN; y.len() - errors.len()], errors].concat())
    }

    /// The outlier that accounts best for the alarm, judged on the few cycles around it.
    fn explain(&self, y: &[f64], alarm: &Alarm, longest: usize) -> Option<Outlier> {
        let (t, reach) = (alarm.index, 2 * MAX_RUN + 4 * self.period);
        let window = t.saturating_sub(reach)..y.len().min(t + reach);
        let squares = |outlier: Option<&Outlier>| {
            let mut trial = y[..window.end].to_vec();
            outlier.into_iter().for_each(|outlier| outlier.remove_from(&mut trial));
            let errors = present(&self.errors(&trial[window.start..]).ok()?);
            Some(errors.iter().map(|error| (error / alarm.spread).powi(2)).sum::<f64>())
        };
        let end = y.iter().rposition(|value| !value.is_nan()).map_or(0, |last| last + 1);
        let candidate = |periods: Range<usize>| {
            let shape = if periods.end >= end { Shape::Open } else { Shape::Passing };
            Outlier { periods, shape, score: alarm.score, jump: 0.0, is_treated: false }
        };
        // The values of the first cycle have no errors of their own, and show only in the next.
        let unseen = [t.checked_sub(self.period), t.checked_sub(self.period + 1)];
        let unseen = unseen.into_iter().flatten().filter(|&start| start <= self.period);
        let runs = (t - 1..=t)
            .flat_map(|start| (start + 1..=end.min(start + longest)).map(move |stop| start..stop));
        let mut candidates: Vec<Outlier> = runs
            .chain(unseen.map(|start| start..start + 1))
            .filter(|periods| !y[periods.start].is_nan() && !y[periods.end - 1].is_nan())
            .map(candidate)
            .collect();
        let before = squares(None)?;
        if t + 1 < end {
            // The squares are a parabola in the size of a shift, so three points give its best size.
            let shift = |jump| Outlier { shape: Shape::Shift, jump, ..candidate(t..t + 1) };
            let step = alarm.score * alarm.spread;
            if let (Some(up), Some(down)) =
                (squares(Some(&shift(step))), squares(Some(&shift(-step))))
            {
                candidates.push(shift(step * (down - up) / (2.0 * (up + down - 2.0 * before))));
            }
        }
        let cost = |outlier: &Outlier| COST_OF_A_VALUE * outlier.periods.len() as f64;
        let gains = candidates.into_iter().filter_map(|outlier| {
            Some((before - squares(Some(&outlier))? - cost(&outlier), outlier))
        });
        let best = gains.filter(|(gain, _)| *gain > 0.0).max_by(|(a, _), (b, _)| a.total_cmp(b));
        best.map(|(gain, outlier)| Outlier {
            is_treated: outlier.dominates(gain + cost(&outlier), y.len()),
            ..outlier
        })
    }
}
