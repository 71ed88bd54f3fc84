//! The recursions against the joint Gaussian distribution, written out in full.

use approx::assert_abs_diff_eq;
use nalgebra::{DMatrix, DVector};

use super::*;

const N: usize = 30;

fn wiggle(count: usize, phase: f64) -> Vec<f64> {
    (0..count).map(|t| ((t * t) as f64 * 0.37 + phase).sin() + 0.02 * t as f64).collect()
}

/// Season 1 is first seen late, so regular steps come between the diffuse ones.
fn gappy() -> Vec<f64> {
    let mut y = wiggle(N, 0.3);
    [1, 5, 9, 10, 20, N - 1].into_iter().for_each(|t| y[t] = f64::NAN);
    y
}

/// A smooth trend, a quarterly seasonal and two related coefficients: the states move down.
fn structural() -> StateSpace {
    let trend = [(0, 0, 2.0), (0, 1, -1.0), (1, 0, 1.0)];
    let seasonal = [(2, 2, -1.0), (2, 3, -1.0), (2, 4, -1.0), (3, 2, 1.0), (4, 3, 1.0)];
    StateSpace {
        states: 7,
        transition: [&[(5, 5, 0.6), (5, 6, 0.2), (6, 6, -0.4)][..], &trend, &seasonal].concat(),
        state_noise: vec![(0, 0, 0.05), (2, 2, 0.2), (5, 5, 0.3), (6, 6, 0.1)],
        start_covariance: vec![(5, 5, 0.7), (6, 6, 0.4)],
        diffuse: (0..5).collect(),
        loading: vec![(0, 1.0), (2, 1.0)],
        varying: vec![5, 6],
        observation_noise: 0.5,
    }
}

/// An integrated ARMA process with no observation noise: the states move up.
fn integrated(moving_average: &[f64]) -> StateSpace {
    let r = moving_average.len();
    let mut model = StateSpace {
        states: r + 2,
        transition: vec![(0, 0, 0.5), (r, r + 1, 1.0), (r + 1, r, 1.0), (r + 1, 0, 1.0)],
        start_covariance: (0..r).map(|i| (i, i, 1.5)).collect(),
        diffuse: vec![r, r + 1],
        loading: vec![(0, 1.0), (r, 1.0)],
        ..StateSpace::default()
    };
    model.transition.extend((1..r).map(|i| (i - 1, i, 1.0)));
    model.add_shock(&moving_average.iter().copied().enumerate().collect::<Vec<_>>(), 0.8);
    model
}

fn models() -> [StateSpace; 3] {
    [structural(), integrated(&[1.0, 0.4]), integrated(&[1.0, 0.4, 0.0, -0.3])]
}

fn dense(size: usize, entries: &[Entry]) -> DMatrix<f64> {
    let mut matrix = DMatrix::zeros(size, size);
    entries.iter().for_each(|&(i, j, value)| matrix[(i, j)] += value);
    matrix
}

/// The states of all periods, stacked, given the data, with a flat prior on the diffuse ones.
struct Posterior {
    mean: DVector<f64>,
    covariance: DMatrix<f64>,
    /// The log-likelihood, up to a constant that no variance enters.
    log_likelihood: f64,
}

fn posterior(model: &StateSpace, y: &[f64], loadings: &[f64]) -> Posterior {
    let m = model.states;
    let transition = dense(m, &model.transition);
    let (mut response, mut shocks) = (DMatrix::zeros(N * m, N * m), DMatrix::zeros(N * m, N * m));
    for s in 0..N {
        let entries = if s == 0 { &model.start_covariance } else { &model.state_noise };
        shocks.view_mut((s * m, s * m), (m, m)).copy_from(&dense(m, entries));
        let mut power = DMatrix::identity(m, m);
        for t in s..N {
            response.view_mut((t * m, s * m), (m, m)).copy_from(&power);
            power = &transition * power;
        }
    }
    let seen: Vec<usize> = (0..N).filter(|&t| !y[t].is_nan()).collect();
    let mut z = DMatrix::zeros(seen.len(), N * m);
    for (row, &t) in seen.iter().enumerate() {
        let varying = model.varying.iter().enumerate().map(|(c, &i)| (i, loadings[c * N + t]));
        model.loading.iter().copied().chain(varying).for_each(|(i, w)| z[(row, t * m + i)] = w);
    }
    let y = DVector::from_iterator(seen.len(), seen.iter().map(|&t| y[t]));
    let prior = &response * shocks * response.transpose();
    let start = response.select_columns(&model.diffuse);
    let design = &z * &start;
    let noise = DMatrix::identity(y.len(), y.len()) * model.observation_noise;
    let joint = &z * &prior * z.transpose() + noise;
    let precision = joint.clone().try_inverse().unwrap();
    let information = design.transpose() * &precision * &design;
    let start_covariance = information.clone().try_inverse().unwrap();
    let estimate = &start_covariance * design.transpose() * &precision * &y;
    let error = y - &design * &estimate;
    let gain = &prior * z.transpose() * &precision;
    let exposure = &start - &gain * design;
    let determinants = joint.determinant() * information.determinant();
    Posterior {
        mean: start * estimate + &gain * &error,
        covariance: &prior - gain * z * &prior
            + &exposure * start_covariance * exposure.transpose(),
        log_likelihood: -0.5 * (determinants.ln() + error.dot(&(precision * &error))),
    }
}

fn log_likelihood(model: &StateSpace, data: Data<'_>) -> f64 {
    let mut filter = Filter::new(model, 1);
    filter.run(data).unwrap();
    filter.log_likelihood()
}

#[test]
fn smoothed_states_match_the_joint_distribution() {
    let (y, x, loadings) = (gappy(), wiggle(N, 1.1), wiggle(2 * N, 2.0));
    let gappy_x: Vec<f64> = x.iter().zip(&y).map(|(x, y)| x + 0.0 * y).collect();
    for model in models() {
        let m = model.states;
        let targets: Vec<Target> = (0..m).map(Target::state).collect();
        let data = Data { series: &y, regressors: &x, loadings: &loadings };
        let smoothed = Path::record(&model, data, &targets).unwrap().smooth();
        let expected = [&y, &gappy_x].map(|column| posterior(&model, column, &loadings));
        for (i, state) in smoothed.iter().enumerate() {
            for t in 0..N {
                let at = t * m + i;
                assert_abs_diff_eq!(state.means[t], expected[0].mean[at], epsilon = 1e-8);
                assert_abs_diff_eq!(state.means[N + t], expected[1].mean[at], epsilon = 1e-8);
                let variance = expected[0].covariance[(at, at)];
                assert_abs_diff_eq!(state.variances[t], variance, epsilon = 1e-8);
            }
        }
    }
}

#[test]
fn periods_before_the_first_observation_are_smoothed_too() {
    let (mut y, loadings, model) = (gappy(), wiggle(2 * N, 2.0), structural());
    y[..7].fill(f64::NAN);
    let targets: Vec<Target> = (0..7).map(Target::state).collect();
    let data = Data { series: &y, regressors: &[], loadings: &loadings };
    let exact = posterior(&model, &y, &loadings);
    for (i, state) in Path::record(&model, data, &targets).unwrap().smooth().iter().enumerate() {
        for (t, at) in (i..7 * N).step_by(7).enumerate() {
            assert_abs_diff_eq!(state.means[t], exact.mean[at], epsilon = 1e-7);
            assert_abs_diff_eq!(state.variances[t], exact.covariance[(at, at)], epsilon = 1e-7);
        }
    }
}

#[test]
fn likelihood_ratios_match_the_joint_distribution() {
    let (y, loadings) = (gappy(), wiggle(2 * N, 2.0));
    let data = Data { series: &y, regressors: &[], loadings: &loadings };
    for model in models() {
        let mut other = model.clone();
        other.observation_noise += 0.7;
        other.transition[0].2 = -0.2;
        let exact = |model| posterior(model, &y, &loadings).log_likelihood;
        let ratio = log_likelihood(&model, data) - log_likelihood(&other, data);
        assert_abs_diff_eq!(ratio, exact(&model) - exact(&other), epsilon = 1e-8);
    }
}

#[test]
fn a_random_walk_has_the_density_of_its_differences() {
    let walk = StateSpace {
        states: 1,
        transition: vec![(0, 0, 1.0)],
        state_noise: vec![(0, 0, 1e30)],
        diffuse: vec![0],
        loading: vec![(0, 1.0)],
        ..StateSpace::default()
    };
    let y: Vec<f64> = wiggle(N, 0.0).iter().map(|y| y * 1e15).collect();
    let density = |d: f64| -0.5 * ((std::f64::consts::TAU * 1e30).ln() + d * d / 1e30);
    let expected: f64 = y.windows(2).map(|pair| density(pair[1] - pair[0])).sum();
    assert_abs_diff_eq!(log_likelihood(&walk, Data::series(&y)), expected, epsilon = 1e-9);
}

#[test]
fn the_score_matches_central_differences() {
    let (y, loadings, model) = (gappy(), wiggle(2 * N, 2.0), structural());
    let data = Data { series: &y, regressors: &[], loadings: &loadings };
    let path = Path::record(&model, data, &[Target::state(5), Target::state(6)]).unwrap();
    let score = path.score(&[1.0], &[(5, 0), (5, 1), (6, 1)]);
    let check = |slope: f64, entry: &dyn Fn(&mut StateSpace) -> &mut f64| {
        let at = |step: f64| {
            let mut moved = model.clone();
            *entry(&mut moved) += step;
            log_likelihood(&moved, data)
        };
        assert_abs_diff_eq!(slope, (at(1e-6) - at(-1e-6)) / 2e-6, epsilon = 1e-6);
    };
    check(score.observation_noise, &|model| &mut model.observation_noise);
    (0..4).for_each(|i| check(score.state_noise[i], &|model| &mut model.state_noise[i].2));
    (0..2).for_each(|i| check(score.start_covariance[i], &|m| &mut m.start_covariance[i].2));
    (0..3).for_each(|i| check(score.transition[i], &|model| &mut model.transition[i].2));
}

#[test]
fn a_resumed_filter_forecasts_as_the_joint_distribution_does() {
    let (model, mut y) = (integrated(&[1.0, 0.4, 0.0, -0.3]), gappy());
    y[N - 4..].fill(f64::NAN);
    let mut filter = Filter::new(&model, 1);
    filter.run(Data::series(&y[..2])).unwrap();
    assert_eq!(filter.forecast(1, &[]), None);
    filter.run(Data::series(&y[2..N - 4])).unwrap();
    assert_eq!(filter.log_likelihood(), log_likelihood(&model, Data::series(&y)));

    let (forecast, exact) = (filter.forecast(4, &[]).unwrap(), posterior(&model, &y, &[]));
    for step in 0..4 {
        let [a, b] = [0, 4].map(|i| (N - 4 + step) * model.states + i);
        let variance = exact.covariance.select_rows(&[a, b]).select_columns(&[a, b]).sum();
        assert_abs_diff_eq!(forecast.means[0][step], exact.mean[a] + exact.mean[b], epsilon = 1e-8);
        assert_abs_diff_eq!(forecast.variances[step], variance, epsilon = 1e-8);
    }
}

#[test]
fn a_zero_variance_is_a_breakdown() {
    let mut filter = Filter::new(&StateSpace::default(), 1);
    assert_eq!(
        filter.run(Data::series(&[f64::NAN, 1.0])),
        Err(super::filter::Breakdown { index: 1 })
    );
}
