//! Digraphs in the PACE 2022 format: the numbers of vertices and arcs, then a line per vertex with
//! its successors, from 1. An empty line is a vertex without any.

use anyhow::{Context, Result, bail, ensure};
use precoord::{Digraph, Limits};

use crate::input::Source;
use crate::instance::{Instance, within_limit};
use crate::memory::lend;
use crate::text::{counted, quoted};

/// A directed graph, as [`precoord::Digraph::new`] takes it.
///
/// ```
/// let graph = precoord_read::File::new("ring.graph", "2 2 0\n2\n1\n").graph()?.value;
/// assert_eq!((graph.vertices, graph.arcs), (2, vec![[0, 1], [1, 0]]));
/// # Ok::<(), precoord_read::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Graph {
    /// How many there are.
    pub vertices: usize,
    /// Each arc once, as its tail and its head. Vertices count from 0 here, and from 1 in the file.
    pub arcs: Vec<[u32; 2]>,
}

/// The values of a line, which a spreadsheet may have parted with commas or semicolons.
pub(crate) fn fields(line: &str) -> impl Iterator<Item = &str> {
    line.split(|character: char| character.is_whitespace() || matches!(character, ',' | ';'))
        .filter(|field| !field.is_empty())
}

pub(crate) fn number(field: &str) -> Result<usize> {
    match field.parse() {
        Ok(number) => Ok(number),
        Err(_) if field.bytes().all(|byte| byte.is_ascii_digit()) => {
            bail!("{} is past every limit", quoted(field))
        }
        Err(_) => bail!("expected a whole number, found {}", quoted(field)),
    }
}

pub(crate) fn parse(source: &Source) -> Result<Graph> {
    let is_above_header =
        |line: &str| fields(line).next().is_none() || line.contains(char::is_alphabetic);
    let mut lines = source
        .lines()
        .filter(|(_, line)| !line.starts_with(['%', '#']))
        .skip_while(|(_, line)| is_above_header(line));
    let (header_line, header) =
        lines.next().context("no line gives the numbers of vertices and arcs")?;
    let (vertices, announced) = sizes(header).with_context(|| format!("line {header_line}"))?;

    let mut arcs = Vec::new();
    for (tail, (line_number, line)) in lines.enumerate() {
        for field in fields(line) {
            let arc = arc(tail, field, vertices).with_context(|| format!("line {line_number}"))?;
            within_limit(arcs.len() + 1, Limits::MAX_PRECEDENCES, "arcs")?;
            arcs.push(arc);
        }
    }
    let listed = arcs.len();
    arcs.sort_unstable();
    arcs.dedup();
    // A file that was cut short would lose cycles without a trace.
    ensure!(
        (arcs.len()..=listed).contains(&announced),
        "line {header_line}: {} announced, but {listed} follow",
        counted(announced, "arc")
    );
    Ok(Graph { vertices, arcs })
}

fn sizes(header: &str) -> Result<(usize, usize)> {
    let ([vertices, arcs] | [vertices, arcs, "0"]) = fields(header).take(4).collect::<Vec<_>>()[..]
    else {
        bail!("expected the numbers of vertices and arcs and a 0, found {}", quoted(header));
    };
    let (vertices, arcs) = (number(vertices)?, number(arcs)?);
    within_limit(vertices, Limits::MAX_TASKS, "vertices")?;
    within_limit(arcs, Limits::MAX_PRECEDENCES, "arcs")?;
    Ok((vertices, arcs))
}

fn arc(tail: usize, field: &str, vertices: usize) -> Result<[u32; 2]> {
    ensure!(
        tail < vertices,
        "more lines than the {vertices} vertices; an empty line is a vertex too"
    );
    let head = number(field)?;
    ensure!(
        (1..=vertices).contains(&head),
        "there is no vertex {head}: they run from 1 to {vertices}"
    );
    Ok([tail as u32, head as u32 - 1])
}

/// One weight a vertex.
pub(crate) fn weights(source: &Source, vertices: usize) -> Result<Vec<u32>> {
    let mut weights = Vec::new();
    for (line_number, line) in source.lines().filter(|(_, line)| !line.starts_with(['%', '#'])) {
        for field in fields(line) {
            let weight = number(field).and_then(|weight| {
                within_limit(weight, u32::MAX as usize - 1, "units of weight")
                    .map(|()| weight as u32)
            });
            weights.push(weight.with_context(|| format!("line {line_number}"))?);
        }
    }
    ensure!(
        weights.len() == vertices,
        "{} for {vertices} vertices",
        counted(weights.len(), "weight")
    );
    Ok(weights)
}

impl Graph {
    /// The instance of Proposition 3.
    pub(crate) fn to_instance(&self) -> Result<Instance> {
        within_limit(self.vertices, Limits::MAX_TASKS / 2, "vertices")?;
        let mut memory = lend(Digraph::words(self.vertices, self.arcs.len()))?;
        let digraph = Digraph::new(self.vertices, &self.arcs, &mut memory)?;
        let mut memory = lend(digraph.reduction_limits().words())?;
        let reduced = digraph.reduce_to_coordination(&mut memory)?;

        let mut instance = Instance::default();
        for vertex in 1..=self.vertices {
            let agent = instance.add_agent(&format!("v{vertex}"));
            instance.add_task(format!("v{vertex}.in"), agent)?;
            instance.add_task(format!("v{vertex}.out"), agent)?;
        }
        for pair in reduced.precedences() {
            instance.add_precedence(pair.before.index(), pair.after.index())?;
        }
        Ok(instance)
    }
}
