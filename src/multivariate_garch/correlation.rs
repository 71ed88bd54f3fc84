//! The recursion of the conditional correlations, a period at a time.

use nalgebra::DMatrix;

use super::CovariancePath;
use super::gaussian::Root;
use super::packed::{self, pack, position};
use crate::Result;
use crate::garch::GarchFilter;
use crate::numeric::check;

/// The recursion on the packed Q.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Correlation {
    a: f64,
    b: f64,
    /// (1 − a − b) Q̄.
    intercept: Vec<f64>,
    pub(super) q: Vec<f64>,
    pairs: Vec<(usize, usize)>,
    factors: Vec<f64>,
    covariance: Vec<f64>,
}

impl Correlation {
    pub(super) fn new(a: f64, b: f64, target: &DMatrix<f64>) -> Self {
        let (k, q) = (target.nrows(), pack(target));
        let intercept = q.iter().map(|q| (1.0 - a - b) * q).collect();
        Self {
            a,
            b,
            intercept,
            pairs: packed::pairs(k),
            factors: vec![0.0; k],
            covariance: q.clone(),
            q,
        }
    }

    /// The coming period's covariance, where the margins have these variances.
    pub(super) fn covariance(&mut self, variances: &[f64]) -> &[f64] {
        let k = variances.len();
        (0..k).for_each(|i| self.factors[i] = (variances[i] / self.q[position(k, i, i)]).sqrt());
        for ((h, q), &(i, j)) in self.covariance.iter_mut().zip(&self.q).zip(&self.pairs) {
            *h = q * self.factors[i] * self.factors[j];
        }
        &self.covariance
    }

    pub(super) fn observe(&mut self, z: &[f64]) {
        for ((q, intercept), &(i, j)) in self.q.iter_mut().zip(&self.intercept).zip(&self.pairs) {
            *q = intercept + self.a * z[i] * z[j] + self.b * *q;
        }
    }

    pub(super) fn expect(&mut self) {
        self.q
            .iter_mut()
            .zip(&self.intercept)
            .for_each(|(q, intercept)| *q = intercept + (self.a + self.b) * *q);
    }

    /// Moves past the periods of `margins`, and returns their covariances and their log-likelihood.
    pub(super) fn run(
        &mut self,
        margins: &[GarchFilter],
        names: &[String],
    ) -> Result<(CovariancePath, f64)> {
        let (k, periods) = (margins.len(), margins[0].nobs());
        let (mut path, mut root, mut total) =
            (CovariancePath::new(names, periods), Root::new(k), 0.0);
        let (mut errors, mut variances) = (vec![0.0; k], vec![0.0; k]);
        for t in 0..periods {
            for (i, margin) in margins.iter().enumerate() {
                (errors[i], variances[i]) = (margin.residuals()[t], margin.variances()[t]);
            }
            let covariance = self.covariance(&variances);
            root.factor(covariance, t)?;
            path.push(covariance);
            total += root.log_density(&errors);
            errors.iter_mut().zip(&variances).for_each(|(e, h)| *e /= h.sqrt());
            self.observe(&errors);
        }
        check::computed("the log-likelihood", &[total])?;
        Ok((path, total))
    }
}
