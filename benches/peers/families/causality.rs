use std::f64::consts::PI;

use lagwise::causality::{Hosoya, HosoyaMeasures, Measure, MeasureCurves};
use lagwise::var::Var;

use crate::{Answer, Inputs, Timing, Workload, time};

pub const WORKLOADS: &[Workload] = &[
    ("hosoya", |inputs| measures(inputs, false)),
    ("hosoya_std_errors", |inputs| measures(inputs, true)),
];

fn measures(inputs: &Inputs, std_errors: bool) -> Timing {
    let var = Var::new().lags(4).fit(inputs.table("var3")).expect("a fit");
    let frequencies: Vec<f64> = (0..512).map(|j| PI * (f64::from(j) + 0.5) / 512.0).collect();
    let work = || {
        let link = Hosoya::new().cause(1).effect(0).std_errors(std_errors).measure(&var)?;
        Ok((link.by_frequency(&frequencies)?, link))
    };
    time(work, answer)
}

/// For each measure, its curve and then its overall value.
fn answer((curves, link): &(MeasureCurves, HosoyaMeasures)) -> Answer {
    let (mut values, mut std_errors) = (Vec::new(), Vec::new());
    for measure in [Measure::OneWay, Measure::Reverse, Measure::Reciprocal, Measure::Association] {
        let overall = link.estimate(measure).expect("an overall measure");
        values.extend(curves.values(measure).iter().copied().chain([overall.value()]));
        std_errors.extend(
            curves.std_errors(measure).into_iter().flatten().copied().chain(overall.std_error()),
        );
    }
    vec![("values", values), ("std_errors", std_errors)]
}
