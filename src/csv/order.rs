//! Puts dated entries in time order, one slot a period.

use super::note::{Note, Notes, fault};
use crate::numeric::check;
use crate::timeline::Moment;
use crate::{Result, Timeline};

/// How many times longer than its table the timeline of several series may be.
const MAX_SPARSITY: usize = 20;

/// Where the entries of a file go in its series.
pub(super) struct Slots {
    pub(super) timeline: Option<Timeline>,
    pub(super) len: usize,
    /// The slot of each entry, or [`Self::NONE`]. Empty if entries keep their order.
    slots: Vec<u32>,
}

impl Slots {
    const NONE: u32 = u32::MAX;

    /// Entries with no dates, in the order of the file.
    pub(super) fn undated(len: usize) -> Self {
        Self { timeline: None, len, slots: Vec::new() }
    }

    /// Entries of several series with no dates, each series in the order of the file.
    pub(super) fn undated_by_series(series: &[u32], count: usize) -> Self {
        let mut lengths = vec![0; count];
        let next = |&series: &u32| {
            lengths[series as usize] += 1;
            lengths[series as usize] - 1
        };
        let slots = series.iter().map(next).collect();
        Self { timeline: None, len: lengths.into_iter().max().unwrap_or(0) as usize, slots }
    }

    /// Dated entries. Dates may repeat if they are `shared` by several series. `line` finds an entry
    /// in the file.
    pub(super) fn dated(
        moments: &[Option<Moment>],
        shared: bool,
        column: Option<&str>,
        line: impl Fn(usize) -> Option<usize>,
        notes: &mut Notes,
    ) -> Result<Self> {
        let entries =
            |moment: Moment| (0..moments.len()).filter(move |&i| moments[i] == Some(moment));
        let mut sorted: Vec<Moment> = moments.iter().flatten().copied().collect();
        if !shared && !sorted.is_sorted() {
            notes.push(if sorted.iter().rev().is_sorted() { Note::Reversed } else { Note::Sorted });
        }
        sorted.sort_unstable();
        if let Some(pair) = sorted.windows(2).find(|pair| !shared && pair[0] == pair[1]) {
            let mut lines = entries(pair[0]).map(&line);
            let reason = format!(
                "the date {} is repeated from row {}; keep one row for each date, or set the identifier columns, set the date columns or set no dates",
                pair[0],
                lines.next().flatten().unwrap_or(0)
            );
            return Err(fault(lines.next().flatten(), column, reason));
        }
        let longest_gap = sorted.len().max(12) * if shared { MAX_SPARSITY } else { 1 };
        sorted.dedup();
        sorted.shrink_to_fit();

        let sparse = Timeline::of_moments(&sorted)?;
        let (mut full, mut gaps) = (Vec::<Moment>::with_capacity(sorted.len()), Vec::new());
        for moment in sorted {
            if let Some(&previous) = full.last()
                && let Some(steps @ 2..) = sparse.distance(previous, moment)
            {
                // A mistyped year would otherwise bury the data in missing values.
                if steps as usize > longest_gap {
                    let reason = format!(
                        "{moment} follows {previous} after a gap longer than the table; check both dates"
                    );
                    return Err(fault(entries(moment).next().and_then(line), column, reason));
                }
                check::elements("the number of periods", &[full.len() + steps as usize])?;
                gaps.push(full.len() as u32..(full.len() as i64 + steps - 1) as u32);
                full.extend((1..steps).filter_map(|step| sparse.advance(previous, step)));
            }
            full.push(moment);
        }
        let timeline = if gaps.is_empty() {
            sparse
        } else {
            drop(sparse);
            Timeline::of_moments(&full)?
        };
        for gap in gaps {
            notes.push(Note::Gap { from: timeline.label(gap.start as usize), periods: gap.len() });
        }
        let slot = |moment: &Option<Moment>| {
            moment.map_or(Self::NONE, |moment| full.partition_point(|&other| other < moment) as u32)
        };
        Ok(Self {
            slots: moments.iter().map(slot).collect(),
            len: full.len(),
            timeline: Some(timeline),
        })
    }

    /// The slot of an entry, unless it is passed over.
    pub(super) fn of(&self, entry: usize) -> Option<usize> {
        match self.slots.get(entry) {
            None => Some(entry),
            Some(&Self::NONE) => None,
            Some(&slot) => Some(slot as usize),
        }
    }
}
