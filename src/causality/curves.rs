use std::fmt;

use nalgebra::DMatrix;

use super::estimate::{no_sampling_error, root_interval};
use super::model::Roles;
use super::pair::Slopes;
use super::quantity::check_frequency;
use super::{HosoyaMeasures, Measure};
use crate::inference::distribution::normal_critical;
use crate::inference::summary::{Summary, number};
use crate::numeric::batch::WIDTH;
use crate::numeric::simd::{mul_add, vectorized};
use crate::numeric::{check, least_squares::column};
use crate::{Interval, Result, Warning};

/// Hosoya's measures as functions of the frequency, from [`HosoyaMeasures::by_frequency`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct MeasureCurves {
    roles: Roles,
    frequencies: Vec<f64>,
    /// One-way, reverse, reciprocal and association.
    values: [Vec<f64>; 4],
    std_errors: Option<[Vec<f64>; 4]>,
    warnings: Vec<Warning>,
}

impl HosoyaMeasures {
    /// All four measures at each of the `frequencies`, with pointwise confidence bands.
    ///
    /// With k variables and p lags a frequency takes O(k³ + k²p) time, and O(k⁴p²) with standard errors.
    ///
    /// # Errors
    /// If a frequency is outside 0 … π, or a measure is infinite there.
    ///
    /// ```
    /// use lagwise::causality::{Hosoya, Measure};
    /// use lagwise::nalgebra::{self, DMatrix, dmatrix};
    /// use lagwise::var::VarProcess;
    ///
    /// // A persistent cause matters most in the long run.
    /// let process = VarProcess::new(vec![dmatrix![0.9, 0.0; 0.3, 0.2]], DMatrix::identity(2, 2))?;
    /// let link = Hosoya::new().cause("y1").effect("y2").measure(&process)?;
    /// let curves = link.by_frequency(&[0.0, 1.0, 2.0, 3.0])?;
    /// assert!(curves.values(Measure::OneWay).is_sorted_by(|a, b| a > b));
    /// # Ok::<(), lagwise::Error>(())
    /// ```
    pub fn by_frequency(&self, frequencies: &[f64]) -> Result<MeasureCurves> {
        check::count("the number of frequencies", frequencies.len(), 1, 1_000_000)?;
        frequencies.iter().try_for_each(|&frequency| check_frequency(frequency))?;
        let empty = || [(); 4].map(|()| Vec::with_capacity(frequencies.len()));
        let (mut values, mut std_errors) = (empty(), self.inference.as_ref().map(|_| empty()));
        let (pair, reciprocal) = (&self.pair, &self.parts[2]);
        let degeneracy = pair.filter.system.degeneracy;
        let loadings = self.inference.as_ref().map(|inference| nonzero(&inference.loadings));
        for batch in frequencies.chunks(WIDTH) {
            let mut response = pair.filter.respond(batch);
            let mut moved: Option<Vec<f64>> = None;
            for (curve, direction) in values.iter_mut().zip(&pair.directions) {
                let found = &direction.measure(&response)[..batch.len()];
                let first = curve.len();
                curve.extend(found.iter().map(|found| found.value));
                for lane in
                    (0..batch.len()).filter(|&lane| !found[lane].is_beyond_doubt(degeneracy))
                {
                    let limit = direction.at(&pair.filter, batch[lane])?;
                    curve[first + lane] = limit.value;
                    moved.get_or_insert_with(|| batch.to_vec())[lane] = limit.frequency;
                }
            }
            if let Some(moved) = moved {
                response = pair.filter.respond(&moved);
            }
            if let (Some(loadings), Some(curves)) = (&loadings, &mut std_errors) {
                let slopes = Slopes::new(&pair.filter, &response);
                let [one_way, reverse] = pair.directions.each_ref().map(|d| slopes.of_measure(d));
                let found = lengths(&one_way, &reverse, loadings, &reciprocal.loadings);
                for (curve, found) in curves.iter_mut().zip(found) {
                    check::computed("the standard error of the measure", &found)?;
                    curve.extend_from_slice(&found[..batch.len()]);
                }
            }
        }
        values[2] = vec![reciprocal.value; frequencies.len()];
        values[3] =
            values[0].iter().zip(&values[1]).map(|(a, b)| a + b + reciprocal.value).collect();
        let (roles, frequencies) = (self.roles.clone(), frequencies.to_vec());
        Ok(MeasureCurves {
            roles,
            frequencies,
            values,
            std_errors,
            warnings: self.warnings.clone(),
        })
    }
}

/// The loading of one element of the filter on one source of error.
struct Loading {
    element: usize,
    weight: f64,
}

/// For each source, its loadings that are not zero. Most are, since the covariance's root is triangular.
fn nonzero(loadings: &DMatrix<f64>) -> Vec<Vec<Loading>> {
    let of_source = |source| {
        let all = column(loadings, source).iter().enumerate();
        all.filter(|&(_, &weight)| weight != 0.0)
            .map(|(element, &weight)| Loading { element, weight })
            .collect()
    };
    (0..loadings.ncols()).map(of_source).collect()
}

vectorized! {
    /// The length at each frequency of the three parts' loadings, and of their sum. The two one-way
    /// measures come as their slopes.
    fn lengths(
        one_way: &DMatrix<f64>,
        reverse: &DMatrix<f64>,
        loadings: &[Vec<Loading>],
        reciprocal: &[f64],
    ) -> [[f64; WIDTH]; 4] {
        let mut squares = [[0.0; WIDTH]; 4];
        let one_way = one_way.as_slice().as_chunks::<WIDTH>().0;
        let reverse = reverse.as_slice().as_chunks::<WIDTH>().0;
        for (source, &c) in loadings.iter().zip(reciprocal) {
            let (mut a, mut b) = ([0.0; WIDTH], [0.0; WIDTH]);
            for &Loading { element, weight } in source {
                let (forward, backward) = (&one_way[element], &reverse[element]);
                for l in 0..WIDTH {
                    a[l] = mul_add::<FMA>(weight, forward[l], a[l]);
                }
                for l in 0..WIDTH {
                    b[l] = mul_add::<FMA>(weight, backward[l], b[l]);
                }
            }
            for l in 0..WIDTH {
                let sum = a[l] + b[l] + c;
                squares[0][l] = mul_add::<FMA>(a[l], a[l], squares[0][l]);
                squares[1][l] = mul_add::<FMA>(b[l], b[l], squares[1][l]);
                squares[2][l] = mul_add::<FMA>(c, c, squares[2][l]);
                squares[3][l] = mul_add::<FMA>(sum, sum, squares[3][l]);
            }
        }
        squares.as_flattened_mut().iter_mut().for_each(|x| *x = x.sqrt());
        squares
    }
}

impl MeasureCurves {
    /// The frequencies, in radians.
    pub fn frequencies(&self) -> &[f64] {
        &self.frequencies
    }

    /// A measure at each frequency.
    pub fn values(&self, measure: Measure) -> &[f64] {
        &self.values[measure as usize]
    }

    /// Its standard errors, unless the model's parameters are known or none were asked for.
    pub fn std_errors(&self, measure: Measure) -> Option<&[f64]> {
        Some(&self.std_errors.as_ref()?[measure as usize])
    }

    /// Its [confidence interval](super::MeasureEstimate::interval) at each frequency on its own.
    ///
    /// # Errors
    /// If `level` is not between 0 and 1, or there are no standard errors.
    pub fn interval(&self, measure: Measure, level: f64) -> Result<Vec<Interval>> {
        check::level(level)?;
        let (z, std_errors) = (normal_critical(level), self.std_errors(measure));
        let pairs = self.values(measure).iter().zip(std_errors.ok_or_else(no_sampling_error)?);
        Ok(pairs.map(|(&value, std_error)| root_interval(value, z * std_error)).collect())
    }

    /// Reasons to read the measures with care.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The names of the variables that make up the cause.
    pub fn cause(&self) -> &[String] {
        &self.roles.cause
    }

    /// The names of the variables that make up the effect.
    pub fn effect(&self) -> &[String] {
        &self.roles.effect
    }
}

impl fmt::Display for MeasureCurves {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut header = vec!["frequency".to_owned(), "period".to_owned()];
        let lead = |&frequency: &f64| {
            vec![format!("{frequency:.4}"), format!("{:.1}", std::f64::consts::TAU / frequency)]
        };
        let mut rows: Vec<Vec<String>> = self.frequencies.iter().map(lead).collect();
        for measure in [Measure::OneWay, Measure::Reverse] {
            header.push(self.roles.name(measure.into()));
            rows.iter_mut().zip(self.values(measure)).for_each(|(row, &x)| row.push(number(x)));
            if let Ok(band) = self.interval(measure, 0.95) {
                header.push("95% interval".into());
                rows.iter_mut().zip(band).for_each(|(row, ends)| row.push(format!("{ends:.4}")));
            }
        }
        Summary::new("Hosoya's one-way measures by frequency")
            .table(&header, rows)
            .warnings(&self.warnings)
            .fmt(f)
    }
}
