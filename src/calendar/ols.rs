use super::{Effect, Period, regressors};
use crate::model::implement;
use crate::numeric::{check, scale::Scale};
use crate::regression::{Covariance, Ols, OlsFit};
use crate::spectrum::LongRunVariance;
use crate::stored::Version;
use crate::{Result, Trend};

/// Least squares on calendar regressors, for a series whose trend and seasons were removed
/// beforehand (Takaoka 2002, equations 5.3 and 5.15).
///
/// There is no constant. In the result, the fitted values are the calendar effect and the residuals
/// are the adjusted series.
///
/// The level of the whole week rests on the leap years alone, and every coefficient of the centred
/// counts contains it. With a handful of leap years, its HAC error is too small. For a raw series,
/// and for tests, prefer a [`Decomposition`](super::Decomposition).
///
/// | option | default |
/// | --- | --- |
/// | [`effects`](Self::effects) | the seven centred counts |
/// | [`covariance`](Self::covariance) | HAC, as [`LongRunVariance::new`] |
///
/// ```
/// use lagwise::calendar::{CalendarOls, DecompositionProcess, Effect, Period};
///
/// let start = Period::month(1990, 1)?;
/// let process = DecompositionProcess::new(0.01)?.with_calendar(start, [Effect::WorkingDays], &[1.0])?;
/// let fit = CalendarOls::new(start).fit(&process.simulate(240, 1)?)?;
/// assert!((fit.estimates().named("Sun")?.value() + 2.5).abs() < 0.2);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct CalendarOls {
    version: Version,
    start: Period,
    effects: Vec<Effect>,
    covariance: Covariance,
}

impl CalendarOls {
    /// A regression for a series whose first value is for `start`.
    pub fn new(start: Period) -> Self {
        let covariance = Covariance::Hac(LongRunVariance::new());
        Self { version: Version, start, effects: vec![Effect::CentredCounts], covariance }
    }

    /// Sets the regressors.
    pub fn effects(mut self, effects: impl IntoIterator<Item = Effect>) -> Self {
        self.effects = effects.into_iter().collect();
        self
    }

    /// Sets how the standard errors are estimated, such as [`Covariance::newey_west`].
    pub fn covariance(mut self, covariance: Covariance) -> Self {
        self.covariance = covariance;
        self
    }

    /// Fits the regression.
    ///
    /// # Errors
    /// As [`regressors`] and [`Ols::fit`], and if the series is constant.
    pub fn fit(&self, y: &[f64]) -> Result<OlsFit> {
        let x = regressors(&self.effects, self.start, y.len())?;
        check::series(y, x.width() + 1)?;
        Scale::varying("the series", y)?;
        Ols::new().trend(Trend::None).regressors(x).covariance(self.covariance).fit(y)
    }
}

implement!(CalendarOls: Specification<[f64]> => OlsFit);
