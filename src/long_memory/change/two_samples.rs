use std::fmt;

use nalgebra::DMatrix;

use crate::inference::null::bridge::variance_ratio_survival;
use crate::inference::summary::number;
use crate::long_memory::LocalWhittle;
use crate::long_memory::fractional::accumulate;
use crate::long_memory::short_memory::partial_sum_variance;
use crate::numeric::{check, scale::Scale, vector};
use crate::spectrum::{Bandwidth, LongRunVariance};
use crate::stored::Version;
use crate::{Error, Result, Tail, TestResult, Trend, Warning};

/// How the two series of [`EqualMemory`] are related.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Samples {
    /// They are independent. The test detects a difference either way.
    #[default]
    Independent,
    /// They may be correlated, so the first is replaced by its residual from the long-run regression on
    /// the second. The test is then sure to detect only a first series with the longer memory: run it
    /// again with the two exchanged.
    Correlated,
}

impl fmt::Display for Samples {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Independent => "independent",
            Self::Correlated => "correlated",
        })
    }
}

/// The test that two stationary series of one length have the same d (Lavancier, Philippe and
/// Surgailis 2010).
///
/// With M₁ and M₂ their [`RescaledVariance`](crate::long_memory::RescaledVariance) statistics at one
/// bandwidth, the statistic is M₁/M₂ + M₂/M₁. It needs no model of the short run, and has less power
/// than [`MemoryChange`](super::MemoryChange). Its limit depends on the common d. The authors give a
/// fitted curve for the 5% point, 3.7d² + 8.6d + 5.2; here the p-value comes from the limit itself. Near
/// 0.05 it is right to 1% of its size for d ≥ −0.2, and errs upward for lower d. It takes O(n log n).
///
/// | option | default |
/// | --- | --- |
/// | [`samples`](Self::samples) | independent |
/// | [`lags`](Self::lags) | ⌊n^⅓⌋ |
/// | [`d`](Self::d) | the mean of the two [`LocalWhittle`] estimates |
///
/// ```
/// use lagwise::long_memory::{ArfimaProcess, EqualMemory};
///
/// let long = ArfimaProcess::new(0.45)?.simulate(20_000, 1)?;
/// let short = ArfimaProcess::new(0.0)?.simulate(20_000, 2)?;
/// assert!(EqualMemory::new().test(&long, &short)?.rejects(0.05));
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct EqualMemory {
    version: Version,
    samples: Samples,
    lags: Option<usize>,
    d: Option<f64>,
}

const NAMES: [&str; 2] = ["the first series", "the second series"];

impl EqualMemory {
    /// The test with its defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets how the series are related.
    pub fn samples(mut self, samples: Samples) -> Self {
        self.samples = samples;
        self
    }

    /// Sets the lags of the Bartlett long-run variances. They must cover the short-run dynamics in which
    /// the series differ; more cost power.
    pub fn lags(mut self, lags: usize) -> Self {
        self.lags = Some(lags);
        self
    }

    /// Sets the common d, between −½ and ½, at which the limit distribution is taken.
    pub fn d(mut self, d: f64) -> Self {
        self.d = Some(d);
        self
    }

    /// Runs the test.
    ///
    /// # Errors
    /// If a series is not finite, constant, shorter than 10 or not longer than the lags; if the lengths
    /// differ; if one series is a linear function of the other.
    pub fn test(&self, first: &[f64], second: &[f64]) -> Result<TestResult> {
        let n = first.len();
        check::same_len("the length of the second series", n, second.len())?;
        check::min_len("each series", n, 10)?;
        let standardize = |name, y| {
            check::finite(name, y)?;
            let scale = Scale::varying(name, y)?;
            Ok::<_, Error>((Trend::Constant.remove(&scale.standardize(y)), scale))
        };
        let ((mut a, scale), (mut b, _)) =
            (standardize(NAMES[0], first)?, standardize(NAMES[1], second)?);
        let mut apart = a.clone();
        vector::axpy(-vector::dot(&a, &b) / n as f64, &b, &mut apart);
        if scale.is_rounding(scale.std_dev * (vector::sum_squares(&apart) / n as f64).sqrt()) {
            return Err(Error::Collinear { columns: NAMES.map(String::from).to_vec() });
        }
        let (d, warning) = self.common_d(&a, &b)?;

        let lags = self.lags.unwrap_or((n as f64 + 0.5).cbrt() as usize);
        let estimator = LongRunVariance::new().bandwidth(Bandwidth::Lags(lags));
        if self.samples == Samples::Correlated {
            let both = DMatrix::from_vec(n, 2, [&a[..], &b].concat());
            let products = estimator.window(&b)?.weighted_products(&both);
            vector::axpy(-products[(0, 1)] / products[(1, 1)], &b, &mut a);
        }
        let rescaled = |x: &mut [f64]| {
            let variance = estimator.of_residuals(x)?.variance();
            accumulate(x);
            Ok::<_, Error>(partial_sum_variance(x) / variance)
        };
        let ratio = rescaled(&mut a)? / rescaled(&mut b)?;
        let result = TestResult::nonstandard(
            "Two-sample test of equal memory",
            "the two series have the same d",
            ratio + ratio.recip(),
            2.0 * variance_ratio_survival(d, ratio.max(ratio.recip()))?,
            Tail::Upper,
        )?;
        Ok(result
            .with_nobs(n)
            .with_lags(lags)
            .with_choice("Samples", self.samples)
            .with_choice("Common d", number(d))
            .with_warnings(warning))
    }

    fn common_d(&self, a: &[f64], b: &[f64]) -> Result<(f64, Option<Warning>)> {
        if let Some(d) = self.d {
            check::between("the common d", d, -0.5, 0.5)?;
            return Ok((d, None));
        }
        let found = 0.5 * (LocalWhittle::new().fit(a)?.d() + LocalWhittle::new().fit(b)?.d());
        let d = found.clamp(-0.49, 0.49);
        let parameter = format!("the common d, estimated at {found:.2},");
        Ok((d, (d != found).then_some(Warning::OnBoundary { parameter })))
    }
}
