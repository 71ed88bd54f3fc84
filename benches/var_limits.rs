//! How near the cross-products come to the CPU's arithmetic limit, and how a bootstrap scales.
//!
//! `cargo bench --bench var_limits`

#[path = "../tests/support/mod.rs"]
mod support;

use std::hint::black_box;
use std::time::Instant;

use lagwise::Bootstrap;
use lagwise::nalgebra::DMatrix;
use lagwise::var::{ImpulseResponse, Var};
use multiversion::{multiversion, target::target_cfg_f};

const SUMS: usize = 96;
const ROUNDS: usize = 100_000;

/// Multiply-adds that never leave the registers, in enough chains to hide their latency.
#[multiversion(targets("x86_64+avx512f+avx2+fma", "x86_64+avx2+fma"))]
fn saturate(factor: f64) -> [f64; SUMS] {
    const FUSED: bool = target_cfg_f!(any(target_feature = "fma", target_arch = "aarch64"));
    let mut sums = black_box([1.0_f64; SUMS]);
    for _ in 0..ROUNDS {
        for sum in &mut sums {
            *sum = if FUSED { sum.mul_add(factor, factor) } else { *sum * factor + factor };
        }
    }
    sums
}

/// The seconds of the fastest of 40 runs, which other work on the machine disturbs least.
fn fastest<T>(work: impl Fn() -> T) -> f64 {
    let time = |_| {
        let start = Instant::now();
        black_box(work());
        start.elapsed().as_secs_f64()
    };
    (0..40).map(time).fold(f64::INFINITY, f64::min)
}

fn main() -> lagwise::Result<()> {
    let noise = |n: usize, k: usize| DMatrix::from_vec(n, k, support::noise(n * k, 1));
    let limit = (SUMS * ROUNDS) as f64 / fastest(|| saturate(black_box(0.5)));
    println!("Arithmetic limit: {:.1} multiply-adds a nanosecond", limit * 1e-9);

    // Lag selection forms no residuals, and its factorization does not depend on n. So what more
    // rows add is the checks, the centring and the cross-products.
    for (k, lags, n) in [(10, 4, 10_000), (20, 8, 4_000)] {
        let time = |n: usize| {
            let (data, model) = (lagwise::Variables::from(noise(n, k)), Var::new().lags(lags));
            fastest(|| model.select_lags(&data).expect("noise can be fitted"))
        };
        let products = k * k * lags + k * (k + 1) / 2;
        let rate = (products * (n - n / 10)) as f64 / (time(n) - time(n / 10));
        println!(
            "Cross-products of {k} series, {lags} lags: {:.1} a nanosecond, {:.0}% of the limit",
            rate * 1e-9,
            100.0 * rate / limit
        );
    }

    let fit = Var::new().lags(4).fit(noise(200, 3))?;
    for replications in [1_000, 10_000] {
        let responses = ImpulseResponse::new(20).bands(Bootstrap::new(replications, 1));
        let [one, two] = [1, 2].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
            let bands = || responses.compute(&fit).and_then(|all| all.interval(0.95));
            pool.expect("a thread pool").install(|| fastest(|| bands().expect("a stable fit")))
        });
        println!(
            "Bootstrap of {replications}: {:.2} ms on one thread, {:.2} on two, {:.2} times as fast",
            1e3 * one,
            1e3 * two,
            one / two
        );
    }
    Ok(())
}
