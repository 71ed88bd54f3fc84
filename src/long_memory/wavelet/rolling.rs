//! The estimate of d in a window that slides along the series.

use std::fmt;

use super::design::{Design, Solution};
use super::window_sums::window_sums;
use crate::inference::summary::{Summary, number};
use crate::long_memory::{MemoryBand, MemoryMethod};
use crate::numeric::{check, parallel, scale::Scale, vector};
use crate::wavelet::interior::{self, LevelVariance};
use crate::wavelet::{Decomposition, Transform};
use crate::{Error, Result, Warning};

/// Windows that one job solves in turn, each from the answer of the one before.
const RUN: usize = 512;

/// The estimate of d from every run of consecutive observations of one length (Inada 2006).
///
/// Element i is what the estimator gives on `y[i..i + window]`. The DWT coefficients of any window
/// are among the MODWT coefficients of the whole series, so one transform serves all windows, and
/// each then costs O(J) and not O(window). Leaving out outliers adds a pass over the window's
/// coefficients. Memory is O(nJ).
///
/// An outlier lands on different levels of the DWT as the window's start moves through a cycle of
/// 2ᴶ periods, which makes the estimate jump about. A [`moving_average`](Self::moving_average) over
/// that [`cycle`](Self::cycle) takes the jumps out.
///
/// ```
/// use lagwise::long_memory::{ArfimaProcess, WaveletLikelihood};
///
/// let mut y = ArfimaProcess::new(0.4)?.simulate(3000, 1)?;
/// y.extend(ArfimaProcess::new(0.0)?.simulate(3000, 2)?);
/// let rolling = WaveletLikelihood::new().levels(7).rolling(&y, 2048)?;
/// let trend = rolling.moving_average(rolling.cycle())?;
/// assert!(trend[0] > 0.33 && trend[trend.len() - 1] < 0.07);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct RollingMemory {
    design: Design,
    window: usize,
    d: Vec<f64>,
    std_errors: Vec<Option<f64>>,
    warnings: Vec<Warning>,
}

impl RollingMemory {
    /// The estimates, by the index at which the window starts.
    pub fn d(&self) -> &[f64] {
        &self.d
    }

    /// Their standard errors. An estimate on the boundary of its range has none.
    pub fn std_errors(&self) -> &[Option<f64>] {
        &self.std_errors
    }

    /// The number of observations in a window.
    pub fn window(&self) -> usize {
        self.window
    }

    /// The estimator.
    pub fn method(&self) -> MemoryMethod {
        self.design.method
    }

    /// The levels that it used.
    pub fn band(&self) -> MemoryBand {
        self.design.band()
    }

    /// 2ᴶ: the shift of the window after which the DWT pairs up the observations as it did before.
    pub fn cycle(&self) -> usize {
        1 << self.design.last
    }

    /// Element i is the mean of the estimates i … i + `span` − 1.
    ///
    /// # Errors
    /// Unless `span` is from 1 to the number of windows.
    pub fn moving_average(&self, span: usize) -> Result<Vec<f64>> {
        check::count("the span of the moving average", span, 1, self.d.len())?;
        Ok(window_sums(&self.d, span).into_iter().map(|sum| sum / span as f64).collect())
    }

    /// Reasons to read the estimates with care.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    pub(super) fn with_warning(mut self, warning: Warning) -> Self {
        self.warnings.push(warning);
        self
    }
}

impl fmt::Display for RollingMemory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let last = self.d.len() - 1;
        let row = |(name, start): (&str, Option<usize>)| {
            let start = start.unwrap_or(0);
            let std_error = self.std_errors[start].map_or_else(|| "-".into(), number);
            let span = format!("{start}-{}", start + self.window - 1);
            vec![name.into(), span, number(self.d[start]), std_error]
        };
        let rows = [
            ("first", Some(0)),
            ("lowest", vector::argmin(self.d.iter().copied())),
            ("highest", vector::argmin(self.d.iter().map(|d| -d))),
            ("last", Some(last)),
        ];
        let beyond = |threshold| format!("coefficients beyond {threshold} standard deviations");
        Summary::new("Rolling estimates of d")
            .field("Method", self.method())
            .field("Transform", self.design.transform)
            .field("Filter", self.design.filter)
            .field("Levels", format_args!("{} to {}", self.design.first, self.design.last))
            .optional_field("Left out", self.design.outlier_threshold.map(beyond))
            .field("Windows", format_args!("{} of {} observations", last + 1, self.window))
            .field("Mean of d", number(vector::mean(&self.d)))
            .table(&["window", "indices", "d", "std. error"], rows.map(row))
            .warnings(&self.warnings)
            .fmt(f)
    }
}

/// An estimate from the variances of one window, and perhaps that of a window nearby.
type Solver<'a> = dyn Fn(&[LevelVariance], Option<f64>) -> Solution + Sync + 'a;

pub(super) fn estimate(
    design: Design,
    y: &[f64],
    window: usize,
    solve: &Solver<'_>,
) -> Result<RollingMemory> {
    let scale = Scale::varying("the series", y)?;
    let parts = interior::decompose(y, &scale, Transform::Modwt, design.filter, design.last)?;
    let levels: Vec<usize> = design.levels().collect();
    let sliding = parallel::map(levels.len(), |i| Sliding::new(&design, &parts, levels[i], window));
    drop(parts);

    let windows = y.len() + 1 - window;
    let unit = scale.std_dev.powi(-2);
    let runs = parallel::map(windows.div_ceil(RUN), |run| {
        let mut solutions: Vec<Solution> = Vec::with_capacity(RUN);
        let mut variances = Vec::with_capacity(levels.len());
        for start in run * RUN..windows.min((run + 1) * RUN) {
            variances.clear();
            for (&level, sliding) in levels.iter().zip(&sliding) {
                let found = sliding.variance(start, design.outlier_threshold);
                if scale.is_rounding(found.variance.sqrt()) {
                    let what = format!("the window that starts at index {start}");
                    return Err(Error::degenerate(design.no_variation(&what, level)));
                }
                variances.push(LevelVariance { variance: found.variance * unit, ..found });
            }
            solutions.push(solve(&variances, solutions.last().map(|before| before.d)));
        }
        Ok(solutions)
    });
    let (mut d, mut std_errors) = (Vec::with_capacity(windows), Vec::with_capacity(windows));
    for run in runs {
        for solution in run? {
            d.push(solution.d);
            std_errors.push(solution.std_error);
        }
    }
    let mut warnings = Vec::new();
    if let missing @ 1.. = std_errors.iter().filter(|error| error.is_none()).count() {
        warnings.push(if design.method == MemoryMethod::WaveletLikelihood {
            Warning::OnBoundary { parameter: format!("in {missing} of {windows} windows, d") }
        } else {
            Warning::Degenerate { detail: format!("{missing} windows have no standard error") }
        });
    }
    Ok(RollingMemory { design, window, d, std_errors, warnings })
}

/// One level's coefficients, arranged so that those of any window are contiguous.
///
/// The window that starts at s takes every 2ʲ-th MODWT coefficient (every one, if the estimator
/// uses the MODWT) from a fixed distance after s. So the windows fall into phases by s mod 2ʲ, and
/// within a phase each is the one before moved by one coefficient.
struct Sliding {
    /// The logarithm to base 2 of the number of phases.
    shift: u32,
    /// The coefficients in a window.
    count: usize,
    /// The coefficients of each phase, kept only if outliers are to be found among them.
    phases: Vec<Vec<f64>>,
    /// The mean square of all the coefficients of each window.
    variances: Vec<f64>,
}

impl Sliding {
    fn new(design: &Design, parts: &Decomposition, level: usize, window: usize) -> Self {
        let spacing = design.transform.spacing(level);
        let interior = design.transform.interior(design.filter, level, window);
        let (count, distance) = (interior.len(), (interior.start + 1) * spacing - 1);
        let mut variances = vec![0.0; parts.nobs() + 1 - window];
        let (mut phases, mut squares) = (Vec::new(), Vec::new());
        for phase in 0..spacing.min(variances.len()) {
            let coefficients = parts.band(level)[phase + distance..].iter().step_by(spacing);
            squares.clear();
            squares.extend(coefficients.clone().map(|value| value * value / count as f64));
            let places = variances[phase..].iter_mut().step_by(spacing);
            places.zip(window_sums(&squares, count)).for_each(|(place, sum)| *place = sum);
            if design.outlier_threshold.is_some() {
                phases.push(coefficients.copied().collect());
            }
        }
        Self { shift: spacing.ilog2(), count, phases, variances }
    }

    fn variance(&self, start: usize, threshold: Option<f64>) -> LevelVariance {
        let all = LevelVariance { variance: self.variances[start], count: self.count };
        threshold.map_or(all, |threshold| {
            let phase = &self.phases[start & ((1 << self.shift) - 1)];
            all.without_outliers(&phase[start >> self.shift..][..self.count], threshold)
        })
    }
}
