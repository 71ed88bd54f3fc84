use super::{Factorization, Method, SpectralDensity, SpectralFactor};
use crate::Result;
use crate::numeric::lag_polynomial::MAX_STATES;
use crate::numeric::{check, fft, scale::Scale};
use crate::stored::Version;

/// The Wold representation of a series, and its one-step prediction variance, without a model
/// (Hosoya, *Spectral canonical factorization and construction of causal measures*, section 3, note 1).
///
/// The periodogram of the demeaned series is smoothed with Parzen's window. That weights the
/// autocovariance at lag k by w(k/(m + 1)), and leaves the positive spectrum of a moving average of
/// order m, whose outer function is then fitted by least squares. The estimate is consistent if m
/// grows more slowly than n. Too small an m blurs peaks and overstates the prediction variance; too
/// large a one understates it by about 0.54 m/n.
///
/// | option | default |
/// | --- | --- |
/// | [`lags`](Self::lags) | m = 2√n, but at most n/2 and 1,000 |
///
/// It takes O(n log n) time and O(n) memory.
///
/// ```
/// use lagwise::factorization::NonparametricFactor;
/// use lagwise::nalgebra::{self, dmatrix};
/// use lagwise::varma::VarmaProcess;
///
/// // εₜ + 2εₜ₋₁ has the same spectrum as ηₜ + 0.5ηₜ₋₁ with variance 4.
/// let y = VarmaProcess::new(vec![], vec![dmatrix![2.0]], dmatrix![1.0])?.simulate(20_000, 1)?;
/// let factor = NonparametricFactor::new().fit(y.column(0)?)?;
/// assert!((factor.prediction_variance() - 4.0).abs() < 0.15);
/// assert!((factor.ma()[0][(0, 0)] - 0.5).abs() < 0.03);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct NonparametricFactor {
    version: Version,
    lags: Option<usize>,
}

impl NonparametricFactor {
    /// The estimator with its default.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets m, the order of the factor, from 1 to 1,000.
    pub fn lags(mut self, lags: usize) -> Self {
        self.lags = Some(lags);
        self
    }

    /// Estimates the factor. The length of its `ma()` is the m that was used.
    ///
    /// # Errors
    /// If the series is not finite, is constant, or has fewer than 2m values.
    pub fn fit(&self, y: &[f64]) -> Result<SpectralFactor> {
        let n = y.len();
        let lags = self.lags.unwrap_or((4 * n).isqrt().min(n / 2).clamp(1, MAX_STATES));
        check::count("the number of lags", lags, 1, MAX_STATES)?;
        check::series(y, 2 * lags)?;
        let scale = Scale::varying("the series", y)?;
        let mut smoothed = fft::lagged_products(&scale.standardize(y), lags);
        for (k, product) in smoothed.iter_mut().enumerate() {
            *product *= parzen(k as f64 / (lags + 1) as f64) / n as f64;
        }
        let density = SpectralDensity::scalar(&smoothed)?;
        let mut factor = Factorization::new().method(Method::Rozanov).factorize(&density)?;
        factor.covariance *= scale.std_dev.powi(2);
        Ok(factor)
    }
}

fn parzen(u: f64) -> f64 {
    if u <= 0.5 { 1.0 - 6.0 * u * u * (1.0 - u) } else { 2.0 * (1.0 - u).powi(3) }
}
