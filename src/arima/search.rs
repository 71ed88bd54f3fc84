//! The search among orders at given differences.

use std::f64::consts::TAU;

use super::coordinates::Coordinates;
use super::estimation::Starts;
use super::likelihood::Likelihood;
use super::sample::Sample;
use super::{ArimaEstimator, ArimaOrder, lag};
use crate::inference::Progress;
use crate::numeric::{check, optimize::Minimum, vector};
use crate::{Criterion, Error, Result};

/// The smallest modulus of a root in a candidate that is kept.
const MARGIN: f64 = 1.01;

/// How [`AutoArima`](super::AutoArima) goes through the orders.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Search {
    /// From the best of a few simple models to the best of its neighbours, until none is better. A
    /// neighbour differs by one in p or q or both, or in P or Q or both, or in the constant. Each
    /// candidate is fitted from one start, and the winner again from common factors, white noise and
    /// the unit circle. [`Arima`](super::Arima) searches more widely still.
    #[default]
    Stepwise,
    /// Every order up to the limits, with and without a constant.
    Full,
}

/// A model that the search tried.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Candidate {
    order: ArimaOrder,
    has_constant: bool,
    criterion: Option<f64>,
    dropped: Option<String>,
}

impl Candidate {
    /// The orders.
    pub fn order(&self) -> ArimaOrder {
        self.order
    }

    /// Whether it has a mean or a drift.
    pub fn has_constant(&self) -> bool {
        self.has_constant
    }

    /// The value of the search's criterion, unless it was dropped.
    pub fn criterion(&self) -> Option<f64> {
        self.criterion
    }

    /// Why it was dropped, if it was.
    pub fn dropped(&self) -> Option<&str> {
        self.dropped.as_deref()
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Model {
    /// p, q, P and Q.
    pub(super) orders: [usize; 4],
    pub(super) constant: bool,
}

pub(super) struct Scored {
    criterion: f64,
    pub(super) maximum: Minimum,
}

/// One model, and what came of fitting it.
pub(super) struct Trial {
    pub(super) model: Model,
    pub(super) outcome: Result<Scored>,
}

/// The models among which to choose.
pub(super) struct Space<'a> {
    /// The differences and the period.
    pub(super) base: ArimaOrder,
    pub(super) limits: [usize; 4],
    /// The data without a constant and with one, where that choice is open.
    pub(super) samples: [Option<Result<Sample>>; 2],
    pub(super) criterion: Criterion,
    pub(super) progress: &'a Progress,
}

impl Space<'_> {
    /// Every model tried, in an order that does not depend on the number of threads.
    pub(super) fn search(&self, search: Search) -> Vec<Trial> {
        let mut trials = Vec::new();
        let constants =
            || [true, false].into_iter().filter(|&c| self.samples[usize::from(c)].is_some());
        if search == Search::Full {
            let sizes = self.limits.map(|limit| limit + 1);
            let orders = |mut index: usize| {
                sizes.map(|size| {
                    let order = index % size;
                    index /= size;
                    order
                })
            };
            let all = (0..sizes.iter().product()).map(orders);
            self.try_all(
                all.flat_map(|orders| constants().map(move |constant| Model { orders, constant }))
                    .collect(),
                Starts::Local,
                &mut trials,
            );
            return trials;
        }

        let usable = |&c: &bool| matches!(self.samples[usize::from(c)], Some(Ok(_)));
        let constant = constants().find(usable).unwrap_or(self.samples[0].is_none());
        let simple = [[2, 2, 1, 1], [1, 0, 1, 0], [0, 1, 0, 1]].map(|orders| Model {
            orders: std::array::from_fn(|i| self.limits[i].min(orders[i])),
            constant,
        });
        self.try_all(
            simple
                .into_iter()
                .chain(constants().map(|constant| Model { orders: [0; 4], constant }))
                .collect(),
            Starts::First,
            &mut trials,
        );
        let mut centre = None;
        while let Some(best) = best(&trials).filter(|&best| centre != Some(best)) {
            centre = Some(best);
            let Model { orders, constant } = trials[best].model;
            let mut neighbours =
                Vec::from_iter(constants().map(|constant| Model { orders, constant }));
            for first in [0, 2] {
                for (ar, ma) in [1, 0, -1].into_iter().flat_map(|ar| [1, 0, -1].map(|ma| (ar, ma)))
                {
                    let mut moved = orders;
                    moved[first] = moved[first].wrapping_add_signed(ar);
                    moved[first + 1] = moved[first + 1].wrapping_add_signed(ma);
                    if moved.iter().zip(&self.limits).all(|(order, limit)| order <= limit) {
                        neighbours.push(Model { orders: moved, constant });
                    }
                }
            }
            self.try_all(neighbours, Starts::First, &mut trials);
        }
        if let Some(winner) = centre.map(|best| &mut trials[best]) {
            winner.outcome = self.fit(winner.model, Starts::Local);
        }
        trials
    }

    /// Fits, in parallel, those of the models that have not been tried.
    fn try_all(&self, models: Vec<Model>, starts: Starts<'_>, trials: &mut Vec<Trial>) {
        let mut seen: std::collections::HashSet<Model> =
            trials.iter().map(|trial| trial.model).collect();
        let new: Vec<Model> = models.into_iter().filter(|&model| seen.insert(model)).collect();
        trials.extend(
            self.progress
                .map(new.len(), |i| Trial { model: new[i], outcome: self.fit(new[i], starts) }),
        );
    }

    fn order(&self, [ar, ma, seasonal_ar, seasonal_ma]: [usize; 4]) -> ArimaOrder {
        ArimaOrder { ar, ma, seasonal_ar, seasonal_ma, ..self.base }
    }

    pub(super) fn likelihood(&self, Model { orders, constant }: Model) -> Result<Likelihood<'_>> {
        let excluded = || Error::invalid("the constant", constant, !constant);
        let sample = self.samples[usize::from(constant)].as_ref().ok_or_else(excluded)?;
        let sample = sample.as_ref().map_err(Error::clone)?;
        let coordinates = Coordinates::new(self.order(orders), ArimaEstimator::MaximumLikelihood);
        coordinates.order.check()?;
        // The corrected AIC is finite only with one more observation than a fit needs.
        let terms = sample.names.len() + usize::from(self.criterion == Criterion::Aicc);
        check::min_len("the series", sample.nobs + sample.lost, coordinates.needed(terms))?;
        Ok(Likelihood::new(sample, coordinates))
    }

    /// The criterion at the highest maximum whose roots keep their distance from the unit circle.
    fn fit(&self, model: Model, starts: Starts<'_>) -> Result<Scored> {
        let mut likelihood = self.likelihood(model)?;
        let maxima = likelihood.maxima(starts)?;
        let Likelihood { sample, coordinates, nobs, .. } = likelihood;
        let is_clear = |maximum: &&Minimum| {
            let coefficients = coordinates.coefficients(&maximum.x);
            let factors = coordinates.order.factors();
            factors
                .iter()
                .all(|factor| lag::is_within(&factor.polynomial(&coefficients), MARGIN.recip()))
        };
        let mut clear =
            maxima.ranked().iter().map(|summit| &summit.minimum).filter(is_clear).peekable();
        if clear.peek().is_none() {
            return Err(Error::invalid(
                "the smallest modulus of a root",
                "near 1",
                "at least 1.01",
            ));
        }
        let maximum = clear
            .find(|maximum| maximum.converged)
            .ok_or_else(|| Error::numerical("no search converged"))?;
        let deviance =
            2.0 * maximum.value + nobs as f64 * (TAU.ln() + 1.0 + 2.0 * sample.unit.ln());
        let parameters = coordinates.order.size() + sample.names.len() + 1;
        let criterion = deviance + self.criterion.penalty(parameters, nobs);
        Ok(Scored { criterion, maximum: maximum.clone() })
    }

    pub(super) fn candidate(&self, Trial { model, outcome }: &Trial) -> Candidate {
        Candidate {
            order: self.order(model.orders),
            has_constant: model.constant,
            criterion: outcome.as_ref().ok().map(|found| found.criterion),
            dropped: outcome.as_ref().err().map(Error::to_string),
        }
    }
}

/// The trial with the smallest criterion, unless all were dropped.
pub(super) fn best(trials: &[Trial]) -> Option<usize> {
    vector::argmin(
        trials.iter().map(|trial| trial.outcome.as_ref().map_or(f64::NAN, |found| found.criterion)),
    )
}
