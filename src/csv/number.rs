//! From cells to numbers.

use super::words::fold;

/// The character before a number's fraction. The other of the two may group thousands.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum DecimalMark {
    /// `1,234.5`
    Point,
    /// `1.234,5`
    Comma,
}

const MISSING: [&str; 19] = [
    "na", "n/a", "n.a.", "#n/a", "#nv", "nan", "null", "none", "nd", ".", "..", "...", "…", ":",
    "-", "--", "x", "***", "<na>",
];

/// The letters by which statistics offices mark a value as provisional, estimated, a break and so
/// on. `k`, `m` and `n` are not among them, since they may stand for thousands, millions or billions.
const FLAGS: &str = "bcdefiprsuEPR";

pub(super) fn is_missing(cell: &str) -> bool {
    let flagged = cell.strip_prefix(": ").is_some_and(|flag| {
        flag.len() <= 3 && flag.chars().all(|c| c.is_ascii_alphabetic() || c == '@')
    });
    flagged
        || if cell.is_ascii() {
            MISSING.iter().any(|mark| mark.eq_ignore_ascii_case(cell))
        } else {
            MISSING.contains(&fold(cell).as_str())
        }
}

/// The cell without the flag after its value, as in `1.5 p`, `1.5p`, `1.5 (e)` or `1.5*`.
pub(super) fn unflagged(cell: &str) -> &str {
    if cell.ends_with(|c: char| c.is_ascii_digit()) {
        return cell;
    }
    let (value, flag) =
        cell.split_at(cell.rfind(|c: char| c.is_ascii_digit()).map_or(0, |i| i + 1));
    let letters = flag.trim_start().trim_start_matches(['(', '[']).trim_end_matches([')', ']']);
    let set_apart = flag.starts_with([' ', '(', '[']) && (1..=3).contains(&letters.len());
    let is_flag = set_apart && letters.chars().all(|c| FLAGS.contains(c))
        || matches!(flag, "p" | "e" | "r") && value.contains(['.', ','])
        || matches!(flag.trim_start(), "*" | "**" | "†");
    if is_flag && !value.is_empty() { value } else { cell }
}

/// What a number shows about the decimal mark.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Shown {
    /// It has no mark.
    Nothing,
    /// It is a number only with this mark.
    Mark(DecimalMark),
    /// It has one value with a decimal point and another with a comma.
    Either,
}

/// `None` if the cell is no number with either mark.
pub(super) fn shown(cell: &str) -> Option<Shown> {
    let cell = unflagged(cell);
    if cell.starts_with(|c: char| c.is_ascii_alphabetic()) {
        return None;
    }
    shown_by_plain(cell).or_else(|| {
        match [DecimalMark::Point, DecimalMark::Comma].map(|mark| parse(cell, mark)) {
            [None, None] => None,
            [Some(_), None] => Some(Shown::Mark(DecimalMark::Point)),
            [None, Some(_)] => Some(Shown::Mark(DecimalMark::Comma)),
            [point, comma] => Some(if point == comma { Shown::Nothing } else { Shown::Either }),
        }
    })
}

/// The quick way for the commonest cells: digits, with at most a minus and one mark.
fn shown_by_plain(cell: &str) -> Option<Shown> {
    let digits = cell.strip_prefix('-').unwrap_or(cell).as_bytes();
    let whole = digits.iter().take_while(|byte| byte.is_ascii_digit()).count();
    let mark = match digits.get(whole) {
        _ if !(1..=f64::MAX_10_EXP as usize).contains(&whole) => return None,
        None => return Some(Shown::Nothing),
        Some(b'.') => DecimalMark::Point,
        Some(b',') => DecimalMark::Comma,
        Some(_) => return None,
    };
    let fraction = &digits[whole + 1..];
    let grouped = fraction.len() == 3 && whole <= 3 && digits[0] != b'0';
    let shown = if grouped { Shown::Either } else { Shown::Mark(mark) };
    fraction.iter().all(u8::is_ascii_digit).then_some(shown)
}

pub(super) fn is_number(cell: &str) -> bool {
    shown(cell).is_some()
}

/// A cell such as `approx. 12.5`, `12.5kg`, `inf` or `#DIV/0!`, which is no name and no note.
pub(super) fn is_spoiled(cell: &str) -> bool {
    let core = cell.trim_matches(|c: char| !c.is_ascii_digit());
    let decimal =
        core.contains(['.', ',']) && is_number(core) && cell.split_whitespace().count() <= 2;
    decimal
        || cell.parse::<f64>().is_ok_and(f64::is_infinite)
        || cell.starts_with('#') && cell.ends_with(['!', '?'])
}

/// A whole number, also one that a program wrote as `2015.0`.
pub(super) fn whole(cell: &str) -> Option<u32> {
    without_zero_fraction(cell).parse().ok()
}

pub(super) fn without_zero_fraction(cell: &str) -> &str {
    match cell.split_once(['.', ',']) {
        Some((whole, fraction)) if fraction.bytes().all(|byte| byte == b'0') => whole,
        _ => cell,
    }
}

pub(super) fn parse(cell: &str, mark: DecimalMark) -> Option<f64> {
    if mark == DecimalMark::Comma && !cell.contains('.') && shown_by_plain(cell).is_some() {
        return cell.replace(',', ".").parse().ok();
    }
    if (mark == DecimalMark::Point || !cell.contains('.'))
        && let Ok(value) = cell.parse::<f64>()
    {
        return value.is_finite().then_some(value);
    }
    let is_unit = |c: char| " %$€£¥￥".contains(c);
    let folded = fold(cell);
    let text = folded.trim_matches(is_unit);
    let negative = (text.strip_prefix(['-', '▲', '△']))
        .or_else(|| text.strip_suffix('-'))
        .or_else(|| text.strip_prefix('(')?.strip_suffix(')'));
    let text = negative.or_else(|| text.strip_prefix('+')).unwrap_or(text).trim_matches(is_unit);

    let (decimal, thousands) = if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
    let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once(decimal).unwrap_or((mantissa, ""));
    let groups: Vec<&str> = whole.split([thousands, ' ', '\'']).collect();
    let grouped = groups.len() == 1
        || (matches!(groups[0].len(), 1..=3)
            && !groups[0].starts_with('0')
            && mantissa == text
            && groups[1..].iter().all(|group| group.len() == 3));
    let whole = groups.concat();
    if !(grouped && whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit())) {
        return None;
    }
    let size: f64 = format!("{whole}.{fraction}e{exponent}").parse().ok()?;
    size.is_finite().then_some(if negative.is_some() { -size } else { size })
}
