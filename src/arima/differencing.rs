//! The tests that choose the numbers of differences.

use super::{ArimaOrder, gaps::bridged, sample::Sample};
use crate::numeric::{scale::Scale, vector};
use crate::unit_root::Kpss;
use crate::{Error, NullDistribution, Result, Tail, TestResult, Variables, Warning};

/// The most plain differences that are chosen.
const MAX_DIFFERENCES: usize = 2;

/// The fewest values on which the KPSS test is run.
const KPSS_MINIMUM: usize = 12;

const KPSS_LEVEL: f64 = 0.05;

/// A difference that raises the standard deviation by this factor finds a first autocorrelation below
/// 0.28. That of white noise raises it by √2.
const OVERDIFFERENCED: f64 = 1.2;

/// The fewest cycles on which seasonality is tested. The moving average uses up one.
const SEASONAL_MINIMUM: usize = 3;

/// The share of variance above which a seasonal pattern is differenced, as in R's forecast package.
const STRONG: f64 = 0.64;

/// A seasonal value is a weighted mean over the cycles that are fewer than this many away.
const REACH: usize = 6;

/// The differences chosen so far, with the record of how.
pub(super) struct Differencing<'a> {
    y: &'a [f64],
    scale: Scale,
    regressors: Option<&'a Variables>,
    /// The observed values, less one for each regressor.
    spare: usize,
    pub(super) order: ArimaOrder,
    pub(super) tests: Vec<TestResult>,
    pub(super) warnings: Vec<Warning>,
}

impl<'a> Differencing<'a> {
    /// Starts from the differences that the user has fixed, on data that have been checked.
    pub(super) fn new(
        y: &'a [f64],
        scale: Scale,
        regressors: Option<&'a Variables>,
        order: ArimaOrder,
    ) -> Self {
        let spare =
            y.iter().filter(|x| !x.is_nan()).count() - regressors.map_or(0, Variables::width);
        Self { y, scale, regressors, spare, order, tests: Vec::new(), warnings: Vec::new() }
    }

    pub(super) fn choose_seasonal(&mut self) -> Result<()> {
        let ArimaOrder { period, differences, .. } = self.order;
        if self.spare < SEASONAL_MINIMUM * period + differences {
            self.skip("the test for a seasonal difference, which takes three cycles".into());
            return Ok(());
        }
        // A regression in differences is consistent whether or not the errors have a unit root.
        let series = self
            .disturbances(&ArimaOrder::new(0, 1, 0))
            .or_else(|_| self.disturbances(&self.order))?;
        let (is_seasonal, test) = seasonality(&bridged(&series), period)?;
        self.tests.extend(test);
        if is_seasonal {
            self.adopt(
                ArimaOrder { seasonal_differences: 1, ..self.order },
                "a seasonal difference",
            );
        }
        Ok(())
    }

    /// The KPSS tests have ⌊3√n/13⌋ lags, as in R's forecast package.
    pub(super) fn choose_plain(&mut self) -> Result<()> {
        let mut series = self.disturbances(&self.order)?;
        while self.order.differences < MAX_DIFFERENCES {
            let next = ArimaOrder { differences: self.order.differences + 1, ..self.order };
            let step = format!("difference {}", next.differences);
            if self.spare < self.order.lost() + KPSS_MINIMUM {
                self.skip(format!("the test for {step}, which takes {KPSS_MINIMUM} values"));
                break;
            }
            let Some(test) = self.kpss(&series)? else { break };
            let mut rejects = test.rejects(KPSS_LEVEL);
            self.tests.push(test.with_choice("Differences", self.order.differences));
            if rejects && let Some(test) = self.steady_growth(&series)? {
                self.tests.push(test.with_choice("Differences of logarithms", 1));
                rejects = false;
            }
            match rejects.then(|| self.adopt(next, &step)) {
                Some(Some(disturbances)) => series = disturbances,
                _ => break,
            }
        }
        Ok(())
    }

    /// The test of the series after the present differences, unless those are constant.
    fn kpss(&self, series: &[f64]) -> Result<Option<TestResult>> {
        let mut w = self.observed_differences(series);
        if w.len() < KPSS_MINIMUM {
            w = self.order.difference(bridged(series));
        }
        match Kpss::new().lags((3.0 * (w.len() as f64).sqrt() / 13.0) as usize).test(&w) {
            Err(Error::Degenerate { .. }) => Ok(None),
            other => other.map(Some),
        }
    }

    fn observed_differences(&self, series: &[f64]) -> Vec<f64> {
        let mut w = self.order.difference(series.to_vec());
        w.retain(|x| !x.is_nan());
        w
    }

    /// The test that speaks against a second difference of a positive series, if there is one.
    ///
    /// The changes of a price grow with its level, in mean and in variance, so KPSS rejects them. But
    /// its growth rates pass, and its changes are so nearly uncorrelated that another difference would
    /// only add a unit root to the MA part.
    fn steady_growth(&self, series: &[f64]) -> Result<Option<TestResult>> {
        if self.order.differences != 1 || series.iter().any(|&x| x <= 0.0) {
            return Ok(None);
        }
        let changes = self.observed_differences(series);
        let spread = |values: &[f64]| Scale::of(values).std_dev;
        if changes.len() < KPSS_MINIMUM
            || spread(&vector::differences(&changes)) < OVERDIFFERENCED * spread(&changes)
        {
            return Ok(None);
        }
        let logarithms: Vec<f64> = series.iter().map(|x| x.ln()).collect();
        Ok(self.kpss(&logarithms)?.filter(|test| !test.rejects(KPSS_LEVEL)))
    }

    /// Moves to these differences if the data allow them, and then returns the disturbances.
    fn adopt(&mut self, order: ArimaOrder, step: &str) -> Option<Vec<f64>> {
        let disturbances = self.disturbances(&order);
        match &disturbances {
            Ok(_) => self.order = order,
            Err(error) => self.skip(format!("{step}, after which {error}")),
        }
        disturbances.ok()
    }

    fn skip(&mut self, detail: String) {
        self.warnings.push(Warning::Skipped { detail });
    }

    /// The series, in levels, less its least-squares regression after these differences.
    fn disturbances(&self, order: &ArimaOrder) -> Result<Vec<f64>> {
        let fit = |constant| Sample::new(self.y, self.scale, order, constant, self.regressors);
        // The regressors may hold a constant of their own.
        let sample = fit(true).or_else(|_| fit(false))?;
        let coefficients = &sample.least_squares[usize::from(sample.has_constant)..];
        let mut series = self.y.to_vec();
        let columns = self.regressors.into_iter().flat_map(Variables::columns);
        columns.zip(coefficients).for_each(|(x, beta)| vector::axpy(-beta, x, &mut series));
        Ok(series)
    }
}

/// Whether a series of at least three cycles needs a seasonal difference, and the test behind that.
///
/// The deviations from a centred moving average are tested for equal means in all seasons, by the F
/// test for stable seasonality of X-11 (Shiskin, Young and Musgrave 1967). A long series rejects
/// that for the faintest pattern, so a slowly changing pattern must also explain a large share of
/// their variance, which is the strength of Wang, Smith and Hyndman (2006).
fn seasonality(y: &[f64], period: usize) -> Result<(bool, Option<TestResult>)> {
    let (scale, half) = (Scale::of(y), period / 2);
    let centred = scale.centre(y);
    let deviation = |window: &[f64]| {
        let ends = if period.is_multiple_of(2) { 0.5 * (window[0] + window[period]) } else { 0.0 };
        window[half] - (vector::sum(window) - ends) / period as f64
    };
    let deviations: Vec<f64> = centred.windows(2 * half + 1).map(deviation).collect();
    let (n, spread) = (deviations.len(), Scale::of(&deviations).std_dev);
    if scale.is_rounding(spread) {
        return Ok((false, None));
    }

    let weights: [f64; REACH] =
        std::array::from_fn(|j| (1.0 - (j as f64 / REACH as f64).powi(3)).powi(3));
    let (mut within, mut remainder) = (0.0, 0.0);
    for season in 0..period {
        let values: Vec<f64> = deviations[season..].iter().step_by(period).copied().collect();
        within += vector::sum_squares_about(&values, vector::mean(&values));
        for (i, value) in values.iter().enumerate() {
            let (mut sum, mut total) = (0.0, 0.0);
            for j in i.saturating_sub(REACH - 1)..values.len().min(i + REACH) {
                sum += weights[i.abs_diff(j)] * values[j];
                total += weights[i.abs_diff(j)];
            }
            remainder += (value - sum / total).powi(2);
        }
    }
    let total = n as f64 * spread * spread;
    let (numerator, denominator) = ((period - 1) as f64, (n - period) as f64);
    let ratio = (total - within).max(0.0) / within.max(f64::EPSILON * total);
    let statistic = ratio * denominator / numerator;
    let strength = 1.0 - remainder / total;
    let null = NullDistribution::F { numerator, denominator };
    let test = TestResult::new(
        "F test for seasonality",
        "no seasonal pattern",
        statistic,
        null,
        Tail::Upper,
    )?
    .with_nobs(n)
    .with_choice("Seasonal strength", format_args!("{strength:.2}"));
    Ok((test.rejects(0.01) && strength > STRONG, Some(test)))
}
