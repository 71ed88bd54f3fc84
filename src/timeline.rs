use std::fmt;

use jiff::Span;
use jiff::civil::Weekday;

use crate::calendar::{Frequency, Period};
use crate::numeric::check;
use crate::{Date, Error, Result};

/// How far apart the dates of a [`Timeline`] are.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Spacing {
    /// Every day.
    Daily,
    /// The days on which a market is open. Weekends and holidays are not gaps.
    TradingDays,
    /// Every week.
    Weekly,
    /// Every month.
    Monthly,
    /// Every quarter.
    Quarterly,
    /// Every half-year.
    HalfYearly,
    /// Every year.
    Annual,
    /// None of these.
    Irregular,
}

impl Spacing {
    /// The usual seasonal period: 12 for months, 4 for quarters, 2 for half-years, 7 for days.
    pub fn seasonal_period(self) -> Option<usize> {
        match self {
            Self::Daily => Some(7),
            Self::Monthly => Some(12),
            Self::Quarterly => Some(4),
            Self::HalfYearly => Some(2),
            _ => None,
        }
    }

    /// The number of the period that holds `date`, where periods follow one another evenly.
    pub(crate) fn ordinal(self, date: Date) -> Option<i64> {
        // Counted from a Monday, so that weeks run from Monday to Sunday.
        let days = date.duration_since(Date::constant(2001, 1, 1)).as_hours() / 24;
        match self {
            Self::Daily => Some(days),
            Self::Weekly => Some(days.div_euclid(7)),
            _ => Some(
                (12 * i64::from(date.year()) + i64::from(date.month()) - 1)
                    .div_euclid(self.months()?),
            ),
        }
    }

    fn months(self) -> Option<i64> {
        match self {
            Self::Monthly => Some(1),
            Self::Quarterly => Some(3),
            Self::HalfYearly => Some(6),
            Self::Annual => Some(12),
            _ => None,
        }
    }

    /// The date `steps` periods on. Trading days are taken to be Monday to Friday.
    pub(crate) fn advance(self, date: Date, steps: i64) -> Option<Date> {
        let span = match self {
            Self::Irregular => return None,
            Self::Daily => Span::new().try_days(steps),
            Self::Weekly => Span::new().try_weeks(steps),
            Self::TradingDays => {
                let weekday = i64::from(date.weekday().to_monday_zero_offset());
                let ahead = steps.checked_add(weekday.min(4))?;
                Span::new().try_days((ahead / 5).checked_mul(7)?.checked_add(ahead % 5 - weekday)?)
            }
            _ => Span::new().try_months(steps.checked_mul(self.months()?)?),
        };
        date.checked_add(span.ok()?).ok()
    }

    /// The spacing of sorted dates, which may have gaps: the longest period such that no two dates
    /// share one and most neighbours are in neighbouring ones.
    pub(crate) fn of(dates: &[Date]) -> Self {
        let fits = |spacing: &Self| {
            let step = |pair: &[Date]| Some(spacing.ordinal(pair[1])? - spacing.ordinal(pair[0])?);
            let steps: Vec<i64> = dates.windows(2).filter_map(step).collect();
            !steps.contains(&0) && 2 * steps.iter().filter(|&&step| step == 1).count() > steps.len()
        };
        let even = [
            Self::Annual,
            Self::HalfYearly,
            Self::Quarterly,
            Self::Monthly,
            Self::Weekly,
            Self::Daily,
        ];
        // Of two that fit, as in a few dates astride New Year, the shorter one is the true one.
        match even.into_iter().rev().find(fits) {
            Some(Self::Daily) if has_closed_days(dates) => Self::TradingDays,
            found => found.unwrap_or(Self::Irregular),
        }
    }
}

/// Whether some day of the week is absent from most of the weeks that daily dates span.
fn has_closed_days(dates: &[Date]) -> bool {
    let span = dates[dates.len() - 1].duration_since(dates[0]).as_hours() as usize / 24 + 1;
    let count = |day: Weekday| dates.iter().filter(|date| date.weekday() == day).count();
    span > dates.len() && Weekday::Monday.cycle_forward().take(7).any(|day| 14 * count(day) < span)
}

impl fmt::Display for Spacing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Daily => "daily",
            Self::TradingDays => "trading days",
            Self::Weekly => "weekly",
            Self::Monthly => "monthly",
            Self::Quarterly => "quarterly",
            Self::HalfYearly => "half-yearly",
            Self::Annual => "annual",
            Self::Irregular => "irregular",
        })
    }
}

/// The dates of a series' observations, which label tables and pictures. No estimate depends on it.
///
/// ```
/// use lagwise::{Spacing, Timeline, calendar::Period};
///
/// let timeline = Timeline::starting(Period::quarter(1999, 3)?, 4)?;
/// assert_eq!(timeline.spacing(), Spacing::Quarterly);
/// assert_eq!(timeline.label(4), "2000Q3"); // the first forecast
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Timeline {
    /// Never empty.
    dates: Vec<Date>,
    spacing: Spacing,
}

impl Timeline {
    /// Takes one date for each observation, and infers their spacing.
    ///
    /// # Errors
    /// If there is no date, or one is earlier than the one before it.
    pub fn new(dates: impl Into<Vec<Date>>) -> Result<Self> {
        let dates = dates.into();
        check::min_len("the timeline", dates.len(), 1)?;
        if let Some(i) = (1..dates.len()).find(|&i| dates[i] < dates[i - 1]) {
            let expected = format!("no earlier than {}", dates[i - 1]);
            return Err(Error::invalid(&format!("the date at index {i}"), dates[i], expected));
        }
        Ok(Self { spacing: Spacing::of(&dates), dates })
    }

    /// `nobs` months or quarters from `start`.
    ///
    /// # Errors
    /// If `nobs` is 0, or the periods run past the year 9999.
    pub fn starting(start: Period, nobs: usize) -> Result<Self> {
        check::count("the number of periods", nobs, 1, 12 * 9999)?;
        let dates =
            (0..nobs as i64).map(|t| Ok(start.offset(t)?.first_day())).collect::<Result<_>>()?;
        let spacing = match start.frequency() {
            Frequency::Monthly => Spacing::Monthly,
            Frequency::Quarterly => Spacing::Quarterly,
        };
        Ok(Self { dates, spacing })
    }

    /// The date of each observation.
    pub fn dates(&self) -> &[Date] {
        &self.dates
    }

    /// How far apart the dates are.
    pub fn spacing(&self) -> Spacing {
        self.spacing
    }

    /// The first month or quarter, if the timeline is monthly or quarterly.
    pub fn start(&self) -> Option<Period> {
        self.period(self.dates[0])
    }

    /// The same timeline for the observations in `range`.
    ///
    /// # Errors
    /// If the range is empty or runs past the end.
    pub fn slice(&self, range: std::ops::Range<usize>) -> Result<Self> {
        match self.dates.get(range.clone()) {
            Some(dates) if !dates.is_empty() => {
                Ok(Self { dates: dates.to_vec(), spacing: self.spacing })
            }
            _ => {
                let expected = format!("a part of 0..{}", self.dates.len());
                Err(Error::invalid("the range", format_args!("{range:?}"), expected))
            }
        }
    }

    /// The date at `index`. Past the end it continues the spacing, unless that is irregular.
    pub fn date(&self, index: usize) -> Option<Date> {
        let last = self.dates.len() - 1;
        match self.dates.get(index) {
            Some(&date) => Some(date),
            None => self.spacing.advance(self.dates[last], i64::try_from(index - last).ok()?),
        }
    }

    /// The date at `index` as it is usually written: `1949`, `1949Q1`, `1949-01` or `1949-01-31`.
    /// Where there is no date, it is the number of steps past the end, as in `+3`.
    pub fn label(&self, index: usize) -> String {
        let Some(date) = self.date(index) else {
            return format!("+{}", index - (self.dates.len() - 1));
        };
        match self.spacing {
            Spacing::Annual => date.year().to_string(),
            Spacing::HalfYearly => format!("{}H{}", date.year(), (date.month() + 5) / 6),
            _ => self.period(date).map_or_else(|| date.to_string(), |period| period.to_string()),
        }
    }

    fn period(&self, date: Date) -> Option<Period> {
        match self.spacing {
            Spacing::Monthly => Period::containing(date, Frequency::Monthly).ok(),
            Spacing::Quarterly => Period::containing(date, Frequency::Quarterly).ok(),
            _ => None,
        }
    }
}

impl fmt::Display for Timeline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, {} to {}", self.spacing, self.label(0), self.label(self.dates.len() - 1))
    }
}
