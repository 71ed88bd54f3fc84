//! The wavelet variance, covariance and correlation.

use super::scale_estimate::{Blocks, Moment};
use super::{Decomposition, ScaleEstimate, ScaleEstimates};
use crate::numeric::{check, scale::Scale, vector};
use crate::{Error, Result, Warning};

/// More blocks would sharpen the standard error little, and shorten them against the clustering of
/// volatility.
const MAX_BLOCKS: usize = 24;
const MIN_BLOCKS: usize = 4;
/// The nearly independent coefficients in a block, at the least.
const BLOCK_SIZE: f64 = 4.0;

impl Decomposition {
    /// The variance of the series, level by level (Percival 1995; Percival and Walden 2000).
    ///
    /// From the MODWT it is the unbiased estimator: the mean square of the level's
    /// [`interior`](Self::interior) coefficients. From the DWT it is the adjusted variance: that
    /// mean square over 2ʲ. Both estimate the same quantity, the MODWT more precisely, and over all
    /// levels the quantities add up to the variance of a stationary series. No mean is subtracted,
    /// since the filter removes one. It takes time in proportion to the number of coefficients.
    ///
    /// ```
    /// use lagwise::wavelet::{Filter, Modwt};
    ///
    /// // This series is close to white noise of variance ½, of which level j has 2⁻ʲ.
    /// let y: Vec<f64> = (0..4000).map(|t| ((t * t) as f64).sin()).collect();
    /// let variance = Modwt::new().filter(Filter::D4).levels(3).transform(&y)?.variance()?;
    /// assert!((variance.level(2).unwrap().value() - 0.125).abs() < 0.01);
    /// assert_eq!(variance.level(2).unwrap().count(), 4000 - 9);
    /// # Ok::<(), lagwise::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the series is shorter than the filter, or is a constant or a polynomial that the filter
    /// removes.
    pub fn variance(&self) -> Result<ScaleEstimates> {
        self.moments(self, Moment::Variance)
    }

    /// The covariance with another series, level by level (Whitcher, Guttorp and Percival 2000):
    /// as [`variance`](Self::variance), with products in place of squares.
    ///
    /// # Errors
    /// As for the variance, or if the two differ in length, transform, filter or levels.
    pub fn covariance(&self, other: &Self) -> Result<ScaleEstimates> {
        self.moments(other, Moment::Covariance)
    }

    /// The correlation with another series, level by level: the [`covariance`](Self::covariance)
    /// over the two standard deviations.
    ///
    /// ```
    /// use lagwise::wavelet::Modwt;
    ///
    /// // Two series that share a slow cycle and have opposite fast ones.
    /// let series = |sign: f64| -> Vec<f64> {
    ///     (0..600).map(|t| (0.15 * t as f64).sin() + sign * (2.5 * t as f64).sin()).collect()
    /// };
    /// let modwt = Modwt::new().levels(5);
    /// let (x, y) = (modwt.transform(&series(1.0))?, modwt.transform(&series(-1.0))?);
    /// let correlation = x.correlation(&y)?.values();
    /// assert!(correlation[0] < -0.99 && correlation[4] > 0.99);
    /// # Ok::<(), lagwise::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for the covariance, or if either series has no variation at some level.
    pub fn correlation(&self, other: &Self) -> Result<ScaleEstimates> {
        self.moments(other, Moment::Correlation)
    }

    fn moments(&self, other: &Self, moment: Moment) -> Result<ScaleEstimates> {
        check::same_len("the length of the other series", self.nobs(), other.nobs())?;
        if self.design() != other.design() {
            return Err(Error::invalid("the other decomposition", other.design(), self.design()));
        }
        let first = self.standard_deviations()?;
        let second =
            if moment == Moment::Variance { first.clone() } else { other.standard_deviations()? };
        let (mut levels, mut warnings) = (Vec::new(), Vec::new());
        for (level, (&x, &y)) in (1..).zip(first.iter().zip(&second)) {
            if x == 0.0 || y == 0.0 {
                let detail = format!("a series has no variation at level {level}");
                if moment == Moment::Correlation {
                    return Err(Error::degenerate(detail));
                }
                warnings.push(Warning::Degenerate { detail });
            }
            levels.push(self.moment_at(other, moment, level, [x, y]));
        }
        if levels.len() < self.levels() {
            let level = levels.len() + 1;
            let detail = format!("from level {level} on, every coefficient touches the boundary");
            warnings.push(Warning::Skipped { detail });
        }
        let (transform, filter, nobs) = (self.transform(), self.filter(), self.nobs());
        Ok(ScaleEstimates { moment, transform, filter, nobs, levels, warnings })
    }

    fn design(&self) -> String {
        format!("a {} with {} to level {}", self.transform(), self.filter(), self.levels())
    }

    /// The root of the wavelet variance at each level that has one. Rounding error counts as 0.
    fn standard_deviations(&self) -> Result<Vec<f64>> {
        check::min_len("the series", self.nobs(), self.filter().length())?;
        self.check_finite()?;
        let gain = |level| (self.transform().spacing(level) as f64).sqrt();
        let size = |band: &[f64], level| {
            (vector::sum_squares(band) / band.len() as f64).sqrt() / gain(level)
        };
        let levels = 1..=self.levels();
        let scale = Scale {
            mean: 0.0,
            std_dev: levels
                .clone()
                .map(|level| size(self.band(level), level))
                .fold(0.0, f64::hypot),
            magnitude: vector::max_abs(self.scaling()) / gain(self.levels()),
        };
        let sizes: Vec<f64> = levels
            .take_while(|&level| !self.interior_band(level).is_empty())
            .map(|level| size(self.interior_band(level), level))
            .map(|size| if scale.is_rounding(size) || size < 1e-140 { 0.0 } else { size })
            .collect();
        if sizes.iter().all(|&size| size == 0.0) {
            return Err(Error::degenerate("the series does not vary at any of these levels"));
        }
        Ok(sizes)
    }

    fn moment_at(
        &self,
        other: &Self,
        moment: Moment,
        level: usize,
        sizes: [f64; 2],
    ) -> ScaleEstimate {
        let (x, y) = (self.interior_band(level), other.interior_band(level));
        let (count, spacing) = (x.len(), self.transform().spacing(level));
        let effective_count = ((count * spacing) as f64 / (1usize << level) as f64).max(1.0);
        // Everything is first computed for series of unit wavelet variance.
        let [a, b] = sizes.map(|size| if size > 0.0 { size.recip() } else { 0.0 });
        let mean_product = |x: &[f64], y: &[f64]| vector::dot(x, y) / (x.len() * spacing) as f64;
        let correlation = (mean_product(x, y) * a * b).clamp(-1.0, 1.0);
        // How far a block's own moments would move the estimate, to first order.
        let influence = |x: &[f64], y: &[f64]| {
            let product = mean_product(x, y) * a * b;
            if moment == Moment::Correlation {
                product
                    - 0.5 * correlation * (mean_product(x, x) * a * a + mean_product(y, y) * b * b)
            } else {
                product - correlation
            }
        };
        let (unit, spread) = match moment {
            Moment::Correlation => (1.0, 1.0 - correlation * correlation),
            Moment::Variance | Moment::Covariance => (sizes[0] * sizes[1], correlation.hypot(1.0)),
        };
        let blocks = MAX_BLOCKS.min((effective_count / BLOCK_SIZE) as usize);
        let blocks = (blocks >= MIN_BLOCKS).then(|| {
            let block = |k: usize| k * count / blocks..(k + 1) * count / blocks;
            let squares: f64 =
                (0..blocks).map(|k| influence(&x[block(k)], &y[block(k)]).powi(2)).sum();
            let std_error = unit * (squares / (blocks * (blocks - 1)) as f64).sqrt();
            Blocks { count: blocks, std_error }
        });
        let band_pass_error = unit * spread / effective_count.sqrt();
        let value = unit * correlation;
        ScaleEstimate { moment, level, count, value, effective_count, band_pass_error, blocks }
    }
}
