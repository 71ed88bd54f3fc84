use std::f64::consts::TAU;

use nalgebra::{Complex, DMatrix};

use crate::numeric::lag_polynomial::{self, ROOT_MARGIN, check_coefficients};
use crate::numeric::{check, cholesky::Cholesky};
use crate::{Error, Result};

/// The most frequencies in a grid.
const MAX_POINTS: usize = 65_537;

/// The spectral density f(λ) of one or several real series, in a form that can be factorized.
///
/// As everywhere in the crate, f integrates to the covariance over −π … π. The constructors check
/// shapes and symmetry; whether f is positive at every frequency shows when it is factorized.
///
/// ```
/// use lagwise::factorization::{Factorization, SpectralDensity};
/// use lagwise::nalgebra::{self, dmatrix};
///
/// // (1 + 4z)/(1 − 0.5z) is not invertible. Its spectrum is (17 + 8 cos λ)/(1.25 − cos λ)/2π.
/// let density = SpectralDensity::rational(vec![dmatrix![17.0], dmatrix![4.0]], &[1.25, -0.5])?;
/// let factor = Factorization::new().factorize(&density)?;
/// assert!((factor.ar()[0][(0, 0)] - 0.5).abs() < 1e-12);
/// assert!((factor.ma()[0][(0, 0)] - 0.25).abs() < 1e-12);
/// assert!((factor.prediction_variance() - 16.0).abs() < 1e-10);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct SpectralDensity(pub(super) Form);

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Form {
    /// A(z)⁻¹ N(z) A(z)⁻*, with the autocovariances of the moving average N.
    Filtered { numerator: Vec<DMatrix<f64>>, ar: Vec<DMatrix<f64>> },
    /// N(z)/d(z), with the autocovariances of two moving averages.
    Ratio { numerator: Vec<DMatrix<f64>>, denominator: Vec<DMatrix<f64>> },
    /// The values of 2πf at 0, π/M … π.
    Grid(Vec<DMatrix<Complex<f64>>>),
}

impl SpectralDensity {
    /// 2πf(λ) = Σ Cₖ e^(−ikλ) over k = −q … q, from C₀ … C_q, where Cₖ = E[xₜ₊ₖ xₜ′] = C₋ₖ′.
    ///
    /// # Errors
    /// If the matrices are not finite, square and of one size, C₀ is not a positive definite
    /// covariance, or the number of variables times q exceeds 1,000.
    pub fn moving_average(autocovariances: Vec<DMatrix<f64>>) -> Result<Self> {
        check_autocovariances("autocovariances", &autocovariances)?;
        Ok(Self(Form::Filtered { numerator: autocovariances, ar: Vec::new() }))
    }

    /// As [`moving_average`](Self::moving_average), for one series.
    ///
    /// # Errors
    /// If the values are not finite, the variance is not positive, or q exceeds 1,000.
    pub fn scalar(autocovariances: &[f64]) -> Result<Self> {
        Self::moving_average(as_matrices("autocovariances", autocovariances)?)
    }

    /// The ratio of a matrix and a scalar trigonometric polynomial, each given by its coefficients
    /// at lags 0, 1 … as in [`moving_average`](Self::moving_average).
    ///
    /// Any spectrum with rational elements takes this form over their common denominator, and that
    /// of an ARMA model does with |det A(z)|² (Hosoya, section 8). It spares the removal of poles
    /// one by one that section 6 describes: the two parts are factorized apart.
    ///
    /// # Errors
    /// As for [`moving_average`](Self::moving_average), for either part.
    pub fn rational(numerator: Vec<DMatrix<f64>>, denominator: &[f64]) -> Result<Self> {
        let denominator = as_matrices("denominator", denominator)?;
        check_autocovariances("numerator", &numerator)?;
        check_autocovariances("denominator", &denominator)?;
        let size = numerator[0].nrows();
        check::elements("the size of the factor", &[size, size, denominator.len()])?;
        Ok(Self(Form::Ratio { numerator, denominator }))
    }

    /// The spectrum of xₜ = Σ Aⱼxₜ₋ⱼ + εₜ + Σ Bⱼεₜ₋ⱼ, whose moving average need not be invertible.
    /// Unit roots are allowed in both parts.
    ///
    /// # Errors
    /// If the matrices are not finite, square and of one size, the covariance of ε is not positive
    /// definite, the autoregression is explosive, or variables times lags exceed 1,000.
    pub fn arma(
        ar: Vec<DMatrix<f64>>,
        ma: &[DMatrix<f64>],
        covariance: &DMatrix<f64>,
    ) -> Result<Self> {
        let size = covariance.nrows();
        check::count("the number of variables", size, 1, lag_polynomial::MAX_STATES)?;
        let root = Cholesky::of_covariance("the covariance", covariance, size)?.lower().clone();
        check_coefficients("ar", &ar, size)?;
        check_coefficients("ma", ma, size)?;
        if lag_polynomial::ar_root_inside(&ar, ROOT_MARGIN)? {
            return Err(Error::not_stationary("the autoregression is explosive, so the model"));
        }
        let later = ma.iter().map(|lag| lag * &root);
        let factor: Vec<_> = std::iter::once(root.clone()).chain(later).collect();
        Ok(Self(Form::Filtered { numerator: lag_polynomial::autocovariances(&factor), ar }))
    }

    /// The values of f at the M + 1 frequencies 0, π/M … π.
    ///
    /// The factor is a moving average of order below M, so the grid must be fine enough for the
    /// Wold weights to have died out by then.
    ///
    /// # Errors
    /// If there are fewer than 3 or more than 65,537 values, or they are not finite, Hermitian and
    /// of one size, with a positive diagonal, and real at 0 and π.
    pub fn grid(values: &[DMatrix<Complex<f64>>]) -> Result<Self> {
        check::count("the number of frequencies", values.len(), 3, MAX_POINTS)?;
        let size = values[0].nrows();
        check::count("the number of variables", size, 1, 100)?;
        for (index, value) in values.iter().enumerate() {
            let what = || format!("the spectrum at index {index}");
            if value.shape() != (size, size) {
                check::matrix(&what(), &value.map(|x| x.re), size, size)?;
            }
            for (place, x) in value.iter().enumerate() {
                let (i, j) = (place % size, place / size);
                if let Some(&value) = [x.re, x.im].iter().find(|part| !part.is_finite()) {
                    return Err(Error::NonFinite { what: "the spectrum".into(), index, value });
                }
                check::number("an element of the spectrum", x.norm())?;
                if i == j && !(x.re > 0.0) {
                    return Err(Error::not_positive_definite(what()));
                }
                let slack = 1e-8 * value[(i, i)].re.sqrt() * value[(j, j)].re.sqrt();
                let is_end = index == 0 || index == values.len() - 1;
                if (x - value[(j, i)].conj()).norm() > slack || (is_end && x.im.abs() > slack) {
                    let found = format!("{x} at ({i}, {j})");
                    return Err(Error::invalid(&what(), found, "Hermitian, and real at 0 and π"));
                }
            }
        }
        Ok(Self(Form::Grid(values.iter().map(|value| value.map(|x| x * TAU)).collect())))
    }

    /// As [`grid`](Self::grid), for one series.
    ///
    /// # Errors
    /// If there are fewer than 3 or more than 65,537 values, or one is not positive and finite.
    pub fn scalar_grid(values: &[f64]) -> Result<Self> {
        check::count("the number of frequencies", values.len(), 3, MAX_POINTS)?;
        let value = |&x: &f64| DMatrix::from_element(1, 1, Complex::from(x));
        Self::grid(&values.iter().map(value).collect::<Vec<_>>())
    }
}

fn as_matrices(what: &str, values: &[f64]) -> Result<Vec<DMatrix<f64>>> {
    check::finite(what, values)?;
    check::at_most("the degree", values.len().saturating_sub(1), lag_polynomial::MAX_STATES)?;
    Ok(values.iter().map(|&x| DMatrix::from_element(1, 1, x)).collect())
}

fn check_autocovariances(what: &str, lags: &[DMatrix<f64>]) -> Result<()> {
    check::count(&format!("the length of {what}"), lags.len(), 1, usize::MAX)?;
    let size = lags[0].nrows();
    check::count("the number of variables", size, 1, lag_polynomial::MAX_STATES)?;
    let states = size * (lags.len() - 1);
    check::at_most("the number of variables times lags", states, lag_polynomial::MAX_STATES)?;
    for (k, lag) in lags.iter().enumerate() {
        check::matrix(&format!("{what}[{k}]"), lag, size, size)?;
    }
    Cholesky::of_covariance(&format!("{what}[0]"), &lags[0], size).map(drop)
}
