//! The range of an axis and its labelled ticks.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};

use crate::timeline::{DAY, HOUR, MINUTE, Moment, SECOND};
use crate::{Date, Spacing, Timeline};

#[derive(Debug, Clone)]
struct Tick {
    at: f64,
    label: String,
}

#[derive(Debug, Clone)]
pub(super) struct Axis {
    range: Range<f64>,
    ticks: Vec<Tick>,
}

/// The range of the finite values, widened by `margin` of its length at each end.
pub(super) fn span(values: impl Iterator<Item = f64>, margin: f64) -> Range<f64> {
    let finite = values.filter(|value| value.is_finite());
    let (low, high) =
        finite.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), x| (low.min(x), high.max(x)));
    match high - low {
        length if length > 1e-12 * high.abs() && length > 1e-200 => {
            low - margin * length..high + margin * length
        }
        length if length >= 0.0 => {
            low - (0.1 * low.abs()).max(0.5)..high + (0.1 * low.abs()).max(0.5)
        }
        _ => 0.0..1.0,
    }
}

/// The smallest of 1, 2 or 5 times a power of ten that cuts `length` into at most `count` parts.
fn round_step(length: f64, count: usize) -> f64 {
    let power = 10f64.powf((length / count as f64).log10().floor());
    [1.0, 2.0, 5.0]
        .map(|digit| digit * power)
        .into_iter()
        .find(|step| step * count as f64 >= length)
        .unwrap_or(10.0 * power)
}

fn multiples(range: &Range<f64>, step: f64) -> impl Iterator<Item = f64> + use<> {
    ((range.start / step).ceil() as i64..=(range.end / step).floor() as i64)
        .map(move |i| i as f64 * step)
}

/// At most about `count` ticks, each at the first observation of a day or of a round part of one.
fn clock_ticks(moments: &[(usize, Moment)], count: usize) -> Vec<Tick> {
    const STEPS: [(u32, &[u32]); 5] = [
        (1, &[1, 10, 100, 500]),
        (SECOND, &[1, 5, 15, 30]),
        (MINUTE, &[1, 5, 15, 30]),
        (HOUR, &[1, 3, 6, 12]),
        (DAY, &[1, 2, 4, 7, 14, 28]),
    ];
    let (Some(&(_, first)), Some(&(_, last))) = (moments.first(), moments.last()) else {
        return Vec::new();
    };
    let step = (STEPS.iter().flat_map(|&(unit, sizes)| sizes.iter().map(move |size| size * unit)))
        .find(|&step| i64::from(step) * count as i64 >= last.since(first))
        .unwrap_or(28 * DAY);
    let midnight = Moment { millis: 0, ..first };
    let part = |moment: Moment| moment.since(midnight) / i64::from(step);
    let mut previous = first.plus(-1).unwrap_or(first);
    let mut ticks = Vec::new();
    for &(index, moment) in moments {
        if previous < midnight || part(moment) != part(previous) {
            // The date stands at the first tick of each day, and the time alone at the others.
            let label = match (step >= DAY || moment.date != previous.date, ticks.is_empty()) {
                (true, _) => moment.date.to_string(),
                (false, true) => moment.to_string(),
                (false, false) => moment.clock(moment.resolution()),
            };
            ticks.push(Tick { at: index as f64, label });
        }
        previous = moment;
    }
    ticks
}

impl Axis {
    /// About `count` round ticks, at least `least_step` apart.
    pub(super) fn linear(range: Range<f64>, count: usize, least_step: f64) -> Self {
        let step = round_step(range.end - range.start, count).max(least_step);
        let (size, unit) = (range.start.abs().max(range.end.abs()), step.log10().floor());
        let label = |at: f64| match at {
            0.0 => "0".into(),
            _ if (1e-3..1e7).contains(&size) => format!("{at:.*}", (-unit).max(0.0) as usize),
            _ => format!("{at:.*e}", (at.abs().log10().floor() - unit).max(0.0) as usize),
        };
        Self {
            ticks: multiples(&range, step).map(|at| Tick { at, label: label(at) }).collect(),
            range,
        }
    }

    /// An axis of common logarithms, labelled with the values themselves.
    pub(super) fn logarithmic(range: Range<f64>, count: usize) -> Self {
        let decades = range.end - range.start;
        let (digits, step): (&[u8], _) = match decades {
            ..0.8 => (&[1, 2, 3, 4, 5, 6, 7, 8, 9], 1.0),
            ..2.5 => (&[1, 2, 5], 1.0),
            _ => (&[1], round_step(decades, count).max(1.0)),
        };
        let tick = |power: f64, digit: u8| {
            let label = if power.abs() < 5.0 {
                format!("{:.*}", (-power).max(0.0) as usize, f64::from(digit) * 10f64.powf(power))
            } else {
                format!("{digit}e{power}")
            };
            Tick { at: power + f64::from(digit).log10(), label }
        };
        let powers = multiples(&(range.start - 1.0..range.end), step);
        let ticks = powers.flat_map(|power| digits.iter().map(move |&digit| tick(power, digit)));
        Self { ticks: ticks.filter(|tick| range.contains(&tick.at)).collect(), range }
    }

    /// An axis of observations, the first of which is at `offset` in the timeline. Ticks fall on
    /// round years if it spans a few, else on months, else on midnights or round times of day, else
    /// on round indices.
    pub(super) fn dated(
        range: Range<f64>,
        count: usize,
        timeline: &Timeline,
        offset: usize,
    ) -> Self {
        let indices = range.start.max(0.0).ceil() as usize..=range.end as usize;
        let dates: Vec<(usize, Date)> =
            indices.map_while(|i| Some((i, timeline.date(offset + i)?))).collect();
        let turns = |period: fn(Date) -> i64| {
            let changes =
                dates.windows(2).filter(move |pair| period(pair[0].1) != period(pair[1].1));
            changes.map(|pair| pair[1]).collect::<Vec<_>>()
        };
        let month = |date: Date| 12 * i64::from(date.year()) + i64::from(date.month()) - 1;
        let (years, months) = (turns(|date| date.year().into()), turns(month));
        let timed = timeline.time(0).is_some();
        let by_day = timed
            || matches!(
                timeline.spacing(),
                Spacing::Daily | Spacing::TradingDays | Spacing::Weekly
            );
        let tick = |index: usize, label: String| Tick { at: index as f64, label };
        let ticks = if years.len() >= 3 {
            let step = round_step(years.len() as f64, count).max(1.0) as i16;
            years
                .iter()
                .filter(|(_, date)| date.year() % step == 0)
                .map(|&(i, date)| tick(i, date.year().to_string()))
                .collect()
        } else if by_day && months.len() >= 3 {
            let step =
                [1, 2, 3].into_iter().find(|step| months.len() <= step * count).unwrap_or(6) as i64;
            let shown = months.iter().filter(|&&(_, date)| month(date) % step == 0);
            shown
                .map(|&(i, date)| tick(i, format!("{}-{:02}", date.year(), date.month())))
                .collect()
        } else if timed {
            let moment = |&(i, _): &(usize, Date)| Some((i, timeline.moment(offset + i)?));
            clock_ticks(&dates.iter().filter_map(moment).collect::<Vec<_>>(), count)
        } else {
            let shown = multiples(&range, round_step(range.end - range.start, count).max(1.0))
                .filter(|&at| at >= 0.0);
            shown.map(|at| tick(at as usize, timeline.label(offset + at as usize))).collect()
        };
        Self { range, ticks }
    }

    pub(super) fn longest_label(&self) -> usize {
        self.ticks.iter().map(|tick| tick.label.len()).max().unwrap_or(0)
    }
}

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        let share = (value - self.range.start) / (self.range.end - self.range.start);
        from + (share.clamp(0.0, 1.0) * f64::from(to - from)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if hint.weight().allow_light_points() {
            Vec::new()
        } else {
            self.ticks.iter().map(|tick| tick.at).collect()
        }
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}

impl ValueFormatter<f64> for Axis {
    fn format_ext(&self, value: &f64) -> String {
        self.ticks
            .iter()
            .find(|tick| tick.at == *value)
            .map(|tick| tick.label.clone())
            .unwrap_or_default()
    }
}
