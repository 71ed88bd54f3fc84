use lagwise::wavelet::{Dwt, Filter, Modwt, WaveletOutliers};

use super::{Job, Workload, job};
use crate::support::noise;

// Haar's filter moves as much memory as LA8 with a quarter of the arithmetic, and a short series
// does the arithmetic within the cache. So those workloads show the two limits of the machine.
pub const WORKLOADS: &[Workload] = &[
    ("DWT, LA8, 10 levels, n = 2^20", |scale| dwt(Filter::La8, 10, scale << 20)),
    ("DWT, Haar, 10 levels, n = 2^20", |scale| dwt(Filter::Haar, 10, scale << 20)),
    ("MODWT, LA8, 10 levels, n = 2^19", |scale| modwt(Filter::La8, 10, scale << 19)),
    ("MODWT, Haar, 10 levels, n = 2^19", |scale| modwt(Filter::Haar, 10, scale << 19)),
    ("MODWT, LA8, 10 levels, n = 2^13", |scale| modwt(Filter::La8, 10, scale << 13)),
    ("Multiresolution and variance, 8 levels, n = 100,000", |scale| {
        let parts =
            Modwt::new().levels(8).transform(&noise(100_000 * scale, 1)).expect("valid data");
        job(move || Ok((parts.multiresolution()?, parts.variance()?)))
    }),
    ("Wavelet outliers, n = 100,000", |scale| {
        let y = noise(100_000 * scale, 1);
        job(move || WaveletOutliers::new().fit(&y))
    }),
];

fn dwt(filter: Filter, levels: usize, n: usize) -> Job {
    let y = noise(n, 1);
    job(move || Dwt::new().filter(filter).levels(levels).transform(&y))
}

fn modwt(filter: Filter, levels: usize, n: usize) -> Job {
    let y = noise(n, 1);
    job(move || Modwt::new().filter(filter).levels(levels).transform(&y))
}
