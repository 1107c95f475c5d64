//! Text that a spreadsheet neither runs nor changes. An apostrophe before a cell sees to that.

use std::sync::LazyLock;

use precoord_read::shared::shown;
use regex_lite::Regex;

/// What a spreadsheet may take for a number, an amount, a date, a time or a truth value.
static VALUE: LazyLock<Regex> = LazyLock::new(|| {
    let (marks, gap) = (r"[ .,:/%$€£¥()-]", r"[ ,/-]*");
    let month = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(?:uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?";
    let number = format!(r"{marks}*\d(?:\d|{marks})*(?:e[-+]?\d+|[ap]m)?");
    let date = format!(r"\d+{gap}{month}(?:{gap}\d+)?|{month}(?:{gap}\d+)+");
    Regex::new(&format!("(?i)^(?:{number}|{date}|true|false)$")).expect("a valid pattern")
});

/// The numbers that it shows as they were written.
static PLAIN: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"^(?:0|[1-9]\d*)(?:\.\d*[1-9])?$").expect("a valid pattern"));

/// A name must stay as it is: 12.10 would become the same as 12.1, and MAR1 a date.
pub(super) fn as_name(name: &str) -> String {
    const MOST_DIGITS: usize = 11;
    let is_plain = name.len() <= MOST_DIGITS && PLAIN.is_match(name);
    let cell = as_label(name);
    if VALUE.is_match(&cell) && !is_plain { format!("'{cell}") } else { cell }
}

/// A label that is only a time may become one.
pub(super) fn as_label(label: &str) -> String {
    let cell = shown(label);
    let is_formula = cell.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    // Where semicolons part cells, a spreadsheet cuts the line at each, whatever the quotes say.
    let cell = ['=', '+', '-', '@'].iter().fold(cell.into_owned(), |cell, sign| {
        cell.replace(&format!(";{sign}"), &format!(";'{sign}"))
    });
    if is_formula { format!("'{cell}") } else { cell }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_names_that_would_run_or_change_get_an_apostrophe() {
        let changed = "=A1|-x| +x|@SUM(A1)|007|12.10|1E5|1-2|1.2.3|10:30|5 PM|50%|$5|(5)|1,000|1 1/2|.5|Jan 5|\
            MAR1|1-Sep-24|2024-01-02|TRUE|123456789012";
        for name in changed.split('|') {
            assert_eq!(as_name(name), format!("'{name}"));
        }
        for name in
            ["", "12", "12.1", "E.2", "MAR.1", "May", "Mark 1", "j0.10", "X-ray", "1; 2", "M1"]
        {
            assert_eq!(as_name(name), name);
        }
        assert_eq!(as_name("\t=1"), "\\t=1");
        assert_eq!([as_label("10:30"), as_label("=A1;=B1")], ["10:30", "'=A1;'=B1"]);
    }
}
