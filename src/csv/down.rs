//! Tables whose periods run down the rows: a series in each column, long tables, and grids.

use super::column::Column;

use super::date_column::{self, Dates};
use super::frame::Frame;
use super::grid::{self, Season};
use super::header::Names;
use super::identifiers::{self, Groups, MAX_SERIES};
use super::note::{Notes, fault, some_names};
use super::order::Slots;
use super::periods::Periods;
use super::reader::{Layout, Reader};
use super::role::Role;
use super::table::Table;
use super::values::{self, Entry};
use super::{finish, grid_columns, number, panel, strays, words};
use crate::Result;
use crate::numeric::check;
use crate::timeline::Moment;

pub(super) fn read(frame: &Frame<'_>, reader: &Reader, mut notes: Notes) -> Result<Table> {
    let (stamps, dated) = match date_column::find(frame, reader, &mut notes)? {
        Some(Dates { stamps, columns }) => (Some(stamps), columns),
        None => (None, Vec::new()),
    };
    let seasons = grid_columns::find(
        frame,
        stamps.as_deref().unwrap_or_default(),
        &dated,
        reader,
        &mut notes,
    )?;
    let stacking =
        if stamps.is_none() { panel::check(frame, reader, &mut notes)? } else { Vec::new() };
    let line = |row: usize| frame.data.line(row);
    let mut periods =
        stamps.map(|stamps| Periods::new(stamps, reader.spacing, line, &mut notes)).transpose()?;

    let named = reader.value_column.as_ref().map(|name| frame.names.find(name)).transpose()?;
    let in_grid: Vec<usize> = seasons.iter().map(|season| season.index).collect();
    let is_free = |j: &usize| !dated.contains(j) && Some(*j) != named && !in_grid.contains(j);
    let free: Vec<usize> = (0..frame.width()).filter(is_free).collect();
    let keys = find_identifiers(frame, periods.as_ref(), &dated, &free, reader, &mut notes)?;
    let measures = match named {
        Some(column) => vec![column],
        None if !seasons.is_empty() => in_grid,
        None => find_measures(frame, &dated, &keys, &mut notes)?,
    };
    let is_read =
        |j: &usize| measures.binary_search(j).is_ok() || dated.contains(j) || keys.contains(j);
    let skipped: Vec<usize> =
        (0..frame.width()).filter(|j| frame.used[*j] && !is_read(j)).collect();
    notes.skip_columns(
        skipped.iter().map(|&j| (frame.name(j), frame.numeric.binary_search(&j).is_ok())),
    );

    let is_kept =
        |row: usize| periods.as_ref().is_none_or(|periods| periods.moments[row].is_some());
    let mut groups = (!keys.is_empty())
        .then(|| Groups::new(frame.data, &keys, &skipped, is_kept))
        .transpose()?;
    if let Some(groups) = &mut groups {
        strays::check(groups, frame.data, periods.as_ref(), reader, &mut notes)?;
    }
    let group = |row: usize| groups.as_ref().map_or(0, |groups| groups.of_row[row] as usize);
    // A row of a grid holds several periods of one series, and any other row one period of several.
    let (per_row, per_group) =
        if seasons.is_empty() { (1, measures.len()) } else { (seasons.len(), 1) };
    let slots = match (periods.take(), &groups) {
        (Some(mut periods), _) => {
            periods.drop_repeated_hours(group, &mut notes);
            arrange(frame, periods, &seasons, &keys, frame.name(dated[0]), &mut notes)?
        }
        (None, Some(groups)) => Slots::undated_by_series(&groups.of_row, groups.names.main.len()),
        (None, None) => Slots::undated(frame.len),
    };

    let own = if seasons.is_empty() {
        frame.names.select(&measures)
    } else {
        Names::new([(grid::NAME.into(), Vec::new())], "")
    };
    let names = match &groups {
        Some(groups) => cross(&groups.names, &own)?,
        None => own,
    };
    let entries = |visit: &mut dyn FnMut(Entry<'_>)| {
        frame.data.each(|i, row| {
            for (k, &j) in measures.iter().enumerate() {
                if let Some(slot) = slots.of(i * per_row + k % per_row) {
                    let series = group(i) * per_group + k % per_group;
                    visit(Entry { series, slot, line: row.line(), cell: row.cell(j) });
                }
            }
        });
    };
    let mut columns = values::gather(frame.data, &names.main, entries, reader, &mut notes)?;
    if let (Some(&dates), None) = (dated.first(), &groups) {
        refuse_other_table(frame, dates, &measures, &mut columns);
    }

    let indices: Vec<usize> =
        measures.iter().copied().filter(|&j| numbers_rows(frame, j)).chain(stacking).collect();
    let is_sole = named.is_some()
        || !seasons.is_empty()
        || per_group == 1 && (groups.is_some() || frame.width() == 1);
    let role = |(series, column)| match measures[series % per_group] {
        _ if is_sole => Role::of_values(column),
        j if indices.contains(&j) => Role::Label,
        j => Role::of_column(column, frame.name(j), slots.timeline.as_ref()),
    };
    let mut roles: Vec<Role> = columns.iter().enumerate().map(role).collect();
    settle_roles(&mut roles, &names, skipped.is_empty(), &mut notes);
    finish::table(names, columns, roles, slots, reader, notes)
}

/// The moment of each entry: that of each row, or in a grid that of each season in each row.
fn spread(periods: Periods, seasons: &[Season]) -> Vec<Option<Moment>> {
    if seasons.is_empty() {
        return periods.moments;
    }
    let cells =
        periods.moments.iter().flat_map(|start| seasons.iter().map(move |season| (start, season)));
    cells.map(|(start, season)| season.within((*start)?)).collect()
}

/// The columns that identify the series, if the table is long.
fn find_identifiers(
    frame: &Frame<'_>,
    periods: Option<&Periods>,
    dated: &[usize],
    free: &[usize],
    reader: &Reader,
    notes: &mut Notes,
) -> Result<Vec<usize>> {
    if !reader.identifier_columns.is_empty() {
        return frame.names.find_all(&reader.identifier_columns);
    }
    let found = match periods {
        _ if reader.layout == Some(Layout::Columns) => Vec::new(),
        Some(periods) => identifiers::find(frame, periods, dated, free)?,
        None => identifiers::find_undated(frame, free),
    };
    if !found.is_empty() {
        let names: Vec<&str> = found.iter().map(|&j| frame.name(j)).collect();
        notes.assume(format!(
            "the table is long, with its series named by {names:?}; otherwise set the identifier columns or set the layout"
        ));
    } else if reader.layout == Some(Layout::Long) {
        return Err(fault(
            None,
            None,
            "no column tells several series apart; set the identifier columns",
        ));
    }
    Ok(found)
}

/// The columns of values: all that hold numbers, or in a long table the one that says that it does.
fn find_measures(
    frame: &Frame<'_>,
    dated: &[usize],
    keys: &[usize],
    notes: &mut Notes,
) -> Result<Vec<usize>> {
    // Beside dates in full, a column of years is one of numbers like any other.
    let beside = frame.dates.is_some_and(|j| !dated.contains(&j)) && keys.is_empty();
    let is_free = |j: &usize| (beside || !dated.contains(j)) && !keys.contains(j);
    let measures: Vec<usize> = frame.numeric.iter().copied().filter(is_free).collect();
    if measures.is_empty() {
        return Err(fault(None, None, "the file has dates but no column of numbers"));
    }
    let mut said = measures.iter().filter(|&&j| !keys.is_empty() && words::VALUE.is(frame.name(j)));
    match (said.next(), said.next()) {
        (Some(&j), None) if measures.len() > 1 && is_only_variable(frame, j, &measures, keys) => {
            notes.assume(format!(
                "the values are in {:?}; otherwise set the value column",
                frame.name(j)
            ));
            Ok(vec![j])
        }
        _ => Ok(measures),
    }
}

/// Whether the other columns of numbers only describe the series in `value`, as units and codes do.
fn is_only_variable(frame: &Frame<'_>, value: usize, measures: &[usize], keys: &[usize]) -> bool {
    if words::ONLY_VALUE.is(frame.name(value))
        || keys.iter().any(|&j| words::SERIES.is(frame.name(j)))
    {
        return true;
    }
    let series = identifiers::levels(frame, keys);
    let is_variable = |&j: &usize| {
        let name = frame.name(j);
        let is_label =
            words::CODE.is_in(name) || words::hints_at_dates(name) || numbers_rows(frame, j);
        j != value && !is_label && identifiers::levels(frame, &[keys, &[j]].concat()) > 2 * series
    };
    !measures.iter().any(is_variable)
}

/// Whether a column is the index that pandas or R wrote, in whatever order its rows now are.
fn numbers_rows(frame: &Frame<'_>, column: usize) -> bool {
    let name = frame.name(column);
    let is_nameless = column == 0 && frame.names.is_unnamed(0);
    (is_nameless || name.starts_with("Unnamed: 0") || column == 0 && words::ROW_NUMBER.is(name))
        && frame.numeric.iter().any(|&j| j > column && !frame.names.is_unnamed(j))
        && frame.cells(column).all(|cell| number::whole(cell).is_some())
}

/// Where two tables stand side by side with different dates, makes the columns of the other an error.
fn refuse_other_table(frame: &Frame<'_>, dates: usize, measures: &[usize], columns: &mut [Column]) {
    let stem =
        |j: usize| frame.name(j).strip_suffix(&format!(" ({})", j + 1)).unwrap_or(frame.name(j));
    let differs = |j: usize| {
        frame.cells(j).zip(frame.cells(dates)).any(|(one, other)| !one.is_empty() && one != other)
    };
    let is_twin = |&j: &usize| j.abs_diff(dates) > 1 && stem(j) == stem(dates);
    let twins: Vec<usize> = (0..frame.width()).filter(is_twin).collect();
    for (column, &j) in columns.iter_mut().zip(measures) {
        let nearest = twins.iter().chain([&dates]).filter(|&&k| k < j).max();
        if let Some(&other) = nearest.filter(|&&k| k != dates && differs(k)) {
            let reason = format!(
                "its dates are in {:?}, and differ from those of the table; set the date columns",
                frame.name(other)
            );
            column.fault = Some(Box::new(fault(None, Some(frame.name(j)), reason)));
        }
    }
}

/// The slot of each entry. No date may come twice in a series, of which `keys` tell several apart.
fn arrange(
    frame: &Frame<'_>,
    periods: Periods,
    seasons: &[Season],
    keys: &[usize],
    column: &str,
    notes: &mut Notes,
) -> Result<Slots> {
    let shared = !keys.is_empty();
    if shared
        && let Some([first, second]) =
            identifiers::first_repeat(frame.data, keys, |i, _| periods.moments[i])
    {
        let reason = format!(
            "the date is repeated from row {first} in the same series; keep one row for each, or set the identifier columns"
        );
        return Err(fault(Some(second), Some(column), reason));
    }
    let line = |entry: usize| frame.data.line(entry / seasons.len().max(1));
    Slots::dated(&spread(periods, seasons), shared, Some(column), line, notes)
}

/// The names of each column of values in each group.
fn cross(groups: &Names, own: &Names) -> Result<Names> {
    if own.main.len() == 1 {
        return Ok(groups.clone());
    }
    check::at_most("the number of series", groups.main.len() * own.main.len(), MAX_SERIES)?;
    let pairs = groups.main.iter().flat_map(|group| own.main.iter().map(move |name| (group, name)));
    // A group's name alone finds its column of values.
    let named = |(group, name): (&String, &String)| {
        (format!("{group}: {name}"), Vec::from_iter(words::VALUE.is(name).then(|| group.clone())))
    };
    Ok(Names::new(pairs.map(named), ""))
}

/// Takes constants and counters for series if the file has `nothing_else`, and notes what the first
/// series follows.
fn settle_roles(roles: &mut [Role], names: &Names, nothing_else: bool, notes: &mut Notes) {
    if nothing_else && !roles.iter().any(|role| role.is_series()) {
        let plain = (0..roles.len()).filter(|&j| roles[j] == Role::Plain);
        let plain: Vec<usize> = plain.collect();
        // Row numbers come first, and have no name.
        let numbered = plain.len() > 1 && names.is_unnamed(plain[0]);
        plain[usize::from(numbered)..].iter().for_each(|&j| roles[j] = Role::Series);
    }
    let first = Role::default_among(roles).unwrap_or(0);
    let before = |wanted: &[Role]| -> Vec<&str> {
        (0..first).filter(|&j| wanted.contains(&roles[j])).map(|j| names.main[j].as_str()).collect()
    };
    let (labels, minor) = (before(&[Role::Plain, Role::Label]), before(&[Role::Minor]));
    if !minor.is_empty() {
        notes.assume(format!(
            "{}, with few different values, are less wanted than {:?}",
            some_names(&minor),
            names.main[first]
        ));
    }
    if !labels.is_empty() {
        let before = some_names(&labels);
        notes.assume(format!("the columns {before} hold dates, row numbers or codes, and are series only if asked for by name"));
    }
}
