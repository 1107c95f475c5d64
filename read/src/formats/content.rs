//! From the bytes of a file to an instance, by the reader of its format.

use anyhow::{Context, Result, bail, ensure};

use super::detecting::format_of;
use super::{agent_table, digraph, instance_json, shop, workbook, xes};
use crate::flag::{AGENTS, FORMAT, LAYOUT, SHEET, SHOP, WITHIN};
use crate::input::Source;
use crate::instance::Instance;
use crate::messages::{Interview, Question, Remarks};
use crate::options::{Format, KeptReading, Options};
use crate::table::{self, Grid, Start};
use crate::text::counted;

enum Body {
    Workbook(Vec<u8>),
    /// With the format that its name tells.
    Text(Source, Option<Format>),
}

enum Content {
    Instance(Box<Instance>),
    Table(Box<Grid>),
}

pub(crate) fn read(
    bytes: Vec<u8>,
    format: Option<Format>,
    former: Option<&Instance>,
    earlier: &KeptReading,
    flags: &Options,
    remarks: &Remarks,
) -> Result<(Instance, KeptReading)> {
    let (agents, flags) = (flags.agents.as_ref(), &Options { agents: None, ..flags.clone() });
    let table = agents.or(earlier.agents.as_ref());
    let body = match workbook::is_one(&bytes) {
        true => Body::Workbook(workbook::ensure_modest(&bytes).map(|()| bytes)?),
        false => {
            let remembered = earlier.settled.encoding.filter(|_| str::from_utf8(&bytes).is_err());
            let source =
                Source::decode(bytes, flags.encoding.or(remembered).map(|encoding| encoding.0))?;
            remarks.take_over(&source.remarks);
            Body::Text(source, format)
        }
    };
    let mut interview = Interview::default();
    let (content, mut kept) = interview
        .hold(flags, remarks, |flags, remarks| body.content_like(earlier, flags, remarks))?;
    drop(body);
    let (mut instance, all) = match content {
        Content::Instance(instance) => {
            let unused = flags.for_tables();
            ensure!(unused == Options::default(), "{unused} is for tables, and this is none");
            (*instance, Options::default())
        }
        Content::Table(grid) => {
            let read = |settled: &Options, remarks: &Remarks| {
                let has_hours =
                    table.is_some_and(|table| table.rows.iter().any(|row| !row.hours.is_empty()));
                table::read(&grid, [flags, settled, &kept.inferred], has_hours, former, remarks)
            };
            interview.hold(&kept.settled, remarks, read)?
        }
    };
    interview.conclude()?;
    if let Some(within) = kept.settled.within {
        instance.make_due_within(within, kept.settled.date_order).context(WITHIN)?;
    }
    kept.settled = Options {
        format: None,
        date_order: kept.settled.date_order.or(all.date_order),
        ..kept.settled
    };
    kept.inferred = Options { format: None, ..all.unlike(&all.only(&kept.settled)) };
    if let Some(table) = table {
        let name = if agents.is_some() {
            AGENTS.to_string()
        } else {
            format!("the stored solution's table of {AGENTS}")
        };
        agent_table::apply(table, earlier.agents.as_ref(), &mut instance, kept.settled.date_order)
            .context(name)?;
    }
    Ok((instance, KeptReading { agents: table.cloned(), ..kept }))
}

impl Body {
    /// With as much of an earlier reading as fits.
    fn content_like(
        &self,
        earlier: &KeptReading,
        flags: &Options,
        remarks: &Remarks,
    ) -> Result<(Content, KeptReading)> {
        let (mut settled, mut misfit) = (flags.or(&earlier.settled), None);
        // The table goes on naming the tasks that were bridged before.
        settled.bridge = flags.and(&earlier.settled).bridge;
        for inferred in [earlier.preferred_beside(flags), Options::default()] {
            let (options, said) = (settled.or(&inferred), Remarks::default());
            if options == *flags {
                break;
            }
            let content = self.content(&options, &said);
            match content.and_then(|content| content.ensure_columns(&options).map(|()| content)) {
                Err(error) if !error.is::<Question>() => misfit = Some(error),
                outcome => {
                    remarks.take_over(&said);
                    return Ok((outcome?, KeptReading { settled, inferred, agents: None }));
                }
            }
        }
        let content = self.content(flags, remarks)?;
        if let Some(misfit) = misfit.filter(|_| settled != *flags) {
            remarks.warn(format!(
                "the stored solution's reading ({}) does not fit, and is not used: {misfit:#}",
                earlier.settled
            ));
        }
        Ok((content, KeptReading { settled: flags.clone(), ..KeptReading::default() }))
    }

    fn content(&self, options: &Options, remarks: &Remarks) -> Result<Content> {
        match self {
            Self::Workbook(bytes) => {
                Ok(Content::Table(workbook::grid(bytes, options, remarks)?.into()))
            }
            Self::Text(source, format) => {
                let content = of_text(source, options.format.or(*format), options);
                remarks.take_over(&source.remarks);
                content
            }
        }
    }
}

impl Content {
    fn ensure_columns(&self, options: &Options) -> Result<()> {
        let Self::Table(grid) = self else { return Ok(()) };
        options.headers().iter().try_for_each(|name| grid.headers.required(name).map(drop))
    }
}

fn of_text(source: &Source, format: Option<Format>, options: &Options) -> Result<Content> {
    ensure!(options.sheet.is_none(), "{SHEET} is for a workbook, and this is text");
    ensure!(!source.text().trim().is_empty(), "the file is empty");
    let format = format.map_or_else(|| format_of(source, options), Ok)?;
    ensure!(
        format == Format::Jsp || (options.shop.is_none() && options.layout.is_none()),
        "{SHOP} and {LAYOUT} are for job shops, and this is none"
    );
    let instance = match format {
        Format::Csv => return Ok(Content::Table(Start::find(source, options)?.grid()?.into())),
        Format::Xlsx => bail!("this is text, and no workbook; give {FORMAT} csv"),
        Format::Xes => match xes::grid(source, options)? {
            grid if grid.len() > 0 => return Ok(Content::Table(grid.into())),
            _ => {
                source.remarks.warn("the log has no events".into());
                Instance::default()
            }
        },
        Format::Json => instance_json::parse(source)?,
        Format::Jsp => shop::parse(source, options)?,
        Format::Graph => {
            let graph = digraph::parse(source)?;
            let instance = graph.to_instance()?;
            source
                .remarks
                .tally(&format!("a digraph with {}", counted(graph.arcs.len(), "arc")), &instance);
            instance
        }
    };
    Ok(Content::Instance(instance.into()))
}
