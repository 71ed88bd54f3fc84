use lagwise::factorization::{Factorization, Method, NonparametricFactor, SpectralDensity};
use lagwise::nalgebra::{Complex, DMatrix, dmatrix};

use crate::harness::{Sweep, refuses_absurd, refuses_non_finite};
use crate::support::{ar1, noise};

const METHODS: [Method; 2] = [Method::Iterative, Method::Rozanov];

#[test]
fn from_a_series() {
    let y = ar1(0.5, 150, 1);
    Sweep::series(&y)
        .run(|y| NonparametricFactor::new().fit(y), |f| f.ma().iter().map(|b| b[0]).collect());
    refuses_absurd(|lags| NonparametricFactor::new().lags(lags).fit(&y));
    assert!(NonparametricFactor::new().lags(0).fit(&y).is_err());
}

#[test]
fn arbitrary_autocovariances_give_a_checked_factor_or_an_error() {
    let mut large = 0;
    for seed in 0..120 {
        let (p, q) = (1 + seed as usize % 3, seed as usize % 4);
        let size = [0.05, 0.2, 1.0, 0.0, 1e-200][seed as usize % 5];
        let lag = |k: usize| DMatrix::from_vec(p, p, noise(p * p, 10 * seed + k as u64)) * size;
        let lags: Vec<_> = [DMatrix::identity(p, p)].into_iter().chain((0..q).map(lag)).collect();
        for method in METHODS {
            let factorize = |unit: f64| {
                let density =
                    SpectralDensity::moving_average(lags.iter().map(|c| c * unit).collect())?;
                Factorization::new().method(method).factorize(&density)
            };
            let plain = match factorize(1.0) {
                // Only large autocovariances can fail to be those of a spectrum.
                Err(_) if size >= 0.2 => continue,
                outcome => outcome.unwrap(),
            };
            large += usize::from(size >= 0.2 && q > 0);
            assert!(!format!("{plain:?} {plain}").contains("NaN"));
            for unit in [1e-90, 1e18] {
                let scaled = factorize(unit).unwrap();
                assert!(scaled.ma().iter().zip(plain.ma()).all(|(a, b)| (a - b).amax() < 1e-6));
            }
        }
    }
    assert!(large >= 10, "{large} factors of large autocovariances");
}

#[test]
fn arbitrary_grids_give_a_checked_factor_or_an_error() {
    for (points, spread) in [(3, 0.0), (3, 1.0), (4, 0.01), (33, 1.0), (40, 60.0)] {
        let values: Vec<f64> = noise(points, 1).iter().map(|z| (spread * z).exp()).collect();
        for method in METHODS {
            let model = Factorization::new().method(method).tolerance(0.5);
            let result =
                SpectralDensity::scalar_grid(&values).and_then(|grid| model.factorize(&grid));
            assert!(result.is_err() || !format!("{result:?}").contains("NaN"));
            assert!(result.is_ok() || spread > 0.01 || method == Method::Rozanov, "{result:?}");
        }
    }
}

#[test]
fn arguments() {
    let one = || dmatrix![1.0];
    refuses_non_finite(|x| SpectralDensity::scalar(&[1.0, x]));
    refuses_non_finite(|x| SpectralDensity::rational(vec![one()], &[1.0, x]));
    refuses_non_finite(|x| SpectralDensity::arma(vec![dmatrix![x]], &[], &one()));
    refuses_non_finite(|x| SpectralDensity::arma(vec![], &[dmatrix![x]], &one()));
    refuses_non_finite(|x| SpectralDensity::scalar_grid(&[1.0, x, 1.0]));
    assert!(SpectralDensity::scalar(&[]).is_err() && SpectralDensity::scalar(&[0.0]).is_err());
    assert!(SpectralDensity::scalar(&[1.0; 1002]).is_err());
    assert!(SpectralDensity::moving_average(vec![one(), DMatrix::zeros(2, 2)]).is_err());
    assert!(SpectralDensity::moving_average(vec![DMatrix::zeros(0, 0)]).is_err());
    assert!(SpectralDensity::scalar_grid(&[1.0, 0.0, 1.0]).is_err());

    let grid = |matrix: DMatrix<f64>| SpectralDensity::grid(&vec![matrix.map(Complex::from); 5]);
    assert!(grid(dmatrix![1.0, 0.5; 0.0, 1.0]).is_err() && grid(dmatrix![1.0, 0.5]).is_err());
    assert!(Factorization::new().factorize(&grid(dmatrix![1.0, 2.0; 2.0, 1.0]).unwrap()).is_err());
    let white = grid(DMatrix::identity(2, 2)).unwrap();
    assert!(Factorization::new().method(Method::Rozanov).factorize(&white).is_err());

    let walk = SpectralDensity::arma(vec![one()], &[], &one()).unwrap();
    refuses_non_finite(|tolerance| Factorization::new().tolerance(tolerance).factorize(&walk));
    let factor = Factorization::new().factorize(&walk).unwrap();
    refuses_absurd(|horizon| factor.weights(horizon));
    refuses_non_finite(|frequency| factor.spectral_density(frequency));
    assert!(factor.spectral_density(0.0).is_err());
}
