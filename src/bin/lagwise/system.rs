//! Several series together.

use lagwise::causality::{Band, CausalModel, Hosoya, Measure};
use lagwise::cointegration::{Deterministic, Johansen, Vecm};
use lagwise::unit_root::Adf;
use lagwise::var::{Bands, Granger, ImpulseResponse, Portmanteau, Var, VarModel};
use lagwise::{Lags, Trend, Variables, plot};

use crate::description::deterministic_terms;
use crate::input::{Series, longest_complete};
use crate::report::{Section, Skip, p_value};

fn gather(series: &[Series]) -> lagwise::Result<Variables> {
    Variables::from_columns(series.iter().map(|one| (&one.name, &one.values)))
}

pub fn system(section: &mut Section, series: &[Series], period: usize) -> Result<(), Skip> {
    if series.len() < 2 {
        return Err(Skip("it takes --column twice or more".into()));
    }
    let (span, needed) = (longest_complete(series), 10 * series.len() + 2 * period);
    if span.len() < needed {
        return Err(Skip(format!(
            "it takes {needed} periods in which no series is missing, and there are {}",
            span.len()
        )));
    }
    let series =
        series.iter().map(|one| one.slice(span.clone())).collect::<lagwise::Result<Vec<_>>>()?;
    let data = gather(&series)?;
    let (mut rows, mut unit_roots, mut drifts) = (Vec::new(), 0, false);
    for one in &series {
        let trend = deterministic_terms(one)?;
        let test = Adf::new().trend(trend).test(&one.values)?;
        unit_roots += usize::from(!test.rejects(0.05));
        drifts |= trend == Trend::Linear;
        rows.push(vec![one.name.clone(), trend.to_string(), p_value(test.p_value())]);
    }
    section.say(format!("The sample is {}.", series[0].span()));
    section.draw(series[0].date(plot::variables(&data)));
    section.table(&["", "deterministic terms", "ADF p-value"], rows);

    // Seasonal dummies keep a common season from passing for causality.
    let dummies = |var: Var| if period > 1 { var.seasons(period) } else { var };
    let lags = dummies(Var::new()).select_lags(&data)?.best(lagwise::Criterion::HannanQuinn).max(1);
    let deterministic =
        if drifts { Deterministic::Constant } else { Deterministic::RestrictedConstant };
    let mut rank = series.len();
    if unit_roots > 1 || (unit_roots == 1 && drifts) {
        let test = Johansen::new().lags(lags).deterministic(deterministic);
        let test = if period > 1 { test.seasons(period) } else { test }.test(&data)?;
        section.show(&test);
        rank = test.rank(0.05)?;
    }
    if (1..series.len()).contains(&rank) {
        section.say(format!("The series are cointegrated with rank {rank}, so the model is a VECM, with lags by Hannan-Quinn."));
        let model = Vecm::new(rank).lags(lags).deterministic(deterministic);
        let fit = if period > 1 { model.seasons(period) } else { model }.fit(&data)?;
        section.show(&fit);
        return interactions(section, (&fit).into(), (&fit).into(), fit.names());
    }
    let fit = if rank == 0 {
        section.say("The series have unit roots and are not cointegrated, so the model is a VAR in their changes.");
        let changes = series.iter().map(Series::changes).collect::<lagwise::Result<Vec<_>>>()?;
        dummies(Var::new()).lags(Lags::Fixed((lags - 1).max(1))).fit(gather(&changes)?)?
    } else {
        section.say("The model is a VAR in levels, with lags by Hannan-Quinn.");
        dummies(Var::new()).lags(lags).fit(&data)?
    };
    section.show(&fit);
    let granger = |cause: &String| {
        let test = Granger::new().cause(cause).test(&fit)?;
        Ok(vec![cause.clone(), format!("{:.2}", test.statistic()), p_value(test.p_value())])
    };
    let rows = fit.names().iter().map(granger).collect::<lagwise::Result<Vec<_>>>()?;
    section.table(&["Granger: does it help to predict the others?", "F", "p-value"], rows);
    interactions(section, (&fit).into(), (&fit).into(), fit.names())
}

/// Residual checks, responses to shocks, and the causal measures between the first series and each other.
fn interactions(
    section: &mut Section,
    model: VarModel<'_>,
    causal: CausalModel<'_>,
    names: &[String],
) -> Result<(), Skip> {
    let portmanteau = Portmanteau::new().test(model)?;
    let verdict = if portmanteau.rejects(0.05) {
        "is left, so read what follows with care"
    } else {
        "is not evident"
    };
    section.say(format!(
        "Autocorrelation in the residuals {verdict} (portmanteau p-value {}).",
        p_value(portmanteau.p_value())
    ));
    let responses = ImpulseResponse::new(20).bands(Bands::Asymptotic).compute(model)?;
    section.draw(
        plot::responses(&responses)
            .title("Responses to orthogonal shocks, in the order of the columns, with 95% bands"),
    );

    let (mut rows, mut figures) = (Vec::new(), Vec::new());
    for other in &names[1..] {
        let link = Hosoya::new().cause(other).effect(&names[0]).measure(causal)?;
        for (measure, from, to) in
            [(Measure::OneWay, other, &names[0]), (Measure::Reverse, &names[0], other)]
        {
            let overall = link.estimate(measure)?;
            rows.push(vec![
                format!("{from} → {to}"),
                format!("{:.4}", overall.value()),
                overall.interval(0.95).map_or("-".into(), |interval| format!("{interval:.4}")),
                link.zero_test(measure).map_or("-".into(), |test| p_value(test.p_value())),
                link.estimate(measure.share(Band::periods(6.0, 32.0)))
                    .map_or("-".into(), |share| format!("{:.0}%", 100.0 * share.value())),
            ]);
        }
        figures.push(plot::causality(&link));
    }
    section.say(
        "Hosoya's one-way measure is the reduction, in logarithms, of one series' prediction error variance \
         that is due to the other's past, with the effect of any third series removed. The p-value tests \
         that it is zero, and the last column is its share in cycles of 6 to 32 periods.",
    );
    section.table(&["", "measure", "95% interval", "p-value", "share"], rows);
    figures.into_iter().for_each(|figure| section.draw(figure));
    Ok(())
}
