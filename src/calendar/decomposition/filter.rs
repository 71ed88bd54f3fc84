use nalgebra::{DMatrix, DVector};

use super::likelihood::undetermined_start;
use super::specification::check_observed;
use super::{Component, Components, DecompositionProcess};
use crate::calendar::days::NAMES;
use crate::calendar::effect::Design;
use crate::numeric::kalman::{Data, Filter, Path, Smoothed, Target};
use crate::numeric::{check, vector};
use crate::{Error, Forecast, Result, Variables};

/// What a fit adds to its process: the user's regressors, and the error of the coefficients.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Regression {
    pub(super) columns: Variables,
    pub(super) coefficients: Vec<f64>,
    /// Of the calendar's coefficients followed by these. It is empty if they are known.
    pub(super) covariance: DMatrix<f64>,
}

impl Regression {
    pub(super) fn none(periods: usize) -> Self {
        let columns = Design::empty(periods).columns;
        Self { columns, coefficients: Vec::new(), covariance: DMatrix::zeros(0, 0) }
    }

    /// The calendar's columns, then the user's.
    pub(super) fn join(calendar: &Variables, own: &Variables) -> Result<Variables> {
        let values = [calendar.matrix().as_slice(), own.matrix().as_slice()].concat();
        let names = [calendar.names(), own.names()].concat();
        Variables::new(DMatrix::from_vec(own.nobs(), names.len(), values), names)
    }

    /// The variance of (`direct` − `indirect`)′β in each period.
    ///
    /// A quantity has the regressors `direct` in it. Its estimate from the series less the
    /// regression also takes up an error in β, by `indirect`: that estimate made from each
    /// regressor in place of the series.
    fn variances(&self, direct: &DMatrix<f64>, indirect: &[f64]) -> Vec<f64> {
        let n = direct.nrows();
        let mut variances = vec![0.0; n];
        if !self.covariance.is_empty() {
            let exposure = direct - DMatrix::from_column_slice(n, direct.ncols(), indirect);
            let products = (&exposure * &self.covariance).component_mul(&exposure);
            products.as_slice().chunks_exact(n).for_each(|c| vector::axpy(1.0, c, &mut variances));
        }
        variances
    }

    /// Checks the user's regressors for `periods` further periods.
    fn check_next(&self, what: &str, next: &Variables, periods: usize) -> Result<()> {
        next.check_continues(what, self.columns.names())?;
        check::same_len(&format!("the number of rows of {what}"), periods, next.nobs())
    }
}

/// A series run through a [`DecompositionProcess`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct DecompositionFilter {
    process: DecompositionProcess,
    series: Vec<f64>,
    log_likelihood: f64,
    components: Components,
    residuals: Vec<f64>,
    residual_variances: Vec<f64>,
    fitted: Vec<f64>,
    #[cfg_attr(feature = "serde", serde(skip))]
    regression: Regression,
    #[cfg_attr(feature = "serde", serde(skip))]
    state: Filter,
}

impl DecompositionFilter {
    pub(super) fn new(
        process: DecompositionProcess,
        series: Vec<f64>,
        regression: Regression,
    ) -> Result<Self> {
        let (n, orders) = (series.len(), process.system.orders);
        check::finite_or_missing("the series", &series)?;
        check_observed(&series, orders, orders.diffuse().max(1))?;
        let g = process.system.moving.len();
        let width = orders.moving() + g + regression.covariance.nrows() + 4;
        check::elements("the size of the decomposition", &[n, g + 5, width])?;
        let fixed = process.design(&process.effects, 0, n)?;
        let moving = process.design(&process.moving, 0, n)?;
        let x = Regression::join(&fixed.columns, &regression.columns)?;
        let coefficients =
            DVector::from_vec([&process.coefficients[..], &regression.coefficients].concat());
        let explained = x.matrix() * &coefficients;
        let net: Vec<f64> = series.iter().zip(&explained).map(|(y, part)| y - part).collect();

        let model = process.system.state_space(true).0;
        let data = Data {
            series: &net,
            regressors: if regression.covariance.is_empty() { &[] } else { x.matrix().as_slice() },
            loadings: moving.columns.matrix().as_slice(),
        };
        let paths = paths(&process, &fixed, &moving, &x);
        let targets: Vec<Target> = paths.iter().map(|path| path.target.clone()).collect();
        let path = Path::record(&model, data, &targets).map_err(|breakdown| {
            Error::degenerate(format!("the model gives period {} no variance", breakdown.index))
        })?;
        if path.filter().is_diffuse() {
            return Err(undetermined_start());
        }

        let mut components = Components {
            trend: None,
            cycle: None,
            seasonal: None,
            calendar: None,
            regression: None,
            irregular: series.clone(),
            moving: Vec::new(),
            weekdays: Vec::new(),
        };
        for (wanted, Smoothed { means, mut variances }) in paths.iter().zip(path.smooth()) {
            let direct = DMatrix::from_fn(n, x.width(), |t, j| (wanted.direct)(t, j));
            let mut values = means[..n].to_vec();
            vector::axpy(1.0, (&direct * &coefficients).as_slice(), &mut values);
            vector::axpy(1.0, &regression.variances(&direct, &means[n..]), &mut variances);
            wanted.role.file(Component::new(wanted.name, values, &variances)?, &mut components);
        }
        let innovation = |t| path.innovations(t).map_or((f64::NAN, f64::NAN), |(v, f)| (v[0], f));
        let (residuals, residual_variances): (Vec<f64>, Vec<f64>) =
            (orders.diffuse()..n).map(innovation).unzip();
        let fitted =
            series[orders.diffuse()..].iter().zip(&residuals).map(|(y, v)| y - v).collect();
        let state = path.filter().clone();
        let log_likelihood = state.log_likelihood();
        check::computed("the log-likelihood", &[log_likelihood])?;
        drop(paths);
        Ok(Self {
            process,
            series,
            log_likelihood,
            components,
            residuals,
            residual_variances,
            fitted,
            regression,
            state,
        })
    }

    /// The model.
    pub fn process(&self) -> &DecompositionProcess {
        &self.process
    }

    /// The series, with all that was appended.
    pub fn series(&self) -> &[f64] {
        &self.series
    }

    /// The exact Gaussian log-density of the observations, given the d + s − 1 that are spent on
    /// the start of the trend and the seasonal.
    pub fn log_likelihood(&self) -> f64 {
        self.log_likelihood
    }

    /// The number of observations in the likelihood.
    pub fn nobs(&self) -> usize {
        self.state.nobs()
    }

    /// The smoothed parts.
    pub fn components(&self) -> &Components {
        &self.components
    }

    /// The one-step prediction errors of the periods after the first d + s − 1. One is NaN where
    /// the series is missing, or where earlier gaps made its period part of the start.
    pub fn residuals(&self) -> &[f64] {
        &self.residuals
    }

    /// The [`residuals`](Self::residuals) over their standard deviations, which under the model are
    /// independent and standard normal.
    pub fn standardized_residuals(&self) -> Vec<f64> {
        self.residuals.iter().zip(&self.residual_variances).map(|(v, f)| v / f.sqrt()).collect()
    }

    /// The series less the [`residuals`](Self::residuals), for the same periods.
    pub fn fitted(&self) -> &[f64] {
        &self.fitted
    }

    /// Forecasts the series, with the calendar of the periods ahead.
    ///
    /// # Errors
    /// If `horizon` is not from 1 to 100,000, or the calendar cannot be built that far.
    pub fn forecast(&self, horizon: usize) -> Result<Forecast> {
        check::horizon(horizon)?;
        self.forecast_with(horizon, &Design::empty(horizon).columns)
    }

    pub(super) fn forecast_with(&self, horizon: usize, own: &Variables) -> Result<Forecast> {
        check::horizon(horizon)?;
        self.regression.check_next("the future regressors", own, horizon)?;
        let (process, n) = (&self.process, self.series.len());
        let fixed = process.design(&process.effects, n, horizon)?.columns;
        let moving = process.design(&process.moving, n, horizon)?.columns;
        let named = Variables::new(own.matrix().clone(), self.regression.columns.names())?;
        let x = Regression::join(&fixed, &named)?;
        let mut prediction = self
            .state
            .forecast(horizon, moving.matrix().as_slice())
            .ok_or_else(undetermined_start)?;
        let mut mean = prediction.means.remove(0);
        let coefficients = process.coefficients.iter().chain(&self.regression.coefficients);
        x.columns().zip(coefficients).for_each(|(x, &beta)| vector::axpy(beta, x, &mut mean));
        let estimation = self.regression.variances(x.matrix(), &prediction.means.concat());
        let variances = prediction.variances.iter().zip(estimation);
        Forecast::normal(mean, variances.map(|(own, more)| (own + more.max(0.0)).sqrt()).collect())
    }

    /// Takes in the next observations, and smooths the whole series again. After an error nothing
    /// has changed.
    ///
    /// # Errors
    /// If a value is infinite, or the calendar cannot be built that far.
    pub fn append(&mut self, new: &[f64]) -> Result<()> {
        self.append_with(new, &Design::empty(new.len()).columns)
    }

    pub(super) fn append_with(&mut self, new: &[f64], own: &Variables) -> Result<()> {
        check::finite_or_missing("the new observation", new)?;
        self.regression.check_next("the new regressors", own, new.len())?;
        let (series, old) = ([&self.series, new].concat(), &self.regression.columns);
        let values = old.columns().zip(own.columns()).flat_map(|(old, new)| old.iter().chain(new));
        let matrix = DMatrix::from_iterator(series.len(), old.width(), values.copied());
        let columns = Variables::new(matrix, old.names())?;
        let regression = Regression { columns, ..self.regression.clone() };
        *self = Self::new(self.process.clone(), series, regression)?;
        Ok(())
    }
}

/// Where a smoothed path goes.
#[derive(Clone, Copy)]
enum Role {
    Trend,
    Seasonal,
    Cycle,
    Calendar,
    Regression,
    Moving,
    Weekday,
}

impl Role {
    fn file(self, component: Component, components: &mut Components) {
        let slot = match self {
            Self::Moving => return components.moving.push(component),
            Self::Weekday => return components.weekdays.push(component),
            Self::Trend => &mut components.trend,
            Self::Seasonal => &mut components.seasonal,
            Self::Cycle => &mut components.cycle,
            Self::Calendar => &mut components.calendar,
            Self::Regression => &mut components.regression,
        };
        vector::axpy(-1.0, component.values(), &mut components.irregular);
        *slot = Some(component);
    }
}

/// A path to smooth: a combination of the states, plus one of the fixed coefficients.
struct Wanted<'a> {
    role: Role,
    name: &'a str,
    target: Target,
    /// The weight of a coefficient, by period and column.
    direct: Box<dyn Fn(usize, usize) -> f64 + 'a>,
}

fn paths<'a>(
    process: &DecompositionProcess,
    fixed: &'a Design,
    moving: &'a Design,
    x: &'a Variables,
) -> Vec<Wanted<'a>> {
    let orders = process.system.orders;
    let (first, k, g) = (orders.moving(), fixed.columns.width(), moving.columns.width());
    let state = |role, name, i| Wanted {
        role,
        name,
        target: Target::state(i),
        direct: Box::new(|_, _| 0.0),
    };
    let regression = |role, name, varying, columns: std::ops::Range<usize>| Wanted {
        role,
        name,
        target: Target { weights: Vec::new(), varying },
        direct: Box::new(move |t, j| if columns.contains(&j) { x.matrix()[(t, j)] } else { 0.0 }),
    };
    let weekday = |day: usize| {
        let weights = moving.weekly.iter().enumerate().map(|(j, week)| (first + j, week[day]));
        Wanted {
            role: Role::Weekday,
            name: NAMES[day],
            target: Target { weights: weights.collect(), varying: false },
            direct: Box::new(move |_, j| fixed.weekly.get(j).map_or(0.0, |week| week[day])),
        }
    };
    let parts = [(Role::Trend, "trend"), (Role::Seasonal, "seasonal"), (Role::Cycle, "cycle")];
    let present = parts.into_iter().zip(orders.current());
    let mut paths: Vec<_> =
        present.filter_map(|((role, name), i)| Some(state(role, name, i?))).collect();
    paths.extend((k + g > 0).then(|| regression(Role::Calendar, "calendar", true, 0..k)));
    paths.extend(
        (x.width() > k).then(|| regression(Role::Regression, "regression", false, k..x.width())),
    );
    let names = moving.columns.names().iter().enumerate();
    paths.extend(names.map(|(j, name)| state(Role::Moving, name, first + j)));
    paths.extend((0..7).filter(|_| g > 0).map(weekday));
    paths
}
