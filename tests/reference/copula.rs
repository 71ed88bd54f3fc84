use lagwise::copula::{CopulaProcess, Family};

use crate::case::{Adapter, Case, Outputs};

pub const METHODS: &[(&str, Adapter)] = &[("copula_density", copula_density)];

fn copula_density(case: &Case) -> lagwise::Result<Outputs> {
    let families = [
        ("gaussian", Family::Gaussian),
        ("student_t", Family::StudentT),
        ("clayton", Family::Clayton),
        ("gumbel", Family::Gumbel),
        ("frank", Family::Frank),
    ];
    let (parameters, points): (Vec<f64>, Vec<[f64; 2]>) =
        (case.get("parameters"), case.get("points"));
    let copula = match (case.choice("family", &families), &parameters[..]) {
        (Family::Gaussian, &[rho]) => CopulaProcess::gaussian(rho),
        (Family::StudentT, &[rho, nu]) => CopulaProcess::student_t(rho, nu),
        (Family::Clayton, &[theta]) => CopulaProcess::clayton(theta),
        (Family::Gumbel, &[theta]) => CopulaProcess::gumbel(theta),
        (Family::Frank, &[theta]) => CopulaProcess::frank(theta),
        (family, _) => panic!("{parameters:?} are not the parameters of the {family} copula"),
    }?;
    let densities: lagwise::Result<Vec<f64>> =
        points.iter().map(|&[u, v]| copula.log_density(u, v)).collect();
    Ok(Outputs::new().with("log_density", densities?))
}
