use std::fmt;

use super::Period;
use super::effect::harmonic;
use crate::Result;
use crate::inference::summary::{Summary, number};
use crate::numeric::{check, fft, vector};

/// Dates and weekdays repeat after this many years, unless a century year skips its leap day.
const CYCLE_YEARS: usize = 28;

/// Where a weekly cycle shows in the spectrum of monthly or quarterly sums (Cleveland and Devlin
/// 1980; Takaoka 2002, section 2).
///
/// Over the n = 336 months or 112 quarters of 28 years, X₀ is the period's length less its mean,
/// and Xₖ is the sum of cos(2πkd/7) over its days, with d counting from 1. The periodogram of
/// harmonic k is Pₖ(j) = (2/n) |Σₜ Xₖₜ exp(−2πijt/n)|², for j = 1 … n/2.
///
/// ```
/// use lagwise::calendar::{CalendarSpectrum, Period};
///
/// let spectrum = CalendarSpectrum::new(Period::month(1975, 1)?)?;
/// assert_eq!(spectrum.peaks(1)?[..2], [117.0 / 336.0, 145.0 / 336.0]); // 0.348 and 0.432
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct CalendarSpectrum {
    start: Period,
    cycles_per_period: Vec<f64>,
    periodograms: [Vec<f64>; 4],
    sums_of_squares: [f64; 4],
    #[cfg_attr(feature = "serde", serde(skip))]
    counts: Vec<[f64; 7]>,
}

impl CalendarSpectrum {
    /// The periodograms of the 28 years from `start`.
    ///
    /// # Errors
    /// If those run past the year 9999.
    pub fn new(start: Period) -> Result<Self> {
        let per_year = start.frequency().periods_per_year();
        let n = CYCLE_YEARS * per_year;
        let counts: Vec<_> = start.span(n)?.into_iter().map(Period::weekday_counts).collect();
        let mut waves = [0, 1, 2, 3].map(|k| sums(&counts, &harmonic(k, start.first_weekday())[0]));
        waves[0].iter_mut().for_each(|days| *days -= 365.25 / per_year as f64);
        Ok(Self {
            start,
            cycles_per_period: (1..=n / 2).map(|j| j as f64 / n as f64).collect(),
            periodograms: waves.each_ref().map(|wave| ordinates(wave)),
            sums_of_squares: waves.each_ref().map(|wave| vector::sum_squares(wave)),
            counts,
        })
    }

    /// The frequencies j/n, in cycles a month or a quarter.
    pub fn cycles_per_period(&self) -> &[f64] {
        &self.cycles_per_period
    }

    /// Σ Xₖ² for k = 0 … 3, which shows that the first harmonic dominates.
    pub fn sums_of_squares(&self) -> [f64; 4] {
        self.sums_of_squares
    }

    /// Pₖ for `harmonic` k (equation 2.9).
    ///
    /// # Errors
    /// If `harmonic` is above 3.
    pub fn periodogram(&self, harmonic: usize) -> Result<&[f64]> {
        check::at_most("the harmonic", harmonic, 3)?;
        Ok(&self.periodograms[harmonic])
    }

    /// The frequencies at which Pₖ is not zero, in cycles a period, from the largest ordinate down.
    ///
    /// # Errors
    /// If `harmonic` is above 3.
    pub fn peaks(&self, harmonic: usize) -> Result<Vec<f64>> {
        let power = self.periodogram(harmonic)?;
        let mut order: Vec<usize> = (0..power.len()).filter(|&j| power[j] > 1e-12).collect();
        order.sort_by(|&a, &b| power[b].total_cmp(&power[a]));
        Ok(order.into_iter().map(|j| self.cycles_per_period[j]).collect())
    }

    /// The periodogram of the sums of a daily series with these `levels`, from Monday to Sunday.
    ///
    /// It is computed from the sums themselves. Where the 28 years have seven leap days it equals
    /// a₀²P₀ + Σ (aₖ² + bₖ²) Pₖ in the Fourier coefficients of the week (equation 2.10), and the
    /// filtered periodogram of McNulty and Huffman (1989, equation 4.4 of Takaoka).
    ///
    /// # Errors
    /// If a level is not finite.
    pub fn implied(&self, levels: [f64; 7]) -> Result<Vec<f64>> {
        check::finite("the daily level", &levels)?;
        Ok(ordinates(&sums(&self.counts, &levels)))
    }
}

fn sums(counts: &[[f64; 7]], levels: &[f64; 7]) -> Vec<f64> {
    counts.iter().map(|counts| vector::dot(counts, levels)).collect()
}

fn ordinates(x: &[f64]) -> Vec<f64> {
    fft::forward(x, x.len())[1..].iter().map(|z| 2.0 * z.norm_sqr() / x.len() as f64).collect()
}

impl fmt::Display for CalendarSpectrum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let row = |k: usize| {
            let peaks = self.peaks(k).unwrap_or_default();
            let largest: Vec<String> = peaks.iter().take(3).map(|f| format!("{f:.3}")).collect();
            vec![k.to_string(), number(self.sums_of_squares[k]), largest.join(", ")]
        };
        Summary::new(format!("Spectrum of the calendar, 28 years from {}", self.start))
            .table(&["harmonic", "sum of squares", "peaks, cycles a period"], (0..4).map(row))
            .fmt(f)
    }
}
