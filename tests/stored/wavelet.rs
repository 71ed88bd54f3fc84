use lagwise::wavelet::{Boundary, Dwt, Filter, Modwt, WaveletOutliers};

use crate::loads;

#[test]
fn specifications() {
    loads(&Dwt::new(), r#"{"version":1,"filter":"la8","levels":null,"boundary":"periodic"}"#);
    loads(
        &Modwt::new().filter(Filter::D12).levels(4).boundary(Boundary::Reflected),
        r#"{"version":1,"filter":"d12","levels":4,"boundary":"reflected"}"#,
    );
    loads(
        &WaveletOutliers::new().levels(5),
        r#"{"version":1,"filter":"haar","levels":5,"threshold":3.3}"#,
    );
}

#[test]
fn coefficients_are_saved_level_by_level() {
    let parts = Dwt::new().filter(Filter::Haar).transform(&[1.0, 3.0, 5.0, 11.0]).unwrap();
    let saved = serde_json::to_value(&parts).unwrap();
    assert_eq!(saved["wavelet"][1][0], parts.wavelet(2).unwrap()[0]);
    assert_eq!(saved["scaling"][0], parts.scaling()[0]);
}
