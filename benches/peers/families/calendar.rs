use lagwise::calendar::Decomposition;

use crate::{Workload, time};

pub const WORKLOADS: &[Workload] = &[("decomposition_fit", |inputs| {
    let y = inputs.series("airline");
    time(
        || Decomposition::new(12).fit(&y),
        |fit| {
            let trend = fit.components().trend().expect("the model has a trend");
            vec![("log_likelihood", vec![fit.log_likelihood()]), ("trend", trend.values().to_vec())]
        },
    )
})];
