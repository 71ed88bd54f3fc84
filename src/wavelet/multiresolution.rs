//! A series as a sum of parts, one for each scale.

use super::Decomposition;
use super::decomposition::check_level;
use crate::Result;

/// The details D₁ … D_J and the smooth S_J, which have the length of the series and add up to it.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Multiresolution {
    details: Vec<Vec<f64>>,
    smooth: Vec<f64>,
}

impl Multiresolution {
    /// The number of details, J.
    pub fn levels(&self) -> usize {
        self.details.len()
    }

    /// The part of the series with cycles of about 2ʲ to 2ʲ⁺¹ periods.
    ///
    /// # Errors
    /// Unless the level is from 1 to J.
    pub fn detail(&self, level: usize) -> Result<&[f64]> {
        check_level(level, self.levels())?;
        Ok(&self.details[level - 1])
    }

    /// What is left: the mean, the trend and the cycles of more than about 2ᴶ⁺¹ periods.
    pub fn smooth(&self) -> &[f64] {
        &self.smooth
    }
}

impl Decomposition {
    /// The multiresolution analysis (Mallat 1989; Percival and Walden 2000).
    ///
    /// The detail Dⱼ is the inverse transform of Wⱼ alone, and the smooth that of V_J alone. Those
    /// of the MODWT come from symmetric filters, so they line up with the series without a shift.
    /// They also use later observations, which a forecaster would not have had.
    ///
    /// It takes O(nLJ) time for the DWT and O(nLJ²) for the MODWT, and O(nJ) memory.
    ///
    /// ```
    /// use lagwise::wavelet::{Boundary, Modwt};
    ///
    /// let y: Vec<f64> = (0..101).map(|t| 0.1 * t as f64 + (t % 2) as f64).collect();
    /// let modwt = Modwt::new().levels(1).boundary(Boundary::Reflected);
    /// let parts = modwt.transform(&y)?.multiresolution()?;
    /// assert!((parts.smooth()[50] - 5.5).abs() < 1e-12); // the line
    /// assert!((parts.detail(1)?[50] + 0.5).abs() < 1e-12); // the alternation
    /// # Ok::<(), lagwise::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a coefficient has been set to something that is not finite, or the parts would hold more
    /// than 10⁸ numbers.
    pub fn multiresolution(&self) -> Result<Multiresolution> {
        let levels = self.levels();
        crate::numeric::check::elements("the size of the analysis", &[levels + 1, self.nobs()])?;
        self.check_finite()?;
        let zeros = vec![0.0; self.band(1).len()];
        let descend = |scaling: Vec<f64>, from: usize| {
            let step = |v: Vec<f64>, level| self.step_back(level, &zeros[..v.len()], &v);
            let mut part = (1..=from).rev().fold(scaling, step);
            part.truncate(self.nobs());
            part
        };
        let detail = |level| {
            let wavelet = self.band(level);
            descend(self.step_back(level, wavelet, &zeros[..wavelet.len()]), level - 1)
        };
        let smooth = descend(self.scaling().to_vec(), levels);
        Ok(Multiresolution { details: (1..=levels).map(detail).collect(), smooth })
    }
}
