//! Several series together: which model suits them.

use std::ops::Range;

use lagwise::cointegration::{Deterministic, Johansen, JohansenTest, Vecm};
use lagwise::var::Var;
use lagwise::{Criterion, Variables, plot};

use super::{interactions, shared};
use crate::Result;
use crate::input::Selection;
use crate::report::{Cell, Section, Table, count};
use crate::series::Series;
use crate::study::{Integration, Season, Study, changes};

/// One series on its scale, over the common sample.
struct Member {
    series: Series,
    has_season: bool,
    integration: Integration,
}

/// What the models of the levels share.
struct System {
    data: Variables,
    lags: usize,
    /// The number of seasons that have dummies, which keep a common season from passing for causality.
    seasons: Option<usize>,
    deterministic: Deterministic,
}

pub fn write(section: &mut Section, selection: &Selection, study: &Study) -> Result<()> {
    let members = members(selection, study)?;
    let data =
        Variables::from_columns(members.iter().map(|one| (&one.series.name, &one.series.values)))?;
    describe(section, &members, study);
    section.draw(members[0].series.dated(plot::variables(&data)));

    let seasons = members.iter().any(|one| one.has_season).then_some(study.season.period);
    let var = seasons.into_iter().fold(Var::new(), Var::seasons);
    let lags = var.select_lags(&data)?.best(Criterion::HannanQuinn).max(1);
    let drifts =
        members.iter().any(|one| one.integration.slope.is_some() || one.integration.order > 1);
    let deterministic =
        if drifts { Deterministic::Constant } else { Deterministic::RestrictedConstant };
    let system = System { data, lags, seasons, deterministic };
    let dummies = if seasons.is_some() { " Every model has seasonal dummies." } else { "" };
    section.say(format!("Hannan-Quinn chooses {} of the levels.{dummies}", count(lags, "lag")));

    let (width, integrated) =
        (members.len(), members.iter().filter(|one| one.integration.order > 0).count());
    let highest = members.iter().map(|one| one.integration.order).fold(1, usize::max);
    if integrated == 0 {
        let trend = if drifts { lagwise::Trend::Linear } else { lagwise::Trend::Constant };
        conclude(section, "The series are all stationary, so their model is a VAR in levels.");
        return interactions::of_stable_var(
            section,
            &var.trend(trend).lags(lags).fit(&system.data)?,
        );
    }
    // Each stationary series is a relation by itself.
    let stationary = width - integrated;
    let rank = if integrated > 1 { Some(system.rank(section)?) } else { None };
    let in_levels = || var.clone().lags(lags).fit(&system.data);
    let reason = match rank {
        _ if highest > 1 => {
            "A series seems to have two unit roots, which Johansen's test does not allow for."
        }
        None => "Only one of the series has a unit root, so they cannot be cointegrated.",
        Some(rank) if rank == width => {
            "The tests conflict: the series have unit roots one by one, but Johansen's test finds full \
             rank, which would make them all stationary. A drift that changes over the sample can do that."
        }
        Some(rank) if rank < stationary => {
            "The tests conflict: Johansen's test finds fewer stationary relations than there are stationary series."
        }
        Some(0) => {
            conclude(
                section,
                "The series have unit roots and are not cointegrated, so their model is a VAR in changes.",
            );
            let change = |one: &Member| {
                (format!("change in {}", one.series.name), changes(&one.series.values, 1))
            };
            let fit = var
                .lags((lags - 1).max(1))
                .fit(Variables::from_columns(members.iter().map(change))?)?;
            return interactions::of_stable_var(section, &fit);
        }
        Some(rank) => {
            conclude(
                section,
                match stationary {
                    0 => format!(
                        "The series are cointegrated with rank {rank}, so their model is a VECM."
                    ),
                    _ => format!(
                        "The rank is {rank}, of which the stationary series account for {stationary}, and the model is a VECM."
                    ),
                },
            );
            let model = Vecm::new(rank).lags(lags).deterministic(deterministic);
            let fit = seasons.into_iter().fold(model, Vecm::seasons).fit(&system.data)?;
            section.table(shared::estimates("system", fit.estimates()));
            section.table(shared::criteria("system_criteria", fit.criteria()));
            section.warn(fit.warnings());
            interactions::toda_yamamoto(section, &in_levels()?, highest)?;
            interactions::shocks(section, (&fit).into(), &fit)?;
            return interactions::measures(section, (&fit).into(), fit.names());
        }
    };
    conclude(
        section,
        format!("{reason} The model is a VAR in levels, which holds whatever the rank."),
    );
    interactions::of_integrated_var(section, &in_levels()?, highest)
}

fn conclude(section: &mut Section, conclusion: impl Into<String> + Clone) {
    section.find(conclusion.clone());
    section.say(conclusion);
}

impl System {
    /// The cointegrating rank by the trace test, with its table.
    fn rank(&self, section: &mut Section) -> Result<usize> {
        let test = Johansen::new().lags(self.lags).deterministic(self.deterministic);
        let test: JohansenTest =
            self.seasons.into_iter().fold(test, Johansen::seasons).test(&self.data)?;
        let row = |rank: usize| {
            let (trace, largest) = (&test.trace()[rank], &test.max_eigenvalue()[rank]);
            vec![
                rank.into(),
                Cell::number(test.eigenvalues()[rank]),
                Cell::fixed(trace.statistic(), 2),
                Cell::p_value(trace.p_value()),
                Cell::fixed(largest.statistic(), 2),
                Cell::p_value(largest.p_value()),
            ]
        };
        let rank = test.rank(0.05)?;
        section.say(format!(
            "Johansen's trace test finds rank {rank} at 5%. Deterministic terms: {}.",
            self.deterministic
        ));
        let header = ["rank", "eigenvalue", "trace", "trace p-value", "maximum", "maximum p-value"];
        section.table(Table::new("johansen", &header, (0..test.trace().len()).map(row)));
        section.warn(test.warnings());
        Ok(rank)
    }
}

fn members(selection: &Selection, study: &Study) -> Result<Vec<Member>> {
    if selection.others.is_empty() {
        return Err("it takes --column twice or more".into());
    }
    let period = study.season.period;
    let all = [&selection.first].into_iter().chain(&selection.others);
    let all = all.map(|one| one.last(study.series.len())).collect::<lagwise::Result<Vec<_>>>()?;
    let (span, needed) = (longest_complete(&all), 10 * all.len() + 2 * period);
    if span.len() < needed {
        let found = span.len();
        return Err(format!(
            "it takes {needed} periods in which no series is missing, and there are {found}"
        )
        .into());
    }
    let member = |(i, one): (usize, &Series)| {
        let one = one.slice(span.clone())?;
        // Unless its data object, a series shares the first one's scale, so that relations stay linear.
        let scale = if i == 0 {
            study.scale
        } else {
            study.settings.scale_of(&one, period, study.scale)?
        };
        let series =
            Series { name: scale.name(&one.name), values: scale.apply(&one.values), ..one };
        let season = Season::of(&series.values, period);
        let integration = Integration::of(&season.remove(&series.values))
            .map_err(|error| format!("for {:?}, {error}", series.name))?;
        Ok(Member { series, has_season: season.is_present(), integration })
    };
    all.iter().enumerate().map(member).collect()
}

fn describe(section: &mut Section, members: &[Member], study: &Study) {
    section
        .say(format!("The sample is {}, with any outliers as they are.", members[0].series.span()));
    let row = |Member { series, integration, .. }: &Member| {
        let tests = integration.tests.as_ref();
        vec![
            series.name.as_str().into(),
            integration.trend().to_string().into(),
            Cell::p_value(tests.map(|tests| tests.adf.p_value())),
            Cell::p_value(tests.map(|tests| tests.kpss.p_value())),
            integration.order.into(),
        ]
    };
    let header = ["series", "deterministic terms", "ADF p-value", "KPSS p-value", "differences"];
    section.table(Table::new("system_series", &header, members.iter().map(row)));
    if study.integration.as_ref().is_ok_and(|alone| alone.order != members[0].integration.order) {
        section.say("The verdict on the first series differs from the one above, because of this sample or its outliers.");
    }
}

/// The longest run of periods in which none of the series is missing.
fn longest_complete(series: &[Series]) -> Range<usize> {
    let (mut best, mut start) = (0..0, 0);
    for t in 0..series[0].len() {
        if series.iter().any(|one| one.values[t].is_nan()) {
            start = t + 1;
        } else if t + 1 - start >= best.len() {
            best = start..t + 1;
        }
    }
    best
}
