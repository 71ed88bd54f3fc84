use super::coordinates::Coordinates;
use super::differencing::Differencing;
use super::model::MAX_COEFFICIENTS;
use super::sample::{self, Sample};
use super::search::{self, Search, Space};
use super::solution::Solution;
use super::{Arima, ArimaEstimator, ArimaFit, ArimaOrder, AutoArimaFit};
use crate::inference::Progress;
use crate::model::implement;
use crate::numeric::{check, scale::Scale};
use crate::stored::Version;
use crate::{Criterion, Error, Result, Variables, Warning};

/// The most combinations of orders in a full search.
const MAX_CANDIDATES: usize = 10_000;

/// The fewest values, beyond those that differences and regressors use up.
const FEWEST: usize = 3;

/// Chooses and fits an [`Arima`](super::Arima) model, after Hyndman and Khandakar (2008).
///
/// 1. D is 1 if, about a centred moving average, the F test for stable seasonality rejects at 1% and a
///    slowly changing seasonal pattern explains over 64% of the variance. This takes three cycles.
/// 2. d rises, up to 2, while the [KPSS test](crate::unit_root::Kpss) on ⌊3√n/13⌋ lags rejects at 5%.
///    This takes 12 values. A positive series gets no second difference if its growth rates pass the
///    test and that difference would raise the standard deviation by a fifth, as for a share price.
/// 3. The orders, and a constant if d + D ≤ 1, are chosen by the criterion. Each candidate is fitted by
///    exact maximum likelihood, several at a time in parallel. Seasonal terms take two cycles.
///    A series that never changes sign cannot have a mean of 0, so without differences or regressors
///    it always gets a constant. Three values are too few to compare models, and get their mean.
///
/// The tests see the series less its regression on the regressors. KPSS closes up gaps, and the
/// seasonal test bridges them by straight lines. A step for which the series is too short, or a
/// difference that would make the regressors collinear, is left out with a [`Warning::Skipped`].
///
/// A candidate counts at its highest maximum with no root of modulus below 1.01, and is dropped if
/// it has none. Unlike in the paper, a seasonal root is measured in Bˢ and not in B, since that would
/// drop every monthly model with a seasonal coefficient beyond 0.89, and every weekly one beyond 0.6.
///
/// A constant, an exact line and an exact seasonal pattern are continued exactly, with a
/// [`Warning::Degenerate`] and a variance the size of rounding error.
///
/// | option | default |
/// | --- | --- |
/// | [`period`](Self::period) | 1: no seasonal part |
/// | [`differences`](Self::differences), [`seasonal_differences`](Self::seasonal_differences) | by the tests |
/// | [`max_ar`](Self::max_ar), [`max_ma`](Self::max_ma) | 5 |
/// | [`max_seasonal_ar`](Self::max_seasonal_ar), [`max_seasonal_ma`](Self::max_seasonal_ma) | 2 |
/// | [`constant`](Self::constant) | by the criterion |
/// | [`regressors`](Self::regressors) | none |
/// | [`criterion`](Self::criterion) | AICc |
/// | [`search`](Self::search) | stepwise |
///
/// ```
/// use lagwise::arima::{ArimaProcess, AutoArima};
///
/// let airline = ArimaProcess::new(&[], 1, &[-0.4])?.with_seasonal(&[], 1, &[-0.5], 12)?;
/// let fit = AutoArima::new().period(12).fit(&airline.simulate(240, 1)?)?;
/// assert_eq!((fit.order().differences(), fit.order().seasonal_differences()), (1, 1));
/// assert!(fit.candidates().len() > 10);
/// assert_eq!(fit.forecast(24)?.horizon(), 24);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct AutoArima {
    version: Version,
    period: usize,
    differences: Option<usize>,
    seasonal_differences: Option<usize>,
    max_ar: usize,
    max_ma: usize,
    max_seasonal_ar: usize,
    max_seasonal_ma: usize,
    constant: Option<bool>,
    regressors: Option<Variables>,
    criterion: Criterion,
    search: Search,
    #[cfg_attr(feature = "serde", serde(skip))]
    progress: Progress,
}

impl Default for AutoArima {
    fn default() -> Self {
        Self {
            version: Version,
            period: 1,
            differences: None,
            seasonal_differences: None,
            max_ar: 5,
            max_ma: 5,
            max_seasonal_ar: 2,
            max_seasonal_ma: 2,
            constant: None,
            regressors: None,
            criterion: Criterion::Aicc,
            search: Search::default(),
            progress: Progress::default(),
        }
    }
}

impl AutoArima {
    /// The search with its defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the seasonal period s, such as 12 for monthly data.
    pub fn period(self, period: usize) -> Self {
        Self { period, ..self }
    }

    /// Fixes the number of differences d.
    pub fn differences(self, differences: usize) -> Self {
        Self { differences: Some(differences), ..self }
    }

    /// Fixes the number of seasonal differences D.
    pub fn seasonal_differences(self, differences: usize) -> Self {
        Self { seasonal_differences: Some(differences), ..self }
    }

    /// Sets the largest p.
    pub fn max_ar(self, max_ar: usize) -> Self {
        Self { max_ar, ..self }
    }

    /// Sets the largest q.
    pub fn max_ma(self, max_ma: usize) -> Self {
        Self { max_ma, ..self }
    }

    /// Sets the largest P.
    pub fn max_seasonal_ar(self, max_seasonal_ar: usize) -> Self {
        Self { max_seasonal_ar, ..self }
    }

    /// Sets the largest Q.
    pub fn max_seasonal_ma(self, max_seasonal_ma: usize) -> Self {
        Self { max_seasonal_ma, ..self }
    }

    /// Fixes whether the model has a mean or a drift.
    pub fn constant(self, constant: bool) -> Self {
        Self { constant: Some(constant), ..self }
    }

    /// Sets the regressors, one row a period. Every candidate has them all.
    pub fn regressors(self, regressors: impl Into<Variables>) -> Self {
        Self { regressors: Some(regressors.into().into_regressors()), ..self }
    }

    /// Sets the criterion to minimise.
    pub fn criterion(self, criterion: Criterion) -> Self {
        Self { criterion, ..self }
    }

    /// Sets how the orders are searched.
    pub fn search(self, search: Search) -> Self {
        Self { search, ..self }
    }

    /// Calls `report(done, total)` after each candidate, possibly from several threads. A stepwise
    /// search counts each of its rounds afresh.
    pub fn progress(self, report: impl Fn(usize, usize) + Send + Sync + 'static) -> Self {
        Self { progress: Progress::new(report), ..self }
    }

    /// Chooses a model and fits it. NaN is a missing value.
    ///
    /// # Errors
    /// If a value is infinite; if fewer than 3 values, and one for each regressor, are left after the
    /// differences that were fixed; if the regressors have another length or are linearly dependent; if
    /// the largest orders add up to more than 100, or a full search has over 10,000 combinations.
    pub fn fit(&self, y: &[f64]) -> Result<AutoArimaFit> {
        let regressors = self.regressors.as_ref();
        let (d, seasonal_d) =
            (self.differences.unwrap_or(0), self.seasonal_differences.unwrap_or(0));
        let fixed = ArimaOrder::new(0, d, 0).seasonal(0, seasonal_d, 0, self.period);
        fixed.check()?;
        let mut limits = self.limits()?;
        let used = fixed.lost() + regressors.map_or(0, Variables::width);
        let scale = sample::check_data(y, regressors, used + FEWEST)?;
        let finish = |fit, candidates, tests| AutoArimaFit {
            fit,
            criterion: self.criterion,
            search: self.search,
            tests,
            candidates,
        };
        if let Some(fit) = self.continuation(y, scale, fixed) {
            return Ok(finish(fit?, Vec::new(), Vec::new()));
        }

        if y.iter().filter(|x| !x.is_nan()).count() == used + FEWEST {
            return Ok(finish(self.simplest(y, fixed)?, Vec::new(), Vec::new()));
        }

        let mut differencing = Differencing::new(y, scale, regressors, fixed);
        if self.period > 1 && self.seasonal_differences.is_none() {
            differencing.choose_seasonal()?;
        }
        if self.differences.is_none() {
            differencing.choose_plain()?;
        }
        let Differencing { order: base, tests, mut warnings, .. } = differencing;
        if y.len() < 2 * self.period && limits[2] + limits[3] > 0 {
            limits[2..].fill(0);
            warnings
                .push(Warning::Skipped { detail: "seasonal terms, which take two cycles".into() });
        }
        let is_open = |constant: bool| match self.constant {
            Some(chosen) => constant == chosen,
            None if constant => base.differences + base.seasonal_differences <= 1,
            None => base.lost() > 0 || regressors.is_some() || changes_sign(y),
        };
        let samples =
            [false, true].map(|c| is_open(c).then(|| Sample::new(y, scale, &base, c, regressors)));
        let space =
            Space { base, limits, samples, criterion: self.criterion, progress: &self.progress };
        let trials = space.search(self.search);

        // If all were dropped, the simplest says best why.
        let simplest = || trials.iter().position(|trial| trial.model.orders == [0; 4]).unwrap_or(0);
        let winner = &trials[search::best(&trials).unwrap_or_else(simplest)];
        let maximum = &winner.outcome.as_ref().map_err(Error::clone)?.maximum;
        let mut likelihood = space.likelihood(winner.model)?;
        let solution = likelihood.solution(maximum)?;
        let mut fit =
            ArimaFit::new(&likelihood.coordinates, winner.model.constant, solution, y, regressors)?;

        if is_nearly_constant(y) {
            warnings.push(Warning::Degenerate {
                detail: "all values of the series but one are equal".into(),
            });
        } else if trials.iter().any(|trial| matches!(trial.outcome, Err(Error::Degenerate { .. })))
        {
            warnings.push(Warning::Degenerate {
                detail: "some candidates fit the series exactly".into(),
            });
        }
        fit.warn(warnings);
        Ok(finish(fit, trials.iter().map(|trial| space.candidate(trial)).collect(), tests))
    }

    /// White noise after the `fixed` differences, for a series too short to compare models on.
    fn simplest(&self, y: &[f64], fixed: ArimaOrder) -> Result<ArimaFit> {
        let mut model = Arima::from(fixed).constant(self.constant.unwrap_or(fixed.lost() == 0));
        if let Some(regressors) = &self.regressors {
            model = model.regressors(regressors);
        }
        let mut fit = model.fit(y)?;
        let detail = format!("the choice of a model, which takes {} values", FEWEST + 1);
        fit.warn([Warning::Skipped { detail }]);
        Ok(fit)
    }

    /// The largest p, q, P and Q.
    fn limits(&self) -> Result<[usize; 4]> {
        let mut limits = [self.max_ar, self.max_ma, self.max_seasonal_ar, self.max_seasonal_ma];
        let total = limits.iter().fold(0, |total: usize, &limit| total.saturating_add(limit));
        check::at_most("the sum of the largest orders", total, MAX_COEFFICIENTS)?;
        if self.period == 1 {
            limits[2..].fill(0);
        }
        if self.search == Search::Full {
            let combinations = limits.iter().map(|limit| limit + 1).product();
            check::at_most("the number of orders in a full search", combinations, MAX_CANDIDATES)?;
        }
        Ok(limits)
    }

    /// The model with the fewest differences that leave nothing but a constant, if there is one.
    fn continuation(&self, y: &[f64], scale: Scale, fixed: ArimaOrder) -> Option<Result<ArimaFit>> {
        let regressors = self.regressors.as_ref();
        let exact = |(d, seasonal_d)| {
            let order = ArimaOrder {
                differences: self.differences.unwrap_or(d),
                seasonal_differences: self.seasonal_differences.unwrap_or(seasonal_d),
                ..fixed
            };
            if seasonal_d == 1 && (self.period == 1 || y.len() < 2 * self.period) {
                return None;
            }
            let sample =
                Sample::new(y, scale, &order, self.constant.unwrap_or(true), regressors).ok()?;
            sample.is_exact().then_some((order, sample))
        };
        let (order, sample) =
            [(0, 0), (1, 0), (2, 0), (0, 1), (1, 1)].into_iter().find_map(exact)?;
        let detail =
            "the series follows its deterministic part exactly, so the forecasts continue that";
        let solution = Solution {
            arma: Vec::new(),
            regression: sample.least_squares.clone(),
            variance: sample.unit.max(f64::EPSILON * scale.magnitude).max(1e-150).powi(2),
            covariance: None,
            warnings: vec![Warning::Degenerate { detail: detail.into() }],
        };
        let coordinates = Coordinates::new(order, ArimaEstimator::MaximumLikelihood);
        Some(ArimaFit::new(&coordinates, sample.has_constant, solution, y, regressors))
    }
}

implement!(AutoArima: Specification<[f64]> => AutoArimaFit);

fn changes_sign(y: &[f64]) -> bool {
    y.iter().any(|&x| x > 0.0) && y.iter().any(|&x| x < 0.0)
}

/// Whether at most one observed value differs from the rest.
fn is_nearly_constant(y: &[f64]) -> bool {
    let observed = || y.iter().filter(|x| !x.is_nan());
    observed().take(2).any(|common| observed().filter(|&x| x != common).nth(1).is_none())
}
