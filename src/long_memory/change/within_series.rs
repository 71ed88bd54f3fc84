use std::fmt;
use std::ops::{Deref, RangeInclusive};

use super::options::{ChangeCovariance, ChangeMethod, ChangeStatistic};
use super::segments::{Segments, Split};
use crate::inference::null::bridge::BridgeSupremum;
use crate::inference::{Progress, Summary, distribution::upper_quantile};
use crate::long_memory::arfima::Order;
use crate::numeric::{check, scale::Scale};
use crate::stored::Version;
use crate::{CriticalValues, Error, Estimates, Result, Tail, TestResult};

/// A test for one change in the parameters of an ARFIMA(p,d,q) model, at a known date or an unknown one.
///
/// With δ the difference between the estimates of d, φ and θ before and after date k, the Wald statistic
/// is W(k) = δ′V⁻¹δ, where V is the covariance of δ. At a known date
/// it is χ² with 1 + p + q degrees of freedom. At an unknown one a [`ChangeStatistic`] combines an even
/// grid of dates.
///
/// The estimated date minimises k ln(S₁/k) + (n − k) ln(S₂/(n − k)) over all dates, where S₁ and S₂ are
/// the sums of squared residuals on each side. This is the least-squares date of Yamaguchi (2010) with
/// a variance for each side, without which a change in the variance draws the date far off.
///
/// | option | default |
/// | --- | --- |
/// | [`method`](Self::method) | Whittle |
/// | [`covariance`](Self::covariance) | from the sample |
/// | [`constant`](Self::constant) | yes |
/// | [`order`](Self::order) | no ARMA part |
/// | [`at`](Self::at) | an unknown date |
/// | [`statistic`](Self::statistic) | weighted |
/// | [`trim`](Self::trim) | 0.1 |
/// | [`max_dates`](Self::max_dates) | 50 |
///
/// Each date takes O(n log n). With an ARMA part the limits need thousands of observations, because d
/// is then hard to tell from an AR root in a short segment.
///
/// ```
/// use lagwise::long_memory::{ArfimaProcess, MemoryChange};
///
/// let calm = ArfimaProcess::new(0.0)?.simulate(600, 1)?;
/// let y = [calm, ArfimaProcess::new(0.4)?.simulate(400, 2)?].concat();
/// let test = MemoryChange::new().test(&y)?;
/// assert!(test.rejects(0.01) && test.break_index().abs_diff(600) < 100);
/// assert!(test.after().named("d")?.value() > 0.3);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct MemoryChange {
    version: Version,
    method: ChangeMethod,
    covariance: ChangeCovariance,
    constant: bool,
    order: Order,
    at: Option<usize>,
    statistic: Option<ChangeStatistic>,
    trim: Option<f64>,
    max_dates: Option<usize>,
    #[cfg_attr(feature = "serde", serde(skip))]
    progress: Progress,
}

impl Default for MemoryChange {
    fn default() -> Self {
        Self {
            version: Version,
            method: ChangeMethod::Whittle,
            covariance: ChangeCovariance::Sample,
            constant: true,
            order: Order::default(),
            at: None,
            statistic: None,
            trim: None,
            max_dates: None,
            progress: Progress::default(),
        }
    }
}

const NULL_HYPOTHESIS: &str = "no change in the parameters";

impl MemoryChange {
    /// The test with its defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the estimator.
    pub fn method(mut self, method: ChangeMethod) -> Self {
        self.method = method;
        self
    }

    /// Sets how the covariance of the estimates is found.
    pub fn covariance(mut self, covariance: ChangeCovariance) -> Self {
        self.covariance = covariance;
        self
    }

    /// Sets whether sums of squares are taken about the sample mean. If not, the mean is known to be
    /// zero, as Ling assumes, which gives that test more power.
    pub fn constant(mut self, constant: bool) -> Self {
        self.constant = constant;
        self
    }

    /// Sets the numbers of AR and MA coefficients, up to 20 of each. They may change along with d.
    pub fn order(mut self, p: usize, q: usize) -> Self {
        self.order = Order { p, q };
        self
    }

    /// Tests at a known date: the index of the first observation after the change.
    pub fn at(mut self, index: usize) -> Self {
        self.at = Some(index);
        self
    }

    /// Sets how the dates of a search are combined.
    pub fn statistic(mut self, statistic: ChangeStatistic) -> Self {
        self.statistic = Some(statistic);
        self
    }

    /// Sets the share of the sample at each end that a search leaves out, below 0.25. The limits are
    /// those with no trimming, so a large share makes the test conservative.
    pub fn trim(mut self, share: f64) -> Self {
        self.trim = Some(share);
        self
    }

    /// Sets the most dates on the grid of a search, from 10 to 100,000. From n on, every date is tried.
    pub fn max_dates(mut self, count: usize) -> Self {
        self.max_dates = Some(count);
        self
    }

    /// Calls `report(done, total)` after each date of the grid.
    pub fn progress(mut self, report: impl Fn(usize, usize) + Send + Sync + 'static) -> Self {
        self.progress = Progress::new(report);
        self
    }

    /// Runs the test. Each side of a date needs 10(p + q + 2) observations.
    ///
    /// # Errors
    /// If the series is not finite, too short, or free of noise on one side of a date; if a known date
    /// is too near an end, or comes with an option of the search.
    pub fn test(&self, y: &[f64]) -> Result<MemoryChangeTest> {
        self.order.check()?;
        let (n, shortest) = (y.len(), 10 * (self.order.size() + 1));
        check::series(y, if self.at.is_some() { 2 * shortest } else { 4 * shortest })?;
        let scale = Scale::varying("the series", y)?;
        let series =
            Scale { mean: if self.constant { scale.mean } else { 0.0 }, ..scale }.standardize(y);
        let mut segments = Segments::new(series, self.order, self.method, self.covariance)?;
        let (result, split) = match self.at {
            Some(date) => self.at_date(&mut segments, date, shortest..=n - shortest)?,
            None => self.search(&mut segments, n, shortest)?,
        };
        let Order { p, q } = self.order;
        let result = result
            .with_nobs(n)
            .with_choice("Model", format_args!("ARFIMA({p},d,{q})"))
            .with_choice("Mean", if self.constant { "sample mean" } else { "zero" })
            .with_choice("Covariance", self.covariance)
            .with_choice("First index after the change", split.date)
            .with_warnings(segments.warnings(&split));
        let [before, after] = segments.estimates(&split);
        Ok(MemoryChangeTest { result, break_index: split.date, before, after })
    }

    fn name(&self) -> &'static str {
        match self.method {
            ChangeMethod::Whittle => "Whittle test for a change in memory",
            ChangeMethod::ConditionalSumOfSquares => "CSS test for a change in memory",
        }
    }

    fn at_date(
        &self,
        segments: &mut Segments,
        date: usize,
        allowed: RangeInclusive<usize>,
    ) -> Result<(TestResult, Split)> {
        if self.statistic.is_some() || self.trim.is_some() || self.max_dates.is_some() {
            let expected = "unset along with the statistic, trimming or dates of a search";
            return Err(Error::invalid("the date", date, expected));
        }
        if !allowed.contains(&date) {
            let expected = format!("from {} to {}", allowed.start(), allowed.end());
            return Err(Error::invalid("the date", date, expected));
        }
        let split = segments.split(date)?;
        let df = self.order.size();
        Ok((TestResult::chi_squared(self.name(), NULL_HYPOTHESIS, split.wald, df)?, split))
    }

    fn search(
        &self,
        segments: &mut Segments,
        n: usize,
        shortest: usize,
    ) -> Result<(TestResult, Split)> {
        let (trim, max_dates) = (self.trim.unwrap_or(0.1), self.max_dates.unwrap_or(50));
        check::between("the trimming", trim, 0.0, 0.25)?;
        check::count("the number of dates", max_dates, 10, 100_000)?;
        let margin = shortest.max((trim * n as f64).ceil() as usize);
        let (allowed, span) = (margin..=n - margin, n - 2 * margin);
        let step = span.div_ceil(max_dates - 1).max(1);
        let (first, count) = (margin + span % step / 2, span / step + 1);

        let (mut dates, mut largest, mut weighted) = (segments.date_search(), 0.0f64, 0.0f64);
        for i in 0..count {
            let split = segments.split(first + i * step)?;
            largest = largest.max(split.wald);
            weighted = weighted.max((split.wald * (split.date * (n - split.date)) as f64).sqrt());
            dates.include(&segments.shapes(&split));
            self.progress.report(i + 1, count);
        }
        let result = match self.statistic.unwrap_or(ChangeStatistic::Weighted) {
            ChangeStatistic::Weighted => self.weighted(weighted / n as f64, step as f64 / n as f64),
            ChangeStatistic::ExtremeValue => self.extreme_value(largest, n),
        }?;

        let grid = format!("{count}, from index {first} in steps of {step}");
        Ok((result.with_choice("Dates searched", grid), segments.settle(dates, allowed)?))
    }

    fn weighted(&self, statistic: f64, spacing: f64) -> Result<TestResult> {
        let (limit, shortfall) = (BridgeSupremum::new(self.order.size()), 0.5826 * spacing.sqrt());
        let survival = |x: f64| limit.survival(x + shortfall);
        let critical = CriticalValues::from_fn(|size| upper_quantile(&survival, size));
        Ok(self
            .nonstandard(statistic, survival(statistic), critical)?
            .with_choice("Combination of dates", "weighted maximum"))
    }

    fn extreme_value(&self, wald: f64, n: usize) -> Result<TestResult> {
        let (half, twice) = (0.5 * self.order.size() as f64, 2.0 * (n as f64).ln().ln());
        let root = twice + half * (0.5 * twice).ln() - libm::lgamma(half);
        // With many parameters the centring is not positive for any n that occurs.
        if root < 1.0 {
            let expected = "Weighted for this many parameters";
            return Err(Error::invalid("the statistic", "ExtremeValue", expected));
        }
        let statistic = (wald - root * root / twice) / (root / twice);
        let p_value = -(-2.0 * (-0.5 * statistic).exp()).exp_m1();
        let critical = CriticalValues::from_fn(|size| -2.0 * (-0.5 * (-size).ln_1p()).ln());
        Ok(self
            .nonstandard(statistic, p_value, critical)?
            .with_choice("Combination of dates", "extreme value"))
    }

    fn nonstandard(&self, statistic: f64, p: f64, critical: CriticalValues) -> Result<TestResult> {
        let result =
            TestResult::nonstandard(self.name(), NULL_HYPOTHESIS, statistic, p, Tail::Upper)?;
        Ok(result.with_critical_values(critical))
    }
}

/// The result of [`MemoryChange`]. It dereferences to a [`TestResult`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct MemoryChangeTest {
    result: TestResult,
    break_index: usize,
    before: Estimates,
    after: Estimates,
}

impl MemoryChangeTest {
    /// The index of the first observation after the change, given or estimated.
    pub fn break_index(&self) -> usize {
        self.break_index
    }

    /// d, φ and θ before the change. The standard errors take the date as known.
    pub fn before(&self) -> &Estimates {
        &self.before
    }

    /// d, φ and θ after the change. The standard errors take the date as known.
    pub fn after(&self) -> &Estimates {
        &self.after
    }
}

impl Deref for MemoryChangeTest {
    type Target = TestResult;

    fn deref(&self) -> &TestResult {
        &self.result
    }
}

impl fmt::Display for MemoryChangeTest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sides = Summary::untitled().heading("Before").estimates(&self.before);
        write!(f, "{}\n\n{}", self.result, sides.heading("After").estimates(&self.after))
    }
}
