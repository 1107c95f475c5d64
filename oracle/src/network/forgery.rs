//! Rewrites messages and images from their specification, with none of the library's code.

use precoord::{Brief, Pair, TaskId};

use crate::model;

const HEADER: usize = 20;
const CHECKSUM: usize = 4;
const LENGTH_AT: usize = 4;
const REVISION_AT: usize = 16;
/// In a brief: the agent, the width of ids, and three counts.
const COUNTS: usize = 13;

/// Gives bytes the length and the checksum of an intact envelope, if they are long enough for one.
pub fn sealed(mut bytes: Vec<u8>) -> Vec<u8> {
    let len = bytes.len();
    if len >= HEADER + CHECKSUM {
        bytes[LENGTH_AT..][..4].copy_from_slice(&(len as u32).to_le_bytes());
        let checksum = crc32fast::hash(&bytes[..len - CHECKSUM]);
        bytes[len - CHECKSUM..].copy_from_slice(&checksum.to_le_bytes());
    }
    bytes
}

pub(super) fn body(bytes: &[u8]) -> &[u8] {
    &bytes[HEADER..bytes.len() - CHECKSUM]
}

pub(super) fn is_brief(bytes: &[u8]) -> bool {
    bytes[2] == b'B'
}

pub(super) fn revision(bytes: &[u8]) -> u32 {
    u32::from_le_bytes(bytes[REVISION_AT..][..4].try_into().unwrap())
}

pub(super) fn with_revision(mut bytes: Vec<u8>, revision: u32) -> Vec<u8> {
    bytes[REVISION_AT..][..4].copy_from_slice(&revision.to_le_bytes());
    sealed(bytes)
}

/// The finished tasks of a report.
pub(super) fn finished_in(report: &[u8]) -> impl Iterator<Item = TaskId> {
    let marked = body(report)[2..].chunks(9);
    let id = |bytes: &[u8]| {
        TaskId::from_bits(bytes.iter().rev().fold(0, |id, &byte| id << 8 | u64::from(byte)))
    };
    marked.filter(|record| record[0] % 8 == 4).map(move |record| id(&record[1..]))
}

/// A brief as if its order were a list of rules, from which those of some tasks were struck.
pub(super) fn without_order_through(bytes: Vec<u8>, is_struck: impl Fn(TaskId) -> bool) -> Vec<u8> {
    let brief = Brief::read(&bytes).unwrap();
    let tasks: Vec<_> = brief.tasks().collect();
    let pairs = (0..tasks.len()).flat_map(|after| (0..after).map(move |before| (before, after)));
    let order = pairs
        .filter(|&(before, after)| {
            brief.is_ordered(Pair::new(tasks[before], tasks[after])).unwrap()
        })
        .collect();
    let struck = (0..tasks.len()).filter(|&place| is_struck(tasks[place])).collect();
    let order = model::closure(&model::without(&model::reduction(&order), &struck));

    let (mut forged, mut at) =
        (bytes.clone(), HEADER + COUNTS + tasks.len() * usize::from(body(&bytes)[2]));
    for after in 0..tasks.len() {
        for first in (0..=after).step_by(8) {
            forged[at] =
                (0..8).map(|bit| u8::from(order.contains(&(first + bit, after))) << bit).sum();
            at += 1;
        }
    }
    sealed(forged)
}
