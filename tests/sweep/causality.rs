use lagwise::Bootstrap;
use lagwise::causality::{
    Band, BreitungCandelon, CausalModel, Geweke, Hosoya, Measure, ThirdSeries,
};
use lagwise::cointegration::Vecm;
use lagwise::nalgebra::{DMatrix, dmatrix};
use lagwise::var::{Var, VarProcess};
use lagwise::varma::{Varma, VarmaProcess};

use crate::harness::{Sweep, refuses_absurd, refuses_non_finite};

fn data() -> DMatrix<f64> {
    let ar = dmatrix![0.5, 0.3, 0.2; 0.1, 0.6, 0.0; 0.0, 0.4, 0.5];
    let process =
        VarmaProcess::new(vec![ar], vec![DMatrix::identity(3, 3) * 0.5], DMatrix::identity(3, 3));
    process.unwrap().simulate(150, 1).unwrap().matrix().clone()
}

/// A number from every kind of result, none of which has units.
fn everything(model: CausalModel<'_>, third: ThirdSeries) -> lagwise::Result<Vec<f64>> {
    let hosoya = Hosoya::new().cause(1).effect(0).third_series(third);
    let quantities = [Measure::Association.into(), Measure::OneWay.share(Band::periods(6.0, 32.0))];
    let (link, geweke) = (
        hosoya.measure(model)?,
        Geweke::new().cause(1).effect(0).third_series(third).measure(model)?,
    );
    let (joint, curves) = (link.joint(&quantities)?, link.by_frequency(&[0.5, 2.0])?);
    let draws = hosoya.bootstrap(model, &quantities[..1], &Bootstrap::new(19, 1))?;
    assert!(!format!("{link} {joint} {curves} {draws} {geweke}").contains("NaN"));
    Ok(vec![
        joint.estimates()[1].interval(0.9)?.upper,
        joint.equality_test()?.p_value(),
        curves.interval(Measure::Reverse, 0.9)?[1].upper,
        link.zero_test(Measure::Association)?.statistic(),
        link.zero_test(Measure::Reverse)?.p_value(),
        link.zero_test(Measure::OneWay.at(1.0))?.statistic(),
        draws.interval(0.9)?[0].upper,
        geweke.value(Measure::Association),
        geweke.at(Measure::Association, 1.0)?,
        geweke.coherence(1.0)?,
    ])
}

#[test]
fn from_fitted_models() {
    let sweep = Sweep::matrix(data()).tolerance(1e-5);
    for third in [ThirdSeries::Removed, ThirdSeries::Ignored] {
        sweep.run_matrix(|y| everything((&Var::new().lags(2).fit(y)?).into(), third), Vec::clone);
        sweep.run_matrix(|y| everything((&Vecm::new(1).lags(2).fit(y)?).into(), third), Vec::clone);
    }
    sweep.run_matrix(
        |y| everything((&Varma::new(1, 1).fit(y)?).into(), ThirdSeries::Removed),
        Vec::clone,
    );
    sweep.run_matrix(
        |y| BreitungCandelon::new(1.0).cause(1).effect(0).test(&Var::new().lags(3).fit(y)?),
        |test| vec![test.statistic()],
    );
}

#[test]
fn extreme_known_models_give_numbers_or_errors() {
    for size in [0.0, 1e-200, 1.0, 50.0, 1e20, 1e99] {
        let ar = dmatrix![1.0, -1.0, 1.0; 0.0, 1.0, 2.0; 1.0, 1.0, 0.0] * size;
        let process =
            VarmaProcess::new(vec![ar.clone()], vec![ar], DMatrix::identity(3, 3)).unwrap();
        for third in [ThirdSeries::Removed, ThirdSeries::Ignored] {
            let link = Hosoya::new().cause(1).effect(0).third_series(third).measure(&process);
            let curves = link.and_then(|link| Ok((link.by_frequency(&[1.0])?, link)));
            let geweke = Geweke::new().cause(1).effect(0).third_series(third).measure(&process);
            assert!(size > 1e-200 || curves.is_ok() && geweke.is_ok(), "size {size}");
            assert!(!format!("{:?} {:?}", curves.ok(), geweke.ok()).contains("NaN"), "size {size}");
        }
    }
}

#[test]
fn arguments() {
    let fit = Var::new().lags(2).fit(data()).unwrap();
    for bad in [
        Hosoya::new(),
        Hosoya::new().cause(0).effect(0),
        Hosoya::new().cause("gdp"),
        Hosoya::new().cause(3),
    ] {
        assert!(bad.measure(&fit).is_err());
    }
    let hosoya = Hosoya::new().cause(1).effect(0);
    let (link, geweke) =
        (hosoya.measure(&fit).unwrap(), Geweke::new().cause(1).measure(&fit).unwrap());
    for bad in [f64::NAN, f64::INFINITY, -0.1, 6.0] {
        assert!(
            link.estimate(Measure::OneWay.at(bad)).is_err()
                && link.by_frequency(&[1.0, bad]).is_err()
        );
        assert!(link.zero_test(Measure::OneWay.at(bad)).is_err());
        assert!(geweke.at(Measure::OneWay, bad).is_err() && geweke.coherence(bad).is_err());
        assert!(BreitungCandelon::new(bad).cause(1).test(&fit).is_err());
        assert!(link.estimate(Measure::OneWay.over(Band::frequencies(0.5, bad))).is_err());
    }
    for [shortest, longest] in
        [[1.0, 4.0], [8.0, 4.0], [4.0, 4.0], [4.0, -8.0], [4.0, f64::NEG_INFINITY], [f64::NAN, 4.0]]
    {
        assert!(link.zero_test(Measure::OneWay.mean(Band::periods(shortest, longest))).is_err());
    }
    let both = [Measure::OneWay.into(), Measure::Reverse.into()];
    let joint = link.joint(&both).unwrap();
    refuses_absurd(|points| joint.ellipse(0.95, points));
    refuses_absurd(|replications| hosoya.bootstrap(&fit, &both, &Bootstrap::new(replications, 1)));
    refuses_non_finite(|level| joint.ellipse(level, 8));
    refuses_non_finite(|level| joint.estimates()[0].interval(level));
    refuses_non_finite(|value| joint.wald_test(&[1.0, value]));
    assert!(
        link.by_frequency(&[]).is_err()
            && link.joint(&[]).is_err()
            && joint.wald_test(&[1.0]).is_err()
    );

    for known in [hosoya.measure(fit.process()), hosoya.clone().std_errors(false).measure(&fit)] {
        let known = known.unwrap();
        assert!(known.zero_test(Measure::OneWay).is_err() && known.joint(&both).is_err());
        assert_eq!(known.estimate(Measure::OneWay).unwrap().std_error(), None);
    }
    let no_lags = Var::new().lags(0).fit(data()).unwrap();
    assert!(hosoya.measure(&no_lags).unwrap().zero_test(Measure::OneWay).is_err());
    assert!(BreitungCandelon::new(1.0).cause(1).test(&no_lags).is_err());
    let huge = VarProcess::new(vec![DMatrix::zeros(2, 2); 251], DMatrix::identity(2, 2)).unwrap();
    assert!(matches!(hosoya.measure(&huge), Err(lagwise::Error::TooLarge { .. })));
}
