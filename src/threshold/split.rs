//! The search for thresholds.
//!
//! Once the rows are sorted by the driver, a regime is a run of rows. One pass of Givens rotations
//! gives the sum of squares of every run that starts at a given row. So two passes, one from each
//! end, price every threshold of two regimes, in O(nm²) after the sort.

use std::ops::Range;
use std::slice::ChunksExact;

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

/// What a regime fits, with one row a period.
pub(super) struct Regression<'a> {
    pub(super) regressors: &'a DMatrix<f64>,
    pub(super) response: &'a [f64],
    /// The variance, if that is fixed.
    pub(super) variance: Option<f64>,
}

/// A [`Regression`] in the order of the driver. Each row holds the regressors and then the response.
struct Sorted {
    rows: Vec<f64>,
    width: usize,
    variance: Option<f64>,
}

impl Sorted {
    fn upwards(&self, rows: Range<usize>) -> Runs {
        Runs::of(self.rows(rows), self)
    }

    fn downwards(&self, rows: Range<usize>) -> Runs {
        Runs::of(self.rows(rows).rev(), self)
    }

    fn rows(&self, Range { start, end }: Range<usize>) -> ChunksExact<'_, f64> {
        self.rows[start * self.width..end * self.width].chunks_exact(self.width)
    }
}

/// The regressions on the first 0, 1, 2 … of some rows.
struct Runs {
    sums_of_squares: Vec<f64>,
    /// The fewest rows that determine all coefficients.
    shortest: usize,
    variance: Option<f64>,
}

impl Runs {
    /// The rotations are Gentleman's (1973), which need no square roots.
    fn of<'r>(rows: impl ExactSizeIterator<Item = &'r [f64]>, source: &Sorted) -> Self {
        let Sorted { width, variance, .. } = *source;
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
        Self { sums_of_squares, shortest, variance }
    }
}

/// The rows of a regression in the order of one driver.
pub(super) struct Splitter {
    /// One for all regimes, or one for each.
    regimes: Vec<Sorted>,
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
        regressions: &[Regression<'_>],
        driver: &[f64],
        trim: f64,
        objective: Objective,
    ) -> Self {
        let n = driver.len();
        let mut order: Vec<(f64, usize)> = driver.iter().copied().zip(0..).collect();
        order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let sorted = |&Regression { regressors, response, variance }: &Regression<'_>| {
            let width = regressors.ncols() + 1;
            let mut rows = Vec::with_capacity(n * width);
            for &(_, t) in &order {
                rows.extend(regressors.as_slice().iter().skip(t).step_by(n));
                rows.push(response[t]);
            }
            Sorted { rows, width, variance }
        };
        let regimes: Vec<Sorted> = regressions.iter().map(sorted).collect();
        let values: Vec<f64> = order.into_iter().map(|(value, _)| value).collect();
        // The margin keeps a share that equals the trim, whichever way the product rounds.
        let trimmed = (trim * n as f64 - 1e-9).ceil() as usize;
        let fewest = regimes.iter().map(|regime| regime.width).fold(trimmed, usize::max);
        let cuts = (fewest..=n.saturating_sub(fewest))
            .filter(|&cut| values[cut - 1] < values[cut])
            .collect();
        let reach = n.saturating_sub(fewest);
        let from_below = regimes[0].upwards(0..reach);
        let from_above = regimes[regimes.len() - 1].downwards(n - reach..n);
        Self { regimes, values, cuts, fewest, objective, from_below, from_above }
    }

    /// The second of three regimes.
    fn middle(&self) -> &Sorted {
        &self.regimes[self.regimes.len() / 2]
    }

    /// What `count` rows of `runs` with this sum of squares add to the objective.
    #[inline]
    fn price(&self, runs: &Runs, sum_of_squares: f64, count: usize) -> f64 {
        match (self.objective, runs.variance) {
            (Objective::Likelihood, Some(variance)) => {
                count as f64 * (variance.ln() - 1.0) + sum_of_squares / variance
            }
            _ => self.objective.cost(sum_of_squares, count),
        }
    }

    /// The cost of the first `count` rows of `runs` as a regime: infinite if they cannot be one.
    fn cost(&self, runs: &Runs, count: usize) -> f64 {
        if count < self.fewest.max(runs.shortest) {
            return f64::INFINITY;
        }
        self.price(runs, runs.sums_of_squares[count], count)
    }

    fn cost_above(&self, cut: usize) -> f64 {
        self.cost(&self.from_above, self.values.len() - cut)
    }

    /// The best split, if there is any, with one or two thresholds that may be `fixed`. The search
    /// may stop once none can cost less than `to_beat`.
    pub(super) fn best(&self, fixed: &[Option<f64>], to_beat: f64) -> Option<Split> {
        // The position in the list of cuts that a threshold has, if it leaves enough rows on each side.
        let position = |threshold: f64| {
            self.cuts.binary_search(&self.values.partition_point(|value| *value < threshold)).ok()
        };
        let (cuts, cost, floor) = if let [threshold] = *fixed {
            let cost = |cut: usize| self.cost(&self.from_below, cut) + self.cost_above(cut);
            let cut = self.cuts[match threshold {
                Some(threshold) => position(threshold)?,
                None => vector::argmin(self.cuts.iter().map(|&cut| cost(cut)))?,
            }];
            (vec![cut], cost(cut), cost(cut))
        } else {
            let mut pair = Pair { lower: 0, upper: 0, cost: f64::INFINITY };
            let mut floor = f64::INFINITY;
            match (fixed[0], fixed[1]) {
                (None, None) => (pair, floor) = self.best_pair(to_beat)?,
                (Some(lower), None) => {
                    _ = self.explore(position(lower)?, position(lower)?, &mut pair)
                }
                (lower, Some(upper)) => {
                    let lowers = match lower {
                        Some(lower) => &self.cuts[position(lower)?..][..1],
                        None => &self.cuts,
                    };
                    pair = self.best_below(self.cuts[position(upper)?], lowers)?;
                }
            }
            (vec![pair.lower, pair.upper], pair.cost, floor.min(pair.cost))
        };
        let thresholds =
            cuts.iter().zip(fixed).map(|(&cut, fixed)| fixed.unwrap_or(self.values[cut])).collect();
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
        let middle = self.middle().upwards(lower..self.values.len() - self.fewest);
        // The cost is concave in the count, so over a range of counts its least value is at an end.
        let at_least = |runs: &Runs, count: usize, fewest: usize, most: usize| {
            let sum = runs.sums_of_squares[count];
            self.price(runs, sum, fewest).min(self.price(runs, sum, most))
        };
        let (below, mut bound) = (self.cost(&self.from_below, lower), f64::INFINITY);
        for &upper in self.cuts[first..].iter().filter(|&&upper| upper >= low + self.fewest) {
            let (count, above) = (upper.saturating_sub(lower), self.cost_above(upper));
            let cost = below + self.cost(&middle, count) + above;
            if cost < best.cost {
                *best = Pair { lower, upper, cost };
            }
            bound =
                bound.min(above + at_least(&middle, count, count.max(self.fewest), upper - low));
        }
        bound += at_least(&self.from_below, low, low, lower);
        (first < last).then(|| Branch { first, last: last - 1, bound })
    }

    /// The best pair with this `upper` cut and one of the `lowers`.
    fn best_below(&self, upper: usize, lowers: &[usize]) -> Option<Pair> {
        let middle = self.middle().downwards(0..upper);
        let pairs =
            lowers.iter().take_while(|&&lower| lower + self.fewest <= upper).map(|&lower| {
                let below = self.cost(&self.from_below, lower) + self.cost(&middle, upper - lower);
                Pair { lower, upper, cost: below + self.cost_above(upper) }
            });
        pairs.min_by(|a, b| a.cost.total_cmp(&b.cost))
    }

    /// Moves each threshold in turn to its best place given the other, as Bai (1997) does for breaks.
    fn alternate(&self, best: &mut Pair) {
        for _ in 0..20 {
            let Pair { upper, cost: before, .. } = *best;
            if let Some(Pair { lower, .. }) = self.best_below(upper, &self.cuts) {
                let position = self.cuts.partition_point(|&cut| cut < lower);
                self.explore(position, position, best);
            }
            if !(best.cost < before) {
                break;
            }
        }
    }
}
