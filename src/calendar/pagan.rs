use std::fmt;

use nalgebra::{DMatrix, DVector};

use super::{CalendarOls, Days, DecompositionProcess, Effect, Period, regressors};
use crate::inference::summary::{Summary, number};
use crate::model::implement;
use crate::numeric::{check, eigen::SymmetricEigen};
use crate::regression::{Covariance, Ols};
use crate::spectrum::LongRunVariance;
use crate::stored::Version;
use crate::{Error, Estimate, Estimates, Result, Trend, Variables, Warning};

/// Pagan's (1980) two least-squares steps for trading-day coefficients that follow a stationary
/// VAR(1), as in Takaoka (2002, section 5.3). The series has no trend and no seasons.
///
/// The model is yₜ = Cₜ′β + Wₜ′bₜ + eₜ with bₜ = Φbₜ₋₁ + εₜ, where C holds the seven centred counts
/// and W their sums over groups of days. The first step regresses y on C. Its residuals v have
/// E vₜvₜ₋ₖ = Wₜ′ΓₖWₜ₋ₖ, plus σ² for k = 0, so the second step regresses vₜ² and vₜvₜ₋₁ on products
/// of W. Then Φ = Γ₁Γ₀⁻¹ and Var ε = Γ₀ − ΦΓ₀Φ′.
///
/// The published regression at lag 0 has each product of two groups twice, and cannot be solved.
/// Here it has the distinct ones. Nothing keeps the estimates admissible: on real data variances
/// are often negative, and the result then says so. [`Decomposition`](super::Decomposition)
/// estimates the same model by maximum likelihood, starting from these moments made admissible.
///
/// | option | default |
/// | --- | --- |
/// | [`groups`](Self::groups) | Monday to Friday, Saturday, Sunday |
/// | [`full`](Self::full) | no: the matrices are diagonal |
/// | [`covariance`](Self::covariance) | HAC, as [`LongRunVariance::new`] |
///
/// ```
/// use lagwise::calendar::{Days, DecompositionProcess, Effect, PaganTwoStep, Period};
/// use lagwise::nalgebra::{self, dmatrix};
///
/// let start = Period::month(1600, 1)?;
/// let y = DecompositionProcess::new(0.1)?
///     .with_calendar(start, [], &[])?
///     .with_moving([Effect::Group(Days::SUNDAY)], dmatrix![0.6], dmatrix![1.0])?
///     .simulate(6000, 1)?;
/// let fit = PaganTwoStep::new(start).groups([Days::SUNDAY]).fit(&y)?;
/// assert!((fit.transition()[(0, 0)] - 0.6).abs() < 0.15);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct PaganTwoStep {
    version: Version,
    start: Period,
    groups: Vec<Days>,
    full: bool,
    covariance: Covariance,
}

impl PaganTwoStep {
    /// The estimator for a series whose first value is for `start`.
    pub fn new(start: Period) -> Self {
        let covariance = Covariance::Hac(LongRunVariance::new());
        Self { version: Version, start, groups: Days::THREE_GROUPS.into(), full: false, covariance }
    }

    /// Sets the groups of days whose coefficients move, such as [`Days::EACH`].
    pub fn groups(mut self, groups: impl IntoIterator<Item = Days>) -> Self {
        self.groups = groups.into_iter().collect();
        self
    }

    /// Sets whether Γ₀ and Γ₁ are full matrices.
    ///
    /// The calendar may not determine all their elements. Groups that cover the week add up to
    /// zero outside February, which hides a constant added to Γ₁; and the 22 kinds of month are
    /// too few for a Γ₀ of seven days. The estimate is then the solution of least norm, with a
    /// warning, and the undetermined elements have no standard error.
    pub fn full(mut self, full: bool) -> Self {
        self.full = full;
        self
    }

    /// Sets how the standard errors of both steps are estimated.
    pub fn covariance(mut self, covariance: Covariance) -> Self {
        self.covariance = covariance;
        self
    }

    /// Runs both steps, in O(n·g⁴) for g groups, or O(n·g²) if the matrices are diagonal.
    ///
    /// # Errors
    /// If the groups overlap, a value is not finite, or the series is constant, too short, or
    /// without a February of each length.
    pub fn fit(&self, y: &[f64]) -> Result<PaganFit> {
        Days::check_groups(&self.groups)?;
        let g = self.groups.len();
        check::series(y, (if self.full { g * g } else { g }).max(7) + 3)?;
        let first = CalendarOls::new(self.start).covariance(self.covariance).fit(y)?;
        let groups: Vec<Effect> = self.groups.iter().copied().map(Effect::Group).collect();
        let w = regressors(&groups, self.start, y.len())?;
        let Moments { estimates: moments, variance, autocovariances } =
            Moments::new(first.residuals(), &w, self.full, self.covariance)?;

        let SymmetricEigen { values, vectors } = SymmetricEigen::new(&autocovariances[0])?;
        let inverse = DMatrix::from_diagonal(&DVector::from_vec(values.clone()).map(f64::recip));
        let transition = &autocovariances[1] * &vectors * inverse * vectors.transpose();
        let explained = &transition * autocovariances[1].transpose();
        let innovation_covariance =
            &autocovariances[0] - (&explained + explained.transpose()) * 0.5;
        check::computed("the covariance of the innovations", innovation_covariance.as_slice())?;

        let mut faults = Vec::new();
        if variance < 0.0 {
            faults.push("the variance of the errors is negative");
        }
        if values[g - 1] <= 0.0 {
            faults.push("the coefficients have a negative variance");
        } else if SymmetricEigen::new(&innovation_covariance)?.values[g - 1] <= 0.0 {
            faults.push("the coefficients have an autocorrelation beyond 1");
        }
        let mut warnings: Vec<Warning> = faults
            .into_iter()
            .map(|fault| Warning::Inadmissible { detail: fault.into() })
            .collect();
        let open = moments.iter().filter(|moment| moment.std_error().is_none()).count();
        if open > 0 {
            let detail = format!("{open} moments, which are given as the solution of least norm");
            warnings.push(Warning::NotIdentified { detail });
        }
        Ok(PaganFit {
            start: self.start,
            groups: self.groups.clone(),
            estimates: first.estimates().clone(),
            moments,
            variance,
            autocovariances,
            transition,
            innovation_covariance,
            bandwidth: first.bandwidth(),
            warnings,
        })
    }
}

implement!(PaganTwoStep: Specification<[f64]> => PaganFit);

/// The second step.
pub(super) struct Moments {
    estimates: Estimates,
    variance: f64,
    /// Γ₀ and Γ₁.
    pub(super) autocovariances: [DMatrix<f64>; 2],
}

impl Moments {
    pub(super) fn new(
        v: &[f64],
        w: &Variables,
        full: bool,
        covariance: Covariance,
    ) -> Result<Self> {
        let (g, names) = (w.width(), w.names());
        let mut autocovariances = [DMatrix::zeros(g, g), DMatrix::zeros(g, g)];
        let mut entries = Vec::new();
        for (lag, gamma) in autocovariances.iter_mut().enumerate() {
            let all = (0..g).flat_map(|i| (0..g).map(move |j| (i, j)));
            let pairs: Vec<_> =
                all.filter(|&(i, j)| i == j || (full && (lag > 0 || j < i))).collect();
            let product = |weight: f64, now: &[f64], before: &[f64]| -> Vec<f64> {
                now.iter().skip(lag).zip(before).map(|(a, b)| weight * a * b).collect()
            };
            let constant = (lag == 0).then(|| ("variance".to_owned(), vec![1.0; v.len()]));
            let columns = pairs.iter().map(|&(i, j)| {
                let name = format!("gamma{lag} {}", pair_name(names, i, j));
                let repeats = if lag == 0 && i != j { 2.0 } else { 1.0 };
                (name, product(repeats, w.series(i), w.series(j)))
            });
            let x = Variables::from_columns(constant.into_iter().chain(columns))?;
            let estimates = shortest_solution(&x, &product(1.0, v, v), covariance)?;
            for (&(i, j), estimate) in pairs.iter().zip(&estimates[1 - lag..]) {
                gamma[(i, j)] = estimate.value();
            }
            entries.extend(estimates);
        }
        autocovariances[0].fill_upper_triangle_with_lower_triangle();
        let variance = entries[0].value();
        Ok(Self { estimates: Estimates::from_entries(entries), variance, autocovariances })
    }
}

/// The least-squares solution of least norm. A coefficient that the regressors do not determine
/// has no standard error.
fn shortest_solution(x: &Variables, y: &[f64], covariance: Covariance) -> Result<Vec<Estimate>> {
    let SymmetricEigen { values, vectors } = SymmetricEigen::new(&x.matrix().tr_mul(x.matrix()))?;
    let rank = values.iter().take_while(|&&value| value > 1e-11 * values[0]).count();
    let ols = Ols::new().trend(Trend::None).covariance(covariance);
    if rank == x.width() {
        return Ok(ols.regressors(x).fit(y)?.estimates().to_vec());
    }
    let basis = vectors.columns(0, rank).into_owned();
    let fit = ols.regressors(x.matrix() * &basis).fit(y)?;
    let solution = &basis * DVector::from_vec(fit.estimates().values());
    let spread = fit.estimates().covariance().map(|inner| &basis * inner * basis.transpose());
    let estimate = |(j, name): (usize, &String)| {
        let determined = basis.row(j).norm_squared() > 1.0 - 1e-8;
        let std_error = spread.as_ref().filter(|_| determined).map(|v| v[(j, j)].sqrt());
        Estimate::new(name, solution[j], std_error)
    };
    Ok(x.names().iter().enumerate().map(estimate).collect())
}

/// The name of a matrix element: its row's, and off the diagonal its column's too.
pub(super) fn pair_name(names: &[String], row: usize, column: usize) -> String {
    if row == column { names[row].clone() } else { format!("{}, {}", names[row], names[column]) }
}

/// The result of [`PaganTwoStep`]. Matrices have a row and a column for each group.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct PaganFit {
    start: Period,
    groups: Vec<Days>,
    estimates: Estimates,
    moments: Estimates,
    variance: f64,
    autocovariances: [DMatrix<f64>; 2],
    transition: DMatrix<f64>,
    innovation_covariance: DMatrix<f64>,
    bandwidth: Option<f64>,
    warnings: Vec<Warning>,
}

impl PaganFit {
    /// The first step: the mean levels β, `Mon` to `Sun`.
    pub fn estimates(&self) -> &Estimates {
        &self.estimates
    }

    /// The second step: `variance`, then the elements of Γ₀ and Γ₁, such as `gamma1 Sun`.
    pub fn moments(&self) -> &Estimates {
        &self.moments
    }

    /// σ², the variance of e.
    pub fn variance(&self) -> f64 {
        self.variance
    }

    /// Γ₀ and Γ₁, where Γₖ = E bₜbₜ₋ₖ′.
    pub fn autocovariances(&self) -> &[DMatrix<f64>] {
        &self.autocovariances
    }

    /// Φ.
    pub fn transition(&self) -> &DMatrix<f64> {
        &self.transition
    }

    /// The covariance of ε.
    pub fn innovation_covariance(&self) -> &DMatrix<f64> {
        &self.innovation_covariance
    }

    /// The HAC bandwidth of the first step. A bandwidth rule chooses anew in the second.
    pub fn bandwidth(&self) -> Option<f64> {
        self.bandwidth
    }

    /// Says whether the estimates are inadmissible, or not determined.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The estimated model, whose [`filter`](DecompositionProcess::filter) gives the paths of b.
    ///
    /// # Errors
    /// If the estimates are inadmissible.
    pub fn process(&self) -> Result<DecompositionProcess> {
        if let Some(warning @ Warning::Inadmissible { .. }) = self.warnings.first() {
            let expected = "admissible; maximum likelihood always gives one that is";
            return Err(Error::invalid("the two-step estimate", warning, expected));
        }
        let groups = self.groups.iter().copied().map(Effect::Group);
        DecompositionProcess::new(self.variance)?
            .with_calendar(self.start, [Effect::CentredCounts], &self.estimates.values())?
            .with_moving(groups, self.transition.clone(), self.innovation_covariance.clone())
    }
}

impl fmt::Display for PaganFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<String> = self.groups.iter().map(Days::to_string).collect();
        Summary::new("Moving trading-day coefficients, by Pagan's two steps")
            .field("Start", self.start)
            .optional_field("HAC bandwidth", self.bandwidth.map(number))
            .heading("Mean levels")
            .estimates(&self.estimates)
            .heading("Moments")
            .estimates(&self.moments)
            .heading("Transition")
            .matrix(&names, &names, &self.transition)
            .heading("Covariance of the innovations")
            .matrix(&names, &names, &self.innovation_covariance)
            .warnings(&self.warnings)
            .fmt(f)
    }
}
