use super::estimation::{Orders, Problem, SHORT_RANK_LEVEL, Solution};
use super::settings::Settings;
use super::{VarmaCandidate, VarmaFit};
use crate::inference::{Controls, Progress, control_methods};
use crate::model::implement;
use crate::numeric::{check, vector};
use crate::stored::Version;
use crate::var::Terms;
use crate::{Criterion, Error, Lags, Result, Trend, Variables, Warning};

/// The most coefficients in all equations together.
const MAX_COEFFICIENTS: usize = 2_000;
/// The most steps of one search, unless the user sets them.
const DEFAULT_STEPS: usize = 500;
/// The lower VARMAs are fitted too if their number times the model's coefficients is at most this.
const MAX_NESTED_WORK: usize = 4_000;

/// A [VARMA model](super::VarmaProcess), to be fitted by conditional maximum likelihood.
///
/// One search starts from Hannan and Rissanen's (1982) regression of the series on their own lags
/// and on those of the residuals of a long VAR, with its moving average made invertible. Two more
/// start from the fits with one AR or one MA lag fewer, so the likelihood is never below that of
/// lower orders on the same rows. If P(p + 1)(q + 1) exceeds 4,000 for P coefficients, only the VAR
/// or VECM is among those, and the fit says so.
///
/// The likelihood often has several maxima. So 10 more searches start from the fit with one lag
/// fewer of both kinds, times a common factor I − ZL for various Z, and 8 more for each other maximum
/// that turns up. They are left out while the searches agree and the model is a pure moving average
/// or very well identified. There are at most 48, and at most 6·10⁷ / (P² max(n, 1,000)). If they
/// run out with several maxima found, the fit warns that a higher one may exist.
///
/// With more lags than the data need, the likelihood often has no maximum, but rises toward a unit
/// root of the moving average, where the start-up never fades. Such a search is given up, and only
/// its first Gauss-Newton step is kept: that is Hannan and Rissanen's third step, which is
/// efficient in large samples. The fit warns if it is such a step, or if it passed over a higher
/// likelihood at a unit root. To go all the way, set [`iterations`](Self::iterations).
///
/// The covariance of the estimates is the inverse of the information, in which the regressors have
/// passed through B(L)⁻¹. Hosoya's equation 9.4 leaves that filter out, which is right only where
/// there is no moving average. Every coefficient is free, which identifies the model unless the
/// orders are too high or \[Aₚ B_q\] is short of rank; forecasts and causal measures do not need that.
/// The fit warns unless the smallest partial canonical correlation of the series with those last
/// lags, in the regression, is significant at 1%.
///
/// | option | default |
/// | --- | --- |
/// | [`trend`](Self::trend) | a constant |
/// | [`seasons`](Self::seasons) | none |
/// | [`rank`](Self::rank) | no cointegration is imposed |
/// | [`long_lags`](Self::long_lags) | AIC, but at least p + q |
/// | [`iterations`](Self::iterations) | up to 500, but not to a unit root of the moving average |
/// | [`fix`](Self::fix), [`start_at`](Self::start_at) | none. They take any coefficient, but not β or Σ, and not with [`select`](Self::select) |
///
/// With K variables and P ≤ 2,000 coefficients, a search takes O(nKP²) time to begin, O(nP + P³) a
/// step, and O(nP/K + P²) memory. There are about 3pq searches, and up to 48 more for each pair of
/// orders up to (p, q).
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
    /// 1 stands for the default, unless `one_step` is set.
    iterations: usize,
    #[cfg_attr(feature = "serde", serde(default))]
    one_step: bool,
    #[cfg_attr(feature = "serde", serde(default))]
    controls: Controls,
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
            one_step: false,
            controls: Controls::default(),
            progress: Progress::default(),
        }
    }

    /// The model that is best by `criterion` among all orders up to these, in at most 1,000 pairs.
    ///
    /// Each pair is fitted in full on the same rows, because a criterion taken from the
    /// regression tends to choose too many lags (Hannan and Kavalieris 1984). The best is then
    /// fitted to all the rows that it can use. BIC and HQ find the true orders in large samples.
    /// A pair whose last lags seem short of rank gets its common-factor starts only if it is chosen.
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
    /// The AR order p, which is at least 1, still counts lags of the levels. The start is a
    /// reduced-rank regression, and the search also moves β. Since β converges at the rate n, the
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

    /// Allows each search from 1 to 10,000 steps, and lets it run up to a unit root of the moving
    /// average. One step gives Hannan and Rissanen's estimator, or a step from a nested fit if that
    /// is better, and is several times quicker. If more are allowed and do not suffice, the fit warns.
    pub fn iterations(mut self, iterations: usize) -> Self {
        (self.iterations, self.one_step) = (iterations, iterations == 1);
        self
    }

    control_methods!();

    /// Calls `report(done, total)` as [`select`](Self::select) tries the orders.
    pub fn progress(mut self, report: impl Fn(usize, usize) + Send + Sync + 'static) -> Self {
        self.progress = Progress::new(report);
        self
    }

    /// Fits the model.
    ///
    /// # Errors
    /// If an option is outside its range, a value is not finite, the sample is too short for the
    /// long VAR or the orders, a series is constant or fitted exactly, or columns are linearly
    /// dependent; if a fixed or starting value has an unknown name, or leaves the moving average not
    /// invertible.
    pub fn fit(&self, y: impl Into<Variables>) -> Result<VarmaFit> {
        self.fit_to(y.into())
    }

    fn fit_to(&self, data: Variables) -> Result<VarmaFit> {
        let terms = Terms { trend: self.trend, seasons: self.seasons, regressors: None };
        self.check(&terms, &data)?;
        let avoids_boundary = self.iterations == 1 && !self.one_step;
        let iterations = if avoids_boundary { DEFAULT_STEPS } else { self.iterations };
        let (ar, ma, rank) = (self.ar, self.ma, self.rank);
        let mut settings =
            Settings { terms, ar, ma, rank, long_lags: None, iterations, avoids_boundary };
        let given = self.controls.resolve(&settings.names(data.names()))?;
        let problem = Problem::new(&data, self.trend, self.long_lags, &self.controls);
        // The largest model must suit the sample, also where a smaller one would be chosen.
        let mut long = problem.long_var(&settings, ar)?;
        let tried = long.lags();
        let mut candidates = Vec::new();
        if let Some(criterion) = self.criterion {
            ((settings.ar, settings.ma), candidates) =
                self.choose(criterion, &problem, &settings)?;
            long = problem.long_var(&settings, settings.ar)?;
        }
        let mut warnings = Vec::new();
        let solution = if given.has_start() {
            problem.solve(&settings)?
        } else {
            solve_with_nested(&problem, &settings, &mut warnings)?
        };
        // Fixing coefficients is the usual way to identify a model that is short of rank.
        if given.fixed_count() == 0 {
            let p_value = solution.short_rank_p_value;
            warnings.extend(p_value.filter(|&p| p > SHORT_RANK_LEVEL).map(short_rank));
        }
        settings.long_lags = long.lags().or(tried);
        let fit = VarmaFit::new(data, problem, settings, &given, solution, warnings)?;
        Ok(fit.chosen_by(self.criterion, candidates))
    }

    /// The best orders up to those of `settings`, and all that were tried.
    fn choose(
        &self,
        criterion: Criterion,
        problem: &Problem,
        settings: &Settings,
    ) -> Result<(Orders, Vec<VarmaCandidate>)> {
        let orders = orders_up_to(settings);
        check::at_most("the number of pairs of orders", orders.len(), 1_000)?;
        let problem = Problem { explores_short_rank: false, ..problem.clone() };
        let solved = problem.solve_all(settings, &orders, settings.ar, &self.progress);
        let score = |solution: Result<Solution>| Ok(solution?.criteria.get(criterion));
        let mut scores: Vec<Result<f64>> = solved.into_values().map(score).collect();
        let values = scores.iter().map(|score| *score.as_ref().unwrap_or(&f64::NAN));
        let Some(best) = vector::argmin(values).filter(|&best| scores[best].is_ok()) else {
            let failure = || Error::numerical("no pair of orders has a finite criterion");
            return Err(scores.swap_remove(0).err().unwrap_or_else(failure));
        };
        Ok((orders[best], orders.into_iter().zip(scores).map(VarmaCandidate::new).collect()))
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
        if self.criterion.is_some() && !self.controls.is_empty() {
            let expected = "left out where the orders are to be chosen";
            return Err(Error::invalid("a fixed or starting value", "set", expected));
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

implement!(Varma: Specification<Variables> => VarmaFit);

/// In rising order of p, and then of q.
fn orders_up_to(settings: &Settings) -> Vec<Orders> {
    let lowest = usize::from(settings.rank.is_some());
    (lowest..=settings.ar).flat_map(|p| (0..=settings.ma).map(move |q| (p, q))).collect()
}

/// Fits the model after those that it nests.
fn solve_with_nested(
    problem: &Problem,
    settings: &Settings,
    warnings: &mut Vec<Warning>,
) -> Result<Solution> {
    let Settings { ar, ma, .. } = *settings;
    if ma == 0 {
        return problem.solve(settings);
    }
    let k = problem.data.width();
    let coefficients = k * (settings.terms.len() + k * (ar + ma));
    let mut orders = vec![(ar, 0), (ar, ma)];
    if coefficients * (ar + 1) * (ma + 1) <= MAX_NESTED_WORK {
        orders = orders_up_to(settings);
    } else {
        let detail = "the model is too large to start also from the VARMAs of lower orders".into();
        warnings.push(Warning::Skipped { detail });
    }
    let mut solved = problem.solve_all(settings, &orders, ar, &Progress::default());
    solved.remove(&(ar, ma)).unwrap_or_else(|| Err(Error::numerical("no orders were fitted")))
}

fn short_rank(p_value: f64) -> Warning {
    let detail = format!(
        "a combination of the series may need neither the last AR nor the last MA lag (p-value \
         {p_value:.2}), so roots may cancel and the likelihood have other maxima; try lower orders"
    );
    Warning::NotIdentified { detail }
}
