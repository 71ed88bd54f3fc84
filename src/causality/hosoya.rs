use std::fmt;

use super::filter::Noise;
use super::measures::Inference;
use super::model::{Parameters, Positions};
use super::pair::Pair;
use super::{CausalModel, HosoyaMeasures, sensitivity};
use crate::stored::Version;
use crate::var::Blocks;
use crate::{Result, Variable, Warning};

/// What becomes of the variables that are neither cause nor effect.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum ThirdSeries {
    /// Their influence is taken out: Hosoya's partial measures, or Geweke's conditional ones.
    #[default]
    Removed,
    /// They are left out, as if unobserved: the simple measures, from the pair's own spectrum.
    Ignored,
}

impl fmt::Display for ThirdSeries {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Removed => "removed",
            Self::Ignored => "ignored",
        })
    }
}

/// Hosoya's (1991, 2001) measures of causality between two blocks of variables.
///
/// Call the effect x, the cause y and the other variables z.
///
/// 1. The *one-way effect* of z is the part of its innovation that is uncorrelated with those of x
///    and y. Everything that it explains, at any lag, is taken out of x and y, which leaves u and v.
/// 2. Their spectrum is factorized: (u, v) = H(L)ηₜ, with H(0) = I, no zero of det H inside the unit
///    circle, and Cov η = V. This is needed even for a VAR, as step 1 can spoil invertibility.
/// 3. With h₁₁ the x block of H V H*, and K = H₁₁ + H₁₂V₂₁V₁₁⁻¹, both at e^(−iλ), the one-way measure
///    from y to x is M(λ) = ln det h₁₁ − ln det(K V₁₁ K*).
///
/// With unit roots the same holds for λ ≠ 0, and M(0) is the limit. Common trends that x and y do
/// not show are first differenced out of z. Deterministic terms and outside regressors play no
/// part. Hosoya's section 8 takes a covariance in step 1 to have full rank; its rank is that of x
/// and y together, so the filter is square and step 2 only has to reflect zeros. The association
/// is the sum of the other three measures, which corrects a misprint in his section 7.1.
///
/// A model in which a variable follows from the others and the past to better than 1 part in 1,000
/// is measured with a warning, and to fewer digits. From 1 in 5,000 it may get no standard errors.
///
/// Standard errors follow from the delta method with exact derivatives. They divide the residual
/// covariance by T, take its own error to be that of normal innovations, and hold any β fixed.
///
/// | option | default |
/// | --- | --- |
/// | [`cause`](Self::cause), [`effect`](Self::effect) | one must be given; the other is then all the rest |
/// | [`third_series`](Self::third_series) | removed |
/// | [`std_errors`](Self::std_errors) | computed for a fitted model |
///
/// With k variables, m of them in the pair, and n = k × lags ≤ 500, it takes O(n³) time and O(n²)
/// memory. Standard errors, for up to 3,000 coefficients, take up to O(mn⁴ + mk²n³) and O(k²n²).
///
/// ```
/// use lagwise::causality::{Hosoya, Measure};
/// use lagwise::nalgebra::{self, DMatrix, dmatrix};
/// use lagwise::var::{Var, VarProcess};
///
/// let process = VarProcess::new(vec![dmatrix![0.0, 0.8; 0.0, 0.0]], DMatrix::identity(2, 2))?;
/// let var = Var::new().lags(1).fit(process.with_names(["gdp", "m1"])?.simulate(500, 1)?)?;
/// let link = Hosoya::new().cause("m1").effect("gdp").measure(&var)?;
/// assert!(link.estimate(Measure::OneWay)?.interval(0.99)?.contains(1.64f64.ln()));
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct Hosoya {
    version: Version,
    blocks: Blocks,
    third_series: ThirdSeries,
    std_errors: bool,
}

impl Default for Hosoya {
    fn default() -> Self {
        let (blocks, third_series) = (Blocks::default(), ThirdSeries::Removed);
        Self { version: Version, blocks, third_series, std_errors: true }
    }
}

impl Hosoya {
    /// The measures with their defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a variable to the cause.
    pub fn cause(mut self, variable: impl Into<Variable>) -> Self {
        self.blocks.cause.push(variable.into());
        self
    }

    /// Adds a variable to the effect.
    pub fn effect(mut self, variable: impl Into<Variable>) -> Self {
        self.blocks.effect.push(variable.into());
        self
    }

    /// Chooses between the partial and the simple measures.
    pub fn third_series(mut self, treatment: ThirdSeries) -> Self {
        self.third_series = treatment;
        self
    }

    /// Turns standard errors, and with them intervals and tests, on or off. The measures alone take
    /// a fraction of the time.
    pub fn std_errors(mut self, wanted: bool) -> Self {
        self.std_errors = wanted;
        self
    }

    /// Measures the link in a VAR, a VECM or a VARMA, fitted or known. A known moving average that
    /// is not invertible gives the measures of the invertible one with the same spectrum.
    ///
    /// # Errors
    /// If a variable is unknown, repeated or in both blocks, a block is empty, the model is beyond
    /// the limits, or the factorization fails its check.
    pub fn measure<'a>(&self, model: impl Into<CausalModel<'a>>) -> Result<HosoyaMeasures> {
        self.measure_model(model.into())
    }

    fn measure_model(&self, model: CausalModel<'_>) -> Result<HosoyaMeasures> {
        let parameters = model.parameters()?;
        let positions = parameters.positions(&self.blocks)?;
        let sampling = if self.std_errors { model.sampling()? } else { None };
        let pair = pair(&parameters, &positions, self.third_series)?;
        let mut warnings = model.warnings(&pair.filter.system);
        let mut inference = None;
        let filter = &pair.filter;
        let swamped = filter.state_error.is_some() && filter.system.degeneracy.swamps_derivatives();
        if sampling.is_some() && swamped {
            let detail = "standard errors, which rounding error would swamp in this model".into();
            warnings.push(Warning::Skipped { detail });
        } else if let Some(sampling) = sampling {
            let (nobs, residual_df) = (sampling.nobs, sampling.residual_df);
            let loadings = sensitivity::loadings(&pair.filter, &sampling)?;
            inference = loadings.map(|loadings| Inference { nobs, residual_df, loadings });
            if inference.is_none() {
                let parameter =
                    "a zero of the pair's spectrum, which leaves no standard errors,".into();
                warnings.push(Warning::OnBoundary { parameter });
            }
        }
        HosoyaMeasures::new(
            parameters.roles(&positions),
            self.third_series,
            pair,
            inference,
            warnings,
        )
    }

    /// The measures without standard errors or warnings.
    pub(super) fn point_measures(&self, parameters: &Parameters<'_>) -> Result<HosoyaMeasures> {
        let positions = parameters.positions(&self.blocks)?;
        let pair = pair(parameters, &positions, self.third_series)?;
        HosoyaMeasures::new(parameters.roles(&positions), self.third_series, pair, None, Vec::new())
    }
}

pub(super) fn pair(
    parameters: &Parameters<'_>,
    positions: &Positions,
    third: ThirdSeries,
) -> Result<Pair> {
    let Positions { cause, effect, others } = positions;
    let noise = if third == ThirdSeries::Removed { Noise::Own } else { Noise::All };
    Pair::new(parameters.filter([effect, cause, others], 2, noise)?, effect.len())
}
