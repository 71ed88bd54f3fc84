use lagwise::long_memory::{
    Arfima, ArfimaProcess, ExactLocalWhittle, Gph, InitialLevel, LobatoRobinson, LocalWhittle,
    MemoryEstimate, RescaledRange, RescaledVariance, TwoStepLocalWhittle, Whittle, WhittleModel,
    fractional_difference,
};

use crate::case::{Adapter, Case, Outputs};

pub const METHODS: &[(&str, Adapter)] = &[
    ("frac_diff", frac_diff),
    ("gph", |case| Gph::new().frequencies(frequencies(case)).fit(case.series()).map(outputs)),
    ("local_whittle", |case| {
        LocalWhittle::new().frequencies(frequencies(case)).fit(case.series()).map(outputs)
    }),
    ("exact_local_whittle", exact_local_whittle),
    ("two_step_elw", two_step),
    ("modified_rs", |case| {
        Ok(Outputs::of_test(&RescaledRange::new().lags(case.get("lags")).test(case.series())?))
    }),
    ("rescaled_variance", |case| {
        Ok(Outputs::of_test(&RescaledVariance::new().lags(case.get("lags")).test(case.series())?))
    }),
    ("lobato_robinson", |case| {
        let test = LobatoRobinson::new().frequencies(frequencies(case));
        Ok(Outputs::of_test(&test.test(case.series())?))
    }),
    ("arfima_acvf", arfima_acvf),
    ("arfima_loglik", arfima_loglik),
    ("arfima_fit", arfima_fit),
    ("whittle", whittle),
];

fn frequencies(case: &Case) -> usize {
    case.get("frequencies")
}

fn outputs(memory: MemoryEstimate) -> Outputs {
    Outputs::new()
        .with("d", memory.d())
        .with("hurst", memory.hurst())
        .with("std_error", memory.std_error())
}

fn frac_diff(case: &Case) -> lagwise::Result<Outputs> {
    let y = case.series();
    let level = if case.get("demean") { y.iter().sum::<f64>() / y.len() as f64 } else { 0.0 };
    let centred: Vec<f64> = y.iter().map(|y| y - level).collect();
    Ok(Outputs::new().with("series", fractional_difference(&centred, case.get("d"))?))
}

fn exact_local_whittle(case: &Case) -> lagwise::Result<Outputs> {
    let level = if case.get("demean") { InitialLevel::Mean } else { InitialLevel::Zero };
    let estimator = ExactLocalWhittle::new().frequencies(frequencies(case)).initial_level(level);
    estimator.fit(case.series()).map(outputs)
}

fn two_step(case: &Case) -> lagwise::Result<Outputs> {
    let estimator = TwoStepLocalWhittle::new().frequencies(frequencies(case)).trend(case.trend());
    estimator.fit(case.series()).map(outputs)
}

fn process(case: &Case) -> lagwise::Result<ArfimaProcess> {
    let (ar, ma): (Vec<f64>, Vec<f64>) = (case.get("ar"), case.get("ma"));
    let variance = case.get("sigma2");
    ArfimaProcess::new(case.get("d"))?.with_ar(&ar)?.with_ma(&ma)?.with_variance(variance)
}

fn arfima_acvf(case: &Case) -> lagwise::Result<Outputs> {
    let max_lag = case.get("max_lag");
    Ok(Outputs::new().with("acvf", process(case)?.autocovariances(max_lag)?))
}

fn arfima_loglik(case: &Case) -> lagwise::Result<Outputs> {
    let mean = case.get("mean");
    let filter = process(case)?.with_mean(mean)?.filter(case.series())?;
    Ok(Outputs::new().with("loglik", filter.log_likelihood()))
}

fn arfima_fit(case: &Case) -> lagwise::Result<Outputs> {
    let fit = Arfima::new(case.get("p"), case.get("q")).fit(case.series())?;
    Ok(Outputs::new()
        .with("loglik", fit.log_likelihood())
        .with("d", fit.d())
        .with("ar", fit.ar().to_vec())
        .with("ma", fit.ma().to_vec())
        .with("sigma2", fit.variance()))
}

fn whittle(case: &Case) -> lagwise::Result<Outputs> {
    let models =
        [("arfima", WhittleModel::FractionalNoise), ("fgn", WhittleModel::FractionalGaussianNoise)];
    Whittle::new().model(case.choice("model", &models)).fit(case.series()).map(outputs)
}
