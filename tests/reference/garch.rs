use lagwise::garch::{
    Distribution, Garch, GarchFilter, GarchProcess, InMean, Innovations, Startup, Volatility,
};
use serde::Deserialize;

use crate::case::{Adapter, Case, Outputs};

pub const METHODS: &[(&str, Adapter)] = &[("garch_fixed", fixed), ("garch_fit", fit)];

/// The options that both methods share.
struct Options {
    volatility: Volatility,
    /// The lengths of alpha (or phi), gamma and beta.
    lags: [usize; 3],
    ar_lags: usize,
    constant: bool,
    in_mean: Option<InMean>,
    distribution: Distribution,
    startup: Startup,
    truncation: Option<usize>,
    horizon: Option<usize>,
}

impl Options {
    fn read(case: &Case) -> Self {
        let models = [
            ("garch", Volatility::Garch),
            ("gjr", Volatility::Gjr),
            ("egarch", Volatility::Egarch),
            ("aparch", Volatility::Aparch),
            ("figarch", Volatility::Figarch),
        ];
        let distributions = [
            ("normal", Distribution::Normal),
            ("t", Distribution::StudentT),
            ("ged", Distribution::Ged),
            ("skew_t", Distribution::SkewedT),
        ];
        let forms = [("variance", InMean::Variance), ("std_dev", InMean::StdDev)];
        Self {
            volatility: case.choice("model", &models),
            lags: [
                case.get("arch_lags"),
                case.optional("asym_lags").unwrap_or(0),
                case.get("garch_lags"),
            ],
            ar_lags: case.optional("ar_lags").unwrap_or(0),
            constant: case.choice("mean", &[("constant", true), ("zero", false)]),
            in_mean: case.optional::<String>("in_mean").map(|_| case.choice("in_mean", &forms)),
            distribution: case.choice("distribution", &distributions),
            startup: case
                .choice("startup", &[("sample", Startup::Sample), ("backcast", Startup::Backcast)]),
            truncation: case.optional("truncation"),
            horizon: case.optional("horizon"),
        }
    }

    fn outputs(&self, filter: &GarchFilter) -> lagwise::Result<Outputs> {
        let outputs = Outputs::new()
            .with("log_likelihood", filter.log_likelihood())
            .with("variance", filter.variances());
        let Some(horizon) = self.horizon else { return Ok(outputs) };
        let forecast = filter.forecast(horizon)?;
        Ok(outputs
            .with("variance_forecast", forecast.variance())
            .with("mean_forecast", forecast.mean()))
    }
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Parameters {
    mu: f64,
    kappa: f64,
    omega: f64,
    delta: f64,
    d: f64,
    nu: f64,
    lambda: f64,
    ar: Vec<f64>,
    alpha: Vec<f64>,
    gamma: Vec<f64>,
    beta: Vec<f64>,
    phi: Vec<f64>,
}

fn fixed(case: &Case) -> lagwise::Result<Outputs> {
    let (options, p) = (Options::read(case), case.get::<Parameters>("params"));
    let mut process = match options.volatility {
        Volatility::Garch => GarchProcess::new(p.omega, &p.alpha, &p.beta),
        Volatility::Gjr => GarchProcess::gjr(p.omega, &p.alpha, &p.gamma, &p.beta),
        Volatility::Egarch => GarchProcess::egarch(p.omega, &p.alpha, &p.gamma, &p.beta),
        Volatility::Aparch => GarchProcess::aparch(p.omega, &p.alpha, &p.gamma, &p.beta, p.delta),
        _ => {
            let truncation = options.truncation.expect("a truncation");
            GarchProcess::figarch(p.omega, p.phi.iter().sum(), p.d, p.beta.iter().sum(), truncation)
        }
    }?;
    if options.constant {
        process = process.with_intercept(p.mu)?;
    }
    if let Some(form) = options.in_mean {
        process = process.with_in_mean(form, p.kappa)?;
    }
    let innovations = match options.distribution {
        Distribution::Normal => Innovations::normal(),
        Distribution::StudentT => Innovations::student_t(p.nu)?,
        Distribution::Ged => Innovations::ged(p.nu)?,
        _ => Innovations::skewed_t(p.nu, p.lambda)?,
    };
    let process = process
        .with_arma(&p.ar, &[])?
        .with_innovations(innovations)
        .with_startup(options.startup)?;
    options.outputs(&process.filter(case.series())?)
}

fn fit(case: &Case) -> lagwise::Result<Outputs> {
    let options = Options::read(case);
    let [p, o, q] = options.lags;
    let mut model = match options.volatility {
        Volatility::Garch => Garch::new(p, q),
        Volatility::Gjr => Garch::gjr(p, o, q),
        Volatility::Egarch => Garch::egarch(p, o, q),
        Volatility::Aparch => Garch::aparch(p, q),
        _ => Garch::figarch(p, q),
    };
    if let Some(weights) = options.truncation {
        model = model.truncation(weights);
    }
    if let Some(form) = options.in_mean {
        model = model.in_mean(form);
    }
    let model = model.constant(options.constant).arma(options.ar_lags, 0);
    let fit =
        model.distribution(options.distribution).startup(options.startup).fit(case.series())?;
    let process = fit.process();
    Ok(options
        .outputs(&fit)?
        .with("mu", process.intercept())
        .with("ar", process.ar())
        .with("kappa", process.kappa())
        .with("omega", process.omega())
        .with(if process.d().is_some() { "phi" } else { "alpha" }, process.alpha())
        .with("gamma", process.gamma())
        .with("beta", process.beta())
        .with("delta", process.delta())
        .with("d", process.d())
        .with("nu", process.innovations().nu())
        .with("lambda", process.innovations().lambda())
        .with("aic", fit.criteria().aic())
        .with("bic", fit.criteria().bic())
        .with("std_errors", fit.hessian_estimates().std_errors())
        .with("robust_std_errors", fit.estimates().std_errors()))
}
