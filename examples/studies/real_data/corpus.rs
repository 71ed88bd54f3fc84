//! The samples that a file gives: each series, and systems of neighbouring ones.

use std::ops::Range;
use std::path::Path;

use lagwise::csv::Reader;
use lagwise::{Result, Spacing, Variables, describe::difference};

/// The most values that are held back, to be appended after the fit.
const HELD_BACK: usize = 250;
const SHORTEST: usize = 80;
/// A long series gives windows with these numbers of values to fit, evenly spread over it.
const WINDOWS: [usize; 4] = [1000, 250, 500, 1000];
/// The sizes of the systems, in turn.
const SYSTEM_SIZES: [usize; 8] = [2, 3, 4, 2, 6, 3, 8, 12];

/// Data to fit, and the values that followed.
pub struct Split<Data> {
    pub past: Data,
    pub future: Data,
}

pub struct Sample<Data> {
    pub label: String,
    /// In logarithms, where all values are positive.
    pub levels: Split<Data>,
    pub changes: Split<Data>,
    /// 4 or 12, for quarters and months.
    pub period: Option<usize>,
}

#[derive(Default)]
pub struct Corpus {
    pub series: Vec<Sample<Vec<f64>>>,
    pub systems: Vec<Sample<Variables>>,
}

impl Corpus {
    pub fn add(&mut self, file: &Path) -> Result<()> {
        let table = Reader::new().detect_grid(true).read(file)?;
        let spacing = table.timeline().map(|timeline| timeline.spacing());
        let period = spacing.and_then(Spacing::seasonal_period).filter(|s| [4, 12].contains(s));
        let stem = file.file_stem().unwrap_or_default().display().to_string();
        let samples = |columns: &[usize]| match table.variables(columns.iter().copied()) {
            Ok(data) => samples(&stem, &data, spacing == Some(Spacing::TradingDays), period),
            Err(error) => {
                eprintln!("a column of {stem} is left out: {error}");
                Ok(Vec::new())
            }
        };
        let mut usable = Vec::new();
        for column in table.series() {
            let found = samples(&[column])?;
            usable.extend((!found.is_empty()).then_some(column));
            self.series.extend(found.into_iter().map(Sample::into_series));
        }
        let (mut rest, mut sizes) = (&usable[..], SYSTEM_SIZES.into_iter().cycle());
        while let Some(size) = sizes.next().filter(|_| rest.len() >= 2) {
            let (columns, later) = rest.split_at(size.min(rest.len()));
            self.systems.extend(samples(columns)?);
            rest = later;
        }
        Ok(())
    }
}

impl Sample<Variables> {
    fn into_series(self) -> Sample<Vec<f64>> {
        let values = |data: Variables| data.matrix().as_slice().to_vec();
        let split =
            |data: Split<Variables>| Split { past: values(data.past), future: values(data.future) };
        Sample {
            label: self.label,
            levels: split(self.levels),
            changes: split(self.changes),
            period: self.period,
        }
    }
}

fn samples(
    file: &str,
    data: &Variables,
    skip_holidays: bool,
    period: Option<usize>,
) -> Result<Vec<Sample<Variables>>> {
    let rows = (0..data.nobs()).map(|t| data.row(t)).collect::<Result<Vec<_>>>()?;
    let has_gap = |row: &Vec<f64>| row.iter().any(|x| x.is_nan());
    let complete: Vec<&Vec<f64>> = if skip_holidays {
        rows.iter().filter(|row| !has_gap(row)).collect()
    } else {
        rows.split(has_gap).max_by_key(|stretch| stretch.len()).into_iter().flatten().collect()
    };
    if complete.len() < SHORTEST {
        return Ok(Vec::new());
    }
    let levels = Variables::from_rows(complete)?.with_names(data.names())?.map_columns(|y| {
        let is_positive = y.iter().all(|&x| x > 0.0);
        Ok(y.iter().map(|&x| if is_positive { x.ln() } else { x }).collect())
    })?;
    let (changes, levels) = (levels.map_columns(|y| difference(y, 1))?, levels.rows(1..)?);
    let sample = |(fitted, end): (Range<usize>, usize)| {
        let split = |data: &Variables| -> Result<_> {
            Ok(Split { past: data.rows(fitted.clone())?, future: data.rows(fitted.end..end)? })
        };
        let label = format!("{file} {:?}, rows {fitted:?}", data.names());
        Ok(Sample { label, levels: split(&levels)?, changes: split(&changes)?, period })
    };
    windows(levels.nobs()).into_iter().map(sample).collect()
}

/// The rows to fit, and the end of those held back.
fn windows(n: usize) -> Vec<(Range<usize>, usize)> {
    let longest = WINDOWS[0] + HELD_BACK;
    if n <= longest {
        return vec![(0..n - HELD_BACK.min(n / 3), n)];
    }
    let count = n.div_ceil(longest).min(WINDOWS.len());
    let window = |(i, &length): (usize, &usize)| {
        let start = i * (n - length - HELD_BACK) / (count - 1);
        (start..start + length, start + length + HELD_BACK)
    };
    WINDOWS[..count].iter().enumerate().map(window).collect()
}
