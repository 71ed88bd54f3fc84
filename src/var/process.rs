use std::f64::consts::TAU;

use nalgebra::{Complex, DMatrix, DVector};

use super::terms::{MAX_STATE, MAX_TERMS};
use crate::inference::check_names;
use crate::numeric::{check, cholesky::Cholesky, eigen, lag_polynomial::companion, lu};
#[cfg(feature = "serde")]
use crate::stored::Rows;
use crate::stored::stored;
use crate::{Error, Result, Variable};

/// A vector autoregression with known parameters:
///
/// yₜ = c + δt + sₜ + A₁yₜ₋₁ + … + Aₚyₜ₋ₚ + uₜ,
///
/// where uₜ is white noise with covariance Σ, sₜ is the effect of the season, and t is 1 in the
/// first row of the data. The process need not be stable. The formulas are those of Lütkepohl
/// (2005, chapter 2). With K variables, Kp is at most 2,000.
///
/// ```
/// use lagwise::nalgebra::{self, DMatrix, dmatrix};
/// use lagwise::var::VarProcess;
///
/// let process = VarProcess::new(vec![dmatrix![0.5, 0.2; 0.0, 0.8]], DMatrix::identity(2, 2))?
///     .with_intercept(&[1.0, 1.0])?
///     .with_names(["gdp", "rate"])?;
/// assert!(process.is_stable());
/// assert!((process.mean()?[1] - 5.0).abs() < 1e-12);
/// assert_eq!(process.simulate(200, 1)?.column("rate")?.len(), 200);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct VarProcess {
    ar: Vec<DMatrix<f64>>,
    covariance: DMatrix<f64>,
    pub(crate) intercept: Vec<f64>,
    pub(crate) trend: Vec<f64>,
    /// A row for each season, or no rows.
    pub(crate) seasonal: DMatrix<f64>,
    names: Vec<String>,
}

impl VarProcess {
    /// The process with no deterministic terms, whose variables are called `y1`, `y2` ….
    ///
    /// `ar[l][(i, j)]` is the coefficient of variable j at lag l + 1 in equation i.
    ///
    /// # Errors
    /// If the matrices are not finite and of one square size, or `covariance` is not symmetric and
    /// positive definite.
    pub fn new(ar: Vec<DMatrix<f64>>, covariance: DMatrix<f64>) -> Result<Self> {
        let k = covariance.nrows();
        check::count("the number of variables", k, 1, MAX_STATE)?;
        check::at_most("the number of variables times lags", k * ar.len(), MAX_STATE)?;
        for (lag, matrix) in (1..).zip(&ar) {
            check::matrix(&format!("the matrix of lag {lag}"), matrix, k, k)?;
        }
        Cholesky::of_covariance("the covariance", &covariance, k)?;
        Ok(Self::from_parts(ar, covariance, (1..=k).map(|j| format!("y{j}")).collect()))
    }

    /// As [`VarProcess::new`], unchecked.
    pub(crate) fn from_parts(
        ar: Vec<DMatrix<f64>>,
        covariance: DMatrix<f64>,
        names: Vec<String>,
    ) -> Self {
        let k = names.len();
        let (intercept, trend) = (vec![0.0; k], vec![0.0; k]);
        Self { ar, covariance, intercept, trend, seasonal: DMatrix::zeros(0, k), names }
    }

    /// Sets the intercept c, which is not the [mean](Self::mean).
    ///
    /// # Errors
    /// Unless there is one finite value for each variable.
    pub fn with_intercept(self, intercept: &[f64]) -> Result<Self> {
        Ok(Self { intercept: self.one_each("the intercept", intercept)?, ..self })
    }

    /// Sets δ, the coefficients of time.
    ///
    /// # Errors
    /// Unless there is one finite value for each variable.
    pub fn with_trend(self, trend: &[f64]) -> Result<Self> {
        Ok(Self { trend: self.one_each("the trend", trend)?, ..self })
    }

    /// Sets sₜ, with a row for each season. The first observation falls in the season of row 0.
    ///
    /// # Errors
    /// Unless `effects` is finite, with a column for each variable and at most 1,000 rows.
    pub fn with_seasonal(self, effects: DMatrix<f64>) -> Result<Self> {
        check::at_most("the number of seasons", effects.nrows(), MAX_TERMS)?;
        check::matrix("the seasonal effects", &effects, effects.nrows(), self.dimension())?;
        Ok(Self { seasonal: effects, ..self })
    }

    /// Names the variables.
    ///
    /// # Errors
    /// Unless there is one distinct name for each variable.
    pub fn with_names(self, names: impl IntoIterator<Item = impl Into<String>>) -> Result<Self> {
        let names: Vec<String> = names.into_iter().map(Into::into).collect();
        check_names(&names, self.dimension())?;
        Ok(Self { names, ..self })
    }

    fn one_each(&self, what: &str, values: &[f64]) -> Result<Vec<f64>> {
        check::same_len(&format!("the length of {what}"), self.dimension(), values.len())?;
        check::finite(what, values)?;
        Ok(values.to_vec())
    }

    /// A₁ … Aₚ, each with a row for each equation.
    pub fn ar(&self) -> &[DMatrix<f64>] {
        &self.ar
    }

    /// Σ, the covariance of the innovations.
    pub fn covariance(&self) -> &DMatrix<f64> {
        &self.covariance
    }

    /// The intercept c.
    pub fn intercept(&self) -> &[f64] {
        &self.intercept
    }

    /// δ, the coefficients of time.
    pub fn trend(&self) -> &[f64] {
        &self.trend
    }

    /// The seasonal effects, with a row for each season, if there are any.
    pub fn seasonal(&self) -> Option<&DMatrix<f64>> {
        (self.seasonal.nrows() > 0).then_some(&self.seasonal)
    }

    /// The names of the variables.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// K, the number of variables.
    pub fn dimension(&self) -> usize {
        self.names.len()
    }

    /// The order p.
    pub fn lags(&self) -> usize {
        self.ar.len()
    }

    /// The moduli of the Kp eigenvalues of the companion matrix, largest first.
    ///
    /// # Errors
    /// If the eigenvalue iteration fails.
    pub fn moduli(&self) -> Result<Vec<f64>> {
        // In units of the innovations, since balancing cannot undo those of a triangular system.
        let (k, unit) = (self.dimension(), self.covariance.map_diagonal(f64::sqrt));
        let companion =
            companion(&self.ar).map_with_location(|i, j, a| a * (unit[j % k] / unit[i % k]));
        Ok(eigen::eigenvalues(&companion)?.iter().map(|z| z.norm()).collect())
    }

    /// Whether all the [moduli](Self::moduli) are below 1, by a margin of about 1e-9.
    pub fn is_stable(&self) -> bool {
        powers_vanish(companion(&self.ar))
    }

    /// The mean (I − A₁ − … − Aₚ)⁻¹c. With seasonal effects it is the average over the seasons.
    ///
    /// # Errors
    /// If the process is not stable, or has a trend.
    pub fn mean(&self) -> Result<Vec<f64>> {
        self.check_stable()?;
        if self.trend.iter().any(|&slope| slope != 0.0) {
            return Err(Error::not_stationary("a VAR with a trend"));
        }
        let seasons = self.seasonal.nrows().max(1) as f64;
        let level = |i: usize, _| self.intercept[i] + self.seasonal.column(i).sum() / seasons;
        let mean = self.transfer(0.0)?.map(|z| z.re) * DVector::from_fn(self.dimension(), level);
        check::computed("the mean", mean.as_slice())?;
        Ok(mean.data.into())
    }

    /// Γ(0) … Γ(`max_lag`), where element (i, j) of Γ(h) is the covariance of variable i at time t
    /// with variable j at time t − h.
    ///
    /// # Errors
    /// If the process is not stable, or `max_lag` exceeds 100,000.
    pub fn autocovariances(&self, max_lag: usize) -> Result<Vec<DMatrix<f64>>> {
        let k = self.dimension();
        self.check_steps("the largest lag", max_lag)?;
        let state = self.state_covariance()?;
        let block = |lag: usize| state.view((0, lag * k), (k, k)).into_owned();
        let known = (0..state.nrows() / k).map(block).collect();
        self.extend("the autocovariances", known, max_lag + 1)
    }

    /// The autocovariances, scaled by the standard deviations of the variables.
    ///
    /// # Errors
    /// As for [`autocovariances`](Self::autocovariances).
    pub fn autocorrelations(&self, max_lag: usize) -> Result<Vec<DMatrix<f64>>> {
        let autocovariances = self.autocovariances(max_lag)?;
        let spread = autocovariances[0].map_diagonal(f64::sqrt);
        let scale = &spread * spread.transpose();
        Ok(autocovariances.iter().map(|matrix| matrix.component_div(&scale)).collect())
    }

    /// f(λ) = (1/2π) Σₕ Γ(h) e^(−iλh) = A(λ)⁻¹ Σ A(λ)⁻* / 2π, with A(λ) = I − Σₗ Aₗe^(−iλl).
    ///
    /// # Errors
    /// If the process is not stable, or `frequency` is not finite.
    pub fn spectral_density(&self, frequency: f64) -> Result<DMatrix<Complex<f64>>> {
        check::number("the frequency", frequency)?;
        self.check_stable()?;
        let transfer = self.transfer(frequency)?;
        let density =
            &transfer * self.covariance.map(|x| Complex::from(x / TAU)) * transfer.adjoint();
        check::computed("the spectral density", density.map(|z| z.l1_norm()).as_slice())?;
        Ok(density)
    }

    pub(crate) fn index_of(&self, variable: &Variable) -> Result<usize> {
        variable.find(&self.names)
    }

    /// The Cholesky factor of Σ.
    pub(crate) fn root(&self) -> Result<Cholesky> {
        innovation_root(&self.covariance)
    }

    /// Checks the number of K × K matrices that a result will hold.
    pub(super) fn check_steps(&self, name: &str, steps: usize) -> Result<()> {
        check::at_most(name, steps, check::MAX_HORIZON)?;
        // A small matrix takes the room of several numbers beside its own.
        let size = self.dimension().pow(2) + 8;
        check::elements(&format!("{name} times the squared number of variables"), &[steps, size])
    }

    /// The first `len` moving-average weights Φ₀ = I, Φ₁ ….
    pub(super) fn weights(&self, len: usize) -> Result<Vec<DMatrix<f64>>> {
        let k = self.dimension();
        self.extend("the response", vec![DMatrix::identity(k, k)], len)
    }

    /// Continues Xₕ = Σₗ AₗXₕ₋ₗ to `len` terms, with zeros before the first.
    fn extend(
        &self,
        what: &str,
        mut terms: Vec<DMatrix<f64>>,
        len: usize,
    ) -> Result<Vec<DMatrix<f64>>> {
        terms.truncate(len);
        while terms.len() < len {
            let mut next = DMatrix::zeros(self.dimension(), self.dimension());
            for (ar, earlier) in self.ar.iter().zip(terms.iter().rev()) {
                next.gemm(1.0, ar, earlier, 1.0);
            }
            terms.push(next);
        }
        check::computed_steps(what, &terms)?;
        Ok(terms)
    }

    fn check_stable(&self) -> Result<()> {
        if self.is_stable() { Ok(()) } else { Err(Error::not_stationary("the VAR")) }
    }

    /// The covariance of (yₜ, …, yₜ₋ₚ₊₁), or of yₜ if there are no lags.
    pub(super) fn state_covariance(&self) -> Result<DMatrix<f64>> {
        self.check_stable()?;
        if self.ar.is_empty() {
            return Ok(self.covariance.clone());
        }
        let size = self.dimension() * self.lags();
        eigen::lyapunov(&companion(&self.ar), &self.covariance.clone().resize(size, size, 0.0))
            .ok_or_else(|| Error::numerical("the variance of the VAR overflowed"))
    }

    /// A(λ)⁻¹ of a stable process. It is inverted in units of the innovations, so that the choice
    /// of pivots does not depend on those of the data.
    pub(super) fn transfer(&self, frequency: f64) -> Result<DMatrix<Complex<f64>>> {
        let k = self.dimension();
        let unit = self.covariance.map_diagonal(f64::sqrt);
        let phases: Vec<_> =
            (1..=self.lags()).map(|l| Complex::cis(-frequency * l as f64)).collect();
        let polynomial = DMatrix::from_fn(k, k, |i, j| {
            let lagged: Complex<f64> =
                self.ar.iter().zip(&phases).map(|(a, z)| z * a[(i, j)]).sum();
            (f64::from(i == j) - lagged) * (unit[j] / unit[i])
        });
        let inverse = lu::inverse(polynomial).ok_or_else(|| Error::not_stationary("the VAR"))?;
        Ok(inverse.map_with_location(|i, j, z| z * (unit[i] / unit[j])))
    }
}

/// The Cholesky factor of a covariance of innovations.
pub(crate) fn innovation_root(covariance: &DMatrix<f64>) -> Result<Cholesky> {
    Cholesky::new(covariance)
        .ok_or_else(|| Error::not_positive_definite("the covariance of the innovations"))
}

/// Whether every eigenvalue lies inside the unit circle. A power of norm below 1 proves it, and
/// repeated squaring finds one many times faster than the QR iteration finds the eigenvalues.
pub(crate) fn powers_vanish(mut matrix: DMatrix<f64>) -> bool {
    for _ in 0..32 {
        let size = matrix.norm_squared();
        if size < 0.25 || size.is_nan() {
            return size < 0.25;
        }
        matrix = &matrix * &matrix;
    }
    false
}

stored!(VarProcess, |process| {
    names: Vec<String> = process.names.clone(),
    ar: Vec<Rows> = process.ar.iter().cloned().map(Rows).collect(),
    covariance: Rows = Rows(process.covariance.clone()),
    intercept: Vec<f64> = process.intercept.clone(),
    trend: Vec<f64> = process.trend.clone(),
    seasonal: Option<Rows> = process.seasonal().cloned().map(Rows),
} => {
    let process = VarProcess::new(ar.into_iter().map(|rows| rows.0).collect(), covariance.0)?
        .with_names(names)?
        .with_intercept(&intercept)?
        .with_trend(&trend)?;
    match seasonal {
        Some(Rows(effects)) => process.with_seasonal(effects),
        None => Ok(process),
    }
});
