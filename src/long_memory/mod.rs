//! The `long_memory` family.
