use super::three_step::{LongVar, Settings};
use super::{VarmaCandidate, VarmaFit};
use crate::inference::Progress;
use crate::numeric::{check, vector};
use crate::stored::Version;
use crate::var::Terms;
use crate::{Criterion, Error, Lags, Result, Trend, Variables};

/// The most coefficients in all equations together.
const MAX_COEFFICIENTS: usize = 2_000;

/// A [VARMA model](super::VarmaProcess), to be fitted by Hannan and Rissanen's (1982) three steps:
///
/// 1. The residuals of a long VAR estimate the innovations.
/// 2. The series are regressed on their own lags and those of the residuals.
/// 3. One Gauss-Newton step on the conditional likelihood makes the estimates efficient.
///
/// A moving average that is not invertible after step 2 or 3 is replaced by the invertible one with
/// the same spectrum, and step 3 is shortened if it would lower the likelihood.
///
/// The covariance of the estimates is the inverse of the information, in which the regressors have
/// passed through B(L)⁻¹. Hosoya's equation 9.4 leaves that filter out, which is right only where
/// there is no moving average. Every coefficient is free, which identifies the model unless the
/// orders are too high or \[Aₚ B_q\] is short of rank; forecasts and causal measures do not need that.
///
/// | option | default |
/// | --- | --- |
/// | [`trend`](Self::trend) | a constant |
/// | [`seasons`](Self::seasons) | none |
/// | [`rank`](Self::rank) | no cointegration is imposed |
/// | [`long_lags`](Self::long_lags) | AIC, but at least p + q |
/// | [`iterations`](Self::iterations) | 1 |
///
/// With K variables and P ≤ 2,000 coefficients, a step takes O(nKP²) time and O(nP/K + P²) memory.
///
/// ```
/// use lagwise::nalgebra::{self, DMatrix, dmatrix};
/// use lagwise::varma::{Varma, VarmaProcess};
///
/// // Two series with a common trend: y1 corrects 40% of its gap to y2 each period.
/// let (ar, ma) = (dmatrix![0.6, 0.4; 0.0, 1.0], dmatrix![0.5, 0.0; 0.2, 0.4]);
/// let data = VarmaProcess::new(vec![ar], vec![ma], DMatrix::identity(2, 2))?.simulate(800, 1)?;
/// let fit = Varma::new(1, 1).rank(1).fit(&data)?;
/// assert!((fit.beta().unwrap()[(1, 0)] + 1.0).abs() < 0.05);
/// assert!(fit.estimates().named("D.y1: ec1(-1)")?.interval(0.99)?.contains(-0.4));
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct Varma {
    version: Version,
    ar: usize,
    ma: usize,
    /// With a criterion, the orders are the largest to try.
    criterion: Option<Criterion>,
    trend: Trend,
    seasons: Option<usize>,
    rank: Option<usize>,
    long_lags: Lags,
    iterations: usize,
    #[cfg_attr(feature = "serde", serde(skip))]
    progress: Progress,
}

impl Varma {
    /// The model with `ar` lags of the series and `ma` lags of the innovations.
    pub fn new(ar: usize, ma: usize) -> Self {
        Self {
            version: Version,
            ar,
            ma,
            criterion: None,
            trend: Trend::Constant,
            seasons: None,
            rank: None,
            long_lags: Lags::aic(),
            iterations: 1,
            progress: Progress::default(),
        }
    }

    /// The model that is best by `criterion` among all orders up to these, in at most 1,000 pairs.
    ///
    /// Each pair goes through all three steps on the same rows, because a criterion taken after
    /// the second tends to choose too many lags (Hannan and Kavalieris 1984). The best is then
    /// fitted to all the rows that it can use. BIC and HQ find the true orders in large samples.
    pub fn select(criterion: Criterion, max_ar: usize, max_ma: usize) -> Self {
        Self { criterion: Some(criterion), ..Self::new(max_ar, max_ma) }
    }

    /// Sets the deterministic terms, which are never restricted to the cointegrating relations.
    pub fn trend(mut self, trend: Trend) -> Self {
        self.trend = trend;
        self
    }

    /// Adds centred dummies for 2 to 1,000 seasons, of which the first row is in season 1.
    pub fn seasons(mut self, seasons: usize) -> Self {
        self.seasons = Some(seasons);
        self
    }

    /// Imposes `rank` cointegrating relations, from 0 to K, as in Hosoya's equation 9.1:
    ///
    /// Δyₜ = αβ′yₜ₋₁ + Γ₁Δyₜ₋₁ + … + Γₚ₋₁Δyₜ₋ₚ₊₁ + deterministic terms + εₜ + Σ Bⱼεₜ₋ⱼ.
    ///
    /// The AR order p, which is at least 1, still counts lags of the levels. Step 2 becomes a
    /// reduced-rank regression, and step 3 also moves β. Since β converges at the rate n, the
    /// standard errors of everything else hold it fixed.
    pub fn rank(mut self, rank: usize) -> Self {
        self.rank = Some(rank);
        self
    }

    /// Sets the order of the long VAR, which must be at least p + q, or the rule that chooses it.
    pub fn long_lags(mut self, lags: impl Into<Lags>) -> Self {
        self.long_lags = lags.into();
        self
    }

    /// Allows from 1 to 10,000 Gauss-Newton steps. With enough of them the estimates maximise the
    /// conditional likelihood. If more than 1 are allowed and do not suffice, the fit warns.
    pub fn iterations(mut self, iterations: usize) -> Self {
        self.iterations = iterations;
        self
    }

    /// Calls `report(done, total)` as orders are tried, possibly from several threads.
    pub fn progress(mut self, report: impl Fn(usize, usize) + Send + Sync + 'static) -> Self {
        self.progress = Progress::new(report);
        self
    }

    /// Fits the model.
    ///
    /// # Errors
    /// If an option is outside its range, a value is not finite, the sample is too short for the
    /// long VAR or the orders, a series is constant or fitted exactly, or columns are linearly
    /// dependent.
    pub fn fit(&self, y: impl Into<Variables>) -> Result<VarmaFit> {
        self.fit_to(y.into())
    }

    fn fit_to(&self, data: Variables) -> Result<VarmaFit> {
        let terms = Terms { trend: self.trend, seasons: self.seasons, regressors: None };
        self.check(&terms, &data)?;
        let long = LongVar::new(&data, &terms, self.long_lags, self.ar, self.ma)?;
        let (ar, ma, rank, iterations) = (self.ar, self.ma, self.rank, self.iterations);
        let mut settings = Settings { terms, ar, ma, rank, long_lags: long.lags(), iterations };
        let mut candidates = Vec::new();
        if let Some(criterion) = self.criterion {
            let lowest = usize::from(rank.is_some());
            let orders: Vec<_> =
                (lowest..=ar).flat_map(|p| (0..=ma).map(move |q| (p, q))).collect();
            check::at_most("the number of pairs of orders", orders.len(), 1_000)?;
            let mut scores = self.progress.map(orders.len(), |index| {
                let (p, q) = orders[index];
                let candidate = Settings { ar: p, ma: q, ..settings.clone() };
                let (sample, estimate) = candidate.estimate(&data, &long, ar)?;
                Ok(sample.criteria(&estimate).get(criterion))
            });
            let values =
                scores.iter().map(|score: &Result<f64>| *score.as_ref().unwrap_or(&f64::NAN));
            let Some(best) = vector::argmin(values).filter(|&best| scores[best].is_ok()) else {
                let failure = || Error::numerical("no pair of orders has a finite criterion");
                return Err(scores.swap_remove(0).err().unwrap_or_else(failure));
            };
            (settings.ar, settings.ma) = orders[best];
            candidates = orders.into_iter().zip(scores).map(VarmaCandidate::new).collect();
        }
        VarmaFit::new(data, settings, &long, self.criterion, candidates)
    }

    fn check(&self, terms: &Terms, data: &Variables) -> Result<()> {
        check::count("the AR order", self.ar, usize::from(self.rank.is_some()), check::MAX_LAGS)?;
        check::at_most("the MA order", self.ma, check::MAX_LAGS)?;
        check::count("the number of iterations", self.iterations, 1, 10_000)?;
        if self.ma == 0 && self.long_lags != Lags::aic() {
            return Err(Error::invalid(
                "the long VAR",
                "set",
                "left out where there is no MA part",
            ));
        }
        terms.check(data)?;
        let k = data.width();
        if let Some(rank) = self.rank.filter(|&rank| rank > k) {
            return Err(Error::invalid(
                "the rank",
                rank,
                format!("at most {k}, the number of variables"),
            ));
        }
        let regressors = terms.len() + k * (self.ar + self.ma);
        check::at_most("the number of coefficients", k * regressors, MAX_COEFFICIENTS)?;
        check::elements("the size of the regressors", &[data.nobs(), regressors])
    }
}
