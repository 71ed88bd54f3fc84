use std::borrow::Cow;

use nalgebra::DMatrix;

use super::filter::{Filter, Noise, System};
use super::sensitivity::Sampling;
use super::{Measure, Quantity, ThirdSeries};
use crate::cointegration::VecmFit;
use crate::inference::Summary;
use crate::numeric::check;
use crate::numeric::lag_polynomial::ar_root_inside;
use crate::var::{Blocks, VarFit, VarModel, VarProcess};
use crate::varma::{VarmaFit, VarmaProcess};
use crate::{Result, Warning};

/// The most coefficients whose sampling error is carried through to the measures.
const MAX_COEFFICIENTS: usize = 3_000;

/// A borrowed [`VarFit`], [`VecmFit`], [`VarmaFit`], [`VarProcess`] or [`VarmaProcess`].
///
/// A reference to each converts to it, so there is no need to name this type.
#[derive(Debug, Clone, Copy)]
pub struct CausalModel<'a>(pub(super) Source<'a>);

#[derive(Debug, Clone, Copy)]
pub(super) enum Source<'a> {
    Var(VarModel<'a>),
    VarmaFit(&'a VarmaFit),
    VarmaProcess(&'a VarmaProcess),
}

impl<'a> From<&'a VarProcess> for CausalModel<'a> {
    fn from(process: &'a VarProcess) -> Self {
        Self(Source::Var(process.into()))
    }
}

impl<'a> From<&'a VarFit> for CausalModel<'a> {
    fn from(fit: &'a VarFit) -> Self {
        Self(Source::Var(fit.into()))
    }
}

impl<'a> From<&'a VecmFit> for CausalModel<'a> {
    fn from(fit: &'a VecmFit) -> Self {
        Self(Source::Var(fit.into()))
    }
}

impl<'a> From<&'a VarmaProcess> for CausalModel<'a> {
    fn from(process: &'a VarmaProcess) -> Self {
        Self(Source::VarmaProcess(process))
    }
}

impl<'a> From<&'a VarmaFit> for CausalModel<'a> {
    fn from(fit: &'a VarmaFit) -> Self {
        Self(Source::VarmaFit(fit))
    }
}

impl<'a> CausalModel<'a> {
    /// The parameters, with a moving average whose noise is the innovation.
    pub(super) fn parameters(self) -> Result<Parameters<'a>> {
        Ok(match self.0 {
            Source::Var(model) => Parameters::Var(model.process()),
            Source::VarmaFit(fit) => Parameters::Varma(Cow::Borrowed(fit.process())),
            Source::VarmaProcess(process) => Parameters::Varma(Cow::Owned(process.invertible()?)),
        })
    }

    /// The sampling error of the parameters, unless they are known or not identified.
    pub(super) fn sampling(self) -> Result<Option<Sampling>> {
        match self.0 {
            Source::VarmaProcess(_) => Ok(None),
            Source::VarmaFit(fit) => Ok(fit.lag_root().map(|root| Sampling {
                nobs: fit.nobs(),
                residual_df: fit.residual_df(),
                ar_lags: fit.process().ar().len(),
                root: root.clone(),
            })),
            Source::Var(model) => {
                let Some(estimation) = model.estimation() else { return Ok(None) };
                let (k, ar_lags) = (model.process().dimension(), model.process().lags());
                let name = "the number of coefficients behind standard errors";
                check::at_most(name, k * k * ar_lags.max(1), MAX_COEFFICIENTS)?;
                let equations = super::filter::factor(estimation.ml_covariance())?;
                let root = estimation.lag_root().kronecker(equations.lower());
                let (nobs, residual_df) = (estimation.nobs(), estimation.residual_df());
                Ok(Some(Sampling { nobs, residual_df, ar_lags, root }))
            }
        }
    }

    /// What in the model should make one wary of its measures.
    pub(super) fn warnings(self, system: &System) -> Vec<Warning> {
        let mut warnings = match self.0 {
            Source::VarmaFit(fit) => fit.warnings().to_vec(),
            Source::Var(model) => model.warnings().to_vec(),
            Source::VarmaProcess(_) => Vec::new(),
        };
        warnings.retain(|warning| !matches!(warning, Warning::NotStationary { .. }));
        let (states, k) = system.shape();
        let lags: Vec<_> = (0..states).step_by(k).map(|i| system.ar.rows(i, k).into()).collect();
        // Rounding can move a triple unit root by 1e-5.
        if ar_root_inside(&lags, 1e-4).unwrap_or(false) {
            let detail = "the model is explosive, which the theory of the measures excludes".into();
            warnings.push(Warning::NotStationary { detail });
        }
        warnings.extend(system.degeneracy.warning());
        warnings
    }
}

/// The parameters of a VAR, or of an invertible VARMA.
pub(super) enum Parameters<'a> {
    Var(&'a VarProcess),
    Varma(Cow<'a, VarmaProcess>),
}

impl Parameters<'_> {
    fn parts(&self) -> (&VarProcess, &[DMatrix<f64>]) {
        match self {
            Self::Var(process) => (process, &[]),
            Self::Varma(process) => (process.autoregression(), process.ma()),
        }
    }

    pub(super) fn positions(&self, blocks: &Blocks) -> Result<Positions> {
        let process = self.parts().0;
        let (cause, effect) = blocks.resolve(process)?;
        let is_other = |i: &usize| !cause.contains(i) && !effect.contains(i);
        let others = (0..process.dimension()).filter(is_other).collect();
        Ok(Positions { cause, effect, others })
    }

    pub(super) fn roles(&self, positions: &Positions) -> Roles {
        let names = self.parts().0.names();
        let named = |block: &[usize]| block.iter().map(|&i| names[i].clone()).collect();
        let Positions { cause, effect, others } = positions;
        Roles { cause: named(cause), effect: named(effect), others: named(others) }
    }

    /// The filter of the first `observed` of these blocks of variables.
    pub(super) fn filter(
        &self,
        blocks: [&[usize]; 3],
        observed: usize,
        noise: Noise,
    ) -> Result<Filter> {
        let (process, ma) = self.parts();
        let system = System::new(process.ar(), ma, process.covariance(), blocks.concat())?;
        Filter::new(system, blocks[..observed].iter().map(|block| block.len()).sum(), noise)
    }
}

/// The variables in each role, by position in the model.
#[derive(Debug)]
pub(super) struct Positions {
    pub(super) cause: Vec<usize>,
    pub(super) effect: Vec<usize>,
    pub(super) others: Vec<usize>,
}

/// The variables in each role, by name.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub(super) struct Roles {
    pub(super) cause: Vec<String>,
    pub(super) effect: Vec<String>,
    pub(super) others: Vec<String>,
}

impl Roles {
    pub(super) fn name(&self, Quantity { measure, span }: Quantity) -> String {
        let (cause, effect) = (self.cause.join(", "), self.effect.join(", "));
        match measure {
            Measure::OneWay => format!("{cause} → {effect}{span}"),
            Measure::Reverse => format!("{effect} → {cause}{span}"),
            Measure::Reciprocal => format!("reciprocal{span}"),
            Measure::Association => format!("association{span}"),
        }
    }

    /// The third series and its treatment, if there is one.
    pub(super) fn third(&self, treatment: ThirdSeries) -> Option<String> {
        (!self.others.is_empty()).then(|| format!("{} ({treatment})", self.others.join(", ")))
    }

    pub(super) fn fields(&self, summary: Summary, treatment: ThirdSeries) -> Summary {
        summary
            .field("Cause", self.cause.join(", "))
            .field("Effect", self.effect.join(", "))
            .optional_field("Third series", self.third(treatment))
    }
}
