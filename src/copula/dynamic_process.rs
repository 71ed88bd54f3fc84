//! A copula that moves by known dynamics.

use nalgebra::DMatrix;

use super::recursion::{Dynamics, check_weight};
use super::{CopulaProcess, DynamicCopulaFilter, process};
use crate::numeric::random::Random;
use crate::stored::stored;
use crate::{Result, Variables};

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
        check_weight("a", a)?;
        check_weight("b", b)?;
        let family = long_run.family();
        let name = format!("the long-run {}", family.parameter_name());
        family.check_reachable(&name, long_run.parameter)?;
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
        let mut filter = DynamicCopulaFilter::empty(*self);
        filter.append(uniforms)?;
        Ok(filter)
    }

    pub(super) fn dynamics(&self) -> Dynamics {
        let family = self.long_run.family();
        let [lowest, highest] = family.states();
        Dynamics {
            long_run: family.state(self.long_run.parameter).clamp(lowest, highest),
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
