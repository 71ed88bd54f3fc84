//! The `cointegration` family.
