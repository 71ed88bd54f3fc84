//! Random starting values, which know nothing of the library's own.

use lagwise::Estimates;
use rand::RngExt;

pub type Rng = rand::rngs::Xoshiro256PlusPlus;
pub type Start = Vec<(String, f64)>;

pub fn started<S>(model: S, start: Start, start_at: fn(S, String, f64) -> S) -> S {
    start.into_iter().fold(model, |model, (name, value)| start_at(model, name, value))
}

/// The estimates called `prefix` and a lag, such as `ar1`.
fn lags<'a>(estimates: &'a Estimates, prefix: &'a str) -> impl Iterator<Item = String> + 'a {
    let names = (1..).map(move |lag| format!("{prefix}{lag}"));
    names.take_while(|name| estimates.named(name).is_ok())
}

/// Each polynomial from partial autocorrelations that cover their range, and are often near its ends.
pub fn arma(estimates: &Estimates, rng: &mut Rng) -> Start {
    let mut start = Start::new();
    for (prefix, sign) in
        [("ar", 1.0), ("ma", -1.0), ("sar", 1.0), ("sma", -1.0), ("cycle ar", 1.0)]
    {
        let mut ar: Vec<f64> = Vec::new();
        for _ in lags(estimates, prefix) {
            let partial = 0.99 * rng.random_range(-1.6..1.6f64).sin();
            ar = ar
                .iter()
                .zip(ar.iter().rev())
                .map(|(a, b)| a - partial * b)
                .chain([partial])
                .collect();
        }
        start.extend(lags(estimates, prefix).zip(ar.iter().map(|a| sign * a)));
    }
    start
}

pub fn arfima(estimates: &Estimates, rng: &mut Rng) -> Start {
    [arma(estimates, rng), vec![("d".into(), rng.random_range(-0.48..0.48))]].concat()
}

/// A persistence from 0.2 to nearly 1, and the share of it that goes to the latest shocks.
pub fn persistence(rng: &mut Rng) -> [f64; 2] {
    [1.0 - 0.8 * rng.random_range(-5.0..0.0f64).exp(), rng.random_range(-4.5..0.0f64).exp()]
}

/// A variance equation whose long-run level is about `variance`.
pub fn garch(estimates: &Estimates, variance: f64, logarithmic: bool, rng: &mut Rng) -> Start {
    let [total, share] = persistence(rng);
    let (alpha, beta) =
        if logarithmic { (share, total) } else { (share * total, (1.0 - share) * total) };
    let power = estimates.named("delta").is_ok().then(|| rng.random_range(0.8..2.5));
    let level = if logarithmic { variance.ln() } else { variance.powf(0.5 * power.unwrap_or(2.0)) };
    let mut start = arma(estimates, rng);
    start.push(("omega".into(), (1.0 - total) * level));
    start.extend(power.map(|power| ("delta".into(), power)));
    for (prefix, sum) in [("alpha", alpha), ("beta", beta)] {
        let weights: Vec<f64> =
            lags(estimates, prefix).map(|_| rng.random::<f64>().powi(2)).collect();
        let scale = sum / weights.iter().sum::<f64>();
        start.extend(lags(estimates, prefix).zip(weights.iter().map(|weight| weight * scale)));
    }
    start.extend(lags(estimates, "gamma").map(|name| (name, -alpha * rng.random::<f64>())));
    start
}

/// Each variance from a thousandth to all of `variance`.
pub fn variances(estimates: &Estimates, variance: f64, rng: &mut Rng) -> Start {
    let mut start = arma(estimates, rng);
    let names =
        estimates.iter().map(|estimate| estimate.name()).filter(|name| name.ends_with("variance"));
    start.extend(names.map(|name| (name.into(), variance * rng.random_range(-7.0..0.0f64).exp())));
    start
}

/// Diagonal first lags that nearly cancel, and nothing else. The names are those of a VARMA, such as
/// `gdp: error of gdp(-1)`.
pub fn varma(estimates: &Estimates, rng: &mut Rng) -> Start {
    let root = rng.random_range(-0.85..0.85);
    let start = |name: &str| {
        let (equation, term) = name.split_once(": ")?;
        let is_own = term.ends_with(&format!("{}(-1)", equation.trim_start_matches("D.")));
        let own =
            if term.starts_with("error of") { rng.random_range(-0.1..0.1) - root } else { root };
        (term.ends_with(')') && !term.starts_with("ec"))
            .then(|| (name.into(), if is_own { own } else { 0.0 }))
    };
    estimates.iter().map(|estimate| estimate.name()).filter_map(start).collect()
}
