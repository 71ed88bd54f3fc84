//! The `multivariate_garch` family.
