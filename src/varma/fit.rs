use std::fmt;
use std::ops::Deref;

use nalgebra::DMatrix;

use super::estimation::{Problem, Solution};
use super::likelihood::{Evaluation, Sample};
use super::search::Outcome;
use super::settings::{Parameters, Settings};
use super::{VarmaFilter, VarmaProcess, VarmaState};
use crate::inference::{Given, InverseInformation, Summary};
use crate::model::{SystemResiduals, implement};
use crate::numeric::lag_polynomial::{ROOT_MARGIN, ar_root_inside, ma_root_inside};
use crate::numeric::{cholesky::Cholesky, least_squares::column, random::Random};
use crate::stored::exported;
use crate::var::{VarForecast, coefficients::lag_matrices};
use crate::{Criteria, Criterion, Estimate, Estimates, Lags, Result, Variables, Warning};

/// A moving average with a root this close to the unit circle gets a warning.
const NEAR_UNIT_ROOT: f64 = 0.02;
/// So does a fit whose log-likelihood is this far below one that was passed over.
const NOTABLE_GAP: f64 = 0.1;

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
/// levels, whose Σ has the divisor T − k for k free coefficients in the average
/// equation. Appended rows extend the
/// filter; the estimates stay with the sample that was fitted.
#[derive(Debug, Clone, PartialEq)]
pub struct VarmaFit {
    settings: Settings,
    estimates: Estimates,
    alpha: Option<DMatrix<f64>>,
    beta: Option<DMatrix<f64>>,
    criteria: Criteria,
    filter: VarmaFilter,
    criterion: Option<Criterion>,
    candidates: Vec<VarmaCandidate>,
    repaired: bool,
    warnings: Vec<Warning>,
    problem: Problem,
    /// For the centred data of the problem.
    parameters: Parameters,
    lag_root: Option<DMatrix<f64>>,
}

exported!(VarmaFit {
    settings,
    estimates,
    alpha,
    beta,
    criteria,
    #[serde(flatten)]
    filter,
    criterion,
    candidates,
    repaired,
    warnings,
});

impl VarmaFit {
    pub(super) fn new(
        data: Variables,
        problem: Problem,
        settings: Settings,
        given: &Given,
        solution: Solution,
        mut warnings: Vec<Warning>,
    ) -> Result<Self> {
        let sample = Sample::new(&settings, &problem.data, settings.ar);
        let found = sample.evaluate(settings.normalize(solution.end.parameters.clone())?)?;
        let mut plain = found.parameters.clone();
        problem.uncentre(&settings, &found.parameters.relations)(plain.coefficients.as_mut_slice());
        if settings.rank.is_none() && settings.terms.trend.terms() > 0 {
            plain
                .coefficients
                .row_mut(0)
                .iter_mut()
                .zip(&problem.centre)
                .for_each(|(c, mean)| *c += mean);
        }
        let free = plain.coefficients.len() - given.fixed_count();
        let inflation = sample.nobs() as f64 / (sample.nobs() - free / data.width()) as f64;
        let process = settings.process(&plain, &found.covariance * inflation, data.names());
        warnings.extend(diagnose(&settings, &process, &solution));

        let names = settings.names(data.names());
        let (covariance, root) = precision(&problem, &sample, &found, given, &names, &mut warnings);
        let Parameters { coefficients, relations } = &plain;
        Ok(Self {
            estimates: Estimates::new(names, coefficients.as_slice(), Some(covariance * inflation))
                .with_fixed(given),
            alpha: settings
                .rank
                .map(|_| coefficients.rows_range(settings.alpha_rows()).transpose()),
            beta: settings.rank.map(|rank| relations.columns(0, rank).into_owned()),
            criteria: solution.criteria,
            filter: VarmaFilter::new(process, &data, &warnings)?,
            lag_root: root.map(|root| lag_root(&settings, &plain, &root)),
            criterion: None,
            candidates: Vec::new(),
            repaired: solution.repaired,
            parameters: found.parameters,
            settings,
            warnings,
            problem,
        })
    }

    pub(super) fn chosen_by(
        self,
        criterion: Option<Criterion>,
        candidates: Vec<VarmaCandidate>,
    ) -> Self {
        Self { criterion, candidates, ..self }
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

    /// T, the number of rows fitted: those of the data less the first p. Appending leaves it.
    pub fn nobs(&self) -> usize {
        self.criteria.nobs()
    }

    /// The conditional Gaussian log-likelihood at the estimates, with Σ at its maximum. Appending
    /// leaves it.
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

    /// Whether the regression gave a moving average that had to be made invertible.
    pub fn was_repaired(&self) -> bool {
        self.repaired
    }

    /// Reasons to read the fit with care.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Adds later observations without a refit. A row far from its forecast gives later forecasts a
    /// [warning](VarmaFilter::append), but not the fit.
    ///
    /// # Errors
    /// See [`VarmaFilter::append`].
    pub fn append(&mut self, y: impl Into<Variables>) -> Result<()> {
        self.filter.append(y)
    }

    /// Adds one period without a refit: a value for each variable.
    ///
    /// # Errors
    /// See [`VarmaFilter::append`].
    pub fn append_row(&mut self, row: &[f64]) -> Result<()> {
        self.filter.append_row(row)
    }

    /// Forecasts `horizon` periods from the last row, with the fit's warnings.
    ///
    /// # Errors
    /// See [`VarmaFilter::forecast`].
    pub fn forecast(&self, horizon: usize) -> Result<VarForecast> {
        self.filter.forecast(horizon)
    }

    /// What to store in order to go on forecasting later.
    pub fn state(&self) -> VarmaState {
        self.filter.state()
    }

    /// T less the number of free coefficients in the average equation.
    pub(crate) fn residual_df(&self) -> usize {
        let free = self.estimates.iter().filter(|estimate| !estimate.is_fixed()).count();
        self.nobs() - free / self.names().len()
    }

    /// C such that CC′ is the covariance of vec A₁ … vec Aₚ, vec B₁ … vec B_q, with Σ over T.
    pub(crate) fn lag_root(&self) -> Option<&DMatrix<f64>> {
        self.lag_root.as_ref()
    }

    /// The same orders fitted to a sample that starts as the data do, and goes on with centred
    /// residuals drawn with replacement. By default it takes one search, from this fit.
    pub(crate) fn replicate(&self, random: &mut Random) -> Result<VarmaProcess> {
        let (settings, rows, k) = (&self.settings, self.nobs(), self.names().len());
        let residuals = self.residuals().rows(0, rows);
        let means = residuals.row_mean();
        let picks: Vec<usize> = (0..rows).map(|_| random.index(rows)).collect();
        let draws = DMatrix::from_fn(k, rows, |j, t| residuals[(picks[t], j)] - means[j]);
        let centred =
            settings.process(&self.parameters, self.process().covariance().clone(), self.names());
        let start = self.problem.data.matrix().rows(0, settings.ar).transpose();
        let data = centred.run(&start, &centred.moving_average(&draws), settings.ar)?;
        let mut problem = self.problem.clone();
        problem.data = Variables::named_like(data, self.names());
        problem.long_lags = settings.long_lags.map_or(Lags::aic(), Lags::Fixed);
        problem.controls.start.clear();
        let end = if settings.avoids_boundary && settings.ma > 0 {
            problem.solve_from(settings, self.parameters.clone())?
        } else {
            problem.solve(settings)?.end
        };
        let found = Sample::new(settings, &problem.data, settings.ar).evaluate(end.parameters)?;
        Ok(settings.process(&found.parameters, found.covariance, self.names()))
    }
}

implement!(VarmaFit: Estimated, SystemForecaster);

impl SystemResiduals for VarmaFit {
    fn system_residuals(&self) -> Variables {
        Variables::named_like(self.residuals().clone(), self.names())
    }

    fn fitted_df(&self) -> usize {
        let equations = self.estimates.chunks(self.parameters.coefficients.nrows().max(1));
        let dynamics = equations.flat_map(|equation| &equation[self.settings.terms.len()..]);
        dynamics.filter(|estimate| !estimate.is_fixed()).count()
    }
}

/// The covariance of the coefficients, with β fixed and Σ over T, and a C for which it is CC′ unless
/// the information is singular.
fn precision(
    problem: &Problem,
    sample: &Sample<'_>,
    found: &Evaluation,
    given: &Given,
    names: &[String],
    warnings: &mut Vec<Warning>,
) -> (DMatrix<f64>, Option<DMatrix<f64>>) {
    let size = names.len();
    let information = sample.information(found).resize(size, size, 0.0);
    let free: Vec<usize> = (0..size).filter(|&i| given.fixed[i].is_none()).collect();
    let uncentre = problem.uncentre(sample.settings, &found.parameters.relations);
    let uncentred = |mut changes: DMatrix<f64>| {
        changes.as_mut_slice().chunks_exact_mut(size.max(1)).for_each(&uncentre);
        changes
    };
    let block = information.select_rows(&free).select_columns(&free);
    let Some(factor) = Cholesky::with_tolerance(&block, 1e-13) else {
        let inverse = InverseInformation::new(&information, &|i| given.fixed[i].is_none());
        let inverse = inverse.mapped(&uncentred(DMatrix::identity(size, size)));
        return (inverse.covariance(names, warnings), None);
    };
    let own = factor.backward_matrix(DMatrix::identity(free.len(), free.len()));
    let mut root = DMatrix::zeros(size, free.len());
    free.iter().enumerate().for_each(|(i, &row)| root.set_row(row, &own.row(i)));
    let root = uncentred(root);
    (&root * root.transpose(), Some(root))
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

fn diagnose(settings: &Settings, process: &VarmaProcess, solution: &Solution) -> Vec<Warning> {
    let mut warnings = Vec::new();
    if let Outcome::Unfinished(iterations) = solution.end.outcome
        && settings.iterations > 1
    {
        warnings.push(Warning::NotConverged { iterations });
    }
    let first_step = solution.end.outcome == Outcome::FirstStep;
    if first_step || solution.passed_over > NOTABLE_GAP {
        let kept = if first_step { "a one-step estimate" } else { "an interior one" };
        let detail = format!(
            "the likelihood is highest toward a unit root of the moving average, and the fit is \
             {kept} instead; the orders may be too high, or a series differenced too often"
        );
        warnings.push(Warning::Unreliable { detail });
    }
    if let Some(maxima) = solution.cut_short {
        let detail = format!(
            "the likelihood has at least {maxima} maxima, and a higher one may exist; try lower \
             orders or other starting values"
        );
        warnings.push(Warning::Unreliable { detail });
    }
    if settings.rank.is_none() && !process.is_stable() {
        let detail = "the autoregression has a root on or inside the unit circle".into();
        warnings.push(Warning::NotStationary { detail });
    }
    if settings.rank.is_some() && ar_root_inside(process.ar(), ROOT_MARGIN) != Ok(false) {
        warnings.push(Warning::NotStationary { detail: "the model is explosive".into() });
    }
    if ma_root_inside(process.ma(), -NEAR_UNIT_ROOT) != Ok(false) {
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
        let Settings { terms, ar, ma, rank, long_lags, iterations, .. } = &self.settings;
        let rule = self.criterion.map(|by| format!("{by} over {} pairs", self.candidates.len()));
        let method =
            if *iterations == 1 { "Hannan-Rissanen" } else { "conditional maximum likelihood" };
        let mut summary = Summary::new(format!("VARMA({ar}, {ma}), {method}"))
            .optional_field("Orders chosen by", rule)
            .optional_field("Cointegrating rank", *rank)
            .field("Deterministic terms", terms.trend)
            .optional_field("Seasons", terms.seasons)
            .optional_field("Order of the long VAR", *long_lags)
            .optional_field("Steps allowed", (*ma > 0).then_some(iterations))
            .criteria(self.criteria);
        if let Some(beta) = self.beta.as_ref().filter(|beta| !beta.is_empty()) {
            let relations: Vec<_> = (1..=beta.ncols()).map(|r| format!("ec{r}")).collect();
            summary =
                summary.heading("Cointegrating vectors").matrix(self.names(), &relations, beta);
        }
        let regressors = self.settings.regressor_names(self.names());
        let equations = self.settings.equation_names(self.names());
        for (name, rows) in equations.iter().zip(self.estimates.chunks(regressors.len().max(1))) {
            let entry = |(a, row): (&String, &Estimate)| row.clone().renamed(a);
            let table = Estimates::from_entries(regressors.iter().zip(rows).map(entry).collect());
            summary = summary.heading(format!("Equation of {name}")).estimates(&table);
        }
        summary = summary.heading("Covariance of the innovations");
        summary = summary.matrix(self.names(), self.names(), self.process().covariance());
        if self.repaired {
            summary = summary.line("The regression's moving average was made invertible.");
        }
        summary.warnings(&self.warnings).fmt(f)
    }
}
