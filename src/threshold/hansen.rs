//! The bootstrap test of a linear autoregression against a threshold one.

use super::options::resolve;
use super::sample::Sample;
use super::split::Regression;
use super::{Objective, Tar};
use crate::numeric::{random::Random, scale::Scale, vector};
use crate::stored::Version;
use crate::{
    Bootstrap, CriticalValues, Error, NullDistribution, Result, Tail, TestResult, Warning,
};

/// How [`Hansen`] draws linear series like the data.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Resampling {
    /// Runs the fitted linear autoregression on residuals drawn with replacement, from the observed
    /// first values (Hansen 1999). It takes the innovations as identically distributed.
    #[default]
    Residual,
    /// Keeps the lags and the driver as observed, and gives each residual a random sign. This is
    /// the fixed-regressor bootstrap of Hansen (1996), with signs for his normal multipliers. It
    /// allows for heteroskedasticity, such as the clustered volatility of returns.
    Wild,
}

/// Hansen's (1996, 1999) test that an autoregression is linear, against a [`Tar`].
///
/// The statistic is F = n(S₀ − S₁)/S₁, where S₀ is the linear model's sum of squares and S₁ the
/// smallest over all thresholds and delays. These do not exist under the null hypothesis, so F is
/// not χ². Its p-value is (1 + the number of bootstrap values at least as large)/(1 + replications),
/// and each replication repeats the whole search.
///
/// With [`Objective::Likelihood`] the statistic is the likelihood ratio, and a variance that
/// differs between regimes also counts against the null hypothesis.
///
/// | option | default |
/// | --- | --- |
/// | [`bootstrap`](Self::bootstrap) | 999 replications from seed 0 |
/// | [`resampling`](Self::resampling) | residuals |
///
/// ```
/// use lagwise::threshold::{Hansen, Regime, Tar, ThresholdProcess};
///
/// let regimes = [Regime::new(1.0, &[0.6], 1.0), Regime::new(-1.0, &[-0.4], 1.0)];
/// let y = ThresholdProcess::new(&regimes, &[0.0])?.simulate(200, 1)?;
/// assert!(Hansen::new(Tar::new(1)).test(&y)?.rejects(0.01));
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct Hansen {
    version: Version,
    alternative: Tar,
    bootstrap: Bootstrap,
    resampling: Resampling,
}

impl Hansen {
    /// A test against this model. The linear one has the same lags and trend.
    pub fn new(alternative: Tar) -> Self {
        Self {
            version: Version,
            alternative,
            bootstrap: Bootstrap::new(999, 0),
            resampling: Resampling::Residual,
        }
    }

    /// Sets the replications and the seed.
    pub fn bootstrap(mut self, bootstrap: Bootstrap) -> Self {
        self.bootstrap = bootstrap;
        self
    }

    /// Sets how the bootstrap draws its series.
    pub fn resampling(mut self, resampling: Resampling) -> Self {
        self.resampling = resampling;
        self
    }

    /// Runs the test.
    ///
    /// # Errors
    /// As for [`Tar::fit`]. Also if the replications are not from 19 to 1,000,000 or all fail, or
    /// the wild bootstrap is to test the variance, which it holds fixed. The alternative may fix its
    /// thresholds, but nothing else.
    pub fn test(&self, y: &[f64]) -> Result<TestResult> {
        let model = &self.alternative;
        if self.resampling == Resampling::Wild && model.objective == Objective::Likelihood {
            return Err(Error::invalid(
                "the objective",
                "the likelihood",
                "least squares for the wild bootstrap",
            ));
        }
        if let Some(name) = model.controls.fixed.keys().find(|name| !name.starts_with("threshold"))
        {
            let parameter = format!("the parameter {name:?}");
            return Err(Error::invalid(&parameter, "fixed", "free in the alternative of the test"));
        }
        let sample = model.sample(y)?;
        resolve(&model.controls, &model.names(&sample))?;
        let statistic = self.statistic(&sample, &sample.residuals)?;
        let pool = Scale::of(&sample.residuals).centre(&sample.residuals);
        let outcomes = self.bootstrap.run(|random| match self.resampling {
            Resampling::Residual => {
                let series = regenerate(&sample, &pool, random);
                model.sample(&series).and_then(|drawn| self.statistic(&drawn, &drawn.residuals))
            }
            Resampling::Wild => {
                let signed =
                    |residual: &f64| if random.index(2) == 0 { *residual } else { -residual };
                let mut residuals: Vec<f64> = sample.residuals.iter().map(signed).collect();
                sample.linear.regress(&mut residuals);
                self.statistic(&sample, &residuals)
            }
        })?;

        let replications = outcomes.len();
        let mut draws: Vec<f64> = outcomes.into_iter().flatten().collect();
        if draws.is_empty() {
            return Err(Error::degenerate("no bootstrap series can be split into regimes"));
        }
        draws.sort_unstable_by(f64::total_cmp);
        let smaller = draws.partition_point(|draw| *draw < statistic);
        let p_value = (1 + replications - smaller) as f64 / (1 + replications) as f64;
        let failed = replications - draws.len();
        let detail = format!(
            "{failed} bootstrap series could not be fitted, and count as more extreme than the data"
        );
        let (first, last, driver) =
            (*sample.delays.start(), *sample.delays.end(), model.options.driver());
        let driver = if first == last {
            driver.describe(first)
        } else {
            format!("{driver} at delays {first} to {last}")
        };
        let result = TestResult::nonstandard(
            "Hansen test of linearity",
            "a linear autoregression",
            statistic,
            p_value,
            Tail::Upper,
        )?;
        Ok(result
            .with_distribution(NullDistribution::Bootstrap { replications })
            .with_critical_values(CriticalValues::from_fn(|size| {
                vector::quantile(&draws, 1.0 - size)
            }))
            .with_nobs(sample.nobs())
            .with_lags(model.options.lags)
            .with_choice("Alternative", format!("{} regimes, driven by {driver}", model.regimes))
            .with_choice("Trim", model.options.trim)
            .with_choice(
                "Resampling",
                if self.resampling == Resampling::Wild { "wild" } else { "residuals" },
            )
            .with_choice("Seed", self.bootstrap.seed())
            .with_warnings((failed > 0).then_some(Warning::Unreliable { detail })))
    }

    /// The statistic of a series whose linear model has these `residuals`.
    fn statistic(&self, sample: &Sample<'_>, residuals: &[f64]) -> Result<f64> {
        let (n, objective) = (sample.nobs(), self.alternative.objective);
        let linear = objective.cost(vector::sum_squares(residuals), n);
        // The residuals differ from the series by a linear function of the regressors, which
        // changes no regime's residuals.
        let common =
            Regression { regressors: &sample.regressors, response: residuals, variance: None };
        let split = self.alternative.search(sample, &[common])?.1.cost;
        match objective {
            Objective::Likelihood => Ok(linear - split),
            Objective::LeastSquares => {
                sample.check_residuals("the threshold model", &[(split / n as f64).sqrt()])?;
                Ok(n as f64 * (linear - split) / split)
            }
        }
    }
}

/// A series from the fitted linear autoregression, in standard units. The statistic is free of them.
fn regenerate(sample: &Sample<'_>, pool: &[f64], random: &mut Random) -> Vec<f64> {
    let (constant, ar) = sample.coefficients.split_at(sample.options.trend.terms());
    let mut series = Vec::with_capacity(sample.y.len());
    series.extend(sample.y[..sample.presample].iter().map(|y| (y - sample.centre) / sample.unit));
    while series.len() < sample.y.len() {
        let echo: f64 = ar.iter().zip(series.iter().rev()).map(|(ar, y)| ar * y).sum();
        series.push(constant.first().unwrap_or(&0.0) + echo + pool[random.index(pool.len())]);
    }
    series
}
