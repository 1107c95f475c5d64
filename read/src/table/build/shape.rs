//! Decides whether a table lists tasks with their links, or the routes of cases.

use std::collections::HashSet;

use anyhow::{Result, bail};

use super::routes::Cases;
use super::task_table;
use crate::instance::Instance;
use crate::table::grid::link_columns::{self, LinkColumn};
use crate::table::grid::vocabulary::AFTER;
use crate::table::infer::context::Table;
use crate::table::infer::keys::Keys;
use crate::table::infer::network::{Network, key_columns, names_anything};
use crate::table::infer::unused_links;
use crate::text::flag;

pub(crate) fn read(table: &Table) -> Result<Instance> {
    let Table { headers, options, .. } = table;
    let mut links = link_columns::find(headers, options);
    links.retain(|link| !options.asks_for_routes() && link.column != table.agent.column);
    let case = match table.case {
        Some(case) if !options.asks_for_tasks() && !is_task_table(table, case, &links)? => case,
        _ if links.is_empty() => bail!(
            "line {}: name the column of predecessors with --after-column, or that of cases with --case-column",
            headers.line
        ),
        _ => return task_table::read(table, Network::read(table, &links)?),
    };

    let cases = Cases::read(table, case)?;
    let steps = |keys: &Keys| -> HashSet<_> {
        let pairs = cases.order.routes.iter().flat_map(|rows| rows.windows(2));
        pairs.map(|pair| (keys.task_of_row[pair[0]], keys.task_of_row[pair[1]])).collect()
    };
    let used = [cases.account().used, table.taken(), table.time_columns()].concat();
    let Some(suspect) = unused_links::find(table, &used, |keys, links| *links == steps(keys))?
    else {
        return cases.instance();
    };
    let (line, name) = (suspect.line, headers.quoted(suspect.column));
    if options.asks_for_routes() {
        table.remarks.warn(format!("line {line}: {name} names tasks, and is left out"));
        return cases.instance();
    }
    let network = links.first().and_then(|_| Network::read(table, &links).ok());
    if let Some(network) = network
        .filter(|network| steps(&network.keys).is_subset(&network.links.iter().copied().collect()))
    {
        return task_table::read(table, network);
    }
    let order = cases.order.columns.first().map_or("", |&column| &headers.names[column]);
    let [as_cases, as_links] = [
        flag("--case-column", &headers.names[case]),
        flag("--after-column", &headers.names[suspect.column]),
    ];
    bail!(
        "line {line}: {name} names tasks, and the rows are also steps of each {}. Give {as_cases} for those \
         routes, {as_links} for the links, or both with {}",
        headers.quoted(case),
        flag("--order-column", order)
    )
}

/// Whether the links decide, although there is a column of cases.
fn is_task_table(table: &Table, case: usize, links: &[LinkColumn]) -> Result<bool> {
    let is_plain = |link: &&LinkColumn| table.headers.is(link.column, AFTER);
    let is_filled = |link: &LinkColumn| names_anything(table, link.column);
    let [likely_keys, _] = key_columns(table)?;
    let mut seen = HashSet::new();
    Ok(links.iter().filter(is_plain).any(|link| !likely_keys.is_empty() || is_filled(link))
        || (links.iter().any(is_filled)
            && table.grid.filled(case).all(|(_, cell)| seen.insert(cell))))
}
