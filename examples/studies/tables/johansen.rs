//! Simulates the limit distributions of Johansen's tests and prints their quantiles as Rust.
//!
//! ```text
//! cargo run --release --example johansen_table > src/cointegration/quantiles.rs
//! ```
//!
//! The limits are the trace and the largest eigenvalue of (∫F dW′)′ (∫FF′)⁻¹ (∫F dW′). Random walks
//! of n steps approach them with a relative error of order m/n for m common trends, which is too
//! slow for large m. Here dW is expanded in the orthonormal Legendre polynomials on [0, 1], with
//! independent standard normal coefficients ξ₀, ξ₁, …. Those of W are then
//!
//! ```text
//! W₀ = ξ₀/2 − a₁ξ₁,    Wₖ = aₖξₖ₋₁ − aₖ₊₁ξₖ₊₁,    aₖ = 1 / (2√(4k² − 1)),
//! ```
//!
//! both integrals are sums over k, and demeaning or detrending leaves out the first terms. The
//! terms beyond N add 1/(8N + 4) to the diagonal of ∫WW′ on average, and a nearly normal
//! antisymmetric matrix of that variance to ∫W dW′. With both put back, the error is of order
//! (m/N)³.

use nalgebra::DMatrix;
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rand_distr::{Distribution, StandardNormal};
use statrs::distribution::{ContinuousCDF, Normal};

/// The upper-tail probabilities at which quantiles are kept.
const TAILS: [f64; 11] = [0.999, 0.99, 0.95, 0.85, 0.7, 0.5, 0.25, 0.1, 0.05, 0.01, 0.001];

/// Numbers of common trends that share their draws, and how many draws they get.
const TIERS: [(&[usize], usize); 4] = [
    (&[1, 2, 3, 4], 2_000_000),
    (&[5, 6, 7, 8, 10, 12], 300_000),
    (&[16, 20, 24], 60_000),
    (&[32, 48, 64], 12_000),
];

/// Legendre terms for each dimension of W.
const TERMS: usize = 16;

/// With fewer draws than this the outer order statistics are too noisy to keep. The distributions
/// are by then close to normal, and three moments describe them.
const DRAWS_FOR_ORDER_STATISTICS: usize = 200_000;

/// The make-up of F in one deterministic case.
struct Case {
    name: &'static str,
    /// How many of the polynomials 1, u are projected out.
    projected: usize,
    /// Whether F holds the next polynomial.
    polynomial: bool,
    /// Whether that polynomial takes the place of one component of W.
    replaces: bool,
}

const CASES: [Case; 5] = [
    Case { name: "None", projected: 0, polynomial: false, replaces: false },
    Case { name: "Restricted constant", projected: 0, polynomial: true, replaces: false },
    Case { name: "Constant", projected: 1, polynomial: true, replaces: true },
    Case { name: "Restricted trend", projected: 1, polynomial: true, replaces: false },
    Case { name: "Trend", projected: 2, polynomial: true, replaces: true },
];

/// One Brownian motion: a column for each Legendre term, and its two integrals.
struct Motion {
    increments: DMatrix<f64>,
    levels: DMatrix<f64>,
    /// ∫WW′ du.
    squares: DMatrix<f64>,
    /// ∫W dW′, in Itô's sense.
    products: DMatrix<f64>,
}

impl Motion {
    fn draw(m: usize, rng: &mut Xoshiro256PlusPlus) -> Self {
        let last = TERMS * m;
        let mut normal = || -> f64 { StandardNormal.sample(rng) };
        let increments = DMatrix::from_fn(m, last + 1, |_, _| normal());
        let mut levels = DMatrix::zeros(m, last + 1);
        levels.column_mut(0).axpy(0.5, &increments.column(0), 1.0);
        for k in 1..=last {
            let a = 0.5 / ((4 * k * k - 1) as f64).sqrt();
            levels.column_mut(k).axpy(a, &increments.column(k - 1), 1.0);
            levels.column_mut(k - 1).axpy(-a, &increments.column(k), 1.0);
        }
        let mut squares = &levels * levels.transpose();
        let mut products = &levels * increments.transpose();
        let rest = 1.0 / (8 * last + 4) as f64;
        for i in 0..m {
            squares[(i, i)] += rest;
            products[(i, i)] -= 0.5;
            for j in 0..i {
                let area = rest.sqrt() * normal();
                products[(i, j)] += area;
                products[(j, i)] -= area;
            }
        }
        Self { increments, levels, squares, products }
    }

    /// (∫FF′)^(−1/2) ∫F dW′ with a triangular root, so that its leading blocks serve every smaller m.
    fn whitened(&self, case: &Case) -> DMatrix<f64> {
        let (mut squares, mut products) = (self.squares.clone(), self.products.clone());
        for k in 0..case.projected {
            squares.ger(-1.0, &self.levels.column(k), &self.levels.column(k), 1.0);
            products.ger(-1.0, &self.levels.column(k), &self.increments.column(k), 1.0);
        }
        if case.polynomial {
            squares = squares.insert_row(0, 0.0).insert_column(0, 1.0);
            products = products.insert_row(0, 0.0);
            for j in 0..self.levels.nrows() {
                squares[(j + 1, 0)] = self.levels[(j, case.projected)];
                products[(0, j)] = self.increments[(j, case.projected)];
            }
        }
        // The factorization reads the lower triangle only.
        let root = squares.cholesky().expect("∫FF′ is positive definite");
        root.l_dirty().solve_lower_triangular_mut(&mut products);
        products
    }
}

fn quantiles(draws: &mut [f64]) -> [f64; TAILS.len()] {
    let n = draws.len() as f64;
    if draws.len() >= DRAWS_FOR_ORDER_STATISTICS {
        draws.sort_unstable_by(f64::total_cmp);
        return TAILS.map(|tail| draws[((1.0 - tail) * n) as usize]);
    }
    let mean = draws.iter().sum::<f64>() / n;
    let moment = |power| draws.iter().map(|x| (x - mean).powi(power)).sum::<f64>() / n;
    let deviation = moment(2).sqrt();
    let sixth = moment(3) / deviation.powi(3) / 6.0;
    // The Wilson-Hilferty quantile of the shifted gamma distribution with these moments.
    TAILS.map(|tail| {
        let z = Normal::standard().inverse_cdf(1.0 - tail);
        mean + deviation * ((1.0 + sixth * (z - sixth)).powi(3) - 1.0) / (3.0 * sixth)
    })
}

/// Five significant digits, as a float literal.
fn literal(x: f64) -> String {
    let decimals = (4 - x.log10().floor() as i32).max(1) as usize;
    if x < 0.01 { format!("{x:.3e}") } else { format!("{x:.decimals$}") }
}

fn main() {
    // Indexed by statistic and case; a row for each number of common trends.
    let mut rows: [[Vec<String>; CASES.len()]; 2] = Default::default();
    for (seed, (trends, replications)) in (1..).zip(TIERS) {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut draws = vec![vec![[Vec::new(), Vec::new()]; trends.len()]; CASES.len()];
        for _ in 0..replications {
            let motion = Motion::draw(trends[trends.len() - 1], &mut rng);
            for (case, draws) in CASES.iter().zip(&mut draws) {
                let whitened = motion.whitened(case);
                for (&m, [trace, largest]) in trends.iter().zip(draws) {
                    let height = m + usize::from(case.polynomial && !case.replaces);
                    let block = whitened.view((0, 0), (height, m)).clone_owned();
                    trace.push(block.norm_squared());
                    largest.push((block.transpose() * &block).symmetric_eigenvalues().max());
                }
            }
        }
        for (case, draws) in draws.iter_mut().enumerate() {
            for pair in draws {
                for (statistic, draws) in pair.iter_mut().enumerate() {
                    rows[statistic][case].push(quantiles(draws).map(literal).join(", "));
                }
            }
        }
    }

    let trends: Vec<usize> = TIERS.iter().flat_map(|tier| tier.0).copied().collect();
    println!("//! Quantiles of the limits of Johansen's statistics, printed by");
    println!("//! `cargo run --release --example johansen_table`.\n");
    println!("/// The upper-tail probability of each column.\n#[rustfmt::skip]");
    println!("pub(super) const TAILS: [f64; {}] = {TAILS:?};\n", TAILS.len());
    println!("/// The number of common trends of each row.\n#[rustfmt::skip]");
    println!("pub(super) const TRENDS: [usize; {}] = {trends:?};\n", trends.len());
    println!("/// A block of rows for each deterministic case.");
    println!("pub(super) type Table = [[[f64; TAILS.len()]; TRENDS.len()]; 5];");
    for (name, rows) in ["TRACE", "MAX_EIGENVALUE"].iter().zip(&rows) {
        println!("\n#[rustfmt::skip]\npub(super) static {name}: Table = [");
        for (case, rows) in CASES.iter().zip(rows) {
            println!("    // {}\n    [", case.name);
            rows.iter().for_each(|row| println!("        [{row}],"));
            println!("    ],");
        }
        println!("];");
    }
}
