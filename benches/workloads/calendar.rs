use lagwise::calendar::{CalendarAdjustment, Decomposition, DecompositionProcess, Effect, Period};

use super::{Workload, job};

pub const WORKLOADS: &[Workload] = &[
    ("Calendar adjustment, 240 months", |scale| {
        let (start, y) = sales(240 * scale).expect("a valid process");
        job(move || CalendarAdjustment::new(start).fit(&y))
    }),
    ("Decomposition with trading days, 240 months", |scale| {
        let (start, y) = sales(240 * scale).expect("a valid process");
        job(move || Decomposition::dated(start).fit(&y))
    }),
];

fn sales(months: usize) -> lagwise::Result<(Period, Vec<f64>)> {
    let start = Period::month(2000, 1)?;
    let process = DecompositionProcess::new(1.0)?
        .with_trend(2, 0.01)?
        .with_seasonal(12, 0.1)?
        .with_calendar(start, [Effect::WorkingDays], &[0.5])?;
    Ok((start, process.simulate(months, 1)?))
}
