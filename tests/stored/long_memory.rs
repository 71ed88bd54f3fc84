use lagwise::Trend;
use lagwise::long_memory::{
    Arfima, ArfimaEstimator, ArfimaMean, ArfimaProcess, ArfimaState, BreitungHassler, ChangeMethod,
    ChangeStatistic, EqualMemory, ExactLocalWhittle, FbmProcess, FgnProcess, Gph, InitialLevel,
    LobatoRobinson, LocalWhittle, MemoryChange, RescaledRange, RescaledVariance, Samples,
    ShortMemoryTests, Tanaka, TwoStepLocalWhittle, Whittle, WhittleModel,
};

use crate::{loads, refuses};

#[test]
fn estimators() {
    loads(&Gph::new(), r#"{"version":1,"frequencies":{"power":0.5},"regressor":"sine"}"#);
    loads(&LocalWhittle::new().frequencies(40), r#"{"version":1,"frequencies":{"count":40}}"#);
    loads(
        &ExactLocalWhittle::new().initial_level(InitialLevel::First),
        r#"{"version":1,"frequencies":{"power":0.65},"initial_level":"first"}"#,
    );
    loads(
        &TwoStepLocalWhittle::new().trend(Trend::Linear),
        r#"{"version":1,"frequencies":{"power":0.65},"trend":"linear"}"#,
    );
    loads(
        &Whittle::new().model(WhittleModel::FractionalGaussianNoise),
        r#"{"version":1,"model":"fractional_gaussian_noise"}"#,
    );
    loads(
        &Arfima::new(2, 1).estimator(ArfimaEstimator::Whittle).mean(ArfimaMean::Joint),
        r#"{"version":1,"order":{"p":2,"q":1},"estimator":"whittle","constant":true,
            "mean":"joint","regressors":null}"#,
    );
}

#[test]
fn tests() {
    loads(&Tanaka::new(0, 1), r#"{"version":1,"order":{"p":0,"q":1}}"#);
    loads(&ShortMemoryTests::new(), r#"{"version":1,"order":{"p":1,"q":0}}"#);
    loads(&BreitungHassler::new(2), r#"{"version":1,"lags":2}"#);
    loads(&LobatoRobinson::automatic(), r#"{"version":1,"frequencies":null}"#);
    loads(
        &RescaledRange::new(),
        r#"{"version":1,"long_run_variance":
            {"version":1,"kernel":"bartlett","bandwidth":"andrews","pilot_lags":null,"round_down":true}}"#,
    );
    loads(
        &RescaledVariance::new().lags(4),
        r#"{"version":1,"long_run_variance":
            {"version":1,"kernel":"bartlett","bandwidth":{"lags":4},"pilot_lags":null,"round_down":false}}"#,
    );
    loads(
        &MemoryChange::new()
            .method(ChangeMethod::ConditionalSumOfSquares)
            .statistic(ChangeStatistic::ExtremeValue)
            .trim(0.05),
        r#"{"version":1,"method":"conditional_sum_of_squares","covariance":"sample","constant":true,
            "order":{"p":0,"q":0},"at":null,
            "statistic":"extreme_value","trim":0.05,"max_dates":null}"#,
    );
    loads(
        &EqualMemory::new().samples(Samples::Correlated).lags(3),
        r#"{"version":1,"samples":"correlated","lags":3,"d":null}"#,
    );
}

#[test]
fn processes() {
    let sample = r#"{"version":1,"d":0.3,"ar":[0.5],"ma":[],"mean":0.0,"variance":1.0}"#;
    loads(&ArfimaProcess::new(0.3).unwrap().with_ar(&[0.5]).unwrap(), sample);
    refuses::<ArfimaProcess>(&sample.replace("0.5", "1.5"), "not stationary");
    loads(&FgnProcess::new(0.7).unwrap(), r#"{"version":1,"hurst":0.7,"mean":0.0,"variance":1.0}"#);
    loads(&FbmProcess::new(0.7).unwrap(), r#"{"version":1,"hurst":0.7,"variance":1.0}"#);
    refuses::<FbmProcess>(r#"{"version":1,"hurst":1.0,"variance":1.0}"#, "Hurst");
}

#[test]
fn state() {
    let sample = r#"{"version":1,
        "process":{"version":1,"d":0.0,"ar":[],"ma":[1.0],"mean":0.0,"variance":1.0},
        "regressors":[],"coefficients":[],"predictor":{"decays":[],
        "forward":{"head":[1.5,1.0,0.0,0.0,0.0],"amplitudes":[]},
        "backward":{"head":[-0.5,0.0,0.0,0.0,0.0],"amplitudes":[]},
        "expected":{"head":[2.0,0.0,0.0,0.0,0.0],"amplitudes":[]}},"warnings":[]}"#;
    let average = ArfimaProcess::new(0.0).unwrap().with_ma(&[1.0]).unwrap();
    loads(&average.filter(&[4.0]).unwrap().state(), sample);
    refuses::<ArfimaState>(&sample.replace("[2.0,", "["), "head");
    refuses::<ArfimaState>(&sample.replace("1.5", "-1.5"), "variance");
    refuses::<ArfimaState>(&sample.replace(r#""decays":[]"#, r#""decays":[0.5]"#), "decays");

    let y = ArfimaProcess::new(0.3).unwrap().simulate(300, 1).unwrap();
    let fit = Arfima::new(1, 1).fit(&y).unwrap();
    let saved = serde_json::to_string(&fit.state()).unwrap();
    let loaded: ArfimaState = serde_json::from_str(&saved).unwrap();
    assert_eq!(loaded.resume().forecast(20).unwrap(), fit.forecast(20).unwrap());
    assert_eq!(loaded, fit.state());
}
