use lagwise::Estimates;
use lagwise::copula::{Copula, CopulaProcess, DynamicCopula, DynamicCopulaProcess, Family};
use lagwise::garch::{GarchProcess, Innovations};
use lagwise::nalgebra::DMatrix;

use crate::experiment::Experiment;

/// An estimate without a standard error counts as a miss.
fn covered(estimates: &Estimates, truth: &[f64]) -> Vec<bool> {
    let pairs = estimates.iter().zip(truth);
    pairs
        .map(|(estimate, &truth)| estimate.interval(0.95).is_ok_and(|ends| ends.contains(truth)))
        .collect()
}

fn constant(copula: CopulaProcess) -> Experiment {
    let (family, truth) = (copula.family(), [copula.parameter(), copula.nu().unwrap_or(0.0)]);
    let replications = if copula.nu().is_some() { 600 } else { 1500 };
    let experiment = Experiment::new(&copula.to_string(), [200, 1000], replications, move |draw| {
        let fit = Copula::new(family).fit(copula.simulate(draw.n, draw.seed)?)?;
        Ok(covered(fit.estimates(), &truth))
    })
    .interval(&format!("{family} copula from ranks, dependence"));
    if copula.nu().is_some() {
        experiment.interval("Student t copula from ranks, ν")
    } else {
        experiment
    }
}

/// A quantile is a root search that would take most of the study's time, so all but the outer 1%
/// on each side are read from a table, to within 1e-5.
fn tabulated_quantile(errors: Innovations) -> impl Fn(f64) -> lagwise::Result<f64> {
    let at = |i: u32| errors.quantile(0.01 + 1e-4 * f64::from(i)).expect("a probability");
    let table: Vec<f64> = (0..=9801).map(at).collect();
    move |u| {
        if !(0.01..0.99).contains(&u) {
            return errors.quantile(u);
        }
        let position = (u - 0.01) / 1e-4;
        let i = position as usize;
        Ok(table[i] + position.fract() * (table[i + 1] - table[i]))
    }
}

fn dynamic(long_run: CopulaProcess) -> Experiment {
    let (family, truth) = (long_run.family(), [long_run.parameter(), 0.08, 0.95]);
    let design = format!("{long_run}, a = 0.08, b = 0.95, GARCH(1,1) t margins");
    let errors = Innovations::student_t(7.0).expect("valid degrees of freedom");
    let quantile = tabulated_quantile(errors);
    let experiment = Experiment::new(&design, [750, 2500], 300, move |draw| {
        let margin = GarchProcess::new(0.05, &[0.08], &[0.88])?.with_innovations(errors);
        let uniforms =
            DynamicCopulaProcess::new(long_run, truth[1], truth[2])?.simulate(draw.n, draw.seed)?;
        let mut returns = Vec::new();
        for column in uniforms.column_iter() {
            let shocks: lagwise::Result<Vec<f64>> = column.iter().map(|&u| quantile(u)).collect();
            returns.extend(margin.simulate_from(&shocks?)?);
        }
        let fit = DynamicCopula::new(family).fit(DMatrix::from_vec(draw.n, 2, returns))?;
        Ok(covered(fit.estimates(), &truth))
    });
    let name = |experiment: Experiment, name| {
        experiment.interval(&format!("dynamic {family} copula, {name}"))
    };
    ["long run", "a", "b"].into_iter().fold(experiment, name)
}

pub fn experiments() -> Vec<Experiment> {
    let copulas = [
        CopulaProcess::gaussian(0.7),
        CopulaProcess::student_t(0.7, 5.0),
        CopulaProcess::clayton(2.0),
        CopulaProcess::gumbel(2.0),
        CopulaProcess::frank(5.0),
    ]
    .map(|copula| copula.expect("valid parameters"));
    let moving = copulas
        .into_iter()
        .filter(|copula| matches!(copula.family(), Family::Gaussian | Family::Clayton));
    copulas.into_iter().map(constant).chain(moving.map(dynamic)).collect()
}
