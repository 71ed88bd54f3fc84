use nalgebra::DMatrix;

use super::VechFilter;
use super::data::check_sample;
use super::gaussian::Root;
use super::packed::{self, pack, pairs, size};
use super::structure::Structure;
use super::vech_likelihood::Recursion;
use crate::garch::BURN_IN;
use crate::numeric::{check, cholesky::Cholesky, eigen, random::Random};
use crate::stored::stored;
use crate::{Error, Result, Variables};

/// The most series in a process. A step of a full one costs O(k⁴).
const MAX_SERIES: usize = 20;

/// How the matrices `a` and `b` of a [`VechProcess`] act.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum VechForm {
    /// vech Hₜ = vech C + A vech(uₜ₋₁uₜ₋₁′) + B vech Hₜ₋₁, where A and B are m × m, m = k(k + 1)/2,
    /// and vech stacks the lower triangle column by column.
    Full,
    /// Hₜ = C + A ∘ uₜ₋₁uₜ₋₁′ + B ∘ Hₜ₋₁, element by element, where A and B are symmetric k × k.
    Diagonal,
    /// Hₜ = C + A uₜ₋₁uₜ₋₁′ A′ + B Hₜ₋₁ B′, where A and B are k × k. Engle and Kroner (1995), and
    /// programs that follow them, write the transposes of these A and B.
    Bekk,
}

/// A VEC, diagonal VEC or BEKK model of up to 20 series, with known parameters and Gaussian errors.
///
/// BEKK covariances are positive definite by construction, as are those of a diagonal VEC whose
/// matrices are positive semi-definite. Other parameters can break that, so each covariance is
/// checked as it arises, and one that fails is an error.
///
/// ```
/// use lagwise::multivariate_garch::VechProcess;
/// use lagwise::nalgebra::DMatrix;
///
/// let unit = DMatrix::identity(2, 2);
/// let process = VechProcess::bekk(&unit * 0.1, &unit * 0.3, &unit * 0.9)?;
/// assert!((process.unconditional_covariance()? - unit).norm() < 1e-12); // 0.1 / (1 − 0.09 − 0.81)
/// let filter = process.filter(process.simulate(500, 1)?)?;
/// assert_eq!(filter.forecast(10)?.len(), 10);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct VechProcess {
    form: VechForm,
    intercept: DMatrix<f64>,
    a: DMatrix<f64>,
    b: DMatrix<f64>,
    pub(super) recursion: Recursion,
}

impl VechProcess {
    /// The full VEC model: see [`VechForm::Full`].
    ///
    /// # Errors
    /// If a matrix has the wrong size or is not finite, or `intercept` is not positive semi-definite.
    pub fn new(intercept: DMatrix<f64>, a: DMatrix<f64>, b: DMatrix<f64>) -> Result<Self> {
        Self::of(VechForm::Full, intercept, a, b)
    }

    /// The diagonal VEC model: see [`VechForm::Diagonal`].
    ///
    /// # Errors
    /// As [`new`](Self::new), and if `a` or `b` is not symmetric.
    pub fn diagonal(intercept: DMatrix<f64>, a: DMatrix<f64>, b: DMatrix<f64>) -> Result<Self> {
        Self::of(VechForm::Diagonal, intercept, a, b)
    }

    /// The BEKK model, whether full, diagonal or scalar: see [`VechForm::Bekk`].
    ///
    /// # Errors
    /// As [`new`](Self::new).
    pub fn bekk(intercept: DMatrix<f64>, a: DMatrix<f64>, b: DMatrix<f64>) -> Result<Self> {
        Self::of(VechForm::Bekk, intercept, a, b)
    }

    pub(super) fn of(
        form: VechForm,
        intercept: DMatrix<f64>,
        a: DMatrix<f64>,
        b: DMatrix<f64>,
    ) -> Result<Self> {
        let k = intercept.nrows();
        check::count("the number of series", k, 1, MAX_SERIES)?;
        check::matrix("the intercept", &intercept, k, k)?;
        // A ridge lets a singular intercept pass, and no indefinite one.
        let ridge = |i, j, x: f64| if i == j { x * (1.0 + 1e-10) + 1e-150 } else { x };
        Cholesky::of_covariance("the intercept", &intercept.map_with_location(ridge), k)?;
        let side = if form == VechForm::Full { size(k) } else { k };
        for (name, matrix) in [("a", &a), ("b", &b)] {
            check::matrix(name, matrix, side, side)?;
            if form == VechForm::Diagonal && (matrix - matrix.transpose()).amax() > 1e-10 {
                return Err(Error::invalid(name, "asymmetric", "symmetric in a diagonal VEC"));
            }
        }
        let is_diagonal = |m: &DMatrix<f64>| *m == DMatrix::from_diagonal(&m.diagonal());
        let structure = match form {
            VechForm::Full => Structure::Vech,
            VechForm::Diagonal => Structure::DiagonalVech,
            VechForm::Bekk if is_diagonal(&a) && is_diagonal(&b) => Structure::DiagonalBekk,
            VechForm::Bekk => Structure::Bekk,
        };
        let natural = [pack(&intercept), structure.entries(&a), structure.entries(&b)].concat();
        let recursion = Recursion::new(k, structure.coefficients(k, &natural));
        Ok(Self { form, intercept, a, b, recursion })
    }

    /// How [`a`](Self::a) and [`b`](Self::b) act.
    pub fn form(&self) -> VechForm {
        self.form
    }

    /// The matrix C.
    pub fn intercept(&self) -> &DMatrix<f64> {
        &self.intercept
    }

    /// The matrix A of the last period's errors.
    pub fn a(&self) -> &DMatrix<f64> {
        &self.a
    }

    /// The matrix B of the last period's covariance.
    pub fn b(&self) -> &DMatrix<f64> {
        &self.b
    }

    /// The spectral radius of the map from one period's expected covariance to the next. The
    /// process is covariance stationary if it is below 1.
    ///
    /// # Errors
    /// If the eigenvalues cannot be computed.
    pub fn persistence(&self) -> Result<f64> {
        let values = eigen::eigenvalues(&self.balanced().1)?;
        Ok(values.iter().fold(0.0, |largest, value| value.norm().max(largest)))
    }

    /// The covariance to which forecasts tend.
    ///
    /// # Errors
    /// If the process is not stationary, or the result is not positive definite.
    pub fn unconditional_covariance(&self) -> Result<DMatrix<f64>> {
        let (k, persistence) = (self.intercept.nrows(), self.persistence()?);
        if persistence >= 1.0 {
            return Err(Error::not_stationary(format!(
                "a covariance with persistence {persistence}"
            )));
        }
        let (units, mut power) = self.balanced();
        let intercept = pack(&self.intercept);
        let mut sum = DMatrix::from_fn(units.len(), 1, |e, _| intercept[e] / units[e]);
        // Each round doubles the number of terms of c + Tc + T²c + … in the sum.
        for _ in 0..64 {
            sum += &power * &sum;
            power = &power * &power;
        }
        let packed: Vec<f64> = sum.iter().zip(units).map(|(sum, unit)| sum * unit).collect();
        let covariance = packed::unpack(k, &packed);
        Cholesky::new(&covariance)
            .ok_or_else(|| Error::not_positive_definite("the unconditional covariance"))?;
        Ok(covariance)
    }

    /// Draws `n` periods, after 500 that start from the unconditional covariance and are discarded.
    ///
    /// # Errors
    /// If `n` is 0 or the result would exceed 100 million numbers, the process is not stationary,
    /// or a covariance is not positive definite.
    pub fn simulate(&self, n: usize, seed: u64) -> Result<Variables> {
        let k = self.intercept.nrows();
        check::count("the length of the simulation", n, 1, check::MAX_ELEMENTS / k)?;
        let mut covariance = pack(&self.unconditional_covariance()?);
        let (mut random, mut root, mut u) = (Random::new(seed), Root::new(k), vec![0.0; k]);
        let (mut data, mut stepper) = (DMatrix::zeros(n, k), self.recursion.stepper());
        for t in 0..BURN_IN + n {
            let row = t.saturating_sub(BURN_IN);
            root.factor(&covariance, row)?;
            root.draw(&mut random, &mut u);
            stepper.observe(&mut covariance, &u);
            (0..k).for_each(|i| data[(row, i)] = u[i]);
        }
        Ok(data.into())
    }

    /// Runs series with mean zero through the process. The first period's covariance is their
    /// sample second moment Σ uₜuₜ′ / n.
    ///
    /// # Errors
    /// If a value is not finite, the columns are not one for each series, there are no more rows
    /// than columns, a series is constant or a linear combination of others, or a covariance is not
    /// positive definite.
    pub fn filter(&self, data: impl Into<Variables>) -> Result<VechFilter> {
        let (data, k) = (data.into(), self.intercept.nrows());
        check::same_len("the number of series", k, data.width())?;
        check_sample(&data, k + 1)?;
        let first = packed::second_moment(&data.columns().collect::<Vec<_>>());
        let mut filter = VechFilter::empty(self.clone(), data.names(), first);
        filter.append(data)?;
        Ok(filter)
    }

    /// The size of each covariance, and the transition A + B in those units: series of very
    /// different sizes would otherwise cost its eigenvalues their accuracy.
    fn balanced(&self) -> (Vec<f64>, DMatrix<f64>) {
        let size =
            |i| Some(self.intercept[(i, i)].sqrt()).filter(|&size| size > 0.0).unwrap_or(1.0);
        let units: Vec<f64> =
            pairs(self.intercept.nrows()).iter().map(|&(i, j)| size(i) * size(j)).collect();
        let transition =
            self.recursion.transition().map_with_location(|e, f, x| x * units[f] / units[e]);
        (units, transition)
    }
}

stored!(VechProcess, |process| {
    form: VechForm = process.form,
    intercept: crate::stored::Rows = crate::stored::Rows(process.intercept.clone()),
    a: crate::stored::Rows = crate::stored::Rows(process.a.clone()),
    b: crate::stored::Rows = crate::stored::Rows(process.b.clone()),
} => VechProcess::of(form, intercept.0, a.0, b.0));
