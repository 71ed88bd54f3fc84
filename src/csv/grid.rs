//! The labels of a table of years by months or quarters.

use super::date::{self, Stamp};
use super::note::fault;
use super::number;
use super::words::{self, fold};
use crate::timeline::Moment;
use crate::{Error, Spacing};

/// The name of a grid's series.
pub(super) const NAME: &str = "value";

pub(super) const ASSUMED: &str =
    "the table of years by months or quarters is one series; otherwise set the layout to columns";
pub(super) const NOT_ASSUMED: &str = "each column of the table of years by months or quarters is a series; to read it as one, set the layout to grid";

/// The initials of the months in English and most of its neighbours, in Spanish and in Italian.
const INITIALS: [&str; 3] = ["jfmamjjasond", "efmamjjasond", "gfmamglasond"];

/// A label that names a part of the year, or a time of day.
#[derive(Debug, Clone, Copy)]
pub(super) struct Season {
    /// Its index among the labels.
    pub(super) index: usize,
    pub(super) stamp: Stamp,
}

impl Season {
    /// Its moment in the year or day that starts at `start`.
    pub(super) fn within(self, start: Moment) -> Option<Moment> {
        match self.stamp.span {
            Spacing::Hourly => start.plus(self.stamp.moment.millis.into()),
            _ => Some(self.stamp.in_year(start.date.year())?.moment),
        }
    }
}

/// The twelve months among the labels, or else the four quarters, each once. Months may be numbers
/// or initials.
pub(super) fn seasons<'a>(labels: impl Iterator<Item = &'a str>) -> Option<Vec<Season>> {
    let labels: Vec<&str> = labels.collect();
    if let Some(start) = labels.windows(12).position(are_initials) {
        return seasons_by_place(&Vec::from_iter(start..start + 12));
    }
    let season = |(index, label): (usize, &str)| {
        let stamp = match number::whole(label) {
            Some(month) => date::part_of_year(&format!("m{month}")),
            None => date::part_of_year(label).or_else(|| quarter_by_months(label)),
        };
        Some(Season { index, stamp: stamp? })
    };
    let all: Vec<Season> = labels.into_iter().enumerate().filter_map(season).collect();
    [Spacing::Monthly, Spacing::Quarterly].into_iter().find_map(|span| {
        let found: Vec<Season> =
            all.iter().copied().filter(|season| season.stamp.span == span).collect();
        let distinct = |(k, season): (usize, &Season)| {
            found[..k].iter().all(|other| other.stamp != season.stamp)
        };
        (Some(found.len()) == span.seasonal_period() && found.iter().enumerate().all(distinct))
            .then_some(found)
    })
}

/// A name that recurs has its position after it, as in `J (7)`.
fn are_initials(labels: &[&str]) -> bool {
    let letters = || labels.iter().map(|label| label.split(" (").next().unwrap_or(label));
    letters().all(|letter| letter.len() == 1)
        && INITIALS.contains(&fold(&letters().collect::<String>()).as_str())
}

/// The quarter that `Jan-Mar` or `January to March` names.
fn quarter_by_months(label: &str) -> Option<Stamp> {
    let label = fold(label);
    let mut parts = label.split(|c: char| !c.is_alphanumeric()).filter(|part| !part.is_empty());
    let (first, last) = (words::month(parts.next()?)?, words::month(parts.next_back()?)?);
    date::part_of_year(&format!("q{}", last / 3)).filter(|_| last == first + 2 && last % 3 == 0)
}

/// Whether a label starts with a month, or is a season such as `Winter` or `DJF`.
pub(super) fn sounds_seasonal(label: &str) -> bool {
    let label = fold(label);
    let word = label.split(|c: char| !c.is_alphabetic()).next().unwrap_or_default();
    words::month(word).is_some()
        || words::SEASON.contains(word)
        || word.len() == 3 && INITIALS[0].repeat(2).contains(word)
}

/// The first twelve columns as months, or else four as quarters, if at most a total follows.
pub(super) fn seasons_by_place(columns: &[usize]) -> Option<Vec<Season>> {
    let (unit, count) = match columns.len() {
        12.. => ('m', 12),
        4 | 5 => ('q', 4),
        _ => return None,
    };
    let season = |(&index, number)| {
        Some(Season { index, stamp: date::part_of_year(&format!("{unit}{number}"))? })
    };
    columns.iter().zip(1..=count).map(season).collect()
}

/// Whether the seasons start with the year, so that each lies in the year that labels it.
pub(super) fn is_calendar_year(seasons: &[Season]) -> bool {
    let dates = || seasons.iter().map(|season| season.stamp.date());
    dates().is_sorted() || dates().rev().is_sorted()
}

pub(super) fn fiscal_year() -> Error {
    let reason = "the months do not run from January to December, so their years are in doubt; give each value its date, or set the layout to columns";
    fault(None, None, reason)
}
