use super::Progress;
use crate::Result;
use crate::numeric::{check, random::Random};
use crate::stored::Version;

/// Where the shocks of simulated paths come from.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Shocks {
    /// The model's own distribution of innovations.
    #[default]
    Model,
    /// The standardized residuals, drawn with replacement. They keep any skewness and heavy tails.
    Residuals,
}

/// The simulated paths behind a forecast.
///
/// The result is the same on any number of threads. The methods that take `Paths` accept from 20 to
/// 1,000,000 of them, and at most 10⁸ paths times steps. The default is 10,000 from seed 0.
///
/// ```
/// use lagwise::{Paths, Shocks};
///
/// let paths = Paths::new(2000, 7).shocks(Shocks::Residuals);
/// assert_eq!(paths.count(), 2000);
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct Paths {
    version: Version,
    count: usize,
    seed: u64,
    shocks: Shocks,
    #[cfg_attr(feature = "serde", serde(skip))]
    progress: Progress,
}

impl Default for Paths {
    fn default() -> Self {
        Self::new(10_000, 0)
    }
}

impl Paths {
    /// Simulates `count` paths from `seed`, with the model's own shocks.
    pub fn new(count: usize, seed: u64) -> Self {
        Self { version: Version, count, seed, shocks: Shocks::Model, progress: Progress::default() }
    }

    /// Sets where the shocks come from.
    pub fn shocks(mut self, shocks: Shocks) -> Self {
        self.shocks = shocks;
        self
    }

    /// Calls `report(done, total)` as the work advances, possibly from several threads.
    pub fn progress(mut self, report: impl Fn(usize, usize) + Send + Sync + 'static) -> Self {
        self.progress = Progress::new(report);
        self
    }

    /// The number of paths.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The seed.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    pub(crate) fn resamples(&self) -> bool {
        self.shocks == Shocks::Residuals
    }

    /// Checks the horizon, the number of paths and their product.
    pub(crate) fn check(&self, horizon: usize) -> Result<()> {
        check::horizon(horizon)?;
        check::count("the number of paths", self.count, 20, check::MAX_REPLICATIONS)?;
        check::elements("the number of paths times the horizon", &[self.count, horizon])
    }

    /// After [`check`](Self::check), runs `simulate(stream, count)` for each batch of up to `size`
    /// paths. Each batch has its own stream.
    pub(crate) fn run_batches<T: Send>(
        &self,
        size: usize,
        simulate: impl Fn(&mut Random, usize) -> T + Sync,
    ) -> Vec<T> {
        self.progress.map_batches(self.count, size, |batch, count| {
            simulate(&mut Random::stream(self.seed, batch), count)
        })
    }
}
