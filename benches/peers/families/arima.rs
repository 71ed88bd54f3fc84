use lagwise::arima::{Arima, ArimaFit, AutoArima};

use crate::{Answer, Workload, time};

fn answer(fit: &ArimaFit) -> Answer {
    vec![("log_likelihood", vec![fit.log_likelihood()]), ("aicc", vec![fit.criteria().aicc()])]
}

pub const WORKLOADS: &[Workload] = &[
    ("arma_fit", |inputs| {
        let y = inputs.series("arma");
        time(|| Arima::new(2, 0, 1).fit(&y), answer)
    }),
    ("airline_fit", |inputs| {
        let y = inputs.series("airline");
        time(|| Arima::new(0, 1, 1).seasonal(0, 1, 1, 12).fit(&y), answer)
    }),
    ("auto_arima", |inputs| {
        let y = inputs.series("airline");
        time(|| AutoArima::new().period(12).fit(&y), |fit| answer(fit))
    }),
];
