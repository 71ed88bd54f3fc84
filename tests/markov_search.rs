//! Which maximum a Markov switching fit is, and the user's control of its search.

mod support;

use approx::assert_relative_eq;
use lagwise::markov::{
    Form, Gibbs, MarkovChain, MarkovFit, MarkovProcess, MarkovSwitching, Switch,
};
use lagwise::model::Residuals;
use lagwise::{Error, Warning};
use support::{ar1, load, noise};

fn two_regimes(levels: [f64; 2], variances: [f64; 2]) -> MarkovProcess {
    let chain = MarkovChain::new(&[[0.9, 0.1], [0.2, 0.8]]).unwrap();
    MarkovProcess::new(chain, &levels).unwrap().with_variances(&variances).unwrap()
}

fn mean_and_variance() -> MarkovSwitching {
    MarkovSwitching::new(2).switching([Switch::Level, Switch::Variance])
}

fn says(warnings: &[Warning], phrase: &str) -> bool {
    warnings.iter().any(|warning| warning.to_string().contains(phrase))
}

fn series(file: &str, column: &str) -> Vec<f64> {
    load(file).column(column).unwrap().to_vec()
}

#[test]
fn with_a_common_variance_the_highest_maximum_counts_however_thin() {
    let mut y = noise(200, 1);
    y[50] = -6.0;
    // The outlier in a regime of its own.
    let chain = MarkovChain::new(&[[0.0, 1.0], [0.005, 0.995]]).unwrap();
    let alone = MarkovProcess::new(chain, &[-6.0, 0.0]).unwrap().filter(&y).unwrap();
    let fit = MarkovSwitching::new(2).fit(&y).unwrap();
    assert!(fit.log_likelihood() > alone.log_likelihood(), "{fit}");
    assert!(says(fit.warnings(), "regime 0 holds only"), "{fit}");
}

#[test]
fn a_collapse_onto_repeated_values_loses_to_a_regular_maximum_and_gibbs_warns() {
    let y = series("o_juice.csv", "y");
    let fit = mean_and_variance().fit(&y).unwrap();
    assert!(fit.process().variances()[0] > 1.0 && says(fit.warnings(), "passed over"), "{fit}");

    let posterior = Gibbs::new(mean_and_variance()).draws(100).fit(&y, 1).unwrap();
    assert!(says(posterior.warnings(), "more than the data, sets variance[0]"), "{posterior}");
    assert!(says(posterior.warnings(), "collapses to zero"), "{posterior}");
}

#[test]
fn a_step_of_a_rounded_series_is_no_regime() {
    // The growth of a level near 40 that is published to one decimal.
    let level: Vec<f64> = ar1(0.9, 300, 1).iter().map(|x| (400.0 + 2.0 * x).round()).collect();
    let y: Vec<f64> = level.windows(2).map(|pair| (pair[1] / pair[0]).ln()).collect();
    let on_step =
        mean_and_variance().start_at("intercept[0]", 0.0025).start_at("variance[0]", 1e-8);
    let on_step = on_step.start_at("p[0->0]", 0.2).fit(&y).unwrap();
    assert!(says(on_step.warnings(), "nearly equal values"), "{on_step}");
    let fit = mean_and_variance().starts(200).fit(&y).unwrap();
    assert!(fit.process().variances()[0] > 1e-7, "{fit}");
}

#[test]
fn variances_of_1_and_400_are_no_collapse() {
    let truth = two_regimes([0.0, 0.0], [1.0, 400.0]);
    for seed in 0..8 {
        let y = truth.simulate(300, seed).unwrap();
        let fit = mean_and_variance().fit(&y).unwrap();
        assert!(fit.log_likelihood() > truth.filter(&y).unwrap().log_likelihood(), "{fit}");
    }
    let posterior =
        Gibbs::new(mean_and_variance()).draws(100).fit(&truth.simulate(300, 0).unwrap(), 1);
    assert!(!says(posterior.unwrap().warnings(), "prior"));
}

#[test]
fn no_fit_is_silently_below_one_that_it_nests() {
    // Heavy tails, with a crash and a rebound.
    let mut y: Vec<f64> =
        noise(120, 1).iter().zip(noise(120, 2)).map(|(e, u)| e * (0.5 * u).exp()).collect();
    (y[100], y[101]) = (-14.0, 11.0);
    let mut fits: Vec<([usize; 3], MarkovFit)> = Vec::new();
    for size in (2..=3).flat_map(|k| [[k, 0, 1], [k, 0, 2], [k, 1, 1], [k, 1, 2]]) {
        let [regimes, lags, parts] = size;
        let parts = [Switch::Level, Switch::Variance].into_iter().take(parts);
        let model = MarkovSwitching::new(regimes).lags(lags).switching(parts).starts(4);
        let fit = model.fit(&y[1 - lags..]).unwrap();
        for (_, smaller) in fits.iter().filter(|(other, _)| (0..3).all(|i| other[i] <= size[i])) {
            let is_above = fit.log_likelihood() > smaller.log_likelihood() - 1e-5;
            assert!(is_above || says(fit.warnings(), "passed over"), "{fit}\n{smaller}");
        }
        fits.push((size, fit));
    }
}

#[test]
fn a_regime_that_makes_forecasts_explode_has_a_warning() {
    // The chain spends enough time with φ = 2.5 for the variance to be infinite.
    let chain = MarkovChain::new(&[[0.9, 0.1], [0.6, 0.4]]).unwrap();
    for (ar, explodes) in [(2.5, true), (1.05, false)] {
        let truth = MarkovProcess::new(chain.clone(), &[0.0, 0.0]).unwrap();
        let y = truth.with_ar(Form::Intercept, &[[0.2], [ar]]).unwrap().simulate(400, 1).unwrap();
        let fit =
            MarkovSwitching::new(2).lags(1).switching([Switch::Ar]).starts(8).fit(&y).unwrap();
        assert_eq!(says(fit.forecast(1).unwrap().warnings(), "not stationary"), explodes, "{fit}");
    }
}

#[test]
fn fixing_any_parameter_at_its_estimate_reproduces_the_fit() {
    for form in [Form::Intercept, Form::MeanAdjusted] {
        let truth = two_regimes([30.0, 27.0], [0.5, 2.0]).with_ar(form, &[[0.4]; 2]).unwrap();
        let y = truth.simulate(200, 1).unwrap();
        let model = mean_and_variance().lags(1).form(form).starts(4);
        let (free, mut all) = (model.fit(&y).unwrap(), model.clone());
        for (index, estimate) in free.estimates().iter().enumerate() {
            let fit = model.clone().fix(estimate.name(), estimate.value()).fit(&y).unwrap();
            assert_relative_eq!(
                &fit.estimates().values()[..],
                &free.estimates().values()[..],
                max_relative = 1e-4
            );
            assert!(fit.estimates()[index].is_fixed() && fit.warnings().is_empty(), "{fit}");
            assert_eq!(fit.criteria().parameters(), 6);
            // The covariance is that of the free fit, given this parameter.
            let covariance = free.estimates().covariance().unwrap();
            for (other, found) in
                fit.estimates().iter().enumerate().filter(|(other, _)| *other != index)
            {
                let given = covariance[(other, other)]
                    - covariance[(other, index)].powi(2) / covariance[(index, index)];
                assert_relative_eq!(found.std_error().unwrap(), given.sqrt(), max_relative = 1e-2);
            }
            all = all.fix(estimate.name(), estimate.value());
        }
        let known = all.fit(&y).unwrap();
        assert_relative_eq!(known.log_likelihood(), free.log_likelihood(), epsilon = 1e-9);
        assert_eq!(
            (known.criteria().parameters(), known.fitted_df(), known.warnings()),
            (0, 0, &[][..])
        );
    }
}

#[test]
fn a_lag_fixed_at_zero_gives_the_smaller_model() {
    let y = two_regimes([0.0, 3.0], [1.0, 1.0]).simulate(150, 1).unwrap();
    let smaller = MarkovSwitching::new(2).fit(&y[1..]).unwrap();
    let model = MarkovSwitching::new(2).lags(1).switching([Switch::Level, Switch::Ar]).starts(8);
    let fit = model.fix("ar1", 0.0).fit(&y).unwrap();
    assert_relative_eq!(fit.criteria().bic(), smaller.criteria().bic(), epsilon = 1e-7);
    assert_relative_eq!(fit.process().levels(), smaller.process().levels(), epsilon = 1e-5);
}

#[test]
fn fixed_probabilities_hold_and_regimes_keep_their_labels() {
    let y = series("m_fedfunds.csv", "fedfunds");
    let fit =
        MarkovSwitching::new(2).fix("intercept[0]", 9.5).fix("p[1->0]", 0.02).fit(&y).unwrap();
    assert!(fit.process().levels()[0] == 9.5 && fit.process().levels()[1] < 5.0, "{fit}");
    assert!(fit.estimates().named("p[1->1]").unwrap().is_fixed());
    // It is a maximum over the other probability.
    let at = |stay: f64| {
        let chain = MarkovChain::new(&[[stay, 1.0 - stay], [0.02, 0.98]]).unwrap();
        let process = MarkovProcess::new(chain, fit.process().levels()).unwrap();
        process
            .with_variances(fit.process().variances())
            .unwrap()
            .filter(&y)
            .unwrap()
            .log_likelihood()
    };
    let stay = fit.estimates().named("p[0->0]").unwrap().value();
    assert!(at(stay - 1e-4).max(at(stay + 1e-4)) < fit.log_likelihood());

    // The free fit has these two on the boundary.
    let model = MarkovSwitching::new(3).starts(16);
    let free = model.fit(&y).unwrap();
    let banded = model.clone().fix("p[0->2]", 0.0).fix("p[2->0]", 0.0).fit(&y).unwrap();
    assert_relative_eq!(banded.log_likelihood(), free.log_likelihood(), epsilon = 1e-6);
    assert!(banded.warnings().is_empty() && banded.criteria().parameters() == 8, "{banded}");
    let again = model.start_from(free.estimates()).fit(&y).unwrap();
    assert_relative_eq!(again.log_likelihood(), free.log_likelihood(), epsilon = 1e-6);
    assert_eq!((again.starts(), again.warnings()), (1, free.warnings()));
}

#[test]
fn a_search_runs_from_the_users_start_alone() {
    let y = series("o_juice.csv", "y");
    let best = MarkovSwitching::new(2).fit(&y).unwrap();
    let start =
        MarkovSwitching::new(2).start_at("intercept[0]", -16.0).start_at("intercept[1]", 0.6);
    let local = start.start_at("p[0->0]", 0.01).start_at("p[1->1]", 0.97).fit(&y).unwrap();
    assert!(local.process().levels()[0] < -10.0 && local.log_likelihood() < best.log_likelihood());
    for larger in [mean_and_variance(), MarkovSwitching::new(3)] {
        let fit = larger.start_from(local.estimates()).fit(&y).unwrap();
        assert!(fit.log_likelihood() > local.log_likelihood(), "{fit}");
    }
}

#[test]
fn impossible_values_are_errors_that_name_them() {
    let y = noise(100, 1);
    let base = || MarkovSwitching::new(3);
    for (model, reason) in [
        (base().fix("variance", 0.0), "\"variance\""),
        (base().start_at("p[0->1]", 1.5), "\"p[0->1]\""),
        (base().fix("intercept[2]", f64::NAN), "\"intercept[2]\""),
        (base().fix("p[1->0]", 0.7).fix("p[1->1]", 0.7), "from regime 1"),
        (base().fix("p[2->2]", 1.0), "reach every regime"),
    ] {
        let message = model.fit(&y).unwrap_err().to_string();
        assert!(message.contains(reason), "{message}");
    }
    assert!(matches!(base().fix("ar1", 0.0).fit(&y), Err(Error::UnknownName { .. })));
    assert!(Gibbs::new(base().fix("variance", 1.0)).fit(&y, 1).is_err());
}
