//! The words by which files name their columns and months, in lower case.

/// Folds the full-width and typographic forms of characters into ASCII, in lower case.
pub(super) fn fold(cell: &str) -> String {
    if cell.bytes().all(|byte| (b' '..=b'~').contains(&byte)) {
        return cell.to_ascii_lowercase();
    }
    let plain = |c: char| match c {
        '！'..='～' => char::from_u32(c as u32 - 0xfee0).unwrap_or(c),
        '−' | '–' | '—' | '‐' | '―' | '〜' => '-',
        '’' => '\'',
        c if c.is_whitespace() => ' ',
        c => c,
    };
    cell.chars().map(plain).flat_map(char::to_lowercase).collect()
}

/// Words between single spaces.
#[derive(Debug, Clone, Copy)]
pub(super) struct Words(&'static str);

impl Words {
    pub(super) fn contains(self, word: &str) -> bool {
        self.0.split(' ').any(|known| known == word)
    }

    /// Whether a name is one of the words.
    pub(super) fn is(self, name: &str) -> bool {
        self.contains(fold(name).trim_end_matches([':', '.']))
    }

    /// Whether one of the words is in a name such as `Fiscal year`, `REF_DATE` or `TimePeriod`.
    pub(super) fn is_in(self, name: &str) -> bool {
        let (mut spaced, mut after_lower) = (String::new(), false);
        for c in name.chars() {
            spaced.extend((after_lower && c.is_uppercase()).then_some(' '));
            spaced.push(c);
            after_lower = c.is_lowercase();
        }
        fold(&spaced).split(|c: char| !c.is_alphabetic()).any(|word| self.contains(word))
    }
}

pub(super) const YEAR: Words = Words(
    "year yr yyyy jahr année annee año anno ano jaar år rok vuosi yıl tahun год 年 年度 年份 년 연도",
);
pub(super) const QUARTER: Words =
    Words("quarter qtr quartal trimestre kwartaal kvartal kwartał квартал 四半期 季度 분기");
pub(super) const MONTH: Words = Words(
    "month monat mois mes mês mese maand månad måned miesiąc kuukausi bulan месяц 月 月份 월",
);
pub(super) const WEEK: Words = Words("week woche semaine semana settimana");
pub(super) const DAY: Words = Words("day tag jour día dia giorno dag dzień день 日 일");
pub(super) const HOUR: Words = Words("hour hr hh stunde heure hora ora uur godzina час 時");
pub(super) const MINUTE: Words = Words("minute minuto minuut 分");
pub(super) const SECOND: Words = Words("second sekunde seconde segundo 秒");

/// A column of times of day, however they are written.
pub(super) const CLOCK: Words = Words("time zeit uhrzeit heure hora ora tijd 時刻 時間");
/// Short names that mean a part of a date only beside the part before it.
pub(super) const SHORT_PART: Words =
    Words("m mm mo mon mn mth q qq per period periode d dd dy h he min mi");

const DATE: Words = Words(
    "date datum fecha time time_period period periode période zeit obs 日付 年月 年月日 時点",
);
/// These name dates as often as something else, so the cells must show which.
const PERHAPS_DATE: Words = Words(
    "data ds dt timestamp datetime unix epoch yyyymm yyyymmdd periodo período tid tarih tanggal дата 日期 时间 날짜",
);

pub(super) const TOTAL: Words = Words("total totals sum average mean summe gesamt 合計 計 平均");
/// What stands among months for their whole year.
pub(super) const WHOLE_YEAR: Words = Words(
    "annual year total average avg jahr insgesamt jahresdurchschnitt annuel anual 年計 年平均",
);
/// The column of a long table that holds its values.
pub(super) const VALUE: Words =
    Words("value obs_value datavalue y wert valeur valor valore waarde wartość värde 値");
/// Those of [`VALUE`] that no variable among others is called.
pub(super) const ONLY_VALUE: Words = Words("obs_value datavalue");
/// A column that identifies series whether or not their dates overlap.
pub(super) const SERIES: Words = Words("unique_id series_id item_id");
/// A column of numbers that identify something.
pub(super) const CODE: Words = Words(
    "id code codes fips sku コード permno permco gvkey cusip cik sic siccd shrcd exchcd naics zip zipcode postcode",
);
/// A column of the row numbers that a program wrote.
pub(super) const ROW_NUMBER: Words = Words("rownames rowname rowid row");
pub(super) const WEEKDAY: Words = Words("weekday dayofweek day_of_week wday wochentag");
/// What follows a year in a header to mark it as actual, estimated, forecast and so on.
pub(super) const YEAR_FLAG: Words = Words("a b e f p r est estimate fc forecast proj prel prov");
pub(super) const SEASON: Words = Words("winter spring summer autumn fall");
/// A column that describes single values.
pub(super) const REMARK: Words = Words(
    "flag flags status note notes footnote footnotes comment comments remark remarks conf qualifier",
);

/// Whether a column's name says that it holds dates.
pub(super) fn names_dates(name: &str) -> bool {
    let name = fold(name);
    [YEAR, QUARTER, MONTH, DAY, DATE].iter().any(|words| words.contains(&name))
        || name.ends_with("_date")
        || name.ends_with(" date")
}

/// Whether a column's name suggests that it holds dates, or a part of them.
pub(super) fn hints_at_dates(name: &str) -> bool {
    [YEAR, QUARTER, MONTH, WEEK, DAY, DATE, PERHAPS_DATE].iter().any(|words| words.is_in(name))
}

/// The months in English, German, French, Spanish, Italian, Portuguese, Dutch, the Scandinavian
/// languages, Polish, Turkish, Russian, Finnish, Czech, Romanian, Hungarian and Indonesian.
const MONTHS: [Words; 12] = [
    Words(
        "january januari janvier enero gennaio jänner janeiro styczeń stycznia ocak январь января tammikuu leden ianuarie január",
    ),
    Words(
        "february februari février fevrier febrero febbraio fevereiro luty lutego şubat февраль февраля helmikuu únor februarie február",
    ),
    Words(
        "march märz maerz mrz mars marzo março maart mrt marts marzec marca марта maaliskuu březen martie március maret",
    ),
    Words(
        "april avril abril aprile kwiecień kwietnia nisan апрель апреля huhtikuu duben aprilie április",
    ),
    Words("may mai mayo maggio maio mei maja mayıs май мая toukokuu květen május"),
    Words(
        "june juni juin junio giugno junho czerwiec czerwca haziran июнь июня kesäkuu červen iunie június",
    ),
    Words(
        "july juli juillet julio luglio julho lipiec lipca temmuz июль июля heinäkuu červenec iulie július",
    ),
    Words(
        "augustus augusti août aout agosto sierpień sierpnia ağustos августа elokuu srpen augusztus agustus",
    ),
    Words(
        "september septembre septiembre settembre setembro wrzesień września eylül сентябрь сентября syyskuu září septembrie szeptember",
    ),
    Words(
        "october oktober octobre octubre ottobre outubro październik października ekim октябрь октября lokakuu říjen octombrie október",
    ),
    Words("november novembre noviembre novembro listopada kasım ноябрь ноября marraskuu noiembrie"),
    Words(
        "december dezember décembre decembre diciembre dicembre dezembro desember grudzień grudnia aralık декабрь декабря joulukuu prosinec decembrie",
    ),
];

/// The number of a month, of whose name three letters or more will do.
pub(super) fn month(word: &str) -> Option<i32> {
    word.chars().nth(2)?;
    let begins = |names: &Words| names.0.split(' ').any(|name| name.starts_with(word));
    MONTHS.iter().position(begins).map(|index| index as i32 + 1)
}
