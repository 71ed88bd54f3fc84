use lagwise::markov::{Form, MarkovChain, MarkovProcess, MarkovSwitching, Switch};

use crate::{Outcome, Region};

fn region(name: &str, n: usize, truth: lagwise::Result<MarkovProcess>, parts: &[Switch]) -> Region {
    let truth = truth.expect("a valid process");
    let model = MarkovSwitching::new(truth.chain().regimes()).lags(truth.lags()).form(truth.form());
    let model = model.switching(parts.iter().cloned());
    Region::new(&format!("Markov switching, {name}, n = {n}"), 125, move |seed| {
        let y = truth.simulate(n, seed)?;
        let fit = model.fit(&y)?;
        Ok(Outcome {
            log_likelihood: fit.log_likelihood(),
            at_truth: truth.filter(&y)?.log_likelihood(),
            warned: !fit.warnings().is_empty(),
        })
    })
}

fn two(stay: [f64; 2], levels: [f64; 2], variances: [f64; 2]) -> lagwise::Result<MarkovProcess> {
    let chain = MarkovChain::new(&[[stay[0], 1.0 - stay[0]], [1.0 - stay[1], stay[1]]])?;
    MarkovProcess::new(chain, &levels)?.with_variances(&variances)
}

pub fn regions() -> Vec<Region> {
    let (level, both) = ([Switch::Level], [Switch::Level, Switch::Variance]);
    let three = MarkovChain::new(&[[0.9, 0.1, 0.0], [0.05, 0.9, 0.05], [0.0, 0.2, 0.8]])
        .and_then(|chain| MarkovProcess::new(chain, &[-2.0, 0.0, 2.5]));
    let hamilton = two([0.75, 0.9], [-0.4, 1.2], [0.6, 0.6])
        .and_then(|process| process.with_ar(Form::MeanAdjusted, &[[0.1, -0.2]; 2]));
    let persistent = two([0.95, 0.95], [0.0, 0.0], [1.0, 1.0])
        .and_then(|process| process.with_ar(Form::Intercept, &[[0.99], [0.6]]));
    vec![
        region("mean and variance", 300, two([0.95, 0.9], [0.0, 1.0], [1.0, 4.0]), &both),
        region("a rare regime (3%)", 300, two([0.99, 0.7], [0.0, -3.0], [1.0, 4.0]), &both),
        region(
            "means half a deviation apart",
            300,
            two([0.9, 0.9], [0.0, 0.5], [1.0, 1.0]),
            &level,
        ),
        region("about two switches", 300, two([0.993, 0.993], [0.0, 1.0], [1.0, 1.0]), &level),
        region("variances 1 to 400", 300, two([0.9, 0.9], [0.0, 0.0], [1.0, 400.0]), &both),
        region("three regimes with zero transitions", 300, three, &level),
        region("mean-adjusted AR(2)", 150, hamilton, &level),
        region("AR(1) of 0.99 and 0.6", 300, persistent, &[Switch::Level, Switch::Ar]),
    ]
}
