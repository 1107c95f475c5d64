//! The curve of freedom against time.

use std::io::{self, Write};

use precoord_host::{Point, Tradeoff};
use precoord_read::shared::Time;
use serde::Serialize;

use super::json::write;

#[derive(Serialize)]
struct Curve {
    unit: &'static str,
    open: u64,
    lower_bound: Time,
    best_makespan: Time,
    points: Vec<Marked>,
    #[serde(skip_serializing_if = "Option::is_none")]
    dp: Option<Marked>,
    default: Marked,
}

#[derive(Serialize)]
struct Marked {
    #[serde(skip_serializing_if = "Option::is_none")]
    deadline: Option<Time>,
    latest: Time,
    free: u64,
}

pub(crate) fn json(out: &mut dyn Write, tradeoff: &Tradeoff) -> io::Result<()> {
    let time = |ticks| Time(tradeoff.clock, ticks);
    let marked = |deadline: Option<u64>, point: Point| Marked {
        deadline: deadline.map(time),
        latest: time(point.latest),
        free: point.free,
    };
    let curve = Curve {
        unit: tradeoff.clock.unit(),
        open: tradeoff.open_pairs,
        lower_bound: time(tradeoff.lower_bound),
        best_makespan: time(tradeoff.best_makespan),
        points: tradeoff
            .curve
            .iter()
            .map(|&(deadline, point)| marked(Some(deadline), point))
            .collect(),
        dp: tradeoff.has_dp.then(|| marked(None, tradeoff.dp)),
        default: marked(None, tradeoff.default),
    };
    write(out, &curve)
}

pub(crate) fn table(out: &mut dyn Write, tradeoff: &Tradeoff) -> io::Result<()> {
    let Tradeoff { clock, best_makespan, .. } = *tradeoff;
    let [best, bound] = [best_makespan, tradeoff.lower_bound].map(|time| clock.show(time));
    writeln!(out, "The best schedule found ends at {best}, and none can end before {bound}.")?;
    writeln!(out, "Times are {clock}.\n")?;
    let bent = tradeoff.curve.iter().map(|&(deadline, point)| {
        (format!("--deadline {}", clock.number(deadline).replace(' ', "T")), point)
    });
    let mut points: Vec<_> = bent
        .chain(tradeoff.has_dp.then(|| ("--method dp".into(), tradeoff.dp)))
        .chain([("no flag".into(), tradeoff.default)])
        .collect();
    points.sort_by_key(|(_, point)| (point.latest, point.free));
    let row = |(flags, point): (String, Point)| {
        let slack = (100 * u128::from(point.latest.saturating_sub(best_makespan)))
            .div_ceil((best_makespan - tradeoff.beginning).max(1).into());
        [
            clock.number(point.latest),
            format!("{slack}%"),
            point.free.to_string(),
            format!("{}%", tradeoff.percent_free(point)),
            flags,
        ]
    };
    let heading = ["done by", "slack", "free pairs", "share", "solve with"].map(String::from);
    let rows: Vec<_> = [heading].into_iter().chain(points.into_iter().map(row)).collect();
    for cells in &rows {
        for (column, cell) in cells[..4].iter().enumerate() {
            let width = rows.iter().map(|cells| cells[column].len()).max().unwrap_or(0);
            write!(out, "  {cell:>width$}")?;
        }
        writeln!(out, "  {}", cells[4])?;
    }
    Ok(())
}
