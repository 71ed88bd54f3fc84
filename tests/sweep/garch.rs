use lagwise::Paths;
use lagwise::garch::{Distribution, Garch, GarchFit, GarchProcess, InMean, Innovations, Startup};
use lagwise::nalgebra::DMatrix;

use crate::harness::{Sweep, refuses_absurd, refuses_non_finite};
use crate::support::noise;

fn process() -> GarchProcess {
    GarchProcess::gjr(0.1, &[0.12], &[0.12], &[0.75]).unwrap()
}

fn returns() -> Vec<f64> {
    process().with_innovations(Innovations::student_t(7.0).unwrap()).simulate(500, 1).unwrap()
}

fn unit_free(fit: &GarchFit) -> Vec<f64> {
    let process = fit.process();
    [
        process.ar(),
        process.alpha(),
        process.gamma(),
        process.beta(),
        &fit.standardized_residuals()[..3],
    ]
    .concat()
}

#[test]
fn fits() {
    let models = [
        Garch::new(1, 1),
        Garch::arch(2).startup(Startup::Sample).arma(1, 0),
        Garch::igarch(1, 1).distribution(Distribution::Ged),
        Garch::gjr(1, 1, 1).distribution(Distribution::StudentT).startup(Startup::SampleFirst),
        Garch::egarch(1, 1, 1).distribution(Distribution::SkewedT),
        Garch::aparch(1, 1),
        Garch::component().distribution(Distribution::JohnsonSu),
        Garch::new(1, 1).variance_targeting(true),
        Garch::figarch(1, 1).truncation(100),
        Garch::new(1, 1).arma(0, 1).in_mean(InMean::StdDev),
    ];
    let sweep = Sweep::series(&returns()).tolerance(1e-5);
    for model in models {
        let call = |y: &[f64]| {
            let fit = model.fit(y)?;
            let forecasts = [fit.forecast(3)?, fit.simulate_forecast(3, &Paths::new(20, 1))?];
            let risks = forecasts
                .iter()
                .map(|forecast| forecast.expected_shortfall(0.9))
                .collect::<Vec<_>>();
            Ok((fit.to_string(), forecasts, risks, fit))
        };
        sweep.run(call, |(.., fit)| unit_free(fit));
    }
    sweep.without_mean().run(|y| Garch::new(1, 1).constant(false).fit(y), unit_free);
}

#[test]
fn regressors() {
    let data = DMatrix::from_vec(500, 3, [noise(1000, 2), returns()].concat());
    let (x, y) = (|data: &DMatrix<f64>| data.columns(0, 2).into_owned(), 2);
    let sweep = Sweep::matrix(data).tolerance(1e-5);
    sweep.run_matrix(
        |data| Garch::new(1, 1).regressors(x(data)).fit(data.column(y).as_slice()),
        unit_free,
    );
    sweep.run_matrix(
        |data| Garch::egarch(1, 0, 1).variance_regressors(x(data)).fit(data.column(y).as_slice()),
        unit_free,
    );
}

#[test]
fn filters() {
    let sweep = Sweep::series(&returns()).constant_allowed();
    let base = process().filter(&returns()).unwrap();
    sweep.run(|y| process().filter(y)?.forecast(2), |_| Vec::new());
    let lagged =
        process().with_intercept(0.1).and_then(|process| process.with_arma(&[0.2], &[])).unwrap();
    sweep.run(|y| lagged.filter(y), |_| Vec::new());
    refuses_non_finite(|y| base.clone().append(&[y]));
    refuses_non_finite(|z| process().simulate_from(&[z]));
    refuses_non_finite(|x| process().with_coefficients(&[1.0])?.simulate_with(&vec![x], 1));
}

#[test]
fn options() {
    let y = returns();
    let fit = Garch::new(1, 1).fit(&y).unwrap();
    refuses_absurd(|lags| Garch::new(lags, 1).fit(&y));
    refuses_absurd(|lags| Garch::gjr(1, lags, 1).fit(&y));
    refuses_absurd(|lags| Garch::aparch(1, lags).fit(&y));
    refuses_absurd(|lags| Garch::new(1, 1).arma(lags, 0).fit(&y));
    refuses_absurd(|lags| Garch::new(1, 1).arma(0, lags).fit(&y));
    refuses_absurd(|weights| Garch::figarch(1, 1).truncation(weights).fit(&y));
    refuses_absurd(|weights| GarchProcess::figarch(0.1, 0.2, 0.4, 0.4, weights));
    refuses_absurd(|n| process().simulate(n, 1));
    refuses_absurd(|horizon| fit.forecast(horizon));
    refuses_absurd(|horizon| fit.simulate_forecast(horizon, &Paths::new(100, 1)));
    refuses_absurd(|paths| fit.simulate_forecast(5, &Paths::new(paths, 1)));
    assert!(fit.simulate_forecast(100_000, &Paths::new(1_000_000, 1)).is_err());

    refuses_non_finite(|v| Garch::new(1, 1).startup(Startup::Fixed(v)).fit(&y));
    refuses_non_finite(|x| GarchProcess::new(x, &[0.1], &[0.8]));
    refuses_non_finite(|x| GarchProcess::egarch(0.0, &[0.1], &[x], &[0.8]));
    refuses_non_finite(|x| GarchProcess::aparch(0.1, &[0.1], &[0.0], &[0.8], x));
    refuses_non_finite(|x| GarchProcess::figarch(0.1, 0.2, x, 0.4, 10));
    refuses_non_finite(|x| process().with_intercept(x));
    refuses_non_finite(|x| process().with_in_mean(InMean::Variance, x));
    refuses_non_finite(|x| process().news_impact(&[x], 1.0));
    refuses_non_finite(|x| process().news_impact(&[1.0], x));
    refuses_non_finite(Innovations::student_t);
    refuses_non_finite(Innovations::ged);
    refuses_non_finite(|x| Innovations::johnson_su(2.0, x));
    refuses_non_finite(|x| GarchProcess::component(0.1, 0.1, 0.6, x, 0.05));
    refuses_non_finite(|x| Garch::new(1, 1).start_at("omega", x).fit(&y));
    refuses_non_finite(|lambda| Innovations::skewed_t(5.0, lambda));
    refuses_non_finite(|z| Innovations::normal().cdf(z));
    refuses_non_finite(|z| Innovations::normal().log_density(z));
    refuses_non_finite(|probability| Innovations::normal().tail_mean(probability));
    refuses_non_finite(|level| fit.forecast(1)?.value_at_risk(level));
    refuses_non_finite(|level| fit.forecast(1)?.expected_shortfall(level));
}

#[test]
fn extreme_distributions() -> lagwise::Result<()> {
    let laws = [
        Innovations::student_t(2.000001)?,
        Innovations::student_t(999_999.0)?,
        Innovations::ged(0.11)?,
        Innovations::ged(99.0)?,
        Innovations::skewed_t(2.01, -0.999)?,
        Innovations::skewed_t(5000.0, 0.999)?,
        Innovations::johnson_su(0.3, -10.0)?,
        Innovations::johnson_su(9999.0, 19.0)?,
    ];
    for law in laws {
        for probability in [1e-100, 1e-9, 0.5, 1.0 - 1e-12] {
            assert!(
                law.tail_mean(probability)? <= law.quantile(probability)?,
                "{law} at {probability}"
            );
        }
        for z in [-1e100, 0.0, 1e100] {
            assert!(
                (0.0..=1.0).contains(&law.cdf(z)?) && !law.log_density(z)?.is_nan(),
                "{law} at {z}"
            );
        }
        assert!((0.87..0.99).contains(&process().with_innovations(law).persistence()), "{law}");
    }
    Ok(())
}
