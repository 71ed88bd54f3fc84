use lagwise::describe::*;
use lagwise::nalgebra::DMatrix;
use lagwise::regression::{Covariance, Ols};
use lagwise::spectrum::*;
use lagwise::{Trend, Variables};

use crate::harness::{Sweep, refuses_absurd, refuses_non_finite};
use crate::support::{ar1, noise};

#[test]
fn description() {
    let sweep = Sweep::series(&ar1(0.5, 120, 1));
    sweep.run(moments, |m| vec![m.skewness(), m.excess_kurtosis()]);
    sweep.run(|y| acf(y, 4), |c| c.cutoff_band(0.95).unwrap());
    sweep.run(|y| pacf(y, 4), |c| c.values().to_vec());
    sweep.run(|y| cross_correlation(y, &noise(y.len(), 2), 3), |c| c.values().to_vec());
    sweep.run_test(|y| LjungBox::new().test(y));
    sweep.run_test(|y| BoxPierce::new().test(y));
    sweep.run_test(|y| JarqueBera::new().test(y));
    sweep.run_test(|y| ArchLm::new().test(y));

    let sweep = sweep.constant_allowed();
    let shape = |values: &Vec<f64>| values.iter().map(|x| x.atan2(values[0])).collect();
    sweep.run(|y| autocovariances(y, 3), shape);
    sweep.run(|y| difference(y, 2), shape);
    sweep.run(|y| seasonal_difference(y, 4), shape);
    let prices: Vec<f64> = noise(60, 3).iter().map(|z| z.exp()).collect();
    Sweep::series(&prices).constant_allowed().without_mean().run(log_returns, Vec::clone);
}

#[test]
fn spectra() {
    let sweep = Sweep::series(&ar1(0.5, 120, 1));
    let peak = |spectrum: &Spectrum| vec![spectrum.peak_frequency()];
    sweep.run(periodogram, peak);
    sweep.run(
        |y| SmoothedPeriodogram::new().estimate(y).and_then(|s| Ok((s.interval(0.9)?, s))),
        |(_, s)| peak(s),
    );
    sweep.run(|y| ArSpectrum::new().estimate(y), peak);
    for kernel in [Kernel::Bartlett, Kernel::QuadraticSpectral] {
        for rule in
            [Bandwidth::Andrews, Bandwidth::NeweyWest, Bandwidth::Hobijn, Bandwidth::Lags(3)]
        {
            let estimator = LongRunVariance::new().kernel(kernel).bandwidth(rule);
            sweep.run(|y| estimator.estimate(y), |estimate| vec![estimate.bandwidth()]);
        }
    }
}

#[test]
fn regression() {
    let data = DMatrix::from_vec(80, 3, noise(240, 4));
    for covariance in
        [Covariance::Classical, Covariance::Hc3, Covariance::Hac(LongRunVariance::new())]
    {
        let model = Ols::new().trend(Trend::Linear).covariance(covariance);
        let fit = |data: &DMatrix<f64>| {
            model.clone().regressors(data.columns(0, 2).into_owned()).fit(data.column(2).as_slice())
        };
        Sweep::matrix(data.clone()).run_matrix(fit, |fit| {
            let slope = fit.estimates().named("x1").unwrap();
            vec![fit.r_squared(), fit.durbin_watson(), slope.statistic().unwrap_or(0.0)]
        });
        Sweep::series(&noise(80, 5)).run(
            |y| model.fit(y).and_then(|fit| Ok((fit.forecast(2)?, fit))),
            |(_, fit)| vec![fit.r_squared()],
        );
    }
}

#[test]
fn options() {
    let y = noise(50, 1);
    refuses_absurd(|lag| acf(&y, lag));
    refuses_absurd(|lag| pacf(&y, lag));
    refuses_absurd(|lag| cross_correlation(&y, &y, lag));
    refuses_absurd(|order| difference(&y, order));
    refuses_absurd(|period| seasonal_difference(&y, period));
    refuses_absurd(|lags| LjungBox::new().lags(lags).test(&y));
    refuses_absurd(|df| LjungBox::new().fitted_df(df).test(&y));
    refuses_absurd(|lags| ArchLm::new().lags(lags).test(&y));
    refuses_absurd(|width| SmoothedPeriodogram::new().half_width(width).estimate(&y));
    refuses_absurd(|lags| ArSpectrum::new().lags(lags).estimate(&y));
    refuses_absurd(|lags| {
        LongRunVariance::new().bandwidth(Bandwidth::Hobijn).pilot_lags(lags).estimate(&y)
    });
    refuses_absurd(|lags| Ols::new().covariance(Covariance::newey_west(lags)).fit(&y));
    refuses_absurd(|horizon| Ols::new().fit(&y)?.forecast(horizon));
    refuses_absurd(|index| Variables::from(&y).column(index).map(drop));
    refuses_non_finite(|b| LongRunVariance::new().bandwidth(Bandwidth::Fixed(b)).estimate(&y));
    refuses_non_finite(|level| acf(&y, 3)?.white_noise_band(level));
    refuses_non_finite(|level| Ols::new().fit(&y)?.estimates()[0].interval(level));
    refuses_non_finite(|level| Ols::new().fit(&y)?.forecast(1)?.interval(level));
}
