//! Tables in Markdown, as the manual has them.

use std::path::Path;

/// Starts a table. Its first column is text, and the others are numbers.
pub fn head(columns: &[&str]) {
    println!("\n| {} |\n|---|{}", columns.join(" | "), "--:|".repeat(columns.len() - 1));
}

/// Prints one row.
pub fn row(name: &str, cells: impl IntoIterator<Item = String>) {
    println!("| {name} | {} |", Vec::from_iter(cells).join(" | "));
}

/// An instance's name, from its path.
pub fn label(path: &str) -> String {
    Path::new(path).with_extension("").display().to_string()
}

/// With commas between thousands.
pub fn count(number: u64) -> String {
    match number {
        ..1_000 => number.to_string(),
        _ => format!("{},{:03}", count(number / 1_000), number % 1_000),
    }
}

/// A time or a ratio, with a decimal only where it is small.
pub fn measure(value: f64) -> String {
    if value < 10.0 { format!("{value:.1}") } else { count(value.round() as u64) }
}

/// A share from 0 to 1.
pub fn percent(share: f64) -> String {
    format!("{:.0}%", 100.0 * share)
}

#[cfg(test)]
mod tests {
    #[test]
    fn counts_are_grouped_by_thousands() {
        assert_eq!(
            [0, 999, 1_000, 12_000_045].map(super::count),
            ["0", "999", "1,000", "12,000,045"]
        );
    }
}
