//! Long memory against closed forms, dense algebra and simulation.

#[path = "../support/mod.rs"]
mod support;

mod estimators;
mod fits;
mod hypotheses;
mod processes;
mod service;
