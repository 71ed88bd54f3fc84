//! What the parameters imply about the variance: persistence, steady state and news impact.

use std::f64::consts::LN_2;

use super::GarchProcess;
use super::recursion::VarianceEquation;
use super::volatility::Expectation;
use crate::numeric::check;
use crate::{Error, Result};

impl GarchProcess {
    /// How much of a shock to the variance is expected to remain a period later, summed over lags.
    ///
    /// | model | persistence |
    /// | --- | --- |
    /// | GARCH, GJR | Σα + E\[z² 1(z < 0)\] Σγ + Σβ, where the expectation is ½ unless z is skewed |
    /// | EGARCH | Σβ |
    /// | APARCH | Σ α E(\|z\| − γz)^δ + Σβ, which is infinite if t errors have ν ≤ δ |
    /// | component | ρ |
    /// | IGARCH; FIGARCH with d > 0 | 1 |
    pub fn persistence(&self) -> f64 {
        self.layout.form().persistence(self.parameters())
    }

    /// ln ½ / ln(persistence): the periods in which a shock to a first-order model's variance is
    /// expected to halve. `None` if the persistence is 1 or more.
    pub fn half_life(&self) -> Option<f64> {
        let persistence = self.persistence().abs();
        (persistence < 1.0).then(|| -LN_2 / persistence.ln())
    }

    /// The variance at which the expected recursion is at rest, with any regressors at zero.
    ///
    /// In GARCH, GJR and component GARCH it is the unconditional variance ω / (1 − persistence). In EGARCH it is
    /// exp E\[ln h\] and in APARCH E\[h^(δ/2)\]^(2/δ), which for δ < 2 lie below E\[h\].
    ///
    /// # Errors
    /// If the persistence is 1 or more.
    #[doc(alias = "unconditional_variance")]
    pub fn steady_state_variance(&self) -> Result<f64> {
        let persistence = self.persistence();
        let Some(variance) = self.resting_variance().filter(|_| persistence.abs() < 1.0) else {
            return Err(Error::not_stationary(format!(
                "a variance with persistence {persistence}"
            )));
        };
        check::computed("the steady state", &[variance])?;
        Ok(variance)
    }

    /// The news impact curve of Engle and Ng (1993): next period's variance after each of `errors`,
    /// where this period's variance and all before it equal `variance` and any regressors are zero.
    ///
    /// ```
    /// use lagwise::garch::GarchProcess;
    ///
    /// let process = GarchProcess::gjr(0.1, &[0.05], &[0.1], &[0.8])?;
    /// let curve = process.news_impact(&[-2.0, 2.0], process.steady_state_variance()?)?;
    /// assert!((curve[0] - 1.5).abs() < 1e-12 && (curve[1] - 1.1).abs() < 1e-12);
    /// # Ok::<(), lagwise::Error>(())
    /// ```
    ///
    /// # Errors
    /// If an error is not finite, `variance` is not positive, or the result overflows.
    pub fn news_impact(&self, errors: &[f64], variance: f64) -> Result<Vec<f64>> {
        check::finite("the errors", errors)?;
        check::positive("the variance", variance)?;
        let at_rest = VarianceEquation::new(&self.layout, &self.theta, variance, false);
        let after = |&error: &f64| {
            let mut equation = at_rest.clone();
            equation.advance(at_rest.period_of_variance(variance), error);
            equation.predict(&[]).variance
        };
        let curve: Vec<f64> = errors.iter().map(after).collect();
        check::computed("the news impact", &curve)?;
        Ok(curve)
    }

    pub(super) fn expectation(&self) -> Expectation {
        self.layout.form().expectation(self.parameters())
    }

    /// The steady state of the recursion as it is computed, which a truncated FIGARCH has too.
    pub(super) fn resting_variance(&self) -> Option<f64> {
        let Expectation { drift, carry } = self.expectation();
        let gap = 1.0 - carry.iter().sum::<f64>();
        let equation = VarianceEquation::new(&self.layout, &self.theta, 1.0, false);
        let intercept = equation.known_level(usize::MAX, &[]) + drift.iter().sum::<f64>();
        (gap > 1e-12).then(|| equation.period_of_level(intercept / gap).variance)
    }
}
