//! Every fit keeps the contract of `lagwise::model`. A new model adds one row to a table below.

mod support;

use lagwise::arima::{Ar, Arima, AutoArima};
use lagwise::calendar::{CalendarArima, Decomposition, Period};
use lagwise::cointegration::Vecm;
use lagwise::copula::{Copula, DynamicCopula, Family};
use lagwise::describe::{ArchLm, BoxPierce, JarqueBera, LjungBox};
use lagwise::garch::{Distribution, Garch};
use lagwise::long_memory::Arfima;
use lagwise::markov::{Form, MarkovSwitching};
use lagwise::model::{
    Estimated, Forecaster, Residuals, Specification, SystemForecaster, SystemResiduals,
};
use lagwise::multivariate_garch::{Bekk, Ccc, Dcc, Vech};
use lagwise::regression::Ols;
use lagwise::threshold::{Star, Tar};
use lagwise::var::{Normality, Portmanteau, Var};
use lagwise::varma::Varma;
use lagwise::{Variables, Warning};
use serde::{Serialize, de::DeserializeOwned};

/// The observations that are fitted, and those that are appended afterwards.
const FITTED: usize = 300;
const APPENDED: usize = 60;
/// The sample starts after the crash of August 1991, which alone would decide the mean square of the residuals.
const AFTER_CRASH: usize = 100;

fn system() -> Variables {
    support::load("p_eu_returns.csv").rows(AFTER_CRASH..AFTER_CRASH + FITTED + APPENDED).unwrap()
}

fn series() -> Vec<f64> {
    system().column(0).unwrap().to_vec()
}

/// What every fit gives.
fn estimated(fit: &(impl Estimated + Serialize)) {
    let (estimates, criteria, summary) = (fit.estimates(), fit.criteria(), fit.to_string());
    assert!(criteria.nobs() <= FITTED && criteria.nobs() > FITTED - 30, "{criteria:?}");
    assert!(criteria.aic().is_finite() && criteria.parameters() > 0);
    assert!(summary.contains(&format!("{:.3}", criteria.log_likelihood())), "{summary}");
    assert!(fit.warnings().iter().all(|warning| summary.contains(&warning.to_string())));
    for estimate in estimates {
        assert_eq!(estimates.named(estimate.name()), Ok(estimate), "names are unique");
        assert!(estimate.value().is_finite());
    }
    assert_eq!(estimates.to_csv().lines().count(), estimates.len() + 1);
    serde_json::to_string(fit).unwrap();
    postcard::to_allocvec(fit).unwrap();
}

/// Appending leaves the estimation as it was.
fn same_estimation<F: Estimated>(before: &F, after: &F) {
    assert_eq!(after.criteria(), before.criteria());
    assert_eq!(after.estimates(), before.estimates());
    assert_eq!(after.to_string(), before.to_string());
}

fn repeats(passed_on: &[Warning], fit: &impl Estimated) {
    assert!(fit.warnings().iter().all(|warning| passed_on.contains(warning)), "{passed_on:?}");
}

fn residuals(fit: &impl Residuals) {
    let z: Vec<f64> = fit.standardized_residuals().into_iter().filter(|z| !z.is_nan()).collect();
    let mean_square = z.iter().map(|z| z * z).sum::<f64>() / z.len() as f64;
    assert!((0.7..1.4).contains(&mean_square), "{mean_square}");
    let white = LjungBox::new().lags(20).test_residuals(fit).unwrap();
    assert_eq!(white.df(), Some((20 - fit.fitted_df()) as f64));
    let others = [
        BoxPierce::new().test_residuals(fit),
        ArchLm::new().test_residuals(fit),
        JarqueBera::new().test_residuals(fit),
    ];
    others
        .into_iter()
        .map(Result::unwrap)
        .chain([white])
        .for_each(|test| repeats(test.warnings(), fit));
}

fn system_residuals(fit: &impl SystemResiduals) {
    let white = Portmanteau::new().lags(10).test_residuals(fit).unwrap();
    assert_eq!(white.df(), Some((4 * 10 - fit.fitted_df()) as f64));
    repeats(white.warnings(), fit);
    Normality::new().test_residuals(fit).unwrap();
}

/// Returns the fit with the later observations appended.
fn forecaster<F: Estimated + Forecaster + Clone>(fit: &F, later: &[f64]) -> F {
    let (mut whole, mut ticked) = (fit.clone(), fit.clone());
    assert!(whole.append(&[0.1, f64::INFINITY]).is_err() && whole.forecast(0).is_err());
    whole.append(&[]).unwrap();
    assert_eq!(whole.forecast(3), fit.forecast(3), "a refused or empty append changes nothing");
    whole.append(later).unwrap();
    later.iter().for_each(|&value| ticked.append(&[value]).unwrap());
    let (at_once, by_ticks) = (whole.forecast(3).unwrap(), ticked.forecast(3).unwrap());
    approx::assert_relative_eq!(at_once.mean(), by_ticks.mean(), epsilon = 1e-9);
    approx::assert_relative_eq!(at_once.std_errors(), by_ticks.std_errors(), epsilon = 1e-9);
    repeats(at_once.warnings(), fit);
    same_estimation(fit, &whole);
    whole
}

fn system_forecaster<F: Estimated + SystemForecaster + Clone>(fit: &F, later: &Variables) {
    let mut whole = fit.clone();
    assert!(whole.append(&later.select([1, 0]).unwrap()).is_err() && whole.forecast(0).is_err());
    whole.append(later).unwrap();
    assert_ne!(whole.forecast(3), fit.forecast(3));
    repeats(whole.forecast(3).unwrap().of(0).unwrap().warnings(), fit);
}

/// A state after its round trips through JSON and a binary format.
fn reloaded<T: Serialize + DeserializeOwned + PartialEq + std::fmt::Debug>(state: &T) -> T {
    let json = serde_json::to_string(state).unwrap();
    assert!(
        serde_json::from_str::<T>(&json.replacen(r#""version":1"#, r#""version":99"#, 1)).is_err()
    );
    let loaded: T = serde_json::from_str(&json).unwrap();
    let loaded = postcard::from_bytes(&postcard::to_allocvec(&loaded).unwrap()).unwrap();
    assert_eq!(&loaded, state);
    loaded
}

/// A state does not grow with the history. Counters may take a byte more.
fn same_size<T: Serialize>(earlier: &T, later: &T) {
    let [earlier, later] =
        [earlier, later].map(|state| postcard::to_allocvec(state).unwrap().len());
    assert!(later <= earlier + 4, "{earlier} bytes, then {later}");
}

macro_rules! one_series {
    ($($name:ident: $specification:expr,)*) => {$(
        #[test]
        fn $name() {
            let y = series();
            let (past, later) = y.split_at(FITTED);
            let fit = Specification::fit(&$specification, past).unwrap();
            estimated(&fit);
            residuals(&fit);
            let whole = forecaster(&fit, later);

            let mut resumed = reloaded(&fit.state()).resume();
            assert_eq!(Forecaster::forecast(&resumed, 3), Forecaster::forecast(&fit, 3));
            resumed.append(later).unwrap();
            assert_eq!(Forecaster::forecast(&resumed, 3), Forecaster::forecast(&whole, 3));
            assert_eq!(resumed.state(), whole.state());
            same_size(&fit.state(), &whole.state());
        }
    )*};
}

macro_rules! several_series {
    ($($name:ident: $specification:expr => [$($check:ident $(($with:ident))?),*],)*) => {$(
        #[test]
        fn $name() {
            let data = system();
            let (past, later) = (data.rows(..FITTED).unwrap(), data.rows(FITTED..).unwrap());
            let fit = Specification::fit(&$specification, &past).unwrap();
            estimated(&fit);
            $($check(&fit $(, { let $with = &later; $with })?);)*

            let (mut whole, mut resumed) = (fit.clone(), reloaded(&fit.state()).resume());
            assert!(whole.append_row(&[0.5, f64::NAN]).is_err() && whole.append_row(&[0.5]).is_err());
            assert_eq!(resumed.forecast(3), whole.forecast(3));
            for row in (0..APPENDED).map(|t| later.row(t).unwrap()) {
                whole.append_row(&row).unwrap();
                resumed.append_row(&row).unwrap();
            }
            assert_eq!(resumed.forecast(3), whole.forecast(3));
            same_estimation(&fit, &whole);
            same_size(&fit.state(), &whole.state());
        }
    )*};
}

/// A start at the estimates stays there, and so does a fit with any one of them fixed.
macro_rules! controlled {
    ($($name:ident: $specification:expr, $data:expr;)*) => {$(
        #[test]
        fn $name() {
            let (model, data) = ($specification, $data);
            let free = model.fit(&data).unwrap();
            let reached = |fit: &dyn Estimated| fit.criteria().log_likelihood() - free.criteria().log_likelihood();
            let restarted = model.clone().start_from(free.estimates());
            assert!(reached(&restarted.fit(&data).unwrap()).abs() < 1e-3);
            for estimate in free.estimates() {
                let name = estimate.name();
                let held = restarted.clone().fix(name, estimate.value()).fit(&data).unwrap();
                assert!(reached(&held).abs() < 1e-3, "{name}: {}", reached(&held));
                assert!(held.estimates().named(name).unwrap().is_fixed());
                assert_eq!(held.criteria().parameters() + 1, free.criteria().parameters(), "{name}");
            }
            assert!(model.clone().fix("no such name", 0.0).fit(&data).is_err());
            assert!(model.start_at(free.estimates()[0].name(), f64::NAN).fit(&data).is_err());
        }
    )*};
}

fn january() -> Period {
    Period::month(1990, 1).unwrap()
}

one_series! {
    ar: Ar::new().lags(2),
    arima: Arima::new(1, 0, 1),
    seasonal_arima: Arima::new(0, 1, 1).seasonal(1, 0, 0, 5),
    auto_arima: AutoArima::new(),
    calendar_arima: CalendarArima::new(january()),
    decomposition: Decomposition::new(4),
    arfima: Arfima::new(1, 0),
    garch: Garch::new(1, 1).arma(1, 0),
    egarch: Garch::egarch(1, 1, 1).distribution(Distribution::StudentT),
    markov: MarkovSwitching::new(2).lags(1).form(Form::MeanAdjusted),
    tar: Tar::new(2),
    star: Star::new(1),
}

several_series! {
    var: Var::new().lags(2) => [system_residuals, system_forecaster(later)],
    vecm: Vecm::new(1).lags(2) => [system_residuals, system_forecaster(later)],
    varma: Varma::new(1, 1) => [system_residuals, system_forecaster(later)],
    ccc: Ccc::new() => [system_residuals],
    dcc: Dcc::new() => [system_residuals],
    bekk: Bekk::diagonal() => [system_residuals],
    vech: Vech::diagonal() => [system_residuals],
    dynamic_copula: DynamicCopula::new(Family::Gaussian) => [],
}

controlled! {
    controlled_arima: Arima::new(2, 0, 1), series();
    controlled_arfima: Arfima::new(1, 0), series();
    controlled_decomposition: Decomposition::new(4), series();
    controlled_garch: Garch::gjr(1, 1, 1).distribution(Distribution::StudentT), series();
    controlled_markov: MarkovSwitching::new(2), series();
    controlled_star: Star::new(1), series();
    controlled_dcc: Dcc::new(), system();
    controlled_bekk: Bekk::diagonal(), system();
    controlled_copula: DynamicCopula::new(Family::Gaussian), system();
}

#[test]
fn fits_that_take_no_new_observations() {
    let ols = Specification::fit(&Ols::new(), &series()[..FITTED]).unwrap();
    estimated(&ols);
    residuals(&ols);
    estimated(
        &Specification::fit(&Copula::new(Family::Gumbel), &system().rows(..FITTED).unwrap())
            .unwrap(),
    );
}

#[test]
fn results_that_flatten_in_json_also_take_a_binary_format() {
    use lagwise::{cointegration::EngleGranger, threshold::Terasvirta};

    fn both(result: &impl Serialize) {
        assert!(serde_json::to_value(result).unwrap()["statistic"].is_number());
        postcard::to_allocvec(result).unwrap();
    }
    both(&Terasvirta::new(Star::new(1)).test(&series()).unwrap());
    both(&EngleGranger::new().test(system()).unwrap());
}
