//! Tests that a measure is zero.

use std::f64::consts::PI;

use nalgebra::DMatrix;

use super::estimate::{Linearized, no_sampling_error};
use super::filter::{diagonal_block, factor};
use super::limit::{Evaluation, infinite};
use super::measures::Inference;
use super::pair::{Direction, Slopes};
use super::quantity::{Span, check_frequency};
use super::{HosoyaMeasures, Quantity};
use crate::inference::null::weighted_chi_squared;
use crate::numeric::batch::{Batch, Entry, WIDTH};
use crate::numeric::{check, eigen::SymmetricEigen, least_squares::column, vector};
use crate::{Error, Result, Tail, TestResult};

/// Added to T times the covariance of the restrictions, in which a direct coefficient has about 1.
/// The size of the test does not depend on it in large samples, and its power hardly does.
const RIDGE: f64 = 0.25;

/// The most restrictions, in which the cost is cubic.
const MAX_RESTRICTIONS: usize = 1_000;

/// How the columns of Π₁₂ are combined before they are tested.
#[derive(Clone, Copy)]
enum Weighting {
    Plain,
    /// So that the squares add up to about the overall measure, where that is small.
    Whole,
    /// By the inverse of the cause's own block, which cancels a unit root that the two share.
    Own,
}

impl HosoyaMeasures {
    /// Tests that a measure is zero, overall or at a frequency.
    ///
    /// Hosoya's Wald statistic, the squared ratio of the measure to its standard error, is not χ²
    /// under this hypothesis, because the gradient vanishes with the measure. This test looks at
    /// what makes the measure vanish. A one-way measure is zero at λ exactly when the block
    /// H₁₂(e^(−iλ)) of the canonical factor is, or equally that of its inverse Π, which is the one
    /// used here. The reciprocal measure is zero when V₁₂ is, and the association when all three are.
    ///
    /// - **At a frequency** it is the Wald test of the real and imaginary parts of Π₁₂, which is χ².
    ///   With one lag and a third series that is unrelated to the pair, it is conservative.
    /// - **Overall, in a VAR or VECM of the pair alone,** it is Granger's Wald test, which is χ².
    /// - **Overall, otherwise,** Π₁₂ is tested at enough frequencies to determine it. The covariance
    ///   Ω of those values can be singular under the hypothesis, in ways that depend on the unknown
    ///   parameters. So the statistic uses (Ω + I/4T)⁻¹, and is referred to the weighted sum of χ²
    ///   variables that it then follows whatever the rank of Ω.
    ///
    /// A measure that is zero throughout a band is zero everywhere, so a band gives the overall test.
    /// Variances carry the factor T/(T − regressors).
    ///
    /// With unit roots, fit a VECM and not a VAR in levels. Holding β fixed then presumes that the
    /// cause does enter the cointegrating relations (Toda and Phillips 1993).
    ///
    /// # Errors
    /// If there are no standard errors, the frequency or band is outside 0 … π, the model leaves
    /// nothing to test there, or there would be more than 1,000 restrictions.
    ///
    /// ```
    /// use lagwise::causality::{Hosoya, Measure};
    /// use lagwise::nalgebra::{self, DMatrix, dmatrix};
    /// use lagwise::var::{Var, VarProcess};
    ///
    /// // y2 drives y1, but only by way of y3.
    /// let chain = dmatrix![0.3, 0.0, 0.6; 0.0, 0.2, 0.0; 0.0, 0.7, 0.5];
    /// let data = VarProcess::new(vec![chain], DMatrix::identity(3, 3))?.simulate(500, 1)?;
    /// let link = Hosoya::new().cause("y2").effect("y1").measure(&Var::new().lags(2).fit(data)?)?;
    /// assert!(link.zero_test(Measure::OneWay.at(0.5))?.rejects(0.001));
    /// assert!(!link.zero_test(Measure::Reverse)?.rejects(0.001));
    /// # Ok::<(), lagwise::Error>(())
    /// ```
    pub fn zero_test(&self, quantity: impl Into<Quantity>) -> Result<TestResult> {
        self.test_zero(quantity.into())
    }

    fn test_zero(&self, Quantity { measure, span }: Quantity) -> Result<TestResult> {
        let inference = self.inference.as_ref().ok_or_else(no_sampling_error)?;
        let filter = &self.pair.filter;
        let (states, variables) = filter.system.shape();
        let linear = filter.observed() == variables && filter.system.ma.iter().all(|&b| b == 0.0);
        let (span, frequencies) = match span {
            Span::At(frequency) => (span, check_frequency(frequency).map(|()| vec![frequency])?),
            Span::Over(band) | Span::Mean(band) | Span::Share(band) => {
                return band.ends().and_then(|_| self.test_zero(measure.into()));
            }
            Span::Overall => {
                // Each element of Π₁₂ is 0 at z = 0, and has a numerator of at most this degree.
                let count = if linear { filter.degree() } else { states }.div_ceil(2);
                (span, (0..count).map(|j| PI * (j as f64 + 0.5) / count as f64).collect())
            }
        };
        let directions = || measure.parts().filter_map(|part| self.pair.directions.get(part));
        let regularized = span == Span::Overall && !linear && directions().count() > 0;
        let elements = self.roles.cause.len() * self.roles.effect.len();
        let count = 2 * frequencies.len() * elements * directions().count();
        check::at_most("the number of restrictions", count, MAX_RESTRICTIONS)?;

        let mut restrictions = Vec::new();
        for direction in directions() {
            let limit = match span {
                Span::At(at) => direction.at(filter, at).ok().filter(|limit| limit.frequency != at),
                _ => None,
            };
            restrictions.extend(match limit {
                Some(limit) => {
                    let mut parts =
                        self.block(inference, direction, &[limit.frequency], Weighting::Own)?;
                    // At 0 and π the imaginary parts are due only to the step beside them.
                    if frequencies[0].sin() < 1e-9 {
                        parts = parts.into_iter().step_by(2).collect();
                    }
                    parts
                }
                None if regularized => {
                    self.block(inference, direction, &frequencies, Weighting::Whole)?
                }
                None => self.block(inference, direction, &frequencies, Weighting::Plain)?,
            });
        }
        if measure.parts().contains(&2) {
            restrictions.extend(self.correlations(inference)?);
        }
        let null = format!("the measure {} is zero", self.roles.name(Quantity { measure, span }));
        let test = wald(&restrictions, inference, regularized, null)?;
        let test = test.with_nobs(inference.nobs).with_warnings(self.warnings.iter().cloned());
        Ok(match self.roles.third(self.third_series()) {
            Some(third) => test.with_choice("Third series", third),
            None => test,
        })
    }

    /// The real and imaginary parts of Π₁₂ at the frequencies.
    fn block(
        &self,
        inference: &Inference,
        direction: &Direction,
        frequencies: &[f64],
        weighting: Weighting,
    ) -> Result<Vec<Linearized>> {
        let (filter, width) = (&self.pair.filter, direction.source.len());
        let (m, size) = (filter.observed(), (frequencies.len() as f64).sqrt().recip());
        let mut restrictions = Vec::new();
        for batch in frequencies.chunks(WIDTH) {
            let response = filter.respond(batch);
            let (columns, slopes) = (direction.columns(&response), Slopes::new(filter, &response));
            let identity = Batch::identity(width);
            let right = match weighting {
                Weighting::Plain => identity,
                Weighting::Whole => {
                    columns.adjoint().times(&columns).cholesky().adjoint().solve(&identity)
                }
                Weighting::Own => columns.block(0..width, 0..width).solve(&identity),
            };
            let values = columns.times(&right);
            for (i, j) in (width..m).flat_map(|i| (0..width).map(move |j| (i, j))) {
                let real =
                    |l: usize| Evaluation { value: values[(i, j)].re[l], pivot: response.pivot[l] };
                if let Some(lane) = (0..batch.len()).find(|&l| !real(l).is_defined()) {
                    return Err(infinite(batch[lane]));
                }
                // The imaginary part of a number is the real part of −i times it.
                for (part, re, im) in
                    [(values[(i, j)].re, size, 0.0), (values[(i, j)].im, 0.0, -size)]
                {
                    let left = Batch::from_fn(1, m, |_, c| {
                        let weight = direction.standardize[(i, c)];
                        Entry::constant(re * weight, im * weight)
                    });
                    let weights = right.block(0..width, j..j + 1).times(&left);
                    let loadings =
                        slopes.of_trace(&weights, direction.source.clone()) * &inference.loadings;
                    restrictions.extend((0..batch.len()).map(|l| Linearized {
                        value: size * part[l],
                        loadings: loadings.row(l).iter().copied().collect(),
                    }));
                }
            }
        }
        Ok(restrictions)
    }

    /// The elements of V₁₂, between standardised errors.
    fn correlations(&self, inference: &Inference) -> Result<Vec<Linearized>> {
        let covariance = &self.pair.filter.covariance;
        let [cause, effect] =
            self.pair.directions.each_ref().map(|Direction { source, .. }| {
                let pick = |i, j| f64::from(source.start + i == j);
                let picker = DMatrix::from_fn(source.len(), covariance.nrows(), pick);
                factor(&diagonal_block(covariance, source.clone())).map(|root| root.whiten(picker))
            });
        let (cause, effect) = (cause?.transpose(), effect?.transpose());
        let pairs = (0..cause.ncols()).flat_map(|i| (0..effect.ncols()).map(move |j| (i, j)));
        let restriction = |(i, j): (usize, usize)| {
            let slopes = covariance.map_with_location(|a, b, _| cause[(a, i)] * effect[(b, j)]);
            Linearized {
                value: slopes.dot(covariance),
                loadings: inference.load(slopes.as_slice()),
            }
        };
        Ok(pairs.map(restriction).collect())
    }
}

fn wald(
    restrictions: &[Linearized],
    inference: &Inference,
    regularized: bool,
    null: String,
) -> Result<TestResult> {
    let (count, nobs) = (restrictions.len(), inference.nobs as f64);
    let covariance = DMatrix::from_fn(count, count, |i, j| {
        nobs * vector::dot(&restrictions[i].loadings, &restrictions[j].loadings)
    });
    let values: Vec<f64> = restrictions.iter().map(|restriction| restriction.value).collect();
    let SymmetricEigen { values: variances, vectors } = principal_axes(&covariance)?;
    let ridge = if regularized { RIDGE } else { 0.0 };
    let term = |(axis, variance): (usize, &f64)| {
        vector::dot(column(&vectors, axis), &values).powi(2) / (variance + ridge)
    };
    let statistic =
        inference.residual_df as f64 * variances.iter().enumerate().map(term).sum::<f64>();
    if !regularized {
        return TestResult::chi_squared(
            "Wald test of a zero measure",
            null,
            statistic,
            variances.len(),
        );
    }
    let weights: Vec<f64> =
        variances.iter().map(|variance| variance / (variance + ridge)).collect();
    let p_value = weighted_chi_squared::survival(statistic, &weights).unwrap_or(f64::NAN);
    let name = "Regularised Wald test of a zero measure";
    Ok(TestResult::nonstandard(name, null, statistic, p_value, Tail::Upper)?
        .with_choice("Distribution", format!("weighted χ² with mean {:.2}", vector::sum(&weights))))
}

/// The eigenvalues of a covariance of order 1 that are more than rounding error, and their vectors.
/// Some restrictions repeat others: there is no imaginary part at 0 or π, nor with a single lag.
pub(super) fn principal_axes(covariance: &DMatrix<f64>) -> Result<SymmetricEigen> {
    let mut axes = SymmetricEigen::new(covariance)?;
    let floor = (1e-12 * axes.values[0]).max(1e-22);
    axes.values.retain(|&variance| variance > floor);
    if axes.values.is_empty() {
        return Err(Error::degenerate("the model has no free coefficient in the hypothesis"));
    }
    Ok(axes)
}
