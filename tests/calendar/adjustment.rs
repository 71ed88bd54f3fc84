use approx::assert_relative_eq;
use lagwise::calendar::{
    CalendarAdjustment, CalendarAdjustmentFit, CalendarArima, CalendarPeaks, Days, Decomposition,
    DecompositionProcess, Dynamics, Effect, Holiday, Period, Transform, regressors,
};
use lagwise::nalgebra::DMatrix;
use lagwise::{Date, Estimates, Result, Warning};

use crate::daily::monthly_sums;
use crate::start;
use crate::support::{load, noise};

const WEEK: [f64; 7] = [0.3, 0.5, 0.4, 0.6, 0.9, -1.0, -1.7];

/// Each day's error, in standard errors.
fn errors(pattern: Option<&Estimates>) -> Vec<f64> {
    let days = pattern.unwrap().iter().zip(WEEK);
    days.map(|(day, truth)| (day.value() - truth) / day.std_error().unwrap()).collect()
}

#[test]
fn a_fixed_week_is_recovered_and_its_peak_goes() -> Result<()> {
    let (mut structural, mut arima) = (Vec::new(), Vec::new());
    for seed in 0..9 {
        let y = monthly_sums(240, seed, |_, day| WEEK[day]);
        let fit = CalendarAdjustment::new(start()).fit(&y)?;
        structural.extend(errors(fit.decomposition().weekly_pattern()));
        arima.extend(errors(CalendarArima::new(start()).fit(&y)?.weekly_pattern()));
        let (before, after) = (fit.before().unwrap(), fit.after().unwrap());
        assert!(fit.trading_day_test().unwrap().rejects(1e-6) && before.rejects(1e-6));
        assert!(after.peak_height() < 0.25 * before.peak_height() && !after.rejects(0.05), "{fit}");
    }
    for errors in [structural, arima] {
        // Of 63 normal errors, one is beyond 3 in a sixth of all runs, and two in a hundredth.
        assert!(errors.iter().filter(|error| error.abs() > 3.0).count() <= 1, "{errors:?}");
        for day in 0..7 {
            let mean = errors.iter().skip(day).step_by(7).sum::<f64>() / 9.0;
            assert!(mean.abs() < 1.0, "day {day} is biased by {mean} standard errors");
        }
    }
    Ok(())
}

#[test]
fn quarters_show_the_same_week() -> Result<()> {
    let months = monthly_sums(480, 1, |_, day| WEEK[day]);
    let y: Vec<f64> = months.chunks(3).map(|quarter| quarter.iter().sum()).collect();
    let fit = CalendarAdjustment::new(Period::quarter(1990, 1)?).fit(&y)?;
    assert!(errors(fit.decomposition().weekly_pattern()).iter().all(|error| error.abs() < 3.0));
    assert!(fit.before().is_none());
    assert!(fit.warnings().iter().any(|warning| matches!(warning, Warning::Skipped { .. })));
    Ok(())
}

#[test]
fn a_drifting_sunday_is_tracked_and_leaves_a_smaller_peak() -> Result<()> {
    let sunday = |month: usize| -4.0 + 8.0 * month as f64 / 240.0;
    let y = monthly_sums(240, 2, |month, day| if day == 6 { sunday(month) } else { 0.0 });
    let moving = CalendarAdjustment::new(start()).fit(&y)?;
    let fixed = CalendarAdjustment::from(Decomposition::dated(start())).fit(&y)?;
    assert_ne!(moving.decomposition().dynamics(), &Dynamics::fixed());

    // Sunday is one seventh of the week's mean.
    let path = moving.decomposition().components().weekday(Days::SUNDAY).unwrap();
    let error = |t: usize| path.values()[t] - sunday(t) * 6.0 / 7.0;
    let mean_square = (0..240).map(|t| error(t).powi(2)).sum::<f64>() / 240.0;
    let covered = (0..240).filter(|&t| error(t).abs() < 2.0 * path.std_errors()[t]).count();
    assert!(mean_square.sqrt() < 0.6 && covered > 216, "{mean_square}, {covered}");
    let height = |fit: &CalendarAdjustmentFit| fit.after().unwrap().peak_height();
    assert!(height(&moving) < 0.5 * height(&fixed), "{moving}\n{fixed}");
    Ok(())
}

/// The calibration example measures these rates closely. This catches a gross fault.
#[test]
fn without_a_weekly_pattern_the_tests_seldom_reject() -> Result<()> {
    let mut rejections = [0; 2];
    for seed in 0..150 {
        let y = monthly_sums(120, seed, |_, _| 0.0);
        let fit = Decomposition::dated(start()).fit(&y)?;
        // Any sum over days has a leap-year effect.
        assert!(fit.joint_test()?.rejects(0.01));
        rejections[0] += usize::from(fit.trading_day_test()?.rejects(0.1));
        rejections[1] += usize::from(CalendarPeaks::new(start()).test(&y)?.rejects(0.1));
    }
    assert!(rejections.iter().all(|count| (5..=27).contains(count)), "{rejections:?}");
    Ok(())
}

#[test]
fn in_logarithms_the_parts_multiply_and_gaps_stay_gaps() -> Result<()> {
    let data = load("p_air_passengers.csv");
    let mut y: Vec<f64> = data.column("y")?.iter().map(|y| (y / 100.0).exp()).collect();
    y[50] = f64::NAN;
    let model = CalendarAdjustment::new(Period::month(1949, 1)?).transform(Transform::Log);
    let fit = model.fit(&y)?;
    let seasonal = fit.decomposition().components().seasonal().unwrap().values();
    for t in (0..144).filter(|&t| t != 50) {
        let factor = fit.calendar_effect()[t];
        assert_relative_eq!(fit.calendar_adjusted()[t] * factor, y[t], max_relative = 1e-12);
        let rebuilt = fit.seasonally_adjusted()[t] * factor * seasonal[t].exp();
        assert_relative_eq!(rebuilt, y[t], max_relative = 1e-12);
    }
    assert!(fit.calendar_adjusted()[50].is_nan() && fit.calendar_effect()[50].is_finite());
    y[9] = 0.0;
    assert!(model.fit(&y).unwrap_err().to_string().contains("index 9"));
    Ok(())
}

#[test]
fn three_years_without_a_leap_day_are_adjusted_without_it() -> Result<()> {
    let y = &monthly_sums(72, 1, |_, day| WEEK[day])[36..];
    let fit = CalendarAdjustment::new(Period::month(1993, 1)?).fit(y)?;
    assert_eq!(fit.decomposition().process().effects(), [Effect::Contrasts]);
    assert!(fit.to_string().contains("skipped: the leap-year effect"));
    Ok(())
}

/// A feast that comes eleven days earlier each year, from 1900 to 2020.
fn feast() -> Effect {
    let day = |year: i16| {
        let new_year = Date::constant(year, 1, 1);
        new_year.with().day_of_year(1 + (-11 * (year - 1900)).rem_euclid(365)).build().unwrap()
    };
    Holiday::on_dates("feast", (1900..=2020).map(day)).into()
}

#[test]
fn a_century_with_a_hundred_regressors_and_a_holiday() -> Result<()> {
    let (first, n, horizon) = (Period::month(1900, 1)?, 1347, 24);
    let process = DecompositionProcess::new(1.0)?
        .with_trend(2, 1e-4)?
        .with_seasonal(12, 0.01)?
        .with_calendar(first, [feast()], &[5.0])?;
    let x = DMatrix::from_vec(n, 100, noise(100 * n, 2));
    let y: Vec<f64> =
        (process.simulate(n, 1)?.iter().zip(x.column(99))).map(|(y, x)| y + x).collect();
    let model = Decomposition::dated(first).effects([Effect::Contrasts, feast()]);
    let fit = model.regressors(&x).fit(&y)?;
    assert!(fit.estimates().named("x100")?.interval(0.997)?.contains(1.0));
    let regression = CalendarArima::new(first).effects([feast()]).fit(&y)?;

    assert!(fit.forecast(horizon).is_err(), "the future regressors are needed");
    let quiet = fit.forecast_with(horizon, DMatrix::zeros(horizon, 100))?;
    let future = regressors(&[feast()], first.offset(n as i64)?, horizon)?;
    let mut later = process.filter(&process.simulate(n, 1)?)?.forecast(horizon)?.mean().to_vec();
    later.iter_mut().zip(future.column(0)?).for_each(|(y, x)| *y -= 5.0 * x);
    for (estimates, forecast) in
        [(fit.estimates(), quiet), (regression.estimates(), regression.forecast(horizon)?)]
    {
        assert!(estimates.named("feast")?.interval(0.997)?.contains(5.0));
        let bumps: Vec<bool> =
            forecast.mean().iter().zip(&later).map(|(a, b)| a - b > 2.5).collect();
        let feasts: Vec<bool> = future.column(0)?.iter().map(|&x| x == 1.0).collect();
        assert!(feasts.contains(&true) && bumps == feasts, "{forecast}");
    }
    assert!(regression.forecast(200).unwrap_err().to_string().contains("extended to 2028"));
    Ok(())
}

#[test]
fn the_arima_fit_carries_its_calendar_on() -> Result<()> {
    let y = monthly_sums(130, 1, |_, day| WEEK[day]);
    let mut fit = CalendarArima::new(start()).fit(&y[..120])?;
    let process = fit.arima().process().clone();
    fit.append(&y[120..])?;
    let x = |first, count| regressors(fit.effects(), start().offset(first)?, count);
    let expected = process.filter_with(&y, x(0, 130)?)?.forecast_with(6, x(130, 6)?)?;
    assert_relative_eq!(fit.forecast(6)?.mean(), expected.mean(), max_relative = 1e-10);
    assert_relative_eq!(fit.calendar_adjusted()[129] + fit.calendar_effect()[129], y[129]);
    Ok(())
}
