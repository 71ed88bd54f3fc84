use std::f64::consts::TAU;

use approx::assert_relative_eq;
use lagwise::long_memory::{
    Arfima, ArfimaEstimator, ExactLocalWhittle, FgnProcess, Frequencies, Gph, GphRegressor,
    InitialLevel, LocalWhittle, MemoryBand, MemoryEstimate, TwoStepLocalWhittle, Whittle,
    WhittleModel, fractional_difference,
};
use lagwise::regression::Ols;
use lagwise::spectrum::periodogram;
use lagwise::{Error, Trend, Warning};

use crate::processes::process;
use crate::support::{noise, walk};

fn on_boundary(warnings: &[Warning]) -> bool {
    warnings.iter().any(|warning| matches!(warning, Warning::OnBoundary { .. }))
}

fn all(y: &[f64]) -> [MemoryEstimate; 5] {
    [
        Gph::new().frequencies(Frequencies::Power(0.65)).fit(y),
        LocalWhittle::new().fit(y),
        ExactLocalWhittle::new().fit(y),
        Whittle::new().fit(y),
        TwoStepLocalWhittle::new().fit(y),
    ]
    .map(Result::unwrap)
}

#[test]
fn negative_memory_is_recovered() {
    for memory in all(&process(-0.3, &[], &[]).simulate(8192, 1).unwrap()) {
        assert!(memory.interval(0.999).unwrap().contains(-0.3), "{memory}");
        assert!(memory.warnings().is_empty(), "{memory}");
    }
    let y = FgnProcess::new(0.2).unwrap().simulate(2048, 1).unwrap();
    let memory = Whittle::new().model(WhittleModel::FractionalGaussianNoise).fit(&y).unwrap();
    assert!(memory.interval(0.999).unwrap().contains(-0.3), "{memory}");
}

#[test]
fn a_random_walk_gives_one_or_a_warning() {
    let y = walk(2000, 1);
    let [rest @ .., two_step] = all(&y);
    let from = |level| ExactLocalWhittle::new().initial_level(level).fit(&y).unwrap();
    for memory in [two_step, from(InitialLevel::First), from(InitialLevel::Zero)] {
        assert!(memory.interval(0.999).unwrap().contains(1.0), "{memory}");
        assert!(memory.warnings().is_empty(), "{memory}");
    }
    assert!(rest.iter().all(|memory| on_boundary(memory.warnings())));
    assert_eq!(rest[3].std_error(), None);
    for estimator in [
        ArfimaEstimator::MaximumLikelihood,
        ArfimaEstimator::Whittle,
        ArfimaEstimator::ConditionalSumOfSquares,
    ] {
        for p in [0, 1] {
            let fit = Arfima::new(p, 0).estimator(estimator).fit(&y).unwrap();
            assert!(on_boundary(fit.warnings()), "{fit}");
        }
    }
}

#[test]
fn the_power_law_form_of_gph_is_a_regression_on_log_frequency() {
    let y = process(0.3, &[], &[]).simulate(500, 2).unwrap();
    let logs: Vec<f64> = periodogram(&y).unwrap().density()[..90].iter().map(|x| x.ln()).collect();
    let x: Vec<f64> = (1..=90).map(|j| (f64::from(j) / 500.0).ln()).collect();
    let slope = Ols::new().regressors(&x).fit(&logs).unwrap().estimates()[1].value();
    let memory = Gph::new().frequencies(90).regressor(GphRegressor::Frequency).fit(&y).unwrap();
    assert_relative_eq!(memory.d(), -slope / 2.0, epsilon = 1e-12);
}

#[test]
fn the_exact_estimator_finds_the_lowest_point_of_its_objective() {
    let m = 20;
    for (seed, d) in [(1, -0.45), (2, 0.4), (3, 0.9), (4, 1.9)] {
        // The level makes a second local minimum.
        let y = process(d, &[], &[]).with_mean(3.0).unwrap().simulate(128, seed).unwrap();
        let mean_log = (1..=m).map(|j| (TAU * j as f64 / 128.0).ln()).sum::<f64>() / m as f64;
        let objective = |d: f64| {
            let spectrum = periodogram(&fractional_difference(&y, d).unwrap()).unwrap();
            spectrum.density()[..m].iter().sum::<f64>().ln() - 2.0 * d * mean_log
        };
        let estimator = ExactLocalWhittle::new().frequencies(m).initial_level(InitialLevel::Zero);
        let found = objective(estimator.fit(&y).unwrap().d());
        assert!((-100..=220).all(|step| found <= objective(f64::from(step) / 100.0) + 1e-10));
    }
}

#[test]
fn a_range_of_bandwidths_equals_single_fits() {
    let y = process(0.6, &[], &[]).simulate(400, 5).unwrap();
    let counts = [60, 10, 200];
    macro_rules! agree {
        ($($estimator:expr),*) => {$(
            let single = counts.map(|m| $estimator.frequencies(m).fit(&y).unwrap());
            assert_eq!($estimator.fit_each(&y, counts).unwrap(), single);
        )*};
    }
    agree!(Gph::new(), LocalWhittle::new(), ExactLocalWhittle::new(), TwoStepLocalWhittle::new());
    let band = Gph::new().fit(&y).unwrap().band();
    assert!(matches!(band, MemoryBand::Frequencies { count: 20, .. }));
    assert!(matches!(
        Gph::new().frequencies(201).fit(&y),
        Err(Error::TooShort { needed: 402, .. })
    ));
    assert!(Gph::new().fit_each(&y, 0..0).is_err());
}

#[test]
fn exact_cycles_and_lines_leave_nothing_to_estimate() {
    let degenerate = |result| matches!(result, Err(Error::Degenerate { .. }));
    for period in [2.0, 4.0, 100.0] {
        let cycle: Vec<f64> = (0..400).map(|t| 1e7 + (TAU * f64::from(t) / period).cos()).collect();
        assert!(degenerate(Gph::new().fit(&cycle)), "{period}");
        assert!(degenerate(LocalWhittle::new().fit(&cycle)), "{period}");
        assert!(degenerate(ExactLocalWhittle::new().fit(&cycle)), "{period}");
        assert!(degenerate(TwoStepLocalWhittle::new().fit(&cycle)), "{period}");
        assert!(degenerate(Whittle::new().fit(&cycle)), "{period}");
    }
    let line: Vec<f64> = (0..400).map(|t| 1e7 + 0.1 * f64::from(t)).collect();
    assert!(degenerate(TwoStepLocalWhittle::new().trend(Trend::Linear).fit(&line)));
    assert!(TwoStepLocalWhittle::new().trend(Trend::None).fit(&noise(50, 1)).is_err());
}

/// The objective has a second, higher minimum at 0.446.
#[test]
fn the_two_step_estimate_for_the_nile_is_the_global_minimum() {
    let flows = crate::support::load("u_nile.csv");
    let d = TwoStepLocalWhittle::new().fit(flows.column("volume").unwrap()).unwrap().d();
    assert_relative_eq!(d, 0.60, epsilon = 0.01);
}
