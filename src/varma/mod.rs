//! The `varma` family.
