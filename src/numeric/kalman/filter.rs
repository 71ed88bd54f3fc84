//! The forward pass.

use std::f64::consts::TAU;

use nalgebra::DMatrix;

use super::model::{Data, Entry, Loading, StateSpace};
use super::rows::{Lane, Rows, add_scaled, inner, set_scaled, sparse_inner, zeros};
use super::transition::Transition;
use crate::numeric::{log_product::LogProduct, simd::vectorized};

/// An observation shows a diffuse direction if its loading on it exceeds this share of the largest
/// loading possible so far. Rounding leaves about 1e-16 there.
const DIFFUSE_TOLERANCE: f64 = 1e-9;

/// What became of a period's observation.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum StepKind {
    /// It has a finite prediction variance, and counts in the likelihood.
    Regular,
    /// It was spent on the diffuse start.
    Diffuse,
    /// There was none.
    Missing,
}

/// One period of the forward pass.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Step<'a> {
    pub(crate) kind: StepKind,
    /// z′a for each column.
    pub(crate) predictions: &'a [f64],
    /// Each column less its prediction; zeros in a missing period.
    pub(crate) innovations: &'a [f64],
    /// The prediction's variance F, or its finite part while the start is diffuse.
    pub(crate) variance: f64,
}

/// A prediction variance was not positive and finite, so the data have no density.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Breakdown {
    /// The period, counted within the data of the call.
    pub(crate) index: usize,
}

/// Predictions of the periods after the data.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Prediction {
    /// For each column, its prediction at each step.
    pub(crate) means: Vec<Vec<f64>>,
    pub(crate) variances: Vec<f64>,
}

/// The state in the coming period, once its start is no longer diffuse.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Moments {
    /// A row for each state, and at least one; a column for each column of the data.
    pub(crate) mean: DMatrix<f64>,
    pub(crate) covariance: DMatrix<f64>,
}

/// The part κ·A·A′ of the state's covariance. Keeping the factor A, and counting its rank, makes
/// the end of the diffuse periods exact.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Diffuse {
    factor: Rows,
    rank: usize,
    /// The diffuse states, until the first observation.
    waiting: Option<Vec<usize>>,
    /// The largest Σ |z(i)|·‖row i of A‖ so far.
    reach: f64,
    projection: Vec<Lane>,
    scratch: Rows,
}

impl Diffuse {
    fn new(model: &StateSpace, transition: &Transition) -> Option<Self> {
        let rank = model.diffuse.len();
        let mut factor = Rows::new(model.states, rank);
        for (column, &state) in model.diffuse.iter().enumerate() {
            *factor.get_mut(state, column) = 1.0;
        }
        let (projection, scratch) = (zeros(rank), transition.scratch(rank));
        let waiting = Some(model.diffuse.clone());
        (rank > 0).then_some(Self { factor, rank, waiting, reach: 0.0, projection, scratch })
    }

    /// Before the first observation the diffuse states are unknown, however many periods pass. So
    /// they are held at their start. Carried along, a trend's variances would grow as a power of
    /// the time, and cancel when the data arrive.
    fn advance(&mut self, transition: &Transition, covariance: &mut Rows) {
        let Some(states) = &self.waiting else {
            return transition.multiply(&mut self.factor, &mut self.scratch);
        };
        for &state in states {
            covariance.row_mut(state).fill(Lane::default());
            (0..covariance.count()).for_each(|i| *covariance.get_mut(i, state) = 0.0);
        }
    }

    /// Sets `out = A·A′·w`, and returns w′·A·A′·w.
    pub(super) fn covariance_with(&mut self, w: &[(usize, f64)], out: &mut [Lane]) -> f64 {
        self.factor.combine(w, &mut self.projection);
        for (i, out) in out.as_flattened_mut()[..self.factor.count()].iter_mut().enumerate() {
            *out = inner(self.factor.row(i), &self.projection);
        }
        inner(&self.projection, &self.projection)
    }

    /// If z shows a diffuse direction, removes that, sets the gain and returns F∞.
    fn absorb(&mut self, z: &[(usize, f64)], gain: &mut [Lane]) -> Option<f64> {
        self.waiting = None;
        let length = |i| inner(self.factor.row(i), self.factor.row(i)).sqrt();
        self.reach = self.reach.max(z.iter().map(|&(i, weight)| weight.abs() * length(i)).sum());
        let variance = self.covariance_with(z, gain);
        (variance.sqrt() > DIFFUSE_TOLERANCE * self.reach).then(|| {
            gain.as_flattened_mut().iter_mut().for_each(|k| *k /= variance);
            self.factor.add_outer(-1.0, gain, &self.projection);
            self.rank -= 1;
            variance
        })
    }
}

/// The state given the data so far, and the sums that make up their likelihood.
///
/// Only regular periods enter the sums. So the likelihood is the density of the later observations
/// given those spent on the diffuse start.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Filter {
    pub(super) transition: Transition,
    pub(super) loading: Loading,
    state_noise: Vec<Entry>,
    observation_noise: f64,
    columns: usize,

    /// A row for each state, a column for each column of the data.
    pub(super) mean: Rows,
    pub(super) covariance: Rows,
    pub(super) diffuse: Option<Diffuse>,

    nobs: usize,
    determinant: LogProduct,
    cross_products: Rows,

    // What the latest update found.
    predictions: Vec<Lane>,
    pub(super) innovations: Vec<Lane>,
    /// P·z.
    pub(super) spread: Vec<Lane>,
    pub(super) gain: Vec<Lane>,
    pub(super) variance: f64,
    pub(super) diffuse_variance: f64,

    work: Vec<Lane>,
    mean_scratch: Rows,
    covariance_scratch: Rows,
}

impl Filter {
    /// The filter before the first period, for a series and `columns − 1` regressors.
    pub(crate) fn new(model: &StateSpace, columns: usize) -> Self {
        // A model with no state gets one that stays zero, so that no matrix is empty.
        let m = model.states.max(1);
        let transition = Transition::new(m, &model.transition);
        let mut covariance = Rows::new(m, m);
        for &(i, j, value) in &model.start_covariance {
            *covariance.get_mut(i, j) += value;
        }
        Self {
            loading: Loading::new(&model.loading, &model.varying),
            state_noise: model.state_noise.clone(),
            observation_noise: model.observation_noise,
            columns,
            mean: Rows::new(m, columns),
            covariance,
            diffuse: Diffuse::new(model, &transition),
            nobs: 0,
            determinant: LogProduct::new(),
            cross_products: Rows::new(columns, columns),
            predictions: zeros(columns),
            innovations: zeros(columns),
            spread: zeros(m),
            gain: zeros(m),
            variance: 0.0,
            diffuse_variance: 0.0,
            work: zeros(m),
            mean_scratch: transition.scratch(columns),
            covariance_scratch: transition.scratch(m),
            transition,
        }
    }

    /// The filter that goes on from these moments, with no period in its likelihood yet.
    pub(crate) fn resume(model: &StateSpace, moments: &Moments) -> Self {
        let mut filter = Self { diffuse: None, ..Self::new(model, moments.mean.ncols()) };
        let pairs =
            [(&mut filter.mean, &moments.mean), (&mut filter.covariance, &moments.covariance)];
        for (rows, matrix) in pairs {
            for i in 0..matrix.nrows() {
                (0..matrix.ncols()).for_each(|j| *rows.get_mut(i, j) = matrix[(i, j)]);
            }
        }
        filter
    }

    /// What [`Self::resume`] needs. The filter must no longer be diffuse.
    pub(crate) fn moments(&self) -> Moments {
        let m = self.covariance.count();
        Moments {
            mean: DMatrix::from_fn(m, self.columns, |i, j| self.mean.get(i, j)),
            covariance: DMatrix::from_fn(m, m, |i, j| self.covariance.get(i, j)),
        }
    }

    /// Sets the mean of one state in the coming period, for one column of the data.
    #[cfg(test)]
    pub(crate) fn set_mean(&mut self, state: usize, column: usize, value: f64) {
        *self.mean.get_mut(state, column) = value;
    }

    /// Takes in the next periods. After an error the filter is of no further use.
    pub(crate) fn run(&mut self, data: Data<'_>) -> Result<(), Breakdown> {
        self.run_with(data, &mut |_| {})
    }

    /// As [`Self::run`], and shows each period to `visit`.
    pub(crate) fn run_with(
        &mut self,
        data: Data<'_>,
        visit: &mut dyn FnMut(Step<'_>),
    ) -> Result<(), Breakdown> {
        run_periods(self, &data, visit)
    }

    /// The number of regular periods.
    pub(crate) fn nobs(&self) -> usize {
        self.nobs
    }

    /// Σ ln F.
    pub(crate) fn log_determinant(&self) -> f64 {
        self.determinant.ln()
    }

    /// Σ v(i)·v(j) / F, for the innovations of columns i and j.
    pub(crate) fn cross_product(&self, i: usize, j: usize) -> f64 {
        self.cross_products.get(i.min(j), i.max(j))
    }

    /// The Gaussian log-likelihood of column 0.
    pub(crate) fn log_likelihood(&self) -> f64 {
        -0.5 * (self.nobs as f64 * TAU.ln() + self.log_determinant() + self.cross_product(0, 0))
    }

    /// Whether some direction of the state still has an infinite variance.
    pub(crate) fn is_diffuse(&self) -> bool {
        self.diffuse.is_some()
    }

    /// Predicts the next periods, or returns `None` while the start is diffuse.
    pub(crate) fn forecast(&self, horizon: usize, loadings: &[f64]) -> Option<Prediction> {
        if self.is_diffuse() {
            return None;
        }
        let mut means = vec![Vec::new(); self.columns];
        let mut variances = Vec::with_capacity(horizon);
        let data = Data { series: &vec![f64::NAN; horizon], regressors: &[], loadings };
        let mut keep = |step: Step<'_>| {
            means.iter_mut().zip(step.predictions).for_each(|(means, &mean)| means.push(mean));
            variances.push(step.variance.max(0.0));
        };
        self.clone().run_with(data, &mut keep).ok()?;
        Some(Prediction { means, variances })
    }

    /// Conditions the state on period `t`.
    #[inline(always)]
    pub(super) fn update(&mut self, data: &Data<'_>, t: usize) -> Result<StepKind, Breakdown> {
        self.loading.move_to(data, t);
        let z = self.loading.entries();
        self.mean.combine(z, &mut self.predictions);
        self.covariance.combine(z, &mut self.spread);
        self.variance = sparse_inner(z, self.spread.as_flattened()) + self.observation_noise;

        let y = data.series[t];
        if y.is_nan() {
            self.innovations.fill(Lane::default());
            return Ok(StepKind::Missing);
        }
        let predictions = self.predictions.as_flattened();
        let innovations = self.innovations.as_flattened_mut();
        innovations[0] = y - predictions[0];
        for c in 1..self.columns {
            innovations[c] = data.regressors[(c - 1) * data.series.len() + t] - predictions[c];
        }

        if let Some(variance) = self.diffuse.as_mut().and_then(|d| d.absorb(z, &mut self.gain)) {
            self.update_diffuse(variance);
            return Ok(StepKind::Diffuse);
        }
        if !(self.variance >= f64::MIN_POSITIVE && self.variance.is_finite()) {
            return Err(Breakdown { index: t });
        }
        let precision = self.variance.recip();
        set_scaled(&mut self.gain, precision, &self.spread);
        self.mean.add_outer(1.0, &self.gain, &self.innovations);
        // The same vector on both sides keeps the covariance symmetric to the bit.
        set_scaled(&mut self.work, precision.sqrt(), &self.spread);
        self.covariance.add_outer(-1.0, &self.work, &self.work);

        self.nobs += 1;
        self.cross_products.add_outer(precision, &self.innovations, &self.innovations);
        self.determinant.multiply(self.variance);
        Ok(StepKind::Regular)
    }

    /// P ← P − K·g′ − g·K′ with g = P·z − ½ F·K, the limit of the update as κ grows.
    fn update_diffuse(&mut self, diffuse_variance: f64) {
        self.diffuse_variance = diffuse_variance;
        self.diffuse.take_if(|diffuse| diffuse.rank == 0);
        self.mean.add_outer(1.0, &self.gain, &self.innovations);
        self.work.copy_from_slice(&self.spread);
        add_scaled(&mut self.work, -0.5 * self.variance, &self.gain);
        let (gain, g) = (self.gain.as_flattened(), self.work.as_flattened());
        for i in 0..self.covariance.count() {
            let row = self.covariance.row_mut(i).as_flattened_mut();
            for (p, (gain_j, g_j)) in row.iter_mut().zip(gain.iter().zip(g)) {
                *p -= gain[i] * g_j + g[i] * gain_j;
            }
        }
    }

    /// Moves the state on by one period.
    #[inline(always)]
    pub(super) fn advance(&mut self) {
        self.transition.multiply(&mut self.mean, &mut self.mean_scratch);
        self.transition.sandwich(&mut self.covariance, &mut self.covariance_scratch);
        for &(i, j, value) in &self.state_noise {
            *self.covariance.get_mut(i, j) += value;
        }
        if let Some(diffuse) = &mut self.diffuse {
            diffuse.advance(&self.transition, &mut self.covariance);
        }
    }
}

vectorized! {
    fn run_periods(
        filter: &mut Filter,
        data: &Data<'_>,
        visit: &mut dyn FnMut(Step<'_>),
    ) -> Result<(), Breakdown> {
        for t in 0..data.series.len() {
            let kind = filter.update(data, t)?;
            visit(Step {
                kind,
                predictions: &filter.predictions.as_flattened()[..filter.columns],
                innovations: &filter.innovations.as_flattened()[..filter.columns],
                variance: filter.variance,
            });
            filter.advance();
        }
        Ok(())
    }
}
