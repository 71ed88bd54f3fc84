//! Numerical integration.

use std::f64::consts::PI;
use std::sync::LazyLock;

/// A point of a quadrature rule.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Node {
    pub(crate) point: f64,
    pub(crate) weight: f64,
}

/// The `n`-point Gauss-Legendre rule on [−1, 1], in rising order.
pub(crate) fn gauss_legendre(n: usize) -> Vec<Node> {
    let node = |i: usize| {
        let mut point = -(PI * (i as f64 + 0.75) / (n as f64 + 0.5)).cos();
        let mut slope = 1.0;
        // Newton's method on the Legendre polynomial; from this start six steps reach rounding.
        for _ in 0..6 {
            let (mut value, mut previous) = (1.0, 0.0);
            for degree in (1..=n).map(|degree| degree as f64) {
                let next = (2.0 * degree - 1.0) * point * value - (degree - 1.0) * previous;
                (value, previous) = (next / degree, value);
            }
            slope = n as f64 * (point * value - previous) / (point * point - 1.0);
            point -= value / slope;
        }
        Node { point, weight: 2.0 / ((1.0 - point * point) * slope * slope) }
    };
    (0..n).map(node).collect()
}

/// ∫ `function` from `lower` to `upper`, to about `tolerance` in absolute terms.
///
/// It halves the panel with the largest error until the errors add up to the tolerance, and never
/// evaluates at an end, so integrable singularities there are allowed. `None` if 1,000 panels do
/// not suffice or the function is not finite.
pub(crate) fn integrate(
    function: &mut dyn FnMut(f64) -> f64,
    lower: f64,
    upper: f64,
    tolerance: f64,
) -> Option<f64> {
    static RULE: LazyLock<Vec<Node>> = LazyLock::new(|| gauss_legendre(12));
    struct Panel {
        ends: [f64; 2],
        halves: [f64; 2],
        error: f64,
    }
    let mut rule = |a: f64, b: f64| {
        let (centre, radius) = (0.5 * (a + b), 0.5 * (b - a));
        radius * RULE.iter().map(|n| n.weight * function(centre + radius * n.point)).sum::<f64>()
    };
    let whole = rule(lower, upper);
    let mut panel = |a: f64, b: f64, whole: f64| {
        let halves = [rule(a, 0.5 * (a + b)), rule(0.5 * (a + b), b)];
        Panel { ends: [a, b], halves, error: (halves[0] + halves[1] - whole).abs() }
    };
    let mut panels = vec![panel(lower, upper, whole)];
    while panels.len() <= 1000 {
        let error: f64 = panels.iter().map(|panel| panel.error).sum();
        if !error.is_finite() {
            return None;
        }
        if error <= tolerance {
            return Some(panels.iter().flat_map(|panel| panel.halves).sum());
        }
        let worst = super::vector::argmin(panels.iter().map(|panel| -panel.error))?;
        let Panel { ends: [a, b], halves, .. } = panels.swap_remove(worst);
        panels.push(panel(a, 0.5 * (a + b), halves[0]));
        panels.push(panel(0.5 * (a + b), b, halves[1]));
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integrates_a_singularity_and_refuses_a_divergence() {
        assert!((integrate(&mut f64::ln, 0.0, 1.0, 1e-11).unwrap() + 1.0).abs() < 1e-10);
        assert_eq!(integrate(&mut f64::recip, 0.0, 1.0, 1e-11), None);
    }
}
