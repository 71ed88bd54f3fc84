use crate::numeric::{check, vector};
use crate::{Error, Result};

/// The highest order of differencing. Each order can double the rounding error of the data.
const MAX_ORDER: usize = 50;

/// The difference (1 − B)ᵈ y of order d, which is d values shorter.
///
/// # Errors
/// If the series is not finite or not longer than `order`, or `order` exceeds 50.
///
/// ```
/// assert_eq!(lagwise::describe::difference(&[1.0, 4.0, 9.0, 16.0], 2)?, [2.0, 2.0]);
/// # Ok::<(), lagwise::Error>(())
/// ```
pub fn difference(y: &[f64], order: usize) -> Result<Vec<f64>> {
    check::at_most("the order of differencing", order, MAX_ORDER)?;
    check::series(y, order + 1)?;
    Ok((0..order).fold(y.to_vec(), |values, _| vector::differences(&values)))
}

/// The change yₜ − yₜ₋ₛ over `period` steps, which is that many values shorter.
///
/// # Errors
/// If `period` is 0, or the series is not finite or not longer than it.
///
/// ```
/// assert_eq!(lagwise::describe::seasonal_difference(&[1.0, 5.0, 2.0, 7.0], 2)?, [1.0, 2.0]);
/// # Ok::<(), lagwise::Error>(())
/// ```
pub fn seasonal_difference(y: &[f64], period: usize) -> Result<Vec<f64>> {
    check::count("the period", period, 1, usize::MAX)?;
    check::series(y, period.saturating_add(1))?;
    Ok(y[period..].iter().zip(y).map(|(now, before)| now - before).collect())
}

/// The returns ln(pₜ / pₜ₋₁) as fractions, one fewer than the prices.
///
/// # Errors
/// If there are fewer than two prices, or one is not positive and finite.
///
/// ```
/// let returns = lagwise::describe::log_returns(&[100.0, 101.0])?;
/// assert!((returns[0] - 0.00995).abs() < 1e-5);
/// # Ok::<(), lagwise::Error>(())
/// ```
pub fn log_returns(prices: &[f64]) -> Result<Vec<f64>> {
    check::series(prices, 2)?;
    if let Some(index) = prices.iter().position(|&price| price <= 0.0) {
        return Err(Error::invalid(
            &format!("the price at index {index}"),
            prices[index],
            "positive",
        ));
    }
    let returns: Vec<f64> = prices.windows(2).map(|pair| (pair[1] / pair[0]).ln()).collect();
    check::computed("the returns", &returns)?;
    Ok(returns)
}
