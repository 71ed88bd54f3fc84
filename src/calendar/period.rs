use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

use crate::{Date, Error, Result};

const YEARS: std::ops::RangeInclusive<i64> = 1..=9999;

/// How a year is divided.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Frequency {
    /// Calendar months.
    Monthly,
    /// Quarters that begin in January, April, July and October.
    Quarterly,
}

impl Frequency {
    /// 12 or 4, which is the period of the seasons.
    pub fn periods_per_year(self) -> usize {
        12 / self.months() as usize
    }

    fn months(self) -> i8 {
        match self {
            Self::Monthly => 1,
            Self::Quarterly => 3,
        }
    }
}

impl fmt::Display for Frequency {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Monthly => "monthly",
            Self::Quarterly => "quarterly",
        })
    }
}

/// A month or a quarter of the Gregorian calendar, in the years 1 to 9999.
///
/// It prints, parses and serializes as `1949-01` or `1949Q1`. A month and a quarter have no order.
///
/// ```
/// use lagwise::calendar::Period;
///
/// let february = Period::month(1999, 11)?.offset(3)?;
/// assert_eq!((february.to_string(), february.days()), ("2000-02".into(), 29));
/// assert_eq!("2100Q1".parse::<Period>()?.days(), 90);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Period {
    first_day: Date,
    frequency: Frequency,
}

impl Period {
    /// A month, numbered from 1.
    ///
    /// # Errors
    /// If the year or the month is out of range.
    pub fn month(year: i32, month: u32) -> Result<Self> {
        Self::new(year.into(), month, Frequency::Monthly)
    }

    /// A quarter, numbered from 1.
    ///
    /// # Errors
    /// If the year or the quarter is out of range.
    pub fn quarter(year: i32, quarter: u32) -> Result<Self> {
        Self::new(year.into(), quarter, Frequency::Quarterly)
    }

    /// The month or quarter in which `date` falls.
    ///
    /// # Errors
    /// If the date is before the year 1.
    pub fn containing(date: Date, frequency: Frequency) -> Result<Self> {
        let number = (date.month() - 1) / frequency.months() + 1;
        Self::new(date.year().into(), number as u32, frequency)
    }

    fn new(year: i64, number: u32, frequency: Frequency) -> Result<Self> {
        if !YEARS.contains(&year) {
            return Err(Error::invalid("the year", year, "from 1 to 9999"));
        }
        let last = frequency.periods_per_year();
        if !(1..=last).contains(&(number as usize)) {
            let name = if frequency == Frequency::Monthly { "the month" } else { "the quarter" };
            return Err(Error::invalid(name, number, format_args!("from 1 to {last}")));
        }
        let month = (number as i8 - 1) * frequency.months() + 1;
        Ok(Self { first_day: Date::constant(year as i16, month, 1), frequency })
    }

    /// The year.
    pub fn year(self) -> i32 {
        self.first_day.year().into()
    }

    /// The place in the year: 1 to 12, or 1 to 4.
    pub fn number(self) -> u32 {
        ((self.first_day.month() - 1) / self.frequency.months() + 1) as u32
    }

    /// Whether this is a month or a quarter.
    pub fn frequency(self) -> Frequency {
        self.frequency
    }

    /// The first day.
    pub fn first_day(self) -> Date {
        self.first_day
    }

    /// The number of days.
    pub fn days(self) -> u32 {
        let (year, first) = (self.first_day.year(), self.first_day.month());
        let length = |month| Date::constant(year, month, 1).days_in_month() as u32;
        (first..first + self.frequency.months()).map(length).sum()
    }

    /// The period that is `periods` later, or earlier if that is negative.
    ///
    /// # Errors
    /// If it lies outside the years 1 to 9999.
    pub fn offset(self, periods: i64) -> Result<Self> {
        let per_year = self.frequency.periods_per_year() as i64;
        let index = self.index_of(self.first_day).saturating_add(periods);
        Self::new(index.div_euclid(per_year), index.rem_euclid(per_year) as u32 + 1, self.frequency)
    }

    /// This period and the `count − 1` that follow it.
    pub(super) fn span(self, count: usize) -> Result<Vec<Self>> {
        let count = i64::try_from(count).unwrap_or(i64::MAX);
        if count > 0 && self.offset(count - 1).is_err() {
            let name = format!("the number of periods from {self}");
            return Err(Error::invalid(&name, count, "small enough to end by the year 9999"));
        }
        (0..count).map(|t| self.offset(t)).collect()
    }

    /// How many periods after this one `date` falls.
    pub(super) fn periods_until(self, date: Date) -> i64 {
        self.index_of(date) - self.index_of(self.first_day)
    }

    /// Periods of this frequency since the start of the year 0.
    fn index_of(self, date: Date) -> i64 {
        let months = 12 * i64::from(date.year()) + i64::from(date.month() - 1);
        months.div_euclid(self.frequency.months().into())
    }

    /// The number of days, with every February taken as 28.25.
    pub(super) fn usual_days(self) -> f64 {
        let first = self.first_day.month();
        let has_february = (first..first + self.frequency.months()).contains(&2);
        let leap_day = f64::from(u8::from(self.first_day.in_leap_year()));
        f64::from(self.days()) + if has_february { 0.25 - leap_day } else { 0.0 }
    }

    /// The weekday of the first day, from 0 for Monday.
    pub(super) fn first_weekday(self) -> usize {
        self.first_day.weekday().to_monday_zero_offset() as usize
    }

    /// The number of Mondays, Tuesdays … Sundays.
    pub(super) fn weekday_counts(self) -> [f64; 7] {
        let (days, first) = (self.days() as usize, self.first_weekday());
        std::array::from_fn(|day| (days - (day + 7 - first) % 7).div_ceil(7) as f64)
    }
}

impl PartialOrd for Period {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        (self.frequency == other.frequency).then(|| self.first_day.cmp(&other.first_day))
    }
}

impl fmt::Display for Period {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&match self.frequency {
            Frequency::Monthly => format!("{:04}-{:02}", self.year(), self.number()),
            Frequency::Quarterly => format!("{:04}Q{}", self.year(), self.number()),
        })
    }
}

impl FromStr for Period {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        // Four digits are asked of the year, so that "49-01" is not read as the first century.
        let parts = |mark| {
            let (year, number) = text.split_once(mark).filter(|(year, _)| year.len() == 4)?;
            Some((year.parse().ok()?, number.parse().ok()?))
        };
        match (parts('-'), parts('Q')) {
            (Some((year, month)), _) => Self::month(year, month),
            (_, Some((year, quarter))) => Self::quarter(year, quarter),
            _ => Err(Error::invalid("the period", format!("{text:?}"), "like 1949-01 or 1949Q1")),
        }
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for Period {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for Period {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}
