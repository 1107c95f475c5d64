//! `precoord show`.

use anyhow::{Context, Result, bail, ensure};
use precoord::{Coordination, Edition, Message, Station, TaskGraph};
use precoord_host::Stored;
use precoord_read::shared::lend;

use super::one_standard_input;
use crate::Exit;
use crate::args::Show;
use crate::input::{file_name, open, read};
use crate::output::deliver;
use crate::report::message::{self, Names};

pub(super) fn run(args: &Show) -> Result<Exit> {
    one_standard_input(&[Some(&args.file), args.with.as_deref()])?;
    let (name, file) = (file_name(&args.file), open(&args.file)?);
    let stored = args.with.as_deref().map(|path| read(path, Stored::read)).transpose()?;
    let mut text = Vec::new();
    let edition = write(&mut text, file.bytes(), &Names::new(stored.as_ref()))
        .with_context(|| format!("{name} is no brief, report, status or image that can be used"))?;
    if let Some((stored, path)) = stored.as_ref().zip(args.with.as_deref()) {
        ensure!(
            stored.edition().with_context(|| file_name(path))?.lineage == edition.lineage,
            "{name} is of another lineage than the solution, whose names would mislead"
        );
    }
    deliver(None, |out| out.write_all(&text)).map(|()| Exit::Fine)
}

fn write(out: &mut Vec<u8>, bytes: &[u8], names: &Names) -> Result<Edition> {
    Ok(match Message::read(bytes)? {
        Message::Brief(brief) => message::brief(out, &brief, names).map(|()| brief.edition())?,
        Message::Status(status) => {
            message::status(out, &status, names).map(|()| status.edition())?
        }
        Message::Report(report) => {
            message::report(out, &report, names).map(|()| report.edition())?
        }
        Message::StationImage => {
            // A station is its image, and room for a part of that once more.
            let mut memory = vec![0; 2 * bytes.len()];
            let station = Station::boot(&[bytes], &[], &mut memory)?;
            message::station(out, &station, names).map(|()| station.brief().edition())?
        }
        Message::CoordinationImage(limits) => {
            let mut memory = lend(limits.words())?;
            let mut coordination = Coordination::new(TaskGraph::new(limits, &mut memory)?);
            coordination.restore(&[bytes])?;
            message::coordination(out, &coordination, names)?;
            coordination.saved_edition().unwrap_or_default()
        }
        _ => bail!("this kind cannot be shown"),
    })
}
