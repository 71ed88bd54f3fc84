pub fn regions() -> Vec<crate::Region> {
    Vec::new()
}
