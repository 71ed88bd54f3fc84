use lagwise::threshold::{
    Driver, Hansen, Objective, Regime, Resampling, Star, Tar, Terasvirta, ThresholdFit,
    ThresholdProcess, Transition,
};
use lagwise::{Bootstrap, Forecast, Paths, Shocks, Trend};

use crate::harness::{Sweep, refuses_absurd, refuses_non_finite};
use crate::support::noise;

fn regimes() -> [Regime; 2] {
    [Regime::new(1.5, &[0.6], 1.0), Regime::new(-1.0, &[-0.2], 1.0)]
}

fn process() -> ThresholdProcess {
    ThresholdProcess::smooth(&regimes(), Transition::Logistic, 5.0, &[0.0]).unwrap()
}

fn sweep() -> Sweep {
    Sweep::series(&process().simulate(120, 1).unwrap())
}

type Used = (ThresholdFit, Forecast, String);

fn use_fit(fit: lagwise::Result<ThresholdFit>) -> lagwise::Result<Used> {
    let fit = fit?;
    let (forecast, text) =
        (fit.simulate_forecast(3, &Paths::new(20, 1).shocks(Shocks::Residuals))?, fit.to_string());
    Ok((fit, forecast, text))
}

fn unit_free((fit, forecast, _): &Used) -> Vec<f64> {
    let ar = fit.estimates().iter().filter(|estimate| estimate.name().starts_with("ar"));
    let ar = ar.flat_map(|estimate| [estimate.value(), estimate.std_error().unwrap_or(0.0)]);
    let spread = forecast.std_errors()[2] / fit.process().regimes()[0].variance().sqrt();
    ar.chain([fit.weights().column(0).mean(), fit.process().delay() as f64, spread.min(1e9)])
        .collect()
}

#[test]
fn fits() {
    let models = [
        Tar::new(2),
        Tar::new(1).regimes(3),
        Tar::new(1).driven_by_time().objective(Objective::Likelihood),
    ];
    for model in models {
        sweep().run(|y| use_fit(model.fit(y)), unit_free);
    }
    sweep().without_mean().run(|y| use_fit(Tar::new(1).trend(Trend::None).fit(y)), unit_free);
    for transition in [Transition::Logistic, Transition::QuadraticLogistic, Transition::Exponential]
    {
        let model = Star::new(1).transition(transition).slopes(1.0..=10.0);
        sweep().tolerance(1e-5).run(|y| use_fit(model.fit(y)), unit_free);
    }
}

#[test]
fn outside_drivers() {
    let z = noise(120, 2);
    let y = process().with_driver(Driver::Outside).simulate_with(&z, 1).unwrap();
    let series = |z: &[f64]| &y[..z.len()];
    let sweep = Sweep::series(&z);
    let shares = |fit: &ThresholdFit| vec![fit.weights().column(0).mean()];
    sweep.run(|z| Tar::new(1).driven_by(z).fit(series(z)), shares);
    sweep.run(|z| Star::new(1).driven_by(z).slopes(1.0..=10.0).fit(series(z)), shares);
    sweep.run(
        |z| Terasvirta::new(Star::new(1).driven_by(z)).test(series(z)),
        |test| vec![test.statistic()],
    );
}

#[test]
fn tests() {
    for resampling in [Resampling::Residual, Resampling::Wild] {
        let test = Hansen::new(Tar::new(2)).resampling(resampling).bootstrap(Bootstrap::new(19, 1));
        sweep().run_test(|y| test.test(y));
    }
    sweep().run(
        |y| Terasvirta::new(Star::new(2)).test(y),
        |test| vec![test.statistic(), test.p_value()],
    );
}

#[test]
fn filters() {
    sweep().constant_allowed().run(
        |y| {
            let mut filter = process().filter(y)?;
            filter.append(y)?;
            Ok((filter.simulate_forecast(3, &Paths::new(20, 1))?, filter.to_string(), filter))
        },
        |(_, _, filter)| vec![filter.weights().row(0).sum()],
    );
}

#[test]
fn options() {
    let y = process().simulate(120, 1).unwrap();
    let filter = process().filter(&y).unwrap();
    refuses_absurd(|lags| Tar::new(lags).fit(&y));
    refuses_absurd(|lags| Star::new(lags).fit(&y));
    refuses_absurd(|lags| Terasvirta::new(Star::new(lags)).test(&y));
    refuses_absurd(|regimes| Tar::new(1).regimes(regimes).fit(&y));
    refuses_absurd(|delay| Tar::new(1).delays(1..=delay).fit(&y));
    refuses_absurd(|delay| process().with_delay(delay));
    refuses_absurd(|replications| {
        Hansen::new(Tar::new(1)).bootstrap(Bootstrap::new(replications, 1)).test(&y)
    });
    refuses_absurd(|len| process().simulate(len, 1));
    refuses_absurd(|horizon| filter.forecast(horizon));
    refuses_absurd(|paths| filter.simulate_forecast(1, &Paths::new(paths, 1)));

    refuses_non_finite(|trim| Tar::new(1).trim(trim).fit(&y));
    refuses_non_finite(|trim| Star::new(1).trim(trim).fit(&y));
    refuses_non_finite(|slope| Star::new(1).slopes(1.0..=slope).fit(&y));
    refuses_non_finite(|threshold| ThresholdProcess::new(&regimes(), &[threshold]));
    refuses_non_finite(|slope| {
        ThresholdProcess::smooth(&regimes(), Transition::Exponential, slope, &[0.0])
    });
    let with = |regime: Regime| ThresholdProcess::new(&[regime.clone(), regime], &[0.0]);
    refuses_non_finite(|intercept| with(Regime::new(intercept, &[], 1.0)));
    refuses_non_finite(|ar| with(Regime::new(0.0, &[ar], 1.0)));
    refuses_non_finite(|variance| with(Regime::new(0.0, &[], variance)));
    let outside = process().with_driver(Driver::Outside);
    refuses_non_finite(|z| outside.simulate_with(&[z], 1));
    refuses_non_finite(|z| outside.filter_with(&y, &y)?.forecast_with(1, &[z]));
}
