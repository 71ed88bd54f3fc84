//! The tests that fit the short-run dynamics.

use std::f64::consts::PI;

use nalgebra::DMatrix;

use super::NULL_HYPOTHESIS;
use crate::arima::{Arima, ArimaEstimator};
use crate::long_memory::arfima::{ArfimaShape, Order, beta_moments};
use crate::long_memory::fractional::harmonic;
use crate::numeric::least_squares::Qr;
use crate::numeric::{check, fft, levinson, polynomial, scale::Scale, vector};
use crate::stored::Version;
use crate::{Error, NullDistribution, Result, Tail, TestResult, Warning};

/// The most AR coefficients in these tests.
const MAX_AR: usize = 200;

/// The Lagrange multiplier test of Tanaka (1999), for d = 0 in an ARFIMA(p,d,q) model.
///
/// The statistic √n Σ ρⱼ/j ÷ ω is standard normal, with ρⱼ the autocorrelations of the residuals of an
/// ARMA(p,q) model. ω² is π²/6 less what fitting that model takes away: (1 − φ²) ln²(1 − φ)/φ² for an
/// AR(1), and the same with −θ for φ for the MA(1) 1 + θB. A pure autoregression is fitted by
/// Yule-Walker, and a model with an MA part by conditional least squares.
///
/// With the right orders this is the most powerful of the tests; with too few it mistakes short-run
/// dynamics for memory. Estimating the mean makes it conservative below a few thousand observations.
/// It takes O(n log n).
///
/// ```
/// use lagwise::long_memory::{ArfimaProcess, Tanaka};
///
/// let y = ArfimaProcess::new(0.2)?.with_ma(&[0.5])?.simulate(1000, 1)?;
/// assert!(Tanaka::new(0, 1).test(&y)?.rejects(0.01));
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct Tanaka {
    version: Version,
    order: Order,
}

impl Tanaka {
    /// The test with `p` AR and `q` MA coefficients, up to 200 and 20.
    pub fn new(p: usize, q: usize) -> Self {
        Self { version: Version, order: Order { p, q } }
    }

    /// Runs the test.
    ///
    /// # Errors
    /// If the series is not finite, has fewer than 3(p + q) + 5 values, or follows an autoregression
    /// of order p exactly.
    pub fn test(&self, y: &[f64]) -> Result<TestResult> {
        let Order { p, q } = self.order;
        let null = NullModel::fit(y, self.order)?;
        let residuals = &null.residuals;
        let products = fft::lagged_products(residuals, residuals.len() - 1);
        let score = vector::dot(&harmonic(residuals.len()), &products) / products[0];
        let statistic = (residuals.len() as f64 / score_variance(&null.shape)).sqrt() * score;
        Ok(result("Tanaka's LM test", statistic, residuals.len())?
            .with_choice("Short-run model", format_args!("ARMA({p},{q})"))
            .with_warnings(null.warnings))
    }
}

/// ω² = π²/6 − κ′Γ⁻¹κ. The scores of φ and θ span the same space as those of the autoregression
/// a = φθ, whose Γ⁻¹ is a difference of two triangular products (Gohberg and Semencul 1972). So no
/// matrix is inverted, and a common root does no harm.
fn score_variance(shape: &ArfimaShape) -> f64 {
    let a = polynomial::multiply(&shape.ar_polynomial(), &shape.ma_polynomial());
    let kappa = beta_moments(0.0, 1, a.len() - 1, &[1.0], &a);
    let reversed: Vec<f64> = a.iter().rev().copied().collect();
    let explained = |i: usize| {
        vector::dot(&a, &kappa[i..]).powi(2) - vector::dot(&reversed, &kappa[i..]).powi(2)
    };
    PI * PI / 6.0 - (0..kappa.len()).map(explained).sum::<f64>()
}

/// The regression form of the Lagrange multiplier test (Breitung and Hassler 2002).
///
/// With x the residuals of a Yule-Walker autoregression of order p, the statistic is the t-ratio of ρ
/// in xₜ = ρ Σⱼ xₜ₋ⱼ/j + ψ₁yₜ₋₁ + … + ψₚyₜ₋ₚ + eₜ, with y measured from its mean, and is standard
/// normal. It has the limit of [`Tanaka`]'s test, is a little more conservative in short samples, and
/// takes no MA part. It takes O(n log n + np²).
///
/// ```
/// use lagwise::long_memory::{ArfimaProcess, BreitungHassler};
///
/// let y = ArfimaProcess::new(0.0)?.with_ar(&[0.5])?.simulate(1000, 1)?;
/// assert!(!BreitungHassler::new(1).test(&y)?.rejects(0.01));
/// assert!(BreitungHassler::new(0).test(&y)?.rejects(0.01));
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct BreitungHassler {
    version: Version,
    lags: usize,
}

impl BreitungHassler {
    /// The test with an autoregression of this order, up to 200.
    pub fn new(lags: usize) -> Self {
        Self { version: Version, lags }
    }

    /// Runs the test.
    ///
    /// # Errors
    /// If the series is not finite, has fewer than 3p + 5 values, or follows an autoregression of
    /// order p exactly.
    pub fn test(&self, y: &[f64]) -> Result<TestResult> {
        let p = self.lags;
        let NullModel { series, residuals, .. } = NullModel::fit(y, Order { p, q: 0 })?;
        // The first residual has no past, and so no row.
        let rows = residuals.len() - 1;
        let mut columns = lagged(&series[1..], p);
        columns.extend_from_slice(&fft::convolve(&harmonic(rows + 1), &residuals, rows + 1)[1..]);
        let design = Qr::new(DMatrix::from_vec(rows, p + 1, columns)).map_err(|_| exact())?;
        let mut errors = residuals[1..].to_vec();
        let slope = design.regress(&mut errors)[p];
        let variance = vector::sum_squares(&errors) / (rows - p - 1) as f64;
        let statistic = slope * design.gram().lower()[(p, p)] / variance.sqrt();
        Ok(result("Breitung-Hassler test", statistic, rows)?.with_lags(p))
    }
}

/// The ARMA model under the null hypothesis.
struct NullModel {
    shape: ArfimaShape,
    /// The standardized series.
    series: Vec<f64>,
    /// From period p on.
    residuals: Vec<f64>,
    warnings: Vec<Warning>,
}

impl NullModel {
    fn fit(y: &[f64], Order { p, q }: Order) -> Result<Self> {
        check::at_most("the AR order", p, MAX_AR)?;
        Order { p: 0, q }.check()?;
        check::series(y, 3 * (p + q) + 5)?;
        check::elements("the length of the series times the AR order", &[y.len(), p + 1])?;
        let scale = Scale::varying("the series", y)?;
        let series = scale.standardize(y);
        refuse_exact_autoregression(&series, p, &scale)?;
        let (ar, ma, warnings) = if q == 0 {
            let solved = levinson::solve(&fft::lagged_products(&series, p)).ok_or_else(exact)?;
            (levinson::from_partials(&solved.partials), Vec::new(), Vec::new())
        } else {
            let model = Arima::new(p, 0, q).constant(false);
            let fit = model.estimator(ArimaEstimator::ConditionalSumOfSquares).fit(&series)?;
            (fit.ar().to_vec(), fit.ma().to_vec(), fit.warnings().to_vec())
        };
        let shape = ArfimaShape { d: 0.0, ar, ma };
        let residuals = shape.remove_arma(&series).split_off(p);
        Ok(Self { shape, series, residuals, warnings })
    }
}

/// Yule-Walker leaves residuals even in an exact line or cycle, so least squares must look for those.
fn refuse_exact_autoregression(series: &[f64], p: usize, scale: &Scale) -> Result<()> {
    if p == 0 {
        return Ok(());
    }
    let (rows, mut columns) = (series.len() - p, lagged(series, p));
    columns.resize(rows * (p + 1), 1.0);
    let design = Qr::new(DMatrix::from_vec(rows, p + 1, columns)).map_err(|_| exact())?;
    let mut errors = series[p..].to_vec();
    design.regress(&mut errors);
    scale.check_residuals(scale.std_dev * (vector::sum_squares(&errors) / rows as f64).sqrt())
}

/// Lags 1 … `p` of the values from period `p` on, one column after another.
fn lagged(series: &[f64], p: usize) -> Vec<f64> {
    (1..=p).map(|lag| &series[p - lag..series.len() - lag]).collect::<Vec<_>>().concat()
}

fn exact() -> Error {
    Error::degenerate("the series follows an autoregression exactly")
}

fn result(name: &str, statistic: f64, nobs: usize) -> Result<TestResult> {
    let test =
        TestResult::new(name, NULL_HYPOTHESIS, statistic, NullDistribution::Normal, Tail::Upper)?;
    Ok(test.with_nobs(nobs))
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    #[test]
    fn the_variance_of_the_score_is_what_the_information_matrix_leaves() {
        let at = |ar: &[f64], ma: &[f64]| ArfimaShape { d: 0.0, ar: ar.to_vec(), ma: ma.to_vec() };
        let first_order = |x: f64| PI * PI / 6.0 - (1.0 - x * x) * ((1.0 - x).ln() / x).powi(2);
        assert_relative_eq!(score_variance(&at(&[0.8], &[])), first_order(0.8), epsilon = 1e-12);
        assert_relative_eq!(score_variance(&at(&[], &[0.5])), first_order(-0.5), epsilon = 1e-12);
        let mixed = at(&[0.6, -0.25], &[0.4, 0.3]);
        let inverse = mixed.information().unwrap().try_inverse().unwrap();
        assert_relative_eq!(score_variance(&mixed), inverse[(0, 0)].recip(), epsilon = 1e-11);
    }
}
