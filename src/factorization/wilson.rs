//! Spectra on a grid of frequencies, by Wilson's (1972) Newton iteration.
//!
//! Each step replaces ψ by ψ [ψ⁻¹ f ψ⁻* + I]₊, where [·]₊ keeps the positive lags and half of lag 0.

use nalgebra::{Complex, DMatrix};

use crate::numeric::batch::{Batch, WIDTH};
use crate::numeric::{fft, vector};
use crate::{Error, Result};

/// A matrix function at the frequencies 0, π/M … π.
#[derive(Debug, Clone)]
pub(super) struct Grid {
    size: usize,
    points: usize,
    batches: Vec<Batch>,
}

impl Grid {
    /// From the values of each element at all the frequencies.
    pub(super) fn from_elements(
        size: usize,
        points: usize,
        element: &dyn Fn(usize, usize) -> Vec<Complex<f64>>,
    ) -> Self {
        let mut batches = vec![Batch::zeros(size, size); points.div_ceil(WIDTH)];
        for place in (0..size * size).map(|index| (index / size, index % size)) {
            let values = element(place.0, place.1);
            for point in 0..batches.len() * WIDTH {
                batches[point / WIDTH][place].set(point % WIDTH, values[point.min(points - 1)]);
            }
        }
        Self { size, points, batches }
    }

    fn element(&self, i: usize, j: usize) -> Vec<Complex<f64>> {
        let value = |point: usize| self.batches[point / WIDTH][(i, j)].get(point % WIDTH);
        (0..self.points).map(value).collect()
    }

    /// The number of frequencies round the whole circle.
    fn period(&self) -> usize {
        2 * (self.points - 1)
    }

    /// The Fourier coefficients of an element. The second half belongs to negative lags.
    fn lags(&self, i: usize, j: usize) -> Vec<f64> {
        fft::inverse(self.element(i, j), self.period())
    }

    fn zip(&self, other: &Self, combine: &dyn Fn(&Batch, &Batch) -> Batch) -> Self {
        let batches = self.batches.iter().zip(&other.batches).map(|(a, b)| combine(a, b)).collect();
        Self { batches, ..*self }
    }

    /// The largest modulus of an element, or infinity.
    fn largest(&self) -> f64 {
        let values =
            (0..self.size * self.size).flat_map(|e| self.element(e / self.size, e % self.size));
        let squared = values.map(|x| if x.is_finite() { x.norm_sqr() } else { f64::INFINITY });
        squared.fold(0.0, f64::max).sqrt()
    }

    /// The Fourier coefficients of the logarithm of the determinant, at lags 0 … M − 1.
    pub(super) fn cepstrum(&self) -> Result<Vec<f64>> {
        let values = self.batches.iter().flat_map(|batch| batch.clone().ln_det());
        let values: Vec<Complex<f64>> = values.take(self.points).map(Complex::from).collect();
        if let Some(index) = values.iter().position(|x| !x.is_finite()) {
            return Err(Error::not_positive_definite(format!("the spectrum at index {index}")));
        }
        let mut cepstrum = fft::inverse(values, self.period());
        cepstrum.truncate(self.points - 1);
        Ok(cepstrum)
    }

    /// The largest gap between this spectrum and that of the factor Γ₀, Γ₁ …
    pub(super) fn misfit(&self, factor: &[DMatrix<f64>]) -> f64 {
        let transfer = Self::from_elements(self.size, self.points, &|i, j| {
            fft::forward(&factor.iter().map(|lag| lag[(i, j)]).collect::<Vec<_>>(), self.period())
        });
        transfer.zip(self, &|psi, f| psi.times(&psi.adjoint()).minus(f)).largest()
    }

    /// Γ₀ … Γ_(M−1) for a positive definite spectrum whose variances are of order 1.
    pub(super) fn factorize(&self) -> Vec<DMatrix<f64>> {
        let (size, half) = (self.size, self.points - 1);
        let mut psi = self.zip(self, &|_, _| Batch::identity(size));
        let mut last = f64::INFINITY;
        for _ in 0..100 {
            let gap = psi.zip(self, &|psi, f| {
                psi.solve(&psi.solve(f).adjoint()).minus(&Batch::identity(size))
            });
            let error = gap.largest();
            if !error.is_finite() || error < 1e-15 || (last < 1e-6 && error > 0.5 * last) {
                break;
            }
            last = error;
            let causal = Self::from_elements(size, self.points, &|i, j| {
                let mut lags = gap.lags(i, j);
                lags[0] *= 0.5;
                lags[half] *= 0.5;
                fft::forward(&lags[..=half], self.period())
            });
            psi = psi.zip(&causal, &|psi, step| psi.times(&step.clone().plus_identity()));
        }
        let lags: Vec<Vec<f64>> = (0..size * size).map(|e| psi.lags(e % size, e / size)).collect();
        (0..half).map(|k| DMatrix::from_iterator(size, size, lags.iter().map(|x| x[k]))).collect()
    }
}

/// Drops the last lags of a factor of order 1 while they are rounding error.
pub(super) fn trim(mut factor: Vec<DMatrix<f64>>) -> Vec<DMatrix<f64>> {
    let last = factor.iter().rposition(|lag| vector::max_abs(lag.as_slice()) > 1e-14);
    factor.truncate(last.unwrap_or(0) + 1);
    factor
}
