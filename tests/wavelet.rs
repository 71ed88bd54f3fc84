//! Wavelet transforms against their definitions, closed forms and planted events.

mod support;

use approx::assert_abs_diff_eq;
use lagwise::wavelet::{
    Boundary, Decomposition, Dwt, Filter, Modwt, OutlierShape, Transform, WaveletOutliers,
};
use lagwise::{Error, Warning};
use support::{ar1, load, noise};

fn decompose(
    transform: Transform,
    filter: Filter,
    levels: usize,
    boundary: Boundary,
    y: &[f64],
) -> Decomposition {
    if transform == Transform::Dwt {
        Dwt::new().filter(filter).levels(levels).boundary(boundary).transform(y).unwrap()
    } else {
        Modwt::new().filter(filter).levels(levels).boundary(boundary).transform(y).unwrap()
    }
}

fn energy(values: &[f64]) -> f64 {
    values.iter().map(|x| x * x).sum()
}

fn peak(values: &[f64]) -> usize {
    (0..values.len()).max_by(|&a, &b| values[a].abs().total_cmp(&values[b].abs())).unwrap()
}

const TRANSFORMS: [Transform; 2] = [Transform::Dwt, Transform::Modwt];

/// These L conditions leave finitely many filters of length L.
#[test]
fn filters_are_orthonormal_with_vanishing_moments_to_rounding() {
    for &filter in Filter::ALL {
        let (g, h, len) = (filter.scaling(), filter.wavelet(), filter.length());
        assert_abs_diff_eq!(g.iter().sum::<f64>(), 2f64.sqrt(), epsilon = 1e-15);
        for k in 0..len / 2 {
            let product: f64 = g.iter().zip(&g[2 * k..]).map(|(a, b)| a * b).sum();
            assert_abs_diff_eq!(product, f64::from(k == 0), epsilon = 5e-16);
            let power = |l: usize| (2.0 * l as f64 / len as f64 - 1.0).powi(k as i32);
            assert_abs_diff_eq!(
                (0..len).map(|l| h[l] * power(l)).sum::<f64>(),
                0.0,
                epsilon = 5e-16
            );
        }
    }
}

#[test]
fn transforms_follow_their_formulas() {
    // 32 is shorter than the wider filters, and 2,208 spans several blocks of the DWT.
    for (n, transform) in [32, 2208].into_iter().flat_map(|n| TRANSFORMS.map(|t| (n, t))) {
        let y = noise(n, 1);
        for &filter in Filter::ALL {
            let parts = decompose(transform, filter, 5, Boundary::Periodic, &y);
            let mut smooth = y.clone();
            for level in 1..=5 {
                let apply = |taps: &[f64]| -> Vec<f64> {
                    let len = smooth.len() as isize;
                    let sum = |place: &dyn Fn(isize) -> isize| -> f64 {
                        (0..)
                            .zip(taps)
                            .map(|(l, c)| c * smooth[place(l).rem_euclid(len) as usize])
                            .sum()
                    };
                    if transform == Transform::Dwt {
                        (0..len / 2).map(|t| sum(&|l| 2 * t + 1 - l)).collect()
                    } else {
                        (0..len).map(|t| sum(&|l| t - (l << (level - 1))) / 2f64.sqrt()).collect()
                    }
                };
                let expected = apply(&filter.wavelet());
                assert_abs_diff_eq!(parts.wavelet(level).unwrap(), &expected[..], epsilon = 1e-13);
                smooth = apply(filter.scaling());
            }
            assert_abs_diff_eq!(parts.scaling(), &smooth[..], epsilon = 1e-13);
        }
    }
}

#[test]
fn energy_is_kept_and_the_parts_sum_to_the_input() {
    for (transform, n) in [(Transform::Modwt, 1001), (Transform::Modwt, 64), (Transform::Dwt, 192)]
    {
        let y = ar1(0.9, n, 2);
        for &filter in Filter::ALL {
            for (boundary, copies) in [(Boundary::Periodic, 1.0), (Boundary::Reflected, 2.0)] {
                let parts = decompose(transform, filter, 6, boundary, &y);
                let total: f64 = (1..=6).map(|j| energy(parts.wavelet(j).unwrap())).sum();
                assert_abs_diff_eq!(
                    (total + energy(parts.scaling())) / energy(&y),
                    copies,
                    epsilon = 1e-13
                );
                assert_abs_diff_eq!(&parts.inverse().unwrap()[..], &y[..], epsilon = 1e-13);
                let analysis = parts.multiresolution().unwrap();
                let details =
                    |t: usize| (1..=6).map(|j| analysis.detail(j).unwrap()[t]).sum::<f64>();
                let sum: Vec<f64> = (0..n).map(|t| details(t) + analysis.smooth()[t]).collect();
                assert_abs_diff_eq!(&sum[..], &y[..], epsilon = 1e-13);
            }
        }
    }
}

#[test]
fn reflection_keeps_a_trend_out_of_the_details() {
    let line: Vec<f64> = (0..256).map(f64::from).collect();
    let largest = |boundary| {
        let parts = decompose(Transform::Modwt, Filter::La8, 2, boundary, &line);
        parts.wavelet(1).unwrap().iter().fold(0.0, |most: f64, x| most.max(x.abs()))
    };
    assert!(largest(Boundary::Periodic) > 50.0 && largest(Boundary::Reflected) < 0.5);
}

#[test]
fn interior_coefficients_are_those_that_the_boundary_does_not_touch() {
    let y = noise(320, 3);
    for (transform, filter) in
        TRANSFORMS.into_iter().flat_map(|t| [Filter::Haar, Filter::D6].map(|f| (t, f)))
    {
        // With other values around it, the series gives the same coefficients exactly there.
        let embedded = [noise(320, 4), y.clone()].concat();
        let [alone, within] =
            [&y, &embedded].map(|y| decompose(transform, filter, 5, Boundary::Periodic, y));
        for level in 1..=5 {
            let (a, b) = (alone.wavelet(level).unwrap(), within.wavelet(level).unwrap());
            let same: Vec<usize> =
                (0..a.len()).filter(|&t| (a[t] - b[a.len() + t]).abs() < 1e-14).collect();
            assert_eq!(same, alone.interior(level).unwrap().collect::<Vec<_>>());
        }
        let reflected =
            decompose(transform, filter, 5, Boundary::Reflected, &y).variance().unwrap();
        assert_abs_diff_eq!(
            &reflected.values()[..],
            &alone.variance().unwrap().values()[..],
            epsilon = 1e-14
        );
    }
}

#[test]
fn alignment_puts_an_event_at_its_period() {
    let spike: Vec<f64> = (0..512).map(|t| f64::from(t == 200)).collect();
    for &filter in Filter::ALL {
        let [dwt, modwt] = TRANSFORMS.map(|t| decompose(t, filter, 4, Boundary::Periodic, &spike));
        for level in 1..=4 {
            let (few, all) =
                (dwt.aligned_wavelet(level).unwrap(), modwt.aligned_wavelet(level).unwrap());
            let weighted: f64 =
                all.periods().iter().zip(all.values()).map(|(&t, w)| t as f64 * w * w).sum();
            // The formula for the shift is good to a period, and it is then rounded.
            assert_abs_diff_eq!(weighted / energy(all.values()), 200.0, epsilon = 1.5);
            assert_eq!(few.values().len(), 512 >> level);
            for (&t, value) in few.periods().iter().zip(few.values()) {
                assert_abs_diff_eq!(
                    *value,
                    all.values()[t] * f64::from(1 << level).sqrt(),
                    epsilon = 1e-14
                );
            }
        }
    }
    // Percival and Walden's shifts for LA8 are 4, 11, 25 and 53.
    let parts = decompose(Transform::Modwt, Filter::La8, 4, Boundary::Reflected, &spike);
    for (level, shift) in [(1, 4), (2, 11), (3, 25), (4, 53)] {
        assert_eq!(
            parts.aligned_wavelet(level).unwrap().values(),
            &parts.wavelet(level).unwrap()[shift..][..512]
        );
    }
    assert!(peak(parts.aligned_scaling().values()).abs_diff(200) <= 2);
}

#[test]
fn a_level_without_interior_coefficients_has_no_variance() {
    let variance = Modwt::new()
        .filter(Filter::D20)
        .levels(6)
        .transform(&noise(1001, 5))
        .unwrap()
        .variance()
        .unwrap();
    assert_eq!(variance.level(5).unwrap().count(), 1001 - 31 * 19);
    assert!(variance.level(6).is_none() && variance.level(0).is_none());
    assert!(matches!(variance.warnings(), [Warning::Skipped { .. }]));
    assert!(variance.to_string().contains("from level 6 on"));
}

#[test]
fn moments_of_correlated_white_noises() {
    let (x, e) = (noise(1 << 15, 6), noise(1 << 15, 7));
    let y: Vec<f64> = x.iter().zip(&e).map(|(x, e)| 2.0 * (0.6 * x + 0.8 * e)).collect();
    for transform in TRANSFORMS {
        let [x, y] = [&x, &y].map(|y| decompose(transform, Filter::D4, 4, Boundary::Periodic, y));
        let (variance, covariance) = (y.variance().unwrap(), x.covariance(&y).unwrap());
        let correlation = x.correlation(&y).unwrap();
        for j in 0..4 {
            let share = 0.5f64.powi(j as i32 + 1);
            for (estimate, truth) in
                [(&variance[j], 4.0 * share), (&covariance[j], 1.2 * share), (&correlation[j], 0.6)]
            {
                let interval = estimate.band_pass_interval(0.99).unwrap();
                assert!(interval.contains(truth), "{estimate:?}");
                let band_pass_error = (interval.upper - interval.lower) / (2.0 * 2.576);
                assert!(
                    (0.5..1.5).contains(&(estimate.std_error() / band_pass_error)),
                    "{estimate:?}"
                );
            }
        }
        assert!(
            x.correlation(&x)
                .unwrap()
                .iter()
                .all(|r| r.interval(0.95).unwrap().lower > 1.0 - 1e-12)
        );
    }
}

/// Expected values from R's waveslim 1.8.4: `wave.variance(brick.wall(modwt(x, "d8", 5), "d8"))`.
#[test]
fn band_pass_intervals_match_waveslim() {
    let nile = load("m_nile_minima.csv");
    let parts = decompose(
        Transform::Modwt,
        Filter::D8,
        5,
        Boundary::Periodic,
        nile.column("level").unwrap(),
    );
    let variance = parts.variance().unwrap();
    for (level, lower, upper) in [(1, 1334.464476, 1813.183030), (5, 458.236264, 2134.193958)] {
        let interval = variance.level(level).unwrap().band_pass_interval(0.95).unwrap();
        assert_abs_diff_eq!(
            &[interval.lower, interval.upper][..],
            &[lower, upper][..],
            epsilon = 1e-5
        );
    }
}

#[test]
fn what_the_filter_removes_leaves_nothing_to_estimate() {
    let modwt = Modwt::new().filter(Filter::D4).levels(3);
    for shift in [0.0, 1e7] {
        let line: Vec<f64> = (0..200).map(|t| shift + 0.1 * f64::from(t)).collect();
        assert!(matches!(
            modwt.transform(&line).unwrap().variance(),
            Err(Error::Degenerate { .. })
        ));
        assert!(matches!(
            WaveletOutliers::new().filter(Filter::D4).fit(&line),
            Err(Error::Degenerate { .. })
        ));
    }
    let alternation =
        modwt.transform(&(0..200).map(|t| f64::from(t % 2)).collect::<Vec<_>>()).unwrap();
    assert_abs_diff_eq!(
        &alternation.variance().unwrap().values()[..],
        &[0.25, 0.0, 0.0][..],
        epsilon = 1e-15
    );
    assert!(matches!(alternation.correlation(&alternation), Err(Error::Degenerate { .. })));
}

#[test]
fn mismatches_and_bad_coefficients_are_refused() {
    let y = noise(100, 8);
    let message = Dwt::new().levels(3).transform(&y).unwrap_err().to_string();
    assert!(message.contains("a multiple of 8, such as 96"), "{message}");
    assert_eq!(Dwt::new().filter(Filter::Haar).transform(&y).unwrap().levels(), 2);
    assert!(Dwt::new().levels(3).boundary(Boundary::Reflected).transform(&y).is_ok());
    let mut parts = Modwt::new().transform(&y).unwrap();
    assert!(parts.covariance(&Modwt::new().transform(&y[1..]).unwrap()).is_err());
    assert!(parts.covariance(&Modwt::new().filter(Filter::D8).transform(&y).unwrap()).is_err());
    assert!(parts.wavelet(0).is_err() && parts.wavelet(parts.levels() + 1).is_err());
    parts.wavelet_mut(2).unwrap()[5] = f64::NAN;
    assert!(matches!(parts.inverse(), Err(Error::NonFinite { index: 5, .. })));
    assert!(parts.multiresolution().is_err() && parts.variance().is_err());
}

#[test]
fn spikes_are_found_dated_and_removed() {
    let clean = noise(3001, 9);
    let (mut y, dates) = (clean.clone(), [411, 1500, 2222]);
    dates.iter().for_each(|&t| y[t] -= 20.0);
    let fit = WaveletOutliers::new().fit(&y).unwrap();
    for date in dates {
        let at_date =
            |outlier: &&lagwise::wavelet::Outlier| (date..=date + 1).contains(&outlier.period());
        assert_eq!(fit.outliers().iter().find(at_date).unwrap().level(), 1);
        assert!((fit.cleaned()[date] - clean[date]).abs() < 5.0);
    }
    assert_eq!(fit.verdict(), Some(OutlierShape::Spike));
    let changed = y.iter().zip(fit.cleaned()).filter(|(a, b)| (*a - *b).abs() > 1e-12).count();
    assert!(changed <= fit.outliers().iter().map(|outlier| 1 << outlier.level()).sum());
}

#[test]
fn a_step_is_dated_to_its_first_period() {
    let y: Vec<f64> =
        (0..).zip(noise(4096, 10)).map(|(t, e)| e + 6.0 * f64::from(t >= 1835)).collect();
    let fit = WaveletOutliers::new().levels(7).fit(&y).unwrap();
    let coarse: Vec<_> = fit.outliers().iter().filter(|outlier| outlier.level() >= 5).collect();
    assert!(
        coarse.len() >= 2 && coarse.iter().all(|o| o.period() == 1835 && o.size() > 0.0),
        "{fit}"
    );
    assert_eq!(fit.verdict(), Some(OutlierShape::Step));
    assert!(fit.d_before().unwrap() > 0.1 && fit.d_after().unwrap().abs() < 0.05, "{fit}");
}

#[test]
fn gaussian_noise_has_the_outliers_of_chance_and_a_lone_spike_no_verdict() {
    let fit = WaveletOutliers::new().fit(&noise(100_000, 11)).unwrap();
    assert_abs_diff_eq!(fit.expected_by_chance(), 96.7, epsilon = 0.1);
    assert!((65..130).contains(&fit.outliers().len()));
    let lone = WaveletOutliers::new()
        .fit(&(0..512).map(|t| f64::from(t == 99)).collect::<Vec<_>>())
        .unwrap();
    assert!(!lone.outliers().is_empty() && lone.verdict().is_none() && !lone.warnings().is_empty());
}
