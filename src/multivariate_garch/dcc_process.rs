use nalgebra::DMatrix;

use super::DccFilter;
use super::correlation::Correlation;
use super::data::{check_path, check_sample};
use super::gaussian::Root;
use crate::garch::{BURN_IN, Distribution, GarchProcess};
use crate::numeric::{check, cholesky::Cholesky, random::Random};
use crate::stored::stored;
use crate::{Error, Result, Variables};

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
        check_weights(a, b)?;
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

pub(super) fn check_weights(a: f64, b: f64) -> Result<()> {
    if a >= 0.0 && b >= 0.0 && a + b < 1.0 {
        return Ok(());
    }
    Err(Error::invalid("(a, b)", format!("({a}, {b})"), "at least 0 each, with a sum below 1"))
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
