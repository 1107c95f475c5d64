//! `precoord check`.

use anyhow::Result;
use precoord::Budget;

use super::subject::{Stale, Subject};
use crate::Exit;
use crate::args::Check;
use crate::confirm::Finding;
use crate::output::deliver;
use crate::report::{json, prose};

pub(super) fn run(args: &Check) -> Result<Exit> {
    let (subject, mut memory) = (Subject::read(&args.subject, None)?, Vec::new());
    let instance = &subject.instance;
    let mut loaded = match subject.load(&mut memory)? {
        Ok(loaded) => loaded,
        Err(Stale { rule, finding }) => {
            deliver(None, |out| match args.json {
                true => json::stale_check(out, instance, &finding, rule),
                false => prose::stale_check(out, instance, rule),
            })?;
            return Ok(Exit::Unsafe);
        }
    };
    let finding = Finding::of(&mut loaded, Budget(args.budget));
    deliver(None, |out| match args.json {
        true => json::check(out, instance, &finding),
        false => prose::check(out, &loaded, &finding),
    })?;
    Ok(match finding {
        Finding::Coordinated => Exit::Fine,
        Finding::Deadlock { .. } => Exit::Unsafe,
        Finding::Undecided => Exit::Undecided,
    })
}
