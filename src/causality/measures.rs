use std::f64::consts::PI;
use std::fmt;

use nalgebra::DMatrix;

use super::estimate::Linearized;
use super::model::Roles;
use super::pair::{Pair, Slopes};
use super::quantity::{Span, check_frequency};
use super::{Measure, MeasureEstimate, Quantity, ThirdSeries};
use crate::inference::summary::{Summary, number, p_value};
use crate::numeric::batch::Reals;
use crate::numeric::{check, least_squares::column, vector};
use crate::{Error, Result, Warning};

/// Hosoya's measures between a cause and an effect, from [`Hosoya::measure`](super::Hosoya::measure).
///
/// It prints as a table of the four overall measures, with their intervals and tests.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct HosoyaMeasures {
    pub(super) roles: Roles,
    third_series: ThirdSeries,
    overall: Vec<MeasureEstimate>,
    pub(super) warnings: Vec<Warning>,
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(super) pair: Pair,
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(super) inference: Option<Inference>,
    /// The overall one-way, reverse and reciprocal measures.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(super) parts: [Linearized; 3],
}

/// The sampling error of the filter.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Inference {
    pub(super) nobs: usize,
    pub(super) residual_df: usize,
    /// The loadings of the elements of the stacked Aⱼ, of K and of V, one row each.
    pub(super) loadings: DMatrix<f64>,
}

impl Inference {
    /// The loadings of a quantity with these derivatives with respect to the last elements.
    pub(super) fn load(&self, slopes: &[f64]) -> Vec<f64> {
        let first = self.loadings.nrows() - slopes.len();
        let source = |j| vector::dot(slopes, &column(&self.loadings, j)[first..]);
        (0..self.loadings.ncols()).map(source).collect()
    }
}

impl HosoyaMeasures {
    pub(super) fn new(
        roles: Roles,
        third_series: ThirdSeries,
        pair: Pair,
        inference: Option<Inference>,
        warnings: Vec<Warning>,
    ) -> Result<Self> {
        let (value, slope) = pair.reciprocal()?;
        let loadings = inference.as_ref().map(|errors| errors.load(slope.as_slice()));
        let mut parts: [Linearized; 3] = Default::default();
        parts[2] = Linearized { value, loadings: loadings.unwrap_or_default() };
        let overall = Vec::new();
        let mut link = Self { roles, third_series, overall, warnings, pair, inference, parts };
        link.parts = link.integrate([0.0, PI])?;
        link.overall = Measure::ALL.iter().map(|&m| link.estimate(m)).collect::<Result<_>>()?;
        Ok(link)
    }

    /// A measure overall, at a frequency or in a band, with its standard error.
    ///
    /// The overall measure is (1/π) ∫ M(λ) dλ over 0 … π. Integrals are good to about 1e-10. At the
    /// frequency of a unit root the measure is its limit, which is taken 1e-7 beside it, or up to
    /// 1e-3 where rounding error requires it.
    ///
    /// # Errors
    /// If the frequency or band is outside 0 … π, the measure is infinite at the frequency (as
    /// when the effect has no trend but the cause's), or a share is asked of a measure that is zero.
    ///
    /// ```
    /// use lagwise::causality::{Band, Hosoya, Measure};
    /// use lagwise::nalgebra::{self, DMatrix, dmatrix};
    /// use lagwise::var::VarProcess;
    ///
    /// // y2 is 0.8 times the last y1 plus noise, so y1 accounts for 0.64 of its variance of 1.64.
    /// let process = VarProcess::new(vec![dmatrix![0.0, 0.0; 0.8, 0.0]], DMatrix::identity(2, 2))?;
    /// let link = Hosoya::new().cause("y1").effect("y2").measure(&process)?;
    /// assert!((link.estimate(Measure::OneWay.at(1.0))?.value() - 1.64f64.ln()).abs() < 1e-12);
    /// let fast = link.estimate(Measure::OneWay.share(Band::periods(2.0, 4.0)))?;
    /// assert!((fast.value() - 0.5).abs() < 1e-12);
    /// # Ok::<(), lagwise::Error>(())
    /// ```
    pub fn estimate(&self, quantity: impl Into<Quantity>) -> Result<MeasureEstimate> {
        let quantity = quantity.into();
        Ok(self.describe(quantity, &self.linearize(quantity)?))
    }

    /// The names of the variables that make up the cause.
    pub fn cause(&self) -> &[String] {
        &self.roles.cause
    }

    /// The names of the variables that make up the effect.
    pub fn effect(&self) -> &[String] {
        &self.roles.effect
    }

    /// The names of the other variables, which form the third series.
    pub fn others(&self) -> &[String] {
        &self.roles.others
    }

    /// How the third series was treated.
    pub fn third_series(&self) -> ThirdSeries {
        self.third_series
    }

    /// Reasons to read the measures with care.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    pub(super) fn describe(&self, quantity: Quantity, found: &Linearized) -> MeasureEstimate {
        let name = self.roles.name(quantity);
        MeasureEstimate { name, quantity, value: found.value, std_error: found.std_error() }
    }

    pub(super) fn linearize(&self, Quantity { measure, span }: Quantity) -> Result<Linearized> {
        let sum = |parts: &[Linearized; 3]| {
            parts[measure.parts()].iter().fold(Linearized::default(), |sum, p| sum.plus(1.0, p))
        };
        let found = match span {
            Span::Overall => sum(&self.parts),
            Span::At(frequency) => sum(&self.at(frequency, measure)?),
            Span::Over(band) => sum(&self.integrate(band.ends()?)?),
            Span::Mean(band) => {
                let ends = band.ends()?;
                sum(&self.integrate(ends)?).times(PI / (ends[1] - ends[0]))
            }
            Span::Share(band) => {
                let (part, whole) = (sum(&self.integrate(band.ends()?)?), sum(&self.parts));
                if whole.value < 1e-12 {
                    return Err(Error::degenerate("the overall measure is 0, so it has no shares"));
                }
                let share = (part.value / whole.value).min(1.0);
                let loadings = part.plus(-share, &whole).times(whole.value.recip()).loadings;
                Linearized { value: share, loadings }
            }
        };
        check::computed("the measure", &[found.value, found.std_error().unwrap_or(0.0)])?;
        Ok(found)
    }

    /// The parts of `measure` at one frequency. The other parts may not exist there.
    fn at(&self, frequency: f64, measure: Measure) -> Result<[Linearized; 3]> {
        check_frequency(frequency)?;
        let mut parts = self.parts.clone();
        for part in measure.parts().filter(|&part| part < 2) {
            let direction = &self.pair.directions[part];
            let found = direction.at(&self.pair.filter, frequency)?;
            parts[part].value = found.value;
            if let Some(inference) = &self.inference {
                let response = self.pair.filter.respond(&[found.frequency]);
                let slopes = Slopes::new(&self.pair.filter, &response).of_measure(direction);
                parts[part].loadings = inference.load(slopes.row(0).transpose().as_slice());
            }
        }
        Ok(parts)
    }

    /// (1/π) times the integral of each part between two frequencies.
    fn integrate(&self, ends: [f64; 2]) -> Result<[Linearized; 3]> {
        let (values, panels) = self.pair.integrate(ends)?;
        let mut parts = values.map(|value| Linearized { value, loadings: Vec::new() });
        if let Some(inference) = &self.inference {
            let mut totals = [(); 2].map(|()| vec![0.0; inference.loadings.nrows()]);
            for panel in panels {
                let (nodes, weights): (Reals, Reals) = panel.rule();
                let response = self.pair.filter.respond(&nodes);
                let slopes = Slopes::new(&self.pair.filter, &response);
                for (total, direction) in totals.iter_mut().zip(&self.pair.directions) {
                    let slopes = slopes.of_measure(direction);
                    for (element, total) in total.iter_mut().enumerate() {
                        *total += vector::dot(column(&slopes, element), &weights);
                    }
                }
            }
            for (part, total) in parts.iter_mut().zip(&totals) {
                part.loadings = inference.load(total);
            }
        }
        let [one_way, reverse] = parts;
        Ok([one_way, reverse, self.parts[2].times((ends[1] - ends[0]) / PI)])
    }
}

impl fmt::Display for HosoyaMeasures {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let partial = self.third_series == ThirdSeries::Removed && !self.roles.others.is_empty();
        let title = format!("Hosoya's {} measures", if partial { "partial" } else { "simple" });
        let header = ["", "measure", "std. error", "95% interval", "p-value"];
        let columns = if self.inference.is_some() { header.len() } else { 2 };
        let row = |estimate: &MeasureEstimate| {
            let cells = [
                Some(estimate.name.clone()),
                Some(number(estimate.value)),
                estimate.std_error.map(number),
                estimate.interval(0.95).ok().map(|interval| format!("{interval:.4}")),
                self.zero_test(estimate.quantity).ok().map(|test| p_value(test.p_value())),
            ];
            cells.into_iter().take(columns).map(|cell| cell.unwrap_or("-".into())).collect()
        };
        let mut summary = self
            .roles
            .fields(Summary::new(title), self.third_series)
            .optional_field("Observations", self.inference.as_ref().map(|errors| errors.nobs))
            .table(&header[..columns], self.overall.iter().map(row));
        if self.inference.is_some() {
            summary = summary.line(
                "The p-values test that a measure is zero. The intervals assume that it is not.",
            );
        }
        summary.warnings(&self.warnings).fmt(f)
    }
}
