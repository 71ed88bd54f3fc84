//! The choice of frequencies, and the periodogram there.

use crate::long_memory::{MemoryBand, MemoryEstimate, MemoryMethod};
use crate::numeric::{check, fft::RealFft, scale::Scale, vector};
use crate::{Error, Result, Warning};

/// The fewest frequencies that leave a residual once a level and d are fitted.
const FEWEST: usize = 3;

/// The bandwidth m: how many of the lowest Fourier frequencies an estimator uses.
///
/// More frequencies lower the variance, and let in more bias from the short-run dynamics. A plain
/// number converts to [`Frequencies::Count`].
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Frequencies {
    /// This many, from 3 to n/2.
    Count(usize),
    /// ⌊nᵃ⌋ for this a between 0 and 1, kept between 3 and (n − 1)/2.
    Power(f64),
}

impl From<usize> for Frequencies {
    fn from(count: usize) -> Self {
        Self::Count(count)
    }
}

impl Frequencies {
    /// The bandwidth for `nobs` observations.
    pub(crate) fn count(self, nobs: usize) -> Result<usize> {
        match self {
            Self::Count(count) => {
                check::count("the number of frequencies", count, FEWEST, check::MAX_ELEMENTS)?;
                check::min_len("the series", nobs, 2 * count)?;
                Ok(count)
            }
            Self::Power(exponent) => {
                check::between("the exponent of the bandwidth", exponent, 0.0, 1.0)?;
                check::min_len("the series", nobs, 2 * FEWEST + 1)?;
                // The margin keeps a whole power from rounding down to the number below.
                let count = (nobs as f64).powf(exponent) * (1.0 + 1e-14);
                Ok((count as usize).clamp(FEWEST, (nobs - 1) / 2))
            }
        }
    }
}

/// Several checked bandwidths for one series.
pub(super) struct Bandwidths {
    pub(super) counts: Vec<usize>,
    pub(super) widest: usize,
}

impl Bandwidths {
    pub(super) fn new(
        y: &[f64],
        bandwidths: &mut dyn Iterator<Item = Frequencies>,
    ) -> Result<Self> {
        const MOST: usize = 100_000;
        let counts = bandwidths.take(MOST + 1).map(|bandwidth| bandwidth.count(y.len()));
        let counts = counts.collect::<Result<Vec<_>>>()?;
        check::count("the number of bandwidths", counts.len(), 1, MOST)?;
        check::finite("the series", y)?;
        Ok(Self { widest: counts.iter().copied().max().unwrap_or(0), counts })
    }

    /// The periodogram up to the widest band, once the narrowest is known to hold some power.
    pub(super) fn ordinates(&self, y: &[f64]) -> Result<Periodogram> {
        let periodogram = Periodogram::new(y, self.widest)?;
        periodogram.check_power(self.counts.iter().copied().min().unwrap_or(0))?;
        Ok(periodogram)
    }
}

/// The periodogram at j = 1, 2 …, in units in which its mean over all frequencies is near 1.
pub(super) struct Periodogram {
    pub(super) power: Vec<f64>,
    pub(super) scale: Scale,
}

impl Periodogram {
    fn new(y: &[f64], count: usize) -> Result<Self> {
        let (n, scale) = (y.len(), Scale::varying("the series", y)?);
        let mut transform = vec![Default::default(); n / 2 + 1];
        RealFft::new(n).forward(&mut scale.standardize(y), &mut transform);
        let power = transform[1..=count].iter().map(|z| z.norm_sqr() / n as f64).collect();
        Ok(Self { power, scale })
    }

    /// Whether an ordinate of this size is no more than the rounding error of the data.
    pub(super) fn is_rounding(&self, power: f64) -> bool {
        self.scale.is_rounding(power.sqrt() * self.scale.std_dev)
    }

    /// Refuses a band that is empty, or all but for one exact cycle.
    fn check_power(&self, count: usize) -> Result<()> {
        if self.power[..count].iter().filter(|&&power| !self.is_rounding(power)).nth(1).is_none() {
            let reason = format!("the series has no noise at its {count} lowest frequencies");
            return Err(Error::degenerate(reason));
        }
        Ok(())
    }
}

/// The first `count` ordinates of the periodogram of a finite series, up to a factor.
pub(crate) fn ordinates(y: &[f64], count: usize) -> Result<Vec<f64>> {
    let periodogram = Periodogram::new(y, count)?;
    periodogram.check_power(count)?;
    Ok(periodogram.power)
}

/// Subtracts the mean, and returns the sum of the squares that are left.
pub(super) fn centre(values: &mut [f64]) -> f64 {
    let mean = vector::mean(values);
    values.iter_mut().for_each(|value| *value -= mean);
    vector::sum_squares(values)
}

/// Where an estimator looks for d, and where within that its limit distribution is normal.
#[derive(Debug, Clone, Copy)]
pub(super) struct Domain {
    pub(super) searched: [f64; 2],
    pub(super) normal: [f64; 2],
}

impl Domain {
    /// The result, with a warning outside the normal range and no standard error at an end.
    pub(super) fn result(
        self,
        method: MemoryMethod,
        d: f64,
        std_error: f64,
        count: usize,
        nobs: usize,
    ) -> Result<MemoryEstimate> {
        check::computed("the estimate of d", &[d])?;
        let at_end = self.searched.iter().any(|end| (d - end).abs() < 1e-5);
        let band = MemoryBand::Frequencies { count };
        let estimate = MemoryEstimate::new(method, d, (!at_end).then_some(std_error), band, nobs);
        let [lower, upper] = self.normal;
        if !at_end && lower < d && d < upper {
            return Ok(estimate);
        }
        let parameter = format!("d, which this estimator measures from {lower} to {upper},");
        Ok(estimate.with_warning(Warning::OnBoundary { parameter }))
    }
}
