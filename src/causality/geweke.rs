use std::fmt;
use std::ops::Range;

use nalgebra::DMatrix;

use super::filter::{Filter, Noise, diagonal_block, factor};
use super::limit::{Evaluation, limit};
use super::model::{Positions, Roles};
use super::pair::Pair;
use super::quantity::check_frequency;
use super::{CausalModel, Measure, ThirdSeries, hosoya};
use crate::inference::summary::{Summary, number};
use crate::numeric::batch::Batch;
use crate::stored::Version;
use crate::var::Blocks;
use crate::{Result, Variable, Warning};

/// Geweke's (1982, 1984) measures of feedback, and the coherence, to compare with [`Hosoya`](super::Hosoya)'s.
///
/// The feedback from y to x is ln det of x's prediction error covariance without y's past, less that
/// with it. The third series' past is in both predictions if it is removed, and in neither if it is
/// ignored. The smaller models are derived from the one given, not fitted anew.
///
/// With the third series ignored, the curve by frequency is Hosoya's simple one, but the overall
/// feedback can exceed its average. With it removed only direct effects count, so an effect by
/// way of the third series gives zero. There are no standard errors; a Granger test has the same
/// null hypothesis.
///
/// The options, limits and cost are those of `Hosoya` without standard errors.
///
/// ```
/// use lagwise::causality::{Geweke, Hosoya, Measure};
/// use lagwise::nalgebra::{self, DMatrix, dmatrix};
/// use lagwise::var::VarProcess;
///
/// // y2 drives y1, but only by way of y3.
/// let ar = dmatrix![0.3, 0.0, 0.6; 0.0, 0.2, 0.0; 0.0, 0.7, 0.5];
/// let chain = VarProcess::new(vec![ar], DMatrix::identity(3, 3))?;
/// let direct = Geweke::new().cause("y2").effect("y1").measure(&chain)?;
/// let partial = Hosoya::new().cause("y2").effect("y1").measure(&chain)?;
/// assert!(direct.value(Measure::OneWay) < 1e-12);
/// assert!((partial.estimate(Measure::OneWay)?.value() - 0.236).abs() < 1e-3);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct Geweke {
    version: Version,
    blocks: Blocks,
    third_series: ThirdSeries,
}

impl Geweke {
    /// The measures with their defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a variable to the cause.
    pub fn cause(mut self, variable: impl Into<Variable>) -> Self {
        self.blocks.cause.push(variable.into());
        self
    }

    /// Adds a variable to the effect.
    pub fn effect(mut self, variable: impl Into<Variable>) -> Self {
        self.blocks.effect.push(variable.into());
        self
    }

    /// Chooses between the conditional and the unconditional measures.
    pub fn third_series(mut self, treatment: ThirdSeries) -> Self {
        self.third_series = treatment;
        self
    }

    /// Measures the feedback in a VAR, a VECM or a VARMA, fitted or known.
    ///
    /// # Errors
    /// As for [`Hosoya::measure`](super::Hosoya::measure).
    pub fn measure<'a>(&self, model: impl Into<CausalModel<'a>>) -> Result<GewekeMeasures> {
        self.measure_model(model.into())
    }

    fn measure_model(&self, model: CausalModel<'_>) -> Result<GewekeMeasures> {
        let parameters = model.parameters()?;
        let positions = parameters.positions(&self.blocks)?;
        let Positions { cause, effect, others } = &positions;
        let conditional = self.third_series == ThirdSeries::Removed && !others.is_empty();
        let without = |source, target| {
            parameters.filter([target, others, source], 1 + usize::from(conditional), Noise::All)
        };
        let reduced = [without(cause, effect)?, without(effect, cause)?];
        let whole = if conditional {
            Whole::All(parameters.filter([effect, cause, others], 3, Noise::All)?)
        } else {
            Whole::Pair(hosoya::pair(&parameters, &positions, ThirdSeries::Ignored)?)
        };

        let (split, end, filter) = (effect.len(), effect.len() + cause.len(), whole.filter());
        let own = [filter.ln_det(0..split)?, filter.ln_det(split..end)?];
        let [one_way, reverse, instantaneous] = [
            reduced[0].ln_det(0..effect.len())? - own[0],
            reduced[1].ln_det(0..cause.len())? - own[1],
            own[0] + own[1] - filter.ln_det(0..end)?,
        ]
        .map(|value| value.max(0.0));
        Ok(GewekeMeasures {
            roles: parameters.roles(&positions),
            third_series: self.third_series,
            values: [one_way, reverse, instantaneous, one_way + reverse + instantaneous],
            warnings: model.warnings(&filter.system),
            whole,
            reduced,
        })
    }
}

/// The filter of all the variables that count, with the effect first and the cause second.
#[derive(Debug, Clone, PartialEq)]
enum Whole {
    All(Filter),
    Pair(Pair),
}

impl Whole {
    fn filter(&self) -> &Filter {
        match self {
            Self::All(filter) | Self::Pair(Pair { filter, .. }) => filter,
        }
    }
}

/// Geweke's measures between a cause and an effect, from [`Geweke::measure`].
///
/// [`Measure::Reciprocal`] stands for his instantaneous feedback, and [`Measure::Association`] for
/// his total linear dependence.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct GewekeMeasures {
    roles: Roles,
    third_series: ThirdSeries,
    /// One-way, reverse, instantaneous and total.
    values: [f64; 4],
    warnings: Vec<Warning>,
    #[cfg_attr(feature = "serde", serde(skip))]
    whole: Whole,
    /// The filters without the cause and without the effect.
    #[cfg_attr(feature = "serde", serde(skip))]
    reduced: [Filter; 2],
}

impl GewekeMeasures {
    /// A measure over all frequencies, from prediction errors.
    pub fn value(&self, measure: Measure) -> f64 {
        self.values[measure as usize]
    }

    /// A measure at a frequency. The instantaneous part is taken to be the same at all of them.
    /// At the frequency of a unit root it is the limit, and so is the coherence.
    ///
    /// # Errors
    /// If the frequency is outside 0 … π, or the measure is infinite there.
    pub fn at(&self, measure: Measure, frequency: f64) -> Result<f64> {
        check_frequency(frequency)?;
        let part = |part: usize| match &self.whole {
            _ if part == 2 => Ok(self.values[2]),
            Whole::Pair(pair) => Ok(pair.directions[part].at(&pair.filter, frequency)?.value),
            Whole::All(_) => {
                let driven = [&self.roles.effect, &self.roles.cause][part].len();
                conditional(&self.reduced[part], driven, frequency)
            }
        };
        measure.parts().map(part).sum()
    }

    /// The squared coherence of the cause and the effect at a frequency, which has no direction.
    ///
    /// With the third series removed it is the partial coherence, given the past, present and future
    /// of that series. Between blocks it is 1 − Π(1 − ρᵢ²) over the canonical coherences ρᵢ.
    ///
    /// # Errors
    /// If the frequency is outside 0 … π, or the coherence is undefined there.
    pub fn coherence(&self, frequency: f64) -> Result<f64> {
        check_frequency(frequency)?;
        let (filter, split) = (self.whole.filter(), self.roles.effect.len());
        let (end, size) = (split + self.roles.cause.len(), filter.observed());
        // A block of the inverse spectrum Π* V⁻¹ Π is the inverse of the partial spectrum.
        let standardize = factor(&filter.covariance)?.whiten(DMatrix::identity(size, size));
        let coherence = |frequency: f64| {
            let response = filter.respond(&[frequency]);
            let columns = response.whitening.mixed(&standardize, 0..end);
            // The squared length of what each column adds to those before it.
            let pivots = |block: Range<usize>| {
                let entry = |i, j| columns[(i, block.start + j)].get(0);
                let triangle = DMatrix::from_fn(size, block.len(), entry).qr().unpack_r();
                triangle.map_diagonal(|pivot| pivot.norm_sqr())
            };
            let (both, cause) = (pivots(0..end), pivots(split..end));
            let unexplained = both.rows(split, end - split).component_div(&cause).product();
            let pivot = both.rows(0, split).min().min(cause.min()).min(response.pivot[0]);
            Evaluation { value: 1.0 - unexplained, pivot }
        };
        Ok(limit(frequency, filter.system.degeneracy, coherence)?.value.max(0.0))
    }

    /// Reasons to read the measures with care.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

/// Geweke's conditional measure, from the filter that does without the cause.
///
/// Its prediction errors are D⁻¹B ε. Those of the first `driven` variables are white, and the measure
/// compares their variance with the part that is due to the same variables' own ε.
fn conditional(filter: &Filter, driven: usize, frequency: f64) -> Result<f64> {
    let (system, k) = (&filter.system, filter.system.shape().1);
    let own = factor(&diagonal_block(&system.covariance, 0..driven))?;
    let shocks = own.whiten(system.covariance.rows(0, driven).into_owned()).transpose();
    let mut ma = system.ma.clone().insert_rows(0, k, 0.0);
    ma.fill_diagonal(1.0);
    let (loadings, total) = (ma * shocks, filter.ln_det(0..driven)?);
    let measure = |frequency: f64| {
        let response = filter.respond(&[frequency]);
        let inverse = filter.inverse_denominator(&response.powers).block(0..driven, 0..k);
        let transfer = inverse.times(&Batch::polynomial(&loadings, k, &response.powers));
        let part = transfer.times(&transfer.adjoint()).ln_det()[0];
        Evaluation { value: total - part, pivot: response.pivot[0].min(part.exp()) }
    };
    Ok(limit(frequency, system.degeneracy, measure)?.value.max(0.0))
}

impl fmt::Display for GewekeMeasures {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [one_way, reverse] =
            [Measure::OneWay, Measure::Reverse].map(|m| self.roles.name(m.into()));
        let names = [one_way, reverse, "instantaneous".into(), "total".into()];
        let rows =
            names.into_iter().zip(self.values).map(|(name, value)| vec![name, number(value)]);
        let summary =
            self.roles.fields(Summary::new("Geweke's measures of feedback"), self.third_series);
        summary.table(&["", "measure"], rows).warnings(&self.warnings).fmt(f)
    }
}
