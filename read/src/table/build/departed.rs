//! Links to tasks whose rows have left since a solution was stored.

use std::collections::HashSet;

use anyhow::{Error, anyhow};

use super::keys::Keys;
use crate::flag::BRIDGE;
use crate::instance::Instance;
use crate::messages::propose;
use crate::text::{listing, quoted};
use crate::time::Amount;

/// A link from a row to a name that the table lacks.
pub(super) struct Dangling<'a> {
    pub(super) keys: &'a Keys<'a>,
    pub(super) former: Option<&'a Instance>,
    pub(super) row: usize,
    pub(super) name: &'a str,
    pub(super) is_successor: bool,
}

impl Dangling<'_> {
    /// The task of that name in the stored solution.
    fn departed(&self) -> Option<usize> {
        let in_case =
            self.keys.scope.as_ref().map(|cases| format!("{}.{}", cases[self.row], self.name));
        in_case
            .and_then(|name| self.former?.task_named(&name))
            .or_else(|| self.former?.task_named(self.name))
    }

    /// The rows that the link leads on to, each with the lag that it had. Once a solution has forgotten the task, those
    /// are the ones that it has linked to the row's own task in its place.
    pub(super) fn ends(&self) -> Option<Vec<(usize, Option<Amount>)>> {
        let former = self.former?;
        let first = self.departed().or_else(|| former.task_named(&self.keys.names[self.row]))?;
        let (mut open, mut seen, mut ends) = (vec![first], HashSet::new(), Vec::new());
        while let Some(task) = open.pop() {
            for link in former.links() {
                let (near, far) =
                    if self.is_successor { link.ends() } else { (link.after, link.before) };
                if near == task && seen.insert(far) {
                    match self.keys.find(former.name(far), self.row) {
                        Some(row) => ends.push((row, link.lag)),
                        None => open.push(far),
                    }
                }
            }
        }
        Some(ends)
    }

    /// The offer to bridge it, if the stored solution knows the task.
    pub(super) fn offer(&self, line: usize) -> Option<Error> {
        let ends = self.departed().and_then(|_| self.ends())?;
        let others = if ends.is_empty() {
            "nothing".into()
        } else {
            listing(ends.iter().map(|end| quoted(&self.keys.names[end.0])))
        };
        let doubt = format!(
            "line {line}: task {} has left the file, and {} still names it; put its row back, or bridge it with {}, which links that task to {others} in its place",
            quoted(self.name),
            quoted(&self.keys.names[self.row]),
            BRIDGE.with(self.name),
        );
        Some(propose(doubt, |answer| answer.bridge = vec![self.name.into()]))
    }

    pub(super) fn cannot_bridge(&self, line: usize) -> Error {
        anyhow!(
            "line {line}: {} cannot be bridged, since no stored solution says what it was linked to; correct the link",
            quoted(self.name)
        )
    }
}
