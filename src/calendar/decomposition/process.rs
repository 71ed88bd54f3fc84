use nalgebra::{DMatrix, DVector};

use super::system::{Block, Orders, System};
use crate::calendar::effect::Design;
use crate::calendar::{Effect, Period};
use crate::numeric::{check, eigen::SymmetricEigen, polynomial, random::Random, vector};
use crate::stored::stored;
use crate::{Error, Result};

/// The most coefficients that may move.
const MAX_MOVING: usize = 50;

/// The model of a [`Decomposition`](super::Decomposition) with known parameters.
///
/// It begins as white noise, and each `with_` method adds a part.
///
/// ```
/// use lagwise::calendar::DecompositionProcess;
///
/// // The Hodrick-Prescott filter is the smooth trend with a variance ratio of 1/1600.
/// let process = DecompositionProcess::new(1600.0)?.with_trend(2, 1.0)?;
/// let filter = process.filter(&[1.0, 3.0, f64::NAN, 7.0, 9.0])?;
/// let trend = filter.components().trend().expect("the model has a trend");
/// assert!((trend.values()[2] - 5.0).abs() < 1e-9);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct DecompositionProcess {
    pub(super) system: System,
    pub(super) start: Option<Period>,
    pub(super) effects: Vec<Effect>,
    pub(super) coefficients: Vec<f64>,
    pub(super) moving: Vec<Effect>,
}

impl DecompositionProcess {
    /// An irregular with this variance.
    ///
    /// # Errors
    /// If the variance is negative or not finite.
    pub fn new(variance: f64) -> Result<Self> {
        let system = System {
            orders: Orders { trend: 0, period: 1, cycle: 0 },
            irregular: checked_variance("irregular", variance, true)?,
            trend: 0.0,
            seasonal: 0.0,
            cycle: Block::empty(),
            moving: Block::empty(),
        };
        Ok(Self { system, start: None, effects: vec![], coefficients: vec![], moving: vec![] })
    }

    /// Sets a trend whose difference of this `order` is white noise with this variance.
    ///
    /// # Errors
    /// If the order is above 3, or the variance is negative, not finite, or not 0 at order 0.
    pub fn with_trend(mut self, order: usize, variance: f64) -> Result<Self> {
        self.system.orders.trend = order;
        self.system.trend = checked_variance("trend", variance, order > 0)?;
        self.system.orders.check().map(|()| self)
    }

    /// Sets a seasonal whose sum over `period` values is white noise with this variance.
    ///
    /// # Errors
    /// If the period is not from 1 to 366, or the variance is negative, not finite, or not 0 at
    /// period 1.
    pub fn with_seasonal(mut self, period: usize, variance: f64) -> Result<Self> {
        self.system.orders.period = period;
        self.system.orders.check()?;
        self.system.seasonal = checked_variance("seasonal", variance, period > 1)?;
        Ok(self)
    }

    /// Sets the cycle cₜ = Σ `ar[j]` cₜ₋ⱼ₋₁ + white noise with this variance.
    ///
    /// # Errors
    /// If there are more than 12 coefficients, they are not stationary, or the variance is
    /// negative, not finite, or not 0 without coefficients.
    pub fn with_cycle(mut self, ar: &[f64], variance: f64) -> Result<Self> {
        self.system.orders.cycle = ar.len();
        self.system.orders.check()?;
        check::finite("the cycle's coefficient", ar)?;
        let variance = checked_variance("cycle", variance, !ar.is_empty())?;
        self.system.cycle = Block::autoregression(ar, variance)
            .ok_or_else(|| Error::not_stationary("the cycle"))?;
        Ok(self)
    }

    /// Dates the series from `start`, and sets calendar effects with a coefficient for each column.
    ///
    /// # Errors
    /// If an effect is invalid, or the coefficients are not finite or not one for each column.
    pub fn with_calendar(
        mut self,
        start: Period,
        effects: impl IntoIterator<Item = Effect>,
        coefficients: &[f64],
    ) -> Result<Self> {
        (self.start, self.effects) = (Some(start), effects.into_iter().collect());
        let columns = self.design(&self.effects, 0, 0)?.columns.width();
        check::same_len("the number of calendar coefficients", columns, coefficients.len())?;
        check::finite("the calendar coefficient", coefficients)?;
        self.coefficients = coefficients.to_vec();
        Ok(self)
    }

    /// Sets effects whose coefficients follow bₜ = `transition`·bₜ₋₁ + εₜ, where Var ε is
    /// `covariance`.
    ///
    /// An element with 1 on the diagonal of the transition, and zeros in the rest of its row and
    /// column, is a random walk from zero. The others start from their stationary distribution.
    ///
    /// # Errors
    /// If [`with_calendar`](Self::with_calendar) has not given a date; there are more than 50
    /// columns, or the matrices do not have a row and a column for each; the covariance is not
    /// symmetric and positive semidefinite; or the other elements are not stationary.
    pub fn with_moving(
        mut self,
        effects: impl IntoIterator<Item = Effect>,
        transition: DMatrix<f64>,
        covariance: DMatrix<f64>,
    ) -> Result<Self> {
        self.moving = effects.into_iter().collect();
        let size = self.design(&self.moving, 0, 0)?.columns.width();
        check::at_most("the number of moving coefficients", size, MAX_MOVING)?;
        let what = "the covariance of the moving coefficients";
        check::matrix("the transition of the moving coefficients", &transition, size, size)?;
        check::matrix(what, &covariance, size, size)?;
        let rounding = 1e-10 * vector::max_abs(covariance.as_slice());
        if vector::max_abs((&covariance - covariance.transpose()).as_slice()) > rounding {
            return Err(Error::invalid(what, "asymmetric", "symmetric"));
        }
        if let Some(least) =
            SymmetricEigen::new(&covariance)?.values.pop().filter(|&v| v < -rounding)
        {
            return Err(Error::invalid(&format!("an eigenvalue of {what}"), least, "at least 0"));
        }
        self.system.moving = Block::new(transition, (&covariance + covariance.transpose()) * 0.5)
            .ok_or_else(|| {
            Error::not_stationary("the transition of the moving coefficients")
        })?;
        Ok(self)
    }

    /// The variance of the irregular.
    pub fn variance(&self) -> f64 {
        self.system.irregular
    }

    /// The order of the trend; 0 if there is none.
    pub fn trend_order(&self) -> usize {
        self.system.orders.trend
    }

    /// The variance of the trend's disturbance.
    pub fn trend_variance(&self) -> f64 {
        self.system.trend
    }

    /// The seasonal period; 1 if there is no seasonal.
    pub fn period(&self) -> usize {
        self.system.orders.period
    }

    /// The variance of the seasonal's disturbance.
    pub fn seasonal_variance(&self) -> f64 {
        self.system.seasonal
    }

    /// The AR coefficients of the cycle.
    pub fn cycle_ar(&self) -> Vec<f64> {
        self.system.cycle_ar()
    }

    /// The variance of the cycle's disturbance.
    pub fn cycle_variance(&self) -> f64 {
        self.system.cycle_variance()
    }

    /// The first period, if the series has dates.
    pub fn start(&self) -> Option<Period> {
        self.start
    }

    /// The calendar effects with fixed coefficients.
    pub fn effects(&self) -> &[Effect] {
        &self.effects
    }

    /// Their coefficients, one for each column.
    pub fn coefficients(&self) -> &[f64] {
        &self.coefficients
    }

    /// The calendar effects whose coefficients move.
    pub fn moving_effects(&self) -> &[Effect] {
        &self.moving
    }

    /// The transition of the moving coefficients.
    pub fn transition(&self) -> &DMatrix<f64> {
        &self.system.moving.transition
    }

    /// The covariance of their innovations.
    pub fn innovation_covariance(&self) -> &DMatrix<f64> {
        &self.system.moving.noise
    }

    /// Draws `n` values. The trend and the seasonal are zero before the first.
    ///
    /// # Errors
    /// If `n` is 0 or above 100 million numbers in all, or the dates run past the year 9999.
    pub fn simulate(&self, n: usize, seed: u64) -> Result<Vec<f64>> {
        let system = &self.system;
        check::count("the length of the simulation", n, 1, check::MAX_ELEMENTS)?;
        check::elements(
            "the size of the simulation",
            &[n, 1 + system.cycle.len() + system.moving.len()],
        )?;
        let (fixed, moving) = (self.design(&self.effects, 0, n)?, self.design(&self.moving, 0, n)?);
        let mut y = vec![0.0; n];
        for (column, &coefficient) in fixed.columns.columns().zip(&self.coefficients) {
            vector::axpy(coefficient, column, &mut y);
        }
        // Each part has its own stream, so that adding one leaves the others as they were.
        let stream = |part| Random::stream(seed, part);
        let [trend, seasonal] = system.orders.polynomials();
        let parts =
            [(vec![1.0], system.irregular), (trend, system.trend), (seasonal, system.seasonal)];
        for (part, (lags, variance)) in parts.iter().enumerate().filter(|(_, part)| part.1 > 0.0) {
            vector::axpy(
                variance.sqrt(),
                &polynomial::divide(&stream(part).normals(n), lags, n),
                &mut y,
            );
        }
        draw(&system.cycle, n, stream(3), &mut |t, cycle| y[t] += cycle[0])?;
        let w = moving.columns.matrix();
        draw(&system.moving, n, stream(4), &mut |t, b| {
            y[t] += b.iter().enumerate().map(|(j, b)| w[(t, j)] * b).sum::<f64>();
        })?;
        check::computed("the simulation", &y)?;
        Ok(y)
    }

    /// The regressors of `count` periods, of which the first is period `first` of the series.
    pub(super) fn design(&self, effects: &[Effect], first: usize, count: usize) -> Result<Design> {
        match self.start {
            _ if effects.is_empty() => Ok(Design::empty(count)),
            Some(start) => {
                Design::new(effects, start.offset(if count > 0 { first as i64 } else { 0 })?, count)
            }
            None => Err(Error::invalid("the start date", "missing", "given for calendar effects")),
        }
    }
}

fn checked_variance(part: &str, variance: f64, present: bool) -> Result<f64> {
    let fault = |expected| Error::invalid(&format!("the {part} variance"), variance, expected);
    match variance {
        0.0 => Ok(0.0),
        _ if !(variance > 0.0 && variance.is_finite()) => Err(fault("finite and at least 0")),
        _ if !present => Err(fault("0, since the model has no such part")),
        _ => Ok(variance),
    }
}

/// Shows `visit` each period of a path of the block.
fn draw(
    block: &Block,
    n: usize,
    mut random: Random,
    visit: &mut dyn FnMut(usize, &[f64]),
) -> Result<()> {
    if block.len() == 0 {
        return Ok(());
    }
    // A symmetric root, since the covariances may be singular.
    let root = |covariance| {
        let SymmetricEigen { values, vectors } = SymmetricEigen::new(covariance)?;
        let scaled = vectors.map_with_location(|_, j, v| v * values[j].max(0.0).sqrt());
        Ok::<_, Error>(scaled * vectors.transpose())
    };
    let mut normals = || DVector::from_vec(random.normals(block.len()));
    let (mut state, noise) = (root(&block.start)? * normals(), root(&block.noise)?);
    for t in 0..n {
        visit(t, state.as_slice());
        state = &block.transition * state + &noise * normals();
    }
    Ok(())
}

stored!(DecompositionProcess, |process| {
    variance: f64 = process.variance(),
    trend_order: usize = process.trend_order(),
    trend_variance: f64 = process.trend_variance(),
    period: usize = process.period(),
    seasonal_variance: f64 = process.seasonal_variance(),
    cycle_ar: Vec<f64> = process.cycle_ar(),
    cycle_variance: f64 = process.cycle_variance(),
    start: Option<Period> = process.start,
    effects: Vec<Effect> = process.effects.clone(),
    coefficients: Vec<f64> = process.coefficients.clone(),
    moving_effects: Vec<Effect> = process.moving.clone(),
    transition: crate::stored::Rows = crate::stored::Rows(process.transition().clone()),
    innovation_covariance: crate::stored::Rows =
        crate::stored::Rows(process.innovation_covariance().clone()),
} => {
    let process = DecompositionProcess::new(variance)?
        .with_trend(trend_order, trend_variance)?
        .with_seasonal(period, seasonal_variance)?
        .with_cycle(&cycle_ar, cycle_variance)?;
    let process = match start {
        Some(start) => process.with_calendar(start, effects, &coefficients)?,
        None => {
            process.design(&effects, 0, 0)?;
            check::same_len("the number of calendar coefficients", 0, coefficients.len())?;
            process
        }
    };
    process.with_moving(moving_effects, transition.0, innovation_covariance.0)
});
