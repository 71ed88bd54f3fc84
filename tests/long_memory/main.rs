//! Long memory against closed forms, dense algebra and simulation.

#[path = "../support/mod.rs"]
mod support;

mod controls;
mod estimators;
mod fits;
mod hypotheses;
mod processes;
mod service;
