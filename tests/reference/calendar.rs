use lagwise::calendar::{
    CalendarArima, CalendarOls, CalendarSpectrum, Component, Days, DecompositionProcess, Effect,
    PaganTwoStep, Period, regressors,
};
use lagwise::nalgebra::{DMatrix, DVector};
use lagwise::regression::Covariance;

use crate::case::{Adapter, Case, Outputs};

pub const METHODS: &[(&str, Adapter)] = &[
    ("trading_day_regressors", trading_day_regressors),
    ("calendar_spectrum", calendar_spectrum),
    ("trading_day_ols", trading_day_ols),
    ("trading_day_airline", trading_day_airline),
    ("trading_day_moments", trading_day_moments),
    ("trading_day_varying", trading_day_varying),
    ("decompose", decompose),
];

fn start(case: &Case) -> lagwise::Result<Period> {
    let (year, month) = case.get("start");
    Period::month(year, month)
}

fn trading_day_regressors(case: &Case) -> lagwise::Result<Outputs> {
    let (months, start) = (case.get("months"), start(case)?);
    let columns = |effect| regressors(&[effect], start, months);
    Ok(Outputs::new()
        .with("counts", columns(Effect::Counts)?.matrix())
        .with("contrasts", columns(Effect::Contrasts)?.matrix())
        .with("centred", columns(Effect::CentredCounts)?.matrix()))
}

fn calendar_spectrum(case: &Case) -> lagwise::Result<Outputs> {
    let spectrum = CalendarSpectrum::new(start(case)?)?;
    Ok(Outputs::new()
        .with("sums_of_squares", &spectrum.sums_of_squares()[..])
        .with("peaks", &spectrum.peaks(1)?[..2]))
}

fn trading_day_ols(case: &Case) -> lagwise::Result<Outputs> {
    let covariance = Covariance::newey_west(case.get("hac_lags"));
    let fit = CalendarOls::new(start(case)?).covariance(covariance).fit(case.series())?;
    let estimates = fit.estimates();
    Ok(Outputs::new().with("beta", estimates.values()).with("se", estimates.std_errors()))
}

fn trading_day_airline(case: &Case) -> lagwise::Result<Outputs> {
    let fit = CalendarArima::new(start(case)?).effects([Effect::Contrasts]).fit(case.series())?;
    let arima = fit.arima();
    Ok(Outputs::new().with("loglik", arima.log_likelihood()).with("beta", arima.coefficients()))
}

fn trading_day_moments(case: &Case) -> lagwise::Result<Outputs> {
    let fit = PaganTwoStep::new(start(case)?).fit(case.series())?;
    let diagonal = |lag: usize| fit.autocovariances()[lag].diagonal().as_slice().to_vec();
    Ok(Outputs::new()
        .with("sigma2", fit.variance())
        .with("gamma0", diagonal(0))
        .with("gamma1", diagonal(1)))
}

fn trading_day_varying(case: &Case) -> lagwise::Result<Outputs> {
    let diagonal = |name| DMatrix::from_diagonal(&DVector::from_vec(case.get(name)));
    let (phi, omega) = (diagonal("phi"), diagonal("omega"));
    let (beta, variance): (Vec<f64>, f64) = (case.get("beta"), case.get("sigma2"));
    let start = start(case)?;
    let filter = DecompositionProcess::new(variance)?
        .with_calendar(start, [Effect::CentredCounts], &beta)?
        .with_moving(Days::THREE_GROUPS.map(Effect::Group), phi, omega)?
        .filter(case.series())?;
    let paths = filter.components().moving();
    let smoothed = DMatrix::from_fn(case.series().len(), 3, |t, j| paths[j].values()[t]);
    Ok(Outputs::new().with("loglik", filter.log_likelihood()).with("smoothed", smoothed))
}

fn decompose(case: &Case) -> lagwise::Result<Outputs> {
    let [irregular, trend, seasonal] =
        ["irregular", "trend", "seasonal"].map(|name| case.get(name));
    let period = case.get("period");
    let filter = DecompositionProcess::new(irregular)?
        .with_trend(2, trend)?
        .with_seasonal(period, seasonal)?
        .filter(case.series())?;
    let parts = filter.components();
    Ok(Outputs::new()
        .with("trend", parts.trend().map(Component::values))
        .with("seasonal", parts.seasonal().map(Component::values)))
}
