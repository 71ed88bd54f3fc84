//! What the two estimators share: their options once checked, and the variances that they fit.

use std::ops::RangeInclusive;

use crate::long_memory::{MemoryBand, MemoryEstimate, MemoryMethod};
use crate::numeric::{check, scale::Scale};
use crate::wavelet::interior::{self, LevelVariance};
use crate::wavelet::transform::MAX_LEVELS;
use crate::wavelet::{Filter, Transform};
use crate::{Error, Result};

/// An estimate of d from one set of variances.
#[derive(Debug, Clone, Copy)]
pub(super) struct Solution {
    pub(super) d: f64,
    /// `None` on the boundary of the range, or where a line fits the variances exactly.
    pub(super) std_error: Option<f64>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub(super) struct Design {
    pub(super) method: MemoryMethod,
    pub(super) transform: Transform,
    pub(super) filter: Filter,
    pub(super) first: usize,
    pub(super) last: usize,
    pub(super) outlier_threshold: Option<f64>,
}

impl Design {
    /// Checks that there are `fewest_levels` levels, and that `nobs` observations of `what` give
    /// the last of them `coefficients` interior coefficients.
    pub(super) fn check(
        &self,
        fewest_levels: usize,
        coefficients: usize,
        what: &str,
        nobs: usize,
    ) -> Result<()> {
        check::count("the first level", self.first, 1, MAX_LEVELS + 1 - fewest_levels)?;
        check::count("the last level", self.last, self.first + fewest_levels - 1, MAX_LEVELS)?;
        self.outlier_threshold.map_or(Ok(()), interior::check_threshold)?;
        check::min_len(
            what,
            nobs,
            interior::shortest(coefficients, self.transform, self.filter, self.last),
        )
    }

    pub(super) fn levels(&self) -> RangeInclusive<usize> {
        self.first..=self.last
    }

    pub(super) fn band(&self) -> MemoryBand {
        MemoryBand::Levels { first: self.first, last: self.last }
    }

    /// The variance at each level, in units of the variance of the series.
    pub(super) fn variances(&self, y: &[f64]) -> Result<Vec<LevelVariance>> {
        check::finite("the series", y)?;
        let scale = Scale::varying("the series", y)?;
        let parts = interior::decompose(y, &scale, self.transform, self.filter, self.last)?;
        let at = |level| {
            let found = LevelVariance::of(&parts, level, self.outlier_threshold);
            if scale.is_rounding(found.variance.sqrt()) {
                return Err(Error::degenerate(self.no_variation("the series", level)));
            }
            Ok(LevelVariance { variance: found.variance / scale.std_dev.powi(2), ..found })
        };
        self.levels().map(at).collect()
    }

    pub(super) fn no_variation(&self, what: &str, level: usize) -> String {
        let besides = if self.outlier_threshold.is_some() { " besides its outliers" } else { "" };
        format!("{what} has no variation at level {level} of the {} filter{besides}", self.filter)
    }

    /// The result, with the choices behind it.
    pub(super) fn estimate(
        &self,
        solution: Solution,
        variances: &[LevelVariance],
        nobs: usize,
    ) -> MemoryEstimate {
        let estimate =
            MemoryEstimate::new(self.method, solution.d, solution.std_error, self.band(), nobs)
                .with_setting("Transform", self.transform)
                .with_setting("Filter", self.filter);
        let Some(threshold) = self.outlier_threshold else { return estimate };
        let all: usize = self.counts(nobs).iter().sum();
        let removed = all - variances.iter().map(|level| level.count).sum::<usize>();
        let outliers = format!("{removed} coefficients beyond {threshold} standard deviations");
        estimate.with_setting("Left out", outliers)
    }

    /// The number of interior coefficients at each level.
    pub(super) fn counts(&self, nobs: usize) -> Vec<usize> {
        self.levels().map(|level| self.transform.interior(self.filter, level, nobs).len()).collect()
    }
}

/// The first levels of a range of fits, refused if there are none or more than a series can have.
pub(super) fn listed(levels: impl IntoIterator<Item = usize>) -> Result<Vec<usize>> {
    let levels: Vec<usize> = levels.into_iter().take(MAX_LEVELS + 1).collect();
    check::count("the number of first levels", levels.len(), 1, MAX_LEVELS)?;
    Ok(levels)
}
