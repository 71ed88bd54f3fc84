use lagwise::Result;
use lagwise::arima::{Arima, ArimaProcess};

use crate::{Outcome, Region};

pub fn regions() -> Vec<Region> {
    let arma = |ar: &[f64], ma: &[f64]| ArimaProcess::new(ar, 0, ma);
    let seasonal = |plain: Result<ArimaProcess>, ar: &[f64], differences, ma: &[f64]| {
        plain?.with_seasonal(ar, differences, ma, 12)
    };
    vec![
        region("ordinary", arma(&[0.6, -0.2], &[0.4]), 200, false),
        region("near a unit root", arma(&[0.995], &[0.3]), 200, false),
        region("near two unit roots", arma(&[1.97, -0.9702], &[]), 200, false),
        region("near cancellation", arma(&[0.9], &[-0.85]), 200, false),
        region("cancelling cycles", arma(&[1.2, -0.81], &[-1.1, 0.72]), 200, false),
        region("white noise", arma(&[0.0; 3], &[0.0; 3]), 100, false),
        region("MA root near the circle", ArimaProcess::new(&[0.5], 1, &[-0.98]), 100, false),
        region(
            "five years",
            seasonal(ArimaProcess::new(&[], 1, &[-0.6]), &[], 1, &[-0.9]),
            60,
            false,
        ),
        region(
            "seasonal near cancellation",
            seasonal(arma(&[0.7], &[0.3]), &[0.95], 0, &[-0.8]),
            200,
            false,
        ),
        region("a seventh missing", ArimaProcess::new(&[0.8], 1, &[-0.5]), 200, true),
    ]
}

fn region(name: &str, truth: Result<ArimaProcess>, n: usize, gaps: bool) -> Region {
    let truth = truth.expect("valid parameters");
    Region::new(&format!("{}, {name}, n = {n}", truth.order()), 100, move |seed| {
        let mut y = truth.simulate(n, seed)?;
        if gaps {
            y.iter_mut().skip(3).step_by(7).for_each(|y| *y = f64::NAN);
        }
        let fit = Arima::from(truth.order()).fit(&y)?;
        Ok(Outcome {
            log_likelihood: fit.log_likelihood(),
            at_truth: truth.filter(&y)?.log_likelihood(),
            warned: !fit.warnings().is_empty(),
        })
    })
}
