use lagwise::nalgebra::{DMatrix, dmatrix};
use lagwise::varma::{Varma, VarmaProcess};
use lagwise::{Criterion, Trend};

use crate::harness::{Sweep, refuses_absurd, refuses_non_finite};

fn process() -> VarmaProcess {
    let (ar, ma) = (dmatrix![0.6, 0.3; 0.0, 0.9], dmatrix![0.5, 0.0; 0.3, 0.4]);
    VarmaProcess::new(vec![ar], vec![ma], dmatrix![1.0, 0.3; 0.3, 1.0]).unwrap()
}

#[test]
fn fits() {
    let sweep = Sweep::matrix(process().simulate(150, 1).unwrap().matrix().clone()).tolerance(1e-5);
    for model in [
        Varma::new(1, 1),
        Varma::new(1, 1).trend(Trend::Linear).seasons(4).iterations(20),
        Varma::new(2, 1).rank(1),
        Varma::select(Criterion::Bic, 1, 1),
    ] {
        sweep.run_matrix(
            |y| model.fit(y).and_then(|fit| Ok((fit.forecast(3)?, fit.to_string(), fit))),
            |(_, _, fit)| {
                let slopes = fit.estimates().iter().filter(|e| !e.name().ends_with("intercept"));
                slopes.filter_map(lagwise::Estimate::statistic).collect()
            },
        );
    }
    let model = Varma::new(0, 1).trend(Trend::None);
    sweep.without_mean().run_matrix(|y| model.fit(y), |fit| vec![fit.process().ma()[0][0]]);
}

#[test]
fn options() {
    let y = process().simulate(150, 1).unwrap();
    refuses_absurd(|order| Varma::new(order, 1).fit(&y));
    refuses_absurd(|order| Varma::new(1, order).fit(&y));
    refuses_absurd(|order| Varma::select(Criterion::Aic, order, order).fit(&y));
    refuses_absurd(|rank| Varma::new(1, 1).rank(rank).fit(&y));
    refuses_absurd(|seasons| Varma::new(1, 1).seasons(seasons).fit(&y));
    refuses_absurd(|lags| Varma::new(1, 1).long_lags(lags).fit(&y));
    refuses_absurd(|steps| Varma::new(1, 1).iterations(steps).fit(&y));
    assert!(
        Varma::new(0, 1).rank(1).fit(&y).is_err() && Varma::new(2, 2).long_lags(3).fit(&y).is_err()
    );
    assert!(Varma::new(1, 0).long_lags(5).fit(&y).is_err());
    let empty = Varma::new(0, 0).trend(Trend::None).fit(&y).unwrap();
    assert!(
        empty.estimates().is_empty() && empty.forecast(2).is_ok() && !empty.to_string().is_empty()
    );
}

#[test]
fn processes() {
    let process = process();
    refuses_absurd(|n| process.simulate(n, 1));
    refuses_absurd(|lag| process.autocovariances(lag));
    refuses_absurd(|horizon| process.weights(horizon));
    refuses_absurd(|horizon| process.filter(DMatrix::zeros(3, 2))?.forecast(horizon));
    refuses_non_finite(|frequency| process.spectral_density(frequency));
    refuses_non_finite(|x| process.filter(dmatrix![0.0, 0.0; x, 0.0]));
    refuses_non_finite(|x| VarmaProcess::new(vec![], vec![dmatrix![x]], dmatrix![1.0]));
    assert!(VarmaProcess::new(vec![], vec![DMatrix::zeros(2, 2)], dmatrix![1.0]).is_err());
    assert!(process.filter(DMatrix::zeros(1, 2)).unwrap().forecast(2).is_ok());
    assert_eq!(process.simulate(1, 1).unwrap().nobs(), 1);

    let explosive =
        VarmaProcess::new(vec![dmatrix![3.0]], vec![dmatrix![0.5]], dmatrix![1.0]).unwrap();
    assert!(explosive.simulate(5000, 1).is_err() && explosive.autocovariances(1).is_err());
}
