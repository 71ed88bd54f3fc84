//! Independent jobs on several threads, where the `parallel` feature is on.

/// `job(0)` … `job(count − 1)`, in that order whatever the number of threads.
pub(crate) fn map<T: Send>(count: usize, job: impl Fn(usize) -> T + Sync) -> Vec<T> {
    #[cfg(feature = "parallel")]
    if count > 1 && rayon::current_num_threads() > 1 {
        use rayon::iter::{IndexedParallelIterator, IntoParallelIterator, ParallelIterator};
        // A trait object, so that rayon is compiled once for each result type and not each job.
        let job: &(dyn Fn(usize) -> T + Sync) = &job;
        // Jobs can differ a thousandfold in cost, as in an order search, so none is tied to many others.
        return (0..count).into_par_iter().with_max_len(count.div_ceil(1024)).map(job).collect();
    }
    (0..count).map(job).collect()
}
