//! The checks that every entry point must pass, whatever it computes.

use std::fmt::Debug;
use std::panic::{AssertUnwindSafe, catch_unwind};

use lagwise::nalgebra::DMatrix;
use lagwise::{Error, Result};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

/// One entry point, and what it is allowed to do.
pub struct Sweep {
    good: DMatrix<f64>,
    missing_allowed: bool,
    constant_allowed: bool,
    collinear_allowed: bool,
    has_mean: bool,
    tolerance: f64,
}

/// A result as its debug text, which shows every number in it, and its unit-free part.
type Outcome = Result<(String, Vec<f64>)>;

impl Sweep {
    /// For a method of one series, with data that suit it.
    pub fn series(good: &[f64]) -> Self {
        Self::matrix(DMatrix::from_column_slice(good.len(), 1, good))
    }

    /// For a method of several series, with data that suit it.
    pub fn matrix(good: DMatrix<f64>) -> Self {
        Self {
            good,
            missing_allowed: false,
            constant_allowed: false,
            collinear_allowed: false,
            has_mean: true,
            tolerance: 1e-6,
        }
    }

    /// NaN means "missing" to this method, and may stand in its result.
    pub fn missing_allowed(self) -> Self {
        Self { missing_allowed: true, ..self }
    }

    /// A constant leaves this method something to compute.
    pub fn constant_allowed(self) -> Self {
        Self { constant_allowed: true, ..self }
    }

    /// Proportional columns leave this method something to compute.
    pub fn collinear_allowed(self) -> Self {
        Self { collinear_allowed: true, ..self }
    }

    /// The model has no mean, so adding a constant changes the answer.
    pub fn without_mean(self) -> Self {
        Self { has_mean: false, ..self }
    }

    /// How far a change of units may move a unit-free number, relative to 1 + its size.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Sweeps `call`. `unit_free` picks the numbers of its result that units must not change.
    pub fn run<T: Debug + Send + Sync>(
        &self,
        call: impl Fn(&[f64]) -> Result<T> + Sync,
        unit_free: impl Fn(&T) -> Vec<f64> + Sync,
    ) {
        self.run_matrix(|data| call(data.as_slice()), unit_free);
    }

    /// As [`Sweep::run`], for several series.
    pub fn run_matrix<T: Debug + Send + Sync>(
        &self,
        call: impl Fn(&DMatrix<f64>) -> Result<T> + Sync,
        unit_free: impl Fn(&T) -> Vec<f64> + Sync,
    ) {
        self.sweep(&|data| call(data).map(|result| (format!("{result:?}"), unit_free(&result))));
    }

    /// For a test whose statistic and p-value are both unit-free.
    pub fn run_test(&self, call: impl Fn(&[f64]) -> Result<lagwise::TestResult> + Sync) {
        self.run(call, |test| vec![test.statistic(), test.p_value()]);
    }

    fn sweep(&self, call: &(dyn Fn(&DMatrix<f64>) -> Outcome + Sync)) {
        let attempt = |label: &str, data: &DMatrix<f64>| {
            let outcome = catch_unwind(AssertUnwindSafe(|| call(data)))
                .unwrap_or_else(|_| panic!("{label}: a panic"));
            let gaps = self.missing_allowed && data.iter().any(|x| x.is_nan());
            if let Ok((text, numbers)) = &outcome {
                assert!(gaps || !text.contains("NaN"), "{label}: NaN inside Ok: {text:.600}");
                assert!(gaps || numbers.iter().all(|x| !x.is_nan()), "{label}: NaN in {numbers:?}");
            }
            outcome
        };
        let on_threads = |threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| attempt("good data", &self.good)).expect("good data")
        };
        let expected = on_threads(1);
        assert!(expected == on_threads(2), "one thread and two give different bits");
        self.units(&attempt, &expected.1);
        self.refusals(&attempt);
        self.oddities(&attempt);
    }

    fn with_first_column(&self, value: impl Fn(usize) -> f64) -> DMatrix<f64> {
        self.good.map_with_location(|t, j, x| if j == 0 { value(t) } else { x })
    }

    fn units(&self, attempt: &dyn Fn(&str, &DMatrix<f64>) -> Outcome, expected: &[f64]) {
        let mut changes = vec![("times 1e-6", &self.good * 1e-6), ("times 1e9", &self.good * 1e9)];
        if self.has_mean {
            changes.push(("plus 1e7", self.good.add_scalar(1e7)));
        }
        if self.good.ncols() > 1 {
            changes.push((
                "one column times 1e9",
                self.with_first_column(|t| 1e9 * self.good[(t, 0)]),
            ));
        }
        for (label, data) in changes {
            let (_, got) = attempt(label, &data).unwrap_or_else(|error| panic!("{label}: {error}"));
            let close = |(a, b): (&f64, &f64)| (a - b).abs() <= self.tolerance * (1.0 + b.abs());
            assert!(
                got.len() == expected.len() && got.iter().zip(expected).all(close),
                "{label}: {got:?}, not {expected:?}"
            );
        }
    }

    /// Inputs for which only one kind of error will do.
    fn refusals(&self, attempt: &dyn Fn(&str, &DMatrix<f64>) -> Outcome) {
        assert!(
            attempt("empty", &self.good.rows(0, 0).into_owned()).is_err(),
            "empty data are accepted"
        );
        for bad in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
            let outcome = attempt(
                "not finite",
                &self.with_first_column(|t| if t == 7 { bad } else { self.good[(t, 0)] }),
            );
            match outcome {
                Ok(_) if bad.is_nan() && self.missing_allowed => {}
                Err(Error::NonFinite { index: 7, .. })
                    if !(bad.is_nan() && self.missing_allowed) => {}
                other => panic!("{bad} at index 7 gives {:?}", other.err()),
            }
        }
        for level in [0.0, 7.0, 1e7 + 0.1] {
            match attempt("a constant", &self.with_first_column(|_| level)) {
                _ if self.constant_allowed => {}
                Err(Error::Degenerate { .. }) => {}
                Err(Error::Collinear { .. }) if self.good.ncols() > 1 => {}
                other => panic!("the constant {level} gives {:?}", other.err()),
            }
        }
        if self.good.ncols() > 1 {
            match attempt(
                "proportional columns",
                &self.with_first_column(|t| 2.0 * self.good[(t, 1)]),
            ) {
                _ if self.collinear_allowed => {}
                Err(Error::Collinear { columns, .. }) if columns.len() >= 2 => {}
                other => panic!("proportional columns give {:?}", other.err()),
            }
        }
    }

    /// Inputs that may give a result or an error, but no panic and no NaN.
    fn oddities(&self, attempt: &dyn Fn(&str, &DMatrix<f64>) -> Outcome) {
        let (n, k) = self.good.shape();
        for rows in [1, 2, 3, 4, 5, 6, 8, 11, 16, 24, 33].into_iter().filter(|&rows| rows < n) {
            drop(attempt(&format!("{rows} rows"), &self.good.rows(0, rows).into_owned()));
        }
        let shapes: [(&str, &dyn Fn(usize) -> f64); 9] = [
            ("a line", &|t| 0.1 * t as f64),
            ("a shifted line", &|t| 1e7 + 0.1 * t as f64),
            ("a cycle", &|t| (0.5 * t as f64).sin()),
            ("a shifted cycle", &|t| 1e7 + (0.5 * t as f64).sin()),
            ("alternation", &|t| (t % 2) as f64),
            ("a spike", &|t| f64::from(t == n / 2)),
            ("a last spike", &|t| f64::from(t == n - 1)),
            ("a step", &|t| f64::from(t > n / 2)),
            ("growth", &|t| (40.0 * t as f64 / n as f64).exp()),
        ];
        for (label, shape) in shapes {
            drop(attempt(label, &self.with_first_column(shape)));
        }
        for factor in [1e-300, 1e-90, 1e90, 1e300] {
            drop(attempt(&format!("times {factor:e}"), &(&self.good * factor)));
        }

        let value = prop_oneof![8 => -3.0..3.0, 3 => (-2..3).prop_map(f64::from), 1 => -1e6..1e6];
        let config = Config {
            cases: 12,
            failure_persistence: None,
            rng_seed: RngSeed::Fixed(1),
            max_shrink_iters: 50,
            ..Config::default()
        };
        let ragged = prop::collection::vec(value, 0..n.min(120) * k);
        let verdict = TestRunner::new(config).run(&ragged, |values| {
            let rows = values.len() / k;
            drop(attempt(
                "random values",
                &DMatrix::from_column_slice(rows, k, &values[..rows * k]),
            ));
            Ok(())
        });
        verdict.unwrap_or_else(|failure| panic!("{failure}"));
    }
}

/// Asserts that `call` refuses sizes near `usize::MAX`, and others too large to hold.
#[track_caller]
pub fn refuses_absurd<T>(call: impl Fn(usize) -> Result<T>) {
    for size in [usize::MAX, usize::MAX - 1, usize::MAX / 2 + 1, usize::MAX >> 24] {
        assert!(call(size).is_err(), "the size {size} is accepted");
    }
}

/// Asserts that `call` refuses NaN and both infinities.
#[track_caller]
pub fn refuses_non_finite<T>(call: impl Fn(f64) -> Result<T>) {
    for value in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
        assert!(call(value).is_err(), "{value} is accepted");
    }
}
