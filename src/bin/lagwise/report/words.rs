//! Numbers and lists within sentences.

/// To so many significant digits, or all before the point, without trailing zeros.
pub fn rounded(value: f64, digits: usize) -> String {
    if value == 0.0 {
        return "0".into();
    }
    if !(1e-6..1e15).contains(&value.abs()) {
        return format!("{value:.*e}", digits - 1);
    }
    let decimals = (digits as f64 - 1.0 - value.abs().log10().floor()).max(0.0) as usize;
    let number = format!("{value:.decimals$}");
    if decimals == 0 { number } else { number.trim_end_matches('0').trim_end_matches('.').into() }
}

/// A value of a series.
pub fn quantity(value: f64) -> String {
    rounded(value, 6)
}

/// `1 lag`, `2 lags`.
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// `a, b and c`, or beyond the limit `a, b and 7 more`.
pub fn some_of(items: impl IntoIterator<Item = String>, limit: usize) -> String {
    let mut items: Vec<String> = items.into_iter().collect();
    if items.len() > limit {
        let more = items.drain(limit..).count();
        items.push(format!("{more} more"));
    }
    match items.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => items.concat(),
    }
}
