//! A row per task: its name, its agent, and the tasks that it comes after.

use anyhow::{Context, Result, bail};

use super::cells::tidy;
use super::header::Header;
use super::lengths::Lengths;
use super::options::TableOptions;
use super::rows::Row;
use super::spellings::Spellings;
use crate::instance::Instance;
use crate::text::quoted;

const SEPARATORS: [char; 4] = [',', ';', '|', '\n'];
/// What people write for "no predecessor".
const NOTHING: [&str; 8] = ["", "-", "–", "—", "none", "n/a", "na", "null"];

pub(super) fn read(
    rows: impl Iterator<Item = Result<Row>>,
    header: &Header,
    task_column: usize,
    after_column: usize,
    options: &TableOptions,
) -> Result<Instance> {
    let mut instance = Instance::default();
    let mut agents = Spellings::of("agent", options.letter_case);
    let (mut first_lines, mut waiting) = (Vec::new(), Vec::new());
    let (mut lengths, mut rows_of_task) = (Lengths::new(header), Vec::new());
    let is_last = header.names[after_column + 1..].iter().all(String::is_empty);
    for row in rows {
        let row = row?;
        let name = row.required(task_column, header)?;
        let agent = instance.agent(&agents.settle(row.required(header.agent, header)?, row.line)?);
        // A task may take several rows, one for each predecessor.
        let task = match instance.tasks.get_full(&name) {
            Some((task, _, &owner)) if owner == agent => task,
            Some((task, _, &owner)) => bail!(
                "line {}: task {} is given to {} here, and to {} on line {}",
                row.line,
                quoted(&name),
                quoted(&instance.agents[agent]),
                quoted(&instance.agents[owner]),
                first_lines[task],
            ),
            None => {
                first_lines.push(row.line);
                rows_of_task.push(Vec::new());
                instance.add_task(name, agent)?
            }
        };
        rows_of_task[task].push(lengths.push(&row));
        let cells = row.cells.iter().skip(after_column).take(if is_last { usize::MAX } else { 1 });
        waiting.extend(cells.map(|cell| (task, row.line, cell.to_owned())));
    }
    for (task, line, cell) in waiting {
        for before in predecessors(&cell, &instance).with_context(|| format!("line {line}"))? {
            instance.add_precedence(before, task)?;
        }
    }
    instance.durations = lengths.repeated(&rows_of_task);
    Ok(instance)
}

/// Names may hold separators and spaces themselves, so the longest known name wins.
fn predecessors(cell: &str, instance: &Instance) -> Result<Vec<usize>> {
    const MOST_PARTS_OF_A_NAME: usize = 8;
    let known = |name: &str| instance.tasks.get_index_of(&tidy(name));
    let parts: Vec<_> = cell.split_inclusive(SEPARATORS).collect();
    let (mut found, mut rest) = (Vec::new(), &parts[..]);
    while let Some(first) = rest.first() {
        let longest = (1..=rest.len().min(MOST_PARTS_OF_A_NAME)).rev().find_map(|count| {
            let joined = rest[..count].concat();
            let task = known(joined.strip_suffix(SEPARATORS).unwrap_or(&joined))?;
            Some((count, task))
        });
        rest = &rest[longest.map_or(1, |(count, _)| count)..];
        let name = tidy(first.trim_end_matches(SEPARATORS));
        if let Some((_, task)) = longest {
            found.push(task);
        } else if !NOTHING.contains(&name.to_lowercase().as_str()) {
            let words = name.split(' ').map(|word| word.trim_matches('"'));
            if !words.clone().any(|word| known(word).is_some()) {
                instance.find(&name)?;
            }
            found.extend(words.map(|word| instance.find(word)).collect::<Result<Vec<_>>>()?);
        }
    }
    Ok(found)
}
