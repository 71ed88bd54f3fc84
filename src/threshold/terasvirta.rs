//! The Lagrange multiplier test of a linear autoregression against a smooth transition.

use std::fmt;
use std::ops::Deref;

use super::sample::Sample;
use super::{Star, Transition};
use crate::inference::distribution::{f_sf, upper_quantile};
use crate::numeric::{least_squares::column, vector};
use crate::stored::{Version, exported};
use crate::{CriticalValues, Error, NullDistribution, Result, Tail, TestResult};

/// A product adds nothing when less than this share of its norm lies outside the earlier ones.
const REDUNDANT: f64 = 1e-7;

/// The test of Luukkonen, Saikkonen and Teräsvirta (1988) that an autoregression is linear, against
/// a smooth transition of any of the three kinds.
///
/// It replaces the transition function by a cubic. So it adds the regressors times s, s² and s³ to
/// the linear model, and tests them with an F statistic, which holds its size in small samples
/// better than the χ² form. Products that repeat others, as they do when s is one of the lags, are
/// not counted in the degrees of freedom. The innovations are taken as homoskedastic.
///
/// Where several delays are searched, the result is that of the one with the smallest p-value, as
/// Teräsvirta (1994) proposes. Taken at face value that p-value would reject too often, so it is
/// multiplied by the number of delays (Bonferroni), which errs on the safe side. The test takes
/// O(np²) for each delay.
///
/// ```
/// use lagwise::threshold::{Regime, Star, Terasvirta, ThresholdProcess, Transition};
///
/// let regimes = [Regime::new(0.0, &[0.9, 0.0], 1.0), Regime::new(0.0, &[-0.5, 0.0], 1.0)];
/// let process = ThresholdProcess::smooth(&regimes, Transition::Logistic, 3.0, &[0.0])?;
/// let y = process.with_delay(2)?.simulate(500, 1)?;
///
/// let test = Terasvirta::new(Star::new(2)).test(&y)?;
/// assert!(test.rejects(0.01));
/// assert_eq!((test.delay(), test.suggested_transition()), (2, Transition::Logistic));
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct Terasvirta {
    version: Version,
    alternative: Star,
}

/// The result of [`Terasvirta::test`]. It dereferences to its [`TestResult`].
#[derive(Debug, Clone, PartialEq)]
pub struct TerasvirtaTest {
    result: TestResult,
    delay: usize,
    suggested_transition: Transition,
}

exported!(TerasvirtaTest {
    #[serde(flatten)]
    result,
    delay,
    suggested_transition
});

/// A regression in a nested sequence.
#[derive(Debug, Clone, Copy)]
struct Nested {
    sum_of_squares: f64,
    df: usize,
}

impl Nested {
    /// The F test of this model against a larger one, unless that has no more regressors.
    fn against(self, larger: Self) -> Option<Result<TestResult>> {
        let (numerator, denominator) = ((self.df - larger.df) as f64, larger.df as f64);
        let statistic =
            (self.sum_of_squares / larger.sum_of_squares - 1.0).max(0.0) * denominator / numerator;
        let distribution = NullDistribution::F { numerator, denominator };
        (numerator > 0.0)
            .then(|| TestResult::new(NAME, NULL_HYPOTHESIS, statistic, distribution, Tail::Upper))
    }
}

const NAME: &str = "Teräsvirta test of linearity";
const NULL_HYPOTHESIS: &str = "a linear autoregression";

impl Terasvirta {
    /// A test with the lags, trend, driver and delays of this model. It is the same for every
    /// transition function, trim and range of slopes.
    pub fn new(alternative: Star) -> Self {
        Self { version: Version, alternative }
    }

    /// Runs the test.
    ///
    /// # Errors
    /// If a value is not finite, an option is out of its range, the series has no more rows after
    /// its lags than four times the coefficients of a regime, it is fitted exactly, or the driver
    /// adds nothing to the lags.
    pub fn test(&self, y: &[f64]) -> Result<TerasvirtaTest> {
        if let Some(name) = self.alternative.controls.fixed.keys().next() {
            let parameter = format!("the parameter {name:?}");
            return Err(Error::invalid(&parameter, "fixed", "free in the alternative of the test"));
        }
        let options = &self.alternative.options;
        let sample = Sample::new(options, y, &|width| 4 * width + 1)?;
        let mut tests = Vec::new();
        for delay in sample.delays.clone() {
            let sequence = regressions(&sample, delay)?;
            tests.extend(
                sequence[0].against(sequence[3]).transpose()?.map(|test| (delay, sequence, test)),
            );
        }
        // Far in the tail p-values underflow, and the statistics break the tie.
        let strongest = tests.iter().min_by(|a, b| {
            a.2.p_value()
                .total_cmp(&b.2.p_value())
                .then(b.2.statistic().total_cmp(&a.2.statistic()))
        });
        let (delay, sequence, test) = strongest
            .ok_or_else(|| Error::degenerate("the powers of the driver add nothing to the lags"))?;

        let mut evidence = Vec::new();
        for pair in sequence.windows(2) {
            let step = pair[0].against(pair[1]).transpose()?;
            evidence.push(step.map_or((1.0, 0.0), |step| (step.p_value(), -step.statistic())));
        }
        let is_even = evidence[1] < evidence[0] && evidence[1] < evidence[2];
        let suggested_transition =
            if is_even { Transition::Exponential } else { Transition::Logistic };

        let searched = tests.len() as f64;
        let survival = |x: f64| f_sf(x, test.df().unwrap_or(1.0), sequence[3].df as f64);
        let mut result = test.clone();
        if tests.len() > 1 {
            let critical = |size: f64| upper_quantile(&survival, size / searched);
            result = TestResult::nonstandard(
                NAME,
                NULL_HYPOTHESIS,
                test.statistic(),
                searched * test.p_value(),
                Tail::Upper,
            )?
            .with_distribution(test.distribution())
            .with_critical_values(CriticalValues::from_fn(critical))
            .with_choice("Adjustment", format!("Bonferroni, for {searched} delays"));
        }
        let result = result
            .with_nobs(sample.nobs())
            .with_lags(options.lags)
            .with_choice("Driven by", options.driver().describe(*delay))
            .with_choice("Suggested transition", suggested_transition);
        Ok(TerasvirtaTest { result, delay: *delay, suggested_transition })
    }
}

/// The regressions with the products up to degree 0, 1, 2 and 3, by Gram-Schmidt.
fn regressions(sample: &Sample<'_>, delay: usize) -> Result<[Nested; 4]> {
    let (driver, scale) = sample.driver(delay)?;
    let (driver, linear) = (scale.standardize(&driver), sample.linear.basis());
    let mut products: Vec<Vec<f64>> =
        (0..sample.width()).map(|j| column(&linear, j).to_vec()).collect();
    let (mut basis, mut residuals) = (products.clone(), sample.residuals.clone());
    let mut sequence = [Nested {
        sum_of_squares: vector::sum_squares(&residuals),
        df: sample.nobs() - basis.len(),
    }; 4];
    for regression in &mut sequence[1..] {
        for product in &mut products {
            product.iter_mut().zip(&driver).for_each(|(product, s)| *product *= s);
            let mut new = product.clone();
            // The second pass restores the orthogonality that cancellation costs the first.
            for earlier in basis.iter().chain(&basis) {
                vector::axpy(-vector::dot(earlier, &new), earlier, &mut new);
            }
            let norm = vector::sum_squares(&new).sqrt();
            if norm > REDUNDANT * vector::sum_squares(product).sqrt() {
                new.iter_mut().for_each(|x| *x /= norm);
                vector::axpy(-vector::dot(&new, &residuals), &new, &mut residuals);
                basis.push(new);
            }
        }
        *regression = Nested {
            sum_of_squares: vector::sum_squares(&residuals),
            df: sample.nobs() - basis.len(),
        };
    }
    sample.check_residuals("the auxiliary regression", &residuals)?;
    Ok(sequence)
}

impl TerasvirtaTest {
    /// The delay with the strongest evidence against linearity.
    pub fn delay(&self) -> usize {
        self.delay
    }

    /// The transition that Teräsvirta's (1994) rule picks. The terms in s³, s² and s are tested in
    /// turn, each given the lower ones. If those in s² have the smallest p-value it is the
    /// exponential, for which the quadratic logistic may stand in, and otherwise the logistic.
    pub fn suggested_transition(&self) -> Transition {
        self.suggested_transition
    }
}

impl Deref for TerasvirtaTest {
    type Target = TestResult;

    fn deref(&self) -> &TestResult {
        &self.result
    }
}

impl fmt::Display for TerasvirtaTest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.result.fmt(f)
    }
}
