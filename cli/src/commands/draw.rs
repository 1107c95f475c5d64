//! `precoord draw`.

use anyhow::{Context, Result, ensure};

use super::has_extension;
use super::merge::workable;
use super::subject::{Subject, ensure_safe_output};
use crate::args::Draw;
use crate::draw::{Scene, dot, gantt, svg};
use crate::loaded::Loaded;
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
        &[Some(&args.subject.input.file), args.subject.with.as_deref(), args.plans.as_deref()],
    )?;

    let (subject, mut memory) = (Subject::read(&args.subject, args.plans.as_deref())?, Vec::new());
    let agent = args
        .agent
        .as_ref()
        .map(|name| subject.instance.find_agent(name))
        .transpose()
        .context("--agent")?;
    let of_tasks = |loaded: &mut Loaded| match agent {
        Some(agent) => Scene::of_agent(loaded, agent),
        None => Scene::of_tasks(loaded),
    };
    let mut scenes = Vec::new();
    if args.compare {
        scenes.push(of_tasks(&mut args.subject.input.load(&subject.instance, &mut memory)?));
    }
    let Ok(mut loaded) = subject.load(&mut memory)? else { return Ok(Exit::Unsafe) };
    if let Some(plans) = &args.plans {
        args.subject.input.heed_durations(&subject.instance, true)?;
        let Some(schedule) = workable(plans, &mut loaded)? else { return Ok(Exit::Unsafe) };
        let chart = gantt::render(&subject.instance, &schedule);
        return deliver(path, |out| out.write_all(chart.as_bytes())).map(|()| Exit::Fine);
    }
    scenes.push(if args.agents { Scene::of_agents(&mut loaded)? } else { of_tasks(&mut loaded) });
    watch::phase("drawing");
    let picture = if is_dot { dot::render(&scenes[0]) } else { svg::render(&scenes) };
    deliver(path, |out| out.write_all(picture.as_bytes())).map(|()| Exit::Fine)
}
