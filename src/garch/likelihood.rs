//! The likelihood of any model of the family, with each period's exact score.

use nalgebra::DMatrix;

use super::options::Volatility;
use super::sample::{Sample, Start};
use crate::inference::innovations::{Density, Innovations};
use crate::numeric::dual::{Dual, Real};
use crate::numeric::lanes::LANES;
use crate::numeric::least_squares::column;
use crate::numeric::simd::vectorized;
use crate::numeric::{fft, vector};

/// One period's residual and conditional variance.
#[derive(Debug, Clone, Copy)]
struct Step {
    error: Dual,
    variance: Dual,
}

/// The likelihood of one sample, with the memory that its evaluations share.
#[derive(Debug)]
pub(super) struct Likelihood<'a> {
    sample: Sample<'a>,
    start: Start,
    variances: Vec<f64>,
    /// A row for each period and a column for each parameter, the distribution's last.
    scores: DMatrix<f64>,
}

impl<'a> Likelihood<'a> {
    pub fn new(sample: Sample<'a>, start: Start, parameters: usize) -> Self {
        let periods = sample.periods().len();
        let scores = DMatrix::zeros(periods, parameters);
        Self { sample, start, variances: vec![0.0; periods], scores }
    }

    /// The log-likelihood, which is not finite outside the domain. Leaves the scores behind.
    pub fn evaluate(&mut self, theta: &[f64], innovations: Innovations) -> f64 {
        let density = innovations.density();
        let mut log_density = 0.0;
        for first in (0..theta.len()).step_by(LANES) {
            log_density = score_pass(self, &Dual::variables(theta, first), first, &density);
        }
        log_density - 0.5 * vector::sum_ln(&self.variances)
    }

    pub fn scores(&self) -> &DMatrix<f64> {
        &self.scores
    }

    /// The derivatives of each period's standardized residual, a column for each parameter.
    pub fn standardized_slopes(&self, theta: &[f64]) -> DMatrix<f64> {
        let mut slopes = DMatrix::zeros(self.variances.len(), theta.len());
        for first in (0..theta.len()).step_by(LANES) {
            walk(&self.sample, self.start, &Dual::variables(theta, first), |t, step| {
                let z = step.error * step.variance.sqrt().recip();
                (first..theta.len()).zip(z.slope.0).for_each(|(j, slope)| slopes[(t, j)] = slope);
            });
        }
        slopes
    }
}

/// X′X for a tall matrix X.
pub(crate) fn outer_product(scores: &DMatrix<f64>) -> DMatrix<f64> {
    let k = scores.ncols();
    let mut product = DMatrix::zeros(k, k);
    for j in 0..k {
        for i in j..k {
            product[(i, j)] = vector::dot(column(scores, i), column(scores, j));
        }
    }
    product.fill_upper_triangle_with_lower_triangle();
    product
}

/// Runs both equations through the sample and shows each period to `visit`.
#[inline(always)]
fn walk(sample: &Sample<'_>, start: Start, theta: &[Dual], mut visit: impl FnMut(usize, Step)) {
    let layout = sample.layout;
    let (mut mean, mut variance) = sample.equations(theta, start);
    // Where the residuals do not depend on the variances, FIGARCH's long sum is a convolution.
    let convolved =
        (layout.volatility == Volatility::Figarch && layout.in_mean.is_none()).then(|| {
            let squares: Vec<Dual> = sample.residuals(theta).map(|e| e * e).collect();
            lagged_sums(variance.arch_weights(), &squares)
        });
    for (index, t) in sample.periods().enumerate() {
        let row = sample.regressors.row(t);
        let in_variance = &row[layout.regressors..];
        let period = variance.period_of_level(match &convolved {
            Some(sums) => variance.known_level(index, in_variance) + sums[index],
            None => variance.known_level(0, in_variance),
        });
        let error = Dual::constant(sample.y[t]) - mean.predict(period.variance, row);
        mean.advance(sample.y[t], error);
        if convolved.is_none() {
            variance.advance(period, error);
        }
        visit(index, Step { error, variance: period.variance });
    }
}

/// Σᵢ `weights[i]` · `x[t − 1 − i]` for each t, by the product rule on each derivative in use.
fn lagged_sums(weights: &[Dual], x: &[Dual]) -> Vec<Dual> {
    let values = |series: &[Dual]| series.iter().map(|x| x.value).collect::<Vec<_>>();
    let (weight_values, x_values) = (values(weights), values(x));
    let mut sums = vec![Dual::constant(0.0); x.len()];
    for (sum, value) in sums[1..].iter_mut().zip(fft::convolve(&weight_values, &x_values, x.len()))
    {
        sum.value = value;
    }
    for lane in 0..LANES {
        for (moving, still) in [(weights, &x_values), (x, &weight_values)] {
            let slopes: Vec<f64> = moving.iter().map(|x| x.slope.0[lane]).collect();
            if slopes.iter().any(|&slope| slope != 0.0) {
                for (sum, slope) in sums[1..].iter_mut().zip(fft::convolve(&slopes, still, x.len()))
                {
                    sum.slope.0[lane] += slope;
                }
            }
        }
    }
    sums
}

vectorized! {
    /// Fills the variances, and the scores of the parameters from `first` on that `theta` carries
    /// derivatives for. Returns Σ ln f(z).
    fn score_pass(likelihood: &mut Likelihood<'_>, theta: &[Dual], first: usize, density: &Density) -> f64 {
        let Likelihood { sample, start, variances, scores } = likelihood;
        let periods = variances.len();
        let (equations, shape) = scores.as_mut_slice().split_at_mut(theta.len() * periods);
        let (count, shapes) = ((theta.len() - first).min(LANES), shape.len() / periods);
        let columns = &mut equations[first * periods..];
        // Short partial sums keep the rounding error of a long sample below an optimiser's steps.
        let (mut total, mut partial) = (0.0, 0.0);
        walk(sample, *start, theta, #[inline(always)] |t, Step { error, variance }| {
            let precision = 1.0 / variance.value;
            let per_unit = precision.sqrt();
            let z = error.value * per_unit;
            let score = density.score(z);
            let slope = error.slope * (score.z * per_unit)
                - variance.slope * (0.5 * precision * (1.0 + z * score.z));
            for lane in 0..count {
                columns[lane * periods + t] = slope.0[lane];
            }
            for i in 0..shapes {
                shape[i * periods + t] = score.shape[i];
            }
            variances[t] = variance.value;
            partial += score.value;
            if t % 256 == 255 {
                total += std::mem::take(&mut partial);
            }
        });
        total + partial
    }
}
