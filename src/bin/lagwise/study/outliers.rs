//! Values that the rest of the series cannot account for.
//!
//! A simple ARIMA model is fitted to changes that are clipped, so that outliers cannot bend it. Its
//! largest prediction error is then explained by whichever leaves the smallest errors around it:
//! a stray value, a run of them, or a shift in level. That is taken out, and the search goes on.

use std::collections::BTreeSet;
use std::ops::Range;

use lagwise::Result;
use lagwise::arima::{Arima, ArimaProcess};

use super::season;
use super::values::{
    at_place, changes, mean, median_spread, present, quantile, robust_spread, seasonal_changes,
    share_of_zeros,
};

/// A prediction error of this many standard deviations is looked into.
const SUSPICIOUS: f64 = 3.5;
/// One of fewer than this many cannot begin an outlier.
const ORDINARY: f64 = 1.5;
/// The least score of an outlier.
const THRESHOLD: f64 = 4.5;
/// The fall in the sum of squared standardized errors that each value of a run must bring.
const COST_OF_A_VALUE: f64 = 6.0;
/// Changes are clipped at this many standard deviations.
const CLIP: f64 = 3.0;
/// The errors this near to one show whether it fell in a rough period.
const NEIGHBOURS: usize = 24;
/// With this share of zeros a series is intermittent: its bursts are what there is to forecast.
const INTERMITTENT: f64 = 1.0 / 3.0;
/// A surprise recurs if that of another cycle is at least this share of it.
const RECURRING: f64 = 0.5;
/// Outliers share their place in the cycle for a reason if the chance of it is below this.
const COINCIDENCE: f64 = 0.05;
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
    /// Its size in standard deviations: the root of the squared standardized errors that it explains.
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

    /// Whether its largest move recurs in a third of the two cycles on each side, or `None` if the
    /// series has none of them. `surprises` holds the unusual part of the change after each period.
    fn recurs(&self, surprises: &[f64], period: usize) -> Option<bool> {
        let at = |t: usize| surprises.get(t).copied().filter(|surprise| !surprise.is_nan());
        let compare = |t: usize| {
            let size = at(t)?;
            let cycles = [period, 2 * period]
                .into_iter()
                .flat_map(|lag| [t.checked_sub(lag), Some(t + lag)]);
            let others: Vec<f64> = cycles.filter_map(|t| at(t?)).collect();
            let alike = others.iter().filter(|&other| other / size >= RECURRING).count();
            (!others.is_empty()).then_some((size.abs(), 3 * alike >= others.len()))
        };
        let moves = (self.periods.start.saturating_sub(1)..self.periods.end).filter_map(compare);
        moves.max_by(|(a, _), (b, _)| a.total_cmp(b)).map(|(_, recurs)| recurs)
    }

    /// What it explains, less the cost of each value after its first.
    fn merit(&self) -> f64 {
        self.score.powi(2) - COST_OF_A_VALUE * (self.periods.len() - 1) as f64
    }

    /// Whether it would dominate a sample of `n`, whose squared standardized errors add up to about n.
    /// The more of the data a remedy alters, the more it takes.
    fn dominates(&self, n: usize) -> bool {
        let (share, score) = match (self.shape, self.periods.len()) {
            (Shape::Shift, _) => (0.25, 8.0),
            (_, 1) => (0.05, THRESHOLD),
            _ => (0.2, 6.5),
        };
        self.score.powi(2) > share * n as f64 && self.score > score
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
/// Surprises that recur a period apart are the season, and no outliers.
pub fn find(y: &[f64], period: usize) -> Result<Vec<Outlier>> {
    let is_seasonal = y.len() >= 3 * period && season::repeats(y, period);
    let Some(pilot) = Pilot::fit(y, if is_seasonal { period } else { 1 })? else {
        return Ok(Vec::new());
    };
    // Two years of months. Each trial of a run costs much more where the period is longer.
    let longest =
        if period > 12 { 6 } else { (2 * period).clamp(8, MAX_RUN) }.min(y.len() / 6).max(1);
    let (mut rest, mut found) = (y.to_vec(), Vec::<Outlier>::new());
    for _ in 0..MAX_OUTLIERS.min(y.len() / 10) {
        let errors = pilot.errors(&rest)?;
        let Some(alarm) = Alarm::raised_by(&errors, pilot.period + 1) else { break };
        let Some(outlier) = pilot.explain(&rest, &alarm, longest) else { break };
        outlier.remove_from(&mut rest);
        found.push(outlier);
    }
    if period > 1 {
        let surprises = unusual_changes(y, pilot.period);
        let places: Vec<usize> = found.iter().map(|it| it.periods.start % period).collect();
        found.retain(|outlier| !is_crowded(outlier.periods.start % period, &places, period));
        found.retain_mut(|outlier| {
            let recurs = outlier.recurs(&surprises, period);
            // With no other cycle to compare, a passing peak may be the season.
            outlier.is_treated &= recurs.is_some() || outlier.shape != Shape::Passing;
            recurs != Some(true)
        });
    }
    if share_of_zeros(y) >= INTERMITTENT {
        found.iter_mut().for_each(|outlier| outlier.is_treated = false);
    }
    found.sort_by_key(|outlier| outlier.periods.start);
    Ok(found)
}

/// Whether more of the outliers' `places` in the cycle are this one than chance would put there, as
/// when the size of a seasonal peak varies from year to year.
fn is_crowded(place: usize, places: &[usize], period: usize) -> bool {
    let count = places.iter().filter(|&&other| other == place).count();
    let subsets: f64 = (0..count).map(|k| (places.len() - k) as f64 / (k + 1) as f64).product();
    count >= 3 && subsets / (period as f64).powi(count as i32 - 1) < COINCIDENCE
}

/// The changes, less the median of their place in the cycle.
fn unusual_changes(y: &[f64], period: usize) -> Vec<f64> {
    let steps = changes(y, 1);
    let usual: Vec<f64> =
        (0..period).map(|place| quantile(&at_place(&steps, place, period), 0.5)).collect();
    steps.iter().zip(usual.iter().cycle()).map(|(step, usual)| step - usual).collect()
}

/// Prediction errors that are suspiciously large.
struct Alarm {
    /// That of the largest, and of the first few before it. An outlier spoils later predictions too.
    indices: Vec<usize>,
    /// The periods just before those, unless their errors are ordinary.
    onsets: Vec<usize>,
    /// The standard deviation of the errors, or of those nearby if that is larger.
    spread: f64,
}

impl Alarm {
    /// An outlier is looked for up to `echo` periods before the largest error.
    fn raised_by(errors: &[f64], echo: usize) -> Option<Self> {
        let overall = robust_spread(errors);
        let spread = |t: usize| {
            let nearby =
                &errors[t.saturating_sub(NEIGHBOURS)..errors.len().min(t + NEIGHBOURS + 1)];
            overall.max(median_spread(nearby))
        };
        let large =
            (0..errors.len()).filter(|&t| overall > 0.0 && errors[t].abs() > SUSPICIOUS * overall);
        let scores = large.map(|t| (t, errors[t].abs() / spread(t)));
        let (largest, _) = scores
            .filter(|&(_, score)| score > SUSPICIOUS)
            .max_by(|(_, a), (_, b)| a.total_cmp(b))?;
        let spread = spread(largest);
        let earlier = (largest.saturating_sub(echo)..largest)
            .filter(|&t| errors[t].abs() > SUSPICIOUS * spread);
        let indices: Vec<usize> = earlier.take(2).chain([largest]).collect();
        let onsets =
            indices.iter().map(|t| t - 1).filter(|&t| !(errors[t].abs() < ORDINARY * spread));
        Some(Self { onsets: onsets.collect(), indices, spread })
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
        let (centre, reach) = (alarm.indices[0], 2 * MAX_RUN + 3 * self.period);
        let window = centre.saturating_sub(reach)..y.len().min(centre + reach);
        let squares = |outlier: Option<&Outlier>| {
            let mut trial = y[..window.end].to_vec();
            outlier.into_iter().for_each(|outlier| outlier.remove_from(&mut trial));
            let errors = present(&self.errors(&trial[window.start..]).ok()?);
            Some(errors.iter().map(|error| (error / alarm.spread).powi(2)).sum::<f64>())
        };
        let before = squares(None)?;
        let end = y.iter().rposition(|value| !value.is_nan())? + 1;
        let run = |periods: Range<usize>| {
            let shape = if periods.end >= end { Shape::Open } else { Shape::Passing };
            Outlier { periods, shape, score: 0.0, jump: 0.0, is_treated: false }
        };
        // The squares are a parabola in the size of a shift, so three points give its best size.
        let best_shift = |t: usize| {
            let shift = |jump| Outlier { shape: Shape::Shift, jump, ..run(t..t + 1) };
            let (up, down) =
                (squares(Some(&shift(alarm.spread)))?, squares(Some(&shift(-alarm.spread)))?);
            Some(shift(alarm.spread * (down - up) / (2.0 * (up + down - 2.0 * before))))
        };
        let shifts = alarm.indices.iter().filter(|&&t| t + 1 < end).filter_map(|&t| best_shift(t));
        let runs = self.starts(alarm).into_iter().flat_map(|start| {
            (start + 1..=end.min(window.end).min(start + longest)).map(move |stop| start..stop)
        });
        let runs =
            runs.filter(|periods| !y[periods.start].is_nan() && !y[periods.end - 1].is_nan());
        let scored = runs.map(run).chain(shifts).filter_map(|outlier| {
            Some(Outlier { score: (before - squares(Some(&outlier))?).max(0.0).sqrt(), ..outlier })
        });
        let best = scored.max_by(|a, b| a.merit().total_cmp(&b.merit()))?;
        (best.merit() > THRESHOLD * THRESHOLD)
            .then(|| Outlier { is_treated: best.dominates(y.len()), ..best })
    }

    /// Where the outlier behind an alarm may begin.
    fn starts(&self, alarm: &Alarm) -> BTreeSet<usize> {
        // The values of the first cycle have no errors of their own, and show only in the next.
        let unseen = alarm
            .indices
            .iter()
            .flat_map(|&t| [t.checked_sub(self.period), t.checked_sub(self.period + 1)]);
        let unseen = unseen.flatten().filter(|&start| start <= self.period);
        alarm.indices.iter().chain(&alarm.onsets).copied().chain(unseen).collect()
    }
}
