//! The one place where a [`Distribution`] is matched with the file that implements it.

use super::families::Distribution;
use super::law::{Family, Halves, Law, Score};
use crate::numeric::random::Random;

/// Writes [`Density`], which forwards to the [`Law`] of each distribution.
macro_rules! laws {
    ($($variant:ident => $law:ty,)+) => {
        /// A density with its constants worked out, for use at many points. [`Law`] explains the methods.
        #[derive(Debug, Clone, Copy)]
        pub(crate) enum Density {
            $($variant($law),)+
        }

        impl Distribution {
            pub(crate) fn family(self) -> Family {
                match self {
                    $(Self::$variant => <$law>::FAMILY,)+
                }
            }
        }

        impl Density {
            pub(super) fn new(distribution: Distribution, shape: &[f64]) -> Self {
                match distribution {
                    $(Distribution::$variant => Self::$variant(<$law>::new(shape)),)+
                }
            }
        }

        forward!([$($variant)+] score(z: f64) -> Score);
        forward!([$($variant)+] sum_ln(errors: &[f64], variances: &[f64]) -> f64);
        forward!([$($variant)+] cdf(z: f64) -> f64);
        forward!([$($variant)+] quantile(probability: f64) -> f64);
        forward!([$($variant)+] tail_mean(probability: f64) -> f64);
        forward!([$($variant)+] half_moments(power: f64) -> Halves);
        forward!([$($variant)+] draw(random: &mut Random) -> f64);
    };
}

/// Writes one method of [`Density`].
macro_rules! forward {
    ([$($variant:ident)+] $method:ident($($argument:ident: $kind:ty),+) -> $result:ty) => {
        impl Density {
            #[inline(always)]
            pub(crate) fn $method(&self, $($argument: $kind),+) -> $result {
                macro_rules! call {
                    ($law:ident) => { $law.$method($($argument),+) };
                }
                match self {
                    $(Self::$variant(law) => call!(law),)+
                }
            }
        }
    };
}

laws! {
    Normal => super::normal::Normal,
    StudentT => super::student_t::StudentT,
    Ged => super::ged::Ged,
    SkewedT => super::skewed_t::SkewedT,
    JohnsonSu => super::johnson_su::JohnsonSu,
}

impl Density {
    pub(crate) fn ln(&self, z: f64) -> f64 {
        self.score(z).value
    }
}
