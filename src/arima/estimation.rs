//! The search for the maximum of the likelihood.

use std::collections::HashMap;

use nalgebra::{Complex, DMatrix};

use super::coordinates::ON_CIRCLE;
use super::innovations::too_persistent;
use super::lag;
use super::likelihood::Likelihood;
use super::order::{ArimaOrder, Factor};
use super::start::{self, Pilot};
use crate::Result;
use crate::numeric::optimize::{
    Curvature, Minimum, Multistart, SearchEnd, Stopping, newton_unless,
};
use crate::numeric::{cholesky::Cholesky, random::Random};

/// A climb runs in rounds, each from fresh curvature and an invertible MA part.
const ROUNDS: usize = 8;
const ITERATIONS: usize = 40;

/// The gain in log-likelihood below which a climb has converged.
const TOLERANCE: f64 = 1e-9;

/// A round that gains less log-likelihood than this is the last: it is fighting rounding error.
const STALLED: f64 = 1e-4;

/// Maxima that differ by less than this count as the same.
const DISTINCT: f64 = 1e-6;

/// A climb is given up when no coordinate is further than this from a known, higher maximum.
const NEARBY: f64 = 0.03;

/// One start is enough if no standard error exceeds this and the residuals are white.
const SHARP: f64 = 0.05;

/// A start near the unit circle, or at a smaller model, is dropped if its log-likelihood is this far below the best.
const HOPELESS: f64 = 8.0;

/// Up to this many coefficients, and this product of the length, the longest lag and the number of
/// smaller orders, each of those gets the wide search. Beyond, only the next smaller get the local one.
const MAX_NESTING: usize = 6;
const MAX_NESTING_WORK: usize = 100_000;

/// The scattered starts for each maximum beyond the first, and the most in all.
const SCATTERED_PER_MAXIMUM: usize = 4;
const MAX_SCATTERED: usize = 16;

/// A model that leaves less than this share of the variance may fit exactly.
const NEARLY_EXACT: f64 = 0.01;

/// Where the climbs start.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Starts<'a> {
    /// At these coefficients alone.
    Given(&'a [f64]),
    /// At the consistent estimate alone, if the climb from it converges.
    First,
    /// Also at those near it that could lead to a higher maximum.
    Local,
    /// Also at the fits of smaller models, and at scattered points.
    Wide,
}

/// The best coefficients of each smaller model that has been tried.
type NestedFits = HashMap<ArimaOrder, Option<Vec<f64>>>;

/// Where a climb ended.
#[derive(Debug, Clone)]
pub(super) struct Summit {
    pub(super) minimum: Minimum,
    /// Only fixed coefficients can keep an MA root from being reflected out of the unit circle.
    is_invertible: bool,
}

impl SearchEnd for Summit {
    fn value(&self) -> f64 {
        self.minimum.value
    }

    fn converged(&self) -> bool {
        self.minimum.converged
    }

    fn is_usable(&self) -> bool {
        self.is_invertible
    }
}

impl Likelihood<'_> {
    /// The local maxima that the starts lead to, of which there is at least one.
    pub(super) fn maxima(&mut self, starts: Starts<'_>) -> Result<Multistart<Summit>> {
        self.search(starts, &mut NestedFits::new())
    }

    fn search(
        &mut self,
        starts: Starts<'_>,
        nested: &mut NestedFits,
    ) -> Result<Multistart<Summit>> {
        let (order, nobs) = (self.coordinates.order, self.nobs);
        self.sample.check_varies()?;
        let (mut maxima, zeros) = (Multistart::new(), vec![0.0; order.size()]);
        if self.coordinates.free() == 0 {
            let point = self.coordinates.start(&zeros).ok_or_else(too_persistent)?;
            let value = self.profile(&point).ok_or_else(too_persistent)?.value;
            maxima.offer(Ok(Summit { minimum: Minimum::known(point, value), is_invertible: true }));
            return Ok(maxima);
        }
        let pilot = Pilot::new(self.sample.stationary(), order);
        if let Starts::Given(start) = starts {
            self.try_starts([start.to_vec()], &mut maxima);
        } else {
            self.try_starts([pilot.estimate.clone()], &mut maxima);
        }
        if maxima.ranked().is_empty() {
            self.try_starts([zeros.clone()], &mut maxima);
        }
        let Some(Summit { minimum: first, .. }) = maxima.ranked().first() else {
            self.sample.check_unpredictable(order.ar_degree())?;
            return Err(too_persistent());
        };
        let variance = (2.0 * first.value / nobs as f64).exp();
        if variance < NEARLY_EXACT || !self.on_boundary(&first.x).is_empty() {
            self.sample.check_unpredictable(order.ar_degree())?;
        }
        let is_settled = maxima.settled().is_some();
        let is_only = match starts {
            Starts::Given(_) => true,
            Starts::First => is_settled,
            Starts::Local | Starts::Wide => {
                is_settled
                    && (order.ma_degree() == 0
                        || (self.is_sharp(&first.x)
                            && pilot.is_matched_by(variance * self.sample.gap_allowance(), nobs)))
            }
        };
        if is_only {
            return Ok(maxima);
        }

        let mut nearby = pilot.cancelling(&self.best(&maxima));
        let is_compound = order.ar + order.ma > 1 || order.seasonal_ar + order.seasonal_ma > 1;
        if is_compound || !is_settled {
            nearby.push(zeros);
        }
        self.try_starts(nearby, &mut maxima);
        for start in pilot.across_the_circle(&self.best(&maxima)) {
            let best = &maxima.ranked()[0].minimum;
            if !self.on_boundary(&best.x).is_empty()
                || self.value_at(&start) < best.value + HOPELESS
            {
                self.try_starts([start], &mut maxima);
            }
        }
        if is_compound && starts == Starts::Wide {
            self.try_nested(nested, &mut maxima);
            self.try_scattered(&mut maxima);
        }
        Ok(maxima)
    }

    /// Climbs from the fit of each model with one coefficient less, and from that with an AR and an MA
    /// coefficient less times a common factor.
    fn try_nested(&mut self, fits: &mut NestedFits, maxima: &mut Multistart<Summit>) {
        let order = self.coordinates.order;
        let longest = order.ar_degree().max(order.ma_degree());
        let orders: usize = order.factors().iter().map(|factor| factor.range.len() + 1).product();
        let is_small =
            order.size() <= MAX_NESTING && self.nobs * longest <= MAX_NESTING_WORK / orders;
        for (coordinates, dropped) in self.coordinates.nested() {
            let smaller = coordinates.order;
            if !fits.contains_key(&smaller) {
                let mut likelihood = Likelihood::new(self.sample, coordinates);
                let found =
                    likelihood.search(if is_small { Starts::Wide } else { Starts::Local }, fits);
                fits.insert(smaller, found.ok().map(|found| likelihood.best(&found)));
            }
            let Some(mut start) = fits[&smaller].clone() else { continue };
            start.insert(dropped, 0.0);
            if self.value_at(&start) < maxima.ranked()[0].value() + HOPELESS {
                self.try_starts([start], maxima);
            }
        }
        if let (Some(ar), Some(ma)) = (order.ar.checked_sub(1), order.ma.checked_sub(1))
            && let Some((smaller, Some(fit))) = fits.get_key_value(&ArimaOrder { ar, ma, ..order })
        {
            self.try_starts(start::with_common_roots(&order, smaller, fit), maxima);
        }
    }

    /// The more maxima have turned up, the more may be hidden, and the longer this goes on.
    fn try_scattered(&mut self, maxima: &mut Multistart<Summit>) {
        let mut random = Random::new(0);
        // A pure MA model has no common factors to show its other maxima.
        let expected = usize::from(self.coordinates.order.ar_degree() == 0);
        for tried in 0..MAX_SCATTERED {
            if tried >= SCATTERED_PER_MAXIMUM * (maxima.ranked().len() - 1 + expected) {
                break;
            }
            self.try_starts([start::scattered(&self.coordinates.order, &mut random)], maxima);
        }
    }

    /// The coefficients at the highest maximum.
    fn best(&self, maxima: &Multistart<Summit>) -> Vec<f64> {
        self.coordinates.coefficients(&maxima.ranked()[0].minimum.x)
    }

    fn value_at(&mut self, coefficients: &[f64]) -> f64 {
        self.coordinates.start(coefficients).map_or(f64::INFINITY, |point| self.value(&point))
    }

    fn try_starts(
        &mut self,
        starts: impl IntoIterator<Item = Vec<f64>>,
        maxima: &mut Multistart<Summit>,
    ) {
        maxima.run(starts, |start, known| self.climb(&start, known.ranked()));
    }

    /// Climbs from these coefficients to a maximum, unless the way leads to a `known` one.
    fn climb(&mut self, coefficients: &[f64], known: &[Summit]) -> Result<Option<Summit>> {
        let (coordinates, nobs) = (self.coordinates.clone(), self.nobs);
        let stopping = Stopping { tolerance: TOLERANCE, max_iterations: ITERATIONS };
        let mut objective =
            |x: &[f64], gradient: &mut [f64], curvature: Option<&mut DMatrix<f64>>| {
                if let Some(curvature) = curvature {
                    *curvature = coordinates.information(x, nobs);
                }
                self.evaluate(x, gradient).map_or(f64::INFINITY, |(value, _)| value)
            };
        let is_known = |x: &[f64], value: f64| {
            known.iter().any(|Summit { minimum, .. }| {
                minimum.converged
                    && value > minimum.value - DISTINCT
                    && x.iter().zip(&minimum.x).all(|(a, b)| (a - b).abs() < NEARBY)
            })
        };
        let bounds = coordinates.bounds();
        let Some(mut x) = coordinates.start(coefficients) else { return Ok(None) };
        let (mut round, mut iterations, mut previous) = (0, 0, f64::INFINITY);
        loop {
            round += 1;
            let mut found = newton_unless(
                &mut objective,
                &x,
                &bounds,
                Curvature::Updated,
                stopping,
                &is_known,
            )?;
            iterations += found.iterations;
            let (mut moved, mut is_invertible) = (false, true);
            for factor in coordinates.order.factors() {
                let polynomial = factor.polynomial(&found.x);
                if factor.is_ar()
                    || coordinates.is_conditional()
                    || lag::is_within(&polynomial, 1.0)
                {
                    continue;
                }
                let is_inside = !lag::is_within(&polynomial, ON_CIRCLE);
                if coordinates.is_restricted(&factor) {
                    is_invertible &= !is_inside;
                } else {
                    moved |= is_inside;
                    let reflect = |z: Complex<f64>| if z.norm() > 1.0 { z.conj().inv() } else { z };
                    factor.store(&lag::with_roots(&polynomial, &reflect)?, &mut found.x);
                }
            }
            if is_known(&found.x, found.value) {
                return Ok(None);
            }
            // A reflection can join two roots, from where the likelihood may rise further.
            if (found.converged && !moved) || found.value > previous - STALLED || round == ROUNDS {
                return Ok(Some(Summit {
                    minimum: Minimum { iterations, ..found },
                    is_invertible,
                }));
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

    /// The estimated factors with a root that this sample cannot tell from one on the unit circle.
    pub(super) fn on_boundary(&self, point: &[f64]) -> Vec<Factor> {
        let coefficients = self.coordinates.coefficients(point);
        let radius = |factor: &Factor| {
            1.0 - (0.05 * factor.step as f64 / self.nobs as f64).clamp(1e-7, 1e-3)
        };
        let factors = self
            .coordinates
            .order
            .factors()
            .into_iter()
            .filter(|f| self.coordinates.is_estimated(f));
        factors.filter(|f| !lag::is_within(&f.polynomial(&coefficients), radius(f))).collect()
    }
}
