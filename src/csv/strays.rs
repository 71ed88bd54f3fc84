//! Series of one row among long ones, whose names may be slips.

use std::collections::{HashMap, HashSet};

use super::identifiers::Groups;
use super::note::{Notes, fault};
use super::periods::Periods;
use super::reader::Reader;
use super::sheet::Rows;
use super::words;
use crate::Result;

/// The least mean length of series among which one of a single row stands out.
const MIN_MEAN_ROWS: usize = 8;

/// Notes each stray. Unless the identifiers are given, one whose name is nearly that of another
/// series is an error, or joins that series if only one of the two writes its accents apart.
pub(super) fn check(
    groups: &mut Groups,
    rows: Rows<'_>,
    periods: Option<&Periods>,
    reader: &Reader,
    notes: &mut Notes,
) -> Result<()> {
    let names = &groups.names.main;
    let mut lengths = vec![0; names.len()];
    groups.of_row.iter().for_each(|&series| lengths[series as usize] += 1);
    if groups.of_row.len() < MIN_MEAN_ROWS * names.len() || !lengths.contains(&1) {
        return Ok(());
    }
    let (strays, others): (Vec<usize>, Vec<usize>) =
        (0..names.len()).partition(|&k| lengths[k] == 1);
    let known: HashMap<String, usize> =
        others.into_iter().map(|k| (skeleton(&names[k]), k)).collect();
    let mut joins = HashMap::new();
    for stray in strays {
        let name = &names[stray];
        match known.get(&skeleton(name)).filter(|_| reader.identifier_columns.is_empty()) {
            None => notes.assume(format!(
                "{name:?}, which has only one row, is a series and no misspelling of another"
            )),
            Some(&other) if name.contains(is_accent) != names[other].contains(is_accent) => {
                notes.assume(format!(
                    "{name:?} is {:?}; otherwise set the identifier columns",
                    names[other]
                ));
                joins.insert(stray, other);
            }
            Some(&other) => {
                let reason = format!(
                    "{name:?} has only one row, and differs from {:?} only in case, accents or punctuation; spell them alike, or set the identifier columns to keep them apart",
                    names[other]
                );
                let row = groups.of_row.iter().position(|&series| series as usize == stray);
                return Err(fault(row.and_then(|row| rows.line(row)), None, reason));
            }
        }
    }
    join(groups, &joins, rows, periods)
}

/// Moves the row of each stray into the series that it `joins`, where its date must be new.
fn join(
    groups: &mut Groups,
    joins: &HashMap<usize, usize>,
    rows: Rows<'_>,
    periods: Option<&Periods>,
) -> Result<()> {
    let kept: Vec<usize> =
        (0..groups.names.main.len()).filter(|k| !joins.contains_key(k)).collect();
    let (joined, mut seen) = (joins.values().collect::<HashSet<_>>(), HashSet::new());
    for (row, series) in groups.of_row.iter_mut().enumerate() {
        let own = joins.get(&(*series as usize)).copied().unwrap_or(*series as usize);
        if let Some(moment) = periods.and_then(|periods| periods.moments[row])
            && joined.contains(&own)
            && !seen.insert((own, moment))
        {
            let reason = format!(
                "the date {moment} is repeated in {:?}; keep one row for each, or set the identifier columns",
                groups.names.main[own]
            );
            return Err(fault(rows.line(row), None, reason));
        }
        *series = kept.partition_point(|&k| k < own) as u32;
    }
    groups.names = groups.names.select(&kept);
    Ok(())
}

/// Whether a character puts an accent on the one before it.
fn is_accent(c: char) -> bool {
    ('\u{300}'..='\u{36f}').contains(&c)
}

/// The letters and digits of a name in lower case, with `?` for a Latin letter that has an accent,
/// whether that is part of it or follows it.
fn skeleton(name: &str) -> String {
    let mut letters = String::new();
    for c in words::fold(name).chars() {
        match c {
            _ if is_accent(c) => {
                letters.pop();
                letters.push('?');
            }
            '\u{c0}'..='\u{24f}' | '\u{1e00}'..='\u{1eff}' => letters.push('?'),
            _ => letters.extend(c.is_alphanumeric().then_some(c)),
        }
    }
    letters
}
