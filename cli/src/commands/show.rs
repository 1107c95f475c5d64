//! `precoord show`.

use anyhow::{Context, Result, ensure};
use precoord::Brief;

use super::one_standard_input;
use crate::Exit;
use crate::args::Show;
use crate::output::deliver;
use crate::read::solution::Solution;
use crate::read::{self, file_name};
use crate::report::brief;

pub(super) fn run(args: &Show) -> Result<Exit> {
    one_standard_input(&[Some(&args.brief), args.with.as_deref()])?;
    let file = file_name(&args.brief);
    let bytes = read::bytes_of(&args.brief).with_context(|| file.clone())?;
    let brief =
        Brief::read(&bytes).with_context(|| format!("{file} is no brief that can be used"))?;
    let read = |path| read::read(path, |source| Solution::parse(source)?.with_agents());
    let stored = args.with.as_deref().map(read).transpose()?;
    ensure!(
        stored
            .as_ref()
            .is_none_or(|stored| stored.lineage.edition.lineage == brief.edition().lineage),
        "{file} is of another lineage than the solution, whose names would mislead"
    );
    deliver(None, |out| brief::write(out, &brief, stored.as_ref())).map(|()| Exit::Fine)
}
