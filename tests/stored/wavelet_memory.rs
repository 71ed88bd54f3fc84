use lagwise::long_memory::{WaveletLikelihood, WaveletRegression};
use lagwise::wavelet::Transform;

use crate::loads;

#[test]
fn specifications() {
    loads(
        &WaveletLikelihood::new().first_level(2).without_outliers(3.3),
        r#"{"version":1,"filter":"d4","first_level":2,"levels":null,"outlier_threshold":3.3}"#,
    );
    loads(
        &WaveletRegression::new().transform(Transform::Modwt).levels(7),
        r#"{"version":1,"transform":"modwt","filter":"haar","first_level":1,"levels":7,
            "outlier_threshold":null}"#,
    );
}
