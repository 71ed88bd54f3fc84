//! The likelihood of any model of the family, with each period's exact score.

use nalgebra::DMatrix;

use super::sample::{Sample, Start};
use crate::inference::innovations::{Density, Innovations};
use crate::numeric::dual::{Dual, Real};
use crate::numeric::lanes::{LANES, Lanes};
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
    sums: Vec<Dual>,
    /// A row for each period and a column for each parameter, the distribution's last.
    scores: DMatrix<f64>,
}

impl<'a> Likelihood<'a> {
    pub(super) fn new(sample: Sample<'a>, start: Start, parameters: usize) -> Self {
        let periods = sample.periods().len();
        let scores = DMatrix::zeros(periods, parameters);
        Self { sample, start, variances: vec![0.0; periods], sums: Vec::new(), scores }
    }

    /// The log-likelihood, which is not finite outside the domain. Leaves the scores behind.
    pub(super) fn evaluate(&mut self, theta: &[f64], innovations: Innovations) -> f64 {
        let density = innovations.density();
        let mut log_density = 0.0;
        for first in (0..theta.len()).step_by(LANES) {
            log_density = score_pass(self, &Dual::variables(theta, first), first, &density);
        }
        log_density - 0.5 * vector::sum_ln(&self.variances)
    }

    pub(super) fn scores(&self) -> &DMatrix<f64> {
        &self.scores
    }

    pub(super) fn scores_mut(&mut self) -> &mut DMatrix<f64> {
        &mut self.scores
    }

    /// The derivatives of each period's standardized residual, a column for each parameter.
    pub(super) fn standardized_slopes(&self, theta: &[f64]) -> DMatrix<f64> {
        let mut slopes = DMatrix::zeros(self.variances.len(), theta.len());
        for first in (0..theta.len()).step_by(LANES) {
            walk(
                &self.sample,
                self.start,
                &Dual::variables(theta, first),
                &mut Vec::new(),
                |t, step| {
                    let z = step.error * step.variance.sqrt().recip();
                    (first..theta.len())
                        .zip(z.slope.0)
                        .for_each(|(j, slope)| slopes[(t, j)] = slope);
                },
            );
        }
        slopes
    }
}

/// Runs both equations through the sample and shows each period to `visit`. `sums` is work space.
#[inline(always)]
fn walk(
    sample: &Sample<'_>,
    start: Start,
    theta: &[Dual],
    sums: &mut Vec<Dual>,
    mut visit: impl FnMut(usize, Step),
) {
    let layout = sample.layout;
    let (mut mean, mut variance) = sample.equations(theta, start);
    // Where the residuals do not depend on the variances, FIGARCH's long sum is a convolution.
    let convolved = layout.truncation > 0 && layout.in_mean.is_none();
    if convolved {
        sums.clear();
        sums.extend(sample.residuals(theta).map(|e| e * e));
        sum_lags(variance.arch_weights(), sums);
    }
    for (index, t) in sample.periods().enumerate() {
        let row = sample.regressors.row(t);
        let in_variance = &row[layout.regressors..];
        let period = variance.period_of_level(if convolved {
            variance.known_level(index, in_variance) + sums[index]
        } else {
            variance.known_level(0, in_variance)
        });
        let error = Dual::constant(sample.y[t]) - mean.predict(period.variance, row);
        mean.advance(sample.y[t], error);
        if !convolved {
            variance.advance(period, error);
        }
        visit(index, Step { error, variance: period.variance });
    }
}

/// Replaces `x[t]` by Σᵢ `weights[i]` · `x[t − 1 − i]`, with the product rule for each derivative.
fn sum_lags(weights: &[Dual], x: &mut [Dual]) {
    let weights = &weights[..weights.len().min(x.len())];
    let len = fft::fast_len(weights.len() + x.len());
    let transform = |series: &[Dual], part: &dyn Fn(&Dual) -> f64| {
        fft::forward(&series.iter().map(part).collect::<Vec<_>>(), len)
    };
    let (of_weights, of_x) = (transform(weights, &|x| x.value), transform(x, &|x| x.value));
    let in_use =
        |series: &[Dual]| series.iter().fold(Lanes::ZERO, |sum, x| sum + x.slope.map(f64::abs));
    let (in_weights, in_x) = (in_use(weights), in_use(x));
    for lane in 0..LANES {
        // A parameter belongs to one equation, so it moves the weights or the errors but not both.
        let (moving, still) = match (in_weights.0[lane], in_x.0[lane]) {
            (0.0, 0.0) => continue,
            (0.0, _) => (&*x, &of_weights),
            _ => (weights, &of_x),
        };
        let product =
            transform(moving, &|x| x.slope.0[lane]).iter().zip(still).map(|(a, b)| a * b).collect();
        x[1..]
            .iter_mut()
            .zip(fft::inverse(product, len))
            .for_each(|(x, sum)| x.slope.0[lane] = sum);
    }
    let product = of_weights.iter().zip(&of_x).map(|(a, b)| a * b).collect();
    x[1..].iter_mut().zip(fft::inverse(product, len)).for_each(|(x, sum)| x.value = sum);
    x[0] = Dual::constant(0.0);
}

vectorized! {
    /// Fills the variances, and the scores of the parameters from `first` on that `theta` carries
    /// derivatives for. Returns Σ ln f(z).
    fn score_pass(likelihood: &mut Likelihood<'_>, theta: &[Dual], first: usize, density: &Density) -> f64 {
        let Likelihood { sample, start, variances, sums, scores } = likelihood;
        let periods = variances.len();
        let (equations, shape) = scores.as_mut_slice().split_at_mut(theta.len() * periods);
        let (count, shapes) = ((theta.len() - first).min(LANES), shape.len() / periods);
        let columns = &mut equations[first * periods..];
        // Short partial sums keep the rounding error of a long sample below an optimiser's steps.
        let (mut total, mut partial) = (0.0, 0.0);
        walk(sample, *start, theta, sums, #[inline(always)] |t, Step { error, variance }| {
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
