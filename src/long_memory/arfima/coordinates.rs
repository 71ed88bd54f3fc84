//! The coordinates in which ARFIMA objectives are minimised.
//!
//! d and the partial autocorrelations of φ and θ are each a bound times the sine of an angle. Any
//! angles give a stationary and invertible model, an optimum on the boundary is an ordinary smooth
//! one, and the information about an angle hardly changes as a root nears the unit circle.
//!
//! A part with a fixed parameter has its coefficients themselves as coordinates, with the signs of an
//! autoregression, and the objective is infinite where they are not stationary.

use std::ops::Range;

use nalgebra::DMatrix;

use super::shape::ArfimaShape;
use crate::numeric::{check, levinson, stationary};
use crate::{Error, Result, Warning};

/// The most AR or MA coefficients in a fit.
const MAX_ORDER: usize = 20;

/// The largest partial autocorrelation, and twice the largest d.
const EDGE: f64 = 0.999_99;

/// The numbers of AR and MA coefficients.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
pub(crate) struct Order {
    pub(crate) p: usize,
    pub(crate) q: usize,
}

impl Order {
    pub(crate) fn check(self) -> Result<()> {
        check::at_most("the AR order", self.p, MAX_ORDER)?;
        check::at_most("the MA order", self.q, MAX_ORDER)
    }

    /// The number of parameters, with d.
    pub(crate) fn size(self) -> usize {
        1 + self.p + self.q
    }

    pub(crate) fn names(self) -> Vec<String> {
        let ar = (1..=self.p).map(|i| format!("ar{i}"));
        let ma = (1..=self.q).map(|i| format!("ma{i}"));
        std::iter::once("d".into()).chain(ar).chain(ma).collect()
    }
}

/// d, φ or θ. Each is a factor times the coefficients of a stationary autoregression.
#[derive(Debug, Clone)]
struct Part {
    places: Range<usize>,
    factor: f64,
    /// The coefficients of that autoregression that are fixed. It is empty if none is.
    fixed: Vec<Option<f64>>,
}

impl Part {
    fn new(places: Range<usize>, factor: f64, fixed: &[Option<f64>]) -> Self {
        let mut part = Self { places, factor, fixed: Vec::new() };
        if fixed[part.places.clone()].iter().any(Option::is_some) {
            part.fixed = part.unscaled(fixed);
        }
        part
    }

    fn has_angles(&self) -> bool {
        self.fixed.is_empty()
    }

    fn unscaled(&self, values: &[Option<f64>]) -> Vec<Option<f64>> {
        values[self.places.clone()].iter().map(|value| value.map(|v| v / self.factor)).collect()
    }

    fn partials(&self, x: &[f64]) -> Option<Vec<f64>> {
        let own = &x[self.places.clone()];
        match self.has_angles() {
            true => Some(own.iter().map(|angle| EDGE * angle.sin()).collect()),
            false => levinson::to_partials(own),
        }
    }

    fn coefficients(&self, x: &[f64]) -> Vec<f64> {
        let mut own = x[self.places.clone()].to_vec();
        if self.has_angles() {
            own.iter_mut().for_each(|angle| *angle = EDGE * angle.sin());
            if own.len() > 1 {
                own = levinson::from_partials(&own);
            }
        }
        own
    }

    fn values(&self, x: &[f64]) -> Vec<f64> {
        self.coefficients(x).into_iter().map(|value| self.factor * value).collect()
    }
}

/// The coordinates of one model.
#[derive(Debug, Clone)]
pub(crate) struct Coordinates {
    pub(crate) order: Order,
    /// The values of d, φ and θ that are fixed.
    fixed: Vec<Option<f64>>,
    parts: [Part; 3],
}

impl Coordinates {
    /// With every parameter free.
    pub(crate) fn free(order: Order) -> Self {
        Self::new(order, vec![None; order.size()])
    }

    pub(super) fn new(order: Order, fixed: Vec<Option<f64>>) -> Self {
        let parts = [(0..1, 0.5), (1..1 + order.p, 1.0), (1 + order.p..order.size(), -1.0)];
        Self {
            order,
            parts: parts.map(|(places, factor)| Part::new(places, factor, &fixed)),
            fixed,
        }
    }

    pub(super) fn is_fixed(&self, i: usize) -> bool {
        self.fixed[i].is_some()
    }

    pub(super) fn is_angle(&self, i: usize) -> bool {
        self.parts.iter().any(|part| part.has_angles() && part.places.contains(&i))
    }

    /// Whether the point is stationary and invertible.
    pub(super) fn admits(&self, x: &[f64]) -> bool {
        self.parts.iter().all(|part| part.has_angles() || part.partials(x).is_some())
    }

    pub(crate) fn shape(&self, x: &[f64]) -> ArfimaShape {
        let [d, ar, ma] = self.parts.each_ref().map(|part| part.values(x));
        ArfimaShape { d: d[0], ar, ma }
    }

    /// The point near the free model's `angles` that has the fixed values, and any `given` ones.
    ///
    /// # Errors
    /// If no stationary and invertible model has them.
    pub(super) fn place(&self, angles: &[f64], given: &[Option<f64>]) -> Result<Vec<f64>> {
        let wanted: Vec<_> = self
            .fixed
            .iter()
            .enumerate()
            .map(|(i, fixed)| fixed.or(*given.get(i).unwrap_or(&None)))
            .collect();
        let mut x = angles.to_vec();
        for (part, expected) in
            self.parts.iter().zip(["between -0.5 and 0.5", "stationary", "invertible"])
        {
            let (own, values) = (&mut x[part.places.clone()], part.unscaled(&wanted));
            if values.iter().all(Option::is_none) {
                continue;
            }
            let near: Vec<f64> = own.iter().map(|angle| EDGE * angle.sin()).collect();
            let found = match stationary::complete(&values, &near) {
                Some(found) if part.has_angles() => levinson::to_partials(&found).map(angles_of),
                // A start from a fit with several roots on the boundary may lie beyond it by rounding.
                None if part.has_angles() => just_inside(&values).map(angles_of),
                found => found,
            };
            own.copy_from_slice(&found.ok_or_else(|| {
                let (names, places) = (self.order.names(), part.places.clone());
                let (names, values): (Vec<_>, Vec<_>) =
                    places.filter_map(|i| Some((&names[i][..], wanted[i]?.to_string()))).unzip();
                Error::invalid(
                    &format!("the value of {}", names.join(", ")),
                    values.join(", "),
                    expected,
                )
            })?);
        }
        Ok(x)
    }

    /// The model of a lower order, unless this one fixes a coefficient beyond it away from zero.
    pub(super) fn nested(&self, order: Order) -> Option<Self> {
        let (ar, ma) = self.fixed.split_at(1 + self.order.p);
        let ((ar, more_ar), (ma, more_ma)) = (ar.split_at(1 + order.p), ma.split_at(order.q));
        let is_nested = more_ar.iter().chain(more_ma).flatten().all(|&value| value == 0.0);
        is_nested.then(|| Self::new(order, [ar, ma].concat()))
    }

    /// The point that is the same model as the point `x` of a [`nested`](Self::nested) one.
    pub(super) fn embed(&self, nested: &Self, x: &[f64]) -> Vec<f64> {
        let mut point = Vec::new();
        for (part, smaller) in self.parts.iter().zip(&nested.parts) {
            match part.has_angles() {
                true => point.extend(&x[smaller.places.clone()]),
                false => point.extend(smaller.coefficients(x)),
            }
            point.resize(part.places.end, 0.0);
        }
        point
    }

    /// The derivatives of d, φ and θ (rows) by the sines of the angles, and by the other coordinates
    /// that are free.
    pub(super) fn by_sines(&self, x: &[f64]) -> DMatrix<f64> {
        let mut jacobian = DMatrix::zeros(x.len(), x.len());
        for part in &self.parts {
            let (first, scale) = (part.places.start, part.factor * EDGE);
            if !part.has_angles() {
                let free = part.places.clone().filter(|&i| !self.is_fixed(i));
                free.for_each(|i| jacobian[(i, i)] = part.factor);
            } else if part.places.len() == 1 {
                jacobian[(first, first)] = scale;
            } else if let Some(mut partials) = part.partials(x) {
                // The coefficients are linear in each partial, so a difference is exact.
                let here = levinson::from_partials(&partials);
                for j in 0..here.len() {
                    let own = partials[j];
                    partials[j] += 1.0;
                    for (i, moved) in levinson::from_partials(&partials).iter().enumerate() {
                        jacobian[(first + i, first + j)] = scale * (moved - here[i]);
                    }
                    partials[j] = own;
                }
            }
        }
        jacobian
    }

    /// The derivatives of d, φ and θ (rows) by the coordinates.
    pub(super) fn jacobian(&self, x: &[f64]) -> DMatrix<f64> {
        let stretch = |j: usize| if self.is_angle(j) { x[j].cos() } else { 1.0 };
        self.by_sines(x).map_with_location(|_, j, slope| slope * stretch(j))
    }

    /// The same model with its angles in [−π/2, π/2], and then with their sines within ±`limit`.
    pub(super) fn within(&self, x: &[f64], limit: f64) -> Vec<f64> {
        let inside = |i: usize| x[i].sin().clamp(-limit, limit).asin();
        (0..x.len()).map(|i| if self.is_angle(i) { inside(i) } else { x[i] }).collect()
    }

    /// Whether coordinate `i` is free and off the boundary.
    pub(super) fn is_interior(&self, x: &[f64], i: usize) -> bool {
        if self.is_angle(i) { x[i].sin().abs() < 0.9999 } else { !self.is_fixed(i) }
    }

    /// Names what lies on the boundary, or nearer to it than `nobs` observations can resolve.
    pub(crate) fn boundary_warnings(&self, x: &[f64], nobs: usize) -> Vec<Warning> {
        // At a unit root n(1 − φ) stays below 21 in 99% of samples, and goes further when d is fitted too.
        let root = (30.0 / nobs as f64).clamp(1e-4, 0.05);
        let margins = [
            ((2.0 / nobs as f64).max(0.02), "d"),
            (root, "a root of the AR part"),
            (root, "a root of the MA part"),
        ];
        let warning = |(part, (margin, name)): (&Part, (f64, &str))| {
            let is_near =
                part.partials(x)?.iter().any(|partial| 1.0 - partial.abs() / EDGE < margin);
            let is_estimated = part.places.clone().any(|i| !self.is_fixed(i));
            (is_near && is_estimated).then(|| Warning::OnBoundary { parameter: name.into() })
        };
        self.parts.iter().zip(margins).filter_map(warning).collect()
    }
}

fn angles_of(partials: Vec<f64>) -> Vec<f64> {
    partials.iter().map(|partial| (partial / EDGE).clamp(-1.0, 1.0).asin()).collect()
}

/// The partials of an autoregression of order two or more, with its roots moved in very slightly.
fn just_inside(ar: &[Option<f64>]) -> Option<Vec<f64>> {
    let damped = (1..).zip(ar).map(|(lag, phi)| phi.map(|phi| phi * EDGE.powi(lag)));
    levinson::to_partials(&damped.collect::<Option<Vec<f64>>>().filter(|ar| ar.len() > 1)?)
}
