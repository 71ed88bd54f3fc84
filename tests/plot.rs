//! Every picture is a well-formed, labelled SVG, and users' text stays text.
//!
//! Set `PICTURE_DIR` to keep the pictures for a look.

#![cfg(feature = "plot")]

mod support;

use lagwise::arima::Arima;
use lagwise::calendar::{CalendarAdjustment, Period};
use lagwise::causality::Hosoya;
use lagwise::garch::Garch;
use lagwise::long_memory::WaveletLikelihood;
use lagwise::markov::MarkovSwitching;
use lagwise::plot::{self, Figure};
use lagwise::spectrum::SmoothedPeriodogram;
use lagwise::var::{Bands, ImpulseResponse, Var};
use lagwise::wavelet::Modwt;
use lagwise::{Date, Result, Timeline, Variables, describe};
use support::{load, noise};

/// Asserts that the picture has each label as a text of its own, and no coordinate that is not a number.
#[track_caller]
fn shows(name: &str, figure: Figure, labels: &[&str]) {
    let svg = figure.to_svg().unwrap();
    if let Some(folder) = std::env::var_os("PICTURE_DIR") {
        figure.save(std::path::Path::new(&folder).join(format!("{name}.svg"))).unwrap();
    }
    assert!(svg.starts_with("<svg") && svg.trim_end().ends_with("</svg>") && !svg.contains("NaN"));
    for label in labels {
        assert!(svg.lines().any(|line| line == *label), "{name} lacks {label:?}");
    }
}

#[test]
fn a_monthly_series() -> Result<()> {
    let (data, start) = (load("p_air_passengers.csv"), Period::month(1949, 1)?);
    let (y, months) = (data.column("y")?, Timeline::starting(start, 144)?);
    let changes = describe::difference(y, 1)?;
    shows("series", plot::series(y).timeline(&months), &["1950", "1960", "date"]);
    shows(
        "correlogram",
        plot::correlogram(&describe::acf(&changes, 36)?),
        &["Autocorrelations", "lag"],
    );
    shows(
        "spectrum",
        plot::spectrum(&SmoothedPeriodogram::new().half_width(2).estimate(&changes)?),
        &["spectral density", "10"],
    );
    let forecast = Arima::new(0, 1, 1).seasonal(0, 1, 1, 12).fit(y)?.forecast(24)?;
    let fan = plot::forecast(&y[72..], &forecast)
        .title("Airline passengers")
        .label("100 ln passengers")
        .timeline(&months);
    shows("forecast", fan, &["1956", "1962", "100 ln passengers"]);
    let adjustment = CalendarAdjustment::new(start).fit(y)?;
    shows(
        "components",
        plot::components(adjustment.decomposition().components()).timeline(&months),
        &["seasonal", "irregular"],
    );
    Ok(())
}

#[test]
fn several_series() -> Result<()> {
    let data = load("p_macro_growth.csv");
    let fit = Var::new().lags(4).fit(&data)?;
    shows(
        "variables",
        plot::variables(&data).timeline(&Timeline::starting(Period::quarter(1959, 2)?, 202)?),
        &["m1", "1980"],
    );
    shows(
        "responses",
        plot::responses(&ImpulseResponse::new(12).bands(Bands::Asymptotic).compute(&fit)?),
        &["shock to m1", "cpi"],
    );
    shows(
        "variance_decomposition",
        plot::variance_decomposition(&fit.variance_decomposition(12)?),
        &["shock to m1", "cpi", "periods ahead", "100"],
    );
    shows(
        "causality",
        plot::causality(&Hosoya::new().cause("m1").effect("cpi").measure(&fit)?),
        &["from m1 to cpi", "from cpi to m1"],
    );
    let correlation = describe::cross_correlation(data.column("cpi")?, data.column("m1")?, 12)?;
    shows("cross_correlation", plot::cross_correlation(&correlation), &["-10", "10"]);
    Ok(())
}

#[test]
fn scales_volatility_and_regimes() -> Result<()> {
    let (returns, growth) = (load("m_dem2gbp.csv"), load("m_hamilton_gnp.csv"));
    let garch = Garch::new(1, 1).fit(returns.column("ret")?)?;
    let size = returns.column("abs_ret")?;
    shows(
        "wavelet_variance",
        plot::wavelet_variance(&Modwt::new().levels(7).transform(size)?.variance()?),
        &["variance", "7"],
    );
    shows(
        "multiresolution",
        plot::multiresolution(&Modwt::new().levels(3).transform(&size[..400])?.multiresolution()?),
        &["detail 3", "smooth"],
    );
    shows(
        "rolling_memory",
        plot::rolling_memory(&WaveletLikelihood::new().rolling(size, 512)?),
        &["d", "moving average"],
    );
    shows("volatility", plot::volatility(&garch), &["standard deviation", "observation"]);
    let (fit, quarters) = (
        MarkovSwitching::new(2).fit(growth.column(0)?)?,
        Timeline::starting(Period::quarter(1951, 2)?, 135)?,
    );
    shows("regimes", plot::regimes(&fit).timeline(&quarters), &["regime 1", "1975"]);
    Ok(())
}

#[test]
fn any_name_stays_text() -> Result<()> {
    let name = "</text><script>alert('&')</script>\u{1}";
    let figure =
        plot::variables(Variables::from_columns([(name, noise(20, 1))])?).title(name).label("<b>");
    let svg = figure.to_svg()?;
    assert!(!svg.contains("<script") && !svg.contains("<b>") && !svg.contains('\u{1}'));
    assert_eq!(svg.matches("&lt;script&gt;alert(&apos;&amp;&apos;)").count(), 2);
    Ok(())
}

#[test]
fn odd_data_draw_and_bad_data_are_errors() -> Result<()> {
    let days: Vec<Date> =
        Date::constant(2024, 1, 1).series(jiff::Span::new().days(1)).take(200).collect();
    let mut gapped = support::walk(200, 1);
    gapped[50..70].fill(f64::NAN);
    shows("days", plot::series(&gapped).timeline(&Timeline::new(days)?), &["2024-04"]);
    for odd in
        [vec![7.0], vec![7.0; 9], vec![1e-300, 2e-300], vec![-1e100, 1e100], vec![1e7, 1e7 + 1e-6]]
    {
        shows("odd", plot::series(&odd).size(200, 200), &["Series"]);
    }
    assert!(plot::series(&noise(200_000, 1)).to_svg()?.len() < 100_000);

    let (y, short) = (noise(20, 1), Timeline::starting(Period::month(2024, 1)?, 10)?);
    let bad = [
        plot::series(&[]),
        plot::series(&[f64::NAN]),
        plot::series(&[1.0, f64::INFINITY]),
        plot::series(&y).size(u32::MAX, 0),
        plot::series(&y).timeline(&short),
        plot::correlogram(&describe::acf(&y, 3)?).timeline(&short),
    ];
    assert!(bad.iter().all(|figure| figure.to_svg().is_err()));
    Ok(())
}
