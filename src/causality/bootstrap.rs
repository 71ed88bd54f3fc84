use std::borrow::Cow;
use std::fmt;

use super::estimate::no_sampling_error;
use super::model::{Parameters, Source};
use super::quantity::Span;
use super::{CausalModel, Hosoya, Quantity};
use crate::inference::percentile_interval;
use crate::inference::summary::{Summary, number};
use crate::numeric::{check, scale::Scale};
use crate::var::Replicates;
use crate::{Bootstrap, Interval, Result, Warning};

/// Measures with their bootstrap distributions, from [`Hosoya::bootstrap`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct MeasureBootstrap {
    names: Vec<String>,
    quantities: Vec<Quantity>,
    values: Vec<f64>,
    /// The sorted replicates of each quantity.
    draws: Vec<Vec<f64>>,
    seed: u64,
    warnings: Vec<Warning>,
}

impl Hosoya {
    /// Resamples some measures of a fitted model.
    ///
    /// Each replication rebuilds the series from residuals drawn with replacement, fits the same
    /// orders and rank, β included, and measures again. Unlike the delta method this does not take
    /// the innovations to be normal, and it allows for the upward bias of a measure. A replication
    /// that cannot be fitted or measured is dropped, and a warning counts those.
    ///
    /// # Errors
    /// As for [`measure`](Self::measure) and [`estimate`](super::HosoyaMeasures::estimate), if most
    /// replications fail, and if the model's parameters are known.
    ///
    /// ```
    /// use lagwise::Bootstrap;
    /// use lagwise::causality::{Hosoya, Measure};
    /// use lagwise::nalgebra::{self, DMatrix, dmatrix};
    /// use lagwise::var::{Var, VarProcess};
    ///
    /// let process = VarProcess::new(vec![dmatrix![0.0, 0.0; 0.8, 0.0]], DMatrix::identity(2, 2))?;
    /// let var = Var::new().lags(1).fit(process.simulate(300, 1)?)?;
    /// let quantities = [Measure::OneWay.into(), Measure::OneWay.at(1.0)];
    /// let draws = Hosoya::new().cause("y1").bootstrap(&var, &quantities, &Bootstrap::new(199, 7))?;
    /// assert!(draws.interval(0.99)?[0].contains(1.64f64.ln()));
    /// # Ok::<(), lagwise::Error>(())
    /// ```
    pub fn bootstrap<'a>(
        &self,
        model: impl Into<CausalModel<'a>>,
        quantities: &[Quantity],
        bootstrap: &Bootstrap,
    ) -> Result<MeasureBootstrap> {
        self.resample(model.into(), quantities, bootstrap)
    }

    fn resample(
        &self,
        model: CausalModel<'_>,
        quantities: &[Quantity],
        bootstrap: &Bootstrap,
    ) -> Result<MeasureBootstrap> {
        bootstrap.check()?;
        check::count("the number of quantities", quantities.len(), 1, check::MAX_ELEMENTS)?;
        check::elements(
            "quantities times replications",
            &[quantities.len(), bootstrap.replications()],
        )?;
        let evaluate = |parameters: Parameters<'_>| -> Result<Vec<f64>> {
            let link = self.point_measures(&parameters)?;
            quantities.iter().map(|&quantity| Ok(link.linearize(quantity)?.value)).collect()
        };
        let link = self.point_measures(&model.parameters()?)?;
        let values = evaluate(model.parameters()?)?;
        let Replicates { values: replicates, warnings: dropped } =
            match model.0 {
                Source::Var(var) => {
                    var.bootstrap(bootstrap, |process| evaluate(Parameters::Var(process)))?
                }
                Source::VarmaFit(fit) => Replicates::keep(bootstrap.run(|random| {
                    evaluate(Parameters::Varma(Cow::Owned(fit.replicate(random)?)))
                })?)?,
                Source::VarmaProcess(_) => return Err(no_sampling_error()),
            };
        let warnings = [model.warnings(&link.pair.filter.system), dropped].concat();
        let sorted = |index: usize| {
            let mut draws: Vec<f64> = replicates.iter().map(|values| values[index]).collect();
            draws.sort_unstable_by(f64::total_cmp);
            draws
        };
        Ok(MeasureBootstrap {
            names: quantities.iter().map(|&quantity| link.roles.name(quantity)).collect(),
            quantities: quantities.to_vec(),
            values,
            draws: (0..quantities.len()).map(sorted).collect(),
            seed: bootstrap.seed(),
            warnings,
        })
    }
}

impl MeasureBootstrap {
    /// What was measured, in the order asked for.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The estimates from the data.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The standard deviation of each quantity over the replications.
    pub fn std_errors(&self) -> Vec<f64> {
        self.draws.iter().map(|draws| Scale::of(draws).std_dev).collect()
    }

    /// Reasons to read the measures with care: the model's, and any failed replications.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The number of replications that succeeded.
    pub fn replications(&self) -> usize {
        self.draws[0].len()
    }

    /// The confidence interval of each quantity, for a measure that is truly positive.
    ///
    /// It is Hall's basic interval, which reflects the quantiles about the estimate, on the scale of
    /// the square root and cut at 0. A share gets the percentile interval.
    ///
    /// # Errors
    /// If `level` is not between 0 and 1.
    pub fn interval(&self, level: f64) -> Result<Vec<Interval>> {
        check::level(level)?;
        let interval = |((draws, value), quantity): ((&Vec<f64>, &f64), &Quantity)| {
            let Interval { lower, upper } = percentile_interval(&mut draws.clone(), level);
            let reflect = |end: f64| (2.0 * value.sqrt() - end.sqrt()).max(0.0).powi(2);
            match quantity.span {
                Span::Share(_) => Interval { lower, upper },
                _ => Interval { lower: reflect(upper), upper: reflect(lower) },
            }
        };
        Ok(self.draws.iter().zip(&self.values).zip(&self.quantities).map(interval).collect())
    }
}

impl fmt::Display for MeasureBootstrap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (intervals, std_errors) =
            (self.interval(0.95).map_err(|_| fmt::Error)?, self.std_errors());
        let row = |i: usize| {
            let (value, std_error) = (number(self.values[i]), number(std_errors[i]));
            vec![self.names[i].clone(), value, std_error, format!("{:.4}", intervals[i])]
        };
        Summary::new("Hosoya's measures, residual bootstrap")
            .field("Replications", self.replications())
            .field("Seed", self.seed)
            .table(&["", "measure", "std. error", "95% interval"], (0..self.names.len()).map(row))
            .warnings(&self.warnings)
            .fmt(f)
    }
}
