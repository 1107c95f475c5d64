//! The number in one cell.

use crate::text::is_digits;

pub(crate) const ONE: i128 = 1_000_000_000;

/// In billionths.
pub(crate) fn number(cell: &str, decimal_mark: char) -> Option<i128> {
    let (sign, digits) = cell.strip_prefix('-').map_or((1, cell), |digits| (-1, digits));
    let (whole, fraction) = digits.split_once(decimal_mark).unwrap_or((digits, ""));
    let mut groups = whole.split(['.', ',', ' ', '\'']);
    let leading = groups.next()?;
    if !groups
        .clone()
        .all(|group| group.len() == 3 && (1..=3).contains(&leading.len()) && leading != "0")
    {
        return None;
    }
    let whole: u64 = [leading].into_iter().chain(groups).collect::<String>().parse().ok()?;
    Some(sign * (i128::from(whole) * ONE + i128::from(billionths(fraction)?)))
}

pub(crate) fn billionths(fraction: &str) -> Option<i32> {
    fraction
        .bytes()
        .all(|byte| byte.is_ascii_digit())
        .then(|| format!("{fraction:0<9.9}").parse().ok())?
}

/// A value that sorts 1.9 before 1.10, and that before 1.10.1.
pub(crate) fn levels(cell: &str) -> Option<i128> {
    const MOST_LEVELS: usize = 7;
    const BITS: usize = 17;
    let (mut parts, mut value) = (cell.split('.'), 0);
    for _ in 0..MOST_LEVELS {
        let level = match parts.next() {
            Some(part) => 1 + i128::from(is_digits(part).then(|| part.parse::<u16>().ok())??),
            None => 0,
        };
        value = value << BITS | level;
    }
    parts.next().is_none().then_some(value)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn levels_sort_as_the_sections_of_a_book() {
        let values = ["1", "1.0", "1.9", "1.10", "1.10.1", "2"].map(|cell| levels(cell).unwrap());
        assert!(values.is_sorted_by(|one, next| one < next));
        assert_eq!(["1.", "1.a", "1.2.3.4.5.6.7.8"].map(levels), [None; 3]);
    }
}
