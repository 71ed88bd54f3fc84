//! The change of units under which a model is estimated, and the way back.

use super::layout::Layout;
use super::options::{InMean, Startup};
use super::sample::{Regressors, Sample, Start};
use crate::inference::innovations::{Distribution, Innovations, ShapeParameter};
use crate::numeric::dual::Real;
use crate::numeric::least_squares::Qr;
use crate::numeric::{scale::Scale, vector};
use crate::{Error, Result};

/// x = `centre` + `unit` · x′.
#[derive(Debug, Clone, Copy)]
struct Affine {
    centre: f64,
    unit: f64,
}

impl Affine {
    /// The map that gives `values` a mean square of 1, and a mean of 0 if `centred`.
    fn of(values: &[f64], centred: bool) -> Self {
        let centre = if centred { vector::mean(values) } else { 0.0 };
        let unit = (vector::sum_squares_about(values, centre) / values.len() as f64).sqrt();
        // A column that is constant up to rounding becomes zeros, which least squares refuses.
        let constant = !(unit > 1e-13 * centre.abs());
        Self { centre, unit: if constant { f64::INFINITY } else { unit } }
    }

    fn apply(&self, values: &[f64]) -> Vec<f64> {
        let inverse = 1.0 / self.unit;
        values.iter().map(|x| (x - self.centre) * inverse).collect()
    }
}

/// A sample in units in which its least-squares residuals and its regressors have mean square 1.
#[derive(Debug, Clone)]
pub(super) struct Scaled {
    pub(super) layout: Layout,
    pub(super) distribution: Distribution,
    pub(super) start: Start,
    /// The largest share that one residual of least squares has in their sum of squares.
    pub(super) largest_share: f64,
    /// The intercept, the AR coefficients and the regressors' by least squares.
    linear: Vec<f64>,
    y: Vec<f64>,
    regressors: Regressors,
    series: Affine,
    columns: Vec<Affine>,
}

impl Scaled {
    /// `names` are those of the parameters, and `columns` the regressors of both equations.
    pub(super) fn new(
        layout: Layout,
        distribution: Distribution,
        startup: Startup,
        y: &[f64],
        columns: &[&[f64]],
        names: &[String],
    ) -> Result<Self> {
        let scale = Scale::varying("the series", y)?;
        check_units("the series", scale.std_dev)?;
        let centre = if layout.intercept { scale.mean } else { 0.0 };
        let mut series = Affine { centre, unit: scale.std_dev };
        let centred = |j: usize| {
            if j < layout.regressors { layout.intercept } else { layout.terms.logarithmic }
        };
        let maps: Vec<Affine> =
            (0..columns.len()).map(|j| Affine::of(columns[j], centred(j))).collect();
        let scaled: Vec<Vec<f64>> = maps.iter().zip(columns).map(|(map, x)| map.apply(x)).collect();
        let regressors = Regressors::new(&scaled.iter().map(Vec::as_slice).collect::<Vec<_>>());
        check_variance_regressors(&layout, &scaled[layout.regressors..], names)?;

        let mut y = series.apply(y);
        let linear: Vec<usize> = layout.mu().chain(layout.ar()).chain(layout.slopes()).collect();
        let (mut coefficients, mut residuals) =
            Sample { layout: &layout, y: &y, regressors: &regressors }.least_squares().map_err(
                |dependent| {
                    if dependent.0.iter().all(|&j| linear[j] < layout.ar().end) {
                        Error::degenerate("the series follows its own lags exactly")
                    } else {
                        dependent.named(|j| names[linear[j]].clone())
                    }
                },
            )?;
        let spread = (vector::sum_squares(&residuals) / residuals.len() as f64).sqrt();
        scale.check_residuals(spread * series.unit)?;
        series.unit *= spread;
        let inverse = 1.0 / spread;
        y.iter_mut().for_each(|y| *y *= inverse);
        residuals.iter_mut().for_each(|e| *e *= inverse);
        for (i, coefficient) in linear.iter().zip(&mut coefficients) {
            *coefficient *= if layout.ar().contains(i) { 1.0 } else { inverse };
        }
        let startup = match startup {
            Startup::Fixed(variance) => Startup::Fixed(variance / series.unit.powi(2)),
            other => other,
        };
        let start = Start::new(startup, &residuals);
        let largest =
            residuals.iter().fold(0.0, |largest, e| if e * e > largest { e * e } else { largest });
        let largest_share = largest / residuals.len() as f64;
        Ok(Self {
            layout,
            distribution,
            start,
            largest_share,
            linear: coefficients,
            y,
            regressors,
            series,
            columns: maps,
        })
    }

    pub(super) fn sample(&self) -> Sample<'_> {
        Sample { layout: &self.layout, y: &self.y, regressors: &self.regressors }
    }

    /// The start-up in the units of the data.
    pub(super) fn natural_start(&self) -> Start {
        Start { variance: self.start.variance.map(|v| v * self.series.unit.powi(2)), ..self.start }
    }

    /// The number of coordinates of the search.
    pub(super) fn len(&self) -> usize {
        self.layout.len() + self.distribution.parameters().len()
    }

    /// The same data for a smaller model that has the same intercept, AR lags and regressors of the mean.
    pub(super) fn for_model(&self, layout: Layout, distribution: Distribution) -> Self {
        Self { layout, distribution, ..self.clone() }
    }

    /// Each parameter of the distribution, with its position.
    pub(super) fn shapes(&self) -> impl Iterator<Item = (usize, &'static ShapeParameter)> {
        (self.layout.len()..).zip(self.distribution.parameters())
    }

    /// The errors' distribution at the point `x` of the search.
    pub(super) fn innovations(&self, x: &[f64]) -> Result<Innovations> {
        let values: Vec<f64> = self.shapes().map(|(i, shape)| shape.exchange(x[i])).collect();
        Innovations::new(self.distribution, &values)
    }

    /// The point with the mean by least squares, the distribution's starting values, and zeros elsewhere.
    pub(super) fn base(&self) -> Vec<f64> {
        let (layout, mut x) = (&self.layout, vec![0.0; self.len()]);
        let linear = layout.mu().chain(layout.ar()).chain(layout.slopes());
        linear.zip(&self.linear).for_each(|(i, &coefficient)| x[i] = coefficient);
        self.shapes().for_each(|(i, shape)| x[i] = shape.exchange(shape.start));
        x
    }

    /// Moves `x` so that its [`natural`](Self::natural) parameters have the `values` that are given.
    pub(super) fn impose(&self, values: &[Option<f64>], x: &mut [f64]) {
        let (layout, unit) = (&self.layout, self.series.unit);
        for (i, value) in values.iter().enumerate() {
            x[i] = value.unwrap_or(x[i]);
        }
        let given = |i: &usize| values[*i].is_some();
        self.shapes().filter(|(i, _)| given(i)).for_each(|(i, shape)| x[i] = shape.exchange(x[i]));
        if layout.in_mean == Some(InMean::Variance) {
            layout.kappa().filter(given).for_each(|i| x[i] *= unit);
        }
        let factor = layout.volatility.rescaling(layout, x, unit).factor;
        let units =
            layout.slopes().map(|i| (i, unit)).chain(layout.variance_slopes().map(|i| (i, factor)));
        for ((i, unit), column) in units.zip(&self.columns).filter(|((i, _), _)| given(i)) {
            x[i] *= column.unit / unit;
        }
        // The two intercepts come last, since the other parameters shift them.
        let intercepts = layout.mu().map(|i| (i, unit)).chain([(layout.omega(), factor)]);
        for (i, unit) in intercepts.filter(|(i, _)| given(i)) {
            let value = std::mem::take(&mut x[i]);
            x[i] = (value - self.natural(x)[i]) / unit;
        }
    }

    /// The parameters in the units of the data, at the point `x` of the search.
    pub(super) fn natural<R: Real>(&self, x: &[R]) -> Vec<R> {
        let layout = &self.layout;
        let Affine { centre, unit } = self.series;
        let one = R::constant(1.0);
        let mut theta = x.to_vec();
        let (in_mean, in_variance) = self.columns.split_at(layout.regressors);
        let rescale = |theta: &mut [R], columns: &[Affine], unit: R| {
            theta.iter_mut().zip(columns).fold(R::constant(0.0), |shift, (slope, column)| {
                *slope = *slope * unit * (1.0 / column.unit);
                shift + *slope * column.centre
            })
        };

        let shift = rescale(&mut theta[layout.slopes()], in_mean, R::constant(unit));
        for i in layout.mu() {
            theta[i] = x[i] * unit + (one - R::total(&x[layout.ar()])) * centre - shift;
        }
        if layout.in_mean == Some(InMean::Variance) {
            theta[layout.kappa().start] = x[layout.kappa().start] * (1.0 / unit);
        }

        let level = layout.volatility.rescaling(layout, x, unit);
        let shift = rescale(&mut theta[layout.variance_slopes()], in_variance, level.factor);
        theta[layout.omega()] = x[layout.omega()] * level.factor + level.offset - shift;
        self.shapes()
            .filter(|(_, shape)| shape.inverted)
            .for_each(|(i, _)| theta[i] = x[i].recip());
        theta
    }
}

/// Refuses units in which the variance of omega's estimate would overflow or vanish.
pub(crate) fn check_units(what: &str, std_dev: f64) -> Result<()> {
    if (1e-30..=1e30).contains(&std_dev) {
        return Ok(());
    }
    let name = format!("the standard deviation of {what}");
    Err(Error::invalid(&name, format_args!("{std_dev:e}"), "between 1e-30 and 1e30"))
}

/// Refuses variance regressors that repeat one another or omega's constant.
fn check_variance_regressors(
    layout: &Layout,
    columns: &[Vec<f64>],
    names: &[String],
) -> Result<()> {
    let Some(rows) = columns.first().map(Vec::len) else { return Ok(()) };
    let entry = |t: usize, j: usize| j.checked_sub(1).map_or(1.0, |j| columns[j][t]);
    let name = |j: usize| {
        names[j.checked_sub(1).map_or(layout.omega(), |j| layout.variance_slopes().start + j)]
            .clone()
    };
    let design = nalgebra::DMatrix::from_fn(rows, columns.len() + 1, entry);
    Qr::new(design).map(drop).map_err(|dependent| dependent.named(name))
}
