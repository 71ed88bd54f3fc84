//! The search for the lowest of an ARFIMA objective's minima.

use std::cell::LazyCell;

use nalgebra::{DMatrix, DVector};

use super::coordinates::{Coordinates, Order};
use super::shape::ArfimaShape;
use crate::Result;
use crate::numeric::optimize::{self, Bounds, Curvature, Minimum, Multistart, Stopping};

/// A search starts with its sines within this, since on the boundary every slope is zero.
pub(super) const INSIDE: f64 = 0.999;
/// Points nearer than this in every coordinate lead to the same minimum.
const SAME_BASIN: f64 = 0.05;
/// Values nearer than this are equal.
const SAME_VALUE: f64 = 1e-6;
/// The optimum of a nested model is a start if it is within this of the best value.
const NESTED_REACH: f64 = 4.0;
/// The most models that are fitted on the way to one. A larger one starts from that of
/// [`FALLBACK_ORDER`].
const MAX_NESTED: usize = 21;
const FALLBACK_ORDER: usize = 3;

/// A negative log-likelihood.
pub(crate) trait Objective {
    /// How often its curvature is worth having.
    const CURVATURE: Curvature;

    /// The value at an admissible point, with its gradient and, if asked, its curvature.
    fn expand(
        &mut self,
        coordinates: &Coordinates,
        x: &[f64],
        gradient: &mut [f64],
        curvature: Option<&mut DMatrix<f64>>,
    ) -> f64;
}

/// One with analytic derivatives in d, φ and θ.
pub(crate) trait Analytic {
    const CURVATURE: Curvature;

    fn at(
        &mut self,
        shape: &ArfimaShape,
        gradient: &mut [f64],
        curvature: &mut DMatrix<f64>,
    ) -> f64;
}

impl<A: Analytic> Objective for A {
    const CURVATURE: Curvature = <A as Analytic>::CURVATURE;

    fn expand(
        &mut self,
        coordinates: &Coordinates,
        x: &[f64],
        gradient: &mut [f64],
        curvature: Option<&mut DMatrix<f64>>,
    ) -> f64 {
        let k = x.len();
        let (mut slopes, mut bends) = (DVector::zeros(k), DMatrix::zeros(k, k));
        let value = self.at(&coordinates.shape(x), slopes.as_mut_slice(), &mut bends);
        let mut jacobian = coordinates.by_sines(x);
        let mut by_sines = jacobian.tr_mul(&slopes);
        for j in 0..k {
            let (sine, cosine) = if coordinates.is_angle(j) { x[j].sin_cos() } else { (0.0, 1.0) };
            gradient[j] = by_sines[j] * cosine;
            jacobian.column_mut(j).scale_mut(cosine);
            by_sines[j] *= sine;
        }
        if let Some(curvature) = curvature {
            jacobian.tr_mul_to(&(bends * &jacobian), curvature);
            // Of the map's own curvature only the sine's is kept. The rest vanishes at an interior
            // optimum.
            (0..k).for_each(|j| curvature[(j, j)] -= by_sines[j]);
        }
        value
    }
}

/// Newton searches of one objective, and the ranking of their ends.
pub(crate) struct Search<'a, O> {
    objective: &'a mut O,
    coordinates: &'a Coordinates,
    /// The shortfall in the log-likelihood at which a search stops.
    tolerance: f64,
    pub(super) ends: Multistart,
}

impl<'a, O: Objective> Search<'a, O> {
    pub(crate) fn new(objective: &'a mut O, coordinates: &'a Coordinates, tolerance: f64) -> Self {
        Self { objective, coordinates, tolerance, ends: Multistart::new() }
    }

    pub(crate) fn into_best(self) -> Result<Minimum> {
        self.ends.into_best()
    }

    /// Descends from near each start.
    pub(crate) fn near(mut self, starts: impl IntoIterator<Item = impl AsRef<[f64]>>) -> Self {
        for start in starts {
            self.descend(&self.coordinates.within(start.as_ref(), INSIDE));
        }
        self
    }

    /// Descends from `start`, and ends no higher than there even if that is on the boundary.
    pub(super) fn below(self, start: &[f64]) -> Self {
        let mut search = self.near([start]);
        let gradient = &mut vec![0.0; start.len()];
        let value = search.objective.expand(search.coordinates, start, gradient, None);
        if search.lowest() > value + SAME_VALUE {
            search.descend(start);
        }
        if search.lowest() > value + SAME_VALUE {
            search
                .ends
                .offer(Ok(Minimum { converged: false, ..Minimum::known(start.to_vec(), value) }));
        }
        search
    }

    /// Descends from those optima of nested models that come near the best so far.
    pub(super) fn below_nested(self, nested: &[Minimum]) -> Self {
        nested.iter().fold(self, |search, optimum| {
            let is_near = optimum.value < search.lowest() + NESTED_REACH;
            if is_near { search.below(&optimum.x) } else { search }
        })
    }

    fn lowest(&self) -> f64 {
        self.ends.ranked().first().map_or(f64::INFINITY, |best| best.value)
    }

    /// A search is given up when it comes beside a lower minimum that is known already.
    fn descend(&mut self, start: &[f64]) {
        let Self { objective, coordinates, tolerance, ends } = self;
        let mut bounds = Bounds::uniform(start.len(), f64::NEG_INFINITY, f64::INFINITY);
        let fixed: Vec<usize> = (0..start.len()).filter(|&i| coordinates.is_fixed(i)).collect();
        fixed.iter().for_each(|&i| (bounds.lower[i], bounds.upper[i]) = (start[i], start[i]));
        let mut expand = |x: &[f64], gradient: &mut [f64], mut bends: Option<&mut DMatrix<f64>>| {
            if !coordinates.admits(x) {
                return f64::INFINITY;
            }
            let value = objective.expand(coordinates, x, gradient, bends.as_deref_mut());
            bends.into_iter().for_each(|bends| fixed.iter().for_each(|&i| bends[(i, i)] = 1.0));
            value
        };
        let settled = ends.ranked().iter().filter(|end| end.converged);
        let known: Vec<_> =
            settled.map(|end| (coordinates.within(&end.x, 1.0), end.value)).collect();
        let is_known = |x: &[f64], value: f64| {
            let principal = LazyCell::new(|| coordinates.within(x, 1.0));
            known.iter().any(|(place, lowest)| {
                value > lowest - *tolerance
                    && place.iter().zip(&*principal).all(|(a, b)| (a - b).abs() < SAME_BASIN)
            })
        };
        let stopping = Stopping { tolerance: *tolerance, max_iterations: 100 + 20 * start.len() };
        match optimize::newton_unless(
            &mut expand,
            start,
            &bounds,
            O::CURVATURE,
            stopping,
            &is_known,
        ) {
            Ok(end) if is_known(&end.x, end.value) => {}
            outcome => ends.offer(outcome),
        }
    }
}

/// Searches one model, given the optima of those just within it as points of its own.
type Fit<'a> = dyn FnMut(&Coordinates, &[Minimum]) -> Multistart + 'a;

/// Fits the models of lower orders, each once, and then this one, so that none ends above a model
/// that it nests.
pub(super) fn from_lower_orders(coordinates: &Coordinates, fit: &mut Fit<'_>) -> Multistart {
    fit_after_nested(coordinates, fit, &mut Vec::new())
}

fn fit_after_nested(
    coordinates: &Coordinates,
    fit: &mut Fit<'_>,
    done: &mut Vec<(Order, Option<Minimum>)>,
) -> Multistart {
    let Order { p, q } = coordinates.order;
    let orders = if (p + 1) * (q + 1) > MAX_NESTED {
        [Some(Order { p: p.min(FALLBACK_ORDER), q: q.min(FALLBACK_ORDER) }), None]
    } else {
        [p.checked_sub(1).map(|p| Order { p, q }), q.checked_sub(1).map(|q| Order { p, q })]
    };
    let mut optima = Vec::new();
    for nested in orders.into_iter().flatten().filter_map(|order| coordinates.nested(order)) {
        if done.iter().all(|(order, _)| *order != nested.order) {
            let best = fit_after_nested(&nested, fit, done).into_best().ok();
            done.push((nested.order, best));
        }
        let found = done.iter().filter(|(order, _)| *order == nested.order);
        for best in found.filter_map(|(_, best)| best.as_ref()) {
            optima.push(Minimum::known(coordinates.embed(&nested, &best.x), best.value));
        }
    }
    fit(coordinates, &optima)
}

/// Points from which searches reach the usual rival optima: memory carried by d, by an AR root near 1
/// or offset by an MA root there, a second AR root there that an MA root offsets, and pairs of AR
/// and MA roots that nearly cancel.
pub(super) fn starts(coordinates: &Coordinates, d: f64) -> Vec<Vec<f64>> {
    let Order { p, q } = coordinates.order;
    let at = |d: f64, ar: &[f64], ma: &[f64]| {
        let mut angles = vec![0.0; coordinates.order.size()];
        angles[0] = (2.0 * d).clamp(-0.95, 0.95).asin();
        ar.iter().enumerate().for_each(|(i, partial)| angles[1 + i] = partial.asin());
        ma.iter().enumerate().for_each(|(i, partial)| angles[1 + p + i] = partial.asin());
        angles
    };
    let mut starts = Vec::new();
    if p > 0 && q > 0 {
        let pairs = [0.98, 0.8, 0.2, -0.6, -0.95];
        starts.extend(pairs.map(|root| at(d, &[root], &[root - 0.02])));
    } else {
        starts.push(at(d, &[], &[]));
    }
    if p > 0 {
        starts.push(at(d - 0.75, &[0.9], &[]));
    }
    if q > 0 {
        starts.push(at(d + 0.6, &[], &[0.7]));
    }
    if p > 1 && q > 0 {
        starts.push(at(d - 0.4, &[0.998, -0.8], &[0.93]));
    }
    if p > 1 && q > 1 {
        let cosines = [0.95, 0.7, 0.35, 0.0, -0.35, -0.7, -0.95];
        starts.extend(cosines.map(|cosine| at(d, &[cosine, -0.9], &[cosine, -0.85])));
    }
    starts.iter().filter_map(|angles| coordinates.place(angles, &[]).ok()).collect()
}
