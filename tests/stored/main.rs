//! Samples of stored format version 1. Every later release must load them, so they never change.

mod arima;
mod calendar;
mod causality;
mod cointegration;
mod copula;
mod describe;
mod factorization;
mod garch;
mod long_memory;
mod markov;
mod multivariate_garch;
mod threshold;
mod unit_root;
mod var;
mod varma;
mod wavelet;
mod wavelet_memory;

use std::fmt::Debug;

use serde::Serialize;
use serde::de::DeserializeOwned;

/// Asserts that `sample` loads as `value`, that `value` survives a round trip through JSON and a
/// binary format, and that an unknown version is refused.
#[track_caller]
fn loads<T: Serialize + DeserializeOwned + PartialEq + Debug>(value: &T, sample: &str) {
    let saved = serde_json::to_string(value).unwrap();
    let loaded: T = serde_json::from_str(sample)
        .unwrap_or_else(|error| panic!("{error}; it now saves as\n{saved}"));
    assert_eq!(&loaded, value, "it now saves as\n{saved}");
    assert_eq!(&serde_json::from_str::<T>(&saved).unwrap(), value);
    assert_eq!(&postcard::from_bytes::<T>(&postcard::to_allocvec(value).unwrap()).unwrap(), value);
    refuses::<T>(&sample.replacen(r#""version":1"#, r#""version":99"#, 1), "format version 99");
}

/// Asserts that loading fails with a message that contains `reason`.
#[track_caller]
fn refuses<T: DeserializeOwned + Debug>(sample: &str, reason: &str) {
    let message = serde_json::from_str::<T>(sample).unwrap_err().to_string();
    assert!(message.contains(reason), "{message}");
}
