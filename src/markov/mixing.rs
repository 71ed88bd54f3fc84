//! Whether Markov chains have mixed: the diagnostics of Vehtari, Gelman, Simpson, Carpenter and
//! Bürkner (2021).

use crate::inference::distribution::normal_quantile;
use crate::numeric::{fft, scale::Scale, vector};

#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub(super) struct Mixing {
    pub(super) effective_sample_size: f64,
    pub(super) r_hat: f64,
}

impl Mixing {
    /// `draws` holds chains of `len` draws, one after another, and `median` is their median.
    pub(super) fn of(draws: &[f64], len: usize, median: f64) -> Self {
        let half = len / 2;
        let halves = draws
            .chunks_exact(len)
            .flat_map(|chain| chain[..half].iter().chain(&chain[len - half..]));
        let split: Vec<f64> = halves.copied().collect();
        let folded: Vec<f64> = split.iter().map(|draw| (draw - median).abs()).collect();
        let (bulk, tails) = (normal_scores(&split), normal_scores(&folded));
        let r_hat = Variances::of(&bulk, half).r_hat().max(Variances::of(&tails, half).r_hat());
        Self { effective_sample_size: effective_sample_size(&bulk, half), r_hat }
    }
}

/// Replaces each value by the normal quantile of its rank. Ties share their mean rank.
fn normal_scores(values: &[f64]) -> Vec<f64> {
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.sort_unstable_by(|&a, &b| values[a].total_cmp(&values[b]));
    let (mut scores, mut below) = (vec![0.0; values.len()], 0.0);
    for ties in order.chunk_by(|&a, &b| values[a] == values[b]) {
        let rank = below + 0.5 * (ties.len() + 1) as f64;
        let score = normal_quantile((rank - 0.375) / (values.len() as f64 + 0.25));
        ties.iter().for_each(|&index| scores[index] = score);
        below += ties.len() as f64;
    }
    scores
}

/// The variance within chains, and the estimate of the posterior variance that adds the spread
/// between them. Both are kept above zero, so that chains which never move give finite results.
struct Variances {
    within: f64,
    total: f64,
}

impl Variances {
    fn of(scores: &[f64], len: usize) -> Self {
        let chains: Vec<Scale> = scores.chunks_exact(len).map(Scale::of).collect();
        let (m, n) = (chains.len() as f64, len as f64);
        let means: Vec<f64> = chains.iter().map(|chain| chain.mean).collect();
        let own = (chains.iter().map(|chain| chain.std_dev.powi(2)).sum::<f64>() / m).max(1e-12);
        Self {
            within: own * n / (n - 1.0),
            total: own + Scale::of(&means).std_dev.powi(2) * m / (m - 1.0),
        }
    }

    fn r_hat(&self) -> f64 {
        (self.total / self.within).sqrt()
    }
}

/// The number of draws over their integrated autocorrelation time, which is summed by Geyer's
/// (1992) initial monotone sequence.
fn effective_sample_size(scores: &[f64], len: usize) -> f64 {
    let Variances { within, total } = Variances::of(scores, len);
    let count = scores.len() as f64;
    let mut autocovariances = vec![0.0; len];
    for chain in scores.chunks_exact(len) {
        let products = fft::lagged_products(&Scale::of(chain).centre(chain), len - 1);
        vector::axpy(1.0 / count, &products, &mut autocovariances);
    }
    autocovariances[0] = within;
    let (mut time, mut bound) = (-1.0, f64::INFINITY);
    for pair in autocovariances.chunks_exact(2) {
        bound = bound.min(2.0 - (2.0 * within - pair[0] - pair[1]) / total);
        if bound <= 0.0 {
            break;
        }
        time += 2.0 * bound;
    }
    count / time.max(count.log10().recip())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::random::Random;

    fn autoregression(len: usize, ar: f64) -> Vec<f64> {
        let mut draws = Random::new(4).normals(len);
        (1..len).for_each(|t| draws[t] += ar * draws[t - 1]);
        draws
    }

    #[test]
    fn the_effective_size_is_that_of_an_autoregression() {
        for ar in [0.0, 0.5, 0.9] {
            let mixing = Mixing::of(&autoregression(40_000, ar), 10_000, 0.0);
            let ratio = mixing.effective_sample_size / (40_000.0 * (1.0 - ar) / (1.0 + ar));
            assert!((0.85..1.15).contains(&ratio) && mixing.r_hat < 1.01, "{ar}: {mixing:?}");
        }
    }

    #[test]
    fn r_hat_sees_a_chain_with_another_mean_or_spread() {
        let changes: [fn(f64) -> f64; 2] = [|x| x + 1.0, |x| 3.0 * x];
        for change in changes {
            let mut draws = autoregression(4000, 0.0);
            draws[..1000].iter_mut().for_each(|x| *x = change(*x));
            assert!(Mixing::of(&draws, 1000, 0.0).r_hat > 1.05);
        }
    }
}
