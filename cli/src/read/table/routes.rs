//! A row per event: a case at an agent. Each case becomes a chain of tasks.

use anyhow::Result;
use indexmap::IndexMap;

use super::header::Header;
use super::lengths::Lengths;
use super::moments;
use super::options::TableOptions;
use super::rows::Row;
use super::spellings::Spellings;
use crate::instance::Instance;

pub(super) fn read(
    rows: impl Iterator<Item = Result<Row>>,
    header: &Header,
    case_column: usize,
    order_columns: &[usize],
    options: &TableOptions,
) -> Result<Instance> {
    let mut instance = Instance::default();
    let [mut agents, mut cases] =
        ["agent", "case"].map(|noun| Spellings::of(noun, options.letter_case));
    let mut events_of_case = IndexMap::<String, Vec<usize>>::new();
    let (mut agent_of_event, mut stamps) = (Vec::new(), Vec::new());
    let mut lengths = Lengths::new(header);
    for row in rows {
        let row = row?;
        lengths.push(&row);
        let case = cases.settle(row.required(case_column, header)?, row.line)?;
        events_of_case.entry(case).or_default().push(agent_of_event.len());
        agent_of_event
            .push(instance.agent(&agents.settle(row.required(header.agent, header)?, row.line)?));
        if !order_columns.is_empty() {
            let cells = order_columns.iter().map(|&column| row.required(column, header));
            stamps.push((row.line, cells.collect::<Result<Vec<_>>>()?.join(" ")));
        }
    }
    let (cases, mut routes): (Vec<_>, Vec<_>) = events_of_case.into_iter().unzip();
    if !order_columns.is_empty() {
        routes = moments::sort(&routes, &stamps, options.date_order)?;
    }

    let (mut stamps_of_task, mut rows_of_task) = (Vec::new(), Vec::new());
    for (case, events) in cases.iter().zip(routes) {
        let visits = events.chunk_by(|&one, &next| agent_of_event[one] == agent_of_event[next]);
        for (step, events) in (1..).zip(visits) {
            let task = instance.add_task(format!("{case}.{step}"), agent_of_event[events[0]])?;
            if step > 1 {
                instance.add_precedence(task - 1, task)?;
            }
            let mut cells: Vec<_> =
                events.iter().filter_map(|&event| Some(stamps.get(event)?.1.clone())).collect();
            cells.dedup();
            stamps_of_task.push(cells);
            rows_of_task.push(events.to_vec());
        }
    }
    instance.stamps = Some(stamps_of_task);
    instance.durations = lengths.summed(&rows_of_task, options.date_order);
    Ok(instance)
}
