//! The regression of a series on its lags in standard units, from which every method here starts.

use std::ops::RangeInclusive;

use nalgebra::DMatrix;

use super::Regime;
use super::options::{MAX_LAGS, Options, Source};
use crate::numeric::{check, least_squares::Qr, scale::Scale, vector};
use crate::{Error, Result, Trend};

#[derive(Debug)]
pub(super) struct Sample<'a> {
    pub(super) options: &'a Options,
    pub(super) y: &'a [f64],
    pub(super) delays: RangeInclusive<usize>,
    /// The observations that serve only as lags.
    pub(super) presample: usize,
    /// The constant, if there is one, and the lags.
    pub(super) regressors: DMatrix<f64>,
    pub(super) response: Vec<f64>,
    /// The factorization, the coefficients and the residuals of the linear autoregression.
    pub(super) linear: Qr,
    pub(super) coefficients: Vec<f64>,
    pub(super) residuals: Vec<f64>,
    /// A value of the series is `centre` plus `unit` times its standard value.
    pub(super) centre: f64,
    pub(super) unit: f64,
    scale: Scale,
}

impl<'a> Sample<'a> {
    /// `rows_needed` gives the fewest rows that will do, from the number of regressors.
    pub(super) fn new(
        options: &'a Options,
        y: &'a [f64],
        rows_needed: &dyn Fn(usize) -> usize,
    ) -> Result<Self> {
        if !matches!(options.trend, Trend::None | Trend::Constant) {
            return Err(Error::invalid("the trend", options.trend, "none or a constant"));
        }
        let constants = options.trend.terms();
        check::count("the number of lags", options.lags, 1 - constants, MAX_LAGS)?;
        let (delays, width) = (options.delays()?, constants + options.lags);
        let presample = options.lags.max(*delays.end());
        check::series(y, presample + rows_needed(width))?;
        check::elements("the size of the lagged data", &[y.len(), 4 * width])?;
        let scale = Scale::varying("the series", y)?;
        if let Some(outside) = options.outside() {
            check::same_len("the length of the outside variable", y.len(), outside.len())?;
            check::finite("the outside variable", outside)?;
        }

        let centre = if constants == 1 { scale.mean } else { 0.0 };
        let unit = scale.std_dev.hypot(scale.mean - centre);
        let standard: Vec<f64> = y.iter().map(|y| (y - centre) / unit).collect();
        let response = standard[presample..].to_vec();
        let element = |t: usize, j: usize| {
            if j < constants { 1.0 } else { standard[presample + t + constants - 1 - j] }
        };
        let regressors = DMatrix::from_fn(response.len(), width, element);
        let linear = Qr::new(regressors.clone())
            .map_err(|_| Error::degenerate("the series follows its own lags exactly"))?;
        let mut residuals = response.clone();
        let coefficients = linear.regress(&mut residuals);
        let sample = Self {
            options,
            y,
            delays,
            presample,
            regressors,
            response,
            linear,
            coefficients,
            residuals,
            centre,
            unit,
            scale,
        };
        sample.check_residuals("the linear autoregression", &sample.residuals)?;
        Ok(sample)
    }

    pub(super) fn nobs(&self) -> usize {
        self.response.len()
    }

    /// The number of coefficients of a regime.
    pub(super) fn width(&self) -> usize {
        self.regressors.ncols()
    }

    /// Refuses residuals, in standard units, that are no more than rounding error.
    pub(super) fn check_residuals(&self, what: &str, residuals: &[f64]) -> Result<()> {
        if self.scale.is_rounding(
            self.unit * (vector::sum_squares(residuals) / residuals.len() as f64).sqrt(),
        ) {
            return Err(Error::degenerate(format!("{what} fits the data exactly")));
        }
        Ok(())
    }

    /// sₜ for each row, in the user's units, and its scale.
    pub(super) fn driver(&self, delay: usize) -> Result<(Vec<f64>, Scale)> {
        let rows = self.presample - delay..self.y.len() - delay;
        let values = match &self.options.source {
            Source::Series => self.y[rows].to_vec(),
            Source::Time => rows.map(|t| t as f64).collect(),
            Source::Outside(outside) => outside[rows].to_vec(),
        };
        let scale = Scale::varying("the variable that decides the regime", &values)?;
        Ok((values, scale))
    }

    /// The names of the coefficients of `regime`.
    pub(super) fn names(&self, regime: usize) -> impl Iterator<Item = String> {
        let constants = self.options.trend.names().iter().map(|name| (*name).to_owned());
        constants
            .chain((1..=self.options.lags).map(|lag| format!("ar{lag}")))
            .map(move |name| format!("{name}[{regime}]"))
    }

    /// The derivatives of a regime's coefficients in the user's units with respect to the standard ones.
    pub(super) fn jacobian(&self) -> DMatrix<f64> {
        let has_intercept = self.options.trend == Trend::Constant;
        DMatrix::from_fn(self.width(), self.width(), |i, j| match (i, j) {
            (0, 0) if has_intercept => self.unit,
            (0, _) if has_intercept => -self.centre,
            _ => f64::from(i == j),
        })
    }

    /// A regime's coefficients in the user's units, from the standard ones.
    pub(super) fn natural(&self, standard: &[f64]) -> Vec<f64> {
        let (constant, ar) = standard.split_at(self.options.trend.terms());
        let intercept =
            constant.first().map(|c| self.unit * c + self.centre * (1.0 - ar.iter().sum::<f64>()));
        intercept.into_iter().chain(ar.iter().copied()).collect()
    }

    /// The regime with these coefficients and variance, in the user's units.
    pub(super) fn regime(&self, coefficients: &[f64], variance: f64) -> Regime {
        let (intercept, ar) = coefficients.split_at(self.options.trend.terms());
        Regime::new(intercept.first().copied().unwrap_or(0.0), ar, variance)
    }
}
