//! The best of several searches, which start from Hannan and Rissanen's regression and from the fits
//! with one lag fewer. No fit is then below one of lower orders. Further starts look for other maxima.

use std::collections::BTreeMap;

use nalgebra::DMatrix;

use super::exploration::{Ridge, affordable_starts, distinct_maxima, wanted_starts};
use super::hannan_rissanen::LongVar;
use super::likelihood::Sample;
use super::search::{End, Outcome, is_invertible};
use super::settings::{Parameters, Settings};
use crate::inference::{Controls, Progress};
use crate::numeric::optimize::{Multistart, SearchEnd};
use crate::numeric::{parallel, vector};
use crate::{Criteria, Error, Lags, Result, Trend, Variables};

/// The shares of the free MA coefficients that are tried in turn to make a start invertible.
const SHRINKAGE: [f64; 6] = [1.0, 0.99, 0.9, 0.7, 0.4, 0.0];
/// The last lags count as short of rank unless a test at this level rejects that.
pub(super) const SHORT_RANK_LEVEL: f64 = 0.01;
/// A model is well identified if short rank of its last lags has a p-value below this.
const WELL_IDENTIFIED: f64 = 1e-20;

/// The orders (p, q).
pub(super) type Orders = (usize, usize);

/// What the fits of all orders have in common.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Problem {
    /// The data less `centre`. All [`Parameters`] are for these.
    pub(super) data: Variables,
    /// The means, where free intercepts absorb them, and otherwise zeros.
    pub(super) centre: Vec<f64>,
    pub(super) long_lags: Lags,
    pub(super) controls: Controls,
    /// Whether orders that are short of rank get further starts. Theirs are the slowest searches.
    pub(super) explores_short_rank: bool,
}

/// The fit of one pair of orders.
#[derive(Debug, Clone)]
pub(super) struct Solution {
    pub(super) end: End,
    pub(super) criteria: Criteria,
    /// Whether the regression's moving average had to be made invertible.
    pub(super) repaired: bool,
    /// How much higher the log-likelihood was found to be at the boundary.
    pub(super) passed_over: f64,
    /// Of the hypothesis that the last lags are short of rank, if there are both kinds.
    pub(super) short_rank_p_value: Option<f64>,
    /// The number of maxima found, if there were several and the starts ran out.
    pub(super) cut_short: Option<usize>,
}

impl Problem {
    pub(super) fn new(
        data: &Variables,
        trend: Trend,
        long_lags: Lags,
        controls: &Controls,
    ) -> Self {
        let is_intercept = |name: &String| name.ends_with(": intercept");
        let centres = trend != Trend::None && !controls.fixed.keys().any(is_intercept);
        let centre: Vec<f64> =
            data.columns().map(|y| if centres { vector::mean(y) } else { 0.0 }).collect();
        let centred = data.matrix().map_with_location(|_, j, y| y - centre[j]);
        let data = Variables::named_like(centred, data.names());
        Self { data, centre, long_lags, controls: controls.clone(), explores_short_rank: true }
    }

    pub(super) fn long_var(&self, settings: &Settings, first: usize) -> Result<LongVar> {
        LongVar::new(&self.data, &settings.terms, self.long_lags, settings.ar, settings.ma, first)
    }

    /// Fits each of the `orders` to the rows from `first`, lower orders before higher ones.
    pub(super) fn solve_all(
        &self,
        settings: &Settings,
        orders: &[Orders],
        first: usize,
        progress: &Progress,
    ) -> BTreeMap<Orders, Result<Solution>> {
        let total = orders.len();
        let mut waves: BTreeMap<usize, Vec<Orders>> = BTreeMap::new();
        orders.iter().for_each(|&(ar, ma)| waves.entry(ar + ma).or_default().push((ar, ma)));
        let mut solved: BTreeMap<Orders, Result<Solution>> = BTreeMap::new();
        for wave in waves.into_values() {
            let solutions = parallel::map(wave.len(), |index| {
                let (ar, ma) = wave[index];
                let settings = Settings { ar, ma, ..settings.clone() };
                let below = |orders: Option<Orders>| {
                    let (orders, solution) = solved.get_key_value(&orders?)?;
                    Some(pad(&solution.as_ref().ok()?.end.parameters, *orders, (ar, ma)))
                };
                let fewer_ma = (0..ma).rev().find_map(|q| below(Some((ar, q))));
                let fewer_ar = below(ar.checked_sub(1).map(|p| (p, ma)));
                let fewer_both = below(ar.checked_sub(1).zip(ma.checked_sub(1)));
                let cancels = fewer_both.is_some();
                let ridge = fewer_both.or_else(|| fewer_ma.clone());
                let ridge = ridge.map(|parameters| Ridge { parameters, cancels });
                let nested = fewer_ma.into_iter().chain(fewer_ar).collect();
                self.solve_among(&settings, first, nested, ridge)
            });
            for (orders, solution) in wave.into_iter().zip(solutions) {
                solved.insert(orders, solution);
                progress.report(solved.len(), total);
            }
        }
        solved
    }

    /// Fits one model by one search, from the regression or the user's start.
    pub(super) fn solve(&self, settings: &Settings) -> Result<Solution> {
        self.solve_among(settings, settings.ar, Vec::new(), None)
    }

    /// Also searches from the `nested` fits, and from along the `ridge`.
    fn solve_among(
        &self,
        settings: &Settings,
        first: usize,
        nested: Vec<Parameters>,
        ridge: Option<Ridge>,
    ) -> Result<Solution> {
        let long = self.long_var(settings, first)?;
        let (mut regression, covariance) = settings.regress(&self.data, &long, first)?;
        // Where the repair fails, shrinking the coefficients makes a start too.
        let repaired = regression.repair(settings.ma, &covariance) != Ok(false);
        let sample = Sample::new(settings, &self.data, first);
        let given = Values::new(self, settings);
        let mut ranking = Multistart::new();
        if settings.ma == 0 && given.fixed.iter().all(Option::is_none) {
            // The regression has maximised the likelihood already.
            let value = sample.evaluate(regression.clone())?.value();
            ranking.offer(Ok(End { parameters: regression, value, outcome: Outcome::Maximum }));
        } else {
            for start in std::iter::once(regression).chain(nested) {
                let known = ranking.settled().map(End::value);
                match given.search(&sample, start, known) {
                    Ok(ends) => ends.into_iter().for_each(|end| ranking.offer(Ok(end))),
                    Err(error) => ranking.offer(Err(error)),
                }
            }
        }
        let has_both = settings.ar > 0 && settings.ma > 0;
        let test = has_both.then(|| settings.short_rank_p_value(&self.data, &long, first));
        let short_rank_p_value = test.and_then(Result::ok);
        let well_identified = short_rank_p_value.map_or(!has_both, |p| p < WELL_IDENTIFIED);
        let short_rank = short_rank_p_value.is_some_and(|p| p > SHORT_RANK_LEVEL);
        let explores = settings.iterations > 1 && (self.explores_short_rank || !short_rank);
        let cut_short = ridge
            .filter(|_| explores)
            .and_then(|ridge| given.explore(&sample, &ridge, well_identified, &mut ranking));
        let boundary = ranking.passed_over().map(End::value);
        let end = ranking.into_best()?;
        Ok(Solution {
            criteria: sample.criteria(end.value, given.fixed.iter().flatten().count()),
            passed_over: boundary.map_or(0.0, |boundary| end.value - boundary),
            repaired,
            short_rank_p_value,
            cut_short,
            end,
        })
    }

    /// Fits the model by one search from `start`, which has the fixed values in place.
    pub(super) fn solve_from(&self, settings: &Settings, start: Parameters) -> Result<End> {
        let sample = Sample::new(settings, &self.data, settings.ar);
        let ends = sample.search(start, &Values::new(self, settings).held(), None)?;
        ends.into_iter().map(Ok).collect::<Multistart<End>>().into_best()
    }

    /// Turns coefficients for the centred data into those for the data, but for the centre itself
    /// in a model of the levels. It is linear, so it also serves for changes in them.
    pub(super) fn uncentre(
        &self,
        settings: &Settings,
        relations: &DMatrix<f64>,
    ) -> impl Fn(&mut [f64]) {
        let mut means = vec![0.0; settings.terms.len()];
        match settings.rank {
            Some(rank) => {
                let columns = relations.as_slice().chunks_exact(self.centre.len());
                means.extend(columns.take(rank).map(|beta| vector::dot(beta, &self.centre)));
            }
            None => means.extend(self.centre.repeat(settings.ar)),
        }
        let k = self.centre.len();
        move |coefficients| {
            for equation in coefficients.chunks_exact_mut((coefficients.len() / k).max(1)) {
                equation[0] -= vector::dot(&means, equation);
            }
        }
    }
}

/// The user's values for those of the coefficients that a model has.
struct Values {
    names: Vec<String>,
    fixed: Vec<Option<f64>>,
    start: Vec<Option<f64>>,
}

impl Values {
    fn new(problem: &Problem, settings: &Settings) -> Self {
        let Controls { fixed, start } = &problem.controls;
        let names = if problem.controls.is_empty() {
            Vec::new()
        } else {
            settings.names(problem.data.names())
        };
        let place = |values: &BTreeMap<String, f64>| {
            names.iter().map(|name| values.get(name).copied()).collect()
        };
        Self { fixed: place(fixed), start: place(start), names }
    }

    fn held(&self) -> Vec<bool> {
        self.fixed.iter().map(Option::is_some).collect()
    }

    fn get(&self, i: usize) -> Option<f64> {
        self.fixed.get(i)?.or(self.start[i])
    }

    /// Searches from `start` with the user's values put in.
    fn search(
        &self,
        sample: &Sample<'_>,
        start: Parameters,
        known: Option<f64>,
    ) -> Result<Vec<End>> {
        let (settings, width) = (sample.settings, start.coefficients.nrows());
        let mut start = self.impose(settings, start)?;
        if self.start.iter().any(Option::is_some) {
            // The intercepts and β have no start of their own, so they first adapt to the others.
            let is_free = |i: usize| {
                settings.terms.trend != Trend::None
                    && i.is_multiple_of(width)
                    && self.fixed[i].is_none()
            };
            let held: Vec<bool> = (0..self.names.len()).map(|i| !is_free(i)).collect();
            start = sample.search(start, &held, None)?.swap_remove(0).parameters;
        }
        sample.search(start, &self.held(), known)
    }

    /// Searches from along the `ridge` for as long as the `ranking` calls for it. If that cannot be
    /// afforded although there are several maxima, it returns their number.
    fn explore(
        &self,
        sample: &Sample<'_>,
        ridge: &Ridge,
        well_identified: bool,
        ranking: &mut Multistart<End>,
    ) -> Option<usize> {
        let root = sample.evaluate(ridge.parameters.clone()).ok()?.root;
        let affordable = affordable_starts(sample.size(), sample.nobs());
        let mut tried = 0;
        while tried < wanted_starts(ranking.ranked(), well_identified) {
            if tried == affordable {
                return Some(distinct_maxima(ranking.ranked())).filter(|&maxima| maxima > 1);
            }
            let start = ridge.start(sample.settings, &root, tried);
            let ends = self.search(sample, start, ranking.settled().map(End::value));
            // One step from an arbitrary start is no estimate.
            let ends = ends.into_iter().flatten().filter(|end| end.outcome != Outcome::FirstStep);
            ends.for_each(|end| ranking.offer(Ok(end)));
            tried += 1;
        }
        None
    }

    /// Puts in the user's values, and shrinks the other MA coefficients until it is invertible.
    fn impose(&self, settings: &Settings, mut start: Parameters) -> Result<Parameters> {
        let (width, observed) = (start.coefficients.nrows(), start.observed(settings.ma));
        let given = || (0..self.names.len()).filter(|&i| self.get(i).is_some());
        if given().any(|i| settings.alpha_rows().contains(&(i % width))) {
            start = settings.normalize(start)?;
        }
        let has_intercept = settings.terms.trend != Trend::None;
        let shrunk = |share: f64| {
            let mut trial = start.clone();
            for (i, value) in trial.coefficients.iter_mut().enumerate() {
                let user = match i % width {
                    0 if has_intercept => self.fixed.get(i).copied().flatten(),
                    _ => self.get(i),
                };
                *value = user.unwrap_or(*value * if i % width < observed { 1.0 } else { share });
            }
            trial
        };
        let mut trials = SHRINKAGE.into_iter().map(shrunk);
        trials.find(|trial| is_invertible(trial, settings.ma)).ok_or_else(|| {
            let named =
                given().filter(|i| i % width >= observed).map(|i| format!("{:?}", self.names[i]));
            let name =
                format!("the moving average with the given {}", Vec::from_iter(named).join(", "));
            Error::invalid(&name, "not invertible", "invertible")
        })
    }
}

/// The same model with zeros for the lags that higher orders add.
fn pad(parameters: &Parameters, (p, q): Orders, (ar, ma): Orders) -> Parameters {
    let (k, observed) = (parameters.coefficients.ncols(), parameters.observed(q));
    let longer = parameters.coefficients.clone().insert_rows(observed, k * (ar - p), 0.0);
    let rows = longer.nrows() + k * (ma - q);
    Parameters {
        coefficients: longer.resize_vertically(rows, 0.0),
        relations: parameters.relations.clone(),
    }
}
