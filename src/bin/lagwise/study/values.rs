//! Small operations on series with gaps.

/// The upper quartile of the absolute value of a standard normal variable.
const NORMAL_UPPER_QUARTILE: f64 = 1.1503;
/// Its median.
const NORMAL_MEDIAN: f64 = 0.6745;

pub fn present(y: &[f64]) -> Vec<f64> {
    y.iter().copied().filter(|value| !value.is_nan()).collect()
}

/// yₜ less the value `lag` periods before.
pub fn changes(y: &[f64], lag: usize) -> Vec<f64> {
    y.iter().skip(lag).zip(y).map(|(now, before)| now - before).collect()
}

/// The changes, and of those the seasonal changes if the period is above 1.
pub fn seasonal_changes(y: &[f64], period: usize) -> Vec<f64> {
    if period > 1 { changes(&changes(y, 1), period) } else { changes(y, 1) }
}

/// The values at one place in the season.
pub fn at_place(y: &[f64], place: usize, period: usize) -> Vec<f64> {
    y.iter().skip(place).step_by(period).copied().collect()
}

/// With straight lines across gaps, and level ones at the ends.
pub fn bridged(y: &[f64]) -> Vec<f64> {
    let known: Vec<usize> = (0..y.len()).filter(|&t| !y[t].is_nan()).collect();
    let mut filled = y.to_vec();
    if let (Some(&first), Some(&last)) = (known.first(), known.last()) {
        filled[..first].fill(y[first]);
        filled[last..].fill(y[last]);
    }
    for (&from, &to) in known.iter().zip(known.iter().skip(1)) {
        for t in from + 1..to {
            filled[t] = y[from] + (y[to] - y[from]) * (t - from) as f64 / (to - from) as f64;
        }
    }
    filled
}

pub fn mean(y: &[f64]) -> f64 {
    y.iter().sum::<f64>() / y.len() as f64
}

/// Among the values present.
pub fn share_of_zeros(y: &[f64]) -> f64 {
    y.iter().filter(|&&value| value == 0.0).count() as f64 / present(y).len().max(1) as f64
}

/// The value below which this share of those present lie, or 0 if there are none.
pub fn quantile(y: &[f64], share: f64) -> f64 {
    let mut values = present(y);
    if values.is_empty() {
        return 0.0;
    }
    let rank = (share * (values.len() - 1) as f64).round() as usize;
    let (_, value, _) = values.select_nth_unstable_by(rank, f64::total_cmp);
    *value
}

/// The standard deviation about zero, as told by the smaller half of the values.
pub fn median_spread(y: &[f64]) -> f64 {
    quantile(&sizes(y), 0.5) / NORMAL_MEDIAN
}

fn sizes(y: &[f64]) -> Vec<f64> {
    y.iter().map(|value| value.abs()).collect()
}

/// The standard deviation about zero, as told by the smaller three quarters of the values.
pub fn robust_spread(y: &[f64]) -> f64 {
    quantile(&sizes(y), 0.75) / NORMAL_UPPER_QUARTILE
}
