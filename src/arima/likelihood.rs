//! The likelihood with the variance and the regression concentrated out, and its gradient.

use nalgebra::DMatrix;

use super::banded::{self, Banded};
use super::coordinates::Coordinates;
use super::innovations::Gain;
use super::outliers::Outliers;
use super::route::Route;
use super::sample::{Gaps, Sample};
use super::whitening::{self, GainRecord};
use super::{gap_likelihood, lag};
use crate::numeric::dual::{Dual, Real};
use crate::numeric::lanes::LANES;
use crate::numeric::{cholesky::Cholesky, vector};

/// The generalised least-squares fit at given ARMA coefficients.
#[derive(Debug, Clone)]
pub(super) struct Profile {
    /// Minus the log-likelihood, without its constants.
    pub(super) value: f64,
    pub(super) sum_of_squares: f64,
    /// The coefficients of the sample's basis.
    pub(super) coefficients: Vec<f64>,
    /// The factor of the cross-products of the whitened basis and, last, the whitened series.
    pub(super) gram: Cholesky,
}

impl Profile {
    fn new(gram: Cholesky, log_determinant: f64, nobs: usize) -> Self {
        let k = gram.lower().nrows() - 1;
        let mut coefficients: Vec<f64> = (0..k).map(|j| gram.lower()[(k, j)]).collect();
        gram.backward(&mut coefficients);
        let sum_of_squares = gram.lower()[(k, k)].powi(2);
        let value = concentrated(sum_of_squares, log_determinant, nobs);
        Self { value, sum_of_squares, coefficients, gram }
    }
}

/// What the gradient needs of the regression, by the route.
enum Remains<'a> {
    Nothing,
    Outliers(Outliers<'a>),
    Banded(Banded<'a>),
}

/// The objective of one model on one sample, with the buffers that it reuses.
pub(super) struct Likelihood<'a> {
    pub(super) sample: &'a Sample,
    pub(super) coordinates: Coordinates,
    /// The number of terms.
    pub(super) nobs: usize,
    /// `None` for complete data.
    pub(super) route: Option<(Route, &'a Gaps)>,
    /// Room for the whitened basis and series, and after them for three more series.
    workspace: Vec<f64>,
    record: GainRecord,
}

impl<'a> Likelihood<'a> {
    /// The sample is longer than the model's lags, and has no gaps if the estimator is conditional.
    pub(super) fn new(sample: &'a Sample, coordinates: Coordinates) -> Self {
        let given = if coordinates.is_conditional() { coordinates.order.ar_degree() } else { 0 };
        let route = sample
            .gaps
            .as_ref()
            .map(|gaps| (Route::choose(&gaps.pattern, &coordinates.order), gaps));
        Self {
            sample,
            coordinates,
            nobs: sample.nobs - given,
            route,
            workspace: vec![0.0; (sample.names.len() + 4) * sample.series.len()],
            record: GainRecord::default(),
        }
    }

    /// `None` where the recursions cannot be trusted.
    pub(super) fn profile(&mut self, point: &[f64]) -> Option<Profile> {
        self.regress(point).map(|(profile, _)| profile)
    }

    fn regress(&mut self, point: &[f64]) -> Option<(Profile, Remains<'a>)> {
        let Sample { series, basis, .. } = self.sample;
        let k = self.sample.names.len();
        let (ar, ma) = self.coordinates.order.expand(&self.coordinates.coefficients(point));
        let conditional = self.coordinates.is_conditional();
        let gain = if conditional { Gain::conditional(&ma) } else { Gain::stationary(&ar, &ma)? };
        let phi = lag::monic(&ar, -1.0);
        let columns = basis.chunks_exact(series.len()).chain([&series[..]]);
        if let Some((Route::Banded, gaps)) = self.route {
            let found = Banded::new(&gaps.pattern, &self.coordinates.order, &phi, gain, columns)?;
            let log_determinant = found.log_determinant - gaps.log_jacobian;
            return Some((
                Profile::new(found.gram(), log_determinant, self.nobs),
                Remains::Banded(found),
            ));
        }
        let has_outliers = matches!(self.route, Some((Route::Outliers, _)));
        let rows = if has_outliers { series.len() } else { self.nobs };
        let whitened = &mut self.workspace[..(k + 1) * rows];
        let mut log_determinant = if let Some((Route::GapFilter, gaps)) = self.route {
            let found = gap_likelihood::whiten(&gaps.pattern, &ar, gain, &gaps.levels, whitened);
            found.ok()?.log_determinant
        } else {
            for (column, output) in columns.zip(whitened.chunks_exact_mut(rows)) {
                lag::multiply(&phi, column, output);
            }
            whitening::whiten(gain, whitened, rows, has_outliers.then_some(&mut self.record))?
        };
        let column = |j: usize| &whitened[j * rows..][..rows];
        let lower = |i, j| if i < j { 0.0 } else { vector::dot(column(i), column(j)) };
        let mut products = DMatrix::from_fn(k + 1, k + 1, lower);
        let mut remains = Remains::Nothing;
        if let Some((Route::Outliers, gaps)) = self.route {
            let found = Outliers::new(&gaps.pattern, &phi, &self.record, whitened)?;
            log_determinant += found.log_determinant - gaps.log_jacobian;
            for j in 0..=k {
                (j..=k).for_each(|i| products[(i, j)] -= found.explained(i, j));
            }
            remains = Remains::Outliers(found);
        }
        Some((Profile::new(Cholesky::new(&products)?, log_determinant, self.nobs), remains))
    }

    pub(super) fn value(&mut self, point: &[f64]) -> f64 {
        self.profile(point).map_or(f64::INFINITY, |profile| profile.value)
    }

    /// The value and the coefficients of the basis. Writes the gradient, which at the best
    /// coefficients is the same as if they were held fixed.
    pub(super) fn evaluate(
        &mut self,
        point: &[f64],
        gradient: &mut [f64],
    ) -> Option<(f64, Vec<f64>)> {
        let Sample { series, basis, .. } = self.sample;
        if !self.coordinates.admits(point) {
            return None;
        }
        if point.is_empty() {
            return self.profile(point).map(|profile| (profile.value, profile.coefficients));
        }
        let (mut coefficients, mut outliers) = (Vec::new(), None);
        if !basis.is_empty() || matches!(self.route, Some((Route::Outliers | Route::Banded, _))) {
            let (profile, remains) = self.regress(point)?;
            coefficients = profile.coefficients;
            match remains {
                Remains::Nothing => {}
                Remains::Outliers(found) => outliers = Some(found),
                Remains::Banded(found) => {
                    self.banded_gradient(found, point, gradient)?;
                    return Some((profile.value, coefficients));
                }
            }
        }
        let (basis, series) = match self.route {
            Some((Route::GapFilter, gaps)) => {
                gaps.levels.split_at(gaps.levels.len() - gaps.pattern.len)
            }
            _ => (&basis[..], &series[..]),
        };
        if self.workspace.len() < series.len() {
            self.workspace.resize(series.len(), 0.0);
        }
        let (u, buffer) = self.workspace.split_at_mut(series.len());
        u.copy_from_slice(series);
        for (column, coefficient) in basis.chunks_exact(series.len()).zip(&coefficients) {
            vector::axpy(-coefficient, column, u);
        }
        let determinant = outliers.map(|outliers| {
            outliers.remove(&coefficients, u);
            (outliers.log_determinant, outliers.determinant_series())
        });

        let (coordinates, mut value) = (&self.coordinates, f64::INFINITY);
        for (pass, slopes) in gradient.chunks_mut(LANES).enumerate() {
            let variables = Dual::variables(point, pass * LANES);
            let (squares, log_determinant) = match (self.route, &determinant) {
                (Some((Route::GapFilter, gaps)), _) => {
                    let (ar, ma) = coordinates.order.expand(&coordinates.coefficients(&variables));
                    let gain = Gain::stationary(&ar, &ma)?;
                    gap_likelihood::differentiate(&gaps.pattern, &ar, gain, u)?
                }
                (Some((Route::Outliers, gaps)), Some((of_dummies, [a, b]))) => {
                    let ([squares, a, b], complete) =
                        whitening::differentiate(coordinates, &variables, [u, a, b], buffer)?;
                    (squares, complete + (a - b).chain(of_dummies - gaps.log_jacobian, 1.0))
                }
                _ => {
                    let ([squares], complete) =
                        whitening::differentiate(coordinates, &variables, [u], buffer)?;
                    (squares, complete)
                }
            };
            let result = concentrated(squares, log_determinant, self.nobs);
            slopes.copy_from_slice(&result.slope.0[..slopes.len()]);
            value = result.value;
        }
        Some((value, coefficients))
    }

    fn banded_gradient(
        &self,
        found: Banded<'_>,
        point: &[f64],
        gradient: &mut [f64],
    ) -> Option<()> {
        let order = &self.coordinates.order;
        let by_terms = found.slopes(order.ar_degree());
        for (pass, slopes) in gradient.chunks_mut(LANES).enumerate() {
            let variables = Dual::variables(point, pass * LANES);
            let (ar, ma) = order.expand(&self.coordinates.coefficients(&variables));
            let result = banded::chain(&by_terms, &ar, &ma)? * 0.5;
            slopes.copy_from_slice(&result.slope.0[..slopes.len()]);
        }
        Some(())
    }
}

#[inline(always)]
fn concentrated<T: Real>(sum_of_squares: T, log_determinant: T, nobs: usize) -> T {
    let n = nobs as f64;
    ((sum_of_squares * n.recip()).ln() * n + log_determinant) * 0.5
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;
    use crate::arima::{ArimaEstimator, ArimaOrder};
    use crate::numeric::{derivative, random::Random, scale::Scale, simd};

    #[test]
    fn the_gradient_matches_central_differences_on_every_path() {
        let y = Random::new(2).normals(400);
        let point = [0.5, -0.3, 0.4, 0.1, -0.2, 0.15, 0.3, -0.25, 0.1, 0.2];
        let orders = [
            ArimaOrder::new(2, 0, 1),
            ArimaOrder::new(3, 1, 0),
            ArimaOrder::new(0, 1, 1).seasonal(0, 1, 1, 12),
            ArimaOrder::new(3, 0, 3).seasonal(2, 0, 2, 4),
        ];
        let estimators =
            [ArimaEstimator::MaximumLikelihood, ArimaEstimator::ConditionalSumOfSquares];
        for (order, estimator) in orders.into_iter().flat_map(|o| estimators.map(|e| (o, e))) {
            // The larger multiple is beyond the invertible region.
            for (constant, multiple) in [(true, 1.0), (false, 1.0), (true, 2.6), (false, 0.0)] {
                let point: Vec<f64> = point[..order.size()].iter().map(|x| x * multiple).collect();
                let sample = Sample::new(&y, Scale::of(&y), &order, constant, None).unwrap();
                let mut likelihood = Likelihood::new(&sample, Coordinates::new(order, estimator));
                let numerical = derivative::gradient(&mut |x| likelihood.value(x), &point);
                let (mut exact, mut portable) = (point.clone(), point.clone());
                let (value, _) = likelihood.evaluate(&point, &mut exact).unwrap();
                simd::portable(|| likelihood.evaluate(&point, &mut portable));
                assert_relative_eq!(value, likelihood.value(&point), epsilon = 1e-8);
                let size = 1.0 + vector::max_abs(&exact);
                assert_relative_eq!(&exact[..], &numerical[..], epsilon = 1e-5 * size);
                assert_relative_eq!(&exact[..], &portable[..], epsilon = 1e-8, max_relative = 1e-9);
            }
        }
    }
}
