//! Safe and distinct names for files and for C, from any names.

use std::collections::HashSet;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

const MOST_LETTERS: usize = 48;
/// Devices of Windows, and headers that an agent's header must not hide from the compiler.
const RESERVED: &str = "con prn aux nul com1 com2 com3 com4 com5 com6 com7 com8 com9 lpt1 lpt2 lpt3 \
    lpt4 lpt5 lpt6 lpt7 lpt8 lpt9 precoord assert complex ctype errno features fenv float inttypes \
    iso646 limits locale math setjmp signal stdalign stdarg stdatomic stdbool stddef stdint stdio \
    stdlib stdnoreturn string tgmath threads time uchar wchar wctype";

/// The runs of wanted characters, joined by underscores.
fn words(letters: impl Iterator<Item = char>, is_wanted: impl Fn(char) -> bool) -> String {
    let text: String = letters.take(MOST_LETTERS).collect();
    let runs: Vec<_> =
        text.split(|letter| !is_wanted(letter)).filter(|run| !run.is_empty()).collect();
    runs.join("_")
}

/// Gives out names that differ even where letter case does not count.
#[derive(Default)]
pub(crate) struct Register(HashSet<String>);

impl Register {
    /// The name itself if it is free, and else with `number` after it.
    pub(crate) fn claim(&mut self, mut name: String, number: u64) -> String {
        while !self.0.insert(name.to_uppercase().to_lowercase()) {
            name = format!("{name}_{number}");
        }
        name
    }
}

/// File names without their extension. Agents only ever join the end of a roster, so each keeps its name.
pub fn file_stems<'a>(agents: impl Iterator<Item = &'a str>) -> Vec<String> {
    let mut register = Register(RESERVED.split(' ').map(String::from).collect());
    let stem = |(number, name): (u64, &str)| {
        let stem = words(name.nfc(), |letter| letter.is_alphanumeric() || letter == '-');
        let stem = stem.trim_start_matches(['-', '_']);
        register.claim(if stem.is_empty() { "agent" } else { stem }.into(), number)
    };
    (0..).zip(agents).map(stem).collect()
}

/// Capitals, digits and single underscores. It may be empty or start with a digit.
pub(crate) fn constant(name: &str) -> String {
    let letters = name.nfkd().filter(|&letter| !is_combining_mark(letter));
    words(letters, |letter| letter.is_ascii_alphanumeric()).to_ascii_uppercase()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_file_name_leaves_the_folder_hides_or_meets_another() {
        let agents = ["X-ray", "../../etc", "x-RAY", "", "-rf", "NUL", "stdint", "放射", "x-RAY_2"];
        let stems =
            ["X-ray", "etc", "x-RAY_2", "agent", "rf", "NUL_5", "stdint_6", "放射", "x-RAY_2_8"];
        assert_eq!(file_stems(agents.into_iter()), stems);
    }

    #[test]
    fn a_constant_keeps_what_c_can_spell() {
        assert_eq!(["Röntgen (2)", "p7.1", "放射"].map(constant), ["RONTGEN_2", "P7_1", ""]);
    }
}
