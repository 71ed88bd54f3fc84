use super::VechFit;
use super::structure::Structure;
use crate::inference::{Controls, control_methods};
use crate::model::implement;
use crate::stored::Version;
use crate::{Result, Variables};

/// Which elements of A and B a model has.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
enum Matrices {
    #[default]
    Full,
    Diagonal,
    Scalar,
}

/// The BEKK(1,1) model of Engle and Kroner (1995), for series with mean zero:
/// Hₜ = C + A uₜ₋₁uₜ₋₁′ A′ + B Hₜ₋₁ B′.
///
/// Element (i, j) of A or B carries series j's past into series i. Their signs are fixed by a
/// positive trace. [`VechFit`] describes the estimation.
///
/// ```
/// use lagwise::multivariate_garch::{Bekk, VechProcess};
/// use lagwise::nalgebra::{self, dmatrix};
///
/// let intercept = dmatrix![0.05, 0.02; 0.02, 0.05];
/// let truth = VechProcess::bekk(intercept, dmatrix![0.3, 0.15; 0.0, 0.3], dmatrix![0.9, 0.0; 0.0, 0.93])?;
/// let fit = Bekk::new().fit(truth.simulate(4000, 1)?)?;
/// // Shocks to the second series spill over into the variance of the first.
/// assert!(fit.estimates().named("a[y1,y2]")?.interval(0.99)?.contains(0.15));
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct Bekk {
    version: Version,
    matrices: Matrices,
    #[cfg_attr(feature = "serde", serde(default))]
    controls: Controls,
}

impl Bekk {
    /// With full A and B, for up to 6 series.
    pub fn new() -> Self {
        Self::default()
    }

    /// With diagonal A and B, for up to 12 series.
    pub fn diagonal() -> Self {
        Self { matrices: Matrices::Diagonal, ..Self::default() }
    }

    /// With A = aI and B = bI, for up to 12 series. The weights in the recursion are a² and b².
    pub fn scalar() -> Self {
        Self { matrices: Matrices::Scalar, ..Self::default() }
    }

    control_methods!();

    /// Maximises the Gaussian likelihood. An evaluation costs O(nk⁴), or O(nk³) with diagonal matrices.
    ///
    /// # Errors
    /// If there are fewer than 2 series or too many, or fewer rows than twice the parameters; a
    /// value is not finite; a series is constant or a linear combination of others; or a fixed or
    /// starting value does not keep the covariances positive definite.
    pub fn fit(&self, data: impl Into<Variables>) -> Result<VechFit> {
        let structure = match self.matrices {
            Matrices::Full => Structure::Bekk,
            Matrices::Diagonal => Structure::DiagonalBekk,
            Matrices::Scalar => Structure::ScalarBekk,
        };
        VechFit::new(structure, &self.controls, &data.into())
    }
}

/// The VEC(1,1) model of Bollerslev, Engle and Wooldridge (1988), for series with mean zero:
/// vech Hₜ = vech C + A vech(uₜ₋₁uₜ₋₁′) + B vech Hₜ₋₁.
///
/// As published, nothing keeps Hₜ positive definite. The search here does: in the diagonal model it
/// keeps A and B, as symmetric matrices, positive semi-definite, and in the full model it keeps
/// each to a sum of BEKK terms. Estimates often lie on the edge of that set, and the fit then warns.
/// [`VechFit`] describes the estimation.
///
/// ```
/// use lagwise::multivariate_garch::{Vech, VechProcess};
/// use lagwise::nalgebra::{self, dmatrix};
///
/// let (a, b) = (dmatrix![0.1, 0.06; 0.06, 0.12], dmatrix![0.85, 0.78; 0.78, 0.8]);
/// let truth = VechProcess::diagonal(dmatrix![0.05, 0.03; 0.03, 0.08], a, b)?;
/// let fit = Vech::diagonal().fit(truth.simulate(4000, 1)?)?;
/// assert!(fit.estimates().named("a[y2,y1]")?.interval(0.99)?.contains(0.06));
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
#[doc(alias = "VEC", alias = "DVEC")]
pub struct Vech {
    version: Version,
    diagonal: bool,
    #[cfg_attr(feature = "serde", serde(default))]
    controls: Controls,
}

impl Vech {
    /// With full A and B, for up to 3 series: 21 parameters for two and 78 for three.
    pub fn new() -> Self {
        Self::default()
    }

    /// With each covariance driven by its own past alone, for up to 8 series.
    pub fn diagonal() -> Self {
        Self { diagonal: true, ..Self::default() }
    }

    control_methods!();

    /// Maximises the Gaussian likelihood. An evaluation costs O(nk⁴), or O(nk³) with diagonal matrices.
    ///
    /// # Errors
    /// As [`Bekk::fit`].
    pub fn fit(&self, data: impl Into<Variables>) -> Result<VechFit> {
        VechFit::new(
            if self.diagonal { Structure::DiagonalVech } else { Structure::Vech },
            &self.controls,
            &data.into(),
        )
    }
}

implement!(Bekk: Specification<Variables> => VechFit);
implement!(Vech: Specification<Variables> => VechFit);
