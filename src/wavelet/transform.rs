//! The specifications of the two transforms.

use std::fmt;
use std::ops::Range;

use super::{Decomposition, Filter};
use crate::numeric::check;
use crate::stored::Version;
use crate::{Error, Result};

/// The most levels, which is as many as the longest series allows.
pub(crate) const MAX_LEVELS: usize = 26;

/// What a filter sees beyond the ends of the series.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Boundary {
    /// The series repeats, so its start follows its end.
    #[default]
    Periodic,
    /// The series is followed by itself in reverse, and those 2n values repeat. This suits a
    /// series that ends far from where it began. It doubles the number of coefficients.
    Reflected,
}

/// One of the two transforms.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Transform {
    /// The discrete wavelet transform: see [`Dwt`].
    Dwt,
    /// The maximal overlap transform: see [`Modwt`].
    Modwt,
}

impl Transform {
    /// The periods from one coefficient of a level to the next. It is also the factor by which
    /// their squares exceed the level's share of the variance.
    pub(crate) fn spacing(self, level: usize) -> usize {
        match self {
            Self::Dwt => 1 << level,
            Self::Modwt => 1,
        }
    }

    /// The coefficients for each observation, over all levels.
    pub(super) fn redundancy(self, levels: usize) -> usize {
        match self {
            Self::Dwt => 1,
            Self::Modwt => levels + 1,
        }
    }

    /// The coefficients of a level whose filter lies wholly within `nobs` observations.
    pub(crate) fn interior(self, filter: Filter, level: usize, nobs: usize) -> Range<usize> {
        let spacing = self.spacing(level);
        let end = nobs / spacing;
        end.min((filter.width(level) - 1) / spacing)..end
    }
}

impl fmt::Display for Transform {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Dwt => "DWT",
            Self::Modwt => "MODWT",
        })
    }
}

impl fmt::Display for Boundary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Periodic => "periodic",
            Self::Reflected => "reflected",
        })
    }
}

/// Declares the specification of a transform. The two have the same options.
macro_rules! specification {
    ($(#[$documentation:meta])* $name:ident, errors: $errors:literal) => {
        $(#[$documentation])*
        #[derive(Debug, Clone, PartialEq)]
        #[cfg_attr(
            feature = "serde",
            derive(serde::Serialize, serde::Deserialize),
            serde(deny_unknown_fields)
        )]
        #[must_use]
        pub struct $name {
            version: Version,
            filter: Filter,
            levels: Option<usize>,
            boundary: Boundary,
        }

        impl Default for $name {
            fn default() -> Self {
                let boundary = Boundary::Periodic;
                Self { version: Version, filter: Filter::La8, levels: None, boundary }
            }
        }

        impl $name {
            /// The transform with its defaults.
            pub fn new() -> Self {
                Self::default()
            }

            /// Sets the filter.
            pub fn filter(mut self, filter: Filter) -> Self {
                self.filter = filter;
                self
            }

            /// Sets the number of levels J, from 1 to log₂ n.
            pub fn levels(mut self, levels: usize) -> Self {
                self.levels = Some(levels);
                self
            }

            /// Sets what the filter sees beyond the ends of the series.
            pub fn boundary(mut self, boundary: Boundary) -> Self {
                self.boundary = boundary;
                self
            }

            /// Transforms the series as it is, without removing its mean.
            ///
            /// # Errors
            #[doc = $errors]
            pub fn transform(&self, y: &[f64]) -> Result<Decomposition> {
                decompose(Transform::$name, self.filter, self.levels, self.boundary, y)
            }
        }
    };
}

specification! {
    /// The discrete wavelet transform, by the pyramid algorithm (Mallat 1989).
    ///
    /// From V₀ = y, with N the length of Vⱼ₋₁ and t = 0 … N/2 − 1,
    ///
    /// ```text
    /// Wⱼ[t] = Σₗ hₗ Vⱼ₋₁[(2t + 1 − l) mod N]        Vⱼ[t] = Σₗ gₗ Vⱼ₋₁[(2t + 1 − l) mod N]
    /// ```
    ///
    /// The transform is orthonormal: n observations give n coefficients with the same sum of
    /// squares. The length must be a multiple of 2ᴶ, and need not be a power of two. The
    /// coefficients depend on where the sample starts; those of the [`Modwt`] do not.
    ///
    /// | option | default |
    /// | --- | --- |
    /// | [`filter`](Self::filter) | [`Filter::La8`] |
    /// | [`levels`](Self::levels) | the most that the length allows and whose filter fits in the series |
    /// | [`boundary`](Self::boundary) | periodic |
    ///
    /// It takes O(nL) time for a filter of length L, and O(n) memory, for up to 10⁸ coefficients.
    ///
    /// ```
    /// use lagwise::wavelet::{Dwt, Filter};
    ///
    /// let parts = Dwt::new().filter(Filter::Haar).levels(2).transform(&[1.0, 3.0, 5.0, 11.0])?;
    /// assert!((parts.wavelet(2)?[0] - 6.0).abs() < 1e-14); // ((5 + 11) − (1 + 3)) / 2
    /// assert!((parts.inverse()?[3] - 11.0).abs() < 1e-14);
    /// # Ok::<(), lagwise::Error>(())
    /// ```
    Dwt,
    errors: "If it is not finite, or its length (twice that, if reflected) is not a multiple of 2ᴶ."
}

specification! {
    /// The maximal overlap discrete wavelet transform (Percival and Walden 2000).
    ///
    /// From V₀ = y, with t = 0 … n − 1,
    ///
    /// ```text
    /// Wⱼ[t] = Σₗ hₗ Vⱼ₋₁[(t − 2ʲ⁻¹l) mod n] / √2        Vⱼ[t] = Σₗ gₗ Vⱼ₋₁[(t − 2ʲ⁻¹l) mod n] / √2
    /// ```
    ///
    /// Every level has a coefficient for every period, the series may have any length, and a shift
    /// of the series shifts the coefficients. Together they keep the series' sum of squares.
    ///
    /// | option | default |
    /// | --- | --- |
    /// | [`filter`](Self::filter) | [`Filter::La8`] |
    /// | [`levels`](Self::levels) | the most whose filter fits in the series |
    /// | [`boundary`](Self::boundary) | periodic |
    ///
    /// It takes O(nLJ) time for a filter of length L, and O(nJ) memory, for up to 10⁸ coefficients.
    ///
    /// ```
    /// use lagwise::wavelet::{Filter, Modwt};
    ///
    /// let parts = Modwt::new().filter(Filter::Haar).levels(1).transform(&[1.0, 3.0, 9.0])?;
    /// assert!((parts.wavelet(1)?[2] - 3.0).abs() < 1e-14); // (9 − 3) / 2
    /// assert!((parts.scaling()[2] - 6.0).abs() < 1e-14); // (9 + 3) / 2
    /// # Ok::<(), lagwise::Error>(())
    /// ```
    Modwt,
    errors: "If it is not finite or is shorter than 2ᴶ, or the coefficients would number over 10⁸."
}

fn decompose(
    transform: Transform,
    filter: Filter,
    levels: Option<usize>,
    boundary: Boundary,
    y: &[f64],
) -> Result<Decomposition> {
    let n = y.len();
    let period = if boundary == Boundary::Reflected { 2 * n } else { n };
    let fits = |&level: &usize| filter.width(level) <= n && period % transform.spacing(level) == 0;
    let levels = levels.unwrap_or_else(|| (1..=MAX_LEVELS).take_while(fits).count().max(1));
    check::count("the number of levels", levels, 1, MAX_LEVELS)?;
    check::series(y, 1 << levels)?;
    if transform == Transform::Dwt {
        check_divisible(n, (1 << levels) / (period / n), levels)?;
    }
    check_size(transform, levels, period)?;
    match boundary {
        Boundary::Periodic => Ok(Decomposition::new(transform, filter, levels, y)),
        Boundary::Reflected => {
            let mirrored: Vec<f64> = y.iter().chain(y.iter().rev()).copied().collect();
            Ok(Decomposition::new(transform, filter, levels, &mirrored).of_first(n, boundary))
        }
    }
}

/// Checks that the coefficients of a circular series of this length are not too many to hold.
pub(super) fn check_size(transform: Transform, levels: usize, period: usize) -> Result<()> {
    check::elements("the number of wavelet coefficients", &[transform.redundancy(levels), period])
}

/// Checks that a DWT with this many levels can use every one of `n` observations.
fn check_divisible(n: usize, multiple: usize, levels: usize) -> Result<()> {
    if n.is_multiple_of(multiple) {
        return Ok(());
    }
    let expected = format!(
        "a multiple of {multiple}, such as {}, for a DWT to level {levels}; the MODWT takes any length",
        n - n % multiple
    );
    Err(Error::invalid("the number of observations", n, expected))
}
