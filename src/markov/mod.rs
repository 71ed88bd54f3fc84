//! The `markov` family.
