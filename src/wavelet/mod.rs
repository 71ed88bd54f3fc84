//! The `wavelet` family.
