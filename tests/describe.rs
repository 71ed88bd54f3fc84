//! Description and spectra against slow, obvious calculations.

mod support;

use std::f64::consts::{PI, TAU};

use approx::assert_relative_eq;
use lagwise::Error;
use lagwise::describe::{
    ArchLm, acf, autocovariances, cross_correlation, difference, log_returns, moments,
};
use lagwise::spectrum::{
    ArSpectrum, Bandwidth, Kernel, LongRunVariance, SmoothedPeriodogram, periodogram,
};
use support::{ar1, noise};

fn centred(y: &[f64]) -> Vec<f64> {
    let mean = y.iter().sum::<f64>() / y.len() as f64;
    y.iter().map(|y| y - mean).collect()
}

/// Σ xₜ₊ₖ yₜ / n about the means.
fn covariance(x: &[f64], y: &[f64], lag: usize) -> f64 {
    centred(x)[lag..].iter().zip(centred(y)).map(|(x, y)| x * y).sum::<f64>() / x.len() as f64
}

#[test]
fn long_correlograms_match_the_sums() {
    let y = ar1(0.8, 700, 1);
    let expected: Vec<f64> = (0..700).map(|lag| covariance(&y, &y, lag)).collect();
    assert_relative_eq!(&autocovariances(&y, 699).unwrap()[..], &expected[..], epsilon = 1e-12);
}

#[test]
fn cross_correlations_match_the_sums_on_both_sides() {
    let (x, y) = (ar1(0.5, 90, 1), ar1(-0.3, 90, 2));
    let found = cross_correlation(&x, &y, 5).unwrap();
    let scale = (covariance(&x, &x, 0) * covariance(&y, &y, 0)).sqrt();
    for lag in 0..=5 {
        assert_relative_eq!(
            found.at(lag as isize).unwrap(),
            covariance(&x, &y, lag) / scale,
            epsilon = 1e-12
        );
        assert_relative_eq!(
            found.at(-(lag as isize)).unwrap(),
            covariance(&y, &x, lag) / scale,
            epsilon = 1e-12
        );
    }
    assert_eq!((found.at(6), found.at(-6)), (None, None));
}

#[test]
fn the_cutoff_band_is_bartletts() {
    let correlogram = acf(&ar1(0.6, 400, 3), 3).unwrap();
    let r = correlogram.values();
    let expected = 1.959963984540054 * ((1.0 + 2.0 * (r[1] * r[1] + r[2] * r[2])) / 400.0).sqrt();
    assert_relative_eq!(correlogram.cutoff_band(0.95).unwrap()[3], expected, epsilon = 1e-12);
}

#[test]
fn smoothing_is_a_reflected_average() {
    for n in [40, 41] {
        let y = ar1(0.7, n, 4);
        let raw = periodogram(&y).unwrap();
        let at = |j: isize| {
            let j = j.rem_euclid(n as isize) as usize;
            raw.density()[j.min(n - j).max(1) - 1]
        };
        let expected: Vec<f64> =
            (1..=20).map(|j| (j - 3..=j + 3).map(at).sum::<f64>() / 7.0).collect();
        let smoothed = SmoothedPeriodogram::new().half_width(3).estimate(&y).unwrap();
        assert_relative_eq!(smoothed.density(), &expected[..], max_relative = 1e-12);
    }
}

#[test]
fn the_autoregressive_spectrum_has_its_closed_form() {
    let y = ar1(0.6, 500, 5);
    let (variance, rho) = (covariance(&y, &y, 0), acf(&y, 1).unwrap().values()[1]);
    let spectrum = ArSpectrum::new().lags(1).estimate(&y).unwrap();
    for (frequency, density) in spectrum.frequencies().iter().zip(spectrum.density()) {
        let expected =
            variance * (1.0 - rho * rho) / (TAU * (1.0 - 2.0 * rho * frequency.cos() + rho * rho));
        assert_relative_eq!(*density, expected, max_relative = 1e-11);
    }
    assert_relative_eq!(spectrum.frequencies()[249], PI);
}

#[test]
fn bandwidth_rules_follow_their_formulas() {
    let y = ar1(0.5, 1000, 6);
    let c: Vec<f64> = (0..7).map(|lag| covariance(&y, &y, lag)).collect();
    let rho = c[1] / c[0];
    let moment = |power: i32, lags: usize| {
        (1..=lags).map(|j| 2.0 * (j as f64).powi(power) * c[j]).sum::<f64>()
    };
    let rule = |kernel, bandwidth| {
        LongRunVariance::new().kernel(kernel).bandwidth(bandwidth).estimate(&y).unwrap()
    };

    let alpha = 4.0 * rho * rho / ((1.0 - rho) * (1.0 + rho)).powi(2);
    assert_relative_eq!(
        rule(Kernel::Bartlett, Bandwidth::Andrews).bandwidth(),
        1.1447 * (1000.0 * alpha).cbrt(),
        epsilon = 1e-9
    );
    let alpha = 4.0 * rho * rho / (1.0 - rho).powi(4);
    assert_relative_eq!(
        rule(Kernel::QuadraticSpectral, Bandwidth::Andrews).bandwidth(),
        1.3221 * (1000.0 * alpha).powf(0.2),
        epsilon = 1e-9
    );
    // At n = 1,000 the pilot has 6 lags for the Bartlett kernel and 4 for the other.
    let alpha = (moment(1, 6) / (c[0] + moment(0, 6))).powi(2);
    assert_eq!(
        rule(Kernel::Bartlett, Bandwidth::NeweyWest).lags(),
        Some((1.1447 * (1000.0 * alpha).cbrt()) as usize)
    );
    let alpha = (moment(2, 4) / (c[0] + moment(0, 4))).powi(2);
    assert_relative_eq!(
        rule(Kernel::QuadraticSpectral, Bandwidth::NeweyWest).bandwidth(),
        1.3221 * (1000.0 * alpha).powf(0.2),
        epsilon = 1e-9
    );
}

#[test]
fn errors_say_what_would_do() {
    let message = |error: Error| error.to_string();
    assert_eq!(
        acf(&noise(10, 1), 10).map_err(message),
        Err("the series has 10 observations, but at least 11 are needed".into())
    );
    assert_eq!(
        log_returns(&[1.0, 0.0]).map_err(message),
        Err("the price at index 1 is 0, but must be positive".into())
    );
    assert!(matches!(
        cross_correlation(&noise(9, 1), &noise(8, 2), 1),
        Err(Error::LengthMismatch { expected: 9, got: 8, .. })
    ));
    assert!(matches!(moments(&[0.1 + 0.2, 0.3, 0.3]), Err(Error::Degenerate { .. })));
    assert!(matches!(ArchLm::new().test(&[1.0, -1.0].repeat(20)), Err(Error::Degenerate { .. })));
    assert!(LongRunVariance::new().pilot_lags(3).estimate(&noise(50, 1)).is_err());
    assert_eq!(difference(&[1.0, 8.0, 27.0, 64.0], 3), Ok(vec![6.0]));
}

#[test]
fn variables_are_cut_selected_and_transformed_with_their_names() {
    use lagwise::Variables;

    let data = Variables::from_rows([[1.0, 10.0], [2.0, -30.0], [4.0, 60.0]]).unwrap();
    let data = data.with_names(["a", "b"]).unwrap();
    let part = data.select(["b", "a"]).unwrap().rows(1..).unwrap().map(f64::abs);
    assert_eq!(part, Variables::from_columns([("b", [30.0, 60.0]), ("a", [2.0, 4.0])]).unwrap());
    assert_eq!(data.rows(3..).unwrap().nobs(), 0);

    let message = |result: lagwise::Result<Variables>| result.unwrap_err().to_string();
    assert!(message(data.map_columns(log_returns)).contains("in column \"b\""));
    assert!(message(data.rows(..=usize::MAX)).contains("a part of 0..3"));
    assert!(message(data.select([0, 0])).contains("repeated"));
    assert!(message(Variables::from_rows([&[1.0][..], &[1.0, 2.0]])).contains("row 1"));
}
