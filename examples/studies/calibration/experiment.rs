//! A Monte Carlo experiment, and the verdict on its rates.

use rayon::prelude::*;

/// What one replication should simulate.
#[derive(Clone, Copy)]
pub struct Draw {
    pub n: usize,
    /// A multiple of 1,000, so that a replication may also use the seeds just above it.
    pub seed: u64,
    /// Whether the data follow the tests' alternative and not their null.
    pub alternative: bool,
}

/// One test or kind of interval.
pub struct Method {
    pub name: String,
    /// The alternative of a test. An interval has none.
    pub alternative: Option<String>,
    /// Why the method is known to miss its nominal level, and so is reported but not judged.
    pub exception: Option<String>,
}

/// For each method in order: whether the test rejected at 5%, or the 95% interval covered the truth.
type Replicate = dyn Fn(Draw) -> lagwise::Result<Vec<bool>> + Sync;

/// Methods that are measured on the same simulated data.
pub struct Experiment {
    /// The process under the null hypothesis, in a few words.
    pub design: String,
    pub sizes: [usize; 2],
    pub replications: usize,
    pub methods: Vec<Method>,
    replicate: Box<Replicate>,
}

impl Experiment {
    pub fn new(
        design: &str,
        sizes: [usize; 2],
        replications: usize,
        replicate: impl Fn(Draw) -> lagwise::Result<Vec<bool>> + Sync + 'static,
    ) -> Self {
        Self {
            design: design.into(),
            sizes,
            replications,
            methods: Vec::new(),
            replicate: Box::new(replicate),
        }
    }

    /// Names the next outcome as a test, with the alternative against which its power is measured.
    pub fn test(mut self, name: &str, alternative: &str) -> Self {
        self.methods.push(Method {
            name: name.into(),
            alternative: Some(alternative.into()),
            exception: None,
        });
        self
    }

    /// Names the next outcome as an interval.
    pub fn interval(mut self, name: &str) -> Self {
        self.methods.push(Method { name: name.into(), alternative: None, exception: None });
        self
    }

    /// Marks the method last named as one that the literature knows to be distorted.
    pub fn distorted(mut self, reason: &str) -> Self {
        self.methods.last_mut().expect("a method to mark").exception = Some(reason.into());
        self
    }

    pub fn measure(&self, n: usize, alternative: bool, replications: usize) -> Rates {
        let draw = |i: usize| Draw { n, seed: 1000 * (i as u64 + ((n as u64) << 24)), alternative };
        let outcomes: Vec<Vec<bool>> = (0..replications)
            .into_par_iter()
            .filter_map(|i| (self.replicate)(draw(i)).ok())
            .collect();
        assert!(
            outcomes.iter().all(|hits| hits.len() == self.methods.len()),
            "{}: one outcome a method",
            self.design
        );
        let share = |j: usize| {
            outcomes.iter().filter(|hits| hits[j]).count() as f64 / outcomes.len() as f64
        };
        Rates {
            shares: (0..self.methods.len()).map(share).collect(),
            completed: outcomes.len(),
            errors: replications - outcomes.len(),
        }
    }
}

pub struct Rates {
    pub shares: Vec<f64>,
    pub completed: usize,
    pub errors: usize,
}

impl Rates {
    /// Whether method `j` rejects 3-7% or covers 92-97%, give or take two standard errors.
    pub fn is_calibrated(&self, j: usize, method: &Method) -> bool {
        let (lower, upper) = if method.alternative.is_some() { (0.03, 0.07) } else { (0.92, 0.97) };
        let slack = |p: f64| 2.0 * (p * (1.0 - p) / self.completed as f64).sqrt();
        (lower - slack(lower)..=upper + slack(upper)).contains(&self.shares[j])
            && self.errors * 100 <= self.completed
    }
}
