//! The `copula` family.
