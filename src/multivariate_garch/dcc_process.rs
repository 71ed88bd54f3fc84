use std::fmt;

use nalgebra::DMatrix;

use super::CovariancePath;
use super::data::{check_path, check_sample};
use super::gaussian::Root;
use super::packed::{self, pack, position};
use crate::garch::{BURN_IN, Distribution, GarchFilter, GarchProcess};
use crate::inference::Summary;
use crate::numeric::{check, cholesky::Cholesky, random::Random};
use crate::stored::stored;
use crate::{Error, Result, Variable, Variables};

/// The most series in a model of conditional correlations.
pub(super) const MAX_SERIES: usize = 100;

/// A DCC or CCC model of up to 100 series, with known parameters and Gaussian errors.
///
/// Each series follows its own GARCH margin, with standardized errors zₜ. Their correlation Rₜ is
/// Qₜ = (1 − a − b) Q̄ + a zₜ₋₁zₜ₋₁′ + b Qₜ₋₁ scaled to a unit diagonal, and Q starts at its target
/// Q̄. The covariance is DₜRₜDₜ, where Dₜ holds the margins' standard deviations.
///
/// ```
/// use lagwise::garch::GarchProcess;
/// use lagwise::multivariate_garch::DccProcess;
/// use lagwise::nalgebra::{self, dmatrix};
///
/// let margins = vec![GarchProcess::new(0.05, &[0.1], &[0.85])?; 2];
/// let process = DccProcess::new(margins, 0.05, 0.9)?.with_target(dmatrix![1.0, 0.5; 0.5, 1.0])?;
/// let filter = process.filter(process.simulate(500, 1)?)?;
/// let far = filter.forecast(500)?.correlation(499)?;
/// assert!((far[(0, 1)] - 0.5).abs() < 1e-9);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct DccProcess {
    margins: Vec<GarchProcess>,
    a: f64,
    b: f64,
    target: Option<DMatrix<f64>>,
}

impl DccProcess {
    /// Dynamic correlations. Until a [target](Self::with_target) is set, a filter takes the sample's
    /// second moment of z for it, and there is no simulation.
    ///
    /// # Errors
    /// Unless a ≥ 0, b ≥ 0 and a + b < 1, and the margins have normal errors, no regressors and the
    /// same number of AR lags.
    pub fn new(margins: Vec<GarchProcess>, a: f64, b: f64) -> Result<Self> {
        check::count("the number of series", margins.len(), 2, MAX_SERIES)?;
        if !(a >= 0.0 && b >= 0.0 && a + b < 1.0) {
            return Err(Error::invalid(
                "(a, b)",
                format!("({a}, {b})"),
                "at least 0 each, with a sum below 1",
            ));
        }
        for margin in &margins {
            check::same_len(
                "the number of AR lags of a margin",
                margins[0].ar().len(),
                margin.ar().len(),
            )?;
            let regressors = margin.coefficients().len() + margin.variance_coefficients().len();
            check_margin(
                margin.innovations().distribution() == Distribution::Normal && regressors == 0,
            )?;
        }
        Ok(Self { margins, a, b, target: None })
    }

    /// A constant correlation: the CCC model, which is DCC with a = b = 0.
    ///
    /// # Errors
    /// As [`new`](Self::new) and [`with_target`](Self::with_target).
    pub fn constant(margins: Vec<GarchProcess>, correlation: DMatrix<f64>) -> Result<Self> {
        Self::new(margins, 0.0, 0.0)?.with_target(correlation)
    }

    /// Sets Q̄, which is usually a correlation matrix.
    ///
    /// # Errors
    /// Unless it is symmetric and positive definite, with a row for each margin.
    pub fn with_target(self, target: DMatrix<f64>) -> Result<Self> {
        Cholesky::of_covariance("the target of the correlations", &target, self.margins.len())?;
        Ok(Self { target: Some(target), ..self })
    }

    /// The process of each series.
    pub fn margins(&self) -> &[GarchProcess] {
        &self.margins
    }

    /// The weight of the last period's standardized errors.
    pub fn a(&self) -> f64 {
        self.a
    }

    /// The weight of the last period's Q.
    pub fn b(&self) -> f64 {
        self.b
    }

    /// Q̄, if it is set. That of a fit or a filter always is.
    pub fn target(&self) -> Option<&DMatrix<f64>> {
        self.target.as_ref()
    }

    /// Draws `n` periods, after 500 that start from the steady state and are discarded.
    ///
    /// # Errors
    /// If there is no target, `n` is 0, the result would exceed 100 million numbers, or a margin explodes.
    pub fn simulate(&self, n: usize, seed: u64) -> Result<Variables> {
        let k = self.margins.len();
        check::count("the length of the simulation", n, 1, check::MAX_ELEMENTS / k)?;
        let target = self
            .target
            .as_ref()
            .ok_or_else(|| Error::invalid("the target", "unset", "set to simulate"))?;
        let mut correlation = Correlation::new(self.a, self.b, target);
        let mut margins: Vec<_> = self.margins.iter().map(GarchProcess::resting_state).collect();
        let (mut random, mut root, mut z) = (Random::new(seed), Root::new(k), vec![0.0; k]);
        let (mut data, ones) = (DMatrix::zeros(n, k), vec![1.0; k]);
        for t in 0..BURN_IN + n {
            let row = t.saturating_sub(BURN_IN);
            root.factor(correlation.covariance(&ones), row)?;
            root.draw(&mut random, &mut z);
            correlation.observe(&z);
            (0..k).for_each(|i| data[(row, i)] = margins[i].drive(z[i], &[]).value);
        }
        data.as_slice()
            .chunks_exact(n)
            .try_for_each(|column| check::computed("the simulation", column))?;
        Ok(data.into())
    }

    /// Runs each series through its margin, and their standardized errors through the correlations,
    /// in O(nk³).
    ///
    /// # Errors
    /// If a value is not finite, the columns are not one for each margin, a margin's filter fails,
    /// or the target is to come from series that are constant or linearly dependent.
    pub fn filter(&self, data: impl Into<Variables>) -> Result<DccFilter> {
        let data = data.into();
        check::same_len("the number of series", self.margins.len(), data.width())?;
        check_path(data.nobs(), data.width())?;
        data.check_finite()?;
        if self.target.is_none() {
            check_sample(&data, data.width() + 1)?;
        }
        let margins = self.margins.iter().zip(data.columns()).map(|(margin, y)| margin.filter(y));
        DccFilter::new(self.clone(), margins.collect::<Result<_>>()?, data.names())
    }
}

/// Refuses a margin that is not `plain`: the joint density is Gaussian, and has no regressors.
pub(super) fn check_margin(plain: bool) -> Result<()> {
    let expected = "normal and without regressors; a copula joins margins of other distributions";
    if plain {
        Ok(())
    } else {
        Err(Error::invalid("a margin", "not normal or has regressors", expected))
    }
}

stored!(DccProcess, |process| {
    margins: Vec<GarchProcess> = process.margins.clone(),
    a: f64 = process.a,
    b: f64 = process.b,
    target: Option<crate::stored::Rows> = process.target.clone().map(crate::stored::Rows),
} => target.into_iter().try_fold(DccProcess::new(margins, a, b)?, |process, rows| process.with_target(rows.0)));

/// The recursion on the packed Q.
#[derive(Debug, Clone, PartialEq)]
struct Correlation {
    a: f64,
    b: f64,
    /// (1 − a − b) Q̄.
    intercept: Vec<f64>,
    q: Vec<f64>,
    pairs: Vec<(usize, usize)>,
    factors: Vec<f64>,
    covariance: Vec<f64>,
}

impl Correlation {
    fn new(a: f64, b: f64, target: &DMatrix<f64>) -> Self {
        let (k, q) = (target.nrows(), pack(target));
        let intercept = q.iter().map(|q| (1.0 - a - b) * q).collect();
        Self {
            a,
            b,
            intercept,
            pairs: packed::pairs(k),
            factors: vec![0.0; k],
            covariance: q.clone(),
            q,
        }
    }

    /// The coming period's covariance, where the margins have these variances.
    fn covariance(&mut self, variances: &[f64]) -> &[f64] {
        let k = variances.len();
        (0..k).for_each(|i| self.factors[i] = (variances[i] / self.q[position(k, i, i)]).sqrt());
        for ((h, q), &(i, j)) in self.covariance.iter_mut().zip(&self.q).zip(&self.pairs) {
            *h = q * self.factors[i] * self.factors[j];
        }
        &self.covariance
    }

    fn observe(&mut self, z: &[f64]) {
        for ((q, intercept), &(i, j)) in self.q.iter_mut().zip(&self.intercept).zip(&self.pairs) {
            *q = intercept + self.a * z[i] * z[j] + self.b * *q;
        }
    }

    fn expect(&mut self) {
        self.q
            .iter_mut()
            .zip(&self.intercept)
            .for_each(|(q, intercept)| *q = intercept + (self.a + self.b) * *q);
    }

    /// Moves past the periods of `margins`, and returns their covariances and their log-likelihood.
    fn run(&mut self, margins: &[GarchFilter], names: &[String]) -> Result<(CovariancePath, f64)> {
        let (k, periods) = (margins.len(), margins[0].nobs());
        let (mut path, mut root, mut total) =
            (CovariancePath::new(names, periods), Root::new(k), 0.0);
        let (mut errors, mut variances) = (vec![0.0; k], vec![0.0; k]);
        for t in 0..periods {
            for (i, margin) in margins.iter().enumerate() {
                (errors[i], variances[i]) = (margin.residuals()[t], margin.variances()[t]);
            }
            let covariance = self.covariance(&variances);
            root.factor(covariance, t)?;
            path.push(covariance);
            total += root.log_density(&errors);
            errors.iter_mut().zip(&variances).for_each(|(e, h)| *e /= h.sqrt());
            self.observe(&errors);
        }
        check::computed("the log-likelihood", &[total])?;
        Ok((path, total))
    }
}

/// Series run through a [`DccProcess`]: their covariances, their likelihood and their forecasts.
///
/// Where the margins have r AR lags, period 0 of each path belongs to row r of the data.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct DccFilter {
    process: DccProcess,
    log_likelihood: f64,
    margins: Vec<GarchFilter>,
    covariances: CovariancePath,
    #[cfg_attr(feature = "serde", serde(skip))]
    correlation: Correlation,
}

impl DccFilter {
    pub(super) fn new(
        mut process: DccProcess,
        margins: Vec<GarchFilter>,
        names: &[String],
    ) -> Result<Self> {
        let target = process.target.take().unwrap_or_else(|| {
            let z: Vec<Vec<f64>> =
                margins.iter().map(GarchFilter::standardized_residuals).collect();
            packed::unpack(
                z.len(),
                &packed::second_moment(&z.iter().map(Vec::as_slice).collect::<Vec<_>>()),
            )
        });
        let mut correlation = Correlation::new(process.a, process.b, &target);
        let process = process.with_target(target)?;
        let (covariances, log_likelihood) = correlation.run(&margins, names)?;
        Ok(Self { process, log_likelihood, margins, covariances, correlation })
    }

    /// The process, with its target.
    pub fn process(&self) -> &DccProcess {
        &self.process
    }

    /// The joint Gaussian log-likelihood of all the periods, appended ones included.
    pub fn log_likelihood(&self) -> f64 {
        self.log_likelihood
    }

    /// The number of periods.
    pub fn nobs(&self) -> usize {
        self.covariances.len()
    }

    /// Each period's covariance and correlation, given the periods before it.
    pub fn covariances(&self) -> &CovariancePath {
        &self.covariances
    }

    /// One series' own filter, with its residuals and the forecasts of its mean.
    ///
    /// # Errors
    /// If there is no such series.
    pub fn margin(&self, series: impl Into<Variable>) -> Result<&GarchFilter> {
        Ok(&self.margins[series.into().find(self.covariances.names())?])
    }

    /// Each series' residuals over their conditional standard deviation, a row a period.
    pub fn standardized_residuals(&self) -> DMatrix<f64> {
        let columns = self.margins.iter().flat_map(GarchFilter::standardized_residuals);
        DMatrix::from_iterator(self.nobs(), self.margins.len(), columns)
    }

    /// The covariance of the errors at steps 1 … `horizon`.
    ///
    /// The first step is exact. Later ones have no closed form, and follow Engle and Sheppard
    /// (2001): Q moves toward its target at the rate a + b, and is scaled by each margin's own
    /// [forecast](GarchFilter::forecast) of the variance.
    ///
    /// # Errors
    /// If `horizon` is 0 or above 100,000, the result would exceed 100 million numbers, or a
    /// margin's forecast overflows.
    pub fn forecast(&self, horizon: usize) -> Result<CovariancePath> {
        let names = self.covariances.names();
        check::horizon(horizon)?;
        check_path(horizon, names.len())?;
        let margins: Vec<_> =
            self.margins.iter().map(|margin| margin.forecast(horizon)).collect::<Result<_>>()?;
        let (mut path, mut correlation) =
            (CovariancePath::new(names, horizon), self.correlation.clone());
        for step in 0..horizon {
            let variances: Vec<f64> =
                margins.iter().map(|margin| margin.variance()[step]).collect();
            path.push(correlation.covariance(&variances));
            correlation.expect();
        }
        Ok(path)
    }

    /// Takes in new rows, each in O(k³) however long the sample. The target stays as it is.
    ///
    /// # Errors
    /// If a value is not finite, the columns differ from the sample's, or a variance overflows.
    /// Nothing changes then.
    pub fn append(&mut self, new: impl Into<Variables>) -> Result<()> {
        let (new, names) = (new.into(), self.covariances.names());
        new.check_continues("the new rows", names)?;
        check_path(self.nobs() + new.nobs(), names.len())?;
        let mut margins: Vec<GarchFilter> =
            self.margins.iter().map(GarchFilter::continuation).collect();
        margins.iter_mut().zip(new.columns()).try_for_each(|(margin, y)| margin.append(y))?;
        let mut correlation = self.correlation.clone();
        let (path, gain) = correlation.run(&margins, names)?;
        self.margins.iter_mut().zip(margins).for_each(|(margin, later)| margin.absorb(later));
        self.covariances.extend(path);
        self.log_likelihood += gain;
        self.correlation = correlation;
        Ok(())
    }

    pub(super) fn summary(&self, title: &str) -> Summary {
        Summary::new(title).field("Series", self.covariances.names().join(", "))
    }
}

impl fmt::Display for DccFilter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.summary(if self.process.a == 0.0 { "CCC" } else { "DCC(1,1)" })
            .field("Observations", self.nobs())
            .field("Log-likelihood", format!("{:.3}", self.log_likelihood))
            .fmt(f)
    }
}
