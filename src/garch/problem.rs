//! A model on its data, with the restrictions under which it is estimated.
//!
//! A *whole point* has a coordinate for every parameter, in the units of [`Scaled`]. A search moves
//! only the *free* ones. The others are fixed, or are ω under variance targeting, and follow from those.

use nalgebra::DMatrix;

use super::layout::{Layout, fewer};
use super::options::Volatility;
use super::sample::Start;
use super::scaling::Scaled;
use super::volatility::{Expectation, Parameters};
use crate::inference::innovations::Distribution;
use crate::numeric::dual::{Dual, Real};
use crate::numeric::optimize::polytope::Polytope;
use crate::numeric::{derivative, levinson};
use crate::{Error, Result};

/// The smallest ω of a search, where the residuals have mean square 1.
const MIN_OMEGA: f64 = 1e-10;
/// How far the AR and MA polynomials keep from a unit root.
const ROOT_MARGIN: f64 = 1e-6;
/// Up to this order, linear constraints are enough to keep a polynomial's roots outside the unit circle.
const LINEAR_ORDER: usize = 2;
/// How far a fixed value may lie outside the region by rounding.
const ROUNDING: f64 = 1e-12;
/// How far a starting value may, such as an estimate on a bound from other data.
const NEAR_ENOUGH: f64 = 1e-6;
/// A filter that has shrunk a change in its start by this factor has forgotten it for good.
const FORGOTTEN: f64 = 1e-100;

/// The switches that restrict a search.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(default, deny_unknown_fields)
)]
pub(super) struct Rules {
    pub(super) stationary: bool,
    pub(super) targeted: bool,
}

impl Default for Rules {
    fn default() -> Self {
        Self { stationary: true, targeted: false }
    }
}

/// The names of all the parameters, given those of the regressors.
pub(super) fn parameter_names(
    layout: &Layout,
    distribution: Distribution,
    regressors: &[String],
) -> Vec<String> {
    let mut names = layout.names(&regressors[..layout.width()]);
    names.extend(distribution.parameters().iter().map(|shape| shape.name.to_owned()));
    names
}

#[derive(Debug)]
pub(super) struct Problem {
    pub(super) scaled: Scaled,
    pub(super) rules: Rules,
    pub(super) names: Vec<String>,
    /// The positions of the free coordinates.
    pub(super) free: Vec<usize>,
    /// In the units of the data.
    fixed: Vec<Option<f64>>,
    regressors: Vec<String>,
}

impl Problem {
    /// `fixed` may be empty if no parameter is.
    pub(super) fn new(
        scaled: Scaled,
        regressors: Vec<String>,
        rules: Rules,
        mut fixed: Vec<Option<f64>>,
    ) -> Self {
        let names = parameter_names(&scaled.layout, scaled.distribution, &regressors);
        fixed.resize(names.len(), None);
        let target = rules.targeted.then(|| scaled.layout.omega());
        let free = (0..names.len()).filter(|&i| fixed[i].is_none() && Some(i) != target).collect();
        Self { scaled, rules, names, free, fixed, regressors }
    }

    /// Refuses a target that cannot be met.
    pub(super) fn check(&self) -> Result<()> {
        let layout = &self.scaled.layout;
        let obstacles = [
            (layout.terms.integrated, "off where the variance has no steady state"),
            (layout.in_mean.is_some(), "off where the residuals depend on the variance"),
            (self.is_fixed(layout.omega()), "off where omega is fixed"),
        ];
        match obstacles.into_iter().find(|&(present, _)| present && self.rules.targeted) {
            Some((_, expected)) => Err(Error::invalid("variance targeting", "on", expected)),
            None => Ok(()),
        }
    }

    pub(super) fn is_fixed(&self, i: usize) -> bool {
        self.fixed[i].is_some()
    }

    pub(super) fn has_fixed(&self) -> bool {
        self.fixed.iter().any(Option::is_some)
    }

    /// Whether every coordinate is free.
    pub(super) fn is_unrestricted(&self) -> bool {
        self.free.len() == self.names.len()
    }

    /// The parameters in the units of the data, with the fixed ones exactly as they were given.
    pub(super) fn natural(&self, x: &[f64]) -> Vec<f64> {
        let values = self.scaled.natural(x).into_iter().zip(&self.fixed);
        values.map(|(value, fixed)| fixed.unwrap_or(value)).collect()
    }

    /// The whole point for the free coordinates, with the variance's target multiplied by `excess`.
    pub(super) fn complete(&self, free: &[f64], excess: f64) -> Vec<f64> {
        let mut x = vec![0.0; self.names.len()];
        self.free.iter().zip(free).for_each(|(&i, &value)| x[i] = value);
        self.scaled.impose(&self.fixed, &mut x);
        if self.rules.targeted {
            x[self.scaled.layout.omega()] = self.targeted_omega(&x, excess).unwrap_or(f64::NAN);
        }
        x
    }

    /// The derivatives of the whole point, with a column for each free coordinate.
    pub(super) fn slopes(&self, free: &[f64], excess: f64) -> DMatrix<f64> {
        let k = self.names.len();
        if self.is_unrestricted() {
            return DMatrix::identity(k, k);
        }
        let mut whole =
            |free: &[f64], x: &mut [f64]| x.copy_from_slice(&self.complete(free, excess));
        let mut slopes = derivative::jacobian(&mut whole, free, k);
        self.free.iter().enumerate().for_each(|(j, &i)| slopes[(i, j)] = 1.0);
        slopes
    }

    /// The ω at which the steady state is `excess` times the mean squared residual.
    fn targeted_omega(&self, x: &[f64], excess: f64) -> Result<f64> {
        let (sample, layout) = (self.scaled.sample(), &self.scaled.layout);
        let periods = sample.periods().len() as f64;
        let target = excess * sample.residuals(x).map(|e| e * e).sum::<f64>() / periods;
        let model = Parameters { layout, theta: x, innovations: self.scaled.innovations(x)? };
        let Expectation { drift, carry } = layout.form().expectation(model);
        let outside = |(i, column): (usize, usize)| {
            x[i] * sample.periods().map(|t| sample.regressors.row(t)[column]).sum::<f64>() / periods
        };
        let outside: f64 = layout.variance_slopes().zip(layout.regressors..).map(outside).sum();
        let level = layout.volatility.level(&x[layout.after_beta()], target);
        Ok(level * (1.0 - f64::total(&carry)) - f64::total(&drift) - outside)
    }

    /// The linear constraints on the whole point.
    pub(super) fn region(&self) -> Polytope {
        let (layout, mut region) = (&self.scaled.layout, Polytope::default());
        for (lags, sign) in self.polynomials() {
            // The polynomial is positive at 1 and at −1, and its last coefficient is below 1 in size.
            let at = |z: f64| lags.clone().zip(1..).map(move |(i, lag)| (i, sign * z.powi(lag)));
            region.at_most(at(1.0), 1.0 - ROOT_MARGIN);
            region.at_most(at(-1.0), 1.0 - ROOT_MARGIN);
            if lags.len() > 1 {
                region.between(lags.end - 1, ROOT_MARGIN - 1.0, 1.0 - ROOT_MARGIN);
            }
        }
        if !layout.terms.logarithmic {
            if !self.rules.targeted {
                region.at_least([(layout.omega(), 1.0)], MIN_OMEGA);
            }
            layout.variance_slopes().for_each(|i| region.at_least([(i, 1.0)], 0.0));
        }
        layout.form().constrain(layout, self.rules.stationary || self.rules.targeted, &mut region);
        for (i, shape) in self.scaled.shapes() {
            let [one, other] = shape.searched.map(|end| shape.exchange(end));
            region.between(i, one.min(other), one.max(other));
        }
        region
    }

    /// The lag polynomials 1 − sign · Σ xᵢ Lⁱ whose roots must lie outside the unit circle.
    fn polynomials(&self) -> impl Iterator<Item = (std::ops::Range<usize>, f64)> {
        let layout = &self.scaled.layout;
        self.rules.stationary.then(|| (layout.ar(), 1.0)).into_iter().chain([(layout.ma(), -1.0)])
    }

    /// Whether a whole point meets the conditions that are not linear.
    pub(super) fn admits(&self, x: &[f64]) -> bool {
        let layout = &self.scaled.layout;
        let positive = !self.rules.targeted || layout.terms.logarithmic || x[layout.omega()] > 0.0;
        positive && self.unstable_polynomial(x).is_none()
    }

    fn unstable_polynomial(&self, x: &[f64]) -> Option<std::ops::Range<usize>> {
        let mut long = self.polynomials().filter(|(lags, _)| lags.len() > LINEAR_ORDER);
        let unstable = long.find(|(lags, sign)| {
            levinson::to_partials(&lags.clone().map(|i| sign * x[i]).collect::<Vec<_>>()).is_none()
        });
        unstable.map(|(lags, _)| lags)
    }

    /// The whole point near `x` that has the fixed values and those in `start`, and lies in `region`.
    ///
    /// # Errors
    /// If those values allow none.
    pub(super) fn feasible(
        &self,
        mut x: Vec<f64>,
        start: Option<&[Option<f64>]>,
        region: &Polytope,
    ) -> Result<Vec<f64>> {
        let mut given = self.fixed.clone();
        given
            .iter_mut()
            .zip(start.unwrap_or_default())
            .for_each(|(fixed, start)| *fixed = fixed.or(*start));
        for (i, shape) in self.scaled.shapes() {
            let [lower, upper] = shape.valid;
            given[i].map_or(Ok(()), |value| {
                crate::numeric::check::between(shape.name, value, lower, upper)
            })?;
        }
        self.scaled.impose(&given, &mut x);
        if start.is_some() {
            match region.enter(&mut x, &|i| given[i].is_none(), NEAR_ENOUGH, &self.names) {
                // A start gives way to fixed values, as when a likelihood is profiled from the free fit.
                Err(_) if self.fixed.iter().any(Option::is_some) => {
                    self.scaled.impose(&given, &mut x)
                }
                entered => entered?,
            }
        }
        region.enter(&mut x, &|i| !self.is_fixed(i), ROUNDING, &self.names)?;
        // Shrinking lag i by 2⁻ⁱ doubles every root.
        for _ in 0..f64::MANTISSA_DIGITS {
            let Some(lags) = self.unstable_polynomial(&x) else { return Ok(x) };
            lags.zip(1..)
                .filter(|&(i, _)| given[i].is_none())
                .for_each(|(i, lag)| x[i] *= 0.5_f64.powi(lag));
        }
        let name =
            self.unstable_polynomial(&x).map_or(String::new(), |lags| self.names[lags].join(", "));
        Err(Error::invalid(
            &format!("the polynomial of {name}"),
            "unstable",
            "free of roots on or inside the unit circle",
        ))
    }

    /// Whether a change in the start-up variance has shrunk by the end of the sample.
    pub(super) fn forgets_its_start(&self, x: &[f64]) -> bool {
        let (sample, layout) = (self.scaled.sample(), &self.scaled.layout);
        let theta: Vec<Dual> = x.iter().map(|&x| Dual::constant(x)).collect();
        let start = Dual::variables(&[sample.start_variance(x, self.scaled.start)], 0)[0];
        let Start { fix_first, .. } = self.scaled.start;
        let (mut mean, mut variance) = sample.equations_from(&theta, start, fix_first);
        let mut elasticity = 1.0;
        for t in sample.periods() {
            let row = sample.regressors.row(t);
            let period = variance.predict(&row[layout.regressors..]);
            let error = Dual::constant(sample.y[t]) - mean.predict(period.variance, row);
            mean.advance(sample.y[t], error);
            variance.advance(period, error);
            elasticity = (period.variance.slope.0[0] * start.value / period.variance.value).abs();
            if elasticity < FORGOTTEN && t > layout.ar_lags + layout.reach() {
                break;
            }
        }
        elasticity < 1.0
    }

    /// The largest problems whose solutions are also points of this one, or near them.
    pub(super) fn nested(&self) -> Vec<Self> {
        let Scaled { layout, distribution, .. } = self.scaled;
        let variant = |layout, distribution, rules| {
            Self::new(
                self.scaled.for_model(layout, distribution),
                self.regressors.clone(),
                rules,
                Vec::new(),
            )
        };
        let mut layouts: Vec<Layout> = layout
            .form()
            .nested(&layout)
            .into_iter()
            .map(|orders| layout.with_orders(orders))
            .collect();
        layouts.extend(fewer(layout.ma_lags).map(|ma_lags| Layout { ma_lags, ..layout }));
        layouts.extend(layout.in_mean.map(|_| Layout { in_mean: None, ..layout }));
        layouts.extend(
            (layout.variance_regressors > 0).then_some(Layout { variance_regressors: 0, ..layout }),
        );
        layouts.retain(|layout| layout.check().is_ok());
        let mut nested: Vec<Self> =
            layouts.into_iter().map(|layout| variant(layout, distribution, self.rules)).collect();
        let simpler = distribution.family().nests;
        nested.extend(simpler.map(|simpler| variant(layout, simpler.distribution, self.rules)));
        if self.has_fixed() || !self.rules.stationary {
            nested
                .insert(0, variant(layout, distribution, Rules { stationary: true, ..self.rules }));
        }
        nested
    }

    /// The same mean and distribution with a constant variance.
    pub(super) fn with_constant_variance(&self) -> Self {
        let Scaled { layout, distribution, .. } = self.scaled;
        let orders = Layout::new(Volatility::Garch, 0, 0, 0).orders();
        let constant = Layout {
            in_mean: None,
            variance_regressors: 0,
            truncation: 0,
            ..layout.with_orders(orders)
        };
        let fixed =
            [&self.fixed[..constant.omega()], &[None], &self.fixed[layout.len()..]].concat();
        let rules = Rules { targeted: false, ..self.rules };
        Self::new(
            self.scaled.for_model(constant, distribution),
            self.regressors.clone(),
            rules,
            fixed,
        )
    }

    /// The whole point at which this model is the same as `nested` at `x`.
    pub(super) fn embed(&self, nested: &Self, x: &[f64]) -> Vec<f64> {
        let shared = |name| nested.names.iter().position(|known| known == name);
        let mut point: Vec<f64> =
            self.names.iter().map(|name| shared(name).map_or(0.0, |i| x[i])).collect();
        let Scaled { layout, distribution, .. } = &self.scaled;
        layout.form().embed(layout, &nested.scaled.layout, &mut point);
        let simpler =
            distribution.family().nests.filter(|_| nested.scaled.distribution != *distribution);
        if let (Some(simpler), Some((i, shape))) = (simpler, self.scaled.shapes().last()) {
            point[i] = shape.exchange(simpler.at);
        }
        point
    }
}
