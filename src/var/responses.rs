use std::fmt;

use nalgebra::DMatrix;

use super::{Bands, Shock};
use crate::inference::summary::{Summary, number};
use crate::inference::{distribution, percentile_interval};
use crate::numeric::lanes::LANES;
use crate::numeric::{check, parallel, vector};
use crate::{Error, Interval, Result, Variable, Warning};

/// Impulse responses and their uncertainty. See [`ImpulseResponse`](super::ImpulseResponse).
///
/// `responses.of("gdp")?.to("rate")?` picks one path by name. The matrices have a row for each
/// responding variable and a column for each shock, and there is one for each step from 0.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Responses {
    pub(super) names: Vec<String>,
    pub(super) shock: Shock,
    pub(super) cumulative: bool,
    pub(super) bands: Bands,
    pub(super) values: Vec<DMatrix<f64>>,
    pub(super) std_errors: Option<Vec<DMatrix<f64>>>,
    pub(super) warnings: Vec<Warning>,
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(super) draws: Option<Draws>,
}

impl Responses {
    /// The names of the variables, and of their shocks.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The last step.
    pub fn horizon(&self) -> usize {
        self.values.len() - 1
    }

    /// The kind of shock.
    pub fn shock(&self) -> Shock {
        self.shock
    }

    /// Whether each step sums the responses so far.
    pub fn is_cumulative(&self) -> bool {
        self.cumulative
    }

    /// How the uncertainty was measured.
    pub fn bands(&self) -> &Bands {
        &self.bands
    }

    /// The warnings of the fit, and how many bootstrap samples had to be drawn again.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The responses.
    pub fn values(&self) -> &[DMatrix<f64>] {
        &self.values
    }

    /// The asymptotic standard errors, or the standard deviations of the bootstrap. A response
    /// that the kind of shock fixes has zero.
    pub fn std_errors(&self) -> Option<&[DMatrix<f64>]> {
        self.std_errors.as_deref()
    }

    /// The confidence interval of every response, at a `level` such as 0.95.
    ///
    /// # Errors
    /// If `level` is not between 0 and 1, or there are no bands.
    pub fn interval(&self, level: f64) -> Result<Vec<DMatrix<Interval>>> {
        let (band, k) = (self.band(level)?, self.names.len());
        Ok(parallel::map(self.values.len(), |h| DMatrix::from_fn(k, k, |i, j| band(h, i, j))))
    }

    /// The responses of one variable, from which [`to`](ResponsesOf::to) picks a shock.
    ///
    /// # Errors
    /// If there is no such variable.
    pub fn of(&self, response: impl Into<Variable>) -> Result<ResponsesOf<'_>> {
        Ok(ResponsesOf { all: self, response: response.into().find(&self.names)? })
    }

    /// The interval as a function of the step, the variable and the shock.
    fn band(&self, level: f64) -> Result<impl Fn(usize, usize, usize) -> Interval + Sync> {
        check::level(level)?;
        let missing = || Error::invalid("the choice of bands", "none", "asymptotic or a bootstrap");
        let std_errors = self.std_errors().ok_or_else(missing)?;
        let critical = distribution::normal_critical(level);
        Ok(move |h: usize, i: usize, j: usize| match &self.draws {
            Some(draws) => percentile_interval(&mut draws.of(h, i, j), level),
            None => Interval::around(self.values[h][(i, j)], critical * std_errors[h][(i, j)]),
        })
    }

    fn heading(&self) -> Summary {
        let bands = match &self.bands {
            Bands::None => None,
            Bands::Asymptotic => Some("asymptotic".into()),
            Bands::Bootstrap(bootstrap) => Some(format!(
                "bootstrap percentiles, {} replications, seed {}",
                bootstrap.replications(),
                bootstrap.seed()
            )),
        };
        let title =
            if self.cumulative { "Cumulative impulse responses" } else { "Impulse responses" };
        Summary::new(title).field("Shock", self.shock).optional_field("Bands", bands)
    }
}

/// The responses of one variable to each shock. See [`Responses::of`].
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ResponsesOf<'a> {
    all: &'a Responses,
    response: usize,
}

impl<'a> ResponsesOf<'a> {
    /// The response to the shock of one variable.
    ///
    /// # Errors
    /// If there is no such variable.
    pub fn to(self, shock: impl Into<Variable>) -> Result<ResponsePath<'a>> {
        let Self { all, response } = self;
        Ok(ResponsePath { all, response, shock: shock.into().find(&all.names)? })
    }
}

/// The response of one variable to one shock, at each step from 0. See [`Responses::of`].
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ResponsePath<'a> {
    all: &'a Responses,
    response: usize,
    shock: usize,
}

impl ResponsePath<'_> {
    /// The responses.
    pub fn values(&self) -> Vec<f64> {
        self.pick(&self.all.values)
    }

    /// See [`Responses::std_errors`].
    pub fn std_errors(&self) -> Option<Vec<f64>> {
        Some(self.pick(self.all.std_errors()?))
    }

    /// The confidence interval at each step, at a `level` such as 0.95.
    ///
    /// # Errors
    /// If `level` is not between 0 and 1, or there are no bands.
    pub fn interval(&self, level: f64) -> Result<Vec<Interval>> {
        let band = self.all.band(level)?;
        Ok((0..self.all.values.len()).map(|h| band(h, self.response, self.shock)).collect())
    }

    fn pick(&self, steps: &[DMatrix<f64>]) -> Vec<f64> {
        steps.iter().map(|step| step[(self.response, self.shock)]).collect()
    }

    fn add_to(&self, summary: Summary) -> Summary {
        let (values, spread) = (self.values(), self.std_errors().zip(self.interval(0.95).ok()));
        let row = |h: usize| {
            let band =
                spread.iter().flat_map(|(errors, band)| [errors[h], band[h].lower, band[h].upper]);
            [h.to_string(), number(values[h])].into_iter().chain(band.map(number)).collect()
        };
        let header = ["step", "response", "std. error", "lower 95%", "upper 95%"];
        let names = &self.all.names;
        summary
            .heading(format!("Response of {} to {}", names[self.response], names[self.shock]))
            .table(&header[..if spread.is_some() { 5 } else { 2 }], (0..values.len()).map(row))
    }
}

impl fmt::Display for ResponsePath<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.add_to(self.all.heading()).warnings(&self.all.warnings).fmt(f)
    }
}

impl fmt::Display for Responses {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let k = self.names.len();
        let path = |cell: usize| ResponsePath { all: self, response: cell % k, shock: cell / k };
        (0..k * k)
            .map(path)
            .fold(self.heading(), |summary, path| path.add_to(summary))
            .warnings(&self.warnings)
            .fmt(f)
    }
}

/// The responses of all bootstrap replications.
#[derive(Clone, PartialEq)]
pub(super) struct Draws {
    /// By batch, then by shock, then by step, then by variable.
    pub(super) values: Vec<[f64; LANES]>,
    pub(super) replications: usize,
    pub(super) dimension: usize,
    pub(super) steps: usize,
}

impl Draws {
    /// The draws of one response.
    fn of(&self, step: usize, response: usize, shock: usize) -> Vec<f64> {
        let position = (shock * self.steps + step) * self.dimension + response;
        let batches = self.values.chunks_exact(self.steps * self.dimension.pow(2));
        let lanes: Vec<[f64; LANES]> = batches.map(|batch| batch[position]).collect();
        let mut draws = lanes.into_flattened();
        draws.truncate(self.replications);
        draws
    }

    /// Not finite wherever a draw is not.
    pub(super) fn std_devs(&self) -> Vec<DMatrix<f64>> {
        let std_dev = |draws: &[f64]| {
            let squares = vector::sum_squares_about(draws, vector::mean(draws));
            (squares / (self.replications - 1) as f64).sqrt()
        };
        let k = self.dimension;
        parallel::map(self.steps, |h| DMatrix::from_fn(k, k, |i, j| std_dev(&self.of(h, i, j))))
    }
}

impl fmt::Debug for Draws {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Draws").field("replications", &self.replications).finish_non_exhaustive()
    }
}
