//! Where the search for the maximum may go, and where it sets out from.

use std::ops::Range;

use super::layout::Layout;
use super::options::Volatility;
use super::recursion::figarch_weights;
use super::scaling::Scaled;
use crate::inference::innovations::Distribution;
use crate::numeric::optimize::polytope::Polytope;

/// The largest persistence of a model that is to be stationary.
pub(crate) const MAX_PERSISTENCE: f64 = 1.0 - 1e-7;

fn weighted(range: Range<usize>, weight: f64) -> impl Iterator<Item = (usize, f64)> {
    range.map(move |i| (i, weight))
}

/// The constraints on the coordinates of the search.
pub(super) fn region(scaled: &Scaled) -> Polytope {
    let layout = &scaled.layout;
    let mut region = Polytope::default();
    let (alpha, gamma, beta) = (layout.alpha(), layout.gamma(), layout.beta());
    beta.clone().for_each(|i| region.at_least([(i, 1.0)], 0.0));
    if layout.volatility != Volatility::Egarch {
        region.at_least([(layout.omega(), 1.0)], 1e-10);
        alpha
            .clone()
            .chain(layout.variance_slopes())
            .for_each(|i| region.at_least([(i, 1.0)], 0.0));
    }
    match layout.volatility {
        Volatility::Garch | Volatility::Gjr => {
            for (lag, i) in gamma.clone().enumerate() {
                let same_lag = alpha.clone().nth(lag).map(|i| (i, 1.0));
                region.at_least(same_lag.into_iter().chain([(i, 1.0)]), 0.0);
            }
            let terms = weighted(alpha, 1.0).chain(weighted(gamma, 0.5)).chain(weighted(beta, 1.0));
            region.at_most(terms, MAX_PERSISTENCE);
        }
        Volatility::Igarch => {
            region.exactly(weighted(alpha, 1.0).chain(weighted(beta, 1.0)).collect(), 1.0);
        }
        Volatility::Egarch => region.at_most(weighted(beta, 1.0), MAX_PERSISTENCE),
        Volatility::Aparch => {
            gamma.for_each(|i| region.between(i, -0.9999, 0.9999));
            region.between(layout.delta().start, 0.05, 4.0);
            region.at_most(weighted(beta, 1.0), MAX_PERSISTENCE);
        }
        Volatility::Figarch => {
            let d = layout.d().start;
            region.between(d, 0.0, 1.0);
            alpha.clone().for_each(|phi| region.at_most([(d, 0.5), (phi, 1.0)], 0.5));
            for i in beta {
                region.at_most(weighted(alpha.start..d + 1, -1.0).chain([(i, 1.0)]), 0.0);
                region.at_most([(i, 1.0)], 0.9999);
            }
        }
    }
    match scaled.distribution {
        Distribution::Normal => {}
        Distribution::Ged => region.between(layout.len(), 1.01, 50.0),
        _ => region.between(layout.len(), 1.0 / 500.0, 1.0 / 2.01),
    }
    (layout.len() + 1..scaled.len()).for_each(|lambda| region.between(lambda, -0.99, 0.99));
    region
}

/// Starting values: the total weight of news, the persistence, and whether the last lag has most
/// of each. The first two lie far apart, so that their agreement means something.
const STARTS: [(f64, f64, bool); 8] = [
    (0.07, 0.97, false),
    (0.25, 0.6, false),
    (0.01, 0.995, false),
    (0.05, 0.8, true),
    (0.05, 0.06, false),
    (0.5, 0.95, true),
    (0.001, 0.9995, false),
    (0.02, 0.93, false),
];

/// FIGARCH's starting values of φ, d and β.
const FIGARCH_STARTS: [[f64; 3]; 5] =
    [[0.2, 0.4, 0.45], [0.05, 0.2, 0.1], [0.05, 0.8, 0.75], [0.4, 0.1, 0.3], [0.45, 0.05, 0.48]];

/// Feasible points at which the variance is about 1, the likeliest first.
pub(super) fn starts(scaled: &Scaled) -> Vec<Vec<f64>> {
    let layout = &scaled.layout;
    let mut base = scaled.mean.clone();
    base.resize(layout.len(), 0.0);
    base.extend_from_slice(match scaled.distribution {
        Distribution::Normal => &[],
        Distribution::StudentT => &[0.125],
        Distribution::Ged => &[1.5],
        Distribution::SkewedT => &[0.125, 0.0],
    });
    if layout.volatility == Volatility::Figarch {
        return FIGARCH_STARTS
            .iter()
            .map(|start| figarch_start(layout, base.clone(), *start))
            .collect();
    }
    let start = |(index, &(news, persistence, last)): (usize, &(f64, f64, bool))| {
        let mut x = base.clone();
        let (news, carried) = match layout.volatility {
            Volatility::Igarch => (news, 1.0 - news),
            _ if layout.garch_lags == 0 => (0.5 * persistence - 0.5 * news, 0.0),
            Volatility::Egarch => (1.5 * news, persistence),
            _ => (news, persistence - news),
        };
        let on_shocks = if layout.arch_lags > 0 { layout.alpha() } else { layout.gamma() };
        spread(&mut x[on_shocks], news, last);
        spread(&mut x[layout.beta()], carried, last);
        x[layout.delta()].fill([1.5, 2.0, 1.0][index % 3]);
        x[layout.omega()] = match layout.volatility {
            Volatility::Egarch => 0.0,
            Volatility::Igarch => 0.1 * news,
            _ => 1.0 - news - carried,
        };
        x
    };
    STARTS.iter().enumerate().map(start).collect()
}

/// Shares `total` among lags, halving from the first or from the last.
fn spread(coefficients: &mut [f64], total: f64, last: bool) {
    let whole = 1.0 - 0.5_f64.powi(coefficients.len() as i32);
    let mut share = total / whole;
    for coefficient in coefficients.iter_mut() {
        share *= 0.5;
        *coefficient = share;
    }
    if last {
        coefficients.reverse();
    }
}

fn figarch_start(layout: &Layout, mut x: Vec<f64>, [phi, d, beta]: [f64; 3]) -> Vec<f64> {
    let beta = if layout.arch_lags == 0 { beta.min(0.8 * d) } else { beta };
    x[layout.alpha()].fill(phi);
    x[layout.d()].fill(d);
    x[layout.beta()].fill(beta);
    let weight: f64 = figarch_weights(layout, &x).iter().sum();
    x[layout.omega()] = (1.0 - beta * layout.garch_lags as f64) * (1.0 - weight).max(0.02);
    x
}
