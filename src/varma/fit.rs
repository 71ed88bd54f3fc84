use std::fmt;
use std::ops::Deref;

use nalgebra::DMatrix;

use super::gauss_newton::{Estimate as Fitted, Sample};
use super::three_step::{LongVar, Parameters, Settings};
use super::{VarmaFilter, VarmaProcess};
use crate::inference::Summary;
use crate::numeric::lag_polynomial::{ROOT_MARGIN, ar_root_inside, ma_root_inside};
use crate::numeric::{least_squares::column, random::Random};
use crate::var::coefficients::lag_matrices;
use crate::{Criteria, Criterion, Error, Estimate, Estimates, Lags, Result, Variables, Warning};

/// A pair of orders that [`Varma::select`](super::Varma::select) tried.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct VarmaCandidate {
    /// The AR order.
    pub ar: usize,
    /// The MA order.
    pub ma: usize,
    /// The value of the criterion, or why the pair was dropped.
    pub criterion: Result<f64, String>,
}

impl VarmaCandidate {
    pub(super) fn new(((ar, ma), score): ((usize, usize), Result<f64>)) -> Self {
        Self { ar, ma, criterion: score.map_err(|error| error.to_string()) }
    }
}

/// A fitted VARMA, with or without cointegration. See [`Varma`](super::Varma).
///
/// It dereferences to a [`VarmaFilter`], which has the residuals, the forecasts and the process in
/// levels, whose Σ has the divisor T − k for k regressors in one equation. Appended rows extend the
/// filter; the estimates stay with the sample that was fitted.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct VarmaFit {
    settings: Settings,
    estimates: Estimates,
    alpha: Option<DMatrix<f64>>,
    beta: Option<DMatrix<f64>>,
    criteria: Criteria,
    #[cfg_attr(feature = "serde", serde(flatten))]
    filter: VarmaFilter,
    criterion: Option<Criterion>,
    candidates: Vec<VarmaCandidate>,
    repaired: bool,
    warnings: Vec<Warning>,
    #[cfg_attr(feature = "serde", serde(skip))]
    data: Variables,
    #[cfg_attr(feature = "serde", serde(skip))]
    lag_root: Option<DMatrix<f64>>,
}

impl VarmaFit {
    pub(super) fn new(
        data: Variables,
        settings: Settings,
        long: &LongVar,
        criterion: Option<Criterion>,
        candidates: Vec<VarmaCandidate>,
    ) -> Result<Self> {
        let (sample, found) = settings.estimate(&data, long, settings.ar)?;
        let (repaired, converged) = (found.repaired, found.converged);
        let found = normalize(&settings, &sample, found)?;
        let Parameters { coefficients, relations } = &found.parameters;
        let inflation = sample.nobs() as f64 / (sample.nobs() - coefficients.nrows()) as f64;
        let process =
            settings.process(&found.parameters, &found.covariance * inflation, data.names());
        let mut warnings = diagnose(&settings, &process, converged);

        let root = sample.covariance_root(&found);
        if root.is_none() {
            let detail =
                "the information is singular, so there are no standard errors; try lower orders";
            warnings.push(Warning::NotIdentified { detail: detail.into() });
        }
        let regressors = settings.regressor_names(data.names());
        let equation =
            |i: &String| regressors.iter().map(|a| format!("{i}: {a}")).collect::<Vec<_>>();
        let names = settings.equation_names(data.names()).iter().flat_map(equation).collect();
        let covariance = root.as_ref().map(|root| root * root.transpose() * inflation);
        Ok(Self {
            estimates: Estimates::new(names, coefficients.as_slice(), covariance),
            alpha: settings
                .rank
                .map(|rank| coefficients.rows(settings.terms.len(), rank).transpose()),
            beta: settings.rank.map(|rank| relations.columns(0, rank).into_owned()),
            criteria: sample.criteria(&found),
            filter: VarmaFilter::new(process, &data)?,
            lag_root: root.map(|root| lag_root(&settings, &found.parameters, &root)),
            settings,
            criterion,
            candidates,
            repaired,
            warnings,
            data,
        })
    }

    /// The coefficients, an equation at a time, with names such as `gdp: intercept`, `gdp: m1(-2)`
    /// and `gdp: error of m1(-1)`. With cointegration they are `D.gdp: ec1(-1)`,
    /// `D.gdp: D.m1(-1)` and so on.
    pub fn estimates(&self) -> &Estimates {
        &self.estimates
    }

    /// α, with a row for each equation, if a [rank](super::Varma::rank) was imposed.
    pub fn alpha(&self) -> Option<&DMatrix<f64>> {
        self.alpha.as_ref()
    }

    /// β, with a column for each relation, if a rank was imposed. Its first rows are the identity,
    /// so put first the variables that surely enter the relations.
    pub fn beta(&self) -> Option<&DMatrix<f64>> {
        self.beta.as_ref()
    }

    /// T, the number of rows fitted: those of the data less the first p.
    pub fn nobs(&self) -> usize {
        self.criteria.nobs()
    }

    /// The conditional Gaussian log-likelihood at the estimates, with Σ at its maximum.
    pub fn log_likelihood(&self) -> f64 {
        self.criteria.log_likelihood()
    }

    /// The information criteria, which also count the free elements of β and Σ.
    pub fn criteria(&self) -> Criteria {
        self.criteria
    }

    /// The order of the long VAR, if there was a moving average to fit or to try.
    pub fn long_lags(&self) -> Option<usize> {
        self.settings.long_lags
    }

    /// The orders that were compared, unless they were given.
    pub fn candidates(&self) -> &[VarmaCandidate] {
        &self.candidates
    }

    /// Whether a step gave a moving average that had to be made invertible.
    pub fn was_repaired(&self) -> bool {
        self.repaired
    }

    /// Reasons to read the fit with care.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Adds later observations without a refit.
    ///
    /// # Errors
    /// See [`VarmaFilter::append`].
    pub fn append(&mut self, y: impl Into<Variables>) -> Result<()> {
        self.filter.append(y)
    }

    /// T less the number of regressors in one equation.
    pub(crate) fn residual_df(&self) -> usize {
        self.nobs() - self.estimates.len() / self.data.width()
    }

    /// C such that CC′ is the covariance of vec A₁ … vec Aₚ, vec B₁ … vec B_q, with Σ over T.
    pub(crate) fn lag_root(&self) -> Option<&DMatrix<f64>> {
        self.lag_root.as_ref()
    }

    /// The same orders fitted to a sample that starts as the data do, and goes on with centred
    /// residuals drawn with replacement.
    pub(crate) fn replicate(&self, random: &mut Random) -> Result<VarmaProcess> {
        let (settings, process, rows) = (&self.settings, self.process(), self.nobs());
        let (residuals, k) = (self.residuals().rows(0, rows), self.data.width());
        let means = residuals.row_mean();
        let picks: Vec<usize> = (0..rows).map(|_| random.index(rows)).collect();
        let draws = DMatrix::from_fn(k, rows, |j, t| residuals[(picks[t], j)] - means[j]);
        let start = self.data.matrix().rows(0, settings.ar).transpose();
        let data = process.run(&start, &process.moving_average(&draws), settings.ar)?.into();
        let rule = settings.long_lags.map_or(Lags::aic(), Lags::Fixed);
        let long = LongVar::new(&data, &settings.terms, rule, settings.ar, settings.ma)?;
        let (_, found) = settings.estimate(&data, &long, settings.ar)?;
        Ok(settings.process(&found.parameters, found.covariance, self.names()))
    }
}

/// Makes the first r rows of β the identity.
fn normalize(settings: &Settings, sample: &Sample<'_>, found: Fitted) -> Result<Fitted> {
    let Some(rank) = settings.rank.filter(|&rank| rank > 0) else { return Ok(found) };
    let Parameters { mut coefficients, mut relations } = found.parameters;
    let top = relations.view((0, 0), (rank, rank)).into_owned();
    let inverse = top.clone().lu().try_inverse().ok_or_else(|| {
        Error::degenerate("the first variables do not enter the relations; put others first")
    })?;
    let beta = relations.columns(0, rank) * inverse;
    relations.columns_mut(0, rank).copy_from(&beta);
    relations.view_mut((0, 0), (rank, rank)).fill_with_identity();
    let alpha = top * coefficients.rows(settings.terms.len(), rank).into_owned();
    coefficients.rows_mut(settings.terms.len(), rank).copy_from(&alpha);
    sample.evaluate(Parameters { coefficients, relations })
}

/// Carries a root of the coefficients' covariance over to the matrices of the process in levels.
fn lag_root(settings: &Settings, parameters: &Parameters, root: &DMatrix<f64>) -> DMatrix<f64> {
    let (rows, k) = parameters.coefficients.shape();
    let mut elements = Vec::with_capacity(k * k * (settings.ar + settings.ma) * root.ncols());
    for source in 0..root.ncols() {
        let change = DMatrix::from_column_slice(rows, k, column(root, source));
        elements.extend(settings.lags_of(&change, &parameters.relations).iter().flatten());
        elements.extend(lag_matrices(&change, parameters.observed(settings.ma)).iter().flatten());
    }
    DMatrix::from_vec(k * k * (settings.ar + settings.ma), root.ncols(), elements)
}

fn diagnose(settings: &Settings, process: &VarmaProcess, converged: bool) -> Vec<Warning> {
    let mut warnings = Vec::new();
    if settings.iterations > 1 && !converged {
        warnings.push(Warning::NotConverged { iterations: settings.iterations });
    }
    if settings.rank.is_none() && !process.is_stable() {
        let detail = "the autoregression has a root on or inside the unit circle".into();
        warnings.push(Warning::NotStationary { detail });
    }
    if settings.rank.is_some() && ar_root_inside(process.ar(), ROOT_MARGIN) != Ok(false) {
        warnings.push(Warning::NotStationary { detail: "the model is explosive".into() });
    }
    if ma_root_inside(process.ma(), -0.02) != Ok(false) {
        let parameter = "a root of the moving average, within 2% of the unit circle,".into();
        warnings.push(Warning::OnBoundary { parameter });
    }
    warnings
}

impl Deref for VarmaFit {
    type Target = VarmaFilter;

    fn deref(&self) -> &VarmaFilter {
        &self.filter
    }
}

impl fmt::Display for VarmaFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Settings { terms, ar, ma, rank, long_lags, iterations } = &self.settings;
        let rule = self.criterion.map(|by| format!("{by} over {} pairs", self.candidates.len()));
        let mut summary = Summary::new(format!("VARMA({ar}, {ma}), Hannan-Rissanen"))
            .optional_field("Orders chosen by", rule)
            .optional_field("Cointegrating rank", *rank)
            .field("Deterministic terms", terms.trend)
            .optional_field("Seasons", terms.seasons)
            .optional_field("Order of the long VAR", *long_lags)
            .optional_field("Gauss-Newton steps allowed", (*ma > 0).then_some(iterations))
            .criteria(self.criteria);
        if let Some(beta) = self.beta.as_ref().filter(|beta| !beta.is_empty()) {
            let relations: Vec<_> = (1..=beta.ncols()).map(|r| format!("ec{r}")).collect();
            summary =
                summary.heading("Cointegrating vectors").matrix(self.names(), &relations, beta);
        }
        let regressors = self.settings.regressor_names(self.names());
        let equations = self.settings.equation_names(self.names());
        for (name, rows) in equations.iter().zip(self.estimates.chunks(regressors.len().max(1))) {
            let entry =
                |(a, row): (&String, &Estimate)| Estimate::new(a, row.value(), row.std_error());
            let table = Estimates::from_entries(regressors.iter().zip(rows).map(entry).collect());
            summary = summary.heading(format!("Equation of {name}")).estimates(&table);
        }
        summary = summary.heading("Covariance of the innovations");
        summary = summary.matrix(self.names(), self.names(), self.process().covariance());
        if self.repaired {
            summary = summary.line("The moving average was made invertible along the way.");
        }
        summary.warnings(&self.warnings).fmt(f)
    }
}
