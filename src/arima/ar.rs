use std::fmt;

use nalgebra::DMatrix;

use super::{ArFit, ArimaFilter, ArimaOrder, ArmaProcess, lag, sample};
use crate::model::implement;
use crate::numeric::{check, fft, lag_regression::LagRegression, levinson, scale::Scale, vector};
use crate::stored::Version;
use crate::{Error, Estimates, Lags, Result};

/// How [`Ar`] estimates its coefficients.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum ArEstimator {
    /// Least squares on an intercept and p lags, with σ² = RSS/(n − p). The fit need not be stationary.
    /// Standard errors and t ratios are those of the regression.
    #[default]
    Ols,
    /// The Yule-Walker equations in the autocovariances with divisor n, solved by the Levinson-Durbin
    /// recursion, with σ² = c₀ Π(1 − κⱼ²) over the partial autocorrelations κⱼ. The fit is stationary,
    /// but biased toward white noise when a root is near the unit circle.
    YuleWalker,
    /// Burg's (1975) recursion, in which each κⱼ minimises the forward and backward errors together. The
    /// fit is stationary, with about the bias of least squares. σ² is as for Yule-Walker.
    Burg,
}

impl fmt::Display for ArEstimator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Ols => "least squares",
            Self::YuleWalker => "Yule-Walker",
            Self::Burg => "Burg",
        })
    }
}

/// An autoregression yₜ = c + φ₁yₜ₋₁ + … + φₚyₜ₋ₚ + εₜ, estimated without iteration.
///
/// | option | default |
/// | --- | --- |
/// | [`lags`](Self::lags) | by AIC, up to 10 log₁₀ n or a quarter of the sample |
/// | [`estimator`](Self::estimator) | least squares |
/// | [`constant`](Self::constant) | yes |
///
/// A search minimises N ln σₚ² plus the criterion's penalty. Least squares compares all orders up to
/// M on the same N = n − M rows; the other estimators have N = n. It takes O(n·M + M³) time, for M up
/// to 2,000. For exact maximum likelihood or missing values, use [`Arima`](super::Arima).
///
/// ```
/// use lagwise::Lags;
/// use lagwise::arima::{Ar, ArEstimator, ArmaProcess};
///
/// let y = ArmaProcess::new(&[0.2, 0.5], &[])?.simulate(1000, 1)?;
/// let fit = Ar::new().lags(Lags::bic()).estimator(ArEstimator::Burg).fit(&y)?;
/// assert_eq!(fit.lags(), 2);
/// assert!((fit.ar()[1] - 0.5).abs() < 0.1);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct Ar {
    version: Version,
    lags: Lags,
    estimator: ArEstimator,
    constant: bool,
}

impl Default for Ar {
    fn default() -> Self {
        Self {
            version: Version,
            lags: Lags::aic(),
            estimator: ArEstimator::default(),
            constant: true,
        }
    }
}

impl Ar {
    /// The model with its defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the order p, or the rule that chooses it.
    pub fn lags(mut self, lags: impl Into<Lags>) -> Self {
        self.lags = lags.into();
        self
    }

    /// Sets the estimator.
    pub fn estimator(mut self, estimator: ArEstimator) -> Self {
        self.estimator = estimator;
        self
    }

    /// Sets whether the series has a mean other than 0.
    pub fn constant(mut self, constant: bool) -> Self {
        self.constant = constant;
        self
    }

    /// Estimates the model.
    ///
    /// # Errors
    /// If the series is not finite; if it has fewer than M + 2 values, or 2M + 2 for least squares,
    /// where M is the largest order; or if it is a constant or its lags predict it exactly.
    pub fn fit(&self, y: &[f64]) -> Result<ArFit> {
        let n = y.len();
        let largest = self.lags.largest(((10.0 * (n as f64).log10()) as usize).min(n / 4))?;
        let is_ols = self.estimator == ArEstimator::Ols;
        check::series(y, if is_ols { 2 * largest + 2 } else { largest + 2 })?;
        let scale = Scale::varying("the series", y)?;
        let centre = if self.constant { scale.mean } else { 0.0 };
        let x: Vec<f64> = y.iter().map(|y| y - centre).collect();
        let (process, estimates) = if is_ols {
            self.least_squares(&x, centre, largest, &scale)?
        } else {
            self.recursive(&x, centre, largest, &scale)?
        };
        scale.check_residuals(process.variance.sqrt())?;
        let filter = ArimaFilter::new(process.clone().into(), true, y, None)?;
        Ok(ArFit::new(process, estimates, filter, self.estimator, self.lags.describe(largest)))
    }

    /// The coefficients other than the lags': the constant and the variance.
    fn others(&self) -> usize {
        usize::from(self.constant) + 1
    }

    /// `x` is the series less `centre`.
    fn least_squares(
        &self,
        x: &[f64],
        centre: f64,
        largest: usize,
        scale: &Scale,
    ) -> Result<(ArmaProcess, Estimates)> {
        let ones = vec![1.0; x.len()];
        let fixed = &[&ones[..]][..usize::from(self.constant)];
        let mut regression = LagRegression::new(x, largest, fixed)?;
        scale.check_residuals((regression.rss(largest) / regression.rows() as f64).sqrt())?;
        let p =
            self.lags.choose(largest, regression.rows(), self.others(), |p| regression.rss(p))?;
        if p < largest {
            regression = LagRegression::new(x, p, fixed)?;
        }
        let (rows, rss) = (regression.rows(), regression.rss(p));
        let mut values = regression.coefficients(p);
        let df = (rows - values.len()) as f64;
        let mut covariance = regression.inverse_gram(p) * (rss / df);
        let mut names = ArimaOrder::new(p, 0, 0).names();
        let ar = values[fixed.len()..].to_vec();
        let mut mean = 0.0;
        if self.constant {
            let persistence = 1.0 - ar.iter().sum::<f64>();
            mean = centre + values[0] / persistence;
            check::computed("the mean", &[mean])?;
            values[0] += centre * persistence;
            names.insert(0, "intercept".into());
            // The intercept of y is that of x less `centre` times each slope, plus a constant.
            for _ in 0..2 {
                for column in covariance.as_mut_slice().chunks_exact_mut(p + 1) {
                    column[0] -= centre * vector::sum(&column[1..]);
                }
                covariance.transpose_mut();
            }
        }
        let process = ArmaProcess { ar, ma: Vec::new(), mean, variance: rss / rows as f64 };
        Ok((process, Estimates::new(names, &values, Some(covariance)).with_df(df)))
    }

    fn recursive(
        &self,
        x: &[f64],
        mean: f64,
        largest: usize,
        scale: &Scale,
    ) -> Result<(ArmaProcess, Estimates)> {
        let n = x.len() as f64;
        let solution = if self.estimator == ArEstimator::Burg {
            burg(x, largest)
        } else {
            levinson::solve(
                &fft::lagged_products(x, largest).iter().map(|sum| sum / n).collect::<Vec<_>>(),
            )
        };
        let solution = solution
            .ok_or_else(|| Error::degenerate("the series is predicted exactly by its lags"))?;
        let p = self.lags.choose(largest, x.len(), self.others(), |p| solution.variances[p])?;
        // These estimators leave some error even on an exact line or cycle.
        sample::check_unpredictable(x, p, 1.0, scale)?;
        let (ar, variance) =
            (levinson::from_partials(&solution.partials[..p]), solution.variances[p]);

        let (mut names, mut values) = (ArimaOrder::new(p, 0, 0).names(), ar.clone());
        let size = p + usize::from(self.constant);
        let mut covariance = DMatrix::zeros(size, size);
        // σ²Γ⁻¹/n, with the inverse of the Toeplitz matrix Γ by the Gohberg-Semencul formula.
        let a = lag::monic(&ar, -1.0);
        for (i, j) in (0..p).flat_map(|i| (0..p).map(move |j| (i, j))) {
            let earlier = if i.min(j) > 0 { covariance[(i - 1, j - 1)] } else { 0.0 };
            covariance[(i, j)] = earlier + (a[i] * a[j] - a[p - i] * a[p - j]) / n;
        }
        if self.constant {
            names.push("mean".into());
            values.push(mean);
            covariance[(p, p)] = variance / (n * vector::sum(&a).powi(2));
        }
        let process = ArmaProcess { ar, ma: Vec::new(), mean, variance };
        Ok((process, Estimates::new(names, &values, Some(covariance))))
    }
}

implement!(Ar: Specification<[f64]> => ArFit);

/// Burg's partial autocorrelations up to `lags`. `None` if some order predicts exactly.
fn burg(x: &[f64], lags: usize) -> Option<levinson::Levinson> {
    let n = x.len();
    let (mut forward, mut backward) = (x.to_vec(), x.to_vec());
    let (mut partials, mut variances) = (Vec::new(), vec![vector::sum_squares(x) / n as f64]);
    for lag in 1..=lags {
        // A backward error stays at the index of its earliest value, so nothing has to shift.
        let (forward, backward) = (&mut forward[lag..], &mut backward[..n - lag]);
        let energy = vector::sum_squares(forward) + vector::sum_squares(backward);
        let partial = 2.0 * vector::dot(forward, backward) / energy;
        if !(partial.abs() < 1.0) {
            return None;
        }
        for (f, b) in forward.iter_mut().zip(backward) {
            (*f, *b) = (*f - partial * *b, *b - partial * *f);
        }
        partials.push(partial);
        variances.push(variances[lag - 1] * (1.0 - partial * partial));
    }
    Some(levinson::Levinson { partials, variances })
}
