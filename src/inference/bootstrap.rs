use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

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

    /// Calls `report(done, total)` as the work advances, possibly from several threads.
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
    /// the items done after each.
    pub(crate) fn map_batches<T: Send>(
        &self,
        total: usize,
        size: usize,
        job: impl Fn(usize, usize) -> T + Sync,
    ) -> Vec<T> {
        let done = AtomicUsize::new(0);
        parallel::map(total.div_ceil(size), |batch| {
            let count = size.min(total - batch * size);
            let result = job(batch, count);
            self.report(done.fetch_add(count, Ordering::Relaxed) + count, total);
            result
        })
    }

    /// [`parallel::map`], with a report after each job.
    pub(crate) fn map<T: Send>(&self, count: usize, job: impl Fn(usize) -> T + Sync) -> Vec<T> {
        let done = AtomicUsize::new(0);
        parallel::map(count, |index| {
            let result = job(index);
            if self.0.is_some() {
                self.report(done.fetch_add(1, Ordering::Relaxed) + 1, count);
            }
            result
        })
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
