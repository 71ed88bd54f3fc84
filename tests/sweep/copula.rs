use lagwise::copula::{
    Copula, CopulaProcess, DynamicCopula, DynamicCopulaProcess, Family, Margins, kendall_tau,
};
use lagwise::nalgebra::DMatrix;

use crate::harness::{Sweep, refuses_absurd, refuses_non_finite};
use crate::support::load;

fn returns(rows: usize) -> DMatrix<f64> {
    let table = load("p_eu_returns.csv");
    let columns = ["DAX", "FTSE"].map(|name| table.column(name).unwrap());
    DMatrix::from_fn(rows, 2, |t, j| columns[j][columns[j].len() - rows + t])
}

#[test]
fn constant() {
    let sweep = Sweep::matrix(returns(100));
    for &family in Family::ALL {
        sweep.run_matrix(
            |data| Copula::new(family).fit(data).map(|fit| (fit.to_string(), fit)),
            |(_, fit)| fit.estimates().values(),
        );
    }
    sweep.collinear_allowed().run_matrix(
        |data| kendall_tau(&data.as_slice()[..data.nrows()], &data.as_slice()[data.nrows()..]),
        |&tau| vec![tau],
    );
}

#[test]
fn dynamic() {
    for &family in Family::ALL {
        let model = DynamicCopula::new(family).margins(Margins::Ranks);
        Sweep::matrix(returns(60)).run_matrix(
            |data| model.fit(data).map(|fit| (fit.to_string(), fit)),
            |(_, fit)| fit.estimates().values(),
        );
    }
    Sweep::matrix(returns(400)).tolerance(1e-4).run_matrix(
        |data| DynamicCopula::new(Family::Gaussian).fit(data),
        |fit| fit.estimates().values(),
    );
}

#[test]
fn options() {
    for constructor in [
        CopulaProcess::gaussian,
        CopulaProcess::clayton,
        CopulaProcess::gumbel,
        CopulaProcess::frank,
    ] {
        refuses_non_finite(constructor);
    }
    refuses_non_finite(|nu| CopulaProcess::student_t(0.5, nu));
    let copula = CopulaProcess::clayton(2.0).unwrap();
    refuses_non_finite(|u| copula.log_density(u, 0.5));
    refuses_non_finite(|v| copula.cdf(0.5, v));
    refuses_absurd(|n| copula.simulate(n, 1));
    refuses_non_finite(|a| DynamicCopulaProcess::new(copula, a, 0.9));
    refuses_non_finite(|b| DynamicCopulaProcess::new(copula, 0.1, b));
    assert!(DynamicCopulaProcess::new(CopulaProcess::clayton(-0.2).unwrap(), 0.1, 0.9).is_err());
    let process = DynamicCopulaProcess::new(copula, 0.1, 0.9).unwrap();
    refuses_absurd(|n| process.simulate(n, 1));
    refuses_non_finite(|u| process.filter(DMatrix::from_element(3, 2, u)));
    let fit = DynamicCopula::new(Family::Frank).margins(Margins::Ranks).fit(returns(60)).unwrap();
    refuses_absurd(|horizon| fit.forecast(horizon));
    refuses_absurd(|draws| fit.simulate_next(draws, 1));
}
