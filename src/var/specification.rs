use super::terms::Terms;
use super::{LagSelection, VarFit};
use crate::model::implement;
use crate::stored::Version;
use crate::{Lags, Result, Trend, Variables};

/// A vector autoregression, to be fitted by least squares (Lütkepohl 2005, chapters 3 and 4):
///
/// yₜ = c + δt + sₜ + A₁yₜ₋₁ + … + Aₚyₜ₋ₚ + Bxₜ + uₜ,  t = p + 1 … n.
///
/// | option | default |
/// | --- | --- |
/// | [`lags`](Self::lags) | AIC, up to 12(n/100)^¼ or as many as leave three rows a regressor |
/// | [`trend`](Self::trend) | a constant |
/// | [`seasons`](Self::seasons) | none |
/// | [`regressors`](Self::regressors) | none |
///
/// With K variables it takes O(nK²p + K³p³) time and O(nK + K²p²) memory, and Kp is at most 2,000.
/// Nearly collinear lags, as of series with strong trends, are handled by QR in O(nK²p²) time.
///
/// ```
/// use lagwise::nalgebra::{self, DMatrix, dmatrix};
/// use lagwise::var::{Var, VarProcess};
///
/// let truth = VarProcess::new(vec![dmatrix![0.5, 0.3; 0.0, 0.4]], DMatrix::identity(2, 2))?;
/// let data = truth.with_names(["gdp", "m1"])?.simulate(500, 1)?;
/// let fit = Var::new().lags(1).fit(&data)?;
/// assert!(fit.estimates().named("gdp: m1(-1)")?.interval(0.99)?.contains(0.3));
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct Var {
    version: Version,
    lags: Lags,
    trend: Trend,
    seasons: Option<usize>,
    regressors: Option<Variables>,
}

impl Default for Var {
    fn default() -> Self {
        let (lags, trend) = (Lags::aic(), Trend::Constant);
        Self { version: Version, lags, trend, seasons: None, regressors: None }
    }
}

impl Var {
    /// The model with its defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the order p, which may be 0, or the rule that chooses it. See [`LagSelection`].
    pub fn lags(mut self, lags: impl Into<Lags>) -> Self {
        self.lags = lags.into();
        self
    }

    /// Sets the deterministic terms.
    pub fn trend(mut self, trend: Trend) -> Self {
        self.trend = trend;
        self
    }

    /// Adds centred dummies for 2 to 1,000 seasons, of which the first row is in season 1.
    ///
    /// A dummy is 1 − 1/s in its season and −1/s otherwise, and the last season has none.
    pub fn seasons(mut self, seasons: usize) -> Self {
        self.seasons = Some(seasons);
        self
    }

    /// Adds up to 1,000 outside regressors xₜ, with a row for each row of the data.
    pub fn regressors(mut self, regressors: impl Into<Variables>) -> Self {
        self.regressors = Some(regressors.into().into_regressors());
        self
    }

    /// Fits the model.
    ///
    /// # Errors
    /// If a value is not finite, the rows fitted are fewer than the regressors of one equation plus
    /// K, a series is constant or fitted exactly, or columns are linearly dependent.
    pub fn fit(&self, y: impl Into<Variables>) -> Result<VarFit> {
        self.fit_to(y.into())
    }

    /// Compares all orders up to the largest that [`lags`](Self::lags) allows, by every criterion.
    ///
    /// # Errors
    /// As for [`fit`](Self::fit) with that largest order.
    pub fn select_lags(&self, y: impl Into<Variables>) -> Result<LagSelection> {
        let data = y.into();
        LagSelection::new(&self.terms(&data)?, &data, self.lags, 0)
    }

    fn fit_to(&self, data: Variables) -> Result<VarFit> {
        let terms = self.terms(&data)?;
        let (lags, selection) = LagSelection::resolve(&terms, &data, self.lags, 0)?;
        VarFit::new(data, terms, lags, selection)
    }

    fn terms(&self, data: &Variables) -> Result<Terms> {
        let terms =
            Terms { trend: self.trend, seasons: self.seasons, regressors: self.regressors.clone() };
        terms.check(data)?;
        Ok(terms)
    }
}

implement!(Var: Specification<Variables> => VarFit);
