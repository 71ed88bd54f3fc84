//! The steps of a study, in their order.

use super::forecasting::Model;
use super::integration::Integration;
use super::outliers::{self, Outlier, Shape};
use super::scale::Scale;
use super::season::{self, Season};
use crate::Result;
use crate::series::Series;

/// Every gap slows each fit, so a long series is studied only as far back as this many.
const MAX_GAPS: usize = 100;
/// Gaps never cut a study to fewer values than this.
const MIN_STUDIED: usize = 300;
/// The longest default horizon.
const MAX_HORIZON: usize = 100;

/// What the user has decided. The data decide the rest.
#[derive(Clone, Copy)]
pub struct Settings {
    pub scale: Option<Scale>,
    pub period: Option<usize>,
    pub horizon: Option<usize>,
    pub keep_outliers: bool,
}

pub struct Study {
    pub settings: Settings,
    /// The values studied, in the file's units: the whole series, or the end of a very long one.
    pub series: Series,
    pub scale: Scale,
    pub outliers: Vec<Outlier>,
    /// Why there was no search for outliers, if it failed.
    pub outlier_error: Option<lagwise::Error>,
    /// The series on the scale, and without the outliers that are treated.
    pub clean: Series,
    pub season: Season,
    /// The clean series without its season, and with its gaps bridged.
    pub adjusted: Vec<f64>,
    /// Or why it cannot be told.
    pub integration: std::result::Result<Integration, String>,
    pub model: lagwise::Result<Model>,
}

impl Settings {
    /// The scale that was asked for, or the one that the data call for, or else `otherwise`.
    pub fn scale_of(&self, series: &Series, period: usize, otherwise: Scale) -> Result<Scale> {
        let not_positive = series.values.iter().position(|&value| value <= 0.0);
        if let (Some(Scale::Logarithms), Some(t)) = (self.scale, not_positive) {
            let (name, value, date) = (&series.name, series.values[t], series.date(t));
            return Err(
                format!("--log needs positive values, but {name:?} is {value} at {date}").into()
            );
        }
        Ok(self.scale.or_else(|| Scale::called_for(&series.values, period)).unwrap_or(otherwise))
    }
}

impl Study {
    pub fn new(whole: &Series, settings: Settings) -> Result<Self> {
        let own_period = || match &whole.timeline {
            Some(timeline) => timeline.seasonal_period(),
            None => season::guess_period(&whole.values),
        };
        let period = settings.period.or_else(own_period).unwrap_or(1);
        let latest = whole.last(most_values(period).min(with_few_gaps(&whole.values, period)))?;
        let start = latest.values.iter().position(|value| !value.is_nan()).unwrap_or(0);
        let series = latest.slice(start..latest.len())?;

        let mut scale = settings.scale_of(&series, period, Scale::Levels)?;
        let mut search = outliers::find(&scale.apply(&series.values), period);
        if let (None, Ok(found)) = (settings.scale, &search) {
            // An outlier may have decided the scale.
            let mut rest = series.values.clone();
            found.iter().for_each(|outlier| rest[outlier.periods.clone()].fill(f64::NAN));
            let is_positive = !series.values.iter().any(|&value| value <= 0.0);
            let second =
                Scale::called_for(&rest, period).filter(|_| is_positive).unwrap_or(Scale::Levels);
            if second != scale {
                scale = second;
                search = outliers::find(&scale.apply(&series.values), period);
            }
        }
        let outlier_error = search.as_ref().err().cloned();
        let mut outliers = search.unwrap_or_default();
        // Nothing follows an open outlier, so a model that was fitted to it could only extrapolate it.
        for outlier in outliers.iter_mut().filter(|outlier| outlier.shape != Shape::Open) {
            outlier.is_treated &= !settings.keep_outliers;
        }

        let scaled = scale.apply(&series.values);
        let values = outliers::clean(&scaled, &outliers);
        let season = Season::of(&values, period);
        let adjusted = season.remove(&values);
        let integration = if 2 * series.gaps() > series.len() {
            Err("most of the values are missing".into())
        } else {
            Integration::of(&adjusted).map_err(|error| match error {
                lagwise::Error::Degenerate { .. } => {
                    "the series follows a pattern exactly, which leaves nothing to test".into()
                }
                other => other.to_string(),
            })
        };
        let horizon =
            settings.horizon.unwrap_or(if period > 2 { MAX_HORIZON.min(2 * period) } else { 10 });
        let model = Model::new(
            &values,
            &scaled[values.len()..],
            &season,
            integration.as_ref().ok(),
            horizon,
        );
        let dates = series.slice(0..values.len())?;
        let clean = Series { name: scale.name(&series.name), values, ..dates };
        Ok(Self {
            settings,
            series,
            scale,
            outliers,
            outlier_error,
            clean,
            season,
            adjusted,
            integration,
            model,
        })
    }

    /// The facts on integration, or the reason why there are none.
    pub fn integration(&self) -> Result<&Integration> {
        Ok(self.integration.as_ref().map_err(Clone::clone)?)
    }

    pub fn model(&self) -> Result<&Model> {
        Ok(self.model.as_ref().map_err(Clone::clone)?)
    }

    /// The dates of the last values, if they are kept from the model.
    pub fn open_end(&self) -> Option<String> {
        let periods = self.clean.len()..self.series.len();
        (!periods.is_empty()).then(|| self.series.dates(periods))
    }

    /// Whether `--log` asked for results in logarithms.
    pub fn reports_logarithms(&self) -> bool {
        self.settings.scale == Some(Scale::Logarithms)
    }
}

/// How many of the latest periods hold no more than [`MAX_GAPS`], if they are enough for a study.
fn with_few_gaps(y: &[f64], period: usize) -> usize {
    let mut gaps = y.iter().rev().enumerate().filter(|(_, value)| value.is_nan());
    let Some((few_gaps, _)) = gaps.nth(MAX_GAPS) else { return y.len() };
    let mut values = y.iter().rev().enumerate().filter(|(_, value)| !value.is_nan());
    let enough = values.nth(MIN_STUDIED.max(5 * period));
    enough.map_or(y.len(), |(periods, _)| periods.max(few_gaps))
}

/// How many of the latest values are studied. More would cost much time and change little.
fn most_values(period: usize) -> usize {
    match period {
        1 => 20_000,
        2..=12 => 4000,
        _ => (60 * period).min(2000).max(5 * period),
    }
}
