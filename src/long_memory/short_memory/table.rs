use std::fmt;

use super::rescaled::PartialSums;
use super::{BreitungHassler, LobatoRobinson, NULL_HYPOTHESIS, RescaledRange, Tanaka};
use crate::inference::Summary;
use crate::inference::summary::{number, p_value};
use crate::long_memory::arfima::Order;
use crate::numeric::check;
use crate::spectrum::{Bandwidth, Kernel, LongRunVariance};
use crate::stored::Version;
use crate::unit_root::Kpss;
use crate::{Result, TestResult, Warning};

/// A row of a [`ShortMemoryTable`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum ShortMemoryTest {
    /// [`Tanaka`]'s LM test.
    Tanaka,
    /// [`BreitungHassler`].
    BreitungHassler,
    /// [`RescaledRange`] with Lo's bandwidth.
    LoRescaledRange,
    /// [`RescaledRange`] with this kernel.
    RescaledRange(Kernel),
    /// [`Kpss`] with this kernel.
    Kpss(Kernel),
    /// [`RescaledVariance`](super::RescaledVariance) with this kernel.
    RescaledVariance(Kernel),
    /// [`LobatoRobinson`] with the automatic bandwidth.
    LobatoRobinson,
}

impl fmt::Display for ShortMemoryTest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&match self {
            Self::Tanaka => "Tanaka's LM".into(),
            Self::BreitungHassler => "Breitung-Hassler".into(),
            Self::LoRescaledRange => "R/S, Lo's bandwidth".into(),
            Self::RescaledRange(kernel) => format!("R/S, {kernel}"),
            Self::Kpss(kernel) => format!("KPSS, {kernel}"),
            Self::RescaledVariance(kernel) => format!("V/S, {kernel}"),
            Self::LobatoRobinson => "Lobato-Robinson".into(),
        })
    }
}

/// All ten tests of short memory that Nishino compares in "Tests on Long Memory Time Series".
///
/// R/S, KPSS and V/S each come with both kernels and the bandwidth of Hobijn, Franses and Ooms (2004),
/// from ⌊8(n/100)^¼⌋ autocovariances for the Bartlett kernel and ⌊8(n/100)^0.08⌋ for the quadratic
/// spectral one. Unlike Nishino's, the quadratic spectral sum runs over all lags, since a truncated one
/// can be negative. The Breitung-Hassler test is left out, with a warning, if there is an MA part.
///
/// | option | default |
/// | --- | --- |
/// | [`order`](Self::order) | AR(1) |
///
/// ```
/// use lagwise::long_memory::{ArfimaProcess, ShortMemoryTest, ShortMemoryTests};
///
/// let y = ArfimaProcess::new(0.3)?.simulate(2000, 1)?;
/// let table = ShortMemoryTests::new().test(&y)?;
/// assert_eq!(table.iter().count(), 10);
/// assert!(table.get(ShortMemoryTest::Tanaka).is_some_and(|test| test.rejects(0.01)));
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct ShortMemoryTests {
    version: Version,
    order: Order,
}

impl Default for ShortMemoryTests {
    fn default() -> Self {
        Self { version: Version, order: Order { p: 1, q: 0 } }
    }
}

impl ShortMemoryTests {
    /// The tests with their defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the numbers of AR and MA coefficients in the two parametric tests.
    pub fn order(mut self, p: usize, q: usize) -> Self {
        self.order = Order { p, q };
        self
    }

    /// Runs the tests.
    ///
    /// # Errors
    /// If the series has fewer than 10 values, or any of the tests refuses it.
    pub fn test(&self, y: &[f64]) -> Result<ShortMemoryTable> {
        use ShortMemoryTest as Row;
        check::min_len("the series", y.len(), 10)?;
        let Order { p, q } = self.order;
        let tanaka = Tanaka::new(p, q).test(y)?;
        let mut warnings = tanaka.warnings().to_vec();
        let mut rows = vec![(Row::Tanaka, tanaka)];
        if q == 0 {
            rows.push((Row::BreitungHassler, BreitungHassler::new(p).test(y)?));
        } else {
            let detail = "the Breitung-Hassler test, which takes no MA part".into();
            warnings.push(Warning::Skipped { detail });
        }
        rows.push((Row::LoRescaledRange, RescaledRange::new().test(y)?));
        let (mut kpss, mut variances) = (Vec::new(), Vec::new());
        for (kernel, rate) in [(Kernel::Bartlett, 0.25), (Kernel::QuadraticSpectral, 0.08)] {
            let pilot = 8.0 * (y.len() as f64 / 100.0).powf(rate);
            let estimator = LongRunVariance::new().kernel(kernel).bandwidth(Bandwidth::Hobijn);
            let estimator = estimator.pilot_lags(pilot as usize);
            let sums = PartialSums::new(y, &estimator)?;
            rows.push((Row::RescaledRange(kernel), sums.range()?));
            kpss.push((Row::Kpss(kernel), Kpss::new().long_run_variance(estimator).test(y)?));
            variances.push((Row::RescaledVariance(kernel), sums.variance()?));
        }
        rows.extend(kpss.into_iter().chain(variances));
        rows.push((Row::LobatoRobinson, LobatoRobinson::automatic().test(y)?));
        Ok(ShortMemoryTable { order: self.order, nobs: y.len(), rows, warnings })
    }
}

/// The results of [`ShortMemoryTests`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct ShortMemoryTable {
    order: Order,
    nobs: usize,
    rows: Vec<(ShortMemoryTest, TestResult)>,
    warnings: Vec<Warning>,
}

impl ShortMemoryTable {
    /// The result of one test, unless it was left out.
    pub fn get(&self, test: ShortMemoryTest) -> Option<&TestResult> {
        self.iter().find(|&(row, _)| row == test).map(|(_, result)| result)
    }

    /// Each test with its result, in the order of the printed table.
    pub fn iter(&self) -> impl Iterator<Item = (ShortMemoryTest, &TestResult)> {
        self.rows.iter().map(|(test, result)| (*test, result))
    }

    /// What was left out, and reasons to read the results with care.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl fmt::Display for ShortMemoryTable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let row = |(test, result): (ShortMemoryTest, &TestResult)| {
            let critical = result.critical_values();
            let bandwidth = result.bandwidth().or(result.lags().map(|lags| lags as f64));
            let cells = [
                Some(test.to_string()),
                Some(number(result.statistic())),
                Some(p_value(result.p_value())),
                critical.map(|at| number(at.five_percent)),
                critical.map(|at| number(at.one_percent)),
                bandwidth
                    .filter(|_| test != ShortMemoryTest::BreitungHassler)
                    .map(|b| b.to_string()),
            ];
            cells.map(Option::unwrap_or_default).to_vec()
        };
        Summary::new("Tests of short memory")
            .field("Null hypothesis", NULL_HYPOTHESIS)
            .field("Observations", self.nobs)
            .field("Parametric tests", format_args!("ARMA({},{})", self.order.p, self.order.q))
            .table(&["", "statistic", "p-value", "5%", "1%", "bandwidth"], self.iter().map(row))
            .warnings(&self.warnings)
            .fmt(f)
    }
}
