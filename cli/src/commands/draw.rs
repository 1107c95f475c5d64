//! `precoord draw`.

use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use precoord_host::Rulebook;

use super::has_extension;
use super::merge::workable;
use super::subject::{Subject, ensure_safe_output};
use crate::args::Draw;
use crate::draw::{Scene, dot, gantt, svg};
use crate::links::find_agents;
use crate::output::deliver;
use crate::{Exit, watch};

pub(super) fn run(args: &Draw) -> Result<Exit> {
    let path = args.output.as_deref();
    let is_dot = has_extension(path, "dot") || has_extension(path, "gv");
    let is_svg = has_extension(path, "svg") || path.is_none_or(|path| path.extension().is_none());
    ensure!(is_dot || is_svg, "a picture's name must end in .svg or .dot");
    ensure!(!(is_dot && args.compare), "--compare draws SVG only");
    ensure!(!(is_dot && args.plans.is_some()), "--plans draws SVG only");

    ensure_safe_output(
        path,
        &[
            Some(&args.subject.input.file),
            args.subject.input.agents.as_deref(),
            args.subject.with.as_deref(),
            args.plans.as_deref(),
        ],
    )?;

    let subject = Subject::read(&args.subject, args.plans.as_deref())?;
    if args.plans.is_some() {
        args.subject.input.heed_durations(&subject.as_read, true)?;
    }
    let Ok(mut rulebook) = subject.load()? else { return Ok(Exit::Unsafe) };
    let instance = Arc::clone(rulebook.instance());
    let agent = args
        .agent
        .as_ref()
        .map(|name| find_agents(&instance, name))
        .transpose()
        .context("--agent")?;
    let of_tasks = |rulebook: &mut Rulebook| match &agent {
        Some(places) => Scene::of_places(rulebook, places),
        None => Scene::of_tasks(rulebook),
    };
    let mut scenes = Vec::new();
    if args.compare {
        scenes.push(of_tasks(&mut args.subject.input.load(Arc::clone(&instance))?));
    }
    if let Some(plans) = &args.plans {
        let Some(schedule) = workable(plans, &mut rulebook)? else { return Ok(Exit::Unsafe) };
        let chart = gantt::render(&instance, &schedule);
        return deliver(path, |out| out.write_all(chart.as_bytes())).map(|()| Exit::Fine);
    }
    scenes.push(if args.agent_graph {
        Scene::of_agents(&mut rulebook)
    } else {
        of_tasks(&mut rulebook)
    });
    watch::phase("drawing");
    let picture = if is_dot { dot::render(&scenes[0]) } else { svg::render(&scenes) };
    deliver(path, |out| out.write_all(picture.as_bytes())).map(|()| Exit::Fine)
}
