//! The user's fixed and starting values, in the terms of a layout.

use std::collections::BTreeMap;

use nalgebra::DMatrix;

use super::layout::{Coordinate, Layout, Map, factor_element, lower_triangle};
use crate::numeric::{levinson, stationary};
use crate::{Error, Result};

impl Layout {
    /// Holds those of the `fixed` parameters that the model has, for data divided by `unit`.
    pub(super) fn holding(mut self, fixed: &BTreeMap<String, f64>, unit: f64) -> Result<Self> {
        let values = self.scaled(fixed, unit)?;
        self.coordinates.iter_mut().zip(values).for_each(|(own, value)| own.fixed = value);
        Ok(self)
    }

    /// The parameters that have the fixed and the starting values, and a first guess for the rest.
    /// `None` if the model has none of the starting values.
    pub(super) fn start(
        &self,
        start: &BTreeMap<String, f64>,
        unit: f64,
    ) -> Result<Option<Vec<f64>>> {
        let mut given = self.scaled(start, unit)?;
        if given.iter().all(Option::is_none) {
            return Ok(None);
        }
        given
            .iter_mut()
            .zip(&self.coordinates)
            .for_each(|(value, own)| *value = own.fixed.or(*value));
        let mut values = self.first_guess();
        let (mut factor, mut places) =
            (DMatrix::zeros(self.width, self.width), lower_triangle(self.width));
        for ((value, given), own) in values.iter_mut().zip(&given).zip(&self.coordinates) {
            if let Map::Factor { .. } = own.map
                && let Some((i, j)) = places.next()
            {
                // A singular covariance may fall short of having a factor by rounding.
                let element = |covariance| factor_element(&factor, i, j, covariance).unwrap_or(0.0);
                *value = given.map_or(*value, element);
                factor[(i, j)] = *value;
            } else {
                *value = given.unwrap_or(*value);
            }
        }
        values[self.cycle_slots()].copy_from_slice(&self.cycle_with(&given)?);
        Ok(Some(values))
    }

    /// Parameters with every variance well above zero, and no autocorrelation.
    pub(super) fn first_guess(&self) -> Vec<f64> {
        let guess = |coordinate: &Coordinate| match coordinate.map {
            Map::Variance { floor } => (10.0 * floor).max(0.01),
            Map::Factor { unit, diagonal: true } => unit,
            _ => 0.0,
        };
        self.coordinates.iter().map(guess).collect()
    }

    /// The user's values for data divided by `unit`, checked.
    fn scaled(&self, values: &BTreeMap<String, f64>, unit: f64) -> Result<Vec<Option<f64>>> {
        let scaled = |(i, Coordinate { name, map, .. }): (usize, &Coordinate)| {
            let Some(&value) = values.get(name) else { return Ok(None) };
            let refuse =
                |expected| Err(Error::invalid(&format!("the value of {name}"), value, expected));
            match map {
                Map::Variance { .. } | Map::Factor { diagonal: true, .. } if value < 0.0 => {
                    refuse("at least 0")
                }
                Map::Variance { .. } | Map::Factor { .. } => Ok(Some(value / (unit * unit))),
                Map::Correlation { .. }
                    if value.abs() >= 1.0 && !self.cycle_slots().contains(&i) =>
                {
                    refuse("between -1 and 1")
                }
                Map::Correlation { .. } | Map::Linear { .. } => Ok(Some(value)),
            }
        };
        let values: Vec<_> =
            self.coordinates.iter().enumerate().map(scaled).collect::<Result<_>>()?;
        self.cycle_with(&values).map(|_| values)
    }

    /// The partial autocorrelations of a cycle that has the given coefficients.
    fn cycle_with(&self, given: &[Option<f64>]) -> Result<Vec<f64>> {
        let ar = stationary::complete(&given[self.cycle_slots()], &vec![0.0; self.orders.cycle]);
        ar.and_then(|ar| levinson::to_partials(&ar)).ok_or_else(|| {
            let named = |i: usize| Some(format!("{} = {}", self.coordinates[i].name, given[i]?));
            let values: Vec<String> = self.cycle_slots().filter_map(named).collect();
            Error::not_stationary(format!("a cycle with {}", values.join(", ")))
        })
    }
}
