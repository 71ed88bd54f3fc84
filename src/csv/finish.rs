//! The last steps, which every layout shares.

use jiff::civil::Weekday;

use super::column::Column;
use super::header::Names;
use super::note::{Notes, fault};
use super::order::Slots;
use super::reader::Reader;
use super::role::Role;
use super::table::Table;
use crate::{Date, Result, Spacing, Timeline};

/// The fewest days in which an empty weekend is no accident.
const MIN_DAYS: usize = 15;

pub(super) fn table(
    names: Names,
    mut columns: Vec<Column>,
    roles: Vec<Role>,
    slots: Slots,
    reader: &Reader,
    mut notes: Notes,
) -> Result<Table> {
    let (mut timeline, mut nobs) = (slots.timeline, slots.len);
    if let Some(daily) = timeline.as_ref().filter(|_| reader.spacing != Some(Spacing::Daily))
        && let Some(open) = open_days(daily, &columns, &roles, &mut notes)
    {
        columns.iter_mut().for_each(|column| column.retain(&open));
        let dates: Vec<Date> = open.iter().map(|&slot| daily.dates()[slot]).collect();
        (timeline, nobs) = (Some(Timeline::new(dates)?), open.len());
    }
    let spacing = timeline.as_ref().map(Timeline::spacing);
    if let Some(wanted) = reader.spacing.filter(|&wanted| Some(wanted) != spacing) {
        let found = spacing.map_or("absent".into(), |spacing| spacing.to_string());
        return Err(fault(
            None,
            None,
            format!("the spacing is set to {wanted}, but the dates are {found}"),
        ));
    }
    Ok(Table { names, columns, roles, nobs, timeline, notes: notes.finish() })
}

/// The slots of daily data without the weekends, if no series ever has a value on them.
fn open_days(
    timeline: &Timeline,
    columns: &[Column],
    roles: &[Role],
    notes: &mut Notes,
) -> Option<Vec<usize>> {
    use Weekday::{Friday, Saturday, Sunday};

    let dates = timeline.dates();
    if timeline.spacing() != Spacing::Daily || dates.len() < MIN_DAYS {
        return None;
    }
    let series = || columns.iter().zip(roles).filter(|(_, role)| role.is_series());
    let is_closed = |day: &Weekday| {
        series().all(|(column, _)| column.present().all(|(slot, _)| dates[slot].weekday() != *day))
    };
    let closed: Vec<Weekday> = Weekday::Monday.cycle_forward().take(7).filter(is_closed).collect();
    if !matches!(closed[..], [Saturday, Sunday] | [Friday, Saturday] | [Saturday | Sunday]) {
        return None;
    }
    let days: Vec<String> = closed.iter().map(|day| format!("{day:?}s")).collect();
    notes.assume(format!(
        "{}, which are always empty, are no periods; to keep them, set the spacing to daily",
        days.join(" and ")
    ));
    Some((0..dates.len()).filter(|&slot| !closed.contains(&dates[slot].weekday())).collect())
}
