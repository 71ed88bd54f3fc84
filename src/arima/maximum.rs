//! The search for the maximum of the likelihood, and what is known at it.

use nalgebra::{Complex, DMatrix};

use super::innovations::too_persistent;
use super::lag;
use super::likelihood::Likelihood;
use super::order::{ArimaOrder, Factor};
use super::start::Pilot;
use crate::inference::invert_information;
use crate::numeric::optimize::{Curvature, Minimum, Stopping, newton};
use crate::numeric::{cholesky::Cholesky, polynomial};
use crate::{Result, Warning};

/// A climb runs in rounds, each from fresh curvature and an invertible MA part.
const ROUNDS: usize = 8;
const ITERATIONS: usize = 40;

/// A round that gains less log-likelihood than this is the last: it is fighting rounding error.
const STALLED: f64 = 1e-4;

/// Maxima that differ by less than this count as the same, so rounding cannot reorder them.
const DISTINCT: f64 = 1e-6;

/// A climb is given up when no coordinate is further than this from a known, higher maximum.
const NEARBY: f64 = 0.03;

/// One start is enough if no standard error exceeds this and the residuals are white.
const SHARP: f64 = 0.05;

/// A start near the unit circle is dropped if its log-likelihood is this far below the best.
const HOPELESS: f64 = 8.0;

/// How many starts to try.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Starts {
    /// The consistent estimate alone, if the climb from it converges.
    First,
    /// All that could lead to a higher maximum.
    All,
}

impl Likelihood<'_> {
    /// The local maxima that the starts lead to, the highest first.
    pub(super) fn maxima(&mut self, starts: Starts) -> Result<Vec<Minimum>> {
        let (order, nobs) = (self.coordinates.order, self.nobs);
        self.sample.check_varies()?;
        if order.size() == 0 {
            let value = self.value(&[]);
            return Ok(vec![Minimum::known(Vec::new(), value)]);
        }
        let pilot = Pilot::new(self.sample.stationary(), order);
        let zeros = vec![0.0; order.size()];
        let first = self.climb(&pilot.estimate, &[]).or_else(|_| self.climb(&zeros, &[]));
        let Ok(first) = first else {
            self.sample.check_unpredictable(order.ar_degree())?;
            return Err(too_persistent());
        };
        let variance = (2.0 * first.value / nobs as f64).exp();
        if variance < 0.01 || !self.on_boundary(&first.x).is_empty() {
            self.sample.check_unpredictable(order.ar_degree())?;
        }
        let is_only = first.converged
            && (starts == Starts::First
                || order.ma_degree() == 0
                || (self.is_sharp(&first.x) && pilot.is_matched_by(variance, nobs)));
        let mut maxima = vec![first];
        if is_only {
            return Ok(maxima);
        }

        let mut starts = pilot.cancelling(&self.coordinates.coefficients(&maxima[0].x));
        if order.ar + order.ma > 1
            || order.seasonal_ar + order.seasonal_ma > 1
            || !maxima[0].converged
        {
            starts.push(zeros);
        }
        starts.iter().for_each(|start| self.try_start(start, &mut maxima));
        for start in pilot.across_the_circle(&self.coordinates.coefficients(&maxima[0].x)) {
            let from_circle = !self.on_boundary(&maxima[0].x).is_empty();
            if from_circle
                || self.value(&self.coordinates.point(&start)) < maxima[0].value + HOPELESS
            {
                self.try_start(&start, &mut maxima);
            }
        }
        Ok(maxima)
    }

    fn try_start(&mut self, start: &[f64], maxima: &mut Vec<Minimum>) {
        if let Ok(found) = self.climb(start, maxima)
            && !is_known(&found.x, found.value, maxima)
        {
            let is_better = |known: &Minimum| {
                let margin = if found.converged && !known.converged { -DISTINCT } else { DISTINCT };
                found.value < known.value - margin
            };
            maxima.insert(maxima.iter().position(is_better).unwrap_or(maxima.len()), found);
        }
    }

    /// Climbs from these coefficients to a maximum with an invertible MA part, or to near a `known` one.
    fn climb(&mut self, coefficients: &[f64], known: &[Minimum]) -> Result<Minimum> {
        let (coordinates, nobs) = (self.coordinates, self.nobs);
        let stopping = Stopping { tolerance: 1e-9, max_iterations: ITERATIONS };
        let mut objective =
            |x: &[f64], gradient: &mut [f64], curvature: Option<&mut DMatrix<f64>>| {
                if let Some(curvature) = curvature {
                    *curvature = coordinates.information(x, nobs);
                }
                let value = self.evaluate(x, gradient).map_or(f64::INFINITY, |(value, _)| value);
                if is_known(x, value, known) {
                    gradient.fill(0.0);
                }
                value
            };
        let bounds = coordinates.bounds();
        let (mut x, mut iterations) = (coordinates.point(coefficients), 0);
        let (mut round, mut previous) = (0, f64::INFINITY);
        loop {
            round += 1;
            let mut found = newton(&mut objective, &x, &bounds, Curvature::Updated, stopping)?;
            iterations += found.iterations;
            let mut moved = false;
            for factor in coordinates.order.factors() {
                let polynomial = factor.polynomial(&found.x);
                if !factor.is_ar()
                    && !coordinates.is_conditional()
                    && !lag::is_within(&polynomial, 1.0)
                {
                    moved |= !lag::is_within(&polynomial, 1.001);
                    let reflect = |z: Complex<f64>| if z.norm() > 1.0 { z.conj().inv() } else { z };
                    factor.store(&lag::with_roots(&polynomial, &reflect)?, &mut found.x);
                }
            }
            // A reflection can join two roots, from where the likelihood may rise further.
            if (found.converged && !moved) || found.value > previous - STALLED || round == ROUNDS {
                return Ok(Minimum { iterations, ..found });
            }
            (x, previous) = (found.x, found.value);
        }
    }

    fn is_sharp(&self, point: &[f64]) -> bool {
        let information = self.coordinates.information(point, self.nobs);
        self.on_boundary(point).is_empty()
            && Cholesky::new(&information).is_some_and(|factor| {
                factor.inverse().diagonal().iter().all(|&variance| variance < SHARP * SHARP)
            })
    }

    /// The factors with a root that this sample cannot tell from one on the unit circle.
    fn on_boundary(&self, point: &[f64]) -> Vec<Factor> {
        let coefficients = self.coordinates.coefficients(point);
        let radius = |factor: &Factor| {
            1.0 - (0.05 * factor.step as f64 / self.nobs as f64).clamp(1e-7, 1e-3)
        };
        let factors = self.coordinates.order.factors().into_iter();
        factors.filter(|f| !lag::is_within(&f.polynomial(&coefficients), radius(f))).collect()
    }

    /// The estimates at a maximum, in the units of the data.
    pub(super) fn solution(&mut self, maximum: &Minimum) -> Result<Solution> {
        let (point, sample) = (&maximum.x, self.sample);
        let profile = self.profile(point).ok_or_else(too_persistent)?;
        let arma = self.coordinates.coefficients(point);
        let (k, terms) = (point.len(), profile.coefficients.len());
        let variance = profile.sum_of_squares / self.nobs as f64;

        let mut warnings = Vec::new();
        if !maximum.converged {
            warnings.push(Warning::NotConverged { iterations: maximum.iterations });
        }
        let fixed = self.on_boundary(point);
        warnings.extend(fixed.iter().map(|factor| Warning::OnBoundary {
            parameter: format!("a root of the {} polynomial", factor.label),
        }));
        warnings.extend(common_roots(&self.coordinates.order, &arma, self.nobs)?);
        let free = |i: usize| !fixed.iter().any(|factor| factor.range.contains(&i));

        // Differences of the gradient give the Hessian of the concentrated likelihood, and differences
        // of the regression coefficients the rest of the inverse of the full one.
        let mut hessian = DMatrix::zeros(k, k);
        let mut effects = self.coordinates.jacobian(point).resize_vertically(k + terms, 0.0);
        let mut probe = |j: usize, step: f64| {
            let (mut nearby, mut gradient) = (point.clone(), vec![0.0; k]);
            nearby[j] += step;
            Some((self.evaluate(&nearby, &mut gradient)?.1, gradient))
        };
        let centre = if k > 0 { probe(0, 0.0) } else { None };
        for j in (0..k).filter(|&j| free(j)) {
            // An exact gradient allows one small step, toward zero, where the recursions hold.
            let step = -f64::copysign(1e-6, point[j]);
            let ends = probe(j, step).zip(centre.clone());
            let Some((to, from)) = ends else { continue };
            (0..k).for_each(|i| hessian[(i, j)] = (to.1[i] - from.1[i]) / step);
            let mut change: Vec<f64> = (0..terms).map(|i| (to.0[i] - from.0[i]) / step).collect();
            sample.to_original(&mut change);
            (0..terms).for_each(|i| effects[(k + i, j)] = change[i]);
        }
        let covariance = invert_information(&hessian, &free, &mut warnings).map(|inverse| {
            let mut covariance = &effects * inverse * effects.transpose();
            let mut block = profile.gram.leading_inverse(terms) * variance;
            for _ in 0..2 {
                block
                    .as_mut_slice()
                    .chunks_mut(terms.max(1))
                    .for_each(|column| sample.to_original(column));
                block.transpose_mut();
            }
            let mut corner = covariance.view_mut((k, k), (terms, terms));
            corner += block;
            covariance.fill_upper_triangle_with_lower_triangle();
            covariance
        });

        let mut regression = profile.coefficients;
        sample.to_original(&mut regression);
        regression
            .iter_mut()
            .zip(&sample.least_squares)
            .for_each(|(change, first)| *change += first);
        Ok(Solution {
            arma,
            regression,
            variance: variance * sample.unit.powi(2),
            covariance,
            warnings,
        })
    }
}

fn is_known(point: &[f64], value: f64, known: &[Minimum]) -> bool {
    known.iter().filter(|maximum| maximum.converged).any(|maximum| {
        value > maximum.value - DISTINCT
            && point.iter().zip(&maximum.x).all(|(a, b)| (a - b).abs() < NEARBY)
    })
}

/// Everything that estimation finds.
pub(super) struct Solution {
    pub(super) arma: Vec<f64>,
    /// The constant, if there is one, and the coefficients of the regressors.
    pub(super) regression: Vec<f64>,
    pub(super) variance: f64,
    pub(super) covariance: Option<DMatrix<f64>>,
    pub(super) warnings: Vec<Warning>,
}

/// Warns of an AR and an MA root so close that dropping both would hardly lower the likelihood.
///
/// For inverse roots a and b, twice that loss is about n|a − b|²/|1 − a b̄|².
fn common_roots(order: &ArimaOrder, coefficients: &[f64], nobs: usize) -> Result<Vec<Warning>> {
    let mut warnings = Vec::new();
    for [ar, ma] in order.factors().as_chunks().0 {
        if ar.range.is_empty() || ma.range.is_empty() {
            continue;
        }
        let poles = polynomial::inverse_roots(&ar.polynomial(coefficients))?;
        let zeros = polynomial::inverse_roots(&ma.polynomial(coefficients))?;
        let cancels = |a: &Complex<f64>, b: &Complex<f64>| {
            nobs as f64 * (a - b).norm_sqr() < 4.0 * (1.0 - a * b.conj()).norm_sqr()
        };
        if poles.iter().any(|a| zeros.iter().any(|b| cancels(a, b))) {
            let detail = format!(
                "the {} and {} polynomials nearly share a root, so lower orders fit as well",
                ar.label, ma.label
            );
            warnings.push(Warning::NotIdentified { detail });
        }
    }
    Ok(warnings)
}
