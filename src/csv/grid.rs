//! The labels of a table of years by months or quarters.

use super::date::{self, Stamp};
use super::note::fault;
use super::number;
use crate::{Error, Spacing};

/// The name of a grid's series.
pub(super) const NAME: &str = "value";

pub(super) const ASSUMED: &str =
    "the table of years by months or quarters is one series; otherwise set the layout to columns";
pub(super) const NOT_ASSUMED: &str = "each column of the table of years by months or quarters is a series; to read it as one, set the layout to grid";

/// A label that names a part of the year.
#[derive(Debug, Clone, Copy)]
pub(super) struct Season {
    /// Its index among the labels.
    pub(super) index: usize,
    pub(super) stamp: Stamp,
}

/// The twelve months among the labels, or else the four quarters, each once. Months may be numbers.
pub(super) fn seasons<'a>(labels: impl Iterator<Item = &'a str>) -> Option<Vec<Season>> {
    let season = |(index, label): (usize, &str)| {
        let stamp = match number::whole(label) {
            Some(month) => date::part_of_year(&format!("m{month}")),
            None => date::part_of_year(label),
        };
        Some(Season { index, stamp: stamp? })
    };
    let all: Vec<Season> = labels.enumerate().filter_map(season).collect();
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
