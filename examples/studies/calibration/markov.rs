use lagwise::markov::{Form, Gibbs, MarkovChain, MarkovProcess, MarkovSwitching, Switch};

use crate::experiment::Experiment;

const HORIZON: usize = 5;

fn process(variances: [f64; 2]) -> lagwise::Result<MarkovProcess> {
    let chain = MarkovChain::new(&[[0.9, 0.1], [0.2, 0.8]])?;
    MarkovProcess::new(chain, &[0.0, 3.0])?.with_variances(&variances)
}

/// The coverage of some parameters, and of the forecasts at the first and the last step.
fn likelihood(
    design: &str,
    truth: lagwise::Result<MarkovProcess>,
    model: MarkovSwitching,
    parameters: &'static [(&str, f64)],
) -> Experiment {
    let truth = truth.expect("a valid process");
    let experiment = Experiment::new(design, [150, 600], 1000, move |draw| {
        let y = truth.simulate(draw.n + HORIZON, draw.seed)?;
        let fit = model.fit(&y[..draw.n])?;
        let mut hits = Vec::new();
        for (name, value) in parameters {
            let interval = fit.estimates().named(name)?.interval(0.95);
            hits.push(interval.is_ok_and(|interval| interval.contains(*value)));
        }
        let bands = fit.forecast(HORIZON)?.interval(0.95)?;
        hits.extend([0, HORIZON - 1].map(|step| bands[step].contains(y[draw.n + step])));
        Ok(hits)
    });
    let names = parameters.iter().map(|(name, _)| format!("Markov switching, `{name}`"));
    let steps = [1, HORIZON].map(|step| format!("Markov switching, forecast at step {step}"));
    names.chain(steps).fold(experiment, |experiment, name| experiment.interval(&name))
}

pub fn experiments() -> Vec<Experiment> {
    const SWITCHING: &[(&str, f64)] =
        &[("intercept[1]", 3.0), ("variance[1]", 4.0), ("p[1->1]", 0.8)];
    let both = || MarkovSwitching::new(2).switching([Switch::Level, Switch::Variance]);
    let posterior = Experiment::new("switching mean and variance", [150, 600], 300, move |draw| {
        let y = process([1.0, 4.0])?.simulate(draw.n, draw.seed)?;
        let posterior =
            Gibbs::new(both()).chains(2).draws(500).burn_in(50).fit(&y, draw.seed + 1)?;
        SWITCHING
            .iter()
            .map(|(name, value)| Ok(posterior.named(name)?.interval(0.95)?.contains(*value)))
            .collect()
    });
    vec![
        likelihood("switching mean and variance", process([1.0, 4.0]), both(), SWITCHING),
        likelihood(
            "mean-adjusted AR(1), φ = 0.5",
            process([1.0, 1.0])
                .and_then(|process| process.with_ar(Form::MeanAdjusted, &[[0.5]; 2])),
            MarkovSwitching::new(2).lags(1).form(Form::MeanAdjusted),
            &[("mean[0]", 0.0), ("ar1", 0.5)],
        ),
        SWITCHING.iter().fold(posterior, |experiment, (name, _)| {
            experiment.interval(&format!("Gibbs sampler, `{name}`"))
        }),
    ]
}
