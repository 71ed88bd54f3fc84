//! The search for the slope and the thresholds of a smooth transition.
//!
//! Given those the model is linear, so the search runs over two or three coordinates only: ln γ and
//! the thresholds, for a driver of unit variance. A grid that is finer where the transition is
//! steeper finds the valleys, and Newton's method descends each.

use nalgebra::DMatrix;

use super::restricted::{Blend, Restricted};
use super::transition::{Curve, Transition};
use crate::Result;
use crate::numeric::optimize::{Bounds, Curvature, Minimum, Multistart, Stopping, newton};
use crate::numeric::simd::vectorized;
use crate::numeric::{cholesky::Cholesky, derivative, vector};

/// The ratio of each slope of the grid to the one before.
const SLOPE_RATIO: f64 = 1.8;
/// The valleys that are descended, besides the lowest at each slope.
const FURTHER_VALLEYS: usize = 6;
/// The grid misses the floor of a valley, and by more where valleys are deep. So one is descended
/// if it trails the lowest by at most this share of that one's depth, plus a margin in log-likelihood.
const HOPEFUL_SHARE: f64 = 0.1;
const HOPEFUL_MARGIN: f64 = 3.0;
/// The fewest thresholds of the grid at one slope, and the most: alone, and of each of a pair.
const FEWEST_POINTS: usize = 9;
const MOST_POINTS: usize = 256;
const MOST_PAIRED_POINTS: usize = 28;
/// Subtracting Q′W's part from W′W leaves errors near 1e-16, so smaller pivots mean nothing.
const SMALLEST_PIVOT: f64 = 1e-6;
/// The share of the linear model's sum of squares that stands for an exact fit, whose logarithm
/// would not be finite.
const EXACT_FIT: f64 = 1e-30;
/// The step of the differences for the Hessian.
const STEP: f64 = 1e-6;

vectorized! {
    fn fill_weights(curve: Curve, driver: &[f64], weights: &mut [f64]) {
        // One loop for each kind, so that none has a branch inside.
        #[inline(always)]
        fn fill<const FMA: bool>(curve: Curve, driver: &[f64], weights: &mut [f64]) {
            for (weight, s) in weights.iter_mut().zip(driver) {
                *weight = curve.weight::<FMA>(*s);
            }
        }
        match curve.transition {
            transition @ Transition::Logistic => fill::<FMA>(Curve { transition, ..curve }, driver, weights),
            transition @ Transition::QuadraticLogistic => fill::<FMA>(Curve { transition, ..curve }, driver, weights),
            transition @ Transition::Exponential => fill::<FMA>(Curve { transition, ..curve }, driver, weights),
        }
    }
}

vectorized! {
    /// Each column of `basis` times the weights less `centre`.
    fn fill_products(basis: &[f64], weights: &[f64], centre: f64, products: &mut [f64]) {
        for (basis, products) in basis.chunks_exact(weights.len()).zip(products.chunks_exact_mut(weights.len())) {
            for ((product, x), weight) in products.iter_mut().zip(basis).zip(weights) {
                *product = x * (weight - centre);
            }
        }
    }
}

/// The negative log-likelihood, up to a constant, with the linear coefficients concentrated out.
pub(super) struct Profile<'a> {
    transition: Transition,
    /// An orthonormal basis Q of the regressors, column after column.
    basis: &'a [f64],
    /// The residuals of the linear autoregression, and their sum of squares.
    residuals: &'a [f64],
    total: f64,
    driver: &'a [f64],
    weights: Vec<f64>,
    /// W, the basis times the centred weights.
    products: Vec<f64>,
    /// Q′W.
    overlap: DMatrix<f64>,
    /// The regimes, if they have fixed coefficients. They then share no basis.
    restricted: Option<&'a [Restricted; 2]>,
}

impl<'a> Profile<'a> {
    pub(super) fn new(
        transition: Transition,
        basis: &'a DMatrix<f64>,
        residuals: &'a [f64],
        driver: &'a [f64],
        restricted: Option<&'a [Restricted; 2]>,
    ) -> Self {
        let (n, m) = basis.shape();
        let (weights, products, overlap) = (vec![0.0; n], vec![0.0; n * m], DMatrix::zeros(m, m));
        let total = vector::sum_squares(residuals);
        Self {
            transition,
            basis: basis.as_slice(),
            residuals,
            total,
            driver,
            weights,
            products,
            overlap,
            restricted,
        }
    }

    fn curve(&self, x: &[f64]) -> Curve {
        self.transition.curve(x[0].exp(), &x[1..])
    }

    fn value(&self, sum_of_squares: f64) -> f64 {
        0.5 * self.driver.len() as f64 * (sum_of_squares / self.total).max(EXACT_FIT).ln()
    }

    /// The coefficients of W, and the sum of squares that it explains beyond Q.
    fn regress(&mut self) -> Option<(Vec<f64>, f64)> {
        let (n, m) = (self.driver.len(), self.overlap.nrows());
        fill_products(
            self.basis,
            &self.weights,
            vector::sum(&self.weights) / n as f64,
            &mut self.products,
        );
        let product = |j: usize| &self.products[j * n..][..n];
        for (i, basis) in self.basis.chunks_exact(n).enumerate() {
            for j in 0..=i {
                self.overlap[(i, j)] = vector::dot(basis, product(j));
                self.overlap[(j, i)] = self.overlap[(i, j)];
            }
        }
        let shared = |i: usize, j: usize| {
            (0..m).map(|l| self.overlap[(l, i)] * self.overlap[(l, j)]).sum::<f64>()
        };
        let gram = DMatrix::from_fn(m, m, |i, j| {
            if j <= i { vector::dot(product(i), product(j)) - shared(i, j) } else { 0.0 }
        });
        let factor = Cholesky::new(&gram)
            .filter(|factor| (0..m).all(|j| factor.lower()[(j, j)] > SMALLEST_PIVOT))?;
        let mut coefficients: Vec<f64> =
            (0..m).map(|j| vector::dot(product(j), self.residuals)).collect();
        factor.forward(&mut coefficients);
        let explained = coefficients.iter().map(|c| c * c).sum();
        factor.backward(&mut coefficients);
        Some((coefficients, explained))
    }

    /// The value alone.
    fn height(&mut self, x: &[f64]) -> f64 {
        fill_weights(self.curve(x), self.driver, &mut self.weights);
        let sum_of_squares = match self.restricted {
            Some(regimes) => {
                Blend::new(regimes, &self.weights).map(|fit| vector::sum_squares(&fit.residuals))
            }
            None => self.regress().map(|(_, explained)| self.total - explained),
        };
        sum_of_squares.filter(|sum| sum.is_finite()).map_or(f64::INFINITY, |sum| self.value(sum))
    }

    /// The regression at `x`. Without restrictions its coefficients are those of W.
    fn blend(&mut self, x: &[f64]) -> Option<Blend> {
        fill_weights(self.curve(x), self.driver, &mut self.weights);
        if let Some(regimes) = self.restricted {
            return Blend::new(regimes, &self.weights);
        }
        let (coefficients, _) = self.regress()?;
        let n = self.driver.len();
        let (mut residuals, mut contrast) = (self.residuals.to_vec(), vec![0.0; n]);
        for (j, (basis, product)) in
            self.basis.chunks_exact(n).zip(self.products.chunks_exact(n)).enumerate()
        {
            let shared: f64 =
                coefficients.iter().enumerate().map(|(l, c)| self.overlap[(j, l)] * c).sum();
            vector::axpy(-coefficients[j], product, &mut residuals);
            vector::axpy(shared, basis, &mut residuals);
            vector::axpy(coefficients[j], basis, &mut contrast);
        }
        Some(Blend { coefficients, residuals, contrast })
    }

    /// The value and the gradient. The coefficients are at their optimum, so only G moves.
    fn evaluate(&mut self, x: &[f64], gradient: &mut [f64]) -> f64 {
        gradient.fill(0.0);
        let Some(Blend { residuals, contrast, .. }) = self.blend(x) else { return f64::INFINITY };
        let n = self.driver.len();
        let (sum_of_squares, curve) = (vector::sum_squares(&residuals), self.curve(x));
        let mut sums = [0.0; 3];
        for (((s, weight), residual), contrast) in
            self.driver.iter().zip(&self.weights).zip(&residuals).zip(&contrast)
        {
            let derivatives = curve.derivatives(*s, *weight);
            (0..3).for_each(|i| sums[i] += residual * contrast * derivatives[i]);
        }
        gradient
            .iter_mut()
            .zip(sums)
            .for_each(|(slope, sum)| *slope = -(n as f64) * sum / sum_of_squares);
        self.value(sum_of_squares)
    }

    /// The local minima of a grid of thresholds at one slope, lowest first.
    fn valleys(&mut self, log_slope: f64, bounds: &Bounds) -> Vec<Minimum> {
        // Points in each unit of the driver: about one in the width of the transition, which is
        // 1/γ for the logistic and 1/√γ for the others. A square exponent makes narrower valleys.
        let slope = log_slope.exp();
        let (density, most) = match self.transition {
            Transition::Logistic => (slope, MOST_POINTS),
            Transition::QuadraticLogistic => (2.0 * slope.sqrt(), MOST_PAIRED_POINTS),
            Transition::Exponential => (3.0 * slope.sqrt(), MOST_POINTS),
        };
        let axis = |i: usize| {
            let (low, high) = (bounds.lower[i], bounds.upper[i]);
            spaced(low, high, ((density * (high - low)) as usize).clamp(FEWEST_POINTS, most))
        };
        let is_pair = self.transition.thresholds() == 2;
        let (firsts, lasts) = (axis(1), axis(self.transition.thresholds()));
        let (rows, count) = (if is_pair { firsts.len() } else { 1 }, lasts.len());
        let point = |at: usize| match is_pair {
            true => vec![log_slope, firsts[at / count], lasts[at % count]],
            false => vec![log_slope, lasts[at]],
        };
        // Two thresholds can change places, so half of a square grid is enough.
        let is_square = rows > 1 && count > 1;
        let value = |at: usize| match is_square && at / count >= at % count {
            true => f64::INFINITY,
            false => self.height(&point(at)),
        };
        let values: Vec<f64> = (0..rows * count).map(value).collect();
        let is_valley = |&at: &usize| {
            let around = |centre: usize, len: usize| centre.saturating_sub(1)..len.min(centre + 2);
            let mut neighbours = around(at / count, rows)
                .flat_map(|i| around(at % count, count).map(move |j| i * count + j));
            values[at].is_finite() && neighbours.all(|other| values[at] <= values[other])
        };
        let valleys = (0..values.len()).filter(is_valley);
        lowest_first(valleys.map(|at| Minimum::known(point(at), values[at])).collect())
    }

    /// The points of the grid that are worth a descent, lowest first.
    pub(super) fn starts(&mut self, bounds: &Bounds) -> Vec<Vec<f64>> {
        let (low, high) = (bounds.lower[0], bounds.upper[0]);
        let (mut starts, mut further) = (Vec::new(), Vec::new());
        for log_slope in spaced(low, high, 1 + ((high - low) / SLOPE_RATIO.ln()).ceil() as usize) {
            let mut valleys = self.valleys(log_slope, bounds).into_iter();
            starts.extend(valleys.next());
            further.extend(valleys);
        }
        starts.extend(lowest_first(further).into_iter().take(FURTHER_VALLEYS));
        let starts = lowest_first(starts);
        let lowest = starts.first().map_or(0.0, |start| start.value);
        let cutoff = lowest + HOPEFUL_SHARE * lowest.abs() + HOPEFUL_MARGIN;
        starts.into_iter().filter(|start| start.value <= cutoff).map(|start| start.x).collect()
    }

    /// The lowest minimum that the starts lead to, unless the regimes are collinear at them all.
    pub(super) fn minimize(&mut self, starts: &[Vec<f64>], bounds: &Bounds) -> Result<Minimum> {
        let stopping =
            Stopping { tolerance: 1e-10 + 1e-14 * self.driver.len() as f64, max_iterations: 200 };
        let mut objective = |x: &[f64],
                             gradient: &mut [f64],
                             hessian: Option<&mut DMatrix<f64>>| {
            if let Some(hessian) = hessian {
                let mut slopes =
                    |x: &[f64], slopes: &mut [f64]| self.evaluate(x, slopes).is_finite();
                *hessian = derivative::hessian_of_gradient(&mut slopes, x, &vec![STEP; x.len()]);
            }
            self.evaluate(x, gradient)
        };
        let descend =
            |start: &Vec<f64>| newton(&mut objective, start, bounds, Curvature::Always, stopping);
        starts.iter().map(descend).collect::<Multistart>().into_best()
    }
}

/// `count` values from `low` to `high`, or one if these are equal.
fn spaced(low: f64, high: f64, count: usize) -> Vec<f64> {
    match low < high {
        true => (0..count).map(|i| low + (high - low) * i as f64 / (count - 1) as f64).collect(),
        false => vec![low],
    }
}

fn lowest_first(mut points: Vec<Minimum>) -> Vec<Minimum> {
    points.sort_by(|a, b| a.value.total_cmp(&b.value));
    points
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;
    use crate::numeric::{least_squares::Qr, random::Random, simd::portable};

    #[test]
    fn the_gradient_is_that_of_the_profile_on_every_instruction_set() {
        let mut random = Random::new(1);
        let regression = Qr::new(DMatrix::from_vec(80, 3, random.normals(240))).unwrap();
        let (basis, driver, mut residuals) =
            (regression.basis(), random.normals(80), random.normals(80));
        regression.regress(&mut residuals);
        for transition in
            [Transition::Logistic, Transition::QuadraticLogistic, Transition::Exponential]
        {
            let x = &[0.7, -0.3, 0.5][..=transition.thresholds()];
            let mut profile = Profile::new(transition, &basis, &residuals, &driver, None);
            let (mut analytic, mut unused) = (x.to_vec(), x.to_vec());
            let value = profile.evaluate(x, &mut analytic);
            let numerical = derivative::gradient(&mut |x| profile.evaluate(x, &mut unused), x);
            assert_relative_eq!(&analytic[..], &numerical[..], epsilon = 1e-7);
            assert_relative_eq!(
                portable(|| profile.evaluate(x, &mut unused)),
                value,
                epsilon = 1e-11
            );
        }
    }
}
