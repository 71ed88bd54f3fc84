use lagwise::multivariate_garch::Dcc;

use crate::{Workload, time};

pub const WORKLOADS: &[Workload] = &[("dcc_fit", |inputs| {
    let data = inputs.table("panel");
    time(
        || Dcc::new().fit(&data),
        |fit| {
            let weights = vec![fit.process().a(), fit.process().b()];
            vec![("log_likelihood", vec![fit.log_likelihood()]), ("weights", weights)]
        },
    )
})];
