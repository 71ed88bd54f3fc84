use std::f64::consts::PI;
use std::fmt;

use nalgebra::Complex;

use super::band::{Bandwidths, Domain, Frequencies};
use super::gph::GphRegressor;
use super::local_whittle::{BANDWIDTH, SEARCHED};
use crate::long_memory::fractional::{Convolver, accumulate, difference, weights};
use crate::long_memory::{MemoryEstimate, MemoryMethod};
use crate::model::implement;
use crate::numeric::optimize::{Multistart, minimize_scalar};
use crate::numeric::{fft::RealFft, scale::Scale, vector};
use crate::stored::Version;
use crate::{Error, Result, Trend};

/// What [`ExactLocalWhittle`] takes as the level of the series before its sample.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum InitialLevel {
    /// The sample mean, which keeps the estimate normal for −½ < d < ¾.
    Mean,
    /// The first observation, which does so from d = ½ on.
    First,
    /// Zero. If that is right the estimate is normal for any d; if not, it is drawn toward 0 or 1.
    Zero,
}

impl fmt::Display for InitialLevel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Mean => "sample mean",
            Self::First => "first observation",
            Self::Zero => "zero",
        })
    }
}

/// The exact local Whittle estimator (Shimotsu and Phillips 2005).
///
/// It minimises ln mean(I_d(λⱼ)) − 2d mean(ln λⱼ) over j = 1 … m, where I_d is the periodogram of the
/// [fractional difference](crate::long_memory::fractional_difference) of the series less its initial
/// level. The objective need not be convex, so a scan of −1 ≤ d ≤ 2.2 comes first, and each of its low
/// minima is refined. The standard error is 1/(2√m), and an estimate outside the range of its [`InitialLevel`] carries a warning. It takes
/// O(n log n) for each bandwidth.
///
/// | option | default |
/// | --- | --- |
/// | [`frequencies`](Self::frequencies) | ⌊n^0.65⌋ |
/// | [`initial_level`](Self::initial_level) | the sample mean |
///
/// ```
/// use lagwise::long_memory::{ArfimaProcess, ExactLocalWhittle, InitialLevel};
///
/// let y = ArfimaProcess::new(1.3)?.simulate(2000, 1)?;
/// let memory = ExactLocalWhittle::new().initial_level(InitialLevel::Zero).fit(&y)?;
/// assert!(memory.interval(0.99)?.contains(1.3));
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct ExactLocalWhittle {
    version: Version,
    frequencies: Frequencies,
    initial_level: InitialLevel,
}

impl Default for ExactLocalWhittle {
    fn default() -> Self {
        Self { version: Version, frequencies: BANDWIDTH, initial_level: InitialLevel::Mean }
    }
}

impl ExactLocalWhittle {
    /// The estimator with its defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the bandwidth.
    pub fn frequencies(mut self, frequencies: impl Into<Frequencies>) -> Self {
        self.frequencies = frequencies.into();
        self
    }

    /// Sets the level that is subtracted before differencing.
    pub fn initial_level(mut self, level: InitialLevel) -> Self {
        self.initial_level = level;
        self
    }

    /// Estimates d.
    ///
    /// # Errors
    /// If the series is not finite, is shorter than twice the bandwidth, or has no noise in the band.
    pub fn fit(&self, y: &[f64]) -> Result<MemoryEstimate> {
        Ok(self.fit_each(y, [self.frequencies])?.swap_remove(0))
    }

    /// Estimates d at each of up to 100,000 bandwidths in place of the one set, from one scan.
    ///
    /// # Errors
    /// As [`ExactLocalWhittle::fit`], or if there is no bandwidth.
    pub fn fit_each(
        &self,
        y: &[f64],
        bandwidths: impl IntoIterator<Item = impl Into<Frequencies>>,
    ) -> Result<Vec<MemoryEstimate>> {
        self.over(y, &Bandwidths::new(y, &mut bandwidths.into_iter().map(Into::into))?)
    }

    fn over(&self, y: &[f64], bandwidths: &Bandwidths) -> Result<Vec<MemoryEstimate>> {
        let scale = bandwidths.ordinates(y)?.scale;
        let (level, normal) = match self.initial_level {
            InitialLevel::Mean => (scale.mean, [-0.5, 0.75]),
            InitialLevel::First => (y[0], [0.5, SEARCHED[1]]),
            InitialLevel::Zero => (0.0, SEARCHED),
        };
        let series: Vec<f64> = y.iter().map(|y| y - level).collect();
        let found = Objective::new(series, 0.0, scale).estimates(
            bandwidths,
            MemoryMethod::ExactLocalWhittle,
            normal,
        )?;
        Ok(found.into_iter().map(|d| d.with_setting("Initial level", self.initial_level)).collect())
    }
}

implement!(ExactLocalWhittle: Specification<[f64]> => MemoryEstimate);

/// The exact local Whittle estimator for a series with an unknown mean or trend (Shimotsu 2010). It
/// is the one to use when the series may or may not be stationary.
///
/// With u the least-squares residuals on the deterministic terms, it applies [`ExactLocalWhittle`] to
/// uₜ − (1 − w(d))u₁, where w falls from 1 at d = ½ to 0 at d = ¾ as (1 + cos 4πd)/2. The level thus
/// moves from the sample mean to the first observation as d grows. The estimate is normal, with
/// standard error 1/(2√m), for −½ < d < 2 (1.75 with a trend), and carries a warning elsewhere.
///
/// Shimotsu starts from a tapered estimate and takes Newton steps. Here the first step scans the
/// objective over −1 ≤ d ≤ 2.2, which needs no choice of taper, and the second runs to convergence
/// from each low minimum, so that the estimate is the global one. It takes O(n log n) for each bandwidth.
///
/// | option | default |
/// | --- | --- |
/// | [`frequencies`](Self::frequencies) | ⌊n^0.65⌋ |
/// | [`trend`](Self::trend) | a constant |
///
/// ```
/// use lagwise::long_memory::{ArfimaProcess, TwoStepLocalWhittle};
///
/// let walk = ArfimaProcess::new(1.0)?.with_mean(50.0)?.simulate(2000, 1)?;
/// assert!(TwoStepLocalWhittle::new().fit(&walk)?.interval(0.99)?.contains(1.0));
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct TwoStepLocalWhittle {
    version: Version,
    frequencies: Frequencies,
    trend: Trend,
}

impl Default for TwoStepLocalWhittle {
    fn default() -> Self {
        Self { version: Version, frequencies: BANDWIDTH, trend: Trend::Constant }
    }
}

impl TwoStepLocalWhittle {
    /// The estimator with its defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the bandwidth.
    pub fn frequencies(mut self, frequencies: impl Into<Frequencies>) -> Self {
        self.frequencies = frequencies.into();
        self
    }

    /// Sets the deterministic terms: a constant, or a linear trend.
    pub fn trend(mut self, trend: Trend) -> Self {
        self.trend = trend;
        self
    }

    /// Estimates d.
    ///
    /// # Errors
    /// As [`ExactLocalWhittle::fit`], or if the trend is [`Trend::None`].
    pub fn fit(&self, y: &[f64]) -> Result<MemoryEstimate> {
        Ok(self.fit_each(y, [self.frequencies])?.swap_remove(0))
    }

    /// Estimates d at each of up to 100,000 bandwidths in place of the one set, from one scan.
    ///
    /// # Errors
    /// As [`TwoStepLocalWhittle::fit`], or if there is no bandwidth.
    pub fn fit_each(
        &self,
        y: &[f64],
        bandwidths: impl IntoIterator<Item = impl Into<Frequencies>>,
    ) -> Result<Vec<MemoryEstimate>> {
        self.over(y, &Bandwidths::new(y, &mut bandwidths.into_iter().map(Into::into))?)
    }

    fn over(&self, y: &[f64], bandwidths: &Bandwidths) -> Result<Vec<MemoryEstimate>> {
        let upper = match self.trend {
            Trend::Constant => 2.0,
            Trend::Linear => 1.75,
            Trend::None => {
                let name = "the trend of the two-step estimator";
                return Err(Error::invalid(name, self.trend, "constant or linear"));
            }
        };
        let (scale, residuals) = (bandwidths.ordinates(y)?.scale, self.trend.remove(y));
        let first = residuals[0];
        let found = Objective::new(residuals, first, scale).estimates(
            bandwidths,
            MemoryMethod::TwoStepLocalWhittle,
            [-0.5, upper],
        )?;
        Ok(found.into_iter().map(|d| d.with_setting("Deterministic terms", self.trend)).collect())
    }
}

implement!(TwoStepLocalWhittle: Specification<[f64]> => MemoryEstimate);

/// The periodogram of the fractional differences of one series.
struct Objective {
    series: Vec<f64>,
    /// What is subtracted from the series in full from d = ¾ on, and not at all up to d = ½.
    level: f64,
    scale: Scale,
    convolver: Convolver,
    fft: RealFft,
    input: Vec<f64>,
    transform: Vec<Complex<f64>>,
}

/// The scan's points in each unit of d.
const DENSITY: u8 = 4;

/// Its further points where the level is changing, from d = ½ to ¾, and beside that. The objective
/// bends sharply there, and often has a second minimum.
const IN_TRANSITION: [f64; 11] =
    [0.375, 0.4375, 0.48, 0.52, 0.545, 0.575, 0.61, 0.65, 0.7, 0.8, 0.875];

/// A minimum of the scan is refined if its value is within this of the lowest.
const REACH: f64 = 0.1;

impl Objective {
    fn new(series: Vec<f64>, level: f64, scale: Scale) -> Self {
        let (n, convolver) = (series.len(), Convolver::new(&series));
        let (input, transform) = (vec![0.0; n], vec![Complex::default(); n / 2 + 1]);
        Self { series, level, scale, convolver, fft: RealFft::new(n), input, transform }
    }

    fn difference(&mut self, d: f64) -> Vec<f64> {
        if d == 0.0 {
            return self.series.clone();
        }
        let mut values = weights(d, self.series.len());
        self.convolver.apply(&mut values);
        values
    }

    /// The first `count` squared moduli of the transform, given the series' difference of order `d`.
    fn power(&mut self, d: f64, differenced: &[f64], count: usize) -> impl Iterator<Item = f64> {
        self.input.copy_from_slice(differenced);
        if d > 0.5 && self.level != 0.0 {
            let share = if d < 0.75 { 0.5 - 0.5 * (4.0 * PI * d).cos() } else { 1.0 };
            // The difference of order d of a constant has the weights of order d − 1.
            let constant = weights(d - 1.0, differenced.len());
            vector::axpy(-share * self.level, &constant, &mut self.input);
        }
        self.fft.forward(&mut self.input, &mut self.transform);
        self.transform[1..=count].iter().map(Complex::norm_sqr)
    }

    /// Rising points from −1 to 2, each with the running sums of its periodogram. Those a whole
    /// number apart share one convolution.
    fn scan(&mut self, count: usize) -> Vec<(f64, Vec<f64>)> {
        let mut points = Vec::new();
        let mut visit = |objective: &mut Self, d: f64, differenced: &[f64]| {
            let mut sums: Vec<f64> = objective.power(d, differenced, count).collect();
            accumulate(&mut sums);
            points.push((d, sums));
        };
        for part in 0..DENSITY {
            let mut d = f64::from(part) / f64::from(DENSITY);
            let mut differenced = self.difference(d);
            let mut summed = differenced.clone();
            accumulate(&mut summed);
            visit(self, d - 1.0, &summed);
            while d <= SEARCHED[1] {
                visit(self, d, &differenced);
                difference(&mut differenced);
                d += 1.0;
            }
        }
        if self.level != 0.0 {
            for d in IN_TRANSITION {
                let differenced = self.difference(d);
                visit(self, d, &differenced);
            }
        }
        points.sort_by(|(a, _), (b, _)| a.total_cmp(b));
        points
    }

    fn estimates(
        mut self,
        bandwidths: &Bandwidths,
        method: MemoryMethod,
        normal: [f64; 2],
    ) -> Result<Vec<MemoryEstimate>> {
        let (n, points) = (self.series.len(), self.scan(bandwidths.widest));
        let mut logs: Vec<f64> =
            (1..=bandwidths.widest).map(|j| GphRegressor::Frequency.at(j, n)).collect();
        accumulate(&mut logs);
        let estimate = |&m: &usize| {
            let (_, at_zero) = &points[points.partition_point(|(d, _)| *d < 0.0)];
            let plain = at_zero[m - 1];
            self.scale.check_residuals((plain / (m * n) as f64).sqrt())?;
            let value = |d: f64, total: f64| (total / plain).ln() - d * logs[m - 1] / m as f64;
            let values: Vec<f64> = points.iter().map(|(d, sums)| value(*d, sums[m - 1])).collect();
            let lowest = values.iter().copied().fold(f64::INFINITY, f64::min);
            let is_dip = |&i: &usize| {
                let beside = &values[i.saturating_sub(1)..values.len().min(i + 2)];
                values[i] <= lowest + REACH && !beside.iter().any(|&other| other < values[i])
            };
            let mut objective = |d: f64| {
                let differenced = self.difference(d);
                value(d, self.power(d, &differenced, m).sum())
            };
            let [lower, upper] = SEARCHED;
            let place = |i: usize| points.get(i).map_or(upper, |(d, _)| *d);
            let refine = |i: usize| {
                minimize_scalar(
                    &mut objective,
                    i.checked_sub(1).map_or(lower, place),
                    place(i + 1),
                    1e-7,
                )
            };
            let minima: Multistart = (0..values.len()).filter(is_dip).map(refine).collect();
            let d = minima.into_best()?.x[0];
            Domain { searched: SEARCHED, normal }.result(method, d, 0.5 / (m as f64).sqrt(), m, n)
        };
        bandwidths.counts.iter().map(estimate).collect()
    }
}
