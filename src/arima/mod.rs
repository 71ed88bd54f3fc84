//! The `arima` family.
