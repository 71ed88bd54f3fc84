use lagwise::causality::{Band, BreitungCandelon, Hosoya, Measure};
use lagwise::var::Var;
use lagwise::varma::VarmaProcess;

use crate::case::{Adapter, Case, Outputs};

pub const METHODS: &[(&str, Adapter)] = &[("hosoya", hosoya), ("hosoya_var", hosoya_var)];

/// Adds the case's `y` to a specification's cause, and its `x` to the effect.
fn with_blocks<T>(case: &Case, start: T, cause: fn(T, usize) -> T, effect: fn(T, usize) -> T) -> T {
    let with_cause = case.get::<Vec<usize>>("y").into_iter().fold(start, cause);
    case.get::<Vec<usize>>("x").into_iter().fold(with_cause, effect)
}

fn hosoya(case: &Case) -> lagwise::Result<Outputs> {
    let measures = with_blocks(case, Hosoya::new(), Hosoya::cause, Hosoya::effect);
    let frequencies: Vec<f64> = case.optional("frequencies").unwrap_or_default();
    let periods: Option<[f64; 2]> = case.optional("band_periods");
    let process =
        VarmaProcess::new(case.matrices("ar"), case.matrices("ma"), case.matrix("sigma"))?;
    let link = measures.measure(&process)?;

    let mut outputs = Outputs::new()
        .with("y_to_x", link.estimate(Measure::OneWay)?.value())
        .with("x_to_y", link.estimate(Measure::Reverse)?.value())
        .with("reciprocal", link.estimate(Measure::Reciprocal)?.value())
        .with("association", link.estimate(Measure::Association)?.value());
    if !frequencies.is_empty() {
        let curves = link.by_frequency(&frequencies)?;
        outputs = outputs
            .with("y_to_x_at", curves.values(Measure::OneWay))
            .with("x_to_y_at", curves.values(Measure::Reverse));
    }
    if let Some([shortest, longest]) = periods {
        let band = Measure::OneWay.over(Band::periods(shortest, longest));
        outputs = outputs.with("y_to_x_band", link.estimate(band)?.value());
    }
    Ok(outputs)
}

fn hosoya_var(case: &Case) -> lagwise::Result<Outputs> {
    let measures = with_blocks(case, Hosoya::new(), Hosoya::cause, Hosoya::effect);
    let frequencies: Vec<f64> = case.optional("frequencies").unwrap_or_default();
    let fit = Var::new().lags(case.get::<usize>("lags")).fit(case.variables())?;
    let one_way = measures.measure(&fit)?.estimate(Measure::OneWay)?;
    let direct = |frequency: f64| {
        let test = BreitungCandelon::new(frequency);
        let test = with_blocks(case, test, BreitungCandelon::cause, BreitungCandelon::effect);
        Ok(test.test(&fit)?.statistic())
    };
    let statistics = frequencies.into_iter().map(direct).collect::<lagwise::Result<Vec<f64>>>()?;
    Ok(Outputs::new()
        .with("y_to_x", one_way.value())
        .with("y_to_x_se", one_way.std_error())
        .with("breitung_candelon_f", statistics))
}
