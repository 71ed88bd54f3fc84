//! The `var` family.
