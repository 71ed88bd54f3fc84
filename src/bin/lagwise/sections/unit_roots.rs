//! The evidence on whether shocks die out.

use lagwise::unit_root::{DfGls, PhillipsPerron, ZivotAndrews};

use super::shared::{self, amount};
use crate::Result;
use crate::report::{Section, rounded, some_of};
use crate::study::{Integration, MIN_TESTED, Scale, Study, Verdict};

pub fn write(section: &mut Section, study: &Study) -> Result<()> {
    let (facts, y) = (study.integration()?, &study.adjusted);
    section.find(finding(study, facts));
    let Some(tests) = &facts.tests else {
        return Err(
            format!("the tests say little on {} values, fewer than {MIN_TESTED}", y.len()).into()
        );
    };
    let (gls, pp) =
        (DfGls::new().trend(tests.trend).test(y), PhillipsPerron::new().trend(tests.trend).test(y));
    let broken = ZivotAndrews::new().test(y);
    let others = [gls.as_ref().ok(), pp.as_deref().ok()];
    section.say(format!(
        "The tests are of {}{}. Deterministic terms: {}; Zivot-Andrews always has a trend and a break.",
        study.clean.name,
        if study.season.is_present() { ", less its average seasonal pattern" } else { "" },
        tests.trend
    ));
    let all = [Some(&tests.adf)]
        .into_iter()
        .chain(others)
        .chain([broken.as_deref().ok(), Some(&tests.kpss)]);
    section.table(shared::tests("unit_roots", all.flatten()));

    let evidence = match (tests.adf.rejects(0.05), tests.kpss.rejects(0.05)) {
        (false, true) => "ADF does not reject a unit root, and KPSS rejects stationarity",
        (true, false) => "ADF rejects a unit root, and KPSS does not reject stationarity",
        (true, true) => {
            "Both a unit root and stationarity are rejected, as with long memory or a shifting level"
        }
        (false, false) => "Neither a unit root nor stationarity is rejected",
    };
    let more = match facts.verdict {
        Verdict::TwoUnitRoots => ", and the changes test as a unit root too",
        Verdict::Between if !tests.kpss.rejects(0.05) => ", but the autocorrelations hardly decay",
        _ => "",
    };
    section.say(format!("Verdict: {}. {evidence}{more}.{}", verdict(facts), treatment(facts)));
    let dissenters =
        others.into_iter().flatten().filter(|test| test.rejects(0.05) != tests.adf.rejects(0.05));
    let dissenters =
        some_of(dissenters.map(|test| test.name().trim_end_matches(" test").to_owned()), 2);
    if !dissenters.is_empty() {
        section.say(format!(
            "The answer of {dissenters} differs from that of ADF, on which the verdict rests. The tests \
             treat the start of the series and its short-run dynamics differently, so it is less certain."
        ));
    }
    if let Ok(broken) = &broken
        && broken.rejects(0.05)
        && facts.order > 0
        && !tests.adf.rejects(0.05)
    {
        section.say(format!(
            "By Zivot-Andrews, a trend with a shift in level at {} would also account for the persistence.",
            study.clean.date(broken.break_index())
        ));
    }
    for error in [gls.err(), pp.err(), broken.err()].into_iter().flatten() {
        section.say(format!("A test is left out: {error}."));
    }
    Ok(())
}

fn verdict(facts: &Integration) -> &'static str {
    match (facts.verdict, facts.slope) {
        (Verdict::Stationary, None) => "stationary",
        (Verdict::Stationary, Some(_)) => "stationary about a trend",
        (Verdict::UnitRoot, None) => "a unit root",
        (Verdict::UnitRoot, Some(_)) => "a unit root with drift",
        (Verdict::TwoUnitRoots, _) => "two unit roots",
        (Verdict::Between, _) => "in between",
        (Verdict::Undecided | Verdict::TooShort, _) => "undecided",
    }
}

/// What follows from a verdict that does not speak for itself.
fn treatment(facts: &Integration) -> &'static str {
    match (facts.verdict, facts.order, facts.slope) {
        (Verdict::Stationary | Verdict::UnitRoot | Verdict::TwoUnitRoots, ..) => "",
        (_, 0, None) => " It is treated as stationary.",
        (_, 0, Some(_)) => " It is treated as stationary about a trend.",
        _ => " It is differenced once, so that the forecasts follow its recent level.",
    }
}

fn finding(study: &Study, facts: &Integration) -> String {
    let nature = match facts.verdict {
        Verdict::Stationary => format!("It is {}: shocks die out.", verdict(facts)),
        Verdict::UnitRoot => "It has a unit root: shocks are permanent.".into(),
        Verdict::TwoUnitRoots => {
            "It has two unit roots: shocks change its growth for good, as well as its level.".into()
        }
        Verdict::Between if facts.order == 0 => {
            "Shocks die out, though there are signs that its level wanders.".into()
        }
        Verdict::Between => {
            "It is more persistent than a plainly stationary series, and less than a random walk."
                .into()
        }
        Verdict::Undecided => "The sample cannot tell whether shocks fade or last.".into(),
        Verdict::TooShort => "It is too short to test whether shocks fade or last.".into(),
    };
    let growth = facts.slope.map_or(String::new(), |slope| {
        let (periods, unit) =
            study.series.per_year().map_or((1.0, "period"), |count| (count, "year"));
        let change = match study.scale {
            Scale::Levels => slope * periods,
            Scale::Logarithms => 100.0 * (study.scale.restore(slope * periods) - 1.0),
        };
        let pace = match study.scale {
            Scale::Levels => amount(study, change.abs()),
            Scale::Logarithms => format!("{}%", rounded(change.abs(), 2)),
        };
        let direction = if slope > 0.0 { "rises" } else { "falls" };
        let caveat = if facts.has_unsteady_drift { ", though not at a steady pace" } else { "" };
        format!(" On average it {direction} by {pace} a {unit}{caveat}.")
    });
    format!("{nature}{}{growth}", treatment(facts))
}
