//! The backward pass: smoothed values and the score.
//!
//! Both come from the vector r and the matrix N of de Jong (1989). The forward pass keeps a gain
//! for each period and one vector for each target, never a covariance matrix.

use nalgebra::DMatrix;

use super::filter::{Breakdown, Filter, StepKind};
use super::model::{Data, Loading, StateSpace};
use super::rows::{Lane, Rows, add_scaled, inner, set_scaled, sparse_inner, zeros};
use crate::numeric::{least_squares::Qr, simd::vectorized};

/// A combination w′α of the states.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Target {
    pub(crate) weights: Vec<(usize, f64)>,
    /// Whether the varying part of z is added to the weights.
    pub(crate) varying: bool,
}

impl Target {
    pub(crate) fn state(index: usize) -> Self {
        Self { weights: vec![(index, 1.0)], varying: false }
    }
}

/// The mean and variance of a target given all the data.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Smoothed {
    /// Column-major: a row for each period, a column for each column of the data.
    pub(crate) means: Vec<f64>,
    pub(crate) variances: Vec<f64>,
}

/// Derivatives of the log-likelihood, one for each entry that the model lists.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Score {
    pub(crate) observation_noise: f64,
    pub(crate) state_noise: Vec<f64>,
    pub(crate) start_covariance: Vec<f64>,
    /// One for each entry asked for.
    pub(crate) transition: Vec<f64>,
}

/// A target just after each period's update.
#[derive(Debug, Clone)]
struct Track {
    weights: Loading,
    means: Rows,
    variances: Vec<f64>,
    /// Its covariance with the next period's state, T·P·w.
    links: Rows,
    /// The coefficient of κ in that covariance, while there is one.
    diffuse_links: Rows,
}

/// A forward pass, with what the backward pass needs of it.
#[derive(Debug, Clone)]
pub(crate) struct Path<'a> {
    model: &'a StateSpace,
    data: Data<'a>,
    filter: Filter,
    kinds: Vec<StepKind>,
    variances: Vec<f64>,
    innovations: Rows,
    gains: Rows,
    /// For each diffuse step, F∞ and the coefficient of 1/κ in the gain.
    diffuse_steps: Vec<(f64, Vec<Lane>)>,
    tracks: Vec<Track>,
}

impl<'a> Path<'a> {
    /// Filters the data from the model's start.
    pub(crate) fn record(
        model: &'a StateSpace,
        data: Data<'a>,
        targets: &[Target],
    ) -> Result<Self, Breakdown> {
        Self::record_from(Filter::new(model, data.columns()), model, data, targets)
    }

    /// Filters the data that follow what `filter` has seen. If that is anything, the model must
    /// list no diffuse state.
    pub(crate) fn record_from(
        filter: Filter,
        model: &'a StateSpace,
        data: Data<'a>,
        targets: &[Target],
    ) -> Result<Self, Breakdown> {
        let (n, m, columns) = (data.series.len(), model.states.max(1), data.columns());
        let track = |target: &Target| Track {
            weights: Loading::new(
                &target.weights,
                if target.varying { &model.varying } else { &[] },
            ),
            means: Rows::with_capacity(n, columns),
            variances: Vec::with_capacity(n),
            links: Rows::with_capacity(n, m),
            diffuse_links: Rows::with_capacity(model.diffuse.len(), m),
        };
        let mut path = Self {
            model,
            data,
            filter,
            kinds: Vec::with_capacity(n),
            variances: Vec::with_capacity(n),
            innovations: Rows::with_capacity(n, columns),
            gains: Rows::with_capacity(n, m),
            diffuse_steps: Vec::new(),
            tracks: targets.iter().map(track).collect(),
        };
        record_periods(&mut path)?;
        Ok(path)
    }

    /// The filter after the last period.
    pub(crate) fn filter(&self) -> &Filter {
        &self.filter
    }

    /// The innovations of every column in period `t` and their variance, if the period is regular.
    pub(crate) fn innovations(&self, t: usize) -> Option<(&[f64], f64)> {
        let innovations = &self.innovations.row(t).as_flattened()[..self.data.columns()];
        (self.kinds[t] == StepKind::Regular).then_some((innovations, self.variances[t]))
    }

    /// Smooths each target. The filter must no longer be diffuse.
    ///
    /// If the first period is missing, the diffuse states must be independent of the others, and
    /// each target must lie within one of the two sets.
    pub(crate) fn smooth(&self) -> Vec<Smoothed> {
        smooth_tracks(self)
    }

    /// Fills in the diffuse targets before period `first`, the first that is observed, from the
    /// sums there. The state before it is T⁻¹(α − η), and the data say nothing about that η.
    fn backcast(&self, first: usize, sums: &mut [Sums; 3], results: &mut [Smoothed]) {
        let (n, m, model) = (self.kinds.len(), self.model.states, self.model);
        let mut transposed = DMatrix::identity(m, m);
        model.diffuse.iter().for_each(|&i| transposed[(i, i)] = 0.0);
        for &(i, j, value) in model.transition.iter().filter(|e| model.diffuse.contains(&e.1)) {
            transposed[(j, i)] += value;
        }
        let Ok(transposed) = Qr::new(transposed) else { return };
        let (mut w, mut mean) = (zeros(m), zeros(self.data.columns()));
        for (track, result) in self.tracks.iter().zip(results) {
            let entries = track.weights.entries();
            if !entries.iter().any(|(state, _)| model.diffuse.contains(state)) {
                continue;
            }
            let (mut weights, mut noise) = (vec![0.0; m], 0.0);
            entries.iter().for_each(|&(state, weight)| weights[state] += weight);
            for t in (0..first).rev() {
                weights = transposed.regress(&mut weights);
                let shocks = model.state_noise.iter().map(|&(i, j, q)| weights[i] * q * weights[j]);
                noise += shocks.sum::<f64>();
                w.as_flattened_mut()[..m].copy_from_slice(&weights);
                result.variances[t] = noise + (-sums[2].form(&w, &w)).max(0.0);
                sums[1].r.transpose_times(&w, &mut mean);
                let column = result.means.iter_mut().skip(t).step_by(n);
                column.zip(mean.as_flattened()).for_each(|(slot, &mean)| *slot = mean);
            }
        }
    }

    /// The derivatives of −½ (Σ ln F + Σ v′·W·W′·v / F), where v holds a period's innovations and
    /// `weights` is the square matrix W by rows (Koopman and Shephard 1992).
    ///
    /// With one column and W = 1 that is the log-likelihood. With regressors, a column (1, −β̂) of
    /// W gives the profile likelihood, and further columns that hold a square root of the
    /// covariance of β̂ give the likelihood with β diffuse.
    ///
    /// Each of `transition` names an entry of T by its row and by the target that is its column's
    /// state. That state must be neither diffuse nor fed by a diffuse one.
    pub(crate) fn score(&self, weights: &[f64], transition: &[(usize, usize)]) -> Score {
        let columns = self.data.columns();
        let mut mixing = Rows::new(columns, columns);
        for (i, row) in weights.chunks_exact(columns).enumerate() {
            mixing.row_mut(i).as_flattened_mut()[..columns].copy_from_slice(row);
        }
        accumulate_score(self, &mixing, transition)
    }
}

/// The sums r and N, or their coefficients of one power of 1/κ.
#[derive(Clone)]
struct Sums {
    r: Rows,
    n: Rows,
    /// N·K for the period's gain K, and what is added to it.
    pull: Vec<Lane>,
    /// The weight of z in the latest change of r.
    surprise: Vec<Lane>,
    r_scratch: Rows,
    n_scratch: Rows,
}

impl Sums {
    fn new(path: &Path<'_>) -> Self {
        let (m, columns) = (path.filter.covariance.count(), path.data.columns());
        Self {
            r: Rows::new(m, columns),
            n: Rows::new(m, m),
            pull: zeros(m),
            surprise: zeros(columns),
            r_scratch: path.filter.transition.scratch(columns),
            n_scratch: path.filter.transition.scratch(m),
        }
    }

    /// Goes back over the transition: r ← T′·r and N ← T′·N·T.
    #[inline(always)]
    fn retreat(&mut self, filter: &Filter) {
        filter.transition.multiply_transposed(&mut self.r, &mut self.r_scratch);
        filter.transition.sandwich_transposed(&mut self.n, &mut self.n_scratch);
    }

    /// Sets the pull to N·K and the surprise to `precision`·v − r′·K, and returns K′·N·K.
    #[inline(always)]
    fn weigh(&mut self, gain: &[Lane], precision: f64, innovations: &[Lane]) -> f64 {
        self.n.transpose_times(gain, &mut self.pull);
        self.r.transpose_times(gain, &mut self.surprise);
        let surprise = self.surprise.as_flattened_mut().iter_mut();
        surprise.zip(innovations.as_flattened()).for_each(|(u, v)| *u = precision * v - *u);
        inner(gain, &self.pull)
    }

    /// r ← r + z·surprise′ and N ← N − z·pull′ − pull·z′ + curvature·z·z′.
    #[inline(always)]
    fn absorb(&mut self, z: &[(usize, f64)], curvature: f64) {
        let pull = self.pull.as_flattened_mut();
        pull.iter_mut().for_each(|x| *x = -*x);
        for &(i, weight) in z {
            pull[i] += 0.5 * curvature * weight;
            add_scaled(self.r.row_mut(i), weight, &self.surprise);
        }
        self.n.add_symmetric(z, &self.pull);
    }

    /// x′·N·y.
    #[inline(always)]
    fn form(&mut self, x: &[Lane], y: &[Lane]) -> f64 {
        self.n.transpose_times(y, &mut self.pull);
        inner(x, &self.pull)
    }

    /// Twice the derivative with respect to the covariance of two elements of the state.
    #[inline(always)]
    fn excess(&self, i: usize, j: usize) -> f64 {
        inner(self.r.row(i), self.r.row(j)) - self.n.get(i, j)
    }
}

/// Goes back over a step spent on the start. The gain is K₀ + K₁/κ, and 1/F is 1/(κ·F∞) −
/// F/(κ·F∞)², so each power of 1/κ in the sums feeds the next.
fn absorb_diffuse(
    sums: &mut [Sums; 3],
    path: &Path<'_>,
    z: &[(usize, f64)],
    t: usize,
    step: usize,
) {
    let (diffuse_variance, second_gain) = &path.diffuse_steps[step];
    let (gain, innovations) = (path.gains.row(t), path.innovations.row(t));
    let precision = diffuse_variance.recip();
    let mut curvatures = [0.0, precision, -path.variances[t] * precision * precision];
    let (mut pull, mut surprise) = (second_gain.clone(), innovations.to_vec());
    for (order, weight) in [0.0, precision, 0.0].into_iter().enumerate() {
        curvatures[order] += sums[order].weigh(gain, weight, innovations);
        let Some(lower) = order.checked_sub(1) else { continue };
        sums[lower].n.transpose_times(second_gain, &mut pull);
        sums[lower].r.transpose_times(second_gain, &mut surprise);
        add_scaled(&mut sums[order].pull, 1.0, &pull);
        add_scaled(&mut sums[order].surprise, -1.0, &surprise);
        curvatures[order] += 2.0 * inner(gain, &pull);
        if order == 1 {
            curvatures[2] += inner(second_gain, &pull);
        }
    }
    sums.iter_mut().zip(curvatures).for_each(|(sums, curvature)| sums.absorb(z, curvature));
}

vectorized! {
    fn record_periods(path: &mut Path<'_>) -> Result<(), Breakdown> {
        let (filter, data) = (&mut path.filter, &path.data);
        let (mut mean, mut spread) = (filter.innovations.clone(), filter.gain.clone());
        let mut link = spread.clone();
        for t in 0..data.series.len() {
            let kind = filter.update(data, t)?;
            path.kinds.push(kind);
            path.variances.push(filter.variance);
            path.innovations.push(&filter.innovations);
            path.gains.push(&filter.gain);
            if kind == StepKind::Diffuse {
                let precision = filter.diffuse_variance.recip();
                set_scaled(&mut spread, precision, &filter.spread);
                add_scaled(&mut spread, -precision * filter.variance, &filter.gain);
                path.diffuse_steps.push((filter.diffuse_variance, spread.clone()));
            }
            for track in &mut path.tracks {
                track.weights.move_to(data, t);
                let w = track.weights.entries();
                filter.mean.combine(w, &mut mean);
                track.means.push(&mean);
                filter.covariance.combine(w, &mut spread);
                track.variances.push(sparse_inner(w, spread.as_flattened()));
                filter.transition.times_vector(&spread, &mut link);
                track.links.push(&link);
                if let Some(diffuse) = &mut filter.diffuse {
                    diffuse.covariance_with(w, &mut spread);
                    filter.transition.times_vector(&spread, &mut link);
                    track.diffuse_links.push(&link);
                }
            }
            filter.advance();
        }
        Ok(())
    }
}

vectorized! {
    fn smooth_tracks(path: &Path<'_>) -> Vec<Smoothed> {
        let (n, columns) = (path.kinds.len(), path.data.columns());
        let blank = Smoothed { means: vec![0.0; n * columns], variances: vec![0.0; n] };
        let mut results = vec![blank; path.tracks.len()];
        let mut sums = [(); 3].map(|()| Sums::new(path));
        let mut loading = path.filter.loading.clone();
        let (mut mean, mut part) = (zeros(columns), zeros(columns));
        let mut steps_left = path.diffuse_steps.len();
        let first = path.kinds.iter().take_while(|&&kind| kind == StepKind::Missing).count();
        let mut at_first = None;
        for t in (0..n).rev() {
            if t + 1 == first && !path.diffuse_steps.is_empty() {
                at_first = Some(sums.clone());
            }
            for (track, result) in path.tracks.iter().zip(&mut results) {
                let link = track.links.row(t);
                sums[0].r.transpose_times(link, &mut mean);
                add_scaled(&mut mean, 1.0, track.means.row(t));
                let mut variance = track.variances[t] - sums[0].form(link, link);
                if t < track.diffuse_links.count() {
                    let diffuse = track.diffuse_links.row(t);
                    sums[1].r.transpose_times(diffuse, &mut part);
                    add_scaled(&mut mean, 1.0, &part);
                    variance -= 2.0 * sums[1].form(diffuse, link) + sums[2].form(diffuse, diffuse);
                }
                result.variances[t] = variance.max(0.0);
                for (c, &mean) in mean.as_flattened()[..columns].iter().enumerate() {
                    result.means[c * n + t] = mean;
                }
            }
            // The higher powers of 1/κ are zero until the pass reaches the last diffuse step.
            let orders = if steps_left < path.diffuse_steps.len() { 3 } else { 1 };
            for sums in &mut sums[..orders] {
                sums.retreat(&path.filter);
            }
            loading.move_to(&path.data, t);
            match path.kinds[t] {
                StepKind::Missing => {}
                StepKind::Diffuse => {
                    steps_left -= 1;
                    absorb_diffuse(&mut sums, path, loading.entries(), t, steps_left);
                }
                StepKind::Regular => {
                    for (order, sums) in sums[..orders].iter_mut().enumerate() {
                        let precision = if order == 0 { path.variances[t].recip() } else { 0.0 };
                        let form = sums.weigh(path.gains.row(t), precision, path.innovations.row(t));
                        sums.absorb(loading.entries(), precision + form);
                    }
                }
            }
        }
        if let Some(mut sums) = at_first {
            path.backcast(first, &mut sums, &mut results);
        }
        results
    }
}

vectorized! {
    fn accumulate_score(path: &Path<'_>, mixing: &Rows, transition: &[(usize, usize)]) -> Score {
        let model = path.model;
        let mut score = Score {
            observation_noise: 0.0,
            state_noise: vec![0.0; model.state_noise.len()],
            start_covariance: Vec::new(),
            transition: vec![0.0; transition.len()],
        };
        let mut sums = Sums::new(path);
        let mut loading = path.filter.loading.clone();
        let mut mixed = zeros(path.data.columns());
        let mut smoothed = Rows::new(path.tracks.len(), path.data.columns());
        for t in (0..path.kinds.len()).rev() {
            for (slope, &(i, j, _)) in score.state_noise.iter_mut().zip(&model.state_noise) {
                *slope += 0.5 * sums.excess(i, j);
            }
            for (index, track) in path.tracks.iter().enumerate() {
                mixing.transpose_times(track.means.row(t), &mut mixed);
                sums.r.transpose_times(track.links.row(t), smoothed.row_mut(index));
                add_scaled(smoothed.row_mut(index), 1.0, &mixed);
            }
            for (slope, &(row, target)) in score.transition.iter_mut().zip(transition) {
                *slope += inner(sums.r.row(row), smoothed.row(target))
                    - inner(sums.n.row(row), path.tracks[target].links.row(t));
            }
            sums.retreat(&path.filter);
            let precision = match path.kinds[t] {
                StepKind::Missing => continue,
                StepKind::Diffuse => 0.0,
                StepKind::Regular => path.variances[t].recip(),
            };
            mixing.transpose_times(path.innovations.row(t), &mut mixed);
            let curvature = precision + sums.weigh(path.gains.row(t), precision, &mixed);
            score.observation_noise += 0.5 * (inner(&sums.surprise, &sums.surprise) - curvature);
            loading.move_to(&path.data, t);
            sums.absorb(loading.entries(), curvature);
        }
        let start = model.start_covariance.iter().map(|&(i, j, _)| 0.5 * sums.excess(i, j));
        score.start_covariance = start.collect();
        score
    }
}
