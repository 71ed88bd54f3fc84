//! The orthonormal wavelet filters.

use std::fmt;

use super::tables;

/// An orthonormal pair of wavelet and scaling filters (Daubechies 1992).
///
/// The number in a name is the **length** L, as in Percival and Walden (2000) and R's waveslim:
/// `D12` is PyWavelets' `db6`, and `La8` its `sym4`. A filter of length L removes polynomials of
/// degree below L/2. A longer filter separates the frequency bands better, and leaves fewer
/// coefficients clear of the ends of the sample. The `D` filters have their weight at the front;
/// the least asymmetric `La` filters have the same gain and keep the shape of an event better.
///
/// The scaling filter g has Σg = √2 and Σg² = 1, and the wavelet filter is hₗ = (−1)ˡ g₍L₋₁₋ₗ₎.
/// Each coefficient is the nearest `f64` to its exact value.
///
/// ```
/// use lagwise::wavelet::Filter;
///
/// let g = Filter::D4.scaling();
/// assert!((g[0] - (1.0 + 3f64.sqrt()) / 32f64.sqrt()).abs() < 1e-15);
/// assert!(Filter::D4.wavelet().iter().sum::<f64>().abs() < 1e-15);
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Filter {
    /// Haar's filter, of length 2: differences of neighbouring averages.
    Haar,
    /// Extremal phase, length 4.
    D4,
    /// Extremal phase, length 6.
    D6,
    /// Extremal phase, length 8.
    D8,
    /// Extremal phase, length 10.
    D10,
    /// Extremal phase, length 12.
    D12,
    /// Extremal phase, length 14.
    D14,
    /// Extremal phase, length 16.
    D16,
    /// Extremal phase, length 18.
    D18,
    /// Extremal phase, length 20.
    D20,
    /// Least asymmetric, length 8.
    La8,
    /// Least asymmetric, length 10.
    La10,
    /// Least asymmetric, length 12.
    La12,
    /// Least asymmetric, length 14.
    La14,
    /// Least asymmetric, length 16.
    La16,
    /// Least asymmetric, length 18.
    La18,
    /// Least asymmetric, length 20.
    La20,
}

impl Filter {
    /// Every filter.
    pub const ALL: &[Self] = &[
        Self::Haar,
        Self::D4,
        Self::D6,
        Self::D8,
        Self::D10,
        Self::D12,
        Self::D14,
        Self::D16,
        Self::D18,
        Self::D20,
        Self::La8,
        Self::La10,
        Self::La12,
        Self::La14,
        Self::La16,
        Self::La18,
        Self::La20,
    ];

    /// The scaling (low-pass) filter g.
    pub fn scaling(self) -> &'static [f64] {
        match self {
            Self::Haar => &tables::HAAR,
            Self::D4 => &tables::D4,
            Self::D6 => &tables::D6,
            Self::D8 => &tables::D8,
            Self::D10 => &tables::D10,
            Self::D12 => &tables::D12,
            Self::D14 => &tables::D14,
            Self::D16 => &tables::D16,
            Self::D18 => &tables::D18,
            Self::D20 => &tables::D20,
            Self::La8 => &tables::LA8,
            Self::La10 => &tables::LA10,
            Self::La12 => &tables::LA12,
            Self::La14 => &tables::LA14,
            Self::La16 => &tables::LA16,
            Self::La18 => &tables::LA18,
            Self::La20 => &tables::LA20,
        }
    }

    /// The wavelet (high-pass) filter h.
    pub fn wavelet(self) -> Vec<f64> {
        let reversed = self.scaling().iter().rev();
        reversed.zip([1.0, -1.0].into_iter().cycle()).map(|(g, sign)| sign * g).collect()
    }

    /// The number of coefficients, L.
    pub fn length(self) -> usize {
        self.scaling().len()
    }

    /// The observations under one coefficient of a level: (2ʲ − 1)(L − 1) + 1.
    pub(crate) fn width(self, level: usize) -> usize {
        ((1 << level) - 1) * (self.length() - 1) + 1
    }

    /// The periods by which a level's wavelet coefficients trail the event that they measure: the
    /// centre of energy of the level's filter (Hess-Nielsen and Wickerhauser 1996).
    pub(crate) fn wavelet_delay(self, level: usize) -> usize {
        let reach = ((self.length() - 1) << (level - 1)) as f64;
        round_half_down(reach - self.centre_of_energy())
    }

    /// The same for a level's scaling coefficients.
    pub(crate) fn scaling_delay(self, level: usize) -> usize {
        round_half_down(((1usize << level) - 1) as f64 * self.centre_of_energy())
    }

    fn centre_of_energy(self) -> f64 {
        if self == Self::Haar {
            return 0.5;
        }
        self.scaling().iter().enumerate().map(|(l, g)| l as f64 * g * g).sum()
    }
}

/// Haar's delays all end in a half. Rounding them down dates a step at its first new value.
fn round_half_down(x: f64) -> usize {
    (x - 0.5).ceil() as usize
}

impl fmt::Display for Filter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").replace("La", "LA"))
    }
}
