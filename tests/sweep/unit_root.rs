use lagwise::unit_root::{Adf, Break, DfGls, Kpss, PhillipsPerron, ZivotAndrews};
use lagwise::{Lags, TestResult, Trend};

use crate::harness::{Sweep, refuses_absurd, refuses_non_finite};
use crate::support::walk;

#[test]
fn tests() {
    let sweep = Sweep::series(&walk(150, 1));
    for trend in [Trend::Constant, Trend::Linear] {
        sweep.run_test(|y| Adf::new().trend(trend).test(y));
        sweep.run_test(|y| DfGls::new().trend(trend).test(y));
        sweep.run_test(|y| Kpss::new().trend(trend).test(y));
        sweep.run(
            |y| PhillipsPerron::new().trend(trend).test(y),
            |test| vec![test.statistic(), test.z_alpha()],
        );
    }
    for break_in in [Break::Intercept, Break::Trend, Break::Both] {
        sweep
            .run_test(|y| Ok(TestResult::clone(&*ZivotAndrews::new().break_in(break_in).test(y)?)));
    }
    let sweep = sweep.without_mean();
    sweep.run_test(|y| Adf::new().trend(Trend::None).lags(2).test(y));
    sweep.run(|y| PhillipsPerron::new().trend(Trend::None).test(y), |test| vec![test.statistic()]);
}

#[test]
fn options() {
    let y = walk(150, 1);
    refuses_absurd(|lags| Adf::new().lags(lags).test(&y));
    refuses_absurd(|lags| Adf::new().lags(Lags::aic().up_to(lags)).test(&y));
    refuses_absurd(|lags| DfGls::new().lags(lags).test(&y));
    refuses_absurd(|lags| Kpss::new().lags(lags).test(&y));
    refuses_absurd(|lags| PhillipsPerron::new().lags(lags).test(&y));
    refuses_absurd(|lags| ZivotAndrews::new().lags(lags).test(&y));
    refuses_non_finite(|trim| ZivotAndrews::new().trim(trim).test(&y));
}
