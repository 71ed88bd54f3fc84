use super::layout::Layout;
use super::options::{InMean, Startup, Volatility};
use super::volatility::Parameters;
use crate::Result;
use crate::inference::innovations::Innovations;
use crate::numeric::check;
use crate::stored::stored;

/// A model of the GARCH family with known parameters: its theory, its simulation and its filter.
///
/// A constructor gives the variance equation, with a mean of zero, normal errors and a backcast as
/// the start-up. Element 0 of each slice belongs to lag 1, and there are at most 100 lags of each
/// kind. The process need not be stationary. The [module's guide](super) has the equations.
///
/// ```
/// use lagwise::garch::{GarchProcess, Innovations};
///
/// let process = GarchProcess::gjr(0.02, &[0.03], &[0.1], &[0.9])?
///     .with_intercept(0.05)?
///     .with_innovations(Innovations::student_t(8.0)?);
/// assert!((process.persistence() - 0.98).abs() < 1e-12);
/// assert!((process.steady_state_variance()? - 1.0).abs() < 1e-9);
/// let returns = process.simulate(1000, 7)?;
/// assert_eq!(process.filter(&returns)?.variances().len(), 1000);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct GarchProcess {
    pub(super) layout: Layout,
    pub(super) theta: Vec<f64>,
    pub(super) innovations: Innovations,
    pub(super) startup: Startup,
}

impl GarchProcess {
    /// GARCH, or ARCH if `beta` is empty. IGARCH is the case in which the coefficients add up to 1.
    ///
    /// # Errors
    /// Unless ω > 0, every α and β is at least 0, and there is an α.
    pub fn new(omega: f64, alpha: &[f64], beta: &[f64]) -> Result<Self> {
        let layout = Layout::new(Volatility::Garch, alpha.len(), 0, beta.len());
        Self::assemble(layout, &[&[omega], alpha, beta])
    }

    /// GJR-GARCH, in which a negative error has the coefficient α + γ.
    ///
    /// # Errors
    /// Unless ω > 0 and every α, α + γ and β is at least 0.
    pub fn gjr(omega: f64, alpha: &[f64], gamma: &[f64], beta: &[f64]) -> Result<Self> {
        let layout = Layout::new(Volatility::Gjr, alpha.len(), gamma.len(), beta.len());
        Self::assemble(layout, &[&[omega], alpha, gamma, beta])
    }

    /// EGARCH, in which α weighs the size of z and γ weighs z itself.
    ///
    /// # Errors
    /// If a coefficient is not finite, or there is neither an α nor a γ.
    pub fn egarch(omega: f64, alpha: &[f64], gamma: &[f64], beta: &[f64]) -> Result<Self> {
        let layout = Layout::new(Volatility::Egarch, alpha.len(), gamma.len(), beta.len());
        Self::assemble(layout, &[&[omega], alpha, gamma, beta])
    }

    /// APARCH with the power `delta`.
    ///
    /// # Errors
    /// Unless ω > 0, 0 < δ < 100, every α and β is at least 0, and each α has a γ within (−1, 1).
    pub fn aparch(
        omega: f64,
        alpha: &[f64],
        gamma: &[f64],
        beta: &[f64],
        delta: f64,
    ) -> Result<Self> {
        let layout = Layout::new(Volatility::Aparch, alpha.len(), gamma.len(), beta.len());
        Self::assemble(layout, &[&[omega], alpha, gamma, beta, &[delta]])
    }

    /// FIGARCH(1,d,1) with `truncation` weights, from 1 to 10,000. A φ or β of 0 leaves its term out.
    ///
    /// # Errors
    /// Unless ω > 0, 0 ≤ d ≤ 1, 0 ≤ β < 1, and no weight is negative.
    pub fn figarch(omega: f64, phi: f64, d: f64, beta: f64, truncation: usize) -> Result<Self> {
        let layout = Layout { truncation, ..Layout::new(Volatility::Figarch, 1, 0, 1) };
        Self::assemble(layout, &[&[omega, phi, d, beta]])
    }

    /// Component GARCH, in which α and β belong to the transitory part, and ω, ρ and φ to the
    /// permanent one.
    ///
    /// # Errors
    /// Unless ω > 0, α ≥ 0, 0 ≤ φ ≤ β and α + β ≤ ρ ≤ 1.
    pub fn component(omega: f64, alpha: f64, beta: f64, rho: f64, phi: f64) -> Result<Self> {
        let layout = Layout::new(Volatility::Component, 1, 0, 1);
        Self::assemble(layout, &[&[omega, alpha, beta, rho, phi]])
    }

    /// Gives the mean equation an intercept.
    ///
    /// # Errors
    /// If it is not finite.
    pub fn with_intercept(mut self, intercept: f64) -> Result<Self> {
        self.theta.splice(self.layout.mu(), [intercept]);
        self.layout.intercept = true;
        self.checked()
    }

    /// Gives the mean equation lags of the series and of its errors.
    ///
    /// # Errors
    /// If a coefficient is not finite.
    pub fn with_arma(mut self, ar: &[f64], ma: &[f64]) -> Result<Self> {
        self.theta.splice(self.layout.ar().start..self.layout.ma().end, [ar, ma].concat());
        (self.layout.ar_lags, self.layout.ma_lags) = (ar.len(), ma.len());
        self.checked()
    }

    /// Gives the mean equation regressors with these coefficients.
    ///
    /// # Errors
    /// If a coefficient is not finite.
    pub fn with_coefficients(mut self, coefficients: &[f64]) -> Result<Self> {
        self.theta.splice(self.layout.slopes(), coefficients.to_vec());
        self.layout.regressors = coefficients.len();
        self.checked()
    }

    /// Gives the mean equation the term `kappa` · g(h).
    ///
    /// # Errors
    /// If `kappa` is not finite, or the start-up is one that needs the residuals.
    pub fn with_in_mean(mut self, form: InMean, kappa: f64) -> Result<Self> {
        self.theta.splice(self.layout.kappa(), [kappa]);
        self.layout.in_mean = Some(form);
        self.checked()
    }

    /// Gives the variance equation regressors with these coefficients.
    ///
    /// # Errors
    /// If a coefficient is not finite or, except in EGARCH, is negative.
    pub fn with_variance_coefficients(mut self, coefficients: &[f64]) -> Result<Self> {
        self.theta.splice(self.layout.variance_slopes(), coefficients.to_vec());
        self.layout.variance_regressors = coefficients.len();
        self.checked()
    }

    /// Sets the distribution of the standardized errors.
    pub fn with_innovations(self, innovations: Innovations) -> Self {
        Self { innovations, ..self }
    }

    /// Sets where the filter's recursion starts.
    ///
    /// # Errors
    /// If a fixed variance is not positive, or the rule does not go with an in-mean term.
    pub fn with_startup(self, startup: Startup) -> Result<Self> {
        Self { startup, ..self }.checked()
    }

    /// The form of the variance equation.
    pub fn volatility(&self) -> Volatility {
        self.layout.volatility
    }

    /// The mean equation's intercept, or 0 if it has none.
    pub fn intercept(&self) -> f64 {
        self.theta[self.layout.mu()].first().copied().unwrap_or(0.0)
    }

    /// The coefficients of the lagged series.
    pub fn ar(&self) -> &[f64] {
        &self.theta[self.layout.ar()]
    }

    /// The coefficients of the lagged errors in the mean equation.
    pub fn ma(&self) -> &[f64] {
        &self.theta[self.layout.ma()]
    }

    /// The coefficients of the mean equation's regressors.
    pub fn coefficients(&self) -> &[f64] {
        &self.theta[self.layout.slopes()]
    }

    /// The form of the in-mean term, if there is one.
    pub fn in_mean(&self) -> Option<InMean> {
        self.layout.in_mean
    }

    /// The coefficient of the in-mean term, if there is one.
    pub fn kappa(&self) -> Option<f64> {
        self.theta[self.layout.kappa()].first().copied()
    }

    /// The variance equation's intercept.
    pub fn omega(&self) -> f64 {
        self.theta[self.layout.omega()]
    }

    /// The coefficients of the errors' size; in FIGARCH, φ.
    #[doc(alias = "phi")]
    pub fn alpha(&self) -> &[f64] {
        &self.theta[self.layout.alpha()]
    }

    /// The coefficients of asymmetry.
    pub fn gamma(&self) -> &[f64] {
        &self.theta[self.layout.gamma()]
    }

    /// The coefficients of the lagged variances.
    pub fn beta(&self) -> &[f64] {
        &self.theta[self.layout.beta()]
    }

    /// APARCH's power.
    pub fn delta(&self) -> Option<f64> {
        self.own("delta")
    }

    /// FIGARCH's order of fractional integration.
    pub fn d(&self) -> Option<f64> {
        self.own("d")
    }

    /// The persistence of component GARCH's permanent part.
    pub fn rho(&self) -> Option<f64> {
        self.own("rho")
    }

    /// The weight of news in component GARCH's permanent part, or FIGARCH's φ if it has one.
    pub fn phi(&self) -> Option<f64> {
        self.own("phi").or(self.d().and(self.alpha().first().copied()))
    }

    /// The number of FIGARCH's weights.
    pub fn truncation(&self) -> Option<usize> {
        (self.layout.truncation > 0).then_some(self.layout.truncation)
    }

    /// The coefficients of the variance equation's regressors.
    pub fn variance_coefficients(&self) -> &[f64] {
        &self.theta[self.layout.variance_slopes()]
    }

    /// The distribution of the standardized errors.
    pub fn innovations(&self) -> Innovations {
        self.innovations
    }

    /// Where the filter's recursion starts.
    pub fn startup(&self) -> Startup {
        self.startup
    }

    /// The variance equation's usual name.
    pub(crate) fn title(&self) -> String {
        self.layout.form().title(&self.layout)
    }

    /// A parameter that only some variance equations have.
    fn own(&self, name: &str) -> Option<f64> {
        self.layout.own().find(|&(own, _)| own == name).map(|(_, i)| self.theta[i])
    }

    pub(super) fn parameters(&self) -> Parameters<'_> {
        Parameters { layout: &self.layout, theta: &self.theta, innovations: self.innovations }
    }

    pub(super) fn assemble(layout: Layout, parts: &[&[f64]]) -> Result<Self> {
        let (innovations, startup) = Default::default();
        Self { layout, theta: parts.concat(), innovations, startup }.checked()
    }

    fn checked(self) -> Result<Self> {
        let (layout, theta) = (&self.layout, &self.theta);
        layout.check()?;
        self.startup.check(layout.in_mean)?;
        check::same_len("the number of parameters", layout.len(), theta.len())?;
        let model = self.parameters();
        model.require(0..theta.len(), f64::is_finite, "finite")?;
        if !layout.terms.logarithmic {
            check::positive("omega", self.omega())?;
            model.require_weights(layout.variance_slopes())?;
        }
        layout.form().check(model)?;
        Ok(self)
    }
}

stored!(GarchProcess, |process| {
    intercept: Option<f64> = process.layout.intercept.then(|| process.intercept()),
    ar: Vec<f64> = process.ar().to_vec(),
    ma: Vec<f64> = process.ma().to_vec(),

    coefficients: Vec<f64> = process.coefficients().to_vec(),
    in_mean: Option<(InMean, f64)> = process.in_mean().zip(process.kappa()),
    volatility: Volatility = process.volatility(),
    omega: f64 = process.omega(),
    alpha: Vec<f64> = process.alpha().to_vec(),
    gamma: Vec<f64> = process.gamma().to_vec(),
    beta: Vec<f64> = process.beta().to_vec(),
    d: Option<f64> = process.d(),
    delta: Option<f64> = process.delta(),
    truncation: Option<usize> = process.truncation(),
    variance_coefficients: Vec<f64> = process.variance_coefficients().to_vec(),
    innovations: Innovations = process.innovations,
    startup: Startup = process.startup,
    further: Option<std::collections::BTreeMap<String, f64>> = {
        let further = process.layout.own().filter(|(name, _)| !["d", "delta"].contains(name));
        Some(further.map(|(name, i)| (name.to_owned(), process.theta[i])).collect())
    },
} => {
    let layout = Layout {
        intercept: intercept.is_some(),
        ar_lags: ar.len(),
        ma_lags: ma.len(),
        regressors: coefficients.len(),
        in_mean: in_mean.map(|(form, _)| form),
        variance_regressors: variance_coefficients.len(),
        truncation: truncation.unwrap_or(0),
        ..Layout::new(volatility, alpha.len(), gamma.len(), beta.len())
    };
    layout.check()?;
    let mut own = further.unwrap_or_default();
    own.extend([("d", d), ("delta", delta)].into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?))));
    let [before, after] = [layout.terms.before_beta, layout.terms.after_beta]
        .map(|names| names.iter().filter_map(|&name| own.remove(name)).collect::<Vec<f64>>());
    if let Some(name) = own.keys().next() {
        return Err(crate::Error::invalid("a parameter", format!("{name:?}"), "one that the model has"));
    }
    let kappa = in_mean.map(|(_, kappa)| kappa);
    let mean = [intercept.as_slice(), &ar, &ma, &coefficients, kappa.as_slice()].concat();
    let parts = [&mean, &[omega][..], &alpha, &gamma, &before, &beta, &after, &variance_coefficients];
    GarchProcess::assemble(layout, &parts)?.with_innovations(innovations).with_startup(startup)
});
