use lagwise::Trend;
use lagwise::unit_root::{Adf, Break, DfGls, Kpss, PhillipsPerron, ZivotAndrews};

use crate::experiment::Experiment;
use crate::support::ar1;

pub fn experiments() -> Vec<Experiment> {
    let mut all = Vec::new();
    for trend in [Trend::Constant, Trend::Linear] {
        all.push(
            Experiment::new("random walk", [100, 500], 4000, move |draw| {
                let y = ar1(if draw.alternative { 0.9 } else { 1.0 }, draw.n, draw.seed);
                Ok(vec![
                    Adf::new().trend(trend).test(&y)?.rejects(0.05),
                    DfGls::new().trend(trend).test(&y)?.rejects(0.05),
                    PhillipsPerron::new().trend(trend).test(&y)?.rejects(0.05),
                ])
            })
            .test(&format!("ADF, {trend}"), "AR(1), φ = 0.9")
            .test(&format!("DF-GLS, {trend}"), "AR(1), φ = 0.9")
            .test(&format!("Phillips-Perron, {trend}"), "AR(1), φ = 0.9"),
        );
        all.push(
            Experiment::new("AR(1), φ = 0.2", [100, 500], 4000, move |draw| {
                let y = ar1(if draw.alternative { 1.0 } else { 0.2 }, draw.n, draw.seed);
                Ok(vec![Kpss::new().trend(trend).test(&y)?.rejects(0.05)])
            })
            .test(&format!("KPSS, {trend}"), "random walk"),
        );
    }
    for (break_in, name) in
        [(Break::Intercept, "intercept"), (Break::Trend, "trend"), (Break::Both, "both")]
    {
        all.push(
            Experiment::new("random walk", [100, 500], 4000, move |draw| {
                let y = ar1(if draw.alternative { 0.8 } else { 1.0 }, draw.n, draw.seed);
                Ok(vec![ZivotAndrews::new().break_in(break_in).test(&y)?.rejects(0.05)])
            })
            .test(&format!("Zivot-Andrews, {name}"), "AR(1), φ = 0.8"),
        );
    }
    all
}
