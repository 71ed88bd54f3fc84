#[path = "../../../tests/support/daily.rs"]
mod daily;

use lagwise::calendar::{
    CalendarArima, CalendarOls, CalendarPeaks, Days, Decomposition, DecompositionProcess, Dynamics,
    Effect, PaganTwoStep, Period, regressors,
};
use lagwise::nalgebra::dmatrix;
use lagwise::{Estimates, Result, arima::ArimaProcess};

use crate::experiment::{Draw, Experiment};
use crate::support::{ar1, noise};

pub fn experiments() -> Vec<Experiment> {
    let (week, sunday) = ("working days +0.15", "weekend days −0.5");
    vec![
        Experiment::new("monthly sums of daily data", [120, 240], 1200, daily_sums)
            .test("trading days, decomposition", sunday)
            .test("trading days, ARIMA errors", sunday)
            .test("trading-day peaks", sunday),
        Experiment::new("trend, seasonal and irregular", [120, 360], 1200, structural)
            .test("all calendar effects, decomposition", week)
            .test("trading-day peaks", week)
            .interval("level of a day")
            .interval("irregular variance")
            .interval("trend band")
            .interval("seasonal band")
            .interval("decomposition forecast, 6 steps"),
        Experiment::new("airline model", [120, 360], 1000, airline)
            .test("all calendar effects, ARIMA errors", week)
            .test("trading-day peaks", week)
            .interval("level of a day, ARIMA errors"),
        Experiment::new("Sunday is a random walk", [120, 360], 600, drifting)
            .interval("band of a moving coefficient"),
        Experiment::new("Sunday is an AR(1), φ = 0.6", [240, 2400], 1000, two_step)
            .interval("level of a day, HAC")
            .interval("Pagan's moment at lag 1, HAC"),
    ]
}

fn start() -> Result<Period> {
    Period::month(1990, 1)
}

fn covers(estimates: Option<&Estimates>, name: &str, truth: f64) -> Result<bool> {
    // A variance that is estimated as zero has no interval, and so does not cover.
    let interval = estimates.expect("the model has it").named(name)?.interval(0.95);
    Ok(interval.is_ok_and(|interval| interval.contains(truth)))
}

/// Adds the alternative's weekly pattern.
fn with_week(draw: Draw, mut y: Vec<f64>) -> Result<Vec<f64>> {
    if draw.alternative {
        let x = regressors(&[Effect::WorkingDays], start()?, y.len())?;
        y.iter_mut().zip(x.column(0)?).for_each(|(y, x)| *y += 0.15 * x);
    }
    Ok(y)
}

fn daily_sums(draw: Draw) -> Result<Vec<bool>> {
    let weekly = |_, day| if draw.alternative && day >= 5 { -0.5 } else { 0.0 };
    let y = daily::monthly_sums(draw.n, draw.seed, weekly);
    Ok(vec![
        Decomposition::dated(start()?).fit(&y)?.trading_day_test()?.rejects(0.05),
        CalendarArima::new(start()?).fit(&y)?.trading_day_test()?.rejects(0.05),
        CalendarPeaks::new(start()?).test(&y)?.rejects(0.05),
    ])
}

fn structural(draw: Draw) -> Result<Vec<bool>> {
    let (n, middle, none) = (draw.n, draw.n / 2, DecompositionProcess::new(0.0)?);
    let trend = none.clone().with_trend(2, 0.01)?.simulate(n + 6, draw.seed)?;
    let seasonal = none.with_seasonal(12, 0.1)?.simulate(n + 6, draw.seed)?;
    let irregular = noise(n + 6, draw.seed);
    let y = with_week(draw, (0..n + 6).map(|t| trend[t] + seasonal[t] + irregular[t]).collect())?;
    let fit = Decomposition::dated(start()?).fit(&y[..n])?;
    let parts = fit.components();
    let [trend_band, seasonal_band] = [parts.trend(), parts.seasonal()]
        .map(|part| part.expect("the model has it").interval(0.95));
    Ok(vec![
        fit.joint_test()?.rejects(0.05),
        CalendarPeaks::new(start()?).test(&y[..n])?.rejects(0.05),
        covers(fit.weekly_pattern(), "Sun", 0.0)?,
        covers(Some(fit.estimates()), "irregular variance", 1.0)?,
        trend_band?[middle].contains(trend[middle]),
        seasonal_band?[middle].contains(seasonal[middle]),
        fit.forecast(6)?.interval(0.95)?[5].contains(y[n + 5]),
    ])
}

fn airline(draw: Draw) -> Result<Vec<bool>> {
    let process = ArimaProcess::new(&[], 1, &[-0.4])?.with_seasonal(&[], 1, &[-0.6], 12)?;
    let y = with_week(draw, process.simulate(draw.n, draw.seed)?)?;
    let fit = CalendarArima::new(start()?).fit(&y)?;
    Ok(vec![
        fit.joint_test()?.rejects(0.05),
        CalendarPeaks::new(start()?).test(&y)?.rejects(0.05),
        covers(fit.weekly_pattern(), "Sun", 0.0)?,
    ])
}

fn drifting(draw: Draw) -> Result<Vec<bool>> {
    let path: Vec<f64> = ar1(1.0, draw.n, draw.seed + 1).iter().map(|b| 0.3 * b).collect();
    let sundays = regressors(&[Effect::Group(Days::SUNDAY)], start()?, draw.n)?;
    let mut y = DecompositionProcess::new(1.0)?.with_trend(2, 0.01)?.simulate(draw.n, draw.seed)?;
    y.iter_mut().zip(sundays.column(0)?).zip(&path).for_each(|((y, x), b)| *y += x * b);
    let model = Decomposition::dated(start()?).dynamics(Dynamics::random_walk([Days::SUNDAY]));
    let fit = model.fit(&y)?;
    let band = fit.components().weekday(Days::SUNDAY).expect("it moves").interval(0.95)?;
    Ok(vec![band[draw.n / 2].contains(path[draw.n / 2] * 6.0 / 7.0)])
}

fn two_step(draw: Draw) -> Result<Vec<bool>> {
    let y = DecompositionProcess::new(1.0)?
        .with_calendar(start()?, [], &[])?
        .with_moving([Effect::Group(Days::SUNDAY)], dmatrix![0.6], dmatrix![0.64])?
        .simulate(draw.n, draw.seed)?;
    Ok(vec![
        covers(Some(CalendarOls::new(start()?).fit(&y)?.estimates()), "Sun", 0.0)?,
        covers(Some(PaganTwoStep::new(start()?).fit(&y)?.moments()), "gamma1 Sun", 0.6)?,
    ])
}
