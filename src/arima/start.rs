//! Starting values. The likelihood of a model with an MA part often has several maxima: one for each
//! place where an AR root and an MA root can nearly cancel, and others with an MA root on the unit circle.

use std::f64::consts::PI;

use nalgebra::{Complex, DMatrix};

use super::lag;
use super::order::{ArimaOrder, Factor};
use crate::numeric::{cholesky::Cholesky, levinson, polynomial, random::Random, vector};

/// Starting values keep their inverse roots within these radii.
const AR_RADIUS: f64 = 0.999;
const MA_RADIUS: f64 = 0.97;

/// The standard deviation of the inverse hyperbolic tangent of a scattered partial autocorrelation.
const SPREAD: f64 = 1.3;

/// Inverse roots at which an AR and an MA factor often nearly cancel. The first stands for a trend.
const COMMON_ROOTS: [f64; 4] = [0.995, 0.9, -0.9, -0.995];

/// The moments of a stationary series from which a model's starting values come.
pub(super) struct Pilot {
    order: ArimaOrder,
    /// Autocovariances at multiples of 1 and of the period, each with the other part filtered out.
    moments: [Vec<f64>; 2],
    /// A consistent estimate of all ARMA coefficients.
    pub(super) estimate: Vec<f64>,
}

impl Pilot {
    pub(super) fn new(series: &[f64], order: ArimaOrder) -> Self {
        let n = series.len();
        let mut pilot =
            Self { order, moments: Default::default(), estimate: vec![0.0; order.size()] };
        let rounds: &[usize] = match (order.ar + order.ma, order.seasonal_ar + order.seasonal_ma) {
            (_, 0) => &[0],
            (0, _) => &[1],
            _ => &[0, 1, 0],
        };
        let mut filtered = vec![0.0; if rounds.len() > 1 { n } else { 0 }];
        for (round, &part) in rounds.iter().enumerate() {
            if round > 0 {
                let [ar, ma] = pilot
                    .pair(1 - part)
                    .map(|f| lag::spread(&f.polynomial(&pilot.estimate), f.step));
                lag::multiply(&ar, series, &mut filtered);
                lag::divide(&ma, &mut filtered);
            }
            let x = if round > 0 { &filtered } else { series };
            let [ar, ma] = pilot.pair(part);
            let (p, q, cycles) = (ar.range.len(), ma.range.len(), n / ar.step);
            let long = ((cycles as f64).ln_1p().powf(1.5) as usize).min(cycles / 3).max(p + q + 1);
            let product = |j: usize| vector::dot(&x[n.min(j * ar.step)..], x) / n as f64;
            pilot.moments[part] = (0..=if q == 0 { p } else { long }).map(product).collect();
            let [phi, theta] = hannan_rissanen(&pilot.moments[part], p, q);
            ar.store(&phi, &mut pilot.estimate);
            ma.store(&theta, &mut pilot.estimate);
        }
        pilot
    }

    /// The AR and the MA factor of the plain part (0) or the seasonal part (1).
    fn pair(&self, part: usize) -> [Factor; 2] {
        let [ar, ma, seasonal_ar, seasonal_ma] = self.order.factors();
        if part == 0 { [ar, ma] } else { [seasonal_ar, seasonal_ma] }
    }

    /// Whether a long autoregression predicts no better than this residual `variance`, beyond chance.
    /// If so, no other maximum can be much higher.
    pub(super) fn is_matched_by(&self, variance: f64, nobs: usize) -> bool {
        self.moments.iter().filter_map(|moments| levinson::solve(moments)).all(|long| {
            let lags = long.partials.len();
            let chance = lags as f64 + 3.0 * (2.0 * lags as f64).sqrt();
            nobs as f64 * (variance / long.variances[lags]).ln() < chance
        })
    }

    /// Starts that differ from `best` in one part, which is a smaller model times a common factor.
    pub(super) fn cancelling(&self, best: &[f64]) -> Vec<Vec<f64>> {
        let mut starts = Vec::new();
        for (part, moments) in self.moments.iter().enumerate() {
            let [ar, ma] = self.pair(part);
            let (p, q) = (ar.range.len(), ma.range.len());
            let mut add = |smaller: &[Vec<f64>; 2], common: &[f64]| {
                let mut start = best.to_vec();
                ar.store(&polynomial::multiply(&smaller[0], common), &mut start);
                ma.store(&polynomial::multiply(&smaller[1], common), &mut start);
                starts.push(start);
            };
            if p.min(q) >= 1 {
                let smaller = hannan_rissanen(moments, p - 1, q - 1);
                [0.9, -0.9].into_iter().for_each(|root| add(&smaller, &[1.0, -root]));
            }
            if p.min(q) >= 2 {
                let smaller = hannan_rissanen(moments, p - 2, q - 2);
                for frequency in misfits(moments, &smaller) {
                    add(&smaller, &[1.0, -1.8 * frequency.cos(), 0.81]);
                }
            }
        }
        starts
    }

    /// Starts that differ from `best` in the largest inverse root of one MA factor: it moves to the
    /// unit circle, or away from it if it is there.
    pub(super) fn across_the_circle(&self, best: &[f64]) -> Vec<Vec<f64>> {
        let moved = |factor: Factor| {
            let polynomial = factor.polynomial(best);
            let largest = polynomial::inverse_roots(&polynomial).ok()?.first()?.norm();
            let ratio = if largest > 0.97 { 0.75 } else { 0.995 } / largest;
            let place = |z: Complex<f64>| if z.norm() > 0.999 * largest { z * ratio } else { z };
            let mut start = best.to_vec();
            factor.store(&lag::with_roots(&polynomial, &place).ok()?, &mut start);
            Some(start)
        };
        let factors = self.order.factors().into_iter();
        factors.filter(|f| !f.is_ar() && !f.range.is_empty()).filter_map(moved).collect()
    }
}

/// The `fit` of a model that is `smaller` by one in p and in q, times each of the common factors.
pub(super) fn with_common_roots(
    order: &ArimaOrder,
    smaller: &ArimaOrder,
    fit: &[f64],
) -> Vec<Vec<f64>> {
    let start = |root: &f64| {
        let mut start = vec![0.0; order.size()];
        for (from, to) in smaller.factors().iter().zip(order.factors()) {
            let common = if to.range.len() > from.range.len() { &[1.0, -root][..] } else { &[1.0] };
            to.store(&polynomial::multiply(&from.polynomial(fit), common), &mut start);
        }
        start
    };
    COMMON_ROOTS.iter().map(start).collect()
}

/// Coefficients drawn from all over the stationary and invertible region.
pub(super) fn scattered(order: &ArimaOrder, random: &mut Random) -> Vec<f64> {
    let mut start = vec![0.0; order.size()];
    for factor in order.factors() {
        let draws = random.normals(factor.range.len());
        let partials: Vec<f64> = draws.iter().map(|z| (SPREAD * z).tanh()).collect();
        let polynomial = lag::monic(&levinson::from_partials(&partials), -1.0);
        factor.store(&lag::confined(&polynomial, AR_RADIUS), &mut start);
    }
    start
}

/// The polynomials φ and θ by Hannan and Rissanen's (1982) regression on the series' lags and on the
/// lagged errors of a long autoregression, computed from the autocovariances alone.
fn hannan_rissanen(moments: &[f64], p: usize, q: usize) -> [Vec<f64>; 2] {
    let regress = || {
        let long = levinson::solve(moments)?;
        let variance = *long.variances.last()?;
        let psi = polynomial::divide(
            &[1.0],
            &lag::monic(&levinson::from_partials(&long.partials), -1.0),
            q + 1,
        );
        let products = DMatrix::from_fn(p + q, p + q, |i, j| {
            let product = match (i.checked_sub(p), j < p) {
                (None, true) => moments[i.abs_diff(j)],
                (Some(lag), true) if lag >= j => variance * psi[lag - j],
                _ if i == j => variance,
                _ => 0.0,
            };
            // The ridge picks a solution where the model has a common factor to spare.
            product + if i == j && q > 0 { 1e-3 * variance } else { 0.0 }
        });
        let mut solution = moments[1..=p].to_vec();
        solution.extend(psi[1..].iter().map(|psi| variance * psi));
        Cholesky::new(&products)?.solve(&mut solution);
        Some(solution)
    };
    let solution = regress().unwrap_or_else(|| vec![0.0; p + q]);
    [
        lag::confined(&lag::monic(&solution[..p], -1.0), AR_RADIUS),
        lag::confined(&lag::monic(&solution[p..], 1.0), MA_RADIUS),
    ]
}

/// The frequencies at which the spectrum of a long autoregression lies furthest above, and furthest
/// below, that of the model.
fn misfits(moments: &[f64], [ar, ma]: &[Vec<f64>; 2]) -> Vec<f64> {
    const GRID: usize = 24;
    let Some(long) = levinson::solve(moments) else { return Vec::new() };
    let long = lag::monic(&levinson::from_partials(&long.partials), -1.0);
    let frequency = |j: usize| PI * (j as f64 + 0.5) / GRID as f64;
    let ratio = |j| {
        let gain = |p: &[f64]| polynomial::squared_gain(p, frequency(j));
        gain(ar) / (gain(ma) * gain(&long))
    };
    let ratios: Vec<f64> = (0..GRID).map(ratio).collect();
    let extreme = |sign: f64| vector::argmin(ratios.iter().map(|ratio| sign * ratio));
    [-1.0, 1.0].into_iter().filter_map(extreme).map(frequency).collect()
}
