use lagwise::Bootstrap;
use lagwise::var::{ImpulseResponse, Var};

use crate::{Workload, time};

pub const WORKLOADS: &[Workload] = &[
    ("var_fit", |inputs| {
        let y = inputs.table("var10");
        time(
            || Var::new().lags(4).fit(&y).map(|fit| (fit.ar_std_errors(), fit)),
            |(std_errors, fit)| {
                vec![
                    ("log_likelihood", vec![fit.log_likelihood()]),
                    (
                        "last_residuals",
                        fit.residuals().row(fit.nobs() - 1).iter().copied().collect(),
                    ),
                    ("last_std_errors", std_errors[3].as_slice().to_vec()),
                ]
            },
        )
    }),
    ("irf_bootstrap", |inputs| {
        let y = inputs.table("var3");
        let work = || {
            let fit = Var::new().lags(4).fit(&y)?;
            let responses =
                ImpulseResponse::new(20).bands(Bootstrap::new(1000, 1)).compute(&fit)?;
            Ok((responses.interval(0.90)?, responses, fit))
        };
        time(work, |(bands, responses, fit)| {
            let early = bands[1..5].iter().flatten().flat_map(|band| [band.lower, band.upper]);
            vec![
                ("log_likelihood", vec![fit.log_likelihood()]),
                ("responses", responses.values().iter().flatten().copied().collect()),
                ("early_bands", early.collect()),
            ]
        })
    }),
];
