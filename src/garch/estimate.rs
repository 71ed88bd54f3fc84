//! The search for the maximum likelihood, and the covariance of what it finds.

use nalgebra::DMatrix;

use super::first_order::{self, ALPHA, BETA, GAMMA, MU, NU, OMEGA, SLOTS, Segments};
use super::layout::Layout;
use super::likelihood::Likelihood;
use super::options::Volatility;
use super::region::{region, starts};
use super::scaling::Scaled;
use crate::inference::InverseInformation;
use crate::inference::innovations::{Distribution, Innovations};
use crate::numeric::cross_products::outer_product;
use crate::numeric::dual::jacobian;
use crate::numeric::least_squares::column;
use crate::numeric::optimize::polytope::Polytope;
use crate::numeric::optimize::{Curvature, Minimum, Multistart};
use crate::numeric::{scale::Scale, vector};
use crate::{Result, Warning};

/// The z-ratio of the ARCH effect beyond which two searches that agree are taken to be enough.
const CLEAR_EFFECT: f64 = 4.0;

/// The fast likelihood of a model that it covers.
struct FirstOrder {
    segments: Segments,
    /// The kernel's slot of each coordinate.
    slots: Vec<usize>,
    moments: Scale,
}

impl FirstOrder {
    fn new(scaled: &Scaled) -> Option<Self> {
        let layout = &scaled.layout;
        let covered =
            matches!(layout.volatility, Volatility::Garch | Volatility::Igarch | Volatility::Gjr)
                && matches!(scaled.distribution, Distribution::Normal | Distribution::StudentT)
                && layout.omega() == layout.mu().end
                && layout.reach() == 1
                && layout.variance_regressors == 0;
        let counts = [
            (MU, layout.mu().len()),
            (OMEGA, 1),
            (ALPHA, layout.arch_lags),
            (GAMMA, layout.asymmetric_lags),
            (BETA, layout.garch_lags),
            (NU, scaled.len() - layout.len()),
        ];
        covered.then(|| Self {
            segments: Segments::new(scaled.sample().y),
            slots: counts.iter().filter(|(_, count)| *count == 1).map(|&(slot, _)| slot).collect(),
            moments: Scale::of(scaled.sample().y),
        })
    }

    fn evaluate(
        &self,
        scaled: &Scaled,
        x: &[f64],
        gradient: &mut [f64],
        hessian: &mut DMatrix<f64>,
    ) -> f64 {
        let mut theta = [0.0; SLOTS];
        self.slots.iter().zip(x).for_each(|(&slot, &x)| theta[slot] = x);
        let student = scaled.inverts_nu();
        let mut chain = [1.0; SLOTS];
        if student {
            theta[NU] = theta[NU].recip();
            chain[NU] = -theta[NU] * theta[NU];
        }
        let gap = theta[MU] - self.moments.mean;
        let mean_square = [self.moments.std_dev.powi(2) + gap * gap, 2.0 * gap, 2.0];
        let start = first_order::Start {
            variance: scaled.start.variance.map_or(mean_square, |v| [v, 0.0, 0.0]),
            fix_first: scaled.start.fix_first,
        };
        let expansion =
            self.segments.expand(&theta, start, scaled.layout.asymmetric_lags > 0, student);
        for (i, &a) in self.slots.iter().enumerate() {
            gradient[i] = -chain[a] * expansion.gradient[a];
            for (j, &b) in self.slots.iter().enumerate() {
                hessian[(i, j)] = -chain[a] * chain[b] * expansion.hessian[a.max(b)][a.min(b)];
            }
            if a == NU {
                hessian[(i, i)] -= 2.0 * theta[NU] * gradient[i];
            }
        }
        -expansion.value
    }
}

/// Minus the log-likelihood in the coordinates of the search.
struct Objective<'a> {
    scaled: &'a Scaled,
    first_order: Option<FirstOrder>,
    likelihood: Likelihood<'a>,
}

impl<'a> Objective<'a> {
    fn new(scaled: &'a Scaled) -> Self {
        let likelihood = Likelihood::new(scaled.sample(), scaled.start, scaled.len());
        Self { scaled, first_order: FirstOrder::new(scaled), likelihood }
    }

    /// The value and the gradient and, if asked, the outer product of the scores.
    fn general(
        &mut self,
        x: &[f64],
        gradient: &mut [f64],
        outer: Option<&mut DMatrix<f64>>,
    ) -> f64 {
        let (theta, shape) = x.split_at(self.scaled.layout.len());
        let (mut shape, mut chain) = (shape.to_vec(), vec![1.0; x.len()]);
        if self.scaled.inverts_nu() {
            shape[0] = shape[0].recip();
            chain[theta.len()] = -shape[0] * shape[0];
        }
        let Ok(innovations) = Innovations::new(self.scaled.distribution, &shape) else {
            return f64::NAN;
        };
        let value = self.likelihood.evaluate(theta, innovations);
        let scores = self.likelihood.scores();
        (0..x.len()).for_each(|j| gradient[j] = -chain[j] * vector::sum(column(scores, j)));
        if let Some(outer) = outer {
            *outer = outer_product(scores).map_with_location(|i, j, sum| sum * chain[i] * chain[j]);
        }
        -value
    }

    fn minimize(
        &mut self,
        region: &Polytope,
        start: &[f64],
        known: Option<&Minimum>,
    ) -> Result<Option<Minimum>> {
        let curvature =
            if self.first_order.is_some() { Curvature::Always } else { Curvature::Updated };
        let mut evaluate =
            |x: &[f64], gradient: &mut [f64], hessian: Option<&mut DMatrix<f64>>| match (
                &self.first_order,
                hessian,
            ) {
                (Some(fast), Some(hessian)) => fast.evaluate(self.scaled, x, gradient, hessian),
                (_, outer) => self.general(x, gradient, outer),
            };
        region.minimize(&mut evaluate, start, curvature, known)
    }

    /// The best optimum from the starting values. Local optima come with weak ARCH effects and
    /// with outliers; where the first two searches show neither, the others are left out.
    fn search(&mut self, region: &Polytope) -> Result<Minimum> {
        let mut ranking = Multistart::<Minimum>::new();
        let mut enough = false;
        ranking.run(starts(self.scaled).iter().enumerate(), |(index, start), so_far| {
            if let Some(best) = so_far.settled().filter(|_| index == 2) {
                let agreed =
                    so_far.ranked().iter().all(|end| (end.value - best.value).abs() < 1e-5);
                let inverse =
                    InverseInformation::on_face(&best.curvature, region, &best.x).matrix();
                enough =
                    agreed && arch_effect(&self.scaled.layout, &best.x, &inverse) > CLEAR_EFFECT;
            }
            if enough { Ok(None) } else { self.minimize(region, start, so_far.settled()) }
        });
        ranking.into_best()
    }

    /// The Hessian by differences of the gradient, over steps in proportion to standard errors.
    ///
    /// Where |e| enters the likelihood, it has a kink in the mean's parameters at every residual.
    /// A short step across one would see its spike, so those steps are wide enough to average.
    fn hessian(&mut self, x: &[f64], gradient: &[f64], outer: &DMatrix<f64>) -> DMatrix<f64> {
        let layout = self.scaled.layout;
        let kinked = matches!(layout.volatility, Volatility::Egarch | Volatility::Aparch)
            || self.scaled.distribution == Distribution::Ged;
        let k = x.len();
        let mut hessian = DMatrix::zeros(k, k);
        for j in 0..k {
            let width = if kinked && j < layout.omega() { 0.5 } else { 1e-3 };
            let step = width / outer[(j, j)].max(100.0).sqrt();
            // Beside a boundary one side may be outside the domain, and the centre stands in for it.
            let [(low, below), (high, above)] = [-step, step].map(|step| {
                let (mut moved, mut slope) = (x.to_vec(), vec![0.0; k]);
                moved[j] += step;
                let value = self.general(&moved, &mut slope, None) + slope.iter().sum::<f64>();
                if value.is_finite() { (step, slope) } else { (0.0, gradient.to_vec()) }
            });
            if high > low {
                (0..k).for_each(|i| hessian[(i, j)] = (above[i] - below[i]) / (high - low));
            }
        }
        (hessian.transpose() + hessian) * 0.5
    }
}

/// The largest z-ratio among the sums of coefficients through which errors move the variance.
fn arch_effect(layout: &Layout, x: &[f64], inverse: &DMatrix<f64>) -> f64 {
    let (alpha, gamma, d) = (layout.alpha(), layout.gamma(), layout.d());
    let sums = match layout.volatility {
        Volatility::Aparch => vec![vec![(alpha, 1.0)]],
        Volatility::Figarch => {
            vec![vec![(d.clone(), 1.0)], vec![(alpha, 1.0), (d, 1.0), (layout.beta(), -1.0)]]
        }
        Volatility::Egarch => vec![vec![(alpha, 1.0)], vec![(gamma, 1.0)]],
        _ => vec![vec![(alpha.clone(), 1.0)], vec![(alpha, 1.0), (gamma, 1.0)]],
    };
    let ratio = |sum: Vec<(std::ops::Range<usize>, f64)>| {
        let terms: Vec<(usize, f64)> =
            sum.into_iter().flat_map(|(range, weight)| range.map(move |i| (i, weight))).collect();
        let value: f64 = terms.iter().map(|&(i, weight)| weight * x[i]).sum();
        let pairs = terms.iter().flat_map(|a| terms.iter().map(move |b| (a, b)));
        let variance: f64 = pairs.map(|(&(i, a), &(j, b))| a * b * inverse[(i, j)]).sum();
        if value.abs() < 1e-9 { 0.0 } else { value.abs() / variance.max(1e-30).sqrt() }
    };
    sums.into_iter().map(ratio).fold(0.0, f64::max)
}

/// How each period moves the estimates, and how they move each standardized residual: what a
/// second stage of estimation needs for its standard errors.
#[derive(Debug, Clone)]
pub(crate) struct Influence {
    /// A row for each period: its share of the error in the coordinates of the search.
    pub(crate) periods: DMatrix<f64>,
    /// A row for each period: the derivatives of its standardized residual in those coordinates.
    pub(crate) slopes: DMatrix<f64>,
    /// The derivatives of the estimates in those coordinates; zeros where there is no standard error.
    pub(crate) natural: DMatrix<f64>,
}

/// The maximum-likelihood estimates, in the units of the data.
#[derive(Debug)]
pub(super) struct Estimation {
    pub(super) values: Vec<f64>,
    pub(super) hessian_covariance: DMatrix<f64>,
    pub(super) robust_covariance: DMatrix<f64>,
    pub(super) warnings: Vec<Warning>,
    /// For normal errors only, and only if asked for.
    pub(super) influence: Option<Influence>,
}

pub(super) fn estimate(
    scaled: &Scaled,
    names: &[String],
    with_influence: bool,
) -> Result<Estimation> {
    let (layout, k) = (&scaled.layout, scaled.len());
    let region = region(scaled);
    let mut objective = Objective::new(scaled);
    let optimum = objective.search(&region)?;
    let x = &optimum.x;
    let (mut gradient, mut outer) = (vec![0.0; k], DMatrix::zeros(k, k));
    objective.general(x, &mut gradient, Some(&mut outer));
    let scores = with_influence.then(|| objective.likelihood.scores().clone());
    let hessian = match objective.first_order {
        Some(_) => optimum.curvature.clone(),
        None => objective.hessian(x, &gradient, &outer),
    };
    let face = InverseInformation::on_face(&hessian, &region, x);
    let inverse = face.matrix();

    let mut warnings = Warning::of_search(&optimum, &region, names);
    let effect = arch_effect(layout, x, &inverse);
    let mut natural = jacobian(&|x| scaled.natural(x), x);
    if effect < 1.96 && layout.garch_lags > 0 && layout.volatility != Volatility::Igarch {
        let detail = "no ARCH effect is significant, and without one beta has no meaning";
        warnings.push(Warning::NotIdentified { detail: detail.into() });
        if effect == 0.0 {
            layout.beta().chain([layout.omega()]).for_each(|i| natural.row_mut(i).fill(0.0));
        }
    }
    let own = face.covariance(names, &mut warnings);
    (0..k).filter(|&i| own[(i, i)] == 0.0).for_each(|i| natural.row_mut(i).fill(0.0));
    let bread = &natural * &inverse;
    let influence = scores.map(|scores| Influence {
        periods: scores * &inverse,
        slopes: objective.likelihood.standardized_slopes(x),
        natural: natural.clone(),
    });
    Ok(Estimation {
        values: scaled.natural(x),
        hessian_covariance: &bread * natural.transpose(),
        robust_covariance: &bread * outer * bread.transpose(),
        warnings,
        influence,
    })
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;
    use crate::garch::{GarchProcess, InMean, Startup};
    use crate::numeric::{derivative, random::Random, simd};

    const DISTRIBUTIONS: [Distribution; 4] =
        [Distribution::Normal, Distribution::StudentT, Distribution::Ged, Distribution::SkewedT];

    /// A sample whose length leaves periods over after its segments, and a point off its optimum.
    fn problem(layout: Layout, distribution: Distribution, startup: Startup) -> (Scaled, Vec<f64>) {
        let y = GarchProcess::gjr(0.1, &[0.05], &[0.1], &[0.8]).unwrap().simulate(203, 1).unwrap();
        let mut random = Random::new(2);
        let columns: Vec<Vec<f64>> =
            (0..layout.width()).map(|_| (0..y.len()).map(|_| random.uniform()).collect()).collect();
        let columns: Vec<&[f64]> = columns.iter().map(Vec::as_slice).collect();
        let scaled = Scaled::new(layout, distribution, startup, &y, &columns, &[]).unwrap();
        let x = starts(&scaled)[0].iter().map(|x| 0.95 * x + 0.02 * random.uniform()).collect();
        (scaled, x)
    }

    #[test]
    fn every_gradient_matches_central_differences() {
        let forms = [
            Layout::new(Volatility::Gjr, 2, 1, 2),
            Layout::new(Volatility::Egarch, 1, 2, 1),
            Layout::new(Volatility::Aparch, 2, 2, 1),
            Layout { truncation: 120, ..Layout::new(Volatility::Figarch, 1, 0, 1) },
        ];
        let means = [
            (None, Startup::Sample),
            (None, Startup::SampleFirst),
            (Some(InMean::Variance), Startup::Backcast),
            (Some(InMean::StdDev), Startup::Fixed(0.7)),
        ];
        for form in forms {
            for (distribution, (in_mean, startup)) in DISTRIBUTIONS.into_iter().zip(means) {
                let terms =
                    Layout { intercept: true, ar_lags: 2, ma_lags: 1, regressors: 1, ..form };
                let layout = Layout { in_mean, variance_regressors: 1, ..terms };
                let (scaled, x) = problem(layout, distribution, startup);
                let mut objective = Objective::new(&scaled);
                let (mut exact, mut unused) = (x.clone(), x.clone());
                objective.general(&x, &mut exact, None);
                let numerical =
                    derivative::gradient(&mut |x| objective.general(x, &mut unused, None), &x);
                assert_relative_eq!(exact[..], numerical[..], epsilon = 1e-5, max_relative = 1e-6);
            }
        }
    }

    #[test]
    fn the_first_order_kernel_agrees_with_the_general_likelihood() {
        for (p, o, q, intercept) in
            [(1, 0, 1, true), (1, 1, 1, true), (1, 0, 0, false), (0, 1, 1, true)]
        {
            for distribution in &DISTRIBUTIONS[..2] {
                for startup in [Startup::Backcast, Startup::Sample, Startup::SampleFirst] {
                    let layout = Layout { intercept, ..Layout::new(Volatility::Gjr, p, o, q) };
                    let (scaled, x) = problem(layout, *distribution, startup);
                    let mut objective = Objective::new(&scaled);
                    let kernel = FirstOrder::new(&scaled).unwrap();
                    let run = || {
                        let (mut gradient, mut hessian) =
                            (x.clone(), DMatrix::zeros(x.len(), x.len()));
                        (
                            kernel.evaluate(&scaled, &x, &mut gradient, &mut hessian),
                            gradient,
                            hessian,
                        )
                    };
                    let (value, gradient, hessian) = run();
                    assert_eq!(run(), simd::portable(run));
                    let mut general = x.clone();
                    assert_relative_eq!(
                        value,
                        objective.general(&x, &mut general, None),
                        epsilon = 1e-10
                    );
                    assert_relative_eq!(gradient[..], general[..], epsilon = 1e-8);
                    let mut slope = |x: &[f64], gradient: &mut [f64]| {
                        objective.general(x, gradient, None);
                    };
                    let numerical = derivative::jacobian(&mut slope, &x, x.len());
                    assert_relative_eq!(hessian, numerical, epsilon = 1e-4, max_relative = 1e-6);
                }
            }
        }
    }
}
