use lagwise::wavelet::{Decomposition, Dwt, Filter, Modwt};

use crate::{Answer, Workload, time};

pub const WORKLOADS: &[Workload] = &[
    ("dwt", |inputs| {
        let y = inputs.series("long");
        time(|| Dwt::new().filter(Filter::La8).levels(10).transform(&y), energies)
    }),
    ("modwt", |inputs| {
        let y = inputs.series("long");
        time(|| Modwt::new().filter(Filter::La8).levels(10).transform(&y), energies)
    }),
];

fn energies(parts: &Decomposition) -> Answer {
    let energy = |level| parts.wavelet(level).expect("ten levels").iter().map(|w| w * w).sum();
    vec![
        ("first_level_energy", vec![energy(1)]),
        ("level_energies", (1..=10).map(energy).collect()),
    ]
}
