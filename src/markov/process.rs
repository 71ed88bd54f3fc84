//! A Markov switching model whose parameters are known.

use nalgebra::DMatrix;

use super::chain::draw;
use super::histories::{Histories, MAX_LAGS, MAX_REGIMES};
use super::log_filter::Observed;
use super::{Form, MarkovChain, MarkovFilter, MarkovState};
use crate::inference::check_names;
use crate::numeric::{check, random::Random};
use crate::stored::stored;
use crate::{Result, Variables};

/// The periods that a simulation with lags discards.
const BURN_IN: usize = 1000;

/// A Markov switching regression or autoregression with known parameters.
///
/// [`Form`] gives the equations. Every parameter has one entry or row for each regime; repeat what
/// does not switch. The limits are 10 regimes, 50 lags and, in the mean-adjusted form, 4,096
/// histories kᵖ⁺¹.
///
/// ```
/// use lagwise::markov::{MarkovChain, MarkovProcess};
///
/// let chain = MarkovChain::new(&[[0.9, 0.1], [0.2, 0.8]])?;
/// let process = MarkovProcess::new(chain, &[0.0, 10.0])?;
/// let forecast = process.filter(&[0.3, -0.1])?.forecast(2)?;
/// assert!((forecast.mean()[0] - 1.0).abs() < 1e-9 && (forecast.mean()[1] - 1.7).abs() < 1e-9);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct MarkovProcess {
    chain: MarkovChain,
    form: Form,
    levels: Vec<f64>,
    variances: Vec<f64>,
    ar: DMatrix<f64>,
    coefficients: DMatrix<f64>,
    /// The names that further rows of the regressors must have, if any are known.
    names: Option<Vec<String>>,
}

/// A simulated series with the regimes that produced it.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct MarkovPath {
    /// The observations.
    pub values: Vec<f64>,
    /// The regime of each.
    pub regimes: Vec<usize>,
}

impl MarkovProcess {
    /// Normal noise of unit variance around the level of the current regime.
    ///
    /// # Errors
    /// If the chain has more than 10 regimes or no single stationary distribution, or there is not
    /// one finite level for each regime.
    pub fn new(chain: MarkovChain, levels: &[f64]) -> Result<Self> {
        let k = chain.regimes();
        check::at_most("the number of regimes", k, MAX_REGIMES)?;
        chain.stationary_distribution()?;
        check::same_len("the number of levels", k, levels.len())?;
        check::finite("the levels", levels)?;
        let (ar, coefficients) = (DMatrix::zeros(k, 0), DMatrix::zeros(k, 0));
        Ok(Self {
            chain,
            form: Form::Intercept,
            levels: levels.to_vec(),
            variances: vec![1.0; k],
            ar,
            coefficients,
            names: None,
        })
    }

    /// Sets the variance σ² of each regime.
    ///
    /// # Errors
    /// If there is not one positive, finite value for each regime.
    pub fn with_variances(mut self, variances: &[f64]) -> Result<Self> {
        check::same_len("the number of variances", self.levels.len(), variances.len())?;
        for (regime, variance) in variances.iter().enumerate() {
            check::positive(&format!("the variance of regime {regime}"), *variance)?;
        }
        self.variances = variances.to_vec();
        Ok(self)
    }

    /// Sets the coefficients φ₁ … φₚ of each regime, and the form, which makes the levels
    /// intercepts or means.
    ///
    /// # Errors
    /// If there is not one finite row for each regime, all of one length, or a limit is exceeded.
    pub fn with_ar(mut self, form: Form, rows: &[impl AsRef<[f64]>]) -> Result<Self> {
        self.ar = self.by_regime(
            "the autoregressive coefficients",
            &rows.iter().map(AsRef::as_ref).collect::<Vec<_>>(),
        )?;
        self.form = form;
        check::at_most("the number of lags", self.lags(), MAX_LAGS)?;
        Histories::check(self.levels.len(), form.depth(self.lags()))?;
        Ok(self)
    }

    /// Sets the coefficients β of the regressors in each regime.
    ///
    /// # Errors
    /// If there is not one finite row for each regime, all of one length.
    pub fn with_coefficients(mut self, rows: &[impl AsRef<[f64]>]) -> Result<Self> {
        self.coefficients = self
            .by_regime("the coefficients", &rows.iter().map(AsRef::as_ref).collect::<Vec<_>>())?;
        self.names = None;
        Ok(self)
    }

    pub(super) fn with_names(mut self, names: Option<Vec<String>>) -> Result<Self> {
        names.iter().try_for_each(|names| check_names(names, self.coefficients.ncols()))?;
        self.names = names;
        Ok(self)
    }

    fn by_regime(&self, what: &str, rows: &[&[f64]]) -> Result<DMatrix<f64>> {
        check::same_len(&format!("the number of rows of {what}"), self.levels.len(), rows.len())?;
        for (regime, row) in rows.iter().enumerate() {
            check::same_len(
                &format!("the length of row {regime} of {what}"),
                rows[0].len(),
                row.len(),
            )?;
            check::finite(&format!("row {regime} of {what}"), row)?;
        }
        Ok(DMatrix::from_fn(rows.len(), rows[0].len(), |regime, j| rows[regime][j]))
    }

    /// The chain of the regimes.
    pub fn chain(&self) -> &MarkovChain {
        &self.chain
    }

    /// How the lags enter.
    pub fn form(&self) -> Form {
        self.form
    }

    /// The intercept c of each regime, or in the mean-adjusted form its mean μ.
    pub fn levels(&self) -> &[f64] {
        &self.levels
    }

    /// The variance σ² of each regime.
    pub fn variances(&self) -> &[f64] {
        &self.variances
    }

    /// The autoregressive coefficients: one row a regime, one column a lag.
    pub fn ar(&self) -> &DMatrix<f64> {
        &self.ar
    }

    /// The coefficients of the regressors: one row a regime, one column a regressor.
    pub fn coefficients(&self) -> &DMatrix<f64> {
        &self.coefficients
    }

    /// The autoregressive order p.
    pub fn lags(&self) -> usize {
        self.ar.ncols()
    }

    /// Infers the regimes of a series. See [`MarkovFilter`].
    ///
    /// # Errors
    /// If the series is not finite or has no more values than lags, the process has regressors, or
    /// the observations times kᵈ⁺² exceed 10⁸, where d is p in the mean-adjusted form and else 0.
    pub fn filter(&self, y: &[f64]) -> Result<MarkovFilter> {
        self.run(y, None)
    }

    /// As [`filter`](Self::filter), with one row of regressors for each observation.
    ///
    /// # Errors
    /// Also if the regressors are not finite or do not match the coefficients.
    pub fn filter_with(&self, y: &[f64], regressors: impl Into<Variables>) -> Result<MarkovFilter> {
        self.run(y, Some(&regressors.into()))
    }

    pub(super) fn run(&self, y: &[f64], regressors: Option<&Variables>) -> Result<MarkovFilter> {
        check::series(y, self.lags() + 1)?;
        let offsets = self.offsets("the regressors", y.len(), regressors)?;
        let (given, rest) = y.split_at(self.lags());
        let (given_offsets, offsets) = offsets.split_at(given.len() * self.levels.len());
        let (histories, shares) = (self.histories(), self.chain.stationary_distribution()?);
        let stationary = |tuple| histories.probability(tuple, &shares, self.chain.probabilities());
        let mut filter = MarkovFilter::new(MarkovState {
            process: self.clone(),
            recent: Observed { values: given.to_vec(), offsets: given_offsets.to_vec() },
            log_probabilities: (0..histories.count()).map(|tuple| stationary(tuple).ln()).collect(),
            warnings: Vec::new(),
        });
        filter.advance(rest, offsets)?;
        Ok(filter)
    }

    /// A series of `n` observations. The chain starts from its stationary distribution, and with
    /// lags 1,000 periods are discarded first.
    ///
    /// # Errors
    /// If `n` times k is not from 1 to 10⁸, the process has regressors, or it explodes.
    pub fn simulate(&self, n: usize, seed: u64) -> Result<Vec<f64>> {
        Ok(self.simulate_path(n, seed)?.values)
    }

    /// As [`simulate`](Self::simulate), with one observation for each row of the regressors.
    ///
    /// # Errors
    /// As for [`simulate_path_with`](Self::simulate_path_with).
    pub fn simulate_with(&self, regressors: impl Into<Variables>, seed: u64) -> Result<Vec<f64>> {
        Ok(self.simulate_path_with(regressors, seed)?.values)
    }

    /// The series of [`simulate`](Self::simulate), with its regimes.
    ///
    /// # Errors
    /// As for `simulate`.
    pub fn simulate_path(&self, n: usize, seed: u64) -> Result<MarkovPath> {
        self.generate(n, None, seed)
    }

    /// A path with one observation for each row of the regressors. The discarded periods use the
    /// first row.
    ///
    /// # Errors
    /// If the regressors are empty, not finite or do not match the coefficients, or the process
    /// explodes.
    pub fn simulate_path_with(
        &self,
        regressors: impl Into<Variables>,
        seed: u64,
    ) -> Result<MarkovPath> {
        let regressors = regressors.into();
        self.generate(regressors.nobs(), Some(&regressors), seed)
    }

    fn generate(&self, n: usize, regressors: Option<&Variables>, seed: u64) -> Result<MarkovPath> {
        check::count("the length", n, 1, check::MAX_ELEMENTS)?;
        let offsets = self.offsets("the regressors", n, regressors)?;
        let (k, p) = (self.levels.len(), self.lags());
        let burn_in = if p == 0 { 0 } else { BURN_IN };
        let mut random = Random::new(seed);
        let first = draw(&self.chain.stationary_distribution()?, &mut random);
        let mut regimes = self.chain.path(first, burn_in + n, &mut random);

        // The lags act on the series itself, or in the mean-adjusted form on its deviations.
        let adjusted = self.form == Form::MeanAdjusted;
        let persistence = self.ar.row(first).sum();
        let rest =
            if adjusted || persistence >= 1.0 { 0.0 } else { offsets[first] / (1.0 - persistence) };
        let mut recent = vec![rest; p + 1];
        let mut values = Vec::with_capacity(n);
        for (t, &regime) in regimes.iter().enumerate() {
            let offset = offsets[t.saturating_sub(burn_in) * k + regime];
            let echo: f64 = (0..p).map(|lag| self.ar[(regime, lag)] * recent[lag]).sum();
            let deviation = echo + self.variances[regime].sqrt() * random.normal();
            recent.copy_within(..p, 1);
            recent[0] = if adjusted { deviation } else { offset + deviation };
            if t >= burn_in {
                values.push(offset + deviation);
            }
        }
        check::computed("the simulated series", &values)?;
        regimes.drain(..burn_in);
        Ok(MarkovPath { values, regimes })
    }

    /// The level plus x′β for each of `n` periods and each regime, period after period.
    pub(super) fn offsets(
        &self,
        what: &str,
        n: usize,
        regressors: Option<&Variables>,
    ) -> Result<Vec<f64>> {
        let k = self.levels.len();
        check::elements("the number of periods times regimes", &[n, k])?;
        let width = regressors.map_or(0, Variables::width);
        check::same_len(
            &format!("the number of columns of {what}"),
            self.coefficients.ncols(),
            width,
        )?;
        let Some(regressors) = regressors else { return Ok(self.levels.repeat(n)) };
        check::same_len(&format!("the number of rows of {what}"), n, regressors.nobs())?;
        regressors.check_continues(what, self.names.as_deref().unwrap_or(regressors.names()))?;
        let mut offsets = self.levels.repeat(n);
        for (j, column) in regressors.columns().enumerate() {
            for (offsets, x) in offsets.chunks_exact_mut(k).zip(column) {
                (0..k).for_each(|regime| offsets[regime] += self.coefficients[(regime, j)] * x);
            }
        }
        Ok(offsets)
    }

    pub(super) fn histories(&self) -> Histories {
        Histories::new(self.levels.len(), self.form.depth(self.lags()))
    }

    pub(super) fn title(&self) -> String {
        let model = match (self.lags(), self.form) {
            (0, _) => "regression".into(),
            (p, Form::Intercept) => format!("AR({p})"),
            (p, Form::MeanAdjusted) => format!("mean-adjusted AR({p})"),
        };
        format!("Markov switching {model} with {} regimes", self.levels.len())
    }
}

stored!(MarkovProcess, |process| {
    chain: MarkovChain = process.chain.clone(),
    form: Form = process.form,
    levels: Vec<f64> = process.levels.clone(),
    variances: Vec<f64> = process.variances.clone(),
    ar: Vec<Vec<f64>> = super::chain::rows_of(&process.ar),
    coefficients: Vec<Vec<f64>> = super::chain::rows_of(&process.coefficients),
    regressors: Option<Vec<String>> = process.names.clone(),
} => MarkovProcess::new(chain, &levels)?
    .with_variances(&variances)?
    .with_ar(form, &ar)?
    .with_coefficients(&coefficients)?
    .with_names(regressors));
