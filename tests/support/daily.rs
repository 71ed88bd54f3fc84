//! Monthly sums of a simulated daily series, made without the library's calendar arithmetic.

use std::f64::consts::TAU;

use lagwise::Date;

/// Sums `months` months from January 1990. A day has a level of 10, a rising trend, a yearly wave,
/// `weekly(month, weekday from 0 for Monday)`, and noise of standard deviation 0.2.
pub fn monthly_sums(months: usize, seed: u64, weekly: impl Fn(usize, usize) -> f64) -> Vec<f64> {
    let (mut sums, mut date) = (vec![0.0; months], Date::constant(1990, 1, 1));
    for (day, noise) in crate::support::noise(31 * months, seed).into_iter().enumerate() {
        let month = 12 * (date.year() as usize - 1990) + date.month() as usize - 1;
        let Some(sum) = sums.get_mut(month) else { break };
        let wave = (TAU * f64::from(date.day_of_year()) / f64::from(date.days_in_year())).sin();
        // 1 January 1990 was a Monday.
        *sum += 10.0 + 1e-4 * day as f64 + wave + weekly(month, day % 7) + 0.2 * noise;
        date = date.tomorrow().expect("a date before the year 10000");
    }
    sums
}
