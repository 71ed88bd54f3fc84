//! The parameters that set the correlations of an ARFIMA process, and the moments that follow.
//!
//! Throughout, w = (1 − B)⁻ᵈε is fractional noise with Var ε = 1, and φ(B)x = θ(B)w.

use std::f64::consts::PI;

use nalgebra::DMatrix;

use crate::long_memory::fractional::noise_autocovariances;
use crate::numeric::polynomial::integrate;
use crate::numeric::{check, levinson, polynomial, vector};
use crate::{Error, Result};

/// d, φ and θ, with the signs of 1 − φ₁B − … and 1 + θ₁B + ….
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct ArfimaShape {
    pub(crate) d: f64,
    pub(crate) ar: Vec<f64>,
    pub(crate) ma: Vec<f64>,
}

/// The second moments of w, and those between w and x.
pub(super) struct Covariances {
    /// Cov(wₜ, wₜ₋ₖ) from k = 0.
    pub(super) noise: Vec<f64>,
    /// Cov(wₜ, xₜ₋ₖ) from k = −`lead`.
    cross: Vec<f64>,
    lead: usize,
}

impl Covariances {
    /// Cov(wₜ, xₜ₋ₖ) from k = `lag` − `lead` on.
    pub(super) fn cross(&self, lag: usize, lead: usize) -> &[f64] {
        &self.cross[self.lead + lag - lead..]
    }
}

impl ArfimaShape {
    pub(crate) fn ar_polynomial(&self) -> Vec<f64> {
        std::iter::once(1.0).chain(self.ar.iter().map(|phi| -phi)).collect()
    }

    pub(crate) fn ma_polynomial(&self) -> Vec<f64> {
        std::iter::once(1.0).chain(self.ma.iter().copied()).collect()
    }

    /// d, then φ, then θ.
    pub(crate) fn values(&self) -> Vec<f64> {
        [&[self.d][..], &self.ar, &self.ma].concat()
    }

    /// Applies φ(B)/θ(B), from a zero past.
    pub(crate) fn remove_arma(&self, x: &[f64]) -> Vec<f64> {
        let mut filtered = x.to_vec();
        for (lag, phi) in (1..x.len()).zip(&self.ar) {
            vector::axpy(-phi, x, &mut filtered[lag..]);
        }
        integrate(&self.ma_polynomial(), &mut filtered, 0);
        filtered
    }

    /// The covariances up to lag `len` − 1.
    ///
    /// Cov(wₜ, xₜ₋ₖ) is a sum over the whole past, which converges slowly near a unit root. But it
    /// satisfies the autoregression backwards in k, a stable recursion, and its last values are
    /// integrals, since w has the autocovariances sin(πd)/π ∫₀¹ x^(k+d−1) (1 − x)^(−2d) dx.
    pub(super) fn covariances(&self, len: usize) -> Covariances {
        let (p, q) = (self.ar.len(), self.ma.len());
        let (top, ma) = (len.max(8), self.ma_polynomial());
        let noise = noise_autocovariances(self.d, top + q);
        let two_sided: Vec<f64> = noise[1..=q].iter().rev().chain(&noise).copied().collect();
        let mut cross = vec![0.0; q + top];
        for (lag, &theta) in ma.iter().enumerate() {
            vector::axpy(theta, &two_sided[lag..], &mut cross);
        }
        if p > 0 {
            let ar = self.ar_polynomial();
            let last = beta_moments(self.d, top, p, &ma, &ar);
            cross.extend(last.iter().map(|moment| (PI * self.d).sin() / PI * moment));
            cross.reverse();
            integrate(&ar, &mut cross, p);
            cross.reverse();
        }
        Covariances { noise, cross, lead: q }
    }

    /// The first `len` autocovariances of x, given the covariances to lag max(`len` − 1, p).
    pub(super) fn autocovariances_from(&self, known: &Covariances, len: usize) -> Result<Vec<f64>> {
        let p = self.ar.len();
        // The right side of φ(B)γ(k) = Σ θⱼ Cov(wₜ₋ⱼ, xₜ₋ₖ).
        let mut gamma = vec![0.0; len.max(p + 1)];
        for (lead, &theta) in self.ma_polynomial().iter().enumerate() {
            vector::axpy(theta, known.cross(0, lead), &mut gamma);
        }
        // The first p + 1 equations hold negative lags too. The Levinson recursion takes them down
        // to a single one and back up (Wilson 1979).
        let partials = ar_partials(&self.ar)?;
        for (order, &partial) in (1..p + 1).zip(&partials).rev() {
            let upper = gamma[..=order].to_vec();
            for k in 0..order {
                gamma[k] = (upper[k] + partial * upper[order - k]) / (1.0 - partial * partial);
            }
        }
        let mut ar = Vec::with_capacity(p);
        for (order, &partial) in (1..).zip(&partials) {
            ar.push(partial);
            levinson::step_up(&mut ar, order - 1);
            gamma[order] += (1..=order).map(|i| ar[i - 1] * gamma[order - i]).sum::<f64>();
        }
        integrate(&self.ar_polynomial(), &mut gamma, p + 1);
        gamma.truncate(len);
        check::computed("the autocovariance", &gamma)?;
        Ok(gamma)
    }

    pub(crate) fn autocovariances(&self, len: usize) -> Result<Vec<f64>> {
        self.autocovariances_from(&self.covariances(len.max(self.ar.len() + 1)), len)
    }

    /// The Fisher information of one observation about d, φ and θ.
    ///
    /// The scores are ε times Σ εₜ₋ⱼ/j, lags of ε/φ(B) and lags of ε/θ(B). With v = ε/(φθ)(B), the
    /// last two are lags of θ(B)v and φ(B)v.
    pub(crate) fn information(&self) -> Result<DMatrix<f64>> {
        let (p, q) = (self.ar.len(), self.ma.len());
        let (ar, ma) = (self.ar_polynomial(), self.ma_polynomial());
        let product = polynomial::multiply(&ar, &ma);
        let v = Self { d: 0.0, ar: product[1..].iter().map(|a| -a).collect(), ma: Vec::new() };
        let (gamma, kappa) =
            (v.autocovariances(p + q)?, beta_moments(0.0, 1, p + q, &[1.0], &product));
        let size = 1 + p + q;
        let moments = DMatrix::from_fn(size, size, |i, j| match (i.min(j), i.max(j)) {
            (0, 0) => PI * PI / 6.0,
            (0, lag) => kappa[lag - 1],
            (i, j) => gamma[j - i],
        });
        let mut scores = DMatrix::zeros(size, size);
        scores[(0, 0)] = 1.0;
        for row in 1..size {
            let (lag, weights) = if row <= p { (row, &ma) } else { (row - p, &ar) };
            weights.iter().enumerate().for_each(|(i, &weight)| scores[(row, lag + i)] = weight);
        }
        Ok(&scores * moments * scores.transpose())
    }
}

pub(super) fn ar_partials(ar: &[f64]) -> Result<Vec<f64>> {
    levinson::to_partials(ar).ok_or_else(|| Error::not_stationary("the autoregressive part"))
}

/// A node of a quadrature over 0 < x ≤ 1.
pub(super) struct Node {
    pub(super) place: f64,
    pub(super) weight: f64,
}

/// The nodes with Σ weight·placeʲ = ∫₀¹ x^(j+first+d−1) (1 − x)^(−2d) a(x)/b(x) dx for every j ≥ 0,
/// where `first` ≥ 1 and b has no root in the unit disc.
///
/// With x = exp(−eᵛ) the integrand is analytic for |Im v| < π/2 wherever the roots lie, so the
/// trapezoid rule errs by about exp(−π²/step). Toward x = 1 its terms become a geometric series,
/// whose sum is the last node.
pub(super) fn beta_nodes(d: f64, first: usize, a: &[f64], b: &[f64]) -> Vec<Node> {
    const STEP: f64 = 0.25;
    /// exp(−42) is below the rounding error of the integral.
    const DECAYED: f64 = 42.0;
    let at = |polynomial: &[f64], x: f64| polynomial.iter().rev().fold(0.0, |sum, c| sum * x + c);
    let (rate, ratio) = (first as f64 + d, (-STEP).exp());
    let end = 1e-15 * at(b, 1.0).clamp(1e-30, 1.0 / (first + b.len()) as f64);
    let (mut s, mut nodes) = (DECAYED / rate, Vec::new());
    while s > end {
        let gap = -(-s).exp_m1();
        let place = 1.0 - gap;
        let density = (-rate * s - 2.0 * d * gap.ln()).exp() * at(a, place) / at(b, place);
        nodes.push(Node { place, weight: STEP * s * density });
        s *= ratio;
    }
    let power = 1.0 - 2.0 * d;
    let rest = STEP * s.powf(power) / -(-STEP * power).exp_m1() * at(a, 1.0) / at(b, 1.0);
    nodes.push(Node { place: 1.0, weight: rest });
    nodes
}

/// The first `count` integrals of [`beta_nodes`].
pub(crate) fn beta_moments(d: f64, first: usize, count: usize, a: &[f64], b: &[f64]) -> Vec<f64> {
    if count == 0 {
        return Vec::new();
    }
    let mut moments = vec![0.0; count];
    for Node { place, mut weight } in beta_nodes(d, first, a, b) {
        for moment in &mut moments {
            *moment += weight;
            weight *= place;
        }
    }
    moments
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    #[test]
    fn the_information_of_the_first_order_model_has_its_closed_form() {
        let (phi, theta): (f64, f64) = (0.6, 0.3);
        let (d_ar, d_ma) = (-(1.0 - phi).ln() / phi, (1.0 + theta).ln() / theta);
        let expected = nalgebra::dmatrix![
            PI * PI / 6.0, d_ar, d_ma;
            d_ar, 1.0 / (1.0 - phi * phi), 1.0 / (1.0 + phi * theta);
            d_ma, 1.0 / (1.0 + phi * theta), 1.0 / (1.0 - theta * theta)
        ];
        let shape = ArfimaShape { d: 0.2, ar: vec![phi], ma: vec![theta] };
        assert_relative_eq!(shape.information().unwrap(), expected, epsilon = 1e-12);
    }
}
