use std::cmp::Ordering;
use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use super::Interval;
use crate::Result;
use crate::numeric::{check, parallel, random::Random};
use crate::stored::Version;

/// How many times to resample, and from which seed.
///
/// Random streams belong to replications and not to threads, so the result is the same
/// on any number of threads.
/// The methods that take a `Bootstrap` accept from 19 to 1,000,000 replications.
///
/// ```
/// use lagwise::Bootstrap;
///
/// let bootstrap = Bootstrap::new(999, 7).progress(|done, total| eprint!("\r{done}/{total}"));
/// assert_eq!(bootstrap.replications(), 999);
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct Bootstrap {
    version: Version,
    replications: usize,
    seed: u64,
    #[cfg_attr(feature = "serde", serde(skip))]
    progress: Progress,
}

impl Bootstrap {
    /// Draws `replications` samples from `seed`.
    pub fn new(replications: usize, seed: u64) -> Self {
        Self { version: Version, replications, seed, progress: Progress::default() }
    }

    /// Calls `report(done, total)` as the work advances. The calls may come from any thread, but one
    /// at a time and in order, and the last has `done` equal to `total`.
    pub fn progress(mut self, report: impl Fn(usize, usize) + Send + Sync + 'static) -> Self {
        self.progress = Progress::new(report);
        self
    }

    /// The number of replications.
    pub fn replications(&self) -> usize {
        self.replications
    }

    /// The seed.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// Nineteen replications are the fewest that can reject at 5%.
    pub(crate) fn check(&self) -> Result<()> {
        check::count("the number of replications", self.replications, 19, check::MAX_REPLICATIONS)
    }

    /// Runs `replicate` once for each replication, on that replication's stream.
    pub(crate) fn run<T: Send>(
        &self,
        replicate: impl Fn(&mut Random) -> T + Sync,
    ) -> Result<Vec<T>> {
        self.check()?;
        Ok(self.progress.map(self.replications, |i| replicate(&mut Random::stream(self.seed, i))))
    }

    /// Runs `replicate` once for each batch of `size` replications, with its index and its stream.
    pub(crate) fn run_batches<T: Send>(
        &self,
        size: usize,
        replicate: impl Fn(usize, &mut Random) -> T + Sync,
    ) -> Result<Vec<T>> {
        self.check()?;
        let job = |batch, _| replicate(batch, &mut Random::stream(self.seed, batch));
        Ok(self.progress.map_batches(self.replications, size, job))
    }
}

/// The order statistics of B ≥ 2 finite draws at (B + 1)(1 ∓ level)/2, interpolated (Davison and
/// Hinkley 1997). It reorders the draws.
pub(crate) fn percentile_interval(draws: &mut [f64], level: f64) -> Interval {
    let count = draws.len();
    let rank = (0.5 * (1.0 - level) * (count + 1) as f64 - 1.0).max(0.0);
    let (whole, part) = (rank as usize, rank.fract());
    // The draws are finite, so the plain order is total, and it compiles to one instruction.
    let rising = |a: &f64, b: &f64| a.partial_cmp(b).unwrap_or(Ordering::Equal);
    let (below, &mut inner, _) = draws.select_nth_unstable_by(whole + 1, rising);
    let outer = below.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let lower = outer + part * (inner - outer);
    let (_, &mut inner, above) = draws.select_nth_unstable_by(count - whole - 2, rising);
    let outer = above.iter().copied().fold(f64::INFINITY, f64::min);
    Interval { lower, upper: outer + part * (inner - outer) }
}

/// The user's optional callback for long work. It is no part of a specification's identity.
#[derive(Clone, Default)]
pub(crate) struct Progress(Option<Arc<dyn Fn(usize, usize) + Send + Sync>>);

impl Progress {
    pub(crate) fn new(report: impl Fn(usize, usize) + Send + Sync + 'static) -> Self {
        Self(Some(Arc::new(report)))
    }

    pub(crate) fn report(&self, done: usize, total: usize) {
        if let Some(report) = &self.0 {
            report(done, total);
        }
    }

    /// Runs `job(batch, count)` for batches of up to `size` out of `total` items, with a report of
    /// the items done after each, in order.
    pub(crate) fn map_batches<T: Send>(
        &self,
        total: usize,
        size: usize,
        job: impl Fn(usize, usize) -> T + Sync,
    ) -> Vec<T> {
        let done = Mutex::new(0);
        parallel::map(total.div_ceil(size), |batch| {
            let count = size.min(total - batch * size);
            let result = job(batch, count);
            if let Some(report) = &self.0 {
                let mut done = done.lock().unwrap_or_else(PoisonError::into_inner);
                *done += count;
                report(*done, total);
            }
            result
        })
    }

    /// [`parallel::map`], with a report after each job.
    pub(crate) fn map<T: Send>(&self, count: usize, job: impl Fn(usize) -> T + Sync) -> Vec<T> {
        self.map_batches(count, 1, |index, _| job(index))
    }
}

impl PartialEq for Progress {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl fmt::Debug for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.0.is_some() { "Some(callback)" } else { "None" })
    }
}
