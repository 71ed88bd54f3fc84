//! Finding, dating and removing outliers.

use std::fmt;

use super::interior::{self, AMPLE_COEFFICIENTS, LevelVariance, PowerLaw};
use super::transform::MAX_LEVELS;
use super::{Decomposition, Filter, Transform, step};
use crate::inference::distribution::normal_sf;
use crate::inference::summary::{Summary, number};
use crate::model::implement;
use crate::numeric::{check, scale::Scale, vector};
use crate::stored::Version;
use crate::{Error, Result, Warning};

/// The outliers that a summary lists.
const LISTED: usize = 20;

/// Finds outliers with the DWT and dates them with the MODWT (Inada 2006).
///
/// An outlier is an interior DWT coefficient beyond 3.3 times the root mean square of its level,
/// which 0.1% of Gaussian coefficients are. A coefficient of level j places it only to within 2ʲ
/// periods. So it is dated at the largest MODWT coefficient of that level less than 2ʲ periods
/// away, shifted into phase. The MODWT does not do the finding, because one event makes a whole
/// run of its coefficients large.
///
/// Spikes load on the fine levels and hide long memory; steps load on the coarse ones and mimic
/// it. So the memory parameter d is estimated with and without the outliers, by the regression of
/// the log variance on the log scale. If their removal raises d they were mostly spikes, and if it
/// lowers d, steps.
///
/// | option | default |
/// | --- | --- |
/// | [`filter`](Self::filter) | [`Filter::Haar`] |
/// | [`levels`](Self::levels) | the most that leave 16 interior coefficients |
/// | [`threshold`](Self::threshold) | 3.3 |
///
/// The series may have any length. An event can appear at several levels, and at which ones
/// depends on where the sample starts. Haar's filter dates a step to the period at any level, but
/// a spike only to within 2ʲ⁻¹ periods, so read a spike's date at its finest level. After the last
/// multiple of 2ʲ, level j has no coefficient. It takes O(nLJ) time and O(n) memory.
///
/// ```
/// use lagwise::wavelet::{OutlierShape, WaveletOutliers};
///
/// let mut y: Vec<f64> = (0..1024).map(|t| ((t * t) as f64).sin()).collect();
/// y[300] += 25.0;
/// let fit = WaveletOutliers::new().fit(&y)?;
/// assert!(fit.outliers()[0].period().abs_diff(300) <= 1);
/// assert_eq!(fit.verdict(), Some(OutlierShape::Spike));
/// assert!(fit.cleaned()[300].abs() < 3.0);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct WaveletOutliers {
    version: Version,
    filter: Filter,
    levels: Option<usize>,
    threshold: f64,
}

impl Default for WaveletOutliers {
    fn default() -> Self {
        Self { version: Version, filter: Filter::Haar, levels: None, threshold: 3.3 }
    }
}

impl WaveletOutliers {
    /// The procedure with its defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the filter.
    pub fn filter(mut self, filter: Filter) -> Self {
        self.filter = filter;
        self
    }

    /// Sets the number of levels, at least 2. A level with no more coefficients than the square of
    /// the threshold cannot have an outlier.
    pub fn levels(mut self, levels: usize) -> Self {
        self.levels = Some(levels);
        self
    }

    /// Sets the standard deviations, above 1, beyond which a coefficient is an outlier.
    pub fn threshold(mut self, threshold: f64) -> Self {
        self.threshold = threshold;
        self
    }

    /// Runs the procedure.
    ///
    /// # Errors
    /// If the series is not finite, too short for the levels, or a constant or a polynomial that
    /// the filter removes.
    pub fn fit(&self, y: &[f64]) -> Result<WaveletOutliersFit> {
        let Self { filter, threshold, .. } = *self;
        interior::check_threshold(threshold)?;
        let (levels, coefficients) = match self.levels {
            Some(levels) => (levels, 1),
            None => (
                interior::levels_with(AMPLE_COEFFICIENTS, filter, y.len()).max(2),
                AMPLE_COEFFICIENTS,
            ),
        };
        check::count("the number of levels", levels, 2, MAX_LEVELS)?;
        check::series(y, interior::shortest(coefficients, Transform::Dwt, filter, levels))?;
        let scale = Scale::varying("the series", y)?;
        let mut parts = interior::decompose(y, &scale, Transform::Dwt, filter, levels)?;
        let variances = |threshold| -> Vec<LevelVariance> {
            (1..=levels).map(|level| LevelVariance::of(&parts, level, threshold)).collect()
        };
        let (before, after) = (variances(None), variances(Some(threshold)));
        let varies = |level: &LevelVariance| !scale.is_rounding(level.variance.sqrt());
        if !before.iter().any(varies) {
            return Err(Error::degenerate("the series does not vary at any of these levels"));
        }

        let mut outliers = Vec::new();
        let (mut smooth, mut next) = (scale.centre(y), vec![0.0; y.len()]);
        let mut overlapping = vec![0.0; y.len()];
        for (level, variance) in (1..).zip(&before) {
            step::modwt(filter, level, &smooth, &mut overlapping, &mut next);
            (smooth, next) = (next, smooth);
            if varies(variance) {
                outliers.extend(self.remove(&mut parts, level, &overlapping)?);
            }
        }
        let d = |levels: &[LevelVariance]| {
            levels.iter().all(varies).then(|| PowerLaw::through(levels).d)
        };
        let (d_before, d_after) = (d(&before), d(&after));
        let detail = "a level has no variation besides its outliers, so there is no verdict".into();
        let examined: usize = before.iter().map(|level| level.count).sum();
        Ok(WaveletOutliersFit {
            filter,
            levels,
            threshold,
            outliers,
            expected: 2.0 * normal_sf(threshold) * examined as f64,
            cleaned: parts.inverse()?.into_iter().map(|value| value + scale.mean).collect(),
            d_before,
            d_after,
            warnings: d_after
                .is_none()
                .then_some(Warning::Degenerate { detail })
                .into_iter()
                .collect(),
        })
    }

    /// Sets a level's outlying coefficients to zero, and dates them by that level of the MODWT.
    fn remove(
        &self,
        parts: &mut Decomposition,
        level: usize,
        modwt: &[f64],
    ) -> Result<Vec<Outlier>> {
        let band = parts.interior_band(level);
        let std_dev = (vector::sum_squares(band) / band.len() as f64).sqrt();
        let clear = Transform::Modwt.interior(self.filter, level, modwt.len());
        let (indices, mut outliers) = (parts.interior(level)?, Vec::new());
        let coefficients = parts.wavelet_mut(level)?;
        for index in indices {
            if coefficients[index].abs() > self.threshold * std_dev {
                // The coefficient is that of the MODWT at period (index + 1)·2ʲ − 1, rescaled.
                let near =
                    clear.start.max(index << level)..clear.end.min(((index + 2) << level) - 1);
                let peak = vector::argmin(modwt[near.clone()].iter().map(|value| -value.abs()));
                let period = near.start + peak.unwrap_or(0) - self.filter.wavelet_delay(level);
                outliers.push(Outlier { level, period, size: coefficients[index] / std_dev });
                coefficients[index] = 0.0;
            }
        }
        Ok(outliers)
    }
}

implement!(WaveletOutliers: Specification<[f64]> => WaveletOutliersFit);

/// One outlying wavelet coefficient.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Outlier {
    level: usize,
    period: usize,
    size: f64,
}

impl Outlier {
    /// The level at which it was found.
    pub fn level(&self) -> usize {
        self.level
    }

    /// Its date, as an index into the series.
    pub fn period(&self) -> usize {
        self.period
    }

    /// The DWT coefficient in standard deviations of its level. With Haar's filter, a positive one
    /// is a rise.
    pub fn size(&self) -> f64 {
        self.size
    }
}

/// The form that most of a series' outliers take.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum OutlierShape {
    /// Brief departures, which lower the estimate of d.
    Spike,
    /// Lasting shifts of the level, which raise it.
    Step,
}

/// The outliers of a series, the series without them, and what they did to the estimate of d.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct WaveletOutliersFit {
    filter: Filter,
    levels: usize,
    threshold: f64,
    outliers: Vec<Outlier>,
    expected: f64,
    cleaned: Vec<f64>,
    d_before: Option<f64>,
    d_after: Option<f64>,
    warnings: Vec<Warning>,
}

impl WaveletOutliersFit {
    /// The outliers, level by level from the finest, and by DWT coefficient within a level.
    pub fn outliers(&self) -> &[Outlier] {
        &self.outliers
    }

    /// The number of outliers that a Gaussian series of this length has by chance.
    pub fn expected_by_chance(&self) -> f64 {
        self.expected
    }

    /// The series with the outlying coefficients set to zero. What is coarser than the last level
    /// stays, so a step is moved or spread out, and not taken away.
    pub fn cleaned(&self) -> &[f64] {
        &self.cleaned
    }

    /// The regression estimate of d from all coefficients, unless a level has no variation.
    pub fn d_before(&self) -> Option<f64> {
        self.d_before
    }

    /// The same with the outlying coefficients left out of the variances.
    pub fn d_after(&self) -> Option<f64> {
        self.d_after
    }

    /// Spikes if removal raised d and steps if it lowered it; `None` without outliers or estimates.
    ///
    /// This is a description and not a test. It means little unless the outliers are more than
    /// [`expected_by_chance`](Self::expected_by_chance), or far beyond the threshold.
    pub fn verdict(&self) -> Option<OutlierShape> {
        let raised = self.d_after? > self.d_before?;
        let shape = if raised { OutlierShape::Spike } else { OutlierShape::Step };
        (!self.outliers.is_empty()).then_some(shape)
    }

    /// The number of levels that were searched.
    pub fn levels(&self) -> usize {
        self.levels
    }

    /// Why there is no verdict, if the data allow none.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl fmt::Display for WaveletOutliersFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let verdict = self.verdict().map(|shape| match shape {
            OutlierShape::Spike => "mostly spikes",
            OutlierShape::Step => "mostly steps",
        });
        let found = self.outliers.len();
        let mut summary = Summary::new("Wavelet outliers")
            .field("Filter", self.filter)
            .field("Levels", self.levels)
            .field("Observations", self.cleaned.len())
            .field("Threshold", format_args!("{} standard deviations", self.threshold))
            .field("Outliers", format_args!("{found} ({:.1} expected by chance)", self.expected))
            .optional_field("d with them", self.d_before.map(number))
            .optional_field("d without them", self.d_after.map(number))
            .optional_field("Verdict", verdict);
        if found > 0 {
            let mut largest = self.outliers.clone();
            largest.sort_by(|a, b| b.size.abs().total_cmp(&a.size.abs()));
            largest.truncate(LISTED);
            largest.sort_by_key(|outlier| (outlier.period, outlier.level));
            if found > LISTED {
                summary = summary.heading(format_args!("The {LISTED} largest"));
            }
            let row = |outlier: &Outlier| {
                let size = format!("{:.1}", outlier.size);
                vec![outlier.period.to_string(), outlier.level.to_string(), size]
            };
            summary = summary.table(&["index", "level", "size"], largest.iter().map(row));
        }
        summary.warnings(&self.warnings).fmt(f)
    }
}
