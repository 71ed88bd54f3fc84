use lagwise::long_memory::{WaveletLikelihood, WaveletRegression};
use lagwise::wavelet::{Dwt, Filter};

use super::{Workload, job};
use crate::support::noise;

/// The window of Inada (2006), whose sample of 8,704 days has 5,761 of them.
const WINDOW: usize = 2944;

pub const WORKLOADS: &[Workload] = &[
    ("Wavelet likelihood, n = 4,096", |scale| {
        let y = noise(4096 * scale, 1);
        job(move || WaveletLikelihood::new().fit(&y))
    }),
    ("Rolling wavelet likelihood, window 2,944, n = 8,704", |scale| {
        let y = noise(8704 * scale, 1);
        job(move || WaveletLikelihood::new().rolling(&y, WINDOW))
    }),
    ("Rolling wavelet regression, window 2,944, n = 8,704", |scale| {
        let y = noise(8704 * scale, 1);
        job(move || WaveletRegression::new().rolling(&y, WINDOW))
    }),
    ("Rolling wavelet regression without outliers, window 2,944, n = 8,704", |scale| {
        let y = noise(8704 * scale, 1);
        job(move || WaveletRegression::new().without_outliers(3.3).rolling(&y, WINDOW))
    }),
    ("Rolling by one Haar DWT a window, for comparison", |scale| {
        let (y, dwt) = (noise(8704 * scale, 1), Dwt::new().filter(Filter::Haar).levels(7));
        job(move || {
            y.windows(WINDOW)
                .map(|y| Ok(dwt.transform(y)?.scaling()[0]))
                .sum::<lagwise::Result<f64>>()
        })
    }),
];
