//! The spellings of a time of day.

use crate::timeline::{HOUR, MINUTE, SECOND};

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Clock {
    /// Since midnight. `24:00` is the end of the day.
    pub(super) millis: u32,
    /// Minutes ahead of UTC, and 0 if the text does not say.
    pub(super) offset: i16,
}

/// Cuts the time, if there is one, off a date in lower case. `None` if the time is faulty.
pub(super) fn split(text: &str) -> Option<(&str, Clock)> {
    if let Some((date, time)) = text.split_at_checked(8)
        && date.bytes().all(|byte| byte.is_ascii_digit())
        && let Some(clock) = packed(time.trim_start_matches(['t', ' ', ':']).trim_end_matches('z'))
    {
        return Some((date, clock));
    }
    let start = text
        .find(':')
        .and_then(|colon| text[..colon].rfind([' ', 't']).filter(|start| colon - start <= 3));
    match start {
        Some(start) => Some((&text[..start], parse(&text[start + 1..])?)),
        // An hour alone, as in "2024-01-31T09".
        None if text.len() == 13 && text.as_bytes()[10] == b't' && text.contains('-') => {
            Some(packed(&text[11..]).map_or((text, Clock::default()), |clock| (&text[..10], clock)))
        }
        None => Some((text, Clock::default())),
    }
}

/// `09`, `0930` or `093000`.
fn packed(digits: &str) -> Option<Clock> {
    let field = |at: usize| digits.get(at..at + 2).map_or(Some(0), |two| two.parse().ok());
    let plain = matches!(digits.len(), 2 | 4 | 6) && digits.bytes().all(|b| b.is_ascii_digit());
    let millis = since_midnight(field(0)?, field(2)?, field(4)?).filter(|_| plain)?;
    Some(Clock { millis, offset: 0 })
}

fn since_midnight(hour: u32, minute: u32, second: u32) -> Option<u32> {
    (hour <= 24 && minute < 60 && second <= 60)
        .then(|| hour * HOUR + minute * MINUTE + second * SECOND)
}

/// A time such as `09:30:00.5+01:00` or `9:30 pm`. The name of a zone after it is left aside.
pub(super) fn parse(text: &str) -> Option<Clock> {
    let end = text.find(|c: char| !(c.is_ascii_digit() || c == ':')).unwrap_or(text.len());
    let mut parts = text[..end].split(':').map(|part| part.parse::<u32>().ok());
    let (mut hour, minute, second) =
        (parts.next()??, parts.next()??, parts.next().unwrap_or(Some(0))?);
    let (mut rest, mut fraction) = (&text[end..], 0);
    if let Some(decimals) = rest.strip_prefix(['.', ',']) {
        rest = decimals.trim_start_matches(|c: char| c.is_ascii_digit());
        let digits = decimals[..decimals.len() - rest.len()].bytes();
        fraction = digits.zip([100, 10, 1]).map(|(b, unit)| u32::from(b - b'0') * unit).sum();
    }
    let rest = rest.trim_start();
    let begins = |word: &str| rest.get(..word.len()).is_some_and(|s| s.eq_ignore_ascii_case(word));
    if begins("pm") || begins("p.m") {
        hour = hour % 12 + 12;
    } else if begins("am") || begins("a.m") {
        hour %= 12;
    }
    let millis = since_midnight(hour, minute, second)? + fraction;
    Some(Clock { millis, offset: offset(rest).unwrap_or(0) })
}

/// The minutes of `+01:00`, `-0500` or `UTC+01`.
fn offset(text: &str) -> Option<i16> {
    let text = text.trim_start_matches(|c: char| c.is_ascii_alphabetic() || c == ' ');
    let sign = if text.starts_with('-') { -1 } else { 1 };
    let clock = packed(&text.strip_prefix(['+', '-'])?.replace(':', ""))?;
    Some(sign * (clock.millis / MINUTE) as i16)
}
