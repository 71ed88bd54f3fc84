use super::dynamics::{Dynamics, Law};
use super::fit::{Candidate, DecompositionFit, Inputs};
use super::gaps::check_observed;
use super::layout::Layout;
use super::likelihood::{Sample, failed};
use super::regression::Regression;
use super::search::Optimum;
use super::system::Orders;
use crate::calendar::effect::{Design, MAX_REGRESSORS, chosen_or_usual, leap_year};
use crate::calendar::{Effect, Period};
use crate::inference::{Controls, control_methods};
use crate::model::implement;
use crate::numeric::{check, vector};
use crate::stored::Version;
use crate::{Criterion, Error, Result, Variables, Warning};

/// Splits a series into trend, cycle, seasonal, calendar and irregular parts, in the manner of
/// Kitagawa's (1993) Decomp.
///
/// ```text
/// yₜ = trendₜ + cycleₜ + seasonalₜ + xₜ′β + Wₜ′bₜ + irregularₜ
/// ```
///
/// The irregular, the d-th difference of the trend and the sum of s successive seasonal values are
/// independent Gaussian white noises, and the cycle is a stationary AR(p). The vector x has the
/// calendar effects and your own regressors, and b the coefficients that move: see [`Dynamics`].
///
/// The trend, the seasonal and β start exactly diffuse. The variances maximise the likelihood of
/// what those leave of the data, which is the restricted or diffuse likelihood (de Jong 1991).
/// Models that differ only in the cycle or in how the coefficients move leave the same data, so
/// their information criteria are comparable. Those with other trends or regressors are not.
///
/// One evaluation with its gradient takes O(n(m² + mk + k²)) for m = d + s − 1 + p states, plus
/// one for each moving coefficient, and k regressors. The memory is O(n(m + k)).
///
/// [`fix`](Self::fix) and [`start_at`](Self::start_at) take the names of the
/// [estimates](DecompositionFit::estimates), and apply to each candidate that has the name. A fixed
/// element of β is no longer diffuse, so the likelihood is that of the series less its effect.
///
/// A gap may be of any length at either end of the series. Within it the limit is 500 periods for
/// d = 2, or 60 among the first d + s values; for d = 3 it is 24, or 12.
///
/// | option | default | range |
/// | --- | --- | --- |
/// | [`trend_order`](Self::trend_order) | 2 | 0 to 3 |
/// | [`period`](Self::period) | as given, or that of the dates | 1 to 366 |
/// | [`cycle`](Self::cycle) | 0 | 0 to 12 |
/// | [`effects`](Self::effects) | with dates: the six contrasts, and the leap year if the sample can show it | |
/// | [`regressors`](Self::regressors) | none | 1,000 columns with the effects |
/// | [`dynamics`](Self::dynamics) | fixed | |
/// | [`criterion`](Self::criterion) | AIC | |
///
/// ```
/// use lagwise::calendar::{Decomposition, DecompositionProcess};
///
/// let process = DecompositionProcess::new(1.0)?.with_trend(2, 0.01)?.with_seasonal(4, 0.2)?;
/// let mut y = process.simulate(400, 1)?;
/// y[100] = f64::NAN;
/// let fit = Decomposition::new(4).fit(&y)?;
/// assert!(fit.estimates().named("irregular variance")?.interval(0.99)?.contains(1.0));
/// assert!(fit.components().trend().is_some_and(|trend| trend.values()[100].is_finite()));
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct Decomposition {
    version: Version,
    start: Option<Period>,
    trend_order: usize,
    period: usize,
    cycle: usize,
    effects: Option<Vec<Effect>>,
    regressors: Option<Variables>,
    dynamics: Vec<Dynamics>,
    criterion: Criterion,
    #[cfg_attr(feature = "serde", serde(default))]
    controls: Controls,
}

impl Decomposition {
    /// A trend, a seasonal of this `period` and an irregular, for a series without dates.
    pub fn new(period: usize) -> Self {
        Self {
            version: Version,
            start: None,
            trend_order: 2,
            period,
            cycle: 0,
            effects: None,
            regressors: None,
            dynamics: vec![Dynamics::fixed()],
            criterion: Criterion::Aic,
            controls: Controls::default(),
        }
    }

    /// The same with trading days, for a series whose first value is for `start`.
    pub fn dated(start: Period) -> Self {
        Self { start: Some(start), ..Self::new(start.frequency().periods_per_year()) }
    }

    /// Sets d: 1 for a random walk, 2 for a smooth trend, and 0 for no trend and no mean.
    pub fn trend_order(mut self, order: usize) -> Self {
        self.trend_order = order;
        self
    }

    /// Sets s, or with 1 leaves out the seasonal.
    pub fn period(mut self, period: usize) -> Self {
        self.period = period;
        self
    }

    /// Sets p, the order of the autoregressive cycle.
    pub fn cycle(mut self, order: usize) -> Self {
        self.cycle = order;
        self
    }

    /// Sets the calendar regressors with fixed coefficients. They need [`dated`](Self::dated).
    pub fn effects(mut self, effects: impl IntoIterator<Item = Effect>) -> Self {
        self.effects = Some(effects.into_iter().collect());
        self
    }

    /// Sets regressors of your own, such as outliers and level shifts. They form a part of their
    /// own, which a calendar adjustment leaves in the series.
    pub fn regressors(mut self, regressors: impl Into<Variables>) -> Self {
        self.regressors = Some(regressors.into().into_regressors());
        self
    }

    /// Sets how the trading-day coefficients move. That needs [`dated`](Self::dated).
    pub fn dynamics(self, dynamics: Dynamics) -> Self {
        self.choose_dynamics([dynamics])
    }

    /// Fits each of up to 100 `candidates`, and keeps the best by the criterion.
    pub fn choose_dynamics(mut self, candidates: impl IntoIterator<Item = Dynamics>) -> Self {
        self.dynamics = candidates.into_iter().collect();
        self
    }

    /// Sets the criterion that chooses among the candidates.
    pub fn criterion(mut self, criterion: Criterion) -> Self {
        self.criterion = criterion;
        self
    }

    control_methods!();

    /// Estimates the model and smooths its parts. NaN in `y` is missing.
    ///
    /// # Errors
    /// If an option is out of range or needs dates; a value is infinite; too few values, or none
    /// of some season, are observed; a gap is too long; regressors depend on one another or on the
    /// trend and seasonal; the model fits exactly; or a fixed or starting value has an unknown name
    /// or is out of range.
    pub fn fit(&self, y: &[f64]) -> Result<DecompositionFit> {
        let orders = Orders { trend: self.trend_order, period: self.period, cycle: self.cycle };
        orders.check()?;
        check::count("the number of candidates", self.dynamics.len(), 1, 100)?;
        check::finite_or_missing("the series", y)?;
        let (n, mut warnings) = (y.len(), Vec::new());
        let effects = match (self.start, self.effects.as_deref()) {
            (Some(start), chosen) => chosen_or_usual(chosen, start, y, &mut warnings)?,
            (None, chosen) => chosen.unwrap_or_default().to_vec(),
        };
        let design = |effects: &[Effect]| match self.start {
            Some(start) => Design::new(effects, start, n),
            None if effects.is_empty() => Ok(Design::empty(n)),
            None => Err(Error::invalid("the start date", "missing", "given for calendar effects")),
        };
        let calendar = design(&effects)?;
        let own = self.regressors.clone().unwrap_or_else(|| Design::empty(n).columns);
        check::same_len("the number of rows of the regressors", n, own.nobs())?;
        own.check_finite()?;
        let k = calendar.columns.width() + own.width();
        check::at_most("the number of regressors", k, MAX_REGRESSORS)?;
        check::elements("the size of the decomposition", &[n, 8, orders.moving() + k + 8])?;

        let moving = self.dynamics.iter().map(|c| Ok((&c.0, design(&c.effects()?)?.columns)));
        let moving: Vec<(&Law, Variables)> = moving.collect::<Result<_>>()?;
        let layout = Layout::new(orders, n);
        let parameters = moving.iter().map(|(law, w)| layout.with_moving(law, w).len()).max();
        check_observed(y, orders, orders.diffuse() + k + parameters.unwrap_or(0) + 2)?;

        let all = Regression::join(&calendar.columns, &own)?;
        if !self.controls.is_empty() {
            let mut names: Vec<String> = Vec::new();
            for name in moving.iter().flat_map(|(law, w)| layout.with_moving(law, w).names()) {
                if !names.contains(&name) {
                    names.push(name);
                }
            }
            self.controls.resolve(&[&names, all.names()].concat())?;
        }
        let sample = Sample::new(y, &all, orders, self.controls.clone())?;
        let fixed = Optimum::fixed(&sample, orders)?;
        let optima = moving.into_iter().map(|(law, w)| fixed.moving(law, w));
        let optima: Vec<Optimum<'_>> = optima.collect::<Result<_>>()?;
        let candidates: Vec<Candidate> =
            optima.iter().map(Candidate::new).collect::<Result<_>>()?;
        let scores = candidates.iter().map(|candidate| candidate.criteria().get(self.criterion));
        let best = vector::argmin(scores).ok_or_else(failed)?;
        let inputs = Inputs { y, start: self.start, effects, calendar, own, warnings };
        DecompositionFit::new(inputs, &fixed, &optima[best], candidates, self.criterion)
    }
}

implement!(Decomposition: Specification<[f64]> => DecompositionFit);

/// The standardised innovations of a monthly decomposition with a leap-year effect, from the first
/// to the last that exists, and a warning if its search did not converge.
pub(in crate::calendar) fn whitened(
    y: &[f64],
    start: Period,
) -> Result<(Vec<Option<f64>>, Option<Warning>)> {
    check::finite_or_missing("the series", y)?;
    let orders = Orders { trend: 2, period: 12, cycle: 0 };
    let leap = leap_year(start, y)?.unwrap_or_else(|| Design::empty(y.len()).columns);
    let sample = Sample::new(y, &leap, orders, Controls::default())?;
    let optimum = Optimum::fixed(&sample, orders)?;
    let steps = optimum.likelihood.innovations(&optimum.minimum.x).ok_or_else(failed)?;
    let first = steps.iter().position(Option::is_some).ok_or_else(failed)?;
    let last = steps.iter().rposition(Option::is_some).ok_or_else(failed)?;
    let standardised = steps[first..=last].iter().map(|step| step.map(|(v, f)| v / f.sqrt()));
    Ok((standardised.collect(), optimum.convergence_warning()))
}
