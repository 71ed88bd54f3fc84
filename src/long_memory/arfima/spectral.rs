//! Whittle's approximation to the ARFIMA likelihood.

use std::f64::consts::PI;

use nalgebra::DMatrix;

use super::coordinates::{Coordinates, Order};
use super::search::{self, Analytic, Search};
use super::shape::ArfimaShape;
use crate::numeric::elementary::exp_nonpositive;
use crate::numeric::optimize::{Curvature, Minimum};
use crate::numeric::simd::{mul_add, vectorized};
use crate::numeric::vector::{self, dot_inline};
use crate::{Result, Trend};

/// m ln mean(I/g) + Σ ln g over m Fourier frequencies, where g is the spectrum up to its scale.
pub(crate) struct Spectral {
    order: Order,
    nobs: usize,
    bands: Bands,
    work: Work,
}

/// Single frequencies, or bands of neighbours that count as one.
struct Bands {
    /// The sum of the periodogram over each band.
    power: Vec<f64>,
    /// The number of frequencies in each.
    counts: Vec<f64>,
    /// The derivative of ln g by d, which is −2 ln(2 sin(λ/2)).
    memory: Vec<f64>,
    /// zᵏ = exp(ikλ) for k = 1 … 2 max(p, q).
    waves: Vec<Wave>,
}

/// A complex value at each frequency.
#[derive(Clone)]
struct Wave {
    re: Vec<f64>,
    im: Vec<f64>,
}

struct Work {
    /// 1/φ(z) and 1/θ(z).
    inverses: [Wave; 2],
    /// |θ|²/|φ|².
    gains: Vec<f64>,
    /// I/g, and then its shares of the total.
    ratios: Vec<f64>,
    /// The derivatives of ln g.
    scores: Vec<Vec<f64>>,
    /// What weights them in the gradient.
    weights: Vec<f64>,
    product: Vec<f64>,
}

impl Spectral {
    /// From the periodogram of `nobs` values at j = 1 … ⌊(n − 1)/2⌋.
    pub(crate) fn new(order: Order, power: Vec<f64>, nobs: usize) -> Self {
        let (places, counts) = ((1..=power.len()).map(|j| j as f64), vec![1.0; power.len()]);
        Self::on_bands(order, nobs, &places.collect::<Vec<_>>(), power, counts)
    }

    fn on_bands(
        order: Order,
        nobs: usize,
        places: &[f64],
        power: Vec<f64>,
        counts: Vec<f64>,
    ) -> Self {
        let zeros = vec![0.0; places.len()];
        let blank = Wave { re: zeros.clone(), im: zeros.clone() };
        let (mut memory, mut first) = (zeros.clone(), blank.clone());
        for (j, place) in places.iter().enumerate() {
            let (sin, cos) = (PI * place / nobs as f64).sin_cos();
            memory[j] = -2.0 * (2.0 * sin).ln();
            (first.re[j], first.im[j]) = (1.0 - 2.0 * sin * sin, 2.0 * sin * cos);
        }
        let mut waves = vec![first; 2 * order.p.max(order.q)];
        for k in 1..waves.len() {
            let (done, rest) = waves.split_at_mut(k);
            let (Wave { re, im }, last) = (&mut rest[0], &done[k - 1]);
            for ((re, im), (a, b)) in re.iter_mut().zip(im).zip(last.re.iter().zip(&last.im)) {
                (*re, *im) = (*re * a - *im * b, *re * b + *im * a);
            }
        }
        let work = Work {
            inverses: [blank.clone(), blank],
            scores: vec![memory.clone(); order.size()],
            gains: zeros.clone(),
            ratios: zeros.clone(),
            weights: zeros.clone(),
            product: zeros,
        };
        Self { order, nobs, bands: Bands { power, counts, memory, waves }, work }
    }

    /// The objective on a few dozen bands for each coefficient. They are narrow near 0 and π, where
    /// real roots bend the spectrum most.
    fn coarse(&self) -> Self {
        let power = &self.bands.power;
        let widest = power.len().div_ceil(24 * self.order.p.max(self.order.q).pow(2).max(1));
        let (mut places, mut sums, mut counts, mut start) = (vec![], vec![], vec![], 0);
        while start < power.len() {
            let left = power.len() - start;
            let width = (start / 3).min(left / 3).clamp(1, widest);
            places.push(start as f64 + 0.5 * (width + 1) as f64);
            sums.push(vector::sum(&power[start..][..width]));
            counts.push(width as f64);
            start += width;
        }
        Self::on_bands(self.order, self.nobs, &places, sums, counts)
    }

    /// The derivatives of ln g by each parameter, less their means. Their cross-products are the
    /// information at these frequencies.
    pub(crate) fn into_scores(mut self, shape: &ArfimaShape) -> Vec<Vec<f64>> {
        spectrum(&self.bands, &mut self.work, shape);
        self.work.scores.iter().map(|score| Trend::Constant.remove(score)).collect()
    }

    /// The distinct local minima of the coarse objective, lowest first. With `nested`, the search
    /// also starts from the best of each lower order.
    pub(super) fn candidates(
        &self,
        coordinates: &Coordinates,
        nested: bool,
    ) -> Result<Vec<Minimum>> {
        const TOLERANCE: f64 = 1e-3;
        let (mut coarse, plain) = (self.coarse(), Coordinates::free(Order::default()));
        let noise = Search::new(&mut coarse, &plain, TOLERANCE).near([[0.0]]).into_best()?;
        let d = plain.shape(&noise.x).d;
        let mut fit = |coordinates: &Coordinates, nested: &[Minimum]| {
            if coordinates.order == plain.order && !coordinates.is_fixed(0) {
                return [Ok(noise.clone())].into_iter().collect();
            }
            let search = Search::new(&mut coarse, coordinates, TOLERANCE);
            search.near(search::starts(coordinates, d)).below_nested(nested).ends
        };
        let ends = if nested {
            search::from_lower_orders(coordinates, &mut fit)
        } else {
            fit(coordinates, &[])
        };
        Ok(ends.ranked().to_vec())
    }
}

impl Analytic for Spectral {
    const CURVATURE: Curvature = Curvature::Always;

    /// The shape may be of a lower order than the objective was made for.
    fn at(&mut self, shape: &ArfimaShape, gradient: &mut [f64], hessian: &mut DMatrix<f64>) -> f64 {
        let (bands, work) = (&self.bands, &mut self.work);
        let count = vector::sum(&bands.counts);
        let ln_factor = spectrum(bands, work, shape);
        let total = vector::sum(&work.ratios);
        derivatives(bands, work, shape, count, total, gradient, hessian);
        let ln_gains = if count == bands.counts.len() as f64 {
            vector::sum_ln(&work.gains)
        } else {
            work.gains.iter().zip(&bands.counts).map(|(gain, count)| count * gain.ln()).sum()
        };
        count * ((total / count).ln() + ln_factor)
            + ln_gains
            + shape.d * vector::dot(&bands.counts, &bands.memory)
    }
}

vectorized! {
    /// Fills the inverses, gains, ratios and scores. The ratios lack a common factor, whose logarithm
    /// it returns.
    fn spectrum(bands: &Bands, work: &mut Work, shape: &ArfimaShape) -> f64 {
        let m = bands.power.len();
        let gains = &mut work.gains[..m];
        gains.fill(1.0);
        let mut scores = work.scores[1..].iter_mut();
        let parts = [(&shape.ar, -1.0), (&shape.ma, 1.0)];
        for ((coefficients, sign), inverse) in parts.into_iter().zip(&mut work.inverses) {
            if coefficients.is_empty() {
                continue;
            }
            let (re, im) = (&mut inverse.re[..m], &mut inverse.im[..m]);
            re.fill(1.0);
            im.fill(0.0);
            for (coefficient, wave) in coefficients.iter().zip(&bands.waves) {
                let (weight, cos, sin) = (sign * coefficient, &wave.re[..m], &wave.im[..m]);
                for j in 0..m {
                    re[j] = mul_add::<FMA>(weight, cos[j], re[j]);
                    im[j] = mul_add::<FMA>(weight, sin[j], im[j]);
                }
            }
            for j in 0..m {
                let square = re[j] * re[j] + im[j] * im[j];
                let reciprocal = 1.0 / square;
                gains[j] *= if sign > 0.0 { square } else { reciprocal };
                (re[j], im[j]) = (re[j] * reciprocal, -im[j] * reciprocal);
            }
            // By φₖ or θₖ the derivative of ln g is 2 Re(zᵏ/φ) or 2 Re(zᵏ/θ).
            for (wave, score) in bands.waves[..coefficients.len()].iter().zip(&mut scores) {
                let (score, cos, sin) = (&mut score[..m], &wave.re[..m], &wave.im[..m]);
                for j in 0..m {
                    score[j] = 2.0 * (cos[j] * re[j] - sin[j] * im[j]);
                }
            }
        }
        let (ratios, memory, power) = (&mut work.ratios[..m], &bands.memory[..m], &bands.power[..m]);
        let largest = (-shape.d * memory[0]).max(-shape.d * memory[m - 1]);
        for j in 0..m {
            ratios[j] = power[j] * exp_nonpositive::<FMA>(-shape.d * memory[j] - largest) / gains[j];
        }
        largest
    }
}

vectorized! {
    fn derivatives(
        bands: &Bands,
        work: &mut Work,
        shape: &ArfimaShape,
        count: f64,
        total: f64,
        gradient: &mut [f64],
        hessian: &mut DMatrix<f64>,
    ) {
        let (m, scale) = (bands.counts.len(), count / total);
        let (ratios, weights) = (&mut work.ratios[..m], &mut work.weights[..m]);
        let product = &mut work.product[..m];
        for j in 0..m {
            ratios[j] *= scale;
            weights[j] = bands.counts[j] - ratios[j];
        }
        for a in 0..gradient.len() {
            let score = &work.scores[a][..m];
            gradient[a] = dot_inline::<FMA>(weights, score);
            let centre = dot_inline::<FMA>(ratios, score) / count;
            for j in 0..m {
                product[j] = ratios[j] * (score[j] - centre);
            }
            for b in 0..=a {
                hessian[(a, b)] = dot_inline::<FMA>(product, &work.scores[b]);
                hessian[(b, a)] = hessian[(a, b)];
            }
        }
        // The second derivatives of ln g are 2 Re(zᵏ⁺ˡ/φ²) and −2 Re(zᵏ⁺ˡ/θ²).
        let (p, q) = (shape.ar.len(), shape.ma.len());
        for ((offset, len, sign), inverse) in [(0, p, 2.0), (p, q, -2.0)].into_iter().zip(&work.inverses) {
            let (re, im) = (&inverse.re[..m], &inverse.im[..m]);
            for sum in 2..=2 * len {
                let (cos, sin) = (&bands.waves[sum - 1].re[..m], &bands.waves[sum - 1].im[..m]);
                for j in 0..m {
                    product[j] =
                        cos[j] * (re[j] * re[j] - im[j] * im[j]) - 2.0 * sin[j] * re[j] * im[j];
                }
                let bend = sign * dot_inline::<FMA>(product, weights);
                for k in sum.saturating_sub(len).max(1)..=len.min(sum - 1) {
                    hessian[(offset + k, offset + sum - k)] += bend;
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;
    use crate::numeric::{derivative, random::Random, simd::portable};

    #[test]
    fn derivatives_match_differences_on_both_paths() {
        let power: Vec<f64> = Random::new(1).normals(150).iter().map(|z| z * z).collect();
        let fine = Spectral::new(Order { p: 3, q: 2 }, power, 301);
        let at = [0.2, 0.4, -0.3, 0.1, 0.5, 0.2];
        for mut objective in [fine.coarse(), fine] {
            let mut expand = |x: &[f64], gradient: &mut [f64]| {
                let shape = ArfimaShape { d: x[0], ar: x[1..4].to_vec(), ma: x[4..].to_vec() };
                let mut hessian = DMatrix::zeros(6, 6);
                (objective.at(&shape, gradient, &mut hessian), hessian)
            };
            let mut gradient = [0.0; 6];
            let (_, hessian) = expand(&at, &mut gradient);
            let slopes = derivative::gradient(&mut |x| expand(x, &mut [0.0; 6]).0, &at);
            assert_relative_eq!(&gradient[..], &slopes[..], epsilon = 1e-5);
            let bends = derivative::jacobian(&mut |x, slopes| drop(expand(x, slopes)), &at, 6);
            assert_relative_eq!(hessian, bends, epsilon = 1e-5);
            assert_relative_eq!(hessian, portable(|| expand(&at, &mut gradient).1), epsilon = 1e-9);
        }
    }
}
