use lagwise::Trend;
use lagwise::markov::{
    Form, Gibbs, MarkovChain, MarkovFit, MarkovProcess, MarkovSwitching, Prior, Switch,
};
use lagwise::nalgebra::DMatrix;

use crate::harness::{Sweep, refuses_absurd, refuses_non_finite};
use crate::support::noise;

fn chain() -> MarkovChain {
    MarkovChain::new(&[[0.9, 0.1], [0.2, 0.8]]).unwrap()
}

fn process() -> MarkovProcess {
    MarkovProcess::new(chain(), &[0.0, 4.0]).unwrap().with_variances(&[1.0, 4.0]).unwrap()
}

fn model() -> MarkovSwitching {
    MarkovSwitching::new(2).switching([Switch::Level, Switch::Variance]).starts(8)
}

/// The last probabilities, and the transition probabilities with their standard errors.
fn unit_free(fit: &MarkovFit) -> Vec<f64> {
    let transitions = fit.estimates().iter().filter(|estimate| estimate.name().starts_with("p["));
    let transitions =
        transitions.flat_map(|estimate| [estimate.value(), estimate.std_error().unwrap_or(0.0)]);
    transitions.chain(fit.smoothed().row(fit.nobs() - 1).iter().copied()).collect()
}

#[test]
fn fits() {
    let sweep = Sweep::series(&process().simulate(120, 1).unwrap());
    let with_forecast = |model: MarkovSwitching| {
        move |y: &[f64]| {
            model.fit(y).and_then(|fit| Ok((fit.forecast(3)?.interval(0.9)?, fit.to_string(), fit)))
        }
    };
    let models = [
        model(),
        model().lags(1),
        model().lags(2).form(Form::MeanAdjusted).switching([Switch::Level, Switch::Ar]),
        MarkovSwitching::new(3).starts(8),
    ];
    for model in models {
        sweep.run(with_forecast(model), |(_, _, fit)| unit_free(fit));
    }
    let no_level = model().trend(Trend::None).switching([Switch::Variance]);
    sweep.without_mean().run(with_forecast(no_level), |(_, _, fit)| unit_free(fit));
}

#[test]
fn regressions() {
    let x = noise(120, 2);
    let y = process()
        .with_coefficients(&[[1.0], [-1.0]])
        .unwrap()
        .simulate_path_with(&x, 1)
        .unwrap()
        .values;
    // The last column is the series, so that the sweep spoils the regressors.
    let data = DMatrix::from_vec(120, 3, [x, noise(120, 3), y].concat());
    let fit = |data: &DMatrix<f64>| {
        let model = model().regressors(data.columns(0, 2).into_owned());
        model
            .switching([Switch::Level, Switch::Regressors, Switch::Variance])
            .fit(&data.as_slice()[2 * data.nrows()..])
    };
    Sweep::matrix(data).run_matrix(fit, unit_free);
}

#[test]
fn posterior() {
    let sampler = Gibbs::new(model()).chains(3).draws(20).burn_in(2);
    Sweep::series(&process().simulate(80, 1).unwrap()).tolerance(1e-5).run(
        |y| sampler.fit(y, 1).map(|posterior| (posterior.to_string(), posterior)),
        |(_, posterior)| posterior.process().chain().transition().as_slice().to_vec(),
    );
}

#[test]
fn filters() {
    let process = process().with_ar(Form::MeanAdjusted, &[[0.5], [0.1]]).unwrap();
    Sweep::series(&process.simulate(80, 1).unwrap()).constant_allowed().run(
        |y| {
            let mut filter = process.filter(y)?;
            filter.append(y)?;
            Ok((filter.forecast(3)?, filter.regime_forecast(3)?, filter.to_string(), filter))
        },
        |(_, _, _, filter)| vec![filter.smoothed().row(0).sum()],
    );
}

#[test]
fn options() {
    let y = process().simulate(80, 1).unwrap();
    let (filter, sampler) = (process().filter(&y).unwrap(), || Gibbs::new(model()));
    refuses_absurd(|regimes| MarkovSwitching::new(regimes).fit(&y));
    refuses_absurd(|lags| model().lags(lags).fit(&y));
    refuses_absurd(|lags| model().lags(lags).form(Form::MeanAdjusted).fit(&y));
    refuses_absurd(|starts| model().starts(starts).fit(&y));
    refuses_absurd(|chains| sampler().chains(chains).fit(&y, 1));
    refuses_absurd(|draws| sampler().draws(draws).fit(&y, 1));
    refuses_absurd(|sweeps| sampler().burn_in(sweeps).fit(&y, 1));
    refuses_absurd(|horizon| filter.forecast(horizon));
    refuses_absurd(|horizon| filter.forecast_with(horizon, &y));
    refuses_absurd(|horizon| filter.regime_forecast(horizon));
    refuses_absurd(|len| process().simulate(len, 1));
    refuses_absurd(|len| chain().simulate(len, 1));
    refuses_absurd(|len| chain().simulate_from(0, len, 1));
    refuses_absurd(|first| chain().simulate_from(first, 5, 1));

    refuses_non_finite(|ratio| model().min_variance_ratio(ratio).fit(&y));
    refuses_non_finite(|p| MarkovChain::from_matrix(&DMatrix::from_element(2, 2, p)));
    refuses_non_finite(|p| chain().forecast(&[p, 0.5], 1));
    refuses_non_finite(|level| MarkovProcess::new(chain(), &[0.0, level]));
    refuses_non_finite(|variance| process().with_variances(&[1.0, variance]));
    refuses_non_finite(|ar| process().with_ar(Form::Intercept, &[[0.0], [ar]]));
    refuses_non_finite(|slope| process().with_coefficients(&[[0.0], [slope]]));
    let settings = [
        Prior::coefficient_spread,
        Prior::variance_shape,
        Prior::variance_scale,
        Prior::stay_weight,
        Prior::move_weight,
    ];
    for set in settings {
        refuses_non_finite(|value| sampler().prior(set(Prior::new(), value)).fit(&y, 1));
        for extreme in [2e-6, 5e5] {
            let posterior = sampler()
                .draws(20)
                .burn_in(20)
                .prior(set(Prior::new(), extreme))
                .fit(&y, 1)
                .unwrap();
            assert!(!format!("{posterior:?}").contains("NaN"));
        }
    }
}
