use lagwise::long_memory::{Arfima, ArfimaProcess};

use crate::{Outcome, Region};

const LENGTH: usize = 250;

pub fn regions() -> Vec<Region> {
    vec![
        region("ARFIMA(0,d,0), d = 0.49", 0.49, &[], &[]),
        region("ARFIMA(0,d,0), d = −0.49", -0.49, &[], &[]),
        region("ARFIMA(1,d,0), d = 0.3, φ = 0.5", 0.3, &[0.5], &[]),
        region("ARFIMA(1,d,0), d = 0.4, φ = 0.98", 0.4, &[0.98], &[]),
        region("ARFIMA(1,d,0), d = −0.4, φ = 0.95", -0.4, &[0.95], &[]),
        region("ARFIMA(0,d,1), d = 0.3, θ = −0.95", 0.3, &[], &[-0.95]),
        region("ARFIMA(1,d,1), d = 0.2, φ = 0.6, θ = 0.3", 0.2, &[0.6], &[0.3]),
        region("ARFIMA(1,d,1), d = 0.3, φ = 0.7, θ = −0.65", 0.3, &[0.7], &[-0.65]),
        region("ARFIMA(2,d,0), d = 0.2, φ = 1.79, −0.89", 0.2, &[1.79, -0.89], &[]),
        region("ARFIMA(2,d,2), d = 0.25, near cancellation", 0.25, &[0.8, -0.8], &[-0.7, 0.6]),
    ]
}

fn region(name: &str, d: f64, ar: &'static [f64], ma: &'static [f64]) -> Region {
    Region::new(name, 100, move |seed| {
        let truth = ArfimaProcess::new(d)?.with_ar(ar)?.with_ma(ma)?;
        let y = truth.simulate(LENGTH, seed)?;
        let fit = Arfima::new(ar.len(), ma.len()).fit(&y)?;
        // The fit holds the mean at that of the sample, so the truth is judged there too.
        let at_truth = truth.with_mean(fit.mean())?.filter(&y)?.log_likelihood();
        let warned = !fit.warnings().is_empty();
        Ok(Outcome { log_likelihood: fit.log_likelihood(), at_truth, warned })
    })
}
