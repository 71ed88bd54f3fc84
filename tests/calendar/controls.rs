//! Fixed and starting values of a decomposition.

use approx::assert_relative_eq;
use lagwise::calendar::{Days, Decomposition, DecompositionProcess, Dynamics, Effect};
use lagwise::nalgebra::dmatrix;
use lagwise::{Error, Result};

use crate::start;
use crate::support::{load, noise};

#[test]
fn fixing_or_starting_at_the_estimates_reproduces_the_fit() -> Result<()> {
    let level = DecompositionProcess::new(1.0)?.with_trend(1, 0.2)?;
    let groups = [Days::SATURDAY, Days::SUNDAY];
    let moving = level.clone().with_calendar(start(), [], &[])?.with_moving(
        groups.map(Effect::Group),
        dmatrix![0.6, 0.1; 0.0, 0.4],
        dmatrix![9.0, 3.0; 3.0, 6.0],
    )?;
    let full = Decomposition::dated(start()).period(1).effects([]).dynamics(Dynamics::full(groups));
    let cyclical = level.with_cycle(&[1.4, -0.8], 1.0)?;
    for (model, process) in [(Decomposition::new(1).cycle(2), cyclical), (full, moving)] {
        let y: Vec<f64> = process.simulate(200, 1)?.iter().map(|y| 1e3 * y).collect();
        let model = model.trend_order(1);
        let free = model.fit(&y)?;
        let (mut all, count) = (model.clone(), free.criteria().parameters());
        for estimate in free.estimates() {
            let fit = model.clone().fix(estimate.name(), estimate.value()).fit(&y)?;
            assert!((fit.log_likelihood() - free.log_likelihood()).abs() < 1e-3, "{fit}\n{free}");
            assert!(fit.estimates().named(estimate.name())?.is_fixed());
            assert_eq!(fit.criteria().parameters(), count - 1);
            all = all.fix(estimate.name(), estimate.value());
        }
        for fit in [all.fit(&y)?, model.start_from(free.estimates()).fit(&y)?] {
            assert_relative_eq!(fit.log_likelihood(), free.log_likelihood(), epsilon = 1e-4);
        }
    }
    Ok(())
}

#[test]
fn fixing_at_zero_gives_the_smaller_model() -> Result<()> {
    let process = DecompositionProcess::new(1.0)?.with_trend(2, 0.01)?.with_cycle(&[0.7], 2.0)?;
    let y = process.with_calendar(start(), [Effect::WorkingDays], &[0.5])?.simulate(150, 2)?;
    let model = Decomposition::dated(start()).period(1);
    let small = model.clone().cycle(1).effects([Effect::WorkingDays]).fit(&y)?;
    let large = model.cycle(2).effects([Effect::WorkingDays, Effect::Easter(8)]);
    let easter = large.fit(&y)?.estimates().last().unwrap().name().to_owned();
    let fit = large.fix("cycle ar2", 0.0).fix(easter, 0.0).fit(&y)?;
    assert_relative_eq!(fit.criteria().bic(), small.criteria().bic(), epsilon = 1e-4);
    let tests = [fit.joint_test()?.statistic(), small.joint_test()?.statistic()];
    assert_relative_eq!(tests[0], tests[1], max_relative = 1e-3);
    assert_relative_eq!(
        fit.forecast(6)?.std_errors(),
        small.forecast(6)?.std_errors(),
        epsilon = 1e-2
    );
    Ok(())
}

/// With no irregular the local level is a random walk, and with nothing but a cycle the model is an
/// autoregression.
#[test]
fn fixed_variances_of_zero_leave_models_with_known_estimates() -> Result<()> {
    let nile = load("u_nile.csv");
    let y = nile.column("volume")?;
    let model = Decomposition::new(1).fix("irregular variance", 0.0);
    let walk = model.clone().trend_order(1).fit(y)?;
    let steps = y.windows(2).map(|pair| (pair[1] - pair[0]).powi(2)).sum::<f64>() / 99.0;
    assert_relative_eq!(walk.process().trend_variance(), steps, max_relative = 1e-4);
    assert!(walk.warnings().is_empty(), "{walk}");

    let centred: Vec<f64> = y.iter().map(|y| y - 900.0).collect();
    let cycle = model.trend_order(0).cycle(1).fit(&centred)?;
    let ar = lagwise::long_memory::Arfima::new(1, 0).constant(false).fix("d", 0.0).fit(&centred)?;
    assert_relative_eq!(cycle.log_likelihood(), ar.log_likelihood(), epsilon = 1e-5);
    Ok(())
}

#[test]
fn infeasible_values_are_refused_by_name() {
    let (y, model) = (noise(80, 1), || Decomposition::new(4).cycle(2));
    for (model, name) in [
        (model().fix("trend variance", -1.0), "trend variance"),
        (model().start_at("seasonal variance", -1.0), "seasonal variance"),
        (model().fix("cycle ar2", 1.0), "cycle ar2"),
        (model().start_at("cycle ar1", 2.5), "cycle ar1"),
    ] {
        let message = model.fit(&y).unwrap_err().to_string();
        assert!(message.contains(name), "{message}");
    }
    assert!(matches!(model().fix("Sun ar", 0.0).fit(&y), Err(Error::UnknownName { .. })));
}
