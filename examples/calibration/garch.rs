pub fn experiments() -> Vec<crate::experiment::Experiment> {
    Vec::new()
}
