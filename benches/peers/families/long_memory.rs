use lagwise::long_memory::{
    Arfima, ArfimaEstimator, ExactLocalWhittle, InitialLevel, LocalWhittle,
};

use crate::{Workload, time};

pub const WORKLOADS: &[Workload] = &[
    ("local_whittle", |inputs| {
        let y = inputs.series("long");
        time(
            || LocalWhittle::new().frequencies(1778).fit(&y[..100_000]),
            |memory| vec![("d", vec![memory.d()])],
        )
    }),
    ("exact_local_whittle", |inputs| {
        let y = inputs.series("long");
        // The peer takes the level before the sample to be zero.
        let estimator = ExactLocalWhittle::new().frequencies(398).initial_level(InitialLevel::Zero);
        time(|| estimator.fit(&y[..10_000]), |memory| vec![("d", vec![memory.d()])])
    }),
    ("arfima_fit", |inputs| {
        let y = inputs.series("long");
        time(
            || Arfima::new(1, 1).estimator(ArfimaEstimator::Whittle).fit(&y[..5000]),
            |fit| vec![("fracdiff_d", vec![fit.d()]), ("parameters", fit.estimates().values())],
        )
    }),
];
