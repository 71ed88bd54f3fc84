//! A copula that moves by known dynamics.

use nalgebra::DMatrix;

use super::margins::{check_pair, uniform};
use super::recursion::Dynamics;
use super::{CopulaProcess, process};
use crate::numeric::{check, random::Random};
use crate::stored::stored;
use crate::{Error, Result, Variables};

/// A copula whose parameter moves by known dynamics. [`DynamicCopula`](super::DynamicCopula) has
/// the recursion.
///
/// ```
/// use lagwise::copula::{CopulaProcess, DynamicCopulaProcess};
/// use lagwise::nalgebra::DMatrix;
///
/// let process = DynamicCopulaProcess::new(CopulaProcess::gaussian(0.5)?, 0.05, 0.95)?;
/// // Two joint crashes raise the correlation, and it then drifts back.
/// let path = process.filter(DMatrix::from_row_slice(2, 2, &[0.01, 0.01, 0.02, 0.01]))?;
/// let ahead = path.forecast(200)?;
/// assert!(ahead[0].parameter() > 0.6 && (ahead[199].parameter() - 0.5).abs() < 1e-4);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct DynamicCopulaProcess {
    pub(super) long_run: CopulaProcess,
    pub(super) a: f64,
    pub(super) b: f64,
}

impl DynamicCopulaProcess {
    /// The process that starts at, and returns to, the copula `long_run`. `a` is the weight of the
    /// latest score, and `b` the persistence.
    ///
    /// # Errors
    /// Unless 0 ≤ a ≤ 1 and 0 ≤ b < 1, and the parameter is within the range that it can move in.
    /// That excludes independence and negative dependence for Clayton's and Gumbel's copulas.
    pub fn new(long_run: CopulaProcess, a: f64, b: f64) -> Result<Self> {
        if !(0.0..=1.0).contains(&a) {
            return Err(Error::invalid("a", a, "from 0 to 1"));
        }
        if !(0.0..1.0).contains(&b) {
            return Err(Error::invalid("b", b, "at least 0 and below 1"));
        }
        let family = long_run.family();
        let [lowest, highest] = family.states().map(|state| family.parameter(state).value);
        if !(lowest..=highest).contains(&long_run.parameter) {
            let name = format!("the long-run {}", family.parameter_name());
            return Err(Error::invalid(
                &name,
                long_run.parameter,
                format!("from {lowest:.5} to {highest:.5}"),
            ));
        }
        Ok(Self { long_run, a, b })
    }

    /// The copula at the mean of the state.
    pub fn long_run(&self) -> &CopulaProcess {
        &self.long_run
    }

    /// The weight of the latest score.
    pub fn a(&self) -> f64 {
        self.a
    }

    /// The persistence of the state.
    pub fn b(&self) -> f64 {
        self.b
    }

    /// A path of `n` uniform pairs, a row a period, from the long-run copula. For returns, put each
    /// column through [`Innovations::quantile`](crate::garch::Innovations::quantile) and
    /// [`GarchProcess::simulate_from`](crate::garch::GarchProcess::simulate_from).
    ///
    /// # Errors
    /// Unless `n` is from 1 to 5·10⁷.
    pub fn simulate(&self, n: usize, seed: u64) -> Result<DMatrix<f64>> {
        let (shape, dynamics) = (self.long_run.shape, self.dynamics());
        let (mut random, mut state) = (Random::new(seed), dynamics.long_run);
        process::rows(n, &mut || {
            let draw = shape.draw(shape.family.parameter(state).value, &mut random);
            dynamics.advance(shape, &mut state, draw.point(shape));
            draw.pair
        })
    }

    /// Runs the recursion over two columns of uniform variables, in O(n) time.
    ///
    /// # Errors
    /// Unless there are two columns with at least one row, all strictly between 0 and 1.
    pub fn filter(&self, uniforms: impl Into<Variables>) -> Result<DynamicCopulaFilter> {
        let mut filter = self.empty_filter();
        filter.append(uniforms)?;
        Ok(filter)
    }

    pub(super) fn empty_filter(&self) -> DynamicCopulaFilter {
        let state = self.dynamics().long_run;
        DynamicCopulaFilter { process: *self, parameters: Vec::new(), log_likelihood: 0.0, state }
    }

    fn dynamics(&self) -> Dynamics {
        Dynamics {
            long_run: self.long_run.family().state(self.long_run.parameter),
            a: self.a,
            b: self.b,
        }
    }
}

stored!(DynamicCopulaProcess, |process| {
    long_run: CopulaProcess = process.long_run,
    a: f64 = process.a,
    b: f64 = process.b,
} => DynamicCopulaProcess::new(long_run, a, b));

/// The path of a dynamic copula over a sample.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct DynamicCopulaFilter {
    process: DynamicCopulaProcess,
    parameters: Vec<f64>,
    log_likelihood: f64,
    /// The state of the period after the sample.
    #[cfg_attr(feature = "serde", serde(skip))]
    state: f64,
}

impl DynamicCopulaFilter {
    /// The process.
    pub fn process(&self) -> &DynamicCopulaProcess {
        &self.process
    }

    /// ρ or θ for each period, given the periods before it.
    pub fn parameters(&self) -> &[f64] {
        &self.parameters
    }

    /// The copula of each period, given the periods before it: for the path of Kendall's τ or of
    /// the tail dependence.
    pub fn copulas(&self) -> impl ExactSizeIterator<Item = CopulaProcess> + '_ {
        let shape = self.process.long_run.shape;
        self.parameters.iter().map(move |&parameter| CopulaProcess { shape, parameter })
    }

    /// The sum of the copula's log densities. The joint log-likelihood of the data adds those of
    /// the margins.
    pub fn log_likelihood(&self) -> f64 {
        self.log_likelihood
    }

    /// The number of periods.
    pub fn nobs(&self) -> usize {
        self.parameters.len()
    }

    /// The copulas of the next `horizon` periods. The first is exact. The later ones are the
    /// copulas at the expected state, f̄ + bʰ⁻¹(fₙ₊₁ − f̄), and leave out its uncertainty.
    ///
    /// # Errors
    /// Unless the horizon is from 1 to 100,000.
    pub fn forecast(&self, horizon: usize) -> Result<Vec<CopulaProcess>> {
        check::horizon(horizon)?;
        let Dynamics { long_run, b, .. } = self.process.dynamics();
        let states = std::iter::successors(Some(self.state), |state| {
            Some(long_run + b * (state - long_run))
        });
        Ok(states
            .take(horizon)
            .map(|state| CopulaProcess::at_state(self.process.long_run.shape, state))
            .collect())
    }

    /// Runs on over more uniform pairs, in constant time each.
    ///
    /// # Errors
    /// As for [`DynamicCopulaProcess::filter`]. The path is then unchanged.
    pub fn append(&mut self, uniforms: impl Into<Variables>) -> Result<()> {
        let uniforms = uniforms.into();
        check_pair(&uniforms, 1)?;
        self.extend(&uniform(&uniforms)?)
    }

    pub(super) fn extend(&mut self, pairs: &[[f64; 2]]) -> Result<()> {
        let (shape, dynamics) = (self.process.long_run.shape, self.process.dynamics());
        let (mut state, mut total) = (self.state, self.log_likelihood);
        let mut parameters = Vec::with_capacity(pairs.len());
        for point in shape.points(pairs) {
            parameters.push(shape.family.parameter(state).value);
            total += dynamics.advance(shape, &mut state, point);
        }
        check::computed("the copula's recursion", &[total, state])?;
        (self.state, self.log_likelihood) = (state, total);
        self.parameters.append(&mut parameters);
        Ok(())
    }
}
