use std::f64::consts::TAU;

use approx::{assert_abs_diff_eq, assert_relative_eq};
use lagwise::calendar::{
    Days, Decomposition, DecompositionFit, DecompositionProcess, Dynamics, Effect, PaganTwoStep,
    Period, regressors,
};
use lagwise::nalgebra::{DMatrix, DVector, dmatrix};
use lagwise::{Error, Result, Variables, Warning};

use crate::start;
use crate::support::{load, noise};

fn structural(irregular: f64, trend: f64, seasonal: f64) -> Result<DecompositionProcess> {
    DecompositionProcess::new(irregular)?.with_trend(2, trend)?.with_seasonal(12, seasonal)
}

/// The matrix that applies a lag polynomial to a series of length `n`.
fn filter_matrix(weights: &[f64], n: usize) -> DMatrix<f64> {
    let weight = |i, j: usize| j.checked_sub(i).and_then(|lag| weights.get(lag)).copied();
    DMatrix::from_fn(n + 1 - weights.len(), n, |i, j| weight(i, j).unwrap_or(0.0))
}

fn assert_near(fit: &DecompositionFit, name: &str, truth: f64) {
    let estimate = fit.estimates().named(name).unwrap();
    assert!((estimate.value() - truth).abs() < 3.0 * estimate.std_error().unwrap(), "{estimate}");
}

/// Given the variances, the parts and the coefficients minimise a penalised sum of squares, whose
/// inverse Hessian is their covariance.
#[test]
fn components_and_forecasts_match_penalised_least_squares() -> Result<()> {
    let (n, horizon) = (75, 5);
    let process =
        structural(1.0, 0.05, 0.5)?.with_calendar(start(), [Effect::WorkingDays], &[0.5])?;
    let mut y = process.simulate(n, 4)?;
    [0, 5, 17, 40].into_iter().for_each(|t| y[t] = f64::NAN);
    let fit = Decomposition::dated(start()).fit(&y)?;
    let (found, all) = (fit.process(), n + horizon);

    let x = regressors(found.effects(), start(), all)?;
    let mut design = DMatrix::zeros(all, 2 * all + 7);
    for first in [0, all] {
        design.columns_mut(first, all).fill_with_identity();
    }
    design.columns_mut(2 * all, 7).copy_from(x.matrix());
    let seen: Vec<usize> = (0..n).filter(|&t| !y[t].is_nan()).collect();
    let observed = design.select_rows(&seen);
    let mut hessian = observed.transpose() * &observed / found.variance();
    let penalties =
        [(&[1.0, -2.0, 1.0][..], found.trend_variance()), (&[1.0; 12], found.seasonal_variance())];
    for (part, (weights, variance)) in penalties.into_iter().enumerate() {
        let filter = filter_matrix(weights, all);
        let mut block = hessian.view_mut((part * all, part * all), (all, all));
        block += filter.transpose() * filter / variance;
    }
    let covariance = hessian.try_inverse().unwrap();
    let data = DVector::from_iterator(seen.len(), seen.iter().map(|&t| y[t]));
    let mean = &covariance * observed.transpose() * data / found.variance();

    let parts = fit.components();
    for (part, first, width) in
        [(parts.trend(), 0, all), (parts.seasonal(), all, all), (parts.calendar(), 2 * all, 7)]
    {
        let rows = design.view((0, first), (n, width)).into_owned();
        let values = &rows * mean.rows(first, width);
        let spread = &rows * covariance.view((first, first), (width, width)) * rows.transpose();
        let std_errors = spread.diagonal().map(f64::sqrt);
        assert_abs_diff_eq!(part.unwrap().values(), values.as_slice(), epsilon = 1e-7);
        assert_abs_diff_eq!(part.unwrap().std_errors(), std_errors.as_slice(), epsilon = 1e-7);
    }
    let (ahead, forecast) = (design.rows(n, horizon).into_owned(), fit.forecast(horizon)?);
    let variances =
        (&ahead * covariance * ahead.transpose()).diagonal().add_scalar(found.variance());
    assert_abs_diff_eq!(forecast.mean(), (&ahead * &mean).as_slice(), epsilon = 1e-7);
    assert_abs_diff_eq!(forecast.std_errors(), variances.map(f64::sqrt).as_slice(), epsilon = 1e-7);
    let irregular = y[30] - (design.row(30) * mean)[0];
    assert_abs_diff_eq!(parts.irregular()[30], irregular, epsilon = 1e-7);
    Ok(())
}

/// Differencing removes the trend and the seasonal, and leaves a regression with known covariance.
#[test]
fn the_likelihood_is_the_restricted_one_of_the_differences() -> Result<()> {
    let y = load("p_air_passengers.csv").column("y")?[..90].to_vec();
    let (n, first) = (y.len(), Period::month(1949, 1)?);
    let fit = Decomposition::dated(first).dynamics(Dynamics::contrast_walk()).fit(&y)?;
    let found = fit.process();
    let (sums, bends) =
        (filter_matrix(&[1.0; 12], n - 2), filter_matrix(&[1.0, -2.0, 1.0], n - 11));
    let both = &sums * filter_matrix(&[1.0, -2.0, 1.0], n);
    let w = regressors(&[Effect::Contrasts], first, n)?;
    let walk = (w.matrix() * w.matrix().transpose())
        .map_with_location(|s, t, x| x * s.min(t) as f64 * found.innovation_covariance()[0]);
    let covariance = &both * (DMatrix::identity(n, n) * found.variance() + walk) * both.transpose()
        + &sums * sums.transpose() * found.trend_variance()
        + &bends * bends.transpose() * found.seasonal_variance();
    let factor = covariance.cholesky().unwrap();
    let x = &both * regressors(found.effects(), first, n)?.matrix();
    let residuals =
        both * DVector::from_vec(y) - &x * DVector::from_row_slice(found.coefficients());
    let determinants =
        factor.ln_determinant() + (x.transpose() * factor.solve(&x)).determinant().ln();
    let sum_of_squares = residuals.dot(&factor.solve(&residuals));
    let expected = -0.5 * ((n - 20) as f64 * TAU.ln() + determinants + sum_of_squares);
    assert_eq!(fit.nobs(), n - 20);
    let squares: f64 = fit.standardized_residuals().iter().map(|e| e * e).sum();
    assert_abs_diff_eq!(squares, sum_of_squares, epsilon = 1e-7);
    assert_abs_diff_eq!(fit.log_likelihood(), expected, epsilon = 1e-7);
    Ok(())
}

#[test]
fn no_fit_ends_below_the_truth() -> Result<()> {
    for variances in [[1.0, 0.01, 0.1], [1.0, 0.0, 0.0], [0.0, 1.0, 0.1], [0.1, 1e-5, 1.0]] {
        let process = structural(variances[0], variances[1], variances[2])?;
        for seed in 0..15 {
            let y = process.simulate(96, seed)?;
            let fit = Decomposition::new(12).fit(&y)?;
            let truth = process.filter(&y)?.log_likelihood();
            assert!(fit.log_likelihood() > truth - 1e-6, "{variances:?}, seed {seed}");
        }
    }
    Ok(())
}

#[test]
fn a_cycle_and_each_order_of_trend_are_recovered() -> Result<()> {
    for order in 0..=3 {
        let trend = if order > 0 { 0.02_f64.powi(order as i32) } else { 0.0 };
        let process = DecompositionProcess::new(1.0)?
            .with_trend(order, trend)?
            .with_seasonal(4, 0.1)?
            .with_cycle(&[1.2, -0.8], 0.5)?;
        let y = process.simulate(500, 2)?;
        let fit = Decomposition::new(4).trend_order(order).cycle(2).fit(&y)?;
        assert!(fit.log_likelihood() > process.filter(&y)?.log_likelihood());
        for (name, truth) in [("cycle ar1", 1.2), ("cycle ar2", -0.8), ("cycle variance", 0.5)] {
            assert_near(&fit, name, truth);
        }
    }
    Ok(())
}

fn moving(transition: DMatrix<f64>, covariance: DMatrix<f64>) -> Result<DecompositionProcess> {
    DecompositionProcess::new(0.1)?
        .with_calendar(start(), [Effect::CentredCounts], &[1.0, 1.0, 1.0, 1.0, 1.0, 0.7, 0.5])?
        .with_moving([Days::SATURDAY, Days::SUNDAY].map(Effect::Group), transition, covariance)
}

fn without_trend_or_seasons() -> Decomposition {
    Decomposition::dated(start()).trend_order(0).period(1).effects([Effect::CentredCounts])
}

#[test]
fn both_estimators_recover_a_full_var() -> Result<()> {
    let (phi, omega) = (dmatrix![0.5, 0.3; -0.2, 0.6], dmatrix![1.0, 0.4; 0.4, 0.8]);
    let y = moving(phi.clone(), omega.clone())?.simulate(40_000, 1)?;
    let groups = [Days::SATURDAY, Days::SUNDAY];
    let two_step = PaganTwoStep::new(start()).groups(groups).full(true).fit(&y)?;
    assert_abs_diff_eq!(two_step.process()?.transition(), &phi, epsilon = 0.1);
    assert_abs_diff_eq!(two_step.innovation_covariance(), &omega, epsilon = 0.15);

    let fit = without_trend_or_seasons().dynamics(Dynamics::full(groups)).fit(&y[..900])?;
    assert_eq!(fit.warnings(), []);
    for (name, truth) in
        [("Sat, Sun ar", 0.3), ("Sun, Sat ar", -0.2), ("Sun, Sat covariance", 0.4), ("Sun", 0.5)]
    {
        assert_near(&fit, name, truth);
    }
    Ok(())
}

#[test]
fn the_criterion_picks_the_true_law() -> Result<()> {
    let (saturday, sunday) = ([Days::SATURDAY], [Days::SUNDAY]);
    let laws = [
        (Dynamics::fixed(), [0.0, 0.0], [0.0, 0.0]),
        (Dynamics::stationary([Days::SATURDAY, Days::SUNDAY]), [0.5, -0.4], [0.5, 0.5]),
        (Dynamics::random_walk([Days::SATURDAY, Days::SUNDAY]), [1.0, 1.0], [0.02, 0.02]),
        (Dynamics::mixed(saturday, sunday), [0.3, 1.0], [0.5, 0.02]),
    ];
    let model = without_trend_or_seasons()
        .choose_dynamics(laws.iter().map(|law| law.0.clone()))
        .criterion(lagwise::Criterion::Bic);
    for (law, [a, b], [p, q]) in &laws {
        let y = moving(dmatrix![*a, 0.0; 0.0, *b], dmatrix![*p, 0.0; 0.0, *q])?.simulate(480, 3)?;
        let fit = model.fit(&y)?;
        assert_eq!(fit.dynamics(), law, "{fit}");
        let fixed = fit.candidates()[0].log_likelihood();
        assert!(fit.candidates().iter().all(|other| other.log_likelihood() > fixed - 1e-6));
    }
    Ok(())
}

#[test]
fn inadmissible_and_undetermined_moments_are_reported() -> Result<()> {
    let (data, model) = (load("p_air_passengers.csv"), PaganTwoStep::new(Period::month(1949, 1)?));
    let fit = model.fit(data.column("irregular")?)?;
    assert!(matches!(fit.warnings(), [Warning::Inadmissible { .. }]) && fit.process().is_err());
    for groups in [&Days::THREE_GROUPS[..], &Days::EACH] {
        let fit =
            model.clone().groups(groups.to_vec()).full(true).fit(data.column("irregular")?)?;
        assert!(matches!(fit.warnings().last(), Some(Warning::NotIdentified { .. })));
        assert_eq!(fit.moments().named("gamma1 Sun")?.std_error(), None);
        assert_abs_diff_eq!(fit.autocovariances()[1].sum(), 0.0, epsilon = 1e-8);
    }
    Ok(())
}

#[test]
fn appending_equals_filtering_the_whole() -> Result<()> {
    let y =
        moving(dmatrix![0.5, 0.0; 0.0, 1.0], dmatrix![0.5, 0.0; 0.0, 0.05])?.simulate(150, 5)?;
    let dynamics = Dynamics::mixed([Days::SATURDAY], [Days::SUNDAY]);
    let mut fit = Decomposition::dated(start()).dynamics(dynamics).fit(&y[..140])?;
    let before = fit.clone();
    assert!(fit.append(&[1.0, f64::INFINITY]).is_err());
    assert_eq!(fit, before);
    fit.append(&y[140..])?;
    let whole = before.process().filter(&y)?;
    assert_relative_eq!(fit.forecast(6)?.mean(), whole.forecast(6)?.mean(), epsilon = 1e-9);
    assert_relative_eq!(fit.residuals(), whole.residuals(), epsilon = 1e-9);
    assert_eq!(fit.estimates(), before.estimates());
    Ok(())
}

#[test]
fn dependent_regressors_are_named() -> Result<()> {
    let (y, x) = (structural(1.0, 0.01, 0.1)?.simulate(100, 1)?, noise(100, 2));
    let columns = |model: Decomposition| match model.fit(&y) {
        Err(Error::Collinear { columns, .. }) => columns,
        other => panic!("{other:?}"),
    };
    let own = |second: &dyn Fn(usize) -> f64| {
        let x = Variables::from_columns([("a", x.clone()), ("b", (0..100).map(second).collect())]);
        Decomposition::new(12).regressors(x.unwrap())
    };
    assert_eq!(columns(own(&|t| 2.0 * x[t])), ["a", "b"]);
    assert_eq!(columns(own(&|t| 1e3 + 2.0 * x[t] + (t % 12) as f64)), ["a", "b"]);
    assert_eq!(columns(own(&|t| 0.1 * t as f64)), ["b", "the trend and seasonal"]);
    let lengths = Decomposition::dated(start()).effects([Effect::Length, Effect::LeapYear]);
    assert_eq!(columns(lengths), ["length", "leap year"]);
    Ok(())
}

#[test]
fn what_cannot_be_estimated_is_an_error() -> Result<()> {
    let y = structural(1.0, 0.01, 0.1)?.simulate(100, 1)?;
    let exact: Vec<f64> = (0..100).map(|t| 1e7 + 0.1 * t as f64 + (t % 12) as f64).collect();
    assert!(matches!(Decomposition::new(12).fit(&exact), Err(Error::Degenerate { .. })));
    let no_july: Vec<f64> = (0..100).map(|t| if t % 12 == 6 { f64::NAN } else { y[t] }).collect();
    assert!(Decomposition::new(12).fit(&no_july).unwrap_err().to_string().contains("every season"));
    assert!(matches!(
        Decomposition::new(12).fit(&y[..17]),
        Err(Error::TooShort { needed: 18, .. })
    ));
    assert!(Decomposition::new(12).effects([Effect::Contrasts]).fit(&y).is_err());
    assert!(Decomposition::new(12).dynamics(Dynamics::contrast_walk()).fit(&y).is_err());
    let overlap = Dynamics::mixed([Days::WEEKEND], [Days::SUNDAY]);
    assert!(Decomposition::dated(start()).dynamics(overlap).fit(&y).is_err());
    assert!(structural(0.0, 0.0, 0.0)?.filter(&y).is_err());
    let explosive = moving(dmatrix![1.0, 0.1; 0.0, 0.5], DMatrix::identity(2, 2));
    assert!(matches!(explosive, Err(Error::NotStationary { .. })));
    assert!(moving(DMatrix::zeros(2, 2), dmatrix![1.0, 2.0; 2.0, 1.0]).is_err());
    Ok(())
}

#[test]
fn gaps_before_the_first_value_change_nothing() -> Result<()> {
    let y = structural(1.0, 0.01, 0.1)?.simulate(100, 1)?;
    for order in 1..=3 {
        let model = Decomposition::new(12).trend_order(order);
        let (plain, padded) = (model.fit(&y)?, model.fit(&[&[f64::NAN; 600][..], &y].concat())?);
        assert_abs_diff_eq!(plain.log_likelihood(), padded.log_likelihood(), epsilon = 1e-4);
        let [plain, padded] = [&plain, &padded].map(|fit| fit.components().trend().unwrap());
        assert_abs_diff_eq!(plain.values(), &padded.values()[600..], epsilon = 1e-2);
        assert_abs_diff_eq!(plain.std_errors(), &padded.std_errors()[600..], epsilon = 1e-2);
    }
    Ok(())
}

/// Without moving coefficients the model is the same backwards, where the start is at the far end.
#[test]
fn the_longest_gaps_allowed_keep_their_standard_errors() -> Result<()> {
    let values = noise(100, 1);
    for (order, before, gap) in [(2, 1, 60), (2, 50, 500), (3, 1, 12), (3, 50, 24), (3, 0, 300)] {
        let process = structural(1.0, 1.0, 0.1)?.with_trend(order, 1.0)?;
        let with_gap = |gap| [&values[..before], &vec![f64::NAN; gap], &values[before..]].concat();
        let mut y = with_gap(gap);
        let forwards = process.filter(&y)?;
        y.reverse();
        let mut backwards = process.filter(&y)?.components().trend().unwrap().std_errors().to_vec();
        backwards.reverse();
        let forwards = forwards.components().trend().unwrap().std_errors();
        assert_relative_eq!(forwards, &backwards[..], max_relative = 1e-2);
        assert_eq!(process.filter(&with_gap(gap + 1)).is_err(), before > 0);
    }
    Ok(())
}

#[test]
fn a_resumed_fit_forecasts_and_smooths_as_the_original() -> Result<()> {
    let mut y =
        moving(dmatrix![0.5, 0.0; 0.0, 1.0], dmatrix![0.5, 0.0; 0.0, 0.05])?.simulate(150, 5)?;
    [139, 140, 145].into_iter().for_each(|t| y[t] = f64::NAN);
    let x = DMatrix::from_vec(156, 1, noise(156, 6));
    let rows = |first, count| x.rows(first, count).into_owned();
    let model = Decomposition::dated(start()).dynamics(Dynamics::contrast_walk());
    let mut fit = model.regressors(rows(0, 140)).fit(&y[..140])?;
    let (summary, mut resumed) = (fit.to_string(), fit.state().resume());
    assert_eq!((resumed.nobs(), resumed.log_likelihood()), (0, 0.0));
    assert!(resumed.components().trend().is_some_and(|trend| trend.values().is_empty()));

    fit.append_with(&y[140..], rows(140, 10))?;
    (140..150).try_for_each(|t| resumed.append_with(&y[t..=t], rows(t, 1)))?;
    let forecast = resumed.forecast_with(6, rows(150, 6))?;
    assert_eq!(forecast, fit.forecast_with(6, rows(150, 6))?);
    assert_eq!((forecast.warnings(), fit.to_string()), (fit.warnings(), summary));
    let (own, whole) = (resumed.components(), fit.components());
    for (own, whole) in [(own.trend(), whole.trend()), (own.calendar(), whole.calendar())] {
        let (own, whole) = (own.unwrap(), whole.unwrap());
        assert_relative_eq!(own.values(), &whole.values()[140..], epsilon = 1e-9);
        assert_relative_eq!(own.std_errors(), &whole.std_errors()[140..], epsilon = 1e-9);
    }
    Ok(())
}

#[test]
fn a_gap_counts_across_appends_and_states() -> Result<()> {
    let mut filter = DecompositionProcess::new(1.0)?.with_trend(3, 0.1)?.filter(&noise(20, 1))?;
    filter.append(&[f64::NAN; 20])?;
    let mut resumed = filter.state().resume();
    resumed.append(&[f64::NAN; 4])?;
    resumed.clone().append(&[1.0])?;
    let message = resumed.append(&[f64::NAN, 1.0]).unwrap_err().to_string();
    assert!(message.contains("after index 19") && message.contains("25 periods"), "{message}");
    Ok(())
}

#[test]
fn a_nearly_periodic_cycle_is_found_and_no_order_ends_below_a_lower_one() -> Result<()> {
    let mut y = DecompositionProcess::new(0.2)?.with_trend(1, 1.0)?.simulate(300, 1)?;
    y.iter_mut().enumerate().for_each(|(t, y)| *y += 0.5 * (TAU * 0.348 * t as f64).cos());
    let fits = (0..=3).map(|order| Decomposition::new(1).trend_order(1).cycle(order).fit(&y));
    let fits = fits.collect::<Result<Vec<_>>>()?;
    assert!(fits.is_sorted_by(|a, b| a.log_likelihood() < b.log_likelihood() + 1e-6));
    assert_abs_diff_eq!(fits[2].process().cycle_ar()[0], 2.0 * (TAU * 0.348).cos(), epsilon = 0.02);
    Ok(())
}
