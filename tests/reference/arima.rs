pub const METHODS: &[(&str, crate::case::Adapter)] = &[];
