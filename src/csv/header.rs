//! The names of the columns, among the titles, groups, units and codes above the data.

use std::collections::HashSet;

use super::profile::Profile;
use super::sheet::{Kind, Row};
use super::words::{self, fold};
use crate::{Result, Variable};

/// The names of columns or series, all different, and other names that each goes by.
#[derive(Debug, Clone, Default)]
pub(super) struct Names {
    pub(super) main: Vec<String>,
    pub(super) others: Vec<Vec<String>>,
}

impl Names {
    /// A name that is empty becomes `unnamed` with its position, and one that recurs gets that too.
    pub(super) fn new(
        given: impl IntoIterator<Item = (String, Vec<String>)>,
        unnamed: &str,
    ) -> Self {
        let (mut names, mut seen) = (Self::default(), HashSet::new());
        for ((mut name, others), position) in given.into_iter().zip(1..) {
            if name.is_empty() {
                name = format!("{unnamed} {position}");
            }
            while !seen.insert(name.clone()) {
                name = format!("{name} ({position})");
            }
            names.main.push(name);
            names.others.push(others);
        }
        names
    }

    pub(super) fn select(&self, indices: &[usize]) -> Self {
        Self {
            main: indices.iter().map(|&j| self.main[j].clone()).collect(),
            others: indices.iter().map(|&j| self.others[j].clone()).collect(),
        }
    }

    /// The index of the main name, else of the only one that goes by it, else the same in any case.
    pub(super) fn find(&self, name: &str) -> Result<usize> {
        Variable::from(name).find(&self.main).or_else(|unknown| {
            let only = |is_same: &dyn Fn(&String) -> bool| {
                let goes_by =
                    |&j: &usize| is_same(&self.main[j]) || self.others[j].iter().any(is_same);
                let mut found = (0..self.main.len()).filter(goes_by);
                found.next().filter(|_| found.next().is_none())
            };
            let folded = fold(name);
            only(&|known| known == name)
                .or_else(|| only(&|known| fold(known) == folded))
                .ok_or(unknown)
        })
    }

    pub(super) fn find_all(&self, names: &[String]) -> Result<Vec<usize>> {
        names.iter().map(|name| self.find(name)).collect()
    }

    /// Whether the file gives the column no name.
    pub(super) fn is_unnamed(&self, column: usize) -> bool {
        self.main[column].strip_prefix("column ").is_some_and(|n| n.parse::<usize>().is_ok())
    }
}

/// The rows next to the header, and the header if there is one.
pub(super) fn find<'a>(above: &'a [Row], profile: &Profile) -> (&'a [Row], Option<&'a Row>) {
    let fills = |row: &&Row| profile.numeric.iter().all(|&j| row.kind(j) != Kind::Empty);
    let is_unit = |cell: &str| {
        let cell = fold(cell);
        cell.starts_with(['(', '[', '%']) || cell.starts_with("unit") || cell.starts_with("単位")
    };
    let distinct = |row: &&Row| {
        let mut seen = HashSet::new();
        profile.numeric.iter().all(|&j| seen.insert(row.cell(j)) && !is_unit(row.cell(j)))
    };
    let block = above
        .chunk_by(|a, b| b.line() == a.end.line)
        .rev()
        .find(|block| block.iter().any(|row| fills(&row)))
        .unwrap_or(above);
    // Where rows of a label and a value follow a title, an empty row among them ends nothing.
    let describes = |row: &Row| !fills(&row) || row.kinds().any(|kind| kind == Kind::Date);
    let title = above.iter().position(|row| fold(row.cell(0)) == "title" && fills(&row));
    let block = match (title, above.last()) {
        (Some(title), Some(last))
            if profile.dates.is_some()
                && describes(last)
                && above[title].line() < block[0].line()
                && above[title..].iter().all(|row| row.len() == last.len()) =>
        {
            &above[title..]
        }
        _ => block,
    };
    let mut candidates = block.iter().filter(fills).filter(distinct);
    // "Release date" labels a row of dates, and not the column of them.
    let is_named = |row: &Row, j| {
        words::names_dates(row.cell(j))
            && (row.cell(j).split(' ').count() == 1 || !row.kinds().any(Kind::is_value))
    };
    let names_dates = |j: usize| candidates.clone().rfind(|row| is_named(row, j));
    let chosen = match profile.dates {
        // Central banks put the series' codes first, and then rows about each series.
        Some(j) => names_dates(j).or_else(|| candidates.next()),
        // Rows of codes or weights follow the names.
        None if profile.ordered && block.last().is_some_and(|row| profile.has_numbers(row)) => {
            names_dates(0)
                .or_else(|| block.iter().filter(fills).find(|row| !profile.has_numbers(row)))
        }
        None => candidates.next_back(),
    };
    (block, chosen.or_else(|| block.iter().rfind(|row| row.len() > 1 || profile.numeric == [0])))
}

/// The names of `width` columns, of which the header leaves out the first `shift`.
pub(super) fn names(header: Option<&Row>, near: &[Row], width: usize, shift: usize) -> Names {
    let named = |j: usize| {
        let cell = |row: &Row| j.checked_sub(shift).map_or("", |j| row.cell(j)).to_owned();
        let name = header.map(cell).unwrap_or_default();
        let others = near.iter().map(cell).filter(|other| !other.is_empty() && *other != name);
        let others = others.collect();
        (name, others)
    };
    Names::new((0..width).map(named), "column")
}
