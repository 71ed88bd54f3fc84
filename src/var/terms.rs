//! The regressors of a VAR other than its lags.

use nalgebra::DMatrix;

use super::design::{Design, Role, SeriesId};
use super::{VarFilter, VarProcess};
use crate::inference::check_names;
use crate::numeric::{check, scale::Scale, vector};
use crate::{Result, Trend, Variables};

/// The most lagged variables in one equation, Kp.
pub(crate) const MAX_STATE: usize = 2_000;
/// The most seasons, and the most outside regressors.
pub(crate) const MAX_TERMS: usize = 1_000;

/// The intercept, the trend, the centred seasonal dummies and the outside regressors, in that order.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub(crate) struct Terms {
    pub(crate) trend: Trend,
    pub(crate) seasons: Option<usize>,
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) regressors: Option<Variables>,
}

impl Terms {
    /// Checks these terms and the data that they go with.
    pub(crate) fn check(&self, data: &Variables) -> Result<()> {
        check::count("the number of variables", data.width(), 1, MAX_STATE)?;
        if let Some(seasons) = self.seasons {
            check::count("the number of seasons", seasons, 2, MAX_TERMS)?;
            check::elements("the size of the seasonal dummies", &[seasons, data.nobs()])?;
        }
        if let Some(regressors) = &self.regressors {
            check::at_most("the number of regressors", regressors.width(), MAX_TERMS)?;
            let rows = regressors.nobs();
            check::same_len("the number of rows of the regressors", data.nobs(), rows)?;
            regressors.check_finite()?;
            check_names(&self.names(), self.len())?;
        }
        self.check_lags(data, 0)?;
        data.check_finite()?;
        let mut columns = data.names().iter().zip(data.columns());
        columns.try_for_each(|(name, column)| {
            Scale::varying(&format!("column {name:?}"), column).map(drop)
        })
    }

    /// Checks that `lags` lags leave the residuals of full rank.
    pub(crate) fn check_lags(&self, data: &Variables, lags: usize) -> Result<()> {
        let k = data.width();
        check::at_most("the number of variables times lags", k.saturating_mul(lags), MAX_STATE)?;
        check::min_len("the sample", data.nobs(), lags + self.len() + k * (lags + 1))
    }

    /// The number of coefficients that these terms have in one equation.
    pub(crate) fn len(&self) -> usize {
        self.trend.terms() + self.dummies() + self.regressor_names().len()
    }

    fn dummies(&self) -> usize {
        self.seasons.map_or(0, |seasons| seasons - 1)
    }

    fn regressor_names(&self) -> &[String] {
        self.regressors.as_ref().map_or(&[], Variables::names)
    }

    pub(crate) fn names(&self) -> Vec<String> {
        let trend = self.trend.names().iter().map(|&name| name.into());
        let dummies = (1..=self.dummies()).map(|season| format!("season{season}"));
        trend.chain(dummies).chain(self.regressor_names().iter().cloned()).collect()
    }

    /// A design with these terms as its first columns, over the rows `first` … `len` − 1.
    pub(crate) fn design(&self, first: usize, len: usize) -> Design {
        let mut design = Design::new(first, len, self.trend != Trend::None);
        if self.trend == Trend::Linear {
            design.push("trend", Role::Deterministic, (1..=len).map(|t| t as f64).collect(), 0);
        }
        let seasons = self.dummies() + 1;
        for season in 0..self.dummies() {
            let dummy = |t| f64::from(t % seasons == season) - (seasons as f64).recip();
            let name = format!("season{}", season + 1);
            design.push(&name, Role::Deterministic, (0..len).map(dummy).collect(), 0);
        }
        let columns = self.regressors.iter().flat_map(Variables::columns);
        for (name, column) in self.regressor_names().iter().zip(columns) {
            design.push(name, Role::Regressor, column.to_vec(), 0);
        }
        design
    }

    /// The design with these terms and `lags` lags of `data` over all the rows that allow them, and the
    /// series by which to add the responses.
    pub(crate) fn lagged_design(&self, data: &Variables, lags: usize) -> (Design, Vec<SeriesId>) {
        let mut design = self.design(lags, data.nobs());
        let hold = |(name, column): (&String, &[f64])| {
            design.hold(name, Role::Variable, column.to_vec(), vector::max_abs(column))
        };
        let series: Vec<SeriesId> = data.names().iter().zip(data.columns()).map(hold).collect();
        design.push_lags(&series, 1..=lags);
        (design, series)
    }

    /// Gives `process` the deterministic terms in the leading rows of `coefficients`.
    pub(crate) fn install(&self, process: &mut VarProcess, coefficients: &DMatrix<f64>) {
        let parts = [&mut process.intercept, &mut process.trend];
        for (row, part) in parts.into_iter().enumerate().take(self.trend.terms()) {
            *part = coefficients.row(row).iter().copied().collect();
        }
        if let Some(seasons) = self.seasons {
            let own = coefficients.rows(self.trend.terms(), seasons - 1).into_owned();
            let mut effects = own.insert_row(seasons - 1, 0.0);
            for mut column in effects.column_iter_mut() {
                column.add_scalar_mut(-column.mean());
            }
            process.seasonal = effects;
        }
    }

    /// Runs the data through a fitted process, with the regressors' rows of `coefficients`.
    pub(crate) fn filter(
        &self,
        process: VarProcess,
        coefficients: &DMatrix<f64>,
        data: &Variables,
    ) -> Result<VarFilter> {
        let count = self.regressor_names().len();
        let slopes = coefficients.rows(self.len() - count, count).transpose();
        VarFilter::new(process, slopes, data, self.regressors.as_ref())
    }
}
