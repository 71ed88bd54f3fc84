//! Calendar effects in Box and Jenkins's monthly airline passengers, 1949 to 1960.
//!
//! `cargo run --release --example airline`

#[path = "../tests/support/mod.rs"]
mod support;

use lagwise::calendar::{
    CalendarAdjustment, CalendarSpectrum, Effect, PaganTwoStep, Period, Transform,
};

fn main() -> lagwise::Result<()> {
    let data = support::load("p_air_passengers.csv");
    let passengers: Vec<f64> = data.column("y")?.iter().map(|y| (y / 100.0).exp()).collect();
    let start = Period::month(1949, 1)?;

    // Where a weekly cycle would show, and then the one call.
    println!("{}\n", CalendarSpectrum::new(start)?);
    let fit = CalendarAdjustment::new(start)
        .transform(Transform::Log)
        .effects([Effect::Contrasts, Effect::LeapYear, Effect::Easter(1)])
        .fit(&passengers)?;
    println!("{fit}\n");

    println!("month    passengers  calendar factor  without calendar  without seasons too");
    for t in passengers.len() - 12..passengers.len() {
        println!(
            "{}  {:10.0}  {:15.4}  {:16.1}  {:19.1}",
            start.offset(t as i64)?,
            passengers[t],
            fit.calendar_effect()[t],
            fit.calendar_adjusted()[t],
            fit.seasonally_adjusted()[t],
        );
    }

    // Quantiles carry over from logarithms, so the exponential gives the median and the band.
    println!("\nmonth    forecast  95% interval");
    let forecast = fit.decomposition().forecast(6)?;
    for (step, band) in forecast.interval(0.95)?.iter().enumerate() {
        let month = start.offset((passengers.len() + step) as i64)?;
        let [median, lower, upper] = [forecast.mean()[step], band.lower, band.upper].map(f64::exp);
        println!("{month}  {median:8.0}  {lower:.0} to {upper:.0}");
    }

    // Takaoka's route works on what is left after trend and seasons. Here it finds negative
    // variances, and says so.
    println!("\n{}", PaganTwoStep::new(start).fit(data.column("irregular")?)?);
    Ok(())
}
