//! The checks that every fit gets, written once on the traits.

use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Instant;

use lagwise::model::{Estimated, Forecaster, Specification, SystemForecaster};
use lagwise::{Criteria, Error, Forecast, Result, Variables, Warning};
use rand::SeedableRng;

use crate::corpus::Split;
use crate::starts::Rng;
use crate::tally::{Fault, Record};

/// A shortfall against a nested model below this is the optimiser's tolerance.
const TOLERANCE: f64 = 1e-3;
/// The lead in log-likelihood by which a wider search beats a fit.
const BEATEN: f64 = 0.5;
/// A forecast is absurd this many ranges of the data away from them, or with so large a first standard error.
const ABSURD: f64 = 10.0;
/// A standard error below this share of the latest range has collapsed.
const COLLAPSED: f64 = 1e-8;
const HORIZON: usize = 12;
/// The filter is looked at after each batch of this many new values.
const BATCH: usize = 10;

/// Examines one family on one sample. Each check adds to the record of the latest attempt.
pub struct Examiner {
    family: &'static str,
    sample: String,
    records: Vec<Record>,
    reached: HashMap<String, Criteria>,
    rng: Rng,
}

impl Examiner {
    pub fn new(family: &'static str, sample: &str) -> Self {
        let (records, reached) = (Vec::new(), HashMap::new());
        Self { family, sample: sample.into(), records, reached, rng: Rng::seed_from_u64(1) }
    }

    pub fn finish(self) -> Vec<Record> {
        self.records
    }

    /// Times `work`, and notes a refusal. Data that leave nothing to estimate are rightly refused.
    pub fn attempt<T>(&mut self, model: &str, work: impl FnOnce() -> Result<T>) -> Option<T> {
        let started = Instant::now();
        let outcome = catch_unwind(AssertUnwindSafe(work));
        let label = format!("{model} on {}", self.sample);
        self.records.push(Record::new(self.family, label, started.elapsed()));
        match outcome {
            Ok(Ok(result)) => return Some(result),
            Ok(Err(
                error @ (Error::Degenerate { .. }
                | Error::Collinear { .. }
                | Error::TooShort { .. }),
            )) => {
                self.note(Fault::NothingToEstimate, error);
            }
            Ok(Err(error)) => self.note(Fault::Refused, error),
            Err(_) => self.note(Fault::Refused, "a panic"),
        }
        None
    }

    /// Fits a model, and compares it with the earlier ones that it `nests`.
    pub fn fit<Data: ?Sized, S: Specification<Data, Fit: Estimated>>(
        &mut self,
        model: &str,
        specification: &S,
        data: &Data,
        nests: &[&str],
    ) -> Option<S::Fit> {
        let fit = self.attempt(model, || specification.fit(data))?;
        self.heed(fit.warnings());
        let own = fit.criteria();
        for &name in nests {
            let Some(&nested) = self.reached.get(name) else { continue };
            assert_eq!(nested.nobs(), own.nobs(), "{model} and {name} must have the same sample");
            let shortfall = nested.log_likelihood() - own.log_likelihood();
            if !(shortfall <= TOLERANCE) {
                self.note(Fault::BelowNested, format!("{shortfall:.3} below {name}"));
            }
        }
        self.reached.insert(model.into(), own);
        Some(fit)
    }

    /// Looks for a higher maximum than a fit that gave no warning. A rival counts unless the library
    /// itself says that it is no estimate: not converged, collapsed or inadmissible.
    pub fn widen<F: Estimated>(
        &mut self,
        fit: &F,
        tries: usize,
        rival: impl Fn(&mut Rng) -> Result<F>,
    ) {
        self.latest().searchable = tries > 0;
        if !fit.warnings().is_empty() {
            return;
        }
        let disqualifies = |warning: &Warning| {
            matches!(
                warning,
                Warning::NotConverged { .. }
                    | Warning::Degenerate { .. }
                    | Warning::Inadmissible { .. }
            )
        };
        let rivals = (0..tries).filter_map(|_| rival(&mut self.rng).ok());
        let lead = |rival: &F| rival.criteria().log_likelihood() - fit.criteria().log_likelihood();
        let valid = rivals.filter(|rival| !rival.warnings().iter().any(disqualifies));
        let Some(best) = valid.max_by(|a, b| lead(a).total_cmp(&lead(b))) else { return };
        self.latest().searched = true;
        if lead(&best) > BEATEN {
            let (own, other) = (fit.estimates().values(), best.estimates().values());
            self.note(
                Fault::Beaten,
                format!("by {:.2}: {own:.4?} against {other:.4?}", lead(&best)),
            );
        }
    }

    /// Forecasts, then appends what was held back and forecasts along the way.
    pub fn serve(&mut self, mut fit: impl Forecaster, past: &[f64], future: &[f64]) {
        let seen = [past, future].concat();
        self.follow(future.len(), |appended, horizon| {
            for &value in &future[appended.clone()] {
                if let Err(error) = fit.append(&[value]) {
                    let before = fit.forecast(1).map(|forecast| forecast.warnings().to_vec());
                    return Ok((Some(error.to_string()), before.unwrap_or_default()));
                }
            }
            let forecast = fit.forecast(horizon)?;
            Ok((
                absurdity(&forecast, &seen[..past.len() + appended.end]),
                forecast.warnings().to_vec(),
            ))
        });
    }

    /// The same for several series.
    pub fn serve_system(&mut self, mut fit: impl SystemForecaster, data: &Split<Variables>) {
        self.follow(data.future.nobs(), |appended, horizon| {
            if !appended.is_empty() {
                fit.append(&data.future.rows(appended.clone())?)?;
            }
            let (forecast, mut found) = (fit.forecast(horizon)?, None);
            for name in data.past.names() {
                let seen =
                    [data.past.column(name)?, &data.future.column(name)?[..appended.end]].concat();
                found = found.or(absurdity(&forecast.of(name)?, &seen));
            }
            Ok((found, forecast.warnings().to_vec()))
        });
    }

    /// `advance` appends a range of the held-back rows, forecasts, and says what is absurd, with the
    /// forecast's warnings.
    pub fn follow(
        &mut self,
        held_back: usize,
        mut advance: impl FnMut(std::ops::Range<usize>, usize) -> Result<(Option<String>, Vec<Warning>)>,
    ) {
        let batches = (0..held_back).step_by(BATCH).map(|from| from..held_back.min(from + BATCH));
        for rows in std::iter::once(0..0).chain(batches) {
            let (fault, horizon) =
                if rows.is_empty() { (Fault::Absurd, HORIZON) } else { (Fault::BlowsUp, 1) };
            let (found, warnings) = advance(rows.clone(), horizon)
                .unwrap_or_else(|error| (Some(error.to_string()), Vec::new()));
            if let Some(found) = found {
                self.heed(&warnings);
                return self.note(fault, format!("{found} after {} new values", rows.end));
            }
        }
    }

    pub fn heed(&mut self, warnings: &[Warning]) {
        let is_mild = |warning: &Warning| {
            matches!(
                warning,
                Warning::OnBoundary { .. }
                    | Warning::NotIdentified { .. }
                    | Warning::Skipped { .. }
            )
        };
        self.latest().warned |= !warnings.is_empty();
        self.latest().cautioned |= !warnings.iter().all(is_mild);
    }

    pub fn note(&mut self, fault: Fault, detail: impl ToString) {
        self.latest().faults.push((fault, detail.to_string()));
    }

    fn latest(&mut self) -> &mut Record {
        self.records.last_mut().expect("a check follows an attempt")
    }
}

fn absurdity(forecast: &Forecast, seen: &[f64]) -> Option<String> {
    let (lowest, highest) = extremes(seen);
    let reach = ABSURD * (highest - lowest);
    let strays =
        forecast.mean().iter().find(|mean| !(lowest - reach..=highest + reach).contains(mean));
    let strays = strays
        .map(|mean| format!("a forecast of {mean:.3e} for data in {lowest:.3e}..{highest:.3e}"));
    strays.or_else(|| absurd_spread(forecast.std_errors()[0], seen))
}

pub fn absurd_spread(std_error: f64, seen: &[f64]) -> Option<String> {
    let (lowest, highest) = extremes(seen);
    let range = highest - lowest;
    // While a series stands still, as at a peg, a vanishing variance is right.
    let (low, high) = extremes(&seen[seen.len().saturating_sub(BATCH)..]);
    (!(COLLAPSED * (high - low)..=ABSURD * range).contains(&std_error))
        .then(|| format!("a standard error of {std_error:.3e} for a range of {range:.3e}"))
}

fn extremes(values: &[f64]) -> (f64, f64) {
    values.iter().fold((f64::MAX, f64::MIN), |(low, high), &x| (low.min(x), high.max(x)))
}
