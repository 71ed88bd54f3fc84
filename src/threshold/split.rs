//! The search for thresholds.
//!
//! Once the rows are sorted by the driver, a regime is a run of rows. One pass of Givens rotations
//! gives the sum of squares of every run that starts at a given row. So two passes, one from each
//! end, price every threshold of two regimes, in O(nm²) after the sort.

use nalgebra::DMatrix;

use super::Objective;
use crate::numeric::vector;

/// The most passes that the search for three regimes spends on branching.
const MAX_PASSES: usize = 512;
/// In standard units, what is left of a regressor after the others is rounding error below this.
const NEGLIGIBLE: f64 = 1e-9;

/// The best thresholds for one driver.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Split {
    pub(super) thresholds: Vec<f64>,
    /// The sum of squares, or Σ nⱼ ln(SSRⱼ/nⱼ).
    pub(super) cost: f64,
    /// No thresholds cost less. It is below `cost` only if the search was cut short.
    pub(super) floor: f64,
}

/// The regressions on the first 0, 1, 2 … of some rows.
struct Runs {
    sums_of_squares: Vec<f64>,
    /// The fewest rows that determine all coefficients.
    shortest: usize,
}

impl Runs {
    /// Each row holds the regressors and then the response. The rotations are Gentleman's (1973),
    /// which need no square roots.
    fn of<'r>(rows: impl ExactSizeIterator<Item = &'r [f64]>, width: usize) -> Self {
        let mut sums_of_squares = Vec::with_capacity(rows.len() + 1);
        sums_of_squares.push(0.0);
        // Row j of the triangle has its squared pivot on the diagonal, and the rest divided by the pivot.
        let (mut triangle, mut x) = (vec![0.0; width * width], vec![0.0; width]);
        let (mut total, mut pivots, mut shortest) = (0.0, 0, usize::MAX);
        for row in rows {
            x.iter_mut().zip(row).for_each(|(x, value)| *x = *value);
            let mut weight = 1.0;
            for (j, upper) in triangle.chunks_exact_mut(width).take(width - 1).enumerate() {
                let (lead, pivot) = (x[j], upper[j]);
                let gain = weight * lead * lead;
                if pivot == 0.0 {
                    if gain < NEGLIGIBLE * NEGLIGIBLE {
                        continue;
                    }
                    pivots += 1;
                }
                upper[j] = pivot + gain;
                let inverse = upper[j].recip();
                let (cosine, sine) = (pivot * inverse, weight * lead * inverse);
                for (x, upper) in x[j + 1..].iter_mut().zip(&mut upper[j + 1..]) {
                    (*x, *upper) = (*x - lead * *upper, cosine * *upper + sine * *x);
                }
                weight *= cosine;
            }
            total += weight * x[width - 1] * x[width - 1];
            if pivots == width - 1 {
                shortest = shortest.min(sums_of_squares.len());
            }
            sums_of_squares.push(total);
        }
        Self { sums_of_squares, shortest }
    }
}

/// The rows of a regression in the order of one driver.
pub(super) struct Splitter {
    rows: Vec<f64>,
    width: usize,
    /// The driver's sorted values.
    values: Vec<f64>,
    /// The numbers of rows that can lie below a threshold, in increasing order.
    cuts: Vec<usize>,
    /// The fewest rows of a regime.
    fewest: usize,
    objective: Objective,
    from_below: Runs,
    from_above: Runs,
}

/// Two cuts and their cost.
#[derive(Clone, Copy)]
struct Pair {
    lower: usize,
    upper: usize,
    cost: f64,
}

/// A range of positions in the list of cuts, where no lower threshold can cost less than `bound`.
struct Branch {
    first: usize,
    last: usize,
    bound: f64,
}

impl Splitter {
    pub(super) fn new(
        regressors: &DMatrix<f64>,
        response: &[f64],
        driver: &[f64],
        trim: f64,
        objective: Objective,
    ) -> Self {
        let (n, width) = (response.len(), regressors.ncols() + 1);
        let mut order: Vec<(f64, usize)> = driver.iter().copied().zip(0..).collect();
        order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut rows = Vec::with_capacity(n * width);
        for &(_, t) in &order {
            rows.extend(regressors.as_slice()[t..].iter().step_by(n));
            rows.push(response[t]);
        }
        let values: Vec<f64> = order.into_iter().map(|(value, _)| value).collect();
        // The margin keeps a share that equals the trim, whichever way the product rounds.
        let fewest = ((trim * n as f64 - 1e-9).ceil() as usize).max(width);
        let cuts = (fewest..=n.saturating_sub(fewest))
            .filter(|&cut| values[cut - 1] < values[cut])
            .collect();
        let reach = n.saturating_sub(fewest);
        let from_below = Runs::of(rows.chunks_exact(width).take(reach), width);
        let from_above = Runs::of(rows.chunks_exact(width).rev().take(reach), width);
        Self { rows, width, values, cuts, fewest, objective, from_below, from_above }
    }

    /// The cost of the first `count` rows of `runs` as a regime: infinite if they cannot be one.
    fn cost(&self, runs: &Runs, count: usize) -> f64 {
        if count < self.fewest.max(runs.shortest) {
            return f64::INFINITY;
        }
        self.objective.cost(runs.sums_of_squares[count], count)
    }

    fn cost_above(&self, cut: usize) -> f64 {
        self.cost(&self.from_above, self.values.len() - cut)
    }

    /// The best split into two or three regimes, if there is any. The search may stop once none can
    /// cost less than `to_beat`.
    pub(super) fn best(&self, regimes: usize, to_beat: f64) -> Option<Split> {
        let (cuts, cost, floor) = if regimes == 2 {
            let cost = |cut: usize| self.cost(&self.from_below, cut) + self.cost_above(cut);
            let cut = self.cuts[vector::argmin(self.cuts.iter().map(|&cut| cost(cut)))?];
            (vec![cut], cost(cut), cost(cut))
        } else {
            let (pair, floor) = self.best_pair(to_beat)?;
            (vec![pair.lower, pair.upper], pair.cost, floor)
        };
        let thresholds = cuts.into_iter().map(|cut| self.values[cut]).collect();
        (cost < f64::INFINITY).then_some(Split { thresholds, cost, floor })
    }

    /// Branch and bound on the lower threshold. A sum of squares can only grow with its rows, so one
    /// pass from the top of a range of thresholds bounds the whole range.
    fn best_pair(&self, to_beat: f64) -> Option<(Pair, f64)> {
        let room = self.values.len().checked_sub(2 * self.fewest)?;
        let last = self.cuts.partition_point(|&cut| cut <= room).checked_sub(1)?;
        let mut best = Pair { lower: self.cuts[0], upper: self.cuts[0], cost: f64::INFINITY };
        let mut open = Vec::from_iter(self.explore(0, last, &mut best));
        for _ in 0..MAX_PASSES / 2 {
            let lowest = vector::argmin(open.iter().map(|branch| branch.bound));
            let Some(lowest) = lowest.filter(|&index| open[index].bound < best.cost.min(to_beat))
            else {
                break;
            };
            let Branch { first, last, .. } = open.swap_remove(lowest);
            let middle = first.midpoint(last);
            open.extend(self.explore(first, middle, &mut best));
            if middle < last {
                open.extend(self.explore(middle + 1, last, &mut best));
            }
        }
        if open.iter().any(|branch| branch.bound < best.cost.min(to_beat)) {
            self.alternate(&mut best);
        }
        Some((best, open.iter().fold(best.cost, |floor, branch| floor.min(branch.bound))))
    }

    /// Tries the lower threshold at position `last` with every upper one, and bounds those from
    /// `first` to just before it.
    fn explore(&self, first: usize, last: usize, best: &mut Pair) -> Option<Branch> {
        let (low, lower) = (self.cuts[first], self.cuts[last]);
        let middle = self.rows[lower * self.width..(self.values.len() - self.fewest) * self.width]
            .chunks_exact(self.width);
        let middle = Runs::of(middle, self.width);
        // The cost is concave in the count, so over a range of counts its least value is at an end.
        let at_least = |sum: f64, fewest: usize, most: usize| {
            self.objective.cost(sum, fewest).min(self.objective.cost(sum, most))
        };
        let (below, mut bound) = (self.cost(&self.from_below, lower), f64::INFINITY);
        for &upper in self.cuts[first..].iter().filter(|&&upper| upper >= low + self.fewest) {
            let (count, above) = (upper.saturating_sub(lower), self.cost_above(upper));
            let cost = below + self.cost(&middle, count) + above;
            if cost < best.cost {
                *best = Pair { lower, upper, cost };
            }
            bound = bound.min(
                above
                    + at_least(middle.sums_of_squares[count], count.max(self.fewest), upper - low),
            );
        }
        bound += at_least(self.from_below.sums_of_squares[low], low, lower);
        (first < last).then(|| Branch { first, last: last - 1, bound })
    }

    /// Moves each threshold in turn to its best place given the other, as Bai (1997) does for breaks.
    fn alternate(&self, best: &mut Pair) {
        for _ in 0..20 {
            let Pair { upper, cost: before, .. } = *best;
            let middle = Runs::of(
                self.rows[..upper * self.width].chunks_exact(self.width).rev(),
                self.width,
            );
            let lowers = self.cuts.iter().take_while(|&&lower| lower + self.fewest <= upper);
            let costs = lowers.map(|&lower| {
                self.cost(&self.from_below, lower) + self.cost(&middle, upper - lower)
            });
            if let Some(position) = vector::argmin(costs) {
                self.explore(position, position, best);
            }
            if !(best.cost < before) {
                break;
            }
        }
    }
}
