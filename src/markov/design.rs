//! The data of a fit in standard units, and the way back to the user's.
//!
//! The response is what is left of the series after one regression on all linear terms, scaled to
//! unit variance. Coefficients are departures from that regression, per standard deviation of
//! their regressor. Neither the units nor a large mean or trend then cost any accuracy.

use nalgebra::DMatrix;

use super::held::{fill_rows, resolve};
use super::histories::{Histories, MAX_LAGS, MAX_REGIMES};
use super::layout::{Layout, Parameters, Term};
use super::{Form, MarkovChain, MarkovProcess, MarkovSwitching, Switch};
use crate::inference::{Given, check_names};
use crate::numeric::{check, least_squares::Qr, scale::Scale, vector};
use crate::{Error, Result, Trend, Variables};

const MAX_PARAMETERS: usize = 200;
/// The most filtered probabilities, or moments, that one pass may hold for each start.
const MAX_STORED: usize = 1 << 23;
/// Keeps every move possible, so that the chain always has one stationary distribution.
pub(super) const SMALLEST_PROBABILITY: f64 = 1e-16;

#[derive(Debug)]
pub(super) struct Design {
    pub(super) histories: Histories,
    pub(super) layout: Layout,
    /// The user's values for the slots and then for the whole transition matrix.
    pub(super) given: Given,
    /// The fixed ones among those, in standard units.
    pub(super) held: Vec<Option<f64>>,
    /// One row for each term of the likelihood. For each lag up to the depth it has the response
    /// and the linear terms other than the level, and it ends with a 1. An innovation is a linear
    /// function of a row, whatever the regimes.
    pub(super) rows: Vec<f64>,
    pub(super) width: usize,
    /// The autoregressive coefficients of the mean-adjusted form with one regime.
    pub(super) pooled_ar: Vec<f64>,
    /// The innovations of the model with one regime.
    pub(super) innovations: Vec<f64>,
    /// The series itself, over the rows of the likelihood.
    pub(super) series: Vec<f64>,
    /// The user's units for one unit of each linear term's coefficient.
    units: Vec<f64>,
    /// What was subtracted from each linear term's regressor.
    centres: Vec<f64>,
    /// The coefficients of the one regression, in the user's units on centred regressors.
    pooled: Vec<f64>,
    /// The user's units for one unit of the response.
    response_unit: f64,
    has_level: bool,
}

impl Design {
    pub(super) fn new(model: &MarkovSwitching, y: &[f64]) -> Result<Self> {
        Self::after(model, y, 0)
    }

    /// The design without the first `skipped` observations.
    pub(super) fn after(model: &MarkovSwitching, y: &[f64], skipped: usize) -> Result<Self> {
        let (histories, layout) = structure(model, y)?;
        let (y, given) = (&y[skipped..], resolve(&model.controls, &layout)?);
        let has_level = model.trend != Trend::None;
        // A fixed level is a slot of its own only if the regressors keep their origin.
        let is_centred = has_level
            && (0..layout.regimes).all(|j| given.fixed[layout.linear[0].slot(j)].is_none());
        let own_lags = model.lags - histories.depth;
        let (response, n) = (&y[own_lags..], y.len() - own_lags);
        let scale = Scale::varying("the series", response)?;

        let ones = vec![1.0; n];
        let lagged = (1..=own_lags).map(|lag| &y[own_lags - lag..y.len() - lag]);
        let regressors = model.regressors.iter().flat_map(Variables::columns);
        let regressors = regressors.map(|x| &x[skipped + own_lags..]);
        let sources = has_level.then_some(&ones[..]).into_iter().chain(lagged).chain(regressors);
        let (mut columns, mut centres, mut spreads, mut magnitudes) =
            (vec![], vec![], vec![], vec![]);
        for (index, (source, term)) in sources.zip(&layout.linear).enumerate() {
            // A common level cannot absorb a shift in a regressor whose coefficient switches.
            let absorbed = is_centred && index > 0 && (layout.linear[0].switches || !term.switches);
            let own = Scale::of(source);
            let centre = if absorbed && !own.is_rounding(own.std_dev) { own.mean } else { 0.0 };
            let spread = own.std_dev.hypot(own.mean - centre).max(f64::MIN_POSITIVE);
            columns.extend(source.iter().map(|x| (x - centre) / spread));
            centres.push(centre);
            spreads.push(spread);
            magnitudes.push(own.magnitude);
        }

        let origin = if has_level { scale.mean } else { 0.0 };
        let mut response: Vec<f64> = response.iter().map(|y| y - origin).collect();
        let regression = Qr::new(DMatrix::from_column_slice(n, spreads.len(), &columns)).map_err(
            |dependent| match dependent.0.last() {
                Some(&last) if last < usize::from(has_level) + own_lags => exact_recursion(),
                _ => dependent.named(|j| layout.linear[j].name.clone()),
            },
        )?;
        let mut pooled: Vec<f64> =
            regression.regress(&mut response).iter().zip(&spreads).map(|(b, s)| b / s).collect();
        let response_unit = root_mean_square(&response);
        let magnitude = scale
            .magnitude
            .max(0.1 * pooled.iter().zip(&magnitudes).map(|(b, x)| b.abs() * x).sum::<f64>());
        Scale { magnitude, ..scale }.check_residuals(response_unit)?;
        response.iter_mut().for_each(|u| *u /= response_unit);
        if has_level {
            pooled[0] += origin;
        }

        let depth = histories.depth;
        let (pooled_ar, innovations) = autoregression(&response, depth, has_level)?;
        scale.check_residuals(response_unit * root_mean_square(&innovations))?;
        let others = || columns.chunks_exact(n).skip(usize::from(has_level));
        let width = row_width(&layout, has_level);
        let mut rows = Vec::with_capacity((n - depth) * width);
        for t in depth..n {
            for lag in 0..=depth {
                rows.push(response[t - lag]);
                rows.extend(others().map(|column| column[t - lag]));
            }
            rows.push(1.0);
        }
        let units = spreads.iter().map(|spread| response_unit / spread).collect();
        let series = y[model.lags..].to_vec();
        let mut design = Self {
            histories,
            layout,
            held: given.fixed.clone(),
            given,
            rows,
            width,
            pooled_ar,
            innovations,
            series,
            units,
            centres,
            pooled,
            response_unit,
            has_level,
        };
        let mut standard = vec![0.0; design.layout.slots()];
        design.standardize(&design.given.fixed, &mut standard);
        for (at, held) in design.held.iter_mut().enumerate() {
            *held = held.map(|p| standard.get(at).copied().unwrap_or(p.max(SMALLEST_PROBABILITY)));
        }
        Ok(design)
    }

    /// The fixed entries of the transition matrix.
    pub(super) fn held_transitions(&self) -> &[Option<f64>] {
        &self.held[self.layout.slots()..]
    }

    /// Gives a point the fixed values, and rows of probabilities that add up to one.
    pub(super) fn hold(&self, Parameters { values, transition }: &mut Parameters) {
        values.iter_mut().zip(&self.held).for_each(|(value, held)| *value = held.unwrap_or(*value));
        fill_rows(self.held_transitions(), transition);
    }

    /// Whether what is fixed tells the regimes apart, so that they must keep their numbers.
    pub(super) fn keeps_labels(&self) -> bool {
        let fixed = &self.given.fixed;
        let differs = |term: &Term| {
            (1..self.layout.regimes).any(|regime| fixed[term.slot(regime)] != fixed[term.slot(0)])
        };
        self.layout.terms().any(differs) || self.held_transitions().iter().any(Option::is_some)
    }

    /// The number of terms in the likelihood.
    pub(super) fn nobs(&self) -> usize {
        self.innovations.len()
    }

    /// The position in a row of the response at `lag`.
    #[inline]
    pub(super) fn response_column(&self, lag: usize) -> usize {
        lag * (1 + self.layout.linear.len() - usize::from(self.has_level))
    }

    /// The position in a row of the regressor of a linear term at `lag`.
    #[inline]
    pub(super) fn term_column(&self, term: usize, lag: usize) -> usize {
        match (self.has_level, term) {
            (true, 0) => self.width - 1,
            _ => self.response_column(lag) + term + usize::from(!self.has_level),
        }
    }

    /// The variance of the innovations with one regime.
    pub(super) fn pooled_variance(&self) -> f64 {
        root_mean_square(&self.innovations).powi(2)
    }

    /// The log-likelihood with one regime, in standard units and without 2π.
    pub(super) fn pooled_log_likelihood(&self) -> f64 {
        -0.5 * self.nobs() as f64 * (self.pooled_variance().ln() + 1.0)
    }

    /// Changes the slots for which `natural` has a value, in the user's units.
    pub(super) fn standardize(&self, natural: &[Option<f64>], values: &mut [f64]) {
        let layout = &self.layout;
        for slot in layout.ar_slots() {
            values[slot] = natural[slot].unwrap_or(values[slot]);
        }
        for slot in layout.variance_slots() {
            let standard = |variance: f64| variance.ln() - 2.0 * self.response_unit.ln();
            values[slot] = natural[slot].map_or(values[slot], standard);
        }
        // The level comes last, since in the user's units it moves with the other terms.
        for (term, unit) in layout.linear.iter().zip(&self.units).rev() {
            let now = self.natural(values);
            for slot in term.slot(0)..=term.slot(layout.regimes - 1) {
                values[slot] += natural[slot].map_or(0.0, |value| (value - now[slot]) / unit);
            }
        }
    }

    /// The slots in the user's units, with variances in place of their logarithms.
    pub(super) fn natural(&self, values: &[f64]) -> Vec<f64> {
        let mut natural = self.linear_change(values);
        let level = self.layout.linear.first().filter(|_| self.has_level);
        let shift = vector::dot(&self.pooled, &self.centres);
        for (index, term) in self.layout.linear.iter().enumerate() {
            let origin =
                self.pooled[index] - if index == 0 && level.is_some() { shift } else { 0.0 };
            natural[term.slot(0)..=term.slot(self.layout.regimes - 1)]
                .iter_mut()
                .for_each(|x| *x += origin);
        }
        self.layout
            .variance_slots()
            .for_each(|slot| natural[slot] = values[slot].exp() * self.response_unit.powi(2));
        natural
    }

    /// What a change in the linear slots is in the user's units. Other slots are passed through.
    pub(super) fn linear_change(&self, change: &[f64]) -> Vec<f64> {
        let mut natural = change.to_vec();
        for regime in 0..self.layout.regimes {
            let mut shift = 0.0;
            for (index, term) in self.layout.linear.iter().enumerate().rev() {
                let slot = term.slot(regime);
                natural[slot] = change[slot] * self.units[index];
                shift += natural[slot] * self.centres[index];
                if index == 0 && self.has_level {
                    natural[slot] -= shift;
                }
            }
        }
        natural
    }

    /// The regimes in their documented order.
    pub(super) fn order(&self, parameters: &Parameters) -> Vec<usize> {
        let layout = &self.layout;
        let mut order: Vec<usize> = (0..layout.regimes).collect();
        let is_key = |term: &&Term| term.switches && self.held[term.slot(0)].is_none();
        let key = [&layout.variance].into_iter().chain(layout.terms()).find(is_key);
        if let Some(key) = key.filter(|_| !self.keeps_labels()) {
            let natural = self.natural(&parameters.values);
            order.sort_by(|&a, &b| natural[key.slot(a)].total_cmp(&natural[key.slot(b)]));
        }
        order
    }

    /// The process with these slots, in the user's units, and this transition matrix.
    pub(super) fn process(
        &self,
        model: &MarkovSwitching,
        natural: &[f64],
        transition: &[f64],
    ) -> Result<MarkovProcess> {
        let (layout, k) = (&self.layout, self.layout.regimes);
        let (level, rest) = layout.linear.split_at(usize::from(self.has_level));
        let (own_lags, regressors) = rest.split_at(model.lags - layout.ar.len());
        let by_regime = |terms: &[Term]| -> Vec<Vec<f64>> {
            (0..k)
                .map(|regime| terms.iter().map(|term| natural[term.slot(regime)]).collect())
                .collect()
        };
        let levels = if self.has_level { by_regime(level).concat() } else { vec![0.0; k] };
        let chain = MarkovChain::new(&transition.chunks_exact(k).collect::<Vec<_>>())?;
        MarkovProcess::new(chain, &levels)?
            .with_variances(&by_regime(std::slice::from_ref(&layout.variance)).concat())?
            .with_ar(
                model.form,
                &by_regime(if layout.ar.is_empty() { own_lags } else { &layout.ar }),
            )?
            .with_coefficients(&by_regime(regressors))?
            .with_names(Some(regressors.iter().map(|term| term.name.clone()).collect()))
    }
}

/// Checks the model against the data and the limits, before anything of their size is allocated.
fn structure(model: &MarkovSwitching, y: &[f64]) -> Result<(Histories, Layout)> {
    check::count("the number of regimes", model.regimes, 2, MAX_REGIMES)?;
    check::at_most("the number of lags", model.lags, MAX_LAGS)?;
    if !matches!(model.trend, Trend::None | Trend::Constant) {
        return Err(Error::invalid(
            "the trend",
            model.trend,
            "none or a constant; give a time trend as a regressor",
        ));
    }
    Histories::check(model.regimes, model.form.depth(model.lags))?;
    let histories = Histories::new(model.regimes, model.form.depth(model.lags));
    let switches = |part| model.switching.contains(&part);
    let has_level = model.trend != Trend::None;
    let mut linear = Vec::from_iter(
        has_level.then(|| (model.form.level_name().into(), switches(Switch::Level))),
    );
    let mut ar: Vec<_> =
        (1..=model.lags).map(|lag| (format!("ar{lag}"), switches(Switch::Ar))).collect();
    if model.form == Form::Intercept {
        linear.append(&mut ar);
    }
    let names = model.regressors.iter().flat_map(Variables::names).cloned();
    linear.extend(names.zip(model.switching_regressors()?));
    let layout = Layout::new(model.regimes, linear, ar, switches(Switch::Variance));
    check::at_most("the number of parameters", layout.parameters(), MAX_PARAMETERS)?;
    check_names(&layout.names(), layout.parameters())?;

    check::series(y, model.lags + layout.parameters() + 1)?;
    if let Some(regressors) = &model.regressors {
        check::same_len("the number of rows of the regressors", y.len(), regressors.nobs())?;
        regressors.check_finite()?;
    }
    let width = row_width(&layout, has_level);
    check::at_most(
        "the number of observations times filter states",
        y.len().saturating_mul(histories.count()),
        MAX_STORED,
    )?;
    check::at_most(
        "the number of moments of the filter states",
        histories.count() * width * width,
        MAX_STORED / 8,
    )?;
    check::elements("the size of the lagged data", &[y.len(), width])?;
    Ok((histories, layout))
}

fn row_width(layout: &Layout, has_level: bool) -> usize {
    (layout.ar.len() + 1) * (1 + layout.linear.len() - usize::from(has_level)) + 1
}

fn root_mean_square(values: &[f64]) -> f64 {
    (vector::sum_squares(values) / values.len() as f64).sqrt()
}

fn exact_recursion() -> Error {
    Error::degenerate("the series follows its own lags exactly")
}

/// The least-squares coefficients of `lags` lags, and the residuals.
fn autoregression(series: &[f64], lags: usize, has_level: bool) -> Result<(Vec<f64>, Vec<f64>)> {
    let mut residuals = series[lags..].to_vec();
    if lags == 0 {
        return Ok((Vec::new(), residuals));
    }
    let element = |t, j| if j < lags { series[t + lags - 1 - j] } else { 1.0 };
    let design = DMatrix::from_fn(residuals.len(), lags + usize::from(has_level), element);
    let mut ar = Qr::new(design).map_err(|_| exact_recursion())?.regress(&mut residuals);
    ar.truncate(lags);
    Ok((ar, residuals))
}
