use std::fmt;

use crate::numeric::optimize::{Minimum, polytope::Polytope};
use crate::text::text;

/// A reason to read a result with care. Every summary prints its warnings.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Warning {
    /// The search stopped before it met its criterion, so the estimates may not be the optimum.
    #[non_exhaustive]
    NotConverged {
        /// The iterations that it took.
        iterations: usize,
    },
    /// An estimate lies at the edge of its range, where the usual standard errors do not hold.
    #[non_exhaustive]
    OnBoundary {
        /// The parameter, or the function of parameters.
        parameter: String,
    },
    /// The data do not determine some parameters.
    #[non_exhaustive]
    NotIdentified {
        /// Which, and what shows it.
        detail: String,
    },
    /// The data or the fitted model has collapsed to a trivial case.
    #[non_exhaustive]
    Degenerate {
        /// What has collapsed.
        detail: String,
    },
    /// The fitted model is not stationary.
    #[non_exhaustive]
    NotStationary {
        /// What shows it.
        detail: String,
    },
    /// An estimate is outside the range that its model allows, such as a negative variance.
    #[non_exhaustive]
    Inadmissible {
        /// Which estimate.
        detail: String,
    },
    /// An approximation behind the result is doubtful for these data or options.
    #[non_exhaustive]
    Unreliable {
        /// Which approximation, and why.
        detail: String,
    },
    /// A step of an automatic procedure was left out.
    #[non_exhaustive]
    Skipped {
        /// Which step, and why.
        detail: String,
    },
}

impl Warning {
    pub(crate) fn unless_converged(minimum: &Minimum) -> Option<Self> {
        (!minimum.converged).then_some(Self::NotConverged { iterations: minimum.iterations })
    }

    /// Adds a warning, once, if the error of an appended value is far too large for its variance.
    pub(crate) fn watch(warnings: &mut Vec<Self>, error: f64, variance: f64) {
        const FAR_OFF: f64 = 20.0;
        if error * error > FAR_OFF * FAR_OFF * variance {
            let detail = format!(
                "an appended value lay more than {FAR_OFF} standard deviations from its forecast, so \
                 the model may no longer hold; check the data, or fit it again"
            );
            let warning = Self::Unreliable { detail };
            if !warnings.contains(&warning) {
                warnings.push(warning);
            }
        }
    }

    /// Whether a search within `region` converged, and which inequalities bind where it ended.
    pub(crate) fn of_search(minimum: &Minimum, region: &Polytope, names: &[String]) -> Vec<Self> {
        let binding = region.binding(&minimum.x, names).into_iter();
        let bounds = binding.map(|parameter| Self::OnBoundary { parameter });
        Self::unless_converged(minimum).into_iter().chain(bounds).collect()
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotConverged { iterations } => {
                write!(f, "not converged after {iterations} iterations")
            }
            Self::OnBoundary { parameter } => {
                write!(f, "{} is on the boundary of its range", text(parameter))
            }
            Self::NotIdentified { detail } => write!(f, "not identified: {}", text(detail)),
            Self::Degenerate { detail } => write!(f, "degenerate: {}", text(detail)),
            Self::NotStationary { detail } => write!(f, "not stationary: {}", text(detail)),
            Self::Inadmissible { detail } => write!(f, "inadmissible: {}", text(detail)),
            Self::Unreliable { detail } => write!(f, "unreliable: {}", text(detail)),
            Self::Skipped { detail } => write!(f, "skipped: {}", text(detail)),
        }
    }
}
