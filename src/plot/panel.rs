//! What one pair of axes shows, apart from how it is drawn.

use crate::numeric::check;
use crate::{Interval, Result};

/// What the horizontal axis measures.
#[derive(Debug, Clone)]
pub(super) enum Horizontal {
    /// The index of an observation, of which the sample has `nobs`. Forecasts lie beyond.
    Time { nobs: usize },
    /// A whole number, such as a lag, with its label.
    Count(&'static str),
    /// A real number, with its label.
    Real(&'static str),
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Point {
    pub(super) x: f64,
    /// NaN leaves a gap.
    pub(super) y: f64,
}

#[derive(Debug, Clone)]
pub(super) enum Mark {
    Line(Vec<Point>),
    Dots(Vec<Point>),
    /// Vertical lines from zero.
    Stems(Vec<Point>),
    /// The area between two lines at the same positions.
    Band(Vec<Point>, Vec<Point>),
    /// A horizontal line for reference.
    Rule(f64),
}

/// A colour, by its role.
#[derive(Debug, Clone, Copy)]
pub(super) enum Ink {
    Main,
    Contrast,
    Faint,
}

#[derive(Debug, Clone)]
pub(super) struct Layer {
    pub(super) mark: Mark,
    pub(super) ink: Ink,
    /// Its entry in the legend, if it is not empty.
    pub(super) name: String,
}

#[derive(Debug, Clone)]
pub(super) struct Panel {
    pub(super) title: String,
    pub(super) horizontal: Horizontal,
    pub(super) y_label: String,
    pub(super) logarithmic: bool,
    pub(super) layers: Vec<Layer>,
}

/// The positions `first`, `first` + 1 ….
pub(super) fn from(first: usize) -> impl Iterator<Item = f64> + Clone {
    (first..).map(|index| index as f64)
}

pub(super) fn points(x: impl IntoIterator<Item = f64>, y: &[f64]) -> Vec<Point> {
    x.into_iter().zip(y).map(|(x, &y)| Point { x, y }).collect()
}

pub(super) fn band(x: impl IntoIterator<Item = f64>, intervals: &[Interval]) -> Mark {
    let ends = |(x, interval): (f64, &Interval)| {
        (Point { x, y: interval.lower }, Point { x, y: interval.upper })
    };
    let (lower, upper) = x.into_iter().zip(intervals).map(ends).unzip();
    Mark::Band(lower, upper)
}

impl Panel {
    pub(super) fn new(horizontal: Horizontal, y_label: &str) -> Self {
        Self {
            title: String::new(),
            horizontal,
            y_label: y_label.into(),
            logarithmic: false,
            layers: Vec::new(),
        }
    }

    /// An empty panel over the observations of a series, which is checked.
    pub(super) fn over(y: &[f64], y_label: &str) -> Result<Self> {
        check::min_len("the series", y.iter().filter(|y| !y.is_nan()).count(), 1)?;
        check::finite_or_missing("the series", y)?;
        Ok(Self::new(Horizontal::Time { nobs: y.len() }, y_label))
    }

    /// A series as a line.
    pub(super) fn of_series(y: &[f64], y_label: &str) -> Result<Self> {
        Ok(Self::over(y, y_label)?.with(Mark::Line(points(from(0), y)), Ink::Main, ""))
    }

    /// Adds a mark above those already there.
    pub(super) fn with(mut self, mark: Mark, ink: Ink, name: &str) -> Self {
        self.layers.push(Layer { mark, ink, name: name.into() });
        self
    }

    pub(super) fn with_rule(self, y: f64) -> Self {
        self.with(Mark::Rule(y), Ink::Faint, "")
    }

    pub(super) fn titled(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    pub(super) fn logarithmic(self) -> Self {
        Self { logarithmic: true, ..self }
    }

    pub(super) fn nobs(&self) -> Option<usize> {
        match self.horizontal {
            Horizontal::Time { nobs } => Some(nobs),
            _ => None,
        }
    }

    /// Every point that the axes must hold. A rule has no position.
    pub(super) fn extremes(&self) -> impl Iterator<Item = Point> {
        self.layers.iter().flat_map(|layer| {
            let (first, second, level) = match &layer.mark {
                Mark::Line(points) | Mark::Dots(points) => (&points[..], &[][..], None),
                Mark::Stems(points) => (&points[..], &[][..], Some(0.0)),
                Mark::Band(lower, upper) => (&lower[..], &upper[..], None),
                Mark::Rule(y) => (&[][..], &[][..], Some(*y)),
            };
            first.iter().chain(second).copied().chain(level.map(|y| Point { x: f64::NAN, y }))
        })
    }
}
