use std::f64::consts::TAU;

use approx::assert_abs_diff_eq;
use lagwise::calendar::{CalendarSpectrum, Days, Effect, Holiday, Period, regressors};
use lagwise::nalgebra::Complex;
use lagwise::{Date, Error};

use crate::start;

fn column(effect: impl Into<Effect>, start: Period, periods: usize) -> Vec<f64> {
    regressors(&[effect.into()], start, periods).unwrap().column(0).unwrap().to_vec()
}

#[test]
fn every_column_matches_a_count_of_the_days() {
    let effects = [
        Effect::Counts,
        Effect::Trigonometric,
        Effect::Length,
        Effect::WorkingDays,
        Effect::LeapYear,
        Effect::Group(Days::WEEKEND),
    ];
    for start in [Period::month(1895, 3).unwrap(), Period::quarter(1996, 2).unwrap()] {
        let x = regressors(&effects, start, 100).unwrap();
        let per_year = start.frequency().periods_per_year() as f64;
        for t in 0..100 {
            let period = start.offset(t as i64).unwrap();
            let inside = |day: &Date| Period::containing(*day, start.frequency()) == Ok(period);
            let days = std::iter::successors(Some(period.first_day()), |day| day.tomorrow().ok());
            let days: Vec<Date> = days.take_while(inside).collect();
            let sum = |value: &dyn Fn(f64) -> f64| -> f64 {
                days.iter().map(|day| value(day.weekday().to_monday_one_offset().into())).sum()
            };
            let february = days.iter().filter(|day| day.month() == 2).count() as f64;
            let leap = if february > 0.0 { february - 28.25 } else { 0.0 };
            let usual = days.len() as f64 - leap;
            for (name, expected) in [
                ("Wed count", sum(&|d| f64::from(d == 3.0))),
                ("cos 1", sum(&|d| (TAU * d / 7.0).cos())),
                ("sin 3", sum(&|d| (3.0 * TAU * d / 7.0).sin())),
                ("length", days.len() as f64 - 365.25 / per_year),
                ("working days", sum(&|d| if d < 6.0 { 1.0 } else { -2.5 })),
                ("leap year", leap),
                ("Sat-Sun", sum(&|d| f64::from(d > 5.0)) - 2.0 * usual / 7.0),
            ] {
                assert_abs_diff_eq!(x.column(name).unwrap()[t], expected, epsilon = 1e-12);
            }
        }
    }
}

#[test]
fn a_forecast_period_continues_the_sample() {
    let new_year = Holiday::annual("New Year", 1, 1).window(-3, 2).when_on(Days::WEEKDAYS);
    let effects = [Effect::Trigonometric, Effect::Easter(8), new_year.centred().into()];
    let whole = regressors(&effects, start(), 60).unwrap();
    let later = regressors(&effects, start().offset(37).unwrap(), 23).unwrap();
    assert_eq!(whole.matrix().rows(37, 23), *later.matrix());
}

#[test]
fn easter_is_shared_between_march_and_april_and_centred() {
    // Easter 2021 was on 4 April, so five of the eight days before it were in March.
    let (year, week) = (Period::month(2021, 1).unwrap(), Holiday::easter("week").window(-8, -1));
    assert_eq!(column(week, year, 5), [0.0, 0.0, 0.625, 0.375, 0.0]);
    let long_run = column(Effect::Easter(8), Period::month(1600, 1).unwrap(), 6000);
    assert_abs_diff_eq!(long_run.iter().skip(2).step_by(12).sum::<f64>(), 0.0, epsilon = 1e-9);
    let by_month = column(Effect::Easter(8), year, 4);
    let by_quarter = column(Effect::Easter(8), Period::quarter(2021, 1).unwrap(), 2);
    assert_abs_diff_eq!(&by_month[2..], &by_quarter[..], epsilon = 1e-12);
    assert_abs_diff_eq!(by_month[2], -by_month[3], epsilon = 1e-12);
}

#[test]
fn holiday_rules_find_their_days() {
    let may = Period::month(2021, 5).unwrap();
    // The last Monday of May 2021 was the 31st, and 4 July was a Sunday.
    let after = Holiday::nth_weekday("after", 5, -1, Days::MONDAY).window(0, 3);
    assert_eq!(column(after, may, 3), [0.25, 0.75, 0.0]);
    let july = column(Holiday::annual("fourth", 7, 4).when_on(Days::WEEKDAYS), may, 15);
    assert_eq!((july[2], july[14]), (0.0, 1.0));
    let jubilee = [Date::constant(2021, 6, 3)];
    assert_eq!(column(Holiday::one_off("jubilee", jubilee), may, 30).iter().sum::<f64>(), 1.0);
    let unlisted = regressors(&[Holiday::on_dates("feast", jubilee).into()], may, 30).unwrap_err();
    assert!(unlisted.to_string().contains("extended to 2023"), "{unlisted}");
}

#[test]
fn bad_dates_and_holidays_are_refused() {
    let day = Date::constant(1990, 5, 1);
    for holiday in [
        Holiday::annual("x", 2, 30),
        Holiday::annual("x", 13, 1),
        Holiday::annual("x", 1, 0),
        Holiday::nth_weekday("x", 1, 0, Days::MONDAY),
        Holiday::nth_weekday("x", 1, i32::MIN, Days::MONDAY),
        Holiday::nth_weekday("x", 1, 1, Days::WEEKEND),
        Holiday::easter("x").window(1, 0),
        Holiday::easter("x").window(i32::MIN, i32::MAX),
        Holiday::on_dates("x", []),
        Holiday::on_dates("x", [day, day]),
        Holiday::one_off("x", [day]).centred(),
    ] {
        let result = regressors(&[holiday.clone().into()], start(), 12);
        assert!(matches!(result, Err(Error::InvalidArgument { .. })), "{holiday:?}");
    }
    assert!(regressors(&[Effect::Contrasts, Effect::Contrasts], start(), 12).is_err());
    assert!(start().offset(i64::MAX).is_err() && start().offset(i64::MIN).is_err());
    for text in ["49-01", "1949-13", "1949Q5", "0000-01", "1949", ""] {
        assert!(text.parse::<Period>().is_err(), "{text}");
    }
    // The ends of the calendar are ordinary years.
    for year in [1, 9999] {
        let wide = Holiday::easter("x").window(0, 60);
        let total: f64 = column(wide, Period::month(year, 1).unwrap(), 12).iter().sum();
        assert_abs_diff_eq!(total, 1.0, epsilon = 1e-12);
    }
}

#[test]
fn the_implied_spectrum_has_both_published_forms() {
    let spectrum = CalendarSpectrum::new(Period::month(1975, 1).unwrap()).unwrap();
    let levels = [1.0, 0.9, 0.8, 1.1, 1.3, 0.4, 0.2];
    let implied = spectrum.implied(levels).unwrap();
    let mondays = spectrum.implied([1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]).unwrap();
    let gain = |weights: [f64; 7], k: usize| {
        let term = |d: usize| Complex::from_polar(weights[d], TAU * (k * d) as f64 / 7.0);
        (0..7).map(term).sum::<Complex<f64>>().norm_sqr()
    };
    for (j, &power) in implied.iter().enumerate() {
        let amplitude = |k| gain(levels, k) * if k == 0 { 1.0 } else { 4.0 } / 49.0;
        let harmonics: f64 =
            (0..4).map(|k| amplitude(k) * spectrum.periodogram(k).unwrap()[j]).sum();
        assert_abs_diff_eq!(power, harmonics, epsilon = 1e-9);
        // The counts of Saturday, Thursday … are those of Monday, 48, 96 … months before.
        let lagged = [0, 5, 3, 1, 6, 4, 2].map(|day| levels[day]);
        assert_abs_diff_eq!(power, gain(lagged, j + 1) * mondays[j], epsilon = 1e-9);
    }
}
