use lagwise::describe::{self, ArchLm, BoxPierce, JarqueBera, LjungBox};
use lagwise::spectrum::{self, Bandwidth, Kernel, LongRunVariance};

use crate::case::{Adapter, Case, Outputs};

pub const METHODS: &[(&str, Adapter)] = &[
    ("moments", moments),
    ("acf", acf),
    ("pacf", pacf),
    ("ljung_box", ljung_box),
    ("box_pierce", box_pierce),
    ("jarque_bera", jarque_bera),
    ("arch_lm", arch_lm),
    ("periodogram", periodogram),
    ("long_run_variance", long_run_variance),
];

fn moments(case: &Case) -> lagwise::Result<Outputs> {
    let moments = describe::moments(case.series())?;
    Ok(Outputs::new()
        .with("mean", moments.mean())
        .with("variance", moments.variance())
        .with("skewness", moments.skewness())
        .with("excess_kurtosis", moments.excess_kurtosis()))
}

fn acf(case: &Case) -> lagwise::Result<Outputs> {
    let max_lag = case.get("max_lag");
    Ok(Outputs::new()
        .with("autocovariance", describe::autocovariances(case.series(), max_lag)?)
        .with("acf", describe::acf(case.series(), max_lag)?.values()))
}

fn pacf(case: &Case) -> lagwise::Result<Outputs> {
    Ok(Outputs::new().with("pacf", describe::pacf(case.series(), case.get("max_lag"))?.values()))
}

fn ljung_box(case: &Case) -> lagwise::Result<Outputs> {
    let test =
        LjungBox::new().lags(case.get("lags")).fitted_df(case.optional("fitted_df").unwrap_or(0));
    Ok(Outputs::of_test(&test.test(case.series())?))
}

fn box_pierce(case: &Case) -> lagwise::Result<Outputs> {
    let test =
        BoxPierce::new().lags(case.get("lags")).fitted_df(case.optional("fitted_df").unwrap_or(0));
    Ok(Outputs::of_test(&test.test(case.series())?))
}

fn jarque_bera(case: &Case) -> lagwise::Result<Outputs> {
    Ok(Outputs::of_test(&JarqueBera::new().test(case.series())?))
}

fn arch_lm(case: &Case) -> lagwise::Result<Outputs> {
    let test = ArchLm::new().lags(case.get("lags")).demean(case.get("demean"));
    Ok(Outputs::of_test(&test.test(case.series())?))
}

fn periodogram(case: &Case) -> lagwise::Result<Outputs> {
    let spectrum = spectrum::periodogram(case.series())?;
    Ok(Outputs::new().with("frequency", spectrum.frequencies()).with("power", spectrum.density()))
}

fn long_run_variance(case: &Case) -> lagwise::Result<Outputs> {
    let kernel = case.choice(
        "kernel",
        &[("bartlett", Kernel::Bartlett), ("quadratic_spectral", Kernel::QuadraticSpectral)],
    );
    let bandwidth = match kernel {
        Kernel::Bartlett => Bandwidth::Lags(case.get("lags")),
        _ => Bandwidth::Fixed(case.get("bandwidth")),
    };
    let estimate =
        LongRunVariance::new().kernel(kernel).bandwidth(bandwidth).estimate(case.series())?;
    Ok(Outputs::new().with("variance", estimate.variance()))
}
