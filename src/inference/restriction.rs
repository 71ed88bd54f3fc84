use std::fmt;

use nalgebra::DMatrix;

use super::summary::text;
use super::{Estimates, NullDistribution, Tail, TestResult};
use crate::numeric::{check, cholesky::Cholesky};
use crate::stored::Version;
use crate::{Error, Result};

/// A linear hypothesis on named estimates: Σ weight · estimate = value. See [`Estimates::test`].
///
/// ```
/// use lagwise::Restriction;
///
/// let constant_returns = Restriction::new("labour").plus(1.0, "capital").equals(1.0);
/// assert_eq!(constant_returns.to_string(), "labour + capital = 1");
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct Restriction {
    version: Version,
    terms: Vec<(String, f64)>,
    value: f64,
}

impl Restriction {
    /// The hypothesis that the estimate called `name` is zero, which the other methods extend.
    pub fn new(name: impl Into<String>) -> Self {
        Self { version: Version, terms: vec![(name.into(), 1.0)], value: 0.0 }
    }

    /// Adds `weight` times the estimate called `name` to the left side.
    pub fn plus(mut self, weight: f64, name: impl Into<String>) -> Self {
        self.terms.push((name.into(), weight));
        self
    }

    /// Sets the right side, which is otherwise zero.
    pub fn equals(mut self, value: f64) -> Self {
        self.value = value;
        self
    }
}

impl fmt::Display for Restriction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let term = |(name, weight): &(String, f64)| {
            if *weight == 1.0 { name.clone() } else { format!("{weight} × {name}") }
        };
        let terms: Vec<String> = self.terms.iter().map(term).collect();
        write!(f, "{} = {}", text(terms.join(" + ")), self.value)
    }
}

impl Estimates {
    /// The Wald test that all the restrictions Rθ = r hold.
    ///
    /// With V the covariance of the estimates, W = (Rθ − r)′(RVR′)⁻¹(Rθ − r) is referred to χ²
    /// with q degrees of freedom, one for each restriction. For least-squares estimates the
    /// statistic is W/q, referred to F.
    ///
    /// # Errors
    /// If there is no restriction, one repeats the others, a name is unknown, or an estimate
    /// involved has no standard error.
    ///
    /// ```
    /// use lagwise::{Restriction, regression::Ols};
    ///
    /// let x = vec![1.0, 2.0, 3.0, 4.0, 5.0, 6.0];
    /// let fit = Ols::new().regressors(&x).fit(&[2.1, 3.9, 6.2, 7.8, 10.1, 12.0])?;
    /// let proportional = [Restriction::new("intercept"), Restriction::new("x1").equals(2.0)];
    /// assert!(!fit.estimates().test(&proportional)?.rejects(0.05));
    /// # Ok::<(), lagwise::Error>(())
    /// ```
    pub fn test(&self, restrictions: &[Restriction]) -> Result<TestResult> {
        let q = restrictions.len();
        check::count("the number of restrictions", q, 1, self.len())?;
        let mut weights = DMatrix::zeros(q, self.len());
        let mut gaps = Vec::with_capacity(q);
        for (row, restriction) in restrictions.iter().enumerate() {
            check::number("the value of a restriction", restriction.value)?;
            let mut gap = -restriction.value;
            for (name, weight) in &restriction.terms {
                check::number("the weight in a restriction", *weight)?;
                let column = self.position(name)?;
                self[column].std_error().ok_or_else(|| self[column].no_std_error())?;
                weights[(row, column)] += weight;
                gap += weight * self[column].value();
            }
            gaps.push(gap);
        }
        let covariance = self
            .covariance()
            .ok_or_else(|| Error::numerical("these estimates have no joint covariance"))?;
        let factor =
            Cholesky::new(&(&weights * covariance * weights.transpose())).ok_or_else(|| {
                Error::invalid("the set of restrictions", "redundant", "linearly independent")
            })?;
        let (wald, df) = (factor.quadratic_form(&gaps), q as f64);
        let (statistic, distribution) = match self.df() {
            Some(denominator) => (wald / df, NullDistribution::F { numerator: df, denominator }),
            None => (wald, NullDistribution::ChiSquared { df }),
        };
        let null: Vec<String> = restrictions.iter().map(Restriction::to_string).collect();
        TestResult::new("Wald test", null.join(", "), statistic, distribution, Tail::Upper)
    }
}
