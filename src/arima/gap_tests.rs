//! Every route for missing values, and the filter, against the Kalman filter with a diffuse start.

use approx::assert_relative_eq;

use super::coordinates::Coordinates;
use super::gap_likelihood::GapPattern;
use super::innovations::Gain;
use super::likelihood::Likelihood;
use super::route::Route;
use super::sample::{self, Sample};
use super::{ArimaEstimator, ArimaOrder, ArimaProcess};
use crate::Variables;
use crate::numeric::kalman::{Data, Filter, StateSpace, StepKind};
use crate::numeric::{derivative, random::Random, simd, vector};

const LEN: usize = 500;

/// The state-space form (Harvey and Pierse 1984), at unit innovation variance.
///
/// The states are the d + sD lagged levels, oldest first, which start diffuse; then those of the ARMA
/// part, which start stationary; and last the mean.
fn kalman(order: &ArimaOrder, coefficients: &[f64], mean: f64) -> Filter {
    let (ar, ma) = order.expand(coefficients);
    let (levels, size) = (order.lost(), ar.len().max(ma.len() + 1));
    let constant = levels + size;

    let mut model = StateSpace { states: constant + 1, ..StateSpace::default() };
    let differencing = order.differencing();
    let lagged = (0..levels).map(|state| (state, -differencing[levels - state]));
    model.loading = lagged.filter(|&(_, weight)| weight != 0.0).collect();
    model.loading.extend([(levels, 1.0), (constant, 1.0)]);
    model.diffuse = (0..levels).collect();

    let shifted = (1..levels).chain(levels + 1..constant);
    model.transition = shifted.map(|state| (state - 1, state, 1.0)).collect();
    if levels > 0 {
        let newest = model.loading.iter().map(|&(state, weight)| (levels - 1, state, weight));
        model.transition.extend(newest);
    }
    let feedback = ar.iter().enumerate().filter(|&(_, &phi)| phi != 0.0);
    model.transition.extend(feedback.map(|(i, &phi)| (levels + i, levels, phi)));
    model.transition.push((constant, constant, 1.0));
    let shock = super::lag::monic(&ma, 1.0);
    model.add_shock(&(levels..).zip(shock.iter().copied()).collect::<Vec<_>>(), 1.0);

    // The gain holds the first row of P, and P = TPT′ + RR′ then gives each diagonal from its far end.
    let gain = Gain::stationary(&ar, &ma).unwrap();
    let at = |values: &[f64], i: usize| values.get(i).copied().unwrap_or(0.0);
    for offset in 0..size {
        let mut sum = 0.0;
        for (i, j) in (0..size - offset).rev().map(|i| (i, i + offset)) {
            sum += at(&ar, i) * (at(&ar, j) * gain.variance() + at(gain.covariances(), j))
                + at(&ar, j) * at(gain.covariances(), i)
                + at(&shock, i) * at(&shock, j);
            model.start_covariance.push((levels + i, levels + j, sum));
            if offset > 0 {
                model.start_covariance.push((levels + j, levels + i, sum));
            }
        }
    }

    let mut filter = Filter::new(&model, 1);
    filter.set_mean(constant, 0, mean);
    filter
}

/// Models, each with a series that has gaps.
fn cases() -> Vec<(ArimaProcess, Vec<f64>)> {
    let models: [(ArimaOrder, &[f64]); 7] = [
        (ArimaOrder::new(1, 0, 0), &[0.9]),
        (ArimaOrder::new(2, 0, 1), &[0.5, -0.3, 0.4]),
        (ArimaOrder::new(0, 1, 1), &[-1.0]),
        (ArimaOrder::new(1, 1, 2), &[0.3, 0.0, 0.0]),
        (ArimaOrder::new(1, 2, 1), &[0.4, 1.3]),
        (ArimaOrder::new(0, 1, 1).seasonal(0, 1, 1, 12), &[-0.4, -0.6]),
        (
            ArimaOrder::new(3, 0, 2).seasonal(2, 1, 2, 4),
            &[0.3, 0.1, -0.2, 0.2, 0.1, 0.3, 0.1, -0.3, 0.1],
        ),
    ];
    let patterns: [Vec<usize>; 6] = [
        vec![250],
        vec![1, 2, 5, 13, 17, 200, 201, 202, 497, 498],
        vec![0, 1, 3, 480, 499],
        (100..160).collect(),
        (0..LEN).filter(|t| t % 7 >= 5).collect(),
        (0..LEN).filter(|t| t % 5 == 1 || t % 5 == 3 || t % 11 == 0).collect(),
    ];
    let mut cases = Vec::new();
    for (order, arma) in models {
        let (arma, coefficients) = (arma.to_vec(), Vec::new());
        let process = ArimaProcess { order, arma, mean: 0.1, coefficients, variance: 1.0 };
        for pattern in &patterns {
            let mut y = process.simulate(LEN, 1).unwrap();
            pattern.iter().for_each(|&t| y[t] = f64::NAN);
            cases.push((process.clone(), y));
        }
    }
    cases
}

#[test]
fn the_filter_has_the_errors_and_forecasts_of_the_kalman_filter() {
    for (process, y) in cases() {
        let mut expected = kalman(&process.order, &process.arma, process.mean);
        let mut errors = Vec::new();
        let run = expected.run_with(Data::series(&y), &mut |step| {
            errors.push((step.kind == StepKind::Regular).then_some(step.innovations[0]));
        });
        run.unwrap();
        let mut found = process.filter(&y[..90]).unwrap();
        y[90..].chunks(67).for_each(|values| found.append(values).unwrap());

        assert_relative_eq!(found.log_likelihood(), expected.log_likelihood(), epsilon = 1e-6);
        assert_eq!(found.residuals().len(), LEN - process.order.lost());
        for (found, expected) in found.residuals().iter().zip(&errors[process.order.lost()..]) {
            assert_eq!(found.is_nan(), expected.is_none());
            assert!(expected.is_none_or(|error| (found - error).abs() < 1e-6));
        }
        let (found, expected) = (found.forecast(30).unwrap(), expected.forecast(30, &[]).unwrap());
        assert_relative_eq!(found.mean(), &expected.means[0][..], epsilon = 1e-6);
        for (found, variance) in found.std_errors().iter().zip(expected.variances) {
            assert_relative_eq!(found * found, variance, max_relative = 1e-8);
        }
    }
}

#[test]
fn every_route_has_the_kalman_likelihood_and_its_gradient() {
    let x = Random::new(3).normals(LEN);
    let regressors = Variables::from(&x);
    let routes = [Route::Outliers, Route::Banded, Route::GapFilter];
    for ((ArimaProcess { order, arma, .. }, y), route) in
        cases().into_iter().flat_map(|case| routes.map(|route| (case.clone(), route)))
    {
        let scale = sample::check_data(&y, None, 1).unwrap();
        let sample = Sample::new(&y, scale, &order, true, Some(&regressors)).unwrap();
        let coordinates = Coordinates::new(order, ArimaEstimator::MaximumLikelihood);
        let point = coordinates.point(&arma);
        let mut likelihood = Likelihood::new(&sample, coordinates);
        likelihood.route = sample.gaps.as_ref().map(|gaps| (route, gaps));
        let (mut exact, mut portable) = (point.clone(), point.clone());
        let (value, mut regression) = likelihood.evaluate(&point, &mut exact).unwrap();
        simd::portable(|| likelihood.evaluate(&point, &mut portable));

        sample.to_original(&mut regression);
        vector::axpy(1.0, &sample.least_squares, &mut regression);
        let mut disturbances = y.clone();
        vector::axpy(-regression[1], &x, &mut disturbances);
        let mut expected = kalman(&order, &arma, regression[0]);
        expected.run(Data::series(&disturbances)).unwrap();
        let n = expected.nobs() as f64;
        let variance = expected.cross_product(0, 0) / (n * sample.unit.powi(2));
        let expected = 0.5 * (n * variance.ln() + expected.log_determinant());
        assert_relative_eq!(value, expected, epsilon = 1e-6);
        assert_relative_eq!(likelihood.value(&point), expected, epsilon = 1e-6);

        let numerical = derivative::gradient(&mut |x| likelihood.value(x), &point);
        let size = 1.0 + vector::max_abs(&exact);
        assert_relative_eq!(&exact[..], &numerical[..], epsilon = 1e-4 * size);
        assert_relative_eq!(&exact[..], &portable[..], epsilon = 1e-7 * size);
    }
}

#[test]
fn the_route_follows_the_number_of_gaps_and_the_longest_run() {
    let airline = ArimaOrder::new(0, 1, 1).seasonal(0, 1, 1, 12);
    let route = |order: ArimaOrder, len, periods: Vec<usize>| {
        Route::choose(&GapPattern { periods, len, differencing: order.differencing() }, &order)
    };
    assert_eq!(route(airline, 600, (100..110).collect()), Route::Outliers);
    assert_eq!(route(airline, 600, (1..599).step_by(4).collect()), Route::Banded);
    assert_eq!(route(airline, 600, (100..250).collect()), Route::Banded);
    assert_eq!(route(ArimaOrder::new(0, 2, 1), 2_000, (100..1_100).collect()), Route::GapFilter);
    let daily = ArimaOrder::new(0, 1, 1).seasonal(0, 1, 1, 365);
    assert_eq!(route(daily, 100_000, vec![20_000]), Route::GapFilter);
}
