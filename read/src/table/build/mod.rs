//! The last stage: from a grid and its reading to an instance.

mod account;
pub(crate) mod agents;
mod bridging;
pub(crate) mod cases;
mod data;
pub(crate) mod deeds;
mod departed;
pub(crate) mod keys;
mod lags;
mod lengths;
mod link_lags;
pub(crate) mod network;
pub(crate) mod order;
pub(crate) mod outline;
mod route_lags;
mod routes;
pub(crate) mod skeleton;
mod spellings;
mod task_table;
mod timeframes;
mod unused_times;

use anyhow::Result;
use skeleton::Skeleton;

use super::context::Table;
use super::reading::Reading;
use crate::instance::Instance;

pub(crate) fn instance(table: Table, reading: &Reading) -> Result<Instance> {
    if reading.is_of_events() {
        routes::instance(table, reading)
    } else {
        task_table::instance(table, reading)
    }
}

pub(crate) fn skeleton<'a>(table: Table<'a>, reading: &Reading) -> Result<Skeleton<'a>> {
    if reading.is_of_events() {
        routes::skeleton(table, reading)
    } else {
        task_table::skeleton(table, reading)
    }
}
