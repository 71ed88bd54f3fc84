//! Minus the log-likelihood, as a search sees it.

use nalgebra::DMatrix;

use super::first_order::{self, ALPHA, BETA, GAMMA, MU, NU, OMEGA, SLOTS, Segments};
use super::likelihood::Likelihood;
use super::problem::Problem;
use super::scaling::Scaled;
use crate::Result;
use crate::inference::innovations::Distribution;
use crate::numeric::cross_products::outer_product;
use crate::numeric::derivative::hessian_of_gradient;
use crate::numeric::least_squares::column;
use crate::numeric::optimize::polytope::Polytope;
use crate::numeric::optimize::{Curvature, Minimum};
use crate::numeric::{scale::Scale, vector};

/// The steps of a numerical Hessian, in standard errors. Where |e| enters the likelihood, it has a
/// kink in the mean's parameters at every residual. A short step across one would see its spike,
/// so those steps are wide enough to average.
const SHORT_STEP: f64 = 1e-3;
const WIDE_STEP: f64 = 0.5;
/// For those steps, no standard error counts as larger than this.
const MAX_STD_ERROR: f64 = 0.1;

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
        let covered = layout.terms.quadratic
            && matches!(scaled.distribution, Distribution::Normal | Distribution::StudentT)
            && layout.omega() == layout.mu().end
            && layout.reach() <= 1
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
        let student = self.slots.contains(&NU);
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

/// Minus the log-likelihood of a problem.
pub(super) struct Objective<'a> {
    problem: &'a Problem,
    first_order: Option<FirstOrder>,
    pub(super) likelihood: Likelihood<'a>,
}

impl<'a> Objective<'a> {
    pub(super) fn new(problem: &'a Problem) -> Self {
        let scaled = &problem.scaled;
        // A target makes ω a curved function of the rest, which the kernel's Hessian knows nothing of.
        let first_order = FirstOrder::new(scaled).filter(|_| !problem.rules.targeted);
        let likelihood = Likelihood::new(scaled.sample(), scaled.start, scaled.len());
        Self { problem, first_order, likelihood }
    }

    /// At a whole point: the value and the gradient and, if asked, the outer product of the scores.
    pub(super) fn general(
        &mut self,
        x: &[f64],
        gradient: &mut [f64],
        outer: Option<&mut DMatrix<f64>>,
    ) -> f64 {
        let scaled = &self.problem.scaled;
        let Ok(innovations) = scaled.innovations(x) else { return f64::NAN };
        let value = self.likelihood.evaluate(&x[..scaled.layout.len()], innovations);
        let scores = self.likelihood.scores_mut();
        for (i, _) in scaled.shapes().filter(|(_, shape)| shape.inverted) {
            scores.column_mut(i).scale_mut(-(x[i] * x[i]).recip());
        }
        (0..x.len()).for_each(|j| gradient[j] = -vector::sum(column(scores, j)));
        if let Some(outer) = outer {
            *outer = outer_product(scores);
        }
        -value
    }

    /// At a whole point, by the fastest way.
    fn whole(
        &mut self,
        x: &[f64],
        gradient: &mut [f64],
        curvature: Option<&mut DMatrix<f64>>,
    ) -> f64 {
        match (&self.first_order, curvature) {
            _ if !self.problem.admits(x) => f64::NAN,
            (Some(fast), Some(hessian)) => {
                fast.evaluate(&self.problem.scaled, x, gradient, hessian)
            }
            (_, outer) => self.general(x, gradient, outer),
        }
    }

    /// In the free coordinates, with the variance's target multiplied by `excess`.
    pub(super) fn evaluate(
        &mut self,
        free: &[f64],
        excess: f64,
        gradient: &mut [f64],
        curvature: Option<&mut DMatrix<f64>>,
    ) -> f64 {
        if self.problem.is_unrestricted() {
            return self.whole(free, gradient, curvature);
        }
        let x = self.problem.complete(free, excess);
        let (mut slope, mut square) = (x.clone(), DMatrix::zeros(x.len(), x.len()));
        let value = self.whole(&x, &mut slope, curvature.is_some().then_some(&mut square));
        let slopes = self.problem.slopes(free, excess);
        (0..free.len()).for_each(|j| gradient[j] = vector::dot(column(&slopes, j), &slope));
        if let Some(curvature) = curvature {
            *curvature = slopes.transpose() * square * slopes;
        }
        value
    }

    /// See [`Polytope::minimize_unless`].
    pub(super) fn minimize(
        &mut self,
        region: &Polytope,
        start: &[f64],
        known: Option<&Minimum>,
        hopeless: &mut dyn FnMut(&[f64]) -> bool,
    ) -> Result<Option<Minimum>> {
        if start.is_empty() {
            return Ok(Some(Minimum::known(Vec::new(), self.evaluate(&[], 1.0, &mut [], None))));
        }
        let curvature =
            if self.first_order.is_some() { Curvature::Always } else { Curvature::Updated };
        let mut evaluate =
            |free: &[f64], gradient: &mut [f64], hessian: Option<&mut DMatrix<f64>>| {
                self.evaluate(free, 1.0, gradient, hessian)
            };
        region.minimize_unless(&mut evaluate, start, curvature, known, hopeless)
    }

    /// The Hessian in the free coordinates, where a search ended. `outer` is the outer product of
    /// the scores at the whole point, which tells the size of the standard errors.
    pub(super) fn hessian(&mut self, end: &Minimum, outer: &DMatrix<f64>) -> DMatrix<f64> {
        if self.first_order.is_some() {
            return end.curvature.clone();
        }
        let Scaled { layout, distribution, .. } = self.problem.scaled;
        let kinked = layout.terms.kinked || distribution.family().kinked;
        let step = |&j: &usize| {
            let width = if kinked && j < layout.omega() { WIDE_STEP } else { SHORT_STEP };
            width * outer[(j, j)].sqrt().recip().min(MAX_STD_ERROR)
        };
        let steps: Vec<f64> = self.problem.free.iter().map(step).collect();
        let mut gradient = |free: &[f64], gradient: &mut [f64]| {
            (self.evaluate(free, 1.0, gradient, None) + vector::sum(gradient)).is_finite()
        };
        hessian_of_gradient(&mut gradient, &end.x, &steps)
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;
    use crate::garch::{GarchProcess, InMean, Startup, Volatility, layout::Layout, problem::Rules};
    use crate::numeric::{derivative, random::Random, simd};

    const DISTRIBUTIONS: &[Distribution] = &[
        Distribution::Normal,
        Distribution::StudentT,
        Distribution::Ged,
        Distribution::SkewedT,
        Distribution::JohnsonSu,
    ];

    /// A sample whose length leaves periods over after its segments, and a point off its optimum.
    fn problem(
        layout: Layout,
        distribution: Distribution,
        startup: Startup,
    ) -> (Problem, Vec<f64>) {
        let y = GarchProcess::gjr(0.1, &[0.05], &[0.1], &[0.8]).unwrap().simulate(203, 1).unwrap();
        let mut random = Random::new(2);
        let columns: Vec<Vec<f64>> =
            (0..layout.width()).map(|_| (0..y.len()).map(|_| random.uniform()).collect()).collect();
        let columns: Vec<&[f64]> = columns.iter().map(Vec::as_slice).collect();
        let scaled = Scaled::new(layout, distribution, startup, &y, &columns, &[]).unwrap();
        let x = layout.form().starts(&layout, &scaled.base())[0]
            .iter()
            .map(|x| 0.95 * x + 0.02 * random.uniform())
            .collect();
        (Problem::new(scaled, layout.numbered_regressors(), Rules::default(), Vec::new()), x)
    }

    #[test]
    fn every_gradient_matches_central_differences() {
        let forms = [
            Layout::new(Volatility::Gjr, 2, 1, 2),
            Layout::new(Volatility::Egarch, 1, 2, 1),
            Layout::new(Volatility::Aparch, 2, 2, 1),
            Layout::new(Volatility::Component, 1, 0, 1),
            Layout { truncation: 120, ..Layout::new(Volatility::Figarch, 1, 0, 1) },
        ];
        let means = [
            (None, Startup::Sample),
            (None, Startup::SampleFirst),
            (Some(InMean::Variance), Startup::Backcast),
            (Some(InMean::StdDev), Startup::Fixed(0.7)),
        ];
        for form in forms {
            for (&distribution, (in_mean, startup)) in
                DISTRIBUTIONS.iter().zip(means.into_iter().cycle())
            {
                let terms =
                    Layout { intercept: true, ar_lags: 2, ma_lags: 1, regressors: 1, ..form };
                let layout = Layout { in_mean, variance_regressors: 1, ..terms };
                let (problem, x) = problem(layout, distribution, startup);
                let mut objective = Objective::new(&problem);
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
                    let (problem, x) = problem(layout, *distribution, startup);
                    let mut objective = Objective::new(&problem);
                    let kernel = FirstOrder::new(&problem.scaled).unwrap();
                    let run = || {
                        let (mut gradient, mut hessian) =
                            (x.clone(), DMatrix::zeros(x.len(), x.len()));
                        (
                            kernel.evaluate(&problem.scaled, &x, &mut gradient, &mut hessian),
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
