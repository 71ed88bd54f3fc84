//! The `factorization` family.
