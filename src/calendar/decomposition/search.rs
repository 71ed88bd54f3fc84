//! Maximum likelihood, from the simplest model up.
//!
//! The likelihood often has several peaks. So the trend and the seasonal start from the peaks of a
//! grid, and each larger model from the optimum of the one within it, which it can then never
//! fall below.

use std::f64::consts::TAU;

use nalgebra::{Complex, DMatrix};

use super::dynamics::Law;
use super::grid::{GridPoint, grid, highest, peaks};
use super::layout::{Map, lower_triangle, square};
use super::likelihood::{Gls, Likelihood, Sample, failed};
use super::system::{Block, Orders};
use crate::calendar::pagan::Moments;
use crate::inference::InverseInformation;
use crate::numeric::eigen::{SymmetricEigen, eigenvalues};
use crate::numeric::optimize::{Curvature, Minimum, Multistart, Stopping, newton};
use crate::numeric::{derivative, fft, vector};
use crate::regression::Covariance;
use crate::{Result, Variables, Warning};

const STOPPING: Stopping = Stopping { tolerance: 1e-7, max_iterations: 500 };

/// The AR coefficients at which a variance of zero is asked whether it would rather be positive.
const PROBES: [f64; 6] = [-0.95, -0.6, 0.0, 0.6, 0.9, 0.99];

/// Minus the second partial autocorrelation of a nearly periodic cycle.
const SHARP: f64 = 0.98;

/// A sinusoid.
struct Wave {
    frequency: f64,
    variance: f64,
}

/// A model at the best point found.
#[derive(Clone)]
pub(super) struct Optimum<'a> {
    pub(super) likelihood: Likelihood<'a>,
    pub(super) minimum: Minimum,
}

impl<'a> Optimum<'a> {
    /// The model with fixed coefficients.
    pub(super) fn fixed(sample: &'a Sample, orders: Orders) -> Result<Self> {
        let whole = Likelihood::new(sample, orders).held()?;
        // A start that leaves all the variation to moving coefficients is of no use here.
        if let Some(start) = whole.start()?
            && let Ok(found) = Self::best(whole.clone(), &[start])
        {
            return Ok(found);
        }
        let plain = Likelihood::new(sample, Orders { cycle: 0, ..orders });
        let seasonal: &[f64] = if orders.period > 1 { &[0.02, 1.0, 50.0] } else { &[0.0] };
        let lines = seasonal.iter().map(|&seasonal| grid(&plain, 1.0, seasonal, 1.5));
        let starts = lines.max_by(|a, b| highest(a).total_cmp(&highest(b))).map(peaks);
        let (mut starts, held) = (starts.unwrap_or_default(), plain.clone().held()?);
        if held.layout.estimated() < held.layout.len() {
            starts.push(held.layout.first_guess());
        }
        let plain = match Self::best(held, &starts) {
            // The fixed variances leave all the variation to the cycle.
            Err(_) if orders.cycle > 0 => Self::best(plain, &starts),
            found => found?.scan_trend(),
        }?;
        if orders.cycle == 0 {
            return Ok(plain);
        }
        let mut smaller = plain.values();
        for cycle in 1..orders.cycle {
            // A lower order may be unable to have the fixed coefficients.
            let likelihood = Likelihood::new(sample, Orders { cycle, ..orders }).held();
            if let Ok(found) = likelihood.and_then(|held| plain.with_cycle(held, &smaller)) {
                smaller = found.values();
            }
        }
        plain.with_cycle(whole, &smaller)
    }

    /// This model without a cycle, extended by one. The search also starts from a `smaller` model.
    fn with_cycle(&self, likelihood: Likelihood<'a>, smaller: &[f64]) -> Result<Self> {
        let (orders, values) = (likelihood.layout.orders, self.values());
        // A cycle takes its variation from the trend or from the irregular.
        let start = |irregular: f64, trend: f64, variance: f64, partials: &[f64]| {
            let mut start = values.clone();
            start[0] *= irregular;
            if orders.trend > 0 {
                start[1] *= trend;
            }
            start.push(variance);
            start.extend(partials.iter().take(orders.cycle));
            start
        };
        let mut starts = vec![
            smaller.to_vec(),
            start(0.5, 1.0, 0.3, &[0.4]),
            start(0.5, 1.0, 0.3, &[-0.4]),
            start(0.5, 1.0, 0.1, &[0.5, -0.7]),
            start(0.5, 1e-2, 0.3, &[0.85]),
            start(0.5, 1e-3, 0.05, &[0.97, -0.8]),
        ];
        if orders.cycle > 1 {
            for Wave { frequency, variance } in self.strongest_waves() {
                let noise = variance * (1.0 - SHARP * SHARP) * frequency.sin().powi(2);
                starts.push(start(1.0, 1.0, noise, &[frequency.cos(), -SHARP]));
            }
        }
        Self::best(likelihood, &starts)
    }

    /// The highest ordinates of the innovations' periodogram. A nearly periodic cycle, such as that of
    /// trading days, makes a peak of the likelihood too narrow to be reached from elsewhere.
    fn strongest_waves(&self) -> Vec<Wave> {
        const COUNT: usize = 3;
        let v = self.innovations().unwrap_or_default();
        let n = v.len().max(1);
        let wave = |(j, ordinate): (usize, &Complex<f64>)| Wave {
            frequency: TAU * j as f64 / n as f64,
            variance: 2.0 * ordinate.norm_sqr() / (n as f64).powi(2),
        };
        let mut waves: Vec<Wave> =
            fft::forward(&v, n).iter().enumerate().take(n.div_ceil(2)).skip(1).map(wave).collect();
        waves.sort_by(|a, b| b.variance.total_cmp(&a.variance));
        waves.truncate(COUNT);
        waves
    }

    /// The innovations, with zero in a period that has none.
    fn innovations(&self) -> Option<Vec<f64>> {
        let steps = self.likelihood.innovations(&self.minimum.x)?;
        Some(steps.iter().map(|step| step.map_or(0.0, |(v, _)| v)).collect())
    }

    /// This model of fixed coefficients, extended by ones that move with the regressors `w`.
    pub(super) fn moving(&self, law: &Law, w: Variables) -> Result<Self> {
        let layout = self.likelihood.layout.with_moving(law, &w);
        let likelihood = Likelihood { sample: self.likelihood.sample, layout, moving: w.clone() };
        let floors = likelihood.layout.values(&vec![2f64.ln(); likelihood.layout.len()]);
        let likelihood = likelihood.held()?;
        if *law != Law::Fixed
            && let Some(start) = likelihood.start()?
        {
            return Self::best(likelihood, &[start]);
        }
        let fixed = self.values();
        let floors = &floors[fixed.len()..];
        let with = |variances: &[f64], ar: &[f64]| [&fixed, variances, ar].concat();
        let multiple = |g: usize, by: f64| floors[..g].iter().map(|f| by * f).collect::<Vec<_>>();
        let (g, nested) = (w.width(), fixed.clone());
        match law {
            Law::Fixed => Ok(self.clone()),
            Law::ContrastWalk => Self::best(likelihood, &[nested, with(&multiple(1, 20.0), &[])]),
            Law::Independent { stationary, .. } => {
                let s = stationary.len();
                let mut starts = vec![with(&multiple(g, 10.0), &vec![0.9; s])];
                starts.extend(self.two_step(&w, s).map(|(variances, ar)| with(&variances, &ar)));
                Self::best(likelihood, &starts)?.or_nested(self)?.probe(s)
            }
            Law::Full(groups) => {
                let diagonal = Law::Independent { stationary: groups.clone(), random_walk: vec![] };
                let found = self.moving(&diagonal, w)?.values();
                let (base, own) = found.split_at(fixed.len());
                // A factor with a zero column is a stationary point, so one start avoids it.
                let start = |least: f64, limit: f64| {
                    let on_diagonal = |(i, j), value: f64| if i == j { value } else { 0.0 };
                    let root = |at: (usize, usize)| on_diagonal(at, own[at.0].sqrt().max(least));
                    let ar =
                        |at: (usize, usize)| on_diagonal(at, own[g + at.0].clamp(-limit, limit));
                    let moving = lower_triangle(g).map(root).chain(square(g).map(ar));
                    base.iter().copied().chain(moving).collect()
                };
                Self::best(likelihood, &[start(0.0, 1.0), start(0.1, 0.9)])
            }
        }
    }

    fn best(likelihood: Likelihood<'a>, starts: &[Vec<f64>]) -> Result<Self> {
        let climbs: Multistart = starts.iter().map(|start| climb(&likelihood, start)).collect();
        Ok(Self { minimum: climbs.into_best().map_err(|_| failed())?, likelihood })
    }

    /// The best of this optimum and the climbs from further starts.
    fn or_from(self, starts: &[Vec<f64>]) -> Result<Self> {
        let Self { likelihood, minimum } = self;
        let others = starts.iter().map(|start| climb(&likelihood, start));
        let ranking: Multistart = std::iter::once(Ok(minimum)).chain(others).collect();
        Ok(Self { minimum: ranking.into_best()?, likelihood })
    }

    /// Scans the trend's variance again, more finely and with the other two at their estimates,
    /// and climbs any other peak.
    fn scan_trend(self) -> Result<Self> {
        let (orders, found) = (self.likelihood.layout.orders, self.values());
        if orders.trend == 0 {
            return Ok(self);
        }
        let seasonal = found.get(2).copied().unwrap_or(0.0);
        let total = found[0] + seasonal;
        if total == 0.0 {
            return Ok(self);
        }
        let free = Likelihood::new(self.likelihood.sample, orders);
        let mut line = grid(&free, found[0] / total, seasonal / total, 0.6);
        let share = |variances: &[f64]| variances[1] / variances.iter().sum::<f64>();
        let place = line.partition_point(|point| share(&point.variances) < share(&found));
        line.insert(
            place,
            GridPoint { log_likelihood: -self.minimum.value, variances: found.clone() },
        );
        let mut starts = peaks(line);
        starts.retain(|start| *start != found);
        self.or_from(&starts)
    }

    /// Climbs from the smaller model's optimum as well, if this one has ended below it.
    fn or_nested(self, smaller: &Self) -> Result<Self> {
        let below = self.minimum.value > smaller.minimum.value;
        self.or_from(below.then(|| smaller.values()).as_slice())
    }

    /// A variance of zero hides its AR coefficient from the search. For the `stationary`
    /// coefficients, this looks for values at which the likelihood rises with the variance, and
    /// climbs again from the steepest.
    fn probe(self, stationary: usize) -> Result<Self> {
        let layout = &self.likelihood.layout;
        let is_free = |i: usize| layout.coordinates[i].fixed.is_none();
        let is_hidden = |i: usize| match layout.coordinates[i].map {
            Map::Correlation { of } if self.minimum.x[of] == 0.0 && is_free(i) && is_free(of) => {
                Some((i, of))
            }
            _ => None,
        };
        let hidden: Vec<_> =
            (layout.len() - stationary..layout.len()).filter_map(is_hidden).collect();
        if hidden.is_empty() {
            return Ok(self);
        }
        let (mut x, mut gradient) = (self.minimum.x.clone(), vec![0.0; layout.len()]);
        let (mut start, mut steepest) = (self.values(), vec![0.0; hidden.len()]);
        for phi in PROBES {
            hidden.iter().for_each(|&(i, _)| x[i] = phi.atanh());
            self.likelihood.objective(&x, &mut gradient);
            for (&(i, of), steepest) in hidden.iter().zip(&mut steepest) {
                // Roughly the slope in units of its own standard deviation.
                let slope = gradient[of] * (1.0 - phi * phi).powf(1.5) / (1.0 + phi * phi).sqrt();
                if slope < *steepest {
                    (*steepest, start[i]) = (slope, phi);
                }
            }
        }
        let rises = steepest.iter().any(|&slope| slope < 0.0);
        self.or_from(rises.then_some(start).as_slice())
    }

    /// Pagan's moments of the innovations, made admissible: the variances of all coefficients, and
    /// the AR coefficients of the first `stationary`.
    fn two_step(&self, w: &Variables, stationary: usize) -> Option<(Vec<f64>, Vec<f64>)> {
        if stationary == 0 {
            return None;
        }
        let v = self.innovations()?;
        let [gamma0, gamma1] =
            Moments::new(&v, w, false, Covariance::Classical).ok()?.autocovariances;
        let (mut variances, mut ar) = (vec![0.0; w.width()], Vec::new());
        for i in 0..stationary {
            let most = vector::sum_squares(&v) / vector::sum_squares(w.series(i));
            let variance = gamma0[(i, i)].max(0.02 * most).min(0.5 * most);
            let phi = (gamma1[(i, i)] / variance).clamp(-0.7, 0.7);
            variances[i] = variance * (1.0 - phi * phi);
            ar.push(phi);
        }
        Some((variances, ar))
    }

    fn values(&self) -> Vec<f64> {
        self.likelihood.layout.values(&self.minimum.x)
    }

    pub(super) fn gls(&self) -> Result<Gls> {
        self.likelihood.evaluate(&self.minimum.x).ok_or_else(failed)
    }

    pub(super) fn convergence_warning(&self) -> Option<Warning> {
        Warning::unless_converged(&self.minimum)
    }

    /// The covariance of the reported parameters, from the Hessian over the coordinates that are
    /// neither on a bound nor hidden by one that is.
    pub(super) fn covariance(&self, warnings: &mut Vec<Warning>) -> Option<DMatrix<f64>> {
        let (layout, x) = (&self.likelihood.layout, &self.minimum.x);
        let (bounds, values) = (layout.bounds(), layout.values(x));
        let mut free = Vec::new();
        let estimated = layout.coordinates.iter().enumerate().filter(|(_, c)| c.fixed.is_none());
        for (i, coordinate) in estimated {
            let name = &coordinate.name;
            if matches!(coordinate.map, Map::Correlation { of } if values[of] == 0.0) {
                let detail = format!("{name}, since its variance is zero");
                warnings.push(Warning::NotIdentified { detail });
            } else if x[i] <= bounds.lower[i] || x[i] >= bounds.upper[i] {
                warnings.push(Warning::OnBoundary { parameter: name.clone() });
            } else {
                free.push(i);
            }
        }
        if layout.is_full() {
            warnings.extend(full_boundary(&layout.system(x, 1.0)?.moving));
        }
        let at: Vec<f64> = free.iter().map(|&i| x[i]).collect();
        let whole = |part: &[f64]| {
            let mut point = x.clone();
            free.iter().zip(part).for_each(|(&i, &value)| point[i] = value);
            point
        };
        let mut gradient = vec![0.0; x.len()];
        let mut slopes = |part: &[f64], out: &mut [f64]| {
            self.likelihood.objective(&whole(part), &mut gradient);
            out.iter_mut().zip(&free).for_each(|(out, &i)| *out = gradient[i]);
        };
        let information = derivative::jacobian(&mut slopes, &at, at.len());
        let inverse = InverseInformation::new(&information, &|_| true);
        let scale = self.likelihood.sample.unit.powi(2);
        let mut reported = |part: &[f64], out: &mut [f64]| match layout.system(&whole(part), scale)
        {
            Some(system) => out.copy_from_slice(&layout.reported(&system)),
            None => out.fill(f64::NAN),
        };
        let jacobian = derivative::jacobian(&mut reported, &at, x.len());
        let covariance = inverse.mapped(&jacobian).covariance(&layout.names(), warnings);
        Some(covariance).filter(|v| v.iter().all(|v| v.is_finite()))
    }
}

/// The edges of a full VAR(1), which no bound on a coordinate marks.
fn full_boundary(block: &Block) -> Vec<Warning> {
    let singular = SymmetricEigen::new(&block.noise)
        .is_ok_and(|eigen| eigen.values[block.len() - 1] <= 1e-6 * eigen.values[0].max(1e-2));
    let unit_root = eigenvalues(&block.transition).is_ok_and(|roots| roots[0].norm() > 0.999);
    let edges =
        [(singular, "the smallest eigenvalue of Var ε"), (unit_root, "the largest root of Φ")];
    let reached = edges.into_iter().filter(|(reached, _)| *reached);
    reached.map(|(_, name)| Warning::OnBoundary { parameter: name.into() }).collect()
}

/// Quasi-Newton steps from these parameters.
fn climb(likelihood: &Likelihood<'_>, start: &[f64]) -> Result<Minimum> {
    let layout = &likelihood.layout;
    let mut objective = |x: &[f64], gradient: &mut [f64], hessian: Option<&mut DMatrix<f64>>| {
        if let Some(hessian) = hessian {
            hessian.fill(0.0);
            layout.coordinates.iter().enumerate().for_each(|(i, c)| hessian[(i, i)] = c.curvature);
        }
        likelihood.objective(x, gradient)
    };
    newton(&mut objective, &layout.point(start), &layout.bounds(), Curvature::Updated, STOPPING)
}
