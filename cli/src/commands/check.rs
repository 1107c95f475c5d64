//! `precoord check`.

use anyhow::Result;
use precoord::Budget;
use precoord_host::Finding;

use super::subject::{Stale, Subject};
use crate::Exit;
use crate::args::Check;
use crate::output::deliver;
use crate::report::{json, prose};
use crate::watch::Terminal;

pub(super) fn run(args: &Check) -> Result<Exit> {
    let subject = Subject::read(&args.subject, None)?;
    let mut rulebook = match subject.load()? {
        Ok(rulebook) => rulebook,
        Err(Stale { instance, rule, finding }) => {
            deliver(None, |out| match args.json {
                true => json::stale_check(out, &instance, &finding, rule),
                false => prose::stale_check(out, &instance, rule),
            })?;
            return Ok(Exit::Unsafe);
        }
    };
    let finding = rulebook.check(Budget(args.budget), &Terminal);
    deliver(None, |out| match args.json {
        true => json::check(out, rulebook.instance(), &finding),
        false => prose::check(out, &rulebook, &finding),
    })?;
    Ok(match finding {
        Finding::Coordinated => Exit::Fine,
        Finding::Deadlock { .. } => Exit::Unsafe,
        Finding::Undecided => Exit::Undecided,
    })
}
