//! The `threshold` family.
