//! The coefficients of a transform.

use std::fmt;
use std::ops::Range;

use super::{Boundary, Filter, Transform, step};
use crate::inference::summary::{Summary, number};
use crate::numeric::{buffer::Buffer, check, vector};
use crate::{Error, Result};

/// The coefficients of a [`Dwt`](super::Dwt) or a [`Modwt`](super::Modwt): the wavelet coefficients
/// W₁ … W_J, finest first, and the scaling coefficients V_J, which hold what is coarser.
///
/// Its summary shows how the sum of squares divides among the levels.
#[derive(Debug, Clone, PartialEq)]
pub struct Decomposition {
    transform: Transform,
    filter: Filter,
    boundary: Boundary,
    levels: usize,
    nobs: usize,
    /// The length of the circular series that was transformed, of which `nobs` are observations.
    period: usize,
    /// W₁ … W_J and V_J, one after another.
    values: Buffer,
}

impl Decomposition {
    /// Transforms a circular series whose length suits the levels.
    pub(crate) fn new(transform: Transform, filter: Filter, levels: usize, y: &[f64]) -> Self {
        let period = y.len();
        let mut values = Buffer::zeros(transform.redundancy(levels) * period);
        match transform {
            Transform::Dwt => step::dwt_pyramid(filter, levels, y, &mut values),
            Transform::Modwt => step::modwt_pyramid(filter, levels, y, &mut values),
        }
        let boundary = Boundary::Periodic;
        Self { transform, filter, boundary, levels, nobs: period, period, values }
    }

    /// Records that only the first `nobs` values of the circular series were observations.
    pub(super) fn of_first(self, nobs: usize, boundary: Boundary) -> Self {
        Self { nobs, boundary, ..self }
    }

    /// Which transform this is.
    pub fn transform(&self) -> Transform {
        self.transform
    }

    /// The filter.
    pub fn filter(&self) -> Filter {
        self.filter
    }

    /// The treatment of the ends.
    pub fn boundary(&self) -> Boundary {
        self.boundary
    }

    /// The number of levels, J.
    pub fn levels(&self) -> usize {
        self.levels
    }

    /// The length of the series.
    pub fn nobs(&self) -> usize {
        self.nobs
    }

    /// The wavelet coefficients of a level: n/2ʲ from the DWT and n from the MODWT, or twice as
    /// many with a reflected boundary. They trail the events that they measure; see
    /// [`aligned_wavelet`](Self::aligned_wavelet).
    ///
    /// # Errors
    /// Unless the level is from 1 to J.
    pub fn wavelet(&self, level: usize) -> Result<&[f64]> {
        check_level(level, self.levels)?;
        Ok(self.band(level))
    }

    /// The same coefficients, to shrink or remove before the [`inverse`](Self::inverse).
    ///
    /// # Errors
    /// Unless the level is from 1 to J.
    pub fn wavelet_mut(&mut self, level: usize) -> Result<&mut [f64]> {
        check_level(level, self.levels)?;
        let place = self.place(level);
        Ok(&mut self.values[place])
    }

    /// The scaling coefficients of the last level.
    pub fn scaling(&self) -> &[f64] {
        &self.values[self.place(self.levels).end..]
    }

    /// The indices of a level's interior coefficients: those that the boundary does not touch.
    ///
    /// The others are the first ⌈(L − 2)(1 − 2⁻ʲ)⌉ of the DWT or (2ʲ − 1)(L − 1) of the MODWT, and
    /// those of the reflected half. The range is empty if the filter is wider than the series.
    ///
    /// # Errors
    /// Unless the level is from 1 to J.
    pub fn interior(&self, level: usize) -> Result<Range<usize>> {
        check_level(level, self.levels)?;
        Ok(self.transform.interior(self.filter, level, self.nobs))
    }

    /// A level's wavelet coefficients, each at the period that it describes.
    ///
    /// The shift is the centre of energy of the level's filter (Hess-Nielsen and Wickerhauser
    /// 1996), by a formula that is good to a period. Haar's falls between two periods, and the
    /// later is taken, so that a step is dated at its first new value.
    ///
    /// ```
    /// use lagwise::wavelet::{Filter, Modwt};
    ///
    /// let step: Vec<f64> = (0..64).map(|t| f64::from(t >= 40)).collect();
    /// let aligned = Modwt::new().filter(Filter::Haar).transform(&step)?.aligned_wavelet(3)?;
    /// assert!((aligned.values()[40] - 0.5).abs() < 1e-14); // the peak: half the step
    /// # Ok::<(), lagwise::Error>(())
    /// ```
    ///
    /// # Errors
    /// Unless the level is from 1 to J.
    pub fn aligned_wavelet(&self, level: usize) -> Result<Aligned> {
        Ok(self.align(self.wavelet(level)?, self.filter.wavelet_delay(level)))
    }

    /// The scaling coefficients, each at the period that it describes.
    pub fn aligned_scaling(&self) -> Aligned {
        self.align(self.scaling(), self.filter.scaling_delay(self.levels))
    }

    /// The series that has these coefficients.
    ///
    /// # Errors
    /// If a coefficient has been set to something that is not finite.
    pub fn inverse(&self) -> Result<Vec<f64>> {
        self.check_finite()?;
        let step = |scaling: Vec<f64>, level| self.step_back(level, self.band(level), &scaling);
        let mut y = (1..=self.levels).rev().fold(self.scaling().to_vec(), step);
        y.truncate(self.nobs);
        Ok(y)
    }

    pub(crate) fn band(&self, level: usize) -> &[f64] {
        &self.values[self.place(level)]
    }

    pub(crate) fn interior_band(&self, level: usize) -> &[f64] {
        &self.band(level)[self.transform.interior(self.filter, level, self.nobs)]
    }

    /// The scaling coefficients of the level before.
    pub(super) fn step_back(&self, level: usize, wavelet: &[f64], scaling: &[f64]) -> Vec<f64> {
        match self.transform {
            Transform::Dwt => step::inverse_dwt(self.filter, wavelet, scaling),
            Transform::Modwt => step::inverse_modwt(self.filter, level, wavelet, scaling),
        }
    }

    /// Refuses what [`wavelet_mut`](Self::wavelet_mut) may have let in.
    pub(super) fn check_finite(&self) -> Result<()> {
        let check = |level| check::finite(&format!("level {level}"), self.band(level));
        (1..=self.levels).try_for_each(check)
    }

    fn place(&self, level: usize) -> Range<usize> {
        let len = |level| self.period / self.transform.spacing(level);
        let start = (1..level).map(len).sum();
        start..start + len(level)
    }

    fn align(&self, band: &[f64], delay: usize) -> Aligned {
        let spacing = self.period / band.len();
        // Coefficient i sees the series up to period (i + 1)·spacing − 1.
        let delay = delay % self.period;
        let from_first = band.iter().cycle().skip(delay / spacing).take(band.len());
        let periods = (spacing - 1 - delay % spacing..self.nobs).step_by(spacing);
        let (periods, values) = periods.zip(from_first.copied()).unzip();
        Aligned { periods, values }
    }
}

pub(super) fn check_level(level: usize, levels: usize) -> Result<()> {
    if (1..=levels).contains(&level) {
        Ok(())
    } else {
        Err(Error::invalid("the level", level, format_args!("from 1 to {levels}")))
    }
}

/// The cycle lengths that a level spans.
pub(super) fn cycle_lengths(level: usize) -> String {
    format!("{}-{}", 1usize << level, 2usize << level)
}

impl fmt::Display for Decomposition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let total = vector::sum_squares(&self.values).max(f64::MIN_POSITIVE);
        let row = |name: String, cycles: String, band: &[f64]| {
            let energy = vector::sum_squares(band);
            let share = format!("{:.1}%", 100.0 * energy / total);
            vec![name, cycles, band.len().to_string(), number(energy), share]
        };
        let details =
            (1..=self.levels).map(|j| row(format!("W{j}"), cycle_lengths(j), self.band(j)));
        let coarser = format!("over {}", 2usize << self.levels);
        let smooth = row(format!("V{}", self.levels), coarser, self.scaling());
        Summary::new(self.transform)
            .field("Filter", self.filter)
            .field("Boundary", self.boundary)
            .field("Observations", self.nobs)
            .table(
                &["", "periods", "coefficients", "sum of squares", "share"],
                details.chain([smooth]),
            )
            .fmt(f)
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for Decomposition {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        use serde::ser::SerializeStruct;
        let wavelet: Vec<&[f64]> = (1..=self.levels).map(|level| self.band(level)).collect();
        let mut fields = serializer.serialize_struct("Decomposition", 6)?;
        fields.serialize_field("transform", &self.transform)?;
        fields.serialize_field("filter", &self.filter)?;
        fields.serialize_field("boundary", &self.boundary)?;
        fields.serialize_field("nobs", &self.nobs)?;
        fields.serialize_field("wavelet", &wavelet)?;
        fields.serialize_field("scaling", self.scaling())?;
        fields.end()
    }
}

/// The coefficients of one level in the order of the periods that they describe.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Aligned {
    periods: Vec<usize>,
    values: Vec<f64>,
}

impl Aligned {
    /// The index into the series for each value: every index for the MODWT, every 2ʲ-th for the DWT.
    pub fn periods(&self) -> &[usize] {
        &self.periods
    }

    /// The coefficients.
    pub fn values(&self) -> &[f64] {
        &self.values
    }
}
