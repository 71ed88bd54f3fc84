//! Whether shocks die out, and whether there is a trend.

use lagwise::regression::{Covariance, Ols};
use lagwise::unit_root::{Adf, Kpss};
use lagwise::{Lags, Result, TestResult, Trend, describe};

use super::values::{changes, mean};

/// Unit-root tests say nothing on fewer values.
pub const MIN_TESTED: usize = 20;
/// An autocorrelation that stays above this for [`SLOW_LAGS`] means a root beyond 0.985, which an
/// ARIMA search cannot tell from 1.
const SLOW_CORRELATION: f64 = 0.45;
const SLOW_LAGS: usize = 50;

/// What ADF and KPSS say together.
#[derive(Clone, Copy, PartialEq)]
pub enum Verdict {
    Stationary,
    UnitRoot,
    /// The changes have a unit root as well.
    TwoUnitRoots,
    /// Both a unit root and stationarity are rejected, or shocks die out very slowly.
    Between,
    /// Neither is rejected.
    Undecided,
    TooShort,
}

pub struct Integration {
    pub verdict: Verdict,
    /// The number of differences that the series is taken to need.
    pub order: usize,
    /// The slope of the trend, or the drift, where there clearly is one.
    pub slope: Option<f64>,
    /// The tests of the levels, unless the series is too short.
    pub tests: Option<Tests>,
    /// Whether KPSS finds that the mean of the changes wanders.
    pub has_unsteady_drift: bool,
}

pub struct Tests {
    pub trend: Trend,
    pub adf: TestResult,
    pub kpss: TestResult,
}

impl Tests {
    fn run(y: &[f64], trend: Trend) -> Result<Self> {
        Ok(Self {
            trend,
            adf: Adf::new().trend(trend).test(y)?,
            kpss: Kpss::new().trend(trend).test(y)?,
        })
    }
}

impl Integration {
    /// `y` has neither gaps nor a season.
    pub fn of(y: &[f64]) -> Result<Self> {
        let drift = drift(y)?;
        let is_smooth = drift.is_some() || describe::acf(y, 1)?.values()[1] > 0.5;
        if y.len() < MIN_TESTED {
            let (verdict, order) = (Verdict::TooShort, usize::from(is_smooth));
            return Ok(Self {
                verdict,
                order,
                slope: drift,
                tests: None,
                has_unsteady_drift: false,
            });
        }
        let (level, line) = (Tests::run(y, Trend::Constant)?, Tests::run(y, Trend::Linear)?);
        // Noise can hide a trend from the test of the drift, but not from the tests about a line.
        let is_flat = level.adf.rejects(0.05) && !level.kpss.rejects(0.01);
        let fits_a_line = line.adf.rejects(0.01) && !line.kpss.rejects(0.05);
        let has_trend = !is_flat && (drift.is_some() || fits_a_line);
        let tests = if has_trend { line } else { level };
        let fit = Ols::new().trend(tests.trend).fit(y)?;
        let steps = changes(y, 1);
        let has_unsteady_drift = Kpss::new().test(&steps)?.rejects(0.01);
        let (verdict, order) = match (tests.adf.rejects(0.05), tests.kpss.rejects(0.05)) {
            (true, _) if is_slow(fit.residuals())? => (Verdict::Between, 1),
            (true, false) => (Verdict::Stationary, 0),
            (true, true) => (Verdict::Between, usize::from(tests.kpss.rejects(0.01))),
            (false, _)
                if has_unsteady_drift
                    && !Adf::new().lags(Lags::bic()).test(&steps)?.rejects(0.1) =>
            {
                (Verdict::TwoUnitRoots, 2)
            }
            (false, true) => (Verdict::UnitRoot, 1),
            (false, false) => (Verdict::Undecided, usize::from(is_smooth)),
        };
        let slope = match order {
            0 => has_trend.then(|| mean(&changes(fit.fitted(), 1))),
            1 => drift,
            _ => None,
        };
        Ok(Self { verdict, order, slope, tests: Some(tests), has_unsteady_drift })
    }

    /// The deterministic terms of the levels.
    pub fn trend(&self) -> Trend {
        self.tests.as_ref().map_or(Trend::Constant, |tests| tests.trend)
    }

    /// The series after its differences, or less its trend.
    pub fn stationary(&self, y: &[f64]) -> Vec<f64> {
        match (self.order, self.slope) {
            (0, Some(slope)) => y.iter().enumerate().map(|(t, y)| y - slope * t as f64).collect(),
            (order, _) => (0..order).fold(y.to_vec(), |y, _| changes(&y, 1)),
        }
    }
}

/// The mean of the changes, if it is clearly not zero.
fn drift(y: &[f64]) -> Result<Option<f64>> {
    let mut model = Ols::new();
    if y.len() >= MIN_TESTED {
        model = model.covariance(Covariance::newey_west((y.len() / 8).min(24)));
    }
    let fit = model.fit(&changes(y, 1))?;
    let mean = &fit.estimates()[0];
    Ok(mean.p_value().is_some_and(|p| p < 0.05).then(|| mean.value()))
}

fn is_slow(y: &[f64]) -> Result<bool> {
    Ok(y.len() > 4 * SLOW_LAGS
        && describe::acf(y, SLOW_LAGS)?.values().iter().all(|&r| r > SLOW_CORRELATION))
}
