use std::fmt;
use std::ops::Range;

use crate::Result;
use crate::numeric::{check, dual::Real, polynomial};

/// The most differences of each kind.
const MAX_DIFFERENCES: usize = 10;

/// The orders (p, d, q)(P, D, Q)ₛ of a seasonal ARIMA model.
///
/// It converts to an [`Arima`](super::Arima), so a model chosen on one sample can be fitted to another.
///
/// ```
/// use lagwise::arima::ArimaProcess;
///
/// let order = ArimaProcess::new(&[], 1, &[-0.4])?.with_seasonal(&[], 1, &[-0.6], 12)?.order();
/// assert_eq!(order.to_string(), "ARIMA(0,1,1)(0,1,1)[12]");
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
pub struct ArimaOrder {
    pub(super) ar: usize,
    pub(super) differences: usize,
    pub(super) ma: usize,
    pub(super) seasonal_ar: usize,
    pub(super) seasonal_differences: usize,
    pub(super) seasonal_ma: usize,
    pub(super) period: usize,
}

/// One of the four polynomials φ, θ, Φ and Θ.
#[derive(Debug, Clone)]
pub(super) struct Factor {
    /// Its place in the vector of all ARMA coefficients.
    pub(super) range: Range<usize>,
    /// It is a polynomial in this power of B.
    pub(super) step: usize,
    /// The sign of its coefficients in the polynomial: −1 for AR and 1 for MA.
    pub(super) sign: f64,
    /// The stem of its coefficients' names.
    pub(super) stem: &'static str,
    pub(super) label: &'static str,
}

impl Factor {
    pub(super) fn is_ar(&self) -> bool {
        self.sign < 0.0
    }

    /// The polynomial in its own variable, given all ARMA coefficients.
    pub(super) fn polynomial(&self, coefficients: &[f64]) -> Vec<f64> {
        super::lag::monic(&coefficients[self.range.clone()], self.sign)
    }

    /// Stores a polynomial of this factor's degree among all ARMA coefficients.
    pub(super) fn store(&self, polynomial: &[f64], coefficients: &mut [f64]) {
        let slots = coefficients[self.range.clone()].iter_mut();
        slots.zip(&polynomial[1..]).for_each(|(slot, c)| *slot = self.sign * c);
    }
}

impl ArimaOrder {
    pub(super) fn new(ar: usize, differences: usize, ma: usize) -> Self {
        let (seasonal_ar, seasonal_differences, seasonal_ma) = (0, 0, 0);
        Self { ar, differences, ma, seasonal_ar, seasonal_differences, seasonal_ma, period: 1 }
    }

    pub(super) fn seasonal(self, ar: usize, differences: usize, ma: usize, period: usize) -> Self {
        Self { seasonal_ar: ar, seasonal_differences: differences, seasonal_ma: ma, period, ..self }
    }

    /// The autoregressive order p.
    pub fn ar(&self) -> usize {
        self.ar
    }

    /// The number of differences d.
    pub fn differences(&self) -> usize {
        self.differences
    }

    /// The moving-average order q.
    pub fn ma(&self) -> usize {
        self.ma
    }

    /// The seasonal autoregressive order P.
    pub fn seasonal_ar(&self) -> usize {
        self.seasonal_ar
    }

    /// The number of seasonal differences D.
    pub fn seasonal_differences(&self) -> usize {
        self.seasonal_differences
    }

    /// The seasonal moving-average order Q.
    pub fn seasonal_ma(&self) -> usize {
        self.seasonal_ma
    }

    /// The seasonal period s, which is 1 where none was given.
    pub fn period(&self) -> usize {
        self.period
    }

    fn is_seasonal(&self) -> bool {
        (self.seasonal_ar, self.seasonal_differences, self.seasonal_ma) != (0, 0, 0)
    }

    /// Every other method here assumes that this has passed.
    pub(super) fn check(&self) -> Result<()> {
        check::count(
            "the period",
            self.period,
            1 + usize::from(self.is_seasonal()),
            check::MAX_LAGS,
        )?;
        check::at_most("the number of differences", self.differences, MAX_DIFFERENCES)?;
        let name = "the number of seasonal differences";
        check::at_most(name, self.seasonal_differences, MAX_DIFFERENCES)?;
        for (name, plain, seasonal) in [
            ("the longest AR lag", self.ar, self.seasonal_ar),
            ("the longest MA lag", self.ma, self.seasonal_ma),
        ] {
            let degree = seasonal.saturating_mul(self.period).saturating_add(plain);
            check::at_most(name, degree, check::MAX_LAGS)?;
        }
        Ok(())
    }

    /// The observations lost to differencing, d + sD.
    pub(super) fn lost(&self) -> usize {
        self.differences + self.period * self.seasonal_differences
    }

    pub(super) fn ar_degree(&self) -> usize {
        self.ar + self.period * self.seasonal_ar
    }

    pub(super) fn ma_degree(&self) -> usize {
        self.ma + self.period * self.seasonal_ma
    }

    /// The number of ARMA coefficients.
    pub(super) fn size(&self) -> usize {
        self.ar + self.ma + self.seasonal_ar + self.seasonal_ma
    }

    /// φ, θ, Φ and Θ, which is also the order of their coefficients.
    pub(super) fn factors(&self) -> [Factor; 4] {
        let mut end = 0;
        [
            (self.ar, 1, -1.0, "ar", "AR"),
            (self.ma, 1, 1.0, "ma", "MA"),
            (self.seasonal_ar, self.period, -1.0, "sar", "seasonal AR"),
            (self.seasonal_ma, self.period, 1.0, "sma", "seasonal MA"),
        ]
        .map(|(len, step, sign, stem, label)| {
            end += len;
            Factor { range: end - len..end, step, sign, stem, label }
        })
    }

    /// The names of the ARMA coefficients.
    pub(super) fn names(&self) -> Vec<String> {
        let names = |f: Factor| (1..=f.range.len()).map(move |lag| format!("{}{lag}", f.stem));
        self.factors().into_iter().flat_map(names).collect()
    }

    /// The AR and the MA coefficients with the seasonal factors multiplied out.
    #[inline(always)]
    pub(super) fn expand<T: Real>(&self, coefficients: &[T]) -> (Vec<T>, Vec<T>) {
        let [ar, ma, seasonal_ar, seasonal_ma] = self.factors();
        let product = |plain: Factor, seasonal: Factor| {
            let plain = &coefficients[plain.range];
            let mut full = plain.to_vec();
            full.resize(plain.len() + self.period * seasonal.range.len(), T::constant(0.0));
            for (i, &outer) in coefficients[seasonal.range].iter().enumerate() {
                let lag = self.period * (i + 1);
                full[lag - 1] = full[lag - 1] + outer;
                for (sum, &inner) in full[lag..].iter_mut().zip(plain) {
                    *sum = *sum + outer * inner * seasonal.sign;
                }
            }
            full
        };
        (product(ar, seasonal_ar), product(ma, seasonal_ma))
    }

    fn difference_lags(&self) -> impl Iterator<Item = usize> {
        let seasonal = std::iter::repeat_n(self.period, self.seasonal_differences);
        seasonal.chain(std::iter::repeat_n(1, self.differences))
    }

    /// The polynomial (1 − B)ᵈ(1 − Bˢ)ᴰ.
    pub(super) fn differencing(&self) -> Vec<f64> {
        self.difference_lags().fold(vec![1.0], |product, lag| {
            polynomial::multiply(&super::lag::spread(&[1.0, -1.0], lag), &product)
        })
    }

    /// The differenced series, which is shorter by [`Self::lost`].
    pub(super) fn difference(&self, values: Vec<f64>) -> Vec<f64> {
        self.difference_lags().fold(values, |values, lag| {
            values[lag.min(values.len())..]
                .iter()
                .zip(&values)
                .map(|(now, then)| now - then)
                .collect()
        })
    }
}

impl fmt::Display for ArimaOrder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { ar, differences, ma, seasonal_ar, seasonal_differences, seasonal_ma, period } =
            self;
        let mut text = format!("ARIMA({ar},{differences},{ma})");
        if self.is_seasonal() {
            text += &format!("({seasonal_ar},{seasonal_differences},{seasonal_ma})[{period}]");
        }
        f.pad(&text)
    }
}
