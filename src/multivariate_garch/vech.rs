use std::fmt;
use std::ops::Deref;

use super::data::check_sample;
use super::packed::unpack;
use super::structure::{Structure, parts};
use super::vech_estimate::{Estimation, Problem};
use super::{VechFilter, VechProcess};
use crate::numeric::{check, vector};
use crate::stored::Version;
use crate::{Criteria, Estimates, Result, Variables, Warning};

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
}

impl Bekk {
    /// With full A and B, for up to 6 series.
    pub fn new() -> Self {
        Self::default()
    }

    /// With diagonal A and B, for up to 12 series.
    pub fn diagonal() -> Self {
        Self { version: Version, matrices: Matrices::Diagonal }
    }

    /// With A = aI and B = bI, for up to 12 series. The weights in the recursion are a² and b².
    pub fn scalar() -> Self {
        Self { version: Version, matrices: Matrices::Scalar }
    }

    /// Maximises the Gaussian likelihood. An evaluation costs O(nk⁴), or O(nk³) with diagonal matrices.
    ///
    /// # Errors
    /// If there are fewer than 2 series or too many, or fewer rows than twice the parameters; a
    /// value is not finite; or a series is constant or a linear combination of others.
    pub fn fit(&self, data: impl Into<Variables>) -> Result<VechFit> {
        let structure = match self.matrices {
            Matrices::Full => Structure::Bekk,
            Matrices::Diagonal => Structure::DiagonalBekk,
            Matrices::Scalar => Structure::ScalarBekk,
        };
        VechFit::new(structure, &data.into())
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
}

impl Vech {
    /// With full A and B, for up to 3 series: 21 parameters for two and 78 for three.
    pub fn new() -> Self {
        Self::default()
    }

    /// With each covariance driven by its own past alone, for up to 8 series.
    pub fn diagonal() -> Self {
        Self { version: Version, diagonal: true }
    }

    /// Maximises the Gaussian likelihood. An evaluation costs O(nk⁴), or O(nk³) with diagonal matrices.
    ///
    /// # Errors
    /// As [`Bekk::fit`].
    pub fn fit(&self, data: impl Into<Variables>) -> Result<VechFit> {
        VechFit::new(
            if self.diagonal { Structure::DiagonalVech } else { Structure::Vech },
            &data.into(),
        )
    }
}

/// An estimated VEC or BEKK model. It dereferences to the [`VechFilter`] at the estimates.
///
/// The first period's covariance is the sample's second moment. The search is BFGS on exact
/// gradients, from the optimum of the next smaller model and from other points. It does not impose
/// stationarity, and warns where the estimates lack it.
///
/// The estimates are the lower triangle of C, then A and B, with names such as `a[dax,ftse]`. Their
/// covariance is Bollerslev and Wooldridge's (1992) sandwich, which holds for errors that are not normal.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct VechFit {
    model: String,
    filter: VechFilter,
    estimates: Estimates,
    warnings: Vec<Warning>,
}

impl VechFit {
    fn new(structure: Structure, data: &Variables) -> Result<Self> {
        let k = data.width();
        check::count(
            &format!("the number of series in a {structure} model"),
            k,
            2,
            structure.max_series(),
        )?;
        let names = structure.names(data.names());
        check_sample(data, 2 * names.len())?;
        check::elements("the number of rows times parameters", &[data.nobs(), names.len()])?;
        let unit = |column: &[f64]| (vector::sum_squares(column) / column.len() as f64).sqrt();
        let units: Vec<f64> = data.columns().map(unit).collect();
        let scaled = data.matrix().map_with_location(|_, j, x| x / units[j]);
        let columns: Vec<&[f64]> = scaled.as_slice().chunks_exact(data.nobs()).collect();
        let Estimation { mut values, covariance, mut warnings } =
            Problem::new(&columns)?.estimate(structure)?;

        let factors = structure.factors(&units);
        values.iter_mut().zip(&factors).for_each(|(value, factor)| *value *= factor);
        let covariance = covariance
            .map(|matrix| matrix.map_with_location(|i, j, x| x * factors[i] * factors[j]));
        let [c, a, b] = parts(k, &values);
        let process = VechProcess::of(
            structure.form(),
            unpack(k, c),
            structure.matrix(k, a),
            structure.matrix(k, b),
        )?;
        let persistence = process.persistence()?;
        if persistence >= 1.0 {
            warnings.push(Warning::NotStationary {
                detail: format!("the persistence is {persistence:.4}"),
            });
        }
        let estimates = Estimates::new(names, &values, covariance);
        Ok(Self {
            model: structure.to_string(),
            filter: process.filter(data)?,
            estimates,
            warnings,
        })
    }

    /// The estimates, with robust standard errors.
    pub fn estimates(&self) -> &Estimates {
        &self.estimates
    }

    /// The information criteria, on all the periods.
    pub fn criteria(&self) -> Criteria {
        Criteria::new(self.log_likelihood(), self.estimates.len(), self.nobs())
    }

    /// The reasons to read the fit with care.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Takes in new rows without a refit.
    ///
    /// # Errors
    /// As [`VechFilter::append`]. Nothing changes then.
    pub fn append(&mut self, new: impl Into<Variables>) -> Result<()> {
        self.filter.append(new)
    }
}

impl Deref for VechFit {
    type Target = VechFilter;

    fn deref(&self) -> &VechFilter {
        &self.filter
    }
}

impl fmt::Display for VechFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.summary(&self.model)
            .criteria(self.criteria())
            .field("Standard errors", "robust")
            .estimates(&self.estimates)
            .warnings(&self.warnings)
            .fmt(f)
    }
}
