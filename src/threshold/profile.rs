//! The search for the slope and the thresholds of a smooth transition.
//!
//! Given those the model is linear, so the search runs over two or three coordinates only: ln γ and
//! the thresholds, for a driver of unit variance. A grid that is finer where the transition is
//! steeper finds the valleys, and Newton's method descends each.

use nalgebra::DMatrix;

use super::transition::{Curve, Transition};
use crate::numeric::optimize::{Bounds, Curvature, Minimum, Stopping, newton};
use crate::numeric::simd::vectorized;
use crate::numeric::{cholesky::Cholesky, derivative, vector};

/// The ratio of each slope of the grid to the one before.
const SLOPE_RATIO: f64 = 1.8;
/// The valleys that are descended, besides the lowest at each slope.
const FURTHER_VALLEYS: usize = 6;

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
}

impl<'a> Profile<'a> {
    pub(super) fn new(
        transition: Transition,
        basis: &'a DMatrix<f64>,
        residuals: &'a [f64],
        driver: &'a [f64],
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
        }
    }

    fn curve(&self, x: &[f64]) -> Curve {
        self.transition.curve(x[0].exp(), &x[1..])
    }

    fn value(&self, sum_of_squares: f64) -> f64 {
        0.5 * self.driver.len() as f64 * (sum_of_squares / self.total).max(1e-30).ln()
    }

    /// The coefficients of W, and the sum of squares that it explains beyond Q.
    fn regress(&mut self, x: &[f64]) -> Option<(Vec<f64>, f64)> {
        let (n, m) = (self.driver.len(), self.overlap.nrows());
        fill_weights(self.curve(x), self.driver, &mut self.weights);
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
        // The subtraction leaves errors near 1e-16, so smaller pivots than these mean nothing.
        let factor =
            Cholesky::new(&gram).filter(|factor| (0..m).all(|j| factor.lower()[(j, j)] > 1e-6))?;
        let mut coefficients: Vec<f64> =
            (0..m).map(|j| vector::dot(product(j), self.residuals)).collect();
        factor.forward(&mut coefficients);
        let explained = coefficients.iter().map(|c| c * c).sum();
        factor.backward(&mut coefficients);
        Some((coefficients, explained))
    }

    /// The value and the gradient. The coefficients are at their optimum, so only G moves.
    fn evaluate(&mut self, x: &[f64], gradient: &mut [f64]) -> f64 {
        gradient.fill(0.0);
        let Some((coefficients, _)) = self.regress(x) else { return f64::INFINITY };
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
    fn valleys(&mut self, log_slope: f64, low: f64, high: f64) -> Vec<(f64, Vec<f64>)> {
        let slope = log_slope.exp();
        let (density, most) = match self.transition {
            Transition::Logistic => (slope, 256),
            Transition::QuadraticLogistic => (2.0 * slope.sqrt(), 28),
            Transition::Exponential => (3.0 * slope.sqrt(), 256),
        };
        let count = ((density * (high - low)) as usize).clamp(9, most);
        let position = |i: usize| low + (high - low) * i as f64 / (count - 1) as f64;
        let is_pair = self.transition.thresholds() == 2;
        let rows = if is_pair { count } else { 1 };
        let point = |at: usize| match is_pair {
            true => vec![log_slope, position(at / count), position(at % count)],
            false => vec![log_slope, position(at)],
        };
        let mut value = |at: usize| {
            let explained =
                (!is_pair || at / count < at % count).then(|| self.regress(&point(at))).flatten();
            explained.map_or(f64::INFINITY, |(_, explained)| self.value(self.total - explained))
        };
        let values: Vec<f64> = (0..rows * count).map(&mut value).collect();
        let is_valley = |&at: &usize| {
            let around = |centre: usize, len: usize| centre.saturating_sub(1)..len.min(centre + 2);
            let mut neighbours = around(at / count, rows)
                .flat_map(|i| around(at % count, count).map(move |j| i * count + j));
            values[at].is_finite() && neighbours.all(|other| values[at] <= values[other])
        };
        let mut valleys: Vec<_> =
            (0..values.len()).filter(is_valley).map(|at| (values[at], point(at))).collect();
        valleys.sort_by(|a, b| a.0.total_cmp(&b.0));
        valleys
    }

    /// The lowest minimum within `bounds`, unless the regimes are collinear everywhere.
    pub(super) fn minimize(&mut self, bounds: &Bounds) -> Option<Minimum> {
        let range = bounds.upper[0] - bounds.lower[0];
        let steps = (range / SLOPE_RATIO.ln()).ceil().max(1.0);
        let (mut starts, mut further) = (Vec::new(), Vec::new());
        for step in 0..=steps as usize {
            let log_slope = bounds.lower[0] + range * step as f64 / steps;
            let mut valleys = self.valleys(log_slope, bounds.lower[1], bounds.upper[1]).into_iter();
            starts.extend(valleys.next());
            further.extend(valleys);
        }
        further.sort_by(|a, b| a.0.total_cmp(&b.0));
        starts.extend(further.into_iter().take(FURTHER_VALLEYS));
        starts.sort_by(|a, b| a.0.total_cmp(&b.0));
        // The grid misses the floor of a valley by more where the valleys are deep.
        let cutoff = 0.9 * starts.first()?.0 + 3.0;

        let stopping =
            Stopping { tolerance: 1e-10 + 1e-14 * self.driver.len() as f64, max_iterations: 200 };
        let mut objective =
            |x: &[f64], gradient: &mut [f64], hessian: Option<&mut DMatrix<f64>>| {
                if let Some(hessian) = hessian {
                    let slopes = derivative::jacobian(
                        &mut |x, gradient| _ = self.evaluate(x, gradient),
                        x,
                        x.len(),
                    );
                    *hessian = 0.5 * (slopes.transpose() + slopes);
                }
                self.evaluate(x, gradient)
            };
        let hopeful = starts.iter().filter(|(value, _)| *value <= cutoff);
        let minima = hopeful.filter_map(|(_, start)| {
            newton(&mut objective, start, bounds, Curvature::Always, stopping).ok()
        });
        minima.reduce(|best, next| if next.value < best.value - 1e-8 { next } else { best })
    }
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
            let mut profile = Profile::new(transition, &basis, &residuals, &driver);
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
