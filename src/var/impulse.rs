use std::fmt;
use std::sync::{Mutex, PoisonError};

use nalgebra::DMatrix;

use super::bootstrap::{Batch, propagate};
use super::responses::Draws;
use super::{Responses, VarModel, VarProcess, delta};
use crate::numeric::check;
use crate::numeric::lanes::{LANES, Lanes};
use crate::stored::Version;
use crate::{Bootstrap, Result, Warning};

/// The longest horizon with asymptotic standard errors, whose cost is cubic in it.
const MAX_ASYMPTOTIC_HORIZON: usize = 1_000;

/// What hits the system at step 0. Each kind is a matrix B whose column j is shock j, and the
/// response at step h is ΦₕB.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Shock {
    /// One unit in one innovation, and nothing in the others: B = I. Some texts call this
    /// "generalized", a name kept here for Pesaran and Shin's.
    Plain,
    /// One standard deviation of an orthogonal shock (Sims 1980): B is the lower Cholesky factor
    /// of Σ. A variable does not react within the period to the shocks of those after it.
    Orthogonal,
    /// An orthogonal shock that moves its own variable by one unit: B = L in Σ = LDL′.
    UnitOrthogonal,
    /// One standard deviation in one innovation, with the others at their expected values given it
    /// (Pesaran and Shin 1998): column j is Σeⱼ/√Σⱼⱼ. The order of the variables does not matter.
    Generalized,
}

impl Shock {
    /// Element (i, j) of B, from the rows of the Cholesky factor of Σ.
    fn impact(self, root: &[Lanes], k: usize, i: usize, j: usize) -> Lanes {
        let covariance =
            |a: usize| (0..=j).fold(Lanes::ZERO, |sum, c| sum + root[a * k + c] * root[j * k + c]);
        match self {
            Self::Plain => Lanes::splat(f64::from(i == j)),
            Self::Orthogonal => root[i * k + j],
            Self::UnitOrthogonal => root[i * k + j] / root[j * k + j],
            Self::Generalized => covariance(i) / covariance(j).map(f64::sqrt),
        }
    }

    /// B.
    fn matrix(self, process: &VarProcess) -> Result<DMatrix<f64>> {
        let (k, root) = (process.dimension(), Batch::repeat(process)?.root);
        Ok(DMatrix::from_fn(k, k, |i, j| self.impact(&root, k, i, j).0[0]))
    }
}

impl fmt::Display for Shock {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Plain => "one unit of one innovation",
            Self::Orthogonal => "orthogonal, one standard deviation",
            Self::UnitOrthogonal => "orthogonal, one unit",
            Self::Generalized => "generalized, one standard deviation",
        })
    }
}

/// How the uncertainty of estimated responses is measured. Bands hold step by step, not for a
/// whole path at once.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Bands {
    /// Not at all.
    None,
    /// By the delta method, with symmetric normal bands (Lütkepohl 2005, proposition 3.6), for up
    /// to 1,000 steps. It takes the innovations as normal. Bands cover too seldom at steps where the
    /// response has nearly died out, and for a VAR in levels with unit roots.
    Asymptotic,
    /// By the percentiles of a recursive residual bootstrap (Lütkepohl 2005, appendix D.3).
    ///
    /// Each sample keeps the first p rows and the regressors, draws the centred residuals with
    /// replacement, and is fitted as the model was: a VECM keeps its rank and has β estimated again.
    /// The residuals of a VAR are scaled by √(T/(T − k)), so that their covariance is the fitted Σ.
    /// A sample that cannot be fitted is drawn again, and a warning counts those.
    Bootstrap(Bootstrap),
}

impl From<Bootstrap> for Bands {
    fn from(bootstrap: Bootstrap) -> Self {
        Self::Bootstrap(bootstrap)
    }
}

/// The responses of every variable to every shock, at steps 0 … H.
///
/// They are ΦₕB, with Φ₀ = I, Φₕ = Σₗ AₗΦₕ₋ₗ and B as in [`Shock`].
///
/// | option | default |
/// | --- | --- |
/// | [`shock`](Self::shock) | orthogonal |
/// | [`cumulative`](Self::cumulative) | no |
/// | [`bands`](Self::bands) | asymptotic for a fit, none for a known process |
///
/// The responses take O(HK³p) time and their asymptotic errors O(H³K² + HK³p²). A bootstrap takes a
/// fit and the responses for each replication, and keeps up to 10⁸ of their values.
///
/// ```
/// use lagwise::Bootstrap;
/// use lagwise::nalgebra::{self, DMatrix, dmatrix};
/// use lagwise::var::{ImpulseResponse, Var, VarProcess};
///
/// let truth = VarProcess::new(vec![dmatrix![0.5, 0.3; 0.0, 0.4]], DMatrix::identity(2, 2))?
///     .with_names(["gdp", "m1"])?;
/// let exact = ImpulseResponse::new(8).compute(&truth)?;
/// assert_eq!(exact.of("gdp")?.to("m1")?.values()[1], 0.3);
///
/// let fit = Var::new().lags(1).fit(truth.simulate(300, 1)?)?;
/// let estimated = ImpulseResponse::new(8).bands(Bootstrap::new(999, 7)).compute(&fit)?;
/// assert!(estimated.of("gdp")?.to("m1")?.interval(0.99)?[1].contains(0.3));
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct ImpulseResponse {
    version: Version,
    horizon: usize,
    shock: Shock,
    cumulative: bool,
    bands: Option<Bands>,
}

impl ImpulseResponse {
    /// The responses at steps 0 … `horizon`.
    pub fn new(horizon: usize) -> Self {
        Self { version: Version, horizon, shock: Shock::Orthogonal, cumulative: false, bands: None }
    }

    /// Sets the kind of shock.
    pub fn shock(mut self, shock: Shock) -> Self {
        self.shock = shock;
        self
    }

    /// Sets whether step h is the sum of the responses at steps 0 … h.
    pub fn cumulative(mut self, cumulative: bool) -> Self {
        self.cumulative = cumulative;
        self
    }

    /// Sets how uncertainty is measured. A [`Bootstrap`] converts to [`Bands`].
    pub fn bands(mut self, bands: impl Into<Bands>) -> Self {
        self.bands = Some(bands.into());
        self
    }

    /// Computes the responses of a process, a fitted VAR or a fitted VECM.
    ///
    /// # Errors
    /// If the horizon exceeds 100,000 or the limit of the bands, bands are asked of a known process,
    /// or an explosive process overflows.
    pub fn compute<'a>(&self, model: impl Into<VarModel<'a>>) -> Result<Responses> {
        self.compute_for(model.into())
    }

    fn compute_for(&self, model: VarModel<'_>) -> Result<Responses> {
        let process = model.process();
        let default = if model.estimation().is_some() { Bands::Asymptotic } else { Bands::None };
        let bands = self.bands.clone().unwrap_or(default);
        self.check(process, &bands)?;

        let (weights, impact) = (process.weights(self.horizon + 1)?, self.shock.matrix(process)?);
        let mut summed = weights.clone();
        if self.cumulative {
            (1..summed.len()).for_each(|h| summed[h] = &summed[h] + &summed[h - 1]);
        }
        let values: Vec<_> = summed.iter().map(|weight| weight * &impact).collect();
        check::computed_steps("the response", &values)?;

        let (mut std_errors, mut draws) = (None, None);
        let mut warnings = model.warnings().to_vec();
        match &bands {
            Bands::None => {}
            Bands::Asymptotic => {
                let estimation = model.estimator("standard errors")?.estimation();
                let point = delta::Point { weights: &weights, summed: &summed, impact: &impact };
                std_errors = Some(delta::std_errors(process, estimation, self.shock, &point)?);
            }
            Bands::Bootstrap(bootstrap) => {
                let replications = self.resample(model, bootstrap, &mut warnings)?;
                std_errors = Some(replications.std_devs());
                draws = Some(replications);
            }
        }
        check::computed_steps(
            "the standard error of the response",
            std_errors.as_deref().unwrap_or(&[]),
        )?;
        let (names, shock, cumulative) = (process.names().to_vec(), self.shock, self.cumulative);
        Ok(Responses { names, shock, cumulative, bands, values, std_errors, warnings, draws })
    }

    fn check(&self, process: &VarProcess, bands: &Bands) -> Result<()> {
        process.check_steps("the horizon", self.horizon)?;
        let (k, steps) = (process.dimension(), self.horizon + 1);
        match bands {
            Bands::None => Ok(()),
            Bands::Asymptotic => {
                let name = "the horizon of asymptotic bands";
                check::at_most(name, self.horizon, MAX_ASYMPTOTIC_HORIZON)?;
                check::elements("the squared horizon times the variables", &[steps, steps, k])
            }
            Bands::Bootstrap(bootstrap) => {
                bootstrap.check()?;
                let sizes = [bootstrap.replications(), steps, k, k];
                check::elements("the number of bootstrap responses", &sizes)
            }
        }
    }

    fn resample(
        &self,
        model: VarModel<'_>,
        bootstrap: &Bootstrap,
        warnings: &mut Vec<Warning>,
    ) -> Result<Draws> {
        let (k, steps) = (model.process().dimension(), self.horizon + 1);
        // One allocation for all: threads that each grow a heap take turns in the kernel. A lock
        // hands a batch its part, and is never contended.
        let size = steps * k * k;
        let mut values = vec![[0.0; LANES]; size * bootstrap.replications().div_ceil(LANES)];
        let parts: Vec<Mutex<_>> = values.chunks_exact_mut(size).map(Mutex::new).collect();
        let batches = model.bootstrap_batches(bootstrap, |index, batch| {
            self.of_batch(
                batch,
                k,
                &mut parts[index].lock().unwrap_or_else(PoisonError::into_inner),
            );
        })?;
        warnings.extend(batches.warnings);
        Ok(Draws { values, replications: bootstrap.replications(), dimension: k, steps })
    }

    /// Writes the responses in each lane: by shock, then by step, then by variable.
    fn of_batch(&self, batch: &Batch, k: usize, responses: &mut [[f64; LANES]]) {
        let (before, len) = (batch.ar.len() / k, (self.horizon + 1) * k);
        let mut path = vec![Lanes::ZERO; before + len];
        for (j, responses) in responses.chunks_exact_mut(len).enumerate() {
            path[before..].fill(Lanes::ZERO);
            (0..k).for_each(|i| path[before + i] = self.shock.impact(&batch.root, k, i, j));
            propagate(&batch.ar, k, &mut path);
            if self.cumulative {
                (before + k..path.len()).for_each(|at| path[at] = path[at] + path[at - k]);
            }
            responses.iter_mut().zip(&path[before..]).for_each(|(to, value)| *to = value.0);
        }
    }
}
