//! Time zones as `date`, Java and databases abbreviate them.

/// In minutes east of Greenwich.
#[rustfmt::skip]
const ZONES: [(&str, i32); 41] = [
    ("wet", 0), ("west", 60), ("bst", 60), ("cet", 60), ("cest", 120), ("mez", 60), ("mesz", 120),
    ("met", 60), ("mest", 120), ("eet", 120), ("eest", 180), ("msk", 180), ("sast", 120),
    ("ist", 330), ("sgt", 480), ("hkt", 480), ("jst", 540), ("kst", 540), ("awst", 480),
    ("acst", 570), ("acdt", 630), ("aest", 600), ("aedt", 660), ("nzst", 720), ("nzdt", 780),
    ("brt", -180), ("nst", -210), ("ndt", -150), ("ast", -240), ("adt", -180), ("est", -300),
    ("edt", -240), ("cst", -360), ("cdt", -300), ("mst", -420), ("mdt", -360), ("pst", -480),
    ("pdt", -420), ("akst", -540), ("akdt", -480), ("hst", -600),
];
const NORTH_AMERICA: &str = "nst ndt ast adt est edt cst cdt mst mdt pst pdt akst akdt hst";
/// Names that several countries use, each with the zones beside which it has the meaning above.
/// Alone in a column, its meaning does not matter.
const SHARED: [(&str, &str); 4] =
    [("cst", NORTH_AMERICA), ("ast", NORTH_AMERICA), ("bst", "utc wet west cet cest"), ("ist", "")];

/// For a regular expression, in lower case.
pub(crate) fn pattern() -> String {
    ZONES.map(|(name, _)| name).join("|")
}

/// The name as it is known here, and its seconds east of Greenwich.
pub(crate) fn named(name: &str) -> Option<(&'static str, i32)> {
    ZONES.iter().find(|(known, _)| *known == name).map(|&(known, minutes)| (known, 60 * minutes))
}

/// Whether the time between a moment in `zone` and one in `other` is unclear. "" is a bare offset.
pub(crate) fn is_unclear_beside(zone: &str, other: &str) -> bool {
    let is_foreign =
        |company: &str| other.is_empty() || !company.split(' ').any(|name| name == other);
    zone != other && SHARED.iter().any(|&(name, company)| name == zone && is_foreign(company))
}
