//! Which dates belong to one series: those of one frequency, by one clock.

use std::collections::HashSet;

use jiff::civil::Weekday;

use super::date::Stamp;
use super::note::{Notes, fault};
use crate::timeline::{HOUR, MINUTE, Moment};
use crate::{Result, Spacing};

/// The lengths of period that dates can name, shortest first.
const SPANS: [Spacing; 6] = {
    use Spacing::{Annual, Daily, HalfYearly, Monthly, Quarterly, Weekly};
    [Daily, Weekly, Monthly, Quarterly, HalfYearly, Annual]
};

/// The moment of each entry of a file, or `None` for one that is passed over.
pub(super) struct Periods {
    pub(super) moments: Vec<Option<Moment>>,
    /// Whether some day has several times.
    timed: bool,
}

impl Periods {
    /// `line` finds an entry in the file.
    pub(super) fn new(
        stamps: Vec<Stamp>,
        wanted: Option<Spacing>,
        line: impl Fn(usize) -> Option<usize>,
        notes: &mut Notes,
    ) -> Result<Self> {
        let span = one_span(&stamps, wanted, line, notes)?;
        let timed = stamps
            .windows(2)
            .any(|pair| pair[0].date() == pair[1].date() && pair[0].moment != pair[1].moment);
        // Days keep their local dates. Times must follow one clock to be evenly spaced.
        let offset = stamps.iter().min_by_key(|stamp| stamp.moment).map_or(0, |stamp| stamp.offset);
        if timed && stamps.iter().any(|stamp| stamp.offset != offset) {
            let (sign, size) = (if offset < 0 { '-' } else { '+' }, offset.abs());
            notes.assume(format!(
                "all times are wanted at the offset of the first, UTC{sign}{:02}:{:02}",
                size / 60,
                size % 60
            ));
        }
        let moment = |stamp: Stamp| {
            let shift = if timed { i64::from(offset - stamp.offset) } else { 0 };
            stamp
                .moment
                .plus(shift * i64::from(MINUTE))
                .filter(|_| span.is_none_or(|span| span == stamp.span))
        };
        Ok(Self { moments: stamps.into_iter().map(moment).collect(), timed })
    }

    /// Whether a time may come twice because clocks go back: in the small hours of the last Sunday
    /// of October, or the first of November or April.
    pub(super) fn may_repeat(&self, Moment { date, millis }: Moment) -> bool {
        self.timed
            && (HOUR..=3 * HOUR).contains(&millis)
            && matches!((date.month(), date.day()), (10, 25..) | (4 | 11, ..=7))
            && date.weekday() == Weekday::Sunday
    }

    /// Passes over the second run of the hour in which clocks go back. `series` tells whose an entry is.
    pub(super) fn drop_repeated_hours(
        &mut self,
        series: impl Fn(usize) -> usize,
        notes: &mut Notes,
    ) {
        let (mut seen, mut days, mut dropped) = (HashSet::new(), HashSet::new(), HashSet::new());
        for i in 0..self.moments.len() {
            if let Some(moment) = self.moments[i].filter(|&moment| self.may_repeat(moment))
                && !seen.insert((series(i), moment))
                && dropped.insert((series(i), moment))
            {
                self.moments[i] = None;
                if days.insert(moment.date) {
                    notes.assume(format!(
                        "{moment} comes twice because clocks went back, and passed over the repeated hour; to keep every row, set no dates"
                    ));
                }
            }
        }
    }
}

/// The span to keep, if the dates mix several: the shortest that has a fair share of them.
fn one_span(
    stamps: &[Stamp],
    wanted: Option<Spacing>,
    line: impl Fn(usize) -> Option<usize>,
    notes: &mut Notes,
) -> Result<Option<Spacing>> {
    let count = |span: Spacing| stamps.iter().filter(|stamp| stamp.span == span).count();
    let present: Vec<(Spacing, usize)> =
        SPANS.into_iter().map(|span| (span, count(span))).filter(|&(_, count)| count > 0).collect();
    match present[..] {
        [] | [_] => return Ok(None),
        // A month is now and then written as one of its days.
        [(Spacing::Daily, days), (Spacing::Monthly, months)] if days.min(months) < 3 => {
            return Ok(None);
        }
        _ => {}
    }
    let most = present.iter().map(|&(_, count)| count).max().unwrap_or(0);
    let shortest = present.iter().find(|&&(_, count)| 2 * count >= most).map(|&(span, _)| span);
    let Some(kept) = wanted.filter(|&span| count(span) > 0).or(shortest) else { return Ok(None) };

    let others = present.iter().filter(|&&(span, _)| span != kept);
    // One odd date that sums up no others is more likely a slip than a second frequency.
    if stamps.len() - count(kept) == 1
        && let Some(i) = stamps.iter().position(|stamp| stamp.span != kept)
        && stamps.iter().filter(|stamp| stamp.moment == stamps[i].moment).count() == 1
        && wanted.is_none()
    {
        let reason = format!(
            "the date is {} but the others are {kept}; correct it, or set the spacing",
            stamps[i].span
        );
        return Err(fault(line(i), None, reason));
    }
    let passed: Vec<String> = others.map(|(span, count)| format!("{count} {span}")).collect();
    notes.assume(format!(
        "the {kept} periods are wanted, and passed over {} ones; otherwise set the spacing",
        passed.join(" and ")
    ));
    Ok(Some(kept))
}
