use nalgebra::DMatrix;

use super::estimate::no_sampling_error;
use super::filter::factor;
use super::quantity::check_frequency;
use super::zero_test::principal_axes;
use crate::numeric::{least_squares::column, vector};
use crate::stored::Version;
use crate::var::{Blocks, VarModel};
use crate::{Error, NullDistribution, Result, Tail, TestResult, Variable};

/// Breitung and Candelon's (2006) test of no *direct* causality at one frequency, in a VAR or VECM.
///
/// If bⱼ is the coefficient of the cause at lag j in the equation of the effect, it is the F test of
/// Σ bⱼ cos jλ = Σ bⱼ sin jλ = 0. At 0 and π, or with one lag, that is a single restriction. With two
/// lags it says that both are zero, so the test varies with λ only from three lags on.
///
/// The past of any third series stays in the equation. So an effect that passes through it goes
/// unseen, and the hypothesis is not that Hosoya's partial measure is zero: for that there is
/// [`zero_test`](super::HosoyaMeasures::zero_test). In a VECM the bⱼ are those of the levels, with β
/// held fixed. Between blocks the statistic is Wald's, divided by its degrees of freedom.
///
/// ```
/// use lagwise::causality::BreitungCandelon;
/// use lagwise::nalgebra::{self, DMatrix, dmatrix};
/// use lagwise::var::{Var, VarProcess};
///
/// // y2 responds to the last change in y1, so there is no effect at frequency 0.
/// let lags = vec![dmatrix![0.5, 0.0; 0.4, 0.2], dmatrix![0.0, 0.0; -0.4, 0.0]];
/// let var = Var::new().lags(3).fit(VarProcess::new(lags, DMatrix::identity(2, 2))?.simulate(500, 1)?)?;
/// let test = |frequency| BreitungCandelon::new(frequency).cause("y1").effect("y2").test(&var);
/// assert!(test(2.0)?.rejects(0.001) && !test(0.0)?.rejects(0.001));
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct BreitungCandelon {
    version: Version,
    frequency: f64,
    blocks: Blocks,
}

impl BreitungCandelon {
    /// The test at a frequency from 0 to π, in radians. A cycle of t periods has λ = 2π/t.
    pub fn new(frequency: f64) -> Self {
        Self { version: Version, frequency, blocks: Blocks::default() }
    }

    /// Adds a variable to the cause. Without any, the cause is all but the effect.
    pub fn cause(mut self, variable: impl Into<Variable>) -> Self {
        self.blocks.cause.push(variable.into());
        self
    }

    /// Adds a variable to the effect. Without any, the effect is all but the cause.
    pub fn effect(mut self, variable: impl Into<Variable>) -> Self {
        self.blocks.effect.push(variable.into());
        self
    }

    /// Runs the test on a fitted VAR or VECM.
    ///
    /// # Errors
    /// If the frequency is outside 0 … π, a variable is unknown, repeated or in both blocks, a block
    /// is empty, or the model is not fitted or has no free coefficient in the hypothesis.
    pub fn test<'a>(&self, model: impl Into<VarModel<'a>>) -> Result<TestResult> {
        self.test_model(model.into())
    }

    fn test_model(&self, model: VarModel<'_>) -> Result<TestResult> {
        check_frequency(self.frequency)?;
        let (process, estimation) =
            (model.process(), model.estimation().ok_or_else(no_sampling_error)?);
        let (cause, effect) = self.blocks.resolve(process)?;
        if process.lags() == 0 {
            return Err(Error::invalid("the number of lags", 0, "at least 1"));
        }
        let (k, covariance) = (process.dimension(), estimation.ml_covariance());
        // A row for the cosine and the sine of each cause, in units of its innovation.
        let restrictions = DMatrix::from_fn(2 * cause.len(), k * process.lags(), |row, place| {
            let (j, (sin, cos)) =
                (cause[row / 2], ((place / k + 1) as f64 * self.frequency).sin_cos());
            if place % k == j { [cos, sin][row % 2] * covariance[(j, j)].sqrt() } else { 0.0 }
        });
        let coefficients = DMatrix::from_fn(restrictions.ncols(), effect.len(), |place, i| {
            process.ar()[place / k][(effect[i], place % k)]
        });
        let equations = factor(&covariance.select_rows(&effect).select_columns(&effect))?;
        let gaps = equations.whiten((&restrictions * coefficients).transpose());

        let (nobs, df) = (estimation.nobs(), estimation.residual_df() as f64);
        let root = restrictions * estimation.lag_root();
        let axes = principal_axes(&(&root * root.transpose() * nobs as f64))?;
        let along = gaps * &axes.vectors;
        let term =
            |(axis, variance): (usize, &f64)| vector::sum_squares(column(&along, axis)) / variance;
        let count = (axes.values.len() * effect.len()) as f64;
        let statistic = df * axes.values.iter().enumerate().map(term).sum::<f64>() / count;

        let names = |block: &[usize]| {
            block.iter().map(|&i| process.names()[i].as_str()).collect::<Vec<_>>().join(", ")
        };
        let null = format!("no direct effect of {} on {}", names(&cause), names(&effect));
        let distribution = NullDistribution::F { numerator: count, denominator: df };
        Ok(TestResult::new("Breitung-Candelon test", null, statistic, distribution, Tail::Upper)?
            .with_nobs(nobs)
            .with_lags(process.lags())
            .with_warnings(model.warnings().iter().cloned())
            .with_choice("Frequency", format!("{:.4}", self.frequency)))
    }
}
