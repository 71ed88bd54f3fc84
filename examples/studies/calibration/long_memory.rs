use lagwise::long_memory::{
    Arfima, ArfimaEstimator, ArfimaProcess, BreitungHassler, ChangeMethod, ChangeStatistic,
    EqualMemory, ExactLocalWhittle, FgnProcess, Gph, LobatoRobinson, LocalWhittle, MemoryChange,
    RescaledRange, RescaledVariance, Samples, Tanaka, TwoStepLocalWhittle, Whittle, WhittleModel,
};
use lagwise::{Estimate, Result};

use crate::experiment::{Draw, Experiment};
use crate::support::noise;

pub fn experiments() -> Vec<Experiment> {
    let mut all = vec![memory_intervals(), gaussian_noise(), non_stationary(), regression()];
    all.extend(short_memory());
    all.extend(changes());
    all.push(two_samples());
    all
}

/// An estimate with no standard error covers nothing.
fn covers(estimate: &Estimate, truth: f64) -> bool {
    estimate.interval(0.95).is_ok_and(|interval| interval.contains(truth))
}

fn memory_intervals() -> Experiment {
    Experiment::new("ARFIMA(0,0.3,0)", [256, 4096], 2000, |draw| {
        let y = ArfimaProcess::new(0.3)?.simulate(draw.n, draw.seed)?;
        let estimates = [
            Gph::new().fit(&y)?,
            LocalWhittle::new().fit(&y)?,
            ExactLocalWhittle::new().fit(&y)?,
            TwoStepLocalWhittle::new().fit(&y)?,
            Whittle::new().fit(&y)?,
        ];
        Ok(estimates.iter().map(|memory| covers(memory.estimate(), 0.3)).collect())
    })
    .interval("d, GPH")
    .interval("d, local Whittle")
    .interval("d, exact local Whittle")
    .interval("d, two-step local Whittle")
    .interval("d, Whittle")
}

fn gaussian_noise() -> Experiment {
    Experiment::new("fractional Gaussian noise, H = 0.8", [128, 1024], 2000, |draw| {
        let y = FgnProcess::new(0.8)?.simulate(draw.n, draw.seed)?;
        let memory = Whittle::new().model(WhittleModel::FractionalGaussianNoise).fit(&y)?;
        Ok(vec![covers(memory.estimate(), 0.3)])
    })
    .interval("H, Whittle")
}

fn non_stationary() -> Experiment {
    Experiment::new("ARFIMA(0,1.2,0)", [256, 4096], 2000, |draw| {
        let y = ArfimaProcess::new(1.2)?.with_mean(5.0)?.simulate(draw.n, draw.seed)?;
        Ok(vec![covers(TwoStepLocalWhittle::new().fit(&y)?.estimate(), 1.2)])
    })
    .interval("d, two-step local Whittle")
}

fn regression() -> Experiment {
    const STEPS: usize = 10;
    Experiment::new("ARFIMA(1,0.2,0), φ = −0.3", [256, 1024], 600, |draw| {
        let truth = ArfimaProcess::new(0.2)?.with_ar(&[-0.3])?;
        let path = truth.simulate(draw.n + STEPS, draw.seed)?;
        let (y, model) = (&path[..draw.n], Arfima::new(1, 0));
        let fit = model.fit(y)?;
        let truths = fit.estimates().iter().zip([0.2, -0.3, 0.0]);
        let mut hits: Vec<bool> = truths.map(|(estimate, truth)| covers(estimate, truth)).collect();
        let band = fit.forecast(STEPS)?.interval(0.95)?;
        hits.extend([0, STEPS - 1].map(|step| band[step].contains(path[draw.n + step])));
        let css = model.clone().estimator(ArfimaEstimator::ConditionalSumOfSquares).fit(y)?;
        let whittle = model.estimator(ArfimaEstimator::Whittle);
        let whittle = whittle.regressors(&noise(draw.n, draw.seed)).fit(y)?;
        hits.extend([&css, &whittle].map(|fit| covers(&fit.estimates()[0], 0.2)));
        hits.push(covers(whittle.estimates().named("x1")?, 0.0));
        Ok(hits)
    })
    .interval("ARFIMA d, exact")
    .interval("ARFIMA φ, exact")
    .interval("ARFIMA mean")
    .interval("ARFIMA forecast, step 1")
    .interval("ARFIMA forecast, step 10")
    .interval("ARFIMA d, CSS")
    .interval("ARFIMA d, Whittle")
    .interval("ARFIMA regression coefficient")
}

fn short_memory() -> Vec<Experiment> {
    const ALTERNATIVE: &str = "d = 0.2";
    fn simulate(draw: Draw, ar: &[f64], ma: &[f64]) -> Result<Vec<f64>> {
        let process = ArfimaProcess::new(if draw.alternative { 0.2 } else { 0.0 })?;
        process.with_ar(ar)?.with_ma(ma)?.simulate(draw.n, draw.seed)
    }
    let autoregressive = Experiment::new("AR(1), φ = 0.2", [512, 4096], 3000, |draw| {
        let y = simulate(draw, &[0.2], &[])?;
        let tests = [
            Tanaka::new(1, 0).test(&y)?,
            BreitungHassler::new(1).test(&y)?,
            RescaledRange::new().test(&y)?,
            RescaledVariance::new().test(&y)?,
            LobatoRobinson::new().test(&y)?,
            LobatoRobinson::automatic().test(&y)?,
        ];
        Ok(tests.iter().map(|test| test.rejects(0.05)).collect())
    })
    .test("Tanaka, AR(1)", ALTERNATIVE)
    .test("Breitung-Hassler", ALTERNATIVE)
    .test("R/S, modified", ALTERNATIVE)
    .test("V/S", ALTERNATIVE)
    .test("Lobato-Robinson", ALTERNATIVE)
    .test("Lobato-Robinson, automatic bandwidth", ALTERNATIVE)
    .distorted("The bandwidth leaves a bias that does not die out (Lobato and Savin 1998).");
    let moving_average = Experiment::new("MA(1), θ = 0.5", [512, 4096], 2000, |draw| {
        Ok(vec![Tanaka::new(0, 1).test(&simulate(draw, &[], &[0.5])?)?.rejects(0.05)])
    })
    .test("Tanaka, MA(1)", ALTERNATIVE);
    let white = Experiment::new("white noise", [512, 4096], 3000, |draw| {
        Ok(vec![RescaledRange::classical().test(&simulate(draw, &[], &[])?)?.rejects(0.05)])
    })
    .test("R/S, classical", ALTERNATIVE);
    vec![autoregressive, moving_average, white]
}

fn changes() -> Vec<Experiment> {
    const ALTERNATIVE: &str = "d = 0.3 in the second half";
    const METHODS: [ChangeMethod; 2] =
        [ChangeMethod::Whittle, ChangeMethod::ConditionalSumOfSquares];
    fn simulate(draw: Draw) -> Result<Vec<f64>> {
        let mut y = ArfimaProcess::new(0.1)?.simulate(draw.n, draw.seed)?;
        if draw.alternative {
            y.truncate(draw.n / 2);
            y.extend(ArfimaProcess::new(0.3)?.simulate(draw.n / 2, draw.seed + 1)?);
        }
        Ok(y)
    }
    let known = Experiment::new("ARFIMA(0,0.1,0)", [256, 2048], 2000, |draw| {
        let (y, test) = (simulate(draw)?, MemoryChange::new().at(draw.n / 2));
        METHODS
            .iter()
            .map(|&method| Ok(test.clone().method(method).test(&y)?.rejects(0.05)))
            .collect()
    })
    .test("Change in memory at a known date, Whittle", ALTERNATIVE)
    .test("Change in memory at a known date, CSS", ALTERNATIVE);
    let unknown = Experiment::new("ARFIMA(0,0.1,0)", [256, 2048], 600, |draw| {
        let (y, [whittle, css]) = (simulate(draw)?, METHODS.map(|m| MemoryChange::new().method(m)));
        let extreme = css.clone().statistic(ChangeStatistic::ExtremeValue);
        [whittle, css, extreme].iter().map(|test| Ok(test.test(&y)?.rejects(0.05))).collect()
    })
    .test("Change in memory at an unknown date, Whittle", ALTERNATIVE)
    .test("Change in memory at an unknown date, CSS", ALTERNATIVE)
    .test("Change in memory at an unknown date, CSS, extreme value", ALTERNATIVE)
    .distorted("The Darling-Erdős limit is approached at the rate of ln ln n.");
    vec![known, unknown]
}

fn two_samples() -> Experiment {
    const ALTERNATIVE: &str = "d = 0.4 in the first";
    Experiment::new("two ARFIMA(0,0.1,0)", [512, 4096], 1500, |draw| {
        let first = ArfimaProcess::new(if draw.alternative { 0.4 } else { 0.1 })?;
        let first = first.simulate(draw.n, draw.seed)?;
        let second = ArfimaProcess::new(0.1)?.simulate(draw.n, draw.seed + 1)?;
        let mixed: Vec<f64> = first.iter().zip(&second).map(|(a, b)| a + b).collect();
        Ok(vec![
            EqualMemory::new().test(&first, &second)?.rejects(0.05),
            EqualMemory::new().samples(Samples::Correlated).test(&mixed, &second)?.rejects(0.05),
        ])
    })
    .test("Equal memory, independent samples", ALTERNATIVE)
    .test("Equal memory, correlated samples", ALTERNATIVE)
}
