//! The likelihood of first-order GARCH and GJR models, with its exact gradient and Hessian.
//!
//! The variance and each of its derivatives follow a linear recursion with the one coefficient β.
//! So the sample is cut into [`LANES`] segments that run side by side. A first pass runs each from
//! zero, which gives the state in which the next segment really starts; a second pass, from those
//! states, sums the likelihood.

use crate::inference::innovations::student_constant;
use crate::numeric::lanes::{LANES, Lanes};
use crate::numeric::log_product::LaneLogProduct;
use crate::numeric::simd::vectorized;

/// The kernel's parameters: μ, ω, α, γ, β and ν.
pub(super) const SLOTS: usize = 6;
pub(super) const MU: usize = 0;
pub(super) const OMEGA: usize = 1;
pub(super) const ALPHA: usize = 2;
pub(super) const GAMMA: usize = 3;
pub(super) const BETA: usize = 4;
pub(super) const NU: usize = 5;

/// The places of the second derivatives in μ and each of μ, α and γ.
const MU_MU: usize = 0;
const MU_ALPHA: usize = 1;
const MU_GAMMA: usize = 2;

/// The log-likelihood and its derivatives. Only the Hessian's lower triangle is filled.
#[derive(Debug, Clone, Default)]
pub(super) struct Expansion {
    pub(super) value: f64,
    pub(super) gradient: [f64; SLOTS],
    pub(super) hessian: [[f64; SLOTS]; SLOTS],
}

/// The start-up variance with its first two derivatives in μ.
#[derive(Debug, Clone, Copy)]
pub(super) struct Start {
    pub(super) variance: [f64; 3],
    pub(super) fix_first: bool,
}

/// The variance with those of its derivatives that are not zero.
#[derive(Debug, Clone, Copy)]
struct State {
    variance: Lanes,
    /// First derivatives in μ, ω, α, γ and β.
    slope: [Lanes; 5],
    /// Second derivatives in β and each of the five.
    with_beta: [Lanes; 5],
    /// Second derivatives in μ and each of μ, α and γ.
    with_mu: [Lanes; 3],
}

impl State {
    const ZERO: Self = Self {
        variance: Lanes::ZERO,
        slope: [Lanes::ZERO; 5],
        with_beta: [Lanes::ZERO; 5],
        with_mu: [Lanes::ZERO; 3],
    };

    /// The state of the sample's first period, in lane 0.
    fn first(theta: &[f64; SLOTS], start: Start) -> Self {
        let [v, slope, curvature] = start.variance;
        let mut state = Self::ZERO;
        if start.fix_first {
            state.variance.0[0] = v;
            state.slope[MU].0[0] = slope;
            state.with_mu[MU_MU].0[0] = curvature;
            return state;
        }
        let carried = theta[ALPHA] + 0.5 * theta[GAMMA] + theta[BETA];
        state.variance.0[0] = theta[OMEGA] + carried * v;
        for (lanes, value) in state.slope.iter_mut().zip([carried * slope, 1.0, v, 0.5 * v, v]) {
            lanes.0[0] = value;
        }
        for (lanes, value) in
            state.with_mu.iter_mut().zip([carried * curvature, slope, 0.5 * slope])
        {
            lanes.0[0] = value;
        }
        state.with_beta[MU].0[0] = slope;
        state
    }

    #[inline(always)]
    fn advance<const ASYMMETRIC: bool>(&mut self, theta: &[f64; SLOTS], error: Lanes) {
        let beta = theta[BETA];
        let (square, pull) = (error * error, error * -2.0);
        let mut weight = Lanes::splat(theta[ALPHA]);
        if ASYMMETRIC {
            let negative = error.map(|e| if e < 0.0 { 1.0 } else { 0.0 });
            weight += negative * theta[GAMMA];
            self.with_beta[GAMMA] = self.with_beta[GAMMA] * beta + self.slope[GAMMA];
            self.slope[GAMMA] = self.slope[GAMMA] * beta + negative * square;
            self.with_mu[MU_GAMMA] = self.with_mu[MU_GAMMA] * beta + negative * pull;
        }
        for i in [MU, OMEGA, ALPHA] {
            self.with_beta[i] = self.with_beta[i] * beta + self.slope[i];
        }
        self.with_beta[BETA] = self.with_beta[BETA] * beta + self.slope[BETA] * 2.0;
        self.with_mu[MU_MU] = self.with_mu[MU_MU] * beta + weight * 2.0;
        self.with_mu[MU_ALPHA] = self.with_mu[MU_ALPHA] * beta + pull;
        self.slope[MU] = self.slope[MU] * beta + weight * pull;
        self.slope[OMEGA] = self.slope[OMEGA] * beta + 1.0;
        self.slope[ALPHA] = self.slope[ALPHA] * beta + square;
        self.slope[BETA] = self.slope[BETA] * beta + self.variance;
        self.variance = self.variance * beta + (weight * square + theta[OMEGA]);
    }

    /// Starts segment `lane + 1`: what is left of `lane`'s start after its `length` periods, plus
    /// `from_zero`, the state in which that segment ends when it starts from zero.
    fn hand_over(&mut self, lane: usize, from_zero: &Self, beta: f64, length: usize) {
        let power = |lower: usize| beta.powf(length.saturating_sub(lower) as f64);
        let n = length as f64;
        let (decay, decay_slope, decay_curvature) =
            (power(0), n * power(1), n * (n - 1.0) * power(2));
        let carry = |lanes: &mut Lanes, local: Lanes, extra: f64| {
            lanes.0[lane + 1] = local.0[lane] + decay * lanes.0[lane] + extra;
        };
        let variance = self.variance.0[lane];
        carry(&mut self.variance, from_zero.variance, 0.0);
        for i in 0..5 {
            let through_slope = decay_slope * self.slope[i].0[lane];
            let (first, second) = match i {
                BETA => (decay_slope * variance, 2.0 * through_slope + decay_curvature * variance),
                _ => (0.0, through_slope),
            };
            carry(&mut self.slope[i], from_zero.slope[i], first);
            carry(&mut self.with_beta[i], from_zero.with_beta[i], second);
        }
        for i in 0..3 {
            carry(&mut self.with_mu[i], from_zero.with_mu[i], 0.0);
        }
    }
}

/// One period's log-density, less its constant, differentiated in the variance h, the error e and ν.
struct Density {
    h: Lanes,
    e: Lanes,
    hh: Lanes,
    he: Lanes,
    ee: Lanes,
    /// The derivative in ν, without its logarithmic term.
    nu: Lanes,
    nu_h: Lanes,
    nu_e: Lanes,
    nu_nu: Lanes,
    /// e²/h under the normal; 1 + e²/((ν − 2) h) under Student's t.
    kernel: Lanes,
}

impl Density {
    #[inline(always)]
    fn normal(error: Lanes, variance: Lanes) -> Self {
        let precision = Lanes::ONE / variance;
        let weighted = error * precision;
        let square = error * weighted;
        Self {
            h: (square - 1.0) * precision * 0.5,
            e: -weighted,
            hh: (Lanes::splat(0.5) - square) * precision * precision,
            he: weighted * precision,
            ee: -precision,
            nu: Lanes::ZERO,
            nu_h: Lanes::ZERO,
            nu_e: Lanes::ZERO,
            nu_nu: Lanes::ZERO,
            kernel: square,
        }
    }

    #[inline(always)]
    fn student(error: Lanes, variance: Lanes, nu: f64) -> Self {
        let (m, half) = (nu - 2.0, 0.5 * (nu + 1.0));
        let precision = Lanes::ONE / variance;
        let spread = variance * m + error * error;
        let inverse = Lanes::ONE / spread;
        let weighted = error * inverse;
        let share = error * weighted;
        let per_m = 1.0 / m;
        Self {
            h: (share * half - 0.5) * precision,
            e: weighted * (-2.0 * half),
            hh: inverse * inverse * (half * m * m) - precision * precision * (0.5 * nu),
            he: weighted * inverse * (2.0 * half * m),
            ee: inverse * (share * 2.0 - 1.0) * (2.0 * half),
            nu: share * (half * per_m),
            nu_h: share * (precision * 0.5 - inverse * half),
            nu_e: weighted * (variance * inverse * (2.0 * half) - 1.0),
            nu_nu: share * ((share - 2.0) * (half * per_m) + 1.0) * per_m,
            kernel: spread * precision * per_m,
        }
    }
}

/// The running sums of each segment.
#[derive(Clone, Copy)]
struct Sums {
    gradient: [Lanes; SLOTS],
    hessian: [[Lanes; SLOTS]; SLOTS],
    variances: LaneLogProduct,
    /// The kernels add up under the normal, and multiply under Student's t.
    squares: Lanes,
    kernels: LaneLogProduct,
}

impl Sums {
    const ZERO: Self = Self {
        gradient: [Lanes::ZERO; SLOTS],
        hessian: [[Lanes::ZERO; SLOTS]; SLOTS],
        variances: LaneLogProduct::ONE,
        squares: Lanes::ZERO,
        kernels: LaneLogProduct::ONE,
    };

    #[inline(always)]
    fn add<const ASYMMETRIC: bool, const STUDENT: bool>(
        &mut self,
        state: &State,
        error: Lanes,
        nu: f64,
    ) {
        let density = if STUDENT {
            Density::student(error, state.variance, nu)
        } else {
            Density::normal(error, state.variance)
        };
        self.variances.multiply(state.variance);
        // The error falls one for one with μ, so μ has terms in e besides those in h.
        let through_error = density.hh * state.slope[MU] - density.he;
        self.gradient[MU] -= density.e;
        self.hessian[MU][MU] +=
            density.ee - density.he * state.slope[MU] + density.h * state.with_mu[MU_MU];
        self.hessian[ALPHA][MU] += density.h * state.with_mu[MU_ALPHA];
        self.add_row::<MU, ASYMMETRIC, STUDENT>(state, &density, through_error);
        self.add_row::<OMEGA, ASYMMETRIC, STUDENT>(state, &density, through_error);
        self.add_row::<ALPHA, ASYMMETRIC, STUDENT>(state, &density, through_error);
        self.add_row::<BETA, ASYMMETRIC, STUDENT>(state, &density, through_error);
        if ASYMMETRIC {
            self.hessian[GAMMA][MU] += density.h * state.with_mu[MU_GAMMA];
            self.add_row::<GAMMA, ASYMMETRIC, STUDENT>(state, &density, through_error);
        }
        if STUDENT {
            self.kernels.multiply(density.kernel);
            self.gradient[NU] += density.nu;
            self.hessian[NU][MU] -= density.nu_e;
            self.hessian[NU][NU] += density.nu_nu;
        } else {
            self.squares += density.kernel;
        }
    }

    /// The terms that pass through the variance's derivative in parameter `I`.
    #[inline(always)]
    fn add_row<const I: usize, const ASYMMETRIC: bool, const STUDENT: bool>(
        &mut self,
        state: &State,
        density: &Density,
        through_error: Lanes,
    ) {
        let slope = state.slope[I];
        let curved = density.hh * slope;
        self.gradient[I] += density.h * slope;
        self.hessian[I][MU] += through_error * slope;
        for j in OMEGA..I + 1 {
            if ASYMMETRIC || j != GAMMA {
                self.hessian[I][j] += curved * state.slope[j];
            }
        }
        self.hessian[BETA][I] += density.h * state.with_beta[I];
        if STUDENT {
            self.hessian[NU][I] += density.nu_h * slope;
        }
    }
}

/// A series cut into segments of equal length, and the few periods that are left over.
#[derive(Debug, Clone)]
pub(super) struct Segments {
    body: Vec<Lanes>,
    rest: Vec<f64>,
}

impl Segments {
    pub(super) fn new(y: &[f64]) -> Self {
        let length = y.len() / LANES;
        let body = (0..length).map(|t| Lanes(std::array::from_fn(|lane| y[lane * length + t])));
        Self { body: body.collect(), rest: y[length * LANES..].to_vec() }
    }

    /// The log-likelihood at `theta`, with Student's t errors if `student`, else normal ones.
    /// Without `asymmetric`, γ must be 0 and its derivatives mean nothing.
    pub(super) fn expand(
        &self,
        theta: &[f64; SLOTS],
        start: Start,
        asymmetric: bool,
        student: bool,
    ) -> Expansion {
        expand(self, theta, start, asymmetric, student)
    }

    #[inline(always)]
    fn run<const ASYMMETRIC: bool, const STUDENT: bool>(
        &self,
        theta: &[f64; SLOTS],
        start: Start,
    ) -> Expansion {
        let mut from_zero = State::ZERO;
        for &y in &self.body {
            from_zero.advance::<ASYMMETRIC>(theta, y - theta[MU]);
        }
        let mut state = State::first(theta, start);
        for lane in 0..LANES - 1 {
            state.hand_over(lane, &from_zero, theta[BETA], self.body.len());
        }
        // The periods left over continue the last segment, so only its lane counts for them.
        let rest: Vec<Lanes> = self.rest.iter().map(|&y| Lanes::splat(y)).collect();
        let mut parts = [Sums::ZERO; 2];
        for (part, periods) in parts.iter_mut().zip([&self.body, &rest]) {
            let mut sums = Sums::ZERO;
            for &y in periods {
                let error = y - theta[MU];
                sums.add::<ASYMMETRIC, STUDENT>(&state, error, theta[NU]);
                state.advance::<ASYMMETRIC>(theta, error);
            }
            *part = sums;
        }
        self.collect(&parts, STUDENT.then_some(theta[NU]))
    }

    fn collect(&self, [body, rest]: &[Sums; 2], nu: Option<f64>) -> Expansion {
        let total = |body: Lanes, rest: Lanes| body.sum() + rest.0[LANES - 1];
        let mut expansion = Expansion::default();
        for i in 0..SLOTS {
            expansion.gradient[i] = total(body.gradient[i], rest.gradient[i]);
            for j in 0..=i {
                expansion.hessian[i][j] = total(body.hessian[i][j], rest.hessian[i][j]);
            }
        }
        let n = (self.body.len() * LANES + self.rest.len()) as f64;
        expansion.value = -0.5 * total(body.variances.ln(), rest.variances.ln());
        if let Some(nu) = nu {
            let kernel = total(body.kernels.ln(), rest.kernels.ln());
            let [constant, slope, curvature] = student_constant(nu);
            expansion.value += n * constant - 0.5 * (nu + 1.0) * kernel;
            expansion.gradient[NU] += n * slope - 0.5 * kernel;
            expansion.hessian[NU][NU] += n * curvature;
        } else {
            expansion.value -=
                0.5 * (n * std::f64::consts::TAU.ln() + total(body.squares, rest.squares));
        }
        expansion
    }
}

vectorized! {
    fn expand(segments: &Segments, theta: &[f64; SLOTS], start: Start, asymmetric: bool, student: bool) -> Expansion {
        match (asymmetric, student) {
            (false, false) => segments.run::<false, false>(theta, start),
            (true, false) => segments.run::<true, false>(theta, start),
            (_, true) => segments.run::<true, true>(theta, start),
        }
    }
}
