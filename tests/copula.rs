//! Copulas against their own calculus, closed forms, and recovery of known parameters.

mod support;

use approx::assert_abs_diff_eq;
use lagwise::copula::{
    Copula, CopulaProcess, DynamicCopula, DynamicCopulaProcess, Family, Margins, kendall_tau,
};
use lagwise::garch::{Distribution, Garch, GarchProcess, Innovations};
use lagwise::nalgebra::DMatrix;
use lagwise::{Error, Estimates, Variables, Warning};
use support::{load, noise};

/// One of each family, with τ near 0.4.
fn typical() -> [CopulaProcess; 5] {
    [
        CopulaProcess::gaussian(0.6),
        CopulaProcess::student_t(0.6, 4.5),
        CopulaProcess::clayton(1.4),
        CopulaProcess::gumbel(1.7),
        CopulaProcess::frank(4.0),
    ]
    .map(Result::unwrap)
}

/// Those, and negative, weak and strong dependence.
fn varied() -> Vec<CopulaProcess> {
    let more = [
        CopulaProcess::gaussian(-0.9),
        CopulaProcess::student_t(-0.3, 1.0),
        CopulaProcess::clayton(-0.3),
        CopulaProcess::clayton(0.02),
        CopulaProcess::clayton(9.0),
        CopulaProcess::gumbel(1.0),
        CopulaProcess::gumbel(6.0),
        CopulaProcess::frank(-7.0),
        CopulaProcess::frank(0.0),
        CopulaProcess::frank(0.3),
        CopulaProcess::frank(35.0),
        CopulaProcess::frank(-35.0),
    ];
    typical().into_iter().chain(more.map(Result::unwrap)).collect()
}

fn columns(data: &DMatrix<f64>) -> (&[f64], &[f64]) {
    data.as_slice().split_at(data.nrows())
}

#[track_caller]
fn assert_recovers(estimates: &Estimates, truth: &[f64]) {
    assert_eq!(estimates.len(), truth.len());
    for (estimate, truth) in estimates.iter().zip(truth) {
        let interval = estimate.interval(0.999).unwrap();
        assert!(
            interval.contains(*truth) && estimate.std_error().unwrap() < 0.5 * truth.abs(),
            "{estimates}"
        );
    }
}

#[test]
fn the_density_is_the_mixed_derivative_of_the_distribution_function() {
    for copula in varied() {
        for (u, v) in [(0.2, 0.25), (0.6, 0.37), (0.9, 0.85), (0.1, 0.93)] {
            let corner =
                |du: f64, dv: f64| du * dv * copula.cdf(u + 2e-4 * du, v + 2e-4 * dv).unwrap();
            let mass =
                corner(1.0, 1.0) + corner(1.0, -1.0) + corner(-1.0, 1.0) + corner(-1.0, -1.0);
            let density = copula.density(u, v).unwrap();
            assert!(
                (mass / 16e-8 - density).abs() < 1e-4 * (1.0 + density),
                "{copula} at {u}, {v}"
            );
        }
        assert_abs_diff_eq!(copula.cdf(0.3, 1.0 - 1e-9).unwrap(), 0.3, epsilon = 2e-9);
        assert_eq!([copula.cdf(0.0, 0.4).unwrap(), copula.cdf(1.0, 0.4).unwrap()], [0.0, 0.4]);
    }
    // Sheppard's formula for the quadrant of an elliptical distribution.
    for copula in &typical()[..2] {
        assert_abs_diff_eq!(
            copula.cdf(0.5, 0.5).unwrap(),
            0.25 + 0.25 * copula.kendall_tau(),
            epsilon = 1e-13
        );
    }
}

#[test]
fn draws_have_the_distribution_and_its_tau() {
    for copula in varied() {
        let data = copula.simulate(20_000, 1).unwrap();
        let (u, v) = columns(&data);
        assert!((kendall_tau(u, v).unwrap() - copula.kendall_tau()).abs() < 0.018, "{copula}");
        for (a, b) in [(0.05, 0.05), (0.3, 0.6), (0.9, 0.95), (1.0, 0.2), (0.7, 1.0)] {
            let share = u.iter().zip(v).filter(|&(&u, &v)| u <= a && v <= b).count() as f64 / 2e4;
            let p = copula.cdf(a, b).unwrap();
            assert!(
                (share - p).abs() <= 4.0 * (p * (1.0 - p) / 2e4).sqrt(),
                "{copula} at {a}, {b}"
            );
        }
    }
}

#[test]
fn tail_dependence_is_the_limit_along_the_diagonal() {
    for copula in typical() {
        let (q, tails) = (1e-7, copula.tail_dependence());
        assert_abs_diff_eq!(copula.cdf(q, q).unwrap() / q, tails.lower, epsilon = 0.01);
        assert_abs_diff_eq!(
            (2.0 * q - 1.0 + copula.cdf(1.0 - q, 1.0 - q).unwrap()) / q,
            tails.upper,
            epsilon = 0.01
        );
    }
}

#[test]
fn franks_tau_is_the_debye_integral() {
    for theta in [0.1, 0.499, 0.501, 4.0, 50.0] {
        let at = |i: u32| theta * (f64::from(i) + 0.5) / 1e5;
        let debye = (0..100_000).map(|i| at(i) / at(i).exp_m1()).sum::<f64>() / 1e5;
        let tau = CopulaProcess::frank(theta).unwrap().kendall_tau();
        assert_abs_diff_eq!(tau, 1.0 - 4.0 * (1.0 - debye) / theta, epsilon = 1e-9);
    }
}

#[test]
fn extreme_parameters_and_points_stay_finite() {
    let extreme = [
        CopulaProcess::gaussian(1.0 - 1e-15),
        CopulaProcess::student_t(-0.999_999, 1e6),
        CopulaProcess::clayton(9999.0),
        CopulaProcess::clayton(1e-300),
        CopulaProcess::gumbel(9999.0),
        CopulaProcess::frank(9999.0),
        CopulaProcess::frank(-9999.0),
    ];
    let points = [1e-300, 1e-12, 0.5, 1.0 - 1e-16];
    for copula in extreme.map(Result::unwrap) {
        for (u, v) in points.iter().flat_map(|&u| points.map(|v| (u, v))) {
            assert!(copula.log_density(u, v).unwrap().is_finite(), "{copula} at {u}, {v}");
            assert!((0.0..=u.min(v)).contains(&copula.cdf(u, v).unwrap()), "{copula} at {u}, {v}");
        }
        let data = copula.simulate(500, 2).unwrap();
        let (u, v) = columns(&data);
        assert!((kendall_tau(u, v).unwrap() - copula.kendall_tau()).abs() < 0.1, "{copula}");
    }
    assert_eq!(CopulaProcess::clayton(-0.5).unwrap().density(0.1, 0.1).unwrap(), 0.0);
}

#[test]
fn sample_tau_counts_pairs_with_ties() {
    let (x, e) = (noise(200, 1), noise(200, 2));
    let y: Vec<f64> = x.iter().zip(e).map(|(x, e)| (x + e).round()).collect();
    let x: Vec<f64> = x.iter().map(|x| (3.0 * x).round()).collect();
    let sum = |a: &[f64], b: &[f64]| -> f64 {
        let sign = |z: &[f64], s: usize, t: usize| f64::from(z[s] > z[t]) - f64::from(z[s] < z[t]);
        (0..200).flat_map(|s| (0..s).map(move |t| sign(a, s, t) * sign(b, s, t))).sum()
    };
    let expected = sum(&x, &y) / (sum(&x, &x) * sum(&y, &y)).sqrt();
    assert_abs_diff_eq!(kendall_tau(&x, &y).unwrap(), expected, epsilon = 1e-14);
}

#[test]
fn each_family_recovers_its_parameters_and_wins_on_its_own_data() {
    for truth in typical() {
        let data = truth.simulate(1500, 1).unwrap();
        let fits: Vec<_> =
            Family::ALL.iter().map(|&family| Copula::new(family).fit(&data).unwrap()).collect();
        let best =
            fits.iter().min_by(|a, b| a.criteria().bic().total_cmp(&b.criteria().bic())).unwrap();
        assert_eq!(best.process().family(), truth.family());
        assert_recovers(
            best.estimates(),
            &[truth.parameter()].into_iter().chain(truth.nu()).collect::<Vec<_>>(),
        );

        let known = Copula::new(truth.family()).margins(Margins::Uniform).fit(&data).unwrap();
        let total = |copula: &CopulaProcess| -> f64 {
            data.row_iter().map(|row| copula.log_density(row[0], row[1]).unwrap()).sum()
        };
        assert_abs_diff_eq!(known.log_likelihood(), total(known.process()), epsilon = 1e-6);
        assert!(known.log_likelihood() >= total(&truth));
    }
}

/// With ranks the variance is (1 − ρ²)²/n (Klaassen and Wellner 1997), and with known margins that
/// over 1 + ρ².
#[test]
fn standard_errors_allow_for_the_margins() {
    let data = CopulaProcess::gaussian(0.8).unwrap().simulate(20_000, 4).unwrap();
    for (margins, variance) in
        [(Margins::Ranks, 0.36 * 0.36), (Margins::Uniform, 0.36 * 0.36 / 1.64)]
    {
        let fit = Copula::new(Family::Gaussian).margins(margins).fit(&data).unwrap();
        assert_abs_diff_eq!(
            fit.estimates()[0].std_error().unwrap() / (variance / 2e4f64).sqrt(),
            1.0,
            epsilon = 0.05
        );
    }
}

#[test]
fn boundaries_and_bad_data_are_reported() {
    let negative = CopulaProcess::gaussian(-0.5).unwrap().simulate(500, 5).unwrap();
    for family in [Family::Clayton, Family::Gumbel] {
        let fit = Copula::new(family).fit(&negative).unwrap();
        assert!(matches!(fit.warnings(), [Warning::OnBoundary { .. }]), "{fit}");
        assert!(fit.estimates()[0].std_error().is_none() && fit.process().kendall_tau() < 1e-3);
    }
    let light_tails =
        CopulaProcess::frank(8.0).unwrap().simulate(2000, 5).unwrap().map(|u| (u - 0.5).powi(3));
    let model = Copula::new(Family::Frank);
    let message =
        model.clone().margins(Margins::Uniform).fit(&light_tails).unwrap_err().to_string();
    assert!(
        message.contains("at index") && message.contains("strictly between 0 and 1"),
        "{message}"
    );
    let x = noise(100, 6);
    let monotone =
        Variables::from_columns([("x", x.clone()), ("y", x.iter().map(|x| -x.exp()).collect())]);
    assert!(matches!(model.fit(monotone.unwrap()), Err(Error::Collinear { .. })));
    assert!(matches!(
        model.fit(DMatrix::from_vec(30, 3, noise(90, 7))),
        Err(Error::LengthMismatch { .. })
    ));
    let coarse = model.fit(negative.map(|u| (5.0 * u).round())).unwrap();
    assert!(coarse.to_string().contains("mostly ties"));
}

/// The Gaussian score in f = atanh ρ is ρ + ((1 + ρ²)xy − ρ(x² + y²))/(1 − ρ²).
#[test]
fn the_filter_follows_the_recursion() {
    let normal = Innovations::normal();
    let data = CopulaProcess::gaussian(0.2).unwrap().simulate(100, 8).unwrap();
    let process =
        DynamicCopulaProcess::new(CopulaProcess::gaussian(0.5).unwrap(), 0.07, 0.9).unwrap();
    let path = process.filter(&data).unwrap();
    let (mean, mut state) = (0.5f64.atanh(), 0.5f64.atanh());
    for (row, &parameter) in data.row_iter().zip(path.parameters()) {
        let ([x, y], rho) = ([0, 1].map(|j| normal.quantile(row[j]).unwrap()), state.tanh());
        assert_abs_diff_eq!(parameter, rho, epsilon = 1e-12);
        let score = rho + ((1.0 + rho * rho) * x * y - rho * (x * x + y * y)) / (1.0 - rho * rho);
        state = mean + 0.9 * (state - mean) + 0.07 * score;
    }
    let third = (mean + 0.81 * (state - mean)).tanh();
    assert_abs_diff_eq!(path.forecast(3).unwrap()[2].parameter(), third, epsilon = 1e-12);
}

#[test]
fn each_dynamic_family_recovers_its_parameters() {
    for long_run in typical() {
        let truth = DynamicCopulaProcess::new(long_run, 0.08, 0.95).unwrap();
        let data = truth.simulate(3000, 9).unwrap();
        let fit =
            DynamicCopula::new(long_run.family()).margins(Margins::Uniform).fit(&data).unwrap();
        let values: Vec<f64> =
            [long_run.parameter(), 0.08, 0.95].into_iter().chain(long_run.nu()).collect();
        assert_recovers(fit.estimates(), &values);
        assert!(fit.log_likelihood() >= truth.filter(&data).unwrap().log_likelihood());
        assert!(fit.warnings().is_empty(), "{fit}");
    }
}

#[test]
fn short_dynamic_fits_reach_the_likelihood_of_the_truth() {
    for (seed, long_run) in (0..20).zip(typical().into_iter().cycle()) {
        let (a, b) = [(0.02, 0.99), (0.15, 0.8), (0.3, 0.3), (0.1, 0.98)][seed as usize % 4];
        let truth = DynamicCopulaProcess::new(long_run, a, b).unwrap();
        let data = truth.simulate(400, seed).unwrap();
        let fit =
            DynamicCopula::new(long_run.family()).margins(Margins::Uniform).fit(&data).unwrap();
        assert!(fit.log_likelihood() >= truth.filter(&data).unwrap().log_likelihood(), "{fit}");
    }
}

/// Expected values from SciPy: Nelder-Mead on its multivariate t density over its t densities.
#[test]
fn students_copula_on_returns_matches_scipy() {
    let returns = load("p_eu_returns.csv");
    let columns = ["DAX", "FTSE"].map(|name| (name, returns.column(name).unwrap()));
    let fit = Copula::new(Family::StudentT).fit(Variables::from_columns(columns).unwrap()).unwrap();
    assert_abs_diff_eq!(&fit.estimates().values()[..], &[0.63911, 6.93326][..], epsilon = 1e-3);
    assert_abs_diff_eq!(fit.log_likelihood(), 506.162058, epsilon = 1e-5);
}

#[test]
fn constant_dependence_never_fits_worse_with_dynamics() {
    let mut idle = 0;
    for (seed, truth) in (0..15).zip(typical().into_iter().cycle()) {
        let data = truth.simulate(300, seed).unwrap();
        let constant = Copula::new(truth.family()).fit(&data).unwrap();
        let dynamic =
            DynamicCopula::new(truth.family()).margins(Margins::Ranks).fit(&data).unwrap();
        assert!(dynamic.log_likelihood() > constant.log_likelihood() - 1e-6);
        if dynamic.process().a() == 0.0 {
            idle += 1;
            assert!(dynamic.warnings().iter().any(|w| matches!(w, Warning::NotIdentified { .. })));
            assert_abs_diff_eq!(
                dynamic.parameters()[299],
                constant.process().parameter(),
                epsilon = 1e-4
            );
        }
    }
    assert!(idle > 0);
}

#[test]
fn garch_margins_are_recovered_with_the_copula() {
    let errors = Innovations::student_t(7.0).unwrap();
    let margin = GarchProcess::new(0.05, &[0.08], &[0.88]).unwrap().with_innovations(errors);
    let truth = DynamicCopulaProcess::new(CopulaProcess::gumbel(1.8).unwrap(), 0.08, 0.95).unwrap();
    let shocks = truth.simulate(3000, 10).unwrap().map(|u| errors.quantile(u).unwrap());
    let returns =
        [columns(&shocks).0, columns(&shocks).1].map(|z| margin.simulate_from(z).unwrap());
    let data = DMatrix::from_vec(3000, 2, returns.concat());
    let fit = DynamicCopula::new(Family::Gumbel).fit(&data).unwrap();
    assert_recovers(fit.estimates(), &[1.8, 0.08, 0.95]);

    let draws = fit.simulate_next(5000, 1).unwrap();
    let (x, y) = columns(&draws);
    assert_abs_diff_eq!(
        kendall_tau(x, y).unwrap(),
        fit.forecast(1).unwrap()[0].kendall_tau(),
        epsilon = 0.03
    );
    let variance = fit.garch_margins().unwrap()[1].forecast(1).unwrap().variance()[0];
    assert_abs_diff_eq!(draws.column(1).variance() / variance, 1.0, epsilon = 0.1);
}

#[test]
fn appending_continues_the_path_and_percent_is_no_different() {
    let returns = load("p_eu_returns.csv");
    let columns = ["DAX", "FTSE"].map(|name| returns.column(name).unwrap());
    let data = DMatrix::from_fn(columns[0].len(), 2, |t, j| columns[j][t]);
    let garch = Garch::new(1, 1).distribution(Distribution::StudentT);
    let model = DynamicCopula::new(Family::Gaussian)
        .margins(Margins::garch_pair(garch.clone().arma(2, 0), garch));
    let fit = model.fit(data.rows(0, 1800).into_owned()).unwrap();
    assert_eq!(fit.nobs(), 1798);
    let raw = model.fit(data.rows(0, 1800) / 100.0).unwrap();
    assert_abs_diff_eq!(raw.parameters(), fit.parameters(), epsilon = 1e-5);

    let (mut at_once, mut singly) = (fit.clone(), fit.clone());
    at_once.append(data.rows(1800, 40).into_owned()).unwrap();
    (1800..1840).for_each(|t| singly.append(data.rows(t, 1).into_owned()).unwrap());
    assert_abs_diff_eq!(at_once.parameters(), singly.parameters(), epsilon = 1e-12);
    assert_eq!(at_once.parameters()[1798], fit.forecast(1).unwrap()[0].parameter());
    let before = singly.clone();
    assert!(
        singly.append(DMatrix::from_row_slice(1, 2, &[0.1, f64::NAN])).is_err() && singly == before
    );
}

#[test]
fn a_resumed_state_takes_data_as_the_fit_does_and_the_summary_stays() -> lagwise::Result<()> {
    let all = load("p_eu_returns.csv");
    let (sample, later) = (all.rows(..500)?, all.rows(500..530)?);
    for margins in [Margins::Ranks, Margins::garch(Garch::new(1, 1))] {
        let mut fit = DynamicCopula::new(Family::Gumbel).margins(margins).fit(&sample)?;
        let (criteria, summary, mut live) = (fit.criteria(), fit.to_string(), fit.state().resume());
        assert!(live.append_row(&[f64::NAN, 0.0]).is_err() && live.nobs() == 0);
        fit.append(&later)?;
        (0..later.nobs()).try_for_each(|t| live.append_row(&later.row(t)?))?;
        assert_eq!((live.forecast(3)?, live.state()), (fit.forecast(3)?, fit.state()));
        assert_eq!(live.simulate_next(5, 1)?, fit.simulate_next(5, 1)?);
        assert_eq!((fit.criteria(), fit.to_string(), fit.nobs()), (criteria, summary, 530));
        assert_eq!(live.warnings(), fit.warnings());
    }
    Ok(())
}

#[test]
fn parameters_can_be_fixed_and_started() -> lagwise::Result<()> {
    let data = load("p_eu_returns.csv").rows(..400)?;
    for &family in Family::ALL {
        let model = || DynamicCopula::new(family).margins(Margins::Ranks);
        let (free, constant) = (model().fit(&data)?, Copula::new(family).fit(&data)?);
        let same = |found: f64| assert_abs_diff_eq!(found, free.log_likelihood(), epsilon = 1e-5);
        same(model().start_from(free.estimates()).fit(&data)?.log_likelihood());
        let mut all = model();
        for estimate in free.estimates().iter() {
            let held = model().fix(estimate.name(), estimate.value()).fit(&data)?;
            same(held.log_likelihood());
            assert_eq!(held.criteria().parameters(), free.criteria().parameters() - 1);
            all = all.fix(estimate.name(), estimate.value());
        }
        same(all.fit(&data)?.log_likelihood());
        let still = model().fix("a", 0.0).fix("b", 0.0).fit(&data)?;
        assert_abs_diff_eq!(still.criteria().aic(), constant.criteria().aic(), epsilon = 1e-6);
        assert_eq!(still.warnings(), constant.warnings());
    }
    let gaussian = Copula::new(Family::Gaussian);
    let nearly = Copula::new(Family::StudentT).fix("nu", 1e6).fit(&data)?;
    assert_abs_diff_eq!(
        nearly.criteria().aic(),
        gaussian.fit(&data)?.criteria().aic(),
        epsilon = 1e-2
    );
    assert!(nearly.estimates().named("rho")?.std_error().is_some());
    assert_abs_diff_eq!(
        gaussian.clone().fix("rho", 0.0).fit(&data)?.log_likelihood(),
        0.0,
        epsilon = 1e-10
    );
    assert!(gaussian.fix("rho", 1.5).fit(&data).unwrap_err().to_string().contains("rho"));
    Ok(())
}
