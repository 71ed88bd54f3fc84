use lagwise::calendar::{
    CalendarAdjustment, CalendarArima, CalendarOls, CalendarPeaks, CalendarSpectrum, Days,
    Decomposition, DecompositionFit, DecompositionProcess, Dynamics, Effect, PaganTwoStep, Period,
    Transform, regressors,
};
use lagwise::nalgebra::dmatrix;
use lagwise::{Estimate, Estimates, Result, TestResult};

use crate::harness::{Sweep, refuses_absurd, refuses_non_finite};

fn start() -> Period {
    Period::month(1999, 3).unwrap()
}

fn process() -> Result<DecompositionProcess> {
    DecompositionProcess::new(1.0)?.with_trend(2, 0.02)?.with_seasonal(12, 0.5)?.with_calendar(
        start(),
        [Effect::WorkingDays],
        &[0.5],
    )
}

fn ratios(estimates: &Estimates) -> Vec<f64> {
    estimates.iter().filter_map(Estimate::statistic).collect()
}

#[test]
fn models_of_a_raw_series() {
    let y = process().unwrap().simulate(72, 1).unwrap();
    let sweep = Sweep::series(&y).missing_allowed().tolerance(1e-3);
    let unit_free = |fit: &DecompositionFit| ratios(fit.estimates());
    sweep.run(|y| Decomposition::new(4).trend_order(1).cycle(1).fit(y), unit_free);
    let mixed = Dynamics::mixed([Days::SATURDAY], [Days::SUNDAY]);
    sweep.run(|y| Decomposition::dated(start()).dynamics(mixed.clone()).fit(y), unit_free);
    sweep.run(|y| CalendarArima::new(start()).fit(y), |fit| ratios(fit.estimates()));
    sweep.run_test(|y| Ok(TestResult::clone(&*CalendarPeaks::new(start()).test(y)?)));
    sweep
        .run(|y| CalendarAdjustment::new(start()).fit(y), |fit| vec![fit.joint_test().statistic()]);
    let process = process().unwrap();
    sweep.constant_allowed().run(|y| process.filter(y), |filter| vec![filter.nobs() as f64]);
}

#[test]
fn logarithms() {
    let y: Vec<f64> =
        process().unwrap().simulate(72, 1).unwrap().iter().map(|y| y + 200.0).collect();
    let model = CalendarAdjustment::from(Decomposition::dated(start())).transform(Transform::Log);
    // Zero is refused for having no logarithm, and not for being constant.
    let sweep = Sweep::series(&y).missing_allowed().constant_allowed().without_mean();
    sweep.tolerance(1e-5).run(|y| model.fit(y), |fit| fit.calendar_effect().to_vec());
}

#[test]
fn models_of_an_irregular() {
    let sweep = Sweep::series(&crate::support::noise(120, 1)).without_mean();
    sweep.run(|y| CalendarOls::new(start()).fit(y), |fit| ratios(fit.estimates()));
    for full in [false, true] {
        sweep.run(|y| PaganTwoStep::new(start()).full(full).fit(y), |fit| ratios(fit.moments()));
    }
    let model = Decomposition::dated(start()).trend_order(0).period(1);
    let model = model.dynamics(Dynamics::full([Days::WEEKDAYS, Days::SUNDAY]));
    let sweep = sweep.missing_allowed().tolerance(1e-4);
    sweep.run(|y| model.fit(y), |fit| vec![fit.joint_test().map_or(0.0, |test| test.statistic())]);
}

#[test]
fn options() {
    let process = process().unwrap();
    let (y, model) = (process.simulate(72, 1).unwrap(), Decomposition::dated(start()));
    refuses_absurd(|periods| regressors(&[Effect::Counts], start(), periods));
    refuses_absurd(|period| Decomposition::new(period).fit(&y));
    refuses_absurd(|order| model.clone().trend_order(order).fit(&y));
    refuses_absurd(|order| model.clone().cycle(order).fit(&y));
    refuses_absurd(|order| CalendarArima::new(start()).order(order, 1, 0).fit(&y));
    refuses_absurd(|order| process.clone().with_trend(order, 1.0));
    refuses_absurd(|period| process.clone().with_seasonal(period, 1.0));
    refuses_absurd(|n| process.simulate(n, 1));
    let (fit, arima) = (model.fit(&y).unwrap(), CalendarArima::new(start()).fit(&y).unwrap());
    refuses_absurd(|horizon| fit.forecast(horizon));
    refuses_absurd(|horizon| arima.forecast(horizon));
    let spectrum = CalendarSpectrum::new(start()).unwrap();
    refuses_absurd(|harmonic| spectrum.peaks(harmonic));
    assert!(regressors(&[Effect::Easter(u32::MAX)], start(), 12).is_err());
    assert!(CalendarPeaks::new(Period::quarter(1999, 1).unwrap()).test(&y).is_err());
    assert!(Decomposition::new(0).fit(&y).is_err());
    assert!(model.clone().regressors(&y[1..]).fit(&y).is_err());

    refuses_non_finite(|level| spectrum.implied([level; 7]));
    refuses_non_finite(|level| fit.components().trend().unwrap().interval(level));
    refuses_non_finite(|x| model.clone().regressors(&vec![x; 72]).fit(&y));
    refuses_non_finite(DecompositionProcess::new);
    refuses_non_finite(|x| process.clone().with_trend(1, x));
    refuses_non_finite(|x| process.clone().with_seasonal(4, x));
    refuses_non_finite(|x| process.clone().with_cycle(&[x], 1.0));
    refuses_non_finite(|x| process.clone().with_calendar(start(), [Effect::LeapYear], &[x]));
    let moving = |phi, omega| {
        process.clone().with_moving([Effect::WorkingDays], dmatrix![phi], dmatrix![omega])
    };
    refuses_non_finite(|x| moving(x, 1.0));
    refuses_non_finite(|x| moving(0.5, x));
}
