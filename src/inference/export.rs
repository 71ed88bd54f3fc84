//! Tables of estimates for spreadsheets, notebooks and papers.

use super::{Estimate, Estimates, Interval};
use crate::text::{csv_cell, number, p_value, text};

/// The confidence level of exported intervals.
const LEVEL: f64 = 0.95;

impl Estimates {
    /// The table as CSV, at full precision, with the columns `name`, `estimate`, `std_error`,
    /// `statistic`, `p_value`, `lower_95` and `upper_95`. What an estimate lacks is an empty cell.
    ///
    /// A name that a spreadsheet would take for a formula gets an apostrophe in front.
    ///
    /// ```
    /// let fit = lagwise::regression::Ols::new().fit(&[1.0, 2.0, 6.0])?;
    /// assert!(fit.estimates().to_csv().contains(",1.52752523"));
    /// assert!(fit.estimates().to_markdown().contains("| intercept | 3.0000 | 1.5275 | 1.96 |"));
    /// assert!(fit.estimates().to_latex().contains("intercept & $3.0000$ & $1.5275$ & $1.96$"));
    /// # Ok::<(), lagwise::Error>(())
    /// ```
    pub fn to_csv(&self) -> String {
        let mut table =
            String::from("name,estimate,std_error,statistic,p_value,lower_95,upper_95\n");
        for estimate in self {
            let band = estimate.exported_interval();
            let values = [
                Some(estimate.value()),
                estimate.std_error(),
                estimate.statistic(),
                estimate.p_value(),
                band.map(|band| band.lower),
                band.map(|band| band.upper),
            ];
            let cells = values.map(|value| value.map_or_else(String::new, |x| format!("{x:?}")));
            table += &format!("{},{}\n", csv_cell(estimate.name()), cells.join(","));
        }
        table
    }

    /// The columns of [`to_csv`](Self::to_csv) as a Markdown table, rounded as in a summary.
    pub fn to_markdown(&self) -> String {
        let line = |cells: &[String]| format!("| {} |\n", cells.join(" | "));
        let rows = self.iter().map(|estimate| line(&estimate.cells(markdown_text, |x| x)));
        let head = line(&self.header("%")) + "| --- | ---: | ---: | ---: | ---: | ---: | ---: |\n";
        rows.fold(head, |table, row| table + &row)
    }

    /// The columns of [`to_csv`](Self::to_csv) as a LaTeX `tabular`, rounded as in a summary. It
    /// needs no package.
    pub fn to_latex(&self) -> String {
        let line = |cells: &[String]| format!("{} \\\\\n", cells.join(" & "));
        let rows = self.iter().map(|estimate| line(&estimate.cells(latex_text, latex_number)));
        let (header, body) = (line(&self.header("\\%")), rows.collect::<String>());
        format!(
            "\\begin{{tabular}}{{lrrrrrr}}\n\\hline\n{header}\\hline\n{body}\\hline\n\\end{{tabular}}\n"
        )
    }

    fn header(&self, percent: &str) -> Vec<String> {
        let ends = ["lower", "upper"].map(|end| format!("{end} 95{percent}"));
        let columns = ["", "estimate", "std. error", self.ratio_name(), "p-value"];
        columns.map(String::from).into_iter().chain(ends).collect()
    }
}

impl Estimate {
    fn exported_interval(&self) -> Option<Interval> {
        self.interval(LEVEL).ok()
    }

    fn cells(&self, name: fn(&str) -> String, figure: fn(String) -> String) -> [String; 7] {
        let or = |cell: Option<String>, absent: &str| cell.map_or_else(|| absent.into(), figure);
        let band = self.exported_interval();
        [
            name(self.name()),
            figure(number(self.value())),
            or(self.std_error().map(number), if self.is_fixed() { "fixed" } else { "" }),
            or(self.statistic().map(|ratio| format!("{ratio:.2}")), ""),
            or(self.p_value().map(p_value), ""),
            or(band.map(|band| number(band.lower)), ""),
            or(band.map(|band| number(band.upper)), ""),
        ]
    }
}

/// An exported estimate also has what follows from its standard error.
#[cfg(feature = "serde")]
impl serde::Serialize for Estimate {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        use serde::ser::SerializeStruct;

        let mut fields = serializer.serialize_struct("Estimate", 8)?;
        fields.serialize_field("name", self.name())?;
        fields.serialize_field("value", &self.value())?;
        fields.serialize_field("std_error", &self.std_error())?;
        fields.serialize_field("df", &self.df)?;
        fields.serialize_field("fixed", &self.is_fixed())?;
        fields.serialize_field("statistic", &self.statistic())?;
        fields.serialize_field("p_value", &self.p_value())?;
        fields.serialize_field("interval_95", &self.exported_interval())?;
        fields.end()
    }
}

fn markdown_text(name: &str) -> String {
    let escape = |c: char| match c {
        '\\' | '`' | '*' | '_' | '[' | ']' | '<' | '>' | '|' | '&' | '~' | '$' => format!("\\{c}"),
        c => c.into(),
    };
    text(name).chars().map(escape).collect()
}

fn latex_text(name: &str) -> String {
    let escape = |c: char| match c {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        // At the start of a row, the line break before would take these for its options.
        '[' | '*' => format!("{{{c}}}"),
        '<' | '>' | '|' => format!("${c}$"),
        '\\' => "\\textbackslash{}".into(),
        '~' => "\\textasciitilde{}".into(),
        '^' => "\\textasciicircum{}".into(),
        c => c.into(),
    };
    text(name).chars().map(escape).collect()
}

fn latex_number(figure: String) -> String {
    match figure.split_once('e') {
        Some((mantissa, power)) => format!("${mantissa} \\times 10^{{{power}}}$"),
        None => format!("${figure}$"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn table(name: &str) -> Estimates {
        Estimates::from_entries(vec![
            Estimate::new(name, -2e-7, None),
            Estimate::new("b", 1.0, Some(0.5)),
        ])
    }

    #[test]
    fn names_stay_text_in_every_format() {
        let row = |table: String, index: usize| table.lines().nth(index).unwrap().to_owned();
        assert_eq!(row(table("=1,\"x\"\n").to_csv(), 1), r#""'=1,""x""\n",-2e-7,,,,,"#);
        assert_eq!(
            row(table("a|<b>").to_markdown(), 2),
            r"| a\|\<b\> | -2.000e-7 |  |  |  |  |  |"
        );
        let latex = r"{[}a\_\textbackslash{}b\% & $-2.000 \times 10^{-7}$ &  &  &  &  &  \\";
        assert_eq!(row(table(r"[a_\b%").to_latex(), 4), latex);
    }

    #[test]
    fn a_row_has_the_ratio_the_p_value_and_the_interval() {
        assert!(
            table("a")
                .to_markdown()
                .ends_with("| b | 1.0000 | 0.5000 | 2.00 | 0.0455 | 0.02002 | 1.9800 |\n")
        );
    }
}
