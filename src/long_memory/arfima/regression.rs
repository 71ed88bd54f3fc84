//! The mean and the regression of an ARFIMA model.

use nalgebra::DMatrix;

use super::estimation::Problem;
use super::options::ArfimaMean;
use super::shape::ArfimaShape;
use crate::inference::among_fixed;
use crate::numeric::least_squares::Qr;
use crate::numeric::{scale::Scale, vector};
use crate::regression::Ols;
use crate::{Result, Trend, Variables};

/// The least-squares fit from which the search starts.
pub(super) struct Regression {
    /// The mean or intercept, if it is estimated, and then the slopes that are.
    coefficients: Vec<f64>,
    errors: Vec<f64>,
    /// The factored design, unless the coefficients are final.
    design: Option<Qr>,
}

impl Regression {
    /// `fixed` has a slot for the mean, if there is one, and then for each regressor.
    pub(super) fn new(
        y: &[f64],
        mean: Option<ArfimaMean>,
        regressors: Option<&Variables>,
        fixed: &[Option<f64>],
    ) -> Result<Self> {
        let (level, slopes) = fixed.split_at(usize::from(mean.is_some()));
        let level = level.first().copied().flatten();
        let mut rest: Vec<f64> = y.iter().map(|y| y - level.unwrap_or(0.0)).collect();
        let free = regressors.map(|x| x.without_known(slopes, &mut rest)).transpose()?;
        Self::fit(&rest, mean.filter(|_| level.is_none()), free.as_ref().filter(|x| x.width() > 0))
    }

    fn fit(y: &[f64], mean: Option<ArfimaMean>, regressors: Option<&Variables>) -> Result<Self> {
        let scale = Scale::varying("the series", y)?;
        let trend = match (mean, regressors) {
            (Some(ArfimaMean::Sample), _) => {
                let (coefficients, errors) = (vec![scale.mean], scale.centre(y));
                return Ok(Self { coefficients, errors, design: None });
            }
            (None, None) => {
                return Ok(Self { coefficients: Vec::new(), errors: y.to_vec(), design: None });
            }
            (None, Some(_)) => Trend::None,
            (Some(ArfimaMean::Joint), _) => Trend::Constant,
        };
        let fit = regressors.into_iter().fold(Ols::new().trend(trend), Ols::regressors).fit(y)?;
        let mut values = trend.columns(y.len()).concat();
        values.extend(regressors.iter().flat_map(|x| x.matrix().as_slice()));
        let estimates = fit.estimates();
        let design = Qr::new(DMatrix::from_vec(y.len(), estimates.len(), values))
            .map_err(|dependent| dependent.named(|j| estimates[j].name().into()))?;
        let errors = fit.residuals().to_vec();
        Ok(Self { coefficients: estimates.values(), errors, design: Some(design) })
    }

    /// The root mean square of the errors.
    fn unit(&self) -> f64 {
        (vector::sum_squares(&self.errors) / self.errors.len() as f64).sqrt()
    }

    pub(super) fn standardized_errors(&self) -> Vec<f64> {
        let unit = self.unit();
        self.errors.iter().map(|error| error / unit).collect()
    }

    pub(super) fn basis(&self) -> DMatrix<f64> {
        self.design.as_ref().map_or_else(|| DMatrix::zeros(self.errors.len(), 0), Qr::basis)
    }

    /// The final coefficients among the fixed ones, and their covariance over the innovation variance.
    pub(super) fn finish(
        mut self,
        problem: &Problem,
        shape: &ArfimaShape,
        fixed: &[Option<f64>],
    ) -> Result<(Vec<f64>, DMatrix<f64>)> {
        let spread = match &self.design {
            Some(design) => refine(problem, shape, design, self.unit(), &mut self.coefficients)?,
            None if self.coefficients.is_empty() => DMatrix::zeros(0, 0),
            None => DMatrix::from_element(1, 1, variance_of_mean(shape, self.errors.len())?),
        };
        Ok(among_fixed(fixed, &self.coefficients, &spread))
    }
}

/// Moves the coefficients from least squares to generalised least squares, and returns (X′G⁻¹X)⁻¹.
fn refine(
    problem: &Problem,
    shape: &ArfimaShape,
    design: &Qr,
    unit: f64,
    coefficients: &mut [f64],
) -> Result<DMatrix<f64>> {
    let mut gls = problem.gls(shape)?;
    // With X = QR, coefficients on Q become those on X through R⁻¹.
    design.gram().backward(&mut gls.coefficients);
    vector::axpy(unit, &gls.coefficients, coefficients);
    let mut spread = gls.design.gram().inverse();
    for _ in 0..2 {
        let columns = spread.as_mut_slice().chunks_exact_mut(coefficients.len());
        columns.for_each(|column| design.gram().backward(column));
        spread.transpose_mut();
    }
    Ok(spread)
}

/// The variance of the mean of `n` values, for a unit innovation variance.
fn variance_of_mean(shape: &ArfimaShape, n: usize) -> Result<f64> {
    let gamma = shape.autocovariances(n)?;
    let pairs: Vec<f64> = (0..n).map(|lag| (n - lag) as f64).collect();
    Ok((2.0 * vector::dot(&pairs, &gamma) - n as f64 * gamma[0]) / (n as f64).powi(2))
}
