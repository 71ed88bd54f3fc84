//! How near the kernels come to the machine's limits, and what a second core gains.
//!
//! `cargo bench --bench limits`

#[path = "../tests/support/mod.rs"]
mod support;

use std::hint::black_box;
use std::time::Instant;

use lagwise::Bootstrap;
use lagwise::arima::{Arima, AutoArima, Search};
use lagwise::long_memory::WaveletLikelihood;
use lagwise::nalgebra::DMatrix;
use lagwise::threshold::{Hansen, Tar};
use lagwise::var::{ImpulseResponse, Var};
use lagwise::wavelet::{Dwt, Modwt};
use multiversion::{multiversion, target::target_cfg_f};
use rayon::prelude::*;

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

/// The seconds of the fastest of 40 runs, or of those within two seconds: other work on the machine
/// disturbs that one least.
fn fastest<T>(work: impl Fn() -> T) -> f64 {
    let began = Instant::now();
    let time = |_| {
        let start = Instant::now();
        black_box(work());
        start.elapsed().as_secs_f64()
    };
    (0..40)
        .take_while(|&run| run < 3 || began.elapsed().as_secs() < 2)
        .map(time)
        .fold(f64::INFINITY, f64::min)
}

fn pool(threads: usize) -> rayon::ThreadPool {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().expect("a thread pool")
}

fn noise(n: usize, k: usize) -> DMatrix<f64> {
    DMatrix::from_vec(n, k, support::noise(n * k, 1))
}

fn main() -> lagwise::Result<()> {
    pool(1).install(|| {
        let limit = (SUMS * ROUNDS) as f64 / fastest(|| saturate(black_box(0.5)));
        println!("Arithmetic limit: {:.1} multiply-adds a nanosecond", limit * 1e-9);
        cross_products(limit);
        wavelets(limit);
    });
    two_cores()
}

/// Lag selection forms no residuals, and its factorization does not depend on n. So what more rows
/// add is the checks, the centring and the cross-products.
fn cross_products(limit: f64) {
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
}

/// The memory limit of a transform is the time to copy the input into storage, already mapped, of the
/// size of the result.
fn wavelets(limit: f64) {
    let y = support::noise(1 << 20, 1);
    let dwt = fastest(|| Dwt::new().levels(10).transform(&y).expect("noise has a transform"));
    let modwt = fastest(|| Modwt::new().levels(10).transform(&y).expect("noise has a transform"));
    for (name, time, copies, passes) in [("DWT", dwt, 1, 1.0), ("MODWT", modwt, 11, 10.0)] {
        let storage = std::cell::RefCell::new(vec![1.0; copies * y.len()]);
        let memory = fastest(|| {
            black_box(&mut *storage.borrow_mut())
                .chunks_exact_mut(y.len())
                .for_each(|part| part.copy_from_slice(&y))
        });
        // Two filters of eight taps; the DWT's halving levels add up to one full pass.
        let arithmetic = 16.0 * passes * y.len() as f64 / limit;
        println!(
            "{name}, LA8: {:.2} ms; memory limit {:.2} ms, arithmetic limit {:.2} ms",
            1e3 * time,
            1e3 * memory,
            1e3 * arithmetic
        );
    }
}

fn two_cores() -> lagwise::Result<()> {
    println!("\n| work | one thread, ms | two | gain |\n| --- | --- | --- | --- |");
    let compare = |name: &str, work: &(dyn Fn() -> lagwise::Result<()> + Sync)| {
        let [one, two] = [1, 2]
            .map(|threads| pool(threads).install(|| fastest(|| work().expect("the work runs"))));
        println!("| {name} | {:.2} | {:.2} | {:.2}× |", 1e3 * one, 1e3 * two, one / two);
    };
    compare("the machine's own gain: two loops of multiply-adds", &|| {
        (0..40).into_par_iter().for_each(|_| drop(black_box(saturate(black_box(0.5)).to_vec())));
        Ok(())
    });
    let fit = Var::new().lags(4).fit(noise(200, 3))?;
    for replications in [1_000, 10_000] {
        let responses = ImpulseResponse::new(20).bands(Bootstrap::new(replications, 1));
        compare(&format!("VAR bootstrap bands, {replications} replications"), &|| {
            responses.compute(&fit)?.interval(0.95).map(drop)
        });
    }
    let y = support::ar1(0.5, 100_000, 1);
    compare("Hansen's bootstrap test, n = 500", &|| {
        Hansen::new(Tar::new(2)).test(&y[..500]).map(drop)
    });
    compare("rolling wavelet likelihood, n = 100,000", &|| {
        WaveletLikelihood::new().rolling(&y, 2048).map(drop)
    });
    let data = support::load("u_airline.csv");
    let (airline, search) = (data.column(0)?, AutoArima::new().period(12));
    compare("stepwise order search, airline series", &|| search.fit(airline).map(drop));
    compare("full order search, airline series", &|| {
        search.clone().search(Search::Full).fit(airline).map(drop)
    });
    let batch: Vec<Vec<f64>> = (0..10_000).map(|seed| support::ar1(0.5, 200, seed)).collect();
    compare("ARMA(1,1) fits of 10,000 series of 200", &|| {
        batch.par_iter().try_for_each(|y| Arima::new(1, 0, 1).fit(y).map(drop))
    });
    Ok(())
}
