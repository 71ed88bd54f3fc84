//! `cargo bench --bench criterion -- [FILTER]`

#[path = "../tests/support/mod.rs"]
mod support;
mod workloads;

use std::time::Duration;

fn main() {
    let mut criterion = criterion::Criterion::default()
        .sample_size(20)
        .warm_up_time(Duration::from_millis(500))
        .measurement_time(Duration::from_secs(2))
        .configure_from_args();
    for (name, prepare) in workloads::all() {
        let mut job = None;
        criterion
            .bench_function(name, |bencher| bencher.iter(job.get_or_insert_with(|| prepare(1))));
    }
    criterion.final_summary();
}
