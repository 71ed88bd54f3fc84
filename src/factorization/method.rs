use std::fmt;

use nalgebra::{Complex, DMatrix};

use super::density::Form;
use super::wilson::{self, Grid};
use super::{SpectralDensity, SpectralFactor, cyclic, outer, rozanov};
use crate::numeric::lag_polynomial::{ROOT_MARGIN, ma_root_inside, misfit, monic};
use crate::numeric::{check, cholesky::Cholesky};
use crate::stored::stored;
use crate::{Error, Result};

/// How a [`Factorization`] finds the factor.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Method {
    /// The Riccati equation of the moving average, solved by cyclic reduction (Meini 2002) and
    /// refined by Wilson's (1972) Newton steps. On a grid, Wilson's iteration alone.
    ///
    /// Off a grid it copes with zeros on and near the unit circle. A simple zero on the circle
    /// leaves about 7 digits in the coefficients and a double one about 3: that is how far the
    /// rounding of the input moves them.
    #[default]
    Iterative,
    /// Hosoya's finite-step form of Rozanov's (1967) method. For one series it is the outer
    /// function fitted by least squares, which also works on a grid.
    ///
    /// The degree doubles with each further variable, and rounding error grows with it. On random
    /// moving averages with no inverse zero above 0.95, the coefficients were right to 1e-12 up to
    /// 3 × 3 with 4 lags and 2 × 2 with 8, and to 1e-9 for 4 × 4 with 2. The check refused a tenth of
    /// the 5 × 5 ones, and up to a third of the matrices with a zero on the circle, where the rest
    /// kept about 4 digits. The example `factorization_accuracy` measures this.
    ///
    /// Quotients are fitted by least squares on the unit circle itself, where they have a closed
    /// form, and not on the circles beside it that Hosoya uses.
    Rozanov,
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Iterative => "iterative",
            Self::Rozanov => "Rozanov-Hosoya, finite-step",
        })
    }
}

/// The canonical factorization of a [`SpectralDensity`].
///
/// | option | default |
/// | --- | --- |
/// | [`method`](Self::method) | [`Method::Iterative`] |
/// | [`tolerance`](Self::tolerance) | 1e-8 |
///
/// With p variables and q lags, a pass takes O(p³q³) time and O(p²q²) memory. Up to 10 passes are
/// usual, and about 30 with a zero on the circle. On a grid of M points a pass takes
/// O(Mp³ + p²M log M).
///
/// ```
/// use lagwise::factorization::{Factorization, Method, SpectralDensity};
/// use lagwise::nalgebra::{self, dmatrix};
///
/// let density = SpectralDensity::moving_average(vec![
///     dmatrix![2.0, 0.5; 0.5, 1.5],
///     dmatrix![0.6, 0.2; -0.3, 0.4],
/// ])?;
/// let default = Factorization::new().factorize(&density)?;
/// let finite_step = Factorization::new().method(Method::Rozanov).factorize(&density)?;
/// assert!((&default.ma()[0] - &finite_step.ma()[0]).norm() < 1e-10);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Factorization {
    method: Method,
    tolerance: f64,
}

// JSON writers turn an infinite number into null, and earlier files hold that.
stored!(Factorization, |spec| {
    method: Method = spec.method,
    tolerance: crate::stored::AnyNumber = crate::stored::AnyNumber(spec.tolerance),
} => Ok(Factorization {
    method,
    tolerance: if tolerance.0.is_nan() { f64::INFINITY } else { tolerance.0 },
}));

impl Default for Factorization {
    fn default() -> Self {
        Self { method: Method::Iterative, tolerance: 1e-8 }
    }
}

impl Factorization {
    /// The factorization with its defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the method.
    pub fn method(mut self, method: Method) -> Self {
        self.method = method;
        self
    }

    /// Sets the largest [reconstruction error](SpectralFactor::reconstruction_error) to accept,
    /// between 0 and 1. A rough spectrum on a coarse grid needs more than the default.
    pub fn tolerance(mut self, tolerance: f64) -> Self {
        self.tolerance = tolerance;
        self
    }

    /// Finds the canonical factor.
    ///
    /// # Errors
    /// If the spectrum is negative at some frequency or singular at all of them, the factor does
    /// not rebuild it within the tolerance, or Rozanov's method is given a grid of matrices or
    /// would pass degree 1,024.
    pub fn factorize(&self, density: &SpectralDensity) -> Result<SpectralFactor> {
        check::between("the tolerance", self.tolerance, 0.0, 1.0)?;
        match &density.0 {
            Form::Filtered { numerator, ar } => {
                Ok(SpectralFactor { ar: ar.clone(), ..self.moving_average(numerator)? })
            }
            Form::Ratio { numerator, denominator } => {
                let (above, below) =
                    (self.moving_average(numerator)?, self.moving_average(denominator)?);
                let size = above.covariance.nrows();
                let covariance = above.covariance / below.covariance[0];
                check::computed("the covariance of the factor", covariance.as_slice())?;
                Ok(SpectralFactor {
                    ar: below
                        .ma
                        .iter()
                        .map(|lag| DMatrix::identity(size, size) * -lag[0])
                        .collect(),
                    covariance,
                    reconstruction_error: above
                        .reconstruction_error
                        .max(below.reconstruction_error),
                    ..above
                })
            }
            Form::Grid(values) => self.grid(values),
        }
    }

    fn moving_average(&self, lags: &[DMatrix<f64>]) -> Result<SpectralFactor> {
        let root = variance_root(&lags[0])?;
        let whiten = |lag: &DMatrix<f64>| root.whiten(root.whiten(lag.transpose()).transpose());
        let mut target: Vec<_> = lags.iter().map(whiten).collect();
        target[0].fill_with_identity();
        // No autocorrelation exceeds 1, and refusing one here keeps the methods from overflowing.
        if !target.iter().flatten().all(|x| x.abs() <= 1.0) {
            return Err(Error::not_positive_definite("at some frequency, the spectrum"));
        }
        let factor = match self.method {
            Method::Iterative => cyclic::factorize(&target, self.tolerance)?,
            Method::Rozanov => rozanov::factorize(&target)?,
        };
        let result = self.finish(&factor, root.lower(), misfit(&factor, &target), "")?;
        let by_reflection = self.method == Method::Rozanov && lags[0].nrows() > 1;
        if by_reflection && ma_root_inside(&result.ma, ROOT_MARGIN)? {
            return Err(Error::numerical("Rozanov's method left a zero inside the unit circle"));
        }
        Ok(result)
    }

    fn grid(&self, values: &[DMatrix<Complex<f64>>]) -> Result<SpectralFactor> {
        let (size, points) = (values[0].nrows(), values.len());
        let mean = |i: usize| values.iter().map(|f| f[(i, i)].re).sum::<f64>() / points as f64;
        let scale = DMatrix::from_fn(size, size, |i, j| if i == j { mean(i).sqrt() } else { 0.0 });
        let grid = Grid::from_elements(size, points, &|i, j| {
            values.iter().map(|f| f[(i, j)] / scale[(i, i)] / scale[(j, j)]).collect()
        });
        let cepstrum = grid.cepstrum()?;
        let factor = wilson::trim(match self.method {
            Method::Iterative => grid.factorize(),
            Method::Rozanov if size == 1 => {
                let weights = outer::regress(&cepstrum, points - 2);
                weights.iter().map(|&x| DMatrix::from_element(1, 1, x)).collect()
            }
            Method::Rozanov => {
                return Err(Error::invalid(
                    "the method",
                    "Rozanov",
                    "Iterative for a grid of matrices",
                ));
            }
        });
        // Only the canonical factor attains the Szegő-Kolmogorov determinant.
        let leading = Cholesky::new(&(&factor[0] * factor[0].transpose()));
        let shortfall = leading.map_or(f64::INFINITY, |root| (root.ln_det() - cepstrum[0]).abs());
        let error = grid.misfit(&factor).max(shortfall);
        self.finish(&factor, &scale, error, "; use a finer grid or a wider tolerance")
    }

    /// Checks the `factor` of the standardised series, which `units` turn back into the series.
    fn finish(
        &self,
        factor: &[DMatrix<f64>],
        units: &DMatrix<f64>,
        reconstruction_error: f64,
        advice: &str,
    ) -> Result<SpectralFactor> {
        if !(reconstruction_error <= self.tolerance) {
            return Err(Error::numerical(format!(
                "the factor rebuilds the spectrum with an error of {reconstruction_error:.1e}, \
                 above the tolerance of {:e}{advice}",
                self.tolerance
            )));
        }
        let singular = || Error::degenerate("the spectrum is singular at every frequency");
        let innovations = &factor[0] * factor[0].transpose();
        let root = Cholesky::new(&innovations).ok_or_else(singular)?;
        if root.lower().diagonal().min() < 3e-6 {
            return Err(singular());
        }
        let factor: Vec<_> = factor.iter().map(|lag| units * lag).collect();
        let ma = monic(&factor).ok_or_else(singular)?;
        ma.iter().try_for_each(|lag| check::computed("the factor", lag.as_slice()))?;
        let covariance = &factor[0] * factor[0].transpose();
        Ok(SpectralFactor {
            ar: Vec::new(),
            ma,
            covariance,
            reconstruction_error,
            method: self.method,
        })
    }
}

fn variance_root(variance: &DMatrix<f64>) -> Result<Cholesky> {
    Cholesky::new(variance)
        .ok_or_else(|| Error::not_positive_definite("the variance of the series"))
}
