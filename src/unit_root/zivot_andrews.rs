use std::fmt;
use std::ops::Deref;

use nalgebra::DMatrix;

use super::{DickeyFuller, tables};
use crate::inference::null::quantile_table;
use crate::numeric::least_squares::{Qr, column};
use crate::numeric::{check, scale::Scale, vector};
use crate::stored::Version;
use crate::{Error, Lags, Result, TestResult, Trend, Warning};

/// What changes at a break.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Break {
    /// The level.
    Intercept,
    /// The slope of the trend.
    Trend,
    /// The level and the slope.
    Both,
}

/// Zivot and Andrews's (1992) test of a unit root against stationarity about a trend with one break.
///
/// A break at b adds to the [`Adf`](super::Adf) regression with a trend the step 1, the ramp
/// t − b + 1, or both, from index b on. With g = ⌊trim · n⌋, the statistic is the smallest t-ratio
/// over b = g + 1 … n − g. Running sums give all of them in O(nk²), with no regression for each.
///
/// The p-value and the critical values are for the sample's size, from simulated random walks with
/// the default trim. A break under the null hypothesis makes the test reject too often.
///
/// | option | default |
/// | --- | --- |
/// | [`break_in`](Self::break_in) | the intercept |
/// | [`lags`](Self::lags) | chosen once, by AIC in the regression without a break |
/// | [`trim`](Self::trim) | 0.15 |
///
/// ```
/// use lagwise::unit_root::ZivotAndrews;
///
/// let shifted: Vec<f64> = (0..200).map(|t| ((t * t) as f64).sin() + if t < 120 { 0.0 } else { 9.0 }).collect();
/// let test = ZivotAndrews::new().lags(0).test(&shifted)?;
/// assert!(test.rejects(0.01));
/// assert_eq!(test.break_index(), 120);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct ZivotAndrews {
    version: Version,
    break_in: Break,
    lags: Lags,
    trim: f64,
}

impl Default for ZivotAndrews {
    fn default() -> Self {
        Self { version: Version, break_in: Break::Intercept, lags: Lags::aic(), trim: 0.15 }
    }
}

impl ZivotAndrews {
    /// The test with its defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets what changes at the break.
    pub fn break_in(mut self, break_in: Break) -> Self {
        self.break_in = break_in;
        self
    }

    /// Sets the number of lagged differences, up to 2,000, or the rule that chooses it.
    pub fn lags(mut self, lags: impl Into<Lags>) -> Self {
        self.lags = lags.into();
        self
    }

    /// Sets the share of the sample at each end in which no break is sought, between 0 and 0.5.
    pub fn trim(mut self, trim: f64) -> Self {
        self.trim = trim;
        self
    }

    /// Runs the test. Dates that the lags leave too few rows before are not tried, with a warning.
    ///
    /// # Errors
    /// As [`Adf::test`](super::Adf::test); if there are fewer than 15 values; if the trim is out of
    /// range; if a broken trend fits exactly.
    pub fn test(&self, y: &[f64]) -> Result<ZivotAndrewsTest> {
        check::between("the trim", self.trim, 0.0, 0.5)?;
        check::series(y, quantile_table::SIZES[0])?;
        let n = y.len();
        let margin = (self.trim * n as f64) as usize;
        let scale = Scale::varying("the series", y)?;
        let rule = match self.lags {
            Lags::Select { max: None, .. } => self.lags.up_to(
                DickeyFuller::largest_lag(n, Trend::Linear, self.lags)?
                    .min(margin.saturating_sub(2)),
            ),
            given => given,
        };
        let unbroken = DickeyFuller::fit(y, Trend::Linear, rule, &scale)?;
        check::min_len("the series", n, 2 * unbroken.lags + 7)?;
        check::elements("the size of the regression", &[n, unbroken.lags + 2])?;

        let mut search = Search::new(&Trend::Linear.remove(y), unbroken.lags, self.break_in)?;
        let (mut best, mut skipped) = (None::<Candidate>, 0);
        for index in (margin + 1..=n - margin).rev() {
            match search.at(index) {
                None => skipped += 1,
                Some(found) if best.is_none_or(|best| found.ratio <= best.ratio) => {
                    best = Some(found)
                }
                Some(_) => {}
            }
        }
        let best = best.ok_or_else(|| {
            Error::degenerate("no date leaves enough rows on both sides of a break")
        })?;
        if !(best.unexplained > 1e-11) {
            return Err(Error::degenerate("a broken trend fits the series exactly"));
        }
        let (table, changes) = match self.break_in {
            Break::Intercept => (&tables::ZIVOT_ANDREWS_INTERCEPT, "intercept"),
            Break::Trend => (&tables::ZIVOT_ANDREWS_TREND, "trend"),
            Break::Both => (&tables::ZIVOT_ANDREWS_BOTH, "intercept and trend"),
        };
        let warning = (skipped > 0).then(|| Warning::Skipped {
            detail: format!("{skipped} dates at which the break is not identified; use fewer lags or a larger trim"),
        });
        let result = unbroken
            .record(table.result(
                "Zivot-Andrews test",
                "a unit root, with no break",
                best.ratio,
                n,
            )?)
            .with_choice("Break", format!("in the {changes}, from index {}", best.index))
            .with_choice("Trim", self.trim)
            .with_warnings(warning);
        Ok(ZivotAndrewsTest { result, break_index: best.index })
    }
}

#[derive(Debug, Clone, Copy)]
struct Candidate {
    index: usize,
    ratio: f64,
    /// The residual sum of squares, as a share of that without the level and the break.
    unexplained: f64,
}

/// The regression with the trend and the lags partialled out, and the break moving backward.
struct Search {
    /// An orthonormal basis of the trend and the lags, then yₜ₋₁ and Δyₜ less their projections.
    columns: DMatrix<f64>,
    /// The products of the last two columns: level², level · change, change².
    products: [f64; 3],
    /// The product of each column with the step, and with the ramp, that start at row `start`.
    sums: [Vec<f64>; 2],
    start: usize,
    lags: usize,
    break_in: Break,
}

impl Search {
    fn new(y: &[f64], lags: usize, break_in: Break) -> Result<Self> {
        let changes = vector::differences(y);
        let rows = changes.len() - lags;
        let terms = Trend::Linear.columns(rows);
        let design = DMatrix::from_fn(rows, lags + 2, |t, j| {
            if j < 2 { terms[j][t] } else { changes[t + lags + 1 - j] }
        });
        let design = Qr::new(design)
            .map_err(|_| Error::degenerate("the lags of the series are collinear"))?;
        let mut values: Vec<f64> = design.basis().data.into();
        for series in [&y[lags..lags + rows], &changes[lags..]] {
            values.extend_from_slice(series);
            let start = values.len() - rows;
            design.regress(&mut values[start..]);
        }
        let columns = DMatrix::from_vec(rows, lags + 4, values);
        let (level, change) = (column(&columns, lags + 2), column(&columns, lags + 3));
        let products =
            [vector::dot(level, level), vector::dot(level, change), vector::dot(change, change)];
        Ok(Self {
            products,
            sums: [vec![0.0; lags + 4], vec![0.0; lags + 4]],
            start: rows,
            columns,
            lags,
            break_in,
        })
    }

    /// The fit with a break at `index`, which is below that of the call before. `None` if the
    /// break is collinear with the other regressors.
    fn at(&mut self, index: usize) -> Option<Candidate> {
        let (rows, k) = (self.columns.nrows(), self.lags + 2);
        while self.start > index.checked_sub(self.lags + 1)? {
            self.start -= 1;
            for j in 0..k + 2 {
                self.sums[0][j] += self.columns[(self.start, j)];
                self.sums[1][j] += self.sums[0][j];
            }
        }
        let m = (rows - self.start) as f64;
        let raw = [m, m * (m + 1.0) / 2.0, m * (m + 1.0) * (2.0 * m + 1.0) / 6.0];
        // The Gram matrix of the step, the ramp, the level and the change, all partialled.
        let mut gram = [[0.0; 4]; 4];
        for a in 0..2 {
            for b in a..2 {
                let explained: f64 = (0..k).map(|j| self.sums[a][j] * self.sums[b][j]).sum();
                gram[a][b] = raw[a + b] - explained;
                gram[a + 2][b + 2] = self.products[a + b];
            }
            gram[a][2..].copy_from_slice(&self.sums[a][k..]);
        }
        let dummies = match self.break_in {
            Break::Intercept => 0..1,
            Break::Trend => 1..2,
            Break::Both => 0..2,
        };
        let df = (rows - k - 1 - dummies.len()) as f64;
        for pivot in dummies {
            if !(gram[pivot][pivot] > 1e-11 * raw[2 * pivot]) {
                return None;
            }
            for a in pivot + 1..4 {
                let share = gram[pivot][a] / gram[pivot][pivot];
                (a..4).for_each(|b| gram[a][b] -= share * gram[pivot][b]);
            }
        }
        if !(gram[2][2] > 1e-11 * self.products[0]) {
            return None;
        }
        let effect = gram[2][3] / gram[2][2].sqrt();
        let rss = (gram[3][3] - effect * effect).max(f64::MIN_POSITIVE);
        Some(Candidate {
            index,
            ratio: effect / (rss / df).sqrt(),
            unexplained: rss / self.products[2],
        })
    }
}

/// The outcome of [`ZivotAndrews`]. It dereferences to its [`TestResult`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct ZivotAndrewsTest {
    result: TestResult,
    break_index: usize,
}

impl ZivotAndrewsTest {
    /// The index, from 0, of the first observation after the break that gave the statistic.
    pub fn break_index(&self) -> usize {
        self.break_index
    }
}

impl Deref for ZivotAndrewsTest {
    type Target = TestResult;

    fn deref(&self) -> &TestResult {
        &self.result
    }
}

impl fmt::Display for ZivotAndrewsTest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.result.fmt(f)
    }
}
