//! The choice of margins, and their fit.

use std::sync::Arc;

use super::ranks::Sorted;
use super::transform::{Kind, Transform, check_pair, ranked, transformed, uniform};
use crate::garch::{Distribution, Garch, GarchFit};
use crate::inference::summary::Summary;
use crate::numeric::{check, scale::Scale};
use crate::{Error, Result, Variables, Warning};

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
        let mut garch_fits = None;
        let (kind, pairs) = match self {
            Self::Ranks => (Kind::Ranks(Arc::new(sorted)), ranks),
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
                let pairs = transformed([&fits[0], &fits[1]], rows, &mut warnings)?;
                let states = fits.each_ref().map(GarchFit::state);
                garch_fits = Some(fits);
                (Kind::Garch(Box::new(states)), pairs)
            }
        };
        let transform = Transform { names: data.names().to_vec(), kind };
        Ok((FittedMargins { transform, garch_fits, warnings }, pairs))
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(super) struct FittedMargins {
    pub(super) transform: Transform,
    pub(super) garch_fits: Option<Box<[GarchFit; 2]>>,
    pub(super) warnings: Vec<Warning>,
}

impl FittedMargins {
    pub(super) fn are_estimated(&self) -> bool {
        !matches!(self.transform.kind, Kind::Uniform)
    }

    pub(super) fn garch_fits(&self) -> Option<&[GarchFit; 2]> {
        self.garch_fits.as_deref()
    }

    pub(super) fn describe(&self, summary: Summary) -> Summary {
        let kind = match self.transform.kind {
            Kind::Ranks(_) => "ranks",
            Kind::Uniform => "uniform",
            Kind::Garch(_) => "GARCH",
        };
        summary.field("Variables", self.transform.names.join(", ")).field("Margins", kind)
    }

    /// Adds the estimates of each GARCH margin.
    pub(super) fn tabulate(&self, summary: Summary) -> Summary {
        let fits = self.transform.names.iter().zip(self.garch_fits().into_iter().flatten());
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
        fields.serialize_field("names", &self.transform.names)?;
        fields.serialize_field("estimated", &self.are_estimated())?;
        fields.serialize_field("garch", &self.garch_fits())?;
        fields.end()
    }
}
