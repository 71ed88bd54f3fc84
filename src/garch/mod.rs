//! The `garch` family.
