//! Unit-root tests against plain regressions, and on hard inputs.

mod support;

use approx::assert_relative_eq;
use lagwise::regression::Ols;
use lagwise::unit_root::{Adf, Break, DfGls, Kpss, PhillipsPerron, ZivotAndrews};
use lagwise::{Error, Trend, Variables, Warning};
use support::walk;

/// The t-ratio of the lagged level, with two lags and a break at `index`.
fn broken_ratio(y: &[f64], index: usize, break_in: Break) -> f64 {
    let column = |value: &dyn Fn(usize) -> f64| (3..y.len()).map(value).collect::<Vec<_>>();
    let mut columns = vec![
        ("level", column(&|t| y[t - 1])),
        ("lag 1", column(&|t| y[t - 1] - y[t - 2])),
        ("lag 2", column(&|t| y[t - 2] - y[t - 3])),
    ];
    if break_in != Break::Trend {
        columns.push(("step", column(&|t| f64::from(t >= index))));
    }
    if break_in != Break::Intercept {
        columns.push(("ramp", column(&|t| (t + 1).saturating_sub(index) as f64)));
    }
    let model =
        Ols::new().trend(Trend::Linear).regressors(Variables::from_columns(columns).unwrap());
    model
        .fit(&column(&|t| y[t] - y[t - 1]))
        .unwrap()
        .estimates()
        .named("level")
        .unwrap()
        .statistic()
        .unwrap()
}

#[test]
fn the_break_search_equals_a_regression_for_each_date() {
    for (seed, break_in) in [Break::Intercept, Break::Trend, Break::Both].into_iter().enumerate() {
        let y = walk(80, seed as u64);
        let ratios = (13..=68).map(|index| (broken_ratio(&y, index, break_in), index));
        let (ratio, index) = ratios.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
        let test = ZivotAndrews::new().break_in(break_in).lags(2).test(&y).unwrap();
        assert_relative_eq!(test.statistic(), ratio, epsilon = 1e-9);
        assert_eq!(test.break_index(), index);
    }
}

#[test]
fn dates_that_the_lags_hide_are_reported() {
    let test = ZivotAndrews::new().lags(8).trim(0.05).test(&walk(60, 1)).unwrap();
    assert!(matches!(test.warnings(), [Warning::Skipped { .. }]));
}

#[test]
fn an_exact_line_or_cycle_has_no_statistic() {
    let shapes: [fn(f64) -> f64; 3] = [|_| 7.0, |t| 0.1 * t, |t| (0.5 * t).sin()];
    for (kind, shape) in shapes.into_iter().enumerate() {
        for (shift, trend) in [
            (0.0, Trend::Constant),
            (0.0, Trend::Linear),
            (1e7, Trend::Constant),
            (1e7, Trend::Linear),
        ] {
            let y: Vec<f64> = (0..200).map(|t| shift + shape(t as f64)).collect();
            let mut outcomes = vec![
                Adf::new().trend(trend).test(&y).err(),
                DfGls::new().trend(trend).test(&y).err(),
                ZivotAndrews::new().test(&y).err(),
            ];
            if kind < 2 {
                outcomes.push(PhillipsPerron::new().trend(trend).test(&y).err());
                outcomes.push(Kpss::new().trend(Trend::Linear).test(&y).err());
            }
            assert!(
                outcomes.iter().all(|error| matches!(error, Some(Error::Degenerate { .. }))),
                "{kind}, {shift}, {trend}: {outcomes:?}"
            );
        }
    }
}

#[test]
fn default_lags_shrink_to_fit_and_given_ones_do_not() {
    let y = walk(8, 1);
    assert_eq!(Adf::new().test(&y).unwrap().lags(), Some(0));
    assert!(matches!(Adf::new().lags(3).test(&y), Err(Error::TooShort { needed: 10, got: 8, .. })));
    assert!(Kpss::new().trend(Trend::None).test(&y).is_err());
}

#[test]
fn p_values_are_not_clipped_and_the_summary_names_their_source() {
    let y = walk(2000, 2);
    let kpss = Kpss::new().test(&y).unwrap();
    assert!(kpss.statistic() > 2.5 && kpss.p_value() > 0.0 && kpss.p_value() < 1e-6, "{kpss}");
    assert!(
        Adf::new()
            .test(&y)
            .unwrap()
            .to_string()
            .contains("asymptotic p-value, finite-sample critical values")
    );
}
