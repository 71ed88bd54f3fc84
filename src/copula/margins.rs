//! From data to uniform variables, and back.

use nalgebra::DMatrix;

use super::CopulaProcess;
use super::ranks::Sorted;
use crate::garch::{Distribution, Garch, GarchFit};
use crate::inference::summary::Summary;
use crate::numeric::{check, scale::Scale, vector};
use crate::{Error, Result, Variables, Warning};

/// The nearest that a GARCH margin's probability may come to 0 or 1.
const FLOOR: f64 = 1e-12;

/// How each series becomes a uniform variable.
///
/// The margins are fitted first and the copula after them. The copula's standard errors allow for
/// the sampling error of the margins, unless those are [`Uniform`](Self::Uniform) and so known.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case", deny_unknown_fields)
)]
#[non_exhaustive]
pub enum Margins {
    /// Each value's rank over n + 1, with ties at their mean rank (Genest, Ghoudi and Rivest 1995).
    /// This assumes nothing about the margins, but it needs observations that are independent.
    Ranks,
    /// The data are uniform already, and strictly between 0 and 1.
    Uniform,
    /// A GARCH model for each series, whose standardized residuals go through the distribution
    /// function of its errors (Patton 2006; Jondeau and Rockinger 2006). Probabilities are kept
    /// 1e-12 from 0 and 1, with a warning. The periods that either model's AR lags use up are left
    /// out of the copula.
    #[non_exhaustive]
    Garch {
        /// The model of the first column.
        first: Box<Garch>,
        /// The model of the second column.
        second: Box<Garch>,
    },
}

impl Margins {
    /// This GARCH specification for both series.
    pub fn garch(model: Garch) -> Self {
        Self::garch_pair(model.clone(), model)
    }

    /// A GARCH specification for each series.
    pub fn garch_pair(first: Garch, second: Garch) -> Self {
        Self::Garch { first: Box::new(first), second: Box::new(second) }
    }

    pub(super) fn student_garch() -> Self {
        Self::garch(Garch::new(1, 1).distribution(Distribution::StudentT))
    }

    /// Fits the margins to at least `needed` rows, and gives the rows as uniform pairs.
    pub(super) fn fit(
        &self,
        data: &Variables,
        needed: usize,
    ) -> Result<(FittedMargins, Vec<[f64; 2]>)> {
        check_pair(data, needed)?;
        let columns = [data.series(0), data.series(1)];
        for (name, column) in data.names().iter().zip(columns) {
            Scale::varying(&format!("column {name:?}"), column)?;
        }
        let sorted = columns.map(Sorted::new);
        let ranks = ranked(&sorted, data);
        let always = |tied: fn(f64, f64) -> bool| ranks.iter().all(|&[u, v]| tied(u, v));
        if always(|u, v| u == v) || always(|u, v| (u + v - 1.0).abs() < 1e-14) {
            return Err(Error::Collinear { columns: data.names().to_vec() });
        }
        let mut warnings = Vec::new();
        for (name, sorted) in data.names().iter().zip(&sorted) {
            if 2 * sorted.groups().count() < data.nobs() && !matches!(self, Self::Garch { .. }) {
                let detail = format!(
                    "column {name:?} is mostly ties, and a copula needs continuous margins"
                );
                warnings.push(Warning::Unreliable { detail });
            }
        }
        let (kind, pairs) = match self {
            Self::Ranks => (Kind::Ranks(sorted), ranks),
            Self::Uniform => (Kind::Uniform, uniform(data)?),
            Self::Garch { first, second } => {
                let fits = Box::new([first.fit(columns[0])?, second.fit(columns[1])?]);
                let rows = fits[0].nobs().min(fits[1].nobs());
                check::min_len("the sample that the margins leave", rows, needed)?;
                for (name, fit) in data.names().iter().zip(fits.iter()) {
                    let carry = |warning| Warning::Unreliable {
                        detail: format!("the margin of {name:?}: {warning}"),
                    };
                    warnings.extend(fit.warnings().iter().map(carry));
                }
                let pairs = transformed(&fits, rows, &mut warnings)?;
                (Kind::Garch(fits), pairs)
            }
        };
        Ok((FittedMargins { names: data.names().to_vec(), kind, warnings }, pairs))
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(super) struct FittedMargins {
    names: Vec<String>,
    kind: Kind,
    pub(super) warnings: Vec<Warning>,
}

#[derive(Debug, Clone, PartialEq)]
enum Kind {
    Ranks([Sorted; 2]),
    Uniform,
    Garch(Box<[GarchFit; 2]>),
}

impl FittedMargins {
    pub(super) fn are_estimated(&self) -> bool {
        !matches!(self.kind, Kind::Uniform)
    }

    pub(super) fn garch_fits(&self) -> Option<&[GarchFit; 2]> {
        if let Kind::Garch(fits) = &self.kind { Some(fits) } else { None }
    }

    /// These margins run on over new rows, with only the warnings about those, and the rows as
    /// uniform pairs.
    pub(super) fn extended(&self, new: &Variables) -> Result<(Self, Vec<[f64; 2]>)> {
        new.check_continues("the new observations", &self.names)?;
        let mut next = Self { warnings: Vec::new(), ..self.clone() };
        let pairs = match &mut next.kind {
            Kind::Ranks(sorted) => ranked(sorted, new),
            Kind::Uniform => uniform(new)?,
            Kind::Garch(fits) => {
                fits.iter_mut()
                    .zip(new.columns())
                    .try_for_each(|(fit, column)| fit.append(column))?;
                transformed(fits, new.nobs(), &mut next.warnings)?
            }
        };
        Ok((next, pairs))
    }

    /// Draws of the next observation, in the units of the data, when it has this copula.
    pub(super) fn simulate_next(
        &self,
        copula: &CopulaProcess,
        n: usize,
        seed: u64,
    ) -> Result<DMatrix<f64>> {
        let mut sample = copula.simulate(n, seed)?;
        for (j, column) in sample.as_mut_slice().chunks_exact_mut(n).enumerate() {
            match &self.kind {
                Kind::Uniform => {}
                Kind::Ranks(sorted) => {
                    column.iter_mut().for_each(|p| *p = vector::quantile(sorted[j].values(), *p));
                }
                Kind::Garch(fits) => {
                    let (next, errors) = (fits[j].forecast(1)?, fits[j].process().innovations());
                    for p in column {
                        *p = next.mean()[0] + next.variance()[0].sqrt() * errors.quantile(*p)?;
                    }
                }
            }
        }
        Ok(sample)
    }

    pub(super) fn describe(&self, summary: Summary) -> Summary {
        let kind = match self.kind {
            Kind::Ranks(_) => "ranks",
            Kind::Uniform => "uniform",
            Kind::Garch(_) => "GARCH",
        };
        summary.field("Variables", self.names.join(", ")).field("Margins", kind)
    }

    /// Adds the estimates of each GARCH margin.
    pub(super) fn tabulate(&self, summary: Summary) -> Summary {
        let fits = self.names.iter().zip(self.garch_fits().into_iter().flatten());
        fits.fold(summary, |summary, (name, fit)| {
            summary.heading(format_args!("Margin of {name}")).estimates(fit.estimates())
        })
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for FittedMargins {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        use serde::ser::SerializeStruct;
        let mut fields = serializer.serialize_struct("Margins", 3)?;
        fields.serialize_field("names", &self.names)?;
        fields.serialize_field("estimated", &self.are_estimated())?;
        fields.serialize_field("garch", &self.garch_fits())?;
        fields.end()
    }
}

pub(super) fn check_pair(data: &Variables, needed: usize) -> Result<()> {
    check::same_len("the number of columns of a bivariate copula's data", 2, data.width())?;
    check::min_len("the data", data.nobs(), needed)?;
    data.check_finite()
}

/// The rows of two finite columns, which must lie strictly between 0 and 1.
pub(super) fn uniform(data: &Variables) -> Result<Vec<[f64; 2]>> {
    for (name, column) in data.names().iter().zip(data.columns()) {
        if let Some(t) = column.iter().position(|&p| p <= 0.0 || p >= 1.0) {
            check::between(&format!("column {name:?} at index {t}"), column[t], 0.0, 1.0)?;
        }
    }
    Ok(data.series(0).iter().zip(data.series(1)).map(|(&u, &v)| [u, v]).collect())
}

fn ranked(sorted: &[Sorted; 2], data: &Variables) -> Vec<[f64; 2]> {
    let rows = data.series(0).iter().zip(data.series(1));
    rows.map(|(&x, &y)| [sorted[0].probability(x), sorted[1].probability(y)]).collect()
}

/// The probabilities of the last `rows` standardized residuals of each fit.
fn transformed(
    fits: &[GarchFit; 2],
    rows: usize,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<[f64; 2]>> {
    let (mut pairs, mut floored) = (vec![[0.0; 2]; rows], 0);
    for (j, fit) in fits.iter().enumerate() {
        let errors = fit.process().innovations();
        let residuals = fit.residuals().iter().zip(fit.variances()).skip(fit.nobs() - rows);
        for (pair, (residual, variance)) in pairs.iter_mut().zip(residuals) {
            let probability = errors.cdf(residual / variance.sqrt())?;
            pair[j] = probability.clamp(FLOOR, 1.0 - FLOOR);
            floored += usize::from(pair[j] != probability);
        }
    }
    if floored > 0 {
        let detail = format!(
            "{floored} residuals are too extreme for their margin, and got a tail probability of \
            {FLOOR:e}; errors with heavier tails would fit them"
        );
        warnings.push(Warning::Unreliable { detail });
    }
    Ok(pairs)
}
