//! The univariate GARCH family against closed forms, plain loops and simulation.

mod support;

use approx::{assert_abs_diff_eq, assert_relative_eq};
use lagwise::garch::{Distribution, Garch, GarchFit, GarchProcess, InMean, Innovations, Startup};
use lagwise::nalgebra::DMatrix;
use lagwise::{Error, Paths, Result, Shocks, Variables, Warning};
use support::{load, noise};

fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    values.sum::<f64>() / count
}

fn laws() -> Result<[Innovations; 7]> {
    Ok([
        Innovations::normal(),
        Innovations::student_t(6.0)?,
        Innovations::ged(1.3)?,
        Innovations::skewed_t(7.0, -0.3)?,
        Innovations::skewed_t(9.0, 0.5)?,
        Innovations::johnson_su(1.7, -0.6)?,
        Innovations::johnson_su(4.0, 2.0)?,
    ])
}

/// ∫ g(z) f(z) dz from far in the left tail to `upper`, by the midpoint rule in asinh z.
fn integral(law: Innovations, upper: f64, g: impl Fn(f64) -> f64) -> f64 {
    let width = (upper.asinh() + 8.0) / 20_000.0;
    let term = |u: f64| g(u.sinh()) * law.log_density(u.sinh()).unwrap().exp() * u.cosh();
    (0..20_000).map(|i| term(-8.0 + width * (f64::from(i) + 0.5)) * width).sum()
}

#[track_caller]
fn assert_recovers(fit: &GarchFit, truth: &[f64]) {
    assert_eq!((fit.estimates().len(), fit.warnings()), (truth.len(), &[][..]), "{fit}");
    for (estimate, truth) in fit.estimates().iter().zip(truth) {
        let distance = (estimate.value() - truth).abs() / estimate.std_error().unwrap();
        assert!(distance < 3.5, "{} is not {truth}\n{fit}", estimate.name());
    }
}

#[test]
fn each_distribution_agrees_with_integrals_of_its_density() -> Result<()> {
    for law in laws()? {
        let moments = [0, 1, 2].map(|power| integral(law, 1500.0, |z| z.powi(power)));
        assert_abs_diff_eq!(moments[..], [1.0, 0.0, 1.0][..], epsilon = 1e-6);
        for probability in [0.001, 0.3, 0.5, 0.9] {
            let z = law.quantile(probability)?;
            assert_relative_eq!(law.cdf(z)?, probability, max_relative = 1e-9);
            assert_abs_diff_eq!(integral(law, z, |_| 1.0), probability, epsilon = 1e-6);
            assert_abs_diff_eq!(
                integral(law, z, |z| z) / probability,
                law.tail_mean(probability)?,
                epsilon = 1e-5
            );
        }
    }
    Ok(())
}

#[test]
fn draws_follow_their_distribution() -> Result<()> {
    for law in laws()? {
        let z = GarchProcess::new(1.0, &[0.0], &[])?.with_innovations(law).simulate(50_000, 1)?;
        for probability in [0.01, 0.2, 0.5, 0.8, 0.99] {
            let bound = law.quantile(probability)?;
            let std_error = (probability * (1.0 - probability) / z.len() as f64).sqrt();
            assert_abs_diff_eq!(
                mean(z.iter().map(|&z| f64::from(z < bound))),
                probability,
                epsilon = 4.0 * std_error
            );
        }
    }
    Ok(())
}

#[test]
fn persistence_uses_the_distributions_own_moments() -> Result<()> {
    for law in laws()? {
        let gjr = GarchProcess::gjr(0.1, &[0.02], &[0.1], &[0.8])?.with_innovations(law);
        assert_abs_diff_eq!(
            gjr.persistence(),
            0.82 + 0.1 * integral(law, 0.0, |z| z * z),
            epsilon = 1e-6
        );
        let aparch = GarchProcess::aparch(0.1, &[0.1], &[0.4], &[0.8], 1.3)?.with_innovations(law);
        let news = integral(law, 1500.0, |z| (z.abs() - 0.4 * z).powf(1.3));
        assert_abs_diff_eq!(aparch.persistence(), 0.8 + 0.1 * news, epsilon = 1e-6);
    }
    assert_abs_diff_eq!(
        GarchProcess::new(0.1, &[0.1], &[0.4])?.half_life().unwrap(),
        1.0,
        epsilon = 1e-12
    );
    let integrated = GarchProcess::new(0.001, &[0.1], &[0.9])?;
    assert_eq!(integrated.half_life(), None);
    assert!(matches!(integrated.steady_state_variance(), Err(Error::NotStationary { .. })));
    Ok(())
}

#[test]
fn the_filter_equals_a_plain_loop_with_every_term() -> Result<()> {
    let (y, x) = (noise(60, 1), noise(60, 2));
    let w: Vec<f64> = noise(60, 3).iter().map(|w| w.abs()).collect();
    let process = GarchProcess::gjr(0.2, &[0.1, 0.05], &[0.15], &[0.4, 0.2])?
        .with_variance_coefficients(&[0.3])?
        .with_in_mean(InMean::StdDev, 0.25)?
        .with_coefficients(&[0.7])?
        .with_arma(&[0.5], &[0.3, -0.2])?
        .with_intercept(0.1)?
        .with_startup(Startup::Fixed(1.5))?;
    let filter = process.filter_with(&y, Variables::from_columns([("x", &x), ("w", &w)])?)?;

    let (mut errors, mut squares, mut variances, mut negative) =
        ([0.0; 2], [1.5; 2], [1.5; 2], 0.75);
    for t in 1..y.len() {
        let news = 0.1 * squares[0] + 0.05 * squares[1] + 0.15 * negative;
        let h: f64 = 0.2 + news + 0.4 * variances[0] + 0.2 * variances[1] + 0.3 * w[t];
        let linear = 0.1 + 0.5 * y[t - 1] + 0.3 * errors[0] - 0.2 * errors[1] + 0.7 * x[t];
        let e = y[t] - linear - 0.25 * h.sqrt();
        assert_relative_eq!(filter.variances()[t - 1], h, max_relative = 1e-12);
        assert_abs_diff_eq!(filter.residuals()[t - 1], e, epsilon = 1e-12);
        assert_abs_diff_eq!(filter.fitted()[t - 1], y[t] - e, epsilon = 1e-12);
        (errors, squares, variances) = ([e, errors[0]], [e * e, squares[0]], [h, variances[0]]);
        negative = e.min(0.0).powi(2);
    }
    Ok(())
}

#[test]
fn every_variance_equation_recovers_its_parameters() -> Result<()> {
    let cases = [
        (Garch::arch(2), GarchProcess::new(0.5, &[0.3, 0.2], &[])?, vec![0.5, 0.3, 0.2]),
        (Garch::new(1, 1), GarchProcess::new(0.05, &[0.1], &[0.85])?, vec![0.05, 0.1, 0.85]),
        (
            Garch::new(2, 2),
            GarchProcess::new(0.1, &[0.1, 0.15], &[0.2, 0.45])?,
            vec![0.1, 0.1, 0.15, 0.2, 0.45],
        ),
        (Garch::igarch(1, 1), GarchProcess::new(0.02, &[0.1], &[0.9])?, vec![0.02, 0.1, 0.9]),
        (
            Garch::gjr(1, 1, 1),
            GarchProcess::gjr(0.05, &[0.05], &[0.12], &[0.84])?,
            vec![0.05, 0.05, 0.12, 0.84],
        ),
        (
            Garch::egarch(1, 1, 1),
            GarchProcess::egarch(0.1, &[0.2], &[-0.1], &[0.95])?,
            vec![0.1, 0.2, -0.1, 0.95],
        ),
        (
            Garch::aparch(1, 1),
            GarchProcess::aparch(0.1, &[0.12], &[0.4], &[0.85], 1.3)?,
            vec![0.1, 0.12, 0.4, 0.85, 1.3],
        ),
        (
            Garch::figarch(1, 1),
            GarchProcess::figarch(0.05, 0.15, 0.45, 0.5, 1000)?,
            vec![0.05, 0.15, 0.45, 0.5],
        ),
        (
            Garch::component(),
            GarchProcess::component(0.01, 0.15, 0.55, 0.99, 0.04)?,
            vec![0.01, 0.15, 0.55, 0.99, 0.04],
        ),
    ];
    for (index, (model, process, variance)) in cases.into_iter().enumerate() {
        let law = laws()?[if index < 8 { index % 4 } else { 5 }];
        let y = process.with_intercept(0.3)?.with_innovations(law).simulate(10_000, 1)?;
        let truth: Vec<f64> =
            [0.3].into_iter().chain(variance).chain(law.nu()).chain(law.lambda()).collect();
        assert_recovers(&model.distribution(law.distribution()).fit(&y)?, &truth);
    }
    Ok(())
}

#[test]
fn every_term_of_the_mean_is_recovered_jointly() -> Result<()> {
    let x: Vec<f64> = noise(8000, 1).iter().map(|x| 50.0 + 10.0 * x).collect();
    let w: Vec<f64> = noise(8000, 2).iter().map(|w| 3.0 * w * w).collect();
    let both = Variables::from_columns([("x", &x), ("w", &w)])?;
    let forms = [
        (
            Garch::new(1, 1),
            GarchProcess::new(0.2, &[0.15], &[0.7])?,
            InMean::Variance,
            vec![0.2, 0.15, 0.7],
        ),
        (
            Garch::egarch(1, 0, 1),
            GarchProcess::egarch(0.1, &[0.3], &[], &[0.7])?,
            InMean::StdDev,
            vec![0.1, 0.3, 0.7],
        ),
    ];
    for (model, process, form, variance) in forms {
        let process =
            process.with_intercept(1.0)?.with_arma(&[0.5], &[0.3])?.with_in_mean(form, 0.2)?;
        let process = process.with_coefficients(&[0.05])?.with_variance_coefficients(&[0.04])?;
        let y = process.simulate_with(&both, 3)?;
        let fit = model.arma(1, 1).regressors(&x).in_mean(form).variance_regressors(&w).fit(&y)?;
        assert_recovers(&fit, &[&[1.0, 0.5, 0.3, 0.05, 0.2], &variance[..], &[0.04]].concat());
        let refiltered = fit.process().filter_with(&y, &both)?;
        assert_relative_eq!(
            refiltered.log_likelihood(),
            fit.log_likelihood(),
            max_relative = 1e-12
        );
        assert!(fit.log_likelihood() > process.filter_with(&y, &both)?.log_likelihood());
    }
    Ok(())
}

#[test]
fn no_fit_of_500_ends_below_the_truth() -> Result<()> {
    let cases = [
        (Garch::new(1, 1), GarchProcess::new(0.05, &[0.08], &[0.87])?),
        (Garch::gjr(1, 1, 1), GarchProcess::gjr(0.02, &[0.02], &[0.1], &[0.91])?),
    ];
    for (model, process) in cases {
        let process = process.with_intercept(0.05)?;
        for seed in 0..500 {
            let y = process.simulate(1000, seed)?;
            let fit = model.fit(&y)?;
            assert!(
                fit.log_likelihood() >= process.filter(&y)?.log_likelihood(),
                "seed {seed}\n{fit}"
            );
        }
    }
    Ok(())
}

#[test]
fn white_noise_gives_a_warning_and_no_failure() -> Result<()> {
    let models = [
        Garch::new(1, 1),
        Garch::gjr(1, 1, 1).distribution(Distribution::StudentT),
        Garch::aparch(1, 1),
    ];
    for (model, series) in models.into_iter().zip([100, 50, 10]) {
        let mut silent = 0;
        for seed in 0..series {
            let fit = model.fit(&noise(500, seed))?;
            silent += u64::from(fit.warnings().is_empty());
            assert!(fit.estimates().std_errors().is_some() || !fit.warnings().is_empty(), "{fit}");
            // A power of 1 or less puts a cusp in the likelihood at every residual.
            let smooth = fit.process().delta().is_none_or(|delta| delta > 1.0);
            assert!(!smooth || fit.estimates().named("intercept")?.std_error().is_some(), "{fit}");
            assert_relative_eq!(fit.forecast(1)?.variance()[0], 1.0, max_relative = 0.6);
        }
        // Now and then noise does show a significant effect.
        assert!(10 * silent <= series, "{silent} of {series} fits have no warning");
    }
    Ok(())
}

#[test]
fn a_bound_is_named_and_has_no_standard_error() -> Result<()> {
    let y = GarchProcess::gjr(0.05, &[0.0], &[0.2], &[0.85])?.simulate(3000, 2)?;
    let fit = Garch::gjr(1, 1, 1).fit(&y)?;
    assert!(
        matches!(fit.warnings(), [Warning::OnBoundary { parameter, .. }] if parameter == "alpha1"),
        "{fit}"
    );
    let missing = fit.estimates().iter().filter(|estimate| estimate.std_error().is_none());
    assert_eq!(missing.map(|estimate| estimate.name()).collect::<Vec<_>>(), ["alpha1"]);
    assert!(fit.to_string().contains("Warning: alpha1 is on the boundary"));

    let integrated = Garch::igarch(1, 1).fit(&y)?;
    let errors = integrated.estimates().std_errors().unwrap();
    assert_relative_eq!(errors[2], errors[3], max_relative = 1e-9);
    assert_eq!(integrated.criteria().parameters(), 3);
    Ok(())
}

#[test]
fn raw_returns_and_percent_give_the_same_model() -> Result<()> {
    let data = load("u_eu_stocks.csv");
    let models =
        [Garch::new(1, 1), Garch::egarch(1, 1, 1), Garch::aparch(1, 1), Garch::figarch(1, 1)];
    for model in models.map(|model| model.arma(1, 0).distribution(Distribution::SkewedT)) {
        let (percent, raw) =
            (model.fit(data.column("ftse")?)?, model.fit(data.column("ftse_decimal")?)?);
        let shift = percent.nobs() as f64 * 100_f64.ln();
        assert_abs_diff_eq!(raw.log_likelihood() - shift, percent.log_likelihood(), epsilon = 1e-6);
        assert_relative_eq!(raw.process().beta(), percent.process().beta(), max_relative = 1e-5);
        assert_relative_eq!(
            1e4 * raw.forecast(5)?.variance()[4],
            percent.forecast(5)?.variance()[4],
            max_relative = 1e-5
        );
    }
    Ok(())
}

#[test]
fn exact_forecasts_agree_with_simulated_ones() -> Result<()> {
    let skewed = Innovations::skewed_t(40.0, -0.4)?;
    let processes = [
        GarchProcess::gjr(0.1, &[0.02, 0.03], &[0.2], &[0.7])?.with_innovations(skewed),
        GarchProcess::egarch(0.05, &[0.3, 0.1], &[-0.2], &[0.9])?,
        GarchProcess::aparch(0.1, &[0.1], &[0.3], &[0.8], 2.0)?,
        GarchProcess::figarch(0.1, 0.2, 0.4, 0.45, 50)?,
        GarchProcess::component(0.05, 0.15, 0.5, 0.95, 0.05)?
            .with_innovations(Innovations::johnson_su(3.0, -1.0)?),
    ];
    for process in processes {
        let process = process.with_intercept(0.5)?.with_arma(&[0.6], &[0.3])?;
        let filter = process.filter(&process.simulate(200, 1)?)?;
        let (exact, simulated) =
            (filter.forecast(8)?, filter.simulate_forecast(8, &Paths::new(60_000, 2))?);
        assert!(exact.warnings().is_empty());
        assert_relative_eq!(exact.variance(), simulated.variance(), max_relative = 0.02);
        assert_relative_eq!(exact.std_errors(), simulated.std_errors(), max_relative = 0.02);
        assert_abs_diff_eq!(exact.mean(), simulated.mean(), epsilon = 0.02 * exact.std_errors()[7]);
        let slack = 0.08 * exact.std_errors()[0];
        assert_abs_diff_eq!(
            exact.value_at_risk(0.975)?[0],
            simulated.value_at_risk(0.975)?[0],
            epsilon = slack
        );
        assert_abs_diff_eq!(
            exact.expected_shortfall(0.975)?[0],
            simulated.expected_shortfall(0.975)?[0],
            epsilon = slack
        );
    }
    Ok(())
}

#[test]
fn an_approximate_forecast_says_so() -> Result<()> {
    let filter = GarchProcess::aparch(0.1, &[0.1], &[0.3], &[0.8], 1.0)?.filter(&noise(50, 1))?;
    assert!(filter.forecast(1)?.warnings().is_empty());
    assert!(matches!(filter.forecast(2)?.warnings(), [Warning::Unreliable { .. }]));
    Ok(())
}

#[test]
fn ten_thousand_paths_of_250_steps_give_the_normal_total() -> Result<()> {
    let filter = GarchProcess::new(4.0, &[0.0], &[])?.filter(&[1.0])?;
    let forecast = filter.simulate_forecast(250, &Paths::new(10_000, 1))?;
    let size = 1000_f64.sqrt();
    assert_relative_eq!(forecast.total_value_at_risk(0.95)?, 1.6449 * size, max_relative = 0.04);
    assert_relative_eq!(
        forecast.total_expected_shortfall(0.95)?,
        2.0627 * size,
        max_relative = 0.04
    );
    assert!(filter.forecast(250)?.total_value_at_risk(0.95).is_err());
    Ok(())
}

#[test]
fn resampled_residuals_keep_their_skew() -> Result<()> {
    let law = Innovations::skewed_t(8.0, -0.6)?;
    let assumed = GarchProcess::new(0.1, &[0.1], &[0.8])?;
    let filter = assumed.filter(&assumed.clone().with_innovations(law).simulate(20_000, 1)?)?;
    let forecast = filter.simulate_forecast(1, &Paths::new(50_000, 2).shocks(Shocks::Residuals))?;
    for probability in [0.02, 0.98] {
        let z = forecast.quantile(probability)?[0] / forecast.variance()[0].sqrt();
        assert_relative_eq!(z, law.quantile(probability)?, max_relative = 0.05);
    }
    Ok(())
}

#[test]
fn appending_equals_filtering_the_whole() -> Result<()> {
    let y = noise(300, 1);
    for process in [
        GarchProcess::egarch(0.0, &[0.2], &[-0.1], &[0.9])?,
        GarchProcess::figarch(0.1, 0.2, 0.4, 0.45, 100)?,
    ] {
        let process = process.with_arma(&[0.3], &[0.2])?.with_startup(Startup::Fixed(1.0))?;
        let (whole, mut parts) = (process.filter(&y)?, process.filter(&y[..200])?);
        let before = parts.clone();
        assert!(matches!(parts.append(&[1.0, f64::NAN]), Err(Error::NonFinite { index: 1, .. })));
        assert_eq!(parts, before);
        y[200..].iter().try_for_each(|&y| parts.append(&[y]))?;
        assert_eq!(
            (parts.variances(), parts.forecast(3)?),
            (whole.variances(), whole.forecast(3)?)
        );
        assert_relative_eq!(parts.log_likelihood(), whole.log_likelihood(), max_relative = 1e-12);
    }
    let mut filter = GarchProcess::egarch(0.0, &[0.2], &[], &[0.9])?.filter(&y)?;
    let before = filter.clone();
    assert!(matches!(filter.append(&[1e9, 1.0]), Err(Error::Numerical { .. })));
    assert_eq!(filter, before);
    Ok(())
}

#[test]
fn given_errors_come_back_from_the_filter() -> Result<()> {
    let process =
        GarchProcess::gjr(0.1, &[0.05], &[0.1], &[0.8])?.with_startup(Startup::Fixed(2.0))?;
    let z = noise(100, 1);
    assert_abs_diff_eq!(
        process.filter(&process.simulate_from(&z)?)?.standardized_residuals()[..],
        z[..],
        epsilon = 1e-12
    );
    Ok(())
}

#[test]
fn one_named_column_can_serve_both_equations() -> Result<()> {
    let vix: Vec<f64> = noise(400, 1).iter().map(|x| x.abs()).collect();
    let table = |rows: usize| Variables::from_columns([("vix", &vix[..rows])]);
    let mut fit = Garch::arch(1)
        .regressors(table(400)?)
        .variance_regressors(table(400)?)
        .fit(&noise(400, 2))?;
    assert_eq!(fit.estimates()[4].name(), "variance.vix");
    assert_eq!(
        fit.forecast_with(2, table(2)?)?,
        fit.forecast_with(2, DMatrix::from_fn(2, 2, |t, _| vix[t]))?
    );
    assert!(fit.forecast(2).is_err() && fit.append(&[1.0]).is_err());
    assert!(fit.forecast_with(1, Variables::from_columns([("oil", [1.0])])?).is_err());
    assert!(fit.forecast_with(1, Variables::from_columns([("vix", [-1.0])])?).is_err());
    fit.append_with(&[0.5, 0.1], table(2)?)?;
    assert_eq!(fit.nobs(), 402);
    Ok(())
}

#[test]
fn what_cannot_be_honoured_is_refused() -> Result<()> {
    let y = noise(200, 1);
    let refused = [
        Garch::new(0, 1),
        Garch::igarch(1, 0),
        Garch::figarch(2, 1),
        Garch::new(1, 1).truncation(100),
        Garch::new(1, 1).in_mean(InMean::Variance).startup(Startup::Sample),
        Garch::new(1, 1).startup(Startup::Fixed(0.0)),
        Garch::new(1, 1).variance_regressors(&y),
        Garch::new(1, 1).regressors(&y[..199]),
    ];
    assert!(refused.iter().all(|model| model.fit(&y).is_err()));
    assert!(matches!(Garch::default().fit(&y[..9]), Err(Error::TooShort { needed: 10, .. })));
    assert!(matches!(Garch::default().regressors(&y).fit(&y), Err(Error::Degenerate { .. })));
    let cycle: Vec<f64> = (0..200).map(|t| f64::from(t).sin()).collect();
    assert!(matches!(
        Garch::default().constant(false).arma(2, 0).fit(&cycle),
        Err(Error::Degenerate { .. })
    ));
    let constant = Garch::default().variance_regressors(&vec![2.0; 200]).fit(&y);
    assert!(
        matches!(constant, Err(Error::Collinear { columns, .. }) if columns == ["omega", "variance.x1"])
    );

    assert!(GarchProcess::new(0.0, &[0.1], &[0.8]).is_err());
    assert!(GarchProcess::gjr(0.1, &[0.1], &[-0.2], &[0.8]).is_err());
    assert!(GarchProcess::aparch(0.1, &[0.1], &[1.0], &[0.8], 2.0).is_err());
    assert!(GarchProcess::figarch(0.1, 0.0, 0.2, 0.5, 100).is_err());
    assert!(matches!(
        GarchProcess::new(0.1, &[5.0], &[2.0])?.simulate(1000, 1),
        Err(Error::Numerical { .. })
    ));
    Ok(())
}

/// The values are those of SciPy's `johnsonsu(0.6, 1.7)`, standardized.
#[test]
fn johnsons_su_agrees_with_scipy() -> Result<()> {
    let law = Innovations::johnson_su(1.7, -0.6)?;
    let found = [law.log_density(-1.5)?, law.cdf(0.4)?, law.quantile(0.01)?, law.tail_mean(0.025)?];
    let expected = [-2.397578542121, 0.650936441838, -3.005217687981, -3.113187516196];
    assert_abs_diff_eq!(found[..], expected[..], epsilon = 1e-8);
    Ok(())
}

#[test]
fn component_garch_equals_a_plain_loop_and_its_closed_form_forecast() -> Result<()> {
    let (y, w) = (noise(80, 1), noise(80, 2).iter().map(|w| w.abs()).collect::<Vec<_>>());
    let process = GarchProcess::component(0.02, 0.1, 0.6, 0.98, 0.05)?;
    assert_eq!(
        (process.rho(), process.phi(), process.persistence()),
        (Some(0.98), Some(0.05), 0.98)
    );
    assert_relative_eq!(process.steady_state_variance()?, 1.0, max_relative = 1e-12);
    let process = process.with_variance_coefficients(&[0.03])?.with_startup(Startup::Fixed(1.5))?;
    let filter = process.filter_with(&y, &w)?;

    let step = |[square, h, q]: [f64; 3], w: f64| {
        let permanent = 0.02 + 0.98 * q + 0.05 * (square - h) + 0.03 * w;
        (permanent + 0.1 * (square - q) + 0.6 * (h - q), permanent)
    };
    let mut past = [1.5; 3];
    for t in 0..y.len() {
        let (h, q) = step(past, w[t]);
        assert_relative_eq!(filter.variances()[t], h, max_relative = 1e-12);
        past = [y[t] * y[t], h, q];
    }
    let (h, q) = step(past, 0.0);
    let forecast = filter.forecast_with(20, &vec![0.0; 20])?;
    for (ahead, &found) in (0..).zip(forecast.variance()) {
        let expected = 1.0 + 0.98_f64.powi(ahead) * (q - 1.0) + 0.7_f64.powi(ahead) * (h - q);
        assert_relative_eq!(found, expected, max_relative = 1e-12);
    }
    assert!(GarchProcess::component(0.02, 0.1, 0.9, 0.98, 0.05).is_err());
    assert!(GarchProcess::component(0.02, 0.1, 0.02, 0.98, 0.05).is_err());
    Ok(())
}

#[test]
fn a_resumed_filter_goes_on_as_the_fit_does() -> Result<()> {
    let y = noise(320, 1);
    for model in
        [Garch::egarch(1, 1, 1).arma(1, 2), Garch::figarch(1, 1).truncation(40), Garch::component()]
    {
        let mut fit = model.fit(&y[..300])?;
        let (summary, criteria, mut resumed) =
            (fit.to_string(), fit.criteria(), fit.state().resume());
        assert!(!fit.warnings().is_empty());
        assert_eq!(resumed.forecast(1)?.warnings(), fit.warnings());
        let resampled = Paths::new(50, 1).shocks(Shocks::Residuals);
        assert!(
            resumed.to_string().contains("Warning")
                && resumed.simulate_forecast(2, &resampled).is_err()
        );
        fit.append(&y[300..])?;
        resumed.append(&y[300..])?;
        assert_eq!((resumed.forecast(5)?, resumed.state()), (fit.forecast(5)?, fit.state()));
        assert_eq!(
            resumed.simulate_forecast(2, &resampled)?.warnings().len(),
            fit.warnings().len() + 1
        );
        assert_eq!((resumed.nobs(), fit.to_string(), fit.criteria()), (20, summary, criteria));
    }
    Ok(())
}
