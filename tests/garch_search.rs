//! The GARCH family's search on awkward data, and the user's control of it.

mod support;

use approx::{assert_abs_diff_eq, assert_relative_eq};
use lagwise::garch::{Distribution, Garch, GarchFit, GarchProcess, InMean, Innovations, Startup};
use lagwise::{Result, Warning};
use support::{load, noise};

fn series(file: &str) -> Vec<f64> {
    let data = load(file);
    data.column(&data.names()[0]).expect("a column").to_vec()
}

fn returns(n: usize, seed: u64) -> Result<Vec<f64>> {
    let process = GarchProcess::gjr(0.5, &[0.07], &[0.1], &[0.82])?.with_intercept(2.0)?;
    process.with_innovations(Innovations::skewed_t(8.0, -0.2)?).simulate(n, seed)
}

fn says(fit: &GarchFit, words: &str) -> bool {
    fit.warnings().iter().any(|warning| warning.to_string().contains(words))
}

#[test]
fn egarch_after_the_crash_of_1987_forgets_its_start() -> Result<()> {
    let y = series("o_sp87end.csv");
    let fit = Garch::egarch(1, 1, 1).distribution(Distribution::StudentT).fit(&y)?;
    let forecast = fit.forecast(1)?;
    assert_relative_eq!(forecast.variance()[0], 13.4, max_relative = 0.03);
    assert!(says(&fit, "passed over") && !says(&fit, "not converged"), "{fit}");
    assert_eq!(forecast.into_forecast().warnings(), fit.warnings());
    Ok(())
}

#[test]
fn egarch_on_short_windows_converges_and_goes_on_filtering() -> Result<()> {
    let y = [series("o_sp87end.csv"), series("o_gold08.csv")].concat();
    let mut refuges = 0;
    for window in y.windows(500).step_by(200) {
        let mut fit = Garch::egarch(1, 1, 1).fit(&window[..250])?;
        assert!(!says(&fit, "not converged"), "{fit}");
        refuges += usize::from(says(&fit, "passed over"));
        assert!(fit.append(&window[250..]).is_ok() || says(&fit, "collapse"), "{fit}");
    }
    assert!(refuges > 0);
    Ok(())
}

#[test]
fn the_mean_is_stationary_and_invertible() -> Result<()> {
    let ibm = series("o_ibm250.csv");
    for (ar, ma) in [(1, 1), (2, 2), (3, 3)] {
        let mut fit = Garch::new(1, 1).arma(ar, ma).fit(&ibm)?;
        for _ in 0..4 {
            fit.append(&ibm)?;
        }
        assert!(fit.forecast(1)?.value_at_risk(0.99)?[0] < 30.0, "{fit}");
    }
    let fit = Garch::new(1, 1).arma(1, 1).fit(&series("o_goog200.csv"))?;
    assert!(fit.log_likelihood() >= -323.575, "{fit}");
    assert!(fit.process().ar()[0].abs() < 1.0 && fit.process().ma()[0].abs() < 1.0);
    Ok(())
}

#[test]
fn no_fit_ends_below_one_that_it_nests() -> Result<()> {
    let plain = Garch::new(1, 1);
    let with = |distribution| plain.clone().distribution(distribution);
    let pairs = [
        (plain.clone(), Garch::arch(1)),
        (Garch::gjr(1, 1, 1), plain.clone()),
        (Garch::new(2, 2), Garch::new(1, 2)),
        (Garch::new(2, 2), Garch::new(2, 1)),
        (Garch::aparch(1, 1), plain.clone()),
        (Garch::component(), plain.clone()),
        (plain.clone().arma(0, 1), plain.clone()),
        (plain.clone().in_mean(InMean::StdDev), plain.clone()),
        (plain.clone().stationary(false), plain.clone()),
        (with(Distribution::Ged), plain.clone()),
        (with(Distribution::SkewedT), with(Distribution::StudentT)),
    ];
    for file in ["o_juice.csv", "o_goog200.csv", "o_ibm250.csv", "o_tea_kolkata.csv"] {
        let y = series(file);
        for (larger, smaller) in &pairs {
            let (larger, smaller) = (larger.fit(&y)?, smaller.fit(&y)?);
            assert!(
                larger.log_likelihood() > smaller.log_likelihood() - 1e-5,
                "{file}\n{larger}\n{smaller}"
            );
        }
    }
    Ok(())
}

#[test]
fn the_likelihood_ratio_judges_the_arch_effect() -> Result<()> {
    // Near γ = 1 only α(1 + γ)^δ is well determined, so α alone has a small z-ratio.
    let process = GarchProcess::aparch(0.05, &[0.04], &[0.95], &[0.88], 2.0)?;
    let mut doubtful_alphas = 0;
    for seed in 0..12 {
        let fit = Garch::aparch(1, 1).fit(&process.simulate(1500, seed)?)?;
        assert!(!says(&fit, "no ARCH effect"), "{fit}");
        doubtful_alphas +=
            usize::from(fit.hessian_estimates().named("alpha1")?.p_value() > Some(0.05));
    }
    assert!(doubtful_alphas > 0);
    assert!(says(&Garch::new(1, 1).fit(&noise(500, 1))?, "no ARCH effect"));
    Ok(())
}

#[test]
fn any_parameters_can_be_fixed_at_their_estimates_or_start_the_search() -> Result<()> {
    let y = returns(600, 1)?;
    let x: Vec<f64> = noise(600, 2).iter().map(|x| 30.0 + 5.0 * x).collect();
    let models = [
        Garch::gjr(1, 1, 1).distribution(Distribution::StudentT),
        Garch::igarch(1, 1).arma(1, 0).regressors(&x).in_mean(InMean::Variance),
        Garch::egarch(1, 1, 1).variance_regressors(&x).distribution(Distribution::JohnsonSu),
        Garch::aparch(1, 1).variance_regressors(&x).distribution(Distribution::SkewedT),
        Garch::figarch(1, 1).truncation(50),
        Garch::component(),
    ];
    for model in models {
        let free = model.fit(&y)?;
        let (mut all, count) = (model.clone(), free.criteria().parameters());
        for estimate in free.estimates() {
            let (name, value) = (estimate.name(), estimate.value());
            let fit = model.clone().fix(name, value).start_from(free.estimates()).fit(&y)?;
            assert_abs_diff_eq!(fit.log_likelihood(), free.log_likelihood(), epsilon = 1e-3);
            let fixed = fit.estimates().named(name)?;
            assert!(fixed.is_fixed() && fixed.value() == value && fixed.std_error().is_none());
            assert_eq!(fit.criteria().parameters(), count - 1);
            all = all.fix(name, value);
        }
        let (all, restarted) = (all.fit(&y)?, model.start_from(free.estimates()).fit(&y)?);
        assert_eq!((all.criteria().parameters(), all.process()), (0, free.process()));
        assert_abs_diff_eq!(restarted.log_likelihood(), free.log_likelihood(), epsilon = 1e-3);
    }
    Ok(())
}

#[test]
fn fixing_a_term_away_gives_the_smaller_model() -> Result<()> {
    let (y, plain) = (returns(1000, 2)?, Garch::new(1, 1).startup(Startup::Sample));
    let smaller = plain.fit(&y)?;
    for larger in [
        Garch::gjr(1, 1, 1).fix("gamma1", 0.0),
        Garch::new(2, 1).fix("alpha2", 0.0),
        Garch::aparch(1, 1).fix("gamma1", 0.0).fix("delta", 2.0),
        Garch::new(1, 1).arma(0, 3).fix("ma1", 0.0).fix("ma2", 0.0).fix("ma3", 0.0),
        Garch::new(1, 1).distribution(Distribution::Ged).fix("nu", 2.0),
    ] {
        let fit = larger.startup(Startup::Sample).fit(&y)?;
        assert_abs_diff_eq!(fit.criteria().bic(), smaller.criteria().bic(), epsilon = 1e-6);
        assert_eq!(lagwise::model::Residuals::fitted_df(&fit), 0);
        let error = |fit: &GarchFit| fit.estimates().named("beta1").unwrap().std_error().unwrap();
        assert_relative_eq!(error(&fit), error(&smaller), max_relative = 0.01);
    }
    let shifted: Vec<f64> = y.iter().map(|y| y - 1.5).collect();
    assert_abs_diff_eq!(
        plain.clone().fix("intercept", 1.5).fit(&y)?.log_likelihood(),
        plain.constant(false).fit(&shifted)?.log_likelihood(),
        epsilon = 1e-6
    );
    Ok(())
}

/// The values are those of SciPy's Nelder-Mead on the likelihood of the Python package arch.
#[test]
fn a_fixed_beta_agrees_with_arch() -> Result<()> {
    let fit = Garch::new(1, 1).fix("beta1", 0.7).fit(&series("u_dem2gbp.csv"))?;
    let expected = [-0.00449785, 0.01991226, 0.22569959, 0.7];
    assert_abs_diff_eq!(fit.estimates().values()[..], expected[..], epsilon = 1e-6);
    assert_abs_diff_eq!(fit.log_likelihood(), -1108.821997, epsilon = 1e-5);
    Ok(())
}

#[test]
fn a_value_that_the_model_does_not_allow_is_named() -> Result<()> {
    let (y, model) = (returns(300, 1)?, || Garch::new(1, 1));
    let refused = [
        (model().fix("alpha2", 0.1), "alpha2"),
        (model().fix("alpha1", -0.1), "alpha1"),
        (model().fix("omega", 0.0), "omega"),
        (model().fix("beta1", f64::NAN), "beta1"),
        (model().fix("beta1", 1.2), "beta1"),
        (model().start_at("alpha1", 0.5).start_at("beta1", 0.6), "alpha1 + beta1"),
        (model().arma(1, 0).fix("ar1", 1.5), "ar1"),
        (model().arma(0, 3).fix("ma1", 0.9).fix("ma2", 0.9).fix("ma3", -0.5), "ma1"),
        (model().distribution(Distribution::StudentT).start_at("nu", 0.0), "nu"),
        (model().variance_targeting(true).fix("omega", 0.1), "omega"),
        (model().variance_targeting(true).in_mean(InMean::StdDev), "targeting"),
        (Garch::igarch(1, 1).variance_targeting(true), "targeting"),
    ];
    for (model, name) in refused {
        let message = model.fit(&y).unwrap_err().to_string();
        assert!(message.contains(name), "{message}");
    }
    Ok(())
}

#[test]
fn the_steady_state_meets_its_target() -> Result<()> {
    let y = returns(1500, 3)?;
    for model in [
        Garch::new(1, 1).arma(0, 1),
        Garch::gjr(1, 1, 1).distribution(Distribution::SkewedT),
        Garch::egarch(1, 1, 1).distribution(Distribution::StudentT),
        Garch::aparch(1, 1).distribution(Distribution::JohnsonSu),
        Garch::component(),
    ] {
        let (free, fit) = (model.fit(&y)?, model.variance_targeting(true).fit(&y)?);
        let mean_square = fit.residuals().iter().map(|e| e * e).sum::<f64>() / 1500.0;
        assert_relative_eq!(
            fit.process().steady_state_variance()?,
            mean_square,
            max_relative = 1e-7
        );
        let loss = free.log_likelihood() - fit.log_likelihood();
        assert!((-1e-6..5.0).contains(&loss) && !says(&fit, "not converged"), "{fit}\n{free}");
        assert_eq!(fit.criteria().parameters(), free.criteria().parameters());
    }
    Ok(())
}

#[test]
fn standard_errors_allow_for_the_error_of_the_target() -> Result<()> {
    // With α fixed at 0, ω is the sample's variance, whose standard error has a closed form.
    let y = noise(400, 1);
    let fit = Garch::arch(1).fix("alpha1", 0.0).variance_targeting(true).fit(&y)?;
    let omega = fit.estimates().named("omega")?;
    let squares: f64 = fit.residuals().iter().map(|e| (e * e - omega.value()).powi(2)).sum();
    assert_relative_eq!(omega.std_error().unwrap(), squares.sqrt() / 400.0, max_relative = 1e-5);

    // Under normal errors and a mild ARCH effect, targeting loses next to nothing.
    let y = GarchProcess::new(0.3, &[0.15], &[0.55])?.simulate(20_000, 1)?;
    let free = Garch::new(1, 1).fit(&y)?;
    let fit = Garch::new(1, 1).variance_targeting(true).fit(&y)?;
    let expected = free.estimates().std_errors().unwrap();
    for estimates in [fit.estimates(), fit.hessian_estimates()] {
        assert_relative_eq!(estimates.std_errors().unwrap()[..], expected[..], max_relative = 0.1);
    }
    Ok(())
}

#[test]
fn without_the_bound_a_fit_may_leave_the_stationary_region() -> Result<()> {
    let y = GarchProcess::new(0.1, &[0.6], &[0.5])?.simulate(3000, 1)?;
    assert!(says(&Garch::new(1, 1).fit(&y)?, "alpha1 + beta1 is on the boundary"));
    let fit = Garch::new(1, 1).stationary(false).fit(&y)?;
    assert_abs_diff_eq!(fit.process().persistence(), 1.1, epsilon = 0.06);
    assert!(matches!(fit.warnings(), [Warning::NotStationary { .. }]), "{fit}");
    Ok(())
}

#[test]
fn a_start_gives_way_to_a_fixed_value() -> Result<()> {
    let (y, model) = (returns(1000, 1)?, Garch::new(1, 1).fix("beta1", 0.97));
    let profiled = model.clone().start_from(Garch::new(1, 1).fit(&y)?.estimates()).fit(&y)?;
    assert_abs_diff_eq!(profiled.log_likelihood(), model.fit(&y)?.log_likelihood(), epsilon = 1e-4);
    Ok(())
}

#[test]
fn egarch_whose_news_weights_cancel_warns_of_collapse() -> Result<()> {
    let model =
        Garch::egarch(2, 1, 1).fix("alpha1", -0.05).fix("alpha2", 0.05).fix("gamma1", -0.04);
    assert!(says(&model.fit(&returns(300, 1)?)?, "collapse"));
    Ok(())
}

#[test]
fn a_far_off_tick_warns_in_forecasts_and_leaves_the_fit_alone() -> Result<()> {
    let mut fit = Garch::new(1, 1).fit(&returns(1000, 1)?)?;
    let summary = fit.to_string();
    fit.append(&[500.0, 2.0, -90_000.0])?;
    assert_eq!(fit.state().resume().forecast(1)?.warnings().len(), fit.warnings().len() + 1);
    assert_eq!(fit.to_string(), summary);
    Ok(())
}

#[test]
fn egarch_takes_a_peg_that_seldom_moves() -> Result<()> {
    let mut y = vec![0.0; 500];
    (y[105], y[106]) = (5e-5, -5e-5);
    assert!(says(&Garch::egarch(1, 1, 1).fit(&y)?, "stands still for 393 periods"));
    Ok(())
}
