use std::f64::consts::TAU;

use nalgebra::DMatrix;

use super::days::NAMES;
use super::{Days, Holiday, Period};
use crate::numeric::check;
use crate::{Result, Variables, Warning};

/// The most columns that a list of effects, or a model's regressors in all, may have.
pub(super) const MAX_REGRESSORS: usize = 1_000;

/// One or more calendar regressors.
///
/// Nᵢ is the number of times that weekday i occurs in a period, N is the period's length, and N*
/// is that length with every February taken as 28.25 days. The equation numbers are those of
/// Takaoka (2002).
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Effect {
    /// The seven Nᵢ, named `Mon count` to `Sun count`.
    Counts,
    /// The six Nᵢ − N(Sunday) of Young (1965), equation 3.5, named `Mon vs Sun` to `Sat vs Sun`.
    /// A coefficient is the day's level less the mean of the week.
    Contrasts,
    /// The seven Nᵢ − N*/7, equation 5.3, named `Mon` to `Sun`. A coefficient is the day's level.
    /// They span the same space as `Contrasts` and `LeapYear` together.
    CentredCounts,
    /// The sum of the centred counts of these days, named after them, such as `Mon-Fri`.
    Group(Days),
    /// The number of days from Monday to Friday less 5/2 times that of the others, named
    /// `working days`: one coefficient in place of six, for short series.
    WorkingDays,
    /// N less its mean, 30.4375 or 91.3125, equation 2.6, named `length`.
    Length,
    /// N − N*, named `leap year`: 0.75 with a 29 February, −0.25 with another February, else 0.
    LeapYear,
    /// The sums of cos(2πkd/7) and of sin(2πkd/7) over the period's days, for k = 1, 2, 3, named
    /// `cos 1`, `sin 1` to `sin 3`. With `Length` they make up equation 2.7.
    ///
    /// Takaoka counts d from the first day of the sample. Here d is 1 on Mondays, so that the
    /// columns of a forecast period continue those of the sample.
    Trigonometric,
    /// The share of this many days before Easter Sunday that lies in the period, less its long-run
    /// mean, named such as `Easter[8]`. From 1 to 366 days; 1, 8 and 15 are usual.
    Easter(u32),
    /// A holiday of your own, under its name.
    Holiday(Holiday),
}

impl From<Holiday> for Effect {
    fn from(holiday: Holiday) -> Self {
        Self::Holiday(holiday)
    }
}

/// Builds calendar regressors for `periods` months or quarters from `start`, in O(periods·columns).
///
/// A row depends only on its date. So for a forecast, call it again from `start.offset(n)`.
///
/// # Errors
/// If the periods run past the year 9999, two columns have the same name, there are more than
/// 1,000 columns, or a holiday is invalid or not listed for these years.
///
/// ```
/// use lagwise::calendar::{Effect, Period, regressors};
///
/// let x = regressors(&[Effect::Contrasts, Effect::LeapYear], Period::month(2024, 1)?, 3)?;
/// assert_eq!(x.column("Mon vs Sun")?, [1.0, 0.0, -1.0]);
/// assert_eq!(x.column("leap year")?, [0.0, 0.75, 0.0]);
/// # Ok::<(), lagwise::Error>(())
/// ```
pub fn regressors(effects: &[Effect], start: Period, periods: usize) -> Result<Variables> {
    Ok(Design::new(effects, start, periods)?.columns)
}

/// Calendar regressors, and what they say of the days of the week.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Design {
    pub(super) columns: Variables,
    /// For each column, how much more one day of each kind adds to it than the mean day does.
    pub(super) weekly: Vec<[f64; 7]>,
}

impl Design {
    pub(super) fn new(effects: &[Effect], start: Period, count: usize) -> Result<Self> {
        let mut columns = Vec::new();
        for effect in effects {
            columns.extend(effect.columns()?);
            check::at_most("the number of calendar regressors", columns.len(), MAX_REGRESSORS)?;
        }
        let periods = start.span(count)?;
        check::elements("the size of the calendar regressors", &[count, columns.len()])?;
        let counts: Vec<_> = periods.iter().map(|p| (p.weekday_counts(), p.usual_days())).collect();
        let mean_days = 365.25 / start.frequency().periods_per_year() as f64;
        let (mut names, mut values, mut weekly) = (Vec::new(), Vec::new(), Vec::new());
        for column in columns {
            match column {
                Column::Holiday(holiday) => {
                    values.extend(holiday.column(&periods)?);
                    names.push(holiday.name().to_owned());
                    weekly.push([0.0; 7]);
                }
                Column::Days { name, weights, centre } => {
                    let mean = weights.iter().sum::<f64>() / 7.0;
                    values.extend(counts.iter().map(|(counts, usual_days)| {
                        let days = match centre {
                            Centre::None => 0.0,
                            Centre::Season => *usual_days,
                            Centre::Year => mean_days,
                        };
                        weights.iter().zip(counts).map(|(w, n)| w * n).sum::<f64>() - mean * days
                    }));
                    names.push(name);
                    weekly.push(weights.map(|weight| weight - mean));
                }
            }
        }
        let matrix = DMatrix::from_vec(count, names.len(), values);
        Ok(Self { columns: Variables::new(matrix, names)?, weekly })
    }

    /// No columns, for a series without dates.
    pub(super) fn empty(count: usize) -> Self {
        Self { columns: DMatrix::zeros(count, 0).into(), weekly: Vec::new() }
    }
}

/// The effects that the user chose, or else the contrasts and, where the observed periods can tell
/// it from the seasons, the leap year.
pub(super) fn chosen_or_usual(
    chosen: Option<&[Effect]>,
    start: Period,
    y: &[f64],
    warnings: &mut Vec<Warning>,
) -> Result<Vec<Effect>> {
    if let Some(effects) = chosen {
        return Ok(effects.to_vec());
    }
    if leap_year(start, y)?.is_some() {
        return Ok(vec![Effect::Contrasts, Effect::LeapYear]);
    }
    let detail = "the leap-year effect, which needs a February of each length".into();
    warnings.push(Warning::Skipped { detail });
    Ok(vec![Effect::Contrasts])
}

/// The leap-year regressor, if a February of each length is observed.
pub(super) fn leap_year(start: Period, y: &[f64]) -> Result<Option<Variables>> {
    let leap = regressors(&[Effect::LeapYear], start, y.len())?;
    let seen = |value| leap.series(0).iter().zip(y).any(|(&x, y)| x == value && !y.is_nan());
    Ok((seen(0.75) && seen(-0.25)).then_some(leap))
}

/// The weights cos(2πkd/7) and sin(2πkd/7) of the days from Monday, with d = 1 on day `first`.
pub(super) fn harmonic(k: usize, first: usize) -> [[f64; 7]; 2] {
    let angle = |day: usize| TAU * (k * (day + 8 - first) % 7) as f64 / 7.0;
    [f64::cos, f64::sin].map(|wave| std::array::from_fn(|day| wave(angle(day))))
}

/// How many mean days are subtracted from a weighted count.
#[derive(Clone, Copy)]
enum Centre {
    None,
    /// The usual length of this month or quarter.
    Season,
    /// The mean length of all.
    Year,
}

enum Column {
    Days { name: String, weights: [f64; 7], centre: Centre },
    Holiday(Holiday),
}

impl Effect {
    fn columns(&self) -> Result<Vec<Column>> {
        let days =
            |name: &str, weights, centre| Column::Days { name: name.into(), weights, centre };
        let group = |group: Days| days(&group.to_string(), group.indicator(), Centre::Season);
        let contrast = |day: usize| {
            let mut weights = Days::EACH[day].indicator();
            weights[6] = -1.0;
            days(&format!("{} vs Sun", NAMES[day]), weights, Centre::None)
        };
        let waves = |k| {
            let [cos, sin] = harmonic(k, 0);
            [("cos", cos), ("sin", sin)]
                .map(|(wave, w)| days(&format!("{wave} {k}"), w, Centre::None))
        };
        Ok(match self {
            Self::Counts => {
                let count =
                    |day: Days| days(&format!("{day} count"), day.indicator(), Centre::None);
                Days::EACH.map(count).into()
            }
            Self::Contrasts => (0..6).map(contrast).collect(),
            Self::CentredCounts => Days::EACH.map(group).into(),
            Self::Group(members) => vec![group(*members)],
            Self::WorkingDays => {
                vec![days("working days", [1.0, 1.0, 1.0, 1.0, 1.0, -2.5, -2.5], Centre::None)]
            }
            Self::Length => vec![days("length", [1.0; 7], Centre::Year)],
            Self::LeapYear => vec![days("leap year", [1.0; 7], Centre::Season)],
            Self::Trigonometric => (1..=3).flat_map(waves).collect(),
            Self::Easter(before) => {
                check::count("the number of days before Easter", *before as usize, 1, 366)?;
                let easter = Holiday::easter(format!("Easter[{before}]"));
                vec![Column::Holiday(easter.window(-(*before as i32), -1).centred())]
            }
            Self::Holiday(holiday) => vec![Column::Holiday(holiday.clone())],
        })
    }
}
