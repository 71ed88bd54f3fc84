use nalgebra::{Complex, DMatrix, DVector};

use crate::factorization::{Factorization, SpectralDensity};
use crate::numeric::lag_polynomial::{self, MAX_STATES, ROOT_MARGIN, check_coefficients};
use crate::numeric::{check, eigen, eigen::SymmetricEigen, random::Random};
#[cfg(feature = "serde")]
use crate::stored::Rows;
use crate::stored::stored;
use crate::var::VarProcess;
use crate::{Error, Result, Variables};

/// A VARMA model with known parameters:
///
/// yₜ = c + δt + sₜ + A₁yₜ₋₁ + … + Aₚyₜ₋ₚ + εₜ + B₁εₜ₋₁ + … + B_q εₜ₋q,
///
/// where ε is white noise with covariance Σ, and the deterministic terms are those of a
/// [`VarProcess`]. It need not be stable or invertible, so a cointegrated model is one in levels.
/// With K variables, Kp and Kq are at most 1,000.
///
/// ```
/// use lagwise::nalgebra::{self, dmatrix};
/// use lagwise::varma::VarmaProcess;
///
/// let ma = dmatrix![0.0, 2.0; 0.0, 3.0];
/// let process = VarmaProcess::new(vec![], vec![ma], dmatrix![1.0, 0.0; 0.0, 1.0])?;
/// let repaired = process.invertible()?;
/// assert!(repaired.is_invertible() && !process.is_invertible());
/// assert!((&repaired.autocovariances(1)?[1] - &process.autocovariances(1)?[1]).norm() < 1e-12);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct VarmaProcess {
    /// Everything but the moving average.
    pub(super) autoregression: VarProcess,
    pub(super) ma: Vec<DMatrix<f64>>,
}

impl VarmaProcess {
    /// The process with no deterministic terms, whose variables are called `y1`, `y2` ….
    ///
    /// `ar[l][(i, j)]` is the coefficient of variable j at lag l + 1 in equation i, and likewise `ma`.
    ///
    /// # Errors
    /// If the matrices are not finite and of one square size, or `covariance` is not symmetric and
    /// positive definite.
    pub fn new(
        ar: Vec<DMatrix<f64>>,
        ma: Vec<DMatrix<f64>>,
        covariance: DMatrix<f64>,
    ) -> Result<Self> {
        check::count("the number of variables", covariance.nrows(), 1, MAX_STATES)?;
        check_coefficients("ar", &ar, covariance.nrows())?;
        check_coefficients("ma", &ma, covariance.nrows())?;
        Ok(Self { autoregression: VarProcess::new(ar, covariance)?, ma })
    }

    /// Sets the intercept c, which is not the [mean](Self::mean).
    ///
    /// # Errors
    /// Unless there is one finite value for each variable.
    pub fn with_intercept(self, intercept: &[f64]) -> Result<Self> {
        Ok(Self { autoregression: self.autoregression.with_intercept(intercept)?, ..self })
    }

    /// Sets δ, the coefficients of time.
    ///
    /// # Errors
    /// Unless there is one finite value for each variable.
    pub fn with_trend(self, trend: &[f64]) -> Result<Self> {
        Ok(Self { autoregression: self.autoregression.with_trend(trend)?, ..self })
    }

    /// Sets sₜ, with a row for each season. The first observation falls in the season of row 0.
    ///
    /// # Errors
    /// Unless `effects` is finite, with a column for each variable and at most 1,000 rows.
    pub fn with_seasonal(self, effects: DMatrix<f64>) -> Result<Self> {
        Ok(Self { autoregression: self.autoregression.with_seasonal(effects)?, ..self })
    }

    /// Names the variables.
    ///
    /// # Errors
    /// Unless there is one distinct name for each variable.
    pub fn with_names(self, names: impl IntoIterator<Item = impl Into<String>>) -> Result<Self> {
        Ok(Self { autoregression: self.autoregression.with_names(names)?, ..self })
    }

    /// A₁ … Aₚ, each with a row for each equation.
    pub fn ar(&self) -> &[DMatrix<f64>] {
        self.autoregression.ar()
    }

    /// B₁ … B_q, each with a row for each equation.
    pub fn ma(&self) -> &[DMatrix<f64>] {
        &self.ma
    }

    /// Σ, the covariance of ε.
    pub fn covariance(&self) -> &DMatrix<f64> {
        self.autoregression.covariance()
    }

    /// The intercept c.
    pub fn intercept(&self) -> &[f64] {
        self.autoregression.intercept()
    }

    /// δ, the coefficients of time.
    pub fn trend(&self) -> &[f64] {
        self.autoregression.trend()
    }

    /// The seasonal effects, with a row for each season, if there are any.
    pub fn seasonal(&self) -> Option<&DMatrix<f64>> {
        self.autoregression.seasonal()
    }

    /// The names of the variables.
    pub fn names(&self) -> &[String] {
        self.autoregression.names()
    }

    /// K, the number of variables.
    pub fn dimension(&self) -> usize {
        self.autoregression.dimension()
    }

    /// Whether all the zeros of det(I − Σ Aⱼzʲ) are outside the unit circle.
    pub fn is_stable(&self) -> bool {
        self.autoregression.is_stable()
    }

    /// Whether no zero of det(I + Σ Bⱼzʲ) is inside the unit circle by more than 1e-6. Only then is ε
    /// the one-step prediction error.
    pub fn is_invertible(&self) -> bool {
        lag_polynomial::ma_root_inside(&self.ma, ROOT_MARGIN) == Ok(false)
    }

    /// The [invertible](Self::is_invertible) process with the same spectrum, and so the same
    /// Gaussian likelihood. Only the Bⱼ and Σ change, and only if they must.
    ///
    /// # Errors
    /// If the [factorization](crate::factorization) of the moving average fails its check.
    pub fn invertible(&self) -> Result<Self> {
        let Some((ma, covariance)) = repair(&self.ma, self.covariance())? else {
            return Ok(self.clone());
        };
        let mut autoregression =
            VarProcess::from_parts(self.ar().to_vec(), covariance, self.names().to_vec());
        autoregression.intercept.clone_from(&self.autoregression.intercept);
        autoregression.trend.clone_from(&self.autoregression.trend);
        autoregression.seasonal.clone_from(&self.autoregression.seasonal);
        Ok(Self { autoregression, ma })
    }

    /// The mean (I − A₁ − … − Aₚ)⁻¹c. With seasonal effects it is the average over the seasons.
    ///
    /// # Errors
    /// If the process is not stable, or has a trend.
    pub fn mean(&self) -> Result<Vec<f64>> {
        self.autoregression.mean()
    }

    /// The responses to ε at steps 0 … `horizon`, which are the coefficients of A(z)⁻¹B(z).
    ///
    /// # Errors
    /// If `horizon` is not from 1 to 100,000, or an explosive process overflows.
    pub fn weights(&self, horizon: usize) -> Result<Vec<DMatrix<f64>>> {
        check::horizon(horizon)?;
        lag_polynomial::weights(self.ar(), &self.ma, self.dimension(), horizon + 1)
    }

    /// Γ(0) … Γ(`max_lag`), where element (i, j) of Γ(h) is the covariance of variable i at time t
    /// with variable j at time t − h.
    ///
    /// # Errors
    /// If the process is not stable, or `max_lag` exceeds 100,000.
    pub fn autocovariances(&self, max_lag: usize) -> Result<Vec<DMatrix<f64>>> {
        let k = self.dimension();
        check::at_most("the largest lag", max_lag, check::MAX_HORIZON)?;
        check::elements("the number of autocovariances", &[max_lag + 1, k, k])?;
        let (transition, state) = self.state()?;
        let mut cross = state.columns(0, k).into_owned();
        let mut lags = Vec::with_capacity(max_lag + 1);
        for _ in 0..=max_lag {
            check::computed("an autocovariance", cross.as_slice())?;
            lags.push(cross.rows(0, k).into_owned());
            cross = &transition * cross;
        }
        Ok(lags)
    }

    /// The autocovariances, scaled by the standard deviations of the variables.
    ///
    /// # Errors
    /// As for [`autocovariances`](Self::autocovariances).
    pub fn autocorrelations(&self, max_lag: usize) -> Result<Vec<DMatrix<f64>>> {
        let mut lags = self.autocovariances(max_lag)?;
        let spread = lags[0].map_diagonal(f64::sqrt);
        lags.iter_mut().for_each(|lag| lag.component_div_assign(&(&spread * spread.transpose())));
        Ok(lags)
    }

    /// f(λ) = A(z)⁻¹B(z) Σ B(z)*A(z)⁻* / 2π at z = e^(−iλ).
    ///
    /// # Errors
    /// If the process is not stable, or `frequency` is not finite.
    pub fn spectral_density(&self, frequency: f64) -> Result<DMatrix<Complex<f64>>> {
        self.check_stable()?;
        lag_polynomial::spectral_density(self.ar(), &self.ma, self.covariance(), frequency)
    }

    /// Draws `n` periods with normal innovations.
    ///
    /// A stable process starts from its stationary distribution about its deterministic path, so
    /// no observations need be discarded. Any other starts from zeros before the first period.
    ///
    /// # Errors
    /// If `n` is zero, the result would hold more than 10⁸ values, or an explosive process overflows.
    pub fn simulate(&self, n: usize, seed: u64) -> Result<Variables> {
        let (k, p) = (self.dimension(), self.ar().len());
        check::count("the number of periods", n, 1, check::MAX_ELEMENTS / k)?;
        let mut random = Random::new(seed);
        let normals = DMatrix::from_vec(k, n, random.normals(k * n));
        let mut errors = self.moving_average(&(self.autoregression.root()?.lower() * normals));
        let mut start = DMatrix::zeros(k, p);
        if self.is_stable() {
            // The random part of the past reaches the first periods through the state alone.
            let (transition, state) = self.state()?;
            let carried = transition * draw(&state, &mut random)?;
            errors.iter_mut().zip(&carried).for_each(|(error, carried)| *error += carried);
            start = self.autoregression.deterministic_start()?;
        }
        self.run(&start, &errors, 0).and_then(|y| Variables::new(y.rows(p, n).into(), self.names()))
    }

    #[cfg(feature = "serde")]
    pub(super) fn loaded(autoregression: VarProcess, ma: Vec<Rows>) -> Result<Self> {
        let ma = ma.into_iter().map(|rows| rows.0).collect();
        let checked =
            Self::new(autoregression.ar().to_vec(), ma, autoregression.covariance().clone())?;
        Ok(Self { autoregression, ..checked })
    }

    /// A filter needs this, or its residuals would explode.
    pub(super) fn check_invertible(&self) -> Result<()> {
        if self.is_invertible() {
            return Ok(());
        }
        let expected = "invertible; its invertible() has the same distribution";
        Err(Error::invalid("the moving average", "not invertible", expected))
    }

    pub(crate) fn autoregression(&self) -> &VarProcess {
        &self.autoregression
    }

    /// B(L)εₜ, with a column a period and zeros before the first.
    pub(super) fn moving_average(&self, innovations: &DMatrix<f64>) -> DMatrix<f64> {
        let (mut errors, n) = (innovations.clone(), innovations.ncols());
        for (lag, ma) in (1..n).zip(&self.ma) {
            errors.columns_mut(lag, n - lag).gemm(1.0, ma, &innovations.columns(0, n - lag), 1.0);
        }
        errors
    }

    /// The p periods of `start` and those that the `errors` lead to from row `first_row` of the
    /// data on. The arguments have a column a period, and the result a row.
    pub(super) fn run(
        &self,
        start: &DMatrix<f64>,
        errors: &DMatrix<f64>,
        first_row: usize,
    ) -> Result<DMatrix<f64>> {
        let values = [start.as_slice(), errors.as_slice()].concat();
        let mut path = DMatrix::from_vec(self.dimension(), start.ncols() + errors.ncols(), values);
        self.autoregression.advance(&mut path, first_row);
        check::computed("the simulated series", path.as_slice())?;
        Ok(path.transpose())
    }

    fn check_stable(&self) -> Result<()> {
        if self.is_stable() { Ok(()) } else { Err(Error::not_stationary("the VARMA")) }
    }

    /// The transition matrix and the covariance of the state whose first block is yₜ, and whose
    /// later ones are what the present and the past contribute to yₜ₊₁, yₜ₊₂ … directly.
    fn state(&self) -> Result<(DMatrix<f64>, DMatrix<f64>)> {
        self.check_stable()?;
        let k = self.dimension();
        let size = k * self.ar().len().max(self.ma.len() + 1);
        let stacked =
            |lags: &[DMatrix<f64>], i: usize, j| lags.get(i / k).map_or(0.0, |c| c[(i % k, j)]);
        let transition = DMatrix::from_fn(size, size, |i, j| {
            if j < k { stacked(self.ar(), i, j) } else { f64::from(j == i + k) }
        });
        let input = DMatrix::from_fn(size, k, |i, j| {
            if i < k { f64::from(i == j) } else { stacked(&self.ma, i - k, j) }
        });
        let covariance =
            eigen::lyapunov(&transition, &(&input * self.covariance() * input.transpose()))
                .ok_or_else(|| Error::numerical("the variance of the VARMA overflowed"))?;
        Ok((transition, covariance))
    }
}

/// The coefficients of a moving average, and the covariance of its noise.
type MovingAverage = (Vec<DMatrix<f64>>, DMatrix<f64>);

/// The invertible moving average with the same autocovariances, unless this one is invertible.
pub(super) fn repair(
    ma: &[DMatrix<f64>],
    covariance: &DMatrix<f64>,
) -> Result<Option<MovingAverage>> {
    if !lag_polynomial::ma_root_inside(ma, ROOT_MARGIN)? {
        return Ok(None);
    }
    let factor =
        Factorization::new().factorize(&SpectralDensity::arma(Vec::new(), ma, covariance)?)?;
    Ok(Some((factor.ma().to_vec(), factor.covariance().clone())))
}

/// A normal vector with this covariance, which may be singular.
fn draw(covariance: &DMatrix<f64>, random: &mut Random) -> Result<DVector<f64>> {
    let spread = covariance.map_diagonal(|variance| variance.max(0.0).sqrt());
    let correlation = covariance.map_with_location(|i, j, x| {
        if spread[i] > 0.0 && spread[j] > 0.0 { x / spread[i] / spread[j] } else { 0.0 }
    });
    let SymmetricEigen { values, vectors } = SymmetricEigen::new(&correlation)?;
    let along = vectors.tr_mul(&DVector::from_vec(random.normals(values.len())));
    let scaled = along.map_with_location(|i, _, z| z * values[i].max(0.0).sqrt());
    Ok((vectors * scaled).component_mul(&spread))
}

stored!(VarmaProcess, |process| {
    autoregression: VarProcess = process.autoregression.clone(),
    ma: Vec<Rows> = process.ma.iter().cloned().map(Rows).collect(),
} => VarmaProcess::loaded(autoregression, ma));
