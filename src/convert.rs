//! Conversions from and to other crates' types, each behind the feature of that crate's name.
//!
//! | feature | converts |
//! | --- | --- |
//! | `ndarray` | a two-dimensional array, one row a period, to and from [`Variables`](crate::Variables), by `From`; so any model takes one directly |
//! | `chrono` | `NaiveDate` to and from [`Date`](crate::Date) |
//! | `jiff1` | the `civil::Date` of jiff 1 to and from [`Date`](crate::Date), which is that of jiff 0.2 |

#[cfg(feature = "chrono")]
mod with_chrono {
    use chrono::{Datelike, NaiveDate};

    use crate::{Date, Error, Result};

    /// The same day as a [`Date`].
    ///
    /// # Errors
    /// If the year is not from −9999 to 9999.
    ///
    /// ```
    /// use lagwise::convert::{date_from_chrono, date_to_chrono};
    ///
    /// let day = chrono::NaiveDate::from_ymd_opt(2024, 2, 29).unwrap();
    /// assert_eq!(date_from_chrono(day)?.to_string(), "2024-02-29");
    /// assert_eq!(date_to_chrono(date_from_chrono(day)?), day);
    /// assert!(date_from_chrono(chrono::NaiveDate::MAX).is_err());
    /// # Ok::<(), lagwise::Error>(())
    /// ```
    pub fn date_from_chrono(date: NaiveDate) -> Result<Date> {
        let year = i16::try_from(date.year()).ok();
        year.and_then(|year| Date::new(year, date.month() as i8, date.day() as i8).ok())
            .ok_or_else(|| Error::invalid("the year", date.year(), "from -9999 to 9999"))
    }

    /// The same day as chrono's `NaiveDate`.
    pub fn date_to_chrono(date: Date) -> NaiveDate {
        NaiveDate::from_ymd_opt(date.year().into(), date.month() as u32, date.day() as u32)
            .expect("chrono has the same calendar, over more years")
    }
}
#[cfg(feature = "chrono")]
pub use with_chrono::{date_from_chrono, date_to_chrono};

#[cfg(feature = "jiff1")]
mod with_jiff1 {
    use crate::Date;

    /// The same day as a [`Date`].
    ///
    /// ```
    /// use lagwise::{Date, convert::{date_from_jiff1, date_to_jiff1}};
    ///
    /// for day in [Date::MIN, Date::constant(2024, 2, 29), Date::MAX] {
    ///     assert_eq!(date_to_jiff1(day).to_string(), day.to_string());
    ///     assert_eq!(date_from_jiff1(date_to_jiff1(day)), day);
    /// }
    /// ```
    pub fn date_from_jiff1(date: jiff1::civil::Date) -> Date {
        Date::constant(date.year(), date.month(), date.day())
    }

    /// The same day as the `civil::Date` of jiff 1.
    pub fn date_to_jiff1(date: Date) -> jiff1::civil::Date {
        jiff1::civil::Date::constant(date.year(), date.month(), date.day())
    }
}
#[cfg(feature = "jiff1")]
pub use with_jiff1::{date_from_jiff1, date_to_jiff1};

#[cfg(feature = "ndarray")]
mod with_ndarray {
    use nalgebra::DMatrix;
    use ndarray::{Array2, ArrayBase, Data, Ix2};

    use crate::Variables;

    /// One row a period, whatever the array's order in memory.
    ///
    /// ```
    /// use lagwise::Variables;
    /// use ndarray::{Array2, array};
    ///
    /// let rows = array![[1.0, 3.0], [2.0, 5.0], [4.0, 6.0]];
    /// assert_eq!(Variables::from(&rows).column(1)?, [3.0, 5.0, 6.0]);
    /// assert_eq!(Array2::from(&Variables::from(rows.t())), rows.t());
    /// # Ok::<(), lagwise::Error>(())
    /// ```
    impl<S: Data<Elem = f64>> From<&ArrayBase<S, Ix2>> for Variables {
        fn from(array: &ArrayBase<S, Ix2>) -> Self {
            DMatrix::from_fn(array.nrows(), array.ncols(), |i, j| array[(i, j)]).into()
        }
    }

    impl<S: Data<Elem = f64>> From<ArrayBase<S, Ix2>> for Variables {
        fn from(array: ArrayBase<S, Ix2>) -> Self {
            Self::from(&array)
        }
    }

    impl From<&Variables> for Array2<f64> {
        fn from(data: &Variables) -> Self {
            Self::from_shape_fn(data.matrix().shape(), |at| data.matrix()[at])
        }
    }
}
