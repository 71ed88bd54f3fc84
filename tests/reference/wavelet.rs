use lagwise::long_memory::WaveletRegression;
use lagwise::wavelet::{Decomposition, Dwt, Filter, Modwt, ScaleEstimate, Transform};

use crate::case::{Adapter, Case, Outputs};

pub const METHODS: &[(&str, Adapter)] = &[
    ("wavelet_filter", wavelet_filter),
    ("dwt", |case| coefficients(&decompose(case, Transform::Dwt)?)),
    ("modwt", |case| coefficients(&decompose(case, Transform::Modwt)?)),
    ("mra", mra),
    ("modwt_variance", |case| variance(&decompose(case, Transform::Modwt)?)),
    ("wavelet_d", wavelet_d),
];

fn filter(case: &Case) -> Filter {
    let names: Vec<String> = Filter::ALL.iter().map(|f| f.to_string().to_lowercase()).collect();
    let choices: Vec<_> =
        names.iter().map(String::as_str).zip(Filter::ALL.iter().copied()).collect();
    case.choice("filter", &choices)
}

fn decompose(case: &Case, transform: Transform) -> lagwise::Result<Decomposition> {
    let (filter, levels) = (filter(case), case.get("levels"));
    if transform == Transform::Dwt {
        Dwt::new().filter(filter).levels(levels).transform(case.series())
    } else {
        Modwt::new().filter(filter).levels(levels).transform(case.series())
    }
}

fn wavelet_filter(case: &Case) -> lagwise::Result<Outputs> {
    let filter = filter(case);
    Ok(Outputs::new().with("scaling", filter.scaling()).with("wavelet", filter.wavelet()))
}

fn coefficients(parts: &Decomposition) -> lagwise::Result<Outputs> {
    let add = |outputs: Outputs, j| Ok(outputs.with(&format!("w{j}"), parts.wavelet(j)?));
    (1..=parts.levels()).try_fold(Outputs::new().with("v", parts.scaling()), add)
}

fn mra(case: &Case) -> lagwise::Result<Outputs> {
    let transform =
        case.choice("transform", &[("dwt", Transform::Dwt), ("modwt", Transform::Modwt)]);
    let parts = decompose(case, transform)?.multiresolution()?;
    let add = |outputs: Outputs, j| Ok(outputs.with(&format!("d{j}"), parts.detail(j)?));
    (1..=parts.levels()).try_fold(Outputs::new().with("s", parts.smooth()), add)
}

fn variance(parts: &Decomposition) -> lagwise::Result<Outputs> {
    let variance = parts.variance()?;
    let count = |level| variance.level(level).map_or(0, ScaleEstimate::count);
    let counts: Vec<usize> = (1..=parts.levels()).map(count).collect();
    Ok(Outputs::new().with("variance", variance.values()).with("count", counts))
}

fn wavelet_d(case: &Case) -> lagwise::Result<Outputs> {
    let estimator = WaveletRegression::new().filter(filter(case)).levels(case.get("levels"));
    let estimate = estimator.fit(case.series())?;
    let outputs = variance(&decompose(case, Transform::Dwt)?)?;
    Ok(outputs.with("d", estimate.d()).with("std_error", estimate.std_error()))
}
