//! The likelihood with the start and the fixed coefficients diffuse, and its gradient.

use std::f64::consts::TAU;

use nalgebra::{DMatrix, DVector};

use super::layout::Layout;
use super::system::{Block, Orders, System};
use crate::inference::{Controls, among_fixed};
use crate::numeric::cholesky::Cholesky;
use crate::numeric::kalman::{Data, Filter, Path, StateSpace, Target};
use crate::numeric::least_squares::{Qr, check_rank};
use crate::numeric::{derivative, scale::Scale, vector};
use crate::{Error, Result, Variables};

/// A regressor is dependent when less than this share of its innovations lies outside the others'.
/// The search solves normal equations, which square the share.
const DEPENDENT: f64 = 1e-6;

/// The series and its regressors, made ready for the search.
///
/// The series has lost a first estimate of the regression, and has innovations of order one. So
/// the search is the same in any units, and its sums of squares do not cancel.
pub(super) struct Sample {
    series: Vec<f64>,
    /// Those whose coefficients are estimated.
    pub(super) regressors: Variables,
    /// For each regressor of the model, its coefficient if that is fixed.
    pub(super) known: Vec<Option<f64>>,
    pub(super) controls: Controls,
    /// The first estimate of the coefficients.
    offset: Vec<f64>,
    /// What the series was divided by.
    pub(super) unit: f64,
}

impl Sample {
    /// Checks that the data determine the start and the coefficients, and leave something over.
    pub(super) fn new(
        y: &[f64],
        all: &Variables,
        orders: Orders,
        controls: Controls,
    ) -> Result<Self> {
        let known: Vec<_> =
            all.names().iter().map(|name| controls.fixed.get(name).copied()).collect();
        let mut y = y.to_vec();
        let regressors = all.without_known(&known, &mut y)?;
        let observed: Vec<f64> = y.iter().copied().filter(|y| !y.is_nan()).collect();
        let scale = Scale::varying("the series", &observed)?;
        let level = if orders.trend > 0 { scale.mean } else { 0.0 };
        let mut series: Vec<f64> = y.iter().map(|y| y - level).collect();

        let (cycle, moving, orders) =
            (Block::empty(), Block::empty(), Orders { cycle: 0, ..orders });
        let typical = System { orders, irregular: 1.0, trend: 0.01, seasonal: 0.1, cycle, moving };
        let model = typical.state_space(false).0;
        let x = regressors.matrix();
        let data = Data { series: &series, regressors: x.as_slice(), loadings: &[] };
        let path = Path::record(&model, data, &[]).map_err(|_| failed())?;
        if path.filter().is_diffuse() {
            return Err(undetermined_start());
        }
        let rows: Vec<_> = (0..y.len()).filter_map(|t| path.innovations(t)).collect();
        let whitened = |t: usize, column: usize| rows[t].0[column] / rows[t].1.sqrt();
        let design = DMatrix::from_fn(rows.len(), x.ncols(), |t, j| whitened(t, j + 1));
        let mut residuals: Vec<f64> = (0..rows.len()).map(|t| whitened(t, 0)).collect();
        let offset = factor(design, &regressors)?.regress(&mut residuals);
        let unit = (vector::sum_squares(&residuals) / rows.len() as f64).sqrt();
        scale.check_residuals(unit)?;

        let explained = x * DVector::from_column_slice(&offset);
        series.iter_mut().zip(&explained).for_each(|(y, part)| *y = (*y - part) / unit);
        Ok(Self { series, regressors, known, controls, offset, unit })
    }

    /// The coefficients and their covariance, in the units of the data.
    pub(super) fn coefficients(&self, gls: &Gls) -> (Vec<f64>, DMatrix<f64>) {
        let sums = self.offset.iter().zip(&gls.coefficients).map(|(a, b)| a + self.unit * b);
        let covariance = gls.factor.inverse() * self.unit.powi(2);
        among_fixed(&self.known, &sums.collect::<Vec<_>>(), &covariance)
    }
}

/// The QR factor of the regressors' innovations, if they have full rank.
fn factor(design: DMatrix<f64>, regressors: &Variables) -> Result<Qr> {
    let name = |j: usize| regressors.names()[j].clone();
    let columns = || design.as_slice().chunks_exact(design.nrows());
    let absorbed = |(left, x)| vector::max_abs(left) <= 1e-11 * vector::max_abs(x);
    if let Some(j) = columns().zip(regressors.columns()).position(absorbed) {
        return Err(Error::Collinear { columns: vec![name(j), "the trend and seasonal".into()] });
    }
    let norms: Vec<f64> = columns().map(|column| vector::sum_squares(column).sqrt()).collect();
    let qr = Qr::new(design).map_err(|dependent| dependent.named(name))?;
    let cut = |i, j, r: f64| if i == j && r < DEPENDENT * norms[j] { 0.0 } else { r };
    let strict = Cholesky::from_lower(qr.gram().lower().map_with_location(cut));
    check_rank(&strict, norms.len()).map_err(|dependent| dependent.named(name))?;
    Ok(qr)
}

pub(super) fn failed() -> Error {
    Error::numerical("the likelihood of the decomposition is not finite")
}

pub(super) fn undetermined_start() -> Error {
    let value = "missing in so many periods that its trend and seasonal are not determined";
    Error::invalid("the series", value, "observed in every season, and twice in some")
}

/// Generalised least squares from a filter's cross-products.
pub(super) struct Gls {
    coefficients: Vec<f64>,
    /// The factor of the regressors' information matrix S.
    factor: Cholesky,
    sum_of_squares: f64,
    /// Σ ln F + ln det S.
    log_determinant: f64,
    /// The observations less those spent on the start and the coefficients.
    pub(super) df: usize,
}

impl Gls {
    fn new(filter: &Filter, k: usize) -> Option<Self> {
        let factor =
            Cholesky::new(&DMatrix::from_fn(k, k, |i, j| filter.cross_product(i + 1, j + 1)))?;
        let mut coefficients: Vec<f64> = (1..=k).map(|i| filter.cross_product(0, i)).collect();
        factor.forward(&mut coefficients);
        let sum_of_squares = filter.cross_product(0, 0) - vector::sum_squares(&coefficients);
        factor.backward(&mut coefficients);
        let log_determinant = filter.log_determinant() + factor.ln_det();
        let df = filter.nobs().checked_sub(k)?;
        (sum_of_squares > 0.0).then_some(Self {
            coefficients,
            factor,
            sum_of_squares,
            log_determinant,
            df,
        })
    }

    /// The log-likelihood if every variance were multiplied by `scale`.
    pub(super) fn log_likelihood(&self, scale: f64) -> f64 {
        let constant = self.df as f64 * (TAU * scale).ln();
        -0.5 * (constant + self.log_determinant + self.sum_of_squares / scale)
    }

    /// The best such scale.
    pub(super) fn scale(&self) -> f64 {
        self.sum_of_squares / self.df as f64
    }

    /// The weights of [`Path::score`]: (1, −β) beside a square root of S⁻¹.
    fn weights(&self) -> Vec<f64> {
        let k = self.coefficients.len();
        let mut weights = vec![0.0; (k + 1) * (k + 1)];
        weights[0] = 1.0;
        for (i, row) in weights.chunks_exact_mut(k + 1).skip(1).enumerate() {
            row[0] = -self.coefficients[i];
            row[i + 1] = 1.0;
            self.factor.forward(&mut row[1..]);
        }
        weights
    }
}

/// One model's likelihood as a function of its coordinates.
#[derive(Clone)]
pub(super) struct Likelihood<'a> {
    pub(super) sample: &'a Sample,
    pub(super) layout: Layout,
    /// The regressors whose coefficients move.
    pub(super) moving: Variables,
}

impl<'a> Likelihood<'a> {
    /// The likelihood with fixed coefficients.
    pub(super) fn new(sample: &'a Sample, orders: Orders) -> Self {
        let n = sample.series.len();
        Self { sample, layout: Layout::new(orders, n), moving: DMatrix::zeros(n, 0).into() }
    }

    /// The same with the user's fixed parameters held.
    pub(super) fn held(self) -> Result<Self> {
        let layout = self.layout.holding(&self.sample.controls.fixed, self.sample.unit)?;
        Ok(Self { layout, ..self })
    }

    /// The parameters at which the user wants the search to start, if any.
    pub(super) fn start(&self) -> Result<Option<Vec<f64>>> {
        self.layout.start(&self.sample.controls.start, self.sample.unit)
    }

    pub(super) fn len(&self) -> usize {
        self.sample.series.len()
    }

    fn data(&self) -> Data<'_> {
        Data {
            series: &self.sample.series,
            regressors: self.sample.regressors.matrix().as_slice(),
            loadings: self.moving.matrix().as_slice(),
        }
    }

    fn model(&self, x: &[f64]) -> Option<(StateSpace, usize)> {
        Some(self.layout.system(x, 1.0)?.state_space(self.layout.is_full()))
    }

    pub(super) fn evaluate(&self, x: &[f64]) -> Option<Gls> {
        let k = self.sample.regressors.width();
        let mut filter = Filter::new(&self.model(x)?.0, k + 1);
        filter.run(self.data()).ok()?;
        Gls::new(&filter, k)
    }

    /// Each period's innovation and its variance, where the period has one.
    pub(super) fn innovations(&self, x: &[f64]) -> Option<Vec<Option<(f64, f64)>>> {
        let model = self.model(x)?.0;
        let path = Path::record(&model, self.data(), &[]).ok()?;
        let gls = Gls::new(path.filter(), self.sample.regressors.width())?;
        let net = |(v, f): (&[f64], f64)| (v[0] - vector::dot(&v[1..], &gls.coefficients), f);
        Some((0..self.len()).map(|t| path.innovations(t).map(net)).collect())
    }

    /// Minus the log-likelihood, whose gradient it writes. It is infinite outside the domain.
    pub(super) fn objective(&self, x: &[f64], gradient: &mut [f64]) -> f64 {
        self.try_objective(x, gradient).unwrap_or_else(|| {
            gradient.fill(f64::NAN);
            f64::INFINITY
        })
    }

    /// One backward pass gives the exact derivatives with respect to the state space's entries.
    /// The map from coordinates to entries touches no data, and is differenced.
    fn try_objective(&self, x: &[f64], gradient: &mut [f64]) -> Option<f64> {
        let (model, free) = self.model(x)?;
        let mut states: Vec<usize> = model.transition[..free].iter().map(|entry| entry.1).collect();
        states.sort_unstable();
        states.dedup();
        let targets: Vec<Target> = states.iter().copied().map(Target::state).collect();
        let place = |&(row, column, _): &_| (row, states.partition_point(|&state| state < column));
        let wanted: Vec<_> = model.transition[..free].iter().map(place).collect();

        let path = Path::record(&model, self.data(), &targets).ok()?;
        let gls = Gls::new(path.filter(), self.sample.regressors.width())?;
        let score = path.score(&gls.weights(), &wanted);
        let mut linearised = |x: &[f64]| {
            let Some((model, _)) = self.model(x) else { return f64::NAN };
            let pairs = (score.state_noise.iter().zip(&model.state_noise))
                .chain(score.start_covariance.iter().zip(&model.start_covariance))
                .chain(score.transition.iter().zip(&model.transition));
            let states: f64 = pairs.map(|(slope, entry)| slope * entry.2).sum();
            -states - score.observation_noise * model.observation_noise
        };
        gradient.copy_from_slice(&derivative::gradient(&mut linearised, x));
        Some(-gls.log_likelihood(1.0))
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;
    use crate::calendar::{Days, Dynamics, Effect, Period, regressors};
    use crate::numeric::random::Random;

    #[test]
    fn the_gradient_matches_central_differences_in_every_model() {
        let (start, mut random) = (Period::month(1990, 1).unwrap(), Random::new(3));
        let mut y = random.normals(70);
        [2, 30, 31].into_iter().for_each(|t| y[t] = f64::NAN);
        let orders = Orders { trend: 2, period: 12, cycle: 2 };
        let x = regressors(&[Effect::CentredCounts], start, y.len()).unwrap();
        let sample = Sample::new(&y, &x, orders, Controls::default()).unwrap();
        for dynamics in [
            Dynamics::fixed(),
            Dynamics::contrast_walk(),
            Dynamics::mixed([Days::WEEKDAYS, Days::SATURDAY], [Days::SUNDAY]),
            Dynamics::full(Days::THREE_GROUPS),
        ] {
            let moving = regressors(&dynamics.effects().unwrap(), start, y.len()).unwrap();
            let layout = Layout::new(orders, y.len()).with_moving(&dynamics.0, &moving);
            let at: Vec<f64> = (0..layout.len()).map(|_| 0.2 + 0.6 * random.uniform()).collect();
            let likelihood = Likelihood { sample: &sample, layout, moving };
            let mut value = |x: &[f64]| -likelihood.evaluate(x).unwrap().log_likelihood(1.0);
            let mut gradient = vec![0.0; at.len()];
            assert_abs_diff_eq!(
                likelihood.objective(&at, &mut gradient),
                value(&at),
                epsilon = 1e-9
            );
            let expected = derivative::gradient(&mut value, &at);
            assert_abs_diff_eq!(&gradient[..], &expected[..], epsilon = 1e-5);
        }
    }
}
