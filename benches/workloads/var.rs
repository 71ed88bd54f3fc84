pub const WORKLOADS: &[super::Workload] = &[];
