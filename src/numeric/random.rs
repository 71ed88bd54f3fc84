//! Seeded random streams.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::{Distribution, Gamma, Open01, StandardNormal};

/// A stream from a named generator, since `StdRng` may change between releases of rand.
#[derive(Debug, Clone)]
pub(crate) struct Random(Xoshiro256PlusPlus);

impl Random {
    pub(crate) fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    /// The stream of one replication, which is the same whichever thread runs it.
    pub(crate) fn stream(seed: u64, index: usize) -> Self {
        // Scrambling the seed first keeps the streams of neighbouring seeds apart.
        let base: u64 = Self::new(seed).0.random();
        Self::new(base.wrapping_add(index as u64))
    }

    /// Uniform on the open interval (0, 1).
    #[inline]
    pub(crate) fn uniform(&mut self) -> f64 {
        Open01.sample(&mut self.0)
    }

    /// Uniform on 0 … `len` − 1.
    #[inline]
    pub(crate) fn index(&mut self, len: usize) -> usize {
        self.0.random_range(0..len)
    }

    /// Many draws from 0 … `len` − 1. They skip the rejection step of [`Random::index`], which
    /// corrects probabilities by no more than 2⁻⁶⁴.
    pub(crate) fn fill_indices(&mut self, len: usize, indices: &mut [usize]) {
        let mut generator = self.0.clone();
        for index in indices {
            *index = ((u128::from(generator.random::<u64>()) * len as u128) >> 64) as usize;
        }
        self.0 = generator;
    }

    #[inline]
    pub(crate) fn normal(&mut self) -> f64 {
        StandardNormal.sample(&mut self.0)
    }

    pub(crate) fn normals(&mut self, len: usize) -> Vec<f64> {
        (0..len).map(|_| self.normal()).collect()
    }

    /// Gamma with unit scale. NaN unless the shape is positive.
    pub(crate) fn gamma(&mut self, shape: f64) -> f64 {
        Gamma::new(shape, 1.0).map_or(f64::NAN, |gamma| gamma.sample(&mut self.0))
    }
}
