use std::fmt;

use jiff::Span;
use jiff::civil::Weekday;

use crate::Date;

/// How far apart the dates of a [`Timeline`](crate::Timeline) are.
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
    /// Every hour.
    Hourly,
    /// Any other even step that is shorter than a day: see [`Timeline::step`](crate::Timeline::step).
    Intraday,
}

impl Spacing {
    /// The usual seasonal period: 12 for months, 4 for quarters, 2 for half-years, 7 for days,
    /// 24 for hours. [`Timeline::seasonal_period`](crate::Timeline::seasonal_period) also knows that
    /// of other steps within a day.
    pub fn seasonal_period(self) -> Option<usize> {
        match self {
            Self::Hourly => Some(24),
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
            Self::Irregular | Self::Hourly | Self::Intraday => return None,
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
            Self::Hourly => "hourly",
            Self::Intraday => "intraday",
        })
    }
}
