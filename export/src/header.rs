//! A brief as a C header.

use std::collections::{BTreeSet, HashMap};

use precoord::{Brief, Edition, TaskId};
use precoord_host::Handout;
use precoord_read::shared::shown;

use crate::names::{Register, constant};

const BYTES_PER_LINE: usize = 16;

/// Writes the headers of one export, so that any of them can be included together.
pub struct Headers<'a> {
    handout: &'a Handout,
    /// By agent, what its constants begin with.
    prefixes: Vec<String>,
    register: Register,
}

/// A name that cannot end a comment, open one, or form a trigraph.
fn comment(name: &str) -> String {
    let name: String = shown(name).chars().take(200).collect();
    name.replace('*', "+").replace("??", "? ?").replace("??", "? ?")
}

/// The edition that the first line of a header names.
pub fn edition_of_header(bytes: &[u8]) -> Option<Edition> {
    let line = str::from_utf8(bytes).ok()?.lines().next()?.strip_prefix("/* The brief of ")?;
    let (lineage, revision) =
        line.rsplit_once(": lineage ")?.1.strip_suffix(". */")?.split_once(", revision ")?;
    Some(Edition {
        lineage: u64::from_str_radix(lineage, 16).ok()?,
        revision: revision.parse().ok()?,
    })
}

impl<'a> Headers<'a> {
    /// No name is given out yet.
    pub fn new(handout: &'a Handout) -> Self {
        let mut register = Register::default();
        let prefix = |(number, name): (u64, &str)| {
            let name = constant(name);
            let is_fit = name.starts_with(|letter: char| letter.is_ascii_alphabetic())
                && !name.starts_with("PRECOORD");
            register.claim(
                if is_fit { name } else { format!("AGENT_{name}").trim_end_matches('_').into() },
                number,
            )
        };
        Self {
            handout,
            prefixes: (0..).zip(handout.rulebook().instance().agents()).map(prefix).collect(),
            register,
        }
    }

    /// The header for a brief and its bytes.
    pub fn render(&mut self, brief: &Brief, bytes: &[u8]) -> String {
        let (instance, agent) = (self.handout.rulebook().instance(), brief.agent().index());
        let prefix = &self.prefixes[agent];
        let mut name =
            |suffix: &str, number| self.register.claim(format!("{prefix}_{suffix}"), number);
        let (guard, edition) = (name("BRIEF_H", 0), brief.edition());
        let mut lines = vec![
            format!(
                "/* The brief of {}: lineage {:016x}, revision {}. */",
                comment(instance.agent_name(agent)),
                edition.lineage,
                edition.revision
            ),
            "/* Written by `precoord export`. Do not edit it. */".into(),
            format!("#ifndef {guard}\n#define {guard}\n\n#include <stdint.h>\n"),
            format!("#define {} {agent}u", name("AGENT", 0)),
            "\n/* For PRECOORD_STATION_BYTES. Leave room for later briefs. */".into(),
        ];
        for (what, count) in [
            ("TASKS", brief.tasks().count()),
            ("WAITS", brief.waits().count()),
            ("TELLS", brief.tells().count()),
        ] {
            lines.push(format!("#define {} {count}", name(what, 0)));
        }

        lines.push("\n/* Its tasks, in the order of a legal plan. */".into());
        let name_of = |id: u64| {
            self.handout.task_with_id(TaskId::from_bits(id)).map_or("", |task| instance.name(task))
        };
        let tasks: Vec<_> =
            brief.tasks().map(|task| (task.to_bits(), constant(name_of(task.to_bits())))).collect();
        let mut uses = HashMap::<&str, usize>::new();
        tasks.iter().for_each(|(_, spelling)| *uses.entry(spelling).or_default() += 1);
        for (id, spelling) in &tasks {
            // Of tasks that are spelt alike none gets the plain name, which could later pass to another.
            let suffix = match spelling.as_str() {
                "" => format!("TASK_{id}"),
                spelling if uses[spelling] > 1 => format!("TASK_{spelling}_{id}"),
                spelling => format!("TASK_{spelling}"),
            };
            lines.push(format!(
                "#define {} UINT64_C({id}) /* {} */",
                name(&suffix, *id),
                comment(name_of(*id))
            ));
        }

        let peers: BTreeSet<_> = brief
            .waits()
            .map(|wait| wait.peer)
            .chain(brief.tells().map(|(_, peer)| peer))
            .collect();
        lines.push("\n/* The agents that it waits for or must tell. */".into());
        for peer in peers.iter().map(|peer| peer.index()).filter(|&peer| peer != agent) {
            let constant = name(&format!("PEER_{}", self.prefixes[peer]), peer as u64);
            lines.push(format!(
                "#define {constant} {peer}u /* {} */",
                comment(instance.agent_name(peer))
            ));
        }

        lines.push(format!(
            "\nstatic const uint8_t {}[{}] = {{",
            name("BRIEF", 0).to_lowercase(),
            bytes.len()
        ));
        let row = |bytes: &[u8]| {
            format!(
                "  {}",
                Vec::from_iter(bytes.iter().map(|byte| format!("0x{byte:02x},"))).join(" ")
            )
        };
        lines.extend(bytes.chunks(BYTES_PER_LINE).map(row));
        lines.push("};\n\n#endif\n".into());
        lines.join("\n")
    }
}
