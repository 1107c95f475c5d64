//! `precoord show`.

use anyhow::{Context, Result, ensure};
use precoord::Brief;
use precoord_host::Stored;

use super::one_standard_input;
use crate::Exit;
use crate::args::Show;
use crate::input::{file_name, open, read};
use crate::output::deliver;
use crate::report::brief;

pub(super) fn run(args: &Show) -> Result<Exit> {
    one_standard_input(&[Some(&args.brief), args.with.as_deref()])?;
    let file = file_name(&args.brief);
    let bytes = open(&args.brief)?;
    let brief = Brief::read(bytes.bytes())
        .with_context(|| format!("{file} is no brief that can be used"))?;
    let stored = args.with.as_deref().map(|path| read(path, Stored::read)).transpose()?;
    if let Some((stored, path)) = stored.as_ref().zip(args.with.as_deref()) {
        ensure!(
            stored.edition().with_context(|| file_name(path))?.lineage == brief.edition().lineage,
            "{file} is of another lineage than the solution, whose names would mislead"
        );
    }
    deliver(None, |out| brief::write(out, &brief, stored.as_ref())).map(|()| Exit::Fine)
}
