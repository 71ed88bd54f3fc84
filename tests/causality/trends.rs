//! Systems with common trends, and those that are nearly degenerate.

use lagwise::causality::CausalModel;

use super::*;

/// US output, money, prices and the bill rate, the first three in logarithms.
fn us_levels(count: usize) -> DMatrix<f64> {
    let (growth, rates) = (support::load("p_macro_growth.csv"), support::load("m_us_macro.csv"));
    let rate = [&[2.82], rates.column("tbilrate").unwrap()].concat();
    DMatrix::from_fn(rate.len(), count, |t, j| {
        if j < 3 { growth.column(j).unwrap()[..t].iter().sum() } else { rate[t] }
    })
}

#[test]
fn real_systems_with_more_trends_than_the_pair_shows_are_measured() {
    let walks = Vecm::new(0).lags(4).fit(us_levels(3)).unwrap();
    let link = Hosoya::new().cause(2).effect(0).measure(&walks).unwrap();
    assert_relative_eq!(value(&link, Measure::OneWay), 0.049_010_7, epsilon = 1e-7);

    let related = Vecm::new(1).lags(4).fit(us_levels(4)).unwrap();
    let link = measures(1, ThirdSeries::Ignored).measure(&related).unwrap();
    assert_relative_eq!(value(&link, Measure::OneWay), 0.031_384_6, epsilon = 1e-7);
}

#[test]
fn the_measure_at_a_unit_root_is_its_limit() {
    let data = support::load("m_denmark.csv");
    let columns =
        ["LRM", "LRY", "IBO", "IDE"].map(|name| (name, data.column(name).unwrap().to_vec()));
    let vecm = Vecm::new(1).lags(2).deterministic(Deterministic::RestrictedConstant).seasons(4);
    let fit = vecm.fit(Variables::from_columns(columns).unwrap()).unwrap();
    let link = Hosoya::new().cause("LRY").effect("LRM").measure(&fit).unwrap();
    assert_relative_eq!(value(&link, Measure::OneWay.at(0.0)), 0.246_00, epsilon = 1e-5);
}

#[test]
fn without_cointegration_everything_is_as_in_the_var_of_the_differences() {
    let levels = us_levels(4);
    let changes = levels.rows(1, levels.nrows() - 1) - levels.rows(0, levels.nrows() - 1);
    let vecm = Vecm::new(0).lags(3).fit(levels).unwrap();
    let var = Var::new().lags(2).fit(changes).unwrap();
    for third in TREATMENTS {
        let hosoya = measures(1, third);
        let (found, plain) = (hosoya.measure(&vecm).unwrap(), hosoya.measure(&var).unwrap());
        let curve = found.by_frequency(&[0.0, 1.0]).unwrap();
        let std_errors = curve.std_errors(Measure::OneWay).unwrap();
        for (i, &frequency) in curve.frequencies().iter().enumerate() {
            let quantity = Measure::OneWay.at(frequency);
            let (ours, theirs) =
                (found.estimate(quantity).unwrap(), plain.estimate(quantity).unwrap());
            for value in [ours.value(), curve.values(Measure::OneWay)[i]] {
                assert_relative_eq!(value, theirs.value(), epsilon = 1e-8);
            }
            for std_error in [ours.std_error().unwrap(), std_errors[i]] {
                assert_relative_eq!(std_error, theirs.std_error().unwrap(), epsilon = 1e-7);
            }
            let [ours, theirs] = [&found, &plain].map(|link| link.zero_test(quantity).unwrap());
            assert_relative_eq!(ours.p_value(), theirs.p_value(), epsilon = 1e-6);
        }
        let geweke = Geweke::new().cause(1).effect(0).third_series(third);
        let [ours, theirs] = [geweke.measure(&vecm), geweke.measure(&var)].map(|found| {
            let found = found.unwrap();
            let long_run = found.at(Measure::Association, 0.0).unwrap();
            [found.value(Measure::Association), long_run, found.coherence(0.0).unwrap()]
        });
        assert_relative_eq!(&ours[..], &theirs[..], epsilon = 1e-8);
    }
}

#[test]
fn many_common_trends_are_never_refused_nor_is_their_bootstrap() {
    for (k, seed) in [4, 6, 8].into_iter().flat_map(|k| (0..4).map(move |seed| (k, seed))) {
        let mut ar = DMatrix::identity(k, k);
        (ar[(0, 0)], ar[(0, 1)]) = (0.7, 0.3);
        let process = VarProcess::new(vec![ar], DMatrix::identity(k, k)).unwrap();
        let fit = Vecm::new(1).lags(2).fit(process.simulate(200, seed).unwrap()).unwrap();
        for third in TREATMENTS {
            let hosoya = measures(1, third);
            assert!(
                hosoya.measure(&fit).unwrap().zero_test(Measure::OneWay).unwrap().rejects(0.01)
            );
            let geweke = Geweke::new().cause(1).effect(0).third_series(third);
            assert!(geweke.measure(&fit).unwrap().value(Measure::OneWay) > 0.02);
            if k == 4 {
                let draws =
                    hosoya.bootstrap(&fit, &[Measure::OneWay.into()], &Bootstrap::new(39, seed));
                assert_eq!(draws.unwrap().replications(), 39);
            }
        }
    }
}

#[test]
fn a_trend_that_the_pairs_shocks_do_not_move_costs_no_accuracy() {
    // y3 is a walk of its own that enters y1, and y4 puts a zero of the pair inside the circle.
    let ar =
        dmatrix![0.2, 0.4, 0.5, 3.0; 0.1, 0.3, 0.0, 0.0; 0.0, 0.0, 1.0, 0.0; 1.0, 0.5, 0.0, -0.1];
    let mut covariance = DMatrix::identity(4, 4);
    (covariance[(0, 3)], covariance[(3, 0)]) = (0.8, 0.8);
    let without = |matrix: &DMatrix<f64>| matrix.clone().remove_row(2).remove_column(2);
    let small = VarProcess::new(vec![without(&ar)], without(&covariance)).unwrap();
    let whole = VarProcess::new(vec![ar], covariance).unwrap();
    let [ours, theirs] = [whole, small].map(|process| {
        let link = measures(1, ThirdSeries::Removed).measure(&process).unwrap();
        [value(&link, Measure::Association), value(&link, Measure::OneWay.at(0.0))]
    });
    assert_relative_eq!(&ours[..], &theirs[..], epsilon = 1e-9);
}

#[test]
fn a_warning_reaches_everything_that_is_computed_from_the_measures() {
    let mut data = DMatrix::from_vec(100, 2, support::noise(200, 1));
    let ar = dmatrix![1.05, 0.3; 0.0, 0.5].transpose();
    for t in 1..100 {
        data.set_row(t, &(data.row(t) + data.row(t - 1) * &ar));
    }
    let (fit, hosoya) = (Var::new().lags(1).fit(data).unwrap(), measures(1, ThirdSeries::Removed));
    let (link, quantities) = (hosoya.measure(&fit).unwrap(), [Measure::OneWay.into()]);
    assert!(matches!(link.warnings(), [Warning::NotStationary { .. }]));
    assert_eq!(link.by_frequency(&[1.0]).unwrap().warnings(), link.warnings());
    assert_eq!(
        link.joint(&quantities).unwrap().wald_test(&[0.1]).unwrap().warnings(),
        link.warnings()
    );
    let draws = hosoya.bootstrap(&fit, &quantities, &Bootstrap::new(19, 1)).unwrap();
    assert_eq!(draws.warnings(), link.warnings());
}

/// The measures between the first two variables, overall and at frequencies 0 and 1.
fn all_values<'a>(model: impl Into<CausalModel<'a>> + Copy, third: ThirdSeries) -> Vec<f64> {
    let link = measures(1, third).measure(model).unwrap();
    let geweke = Geweke::new().cause(1).effect(0).third_series(third).measure(model).unwrap();
    let values = |measure: Measure| {
        let at = |at: f64| [value(&link, measure.at(at)), geweke.at(measure, at).unwrap()];
        [[value(&link, measure), geweke.value(measure)], at(0.0), at(1.0)].concat()
    };
    MEASURES.into_iter().flat_map(values).collect()
}

fn is_degenerate(warnings: &[Warning]) -> bool {
    warnings.iter().any(|warning| matches!(warning, Warning::Degenerate { .. }))
}

#[test]
fn a_large_factor_common_to_both_polynomials_changes_nothing() {
    // I + Nz has determinant 1, as N² = 0.
    let nilpotent = dmatrix![1.0; 2.0; -1.0] * dmatrix![1.0, 0.5, 2.0] * 30.0;
    for (seed, third) in (0..4).flat_map(|seed| TREATMENTS.map(|third| (seed, third))) {
        let ar = lags(3, 1, 0.75, 1.0, seed);
        let both = vec![&ar[0] - &nilpotent, &nilpotent * &ar[0]];
        let padded = VarmaProcess::new(both, vec![nilpotent.clone()], covariance(3, seed)).unwrap();
        let plain = VarProcess::new(ar, covariance(3, seed)).unwrap();
        let (ours, theirs) = (all_values(&padded, third), all_values(&plain, third));
        assert_relative_eq!(&ours[..], &theirs[..], epsilon = 1e-6);
    }
}

#[test]
fn nearly_collinear_third_series_change_nothing_but_bring_a_warning() {
    // The last variable is replaced by the one before it plus a trace of itself.
    let mut mix = DMatrix::<f64>::identity(4, 4);
    (mix[(3, 2)], mix[(3, 3)]) = (1.0, 1e-4);
    let unmix = mix.clone().try_inverse().unwrap();
    for (seed, third) in (0..4).flat_map(|seed| TREATMENTS.map(|third| (seed, third))) {
        let (ar, noise) = (lags(4, 2, 0.95, 1.0, seed), covariance(4, seed));
        let mixed = ar.iter().map(|lag| &mix * lag * &unmix).collect();
        let mixed = VarProcess::new(mixed, &mix * &noise * mix.transpose()).unwrap();
        let plain = VarProcess::new(ar, noise).unwrap();
        let (ours, theirs) = (all_values(&mixed, third), all_values(&plain, third));
        assert_relative_eq!(&ours[..], &theirs[..], epsilon = 1e-5);
        assert!(is_degenerate(measures(1, third).measure(&mixed).unwrap().warnings()));
        assert!(is_degenerate(Geweke::new().cause(1).measure(&mixed).unwrap().warnings()));
        assert_eq!(measures(1, third).measure(&plain).unwrap().warnings(), []);
    }
}

/// Inflation, its mean over this quarter and the next two to six decimals, the bill rate and output.
fn with_an_identity_across_periods() -> DMatrix<f64> {
    let levels = us_levels(4);
    let inflation = |t: usize| levels[(t + 1, 2)] - levels[(t, 2)];
    let unit = (0..100).map(|t| inflation(t).abs()).sum::<f64>() / 100.0;
    DMatrix::from_fn(levels.nrows() - 3, 4, |t, j| match j {
        0 => inflation(t) / unit,
        1 => ((t..t + 3).map(inflation).sum::<f64>() / (3.0 * unit) * 1e6).round() / 1e6,
        2 => levels[(t, 3)],
        _ => levels[(t, 0)],
    })
}

#[test]
fn an_identity_across_periods_is_measured_with_a_warning_and_the_right_limit() {
    let data = with_an_identity_across_periods();
    for (rank, third) in (0..4).flat_map(|rank| TREATMENTS.map(|third| (rank, third))) {
        let fit = Vecm::new(rank).lags(3).fit(data.clone()).unwrap();
        for (cause, effect) in [(1, 0), (2, 0), (2, 1), (0, 2)] {
            let link = Hosoya::new().cause(cause).effect(effect).third_series(third);
            let geweke = Geweke::new().cause(cause).effect(effect).third_series(third);
            let (link, geweke) = (link.measure(&fit).unwrap(), geweke.measure(&fit).unwrap());
            assert!(is_degenerate(link.warnings()) && is_degenerate(geweke.warnings()));
            let std_error = link.estimate(Measure::OneWay).unwrap().std_error();
            if effect == 0 && cause == 2 && third == ThirdSeries::Ignored {
                assert_eq!(std_error, None);
                assert!(matches!(link.warnings(), [.., Warning::Skipped { .. }]));
            }
            assert!(link.by_frequency(&[2.0 * PI / 3.0]).is_ok());
            let [limits, beside] = [0.0, 1e-5].map(|at| {
                let curve = link.by_frequency(&[at]).unwrap().values(Measure::OneWay)[0];
                [
                    curve,
                    value(&link, Measure::OneWay.at(at)),
                    geweke.at(Measure::OneWay, at).unwrap(),
                ]
            });
            assert_relative_eq!(&limits[..], &beside[..], epsilon = 1e-5, max_relative = 1e-3);
        }
    }
}

#[test]
fn an_identity_among_the_hidden_variables_is_not_taken_for_a_trend() {
    let levels = with_an_identity_across_periods();
    let changes = levels.rows(1, levels.nrows() - 1) - levels.rows(0, levels.nrows() - 1);
    let var = Var::new().lags(2).fit(changes).unwrap();
    let vecm = Vecm::new(0).lags(3).fit(levels).unwrap();
    for effect in [2, 3] {
        // Kolmogorov's formula for the error in predicting the effect from its own past.
        let ln_density = |j: u32| {
            let density = var.process().spectral_density(PI * (f64::from(j) + 0.5) / 200.0);
            (2.0 * PI * density.unwrap()[(effect, effect)].re).ln()
        };
        let alone = (0..200).map(ln_density).sum::<f64>() / 200.0;
        let expected = alone - var.process().covariance()[(effect, effect)].ln();
        let geweke = Geweke::new().effect(effect);
        for found in [geweke.measure(&var), geweke.measure(&vecm)] {
            assert_relative_eq!(found.unwrap().value(Measure::OneWay), expected, epsilon = 1e-5);
        }
    }
}
