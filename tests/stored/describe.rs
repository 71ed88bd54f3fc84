use lagwise::describe::{ArchLm, BoxPierce, JarqueBera, LjungBox};
use lagwise::regression::{Covariance, Ols};
use lagwise::spectrum::{ArSpectrum, Bandwidth, Kernel, LongRunVariance, SmoothedPeriodogram};
use lagwise::{Bootstrap, Restriction, Variables};

use crate::{loads, refuses};

#[test]
fn specifications() {
    loads(&LjungBox::new().lags(12), r#"{"version":1,"lags":12,"fitted_df":0}"#);
    loads(&BoxPierce::new().fitted_df(2), r#"{"version":1,"lags":null,"fitted_df":2}"#);
    loads(&JarqueBera::new(), r#"{"version":1}"#);
    loads(&ArchLm::new().lags(4), r#"{"version":1,"lags":4,"demean":true}"#);
    loads(&SmoothedPeriodogram::new().half_width(3), r#"{"version":1,"half_width":3}"#);
    loads(&ArSpectrum::new().lags(2), r#"{"version":1,"lags":{"fixed":2}}"#);
    loads(&Restriction::new("x").equals(2.0), r#"{"version":1,"terms":[["x",1.0]],"value":2.0}"#);
    loads(&Bootstrap::new(99, 7), r#"{"version":1,"replications":99,"seed":7}"#);
    loads(
        &LongRunVariance::new().kernel(Kernel::QuadraticSpectral).bandwidth(Bandwidth::Fixed(4.5)),
        r#"{"version":1,"kernel":"quadratic_spectral","bandwidth":{"fixed":4.5},"pilot_lags":null,"round_down":false}"#,
    );
    loads(
        &Ols::new()
            .regressors(Variables::from_columns([("x", [1.0, 2.0])]).unwrap())
            .covariance(Covariance::Hc3),
        r#"{"version":1,"trend":"constant","covariance":"hc3",
            "regressors":{"version":1,"names":["x"],"named":true,"columns":[[1.0,2.0]]}}"#,
    );
}

#[test]
fn loading_checks_as_the_constructor_does() {
    refuses::<Variables>(
        r#"{"version":1,"names":["x","x"],"named":true,"columns":[[1.0],[2.0]]}"#,
        "repeated",
    );
    refuses::<LjungBox>(r#"{"version":1,"lag":12,"fitted_df":0}"#, "unknown field");
}

#[test]
fn missing_and_infinite_values_are_stored() {
    let data = Variables::from_columns([("x", [f64::NAN, f64::NEG_INFINITY, 0.1])]).unwrap();
    let json = serde_json::to_string(&data).unwrap();
    assert!(json.contains(r#"[[null,"-inf",0.1]]"#), "{json}");
    let bytes = postcard::to_allocvec(&data).unwrap();
    for loaded in
        [serde_json::from_str::<Variables>(&json).unwrap(), postcard::from_bytes(&bytes).unwrap()]
    {
        assert_eq!(format!("{loaded:?}"), format!("{data:?}"));
    }
}

#[test]
fn results_serialize() {
    let fit = serde_json::to_value(Ols::new().fit(&[1.0, 2.0, 6.0]).unwrap()).unwrap();
    assert_eq!(fit["estimates"]["entries"][0]["name"], "intercept");
    assert!(fit["estimates"]["entries"][0]["interval_95"]["upper"].as_f64().unwrap() > 3.0);
}

#[cfg(feature = "csv")]
#[test]
fn a_table_reader() {
    use lagwise::csv::{DecimalMark, Reader};

    loads(
        &Reader::new().decimal_mark(DecimalMark::Comma),
        r#"{"version":1,"encoding":null,"separator":null,"decimal_mark":"comma","date_order":null}"#,
    );
}
