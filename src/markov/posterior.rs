//! Draws from the posterior of a switching regression, and their summaries.

use std::fmt;

use nalgebra::DMatrix;

use super::design::Design;
use super::mixing::Mixing;
use super::sampler::{Chain, Plan};
use super::{MarkovProcess, MarkovSwitching, Prior};
use crate::inference::{Summary, summary::number};
use crate::numeric::{check, scale::Scale, vector};
use crate::stored::exported;
use crate::{Error, Interval, Result, Warning};

/// The limits beyond which Vehtari and others (2021) advise against using the draws.
const LARGEST_R_HAT: f64 = 1.01;
const FEWEST_EFFECTIVE_DRAWS: f64 = 400.0;

/// The marginal posterior distribution of one parameter.
#[derive(Debug, Clone, PartialEq)]
pub struct Marginal {
    name: String,
    mean: f64,
    std_dev: f64,
    mixing: Mixing,
    draws: Vec<f64>,
    sorted: Vec<f64>,
}

exported!(Marginal {
    name,
    mean,
    std_dev,
    #[serde(flatten)]
    mixing,
    draws
});

impl Marginal {
    fn new(name: String, draws: Vec<f64>, chain_len: usize) -> Result<Self> {
        let mut sorted = draws.clone();
        sorted.sort_unstable_by(f64::total_cmp);
        let unit = vector::max_abs(&draws).max(f64::MIN_POSITIVE);
        let Scale { mean, std_dev, .. } =
            Scale::of(&draws.iter().map(|draw| draw / unit).collect::<Vec<_>>());
        check::computed("the posterior", &[mean, std_dev])?;
        let mixing = Mixing::of(&draws, chain_len, vector::quantile(&sorted, 0.5));
        Ok(Self { name, mean: mean * unit, std_dev: std_dev * unit, mixing, draws, sorted })
    }

    /// The name, as in [`MarkovFit::estimates`](super::MarkovFit::estimates).
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The posterior mean.
    pub fn mean(&self) -> f64 {
        self.mean
    }

    /// The posterior standard deviation.
    pub fn std_dev(&self) -> f64 {
        self.std_dev
    }

    /// The posterior median.
    pub fn median(&self) -> f64 {
        vector::quantile(&self.sorted, 0.5)
    }

    /// The credible interval with equal tails, at a `level` such as 0.95.
    ///
    /// # Errors
    /// If `level` is not strictly between 0 and 1.
    pub fn interval(&self, level: f64) -> Result<Interval> {
        check::level(level)?;
        let [lower, upper] =
            [-level, level].map(|side| vector::quantile(&self.sorted, 0.5 + 0.5 * side));
        Ok(Interval { lower, upper })
    }

    /// The number of independent draws that would be as informative: the bulk effective sample
    /// size of Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021).
    pub fn effective_sample_size(&self) -> f64 {
        self.mixing.effective_sample_size
    }

    /// The rank-normalised split R-hat of the same authors. It tends to 1 as the chains agree.
    pub fn r_hat(&self) -> f64 {
        self.mixing.r_hat
    }

    /// The draws, chain after chain. The same position in each parameter is the same joint draw.
    pub fn draws(&self) -> &[f64] {
        &self.draws
    }
}

/// The result of [`Gibbs::fit`](super::Gibbs::fit).
#[derive(Debug, Clone, PartialEq)]
pub struct MarkovPosterior {
    parameters: Vec<Marginal>,
    smoothed: DMatrix<f64>,
    process: MarkovProcess,
    plan: Plan,
    warnings: Vec<Warning>,
}

exported!(MarkovPosterior {
    parameters,
    smoothed,
    process,
    #[serde(flatten)]
    plan,
    warnings
});

impl MarkovPosterior {
    pub(super) fn new(
        model: &MarkovSwitching,
        design: &Design,
        plan: Plan,
        chains: &[Chain],
        unbounded: Option<Warning>,
    ) -> Result<Self> {
        let (layout, slots) = (&design.layout, design.layout.slots());
        let width = slots + layout.regimes.pow(2);
        let column = |j: usize| -> Vec<f64> {
            chains
                .iter()
                .flat_map(|chain| chain.draws[j..].iter().step_by(width).copied())
                .collect()
        };
        let reported = (0..slots).chain(layout.reported_transitions().map(|at| slots + at));
        let marginals = layout
            .names()
            .into_iter()
            .zip(reported)
            .map(|(name, j)| Marginal::new(name, column(j), plan.draws));
        let parameters = marginals.collect::<Result<Vec<_>>>()?;
        let means: Vec<f64> = (0..width).map(|j| vector::mean(&column(j))).collect();
        let process = design.process(model, &means[..slots], &means[slots..])?;
        let visits =
            chains[1..].iter().fold(chains[0].visits.clone(), |sum, chain| sum + &chain.visits);
        let smoothed = visits / (plan.chains * plan.draws) as f64;

        let names = |fails: &dyn Fn(&Marginal) -> bool| -> Vec<&str> {
            parameters.iter().filter(|marginal| fails(marginal)).map(Marginal::name).collect()
        };
        let faults = [
            (
                format!("R-hat is above {LARGEST_R_HAT}"),
                names(&|marginal| marginal.r_hat() > LARGEST_R_HAT),
            ),
            (
                format!("there are fewer than {FEWEST_EFFECTIVE_DRAWS} effective draws"),
                names(&|marginal| marginal.effective_sample_size() < FEWEST_EFFECTIVE_DRAWS),
            ),
        ];
        let warnings =
            faults.into_iter().filter(|(_, names)| !names.is_empty()).map(|(fault, names)| {
                Warning::Unreliable {
                    detail: format!(
                        "{fault} for {}; take more draws or fewer regimes",
                        names.join(", ")
                    ),
                }
            });
        let by_prior = set_by_prior(design, plan.prior, &parameters, &smoothed);
        let warnings = warnings.chain(unbounded).chain(by_prior).collect();
        Ok(Self { parameters, smoothed, process, plan, warnings })
    }

    /// The posterior of each parameter, in the order of [`MarkovFit::estimates`](super::MarkovFit::estimates).
    pub fn parameters(&self) -> &[Marginal] {
        &self.parameters
    }

    /// The posterior of the parameter called `name`.
    ///
    /// # Errors
    /// If there is none. The message lists the names.
    pub fn named(&self, name: &str) -> Result<&Marginal> {
        let known = || self.parameters.iter().map(|marginal| marginal.name.clone()).collect();
        let found = self.parameters.iter().find(|marginal| marginal.name == name);
        found.ok_or_else(|| Error::UnknownName { name: name.into(), known: known() })
    }

    /// The posterior probability of each regime, which allows for the uncertainty of the
    /// parameters: one row for each observation after the lags, one column a regime.
    pub fn smoothed(&self) -> &DMatrix<f64> {
        &self.smoothed
    }

    /// The process whose parameters are the posterior means.
    pub fn process(&self) -> &MarkovProcess {
        &self.process
    }

    /// The prior.
    pub fn prior(&self) -> Prior {
        self.plan.prior
    }

    /// The number of chains.
    pub fn chains(&self) -> usize {
        self.plan.chains
    }

    /// The number of observations after the lags.
    pub fn nobs(&self) -> usize {
        self.smoothed.nrows()
    }

    /// Reasons to read the draws with care: an R-hat above 1.01, fewer than 400 effective draws, or
    /// a variance that the prior sets, as when a regime sits on repeated values.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

/// Warns of the variances that owe more to the prior than to the data.
///
/// Given the rest, 1/σ² has the mean (a + n/2)/(cs² + SS/2). So its mean over the draws gives the
/// share of cs² in that denominator.
fn set_by_prior(
    design: &Design,
    prior: Prior,
    parameters: &[Marginal],
    smoothed: &DMatrix<f64>,
) -> Option<Warning> {
    let layout = &design.layout;
    let unit_variances = design.natural(&vec![0.0; layout.slots()]);
    let is_set = |&slot: &usize| {
        let regimes = (0..layout.regimes).filter(|&regime| layout.variance.slot(regime) == slot);
        let count: f64 = regimes.map(|regime| smoothed.column(regime).sum()).sum();
        let draws = parameters[slot].draws();
        let precision =
            draws.iter().map(|v| unit_variances[slot] / v).sum::<f64>() / draws.len() as f64;
        prior.variance_scale * precision > 0.5 * (prior.variance_shape + 0.5 * count)
    };
    let names: Vec<&str> =
        layout.variance_slots().filter(is_set).map(|slot| parameters[slot].name()).collect();
    let detail =
        format!("the prior's variance scale, more than the data, sets {}", names.join(", "));
    (!names.is_empty()).then_some(Warning::Degenerate { detail })
}

impl fmt::Display for MarkovPosterior {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let row = |marginal: &Marginal| {
            let [lower, upper] = [0.025, 0.975].map(|p| vector::quantile(&marginal.sorted, p));
            let mut row = vec![marginal.name.clone()];
            row.extend([marginal.mean, marginal.std_dev, lower, upper].map(number));
            row.extend([
                format!("{:.0}", marginal.effective_sample_size()),
                format!("{:.3}", marginal.r_hat()),
            ]);
            row
        };
        let header = ["", "mean", "std. dev.", "2.5%", "97.5%", "eff. draws", "R-hat"];
        let Plan { prior, chains, draws, burn_in, seed } = self.plan;
        Summary::new(format!("{}: posterior", self.process.title()))
            .table(&header, self.parameters.iter().map(row))
            .field("Observations", self.nobs())
            .field("Draws", format!("{chains} × {draws} after a burn-in of {burn_in}, seed {seed}"))
            .field(
                "Coefficient prior",
                format!("normal around least squares, spread {}", prior.coefficient_spread),
            )
            .field(
                "Variance prior",
                format!(
                    "inverse gamma, shape {}, scale {} s²",
                    prior.variance_shape, prior.variance_scale
                ),
            )
            .field(
                "Transition prior",
                format!("Dirichlet, {} to stay, {} to move", prior.stay_weight, prior.move_weight),
            )
            .warnings(&self.warnings)
            .fmt(f)
    }
}
