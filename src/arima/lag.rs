//! Lag polynomials, and the filters that they define. Each is in rising powers and starts with 1.

use std::array::from_fn;

use nalgebra::Complex;

use crate::Result;
use crate::numeric::polynomial::{integrate, terms};
use crate::numeric::simd::{mul_add, vectorized};
use crate::numeric::{levinson, polynomial};

/// 1 + `sign` · Σ cⱼBʲ.
pub(super) fn monic(coefficients: &[f64], sign: f64) -> Vec<f64> {
    std::iter::once(1.0).chain(coefficients.iter().map(|c| sign * c)).collect()
}

/// p(Bˢ) as a polynomial in B.
pub(super) fn spread(polynomial: &[f64], step: usize) -> Vec<f64> {
    let mut full = vec![0.0; (polynomial.len() - 1) * step + 1];
    full.iter_mut().step_by(step).zip(polynomial).for_each(|(slot, &c)| *slot = c);
    full
}

/// The polynomial whose inverse roots are `factor` times those of this one.
pub(super) fn damped(polynomial: &[f64], factor: f64) -> Vec<f64> {
    let powers = std::iter::successors(Some(1.0), |power| Some(power * factor));
    polynomial.iter().zip(powers).map(|(c, power)| c * power).collect()
}

/// The partial autocorrelations of the autoregression with this polynomial, if it is stationary.
pub(super) fn partials(polynomial: &[f64]) -> Option<Vec<f64>> {
    levinson::to_partials(&polynomial[1..].iter().map(|c| -c).collect::<Vec<_>>())
}

/// Whether every inverse root has a modulus below `radius`. It finds no roots.
pub(super) fn is_within(polynomial: &[f64], radius: f64) -> bool {
    partials(&damped(polynomial, radius.recip())).is_some()
}

/// Draws the inverse roots in, by small steps, until they lie within `radius`.
pub(super) fn confined(polynomial: &[f64], radius: f64) -> Vec<f64> {
    let factors = (0..200).map(|round| radius.powi(round * round));
    let mut candidates = factors.map(|factor| damped(polynomial, factor));
    candidates
        .find(|candidate| is_within(candidate, radius))
        .unwrap_or_else(|| monic(&vec![0.0; polynomial.len() - 1], 1.0))
}

/// Moves each inverse root z to `place(z)`, which must keep conjugate pairs together.
pub(super) fn with_roots(
    polynomial: &[f64],
    place: &dyn Fn(Complex<f64>) -> Complex<f64>,
) -> Result<Vec<f64>> {
    let mut product = vec![Complex::default(); polynomial.len()];
    product[0] = Complex::from(1.0);
    for root in polynomial::inverse_roots(polynomial)?.into_iter().map(place) {
        for j in (1..product.len()).rev() {
            let lower = product[j - 1];
            product[j] -= root * lower;
        }
    }
    Ok(product.iter().map(|c| c.re).collect())
}

vectorized! {
    /// Fills `output` with the last values of p(B)x, taking x as 0 before its start.
    pub(super) fn multiply(polynomial: &[f64], x: &[f64], output: &mut [f64]) {
        const WIDTH: usize = 4 * BLOCK;
        let (terms, first) = (terms(polynomial), x.len() - output.len());
        let ragged = (polynomial.len() - 1).saturating_sub(first).min(output.len());
        let start = ragged + (output.len() - ragged) % WIDTH;
        let (head, body) = output.split_at_mut(start);
        for (t, slot) in (first..).zip(head) {
            let known = terms.iter().filter(|&&(lag, _)| lag <= t);
            *slot = known.fold(x[t], |sum, &(lag, c)| mul_add::<FMA>(c, x[t - lag], sum));
        }
        for (t, block) in (first + start..).step_by(WIDTH).zip(body.as_chunks_mut::<WIDTH>().0) {
            let mut sum = [0.0; WIDTH];
            sum.copy_from_slice(&x[t..t + WIDTH]);
            for &(lag, c) in &terms {
                let lagged = &x[t - lag..][..WIDTH];
                for k in 0..WIDTH {
                    sum[k] = mul_add::<FMA>(c, lagged[k], sum[k]);
                }
            }
            *block = sum;
        }
    }
}

const BLOCK: usize = 8;

vectorized! {
    /// As [`integrate`] from index 0, but several times faster on a long series.
    ///
    /// A recursion waits for its own last result at every step. Here each block of eight results is
    /// a linear function of the block's inputs and of the results before it, so it waits once a block.
    pub(super) fn divide(polynomial: &[f64], x: &mut [f64]) {
        let degree = polynomial.len() - 1;
        if degree == 0 || x.len() < degree + 16 * BLOCK {
            return integrate(polynomial, x, 0);
        }
        let response = polynomial::divide(&[1.0], polynomial, BLOCK);
        let inputs: [[f64; BLOCK]; BLOCK] =
            from_fn(|i| from_fn(|k| if k < i { 0.0 } else { response[k - i] }));
        let mut earlier = Vec::new();
        for lag in (1..=degree).rev() {
            let mut effect = [0.0; BLOCK];
            for (&c, column) in polynomial[lag..].iter().zip(&inputs) {
                effect = from_fn(|k| effect[k] - c * column[k]);
            }
            if effect != [0.0; BLOCK] {
                earlier.push((lag, effect));
            }
        }

        integrate(polynomial, &mut x[..degree], 0);
        let mut t = degree;
        while let Some((done, rest)) = x.split_at_mut_checked(t)
            && let Some(block) = rest.first_chunk_mut::<BLOCK>()
        {
            let mut sum = [0.0; BLOCK];
            for (column, &input) in inputs.iter().zip(&*block) {
                sum = from_fn(|k| mul_add::<FMA>(column[k], input, sum[k]));
            }
            for (lag, effect) in &earlier {
                let result = done[t - lag];
                sum = from_fn(|k| mul_add::<FMA>(effect[k], result, sum[k]));
            }
            *block = sum;
            t += BLOCK;
        }
        integrate(polynomial, x, t);
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;
    use crate::numeric::{random::Random, simd};

    #[test]
    fn division_by_blocks_undoes_multiplication_on_every_path() {
        let seasonal = polynomial::multiply(&[1.0, -0.4], &spread(&[1.0, -0.9], 12));
        let x = Random::new(1).normals(403);
        for p in [&[1.0, 0.99][..], &[1.0, -1.2, 0.5, 0.1], &seasonal] {
            let mut fast = x.clone();
            multiply(p, &x, &mut fast);
            let mut portable = fast.clone();
            divide(p, &mut fast);
            simd::portable(|| divide(p, &mut portable));
            assert_relative_eq!(&fast[..], &x[..], epsilon = 1e-12);
            assert_relative_eq!(&portable[..], &x[..], epsilon = 1e-12);
        }
    }
}
