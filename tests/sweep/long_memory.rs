use lagwise::long_memory::{
    Arfima, ArfimaEstimator, ArfimaProcess, BreitungHassler, ChangeMethod, ChangeStatistic,
    EqualMemory, ExactLocalWhittle, FbmProcess, FgnProcess, Frequencies, Gph, InitialLevel,
    LobatoRobinson, LocalWhittle, MemoryChange, MemoryEstimate, RescaledRange, RescaledVariance,
    Samples, ShortMemoryTests, Tanaka, TwoStepLocalWhittle, Whittle, WhittleModel,
    fractional_difference, realized_variances, realized_volatility,
};
use lagwise::nalgebra::DMatrix;
use lagwise::{Result, Trend};

use crate::harness::{Sweep, refuses_absurd, refuses_non_finite};
use crate::support::noise;

fn process() -> ArfimaProcess {
    ArfimaProcess::new(0.25).unwrap().with_ar(&[-0.3]).unwrap().with_ma(&[-0.4]).unwrap()
}

fn series(seed: u64) -> Vec<f64> {
    process().simulate(160, seed).unwrap()
}

fn memory(sweep: &Sweep, fit: impl Fn(&[f64]) -> Result<MemoryEstimate> + Sync) {
    sweep.run(fit, |memory| vec![memory.d(), memory.std_error().unwrap_or(0.0)]);
}

#[test]
fn estimators() {
    let sweep = Sweep::series(&series(1));
    memory(&sweep, |y| Gph::new().fit(y));
    memory(&sweep, |y| LocalWhittle::new().fit(y));
    for level in [InitialLevel::Mean, InitialLevel::First] {
        memory(&sweep, |y| ExactLocalWhittle::new().initial_level(level).fit(y));
    }
    for trend in [Trend::Constant, Trend::Linear] {
        memory(&sweep, |y| TwoStepLocalWhittle::new().trend(trend).fit(y));
    }
    for model in [WhittleModel::FractionalNoise, WhittleModel::FractionalGaussianNoise] {
        memory(&sweep, |y| Whittle::new().model(model).fit(y));
    }
    memory(&sweep.without_mean(), |y| {
        ExactLocalWhittle::new().initial_level(InitialLevel::Zero).fit(y)
    });
}

#[test]
fn fits() {
    let both = DMatrix::from_vec(160, 2, [series(1), noise(160, 2)].concat());
    for estimator in [
        ArfimaEstimator::MaximumLikelihood,
        ArfimaEstimator::Whittle,
        ArfimaEstimator::ConditionalSumOfSquares,
    ] {
        let model = Arfima::new(1, 1).estimator(estimator);
        Sweep::series(&series(1)).tolerance(1e-4).run(
            |y| model.fit(y).and_then(|fit| Ok((fit.forecast(3)?, fit))),
            |(_, fit)| fit.estimates().values()[..3].to_vec(),
        );
        let model = Arfima::new(0, 0).estimator(estimator);
        Sweep::matrix(both.clone()).collinear_allowed().tolerance(1e-4).run_matrix(
            |data| {
                let (y, x) = data.as_slice().split_at(data.nrows());
                model.clone().regressors(x).fit(y)
            },
            |fit| vec![fit.d(), fit.estimates()[2].statistic().unwrap_or(0.0)],
        );
        Sweep::series(&series(1))
            .without_mean()
            .run(|y| model.clone().constant(false).fit(y), |fit| vec![fit.d()]);
    }
}

#[test]
fn tests() {
    let sweep = Sweep::series(&series(1));
    sweep.run_test(|y| Tanaka::new(2, 0).test(y));
    sweep.run_test(|y| BreitungHassler::new(2).test(y));
    sweep.run_test(|y| RescaledRange::new().test(y));
    sweep.run_test(|y| RescaledVariance::new().test(y));
    sweep.run_test(|y| LobatoRobinson::new().test(y));
    let sweep = sweep.tolerance(1e-4);
    sweep.run(
        |y| ShortMemoryTests::new().order(0, 1).test(y),
        |table| table.iter().map(|(_, test)| test.p_value()).collect(),
    );
    for method in [ChangeMethod::Whittle, ChangeMethod::ConditionalSumOfSquares] {
        let change = MemoryChange::new().method(method);
        let search = change.clone().max_dates(10);
        let extreme = search.clone().statistic(ChangeStatistic::ExtremeValue);
        for test in [change.order(1, 0).at(80), search, extreme] {
            sweep.run(|y| test.test(y), |test| vec![test.p_value(), test.break_index() as f64]);
        }
    }
    for samples in [Samples::Independent, Samples::Correlated] {
        Sweep::matrix(DMatrix::from_vec(160, 2, [series(1), series(2)].concat())).run_matrix(
            |data| {
                let (first, second) = data.as_slice().split_at(data.nrows());
                EqualMemory::new().samples(samples).test(first, second)
            },
            |test| vec![test.statistic(), test.p_value()],
        );
    }
}

#[test]
fn transforms_and_filters() {
    let sweep = Sweep::series(&series(1)).without_mean();
    sweep.run(
        |y| realized_volatility(&[y, y], &y[..y.len().min(2)]),
        |realized| vec![realized.scale()],
    );
    let sweep = sweep.constant_allowed();
    let shape = |values: &[f64]| match values {
        [first, .., last] if *first != 0.0 => vec![last / first],
        _ => Vec::new(),
    };
    sweep.run(|y| realized_variances(&[y, &y[y.len() / 2..]]), |days| shape(days));
    sweep.run(|y| fractional_difference(y, -1.4), |values| shape(values));
    sweep.run(|y| process().filter(y)?.forecast(3), |forecast| shape(forecast.mean()));
}

#[test]
fn options() {
    let y = series(1);
    refuses_absurd(|m| Gph::new().frequencies(m).fit(&y));
    refuses_absurd(|m| LocalWhittle::new().fit_each(&y, 3..m));
    refuses_absurd(|count| ExactLocalWhittle::new().fit_each(&y, std::iter::repeat_n(9, count)));
    refuses_absurd(|m| TwoStepLocalWhittle::new().frequencies(m).fit(&y));
    refuses_absurd(|m| LobatoRobinson::new().frequencies(m).test(&y));
    refuses_absurd(|order| Arfima::new(order, 0).fit(&y));
    refuses_absurd(|order| Arfima::new(1, order).fit(&y));
    refuses_absurd(|order| Tanaka::new(order, order).test(&y));
    refuses_absurd(|order| ShortMemoryTests::new().order(0, order).test(&y));
    refuses_absurd(|lags| BreitungHassler::new(lags).test(&y));
    refuses_absurd(|lags| RescaledRange::new().lags(lags).test(&y));
    refuses_absurd(|lags| RescaledVariance::new().lags(lags).test(&y));
    refuses_absurd(|lags| EqualMemory::new().lags(lags).test(&y, &series(2)));
    refuses_absurd(|date| MemoryChange::new().at(date).test(&y));
    refuses_absurd(|order| MemoryChange::new().order(order, 1).test(&y));
    refuses_absurd(|count| MemoryChange::new().max_dates(count).test(&y));
    refuses_non_finite(|trim| MemoryChange::new().trim(trim).test(&y));
    refuses_non_finite(|d| EqualMemory::new().d(d).test(&y, &series(2)));
    refuses_non_finite(|power| Gph::new().frequencies(Frequencies::Power(power)).fit(&y));
    refuses_non_finite(|d| fractional_difference(&y, d));
}

#[test]
fn processes() {
    let (noise, motion) = (FgnProcess::new(0.7).unwrap(), FbmProcess::new(0.7).unwrap());
    refuses_absurd(|n| process().simulate(n, 1));
    refuses_absurd(|n| noise.simulate(n, 1));
    refuses_absurd(|n| motion.simulate(n, 1));
    refuses_absurd(|lag| process().autocovariances(lag));
    refuses_absurd(|lag| noise.autocovariances(lag));
    refuses_absurd(|horizon| process().filter(&[1.0])?.forecast(horizon));
    refuses_non_finite(ArfimaProcess::new);
    refuses_non_finite(FbmProcess::new);
    refuses_non_finite(|x| process().with_ar(&[x]));
    refuses_non_finite(|x| process().with_ma(&[x]));
    refuses_non_finite(|x| process().with_mean(x));
    refuses_non_finite(|x| process().with_variance(x));
    refuses_non_finite(|x| process().spectral_density(x));
    refuses_non_finite(|x| noise.clone().with_mean(x));
    refuses_non_finite(|x| motion.clone().with_variance(x));
    refuses_non_finite(|x| motion.spectral_density(x));
    refuses_non_finite(|x| motion.covariance(1.0, x));
}
