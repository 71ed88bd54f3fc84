use std::f64::consts::TAU;
use std::fmt;
use std::ops::Deref;

use nalgebra::Complex;

use super::decomposition::whitened;
use super::{Frequency, Period};
use crate::inference::summary::number;
use crate::numeric::{check, fft, vector};
use crate::spectrum::{SmoothedPeriodogram, Spectrum};
use crate::stored::Version;
use crate::{Error, NullDistribution, Result, Tail, TestResult};

/// The two largest peaks of a weekly cycle, in cycles a month.
const PEAKS: [f64; 2] = [117.0 / 336.0, 145.0 / 336.0];

/// The band of comparison reaches this far from the peaks' midpoint, which is just short of 1/2.
const BAND: f64 = 0.11;

/// A peak's height is averaged over this distance to each side, in cycles a month.
const SHOULDER: f64 = 0.01;

/// The shortest series in which the peaks stand clear of the seasonal frequencies.
pub(super) const MIN_MONTHS: usize = 60;

/// Tests a monthly series for the spectral peaks of a trading-day effect, at 0.348 and 0.432 cycles
/// a month (Cleveland and Devlin 1980).
///
/// The series may be raw, and NaN is missing. It is first whitened by a
/// [`Decomposition`](super::Decomposition) into trend, seasonal, leap-year effect and irregular.
/// The statistic is the mean periodogram of the n standardised innovations at the two frequencies,
/// over its mean at the K others, spaced 1/n from them, between 0.28 and 0.5. It is referred to
/// F(4, 2K). The comparison is local, so the whitening need not be exact. Large holiday effects put
/// lines of their own into that band, and are best removed first.
///
/// The literature judges these peaks by eye; the p-value is this library's own.
/// [`trading_day_test`](super::DecompositionFit::trading_day_test) has more power. On a series
/// from which fitted effects were removed the test is conservative.
///
/// ```
/// use lagwise::calendar::{CalendarPeaks, DecompositionProcess, Effect, Period};
///
/// let start = Period::month(2000, 1)?;
/// let y = DecompositionProcess::new(1.0)?
///     .with_trend(2, 0.01)?
///     .with_calendar(start, [Effect::WorkingDays], &[0.5])?
///     .simulate(180, 1)?;
/// assert!(CalendarPeaks::new(start).test(&y)?.rejects(0.01));
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct CalendarPeaks {
    version: Version,
    start: Period,
}

impl CalendarPeaks {
    /// The test for a series whose first value is for the month `start`.
    pub fn new(start: Period) -> Self {
        Self { version: Version, start }
    }

    /// Runs the test, in O(n log n).
    ///
    /// # Errors
    /// If the series is quarterly, fewer than 60 months are observed, a value is infinite, some
    /// month of the year is never observed, or the whitening model fits exactly.
    pub fn test(&self, y: &[f64]) -> Result<CalendarPeaksTest> {
        if self.start.frequency() != Frequency::Monthly {
            return Err(Error::invalid("the start", self.start, "a month"));
        }
        check::min_len("the series", y.iter().filter(|y| !y.is_nan()).count(), MIN_MONTHS)?;
        let (innovations, warnings) = whitened(y, self.start)?;
        let nobs = innovations.iter().flatten().count();
        let innovations: Vec<f64> = innovations.iter().map(|e| e.unwrap_or(0.0)).collect();
        let n = innovations.len();

        // Ordinates a whole step 1/n apart are independent. Those of the two peaks meet halfway.
        let midpoint = 0.5 * (PEAKS[0] + PEAKS[1]);
        let steps = |distance: f64| (distance * n as f64 - 0.5) as usize;
        let inward = steps(midpoint - PEAKS[0]);
        let outward = steps(BAND - (midpoint - PEAKS[0]));
        let first = ordinates_around(&innovations, PEAKS[0], outward, inward);
        let second = ordinates_around(&innovations, PEAKS[1], inward, outward);
        let others = 2 * (inward + outward);
        let peaks = first[outward] + second[inward];
        let total = vector::sum(&first) + vector::sum(&second);
        let statistic = 0.5 * peaks / ((total - peaks) / others as f64);

        let shoulder = ((SHOULDER * n as f64) as usize).max(1);
        let top = &first[outward - shoulder..=outward + shoulder];
        let rest = (total - vector::sum(top)) / (others + 2 - top.len()) as f64;
        let peak_height = vector::mean(top) / rest;
        check::computed("the height of the peak", &[peak_height])?;

        let null = "no peak at 0.348 or 0.432 cycles a month";
        let distribution = NullDistribution::F { numerator: 4.0, denominator: 2.0 * others as f64 };
        let result = TestResult::new(
            "Test for trading-day peaks",
            null,
            statistic,
            distribution,
            Tail::Upper,
        )?
        .with_nobs(nobs)
        .with_choice("Height at 0.348", number(peak_height))
        .with_warnings(warnings);
        let spectrum = SmoothedPeriodogram::new().half_width(shoulder).estimate(&innovations)?;
        Ok(CalendarPeaksTest { result, peak_height, spectrum })
    }
}

/// The squared Fourier sums at `centre` + j/n cycles, for j from −`below` to `above`.
fn ordinates_around(x: &[f64], centre: f64, below: usize, above: usize) -> Vec<f64> {
    let turn = |(t, x): (usize, &f64)| {
        let (sin, cos) = (TAU * centre * t as f64).sin_cos();
        Complex::new(x * cos, -x * sin)
    };
    let mut sums: Vec<Complex<f64>> = x.iter().enumerate().map(turn).collect();
    fft::complex_forward(&mut sums);
    sums[x.len() - below..].iter().chain(&sums[..=above]).map(Complex::norm_sqr).collect()
}

/// The outcome of [`CalendarPeaks`]. It dereferences to the [`TestResult`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct CalendarPeaksTest {
    result: TestResult,
    peak_height: f64,
    spectrum: Spectrum,
}

impl CalendarPeaksTest {
    /// The mean periodogram within 0.01 of 0.348 cycles a month, over its mean in the rest of the
    /// band. It is near 1 where there is no peak.
    ///
    /// A pattern that drifts spreads its power to the sides of 0.348. This shows it even after
    /// fixed coefficients have removed the ordinate in the middle.
    pub fn peak_height(&self) -> f64 {
        self.peak_height
    }

    /// The smoothed periodogram of the whitened series. Its frequencies are radians, so the peaks
    /// are at 2.188 and 2.711.
    pub fn spectrum(&self) -> &Spectrum {
        &self.spectrum
    }
}

impl Deref for CalendarPeaksTest {
    type Target = TestResult;

    fn deref(&self) -> &TestResult {
        &self.result
    }
}

impl fmt::Display for CalendarPeaksTest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.result.fmt(f)
    }
}
