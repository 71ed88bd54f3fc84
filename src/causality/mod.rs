//! The `causality` family.
