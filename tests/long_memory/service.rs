//! Filters in service: appending, storing and resuming.

use approx::assert_relative_eq;
use lagwise::long_memory::{Arfima, LocalWhittle};
use lagwise::model::Residuals;
use lagwise::nalgebra::{DMatrix, DVector};

use crate::processes::{process, toeplitz};
use crate::support::noise;

#[test]
fn long_forecasts_match_dense_algebra() {
    let (n, horizon) = (60, 90);
    for process in [
        process(0.499, &[], &[]),
        process(-0.49, &[0.995], &[-0.3]),
        process(0.3, &[0.2, 0.0, 0.1, 0.0, 0.0, -0.4], &[2.5]),
        process(0.0, &[0.5], &[0.4, 0.3]),
    ] {
        let y = process.simulate(n, 1).unwrap();
        let all = toeplitz(&process.autocovariances(n + horizon - 1).unwrap());
        let cross = all.view((0, n), (n, horizon));
        let weights = all.view((0, 0), (n, n)).cholesky().unwrap().solve(&cross);
        let mean = weights.tr_mul(&DVector::from_column_slice(&y));
        let left = all.view((n, n), (horizon, horizon)) - weights.tr_mul(&cross);
        let std_errors = left.diagonal().map(f64::sqrt);
        let forecast = process.filter(&y).unwrap().forecast(horizon).unwrap();
        assert_relative_eq!(forecast.mean(), mean.as_slice(), epsilon = 1e-9);
        assert_relative_eq!(forecast.std_errors(), std_errors.as_slice(), max_relative = 1e-9);
    }
}

/// The weights of fractional noise have a closed form (Hosking 1981).
#[test]
fn a_bounded_state_holds_a_long_past_to_rounding() {
    let (n, d) = (100_000, 0.45);
    let process = process(d, &[], &[]);
    let y = process.simulate(n, 2).unwrap();
    let (mut weight, mut expected) = (-1.0, 0.0);
    for (j, y) in (1..).map(f64::from).zip(y.iter().rev()) {
        weight *= (j - 1.0 - d) / j * (n as f64 - j + 1.0) / (n as f64 - j + 1.0 - d);
        expected += weight * y;
    }
    let forecast = process.filter(&y).unwrap().forecast(1).unwrap();
    assert_relative_eq!(forecast.mean()[0], expected, epsilon = 1e-10);
}

#[test]
fn a_resumed_fit_goes_on_as_the_original_with_its_warnings_and_regressors() {
    let y = process(1.0, &[], &[]).simulate(230, 3).unwrap();
    let x = DMatrix::from_vec(240, 1, noise(240, 4));
    let rows = |first, count| x.rows(first, count).into_owned();
    let mut fit = Arfima::new(0, 1).regressors(rows(0, 200)).fit(&y[..200]).unwrap();
    let (criteria, summary, mut resumed) = (fit.criteria(), fit.to_string(), fit.state().resume());
    assert_eq!((resumed.nobs(), resumed.log_likelihood()), (0, 0.0));
    assert!(resumed.standardized_residuals().is_empty() && resumed.forecast(1).is_err());

    fit.append_with(&y[200..], rows(200, 30)).unwrap();
    (200..230).for_each(|t| resumed.append_with(&y[t..=t], rows(t, 1)).unwrap());
    let forecast = resumed.forecast_with(10, rows(230, 10)).unwrap();
    assert_eq!(forecast, fit.forecast_with(10, rows(230, 10)).unwrap());
    assert!(!fit.warnings().is_empty() && forecast.warnings() == fit.warnings());
    assert_eq!(resumed.fitted(), &fit.fitted()[200..]);
    let total = criteria.log_likelihood() + resumed.log_likelihood();
    assert_relative_eq!(fit.log_likelihood(), total, epsilon = 1e-9);
    assert_eq!((fit.criteria(), fit.to_string(), fit.fitted_df()), (criteria, summary, 2));
}

#[test]
fn an_estimate_of_d_is_also_a_table() {
    let memory = LocalWhittle::new().fit(&noise(300, 1)).unwrap();
    assert_eq!(&memory.estimates()[..], [memory.estimate().clone()]);
}
