//! The multivariate GARCH models against plain matrix algebra, one another, and simulation.

mod support;

use approx::{assert_abs_diff_eq, assert_relative_eq};
use lagwise::garch::{Distribution, Garch, GarchProcess};
use lagwise::model::SystemResiduals;
use lagwise::multivariate_garch::{Bekk, Ccc, CovariancePath, Dcc, DccProcess, Vech, VechProcess};
use lagwise::nalgebra::{DMatrix, DVector, dmatrix};
use lagwise::{Error, Estimates, Result, Variables, Warning};
use support::{load, noise};

#[track_caller]
fn assert_recovers(estimates: &Estimates, truth: &[f64]) {
    assert_eq!(estimates.len(), truth.len());
    for (estimate, truth) in estimates.iter().zip(truth) {
        let distance = (estimate.value() - truth).abs() / estimate.std_error().unwrap();
        assert!(distance < 3.5, "{} is not {truth}\n{estimates}", estimate.name());
    }
}

fn assert_positive_definite(path: &CovariancePath) {
    assert!((0..path.len()).all(|t| path.covariance(t).unwrap().cholesky().is_some()));
}

fn vech(matrix: &DMatrix<f64>) -> Vec<f64> {
    (0..matrix.nrows()).flat_map(|j| (j..matrix.nrows()).map(move |i| matrix[(i, j)])).collect()
}

fn by_rows(matrix: &DMatrix<f64>) -> Vec<f64> {
    matrix.transpose().as_slice().to_vec()
}

fn intercept() -> DMatrix<f64> {
    dmatrix![0.1, 0.04; 0.04, 0.2]
}

fn full_bekk() -> Result<VechProcess> {
    VechProcess::bekk(
        intercept(),
        dmatrix![0.35, 0.08; -0.1, 0.3],
        dmatrix![0.88, -0.03; 0.05, 0.9],
    )
}

/// A VEC that no BEKK equals, and that lies well inside the positive definite ones.
fn full_vech() -> Result<VechProcess> {
    let a = dmatrix![0.2, 0.02, 0.05; 0.01, 0.15, 0.01; 0.06, 0.0, 0.2];
    VechProcess::new(intercept(), a, dmatrix![0.5, 0.0, 0.1; 0.02, 0.45, 0.02; 0.15, 0.0, 0.5])
}

fn dcc(a: f64, b: f64) -> Result<DccProcess> {
    let margins = [(0.05, 0.1, 0.85), (0.2, 0.15, 0.7), (0.02, 0.06, 0.92)];
    let margins =
        margins.map(|(omega, alpha, beta)| GarchProcess::new(omega, &[alpha], &[beta]).unwrap());
    DccProcess::new(margins.to_vec(), a, b)?
        .with_target(dmatrix![1.0, 0.5, -0.2; 0.5, 1.0, 0.3; -0.2, 0.3, 1.0])
}

const MARGINS: [f64; 9] = [0.05, 0.1, 0.85, 0.2, 0.15, 0.7, 0.02, 0.06, 0.92];

#[test]
fn each_form_follows_its_own_formula() -> Result<()> {
    let diagonal = VechProcess::diagonal(
        intercept(),
        dmatrix![0.1, 0.06; 0.06, 0.12],
        dmatrix![0.85, 0.78; 0.78, 0.8],
    )?;
    type Action = fn(&DMatrix<f64>, &DMatrix<f64>) -> DMatrix<f64>;
    let forms: [(VechProcess, Action); 3] = [
        (full_bekk()?, |m, x| m * x * m.transpose()),
        (diagonal, |m, x| m.component_mul(x)),
        (full_vech()?, |m, x| {
            let v = m * DVector::from_vec(vech(x));
            dmatrix![v[0], v[1]; v[1], v[2]]
        }),
    ];
    let data = DMatrix::from_vec(40, 2, noise(80, 1));
    for (process, act) in forms {
        let next = |shock: &DMatrix<f64>, h: &DMatrix<f64>| {
            intercept() + act(process.a(), shock) + act(process.b(), h)
        };
        let (filter, mut h, mut total) =
            (process.filter(&data)?, data.transpose() * &data / 40.0, 0.0);
        for (t, u) in data.row_iter().enumerate() {
            assert_relative_eq!(filter.covariances().covariance(t)?, h, epsilon = 1e-12);
            assert_relative_eq!(
                filter.standardized_residuals()[(t, 1)],
                u[1] / h[(1, 1)].sqrt(),
                epsilon = 1e-12
            );
            let quadratic = (u * h.clone().try_inverse().unwrap() * u.transpose())[0];
            total -= std::f64::consts::TAU.ln() + 0.5 * (h.determinant().ln() + quadratic);
            h = next(&(u.transpose() * u), &h);
        }
        assert_relative_eq!(filter.log_likelihood(), total, epsilon = 1e-10);
        let forecast = filter.forecast(2000)?;
        assert_relative_eq!(forecast.covariance(1)?, next(&h, &h), epsilon = 1e-12);
        assert_relative_eq!(
            forecast.covariance(1999)?,
            process.unconditional_covariance()?,
            epsilon = 1e-9
        );
        assert_relative_eq!(
            forecast.portfolio_variances(&[1.0, -2.0])?[0],
            h[0] - 4.0 * h[1] + 4.0 * h[3],
            epsilon = 1e-12
        );
    }
    Ok(())
}

#[test]
fn every_bekk_recovers_its_parameters() -> Result<()> {
    let (c, unit) = (vech(&intercept()), DMatrix::identity(2, 2));
    let full = full_bekk()?;
    let cases = [
        (Bekk::new(), full.clone(), [by_rows(full.a()), by_rows(full.b())].concat()),
        (
            Bekk::diagonal(),
            VechProcess::bekk(
                intercept(),
                dmatrix![0.4, 0.0; 0.0, 0.25],
                dmatrix![0.85, 0.0; 0.0, 0.95],
            )?,
            vec![0.4, 0.25, 0.85, 0.95],
        ),
        (Bekk::scalar(), VechProcess::bekk(intercept(), &unit * 0.3, &unit * 0.9)?, vec![0.3, 0.9]),
    ];
    for (model, process, dynamics) in cases {
        let data = process.simulate(5000, 1)?;
        let fit = model.fit(&data)?;
        assert_eq!(fit.warnings(), []);
        assert_recovers(fit.estimates(), &[&c[..], &dynamics].concat());
        assert!(fit.log_likelihood() > process.filter(&data)?.log_likelihood());
    }
    Ok(())
}

#[test]
fn both_vec_models_recover_their_parameters() -> Result<()> {
    let (a, b) = (dmatrix![0.1, 0.06; 0.06, 0.12], dmatrix![0.85, 0.7; 0.7, 0.8]);
    let full = full_vech()?;
    let cases = [
        (
            Vech::diagonal(),
            [vech(&a), vech(&b)].concat(),
            VechProcess::diagonal(intercept(), a, b)?,
        ),
        (Vech::new(), [by_rows(full.a()), by_rows(full.b())].concat(), full),
    ];
    for (model, dynamics, process) in cases {
        let data = process.simulate(8000, 1)?;
        let fit = model.fit(&data)?;
        assert_recovers(fit.estimates(), &[vech(&intercept()), dynamics].concat());
        assert!(fit.log_likelihood() > process.filter(&data)?.log_likelihood());
        assert_positive_definite(fit.covariances());
    }
    Ok(())
}

#[test]
fn a_wider_model_fits_no_worse_than_one_nested_in_it() -> Result<()> {
    let data = load("p_eu_returns.csv");
    let [scalar, diagonal, full] =
        [Bekk::scalar(), Bekk::diagonal(), Bekk::new()].map(|model| model.fit(&data).unwrap());
    let [diagonal_vech, full_vech] =
        [Vech::diagonal(), Vech::new()].map(|model| model.fit(&data).unwrap());
    let pairs = [
        (&scalar, &diagonal),
        (&diagonal, &full),
        (&diagonal, &diagonal_vech),
        (&full, &full_vech),
        (&diagonal_vech, &full_vech),
    ];
    for (nested, wider) in pairs {
        assert!(wider.log_likelihood() >= nested.log_likelihood() - 1e-6, "{nested}\n{wider}");
        assert!(
            !wider.warnings().iter().any(|warning| matches!(warning, Warning::NotConverged { .. })),
            "{wider}"
        );
        assert_positive_definite(&wider.forecast(100)?);
    }
    assert_eq!(full.estimates().named("a[DAX,FTSE]")?.value(), full.process().a()[(0, 1)]);
    assert_eq!((full_vech.criteria().parameters(), full.criteria().parameters()), (21, 11));
    Ok(())
}

#[test]
fn dcc_and_ccc_recover_their_parameters() -> Result<()> {
    let fit = Dcc::new().fit(dcc(0.04, 0.93)?.simulate(5000, 1)?)?;
    assert_eq!(fit.warnings(), []);
    assert_recovers(fit.estimates(), &[&MARGINS[..], &[0.04, 0.93]].concat());
    assert_positive_definite(fit.covariances());
    assert_eq!(fit.criteria().parameters(), 14);

    let data = dcc(0.0, 0.0)?.simulate(5000, 2)?;
    let fit = Ccc::new().fit(&data)?;
    assert_recovers(fit.estimates(), &[&MARGINS[..], &[0.5, -0.2, 0.3]].concat());
    // With Gaussian errors a correlation's standard error is (1 − ρ²) / √n.
    assert_relative_eq!(
        fit.estimates().named("rho[y2,y1]")?.std_error().unwrap(),
        0.75 / 5000_f64.sqrt(),
        max_relative = 0.1
    );
    let alone = Garch::new(1, 1).constant(false).fit(data.column(1)?)?;
    let joint = fit.estimates().std_errors().unwrap();
    assert_relative_eq!(
        joint[3..6],
        alone.estimates().std_errors().unwrap()[..],
        max_relative = 1e-8
    );
    Ok(())
}

#[test]
fn dcc_without_dynamics_equals_ccc() -> Result<()> {
    let data = dcc(0.0, 0.0)?.simulate(1000, 1)?;
    let ccc = Ccc::new().fit(&data)?;
    let still = DccProcess::new(ccc.process().margins().to_vec(), 0.0, 0.0)?.filter(&data)?;
    assert_relative_eq!(still.log_likelihood(), ccc.log_likelihood(), max_relative = 1e-12);
    let rho = ccc.estimates().named("rho[y3,y1]")?.value();
    assert_abs_diff_eq!(
        still.covariances().correlations(0, 2)?[..],
        [rho; 1000][..],
        epsilon = 1e-12
    );
    assert_abs_diff_eq!(ccc.forecast(5)?.correlation(4)?[(2, 0)], rho, epsilon = 1e-12);

    let dynamic = Dcc::new().fit(&data)?;
    assert!(dynamic.log_likelihood() >= ccc.log_likelihood() - 1e-9);
    assert!(
        dynamic.warnings().iter().any(|warning| matches!(warning, Warning::NotIdentified { .. })),
        "{dynamic}"
    );
    Ok(())
}

#[test]
fn appending_a_row_gives_the_covariance_that_was_forecast() -> Result<()> {
    let data = dcc(0.05, 0.9)?.simulate(600, 1)?;
    let (old, new) =
        (data.matrix().rows(0, 590).into_owned(), data.matrix().rows(590, 10).into_owned());
    let mut fit = Dcc::new().margins(Garch::gjr(1, 1, 1).arma(1, 0)).fit(&old)?;
    let (forecast, before) = (fit.forecast(1)?, fit.clone());
    assert!(
        fit.append(dmatrix![1.0, 2.0, f64::NAN]).is_err()
            && fit.append(dmatrix![1.0, 2.0]).is_err()
    );
    assert_eq!(fit, before);
    fit.append(&new)?;
    assert_eq!((fit.nobs(), fit.margin("y2")?.nobs()), (599, 599));
    assert_eq!(fit.covariances().covariance(589)?, forecast.covariance(0)?);
    assert_relative_eq!(
        fit.covariances().covariances(1, 1)?[..],
        fit.margin(1)?.variances(),
        max_relative = 1e-12
    );

    let mut fit = Bekk::diagonal().fit(&old)?;
    let (forecast, mut stepwise) = (fit.forecast(1)?, fit.clone());
    fit.append(&new)?;
    (0..10).try_for_each(|t| stepwise.append(new.rows(t, 1).into_owned()))?;
    assert_eq!(fit.covariances().covariance(590)?, forecast.covariance(0)?);
    assert_eq!(fit.covariances(), stepwise.covariances());
    assert_relative_eq!(fit.log_likelihood(), stepwise.log_likelihood(), max_relative = 1e-12);
    Ok(())
}

#[test]
fn white_noise_gives_a_warning_and_no_failure() -> Result<()> {
    let data = DMatrix::from_vec(400, 2, noise(800, 1));
    for fit in [Bekk::scalar().fit(&data)?, Bekk::new().fit(&data)?, Vech::diagonal().fit(&data)?] {
        assert!(!fit.warnings().is_empty(), "{fit}");
    }
    assert!(
        Dcc::new().fit(&data)?.warnings().iter().any(|warning| warning.to_string().contains("y2"))
    );
    let crowded = Dcc::new().fit(DMatrix::from_vec(60, 8, noise(480, 2)))?;
    assert!(crowded.warnings().iter().any(|warning| warning.to_string().contains("biased")));
    Ok(())
}

#[test]
fn too_many_series_and_indefinite_covariances_are_refused() -> Result<()> {
    let wide = |k: usize| DMatrix::from_vec(300, k, noise(300 * k, 1));
    let limits = [
        (Vech::new().fit(wide(4)).err(), 3),
        (Bekk::new().fit(wide(7)).err(), 6),
        (Vech::diagonal().fit(wide(9)).err(), 8),
        (Bekk::diagonal().fit(wide(13)).err(), 12),
        (Bekk::scalar().fit(wide(13)).err(), 12),
        (Ccc::new().fit(wide(51)).err(), 50),
        (Dcc::new().fit(wide(101)).err(), 100),
    ];
    for (error, most) in limits {
        assert!(matches!(error, Some(Error::TooLarge { limit, .. }) if limit == most), "{error:?}");
    }
    assert!(Dcc::new().fit(wide(1)).is_err());
    assert!(
        Dcc::new()
            .margins(Garch::default().distribution(Distribution::StudentT))
            .fit(wide(2))
            .is_err()
    );
    assert!(dcc(0.1, 0.9).is_err());

    let indefinite =
        VechProcess::diagonal(intercept(), dmatrix![0.0, 0.5; 0.5, 0.0], DMatrix::zeros(2, 2))?;
    assert!(matches!(indefinite.filter(wide(2)), Err(Error::NotPositiveDefinite { .. })));
    let unit = DMatrix::identity(2, 2);
    assert!(VechProcess::bekk(dmatrix![1.0, 2.0; 2.0, 1.0], unit.clone(), unit.clone()).is_err());
    let explosive = VechProcess::bekk(dmatrix![1.0, 1.0; 1.0, 1.0], &unit * 0.5, unit)?;
    assert!(matches!(explosive.simulate(10, 1), Err(Error::NotStationary { .. })));
    Ok(())
}

/// Demeaned daily returns of some European indices.
fn returns(rows: usize) -> Result<Variables> {
    let centre = |y: &[f64]| {
        let mean = y.iter().sum::<f64>() / y.len() as f64;
        y.iter().map(|y| y - mean).collect::<Vec<_>>()
    };
    let data = load("p_eu_returns.csv").rows(..rows)?;
    Variables::from_columns([("DAX", centre(data.column(0)?)), ("FTSE", centre(data.column(1)?))])
}

#[test]
fn a_resumed_state_goes_on_exactly_and_the_summary_stays() -> Result<()> {
    let all = returns(620)?;
    let (sample, later) = (all.rows(..600)?, all.rows(600..)?);
    macro_rules! check {
        ($model:expr) => {{
            let mut fit = $model.fit(&sample)?;
            let (criteria, summary, mut live) =
                (fit.criteria(), fit.to_string(), fit.state().resume());
            assert_eq!((live.nobs(), live.standardized_residuals().nrows()), (0, 0));
            assert!(live.to_string().contains("Observations") && live.append_row(&[1.0]).is_err());
            assert_eq!(live.forecast(3)?, fit.forecast(3)?);
            fit.append(&later)?;
            (0..later.nobs()).try_for_each(|t| live.append_row(&later.row(t)?))?;
            assert_eq!((live.forecast(3)?, live.state()), (fit.forecast(3)?, fit.state()));
            assert_eq!((fit.criteria(), fit.to_string(), fit.nobs()), (criteria, summary, 620));
            assert_eq!(live.forecast(1)?.warnings(), fit.warnings());
            let white = fit.system_residuals();
            let moment = white.matrix().tr_mul(white.matrix()) / 620.0;
            assert_abs_diff_eq!(moment, DMatrix::identity(2, 2), epsilon = 0.15);
        }};
    }
    check!(Dcc::new());
    check!(Ccc::new());
    check!(Bekk::diagonal());
    check!(Vech::diagonal());
    Ok(())
}

#[test]
fn a_warning_reaches_the_forecasts_of_a_resumed_model() -> Result<()> {
    let fit = Bekk::scalar().fit(DMatrix::from_vec(300, 2, noise(600, 1)))?;
    assert!(!fit.warnings().is_empty());
    assert_eq!(fit.state().resume().forecast(1)?.warnings(), fit.warnings());
    Ok(())
}

#[test]
fn fixing_or_starting_at_the_estimates_reproduces_the_fit() -> Result<()> {
    let data = returns(500)?;
    macro_rules! check {
        ($model:expr, $($name:literal),+) => {{
            let free = $model.fit(&data)?;
            let same = |found: f64| assert_abs_diff_eq!(found, free.log_likelihood(), epsilon = 1e-3);
            same($model.start_from(free.estimates()).fit(&data)?.log_likelihood());
            $(
                let held = $model.fix($name, free.estimates().named($name)?.value()).fit(&data)?;
                same(held.log_likelihood());
                assert!(held.estimates().named($name)?.is_fixed());
                assert_eq!(held.criteria().parameters(), free.criteria().parameters() - 1);
            )+
            let all = free.estimates().iter().fold($model, |model, e| model.fix(e.name(), e.value()));
            same(all.fit(&data)?.log_likelihood());
            assert!(matches!($model.fix("c", 0.1).fit(&data), Err(Error::UnknownName { .. })));
        }};
    }
    check!(Bekk::scalar(), "a", "c[FTSE,DAX]");
    check!(Bekk::new(), "b[DAX,FTSE]");
    check!(Vech::diagonal(), "a[FTSE,DAX]", "b[DAX,DAX]");
    check!(Dcc::new(), "a", "b", "DAX.beta1");
    check!(Ccc::new(), "rho[FTSE,DAX]");
    Ok(())
}

#[test]
fn fixing_at_zero_gives_the_smaller_model_and_infeasible_values_are_named() -> Result<()> {
    let data = returns(800)?;
    let (still, constant) =
        (Dcc::new().fix("a", 0.0).fix("b", 0.0).fit(&data)?, Ccc::new().fit(&data)?);
    assert_eq!(still.criteria(), constant.criteria());
    assert!(
        Dcc::new().start_from(constant.estimates()).fit(&data)?.log_likelihood()
            > constant.log_likelihood()
    );

    let spillovers = ["a[DAX,FTSE]", "a[FTSE,DAX]", "b[DAX,FTSE]", "b[FTSE,DAX]"];
    let held =
        spillovers.iter().fold(Bekk::new(), |model, &name| model.fix(name, 0.0)).fit(&data)?;
    let diagonal = Bekk::diagonal().fit(&data)?;
    assert_abs_diff_eq!(held.criteria().aic(), diagonal.criteria().aic(), epsilon = 1e-4);
    for estimate in diagonal.estimates().iter() {
        let ours = held.estimates().named(estimate.name())?.std_error().unwrap();
        assert_relative_eq!(ours, estimate.std_error().unwrap(), max_relative = 1e-2);
    }
    let scalar = Bekk::scalar().fit(&data)?;
    assert!(
        Bekk::new().start_from(scalar.estimates()).fit(&data)?.log_likelihood()
            > scalar.log_likelihood()
    );

    for (name, refusal) in [
        ("a[DAX,DAX]", Vech::diagonal().fix("a[DAX,DAX]", -0.1).fit(&data).unwrap_err()),
        ("c[DAX,DAX]", Bekk::scalar().start_at("c[DAX,DAX]", -1.0).fit(&data).unwrap_err()),
        ("rho[FTSE,DAX]", Ccc::new().fix("rho[FTSE,DAX]", 1.5).fit(&data).unwrap_err()),
        ("(a, b)", Dcc::new().fix("a", 0.5).fix("b", 0.6).fit(&data).unwrap_err()),
    ] {
        assert!(refusal.to_string().contains(name), "{refusal}");
    }
    Ok(())
}
