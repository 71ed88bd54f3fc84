use super::{ArimaFilter, ArimaOrder, ArmaProcess};
use crate::numeric::{check, polynomial, vector};
use crate::stored::stored;
use crate::{Result, Variables};

/// A regression with seasonal ARIMA errors, whose parameters are known.
///
/// The model is that of [`Arima`](super::Arima). Its MA parts need not be invertible.
///
/// ```
/// use lagwise::arima::ArimaProcess;
///
/// let walk = ArimaProcess::new(&[], 1, &[])?.with_mean(0.5)?.with_variance(4.0)?;
/// let forecast = walk.filter(&[1.0, f64::NAN, 3.0])?.forecast(4)?;
/// assert!((forecast.mean()[3] - 5.0).abs() < 1e-12);
/// assert!((forecast.std_errors()[3] - 4.0).abs() < 1e-12);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct ArimaProcess {
    pub(super) order: ArimaOrder,
    /// The coefficients of φ, θ, Φ and Θ.
    pub(super) arma: Vec<f64>,
    pub(super) mean: f64,
    pub(super) coefficients: Vec<f64>,
    pub(super) variance: f64,
}

impl ArimaProcess {
    /// The process with no seasonal part, no regressors, mean 0 and innovation variance 1.
    ///
    /// # Errors
    /// If a coefficient is not finite, a part has more than 2,000, or `differences` is above 10.
    pub fn new(ar: &[f64], differences: usize, ma: &[f64]) -> Result<Self> {
        let order = ArimaOrder::new(ar.len(), differences, ma.len());
        order.check()?;
        check::finite("the AR part", ar)?;
        check::finite("the MA part", ma)?;
        Ok(Self {
            order,
            arma: [ar, ma].concat(),
            mean: 0.0,
            coefficients: Vec::new(),
            variance: 1.0,
        })
    }

    /// Sets the seasonal part.
    ///
    /// # Errors
    /// If a coefficient is not finite, `differences` is above 10, `period` is below 2, or it or the
    /// longest lag is above 2,000.
    pub fn with_seasonal(
        self,
        ar: &[f64],
        differences: usize,
        ma: &[f64],
        period: usize,
    ) -> Result<Self> {
        let order = self.order.seasonal(ar.len(), differences, ma.len(), period);
        order.check()?;
        check::finite("the seasonal AR part", ar)?;
        check::finite("the seasonal MA part", ma)?;
        Ok(Self { order, arma: [self.ar(), self.ma(), ar, ma].concat(), ..self })
    }

    /// Sets the mean of the differenced series. After one difference that is the drift.
    ///
    /// # Errors
    /// If it is not finite.
    pub fn with_mean(self, mean: f64) -> Result<Self> {
        check::number("the mean", mean)?;
        Ok(Self { mean, ..self })
    }

    /// Sets the variance of the innovations.
    ///
    /// # Errors
    /// If it is not positive and finite.
    pub fn with_variance(self, variance: f64) -> Result<Self> {
        check::positive("the variance", variance)?;
        Ok(Self { variance, ..self })
    }

    /// Sets the coefficients β of the regressors.
    ///
    /// # Errors
    /// If one is not finite.
    pub fn with_coefficients(self, coefficients: &[f64]) -> Result<Self> {
        check::finite("the list of coefficients", coefficients)?;
        Ok(Self { coefficients: coefficients.to_vec(), ..self })
    }

    /// The orders.
    pub fn order(&self) -> ArimaOrder {
        self.order
    }

    fn factor(&self, index: usize) -> &[f64] {
        &self.arma[self.order.factors()[index].range.clone()]
    }

    /// The coefficients of φ.
    pub fn ar(&self) -> &[f64] {
        self.factor(0)
    }

    /// The coefficients of θ.
    pub fn ma(&self) -> &[f64] {
        self.factor(1)
    }

    /// The coefficients of Φ.
    pub fn seasonal_ar(&self) -> &[f64] {
        self.factor(2)
    }

    /// The coefficients of Θ.
    pub fn seasonal_ma(&self) -> &[f64] {
        self.factor(3)
    }

    /// The mean of the differenced series.
    pub fn mean(&self) -> f64 {
        self.mean
    }

    /// The coefficients β of the regressors.
    pub fn coefficients(&self) -> &[f64] {
        &self.coefficients
    }

    /// The variance of the innovations.
    pub fn variance(&self) -> f64 {
        self.variance
    }

    /// The process of the differenced series, with the seasonal factors multiplied out. It has the
    /// roots, the weights, the autocovariances and the spectrum.
    pub fn arma(&self) -> ArmaProcess {
        let (ar, ma) = self.order.expand(&self.arma);
        ArmaProcess { ar, ma, mean: self.mean, variance: self.variance }
    }

    /// A path of `n` values. Its differences are stationary from the start, and its earlier levels 0.
    ///
    /// # Errors
    /// If an AR part is not stationary, `n` is 0 or above 10⁸, or the process has regressors.
    pub fn simulate(&self, n: usize, seed: u64) -> Result<Vec<f64>> {
        self.draw(n, None, seed)
    }

    /// As [`simulate`](Self::simulate), with one value for each row of the regressors.
    ///
    /// # Errors
    /// If an AR part is not stationary, or the regressors are empty, not finite or not as many as
    /// their coefficients.
    pub fn simulate_with(&self, regressors: impl Into<Variables>, seed: u64) -> Result<Vec<f64>> {
        let regressors = regressors.into().into_regressors();
        self.draw(regressors.nobs(), Some(&regressors), seed)
    }

    /// Runs a series through the process, for its likelihood and its forecasts. NaN is a missing value.
    ///
    /// # Errors
    /// If an AR part is not stationary, or so nearly not that its variance exceeds 10¹² σ²; if a value is
    /// infinite, or no more than d + sD are observed; or if the process has regressors.
    pub fn filter(&self, y: &[f64]) -> Result<ArimaFilter> {
        self.run(y, None)
    }

    /// As [`filter`](Self::filter), with a row of the regressors for each period.
    ///
    /// # Errors
    /// As [`filter`](Self::filter), or if the regressors are not finite or have another shape.
    pub fn filter_with(&self, y: &[f64], regressors: impl Into<Variables>) -> Result<ArimaFilter> {
        self.run(y, Some(&regressors.into().into_regressors()))
    }

    fn check_regressors(&self, regressors: Option<&Variables>) -> Result<()> {
        let given = regressors.map_or(0, Variables::width);
        check::same_len("the number of regressors", self.coefficients.len(), given)?;
        regressors.map_or(Ok(()), Variables::check_finite)
    }

    fn draw(&self, n: usize, regressors: Option<&Variables>, seed: u64) -> Result<Vec<f64>> {
        self.check_regressors(regressors)?;
        let mut path = self.arma().simulate(n, seed)?;
        polynomial::integrate(&self.order.differencing(), &mut path, 0);
        self.add_regression(1.0, regressors, &mut path);
        check::computed("the path", &path)?;
        Ok(path)
    }

    fn run(&self, y: &[f64], regressors: Option<&Variables>) -> Result<ArimaFilter> {
        self.check_regressors(regressors)?;
        self.arma().check_stationary()?;
        let observed = y.iter().filter(|x| !x.is_nan()).count();
        check::min_len("the series", observed, self.order.lost() + 1)?;
        ArimaFilter::new(self.clone(), false, y, regressors)
    }

    /// Adds `sign` · xₜ′β to each value.
    pub(super) fn add_regression(
        &self,
        sign: f64,
        regressors: Option<&Variables>,
        values: &mut [f64],
    ) {
        let columns = regressors.into_iter().flat_map(Variables::columns);
        columns.zip(&self.coefficients).for_each(|(x, beta)| vector::axpy(sign * beta, x, values));
    }
}

impl From<ArmaProcess> for ArimaProcess {
    fn from(ArmaProcess { ar, ma, mean, variance }: ArmaProcess) -> Self {
        let order = ArimaOrder::new(ar.len(), 0, ma.len());
        Self { order, arma: [ar, ma].concat(), mean, coefficients: Vec::new(), variance }
    }
}

stored!(ArimaProcess, |process| {
    ar: Vec<f64> = process.ar().to_vec(),
    differences: usize = process.order.differences,
    ma: Vec<f64> = process.ma().to_vec(),
    seasonal_ar: Vec<f64> = process.seasonal_ar().to_vec(),
    seasonal_differences: usize = process.order.seasonal_differences,
    seasonal_ma: Vec<f64> = process.seasonal_ma().to_vec(),
    period: usize = process.order.period,
    mean: f64 = process.mean,
    coefficients: Vec<f64> = process.coefficients.clone(),
    variance: f64 = process.variance,
} => ArimaProcess::new(&ar, differences, &ma)?
    .with_seasonal(&seasonal_ar, seasonal_differences, &seasonal_ma, period)?
    .with_mean(mean)?
    .with_coefficients(&coefficients)?
    .with_variance(variance));
