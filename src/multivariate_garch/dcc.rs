use super::DccFit;
use super::dcc_fit::Correlations;
use crate::garch::Garch;
use crate::inference::{Controls, control_methods};
use crate::model::implement;
use crate::stored::Version;
use crate::{Result, Variables};

/// Engle's (2002) dynamic conditional correlations, for up to 100 series. [`DccProcess`](super::DccProcess) has
/// the equations.
///
/// Estimation has two stages: each margin by its own likelihood, and then a and b by the joint one,
/// with Q̄ set to the second moment of the standardized residuals. That Q̄ is not exactly consistent
/// (Aielli 2013); the bias is slight unless a is large. With many series, the noise in Q̄ biases a
/// downwards, and the fit warns of that where k² exceeds the number of rows.
///
/// [`fix`](Self::fix) and [`start_at`](Self::start_at) take `a`, `b` and the parameters of one margin,
/// such as `dax.beta1`. A start affects only the search that it belongs to.
///
/// ```
/// use lagwise::garch::GarchProcess;
/// use lagwise::multivariate_garch::{Dcc, DccProcess};
/// use lagwise::nalgebra::{self, dmatrix};
///
/// let margins = vec![GarchProcess::new(0.05, &[0.1], &[0.85])?; 2];
/// let truth = DccProcess::new(margins, 0.05, 0.9)?.with_target(dmatrix![1.0, 0.5; 0.5, 1.0])?;
/// let fit = Dcc::new().fit(truth.simulate(3000, 1)?)?;
/// assert!(fit.estimates().named("a")?.interval(0.99)?.contains(0.05));
/// assert_eq!(fit.covariances().correlations("y1", "y2")?.len(), 3000);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct Dcc {
    version: Version,
    margins: Garch,
    #[cfg_attr(feature = "serde", serde(default))]
    controls: Controls,
}

impl Default for Dcc {
    fn default() -> Self {
        Self {
            version: Version,
            margins: Garch::default().constant(false),
            controls: Controls::default(),
        }
    }
}

impl Dcc {
    /// DCC(1,1) on GARCH(1,1) margins with a mean of zero.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the model of every series, its mean included. It must have normal errors and no
    /// regressors; the estimates and their standard errors hold for heavier tails too.
    pub fn margins(self, margins: Garch) -> Self {
        Self { margins, ..self }
    }

    control_methods!();

    /// Fits the margins, in parallel, and then the correlations at O(nk³) an evaluation.
    ///
    /// # Errors
    /// If there are fewer than 2 series or too many, or fewer rows than twice the series; a value
    /// is not finite; a series is constant or a linear combination of others; or a margin is not
    /// normal, has regressors or cannot be fitted; or a fixed or starting value is not allowed.
    pub fn fit(&self, data: impl Into<Variables>) -> Result<DccFit> {
        DccFit::new(Correlations::Dynamic, &self.margins, &self.controls, &data.into())
    }
}

/// Bollerslev's (1990) constant conditional correlations, for up to 50 series: [`Dcc`] with
/// a = b = 0. The correlation is that of the margins' standardized residuals.
///
/// Fixing one correlation leaves the others at their sample values, and the matrix that they make
/// together must be positive definite.
///
/// ```
/// use lagwise::garch::GarchProcess;
/// use lagwise::multivariate_garch::{Ccc, DccProcess};
/// use lagwise::nalgebra::{self, dmatrix};
///
/// let margins = vec![GarchProcess::new(0.05, &[0.1], &[0.85])?; 2];
/// let truth = DccProcess::constant(margins, dmatrix![1.0, 0.5; 0.5, 1.0])?;
/// let fit = Ccc::new().fit(truth.simulate(3000, 1)?)?;
/// assert!(fit.estimates().named("rho[y2,y1]")?.interval(0.99)?.contains(0.5));
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct Ccc {
    version: Version,
    margins: Garch,
    #[cfg_attr(feature = "serde", serde(default))]
    controls: Controls,
}

impl Default for Ccc {
    fn default() -> Self {
        let Dcc { version, margins, controls } = Dcc::default();
        Self { version, margins, controls }
    }
}

impl Ccc {
    /// CCC on GARCH(1,1) margins with a mean of zero.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the model of every series, as in [`Dcc::margins`].
    pub fn margins(self, margins: Garch) -> Self {
        Self { margins, ..self }
    }

    control_methods!();

    /// Fits the margins, in parallel, and then the correlations. Their covariance costs O(nk⁴).
    ///
    /// # Errors
    /// As [`Dcc::fit`].
    pub fn fit(&self, data: impl Into<Variables>) -> Result<DccFit> {
        DccFit::new(Correlations::Constant, &self.margins, &self.controls, &data.into())
    }
}

implement!(Dcc: Specification<Variables> => DccFit);
implement!(Ccc: Specification<Variables> => DccFit);
