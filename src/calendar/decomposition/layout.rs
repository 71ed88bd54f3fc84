//! The coordinates in which the likelihood is searched, for data of order one.

use std::ops::Range;

use nalgebra::{DMatrix, DVector};

use super::dynamics::Law;
use super::system::{Block, Orders, System};
use crate::Variables;
use crate::calendar::pagan::pair_name;
use crate::numeric::{levinson, optimize::Bounds, stationary, vector};

/// The largest autoregressive coefficient or partial autocorrelation.
const MAX_CORRELATION: f64 = 0.999;
const MAX_VARIANCE: f64 = 1e9;

/// How a parameter depends on its coordinate x.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Map {
    /// floor·(eˣ − 1) for x ≥ 0, where the floor is about the least that the data can detect.
    /// Above it the likelihood is near quadratic in the logarithm, and below it zero is in reach.
    Variance { floor: f64 },
    /// tanh x. It has no effect while the variance at index `of` is zero.
    Correlation { of: usize },
    /// unit·x.
    Linear { unit: f64 },
    /// unit·x, for an element of the Cholesky factor of a covariance.
    Factor { unit: f64, diagonal: bool },
}

#[derive(Debug, Clone)]
pub(super) struct Coordinate {
    pub(super) name: String,
    pub(super) map: Map,
    /// A rough second derivative of minus the log-likelihood, for the search's first step.
    pub(super) curvature: f64,
    /// The value at which the parameter of this name is held, for data of order one.
    pub(super) fixed: Option<f64>,
}

/// The coordinates of a model, in order: the variances of the irregular, the trend, the seasonal
/// and the cycle, the cycle's partial autocorrelations, and then those of the moving coefficients.
/// These are the variances followed by the AR coefficients, or for a full VAR(1) the Cholesky
/// factor of the covariance followed by the transition, both by rows.
///
/// If one of the cycle's coefficients is fixed, their coordinates are the coefficients themselves. A
/// fixed covariance determines its element of the factor.
#[derive(Debug, Clone)]
pub(super) struct Layout {
    pub(super) orders: Orders,
    pub(super) law: Law,
    /// The number of moving coefficients.
    pub(super) width: usize,
    pub(super) coordinates: Vec<Coordinate>,
}

impl Layout {
    /// The layout of a model whose coefficients are fixed, for `nobs` observations.
    pub(super) fn new(orders: Orders, nobs: usize) -> Self {
        let n = nobs as f64;
        let mut layout = Self { orders, law: Law::Fixed, width: 0, coordinates: Vec::new() };
        layout.push_variance("irregular", 0.05, n / 6.0);
        if orders.trend > 0 {
            layout.push_variance(
                "trend",
                (3.0 / n).min(0.3).powi(2 * orders.trend as i32),
                n / 30.0,
            );
        }
        if orders.period > 1 {
            let floor = (2.0 * orders.period as f64 / n).min(0.3).powi(2);
            layout.push_variance("seasonal", floor, n / 20.0);
        }
        if orders.cycle > 0 {
            let of = layout.len();
            layout.push_variance("cycle", 0.01, n / 20.0);
            for lag in 1..=orders.cycle {
                layout.push(format!("cycle ar{lag}"), Map::Correlation { of }, n / 20.0);
            }
        }
        layout
    }

    /// Adds the coordinates of coefficients that move by `law`, with the regressors `w`.
    pub(super) fn with_moving(&self, law: &Law, w: &Variables) -> Self {
        let mut layout = Self { law: law.clone(), width: w.width(), ..self.clone() };
        let (n, names, first) = (w.nobs() as f64, w.names(), self.len());
        // The variance of a coefficient that would add 1 to that of the series.
        let size = |i: usize| n / vector::sum_squares(w.series(i));
        let walk = (6.0 / n).min(0.3).powi(2);
        match law {
            Law::Fixed => {}
            Law::ContrastWalk => layout.push_variance("contrast", walk * size(0) / 6.0, 2.0),
            Law::Independent { stationary, .. } => {
                for (i, name) in names.iter().enumerate() {
                    let floor = if i < stationary.len() { n.recip() } else { walk };
                    layout.push_variance(name, floor * size(i), 0.5);
                }
                for (i, name) in names[..stationary.len()].iter().enumerate() {
                    layout.push(format!("{name} ar"), Map::Correlation { of: first + i }, 1.0);
                }
            }
            Law::Full(_) => {
                for (i, j) in lower_triangle(w.width()) {
                    let kind = if i == j { "variance" } else { "covariance" };
                    let name = format!("{} {kind}", pair_name(names, i, j));
                    layout.push(
                        name,
                        Map::Factor { unit: 0.2 * size(i).sqrt(), diagonal: i == j },
                        10.0,
                    );
                }
                for (i, j) in square(w.width()) {
                    layout.push(
                        format!("{} ar", pair_name(names, i, j)),
                        Map::Linear { unit: 0.3 },
                        5.0,
                    );
                }
            }
        }
        layout
    }

    fn push(&mut self, name: String, map: Map, curvature: f64) {
        self.coordinates.push(Coordinate { name, map, curvature, fixed: None });
    }

    fn push_variance(&mut self, part: &str, floor: f64, curvature: f64) {
        self.push(format!("{part} variance"), Map::Variance { floor }, curvature);
    }

    pub(super) fn len(&self) -> usize {
        self.coordinates.len()
    }

    pub(super) fn is_full(&self) -> bool {
        matches!(self.law, Law::Full(_))
    }

    pub(super) fn names(&self) -> Vec<String> {
        self.coordinates.iter().map(|coordinate| coordinate.name.clone()).collect()
    }

    /// The number of parameters that are not fixed.
    pub(super) fn estimated(&self) -> usize {
        self.coordinates.iter().filter(|coordinate| coordinate.fixed.is_none()).count()
    }

    /// The places of the cycle's AR coefficients.
    pub(super) fn cycle_slots(&self) -> Range<usize> {
        let first = 1 + self.orders.current().iter().flatten().count();
        first..first + self.orders.cycle
    }

    /// The cycle's fixed coefficients, if there are any.
    fn fixed_cycle(&self) -> Option<Vec<Option<f64>>> {
        let own = &self.coordinates[self.cycle_slots()];
        own.iter().any(|c| c.fixed.is_some()).then(|| own.iter().map(|c| c.fixed).collect())
    }

    /// A fixed parameter's coordinate stays at zero.
    pub(super) fn bounds(&self) -> Bounds {
        let direct = self.fixed_cycle().map_or(0..0, |_| self.cycle_slots());
        let range = |(i, coordinate): (usize, &Coordinate)| match coordinate.map {
            _ if coordinate.fixed.is_some() => (0.0, 0.0),
            Map::Variance { floor } => (0.0, (MAX_VARIANCE / floor).ln_1p()),
            Map::Correlation { .. } if !direct.contains(&i) => {
                (-MAX_CORRELATION.atanh(), MAX_CORRELATION.atanh())
            }
            _ => (f64::NEG_INFINITY, f64::INFINITY),
        };
        let (lower, upper) = self.coordinates.iter().enumerate().map(range).unzip();
        Bounds { lower, upper }
    }

    /// The parameters at a point. The partials of a cycle that is not stationary are NaN.
    pub(super) fn values(&self, x: &[f64]) -> Vec<f64> {
        let value = |(coordinate, &x): (&Coordinate, &f64)| {
            coordinate.fixed.unwrap_or_else(|| match coordinate.map {
                Map::Variance { floor } => floor * f64::exp_m1(x),
                Map::Correlation { .. } => f64::tanh(x),
                Map::Linear { unit } | Map::Factor { unit, .. } => unit * x,
            })
        };
        let mut values: Vec<f64> = self.coordinates.iter().zip(x).map(value).collect();
        if let Some(fixed) = self.fixed_cycle() {
            let ar: Vec<f64> = fixed
                .iter()
                .zip(&x[self.cycle_slots()])
                .map(|(fixed, &x)| fixed.unwrap_or(x))
                .collect();
            let partials = levinson::to_partials(&ar).unwrap_or_else(|| vec![f64::NAN; ar.len()]);
            values[self.cycle_slots()].copy_from_slice(&partials);
        }
        values
    }

    /// The point that has these parameters, or comes near them where some are fixed. Those left out
    /// at the end are zero.
    pub(super) fn point(&self, values: &[f64]) -> Vec<f64> {
        let mut values = values.to_vec();
        values.resize(self.len(), 0.0);
        let x = |(coordinate, &value): (&Coordinate, &f64)| match coordinate.map {
            Map::Variance { floor } => (value / floor).ln_1p(),
            Map::Correlation { .. } => f64::atanh(value),
            Map::Linear { unit } | Map::Factor { unit, .. } => value / unit,
        };
        let mut point: Vec<f64> = self.coordinates.iter().zip(&values).map(x).collect();
        let completed = |fixed: Vec<_>| stationary::complete(&fixed, &values[self.cycle_slots()]);
        if let Some(ar) = self.fixed_cycle().and_then(completed) {
            point[self.cycle_slots()].copy_from_slice(&ar);
        }
        point
    }

    /// The model at a point with its variances times `scale`, or `None` if it is not stationary.
    pub(super) fn system(&self, x: &[f64], scale: f64) -> Option<System> {
        let (orders, g, values) = (self.orders, self.width, self.values(x));
        let mut rest = Some(&values[..]).filter(|all| !all.iter().any(|value| value.is_nan()))?;
        let mut variance = |present: bool| {
            if present { rest.split_off_first().map(|value| value * scale) } else { Some(0.0) }
        };
        let (irregular, trend) = (variance(true)?, variance(orders.trend > 0)?);
        let (seasonal, cycle) = (variance(orders.period > 1)?, variance(orders.cycle > 0)?);
        let (partials, rest) = rest.split_at(orders.cycle);
        let diagonal = |element: &dyn Fn(usize) -> f64| {
            DMatrix::from_diagonal(&DVector::from_fn(g, |i, _| element(i)))
        };
        let (transition, noise) = match self.law {
            Law::ContrastWalk => (diagonal(&|_| 1.0), diagonal(&|_| rest[0])),
            Law::Fixed | Law::Independent { .. } => {
                (diagonal(&|i| rest.get(g + i).copied().unwrap_or(1.0)), diagonal(&|i| rest[i]))
            }
            Law::Full(_) => {
                let mut factor = DMatrix::zeros(g, g);
                let own = self.coordinates[self.len() - rest.len()..].iter().zip(rest);
                for ((i, j), (coordinate, &value)) in lower_triangle(g).zip(own) {
                    factor[(i, j)] = match coordinate.fixed {
                        Some(covariance) => factor_element(&factor, i, j, covariance)?,
                        None => value,
                    };
                }
                let transition = DMatrix::from_row_slice(g, g, &rest[rest.len() - g * g..]);
                (transition, &factor * factor.transpose())
            }
        };
        let cycle = Block::autoregression(&levinson::from_partials(partials), cycle)?;
        let moving = Block::new(transition, noise * scale)?;
        Some(System { orders, irregular, trend, seasonal, cycle, moving })
    }

    /// The parameters that the coordinates are named after.
    pub(super) fn reported(&self, system: &System) -> Vec<f64> {
        let variances = [system.trend, system.seasonal, system.cycle_variance()];
        let present = self.orders.current().into_iter().zip(variances);
        let mut values = vec![system.irregular];
        values.extend(present.filter_map(|(state, variance)| state.map(|_| variance)));
        values.extend(system.cycle_ar());
        let (Block { transition, noise, .. }, g) = (&system.moving, self.width);
        match &self.law {
            Law::Fixed => {}
            Law::ContrastWalk => values.push(noise[0]),
            Law::Independent { stationary, .. } => {
                values.extend((0..g).map(|i| noise[(i, i)]));
                values.extend((0..stationary.len()).map(|i| transition[(i, i)]));
            }
            Law::Full(_) => {
                values.extend(lower_triangle(g).map(|at| noise[at]));
                values.extend(square(g).map(|at| transition[at]));
            }
        }
        values
    }
}

/// The element of a Cholesky factor that gives this covariance, after the elements before it.
pub(super) fn factor_element(
    factor: &DMatrix<f64>,
    i: usize,
    j: usize,
    covariance: f64,
) -> Option<f64> {
    /// The share of a variance within which what is left of it counts as zero.
    const ROUNDING: f64 = 1e-9;
    let left = covariance - (0..j).map(|k| factor[(i, k)] * factor[(j, k)]).sum::<f64>();
    match left {
        _ if left.abs() <= ROUNDING * covariance.abs() && (i == j || factor[(j, j)] == 0.0) => {
            Some(0.0)
        }
        _ if i == j => (left > 0.0).then(|| left.sqrt()),
        _ => (factor[(j, j)] != 0.0).then(|| left / factor[(j, j)]),
    }
}

pub(super) fn square(size: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..size).flat_map(move |i| (0..size).map(move |j| (i, j)))
}

pub(super) fn lower_triangle(size: usize) -> impl Iterator<Item = (usize, usize)> {
    square(size).filter(|(i, j)| j <= i)
}
