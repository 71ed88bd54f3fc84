//! Puts dated rows in time order, one row a period.

use super::date::Stamp;
use super::grid::Row;
use super::{Note, fault};
use crate::numeric::check;
use crate::{Result, Spacing, Timeline};

/// The timeline, and for each of its dates the row that holds it, if any does.
pub(super) fn arrange(
    rows: &[Row],
    stamps: &[Stamp],
    name: &str,
    notes: &mut Vec<Note>,
) -> Result<(Timeline, Vec<Option<usize>>)> {
    let mut order: Vec<usize> = (0..stamps.len()).collect();
    order.sort_by_key(|&i| stamps[i]);
    if let Some(pair) = order.windows(2).find(|pair| stamps[pair[0]] == stamps[pair[1]]) {
        let reason = format!(
            "the date {} is repeated from row {}; keep one row for each date, with one column for each series",
            stamps[pair[0]].date, rows[pair[0]].line
        );
        return Err(fault(Some(rows[pair[1]].line), Some(name), reason));
    }
    if !order.is_sorted() {
        notes.push(if order.iter().rev().is_sorted() { Note::Reversed } else { Note::Sorted });
    }

    let spacing = Spacing::of(&order.iter().map(|&i| stamps[i].date).collect::<Vec<_>>());
    let (mut dates, mut sources, mut gaps) = (Vec::new(), Vec::new(), Vec::new());
    for &i in &order {
        let date = stamps[i].date;
        if let Some(&previous) = dates.last()
            && let (Some(from), Some(to)) = (spacing.ordinal(previous), spacing.ordinal(date))
            && to > from + 1
        {
            // A mistyped year would otherwise bury the data in missing values.
            if (to - from) as usize > stamps.len().max(12) {
                let reason = format!(
                    "{date} follows {previous} after a gap longer than the table; check both dates"
                );
                return Err(fault(Some(rows[i].line), Some(name), reason));
            }
            gaps.push((dates.len(), (to - from - 1) as usize));
            dates.extend((1..to - from).filter_map(|step| spacing.advance(previous, step)));
            check::elements("the number of periods", &[dates.len(), rows[i].len()])?;
            sources.resize(dates.len(), None);
        }
        dates.push(date);
        sources.push(Some(i));
    }
    let timeline = Timeline::new(dates)?;
    notes.extend(
        gaps.into_iter().map(|(index, periods)| Note::Gap { from: timeline.label(index), periods }),
    );
    Ok((timeline, sources))
}
